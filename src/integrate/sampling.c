/* Quasi-random sampling. Independent scramblings give the error, and each keeps its own sums, so
 * the result does not depend on how many threads share them.
 *
 * With L and Q for the series' terms of first and second order, whose expectations are known, the
 * mean is also estimated from f - L - Q, and the variance from f^2 - L^2. That is far sharper where
 * the series nearly converges; the plain estimate is kept where it is not. */
#include "integrate/integrate.h"

#include "base/random.h"
#include "base/thread.h"
#include "integrate/points.h"
#include "integrate/tangent.h"
#include "plan/jet.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <string.h>

enum {
    /* Their spread gives the error, to about a fifth. More would leave each with fewer points, and
     * quasi-random points gain most in long runs. */
    REPLICATES = 16,
    /* The first round has 2^7 points, or 1/2^7 of the affordable ones if that is more. Fewer could
     * all miss a rare event; more are wasted on an easy integral. */
    FIRST_BITS = 7,
    LEAST_BITS = 3, /* one batch */
};
/* In the stated error; the manual allows the true one five times that. */
#define STANDARD_ERRORS 2
/* The factor on a tail's estimated index. Lower overstates the error of light tails; nearer to 1, a
 * lucky estimate hides a heavy one. */
#define INDEX_DOUBT 0.8
#define LEAST_EXCESS 0.2 /* of that index over 1, where the unseen rest would be infinite */
/* Where each point takes a whole fit, three digits will do after about a twentieth of a second. */
#define FIT_OPERATIONS 5e7
#define FIT_ERROR 1e-3
#define ARRAY_LENIENCE 10 /* at most, as the worst of many elements decides */
/* Estimates for drawing one variable, and for tallying one root, at one point. */
#define DRAW_OPERATIONS 7
#define TALLY_OPERATIONS 3
#define CONTROL_SHARE 0.5 /* of the work, at most, for the expectations of L and Q */
#define OVERRUN 1.3       /* points come in powers of two, so the last round may pass the limit */
/* Operations: the first round of a large fit may pass the limit so far. */
#define LONGEST_ROUND 1e10
#define SLICE_OPERATIONS 4e7 /* between looks at the watcher */
#define THREAD_BYTES 4e8     /* for all threads' values */
#define MOST_STRAYS 4        /* points that fell exactly on a cancelled pole */

/* Sums for one root, divided by its spread; the plain estimate is 0, the controlled 1. */
typedef struct {
    double first[2], second[2];
    double largest[2], first_largest[2]; /* term of `second`: so far, and in the first round */
    uint32_t undefined, overflowed;
} Tally;

typedef struct {
    Points points;
    Tally *tallies;
} Replicate;

typedef struct {
    Plan *plan;
    const Estimate *hints;
    const Derivatives *derivatives;
    Tangent tangent; /* stands in for the jet where there is none, or it is too dear */
    long double *variances;
    double *means;
    Replicate replicates[REPLICATES];
    double batch_cost, first_points;
    int jobs;
    uint32_t batches; /* for each replicate in the present slice */
    bool is_symmetric;
} Sampler;

typedef struct {
    Sampler *sampler;
    int index;
    Evaluator evaluator;
    Jet jet;
    double *z, *controls;
    pthread_t handle;
} Thread;

static double spread_of(const Estimate *hint)
{
    return isnormal(hint->deviation) ? hint->deviation : 1;
}

/* Each point goes together with its mirror image. `linear` and `quadratic` have BATCH lanes. */
static void tally_batch(Tally *tally, const Estimate *hint, const double *values,
                        const double *linear, const double *quadratic, const double *weights)
{
    double scale = 1 / spread_of(hint);
    Tally sums = *tally;
    for (int lane = 0, mirror = JET_LANES; lane < JET_LANES; lane++, mirror++) {
        double f = (values[lane] - hint->centre) * scale,
               g = (values[mirror] - hint->centre) * scale;
        double l = linear[lane] * scale, m = linear[mirror] * scale, square = f * f + g * g;
        if (!isfinite(square)) {
            ++*(isnan(square) ? &sums.undefined : &sums.overflowed);
            continue;
        }
        const double first[] = {f + g,
                                f + g - (l + m) - (quadratic[lane] + quadratic[mirror]) * scale};
        const double second[] = {square, square - (l * l + m * m)};
        for (int k = 0; k < 2; k++) {
            double term = weights[lane] * second[k];
            sums.first[k] += weights[lane] * first[k];
            sums.second[k] += term;
            sums.largest[k] = fabs(term) > sums.largest[k] ? fabs(term) : sums.largest[k];
        }
    }
    *tally = sums;
}

