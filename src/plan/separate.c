/* Finds a plan's modules in one pass.
 *
 * Steps are joined into sets as they are met, each with its terms. A set counts the uses of its
 * members by steps still to come; when one step holds all of those, nothing else can see inside the
 * set, and it is independent of the rest. */
#include "plan/plan.h"

#include <assert.h>

typedef struct {
    StepId parent;
    uint32_t open;  /* of a set: uses still to come */
    uint32_t held;  /* of a set: those among the present step's terms */
    uint32_t start; /* of a set: where its terms go among the sorted ones, plus one */
} Set;

typedef struct {
    Plan *plan, *out;
    Set *sets;
    uint32_t *uses;
    StepId *images;
    Term *terms, *grouped;
} Separator;

static StepId set_of(Set *sets, StepId id)
{
    while (sets[id].parent != id)
        id = sets[id].parent = sets[sets[id].parent].parent;
    return id;
}

static StepId add_group(Separator *separator, const Step *like, const Term *terms, uint32_t count,
                        bool is_independent)
{
    Step step = {.op = like->op,
                 .constant = like->op == OP_MUL,
                 .count = count,
                 .watch = STEP_NONE,
                 .origin = like->origin,
                 .is_module = true,
                 .is_independent = is_independent};
    return plan_add(separator->out, step, terms);
}

/* Sorts the terms of closed sets to the front of `grouped`, set by set, and the others to the front
 * of `terms`. Returns how many others there are. */
static uint32_t sort_terms(Separator *separator, const Step *step)
{
    const Term *terms = plan_terms(separator->plan, step);
    uint32_t placed = 0, others = 0;
    for (uint32_t i = 0; i < step->count; i++) {
        Set *set = &separator->sets[set_of(separator->sets, terms[i].step)];
        Term image = {separator->images[terms[i].step], terms[i].weight};
        if (set->held != set->open) {
            separator->terms[others++] = image;
            continue;
        }
        if (!set->start) {
            set->start = placed + 1;
            placed += set->held;
        }
        separator->grouped[set->start++ - 1] = image;
    }
    return others;
}

/* Rewrites the terms of a sum or product, so that each closed set is one term. */
static void regroup(Separator *separator, Step *step)
{
    const Term *terms = plan_terms(separator->plan, step);
    uint32_t others = sort_terms(separator, step), closed = 0;
    for (uint32_t i = 0; i < step->count; i++) {
        Set *set = &separator->sets[set_of(separator->sets, terms[i].step)];
        if (!set->start)
            continue;
        const Term *members = separator->grouped + (set->start - 1 - set->held);
        separator->terms[others + closed++] =
            set->held == 1 ? *members
                           : (Term){add_group(separator, step, members, set->held, false), 1};
        set->start = 0;
    }
    if (others > 0 && closed > 1) {
        separator->terms[others] =
            (Term){add_group(separator, step, separator->terms + others, closed, true), 1};
        closed = 1;
    }
    step->is_independent = others == 0;
    step->count = others + closed;
}

static void join(Separator *separator, StepId id)
{
    const Step *step = &separator->plan->steps[id];
    Set *sets = separator->sets;
    sets[id] = (Set){.parent = id, .open = separator->uses[id]};
    for (uint32_t i = 0; i < step->count; i++) {
        StepId set = set_of(sets, plan_terms(separator->plan, step)[i].step);
        if (set != id) {
            sets[id].open += sets[set].open;
            sets[set].parent = id;
        }
        sets[id].open--;
    }
}

/* Whether a sum or product has terms to group. Otherwise says whether they are independent. */
static bool needs_groups(Separator *separator, Step *step)
{
    const Term *terms = plan_terms(separator->plan, step);
    uint32_t closed = 0, grouped = 0;
    for (uint32_t i = 0; i < step->count; i++)
        separator->sets[set_of(separator->sets, terms[i].step)].held++;
    for (uint32_t i = 0; i < step->count; i++) {
        const Set *set = &separator->sets[set_of(separator->sets, terms[i].step)];
        closed += set->held == set->open && set->held == 1;
        grouped += set->held == set->open && set->held > 1 && set->held < step->count;
    }
    step->is_independent = closed == step->count;
    return grouped > 0 || (closed > 1 && closed < step->count);
}

/* Marks a step in place, or copies it where there is an `out`. Returns false where it takes a copy.
 */
static bool visit(Separator *separator, StepId id)
{
    Plan *plan = separator->plan;
    Step *step = &plan->steps[id];
    bool is_live = separator->uses[id] > 0;
    bool regroups =
        is_live && (step->op == OP_ADD || step->op == OP_MUL) && needs_groups(separator, step);
    if (regroups && !separator->out)
        return false;
    Step copy = *step;
    if (regroups)
        regroup(separator, &copy);
    for (uint32_t i = 0; separator->out && !regroups && i < step->count; i++) {
        Term term = plan_terms(plan, step)[i];
        separator->terms[i] = (Term){separator->images[term.step], term.weight};
    }
    if (is_live) {
        join(separator, id);
        step->is_module = copy.is_module = separator->sets[id].open == separator->uses[id] &&
                                           !step->is_trial && step->op != OP_FOURIER &&
                                           step->op != OP_SYSTEM;
    }
    if (separator->out) {
        separator->images[id] = (StepId)separator->out->count;
        plan_add_copy(separator->out, plan, copy, separator->terms,
                      step->watch == STEP_NONE ? STEP_NONE : separator->images[step->watch]);
    }
    return true;
}

static bool visit_all(Separator *separator)
{
    for (StepId id = 0; id < separator->plan->count; id++)
        if (!visit(separator, id))
            return false;
    return true;
}

void plan_separate(Plan *separated, Plan *plan)
{
    assert(plan->root_count == 1);
    Arena *arena = plan->arena;
    Separator separator = {.plan = plan};
    separator.uses = arena_zeroed(arena, plan->count, sizeof(uint32_t));
    separator.uses[plan->roots[0]] = 1;
    uint32_t longest = 0;
    bool has_dead = false;
    for (size_t id = plan->count; id-- > 0;) {
        const Step *step = &plan->steps[id];
        longest = step->count > longest ? step->count : longest;
        has_dead = has_dead || !separator.uses[id];
        for (uint32_t i = 0; separator.uses[id] && i < step->count; i++)
            separator.uses[plan_terms(plan, step)[i].step]++;
    }
    separator.sets = arena_alloc(arena, plan->count, sizeof(Set));
    if (visit_all(&separator)) {
        *separated = *plan;
    } else {
        separator.out = separated;
        separator.images = arena_alloc(arena, plan->count, sizeof(StepId));
        separator.terms = arena_alloc(arena, longest, sizeof(Term));
        separator.grouped = arena_alloc(arena, longest, sizeof(Term));
        plan_init(separated, arena, plan->count + plan->count / 8, plan->variable_count);
        visit_all(&separator);
        separated->roots = arena_copy(arena, &separator.images[plan->roots[0]], 1, sizeof(StepId));
        separated->root_count = 1;
    }
    separated->is_all_live = !has_dead;
}
