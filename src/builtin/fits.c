/* Regression. */
#include "builtin/statistics.h"
#include "stats/mixture.h"
#include "stats/regression.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* The scatter is far above the stated uncertainty from this ratio, where it is also this rare.
 * The ratio alone would warn by chance among few points, and the rarity of trifles among many. */
#define FAR_ABOVE 2
#define RARE 1e-3

enum { X, Y };

typedef struct {
    Data data;
    size_t points; /* with a weight above 0 */
    bool is_measured, from_scatter;
} Request;

static bool is_measured(const Graph *graph, const Value *value)
{
    for (size_t i = 0; i < value_count(value); i++)
        if (graph_is_measured(graph, value->items[i]))
            return true;
    return false;
}

static bool read_points(Call *call, size_t weights, Request *request)
{
    Session *session = call->session;
    const Value *x = call_value(call, X), *y = call_value(call, Y);
    if (!x->rank || !x->columns)
        return call_fail(call, X, "must be a vector, or a matrix with a column for each predictor");
    if (!call_rank(call, Y, 1))
        return false;
    if (x->rows != y->rows)
        return call_fail(call, Y, "has %u points, and x has %u", y->rows, x->rows);
    if (call_has(call, weights) && !statistics_weights(call, weights, y->rows))
        return false;
    request->data =
        (Data){.graph = call->graph,
               .arena = &session->stack,
               .work = &session->run.work,
               .x = x->items,
               .y = y->items,
               .weights = call_has(call, weights) ? call_value(call, weights)->items : NULL,
               .count = y->rows,
               .predictors = x->columns,
               .degree = 1};
    request->points = 0;
    for (size_t i = 0; i < y->rows; i++)
        request->points += graph_value(call->graph, regression_weight(&request->data, i)) > 0;
    request->is_measured = is_measured(call->graph, x) || is_measured(call->graph, y);
    return state_peek(session, call->tree, x->items, value_count(x)) &&
           state_peek(session, call->tree, y->items, y->rows);
}

static const NodeId *nominal_values(Call *call, const Value *value)
{
    NodeId *nodes =
        arena_copy(&call->session->stack, value->items, value_count(value), sizeof *nodes);
    for (size_t i = 0; i < value_count(value); i++) {
        double nominal;
        if (!state_nominal(call->session, call->tree, nodes[i], false, &nominal))
            return NULL;
        if (graph_is_measured(call->graph, nodes[i]))
            nodes[i] = state_number(call->session, nominal);
    }
    return nodes;
}

static bool read_errors(Call *call, size_t index, Request *request)
{
    const char *errors = request->is_measured ? "data" : "scatter";
    if (call_has(call, index))
        errors = call_text(call, index);
    if (!errors)
        return false;
    request->from_scatter = strcmp(errors, "scatter") == 0;
    if (!request->from_scatter)
        return strcmp(errors, "data") == 0 ||
               call_fail(call, index, "must be \"data\" or \"scatter\"");
    if (!statistics_fixed(call, X) || !statistics_fixed(call, Y))
        return false;
    request->data.x = nominal_values(call, call_value(call, X));
    request->data.y = request->data.x ? nominal_values(call, call_value(call, Y)) : NULL;
    return request->data.y;
}

static bool check_counts(Call *call, const Request *request)
{
    size_t size = regression_coefficients(&request->data);
    if (size > REGRESSION_MAX_COEFFICIENTS)
        return state_fail(call->session, FAILURE_LIMIT, tree_span(call->tree),
                          "a fit has at most %d coefficients", REGRESSION_MAX_COEFFICIENTS);
    if (request->points < size)
        return call_fail(call, Y, "has too few points: %zu cannot fix %zu coefficients",
                         request->points, size);
    if (request->points > size || !request->from_scatter)
        return true;
    call_fail(call, Y, "has no more points than the fit has coefficients, so it shows no scatter");
    return state_hint(call->session, "add points, give them uncertainties, or use errors=\"data\"");
}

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

/* Compares the weighted squares of the residuals with what the points' deviations lead one to
 * expect. Data without moments are for the fit's own result to refuse. */