/* Fills the thread's controls: for each root, BATCH lanes of L and then of Q. */
static void find_controls(Thread *thread)
{
    const Sampler *sampler = thread->sampler;
    const Plan *plan = sampler->plan;
    if (sampler->tangent.gradients)
        tangent_run(&sampler->tangent, thread->z, thread->controls);
    for (size_t half = 0; sampler->derivatives && half < BATCH; half += JET_LANES) {
        double sign = half && sampler->is_symmetric ? -1 : 1;
        if (sign > 0)
            jet_run(&thread->jet, thread->z + half, BATCH);
        for (size_t r = 0; r < plan->root_count; r++) {
            const double *linear = evaluate_lanes(&thread->jet.linear, plan->roots[r]);
            const double *quadratic = evaluate_lanes(&thread->jet.quadratic, plan->roots[r]);
            double *controls = thread->controls + r * 2 * BATCH + half;
            for (size_t lane = 0; lane < JET_LANES; lane++) {
                controls[lane] = sign * linear[lane];
                controls[BATCH + lane] = quadratic[lane];
            }
        }
    }
}

static void run_batch(Thread *thread, Replicate *replicate)
{
    const Plan *plan = thread->sampler->plan;
    double weights[JET_LANES];
    points_fill(&replicate->points, thread->z, weights);
    evaluate_batch(&thread->evaluator, thread->z);
    find_controls(thread);
    for (size_t r = 0; r < plan->root_count; r++) {
        const double *controls = thread->controls + r * 2 * BATCH;
        tally_batch(&replicate->tallies[r], &thread->sampler->hints[r],
                    evaluate_lanes(&thread->evaluator, plan->roots[r]), controls, controls + BATCH,
                    weights);
    }
}

static void *run_thread(void *context)
{
    Thread *thread = context;
    Sampler *sampler = thread->sampler;
    for (int r = thread->index; r < REPLICATES; r += sampler->jobs) {
        Replicate replicate = sampler->replicates[r];
        for (uint32_t batch = 0; batch < sampler->batches; batch++)
            run_batch(thread, &replicate);
        sampler->replicates[r] = replicate;
    }
    return NULL;
}

/* A thread that cannot be started leaves its share to this one. */
static void run_batches(Sampler *sampler, Thread *threads, uint32_t batches, Work *work)
{
    double slice_cost = REPLICATES * sampler->batch_cost;
    while (batches > 0 && !work->interrupted) {
        sampler->batches = (uint32_t)fmin(batches, ceil(SLICE_OPERATIONS / slice_cost));
        bool is_started[REPLICATES] = {false};
        for (int j = 1; j < sampler->jobs && sampler->batches * slice_cost > SLICE_OPERATIONS / 100;
             j++)
            is_started[j] = thread_start(&threads[j].handle, run_thread, &threads[j]);
        for (int j = 0; j < sampler->jobs; j++) {
            if (is_started[j])
                pthread_join(threads[j].handle, NULL);
            else
                run_thread(&threads[j]);
        }
        work_spend(work, sampler->batches * slice_cost);
        batches -= sampler->batches;
    }
}

/* What a heavy tail holds beyond the points drawn, which the replicates' spread does not show. With
 * index a, the largest term grows as the number of points to the power 1/a, and the rest of the
 * tail is about that term over a - 1. The index is lowered for the scatter of its estimate. */
static double unseen_tail(const Sampler *sampler, size_t root, int kind, double points)
{
    double now[REPLICATES], before[REPLICATES];
    for (int r = 0; r < REPLICATES; r++) {
        now[r] = sampler->replicates[r].tallies[root].largest[kind];
        before[r] = sampler->replicates[r].tallies[root].first_largest[kind];
    }
    gsl_sort(now, 1, REPLICATES);
    gsl_sort(before, 1, REPLICATES);
    double median = now[REPLICATES / 2], growth = 0;
    if (points > 2 * sampler->first_points && before[REPLICATES / 2] > 0)
        growth = log(median / before[REPLICATES / 2]) / log(points / sampler->first_points);
    double rest =
        growth > 0 ? median * pow(REPLICATES, growth) / fmax(INDEX_DOUBT / growth - 1, LEAST_EXCESS)
                   : 0;
    return fmax(now[REPLICATES - 1] / 2, rest) / points / REPLICATES;
}

