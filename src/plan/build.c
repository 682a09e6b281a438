/* Turns the measured nodes under some roots into a plan, group by group. */
#include "plan/emit.h"
#include "plan/groups.h"

#include <math.h>
#include <string.h>

#define LARGE_GRAPH 50000 /* nodes */

typedef struct {
    Graph *graph;
    Ranges *ranges;
    Emitter emitter;
    Groups groups;
    Term *operands;   /* what each node of the walk has become */
    Term *terms;      /* of the step being made */
    uint32_t *places; /* for each step: where it stands in `terms`, plus one */
    size_t term_capacity, place_capacity;
} Builder;

static Term operand_of(const Builder *builder, NodeId id)
{
    const Node *node = &builder->graph->nodes[id];
    return node->slot ? builder->operands[node->slot - 1] : emit_number(node->value);
}

/* Adds to the term of `step`, making one if there is none; returns the new count. */
static size_t gather(Builder *builder, size_t count, StepId step, double amount)
{
    if (builder->places[step]) {
        builder->terms[builder->places[step] - 1].weight += amount;
        return count;
    }
    builder->terms = arena_reserve(builder->emitter.plan->arena, builder->terms,
                                   &builder->term_capacity, count + 1, sizeof(Term));
    builder->terms[count] = (Term){step, amount};
    builder->places[step] = (uint32_t)count + 1;
    return count + 1;
}

static Term build_group(Builder *builder, const Member *head)
{
    Plan *plan = builder->emitter.plan;
    size_t known = builder->place_capacity, count = 0;
    builder->places = arena_reserve(plan->arena, builder->places, &builder->place_capacity,
                                    plan->capacity, sizeof(uint32_t));
    memset(builder->places + known, 0, (builder->place_capacity - known) * sizeof(uint32_t));
    long double constant = head->amount;
    for (uint32_t next = head->first_share; next; next = builder->groups.shares[next - 1].next) {
        const Share *share = &builder->groups.shares[next - 1];
        Term operand = builder->operands[share->position];
        if (head->kind == GROUP_PRODUCT && operand.weight != 1)
            constant *= powl(operand.weight, share->amount);
        if (operand.step != STEP_NONE)
            count =
                gather(builder, count, operand.step + share->bin,
                       head->kind == GROUP_SUM ? share->amount * operand.weight : share->amount);
        else if (head->kind == GROUP_SUM)
            constant += (long double)share->amount * operand.weight;
    }
    for (size_t i = 0; i < count; i++)
        builder->places[builder->terms[i].step] = 0;
    return head->kind == GROUP_SUM
               ? emit_sum(&builder->emitter, (double)constant, builder->terms, count)
               : emit_product(&builder->emitter, constant, builder->terms, count);
}

/* A step whose terms are the node's operands, as they are. */
static StepId build_list(Builder *builder, NodeId id, Step step)
{
    Plan *plan = builder->emitter.plan;
    size_t count;
    const NodeId *operands = graph_operands(builder->graph, id, &count);
    builder->terms =
        arena_reserve(plan->arena, builder->terms, &builder->term_capacity, count, sizeof(Term));
    for (size_t i = 0; i < count; i++)
        builder->terms[i] =
            (Term){emit_step(&builder->emitter, operand_of(builder, operands[i])), 1};
    step.count = (uint32_t)count;
    step.origin = id;
    step.watch = step.op == OP_ROOT ? builder->terms[2].step : STEP_NONE;
    return plan_add(plan, step, builder->terms);
}

