/* Turns the measured nodes under some roots into a plan, group by group. */
#include "plan/emit.h"
#include "plan/groups.h"

#include <math.h>
#include <string.h>

#define LARGE_GRAPH 50000 /* nodes, whose scratch is then megabytes, and worth using twice */

typedef struct {
    Graph *graph;
    Ranges *ranges;
    Emitter emitter;
    Groups groups;
    bool is_careful;
    Term *operands;   /* what each node of the walk has become */
    Term *terms;      /* of the step being made */
    uint32_t *places; /* for each step: where it stands in `terms`, plus one */
    System *systems;
    size_t term_capacity, place_capacity, system_count, system_capacity;
} Planner;

/* Each use has a step of its own, so that sharing a constant does not entangle two parts. */
static Term constant_step(Planner *planner, NodeId id)
{
    Step step = {.op = OP_CONSTANT,
                 .constant = graph_value(planner->graph, id),
                 .watch = STEP_NONE,
                 .origin = id};
    return (Term){plan_add(planner->emitter.plan, step, NULL), 1};
}

static Term operand_of(Planner *planner, NodeId id)
{
    const Node *node = &planner->graph->nodes[id];
    if (node->slot)
        return planner->operands[node->slot - 1];
    return planner->emitter.plan->careful && node->noise > 0 ? constant_step(planner, id)
                                                             : emit_number(node->value);
}

/* Adds to the term of `step`, making one if there is none; returns the new count. */
static size_t gather(Planner *planner, size_t count, StepId step, double amount)
{
    Plan *plan = planner->emitter.plan;
    if (step >= planner->place_capacity) {
        size_t known = planner->place_capacity;
        planner->places = arena_reserve(plan->arena, planner->places, &planner->place_capacity,
                                        plan->capacity, sizeof(uint32_t));
        memset(planner->places + known, 0, (planner->place_capacity - known) * sizeof(uint32_t));
    }
    if (planner->places[step]) {
        planner->terms[planner->places[step] - 1].weight += amount;
        return count;
    }
    planner->terms = arena_reserve(plan->arena, planner->terms, &planner->term_capacity, count + 1,
                                   sizeof(Term));
    planner->terms[count] = (Term){step, amount};
    planner->places[step] = (uint32_t)count + 1;
    return count + 1;
}

/* The unknowns of one system are sums over the same terms, so a sum of them takes their terms in.
 */
static bool is_linear_solution(const Planner *planner, StepId id)
{
    const Step *step = &planner->emitter.plan->steps[id == STEP_NONE ? 0 : id];
    return id != STEP_NONE && planner->system_count > 0 && step->op == OP_ADD &&
           planner->graph->nodes[step->origin].op == OP_SOLUTION;
}

static Term build_group(Planner *planner, const Member *head)
{
    Plan *plan = planner->emitter.plan;
    size_t count = 0;
    long double constant = head->amount;
    for (uint32_t next = head->first_share; next; next = planner->groups.shares[next - 1].next) {
        const Share *share = &planner->groups.shares[next - 1];
        bool is_precise = share->position == SHARE_PRECISE;
        Term operand =
            is_precise ? constant_step(planner, share->bin) : planner->operands[share->position];
        if (head->kind == GROUP_PRODUCT && operand.weight != 1)
            constant *=
                share->divides && operand.weight == 0 ? NAN : powl(operand.weight, share->amount);
        /* A divisor that is zero on a whole region does harm even where it cancels. */
        if (share->divides && plan->has_plateaus && operand.step != STEP_NONE)
            emit_function(&planner->emitter, OP_POW, (Term){operand.step, 1}, emit_number(-1));
        if (head->kind == GROUP_SUM && is_linear_solution(planner, operand.step)) {
            const Step *sum = &plan->steps[operand.step];
            constant += (long double)share->amount * operand.weight * sum->constant;
            for (const Term *term = plan_terms(plan, sum);
                 term < plan_terms(plan, sum) + sum->count; term++)
                count = gather(planner, count, term->step,
                               share->amount * operand.weight * term->weight);
        } else if (operand.step != STEP_NONE)
            count =
                gather(planner, count, operand.step + (is_precise ? 0 : share->bin),
                       head->kind == GROUP_SUM ? share->amount * operand.weight : share->amount);
        else if (head->kind == GROUP_SUM)
            constant += (long double)share->amount * operand.weight;
    }
    for (size_t i = 0; i < count; i++)
        planner->places[planner->terms[i].step] = 0;
    return head->kind == GROUP_SUM
               ? emit_sum(&planner->emitter, (double)constant, planner->terms, count)
               : emit_product(&planner->emitter, constant, planner->terms, count);
}

