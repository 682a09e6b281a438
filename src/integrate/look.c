#include "integrate/look.h"

#include "base/random.h"
#include "domain/scan.h"
#include "integrate/breaks.h"
#include "integrate/points.h"

#include <math.h>

/* Of points whose third differences are all rounding: a smooth function's go as its cube, 1e-15. */
#define NOISE_SPACING 1e-5
/* Of an input's centre, or rounding would not move it. */
#define VISIBLE_SPACING (40 * DBL_EPSILON)
#define LONGEST_RUN 0.4    /* in z, of all those points, so that they stay near the centre */
#define LARGEST_NOISE 1e-8 /* of the largest value in the plan; more jitter than that is chaos */
/* Deviations from the points' mean, within which the nominal value serves as the centre. Moments
 * about a centre further off would cancel. */
#define NOMINAL_IS_NEAR 2

/* The centre and spread of a few scattered points. */
static void find_size(Evaluator *evaluator, double *z, Estimate *estimates)
{
    const Plan *plan = evaluator->plan;
    uint64_t random = 0;
    for (size_t i = 0; i < plan->variable_count * BATCH; i++)
        z[i] = law_quantile(plan->variables[i / BATCH].law, random_uniform(&random));
    evaluate_batch(evaluator, z);
    for (size_t r = 0; r < plan->root_count; r++) {
        const double *values = evaluate_lanes(evaluator, plan->roots[r]);
        long double sum = 0, square = 0;
        for (int lane = 0; lane < BATCH; lane++)
            sum += isfinite(values[lane]) ? values[lane] : 0;
        for (int lane = 0; lane < BATCH; lane++)
            square += isfinite(values[lane]) ? powl(values[lane] - sum / BATCH, 2) : 0;
        double mean = (double)(sum / BATCH), deviation = (double)sqrtl(square / BATCH);
        double nominal = plan->steps[plan->roots[r]].nominal - plan->shift;
        estimates[r] = (Estimate){
            .centre = fabs(nominal - mean) <= NOMINAL_IS_NEAR * deviation ? nominal : mean,
            .deviation = deviation,
            .error = INFINITY,
            .is_integrated = true};
        for (int lane = 0; lane < BATCH; lane++)
            estimates[r].may_hide = estimates[r].may_hide || !isfinite(values[lane]);
    }
}

static double rounding_of_terms(const Evaluator *evaluator, StepId id)
{
    const Step *step = &evaluator->plan->steps[id];
    double size = fabs(*evaluate_lanes(evaluator, id));
    for (uint32_t i = 0; step->op == OP_ADD && i < step->count; i++) {
        Term term = plan_terms(evaluator->plan, step)[i];
        size += fabs(term.weight * *evaluate_lanes(evaluator, term.step));
    }
    return DBL_EPSILON * size;
}

/* The rounding of an evaluation: the jitter of values at close points. That could also be a fast
 * oscillation, so it is held to the bound from intervals, which alone is too wide in a long plan.
 */
static void find_noise(Evaluator *evaluator, Probe *probe, double *z, Estimate *estimates)
{
    const Plan *plan = evaluator->plan;
    for (size_t v = 0; v < plan->variable_count; v++) {
        const Variable *variable = &plan->variables[v];
        double visible = VISIBLE_SPACING * fabs(variable->centre) / variable->scale;
        double spacing =
            fmin(fmax(NOISE_SPACING, visible), LONGEST_RUN / BATCH) * probe_generic(v + 1);
        probe->z[v] = probe_generic(v) / 2;
        for (size_t lane = 0; lane < BATCH; lane++)
            z[v * BATCH + lane] = probe->z[v] + spacing * (double)lane;
    }
    evaluate_batch(evaluator, z);
    probe_enclose(probe, probe->z);
    double size = 0;
    for (size_t id = 0; id < plan->count; id++)
        size = fmax(size, fabs(probe->evaluator.values[id]));
    for (size_t r = 0; r < plan->root_count; r++) {
        const double *f = evaluate_lanes(evaluator, plan->roots[r]);
        double jitter = 0;
        /* A third difference has 1 + 9 + 9 + 1 times the variance of one value. */
        for (int i = 0; i + 3 < BATCH; i++)
            jitter = hypot(jitter,
                           (f[i + 3] - f[i] - 3 * (f[i + 2] - f[i + 1])) / sqrt(20 * (BATCH - 3)));
        Interval range = probe->ranges[plan->roots[r]];
        double noise = fmin(range.high - range.low,
                            LOOK_NOISE_FACTOR *
                                (jitter + rounding_of_terms(&probe->evaluator, plan->roots[r])));
        estimates[r].noise = isfinite(noise) ? fmin(noise, LARGEST_NOISE * size) : 0;
    }
}

