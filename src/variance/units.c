#include "variance/units.h"

#include "variance/core.h"

#include <math.h>
#include <stdlib.h>

/* So few inputs are expanded together: that is cheaper than keeping every moment of a part. */
#define FEW_INPUTS 3
#define MANY_LEAVES (STEP_NONE - 1)
#define OPERATIONS_PER_UNIT 800

struct Unit {
    StepId leaf;        /* the one input or unit that the step depends on, if it is just one */
    StepId owner;       /* the unit that uses it */
    StepId first, next; /* a unit's list of steps and variables, in order */
    bool is_unit;
    double weight;  /* in an owner that is an independent sum or product */
    Graded *graded; /* a finished unit; or an independent one's terms so far */
};

static bool combines(const Units *units, StepId id)
{
    return units->plan->steps[id].is_independent && units->of_step[id].is_unit &&
           units->plan->variable_count > FEW_INPUTS;
}

static void find_leaves(Units *units, StepId id)
{
    const Plan *plan = units->plan;
    const Step *step = &plan->steps[id];
    Unit *unit = &units->of_step[id];
    *unit = (Unit){
        .leaf = step->op == OP_INPUT ? id : STEP_NONE, .owner = STEP_NONE, .first = STEP_NONE};
    for (uint32_t i = 0; i < step->count; i++) {
        StepId leaf = units->of_step[plan_terms(plan, step)[i].step].leaf;
        if (leaf != STEP_NONE)
            unit->leaf = unit->leaf == STEP_NONE || unit->leaf == leaf ? leaf : MANY_LEAVES;
    }
    unit->is_unit = id == plan->roots[0] || (unit->leaf == MANY_LEAVES && step->is_module &&
                                             plan->variable_count > FEW_INPUTS);
    if (unit->is_unit)
        unit->leaf = id;
}

/* From the root down: enters a step in its owner's list, and passes ownership on to its terms. */
static void find_owners(Units *units, StepId id, uint32_t *widths)
{
    const Step *step = &units->plan->steps[id];
    Unit *unit = &units->of_step[id];
    if (unit->owner == STEP_NONE && !unit->is_unit)
        return;
    if (unit->owner != STEP_NONE && !combines(units, unit->owner)) {
        unit->next = units->of_step[unit->owner].first;
        units->of_step[unit->owner].first = id;
        if ((unit->is_unit || step->op == OP_INPUT) && ++widths[unit->owner] > units->widest)
            units->widest = widths[unit->owner];
    }
    units->count += unit->is_unit;
    for (uint32_t i = 0; i < step->count; i++) {
        Term term = plan_terms(units->plan, step)[i];
        Unit *used = &units->of_step[term.step];
        used->owner = unit->is_unit ? id : unit->owner;
        used->weight = term.weight;
        if (combines(units, id) && units->plan->steps[term.step].op != OP_INPUT)
            used->is_unit = true;
    }
}

Units units_find(Plan *plan)
{
    Units units = {.plan = plan, .widest = 1};
    units.of_step = arena_alloc(plan->arena, plan->count, sizeof(Unit));
    units.lines = arena_zeroed(plan->arena, plan->count, sizeof(LineId));
    for (StepId id = 0; id < plan->count; id++)
        find_leaves(&units, id);
    for (StepId id = (StepId)plan->count; id-- > 0;)
        find_owners(&units, id, units.lines);
    return units;
}

/* Writes a unit's tape. `variables` receives the step of each of its variables. */
static Tape write_tape(Units *units, StepId id, int order, StepId *variables, LineId *root)
{
    const Plan *plan = units->plan;
    Tape tape = tape_make(plan->arena, order);
    for (StepId member = units->of_step[id].first; member != STEP_NONE;
         member = units->of_step[member].next) {
        const Step *step = &plan->steps[member];
        if (step->op == OP_INPUT || units->of_step[member].is_unit) {
            variables[tape.variable_count] = member;
            units->lines[member] = tape_variable(&tape, step->nominal);
        } else {
            units->lines[member] = tape_step(&tape, plan, step, units->lines);
        }
    }
    if (plan->steps[id].op == OP_INPUT) {
        variables[0] = id;
        *root = tape_variable(&tape, plan->steps[id].nominal);
    } else {
        *root = tape_step(&tape, plan, &plan->steps[id], units->lines);
    }
    tape_close(&tape);
    return tape;
}

Tape units_tape(Units *units, int order, LineId *root, const Variable **variables)
{
    const Plan *plan = units->plan;
    StepId *steps = arena_alloc(plan->arena, units->widest, sizeof(StepId));
    Tape tape = write_tape(units, plan->roots[0], order, steps, root);
    for (size_t v = 0; v < tape.variable_count; v++)
        variables[v] = &plan->variables[plan->steps[steps[v]].index];
    return tape;
}

typedef struct {
    Units *units;
    int order;
    Work *work;
    double deadline;
    Expansion *expansion;
} Run;

static void drop(Unit *unit)
{
    if (unit->graded)
        graded_free(unit->graded);
    free(unit->graded);
    unit->graded = NULL;
}