/* A step whose terms are the node's operands, as they are. */
static StepId build_list(Planner *planner, NodeId id, Step step)
{
    Plan *plan = planner->emitter.plan;
    size_t count;
    const NodeId *operands = graph_operands(planner->graph, id, &count);
    planner->terms =
        arena_reserve(plan->arena, planner->terms, &planner->term_capacity, count, sizeof(Term));
    for (size_t i = 0; i < count; i++)
        planner->terms[i] =
            (Term){emit_step(&planner->emitter, operand_of(planner, operands[i])), 1};
    step.count = (uint32_t)count;
    step.origin = id;
    step.watch = step.op == OP_ROOT ? planner->terms[2].step : STEP_NONE;
    return plan_add(plan, step, planner->terms);
}

/* Returns the first bin. */
static StepId build_transform(Planner *planner, NodeId id)
{
    Plan *plan = planner->emitter.plan;
    const Node *node = &planner->graph->nodes[id];
    plan->transforms = arena_reserve(plan->arena, plan->transforms, &plan->transform_capacity,
                                     plan->transform_count + 1, sizeof(PlanTransform));
    PlanTransform *transform = &plan->transforms[plan->transform_count];
    *transform =
        (PlanTransform){transform_make(plan->arena, node->arg[1] / 2), node->flags & NODE_INVERSE};
    StepId header = build_list(
        planner, id, (Step){.op = OP_FOURIER, .index = (uint32_t)plan->transform_count++});

    Complex *points = arena_alloc(plan->arena, transform->transform.size, sizeof(Complex));
    for (size_t j = 0; j < transform->transform.n; j++)
        points[j] = (Complex){plan->steps[planner->terms[2 * j].step].nominal,
                              plan->steps[planner->terms[2 * j + 1].step].nominal};
    transform_run(&transform->transform, points, transform->is_inverse, NULL);
    double scale = transform->is_inverse ? 1 / (double)transform->transform.n : 1;
    for (uint32_t i = 0; i < node->arg[1]; i++) {
        Step bin = {.op = OP_BIN,
                    .count = 1,
                    .watch = STEP_NONE,
                    .origin = id,
                    .nominal = scale * (i % 2 ? points[i / 2].im : points[i / 2].re)};
        plan_add(plan, bin, &(Term){header, 1});
    }
    return header + 1;
}

/* A linear system needs no step, as each of its unknowns is a sum. Its operand is then the number
 * of the system. */
static Term build_system(Planner *planner, NodeId id)
{
    Plan *plan = planner->emitter.plan;
    size_t index = planner->system_count++, count;
    plan->systems = planner->systems = arena_reserve(
        plan->arena, planner->systems, &planner->system_capacity, index + 1, sizeof(System));
    const System *system = &plan->systems[index];
    planner->systems[index] = system_make(planner->graph, plan->arena, id);
    if (system->is_linear)
        return emit_number((double)index);
    const NodeId *arguments = graph_operands(planner->graph, id, &count);
    planner->terms =
        arena_reserve(plan->arena, planner->terms, &planner->term_capacity, count, sizeof(Term));
    for (size_t i = 0; i < system->measured_count; i++)
        planner->terms[i] = (Term){
            emit_step(&planner->emitter, operand_of(planner, arguments[system->measured[i]])), 1};
    Step step = {.op = OP_SYSTEM,
                 .nominal = 1,
                 .count = (uint32_t)system->measured_count,
                 .index = (uint32_t)index,
                 .watch = (StepId)plan->count,
                 .origin = id};
    return (Term){plan_add(plan, step, planner->terms), 1};
}

static Term build_linear_solution(Planner *planner, const Node *node, const System *system)
{
    Arena apart = {0};
    Solver *solver = solver_make(system, &apart);
    solver_weights(solver)[node->arg[1]] = 1;
    const double *slopes = solver_pull(solver, 0, NULL);
    size_t count;
    const NodeId *arguments = graph_operands(planner->graph, node->arg[0], &count);
    long double constant = node->value;
    count = 0;
    for (const uint32_t *at = system->measured; at < system->measured + system->measured_count;
         at++) {
        Term operand = operand_of(planner, arguments[*at]);
        if (operand.step == STEP_NONE)
            continue;
        constant -= (long double)slopes[*at] * system->arguments[*at];
        count = gather(planner, count, operand.step, slopes[*at] * operand.weight);
    }
    arena_free(&apart);
    for (size_t i = 0; i < count; i++)
        planner->places[planner->terms[i].step] = 0;
    return emit_sum(&planner->emitter, (double)constant, planner->terms, count);
}

static Term build_solution(Planner *planner, NodeId id)
{
    const Node *node = &planner->graph->nodes[id];
    Term system = operand_of(planner, node->arg[0]);
    if (system.step == STEP_NONE)
        return build_linear_solution(planner, node, &planner->systems[(size_t)system.weight]);
    Step step = {.op = OP_SOLUTION,
                 .nominal = node->value,
                 .count = 1,
                 .index = node->arg[1],
                 .watch = STEP_NONE,
                 .origin = id};
    return (Term){plan_add(planner->emitter.plan, step, &system), 1};
}

