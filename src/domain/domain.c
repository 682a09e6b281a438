#include "domain/domain.h"

#include "base/random.h"
#include "domain/scan.h"
#include "domain/search.h"

#include <assert.h>
#include <math.h>

/* Beyond kappa, within which trouble is refused. A wider margin refuses results that do not depend
 * on the tail; a narrower one brings the cuts of a tail in among likely values. */
#define JOINT_MARGIN 0.5
/* Beyond kappa, within which trouble is looked for at all. By default that is 9 deviations, where
 * the normal density is 3e-18 of its peak. */
#define FAR_MARGIN 4.0
#define KINK_RADIUS 6.5 /* a kink further out is under any tolerance that a series meets */
/* Of the way to a pole, which is also the ratio of the terms at the end of the range. From here on
 * they fall too slowly for a short series to be believed. */
#define NEAR_FRACTION 0.8
/* The closest approach to a singular point: some hundred last places of z, so that the distance
 * still has two digits. */
#define FINEST 1e-13
/* Even an ill-known point is approached this closely: growth takes several decades to show. */
#define COARSEST 1e-5
/* Times the doubt in a point's place: a closer approach would see that error. */
#define CLEAR_OF_DOUBT 1000
/* On each side, of a function with many poles. Each costs a search, and matters only if all the
 * nearer ones were reached and not fatal. */
#define MOST_TARGETS 6
/* Operations, up to which a search starts from many places. A descent evaluates the plan up to
 * thousands of times, so for a larger one that gets dear. */
#define SMALL_PLAN 3000
#define RAYS 48 /* in two variables, they come within about 1% of the nearest straight edge */
#define MANY_STARTS 12    /* more would miss fewer islands of trouble, at a descent or two each */
#define STALLED_STARTS 3  /* for a larger plan: the centre, and two places off it */
#define SHAKEN 0.8        /* a soundness from which the other side could be far worse */
#define MANY_VARIABLES 10 /* from here, the typical point lies far from the centre */
#define DRAWS 24          /* each evaluates the plan; so many give a spread to about 15% */
/* How far from the draws' mean a singular point counts as in reach. A false kink only costs an
 * integration, so that is generous; a false pole would refuse the result. */
#define KINK_SPREADS 9
#define POLE_SPREADS 2
/* Under the growth at which the variance would be infinite. The growth is only estimated, and one
 * that is right on that border has to be refused. */
#define EDGE_MARGIN 0.04
#define ANY_RADIUS 1e4 /* no limit, in effect */

/* Joint deviations short of the trouble. Cuts closer together would agree even where the tail
 * matters; an outer one nearer to a pole would be hard to integrate. */
static const double tail_cuts[2] = {0.6, 0.2};

typedef struct {
    Probe probe;
    Domain domain;
    double kappa;
    bool is_bounded; /* interval arithmetic has shown that of every root */
} Inspector;

static void clamp(Plan *plan, StepId id, Interval range)
{
    if (!plan->clamps) {
        plan->clamps = arena_alloc(plan->arena, plan->count, sizeof(Interval));
        for (size_t i = 0; i < plan->count; i++)
            plan->clamps[i] = (Interval){-INFINITY, INFINITY};
    }
    plan->clamps[id] = range;
}

void domain_cut_tails(Plan *plan, const Domain *domain, int which)
{
    assert(which == 0 || which == 1);
    for (const Tail *tail = domain->tails; tail; tail = tail->next)
        clamp(plan, tail->trouble.step, (Interval){-INFINITY, INFINITY});
    for (const Tail *tail = domain->tails; tail; tail = tail->next) {
        Interval old = plan->clamps[tail->trouble.step], cut = tail->clamps[which];
        clamp(plan, tail->trouble.step,
              (Interval){fmax(old.low, cut.low), fmin(old.high, cut.high)});
    }
}

