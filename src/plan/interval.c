/* Interval arithmetic over a plan. Each step is widened by its rounding, so at a single point the
 * width is a bound on the evaluation's error. */
#include "plan/evaluate.h"

#include <float.h>
#include <math.h>

/* Relative: Newton's method stops within a few last places, and a flat equation magnifies those. */
#define ROOT_ROUNDING 1e-13

static Interval scaled(const Interval *ranges, Term term)
{
    return interval_between(term.weight * ranges[term.step].low,
                            term.weight * ranges[term.step].high);
}

static Interval sum_of(const Step *step, const Term *terms, const Interval *ranges)
{
    long double low = step->constant, high = step->constant;
    double low_size = fabs(step->constant), high_size = low_size;
    for (uint32_t i = 0; i < step->count; i++) {
        Interval term = scaled(ranges, terms[i]);
        low += term.low;
        high += term.high;
        low_size += fabs(term.low);
        high_size += fabs(term.high);
    }
    return interval_between((double)low - DBL_EPSILON * low_size,
                            (double)high + DBL_EPSILON * high_size);
}

static Interval product_of(const Step *step, const Term *terms, const Interval *ranges)
{
    Interval a = {1, 1};
    for (uint32_t i = 0; i <= step->count; i++) {
        Interval b = i < step->count ? scaled(ranges, terms[i])
                                     : interval_between(step->constant, step->constant);
        a = interval_product(a, b);
    }
    return interval_widened(a, step->count);
}

/* Each bin lies within the sum of the points' radii of the transform of their midpoints. */
static void enclose_transform(const Plan *plan, StepId id, Interval *ranges)
{
    const Step *step = &plan->steps[id];
    const Term *terms = plan_terms(plan, step);
    ArenaMark mark = arena_mark(plan->arena);
    Evaluator evaluator = evaluate_prepare(plan, plan->arena, 1);
    double radius = 0;
    for (uint32_t i = 0; i < step->count; i++) {
        Interval point = interval_widened(ranges[terms[i].step], log2(step->count));
        evaluator.values[terms[i].step] = point.low / 2 + point.high / 2;
        radius += point.high / 2 - point.low / 2;
    }
    evaluate_step(&evaluator, id, 0);
    if (plan->transforms[step->index].is_inverse)
        radius /= step->count / 2.0;
    for (StepId bin = id + 1; bin <= id + step->count; bin++)
        ranges[bin] =
            interval_between(evaluator.values[bin] - radius, evaluator.values[bin] + radius);
    arena_release(plan->arena, mark);
}

/* At most 24 bits. */
static bool is_short(double x)
{
    return fabs(x) <= 0x1p16 && x * 0x1p8 == floor(x * 0x1p8);
}

/* Sums of a few short numbers are exact. So what is made of steps' values stays on their plateaus.
 */
static bool is_exact_sum(const Step *step, const Term *terms, const Interval *ranges, double *sum)
{
    *sum = step->constant;
    for (uint32_t i = 0; i < step->count; i++) {
        Interval range = ranges[terms[i].step];
        if (range.low != range.high || !is_short(range.low) || !is_short(terms[i].weight) ||
            !is_short(*sum))
            return false;
        *sum += terms[i].weight * range.low;
    }
    return true;
}

static Interval range_of(const Plan *plan, const Step *step, const Interval *box,
                         const Interval *ranges)
{
    const Term *terms = plan_terms(plan, step);
    switch (step->op) {
    case OP_CONSTANT:
        return interval_between(step->constant, step->constant);
    case OP_INPUT: {
        const Variable *variable = &plan->variables[step->index];
        return interval_between(variable->centre + variable->scale * box[step->index].low,
                                variable->centre + variable->scale * box[step->index].high);
    }
    case OP_ADD: {
        double sum;
        return plan->has_plateaus && is_exact_sum(step, terms, ranges, &sum)
                   ? (Interval){sum, sum}
                   : sum_of(step, terms, ranges);
    }
    case OP_MUL:
        return product_of(step, terms, ranges);
    case OP_POW:
        return function_range(OP_POW, scaled(ranges, terms[0]),
                              (Interval){step->constant, step->constant});
    case OP_ROOT:
    case OP_DETERMINANT:
        return ranges[terms[0].step];
    default:
        return function_range(step->op, ranges[terms[0].step], ranges[terms[step->count - 1].step]);
    }
}

void evaluate_ranges(const Plan *plan, const Interval *box, const double *solved, size_t end,
                     Interval *ranges)
{
    for (StepId id = 0; id < end; id++) {
        const Step *step = &plan->steps[id];
        if (step->op == OP_FOURIER) {
            ranges[id] = (Interval){0, 0};
            enclose_transform(plan, id, ranges);
        } else if (step->op == OP_UNKNOWN || step->op == OP_SYSTEM || step->op == OP_SOLUTION) {
            ranges[id] = solved ? interval_widened(interval_between(solved[id], solved[id]),
                                                   ROOT_ROUNDING / DBL_EPSILON)
                                : INTERVAL_ALL;
        } else if (step->op != OP_BIN) {
            ranges[id] = range_of(plan, step, box, ranges);
        }
    }
}

static Interval slope_range(const Plan *plan, StepId id, uint32_t which, const Interval *ranges)
{
    const Step *step = &plan->steps[id];
    const Term *terms = plan_terms(plan, step);
    double factor = terms[which].weight * (step->op == OP_ADD ? 1 : step->constant);
    Interval slope = {factor, factor};
    for (uint32_t i = 0; step->op == OP_MUL && i < step->count; i++)
        slope = i == which ? slope : interval_product(slope, scaled(ranges, terms[i]));
    if (step->op == OP_ADD || step->op == OP_MUL)
        return slope;
    if (step->op != OP_POW)
        return function_slope_range(step->op, (int)which, ranges[terms[0].step],
                                    ranges[terms[step->count - 1].step], ranges[id]);
    Interval base = scaled(ranges, terms[0]), exponent = {step->constant - 1, step->constant - 1};
    return interval_product(slope,
                            step->constant == 2 ? base : function_range(OP_POW, base, exponent));
}

void evaluate_slope_ranges(const Plan *plan, const Interval *ranges, Interval *by_term)
{
    for (StepId id = 0; id < plan->count; id++)
        for (uint32_t i = 0; i < plan->steps[id].count; i++)
            by_term[plan->steps[id].first + i] = slope_range(plan, id, i, ranges);
}

Interval *evaluate_box(const Plan *plan)
{
    Interval *box = arena_alloc(plan->arena, plan->variable_count, sizeof(Interval));
    for (size_t i = 0; i < plan->variable_count; i++)
        box[i] = (Interval){plan->variables[i].law->low, plan->variables[i].law->high};
    return box;
}
