#include "stats/sources.h"

#include "engine/task.h"
#include "plan/evaluate.h"

#include <math.h>
#include <stdlib.h>

#define MOSTLY_LINEAR 0.7 /* of the deviation: half the variance */
/* Shares that add up to less are all but lost in interactions, and too faint to serve as
 * weights. */
#define NO_MAIN_EFFECT 1e-3

static int by_node(const void *a, const void *b)
{
    NodeId first = *(const NodeId *)a, second = *(const NodeId *)b;
    return (first > second) - (first < second);
}

static size_t position_of(const NodeId *sorted, size_t count, NodeId node)
{
    const NodeId *found = count ? bsearch(&node, sorted, count, sizeof node, by_node) : NULL;
    return found ? (size_t)(found - sorted) : count;
}

static Sources list_inputs(Graph *graph, Arena *arena, const NodeId *roots, size_t root_count)
{
    size_t count;
    Sources sources = {.inputs = graph_cone(graph, arena, roots, root_count, true, &count)};
    for (size_t i = 0; i < count; i++)
        if (graph->nodes[sources.inputs[i]].op == OP_INPUT)
            sources.inputs[sources.input_count++] = sources.inputs[i];
    if (sources.input_count > 1)
        qsort(sources.inputs, sources.input_count, sizeof(NodeId), by_node);
    sources.source_of = arena_zeroed(arena, sources.input_count, sizeof(uint32_t));
    return sources;
}

/* The inputs of a group are made together, but for the readings that fit_inverse adds to a fit's.
 */
static size_t source_of_group(const Graph *graph, const Sources *sources, uint32_t group)
{
    for (size_t s = sources->count; group && s-- > 0;)
        if (graph_input_of(graph, sources->items[s].input)->group == group)
            return s;
    return sources->count;
}

Sources sources_find(Graph *graph, Arena *arena, NodeId root)
{
    Sources sources = list_inputs(graph, arena, &root, 1);
    sources.items = arena_zeroed(arena, sources.input_count, sizeof(Contributor));
    for (size_t i = 0; i < sources.input_count; i++) {
        size_t source =
            source_of_group(graph, &sources, graph_input_of(graph, sources.inputs[i])->group);
        if (source == sources.count)
            sources.items[sources.count++].input = sources.inputs[i];
        sources.source_of[i] = (uint32_t)source;
    }
    return sources;
}

Sources sources_each(Graph *graph, Arena *arena, NodeId root)
{
    Sources sources = list_inputs(graph, arena, &root, 1);
    sources.items = arena_zeroed(arena, sources.input_count, sizeof(Contributor));
    for (; sources.count < sources.input_count; sources.count++) {
        sources.items[sources.count].input = sources.inputs[sources.count];
        sources.source_of[sources.count] = (uint32_t)sources.count;
    }
    return sources;
}

Sources sources_join(Graph *graph, Arena *arena, const NodeId *nodes, size_t count)
{
    Sources sources = list_inputs(graph, arena, nodes, count);
    sources.items = arena_zeroed(arena, 1, sizeof(Contributor));
    sources.count = sources.input_count > 0;
    sources.items->input = sources.count ? sources.inputs[0] : NODE_NONE;
    return sources;
}

uint32_t sources_index(const Sources *sources, NodeId input)
{
    size_t at = position_of(sources->inputs, sources->input_count, input);
    return at < sources->input_count ? sources->source_of[at] : SOURCE_NONE;
}

bool sources_pass_through(Graph *graph, Arena *arena, const Sources *sources, NodeId root,
                          const NodeId *nodes, size_t count)
{
    size_t size;
    NodeId *cone = graph_cone(graph, arena, &root, 1, true, &size);
    if (size == 0)
        return true;
    qsort(cone, size, sizeof *cone, by_node);
    bool *is_reached = arena_zeroed(arena, size + 1, sizeof(bool));
    bool *is_given = arena_zeroed(arena, size + 1, sizeof(bool));
    for (size_t i = 0; i < count; i++)
        is_given[position_of(cone, size, nodes[i])] = true;
    is_reached[size - 1] = true;
    for (size_t i = size; i-- > 0;) {
        if (!is_reached[i] || is_given[i])
            continue;
        if (sources_index(sources, cone[i]) != SOURCE_NONE)
            return false;
        size_t operand_count;
        const NodeId *operands = graph_operands(graph, cone[i], &operand_count);
        for (size_t k = 0; k < operand_count; k++)
            is_reached[position_of(cone, size, operands[k])] = true;
    }
    return true;
}

