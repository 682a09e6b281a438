/* Owen's estimator (2013), which keeps its relative accuracy for small effects. With three
 * independent points x, y and w, and a:b for the set's variables from a and the rest from b,
 *
 *     Var(E[f | set]) = E[(f(x) - f(w:x)) (f(x:y) - f(y))].
 *
 * The same product for f's linear part, whose mean is known, is the control variate. */
#include "stats/effects.h"

#include "base/random.h"
#include "integrate/points.h"

#include <math.h>
#include <string.h>

enum { X, Y, W, COPIES };
enum {
    REPLICATES = 8, /* enough for a rough error; more would each have fewer points */
    MOST_BITS = 16, /* a million points in all; a cheap part stops there, with work to spare */
    SURE_BITS = 10, /* from so many points on, a small spread is not luck */
};
#define DRAW_OPERATIONS 25 /* an estimate for one variable's point and quantile */
#define STANDARD_ERRORS 4  /* generous, as so few replicates give only a rough one */
#define GOOD_ENOUGH 1e-6   /* of the variance: a thousandth of the last digit that a budget shows */
#define ROUNDING 1e-12 /* the least error claimed, as replicates of a linear part agree exactly */
/* A secant reaches a third of the way to the ends: wide enough to stand for the slope where the
 * inputs mostly lie, and clear of trouble at the ends. */
#define SECANT_PARTS 3

typedef struct {
    const Effects *effects;
    Evaluator evaluator;
    Plan tripled; /* COPIES variables for each of the part's, for drawing */
    double *drawn, *z[2];
    double *slopes, *known; /* of each variable, and the linear variance of each set */
    size_t *first, *next;   /* the variables of each set as a list, counted from 1 */
} TripleSampler;

static double *lanes_of(double *z, size_t variable)
{
    return z + variable * BATCH;
}

static void take(TripleSampler *sampler, double *z, size_t variable, size_t copy)
{
    memcpy(lanes_of(z, variable), lanes_of(sampler->drawn, COPIES * variable + copy),
           BATCH * sizeof(double));
}

static void take_set(TripleSampler *sampler, double *z, size_t set, size_t copy)
{
    for (size_t v = sampler->first[set]; v; v = sampler->next[v - 1])
        take(sampler, z, v - 1, copy);
}

/* In deviations of the part. */
static void run(TripleSampler *sampler, const double *z, double values[BATCH])
{
    const Effects *effects = sampler->effects;
    evaluate_batch(&sampler->evaluator, z);
    work_spend(effects->work, BATCH * plan_point_cost(effects->plan));
    const double *lanes = evaluate_lanes(&sampler->evaluator, effects->plan->roots[0]);
    for (size_t lane = 0; lane < BATCH; lane++)
        values[lane] = (lanes[lane] - effects->mean) / effects->deviation;
}

/* Secants through the centre; one that claims more than the whole variance is of no use. */
static void find_slopes(TripleSampler *sampler)
{
    const Effects *effects = sampler->effects;
    for (size_t v = 0; v < effects->plan->variable_count; v++) {
        const Law *law = effects->plan->variables[v].law;
        uint32_t set = effects->set_of[v];
        if (set == EFFECTS_NO_SET)
            continue;
        double *z = lanes_of(sampler->z[X], v), step = fmin(-law->low, law->high) / SECANT_PARTS;
        double values[BATCH];
        z[0] = step, z[1] = -step;
        run(sampler, sampler->z[X], values);
        z[0] = z[1] = 0;
        double slope = (values[0] - values[1]) / (2 * step);
        sampler->slopes[v] = fabs(slope) * law->deviation < 1 + GOOD_ENOUGH ? slope : 0;
        sampler->known[set] += pow(sampler->slopes[v] * law->deviation, 2);
        sampler->next[v] = sampler->first[set];
        sampler->first[set] = v + 1;
    }
}

static TripleSampler make_sampler(const Effects *effects)
{
    Plan *plan = effects->plan;
    Arena *arena = plan->arena;
    size_t count = plan->variable_count;
    TripleSampler sampler = {.effects = effects,
                             .evaluator = evaluate_prepare(plan, arena, BATCH),
                             .tripled = {.arena = arena, .variable_count = COPIES * count},
                             .drawn = arena_alloc(arena, COPIES * count * BATCH, sizeof(double)),
                             .slopes = arena_zeroed(arena, count, sizeof(double)),
                             .known = arena_zeroed(arena, effects->set_count, sizeof(double)),
                             .first = arena_zeroed(arena, effects->set_count, sizeof(size_t)),
                             .next = arena_zeroed(arena, count, sizeof(size_t))};
    sampler.tripled.variables = arena_alloc(arena, COPIES * count, sizeof(Variable));
    for (size_t v = 0; v < COPIES * count; v++)
        sampler.tripled.variables[v] = plan->variables[v / COPIES];
    for (size_t copy = X; copy <= Y; copy++)
        sampler.z[copy] = arena_zeroed(arena, count * BATCH, sizeof(double));
    find_slopes(&sampler);
    return sampler;
}

