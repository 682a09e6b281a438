/* The best linear mean. With C for the covariance of the values, its weights are C \ 1, made to add
 * up to 1, and chi2 is r' (C \ r) for the residuals r. */
#include "builtin/points.h"
#include "stats/mixture.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* The usual level: values that agree have a smaller p-value once in twenty. */
#define DISAGREE 0.05
/* Of a value's variance: the least that the values before it may leave, on top of the numerical
 * errors. Rounding has taken all but four digits of less. */
#define INDEPENDENT 1e-12
/* Deviations past every value, for a mean to be noted; less would not show. */
#define OUTSIDE 0.01

enum { V, SCALE };

typedef struct {
    const NodeId *nodes;
    size_t count;
    double *deviations, doubt;
    double *factor; /* Cholesky's, of the correlations; NULL where the values are independent */
} Values;

/* With u and w for two values over their deviations, Var(u - w) = 2 - 2 corr(u, w). */
static bool find_correlations(Call *call, Values *values, const NodeId *scaled, size_t i,
                              double *row)
{
    ArenaMark mark = arena_mark(&call->session->stack);
    NodeId *gaps = arena_alloc(&call->session->stack, i, sizeof(NodeId));
    for (size_t j = 0; j < i; j++)
        gaps[j] = graph_apply(call->graph, OP_SUB, scaled[i], scaled[j]);
    const double *spreads = points_deviations(call, gaps, i, &values->doubt, NULL);
    for (size_t j = 0; spreads && j < i; j++)
        row[j] = 1 - spreads[j] * spreads[j] / 2;
    row[i] = 1;
    arena_release(&call->session->stack, mark);
    return spreads;
}

static bool find_factor(Call *call, Values *values)
{
    Session *session = call->session;
    size_t n = values->count;
    if (n > MIXTURE_MAX_VALUES)
        return state_fail(session, FAILURE_LIMIT, tree_span(call->tree),
                          "at most %d correlated values can be averaged, not %zu",
                          MIXTURE_MAX_VALUES, n);
    NodeId *scaled = arena_alloc(&session->stack, n, sizeof(NodeId));
    for (size_t i = 0; i < n; i++)
        scaled[i] = graph_apply(call->graph, OP_DIV, values->nodes[i],
                                graph_exact(call->graph, values->deviations[i]));
    double *factor = values->factor = arena_alloc(&session->stack, n * n, sizeof(double));
    for (size_t i = 0; i < n; i++) {
        double *row = factor + i * n;
        if (!find_correlations(call, values, scaled, i, row))
            return false;
        for (size_t j = 0; j <= i; j++) {
            long double rest = row[j];
            for (size_t k = 0; k < j; k++)
                rest -= (long double)row[k] * factor[j * n + k];
            row[j] = (double)(j < i ? rest / factor[j * n + j] : sqrtl(rest));
        }
        if (!(row[i] * row[i] > INDEPENDENT + values->doubt)) {
            state_fail(session, FAILURE_DOMAIN, tree_span(call->arguments[V].tree),
                       "element [%zu] has no error of its own: all of it follows from those before",
                       i);
            return state_hint(session,
                              "leave it out, or give it the uncertainty that is its alone");
        }
    }
    return true;
}

/* Turns a vector into independent parts of deviation 1; or with `is_back`, applies the transpose.
 */
static void whiten(const Values *values, double *vector, bool is_back)
{
    size_t n = values->count;
    for (size_t i = 0; !is_back && i < n; i++)
        vector[i] /= values->deviations[i];
    for (size_t step = 0; values->factor && step < n; step++) {
        size_t i = is_back ? n - 1 - step : step;
        for (size_t k = is_back ? i + 1 : 0; k < (is_back ? n : i); k++)
            vector[i] -= values->factor[is_back ? k * n + i : i * n + k] * vector[k];
        vector[i] /= values->factor[i * n + i];
    }
    for (size_t i = 0; is_back && i < n; i++)
        vector[i] /= values->deviations[i];
}

static double length_of(const double *vector, size_t count)
{
    double length = 0;
    for (size_t i = 0; i < count; i++)
        length = hypot(length, vector[i]);
    return length;
}

