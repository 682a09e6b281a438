#include "function/enclose.h"

#include "function/exact.h"
#include "function/special.h"

#define LIBRARY_ULPS 2     /* what glibc's manual lists for most of its functions */
#define LEAST_GAMMA 0.8856 /* just under the least value on the positive axis */

static Interval within(Interval range, Interval bounds)
{
    return (Interval){fmin(fmax(range.low, bounds.low), bounds.high),
                      fmin(fmax(range.high, bounds.low), bounds.high)};
}

Interval function_range(Op op, Interval u, Interval w)
{
    const Function *function = function_of(op);
    const Singularity *singular = &function->singular;
    Interval *guarded = singularity_operand(singular) == 1 ? &w : &u;
    if (singular->defined != DEFINED_EVERYWHERE)
        *guarded = within(*guarded, singularity_defined(singular));
    else if (singular->kind == SINGULAR_POLE && singularity_within(singular, *guarded))
        return INTERVAL_ALL;
    Interval range = function->enclose(function, u, w);
    bool is_point = u.low == u.high && w.low == w.high;
    if (function->exact == exact_always ||
        (is_point && function->exact && function->exact(u.low, w.low, range.low)))
        return range;
    /* A zero may have underflowed, from the side that its sign shows. */
    if (range.low == 0 && range.high == 0)
        return interval_between(0, copysign(DBL_TRUE_MIN, range.high));
    range = interval_widened(range, LIBRARY_ULPS);
    return function->period > 0 ? within(range, (Interval){-1, 1}) : range;
}

Interval enclose_monotonic(const Function *function, Interval u, Interval w)
{
    if (function->unary)
        return interval_between(function->unary(u.low), function->unary(u.high));
    Interval ends =
        interval_between(function->binary(u.low, w.low), function->binary(u.high, w.high));
    if (u.low == u.high || w.low == w.high)
        return ends;
    return interval_including(interval_including(ends, function->binary(u.low, w.high)),
                              function->binary(u.high, w.low));
}

static Interval sizes_of(Interval range)
{
    Interval ends = interval_between(fabs(range.low), fabs(range.high));
    return interval_holds(range, 0) ? interval_including(ends, 0) : ends;
}

Interval enclose_even(const Function *function, Interval u, Interval w)
{
    return enclose_monotonic(function, sizes_of(u), sizes_of(w));
}

Interval enclose_wave(const Function *function, Interval u, Interval w)
{
    if (!(u.high - u.low < function->period))
        return (Interval){-1, 1};
    Interval ends = enclose_monotonic(function, u, w);
    double first = (u.low - function->crest) / function->period;
    double last = (u.high - function->crest) / function->period;
    if (floor(last) > floor(first))
        ends.high = 1;
    if (floor(last + 0.5) > floor(first + 0.5))
        ends.low = -1;
    return ends;
}

Interval enclose_power(const Function *function, Interval u, Interval w)
{
    double exponent = w.low;
    if (exponent != floor(exponent) || w.high != exponent)
        return enclose_monotonic(function, within(u, (Interval){0, INFINITY}), w);
    Interval ends = exponent == -1  ? interval_between(1 / u.low, 1 / u.high)
                    : exponent == 2 ? interval_between(u.low * u.low, u.high * u.high)
                                    : enclose_monotonic(function, u, w);
    if (!interval_holds(u, 0))
        return ends;
    if (exponent > 0)
        return interval_including(ends, 0);
    return fabs(fmod(exponent, 2)) == 1 ? INTERVAL_ALL : interval_including(ends, INFINITY);
}

Interval enclose_angle(const Function *function, Interval u, Interval w)
{
    return interval_holds(u, 0) && w.low <= 0 ? (Interval){-M_PI, M_PI}
                                              : enclose_monotonic(function, u, w);
}

Interval enclose_remainder(const Function *function, Interval u, Interval w)
{
    return singularity_within(&function->singular, function_range(OP_DIV, u, w))
               ? interval_including(w, 0)
               : enclose_monotonic(function, u, w);
}

/* Between poles lgamma is convex, so it lies above its tangent. NaN where it is monotonic. */
static double least_lgamma(Interval u)
{
    double slope = special_polygamma(0, u.low);
    if (slope >= 0 || special_polygamma(0, u.high) <= 0)
        return NAN;
    double least = special_lgamma(u.low) + slope * (u.high - u.low);
    return u.low > 0 ? fmax(least, log(LEAST_GAMMA)) : least;
}

Interval enclose_gamma(const Function *function, Interval u, Interval w)
{
    Interval ends = enclose_monotonic(function, u, w);
    return interval_including(ends, copysign(exp(least_lgamma(u)), ends.low));
}

Interval enclose_lgamma(const Function *function, Interval u, Interval w)
{
    return interval_including(enclose_monotonic(function, u, w), least_lgamma(u));
}

/* Of odd order it is positive, with a minimum between each two poles. */
Interval enclose_polygamma(const Function *function, Interval u, Interval w)
{
    Interval ends = enclose_monotonic(function, u, w);
    bool may_dip = w.low < 0 && w.high - w.low > sqrt(DBL_EPSILON) && fmod(u.low, 2) == 1;
    return may_dip ? interval_including(ends, 0) : ends;
}

/* J_n is monotonic on either side of 0 as far as n. Beyond, it lies within h^2/8 times its largest
 * curvature of the chord. That is a mean of Bessel functions, and none of those passes 1, nor
 * Landau's bound 0.786 |x|^(-1/3). */
Interval enclose_besselj(const Function *function, Interval u, Interval w)
{
    Interval sizes = sizes_of(w), ends = enclose_monotonic(function, u, w);
    if (sizes.high <= fmax(fabs(u.low), 1))
        return interval_holds(w, 0) ? interval_including(ends, function->binary(u.low, 0)) : ends;
    double most = fmin(1, 0.786 / cbrt(sizes.low)), sag = most * pow(w.high - w.low, 2) / 8;
    return (Interval){fmax(ends.low - sag, -most), fmin(ends.high + sag, most)};
}