/* A careful plan's values are taken as offsets from one of them, so that they keep their digits. */
static void find_shift(Plan *plan, Evaluator *evaluator, double *z, Estimate *estimate)
{
    plan->shift = plan->ball_cost = 0;
    find_size(evaluator, z, estimate);
    plan->shift = estimate->centre;
    careful_work(evaluator->single->careful);
    find_size(evaluator, z, estimate);
    plan->ball_cost = careful_work(evaluator->single->careful) / BATCH;
}

/* Whether rounding decides a jump at one of the scattered points, and so on a whole region. */
static bool steps_on_rounding(Probe *probe, const double *z)
{
    for (size_t lane = 0; lane < BATCH && probe->plan->variable_count <= INTEGRATE_MOST_GAUSS;
         lane++) {
        for (size_t v = 0; v < probe->plan->variable_count; v++)
            probe->z[v] = z[v * BATCH + lane];
        probe_enclose(probe, probe->z);
        if (probe_is_on_jump(probe))
            return true;
    }
    return false;
}

/* Of a careful plan, after probe_range: whether each step that could meet a kink or a jump is right
 * on it at all the scattered points. An analytic argument, as x/abs(x) is away from 0, is then
 * there everywhere, and makes nothing rough. */
static bool stays_on_its_jumps(Probe *probe, const double *z)
{
    const Plan *plan = probe->plan;
    for (size_t lane = 0; lane < BATCH; lane++) {
        for (size_t v = 0; v < plan->variable_count; v++)
            probe->z[v] = z[v * BATCH + lane];
        probe_value(probe, probe->z, (StepId)plan->count - 1);
        for (StepId id = 0; id < plan->count; id++) {
            if (!scan_is_at_risk(probe, id))
                continue;
            double watched = probe->evaluator.values[plan->steps[id].watch];
            if (watched != singularity_nearest(plan_singularity(&plan->steps[id]), watched))
                return false;
        }
    }
    return true;
}

bool look_at(Plan *plan, const Integration *integration, Estimate *estimates)
{
    ArenaMark mark = arena_mark(plan->arena);
    Evaluator evaluator = evaluate_prepare(plan, plan->arena, BATCH);
    Probe probe = probe_make(plan, integration->work);
    double *z = arena_alloc(plan->arena, plan->variable_count * BATCH, sizeof(double));
    if (plan->careful) {
        find_shift(plan, &evaluator, z, estimates);
    } else {
        find_size(&evaluator, z, estimates);
        estimates->is_noisy = integration->is_rough && steps_on_rounding(&probe, z);
        find_noise(&evaluator, &probe, z, estimates);
    }
    probe_range(&probe, (StepId)plan->count - 1);
    bool is_rough = integration->is_rough && !(plan->careful && stays_on_its_jumps(&probe, z));
    for (size_t r = 0; is_rough && r < plan->root_count; r++) {
        Interval range = probe.ranges[plan->roots[r]];
        estimates[r].may_hide = !(range.high - range.low <= LOOK_SUM_ROUNDING * fabs(range.high));
    }
    size_t count = plan->root_count == 1 ? plan->variable_count : SIZE_MAX;
    bool is_asked = count > INTEGRATE_MOST_ADAPTIVE || plan->has_steps ||
                    (plan->careful && estimates->deviation == 0);
    bool is_smooth = is_asked && count <= INTEGRATE_MOST_GAUSS && !is_rough &&
                     (plan->has_steps || !breaks_are_sharp(&probe));
    arena_release(plan->arena, mark);
    return is_smooth;
}

double look_for_rounding(Plan *plan, const Integration *integration, double operations,
                         const Estimate *estimate)
{
    ArenaMark mark = arena_mark(plan->arena);
    Work *work = integration->work;
    Probe probe = probe_make(plan, work);
    Points points = points_make(plan, POINTS_MAX_BITS, integration->seed);
    double *z = arena_alloc(plan->arena, plan->variable_count * BATCH, sizeof(double));
    double least = integration->tolerance * estimate->deviation, weights[BATCH / 2];
    long double first = 0, second = 0, total = 0;
    for (double deadline = work->spent + operations;
         work->spent < deadline && !work->interrupted;) {
        points_fill(&points, z, weights);
        for (size_t lane = 0; lane < BATCH; lane++) {
            for (size_t v = 0; v < plan->variable_count; v++)
                probe.z[v] = z[v * BATCH + lane];
            double weight = weights[lane % (BATCH / 2)];
            long double rounding = probe_rounding(&probe, probe.z, least);
            double offset =
                probe.evaluator.values[plan->roots[0]] - estimate->centre - estimate->bias;
            total += weight;
            if (rounding > 0) {
                first += weight * rounding;
                second += weight * rounding * (2 * fabs(offset) + rounding);
            }
        }
    }
    arena_release(plan->arena, mark);
    Moments moments = {0, powl(estimate->deviation, 2), first / total, second / total, 0, 0};
    return first > 0 ? integrate_error(moments, 0) / estimate->deviation : 0;
}