/* Returns the first bin. */
static StepId build_transform(Builder *builder, NodeId id)
{
    Plan *plan = builder->emitter.plan;
    const Node *node = &builder->graph->nodes[id];
    plan->transforms = arena_reserve(plan->arena, plan->transforms, &plan->transform_capacity,
                                     plan->transform_count + 1, sizeof(PlanTransform));
    PlanTransform *transform = &plan->transforms[plan->transform_count];
    *transform =
        (PlanTransform){transform_make(plan->arena, node->arg[1] / 2), node->flags & NODE_INVERSE};
    StepId header = build_list(
        builder, id, (Step){.op = OP_FOURIER, .index = (uint32_t)plan->transform_count++});

    Complex *points = arena_alloc(plan->arena, transform->transform.size, sizeof(Complex));
    for (size_t j = 0; j < transform->transform.n; j++)
        points[j] = (Complex){plan->steps[builder->terms[2 * j].step].nominal,
                              plan->steps[builder->terms[2 * j + 1].step].nominal};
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

static Term build_node(Builder *builder, NodeId id, const Member *member)
{
    Plan *plan = builder->emitter.plan;
    const Node *node = &builder->graph->nodes[id];
    Step step = {.op = node->op, .constant = node->value, .watch = STEP_NONE, .origin = id};
    switch (node->op) {
    case OP_INPUT: {
        const Input *input = graph_input_of(builder->graph, id);
        Variable variable = {node->value, input->deviation, ranges_law(builder->ranges, input), 0};
        return (Term){plan_add_variable(plan, variable, id), 1};
    }
    case OP_UNKNOWN:
        return (Term){plan_add(plan, step, NULL), 1};
    case OP_PIVOT: /* a step of its own, so that a refusal can name the matrix */
        if (operand_of(builder, node->arg[0]).step == STEP_NONE)
            return operand_of(builder, node->arg[0]);
        return (Term){build_list(builder, id, (Step){.op = OP_ADD}), 1};
    case OP_FOURIER:
        return member->is_kept ? (Term){build_transform(builder, id), 1} : emit_number(0);
    case OP_ROOT:
    case OP_DETERMINANT:
        return (Term){build_list(builder, id, step), 1};
    default:
        return emit_function(&builder->emitter, node->op, operand_of(builder, node->arg[0]),
                             operand_of(builder, node->arg[1]));
    }
}

static void build(Builder *builder, Arena *arena, Arena *scratch, Walk walk, const NodeId *roots,
                  size_t count)
{
    Graph *graph = builder->graph;
    Plan *plan = builder->emitter.plan;
    builder->groups = groups_find(graph, scratch, walk, roots, count);
    builder->operands = arena_alloc(scratch, walk.count, sizeof(Term));
    size_t heads = 0, inputs = 0;
    for (uint32_t i = 0; i < walk.count; i++) {
        heads += builder->groups.members[i].head == i;
        inputs += graph->nodes[walk.nodes[i]].op == OP_INPUT;
    }
    plan_init(plan, arena, heads + heads / 8, inputs);
    builder->term_capacity = heads;
    builder->terms = arena_alloc(scratch, heads, sizeof(Term));
    for (uint32_t i = 0; i < walk.count; i++) {
        const Member *member = &builder->groups.members[i];
        builder->emitter.origin = walk.nodes[i];
        if (member->head == i)
            builder->operands[i] = member->kind == GROUP_NONE
                                       ? build_node(builder, walk.nodes[i], member)
                                       : build_group(builder, member);
    }
    plan->roots = arena_alloc(arena, count, sizeof(StepId));
    plan->root_count = count;
    for (size_t i = 0; i < count; i++)
        plan->roots[i] = emit_step(&builder->emitter, operand_of(builder, roots[i]));
}

bool plan_build(Plan *plan, Arena *arena, Graph *graph, Ranges *ranges, const NodeId *roots,
                size_t count)
{
    /* For the newest node of a large graph, what is needed only here is kept apart, so that its
     * pages serve again. */
    Arena apart = {0},
          *scratch = count == 1 && graph->count > LARGE_GRAPH && roots[0] + 1 == graph->count
                         ? &apart
                         : arena;
    Walk walk = walk_begin(graph, scratch, roots, count, (WalkFilter){.flags = NODE_MEASURED});
    bool fits = walk.count <= PLAN_MAX_NODES;
    Builder builder = {.graph = graph, .ranges = ranges, .emitter.plan = plan};
    if (fits)
        build(&builder, arena, scratch, walk, roots, count);
    walk_end(graph, walk);
    arena_bequeath(&apart, arena);
    return fits;
}
