#include "distribution/target.h"

#include <math.h>

/* Whether a step is undefined on all, part or none of its argument's range. A pole is a single
 * point, unless the argument may rest on it. */
static Side definedness(const Plan *plan, const Step *step, const Interval *ranges)
{
    if (step->watch == STEP_NONE)
        return SIDE_INSIDE;
    const Singularity *singular = plan_singularity(step);
    Interval range = ranges[step->watch], defined = singularity_defined(singular);
    if (range.high < defined.low || range.low > defined.high)
        return SIDE_UNDEFINED;
    bool may_rest = singular->kind == SINGULAR_POLE && plan->has_plateaus &&
                    singularity_within(singular, range);
    return step->op == OP_ROOT || step->op == OP_SYSTEM || may_rest || range.low < defined.low ||
                   range.high > defined.high
               ? SIDE_UNSURE
               : SIDE_INSIDE;
}

/* Steps that have cancelled count too: sqrt(x)^2 is undefined where sqrt(x) is. */
void target_make(Target *target, Plan *plan, Work *work)
{
    Arena *arena = plan->arena;
    size_t count = plan->root_count;
    Interval *ranges = arena_alloc(arena, plan->count, sizeof(Interval));
    evaluate_ranges(plan, evaluate_box(plan), NULL, plan->count, ranges);
    StepId *roots = arena_alloc(arena, count + plan->count, sizeof(StepId));
    for (size_t k = 0; k < count; k++)
        roots[k] = plan->roots[k];
    for (StepId id = 0; id < plan->count; id++)
        if (definedness(plan, &plan->steps[id], ranges) != SIDE_INSIDE)
            roots[count++] = id;
    plan_extract(&target->plan, plan, roots, count);
    target->probe = probe_make(&target->plan, work);
    target->count = plan->root_count;
    target->cost = 0;
    target->levels = arena_zeroed(arena, 3 * target->count, sizeof(double));
    target->scales = target->levels + target->count;
    target->z = arena_zeroed(arena, target->plan.variable_count, sizeof(double));
}

StepId target_flaw(const Target *target, const double *values, size_t stride)
{
    const Plan *plan = &target->plan;
    for (size_t k = target->count; k < plan->root_count; k++) {
        double value = values[plan->roots[k] * stride];
        if (isnan(value) || (isinf(value) && plan->has_plateaus))
            return plan->roots[k];
    }
    return STEP_NONE;
}

void target_gather(const Target *target, const double *values, size_t stride, double *roots)
{
    bool is_defined = target_flaw(target, values, stride) == STEP_NONE;
    for (size_t k = 0; k < target->count; k++) {
        roots[k] = values[target->plan.roots[k] * stride];
        is_defined = is_defined && !isnan(roots[k]);
    }
    for (size_t k = 0; !is_defined && k < target->count; k++)
        roots[k] = NAN;
}

Reading target_read(Target *target)
{
    double *roots = target->scales + target->count;
    probe_value(&target->probe, target->z, (StepId)target->plan.count - 1);
    target_gather(target, target->probe.evaluator.values, 1, roots);
    return target_judge(target, roots);
}

/* After probe_range, and as if all were defined. */
static Side side_of_ranges(const Target *target)
{
    Side side = SIDE_INSIDE;
    for (size_t k = 0; k < target->count; k++) {
        Interval range = target->probe.ranges[target->plan.roots[k]];
        if (range.high < target->levels[k])
            return SIDE_OUTSIDE;
        side = range.low < target->levels[k] ? SIDE_UNSURE : side;
    }
    return side;
}

Side target_enclose(Target *target)
{
    const Plan *plan = &target->plan;
    const Interval *ranges = target->probe.ranges;
    /* Its constants are only near their values, so its intervals prove nothing. */
    if (plan->careful)
        return SIDE_UNSURE;
    probe_range(&target->probe, (StepId)plan->count - 1);
    Side side = SIDE_INSIDE;
    for (size_t k = target->count; k < plan->root_count; k++) {
        Side own = definedness(plan, &plan->steps[plan->roots[k]], ranges);
        if (own == SIDE_UNDEFINED)
            return own;
        side = own == SIDE_UNSURE ? own : side;
    }
    return side == SIDE_UNSURE ? side : side_of_ranges(target);
}

double target_blur(Target *target, bool at_levels)
{
    const Plan *plan = &target->plan;
    Interval *box = target->probe.box;
    double blur = 0;
    for (size_t v = 0; v < plan->variable_count; v++)
        box[v] = (Interval){plan->variables[v].law->low, plan->variables[v].law->high};
    for (size_t v = 0; v < plan->variable_count; v++) {
        const Law *law = plan->variables[v].law;
        for (int is_high = 0; law->is_blurred && is_high < 2; is_high++) {
            double end = is_high ? law->high : law->low;
            box[v] = interval_widened((Interval){end, end}, LAW_BLURRED_PLACES);
            probe_range(&target->probe, (StepId)plan->count - 1);
            if (at_levels && side_of_ranges(target) != SIDE_UNSURE)
                continue;
            blur += is_high ? law_mass(law, law_parameter(law, box[v].low),
                                       law->corners[LAW_CORNERS - 1])
                            : law_mass(law, law->corners[0], law_parameter(law, box[v].high));
        }
        box[v] = (Interval){law->low, law->high};
    }
    return blur;
}
