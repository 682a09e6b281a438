/* A function for each row of law/family.h, and skewed. Arrays of parameters give an input for each
 * element. */
#include "builtin/statistics.h"
#include "engine/task.h"
#include "graph/skew.h"

#include <math.h>

static Builtin rows[LAW_KIND_COUNT + 2];

/* Fills values[k]. One that misses its bound by rounding alone is on it. */
static bool read_parameter(Call *call, ParameterKind kind, const NodeId *nodes, size_t k,
                           double *values)
{
    Graph *graph = call->graph;
    double value = values[k] = graph_value(graph, nodes[k]);
    if ((kind == PARAMETER_POSITIVE || kind == PARAMETER_SHAPE) && !(value > 0)) {
        call_fail(call, k, "must be above 0, not %g", value);
        return value == 0 && call->builtin == &rows[LAW_COUNTS] &&
               state_hint(call->session, "no counts give only an upper limit: at 95%%, that is "
                                         "quantile(counts(1), 0.95)");
    }
    if (kind == PARAMETER_SHAPE && value < WARP_LEAST_SHAPE)
        return state_fail(call->session, FAILURE_LIMIT, tree_span(call->arguments[k].tree),
                          "this parameter must be at least %g, not %g", WARP_LEAST_SHAPE, value);
    if (kind == PARAMETER_WIDTH || kind == PARAMETER_FRACTION || kind == PARAMETER_MARGIN) {
        values[k] = fmax(value, 0);
        if (graph_compare(graph, nodes[k], NODE_ZERO) < 0)
            return call_fail(call, k, "cannot be negative, and is %g", value);
    }
    if (kind == PARAMETER_FRACTION) {
        int order = graph_compare(graph, nodes[k], NODE_ONE);
        values[k] = order ? values[k] : 1;
        return order <= 0 || call_fail(call, k, "is a share from 0 to 1, and cannot be %g", value);
    }
    if (kind == PARAMETER_MARGIN && k == 2) {
        double half_width = values[1] / 2 - values[0] / 2;
        return values[k] == 0 || value < half_width ||
               call_fail(call, k, "must be under the half-width %g, not %g", half_width, value);
    }
    if (kind != PARAMETER_UPPER || k == 0)
        return true;
    int order = graph_compare(graph, nodes[k], nodes[k - 1]);
    values[k] = order ? value : values[k - 1];
    return order >= 0 || call_fail(call, k, "cannot be under low, and %.15g is under %.15g", value,
                                   values[k - 1]);
}

/* What the cut adds to the mean of a warped law; NaN where its range is too wide for a double. */
static double cut_offset(Call *call, const Input *input)
{
    call->session->has_long_tails |= family_of(input->law)->warp || input->law == LAW_EXPONENTIAL;
    if (!family_of(input->law)->warp || input->deviation == 0)
        return 0;
    Engine *engine = call->session->engine;
    Refusal unused;
    engine_begin(engine, &unused);
    const Law *law = engine_law(engine, input);
    double offset = isfinite(law->deviation) ? input->deviation * law->offset : NAN;
    engine_end(engine);
    return offset;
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
    input.shape = placement.is_uniform ? (Shape){0} : placement.shape;
    input.law = placement.is_uniform ? LAW_UNIFORM : input.law;
    double offset = placement.offset + cut_offset(call, &input);
    if (!isfinite(offset) || (input.deviation == 0 && input.law == LAW_LOGNORMAL && offset == 0))
        return state_fail(call->session, FAILURE_FINITE, tree_span(call->tree),
                          "the range of this distribution does not fit a double");
    mean = graph_apply(graph, OP_ADD, mean, state_number(call->session, offset));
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

/* The last argument, where it is no parameter. */
static bool read_freedom(Call *call, Input *input)
{
    size_t k = call->count - 1;
    if (!call_has(call, k))
        return true;
    if (input->samples > 0)
        return call_fail(call, k, "cannot be given with n, which sets it to n - 1");
    return statistics_fixed(call, k) && call_number(call, k, &input->freedom) &&
           (input->freedom > 0 || call_fail(call, k, "must be above 0, not %g", input->freedom));
}

static bool run_law(Call *call, Value *result)
{
    Input input = {.law = (LawKind)(call->builtin - rows)};
    const Family *family = family_of(input.law);
    size_t count = (size_t)family_parameter_count(family);
    for (size_t k = 0; k < count; k++)
        if (family->parameters[k].kind != PARAMETER_CENTRE && !statistics_precise(call, k))
            return false;
    bool is_counted = family->form && family->form->measured_bound && call_has(call, count);
    if (is_counted && !call_whole(call, count, -INFINITY, &input.samples))
        return false;
    if (is_counted && input.samples < 2)
        return call_fail(call, count, "must be at least 2, not %g: one reading shows no spread",
                         input.samples);
    input.freedom = fmax(input.samples - 1, 0);
    return (call->count == count || read_freedom(call, &input)) &&
           make_each(call, count, make_input, input, result);
}

static bool make_skewed(Call *call, const NodeId *parameters, Input input, NodeId *result)
{
    double values[FAMILY_MAX_PARAMETERS];
    if (!read_parameter(call, PARAMETER_WIDTH, parameters, 1, values) ||
        !read_parameter(call, PARAMETER_WIDTH, parameters, 2, values))
        return false;
    *result = skew_build(call->graph,
                         (Skew){parameters[0], values[1], values[2], .freedom = input.freedom});
    return true;
}

static bool run_skewed(Call *call, Value *result)
{
    Input input = {0};
    return statistics_precise(call, 1) && statistics_precise(call, 2) &&
           read_freedom(call, &input) && make_each(call, 3, make_skewed, input, result);
}

static void fill_rows(void)
{
    for (LawKind kind = 0; kind < LAW_KIND_COUNT; kind++) {
        const Family *family = family_of(kind);
        rows[kind] = (Builtin){family->name, family->arguments, family->help, .run = run_law,
                               .units = family->units};
    }
    rows[LAW_KIND_COUNT] = (Builtin){
        "skewed", "median, below, above, dof=",
        "a value with unequal errors: half a normal distribution on each side of the median\n"
        "skewed(5.2, 0.2, 0.3)",
        .run = run_skewed, .units = "edd1>u"};
}

const Topic topic_laws = {"Distributions", .rows = rows, .prepare = fill_rows};
