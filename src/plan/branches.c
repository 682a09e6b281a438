#include "plan/branches.h"

#include <math.h>

#define MOST_TRIALS 200 /* of sums, most of which are the same few; bounds a deep nest's work */

/* A sum is a weight for each step of the original, and then its constant. */
typedef struct {
    const Plan *plan;
    double **sums;
    size_t count, most, trials;
    bool is_nested, has_failed;
} Finder;

static void keep(Finder *finder, double *sum)
{
    size_t count = finder->plan->count, first = 0;
    while (first < count && sum[first] == 0)
        first++;
    for (size_t i = count + 1; first < count && i-- > first;)
        sum[i] /= sum[first];
    bool is_new = first < count;
    for (size_t k = 0; k < finder->count && is_new; k++) {
        is_new = false;
        for (size_t i = 0; i <= count; i++)
            is_new = is_new || sum[i] != finder->sums[k][i];
    }
    finder->has_failed = finder->has_failed || (is_new && finder->count == finder->most);
    if (is_new && !finder->has_failed)
        finder->sums[finder->count++] = sum;
}

/* Writes out the steps before `end`. A kink of one argument is that or its negative, and a kink of
 * two is either of them. */
static void expand(Finder *finder, double *sum, size_t end)
{
    const Plan *plan = finder->plan;
    finder->has_failed = finder->has_failed || ++finder->trials > MOST_TRIALS;
    for (size_t id = end; id-- > 0 && !finder->has_failed;) {
        const Step *step = &plan->steps[id];
        const Term *terms = plan_terms(plan, step);
        double weight = sum[id];
        if (weight == 0 ||
            !(step->op == OP_ADD || step->op == OP_CONSTANT || branches_is_kink(step)))
            continue;
        sum[id] = 0;
        if (branches_is_kink(step)) {
            double *other = arena_copy(plan->arena, sum, plan->count + 1, sizeof(double));
            other[terms[step->count - 1].step] += step->count == 1 ? -weight : weight;
            sum[terms[0].step] += weight;
            finder->is_nested = true;
            expand(finder, other, id);
            continue;
        }
        sum[plan->count] += weight * step->constant;
        for (uint32_t i = 0; i < step->count; i++)
            sum[terms[i].step] += weight * terms[i].weight;
    }
    keep(finder, sum);
}

Plan *branches_add(const Plan *plan, size_t most)
{
    Arena *arena = plan->arena;
    Finder finder = {plan, arena_alloc(arena, most, sizeof(double *)), .most = most};
    for (const Step *step = plan->steps; step < plan->steps + plan->count; step++) {
        if (!branches_is_kink(step) || step->watch == STEP_NONE)
            continue;
        double *sum = arena_zeroed(arena, plan->count + 1, sizeof(double));
        sum[step->watch] = 1;
        expand(&finder, sum, plan->count);
    }
    Plan *longer = arena_copy(arena, plan, 1, sizeof(Plan));
    longer->capacity = longer->count; /* so that adding moves the steps, and leaves the original */
    longer->term_capacity = longer->term_count;
    for (size_t k = 0; finder.is_nested && !finder.has_failed && k < finder.count; k++) {
        Term *terms = arena_alloc(arena, plan->count, sizeof(Term));
        Step step = {.op = OP_ADD, .constant = finder.sums[k][plan->count], .watch = STEP_NONE};
        for (StepId id = 0; id < plan->count; id++)
            if (finder.sums[k][id] != 0)
                terms[step.count++] = (Term){id, finder.sums[k][id]};
        plan_add(longer, step, terms);
    }
    return longer;
}