/* Whether a step's singular points can at worst make the result rough. */
static bool is_mild(const Inspector *inspector, StepId id)
{
    const Step *step = &inspector->probe.plan->steps[id];
    const Singularity *singular = plan_singularity(step);
    return singular->kind < SINGULAR_EDGE ||
           (inspector->is_bounded && singular->defined == DEFINED_EVERYWHERE &&
            !plan_is_implicit(step) && !inspector->probe.plan->has_plateaus);
}

static Finding examine(Inspector *inspector, StepId owner, const double *z, double finest)
{
    const Step *step = &inspector->probe.plan->steps[owner];
    if (is_mild(inspector, owner))
        return (Finding){.kind = FINDING_HARMLESS};
    if (plan_is_implicit(step))
        return (Finding){.kind = FINDING_UNDEFINED};
    /* An argument that only rounding takes outside the domain must not make the roots undefined. */
    if (plan_singularity(step)->defined != DEFINED_EVERYWHERE)
        clamp(inspector->probe.plan, owner, singularity_defined(plan_singularity(step)));
    Finding finding = approach_point(&inspector->probe, owner, z, finest);
    if (finding.kind == FINDING_UNBOUNDED && inspector->is_bounded)
        finding.kind = FINDING_HARMLESS;
    PoleNoise *noise = &inspector->domain.pole_noise;
    if (finding.kind == FINDING_HARMLESS)
        *noise =
            (PoleNoise){fmax(noise->mean, finding.noise.mean), fmax(noise->rms, finding.noise.rms)};
    else
        inspector->domain.is_unsure = inspector->domain.is_unsure || finding.is_unsure;
    return finding;
}

static void note(Trouble *nearest, Trouble trouble)
{
    if (nearest->step == STEP_NONE || trouble.distance < nearest->distance)
        *nearest = trouble;
}

/* At the edge of a square root in 1/sqrt(x), it is the division that has the pole. */
static StepId step_to_blame(const Plan *plan, Trouble trouble)
{
    if (trouble.kind != FINDING_UNBOUNDED ||
        plan_singularity(&plan->steps[trouble.step])->kind != SINGULAR_EDGE)
        return trouble.step;
    for (StepId id = trouble.step + 1; id < plan->count; id++)
        if (plan->steps[id].watch == trouble.step &&
            plan_singularity(&plan->steps[id])->kind == SINGULAR_POLE)
            return id;
    return trouble.step;
}

/* Where the density goes as s^p, a growth s^-g has a finite variance if 2g < p + 1. Inside a range,
 * p is 0. */
bool domain_is_integrable(Finding finding, const Law *edge)
{
    double power = edge ? edge->edge_power : 0;
    return finding.kind == FINDING_UNBOUNDED && finding.growth < (power + 1) / 2 - EDGE_MARGIN;
}

static void record(Inspector *inspector, Trouble trouble, double growth, const Law *edge)
{
    Plan *plan = inspector->probe.plan;
    if (trouble.kind != FINDING_HARMLESS &&
        !domain_is_integrable((Finding){trouble.kind, .growth = growth}, edge)) {
        trouble.step = step_to_blame(plan, trouble);
        note(&inspector->domain.fatal, trouble);
        return;
    }

    trouble.kind = FINDING_HARMLESS;
    if (edge && plan->variable_count == 1)
        inspector->domain.is_on_edge = inspector->domain.is_near = true;
    else
        note(&inspector->domain.rough, trouble);
}

static void inspect_line(Inspector *inspector, StepId owner)
{
    assert(inspector->probe.plan->variable_count == 1);
    const Law *law = inspector->probe.plan->variables[0].law;
    Events events = {0};
    double z = 0;
    scan_line(&inspector->probe, owner, &z, 0, &events);
    for (size_t i = 0; i < events.count && work_left(inspector->probe.work) > 0; i++) {
        z = events.events[i].z;
        Trouble trouble = {
            .step = owner, .distance = fabs(z), .room = z / (z < 0 ? law->low : law->high)};
        const Trouble *fatal = &inspector->domain.fatal;
        if (!events.events[i].is_reached || (fatal->kind && fatal->distance <= trouble.distance))
            continue;
        Finding finding = examine(inspector, owner, &z, FINEST);
        trouble.kind = finding.kind;
        record(inspector, trouble, finding.growth, z == law->low || z == law->high ? law : NULL);
    }
}

