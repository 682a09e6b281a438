/* Regression, and the rows of all the functions for fits. */
#include "builtin/points.h"
#include "differentiator/root.h"
#include "fit/polynomial.h"

#include <math.h>

enum { X, Y };

typedef FitStatus Regression(const Data *data, Fit *fit);

static bool report_status(Call *call, FitStatus status, const Data *data, const Fit *fit)
{
    Session *session = call->session;
    if (!state_check(session, call->tree, 0))
        return false;
    if (status == FIT_DONE)
        return true;
    Span span = tree_span(call->arguments[X].tree);
    if (status == FIT_VERTICAL)
        return state_fail(session, FAILURE_DOMAIN, span,
                          "the fit is degenerate: it is vertical, or no direction fits best");
    if (data->predictors > 1) {
        state_fail(session, FAILURE_DOMAIN, span,
                   "the fit is degenerate: column %zu of x is constant, or follows from those "
                   "before it",
                   fit->culprit - 1);
        return state_hint(session, "leave it out; the fit has a constant term of its own");
    }
    return state_fail(session, FAILURE_DOMAIN, span,
                      "the fit is degenerate: degree %zu needs %zu clearly different values of x",
                      data->degree, data->degree + 1);
}

/* The slope of the fit by one predictor, at a point. */
static double slope_at(const Data *data, const Fit *fit, size_t point, size_t predictor)
{
    if (data->predictors > 1)
        return graph_value(data->graph, fit->coefficients[1 + predictor]);
    double slope = 0,
           x = graph_value(data->graph, data->x[point]) - graph_value(data->graph, *fit->centres);
    for (size_t k = data->degree; k > 0; k--)
        slope = slope * x + (double)k * graph_value(data->graph, fit->coefficients[k]);
    return slope;
}

/* The deviation of each point from the fit, by those of its x and y. */
static const double *find_spreads(const Points *points, const Data *data, const Fit *fit)
{
    double *spreads = arena_copy(data->arena, points->y_deviations, points->count, sizeof(double));
    for (size_t i = 0; points->x_deviations && i < points->count; i++)
        for (size_t p = 0; p < data->predictors; p++)
            spreads[i] = hypot(spreads[i], slope_at(data, fit, i, p) *
                                               points->x_deviations[i * data->predictors + p]);
    return spreads;
}

/* Compares the weighted squares of the residuals with what the spreads lead one to expect. */
static void note_spreads(Call *call, const Points *points, const Fit *fit, const double *spreads)
{
    long double expected = 0;
    double least = INFINITY, most = 0, freedom = (double)(points->counted - fit->count);
    for (size_t i = 0; i < points->count; i++) {
        expected += points_weight(call->graph, points, i) * (long double)spreads[i] * spreads[i];
        least = fmin(least, points->y_deviations[i]);
        most = fmax(most, points->y_deviations[i]);
    }
    if (!points->from_scatter)
        goodness_note_scatter(
            call->session,
            (double)(fit->scatter / sqrtl(expected * freedom / (double)points->counted)), freedom,
            "");
    if (!points->weights && freedom > 0 && least > 0 && most > POINTS_ALIKE * least)
        session_note(call->session, "the points' uncertainties differ, yet all count alike; "
                                    "weights=1/dev(y)^2 weighs them");
}

static const char *coefficient_names(Arena *arena, size_t count)
{
    const char *names = "c0";
    for (size_t k = 1; k < count; k++)
        names = message_format(arena, "%s, c%zu", names, k);
    return names;
}

/* They are left unconverted, as poly expects. */
static const UnitId *coefficient_units(const Points *points, const Data *data, size_t count)
{
    UnitId *units = arena_alloc(data->arena, count, sizeof *units);
    units[0] = points->y_unit;
    for (size_t k = 1; k < count; k++)
        units[k] = data->predictors > 1
                       ? unit_times(points->y_unit, points->x_units[k - 1], -1)
                       : unit_times(points->y_unit, points->x_units[0], -(double)k);
    return units;
}

