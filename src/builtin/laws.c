/* A function for each row of law/family.h, and skewed. Arrays of parameters give an input for each
 * element. */
#include "builtin/statistics.h"
#include "law/family.h"

#include <math.h>

static Builtin rows[LAW_KIND_COUNT + 2];

/* Fills values[k]. One that misses its bound by rounding alone is on it. */
static bool read_parameter(Call *call, ParameterKind kind, const NodeId *nodes, size_t k,
                           double *values)
{
    double value = values[k] = graph_value(call->graph, nodes[k]);
    if (kind == PARAMETER_POSITIVE)
        return value > 0 || call_fail(call, k, "must be above 0, not %g", value);
    if (kind == PARAMETER_WIDTH) {
        values[k] = fmax(value, 0);
        return graph_compare(call->graph, nodes[k], NODE_ZERO) >= 0 ||
               call_fail(call, k, "cannot be negative, and is %g", value);
    }
    if (kind != PARAMETER_UPPER || k == 0)
        return true;
    int order = graph_compare(call->graph, nodes[k], nodes[k - 1]);
    values[k] = order ? value : values[k - 1];
    return order >= 0 || call_fail(call, k, "cannot be under low, and %.15g is under %.15g", value,
                                   values[k - 1]);
}

/* Makes one input like `input`. */
static bool make_input(Call *call, const NodeId *parameters, Input input, NodeId *result)
{
    Graph *graph = call->graph;
    const Family *family = family_of(input.law);
    double values[FAMILY_MAX_PARAMETERS];
    NodeId mean = NODE_ZERO;
    for (size_t k = 0; family->parameters[k].kind; k++) {
        if (!read_parameter(call, family->parameters[k].kind, parameters, k, values))
            return false;
        NodeId share = graph_exact(graph, family->parameters[k].share);
        mean = graph_apply(graph, OP_ADD, mean, graph_apply(graph, OP_MUL, parameters[k], share));
    }
    Placement placement = family->place(family, values);
    input.deviation = placement.deviation;
    input.shape = placement.shape;
    mean = graph_apply(graph, OP_ADD, mean, state_number(call->session, placement.offset));
    *result = graph_input(graph, mean, input);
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

/* Fills `result` with what `make` gives for each element of the first `count` arguments. */
static bool make_each(Call *call, size_t count,
                      bool (*make)(Call *, const NodeId *, Input, NodeId *), Input input,
                      Value *result)
{
    const Value *model = shape_of(call, count);
    NodeId *items = model ? array_like(call->session, call->tree, model, result) : NULL;
    for (size_t i = 0; items && i < value_count(model); i++) {
        NodeId parameters[FAMILY_MAX_PARAMETERS] = {0};
        for (size_t k = 0; k < count; k++)
            parameters[k] = value_nodes(call_value(call, k))[call_value(call, k)->rank ? i : 0];
        if (!make(call, parameters, input, &items[i]) ||
            !state_check(call->session, call->tree, WORK_FOR_NODE))
            return false;
    }
    return items;
}

/* An argument after the parameters is the sample count. */
static bool run_law(Call *call, Value *result)
{
    Input input = {.law = (LawKind)(call->builtin - rows)};
    const Family *family = family_of(input.law);
    size_t count = (size_t)family_parameter_count(family);
    for (size_t k = 0; k < count; k++)
        if (family->parameters[k].kind != PARAMETER_CENTRE && !statistics_precise(call, k))
            return false;
    if (call->count > count && !call_whole(call, count, -INFINITY, &input.samples))
        return false;
    if (call->count > count && call_has(call, count) && input.samples < 2)
        return call_fail(call, count, "must be at least 2, not %g: one reading shows no spread",
                         input.samples);
    input.freedom = fmax(input.samples - 1, 0);
    return make_each(call, count, make_input, input, result);
}

static bool make_skewed(Call *call, const NodeId *parameters, Input input, NodeId *result)
{
    (void)input;
    double values[FAMILY_MAX_PARAMETERS];
    if (!read_parameter(call, PARAMETER_WIDTH, parameters, 1, values) ||
        !read_parameter(call, PARAMETER_WIDTH, parameters, 2, values))
        return false;
    *result = session_skewed(call->session, parameters[0], values[1], values[2]);
    return true;
}

static bool run_skewed(Call *call, Value *result)
{
    return statistics_precise(call, 1) && statistics_precise(call, 2) &&
           make_each(call, call->count, make_skewed, (Input){0}, result);
}

static void fill_rows(void)
{
    for (LawKind kind = 0; kind < LAW_KIND_COUNT; kind++) {
        const Family *family = family_of(kind);
        rows[kind] = (Builtin){family->name, family->arguments, family->help, .run = run_law};
    }
    rows[LAW_KIND_COUNT] = (Builtin){
        "skewed", "median, below, above",
        "a value with unequal errors: half a normal distribution on each side of the median",
        .run = run_skewed};
}

const Topic topic_laws = {"Distributions", .rows = rows, .prepare = fill_rows};
