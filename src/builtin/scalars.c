/* Functions of numbers that are written in terms of those in the graph's table; and if. */
#include "lang/builtin.h"

#include <float.h>
#include <math.h>

static bool apply(Call *call, Op op, const Value *a, const Value *b, Value *result)
{
    return operator_apply(call->session, call->tree, op, a, b, result);
}

static bool run_ln(Call *call, Value *result)
{
    return apply(call, OP_LOG, call_value(call, 0), NULL, result);
}

static bool is_exactly(const Call *call, const Value *value, double number)
{
    return !value->rank && !value->unit && !value->is_complex &&
           call->graph->nodes[value->node].op == OP_CONSTANT &&
           graph_is_exact(call->graph, value->node) &&
           graph_value(call->graph, value->node) == number;
}

static bool run_log(Call *call, Value *result)
{
    if (!call_has(call, 1))
        return run_ln(call, result);
    const Value *base = call_value(call, 1);
    if (is_exactly(call, base, 2) || is_exactly(call, base, 10))
        return apply(call, is_exactly(call, base, 2) ? OP_LOG2 : OP_LOG10, call_value(call, 0),
                     NULL, result);
    Value divisor;
    return run_ln(call, result) && apply(call, OP_LOG, base, NULL, &divisor) &&
           apply(call, OP_DIV, result, &divisor, result);
}

/* x / from * to, which is exact for a half or a quarter turn. */
static bool convert(Call *call, NodeId from, NodeId to, Value *result)
{
    Value divisor = value_scalar(from), factor = value_scalar(to);
    return apply(call, OP_DIV, call_value(call, 0), &divisor, result) &&
           apply(call, OP_MUL, result, &factor, result);
}

static bool run_deg(Call *call, Value *result)
{
    NodeId pi = graph_pi(call->graph);
    return convert(call, pi, graph_exact(call->graph, 180), result);
}

static bool run_rad(Call *call, Value *result)
{
    NodeId pi = graph_pi(call->graph);
    return convert(call, graph_exact(call->graph, 180), pi, result);
}

static bool rad_with_units(Call *call, Value *result)
{
    return meeting_refuse(
               call->meeting, "this takes a plain number of degrees, and not one in %s",
               value_first_unit(call_value(call, 0)), UNIT_NONE,
               "an angle with a unit needs no conversion, as in sin(30°); or write -> rad") &&
           call_bare(call, result);
}

static bool run_factorial(Call *call, Value *result)
{
    return operator_factorial(call->session, call->tree, call_value(call, 0), result);
}

/* A power of ten that is whole is exact, so the sign of `places` chooses the operations. */
static bool run_round(Call *call, Value *result)
{
    double places = 0;
    if (!call_whole(call, 1, -DBL_MAX_10_EXP, &places))
        return false;
    Value scale = value_scalar(graph_apply(call->graph, OP_POW, graph_exact(call->graph, 10),
                                           graph_exact(call->graph, fabs(places))));
    return apply(call, places < 0 ? OP_DIV : OP_MUL, call_value(call, 0), &scale, result) &&
           apply(call, OP_ROUND, result, NULL, result) &&
           apply(call, places < 0 ? OP_MUL : OP_DIV, result, &scale, result);
}

static bool extreme(Call *call, Op op, Value *result)
{
    const Value *first = call_value(call, 0);
    if (call->count > 1) {
        *result = *first;
        for (size_t i = 1; i < call->count; i++)
            if (!apply(call, op, result, call_value(call, i), result))
                return false;
        return true;
    }
    if (!value_count(first))
        return call_fail(call, 0, "is empty");
    *result = value_element(first, 0);
    for (size_t i = 1; i < value_count(first); i++) {
        Value next = value_element(first, i);
        if (!apply(call, op, result, &next, result) ||
            !state_check(call->session, call->tree, state_node_work(value_count(first))))
            return false;
    }
    return true;
}

static bool run_min(Call *call, Value *result)
{
    return extreme(call, OP_MIN, result);
}

static bool run_max(Call *call, Value *result)
{
    return extreme(call, OP_MAX, result);
}

/* Where the condition is a formula in the variable of integral or ode, each branch is multiplied by
 * whether it holds. */
static bool blend_branches(Call *call, Value *result)
{
    Graph *graph = call->graph;
    NodeId sign = graph_apply(graph, OP_SIGN, call_value(call, 0)->node, 0);
    NodeId holds = graph_apply(graph, OP_ABS, sign, 0);
    Value branches[2];
    for (size_t i = 0; i < 2; i++) {
        Value weight = value_scalar(i ? graph_apply(graph, OP_SUB, NODE_ONE, holds) : holds);
        if (!call_evaluate(call, 1 + i, &branches[i]) ||
            !operator_apply(call->session, call->tree, OP_MUL, &branches[i], &weight, &branches[i]))
            return false;
    }
    return operator_apply(call->session, call->tree, OP_ADD, &branches[0], &branches[1], result);
}

static bool run_if(Call *call, Value *result)
{
    if (!call_value(call, 0)->rank && graph_is_symbolic(call->graph, call_value(call, 0)->node))
        return blend_branches(call, result);
    double condition = 0;
    if (!call_number(call, 0, &condition))
        return call_value(call, 0)->rank &&
               state_hint(call->session, "choose for each element: [if(x < 0, 0, x) for x in v]");
    int order;
    return state_compare(call->session, call->tree, call_value(call, 0)->node, NODE_ZERO, &order) &&
           call_evaluate(call, order ? 1 : 2, result);
}

static const Builtin rows[] = {
    {"log", "x, base=e",
     "the logarithm, natural unless a base is given\n"
     "log(2.0 ± 0.1)",
     .run = run_log, .with_complex = run_log, .units = UNITS_OWN},
    {"ln", "x", "the natural logarithm\nln(2.0 ± 0.1)", .run = run_ln, .with_complex = run_ln,
     .units = UNITS_OWN},
    {"deg", "x",
     "radians as degrees\n"
     "deg(0.52 ± 0.01)",
     .run = run_deg, .units = "1>1"},
    {"rad", "x",
     "degrees as radians\n"
     "rad(30 ± 0.5)",
     .run = run_rad, .with_units = rad_with_units},
    {"factorial", "n",
     "1*2*...*n, also written n!; gamma(n + 1) for any other number\n"
     "factorial(5)",
     .run = run_factorial, .units = UNITS_OWN},
    {"round", "x, places=0",
     "x to so many decimal places; halves go away from zero\n"
     "round(3.14159, 2)",
     .run = run_round, .units = UNITS_OWN},
    {"min", "a, ...",
     "the least of several values, or of the elements of one\n"
     "min(2.0 ± 0.1, 2.1 ± 0.1)",
     .run = run_min, .units = UNITS_OWN},
    {"max", "a, ...",
     "the greatest of several values, or of the elements of one\n"
     "max(2.0 ± 0.1, 2.1 ± 0.1)",
     .run = run_max, .units = UNITS_OWN},
    {"if", "condition, a, b",
     "a unless the condition is 0, and then b; only that one is evaluated\n"
     "f(x) = if(x > 0, sqrt(x), 0); f(4)",
     .run = run_if, .with_complex = run_if, .units = UNITS_OWN,
     .raw = BUILTIN_RAW(1) | BUILTIN_RAW(2)},
    {0},
};

const Topic topic_scalars = {"Functions", .rows = rows};
