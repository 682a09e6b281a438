#include "stats/draw.h"

#include "base/random.h"
#include "engine/task.h"
#include "integrate/points.h"

#include <assert.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum {
    REPLICATES = 8,    /* enough for a rough error; more would each have fewer points */
    MOST_BITS = 16,    /* all values are kept for the quantiles: 8 MB */
    LEAST_IN_TAIL = 4, /* of a replicate's points; with fewer, a quantile is just its extreme */
};
#define DRAW_OPERATIONS 25 /* an estimate for one variable's random number and quantile */
#define STANDARD_ERRORS 4  /* so many that chance alone seldom passes them */
/* Deviations; ends that are known worse than this say nothing new. */
#define WORST_INTERVAL_ERROR 0.25
/* Of 1, however many samples: less than two digits of a deviation can mind. */
#define IDEAL_WITHIN 0.02 /* of 1: so little does not matter, however many samples show it */
#define PROPER_FACTOR 10  /* the deviation is at least of the right order of magnitude */

typedef struct {
    Plan plan;
    Evaluator evaluator;
    double *z;
    double cost; /* of one point */
} Drawer;

static bool prepare(Engine *engine, NodeId root, Drawer *drawer, Refusal *refusal)
{
    Plan plan;
    if (!engine_plan_again(engine, root, &plan, refusal))
        return false;
    plan_extract(&drawer->plan, &plan, plan.roots, 1);
    size_t count = drawer->plan.variable_count;
    drawer->evaluator = evaluate_prepare(&drawer->plan, plan.arena, BATCH);
    drawer->z = arena_alloc(plan.arena, count * BATCH, sizeof(double));
    drawer->cost = plan_point_cost(&drawer->plan) + DRAW_OPERATIONS * (double)count;
    return true;
}

/* A value may be undefined, far out in a tail that the engine has found not to matter. */
static const double *run(Engine *engine, Drawer *drawer)
{
    evaluate_batch(&drawer->evaluator, drawer->z);
    work_spend(engine_work(engine), BATCH * drawer->cost);
    return evaluate_lanes(&drawer->evaluator, drawer->plan.roots[0]);
}

/* ---- Intervals */

/* The mean of the two values around that place. It reorders them. */
static double quantile_of(double *values, size_t count, double p)
{
    double place = fmin(fmax(p * (double)count - 0.5, 0), (double)count - 1);
    double below = gsl_stats_select(values, 1, count, (size_t)floor(place));
    double above = gsl_stats_select(values, 1, count, (size_t)ceil(place));
    return below + (place - floor(place)) * (above - below);
}

static size_t draw_replicate(Engine *engine, Drawer *drawer, int bits, size_t replicate,
                             double *values)
{
    ArenaMark mark = arena_mark(drawer->plan.arena);
    Points points =
        points_make(&drawer->plan, bits, random_mix(engine_settings(engine)->seed) + replicate);
    size_t count = 0;
    for (size_t done = 0; done < 2UL << bits && !engine_work(engine)->interrupted; done += BATCH) {
        points_fill(&points, drawer->z, NULL);
        const double *lanes = run(engine, drawer);
        for (size_t lane = 0; lane < BATCH; lane++)
            if (isfinite(lanes[lane]))
                values[count++] = lanes[lane];
    }
    arena_release(drawer->plan.arena, mark);
    return count;
}

static bool find_interval(Engine *engine, Drawer *drawer, const Result *result, double p,
                          double ends[2], double errors[2], Refusal *refusal)
{
    const double tails[] = {(1 - p) / 2, (1 + p) / 2};
    int bits = (int)fmin(log2(ENGINE_WORK_LIMIT / (2 * REPLICATES * drawer->cost)), MOST_BITS);
    if (ldexp(2, bits) < fmax(LEAST_IN_TAIL / tails[0], BATCH))
        return engine_refuse_work(engine, refusal, INFINITY);
    double *values = arena_alloc(drawer->plan.arena, REPLICATES * (2UL << bits), sizeof(double));
    double found[2][REPLICATES];
    size_t total = 0;
    for (size_t r = 0; r < REPLICATES; r++) {
        size_t count = draw_replicate(engine, drawer, bits, r, values + total);
        if (engine_work(engine)->interrupted || count == 0)
            return engine_refuse_work(engine, refusal, INFINITY);
        for (int side = 0; side < 2; side++)
            found[side][r] = (quantile_of(values + total, count, tails[side]) - result->mean) /
                             result->deviation;
        total += count;
    }
    for (int side = 0; side < 2; side++) {
        double error =
            STANDARD_ERRORS * gsl_stats_sd(found[side], 1, REPLICATES) / sqrt(REPLICATES);
        if (!(error <= WORST_INTERVAL_ERROR))
            return engine_refuse_work(engine, refusal, error);
        ends[side] = quantile_of(values, total, tails[side]);
        errors[side] = error * result->deviation;
    }
    return true;
}