static void keep_first_largest(Sampler *sampler, double points)
{
    sampler->first_points = points;
    for (int r = 0; r < REPLICATES; r++)
        for (Tally *tally = sampler->replicates[r].tallies;
             tally < sampler->replicates[r].tallies + sampler->plan->root_count; tally++)
            memcpy(tally->first_largest, tally->largest, sizeof tally->largest);
}

static Moments moments_of(const Sampler *sampler, size_t root, int kind, double points)
{
    long double spread = spread_of(&sampler->hints[root]);
    double first = 0, second = 0, first_spread = 0, second_spread = 0;
    for (int r = 0; r < REPLICATES; r++) {
        const Tally *tally = &sampler->replicates[r].tallies[root];
        first += tally->first[kind] / points / REPLICATES;
        second += tally->second[kind] / points / REPLICATES;
    }
    for (int r = 0; r < REPLICATES; r++) {
        const Tally *tally = &sampler->replicates[r].tallies[root];
        first_spread += pow(tally->first[kind] / points - first, 2);
        second_spread += pow(tally->second[kind] / points - second, 2);
    }
    double scale = STANDARD_ERRORS / sqrt(REPLICATES * (REPLICATES - 1));
    return (Moments){
        spread * first + (kind ? sampler->means[root] : 0),
        spread * spread * second + (kind ? sampler->variances[root] : 0),
        spread * scale * sqrt(first_spread),
        spread * spread *
            fmax(scale * sqrt(second_spread), unseen_tail(sampler, root, kind, points)),
        0,
        0};
}

static Estimate estimate_of(const Sampler *sampler, size_t root, double points, bool is_rough)
{
    Estimate estimate = sampler->hints[root];
    Moments best = moments_of(sampler, root, 0, points),
            controlled = moments_of(sampler, root, 1, points);
    if (controlled.first_error < best.first_error) {
        best.first = controlled.first;
        best.first_error = controlled.first_error;
    }
    if (controlled.second_error < best.second_error) {
        best.second = controlled.second;
        best.second_error = controlled.second_error;
    }
    uint32_t undefined = 0, overflowed = 0;
    for (int r = 0; r < REPLICATES; r++) {
        undefined += sampler->replicates[r].tallies[root].undefined;
        overflowed += sampler->replicates[r].tallies[root].overflowed;
    }
    if (undefined + overflowed > (is_rough ? MOST_STRAYS : 0))
        best = undefined > overflowed
                   ? (Moments){.first = NAN, .second = NAN, .first_error = NAN, .second_error = NAN}
                   : (Moments){.second = INFINITY};
    integrate_finish(best, &estimate);
    /* Points that are all alike do not show that no rare region differs. */
    if (estimate.may_hide && estimate.deviation == 0)
        estimate.error = INFINITY;
    return estimate;
}

static void choose_controls(Sampler *sampler, const Integration *integration)
{
    Plan *plan = sampler->plan;
    double count = (double)plan->variable_count,
           allowed = CONTROL_SHARE * (integration->deadline - integration->work->spent);
    sampler->variances = arena_zeroed(plan->arena, plan->root_count, sizeof(long double));
    sampler->means = arena_zeroed(plan->arena, plan->root_count, sizeof(double));
    sampler->is_symmetric = true;
    for (size_t v = 0; v < plan->variable_count; v++)
        sampler->is_symmetric =
            sampler->is_symmetric && plan->variables[v].law->family->is_symmetric;
    Circuit circuit = circuit_make(plan, plan->arena);
    sampler->batch_cost = BATCH * (circuit.cost + DRAW_OPERATIONS * count +
                                   TALLY_OPERATIONS * (double)plan->root_count);
    if (count * (2 * circuit.jet_cost + (double)plan->root_count) <= allowed)
        sampler->derivatives = jet_derivatives(plan);
    if (sampler->derivatives) {
        ArenaMark mark = arena_mark(plan->arena);
        Jet jet = jet_make(plan, sampler->derivatives, plan->arena);
        jet_expect(&jet, integration->work, sampler->variances, sampler->means);
        arena_release(plan->arena, mark);
        sampler->batch_cost += 2 * circuit.jet_cost * (sampler->is_symmetric ? JET_LANES : BATCH);
    } else if (plan->root_count == 1 || plan->has_systems) {
        sampler->tangent = tangent_make(plan, integration->work, allowed);
        tangent_expect(&sampler->tangent, sampler->variances, sampler->means);
        sampler->batch_cost += plan->has_systems ? BATCH * sampler->tangent.cost : 0;
    }
}

