#include "stats/draw.h"

#include "base/random.h"
#include "engine/task.h"

#include <assert.h>
#include <math.h>

#define DRAW_OPERATIONS 25 /* an estimate for one variable's random number and quantile */
#define STANDARD_ERRORS 4  /* so many that chance alone seldom passes them */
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
