/* What is asked of a fit once it is made. */
#include "builtin/points.h"
#include "differentiator/derive.h"
#include "differentiator/root.h"

#include <math.h>

enum { C, READINGS };
/* Equal parts of the range of x in which the curve is looked at for the wanted y. Two crossings
 * within one part go unseen. */
enum { PARTS = 256 };
#define SAME_CURVE 1e-9 /* relative: far above rounding, and far below a chance meeting */

typedef struct {
    FitRecord record;
    const double *residuals;
    double error;  /* of each, from rounding */
    double length; /* of them all */
} Misfit;

static Misfit misfit_of(Call *call, const FitRecord *record)
{
    Misfit misfit = {.record = *record};
    misfit.residuals = record_residuals(call->graph, &call->session->stack, record, &misfit.error);
    for (size_t i = 0; i < record->points; i++)
        if (record_counts(record, i))
            misfit.length = hypot(misfit.length, misfit.residuals[i]);
    return misfit;
}

static bool read_fit(Call *call, Misfit *misfit)
{
    FitRecord record;
    if (!points_recall(call, C, &record)) {
        call_fail(call, C, "must be the whole result of a fit or of weighted_mean");
        state_hint(call->session, "keep it first, as in c = fit(x, y), and pass c");
        return false;
    }
    *misfit = misfit_of(call, &record);
    return state_peek(call->session, call->tree, record.parameters, record.count) &&
           statistics_fixed(call, C);
}

/* The relative error that rounding gives `length`; 1 where it is all rounding. */
static double length_error(const Misfit *misfit)
{
    double error = misfit->error * sqrt((double)misfit->record.points);
    return misfit->length > error ? error / misfit->length : 1;
}

/* Gives `result` the unit of a difference of two y. */
static bool give_difference(Call *call, const FitRecord *record, Value *result)
{
    Meeting meeting = {call->session, call->tree, .name = call->builtin->name};
    result->unit = record->y_unit;
    return meeting_admit(&meeting, result) && meeting_differences(&meeting, result) &&
           meeting_close(&meeting, result) && state_check(call->session, call->tree, 0);
}

double fitted_chi2(Call *call, const FitRecord *record)
{
    Misfit misfit = misfit_of(call, record);
    return length_error(&misfit) < 1 ? record->chi2 : 0;
}

const char *fitted_no_p_value(const FitRecord *record)
{
    static const char *const reasons[] = {
        [CHI2_SOUND] = NULL,
        [CHI2_NO_DEVIATIONS] = "the points need uncertainties for a p-value",
        [CHI2_SHARED] = "the points share errors, so chi2 does not test the fit",
        [CHI2_MISWEIGHTED] =
            "the points are not weighed by their uncertainties, so chi2 does not test the fit"};
    return reasons[record->chi2_kind];
}

bool fitted_run_chi2(Call *call, Value *result)
{
    Misfit misfit;
    if (!read_fit(call, &misfit))
        return false;
    double chi2 = misfit.record.chi2;
    if (misfit.record.chi2_kind == CHI2_SHARED)
        session_note(call->session, fitted_no_p_value(&misfit.record));
    *result = value_scalar(statistics_figure(
        call->session, chi2, misfit.record.chi2_error + 2 * length_error(&misfit) * chi2));
    result->unit = misfit.record.chi2_unit;
    return true;
}

bool fitted_run_residuals(Call *call, Value *result)
{
    Misfit misfit;
    if (!read_fit(call, &misfit))
        return false;
    size_t count = misfit.record.points;
    NodeId *items = state_array(call->session, call->tree, (double)count, 1);
    for (size_t i = 0; items && i < count; i++) {
        if (!isfinite(misfit.residuals[i]))
            return state_fail(call->session, FAILURE_DOMAIN, tree_span(call->tree),
                              "the fitted curve is undefined at point [%zu], whose weight is 0", i);
        items[i] = statistics_figure(call->session, misfit.residuals[i], misfit.error);
    }
    *result = value_vector(items, count);
    return items && give_difference(call, &misfit.record, result);
}

