/* Interval arithmetic over a plan. Each step is widened by its rounding, so at a single point the
 * width is a bound on the evaluation's error. */
#include "function/special.h"
#include "plan/evaluate.h"

#include <float.h>
#include <math.h>

#define ROOT_ROUNDING 1e-13

static const Interval everything = {-INFINITY, INFINITY};

static Interval between(double a, double b)
{
    return isnan(a) || isnan(b) ? everything : a < b ? (Interval){a, b} : (Interval){b, a};
}

static Interval including(Interval range, double x)
{
    return (Interval){x < range.low ? x : range.low, x > range.high ? x : range.high};
}

static Interval widened(Interval range, double ulps)
{
    double scale = ulps * DBL_EPSILON;
    return (Interval){range.low * (range.low > 0 ? 1 - scale : 1 + scale),
                      range.high * (range.high > 0 ? 1 + scale : 1 - scale)};
}

static bool holds(Interval range, double x)
{
    return range.low <= x && x <= range.high;
}

static Interval scaled(const Interval *ranges, Term term)
{
    return between(term.weight * ranges[term.step].low, term.weight * ranges[term.step].high);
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
    return between((double)low - DBL_EPSILON * low_size, (double)high + DBL_EPSILON * high_size);
}

/* An infinite end is approached but not reached, so zero times it is zero. */
static double end_product(double a, double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

static Interval product_of(const Step *step, const Term *terms, const Interval *ranges)
{
    Interval a = {1, 1};
    for (uint32_t i = 0; i <= step->count; i++) {
        Interval b =
            i < step->count ? scaled(ranges, terms[i]) : between(step->constant, step->constant);
        Interval ends = between(end_product(a.low, b.low), end_product(a.high, b.high));
        a = including(including(ends, end_product(a.low, b.high)), end_product(a.high, b.low));
    }
    return widened(a, step->count);
}

static Interval power_of(Interval base, double exponent)
{
    if (exponent != floor(exponent))
        base = (Interval){fmax(base.low, 0), fmax(base.high, 0)};
    Interval ends = exponent == -1  ? between(1 / base.low, 1 / base.high)
                    : exponent == 2 ? between(base.low * base.low, base.high * base.high)
                                    : between(pow(base.low, exponent), pow(base.high, exponent));
    if (!holds(base, 0))
        return ends;
    if (exponent > 0)
        return including(ends, 0);
    return fabs(fmod(exponent, 2)) == 1 ? everything : including(ends, INFINITY);
}

/* A sine with a crest at `crest` and a trough half a period on. */
static Interval wave(Interval ends, Interval u, double crest, double period)
{
    if (!(u.high - u.low < period))
        return (Interval){-1, 1};
    double first = (u.low - crest) / period, last = (u.high - crest) / period;
    if (floor(last) > floor(first))
        ends.high = 1;
    if (floor(last + 0.5) > floor(first + 0.5))
        ends.low = -1;
    return ends;
}

/* Between poles lgamma is convex, so it lies above its tangent. */
static Interval gamma_of(Op op, Interval ends, Interval u)
{
    double slope = special_polygamma(0, u.low);
    if (slope >= 0 || special_polygamma(0, u.high) <= 0)
        return ends;
    double least = special_lgamma(u.low) + slope * (u.high - u.low);
    if (u.low > 0)
        least = fmax(least, log(0.8856)); /* just under the least value on the positive axis */
    return including(ends, op == OP_LGAMMA ? least : copysign(exp(least), ends.low));
}

static Interval unary_of(Op op, Interval u)
{
    const Function *function = function_of(op);
    const Singularity *singular = &function->singular;
    Interval defined = singularity_defined(singular);
    u = (Interval){fmin(fmax(u.low, defined.low), defined.high),
                   fmin(fmax(u.high, defined.low), defined.high)};
    if (singular->kind == SINGULAR_POLE && singular->defined == DEFINED_EVERYWHERE &&
        singularity_within(singular, u))
        return everything;
    Interval ends = between(function->unary(u.low), function->unary(u.high));
    switch (op) {
    case OP_SIN:
    case OP_COS:
        return wave(ends, u, op == OP_SIN ? M_PI_2 : 0, 2 * M_PI);
    case OP_SINPI:
    case OP_COSPI:
        return wave(ends, u, op == OP_SINPI ? 0.5 : 0, 2);
    case OP_GAMMA:
    case OP_LGAMMA:
        return gamma_of(op, ends, u);
    default:
        return function->shape == SHAPE_VALLEY && holds(u, 0) ? including(ends, function->unary(0))
                                                              : ends;
    }
}

static Interval binary_of(Op op, Interval u, Interval w)
{
    if (op == OP_HYPOT) {
        u = unary_of(OP_ABS, u);
        w = unary_of(OP_ABS, w);
    }
    if (op == OP_ATAN2 && holds(u, 0) && w.low <= 0)
        return (Interval){-M_PI, M_PI};
    if (op == OP_POLYGAMMA && singularity_within(&function_of(op)->singular, w))
        return everything;
    Interval ends = between(function_value(op, u.low, w.low), function_value(op, u.high, w.high));
    if (op == OP_POLYGAMMA && w.low < 0 && w.high - w.low > sqrt(DBL_EPSILON) &&
        fmod(u.low, 2) == 1)
        return including(ends, 0); /* positive, with a minimum between the poles */
    return including(including(ends, function_value(op, u.low, w.high)),
                     function_value(op, u.high, w.low));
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
        Interval point = widened(ranges[terms[i].step], log2(step->count));
        evaluator.values[terms[i].step] = point.low / 2 + point.high / 2;
        radius += point.high / 2 - point.low / 2;
    }
    evaluate_step(&evaluator, id, 0);
    if (plan->transforms[step->index].is_inverse)
        radius /= step->count / 2.0;
    for (StepId bin = id + 1; bin <= id + step->count; bin++)
        ranges[bin] = between(evaluator.values[bin] - radius, evaluator.values[bin] + radius);
    arena_release(plan->arena, mark);
}