/* Far from the origin the coefficients cancel, so the centred ones go with them, for poly. */
static bool give_fit(Call *call, Points *points, const Data *data, const Fit *fit,
                     FitRecord *record, Value *result)
{
    NodeId *items = arena_copy(data->arena, fit->coefficients, fit->count, sizeof *items);
    regression_uncentre(data, fit, items);
    record->parameters = items;
    record->names = coefficient_names(data->arena, fit->count);
    NodeId *source = state_array(call->session, call->tree, (double)fit->count + 1, 1);
    if (!source || !points_give(call, &points->meeting, record,
                                coefficient_units(points, data, fit->count), 1, result))
        return false;
    if (data->predictors == 1) {
        source[fit->count] = *fit->centres;
        result->source = memcpy(source, fit->coefficients, fit->count * sizeof *source);
        result->origin = ORIGIN_FIT;
    }
    return true;
}

/* Data without moments are for the fit's own result to refuse. */
static bool perform(Call *call, Points *points, size_t degree, Regression *method, Value *result)
{
    Session *session = call->session;
    Refusal refusal;
    bool has_deviations =
        (points->is_x_measured || points->is_y_measured) && points_measure(call, points, &refusal);
    if (!points_fix(call, points))
        return false;
    Data data = {call->graph,     &session->stack, &session->run.work, points->x, points->y,
                 points->weights, points->count,   points->predictors, degree};
    size_t size = regression_coefficients(&data);
    if (size > REGRESSION_MAX_COEFFICIENTS)
        return state_fail(session, FAILURE_LIMIT, tree_span(call->tree),
                          "a fit has at most %d coefficients", REGRESSION_MAX_COEFFICIENTS);
    Fit fit = {0};
    if (!points_suffice(call, points, size, "coefficients") ||
        !report_status(call, method(&data, &fit), &data, &fit))
        return false;
    FitRecord record = points_record(points, size);
    if (points->from_scatter)
        points_add_scatter(session, fit.coefficients, fit.scatter, fit.factor, &record);
    NodeId *abscissae = arena_alloc(data.arena, data.predictors, sizeof(NodeId));
    for (size_t p = 0; p < data.predictors; p++)
        abscissae[p] = root_unknown(call->graph, graph_value(call->graph, fit.centres[p]));
    NodeId curve = polynomial_at(&data, fit.centres, fit.coefficients, abscissae);
    record.abscissae = abscissae;
    record.formulas = &curve;
    const double *spreads = has_deviations ? find_spreads(points, &data, &fit) : NULL;
    goodness_find_chi2(call->graph, points,
                       record_residuals(call->graph, data.arena, &record, NULL), spreads, false,
                       &record);
    if (spreads) {
        note_spreads(call, points, &fit, spreads);
        goodness_note_errors(call, points, &record,
                             points->weights && record.chi2_kind == CHI2_SOUND);
    }
    return give_fit(call, points, &data, &fit, &record, result);
}

static bool run_fit(Call *call, Value *result)
{
    enum { DEGREE = 2, WEIGHTS };
    Points points;
    double degree = 1;
    if (!points_read(call, X, WEIGHTS, &points) || !call_whole(call, DEGREE, 0, &degree))
        return false;
    if (!meeting_convert_all(&points.meeting, &call->arguments[DEGREE].value, UNIT_NONE,
                             SENSE_VALUE))
        return false;
    if (points.predictors > 1 && degree != 1) {
        call_fail(call, DEGREE, "must be 1 where there are several predictors");
        return state_hint(call->session, "give each power a column of its own");
    }
    return perform(call, &points, (size_t)fmin(degree, REGRESSION_MAX_COEFFICIENTS), polynomial_fit,
                   result);
}

static bool run_fit_total(Call *call, Value *result)
{
    enum { WEIGHTS = 2 };
    Points points;
    return points_read(call, X, WEIGHTS, &points) &&
           perform(call, &points, 1, regression_orthogonal, result);
}

static bool run_fit_window(Call *call, Value *result)
{
    Session *session = call->session;
    const Value *y = call_value(call, 0);
    double half = 1;
    if (!call_rank(call, 0, 1) || !call_whole(call, 1, 1, &half))
        return false;
    if (2 * half + 1 > y->rows)
        return call_fail(call, 1, "makes a window of %.15g points, and y has only %u", 2 * half + 1,
                         y->rows);
    size_t count = y->rows - 2 * (size_t)half;
    NodeId *items = state_array(session, call->tree, (double)count, 2);
    if (!items)
        return false;
    regression_windows(call->graph, &session->stack, &session->run.work, y->items, y->rows,
                       (size_t)half, items);
    *result = value_matrix(items, count, 2);
    return state_check(session, call->tree, 0);
}