static double linear_product(TripleSampler *sampler, size_t set, size_t lane)
{
    double first = 0, second = 0;
    for (size_t v = sampler->first[set]; v; v = sampler->next[v - 1]) {
        double *z = lanes_of(sampler->drawn, COPIES * (v - 1));
        first += sampler->slopes[v - 1] * (z[lane] - lanes_of(z, W)[lane]);
        second += sampler->slopes[v - 1] * (z[lane] - lanes_of(z, Y)[lane]);
    }
    return first * second;
}

static void add_batch(TripleSampler *sampler, Points *points, double *sums)
{
    const Effects *effects = sampler->effects;
    size_t count = effects->plan->variable_count;
    points_fill(points, sampler->drawn, NULL);
    work_spend(effects->work, (double)(count * BATCH * COPIES) * DRAW_OPERATIONS);
    double plain[2][BATCH], mixed[2][BATCH];
    for (size_t copy = X; copy <= Y; copy++) {
        for (size_t v = 0; v < count; v++)
            take(sampler, sampler->z[copy], v, copy);
        run(sampler, sampler->z[copy], plain[copy]);
    }
    for (size_t set = 0; set < effects->set_count; set++) {
        for (size_t copy = X; copy <= Y; copy++) {
            take_set(sampler, sampler->z[copy], set, copy == X ? W : X);
            run(sampler, sampler->z[copy], mixed[copy]);
            take_set(sampler, sampler->z[copy], set, copy);
        }
        for (size_t lane = 0; lane < BATCH; lane++) {
            double product = (plain[X][lane] - mixed[X][lane]) * (mixed[Y][lane] - plain[Y][lane]);
            if (isfinite(product)) /* else far out in a tail that the engine, too, cuts off */
                sums[set] += product - linear_product(sampler, set, lane);
        }
    }
}

/* Returns the largest error. */
static double conclude(const TripleSampler *sampler, const double *sums, double points,
                       bool is_last)
{
    const Effects *effects = sampler->effects;
    double worst = 0;
    for (size_t set = 0; set < effects->set_count; set++) {
        double mean = 0, squares = 0;
        for (size_t r = 0; r < REPLICATES; r++)
            mean += sums[r * effects->set_count + set] / points / REPLICATES;
        for (size_t r = 0; r < REPLICATES; r++)
            squares += pow(sums[r * effects->set_count + set] / points - mean, 2);
        double error = STANDARD_ERRORS * sqrt(squares / (REPLICATES * (REPLICATES - 1))) + ROUNDING;
        if (is_last)
            effects_offer(effects, set, sampler->known[set] + mean, error);
        worst = fmax(worst, error);
    }
    return worst;
}

void effects_by_sampling(const Effects *effects)
{
    const Plan *plan = effects->plan;
    double round = (double)(REPLICATES * BATCH) *
                   (2 * (double)(effects->set_count + 1) * plan_point_cost(plan) +
                    (double)(COPIES * plan->variable_count) * DRAW_OPERATIONS);
    double affordable = (effects->deadline - effects->work->spent) / round;
    if (affordable < 1)
        return;
    TripleSampler sampler = make_sampler(effects);
    Points points[REPLICATES];
    for (size_t r = 0; r < REPLICATES; r++)
        points[r] = points_make(&sampler.tripled, MOST_BITS, random_mix(effects->seed) + r);
    double *sums = arena_zeroed(plan->arena, REPLICATES * effects->set_count, sizeof(double));
    size_t done = 0;
    for (size_t batches = 1;
         (double)batches <= affordable && batches * BATCH / 2 <= 1U << MOST_BITS; batches *= 2) {
        for (; done < batches && !effects->work->interrupted; done++)
            for (size_t r = 0; r < REPLICATES; r++)
                add_batch(&sampler, &points[r], sums + r * effects->set_count);
        if (done * BATCH >= 1U << SURE_BITS &&
            conclude(&sampler, sums, (double)(done * BATCH), false) < GOOD_ENOUGH)
            break;
    }
    conclude(&sampler, sums, (double)(done * BATCH), true);
}
