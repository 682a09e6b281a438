/* A product of the laws' own Gauss rules, for a smooth function of a few variables. Each variable's
 * rule grows for as long as growing it changes the result. */
#include "integrate/integrate.h"

#include <assert.h>
#include <math.h>

#define FIRST_LEVEL 1         /* 4 points; with 3, the variance of a cubic is already wrong */
#define LARGEST_FIRST_LEVEL 5 /* 16 points; beyond that, only the variables that need it grow */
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
    double centre;
    int levels[INTEGRATE_MOST_GAUSS];
} Product;

static double cost_of(const Product *product)
{
    double points = 1;
    for (size_t v = 0; v < product->plan->variable_count; v++)
        points *= law_rule_size(product->levels[v]);
    return points * (product->evaluator.circuit.cost + POINT_OPERATIONS +
                     (double)product->plan->variable_count);
}

static Moments apply_rule(Product *product)
{
    const Plan *plan = product->plan;
    size_t count = plan->variable_count;
    const GaussRule *rules[INTEGRATE_MOST_GAUSS];
    int digits[INTEGRATE_MOST_GAUSS] = {0};
    for (size_t v = 0; v < count; v++)
        rules[v] = law_rule(plan->variables[v].law, product->levels[v]);
    Moments sum = {0};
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
        work_spend(product->work,
                   BATCH * (product->evaluator.circuit.cost + POINT_OPERATIONS + (double)count));
        const double *values = evaluate_lanes(&product->evaluator, plan->roots[0]);
        for (size_t lane = 0; lane < BATCH; lane++) {
            long double offset = values[lane] - product->centre;
            sum.first += weights[lane] * offset;
            sum.second += weights[lane] * offset * offset;
        }
    }
    return sum;
}

/* Tries each variable's next rule. Their changes add up to the correction, and to its error. */
static Moments improve(Product *product, Moments base, double *changes)
{
    Moments best = base;
    for (size_t v = 0; v < product->plan->variable_count; v++) {
        product->levels[v]++;
        Moments finer = apply_rule(product);
        product->levels[v]--;
        best.first += finer.first - base.first;
        best.second += finer.second - base.second;
        best.first_error += finer.first_error = SAFETY * fabsl(finer.first - base.first);
        best.second_error += finer.second_error = SAFETY * fabsl(finer.second - base.second);
        changes[v] = integrate_error(finer, 0);
    }
    return best;
}

void integrate_by_gauss(Plan *plan, const Integration *integration, Estimate *estimate)
{
    assert(plan->root_count == 1 && plan->variable_count <= INTEGRATE_MOST_GAUSS);
    size_t count = plan->variable_count;
    Product product = {
        plan, integration->work, evaluate_prepare(plan, plan->arena, BATCH), estimate->centre, {0}};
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
        integrate_finish(improve(&product, apply_rule(&product), changes), estimate);
        if (!(estimate->error > integration->tolerance) || integration->work->interrupted)
            return;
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
    estimate->error *= SLOW_SAFETY;
}
