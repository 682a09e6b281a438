/* Sets a distribution up, and chooses the method for each probability. */
#include "distribution/state.h"

#include "distribution/line.h"
#include "distribution/plane.h"
#include "engine/task.h"

#include <float.h>
#include <math.h>

/* Of one result's work. A quantile takes several probabilities, and an interval several of those.
 */
#define RESULTS_OF_WORK 3
/* Relative, and absolute: with more error than both, lines have met more than they can follow. */
#define BEATEN_BY_SAMPLING 3e-3
#define BEYOND_SAMPLING 1e-6
/* Of the spread: rounding of the precise parts that calls for more digits, as in pilot.c. */
#define NOISY 1e-6
#define TIE 3 /* times the rounding: how far a second level looks for values beside a tie */

static bool has_failed(Distribution *distribution)
{
    const Target *target = &distribution->target;
    for (size_t k = 0; target->plan.careful && k < target->count; k++)
        if (*target->plan.unresolved > NOISY * target->scales[k])
            return !engine_refuse_digits(distribution->refusal);
    return work_left(engine_work(distribution->engine)) <= 0 &&
           !engine_refuse_work(distribution->engine, distribution->refusal, INFINITY);
}

static bool find_mass(Distribution *distribution, Side side, Approximate *mass)
{
    Target *target = &distribution->target;
    const Plan *plan = &target->plan;
    for (size_t v = 0; v < plan->variable_count; v++)
        target->probe.box[v] =
            (Interval){plan->variables[v].law->low, plan->variables[v].law->high};
    Side whole = plan->variable_count ? target_enclose(target) : target_read(target).side;
    *mass = (Approximate){whole == side, 0};
    if (whole != SIDE_UNSURE)
        return !has_failed(distribution);
    mass->error = INFINITY;
    if (plan->variable_count <= 2 && !distribution->cloud) {
        *mass = plan->variable_count == 1
                    ? line_measure(target, 0, side, NULL)
                    : plane_measure(target, distribution->pilot.steepest, side);
        if (mass->error <=
            fmax(fmax(BEATEN_BY_SAMPLING, 2 * target->tolerance) * mass->value, BEYOND_SAMPLING))
            return !has_failed(distribution);
    }
    if (!distribution->cloud && !(distribution->cloud = cloud_make(target)))
        return engine_refuse_work(distribution->engine, distribution->refusal, INFINITY);
    Approximate sampled = cloud_measure(distribution->cloud, side);
    *mass = sampled.error < mass->error ? sampled : *mass;
    return !has_failed(distribution);
}

bool distribution_measure(Distribution *distribution, Side side, Approximate *chance)
{
    if (!find_mass(distribution, side, chance))
        return false;
    double defined = 1 - distribution->undefined.value;
    chance->value = fmin(chance->value / defined, 1);
    chance->error = (chance->error + chance->value * distribution->undefined.error) / defined;
    if (distribution->blurred != NODE_NONE)
        chance->error += target_blur(&distribution->target, true) + distribution->stray;
    return true;
}

static void look(Distribution *distribution, Plan *plan)
{
    target_make(&distribution->target, plan, engine_work(distribution->engine));
    distribution->pilot = pilot_run(&distribution->target);
}

/* The pilot does not see digits that were lost in a precise part. */
static bool needs_care(const Distribution *distribution, const NodeId *roots)
{
    Graph *graph = engine_graph(distribution->engine);
    for (size_t k = 0; k < distribution->target.count; k++) {
        const Node *node = &graph->nodes[roots[k]];
        double least =
            fmax(NOISY * distribution->pilot.spreads[k], 8 * DBL_EPSILON * fabs(node->value));
        if (node->noise > least && graph_rounding(graph, roots[k]) > least)
            return true;
        if ((node->flags & NODE_DOUBTFUL) && !distribution->target.plan.has_steps &&
            graph_may_hide_rounding(graph, roots[k], NOISY))
            return true;
    }
    return distribution->pilot.is_noisy;
}

/* As where a divisor has cancelled to 0. */
static bool has_undefined_constant(const Plan *plan)
{
    for (const Step *step = plan->steps; step < plan->steps + plan->count; step++)
        if (isnan(step->constant))
            return true;
    return false;
}