static Finding examine_found(Inspector *inspector, Search *search, double radius)
{
    if (is_mild(inspector, search->owner))
        return (Finding){.kind = FINDING_HARMLESS};
    search_scatter(search, radius);
    return examine(inspector, search->owner, search->z,
                   fmin(fmax(CLEAR_OF_DOUBT * search->doubt, FINEST), COARSEST));
}

static void add_tail(Inspector *inspector, Search *search, Trouble trouble)
{
    Plan *plan = inspector->probe.plan;
    Tail *tail = arena_alloc(plan->arena, 1, sizeof(Tail));
    *tail = (Tail){.trouble = trouble, .next = inspector->domain.tails};
    for (int which = 1; which >= 0; which--) {
        search_descend(search, trouble.distance - tail_cuts[which]);
        tail->clamps[which] = search->value > search->target ? (Interval){search->value, INFINITY}
                                                             : (Interval){-INFINITY, search->value};
    }
    inspector->domain.tails = tail;
    inspector->domain.is_near = true;
}

/* The search has reached a singular point within `radius`. */
static void judge_found(Inspector *inspector, Search *search, double radius)
{
    Finding finding = examine_found(inspector, search, radius);
    const Law *edge = search_edge(search);
    Trouble trouble = {.kind = finding.kind,
                       .step = search->owner,
                       .distance = search_distance(search, ANY_RADIUS)};
    if (trouble.distance <= inspector->kappa + JOINT_MARGIN)
        record(inspector, trouble, finding.growth, edge);
    else if (finding.kind != FINDING_HARMLESS)
        add_tail(inspector, search, trouble);
    else if (trouble.distance <= KINK_RADIUS)
        record(inspector, trouble, 0, NULL);
}

/* A system's soundness falls on both sides of the centre, and one descent sees one of them. */
static bool is_shaken(const Plan *plan, const Search *search)
{
    return plan->steps[search->owner].op == OP_SYSTEM && search->value < SHAKEN;
}

/* Returns whether the target was reached. */
static bool inspect_target(Inspector *inspector, Search *search)
{
    Plan *plan = inspector->probe.plan;
    bool mild = is_mild(inspector, search->owner), is_reached = false;
    double joint = inspector->kappa + JOINT_MARGIN;
    double radius = mild ? fmax(joint, KINK_RADIUS) : inspector->kappa + FAR_MARGIN;
    int starts = plan->cost <= SMALL_PLAN ? MANY_STARTS : 1;
    for (int attempt = 0; attempt < starts && !inspector->domain.fatal.kind; attempt++) {
        const Tail *tails = inspector->domain.tails;
        bool is_far_known = tails && tails->trouble.step == search->owner;
        search_start(search, attempt, joint);
        if (search_descend(search, joint) || (!is_far_known && search_descend(search, radius))) {
            judge_found(inspector, search, radius);
            is_reached = true;
        } else if (starts == 1 && (search_radius(search) < joint || is_shaken(plan, search))) {
            starts = STALLED_STARTS; /* it stalled inside: on a saddle, perhaps */
        }
        if (mild && inspector->domain.rough.step != STEP_NONE)
            break;
    }
    return is_reached;
}

/* Follows the ray through where the search stands. Returns whether it met the target. */
static bool inspect_ray(Inspector *inspector, Search *search)
{
    if (!search_ray(search, inspector->kappa + JOINT_MARGIN))
        return false;
    Finding finding = examine(inspector, search->owner, search->z, FINEST);
    Trouble trouble = {
        .kind = finding.kind, .step = search->owner, .distance = search_radius(search)};
    record(inspector, trouble, finding.growth, search_edge(search));
    return true;
}