static void note_scatter(Call *call, const Request *request, const Fit *fit)
{
    Session *session = call->session;
    const Data *data = &request->data;
    size_t n = data->count, predictors = data->predictors;
    double freedom = (double)(request->points - fit->count);
    Result *x = arena_alloc(&session->stack, n * (predictors + 1), sizeof *x),
           *y = x + n * predictors;
    Refusal refusal;
    if (freedom == 0 || fit->scatter == 0 ||
        !engine_evaluate(session->engine, data->x, n * predictors, x, &refusal) ||
        !engine_evaluate(session->engine, data->y, n, y, &refusal))
        return;
    long double expected = 0;
    for (size_t i = 0; i < n; i++) {
        long double variance = powl(y[i].deviation, 2);
        for (size_t p = 0; p < predictors; p++)
            variance += powl(slope_at(data, fit, i, p) * x[i * predictors + p].deviation, 2);
        expected += graph_value(data->graph, regression_weight(data, i)) * variance;
    }
    double ratio = (double)(fit->scatter / sqrtl(expected * freedom / (double)request->points));
    if (ratio > FAR_ABOVE && gsl_cdf_chisq_Q(ratio * ratio * freedom, freedom) < RARE)
        session_note(session, message_format(&session->arena,
                                             "the points scatter %.3g times as much as their "
                                             "uncertainties say; errors=\"scatter\" goes by that",
                                             ratio));
}

/* Far from the origin the coefficients cancel, so the centred ones go with them, for poly. */
static bool give_fit(Call *call, const Data *data, const Fit *fit, Value *result)
{
    NodeId *items = state_array(call->session, call->tree, 2 * (double)fit->count + 1, 1);
    if (!items)
        return false;
    memcpy(items, fit->coefficients, fit->count * sizeof *items);
    regression_uncentre(data, fit, items);
    *result = value_vector(items, fit->count);
    if (data->predictors == 1) {
        items[2 * fit->count] = *fit->centres;
        result->source = memcpy(items + fit->count, fit->coefficients, fit->count * sizeof *items);
        result->origin = ORIGIN_FIT;
    }
    return true;
}

static bool perform(Call *call, const Request *request, FitStatus (*method)(const Data *, Fit *),
                    Value *result)
{
    Session *session = call->session;
    Fit fit = {0};
    if (!check_counts(call, request) ||
        !report_status(call, method(&request->data, &fit), &request->data, &fit))
        return false;
    if (request->from_scatter) {
        double freedom = (double)(request->points - fit.count);
        for (size_t i = 0; i < fit.count * fit.count; i++)
            fit.factor[i] *= fit.scatter / sqrt(freedom);
        mixture_add(call->graph, &session->stack, fit.coefficients, fit.count, fit.factor,
                    statistics_group(session, freedom + 1));
    } else if (request->is_measured) {
        note_scatter(call, request, &fit);
    }
    return give_fit(call, &request->data, &fit, result);
}

static bool run_fit(Call *call, Value *result)
{
    enum { DEGREE = 2, WEIGHTS, ERRORS };
    Request request = {0};
    double degree = 1;
    if (!read_points(call, WEIGHTS, &request) || !call_whole(call, DEGREE, 0, &degree) ||
        !read_errors(call, ERRORS, &request))
        return false;
    if (request.data.predictors > 1 && degree != 1) {
        call_fail(call, DEGREE, "must be 1 where there are several predictors");
        return state_hint(call->session, "give each power a column of its own");
    }
    request.data.degree = (size_t)fmin(degree, REGRESSION_MAX_COEFFICIENTS);
    return perform(call, &request, regression_ordinary, result);
}

static bool run_fit_total(Call *call, Value *result)
{
    enum { WEIGHTS = 2, ERRORS };
    Request request = {0};
    return read_points(call, WEIGHTS, &request) && read_errors(call, ERRORS, &request) &&
           perform(call, &request, regression_orthogonal, result);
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

static const Builtin rows[] = {
    {"fit", "x, y, degree=1, weights=, errors=",
     "least-squares coefficients [c0, c1, ...]; errors is \"data\" to trace the points' "
     "uncertainties, or \"scatter\" to go by the residuals",
     .run = run_fit, .raw = BUILTIN_RAW(4)},
    {"fit_total", "x, y, weights=, errors=",
     "the line or plane with the least squared distances from the points", .run = run_fit_total,
     .raw = BUILTIN_RAW(3)},
    {"fit_window", "y, H", "a row [level, slope] for each window of 2H + 1 points of a series",
     .run = run_fit_window},
    {0},
};

const Topic topic_fits = {"Regression", .rows = rows};