static bool prepare(Distribution *distribution, Plan *plan, const NodeId *roots)
{
    Target *target = &distribution->target;
    StepId blurred = part_blurred_step(distribution->engine, plan);
    distribution->blurred = blurred == STEP_NONE ? NODE_NONE : plan->steps[blurred].origin;
    look(distribution, plan);
    Plan careful;
    if (needs_care(distribution, roots) && !has_undefined_constant(&target->plan) &&
        engine_plan_carefully(distribution->engine, roots, plan->root_count, &careful))
        look(distribution, &careful);
    if (has_failed(distribution))
        return false;
    distribution->range =
        target->plan.careful ? INTERVAL_ALL : probe_range(&target->probe, target->plan.roots[0]);
    if (!distribution->pilot.count) {
        distribution->undefined.value = 1;
        return true;
    }
    for (size_t k = 0; k < target->count; k++)
        target->levels[k] = -INFINITY;
    if ((target->plan.root_count > target->count || blurred != STEP_NONE) &&
        !find_mass(distribution, SIDE_UNDEFINED, &distribution->undefined))
        return false;
    if (blurred != STEP_NONE && distribution->undefined.value < target_blur(target, false)) {
        distribution->stray = distribution->undefined.value;
        distribution->undefined.value = 0;
    }
    return true;
}

Distribution *distribution_begin(Engine *engine, const NodeId *roots, size_t count,
                                 double tolerance, Refusal *refusal)
{
    engine_begin(engine, refusal);
    engine_work(engine)->limit *= RESULTS_OF_WORK;
    Plan plan;
    if (engine_plan(engine, roots, count, &plan, refusal)) {
        Distribution *distribution = arena_alloc(plan.arena, 1, sizeof *distribution);
        *distribution = (Distribution){
            engine, refusal,
            .target = {.tolerance = tolerance, .seed = engine_settings(engine)->seed}};
        if (prepare(distribution, &plan, roots))
            return distribution;
    }
    engine_end(engine);
    return NULL;
}

void distribution_end(Distribution *distribution)
{
    engine_end(distribution->engine);
}

void distribution_relax(Distribution *distribution, double tolerance)
{
    distribution->target.tolerance = fmax(distribution->target.tolerance, tolerance);
}

double distribution_undefined(const Distribution *distribution, NodeId *part)
{
    const Target *target = &distribution->target;
    const Plan *plan = &target->plan;
    StepId flaw = distribution->pilot.flaw;
    if (flaw == STEP_NONE)
        flaw = plan->roots[plan->root_count > target->count ? target->count : 0];
    *part = plan->steps[flaw].origin;
    /* Lines leave a last place undecided beside each pole. */
    return distribution->cloud || distribution->undefined.value > distribution->undefined.error
               ? distribution->undefined.value
               : 0;
}

bool distribution_is_cut(const Distribution *distribution)
{
    const Plan *plan = &distribution->target.plan;
    for (size_t v = 0; v < plan->variable_count; v++)
        if (plan->variables[v].law->hump || plan->variables[v].law->family->form->bound)
            return true;
    return false;
}

/* With each level so many times its rounding over 0, or under where a tie counts. */
static bool measure_at(Distribution *distribution, const bool *strict, double roundings, Side side,
                       Approximate *chance)
{
    Target *target = &distribution->target;
    for (size_t k = 0; k < target->count; k++) {
        double shift = roundings * fmax(pilot_rounding(&distribution->pilot, k, 0), DBL_MIN);
        target->levels[k] = !strict || strict[k] ? shift : -shift;
    }
    return distribution_measure(distribution, side, chance);
}

/* Whether some probability may rest on single values. */
static bool may_tie(const Distribution *distribution)
{
    for (size_t k = 0; k < distribution->target.count; k++)
        if (distribution->pilot.spreads[k] <= pilot_rounding(&distribution->pilot, k, 0))
            return true;
    return distribution->target.plan.has_plateaus;
}

/* Values within rounding of 0 are ties where there can be any, and else they are in doubt. The
 * smaller side is measured, so that a chance near 1 has its digits too. */
bool distribution_chance(Distribution *distribution, const bool *strict, Approximate *chance)
{
    strict = may_tie(distribution) ? strict : NULL;
    Approximate other;
    if (!measure_at(distribution, strict, 1, SIDE_INSIDE, chance))
        return false;
    Side side = chance->value > 0.5 ? SIDE_OUTSIDE : SIDE_INSIDE;
    if ((side == SIDE_OUTSIDE && !measure_at(distribution, strict, 1, side, chance)) ||
        !measure_at(distribution, strict, strict ? TIE : -1, side, &other))
        return false;
    chance->error += fabs(other.value - chance->value);
    chance->value = side == SIDE_INSIDE ? chance->value : 1 - chance->value;
    return true;
}