/* A distance needs one unit along all axes. */
static bool total_with_units(Call *call, Value *result)
{
    Value *x = &call->arguments[X].value, *y = &call->arguments[Y].value;
    return meeting_unify(call->meeting, y) &&
           meeting_convert_all(call->meeting, x, y->unit, SENSE_VALUE) &&
           (call->meeting->is_awake ? run_fit_total(call, result) : call_bare(call, result));
}

/* The level has the unit of y, and the rise that of a difference. */
static bool window_with_units(Call *call, Value *result)
{
    if (!call_by_rule(call, "u1>u", result))
        return false;
    Tags tags = {&call->session->arena, value_count(result), .added = 0};
    for (size_t i = 0; i < tags.count; i++)
        tags_add(&tags, i % 2 ? unit_interval(result->unit) : result->unit);
    return meeting_tag(call->meeting, &tags, result);
}

static const Builtin rows[] = {
    {"fit", "x, y, degree=1, weights=, errors=",
     "the least-squares polynomial [c0, c1, ...], by default the intercept and slope of a line. "
     "errors=\"data\" goes by the points' uncertainties, and errors=\"scatter\" by their scatter "
     "about the curve\n"
     "a, b = fit([1, 2, 3, 4], [2.1, 3.9, 6.2, 7.9] ± 0.1); b",
     .run = run_fit, .units = UNITS_OWN, .raw = BUILTIN_RAW(4)},
    {"fit_curve", "f, x, y, guess, weights=, errors=",
     "the least-squares parameters of f(x, a, b, ...), from a guess at each\n"
     "f(t, A, tau) = A*exp(-t/tau); fit_curve(f, [0, 1, 2], [9.9, 6.1, 3.6] ± 0.1, [10, 2])",
     .run = curves_run_fit, .guess = 3, .units = UNITS_OWN, .raw = BUILTIN_RAW(0) | BUILTIN_RAW(5)},
    {"fit_total", "x, y, weights=, errors=",
     "the line or plane with the least squared distances from the points\n"
     "fit_total([1, 2, 3, 4] ± 0.1, [2.1, 3.9, 6.2, 7.9] ± 0.1)",
     .run = run_fit_total, .with_units = total_with_units, .raw = BUILTIN_RAW(3)},
    {"fit_window", "y, H",
     "a row [level, slope] for each window of 2H + 1 points of a series\n"
     "fit_window([1.0, 2.1, 2.9, 4.2] ± 0.1, 1)",
     .run = run_fit_window, .with_units = window_with_units},
    {"weighted_mean", "v, scale=0",
     "the best mean of measured values; scale=1 widens its uncertainty where they disagree\n"
     "weighted_mean([9.8 ± 0.1, 9.6 ± 0.2])",
     .run = weighted_run_mean, .units = UNITS_OWN},
    {"chi2", "c",
     "chi-squared: the sum of a fit's squared residuals, each over its point's standard deviation\n"
     "chi2(fit([1, 2, 3], [2.1, 3.9, 6.2] ± 0.1))",
     .run = fitted_run_chi2, .units = UNITS_OWN},
    {"residuals", "c",
     "y less the fitted curve, at each point\n"
     "residuals(fit([1, 2, 3], [2.1, 3.9, 6.2]))",
     .run = fitted_run_residuals, .units = UNITS_OWN},
    {"scatter", "c",
     "the standard deviation of the points about a fit\n"
     "scatter(fit([1, 2, 3], [2.1, 3.9, 6.2]))",
     .run = fitted_run_scatter, .units = UNITS_OWN},
    {"fit_inverse", "c, y",
     "the x at which a fitted curve gives y, or the mean of repeated readings: an unknown, read "
     "off a calibration\n"
     "c = fit([0, 1, 2, 3], [0.01, 0.26, 0.49, 0.76]); fit_inverse(c, [0.41, 0.42])",
     .run = fitted_run_inverse, .units = UNITS_OWN},
    {0},
};

const Topic topic_fits = {"Regression", .rows = rows};
