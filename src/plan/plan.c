/* A plan's storage, and copies of its parts. */
#include "plan/plan.h"

#include "plan/evaluate.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

/* Estimated operations for each lane of a batch. */
#define TERM_OPERATIONS 0.4
#define FUNCTION_OPERATIONS 12
#define SYSTEM_TERM_OPERATIONS 6 /* its plan is taken one lane at a time */
#define NEWTON_ITERATIONS 25     /* evaluations for a root: about six strides of four */

Law *ranges_law(Ranges *ranges, const Input *input)
{
    ranges->saw_samples = ranges->saw_samples || input->samples > 0;
    return law_get(ranges->cache, input->law, input->shape, ranges->kappa,
                   ranges->at_measured_range ? input->samples : 0);
}

void plan_init(Plan *plan, Arena *arena, size_t expected_steps, size_t expected_variables)
{
    *plan = (Plan){.arena = arena,
                   .capacity = expected_steps + 4,
                   .variable_capacity = expected_variables,
                   .term_capacity = expected_steps + 4};
    plan->steps = arena_alloc(arena, plan->capacity, sizeof(Step));
    plan->variables = arena_alloc(arena, expected_variables, sizeof(Variable));
    plan->terms = arena_alloc(arena, plan->term_capacity, sizeof(Term));
}

const Singularity *plan_singularity(const Step *step)
{
    Op op = plan_is_implicit(step) ? OP_DIV : step->op < OP_FUNCTION_COUNT ? step->op : OP_ADD;
    return singularity_of(op, step->constant);
}

static double cost_of(const Plan *plan, const Step *step)
{

    switch (step->op) {
    case OP_POW:
        return step->constant == 2 || step->constant == -1 ? 1 : 2 * FUNCTION_OPERATIONS;
    case OP_FOURIER:
        return transform_cost(&plan->transforms[step->index].transform);
    case OP_SYSTEM:
        return system_cost(&plan->systems[step->index]) + SYSTEM_TERM_OPERATIONS * step->count;
    default:
        if (step->op < OP_POW || step->op >= OP_FUNCTION_COUNT)
            return TERM_OPERATIONS * (step->count + 1);
        const Function *function = function_of(step->op);
        const Term *terms = plan_terms(plan, step);
        return function->cost ? function->cost(plan->steps[terms[0].step].nominal,
                                               plan->steps[terms[step->count - 1].step].nominal)
                              : FUNCTION_OPERATIONS;
    }
}

double plan_step_cost(const Plan *plan, const Step *step)
{
    return step->is_trial ? NEWTON_ITERATIONS * (cost_of(plan, step) + 2) : cost_of(plan, step);
}

static StepId append(Plan *plan, Step step, const Term *terms)
{
    plan->steps =
        arena_reserve(plan->arena, plan->steps, &plan->capacity, plan->count + 1, sizeof(Step));
    plan->terms = arena_reserve(plan->arena, plan->terms, &plan->term_capacity,
                                plan->term_count + step.count, sizeof(Term));
    step.first = (uint32_t)plan->term_count;
    step.is_trial = step.op == OP_UNKNOWN;
    step.is_precise = step.op != OP_INPUT && step.op != OP_UNKNOWN;
    for (uint32_t i = 0; i < step.count; i++) {
        assert(terms[i].step < plan->count);
        plan->terms[plan->term_count++] = terms[i];
        step.is_precise = step.is_precise && plan->steps[terms[i].step].is_precise;
        step.is_trial =
            step.is_trial || (plan->steps[terms[i].step].is_trial && step.op != OP_ROOT);
    }
    plan->has_roots = plan->has_roots || step.op == OP_ROOT;
    plan->has_systems = plan->has_systems || step.op == OP_SYSTEM;
    plan->has_steps = plan->has_steps || step.is_cleared;
    plan->has_plateaus = plan->has_plateaus || function_is_piecewise_linear(step.op);
    plan->cost += plan_step_cost(plan, &step);
    plan->steps[plan->count] = step;
    return (StepId)plan->count++;
}

StepId plan_add(Plan *plan, Step step, const Term *terms)
{
    StepId id = append(plan, step, terms);
    if (step.op != OP_BIN && step.op != OP_FOURIER && step.op != OP_SOLUTION &&
        step.op != OP_SYSTEM)
        plan->steps[id].nominal = evaluate_nominal(plan, id);
    return id;
}

StepId plan_add_variable(Plan *plan, Variable variable, NodeId origin)
{
    plan->variables = arena_reserve(plan->arena, plan->variables, &plan->variable_capacity,
                                    plan->variable_count + 1, sizeof(Variable));
    Step step = {.op = OP_INPUT,
                 .nominal = variable.centre,
                 .index = (uint32_t)plan->variable_count,
                 .watch = STEP_NONE,
                 .origin = origin,
                 .is_module = true};
    variable.step = append(plan, step, NULL);
    plan->variables[plan->variable_count++] = variable;
    return variable.step;
}

