/* A product of the laws' own Gauss rules, for a smooth function of a few variables. Each variable's
 * rule grows for as long as growing it changes the result. */
#include "integrate/integrate.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#define FIRST_LEVEL 1         /* 4 points; with 3, the variance of a cubic is already wrong */
#define LARGEST_FIRST_LEVEL 5 /* 16 points; beyond that, only the variables that need it grow */
#define LOW_LEVEL 2           /* 6 points, which are exact to degree 11 */
#define CHEAP_OPERATIONS 1e7  /* for the first round: about 10 ms */
/* Times the change to the next rule, which is only a third or a half larger and so shares some of
 * the error. More costs further rounds. */
#define SAFETY 3
/* Rules that fall short converge slowly, so each change understates the rest. */
#define SLOW_SAFETY 6
#define POINT_OPERATIONS 6 /* an estimate for weighing and summing one value */
#define RULE_GROWTH 1.5    /* the most by which a level's points exceed those of the one before */
/* A variable whose change is this many times under the largest waits: to grow it would multiply the
 * cost, and hardly lower the error. */
#define LAGGING 100

typedef struct {
    Plan *plan;
    Work *work;
    Evaluator evaluator;
    Estimate *estimates; /* for each root, as are these: */
    Moments *base, *finer, *best;
    int levels[INTEGRATE_MOST_GAUSS];
} Product;

static double point_cost(const Product *product)
{
    return product->evaluator.circuit.cost + POINT_OPERATIONS * (double)product->plan->root_count +
           (double)product->plan->variable_count;
}

static double cost_of(const Product *product)
{
    double points = 1;
    for (size_t v = 0; v < product->plan->variable_count; v++)
        points *= law_rule_size(product->levels[v]);
    return points * point_cost(product);
}

static void apply_rule(Product *product, Moments *sums)
{
    const Plan *plan = product->plan;
    size_t count = plan->variable_count;
    const GaussRule *rules[INTEGRATE_MOST_GAUSS];
    int digits[INTEGRATE_MOST_GAUSS] = {0};
    for (size_t v = 0; v < count; v++)
        rules[v] = law_rule(plan->variables[v].law, product->levels[v]);
    memset(sums, 0, plan->root_count * sizeof *sums);
    double z[INTEGRATE_MOST_GAUSS * BATCH], weights[BATCH];
    for (bool is_done = false; !is_done && !product->work->interrupted;) {
        for (size_t lane = 0; lane < BATCH; lane++) {
            weights[lane] = !is_done;
            for (size_t v = 0; v < count; v++) {
                z[v * BATCH + lane] = rules[v]->nodes[digits[v]];
                weights[lane] *= rules[v]->weights[digits[v]];
            }
            size_t v = 0;
            while (v < count && ++digits[v] == rules[v]->count)
                digits[v++] = 0;
            is_done = is_done || v == count;
        }
        evaluate_batch(&product->evaluator, z);
        work_spend(product->work, BATCH * point_cost(product));
        for (size_t r = 0; r < plan->root_count; r++) {
            const double *values = evaluate_lanes(&product->evaluator, plan->roots[r]);
            Moments sum = sums[r];
            for (size_t lane = 0; lane < BATCH; lane++) {
                long double offset = values[lane] - product->estimates[r].centre;
                sum.first += weights[lane] * offset;
                sum.second += weights[lane] * offset * offset;
            }
            sums[r] = sum;
        }
    }
}

/* Tries each variable's next rule. Their changes add up to the correction, and to its error.
 * Returns the root with the worst error, and `changes` are those of that root. */
static const Estimate *improve(Product *product, double *changes)
{
    size_t count = product->plan->variable_count, roots = product->plan->root_count, worst = 0;
    const Moments *base = product->base;
    Moments *best = product->best;
    apply_rule(product, product->base);
    memcpy(best, base, roots * sizeof *best);
    for (size_t v = 0; v < count; v++) {
        Moments *finer = product->finer + v * roots;
        product->levels[v]++;
        apply_rule(product, finer);
        product->levels[v]--;
        for (size_t r = 0; r < roots; r++) {
            best[r].first += finer[r].first - base[r].first;
            best[r].second += finer[r].second - base[r].second;
            best[r].first_error += finer[r].first_error =
                SAFETY * fabsl(finer[r].first - base[r].first);
            best[r].second_error += finer[r].second_error =
                SAFETY * fabsl(finer[r].second - base[r].second);
        }
    }
    for (size_t r = 0; r < roots; r++) {
        integrate_finish(best[r], &product->estimates[r]);
        worst = product->estimates[r].error > product->estimates[worst].error ? r : worst;
    }
    for (size_t v = 0; v < count; v++)
        changes[v] = integrate_error(product->finer[v * roots + worst], 0);
    return &product->estimates[worst];
}

void integrate_by_gauss(Plan *plan, const Integration *integration, Estimate *estimates)
{
    assert(plan->variable_count <= INTEGRATE_MOST_GAUSS);
    size_t count = plan->variable_count, roots = plan->root_count;
    Moments *room = arena_alloc(plan->arena, (count + 2) * roots, sizeof(Moments));
    Product product = {plan,
                       integration->work,
                       evaluate_prepare(plan, plan->arena, BATCH),
                       estimates,
                       .base = room,
                       .best = room + roots,
                       .finer = room + 2 * roots};
    double round = 1 + RULE_GROWTH * (double)count;
    /* A small rule stays near the centre, so start as large as is cheap. */
    for (int level = LARGEST_FIRST_LEVEL; level >= FIRST_LEVEL; level--) {
        for (size_t v = 0; v < count; v++)
            product.levels[v] = level;
        if (round * cost_of(&product) <= CHEAP_OPERATIONS)
            break;
    }
    while (integration->work->spent + round * cost_of(&product) <= integration->deadline) {
        double changes[INTEGRATE_MOST_GAUSS] = {0}, largest = 0;
        const Estimate *estimate = improve(&product, changes);
        if (!(estimate->error > integration->tolerance) || integration->work->interrupted) {
            bool is_low = true;
            for (size_t v = 0; v < count; v++)
                is_low = is_low && product.levels[v] <= LOW_LEVEL;
            for (size_t r = 0; r < roots; r++)
                estimates[r].is_low_degree = is_low;
            return;
        }
        for (size_t v = 0; v < count; v++)
            largest = fmax(largest, changes[v]);
        double enough =
            fmax(integration->tolerance * estimate->deviation / (double)count, largest / LAGGING);
        bool has_grown = false;
        for (size_t v = 0; v < count; v++) {
            bool grows = changes[v] >= enough && product.levels[v] + 2 < LAW_RULE_LEVELS;
            product.levels[v] += grows;
            has_grown = has_grown || grows;
        }
        if (!has_grown)
            break;
    }
    for (size_t r = 0; r < roots; r++)
        estimates[r].error *= SLOW_SAFETY;
}