static Interval range_of(const Plan *plan, const Step *step, const Interval *box,
                         const Interval *ranges)
{
    const Term *terms = plan_terms(plan, step);
    switch (step->op) {
    case OP_CONSTANT:
        return between(step->constant, step->constant);
    case OP_INPUT: {
        const Variable *variable = &plan->variables[step->index];
        return between(variable->centre + variable->scale * box[step->index].low,
                       variable->centre + variable->scale * box[step->index].high);
    }
    case OP_ADD:
        return sum_of(step, terms, ranges);
    case OP_MUL:
        return product_of(step, terms, ranges);
    case OP_POW:
        return widened(power_of(scaled(ranges, terms[0]), step->constant), 1);
    case OP_ROOT:
    case OP_DETERMINANT:
        return ranges[terms[0].step];
    default: {
        Interval u = ranges[terms[0].step];
        Interval range = step->count == 2 ? binary_of(step->op, u, ranges[terms[1].step])
                                          : unary_of(step->op, u);
        return step->op >= OP_ABS ? range : widened(range, 2);
    }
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
        } else if (step->op == OP_UNKNOWN) {
            ranges[id] = solved
                             ? widened(between(solved[id], solved[id]), ROOT_ROUNDING / DBL_EPSILON)
                             : everything;
        } else if (step->op != OP_BIN) {
            ranges[id] = range_of(plan, step, box, ranges);
        }
    }
}

Interval *evaluate_box(const Plan *plan)
{
    Interval *box = arena_alloc(plan->arena, plan->variable_count, sizeof(Interval));
    for (size_t i = 0; i < plan->variable_count; i++)
        box[i] = (Interval){plan->variables[i].law->low, plan->variables[i].law->high};
    return box;
}
