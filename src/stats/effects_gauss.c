/* One lattice gives every set's conditional means at once. It grows until they stand still. */
#include "stats/effects.h"

#include <assert.h>
#include <math.h>

#define POINT_OPERATIONS 6 /* an estimate, for each variable at each point */
#define SAFETY 3 /* times the change from the last lattice, which shares some of the error */
/* The rounding of the sums, which two lattices that agree do not show. */
#define LEAST_ERROR 1e-14
#define MOST_SLICES 1e6 /* in one set's table: 16 MB */
/* Relative. The known variance has an error of its own, so only a larger miss counts against the
 * lattice. */
#define KNOWN_WITHIN 1e-4

/* The weighted sum of the values, and the weight, at one node of a set's own lattice. */
typedef struct {
    double sum, weight;
} Slice;

typedef struct {
    const Effects *effects;
    const GaussRule *rules[EFFECTS_MOST_GAUSS];
    size_t strides[EFFECTS_MOST_GAUSS]; /* of each variable in its set's table */
    size_t sizes[EFFECTS_MOST_GAUSS];
    Slice *tables[EFFECTS_MOST_GAUSS];
    long double first, second;
} Lattice;

static double point_cost(const Plan *plan)
{
    return plan_point_cost(plan) + POINT_OPERATIONS * (double)plan->variable_count;
}

static bool lay_out(Lattice *lattice, int level)
{
    const Effects *effects = lattice->effects;
    for (size_t s = 0; s < effects->set_count; s++)
        lattice->sizes[s] = 1;
    for (size_t v = 0; v < effects->plan->variable_count; v++) {
        lattice->rules[v] = law_rule(effects->plan->variables[v].law, level);
        uint32_t set = effects->set_of[v];
        if (set == EFFECTS_NO_SET)
            continue;
        lattice->strides[v] = lattice->sizes[set];
        lattice->sizes[set] *= (size_t)lattice->rules[v]->count;
        if ((double)lattice->sizes[set] > MOST_SLICES)
            return false;
    }
    for (size_t s = 0; s < effects->set_count; s++)
        lattice->tables[s] = arena_zeroed(effects->plan->arena, lattice->sizes[s], sizeof(Slice));
    return true;
}

static void add_point(Lattice *lattice, const size_t *slices, double weight, double value)
{
    double offset = (value - lattice->effects->mean) / lattice->effects->deviation;
    lattice->first += weight * offset;
    lattice->second += weight * offset * offset;
    for (size_t s = 0; s < lattice->effects->set_count; s++) {
        lattice->tables[s][slices[s]].sum += weight * offset;
        lattice->tables[s][slices[s]].weight += weight;
    }
}

static void fill_tables(Lattice *lattice)
{
    const Effects *effects = lattice->effects;
    const Plan *plan = effects->plan;
    Evaluator evaluator = evaluate_prepare(plan, plan->arena, BATCH);
    size_t count = plan->variable_count, digits[EFFECTS_MOST_GAUSS] = {0};
    for (bool is_done = false; !is_done && !effects->work->interrupted;) {
        double z[EFFECTS_MOST_GAUSS * BATCH], weights[BATCH];
        size_t slices[BATCH][EFFECTS_MOST_GAUSS] = {{0}};
        for (size_t lane = 0; lane < BATCH; lane++) {
            weights[lane] = !is_done;
            for (size_t v = 0; v < count; v++) {
                z[v * BATCH + lane] = lattice->rules[v]->nodes[digits[v]];
                weights[lane] *= lattice->rules[v]->weights[digits[v]];
                if (effects->set_of[v] != EFFECTS_NO_SET)
                    slices[lane][effects->set_of[v]] += lattice->strides[v] * digits[v];
            }
            size_t v = 0;
            while (v < count && ++digits[v] == (size_t)lattice->rules[v]->count)
                digits[v++] = 0;
            is_done = is_done || v == count;
        }
        evaluate_batch(&evaluator, z);
        work_spend(effects->work, BATCH * point_cost(plan));
        for (size_t lane = 0; lane < BATCH; lane++)
            add_point(lattice, slices[lane], weights[lane],
                      evaluate_lanes(&evaluator, plan->roots[0])[lane]);
    }
}

static double fraction_of(const Lattice *lattice, size_t set)
{
    long double variance = 0;
    for (size_t i = 0; i < lattice->sizes[set]; i++) {
        Slice slice = lattice->tables[set][i];
        long double offset = slice.weight > 0 ? slice.sum / slice.weight - lattice->first : 0;
        variance += slice.weight * offset * offset;
    }
    return (double)(variance / (lattice->second - lattice->first * lattice->first));
}

/* Two lattices may agree by missing the same thing, so each must also find the known variance. */
void effects_by_gauss(const Effects *effects)
{
    assert(effects->plan->variable_count <= EFFECTS_MOST_GAUSS);
    assert(effects->set_count <= effects->plan->variable_count);
    const Plan *plan = effects->plan;
    double previous[EFFECTS_MOST_GAUSS] = {0}, worst = INFINITY;
    for (int level = 0; level < LAW_RULE_LEVELS && worst > EFFECTS_TOLERANCE; level++) {
        double cost = pow(law_rule_size(level), (double)plan->variable_count) * point_cost(plan);
        ArenaMark mark = arena_mark(plan->arena);
        Lattice lattice = {.effects = effects};
        if (effects->work->spent + cost > effects->deadline || !lay_out(&lattice, level))
            return;
        fill_tables(&lattice);
        double missed = fabs((double)(lattice.second - lattice.first * lattice.first) - 1);
        worst = level ? 0 : INFINITY;
        for (size_t s = 0; s < effects->set_count; s++) {
            double fraction = fraction_of(&lattice, s);
            double error = SAFETY * fabs(fraction - previous[s]) + LEAST_ERROR * sqrt(fraction) +
                           (missed <= KNOWN_WITHIN ? 0 : missed);
            if (level)
                effects_offer(effects, s, fraction, error);
            worst = error <= worst ? worst : error;
            previous[s] = fraction;
        }
        arena_release(plan->arena, mark);
    }
}