/* A narrow corner behind a step may lie between the scattered rays. So one is also aimed each way
 * at where the step's argument goes furthest. */
static bool inspect_corners(Inspector *inspector, Search *search)
{
    const Plan *plan = inspector->probe.plan;
    StepId owner = search->owner;
    double target = search->target;
    bool is_met = false;
    for (StepId id = 0; id < owner; id++) {
        if (!function_is_piecewise_linear(plan->steps[id].op) || plan->steps[id].watch == STEP_NONE)
            continue;
        Interval range = probe_range(&inspector->probe, plan->steps[id].watch);
        if (!scan_is_at_risk(&inspector->probe, id) || !isfinite(range.high - range.low))
            continue;
        for (int side = 0; side < 2 && !inspector->domain.fatal.kind; side++) {
            search->owner = id;
            search->target = side ? range.high : range.low;
            search_start(search, 0, 0);
            search_descend(search, inspector->kappa + JOINT_MARGIN);
            search->owner = owner;
            search->target = target;
            is_met = inspect_ray(inspector, search) || is_met;
        }
    }
    return is_met;
}

/* A descent cannot cross a plateau, so rays from the centre look behind it. Returns whether one met
 * the target. */
static bool inspect_rays(Inspector *inspector, Search *search)
{
    const Plan *plan = inspector->probe.plan;
    if (!plan->has_plateaus || plan->cost > SMALL_PLAN)
        return false;
    bool is_met = false, is_mere_kink = is_mild(inspector, search->owner);
    for (int ray = 0; ray < RAYS && !inspector->domain.fatal.kind &&
                      !(is_mere_kink && inspector->domain.rough.step != STEP_NONE);
         ray++) {
        search_aim(search, ray, inspector->kappa + JOINT_MARGIN);
        is_met = inspect_ray(inspector, search) || is_met;
    }
    return is_met || (!is_mere_kink && inspect_corners(inspector, search));
}

static void inspect_space(Inspector *inspector, Search *search, StepId owner, Interval range)
{
    const Plan *plan = inspector->probe.plan;
    const Singularity *singular = plan_singularity(&plan->steps[owner]);
    double nominal = plan->steps[plan->steps[owner].watch].nominal;
    search->owner = owner;
    for (int side = 0; side < 2; side++) {
        double from = isfinite(nominal) ? nominal : 0;
        for (int i = 0; i < MOST_TARGETS && !inspector->domain.fatal.kind; i++) {
            if (is_mild(inspector, owner) && inspector->domain.rough.step != STEP_NONE)
                return;
            Interval around = singularity_around(singular, from);
            search->target = side ? around.high : around.low;
            if (!isfinite(search->target) || search->target < range.low ||
                search->target > range.high)
                break;
            bool is_reached = inspect_target(inspector, search);
            if (!inspect_rays(inspector, search) && !is_reached)
                break;
            from = search->target + (side ? 0.5 : -0.5) * singular->period;
        }
    }
}

/* Among many variables a sum of squares, say, can pass a singular point at most of the inputs'
 * values, and yet at none near the centre. So each step at risk is also tried at random draws. */