bool draw_interval(Engine *engine, NodeId root, const Result *result, double p, double ends[2],
                   double errors[2], Refusal *refusal)
{
    assert(result->deviation > 0);
    assert(p > 0 && p < 1);
    engine_begin(engine, refusal);
    Drawer drawer;
    bool is_found = prepare(engine, root, &drawer, refusal) &&
                    find_interval(engine, &drawer, result, p, ends, errors, refusal);
    engine_end(engine);
    return is_found;
}

/* ---- The distribution test */

double draw_bin_edge(int bin)
{
    assert(bin >= 0 && bin <= HISTOGRAM_BINS);
    if (bin == 0 || bin == HISTOGRAM_BINS)
        return bin ? INFINITY : -INFINITY;
    return (bin - HISTOGRAM_BINS / 2.0) * HISTOGRAM_WIDTH;
}

/* The variance of a sample variance is (m4 - m2^2) / n. */
static void judge(Check *check, const double powers[3], const Result *result)
{
    double n = check->samples, second = powers[1] / n;
    check->error_mean = powers[0] / n;
    check->error_deviation = sqrt(fmax(second - pow(check->error_mean, 2), 0) * n / (n - 1));
    check->standard_error =
        second > 0 ? sqrt(fmax(powers[2] / n - second * second, 0) / (n * second)) / 2 : 0;
    check->standard_error = fmax(check->standard_error, 1 / n); /* the mean is drawn, too */
    double allowed =
        fmax(STANDARD_ERRORS * check->standard_error + result->numerical_error, IDEAL_WITHIN);
    if (!(check->error_deviation * PROPER_FACTOR >= 1 && check->error_deviation <= PROPER_FACTOR))
        check->coverage = COVERAGE_NONE;
    else
        check->coverage =
            fabs(check->error_deviation - 1) <= allowed ? COVERAGE_IDEAL : COVERAGE_PROPER;
}

static bool run_check(Engine *engine, Drawer *drawer, const Result *result, double samples,
                      Check *check, Refusal *refusal)
{
    if (samples * drawer->cost > DRAW_MAX_OPERATIONS)
        return engine_refuse_work(engine, refusal, INFINITY);
    engine_work(engine)->limit = fmax(engine_work(engine)->limit, samples * drawer->cost);
    uint64_t random = random_mix(engine_settings(engine)->seed);
    double powers[3] = {0};
    *check = (Check){0};
    for (size_t left = (size_t)samples; left > 0 && !engine_work(engine)->interrupted;) {
        for (size_t i = 0; i < drawer->plan.variable_count * BATCH; i++)
            drawer->z[i] =
                law_quantile(drawer->plan.variables[i / BATCH].law, random_uniform(&random));
        const double *lanes = run(engine, drawer);
        for (size_t lane = 0; lane < BATCH && left > 0; lane++, left--) {
            double error = (lanes[lane] - result->mean) / result->deviation;
            if (!isfinite(error))
                continue;
            double bin = floor(error / HISTOGRAM_WIDTH) + HISTOGRAM_BINS / 2.0;
            check->counts[(int)fmin(fmax(bin, 0), HISTOGRAM_BINS - 1)]++;
            check->samples++;
            powers[0] += error;
            powers[1] += error * error;
            powers[2] += error * error * error * error;
        }
    }
    if (engine_work(engine)->interrupted || check->samples < 2)
        return engine_refuse_work(engine, refusal, INFINITY);
    judge(check, powers, result);
    return true;
}

bool draw_check(Engine *engine, NodeId root, const Result *result, double samples, Check *check,
                Refusal *refusal)
{
    assert(result->deviation > 0);
    assert(samples >= DRAW_LEAST_SAMPLES);
    engine_begin(engine, refusal);
    Drawer drawer;
    bool is_done = prepare(engine, root, &drawer, refusal) &&
                   run_check(engine, &drawer, result, samples, check, refusal);
    engine_end(engine);
    return is_done;
}