static bool find_scatter(Call *call, const Misfit *misfit, double *scatter)
{
    *scatter = length_error(misfit) < 1 ? misfit->length / sqrt(misfit->record.freedom) : 0;
    return misfit->record.freedom > 0 ||
           state_fail(call->session, FAILURE_DOMAIN, tree_span(call->tree),
                      "the fit has no more points than parameters, so it shows no scatter");
}

bool fitted_run_scatter(Call *call, Value *result)
{
    Misfit misfit;
    double scatter;
    if (!read_fit(call, &misfit) || !find_scatter(call, &misfit, &scatter))
        return false;
    *result =
        value_scalar(statistics_figure(call->session, scatter, length_error(&misfit) * scatter));
    return give_difference(call, &misfit.record, result);
}

/* One point tells: a curve that is no such polynomial will hardly meet it there. Units tell by
 * themselves. */
void fitted_note_no_polynomial(Call *call, size_t index)
{
    FitRecord record;
    if (call_value(call, index)->origin == ORIGIN_FIT || !points_recall(call, index, &record) ||
        record.x_unit || record.y_unit)
        return;
    Misfit misfit = misfit_of(call, &record);
    size_t last = record.points - 1;
    double x = record.predictors == 1 ? graph_value(call->graph, record.x[last]) : NAN, sum = 0,
           size = 0;
    for (size_t k = record.count; k-- > 0;) {
        sum = sum * x + graph_value(call->graph, record.parameters[k]);
        size = size * fabs(x) + fabs(graph_value(call->graph, record.parameters[k]));
    }
    double curve = graph_value(call->graph, record.y[last]) - misfit.residuals[last];
    if (!(fabs(sum - curve) <= SAME_CURVE * size + misfit.error))
        session_note(call->session, "this is not the fitted curve, which is no polynomial with "
                                    "these coefficients; a, b = c names them, for f(x, a, b)");
}

/* ---- The inverse */

/* The fitted curve at PARTS + 1 places across the range of x. */
typedef struct {
    const FitRecord *record;
    double low, step, values[PARTS + 1];
} Course;

static Course course_of(Call *call, const FitRecord *record)
{
    Graph *graph = call->graph;
    Course course = {record, INFINITY, 0, {0}};
    double high = -INFINITY;
    for (size_t i = 0; i < record->points; i++) {
        course.low = fmin(course.low, graph_value(graph, record->x[i]));
        high = fmax(high, graph_value(graph, record->x[i]));
    }
    course.step = (high - course.low) / PARTS;
    NodeId x[PARTS + 1], y[PARTS + 1] = {NODE_ZERO};
    for (size_t i = 0; i <= PARTS; i++)
        x[i] = graph_exact(graph, course.low + (double)i * course.step);
    FitRecord grid = *record;
    grid.x = x;
    grid.y = y;
    grid.points = PARTS + 1;
    const double *gaps = record_residuals(graph, &call->session->stack, &grid, NULL);
    for (size_t i = 0; i <= PARTS; i++)
        course.values[i] = -gaps[i];
    return course;
}

/* Where the curve crosses y among the points, or else comes nearest to it. */
static bool find_start(Call *call, const Course *course, double y, double *start)
{
    double crossing = NAN, nearest = INFINITY;
    *start = course->low;
    for (size_t i = 0; i <= PARTS; i++) {
        double gap = course->values[i] - y, before = course->values[i ? i - 1 : 0] - y;
        double x = course->low + (double)i * course->step;
        if (fabs(gap) < nearest)
            nearest = fabs(gap), *start = x;
        if (!((gap < 0 && before >= 0) || (gap >= 0 && before < 0)))
            continue;
        x -= course->step * gap / (gap - before);
        if (!isnan(crossing)) {
            state_fail(call->session, FAILURE_DOMAIN, tree_span(call->tree),
                       "the fitted curve gives %g at more than one x: near %.3g, and near %.3g", y,
                       crossing, x);
            return state_hint(call->session,
                              "fit the points on one side alone, or use findroot with a guess");
        }
        crossing = x;
    }
    *start = isnan(crossing) ? *start : crossing;
    return true;
}

