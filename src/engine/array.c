/* The elements of an array are worked out one by one where each is small, and together, in one
 * plan, where they share most of their work. */
#include "engine/state.h"

#include "graph/walk.h"
#include "plan/jet.h"

#include <math.h>

/* For an element, however many there are: about an integral in one variable. */
#define LEAST_OPERATIONS 4e6
#define WORK_PER_ELEMENT 1e6 /* on top of the limit, up to as much again, when sampled together */

/* operations: under a fiftieth of a second there is nothing to gain */
#define WORTH_SHARING 2e7
#define ARRAY_WORK_FACTOR 4 /* times the limit, for a linear array or for elements one by one */
/* A short series, so that an array is not refused for its length alone. */
#define WORK_PER_SMALL_ELEMENT 2e4
#define SHARED_NODES 50       /* at least, for elements to be worth sampling together */
#define SHARED_FRACTION 0.125 /* of all the nodes, under one element */

typedef struct {
    double nodes, inputs, transform_cost;
    bool is_linear, has_steps;
} Cone;

static bool is_linear(const Graph *graph, const Node *node)
{
    switch (node->op) {
    case OP_MUL:
        return !graph_is_measured(graph, node->arg[0]) || !graph_is_measured(graph, node->arg[1]);
    case OP_DIV:
        return !graph_is_measured(graph, node->arg[1]);
    case OP_SYSTEM:
    case OP_SOLUTION:
        return node->flags & NODE_LINEAR;
    default:
        return node->op < OP_FIRST_NAMED || node->op == OP_INPUT || node->op == OP_BIN ||
               node->op == OP_FOURIER;
    }
}

static Cone cone_of(Engine *engine, const NodeId *roots, size_t count)
{
    ArenaMark mark = arena_mark(&engine->arena);
    Walk walk = walk_begin(engine->graph, &engine->arena, roots, count,
                           (WalkFilter){.flags = NODE_MEASURED});
    Cone cone = {.nodes = (double)walk.count, .is_linear = true};
    for (size_t i = 0; i < walk.count; i++) {
        const Node *node = &engine->graph->nodes[walk.nodes[i]];
        cone.inputs += node->op == OP_INPUT;
        cone.transform_cost += node->op == OP_FOURIER ? node->arg[1] * log2(node->arg[1]) : 0;
        cone.has_steps = cone.has_steps || node->is_cleared;
        cone.is_linear = cone.is_linear && is_linear(engine->graph, node);
    }
    walk_end(engine->graph, walk);
    arena_release(&engine->arena, mark);
    return cone;
}

/* The largest of a few elements' node counts. */
static double element_size(Engine *engine, const NodeId *roots, size_t count)
{
    const size_t picks[] = {0, count / 3, count / 2, count - 2, count - 1};
    double size = 0;
    for (size_t i = 0; i < sizeof picks / sizeof *picks; i++)
        size = fmax(size, cone_of(engine, &roots[picks[i]], 1).nodes);
    return size;
}

static bool evaluate_linear(Engine *engine, Plan *plan, Estimate *estimates, Refusal *refusal)
{
    Jet jet = jet_make(plan, NULL, plan->arena);
    double cost =
        (double)plan->variable_count * (jet.linear.circuit.jet_cost + (double)plan->root_count);
    if (cost > ARRAY_WORK_FACTOR * ENGINE_WORK_LIMIT)
        return engine_refuse_work(engine, refusal, INFINITY);
    engine->work.limit = fmax(engine->work.limit, engine->work.spent + cost);
    long double *variances = arena_zeroed(plan->arena, plan->root_count, sizeof(long double));

    if (!jet_expect(&jet, &engine->work, variances, NULL))
        return engine_refuse_work(engine, refusal, INFINITY);
    for (size_t r = 0; r < plan->root_count; r++)
        estimates[r] = (Estimate){.centre = plan->steps[plan->roots[r]].nominal,
                                  .deviation = (double)sqrtl(variances[r]),
                                  .order = 2};
    return true;
}

static bool evaluate_sampled(Engine *engine, Plan *plan, Estimate *estimates, Refusal *refusal)
{
    if (!part_check_folded(engine, plan, refusal))
        return false;
    Plan live;
    Domain domain;
    plan_extract(&live, plan, plan->roots, plan->root_count);
    if (!part_check_domain(engine, &live, &domain, refusal))
        return false;
    Allowance allowance = {engine->tolerance,
                           ENGINE_WORK_LIMIT +
                               fmin(WORK_PER_ELEMENT * (double)plan->root_count, ENGINE_WORK_LIMIT),
                           false};
    engine->work.limit = engine->work.spent + allowance.operations;
    return part_integrate(engine, &live, &domain, allowance, estimates, refusal);
}