static void inspect_draws(Inspector *inspector, Search *search, const StepId *owners, size_t count)
{
    Plan *plan = inspector->probe.plan;
    double *values = arena_alloc(plan->arena, count * DRAWS, sizeof(double));
    for (size_t draw = 0; draw < DRAWS; draw++) {
        uint64_t random = random_mix(draw + 1);
        for (size_t v = 0; v < plan->variable_count; v++)
            search->z[v] = law_quantile(plan->variables[v].law, random_uniform(&random));
        probe_value(&inspector->probe, search->z, owners[count - 1]);
        for (size_t i = 0; i < count; i++)
            values[i * DRAWS + draw] =
                inspector->probe.evaluator.values[plan->steps[owners[i]].watch];
    }
    for (size_t i = 0; i < count && !inspector->domain.fatal.kind; i++, values += DRAWS) {
        const Step *owner = &plan->steps[owners[i]];
        double nominal = plan->steps[owner->watch].nominal, mean = 0, spread = 0;
        for (size_t draw = 0; draw < DRAWS; draw++)
            mean += values[draw] / DRAWS;
        for (size_t draw = 0; draw < DRAWS; draw++)
            spread = hypot(spread, (values[draw] - mean) / sqrt(DRAWS - 1));
        spread *= is_mild(inspector, owners[i]) ? KINK_SPREADS : POLE_SPREADS;
        if (!singularity_within(plan_singularity(owner), (Interval){fmin(nominal, mean - spread),
                                                                    fmax(nominal, mean + spread)}))
            continue;
        Trouble trouble = {.step = owners[i], .distance = NAN, .is_tail = true};
        search->owner = owners[i];
        search->target = singularity_nearest(plan_singularity(owner), mean);
        search_start(search, 1, sqrt((double)plan->variable_count));
        if (!is_mild(inspector, owners[i]) && search_descend(search, ANY_RADIUS)) {
            trouble.kind = examine_found(inspector, search, ANY_RADIUS).kind;
            trouble.distance = search_radius(search);
        }
        if (trouble.kind || is_mild(inspector, owners[i]))
            record(inspector, trouble, INFINITY, NULL);
    }
}

static bool is_near_pole(const Plan *plan, const Step *step, Interval range)
{
    const Singularity *singular = plan_singularity(step);
    double nominal = plan->steps[step->watch].nominal;
    Interval around = singularity_around(singular, nominal);
    return singular->kind == SINGULAR_POLE &&
           (nominal - range.low > NEAR_FRACTION * (nominal - around.low) ||
            range.high - nominal > NEAR_FRACTION * (around.high - nominal));
}

static void inspect_risks(Inspector *inspector, const StepId *owners, size_t count)
{
    Plan *plan = inspector->probe.plan;
    Interval *ranges = arena_alloc(plan->arena, count, sizeof(Interval));
    for (size_t i = 0; i < count; i++)
        ranges[i] = inspector->probe.ranges[plan->steps[owners[i]].watch];
    Search search = search_make(&inspector->probe);
    for (size_t i = 0; i < count && work_left(inspector->probe.work) > 0; i++) {
        bool is_known = inspector->domain.rough.step != STEP_NONE && is_mild(inspector, owners[i]);
        if (plan->variable_count == 1 && !is_known)
            inspect_line(inspector, owners[i]);
        else if (!is_known && !inspector->domain.fatal.kind)
            inspect_space(inspector, &search, owners[i], ranges[i]);
    }
    if (plan->variable_count >= MANY_VARIABLES && !inspector->domain.fatal.kind)
        inspect_draws(inspector, &search, owners, count);
    inspector->domain.ran_out = work_left(inspector->probe.work) <= 0;
}

Domain domain_check(Plan *plan, double kappa, Work *work)
{
    Domain clear = {.fatal.step = STEP_NONE, .rough.step = STEP_NONE};
    size_t watched = 0, count = 0;
    for (StepId id = 0; id < plan->count; id++)
        watched += plan->steps[id].watch != STEP_NONE;
    if (watched == 0)
        return clear;

    Inspector inspector = {probe_make(plan, work), clear, kappa, true};
    probe_range(&inspector.probe, (StepId)plan->count - 1);
    for (size_t r = 0; r < plan->root_count; r++) {
        Interval range = inspector.probe.ranges[plan->roots[r]];
        inspector.is_bounded = inspector.is_bounded && isfinite(range.high - range.low);
    }
    StepId *owners = arena_alloc(plan->arena, watched, sizeof(StepId));
    for (StepId id = 0; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        if (scan_is_at_risk(&inspector.probe, id))
            owners[count++] = id;
        if (step->watch != STEP_NONE &&
            is_near_pole(plan, step, inspector.probe.ranges[step->watch]))
            inspector.domain.is_near = true;
    }
    if (count > 0)
        inspect_risks(&inspector, owners, count);
    return inspector.domain;
}
