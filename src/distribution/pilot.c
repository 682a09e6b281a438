#include "distribution/pilot.h"

#include "integrate/points.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { BITS = 6, POINTS = 2 << BITS }; /* enough for a start within a tenth of a deviation */
#define ONE_DEVIATION 0.16             /* the probability beyond it on one side */
/* Of a value's distance from the median, and the spread. Less rounding is counted as error; more
 * would show in the digits that people quote. */
#define NOISY 1e-6
#define LAST_PLACES (8 * DBL_EPSILON) /* of a value: rounding that more digits would not mend */
#define LEFT_BY_CARE 1e-16            /* of the rounding of doubles: more than 128 bits leave */

/* Each step's last place, and those of the numbers that went into it, times its slope. Where that
 * is 0 or infinite, as for acos(1), it says nothing, and intervals are asked. */
static double rounding_of(Target *target, StepId root, const double *by_step)
{
    const Plan *plan = &target->plan;
    const double *values = target->probe.evaluator.values;
    double inner = 0, outer = fabs(values[root]), width = 0;
    bool is_blind = false;
    for (StepId id = 0; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        is_blind = is_blind || (step->op == OP_INPUT && !isnormal(by_step[id]));
        if (!isfinite(by_step[id] * values[id]))
            continue;
        inner += fabs(by_step[id]) *
                 (fabs(values[id]) + (step->op == OP_ADD ? fabs(step->constant) : 0));
        if (step->op == OP_INPUT)
            outer +=
                fabs(by_step[id] * plan->variables[step->index].scale * target->z[step->index]);
    }
    if (is_blind && !plan->careful) {
        probe_enclose(&target->probe, target->z);
        width = probe_width(&target->probe, root) / PROBE_EXCESS;
    }
    return isfinite(outer)
               ? fmax(width, DBL_EPSILON * (outer + (plan->careful ? LEFT_BY_CARE : 1) * inner))
               : 0;
}

/* `slopes` gathers, for each root, the size of its slope by the first two variables. */
static void take_point(Target *target, Pilot *pilot, double weight, double *by_step, double *slopes)
{
    const Plan *plan = &target->plan;
    const double *values = target->probe.evaluator.values;
    double before = target->probe.work->spent;
    Side side = target_read(target).side;
    target->cost += (target->probe.work->spent - before) / POINTS;
    StepId flaw = target_flaw(target, values, 1);
    pilot->flaw = flaw == STEP_NONE ? pilot->flaw : flaw;
    /* An overflow can make a NaN, and a last bit can decide a step. */
    pilot->is_noisy = pilot->is_noisy || (side == SIDE_UNDEFINED && flaw == STEP_NONE);
    if (plan->has_plateaus && !plan->careful) {
        probe_enclose(&target->probe, target->z);
        pilot->is_noisy = pilot->is_noisy || probe_is_on_jump(&target->probe);
    }
    for (size_t k = 0; k < target->count && side != SIDE_UNDEFINED; k++) {
        StepId root = plan->roots[k];
        probe_gradient(&target->probe, root, by_step);
        pilot->glimpses[k * POINTS + pilot->count] =
            (Glimpse){values[root], rounding_of(target, root, by_step), weight};
        for (size_t v = 0; v < 2 && plan->variable_count == 2; v++) {
            double slope = fabs(by_step[plan->variables[v].step] * plan->variables[v].scale);
            slopes[2 * k + v] += isfinite(slope) ? weight * sqrt(slope) : 0;
        }
    }
    pilot->count += side != SIDE_UNDEFINED;
}

static int by_value(const void *a, const void *b)
{
    double first = ((const Glimpse *)a)->value, second = ((const Glimpse *)b)->value;
    return (first > second) - (first < second);
}