/* `chosen` lists the elements by their index. */
static bool evaluate_together(Engine *engine, const NodeId *roots, const size_t *chosen,
                              size_t count, bool linear, Estimate *estimates, Refusal *refusal)
{
    NodeId *nodes = arena_alloc(&engine->arena, count, sizeof(NodeId));
    Estimate *found = arena_alloc(&engine->arena, count, sizeof(Estimate));
    for (size_t i = 0; i < count; i++)
        nodes[i] = roots[chosen[i]];
    Plan plan;
    refusal->element = 0;
    if (!engine_plan(engine, nodes, count, &plan, refusal) ||
        !(linear ? evaluate_linear : evaluate_sampled)(engine, &plan, found, refusal)) {
        refusal->element = chosen[refusal->element];
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        estimates[chosen[i]] = found[i];
        scalar_align(engine, nodes[i], &estimates[chosen[i]]);
    }
    return true;
}

typedef struct {
    const NodeId *roots;
    size_t count;
    double size; /* of an element */
    Cone all;    /* zeroed where the elements are too small for it to matter */
    bool is_linear, is_shared;
    size_t *deferred, deferred_count;
} Elements;

/* Whether the elements that are left had better be worked out together. */
static bool should_share(Engine *engine, const Elements *elements, Answer answer, bool is_too_slow)
{
    if (engine->settings.method == METHOD_SERIES || elements->all.is_linear)
        return false;
    if (!is_too_slow && !(answer == ANSWER_DEFERRED && elements->deferred_count == 0))
        return false;
    Cone all =
        elements->all.nodes > 0 ? elements->all : cone_of(engine, elements->roots, elements->count);
    return elements->size > SHARED_NODES && elements->size >= SHARED_FRACTION * all.nodes;
}

static bool evaluate_each(Engine *engine, Elements *elements, Estimate *estimates, Refusal *refusal)
{
    double count = (double)elements->count, start = engine->work.spent;
    double total = ARRAY_WORK_FACTOR * ENGINE_WORK_LIMIT + WORK_PER_SMALL_ELEMENT * count;
    Allowance allowance = {engine->tolerance, fmax(ENGINE_WORK_LIMIT / count, LEAST_OPERATIONS),
                           engine->settings.method != METHOD_SERIES && !elements->all.is_linear};
    for (size_t i = 0; i < elements->count; i++) {
        Answer answer = ANSWER_DEFERRED;
        engine->work.limit = start + total;
        if (!elements->is_shared || !graph_is_measured(engine->graph, elements->roots[i]))
            answer =
                scalar_evaluate_node(engine, elements->roots[i], allowance, &estimates[i], refusal);
        refusal->element = i;
        if (answer == ANSWER_REFUSED)
            return false;
        double spent = engine->work.spent - start;
        bool is_too_slow = spent > ENGINE_WORK_LIMIT / 2 && spent * count > total * (double)(i + 1);
        elements->is_shared =
            elements->is_shared || should_share(engine, elements, answer, is_too_slow);
        if (engine->work.interrupted || (is_too_slow && !elements->is_shared))
            return engine_refuse_work(engine, refusal, INFINITY);
        if (answer == ANSWER_DEFERRED)
            elements->deferred[elements->deferred_count++] = i;
    }
    return true;
}

bool array_evaluate(Engine *engine, const NodeId *roots, size_t count, Estimate *estimates,
                    Refusal *refusal)
{
    Elements elements = {.roots = roots,
                         .count = count,
                         .size = element_size(engine, roots, count),
                         .deferred = arena_alloc(&engine->arena, count, sizeof(size_t))};
    double alone = (double)count * elements.size * ENGINE_WORK_PER_TERM;
    if (alone > WORTH_SHARING && elements.size > 1)
        elements.all = cone_of(engine, roots, count);
    const Cone *all = &elements.all;
    elements.is_shared = elements.is_linear =
        all->is_linear && engine->settings.method != METHOD_QUADRATURE &&
        all->inputs * (all->nodes + all->transform_cost) < alone;
    /* Steps are too long to be run for each element, unless those have their own inputs. */
    if (all->has_steps && engine->settings.method != METHOD_SERIES && !all->is_linear)
        elements.is_shared = elements.size >= SHARED_FRACTION * all->nodes ||
                             cone_of(engine, &roots[count - 1], 1).inputs == all->inputs;
    if (!evaluate_each(engine, &elements, estimates, refusal))
        return false;
    engine->work.limit = engine->work.spent + ENGINE_WORK_LIMIT;
    return elements.deferred_count == 0 ||
           evaluate_together(engine, roots, elements.deferred, elements.deferred_count,
                             elements.is_linear, estimates, refusal);
}
