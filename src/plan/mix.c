#include "plan/mix.h"

#include <math.h>

/* Two complex bins; and so many inputs that each has a slight share, where fewer are integrated
 * directly. */
enum { MOST_MIXTURES = 4, FEWEST_INPUTS = 24, NOT_LINEAR = 3 };
#define WHOLE_NORMAL 10.0 /* the range of the new variables, which leaves out 1e-23 */
/* of growth: a higher one has its variance in the tails, where cuts show */
#define HIGHEST_POWER 4
#define DEPENDENT 1e-14    /* of a mixture's variance, left once the earlier ones are taken out */
#define KURTOSIS_EFFECT 4  /* on the deviation, at most, of a function of that growth */
#define LARGEST_ERROR 2e-4 /* in deviations: about what sampling so many inputs would leave */

typedef struct {
    StepId steps[MOST_MIXTURES];
    size_t count;
    double *rows; /* each mixture's weights on the standardised inputs, over its deviation */
    double deviations[MOST_MIXTURES];
    int *depths; /* of each step */
} Mixtures;

/* 0 for an input, 1 for a sum of inputs, 2 for a sum of those (as plan_separate groups them). */
static int depth_of(const Plan *plan, const Step *step, const int *depths)
{
    int depth = step->op == OP_INPUT ? 0 : step->op == OP_ADD ? 1 : NOT_LINEAR;
    for (uint32_t i = 0; i < step->count && depth < NOT_LINEAR; i++) {
        int below = depths[plan_terms(plan, step)[i].step];
        depth = below >= depth ? below + 1 : depth;
    }
    return depth < NOT_LINEAR ? depth : NOT_LINEAR;
}

/* The step's degree of growth, from those of its terms; infinite where it is not tame. */
static double growth_of(const Plan *plan, const Step *step, const double *growths)
{
    double most = 0, sum = 0;
    for (uint32_t i = 0; i < step->count; i++) {
        most = fmax(most, growths[plan_terms(plan, step)[i].step]);
        sum += growths[plan_terms(plan, step)[i].step];
    }
    switch (step->op) {
    case OP_MUL:
        return sum;
    case OP_POW:
        return fabs(step->constant) * most;
    case OP_CONSTANT:
    case OP_ADD:
        return most;
    default:
        return step->op < OP_FUNCTION_COUNT && function_of(step->op)->is_tame ? most : INFINITY;
    }
}

/* The mixtures are the linear steps that other steps use. */
static bool find_mixtures(const Plan *plan, Mixtures *mixtures)
{
    double *growths = arena_alloc(plan->arena, plan->count, sizeof(double));
    bool *is_used = arena_zeroed(plan->arena, plan->count, sizeof(bool));
    int *depths = mixtures->depths = arena_alloc(plan->arena, plan->count, sizeof(int));
    for (StepId id = 0; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        depths[id] = depth_of(plan, step, depths);
        growths[id] = depths[id] < NOT_LINEAR ? 1 : growth_of(plan, step, growths);
        for (uint32_t i = 0; depths[id] == NOT_LINEAR && i < step->count; i++)
            is_used[plan_terms(plan, step)[i].step] = true;
    }
    for (StepId id = 0; id < plan->count; id++) {
        if (!is_used[id] || depths[id] == NOT_LINEAR)
            continue;
        if (mixtures->count == MOST_MIXTURES || depths[id] == 0)
            return false;
        mixtures->steps[mixtures->count++] = id;
    }
    return mixtures->count > 0 && growths[plan->roots[0]] <= HIGHEST_POWER;
}

/* Gram and Schmidt: turns row `m` into one of length 1 at right angles to those before it, and
 * gives the old row's terms in all of them. Returns how many there are. */
static uint32_t orthogonalise(const Plan *plan, Mixtures *mixtures, size_t m, Term *terms)
{
    size_t count = plan->variable_count;
    double *row = mixtures->rows + m * count;
    for (size_t k = 0; k <= m; k++) {
        const double *other = mixtures->rows + k * count;
        double dot = 0;
        for (size_t v = 0; v < count; v++)
            dot += row[v] * other[v];
        double weight = k < m ? dot : dot > DEPENDENT ? sqrt(dot) : 0;
        for (size_t v = 0; v < count; v++)
            row[v] = k < m ? row[v] - dot * other[v] : weight > 0 ? row[v] / weight : 0;
        terms[k] = (Term){(StepId)k, weight * mixtures->deviations[m]};
    }
    return (uint32_t)m + 1;
}

