/* One grid gives every set's conditional means at once. It grows until they stand still. */
#include "stats/effects.h"

#include <math.h>

#define POINT_OPERATIONS 6
#define SAFETY 3
#define LEAST_ERROR 1e-14
#define MOST_CELLS 1e6 /* of one set's table */

/* The weighted sum of the values, and the weight, at one node of a set's own grid. */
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
    return plan->cost + POINT_OPERATIONS * (double)plan->variable_count;
}

static bool lay_out(Lattice *grid, int level)
{
    const Effects *effects = grid->effects;
    for (size_t s = 0; s < effects->set_count; s++)
        grid->sizes[s] = 1;
    for (size_t v = 0; v < effects->plan->variable_count; v++) {
        grid->rules[v] = law_rule(effects->plan->variables[v].law, level);
        uint32_t set = effects->set_of[v];
        if (set == EFFECTS_NO_SET)
            continue;
        grid->strides[v] = grid->sizes[set];
        grid->sizes[set] *= (size_t)grid->rules[v]->count;
        if ((double)grid->sizes[set] > MOST_CELLS)
            return false;
    }
    for (size_t s = 0; s < effects->set_count; s++)
        grid->tables[s] = arena_zeroed(effects->plan->arena, grid->sizes[s], sizeof(Slice));
    return true;
}

static void add_point(Lattice *grid, const size_t *cells, double weight, double value)
{
    double offset = (value - grid->effects->mean) / grid->effects->deviation;
    grid->first += weight * offset;
    grid->second += weight * offset * offset;
    for (size_t s = 0; s < grid->effects->set_count; s++) {
        grid->tables[s][cells[s]].sum += weight * offset;
        grid->tables[s][cells[s]].weight += weight;
    }
}

static void fill_tables(Lattice *grid)
{
    const Effects *effects = grid->effects;
    const Plan *plan = effects->plan;
    Evaluator evaluator = evaluate_prepare(plan, plan->arena, BATCH);
    size_t count = plan->variable_count, digits[EFFECTS_MOST_GAUSS] = {0};
    for (bool is_done = false; !is_done && !effects->work->interrupted;) {
        double z[EFFECTS_MOST_GAUSS * BATCH], weights[BATCH];
        size_t cells[BATCH][EFFECTS_MOST_GAUSS] = {{0}};
        for (size_t lane = 0; lane < BATCH; lane++) {
            weights[lane] = !is_done;
            for (size_t v = 0; v < count; v++) {
                z[v * BATCH + lane] = grid->rules[v]->nodes[digits[v]];
                weights[lane] *= grid->rules[v]->weights[digits[v]];
                if (effects->set_of[v] != EFFECTS_NO_SET)
                    cells[lane][effects->set_of[v]] += grid->strides[v] * digits[v];
            }
            size_t v = 0;
            while (v < count && ++digits[v] == (size_t)grid->rules[v]->count)
                digits[v++] = 0;
            is_done = is_done || v == count;
        }
        evaluate_batch(&evaluator, z);
        work_spend(effects->work, BATCH * point_cost(plan));
        for (size_t lane = 0; lane < BATCH; lane++)
            add_point(grid, cells[lane], weights[lane],
                      evaluate_lanes(&evaluator, plan->roots[0])[lane]);
    }
}

static double fraction_of(const Lattice *grid, size_t set)
{
    long double variance = 0;
    for (size_t i = 0; i < grid->sizes[set]; i++) {
        Slice cell = grid->tables[set][i];
        long double offset = cell.weight > 0 ? cell.sum / cell.weight - grid->first : 0;
        variance += cell.weight * offset * offset;
    }
    return (double)(variance / (grid->second - grid->first * grid->first));
}

/* Two grids may agree by missing the same thing, so each must also find the known variance. */
void effects_by_gauss(const Effects *effects)
{
    const double known_within = 1e-4;
    const Plan *plan = effects->plan;
    double previous[EFFECTS_MOST_GAUSS] = {0}, worst = INFINITY;
    for (int level = 0; level < LAW_RULE_LEVELS && worst > EFFECTS_TOLERANCE; level++) {
        double cost = pow(law_rule_size(level), (double)plan->variable_count) * point_cost(plan);
        ArenaMark mark = arena_mark(plan->arena);
        Lattice grid = {.effects = effects};
        if (effects->work->spent + cost > effects->deadline || !lay_out(&grid, level))
            return;
        fill_tables(&grid);
        double missed = fabs((double)(grid.second - grid.first * grid.first) - 1);
        worst = level ? 0 : INFINITY;
        for (size_t s = 0; s < effects->set_count; s++) {
            double fraction = fraction_of(&grid, s);
            double error = SAFETY * fabs(fraction - previous[s]) + LEAST_ERROR * sqrt(fraction) +
                           (missed <= known_within ? 0 : missed);
            if (level)
                effects_offer(effects, s, fraction, error);
            worst = error <= worst ? worst : error;
            previous[s] = fraction;
        }
        arena_release(plan->arena, mark);
    }
}