static void sum_up(Target *target, Pilot *pilot, size_t root)
{
    Glimpse *glimpses = pilot->glimpses + root * POINTS, *end = glimpses + pilot->count;
    qsort(glimpses, pilot->count, sizeof(Glimpse), by_value);
    double total = 0;
    for (Glimpse *glimpse = glimpses; glimpse < end; glimpse++)
        glimpse->rank = total += glimpse->rank;
    for (Glimpse *glimpse = glimpses; glimpse < end; glimpse++)
        glimpse->rank /= total;
    double median = pilot_quantile(pilot, root, 0.5),
           spread = pilot_quantile(pilot, root, 1 - ONE_DEVIATION) / 2 -
                    pilot_quantile(pilot, root, ONE_DEVIATION) / 2;
    pilot->spreads[root] = spread = isfinite(spread) ? spread : 0;
    target->scales[root] = isnormal(spread) ? spread : 1;
    for (const Glimpse *glimpse = glimpses;
         glimpse < end && (spread > 0 || !target->plan.has_plateaus); glimpse++)
        pilot->is_noisy = pilot->is_noisy ||
                          (glimpse->rounding > NOISY * (spread + fabs(glimpse->value - median)) &&
                           glimpse->rounding > LAST_PLACES * fabs(glimpse->value));
}

/* One or two variables are drawn towards their ends, which takes them past four deviations. */
Pilot pilot_run(Target *target)
{
    Plan *plan = &target->plan;
    Arena *arena = plan->arena;
    Pilot pilot = {.glimpses = arena_alloc(arena, target->count * POINTS, sizeof(Glimpse)),
                   .spreads = arena_zeroed(arena, target->count, sizeof(double)),
                   .flaw = STEP_NONE};
    ArenaMark mark = arena_mark(arena);
    double *z = arena_alloc(arena, plan->variable_count * BATCH, sizeof(double)),
           *by_step = arena_alloc(arena, plan->count, sizeof(double)),
           *slopes = arena_zeroed(arena, 2 * target->count, sizeof(double)), weights[BATCH / 2];
    bool is_few = plan->variable_count <= 2;
    Points points = points_make(plan, BITS, target->seed);
    for (size_t k = 0; k < target->count; k++)
        target->scales[k] = 1;
    for (size_t i = 0; i < POINTS && !target->probe.work->interrupted; i++) {
        if (i % BATCH == 0)
            points_fill(&points, z, is_few ? weights : NULL);
        for (size_t v = 0; v < plan->variable_count; v++)
            target->z[v] = z[v * BATCH + i % BATCH];
        take_point(target, &pilot, is_few ? weights[i % (BATCH / 2)] : 1, by_step, slopes);
    }
    double lead = 0;
    for (size_t k = 0; k < target->count && pilot.count; k++) {
        sum_up(target, &pilot, k);
        lead += (slopes[2 * k + 1] - slopes[2 * k]) / (slopes[2 * k + 1] + slopes[2 * k] + DBL_MIN);
    }
    pilot.steepest = lead > 0;
    arena_release(arena, mark);
    return pilot;
}

double pilot_quantile(const Pilot *pilot, size_t root, double p)
{
    const Glimpse *glimpse = pilot->glimpses + root * POINTS, *last = glimpse + pilot->count - 1;
    while (glimpse < last && glimpse->rank < p)
        glimpse++;
    return glimpse->value;
}

const Glimpse *pilot_from(const Pilot *pilot, size_t root, double value)
{
    const Glimpse *glimpse = pilot->glimpses + root * POINTS, *end = glimpse + pilot->count;
    while (glimpse < end && glimpse->value < value)
        glimpse++;
    return glimpse;
}

double pilot_rounding(const Pilot *pilot, size_t root, double value)
{
    const Glimpse *first = pilot->glimpses + root * POINTS, *near = pilot_from(pilot, root, value);
    if (near == first + pilot->count ||
        (near > first && value - near[-1].value < near->value - value))
        near--;
    return fmax(near->rounding, 2 * DBL_EPSILON * fabs(value));
}
