/* Takes a first look at the integrand, and chooses the method. */
#include "integrate/integrate.h"

#include "base/random.h"
#include "integrate/breaks.h"
#include "integrate/collapse.h"

#include <float.h>
#include <math.h>

/* Of points whose third differences are all rounding: a smooth function's go as its cube, 1e-15. */
#define NOISE_SPACING 1e-5
/* Of an input's centre, or rounding would not move it. */
#define VISIBLE_SPACING (40 * DBL_EPSILON)
#define LONGEST_RUN 0.4 /* in z, of all those points, so that they stay near the centre */
/* Times the jitter, which is seen at one place only. Less would have the methods chase rounding;
 * more would pass real variation off as noise. */
#define NOISE_FACTOR 4
/* The least error claimed: values and weights are rounded. */
#define SUM_ROUNDING (16 * DBL_EPSILON)
/* For the points that check a Gauss rule: 1% of the work limit. More would sharpen the check, but
 * every such integral pays for it. */
#define CROSS_CHECK_OPERATIONS 2e7
/* Times their errors, by which the two may differ. Fewer would drop sound rules by chance; more
 * would pass one that has missed a feature. */
#define CROSS_CHECK_ERRORS 4
#define FIRST_SHARE 0.5      /* of the work left, for the method tried first */
#define CAREFUL_SHARE 0.8    /* the same where points are dear, and sampling would have few */
#define HEAVY_TAILED 0.02    /* a sampling error that only a heavy tail explains */
#define ROUGH_GAUSS_SAFETY 3 /* across a kink, two rules can agree by chance */
/* The densities at which a collapsed sum's tails are cut; rounding drowns them not far below. */
#define INNER_FLOOR 1e-11
#define OUTER_FLOOR 1e-13
/* The error up to which a collapsed integral is trusted, and among many variables taken at once: it
 * is under the 3e-5 at which sampling may stop. */
#define COLLAPSE_SUFFICES 1e-5
#define LARGEST_NOISE 1e-8 /* of the largest value in the plan; more jitter than that is chaos */
/* An adaptive error above which sampling is tried too. Below it, sampling would spend the rest of
 * the work with little hope of doing better. */
#define BEATEN_BY_SAMPLING 1e-4
/* Variables that may be left in a smooth collapsed plan. It is integrated twice, each time on a
 * quarter of the work, and the Gauss rules must have room to grow. */
#define MOST_COLLAPSED (INTEGRATE_MOST_GAUSS / 2)
/* Deviations from the points' mean, within which the nominal value serves as the centre. Moments
 * about a centre further off would cancel. */
#define NOMINAL_IS_NEAR 2

double integrate_deviation(Moments moments)
{
    long double variance = moments.second - moments.first * moments.first;
    return variance < 0 ? 0 : (double)sqrtl(variance);
}

double integrate_error(Moments moments, double noise)
{
    long double in_variance = moments.second_error +
                              2 * fabsl(moments.first) * moments.first_error +
                              LDBL_EPSILON * moments.second;
    long double in_deviation =
        in_variance == 0
            ? 0
            : in_variance / (2 * (long double)integrate_deviation(moments) + sqrtl(in_variance));
    double error =
        (double)(moments.first_error > in_deviation ? moments.first_error : in_deviation);
    return error < noise ? 0 : error - noise;
}

void integrate_finish(Moments moments, Estimate *estimate)
{
    double error = integrate_error(moments, estimate->noise);
    estimate->bias = isinf(moments.second) ? 0 : (double)moments.first;
    estimate->deviation = isinf(moments.second) ? INFINITY : integrate_deviation(moments);
    estimate->error = SUM_ROUNDING + (error == 0     ? 0
                                      : isnan(error) ? INFINITY
                                                     : error / estimate->deviation);
}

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
        double noise =
            fmin(range.high - range.low,
                 NOISE_FACTOR * (jitter + rounding_of_terms(&probe->evaluator, plan->roots[r])));
        estimates[r].noise = isfinite(noise) ? fmin(noise, LARGEST_NOISE * size) : 0;
    }
}