static void prepare_threads(Sampler *sampler, Thread *threads, int jobs)
{
    Plan *plan = sampler->plan;
    double bytes = (double)(3 * plan->count * BATCH * sizeof(double));
    sampler->jobs = (int)fmax(1, fmin(fmin(jobs, REPLICATES), THREAD_BYTES / bytes));
    for (int j = 0; j < sampler->jobs; j++) {
        threads[j] = (Thread){.sampler = sampler,
                              .index = j,
                              .evaluator = evaluate_prepare(plan, plan->arena, BATCH)};
        threads[j].z = arena_alloc(plan->arena, (plan->variable_count + 1) * BATCH, sizeof(double));
        threads[j].controls =
            arena_zeroed(plan->arena, (2 * plan->root_count + 1) * BATCH, sizeof(double));
        if (sampler->derivatives)
            threads[j].jet = jet_make(plan, sampler->derivatives, plan->arena);
    }
}

void integrate_by_sampling(Plan *plan, const Integration *integration, Estimate *estimates)
{
    Sampler sampler = {.plan = plan,
                       .hints =
                           arena_copy(plan->arena, estimates, plan->root_count, sizeof(Estimate))};
    Work *work = integration->work;
    choose_controls(&sampler, integration);
    double affordable = OVERRUN * (integration->deadline - work->spent) /
                        (REPLICATES * sampler.batch_cost) * JET_LANES;
    /* A smooth function of a solution that many inputs fix has no rare events to wait for. */
    bool is_solved =
        plan->has_systems && !integration->is_rough && plan->variable_count > INTEGRATE_MOST_GAUSS;
    if (is_solved && REPLICATES * sampler.batch_cost <= LONGEST_ROUND)
        affordable = fmax(affordable, 1 << LEAST_BITS);
    if (!(affordable >= 1 << LEAST_BITS))
        return;
    int most_bits = (int)fmin(log2(affordable), POINTS_MAX_BITS);
    for (int r = 0; r < REPLICATES; r++)
        sampler.replicates[r] =
            (Replicate){points_make(plan, most_bits, random_mix(integration->seed) + (uint64_t)r),
                        arena_zeroed(plan->arena, plan->root_count + 2, sizeof(Tally))};
    Thread threads[REPLICATES];
    prepare_threads(&sampler, threads, integration->jobs);

    double good_enough =
        INTEGRATE_GOOD_ENOUGH * fmin(sqrt((double)plan->root_count), ARRAY_LENIENCE);
    /* Few points can all miss a rare event, and agree; so a first verdict needs a share of them. */
    int bits =
        (int)fmax(most_bits - FIRST_BITS, is_solved ? LEAST_BITS : fmin(most_bits, FIRST_BITS));
    for (uint32_t done = 0; bits <= most_bits && !work->interrupted; done = UINT32_C(1) << bits++) {
        run_batches(&sampler, threads, ((UINT32_C(1) << bits) - done) / JET_LANES, work);
        if (done == 0)
            keep_first_largest(&sampler, ldexp(2, bits));
        double worst = 0;
        for (size_t r = 0; r < plan->root_count; r++) {
            estimates[r] = estimate_of(&sampler, r, ldexp(2, bits), integration->is_rough);
            if (!isfinite(estimates[r].bias + estimates[r].deviation))
                return;
            worst = fmax(worst, estimates[r].error);
        }
        if (is_solved && ldexp(REPLICATES * sampler.batch_cost / JET_LANES, bits) >= FIT_OPERATIONS)
            good_enough = FIT_ERROR;
        bool is_unreachable = worst * pow(2, 0.5 * (bits - most_bits)) > integration->tolerance;
        if (worst <= integration->tolerance ||
            (integration->may_stop_short && worst <= good_enough && (is_unreachable || is_solved)))
            return;
    }
}
