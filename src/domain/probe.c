#include "domain/probe.h"

#include "base/random.h"

#include <math.h>

/* Operations for a step or term at one point; and the work of a range and a gradient, in points. */
#define ITEM_OPERATIONS 3
#define RANGE_POINTS 2.5
#define GRADIENT_POINTS 2
#define LAST_PLACES (4 * DBL_EPSILON) /* of a value: rounding that no formula avoids */

Probe probe_make(Plan *plan, Work *work)
{
    return (Probe){plan,
                   work,
                   evaluate_prepare(plan, plan->arena, 1),
                   arena_alloc(plan->arena, plan->count, sizeof(Interval)),
                   evaluate_box(plan),
                   .z = arena_zeroed(plan->arena, plan->variable_count, sizeof(double))};
}

static void spend(Probe *probe, double points, size_t end)
{
    const Plan *plan = probe->plan;
    double whole = plan->cost + ITEM_OPERATIONS *
                                    (double)(plan->count + plan->term_count + plan->variable_count);
    work_spend(probe->work,
               points * whole * (double)end / (double)plan->count +
                   (probe->evaluator.careful ? careful_work(probe->evaluator.careful) : 0));
    for (size_t id = 0; probe->evaluator.solvers && id < end; id++)
        if (probe->evaluator.solvers[id])
            work_spend(probe->work,
                       fmax(solver_work(probe->evaluator.solvers[id]) - points * whole, 0));
}

void probe_gradient(Probe *probe, StepId id, double *by_step)
{
    spend(probe, GRADIENT_POINTS, evaluate_end(probe->plan, id));
    evaluate_gradient(&probe->evaluator, id, by_step);
}

double probe_value(Probe *probe, const double *z, StepId id)
{
    size_t end = evaluate_end(probe->plan, id);
    spend(probe, 1, end);
    evaluate_point(&probe->evaluator, z, end);
    return probe->evaluator.values[id];
}

Interval probe_range(Probe *probe, StepId id)
{
    spend(probe, RANGE_POINTS, id + 1);
    evaluate_ranges(probe->plan, probe->box, NULL, id + 1, probe->ranges);
    return probe->ranges[id];
}

void probe_enclose(Probe *probe, const double *z)
{
    const Plan *plan = probe->plan;
    ArenaMark mark = arena_mark(plan->arena);
    Interval *point = arena_alloc(plan->arena, plan->variable_count, sizeof(Interval));
    for (size_t v = 0; v < plan->variable_count; v++)
        point[v] = (Interval){z[v], z[v]};
    spend(probe, 1 + RANGE_POINTS, plan->count);
    evaluate_point(&probe->evaluator, z, plan->count);
    if (!plan->careful)
        evaluate_ranges(plan, point, probe->evaluator.values, plan->count, probe->ranges);
    for (size_t id = 0; plan->careful && id < plan->count; id++)
        probe->ranges[id] =
            interval_between(probe->evaluator.values[id], probe->evaluator.values[id]);
    arena_release(plan->arena, mark);
}

double probe_width(const Probe *probe, StepId id)
{
    return fmax(probe->ranges[id].high - probe->ranges[id].low,
                DBL_EPSILON * fabs(probe->evaluator.values[id]));
}

bool probe_is_on_jump(const Probe *probe)
{
    const Plan *plan = probe->plan;
    for (const Step *step = plan->steps; step < plan->steps + plan->count; step++) {
        if (step->watch == STEP_NONE || plan_singularity(step)->kind != SINGULAR_JUMP)
            continue;
        Interval range = probe->ranges[step->watch];
        if (range.low < range.high && singularity_within(plan_singularity(step), range))
            return true;
    }
    return false;
}

/* Intervals are too wide in a long plan, and slopes say nothing of an edge or a jump. */
static double rounding_at(Probe *probe, const double *z, double least)
{
    const Plan *plan = probe->plan;
    probe_enclose(probe, z);
    double bound = probe_width(probe, plan->roots[0]) / PROBE_EXCESS, sum = 0;
    if (!(bound > least) || probe_is_on_jump(probe))
        return bound;
    ArenaMark mark = arena_mark(plan->arena);
    double *by_step = arena_alloc(plan->arena, plan->count, sizeof(double));
    probe_gradient(probe, plan->roots[0], by_step);
    for (size_t id = 0; id < plan->count; id++)
        sum += DBL_EPSILON * fabs(by_step[id] * probe->evaluator.values[id]);
    arena_release(plan->arena, mark);
    return fmin(bound, sum);
}

double probe_rounding(Probe *probe, const double *z, double least)
{
    double rounding = rounding_at(probe, z, least),
           value = probe->evaluator.values[probe->plan->roots[0]];
    return rounding > least && rounding > LAST_PLACES * fabs(value) && isfinite(rounding) ? rounding
                                                                                          : 0;
}

double probe_generic(size_t variable)
{
    uint64_t state = variable;
    return (variable % 2 ? -1 : 1) * (0.5 + random_uniform(&state) / 2);
}