/* A coarse Gauss rule can step over a feature, so scattered points have to bear it out, unless
 * they are too far from converging to say anything. */
static bool is_borne_out(const Estimate *by_gauss, const Estimate *sampled)
{
    double allowed = CROSS_CHECK_ERRORS * (by_gauss->error + sampled->error) * sampled->deviation +
                     sampled->noise;
    if (sampled->error > HEAVY_TAILED && by_gauss->deviation > sampled->deviation)
        return true;
    return fabs(by_gauss->bias - sampled->bias) <= allowed &&
           fabs(by_gauss->deviation - sampled->deviation) <= allowed;
}

/* Gauss rules suit a smooth function; and also a rough one whose weight lies far out in a tail,
 * where scattered points seldom go. */
static void integrate_several(Plan *plan, const Integration *integration, bool is_smooth,
                              Estimate *estimate)
{
    Integration part = *integration;
    Estimate by_gauss = *estimate, sampled = *estimate;
    part.deadline = fmin(integration->deadline, part.work->spent + CROSS_CHECK_OPERATIONS);
    integrate_by_sampling(plan, &part, &sampled);
    part.deadline =
        integration->deadline - (1 - FIRST_SHARE) * (integration->deadline - part.work->spent);
    if (is_smooth || sampled.error > HEAVY_TAILED)
        integrate_by_gauss(plan, &part, &by_gauss);
    by_gauss.error *= is_smooth ? 1 : ROUGH_GAUSS_SAFETY;
    if (by_gauss.error > integration->tolerance || !is_borne_out(&by_gauss, &sampled)) {
        integrate_by_sampling(plan, integration, estimate);
        sampled = *estimate;
    }
    if (by_gauss.error <= sampled.error && is_borne_out(&by_gauss, &sampled))
        *estimate = by_gauss;
    else
        *estimate = sampled;
}

/* Scattered points cope with more jumps or waves than there is work to cut out one by one. */
static void integrate_few(Plan *plan, const Integration *integration, Estimate *estimate)
{
    Integration part = *integration;
    Estimate sampled = *estimate;
    part.deadline -=
        (1 - (plan->careful ? CAREFUL_SHARE : FIRST_SHARE)) * (part.deadline - part.work->spent);
    integrate_adaptively(plan, &part, estimate);
    if (!(estimate->error > BEATEN_BY_SAMPLING && estimate->error > integration->tolerance) ||
        !isfinite(estimate->bias + estimate->deviation) ||
        (estimate->is_noisy && isfinite(estimate->error)))
        return;
    /* Sampling gets its share even where the last panels overran theirs. */
    part.deadline =
        fmax(integration->deadline, part.work->spent + integration->deadline - part.deadline);
    integrate_by_sampling(plan, &part, &sampled);
    sampled.is_noisy = estimate->is_noisy;
    if (sampled.error < estimate->error)
        *estimate = sampled;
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

/* What the rounding beside cancelled poles does to an estimate, in its deviations. */
static double pole_error(PoleNoise noise, const Estimate *estimate)
{
    return noise.mean == 0
               ? 0
               : noise.mean / estimate->deviation + pow(noise.rms / estimate->deviation, 2);
}

/* Fills the estimates' centre, size and noise. Returns whether the integrand is smooth and has no
 * narrow peak, where that matters. */
static bool look_first(Plan *plan, const Integration *integration, Estimate *estimates)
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
    for (size_t r = 0; integration->is_rough && r < plan->root_count; r++) {
        Interval range = probe.ranges[plan->roots[r]];
        estimates[r].may_hide = !(range.high - range.low <= SUM_ROUNDING * fabs(range.high));
    }
    size_t count = plan->root_count == 1 ? plan->variable_count : SIZE_MAX;
    bool is_asked = count > INTEGRATE_MOST_ADAPTIVE || (plan->careful && estimates->deviation == 0);
    bool is_smooth = is_asked && count <= INTEGRATE_MOST_GAUSS && !integration->is_rough &&
                     !breaks_are_sharp(&probe);
    arena_release(plan->arena, mark);
    return is_smooth;
}