static void add_weights(const Plan *plan, const Step *step, double weight, double *row)
{
    if (step->op == OP_INPUT)
        row[step->index] += weight * plan->variables[step->index].scale *
                            plan->variables[step->index].law->deviation;
    for (uint32_t i = 0; i < step->count; i++) {
        Term term = plan_terms(plan, step)[i];
        add_weights(plan, &plan->steps[term.step], weight * term.weight, row);
    }
}

static void fill_row(const Plan *plan, Mixtures *mixtures, size_t m)
{
    double *row = mixtures->rows + m * plan->variable_count;
    add_weights(plan, &plan->steps[mixtures->steps[m]], 1, row);
    long double variance = 0;
    for (size_t v = 0; v < plan->variable_count; v++)
        variance += (long double)row[v] * row[v];
    mixtures->deviations[m] = (double)sqrtl(variance);
    for (size_t v = 0; variance > 0 && v < plan->variable_count; v++)
        row[v] /= mixtures->deviations[m];
}

/* The largest excess kurtosis of any direction among the new variables, at most. */
static double kurtosis_of(const Plan *plan, const Mixtures *mixtures)
{
    double sum = 0;
    for (size_t v = 0; v < plan->variable_count; v++) {
        const Law *law = plan->variables[v].law;
        double share = 0;
        for (size_t m = 0; m < mixtures->count; m++)
            share += pow(mixtures->rows[m * plan->variable_count + v], 2);
        sum += law->family == family_of(LAW_NORMAL)
                   ? fabs(law->moments[4] / pow(law->moments[2], 2) - 3) * share * share
                   : INFINITY;
    }
    return sum;
}

bool mix_plan(Plan *plan, LawCache *laws, Plan *mixed, double *error)
{
    Mixtures mixtures = {0};
    if (plan->variable_count < FEWEST_INPUTS || !find_mixtures(plan, &mixtures))
        return false;
    mixtures.rows =
        arena_zeroed(plan->arena, mixtures.count * plan->variable_count, sizeof(double));
    Plan whole;
    plan_init(&whole, plan->arena, plan->count - plan->variable_count + mixtures.count,
              mixtures.count);
    for (size_t m = 0; m < mixtures.count; m++)
        plan_add_variable(
            &whole, (Variable){0, 1, law_get(laws, LAW_NORMAL, (Shape){0}, WHOLE_NORMAL, 0), 0},
            plan->steps[mixtures.steps[m]].origin);
    StepId *images = arena_zeroed(plan->arena, plan->count, sizeof(StepId));
    for (size_t id = 0, m = 0; id < plan->count; id++) {
        Step step = plan->steps[id];
        bool is_mixture = m < mixtures.count && id == mixtures.steps[m];
        if (mixtures.depths[id] < NOT_LINEAR && !is_mixture)
            continue;
        Term *terms =
            arena_alloc(plan->arena, is_mixture ? MOST_MIXTURES : step.count, sizeof(Term));
        for (uint32_t i = 0; !is_mixture && i < step.count; i++)
            terms[i] =
                (Term){images[plan_terms(plan, &step)[i].step], plan_terms(plan, &step)[i].weight};
        if (is_mixture) {
            fill_row(plan, &mixtures, m);
            step.count = orthogonalise(plan, &mixtures, m++, terms);
            step.constant = step.nominal;
        }
        images[id] = (StepId)whole.count;
        plan_add_copy(&whole, plan, step, terms,
                      step.watch == STEP_NONE ? STEP_NONE : images[step.watch]);
    }
    *error = KURTOSIS_EFFECT * kurtosis_of(plan, &mixtures);
    plan_extract(mixed, &whole, &images[plan->roots[0]], 1);
    return *error <= LARGEST_ERROR;
}