/* Only the first two moments are wanted of the root, and of the terms of such a sum or product. */
static int powers_of(const Run *run, StepId id)
{
    StepId owner = run->units->of_step[id].owner;
    return owner == STEP_NONE ||
                   (owner == run->units->plan->roots[0] && combines(run->units, owner))
               ? 2
               : run->order;
}

static bool expand_core(const Run *run, StepId id)
{
    Units *units = run->units;
    const Plan *plan = units->plan;
    StepId *steps = arena_alloc(plan->arena, units->widest, sizeof(StepId));
    Core core = {.powers = powers_of(run, id)};
    Tape tape = write_tape(units, id, run->order, steps, &core.root);
    Graded *variables = arena_alloc(plan->arena, tape.variable_count, sizeof(Graded));
    Law **laws = arena_alloc(plan->arena, tape.variable_count, sizeof(Law *));
    for (size_t v = 0; v < tape.variable_count; v++) {
        const Step *step = &plan->steps[steps[v]];
        laws[v] = step->op == OP_INPUT ? plan->variables[step->index].law : NULL;
        variables[v] = laws[v] ? graded_input(&plan->variables[step->index], run->order)
                               : *units->of_step[steps[v]].graded;
    }
    core.tape = &tape;
    core.variables = variables;
    core.laws = laws;
    double cost = core_cost(&core) + OPERATIONS_PER_UNIT;
    if (run->work->spent + cost > run->deadline || !core_expand(&core, run->work, run->expansion))
        return false;
    work_spend(run->work, cost);
    for (size_t v = 0; v < tape.variable_count; v++)
        drop(&units->of_step[steps[v]]);
    return true;
}

/* Takes one more term into an independent sum or product. */
static bool take_term(const Run *run, StepId id, const Graded *term, double weight)
{
    const Step *step = &run->units->plan->steps[id];
    Unit *unit = &run->units->of_step[id];
    if (!unit->graded) {
        unit->graded = memory_alloc(1, sizeof(Graded));
        *unit->graded = graded_make(powers_of(run, id), run->order, 1);
        unit->graded->nominal = step->constant;
    }
    work_spend(run->work, graded_combine(unit->graded, term, weight, step->op == OP_MUL,
                                         run->units->plan->arena));
    return run->work->spent <= run->deadline && !run->work->interrupted;
}

/* A product of factors near zero has its weight in high orders, like a power. */
static bool product_settles(const Run *run, const Graded *product)
{
    if (product->is_flat || 2 * product->degree <= run->order)
        return true;
    double *terms = arena_alloc(run->units->plan->arena, (size_t)run->order + 1, sizeof(double)),
           total = 0;
    for (int n = 1; n <= run->order; n++)
        total += terms[n] = fabs(graded_term(product, 2, n));
    return total > 0 && core_terms_settle(terms, run->order, run->order);
}

static bool finish_combination(const Run *run, StepId id)
{
    const Plan *plan = run->units->plan;
    const Step *step = &plan->steps[id];
    for (uint32_t i = 0; i < step->count; i++) {
        Term term = plan_terms(plan, step)[i];
        if (plan->steps[term.step].op != OP_INPUT)
            continue;
        Graded input = graded_input(&plan->variables[plan->steps[term.step].index], run->order);
        if (!take_term(run, id, &input, term.weight))
            return false;
    }
    Unit *unit = &run->units->of_step[id];
    run->expansion->root = *unit->graded;
    free(unit->graded);
    unit->graded = NULL;
    if (step->op == OP_MUL && !product_settles(run, &run->expansion->root))
        run->expansion->is_settled = false;
    return true;
}

/* Hands a finished unit to its owner. */
static bool deliver(const Run *run, StepId id)
{
    Unit *unit = &run->units->of_step[id];
    unit->graded = memory_alloc(1, sizeof(Graded));
    *unit->graded = run->expansion->root;
    run->expansion->root = (Graded){0};
    if (!combines(run->units, unit->owner))
        return true;
    bool is_taken = take_term(run, unit->owner, unit->graded, unit->weight);
    drop(unit);
    return is_taken;
}

bool units_expand(Units *units, int order, Work *work, double deadline, Expansion *expansion)
{
    Run run = {units, order, work, deadline, expansion};
    Plan *plan = units->plan;
    expansion->is_settled = true;
    bool is_going = (double)units->count * order * order < 2 * UNITS_MAX_COEFFICIENTS;
    for (StepId id = 0; id < plan->count && is_going; id++) {
        if (!units->of_step[id].is_unit)
            continue;
        ArenaMark mark = arena_mark(plan->arena);
        is_going = combines(units, id) ? finish_combination(&run, id) : expand_core(&run, id);
        arena_release(plan->arena, mark);
        is_going = is_going && (id == plan->roots[0] || deliver(&run, id));
    }
    for (StepId id = 0; id < plan->count && !is_going; id++)
        drop(&units->of_step[id]);
    return is_going;
}