static void integrate_whole(Plan *plan, const Integration *integration, Estimate *estimates)
{
    ArenaMark mark = arena_mark(plan->arena);
    bool is_smooth = look_first(plan, integration, estimates);
    size_t count = plan->root_count == 1 ? plan->variable_count : SIZE_MAX;
    /* It is left to a careful plan, where there can be one. */
    estimates->is_noisy =
        count <= INTEGRATE_MOST_GAUSS &&
        (estimates->is_noisy ||
         !(pole_error(integration->pole_noise, estimates) <= integration->tolerance));
    if (estimates->is_noisy)
        return;
    /* A smooth function that is alike at scattered points, to all those digits, is a constant. */
    if (plan->careful && is_smooth && !estimates->may_hide && estimates->deviation == 0)
        estimates->error = 0;
    else if (count <= INTEGRATE_MOST_ADAPTIVE)
        integrate_few(plan, integration, estimates);
    else if (count <= INTEGRATE_MOST_GAUSS)
        integrate_several(plan, integration, is_smooth, estimates);
    else
        integrate_by_sampling(plan, integration, estimates);
    arena_release(plan->arena, mark);

    for (Estimate *estimate = estimates; estimate < estimates + plan->root_count; estimate++) {
        bool is_noise = estimate->deviation <= estimate->noise && isfinite(estimate->error);
        estimate->noise =
            fmax(is_noise ? estimate->deviation : 0, estimate->noise / NOISE_FACTOR / NOISE_FACTOR);
        if (is_noise)
            estimate->deviation = estimate->error = 0;
        else if (count > INTEGRATE_MOST_GAUSS)
            estimate->error += pole_error(integration->pole_noise, estimate);
    }
    if (plan->careful) {
        double nominal = plan->steps[plan->roots[0]].nominal,
               centre = isfinite(nominal) ? nominal : plan->shift;
        estimates->bias += estimates->centre + (plan->shift - centre);
        estimates->centre = centre;
    }
}

double integrate_distance(const Estimate *a, const Estimate *b)
{
    double change =
        fmax(fabs(a->centre - b->centre + a->bias - b->bias), fabs(a->deviation - b->deviation));
    return change == 0 || a->deviation == 0 ? 0 : isnan(change) ? INFINITY : change / a->deviation;
}

/* Sums are collapsed only where that leaves an integral that needs no sampling. */
static void integrate_collapsed(Plan *plan, const Integration *integration, Estimate *estimate)
{
    Collapse collapse;
    if (!collapse_plan(plan, integration->work, &collapse) ||
        collapse.plan.variable_count >
            (integration->is_rough ? INTEGRATE_MOST_ADAPTIVE : MOST_COLLAPSED))
        return;
    Estimate inner;
    Integration part = *integration;
    for (int cut = 0; cut < 2; cut++) {
        part.deadline = part.work->spent +
                        FIRST_SHARE * FIRST_SHARE * (integration->deadline - part.work->spent);
        collapse_cut(&collapse, cut ? OUTER_FLOOR : INNER_FLOOR);
        integrate_whole(&collapse.plan, &part, cut ? estimate : &inner);
    }
    collapse_release(&collapse);
    bool is_sound = isfinite(estimate->bias + estimate->deviation) && estimate->deviation > 0;
    estimate->error = is_sound ? estimate->error + integrate_distance(estimate, &inner) : INFINITY;
}

void integrate_plan(Plan *plan, const Integration *integration, Estimate *estimates)
{
    ArenaMark mark = arena_mark(plan->arena);
    Estimate collapsed = {.error = INFINITY};
    if (plan->root_count == 1 && plan->variable_count > INTEGRATE_MOST_ADAPTIVE && !plan->careful)
        integrate_collapsed(plan, integration, &collapsed);
    arena_release(plan->arena, mark);
    bool suffices =
        collapsed.error <= integration->tolerance ||
        (plan->variable_count > INTEGRATE_MOST_GAUSS && collapsed.error <= COLLAPSE_SUFFICES);
    if (!suffices)
        integrate_whole(plan, integration, estimates);
    if (suffices || (collapsed.error <= COLLAPSE_SUFFICES && collapsed.error < estimates->error))
        *estimates = collapsed;
}