/* The weights are made to add up to 1 in the graph, so that a shared error passes through whole. */
static NodeId write_mean(Call *call, const Values *values, double *deviation)
{
    Graph *graph = call->graph;
    size_t n = values->count;
    double *weights = arena_alloc(&call->session->stack, n, sizeof(double));
    NodeId *nodes = arena_alloc(&call->session->stack, n, sizeof(NodeId));
    for (size_t i = 0; i < n; i++)
        weights[i] = 1;
    whiten(values, weights, false);
    *deviation = 1 / length_of(weights, n);
    for (size_t i = 0; i < n; i++)
        weights[i] *= *deviation;
    whiten(values, weights, true);
    for (size_t i = 0; i < n; i++)
        nodes[i] = graph_exact(graph, weights[i] * *deviation);
    return graph_apply(graph, OP_DIV, graph_dot(graph, nodes, 1, values->nodes, 1, n),
                       graph_sum(graph, nodes, n, 1));
}

static bool read_values(Call *call, Meeting *meeting, Values *values)
{
    Value *v = &call->arguments[V].value, *scale = &call->arguments[SCALE].value;
    if (!call_rank(call, V, 1) || !meeting_admit(meeting, v) || !meeting_unify(meeting, v) ||
        !meeting_admit(meeting, scale) ||
        !meeting_convert_all(meeting, scale, UNIT_NONE, SENSE_VALUE) ||
        !state_peek(call->session, call->tree, v->items, v->rows))
        return false;
    if (v->rows == 0)
        return call_fail(call, V, "is empty");
    *values = (Values){.nodes = v->items, .count = v->rows};
    values->deviations = points_deviations(call, v->items, v->rows, &values->doubt, NULL);
    for (size_t i = 0; values->deviations && i < v->rows; i++) {
        if (values->deviations[i] > 0)
            continue;
        call_fail(call, V, "has no uncertainty in element [%zu], so that cannot be weighed", i);
        return state_hint(call->session, "give each its own, as in [1.2, 1.5] ± [0.1, 0.2]; "
                                         "sample_mean(v) goes by the spread of plain readings");
    }
    return values->deviations &&
           (points_are_independent(call, v->items, v->rows) || find_factor(call, values));
}

/* Peelle's puzzle. Negative weights are right for an error that is added, but an error that scales
 * with the values makes the lower ones look better than they are. */
static void note_outside(Session *session, const double *residuals, const Values *values)
{
    bool is_above = false, is_below = false;
    for (size_t i = 0; i < values->count; i++) {
        is_above |= residuals[i] < OUTSIDE * values->deviations[i];
        is_below |= residuals[i] > -OUTSIDE * values->deviations[i];
    }
    if (!is_above || !is_below)
        session_note(session, "the mean lies outside all the values, as they are correlated; if "
                              "they share a factor, average them without it and multiply after");
}

bool weighted_run_mean(Call *call, Value *result)
{
    Session *session = call->session;
    Meeting meeting = {session, call->tree, .name = call->builtin->name};
    Values values = {0};
    double scales = 0, deviation;
    if (!read_values(call, &meeting, &values) || !call_whole(call, SCALE, 0, &scales))
        return false;
    if (scales > 1)
        return call_fail(call, SCALE, "must be 0 or 1, not %g", scales);
    NodeId mean = write_mean(call, &values, &deviation);
    FitRecord record = {.parameters = &mean,
                        .count = 1,
                        .names = "mean",
                        .formulas = &mean,
                        .formula_count = 1,
                        .y = values.nodes,
                        .points = values.count,
                        .freedom = (double)values.count - 1,
                        .chi2_kind = CHI2_SOUND,
                        .y_unit = points_closed_unit(&meeting, call_value(call, V)->unit)};
    double *residuals = record_residuals(call->graph, &session->stack, &record, NULL);
    note_outside(session, residuals, &values);
    whiten(&values, residuals, false);
    record.chi2 = pow(length_of(residuals, values.count), 2);
    record.chi2_error = 2 * values.doubt * record.chi2;
    double excess = record.freedom > 0 ? record.chi2 / record.freedom : 0;
    /* The widening is an error of its own, so that what the values share with others still cancels.
     */
    if (scales == 1 && excess > 1)
        mean = graph_input(call->graph, mean,
                           (Input){.deviation = deviation * sqrt(excess - 1), .law = LAW_NORMAL});
    else if (excess > 1 && gsl_cdf_chisq_Q(record.chi2, record.freedom) < DISAGREE)
        session_note(
            session,
            message_format(&session->arena,
                           "the values disagree: chi2 is %.3g for %g degree%s of freedom; scale=1 "
                           "widens the uncertainty %.3g times",
                           record.chi2, record.freedom, record.freedom == 1 ? "" : "s",
                           sqrt(excess)));
    return points_give(call, &meeting, &record, &call_value(call, V)->unit, 0, result);
}