StepId plan_add_copy(Plan *plan, const Plan *from, Step step, const Term *terms, StepId watch)
{
    plan->careful = from->careful;
    plan->ball_cost = from->ball_cost;
    plan->unresolved = from->unresolved;
    if (step.op == OP_INPUT)
        return plan_add_variable(plan, from->variables[step.index], step.origin);
    plan->systems = from->systems;
    plan->transforms = from->transforms;
    plan->transform_count = from->transform_count;
    step.watch = watch;
    return append(plan, step, terms);
}

bool *plan_find_live(const Plan *plan)
{
    bool *is_live = arena_zeroed(plan->arena, plan->count, sizeof(bool));
    for (size_t i = 0; i < plan->root_count; i++)
        is_live[plan->roots[i]] = true;
    for (size_t id = plan->count; id-- > 0;) {
        const Step *step = &plan->steps[id];
        for (uint32_t i = 0; is_live[id] && i < step->count; i++)
            is_live[plan_terms(plan, step)[i].step] = true;
    }
    return is_live;
}

typedef struct {
    StepId *ids;
    size_t count, capacity;
} StepList;

static void need(Plan *plan, StepList *list, StepId id)
{
    if (id == STEP_NONE || plan->slots[id])
        return;
    plan->slots[id] = 1;
    list->ids =
        arena_reserve(plan->arena, list->ids, &list->capacity, list->count + 1, sizeof(StepId));
    list->ids[list->count++] = id;
}

static int by_id(const void *a, const void *b)
{
    StepId first = *(const StepId *)a, second = *(const StepId *)b;
    return (first > second) - (first < second);
}

static StepList find_needed(Plan *plan, const StepId *roots, size_t count)
{
    StepList list = {0};
    for (size_t i = 0; i < count; i++)
        need(plan, &list, roots[i]);
    for (size_t i = 0; i < list.count; i++) {
        const Step *step = &plan->steps[list.ids[i]];
        for (uint32_t k = 0; k < step->count; k++) {
            need(plan, &list, plan_terms(plan, step)[k].step);
            if (step->op == OP_FOURIER)
                need(plan, &list, list.ids[i] + 1 + k);
        }
        need(plan, &list, step->watch);
        /* An unknown has a value only together with its root. */
        for (StepId id = list.ids[i]; step->op == OP_UNKNOWN && id < plan->count; id++) {
            const Step *root = &plan->steps[id];
            if (root->op == OP_ROOT && plan_terms(plan, root)[0].step == list.ids[i]) {
                need(plan, &list, id);
                break;
            }
        }
    }
    if (list.count > 1)
        qsort(list.ids, list.count, sizeof(StepId), by_id);
    return list;
}

void plan_extract(Plan *part, Plan *plan, const StepId *roots, size_t count)
{
    bool has_slots = plan->slots;
    if (!has_slots)
        plan->slots = arena_zeroed(plan->arena, plan->count, sizeof(uint32_t));
    StepList list = find_needed(plan, roots, count);
    size_t variables = 0;
    for (size_t i = 0; i < list.count; i++) {
        plan->slots[list.ids[i]] = (StepId)i + 1;
        variables += plan->steps[list.ids[i]].op == OP_INPUT;
    }
    plan_init(part, plan->arena, list.count, variables);
    for (size_t i = 0; i < list.count; i++) {
        const Step *step = &plan->steps[list.ids[i]];
        Term *terms = arena_copy(plan->arena, plan_terms(plan, step), step->count, sizeof(Term));
        for (uint32_t k = 0; k < step->count; k++)
            terms[k].step = plan->slots[terms[k].step] - 1;
        plan_add_copy(part, plan, *step, terms,
                      step->watch == STEP_NONE ? STEP_NONE : plan->slots[step->watch] - 1);
    }
    if (plan->clamps)
        part->clamps = arena_alloc(plan->arena, list.count, sizeof(Interval));
    for (size_t i = 0; plan->clamps && i < list.count; i++)
        part->clamps[i] = plan->clamps[list.ids[i]];
    part->roots = arena_alloc(plan->arena, count, sizeof(StepId));
    part->root_count = count;
    for (size_t i = 0; i < count; i++)
        part->roots[i] = plan->slots[roots[i]] - 1;
    for (size_t i = 0; i < list.count; i++)
        plan->slots[list.ids[i]] = 0;
    if (!has_slots)
        plan->slots = NULL;
}
