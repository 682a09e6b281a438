/* Finds the singular points of a function around a value. */
#include "function/function.h"

#include <math.h>

const Singularity *singularity_of(Op op, double exponent)
{
    static const Singularity pole = {.kind = SINGULAR_POLE, .period = 1};
    if (op != OP_POW)
        return &function_of(op)->singular;
    if (exponent == floor(exponent))
        return exponent < 0 ? &pole : &function_of(OP_POW)->singular;
    return &function_of(exponent < 0 ? OP_LOG : OP_SQRT)->singular;
}

int singularity_operand(const Singularity *singular)
{
    return !singular->of ? 0 : singular->of[1] == TOKEN_END ? singular->of[0] - TOKEN_U : -1;
}

int singularity_argument(const Singularity *singular)
{
    int operand = singularity_operand(singular);
    return singular->kind != SINGULAR_NOWHERE && operand < 2 ? operand : -1;
}

static double point(const Singularity *singular, double k)
{
    return singular->first + k * singular->period;
}

Interval singularity_defined(const Singularity *singular)
{
    return (Interval){singular->defined & DEFINED_ABOVE ? singular->first : -INFINITY,
                      singular->defined & DEFINED_BELOW ? point(singular, singular->most)
                                                        : INFINITY};
}

Interval singularity_around(const Singularity *singular, double x)
{
    if (singular->kind == SINGULAR_NOWHERE)
        return (Interval){-INFINITY, INFINITY};
    if (x < point(singular, singular->least))
        return (Interval){-INFINITY, point(singular, singular->least)};
    if (x >= point(singular, singular->most))
        return (Interval){point(singular, singular->most), INFINITY};
    double k = floor((x - singular->first) / singular->period);
    k += (point(singular, k + 1) <= x) - (point(singular, k) > x);
    return (Interval){point(singular, k), point(singular, k + 1)};
}

double singularity_nearest(const Singularity *singular, double x)
{
    Interval around = singularity_around(singular, x);
    return x - around.low <= around.high - x ? around.low : around.high;
}

bool singularity_within(const Singularity *singular, Interval range)
{
    if (singular->kind == SINGULAR_NOWHERE)
        return false;
    if (!(range.low <= range.high) || (isinf(range.low) && isinf(singular->least)))
        return true;
    Interval around = singularity_around(singular, range.low);
    return (isfinite(around.low) && around.low == range.low) ||
           (isfinite(around.high) && around.high <= range.high);
}
