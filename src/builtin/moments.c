/* Precise figures about measured values. */
#include "builtin/complex.h"
#include "builtin/covariance.h"
#include "builtin/statistics.h"
#include "lang/builtin.h"
#include "lang/estimate.h"

#include <math.h>

typedef enum { STATISTIC_MEAN, STATISTIC_DEVIATION, STATISTIC_BIAS } Statistic;

static bool figure_of_each(Call *call, Statistic figure, Value *result)
{
    Session *session = call->session;
    const Value *x = call_value(call, 0);
    const NodeId *nodes = value_nodes(x);
    size_t count = value_count(x);
    NodeId *items = array_like(session, call->tree, x, result);
    Result *moments = arena_alloc(&session->stack, count, sizeof *moments);
    if (!items || !state_moments(session, call->tree, nodes, count, moments))
        return false;
    for (size_t i = 0; i < count; i++) {
        const double figures[] = {moments[i].mean, moments[i].deviation, moments[i].bias};
        bool is_its_mean = figure == STATISTIC_MEAN && !graph_is_measured(call->graph, nodes[i]);
        items[i] = is_its_mean
                       ? nodes[i]
                       : estimate_number(session, figures[figure], statistics_error(&moments[i]));
    }
    return state_check(session, call->tree, WORK_FOR_NODE * (double)count);
}

static bool run_expect(Call *call, Value *result)
{
    return figure_of_each(call, STATISTIC_MEAN, result);
}

static bool run_dev(Call *call, Value *result)
{
    const Value *x = call_value(call, 0);
    if (value_count(x) > 1 && !graph_any_measured(call->graph, x->items, value_count(x)))
        session_note(call->session, "dev gives each element's own uncertainty, and these have only "
                                    "their rounding; std(v) is their spread");
    return figure_of_each(call, STATISTIC_DEVIATION, result);
}

static bool run_bias(Call *call, Value *result)
{
    return figure_of_each(call, STATISTIC_BIAS, result);
}

static bool run_nominal(Call *call, Value *result)
{
    Session *session = call->session;
    const Value *x = call_value(call, 0);
    const NodeId *nodes = value_nodes(x);
    NodeId *items = array_like(session, call->tree, x, result);
    if (!items)
        return false;
    for (size_t i = 0; i < value_count(x); i++) {
        double nominal;
        if (!state_nominal(session, call->tree, nodes[i], true, &nominal))
            return false;
        const Node *node = &call->graph->nodes[nodes[i]];
        if (node->op == OP_INPUT)
            items[i] = node->arg[0];
        else
            items[i] = node->flags & NODE_MEASURED ? state_number(session, nominal) : nodes[i];
    }
    return state_check(session, call->tree, WORK_FOR_NODE * (double)value_count(x));
}

static bool run_bounds(Call *call, Value *result)
{
    Session *session = call->session;
    const Value *x = call_value(call, 0);
    if (x->rank == 2)
        return call_fail(call, 0, "must be a number or a vector, not %s", state_shape(session, x));
    size_t count = value_count(x);
    NodeId *items = state_array(session, call->tree, (double)count, 2);
    if (!items || !state_consult(session, call->tree, value_nodes(x), count))
        return false;
    Interval *bounds = arena_alloc(&session->stack, count, sizeof *bounds);
    Refusal refusal;
    if (count && !engine_bounds(session->engine, value_nodes(x), count, bounds, &refusal))
        return refusal_report(session, &refusal, tree_span(call->tree), x);
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(bounds[i].low) || !isfinite(bounds[i].high)) {
            state_fail(session, FAILURE_DOMAIN, tree_span(call->tree),
                       "interval arithmetic finds no finite bounds, only [%g, %g]", bounds[i].low,
                       bounds[i].high);
            return state_hint(session, "it cannot see cancellation, so a deviation may yet exist");
        }
        items[2 * i] = state_number(session, bounds[i].low);
        items[2 * i + 1] = state_number(session, bounds[i].high);
    }
    *result = x->rank ? value_matrix(items, count, 2) : value_vector(items, 2);
    return true;
}

static const Builtin rows[] = {
    {"expect", "x",
     "the mean of x, as a plain number with no uncertainty\n"
     "expect((2.0 ± 0.5)^2)",
     .run = run_expect, .with_complex = complex_by_parts, .units = "e>u"},
    {"dev", "x",
     "the standard deviation of the measured value x; for that of readings, see std\n"
     "dev(log(2.0 ± 0.1))",
     .run = run_dev, .units = "e>d"},
    {"nominal", "x",
     "the value of x with each input at its stated value, as a plain calculator gives it\n"
     "nominal((2.0 ± 0.5)^2)",
     .run = run_nominal, .with_complex = complex_by_parts, .units = "e>u"},
    {"bias", "x",
     "the mean of x less its nominal value\n"
     "bias((2.0 ± 0.5)^2)",
     .run = run_bias, .with_complex = complex_by_parts, .units = "e>d"},
    {"linear", "x",
     "x by the textbook's first-order propagation of errors, as the GUM gives it\n"
     "linear(1000/(2 ± 0.5))",
     .run = linear_run, .with_complex = complex_by_parts, .units = "e>u"},
    {"cov", "a, b=",
     "the covariance, through all shared inputs; of one vector, its matrix\n"
     "x = 2.0 ± 0.1; cov(x, x^2)",
     .run = covariance_run, .with_units = covariance_with_units},
    {"corr", "a, b=",
     "the correlation coefficient, from -1 to 1; of one vector, its matrix\n"
     "x = 2.0 ± 0.1; corr(x, x + (0 ± 0.1))",
     .run = covariance_run_correlation, .units = "*>1"},
    {"bounds", "x",
     "[low, high]: limits that x stays within while each input stays in its range, which for a "
     "normal one is 5 standard deviations\n"
     "bounds(log(2.0 ± 0.1))",
     .run = run_bounds, .units = "e>u"},
    {0},
};

const Topic topic_moments = {"Moments", .rows = rows};
