/* Chooses the method of integration. */
#include "integrate/integrate.h"

#include "integrate/collapse.h"
#include "integrate/look.h"

#include <float.h>
#include <math.h>

/* For the points that check a Gauss rule: 1% of the work limit. More would sharpen the check, but
 * every such integral pays for it. */
#define CROSS_CHECK_OPERATIONS 2e7
#define CROSS_CHECK_STEPS 1e7 /* their probes have been over the ranges already */
/* Times their errors, by which the two may differ. Fewer would drop sound rules by chance; more
 * would pass one that has missed a feature. */
#define CROSS_CHECK_ERRORS 4
/* Of the work that an integral took, for a look at its rounding. That tries one point in some
 * hundreds, so a region that it misses is about as small as the sampling's error. */
#define ROUNDING_SHARE 0.02
#define ERROR_FACTOR 5       /* by which the manual lets a true error pass the stated one */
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
/* An adaptive error above which sampling is tried too. Below it, sampling would spend the rest of
 * the work with little hope of doing better. */
#define BEATEN_BY_SAMPLING 1e-4
/* Variables that may be left in a smooth collapsed plan. It is integrated twice, each time on a
 * quarter of the work, and the Gauss rules must have room to grow. */
#define MOST_COLLAPSED (INTEGRATE_MOST_GAUSS / 2)

double integrate_modest_error(double error, double tolerance)
{
    return fmax(error, fmin(tolerance / ERROR_FACTOR, INTEGRATE_CHANCE * error));
}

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
    estimate->error = LOOK_SUM_ROUNDING + (error == 0     ? 0
                                           : isnan(error) ? INFINITY
                                                          : error / estimate->deviation);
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

/* For a rule that takes its values as exact, and has run since the work stood at `start`. */
static void add_rounding(Plan *plan, const Integration *integration, double start,
                         Estimate *estimate)
{
    if (plan->careful || plan->has_steps || !(estimate->deviation > estimate->noise) ||
        !isfinite(estimate->error))
        return;
    double rounding = look_for_rounding(
        plan, integration, ROUNDING_SHARE * (integration->work->spent - start), estimate);
    estimate->is_noisy =
        estimate->is_noisy || rounding > fmax(integration->tolerance, estimate->error);
    estimate->error += rounding;
}

/* Gauss rules suit a smooth function; and also a rough one whose weight lies far out in a tail,
 * where scattered points seldom go. */
static void integrate_several(Plan *plan, const Integration *integration, bool is_smooth,
                              Estimate *estimate)
{
    Integration part = *integration;
    Estimate by_gauss = *estimate, sampled = *estimate;
    double start = part.work->spent;
    part.deadline =
        fmin(integration->deadline,
             part.work->spent + (plan->has_steps ? CROSS_CHECK_STEPS : CROSS_CHECK_OPERATIONS));
    integrate_by_sampling(plan, &part, &sampled);
    part.deadline =
        integration->deadline - (1 - FIRST_SHARE) * (integration->deadline - part.work->spent);
    if (is_smooth || sampled.error > HEAVY_TAILED)
        integrate_by_gauss(plan, &part, &by_gauss);
    by_gauss.error *= is_smooth ? 1 : ROUGH_GAUSS_SAFETY;
    if (!is_smooth || by_gauss.error > integration->tolerance ||
        !is_borne_out(&by_gauss, &sampled)) {
        integrate_by_sampling(plan, integration, estimate);
        sampled = *estimate;
    }
    /* Where the points have met more spread, the rules may all have stepped over a ridge. */
    if (!is_smooth && sampled.deviation > by_gauss.deviation)
        by_gauss.error = fmax(by_gauss.error, integrate_distance(&by_gauss, &sampled));
    if (by_gauss.error <= sampled.error && is_borne_out(&by_gauss, &sampled))
        *estimate = by_gauss;
    else
        *estimate = sampled;
    add_rounding(plan, integration, start, estimate);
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
    double start = part.work->spent;
    integrate_by_sampling(plan, &part, &sampled);
    sampled.is_noisy = estimate->is_noisy;
    add_rounding(plan, integration, start, &sampled);
    if (sampled.error < estimate->error)
        *estimate = sampled;
}

/* For the elements of an array that share their steps, as a solution at many times does. */
static void integrate_steps(Plan *plan, const Integration *integration, Estimate *estimates)
{
    Integration part = *integration;
    Estimate *by_gauss = arena_copy(plan->arena, estimates, plan->root_count, sizeof(Estimate));
    part.deadline -= (1 - FIRST_SHARE) * (part.deadline - part.work->spent);
    integrate_by_gauss(plan, &part, by_gauss);
    bool suffices = true;
    for (size_t r = 0; r < plan->root_count; r++)
        suffices = suffices && by_gauss[r].error <= fmax(integration->tolerance, COLLAPSE_SUFFICES);
    if (!suffices)
        integrate_by_sampling(plan, integration, estimates);
    for (size_t r = 0; r < plan->root_count; r++)
        if (suffices ||
            (by_gauss[r].error < estimates[r].error && is_borne_out(&by_gauss[r], &estimates[r])))
            estimates[r] = by_gauss[r];
}

/* What the rounding beside cancelled poles does to an estimate, in its deviations. */
static double pole_error(PoleNoise noise, const Estimate *estimate)
{
    return noise.mean == 0
               ? 0
               : noise.mean / estimate->deviation + pow(noise.rms / estimate->deviation, 2);
}

static void integrate_whole(Plan *plan, const Integration *integration, Estimate *estimates)
{
    ArenaMark mark = arena_mark(plan->arena);
    bool is_smooth = look_at(plan, integration, estimates);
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
    else if (count <= INTEGRATE_MOST_ADAPTIVE && !(plan->has_steps && is_smooth))
        integrate_few(plan, integration, estimates);
    else if (count <= INTEGRATE_MOST_GAUSS)
        integrate_several(plan, integration, is_smooth, estimates);
    else if (plan->has_steps && !integration->is_rough &&
             plan->variable_count <= INTEGRATE_MOST_GAUSS)
        integrate_steps(plan, integration, estimates);
    else
        integrate_by_sampling(plan, integration, estimates);
    arena_release(plan->arena, mark);

    for (Estimate *estimate = estimates; estimate < estimates + plan->root_count; estimate++) {
        bool is_noise = estimate->deviation <= estimate->noise && isfinite(estimate->error);
        estimate->noise = fmax(is_noise ? estimate->deviation : 0,
                               estimate->noise / LOOK_NOISE_FACTOR / LOOK_NOISE_FACTOR);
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
