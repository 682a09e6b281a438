/* Inputs with a distribution of their own. Arrays of parameters give an input for each element. */
#include "builtin/statistics.h"
#include "law/family.h"

#include <math.h>

enum { MOST_PARAMETERS = 3 };

/* Makes one input like `input` from precise parameters, of which only a mean may be measured. */
typedef bool Maker(Call *call, const NodeId *parameters, Input input, NodeId *result);

static bool deviation_at(Call *call, const NodeId *parameters, size_t index, double *deviation)
{
    *deviation = fmax(graph_value(call->graph, parameters[index]), 0);
    return graph_compare(call->graph, parameters[index], NODE_ZERO) >= 0 ||
           call_fail(call, index, "cannot be negative, and is %g",
                     graph_value(call->graph, parameters[index]));
}

static bool make_normal(Call *call, const NodeId *parameters, Input input, NodeId *result)
{
    if (!deviation_at(call, parameters, 1, &input.deviation))
        return false;
    *result = graph_input(call->graph, parameters[0], input);
    return true;
}

static bool make_bounded(Call *call, const NodeId *parameters, Input input, NodeId *result)
{
    Graph *graph = call->graph;
    double low = graph_value(graph, parameters[0]), high = graph_value(graph, parameters[1]);
    int order = graph_compare(graph, parameters[0], parameters[1]);
    if (order > 0)
        return call_fail(call, 1, "cannot be under low, and %.15g is under %.15g", high, low);
    NodeId half = graph_exact(graph, 0.5);
    NodeId middle = graph_dot(graph, parameters, 1, &half, 0, 2);
    input.deviation = order ? (high / 2 - low / 2) / family_of(input.law)->support(0).high : 0;
    *result = graph_input(graph, middle, input);
    return true;
}

static bool make_exponential(Call *call, const NodeId *parameters, Input input, NodeId *result)
{
    input.deviation = graph_value(call->graph, *parameters);
    if (input.deviation <= 0)
        return call_fail(call, 0, "must be above 0, not %g", input.deviation);
    *result = graph_input(call->graph, *parameters, input);
    return true;
}

static bool make_asymmetric(Call *call, const NodeId *parameters, Input input, NodeId *result)
{
    double below, above;
    if (!deviation_at(call, parameters, 1, &below) || !deviation_at(call, parameters, 2, &above))
        return false;
    input.deviation = family_asymmetric_deviation(below, above);
    input.shape = input.deviation > 0 ? above / 2 / (below / 2 + above / 2) : 0;
    NodeId offset = state_number(call->session, family_asymmetric_offset(below, above));
    *result =
        graph_input(call->graph, graph_apply(call->graph, OP_ADD, *parameters, offset), input);
    return true;
}

/* The first array among the parameters, with which the others must agree; else the first. */
static const Value *shape_of(Call *call, size_t count)
{
    const Value *model = call_value(call, 0);
    for (size_t k = 1; k < count; k++) {
        const Value *value = call_value(call, k);
        if (!model->rank) {
            model = value;
        } else if (value->rank && (value->rank != model->rank || value->rows != model->rows ||
                                   value->columns != model->columns)) {
            call_fail(call, k, "must be a number or %s, not %s", state_shape(call->session, model),
                      state_shape(call->session, value));
            return NULL;
        }
    }
    return model;
}

/* An argument after the `count` parameters is the sample count. */
static bool make_each(Call *call, LawKind law, Maker *make, size_t count, Value *result)
{
    Input input = {.law = law};
    for (size_t k = law == LAW_NORMAL; k < count; k++)
        if (!statistics_precise(call, k))
            return false;
    if (call->count > count && !call_whole(call, count, -INFINITY, &input.samples))
        return false;
    if (call->count > count && call_has(call, count) && input.samples < 2)
        return call_fail(call, count, "must be at least 2, not %g: one reading shows no spread",
                         input.samples);
    input.freedom = fmax(input.samples - 1, 0);
    const Value *model = shape_of(call, count);
    NodeId *items = model ? array_like(call->session, call->tree, model, result) : NULL;
    for (size_t i = 0; items && i < value_count(model); i++) {
        NodeId parameters[MOST_PARAMETERS];
        for (size_t k = 0; k < count; k++)
            parameters[k] = value_nodes(call_value(call, k))[call_value(call, k)->rank ? i : 0];
        if (!make(call, parameters, input, &items[i]) ||
            !state_check(call->session, call->tree, WORK_FOR_NODE))
            return false;
    }
    return items;
}

static bool run_normal(Call *call, Value *result)
{
    return make_each(call, LAW_NORMAL, make_normal, 2, result);
}

static bool run_uniform(Call *call, Value *result)
{
    return make_each(call, LAW_UNIFORM, make_bounded, 2, result);
}

static bool run_triangular(Call *call, Value *result)
{
    return make_each(call, LAW_TRIANGULAR, make_bounded, 2, result);
}

static bool run_arcsine(Call *call, Value *result)
{
    return make_each(call, LAW_ARCSINE, make_bounded, 2, result);
}

static bool run_exponential(Call *call, Value *result)
{
    return make_each(call, LAW_EXPONENTIAL, make_exponential, 1, result);
}

static bool run_asymmetric(Call *call, Value *result)
{
    return make_each(call, LAW_ASYMMETRIC, make_asymmetric, 3, result);
}

static const Builtin rows[] = {
    {"normal", "mean, dev, n=", "a normal input; n is the count of samples behind it",
     .run = run_normal},
    {"uniform", "low, high, n=", "an input that is equally likely anywhere between two limits",
     .run = run_uniform},
    {"triangular", "low, high", "an input whose density falls from the middle to 0 at the limits",
     .run = run_triangular},
    {"arcsine", "low, high", "an input with the U-shaped density of a sine between two limits",
     .run = run_arcsine},
    {"exponential", "mean", "a positive input of which only the mean is known",
     .run = run_exponential},
    {"asymmetric", "mode, below, above",
     "an input made of two half normals, with those deviations on either side of the mode",
     .run = run_asymmetric},
    {0},
};

const Topic topic_laws = {"Distributions", .rows = rows};