/* A precise exponent is always a number: the kind of the power depends on it. */
static Term build_function(Planner *planner, const Node *node)
{
    Term u = operand_of(planner, node->arg[0]);
    bool is_number = node->op == OP_POW && !graph_is_measured(planner->graph, node->arg[1]);
    Term w = is_number ? emit_number(graph_value(planner->graph, node->arg[1]))
                       : operand_of(planner, node->arg[1]);
    return emit_function(&planner->emitter, node->op, u, w);
}

static Term build_node(Planner *planner, NodeId id, const Member *member)
{
    Plan *plan = planner->emitter.plan;
    const Node *node = &planner->graph->nodes[id];
    Step step = {.op = node->op, .constant = node->value, .watch = STEP_NONE, .origin = id};
    switch (node->op) {
    case OP_INPUT: {
        const Input *input = graph_input_of(planner->graph, id);
        Variable variable = {node->value, input->deviation, ranges_law(planner->ranges, input), 0};
        return (Term){plan_add_variable(plan, variable, id), 1};
    }
    case OP_UNKNOWN:
        return (Term){plan_add(plan, step, NULL), 1};
    case OP_PIVOT: /* a step of its own, so that a refusal can name the matrix */
        if (operand_of(planner, node->arg[0]).step == STEP_NONE)
            return operand_of(planner, node->arg[0]);
        return (Term){build_list(planner, id, (Step){.op = OP_ADD}), 1};
    case OP_FOURIER:
        return member->is_kept ? (Term){build_transform(planner, id), 1} : emit_number(0);
    case OP_SYSTEM:
        return build_system(planner, id);
    case OP_SOLUTION:
        return build_solution(planner, id);
    case OP_ROOT:
    case OP_DETERMINANT:
        return (Term){build_list(planner, id, step), 1};
    default:
        return build_function(planner, node);
    }
}

static void build(Planner *planner, Arena *arena, Arena *scratch, Walk walk, const NodeId *roots,
                  size_t count)
{
    Graph *graph = planner->graph;
    Plan *plan = planner->emitter.plan;
    planner->groups = groups_find(graph, scratch, walk, roots, count, planner->is_careful);
    planner->operands = arena_alloc(scratch, walk.count, sizeof(Term));
    size_t heads = 0, inputs = 0;
    for (uint32_t i = 0; i < walk.count; i++) {
        heads += planner->groups.members[i].head == i;
        inputs += graph->nodes[walk.nodes[i]].op == OP_INPUT;
    }
    plan_init(plan, arena, heads + heads / 8, inputs);
    plan->careful = planner->is_careful ? graph : NULL;
    planner->term_capacity = heads;
    planner->terms = arena_alloc(scratch, heads, sizeof(Term));
    for (uint32_t i = 0; i < walk.count; i++) {
        const Member *member = &planner->groups.members[i];
        planner->emitter.origin = walk.nodes[i];
        if (member->head == i)
            planner->operands[i] = member->kind == GROUP_NONE
                                       ? build_node(planner, walk.nodes[i], member)
                                       : build_group(planner, member);
    }
    for (Step *step = plan->steps; step < plan->steps + plan->count; step++) {
        step->is_cleared = graph->nodes[step->origin].is_cleared;
        step->watch = step->is_cleared ? STEP_NONE : step->watch;
        plan->has_steps = plan->has_steps || step->is_cleared;
    }
    plan->roots = arena_alloc(arena, count, sizeof(StepId));
    plan->root_count = count;
    for (size_t i = 0; i < count; i++)
        plan->roots[i] = emit_step(&planner->emitter, operand_of(planner, roots[i]));
}

static bool run(Planner *planner, Arena *arena, const NodeId *roots, size_t count)
{
    Graph *graph = planner->graph;
    /* For the newest node of a large graph, what is needed only here is kept apart, so that its
     * pages serve again. */
    Arena apart = {0},
          *scratch = count == 1 && graph->count > LARGE_GRAPH && roots[0] + 1 == graph->count
                         ? &apart
                         : arena;
    Walk walk = walk_begin(graph, scratch, roots, count, (WalkFilter){.flags = NODE_MEASURED});
    bool fits = walk.count <= PLAN_MAX_NODES;
    for (size_t i = 0; planner->is_careful && i < walk.count; i++)
        fits = fits && !graph_is_opaque(graph, walk.nodes[i]);
    if (fits)
        build(planner, arena, scratch, walk, roots, count);
    walk_end(graph, walk);
    arena_bequeath(&apart, arena);
    return fits;
}

bool plan_build(Plan *plan, Arena *arena, Graph *graph, Ranges *ranges, const NodeId *roots,
                size_t count, bool is_careful)
{
    Planner planner = {
        .graph = graph, .ranges = ranges, .emitter.plan = plan, .is_careful = is_careful};
    return run(&planner, arena, roots, count);
}

bool plan_build_factored(Plan *plan, Arena *arena, Graph *graph, Ranges *ranges, NodeId root)
{
    Planner planner = {.graph = graph, .ranges = ranges, .emitter = {plan, .is_factored = true}};
    return run(&planner, arena, &root, 1);
}