/* Where the centre is a pole that cancels, the chain rule gives no slopes. */
static void add_slopes(const Plan *plan, bool is_regular, Sources *sources)
{
    Evaluator evaluator = evaluate_prepare(plan, plan->arena, 1);
    double *slopes = arena_zeroed(plan->arena, plan->count, sizeof(double));
    evaluate_point(&evaluator, arena_zeroed(plan->arena, plan->variable_count, sizeof(double)),
                   plan->count);
    evaluate_gradient(&evaluator, plan->roots[0], slopes);
    for (size_t v = 0; v < plan->variable_count; v++) {
        const Variable *variable = &plan->variables[v];
        NodeId input = plan->steps[variable->step].origin;
        uint32_t index = sources_index(sources, input);
        if (index == SOURCE_NONE)
            continue;
        Contributor *source = &sources->items[index];
        double slope =
            is_regular && isfinite(slopes[variable->step]) ? slopes[variable->step] : NAN;
        source->linear = hypot(source->linear, slope * variable->scale * variable->law->deviation);
        if (input == source->input)
            source->sensitivity = slope;
    }
}

bool sources_linearise(Engine *engine, NodeId root, Sources *sources, Refusal *refusal)
{
    engine_begin(engine, refusal);
    for (size_t s = 0; s < sources->count; s++) {
        Contributor *source = &sources->items[s];
        const Input *input = graph_input_of(engine_graph(engine), source->input);
        source->linear = source->sensitivity = 0;
        source->deviation = input->deviation * engine_law(engine, input)->deviation;
    }
    Plan plan, live;
    bool is_planned = engine_plan_again(engine, root, &plan, refusal);
    if (is_planned) {
        plan_extract(&live, &plan, plan.roots, 1);
        add_slopes(&live, !(engine_graph(engine)->nodes[root].flags & NODE_SINGULAR), sources);
    }
    engine_end(engine);
    return is_planned;
}

/* Welch and Satterthwaite: 1 / freedom = sum of share^2 / freedom, with shares that add up to 1.
 * They are the GUM's first-order ones while those account for most of the variance. */
bool sources_freedom(Engine *engine, NodeId root, double deviation, Sources *sources,
                     double *freedom, Refusal *refusal)
{
    *freedom = INFINITY;
    for (size_t s = 0; s < sources->count; s++) {
        double own = graph_input_of(engine_graph(engine), sources->items[s].input)->freedom;
        *freedom = own > 0 ? fmin(*freedom, own) : *freedom;
    }
    if (isinf(*freedom) || sources->count == 1)
        return true;
    if (!sources_linearise(engine, root, sources, refusal))
        return false;
    double total = 0, sum = 0;
    for (size_t s = 0; s < sources->count; s++)
        total += sources->items[s].share = pow(sources->items[s].linear / deviation, 2);
    bool is_linear = sqrt(total) >= MOSTLY_LINEAR && sqrt(total) <= 1 / MOSTLY_LINEAR;
    if (!is_linear && !sources_share(engine, root, sources, refusal))
        return false;
    total = 0;
    for (size_t s = 0; s < sources->count; s++) {
        const Contributor *source = &sources->items[s];
        double own = graph_input_of(engine_graph(engine), source->input)->freedom;
        total += source->share;
        sum += own > 0 ? source->share * source->share / own : 0;
    }
    if (total > NO_MAIN_EFFECT) /* else the fewest of any input stand */
        *freedom = total * total / sum;
    return true;
}