static bool invert(Call *call, const Course *course, NodeId y, NodeId *x)
{
    Session *session = call->session;
    Graph *graph = call->graph;
    double wanted, start;
    if (!state_nominal(session, call->tree, y, false, &wanted) ||
        !find_start(call, course, wanted, &start))
        return false;
    NodeId unknown = root_unknown(graph, start), curve = *course->record->formulas;
    derive_substitute(graph, &curve, 1, course->record->abscissae, &unknown, 1);
    *x = root_find(graph, unknown, graph_apply(graph, OP_SUB, curve, y));
    if (graph->fault.kind == FAULT_NO_ROOT) {
        graph->fault = (Fault){FAULT_NONE, NODE_NONE};
        return state_fail(session, FAILURE_DOMAIN, tree_span(call->tree),
                          "the fitted curve does not cross %g", wanted);
    }
    double place = (graph_value(graph, *x) - course->low) / course->step;
    if (place < -1 || place > PARTS + 1)
        session_note(session, message_format(
                                  &session->arena,
                                  "this x lies outside the fitted points, which run from %g to %g",
                                  course->low, course->low + PARTS * course->step));
    return state_check(session, call->tree, 0);
}

static bool are_points_alike(Call *call, const FitRecord *record)
{
    Refusal refusal;
    double doubt = 0, least = INFINITY, most = 0;
    const double *deviations =
        record->weights ? NULL
                        : points_deviations(call, record->y, record->points, &doubt, &refusal);
    for (size_t i = 0; (record->weights || deviations) && i < record->points; i++) {
        if (!record_counts(record, i))
            continue;
        double size =
            deviations ? deviations[i] : 1 / sqrt(graph_value(call->graph, record->weights[i]));
        least = fmin(least, size);
        most = fmax(most, size);
    }
    return most <= POINTS_ALIKE * least;
}

/* The mean of repeated readings, with the fit's scatter as one of the fit's own inputs. */
static bool mean_of_readings(Call *call, const Misfit *misfit, Value *readings)
{
    Graph *graph = call->graph;
    double scatter, count = readings->rows;
    if (!find_scatter(call, misfit, &scatter))
        return state_hint(call->session, "give y its own uncertainty");
    if (!are_points_alike(call, &misfit->record))
        session_note(call->session,
                     "the readings get the scatter of all the points, though those "
                     "differ in precision; give y its own uncertainty to avoid that");
    Input input = statistics_group(call->session, misfit->record.freedom + 1);
    input.group = misfit->record.group;
    input.deviation = scatter / sqrt(count);
    NodeId sum = graph_sum(graph, value_nodes(readings), readings->rows, 1);
    *readings = value_scalar(
        graph_input(graph, graph_apply(graph, OP_DIV, sum, graph_exact(graph, count)), input));
    return true;
}

bool fitted_run_inverse(Call *call, Value *result)
{
    Misfit misfit;
    if (!read_fit(call, &misfit))
        return false;
    if (misfit.record.predictors != 1)
        return call_fail(
            call, C,
            "must be the fit of a curve in one x, by a formula that does not branch on it");
    Value y = *call_value(call, READINGS);
    if (y.rank == 2 || y.rows == 0)
        return call_fail(call, READINGS, "must be a number or a vector of them, not %s",
                         state_shape(call->session, &y));
    bool is_measured = graph_is_measured(call->graph, *value_nodes(&y));
    for (size_t i = 1; i < y.rows; i++)
        if (graph_is_measured(call->graph, y.items[i]) != is_measured)
            return call_fail(call, READINGS,
                             "must be all plain readings of one sample, or all measured values");
    Meeting meeting = {call->session, call->tree, .name = call->builtin->name};
    Value model = {.unit = misfit.record.y_unit};
    if (!meeting_admit(&meeting, &model) || !meeting_admit(&meeting, &y) ||
        !meeting_convert_all(&meeting, &y, model.unit, SENSE_VALUE) ||
        (!is_measured && !mean_of_readings(call, &misfit, &y)))
        return false;
    Course course = course_of(call, &misfit.record);
    NodeId *items = array_like(call->session, call->tree, &y, result);
    for (size_t i = 0; items && i < y.rows; i++)
        if (!invert(call, &course, value_nodes(&y)[i], &items[i]))
            return false;
    result->unit = misfit.record.x_unit;
    return items;
}
