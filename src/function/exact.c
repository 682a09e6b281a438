#include "function/exact.h"

#include <float.h>
#include <math.h>

/* Below this the residual of a product may underflow, and prove nothing. */
#define SMALLEST_CHECKED (DBL_MIN / DBL_EPSILON)
#define LARGEST_EXACT_GAMMA 23        /* 22! is the last factorial that a double holds */
#define LARGEST_CHECKED_EXPONENT 2048 /* past it even a power of 2 is out of range */

bool exact_always(double u, double w, double v)
{
    (void)u, (void)w, (void)v;
    return true;
}

bool exact_at_zero(double u, double w, double v)
{
    (void)w, (void)v;
    return u == 0;
}

bool exact_at_one(double u, double w, double v)
{
    (void)w, (void)v;
    return u == 1;
}

bool exact_sum(double u, double w, double v)
{
    return v - u == w && v - w == u;
}

bool exact_difference(double u, double w, double v)
{
    return exact_sum(u, -w, v);
}

bool exact_product(double u, double w, double v)
{
    if (fabs(v) >= SMALLEST_CHECKED)
        return fma(u, w, -v) == 0;
    if (u == 0 || w == 0)
        return true;
    int u_exponent, w_exponent;
    double u_fraction = frexp(u, &u_exponent), w_fraction = frexp(w, &w_exponent);
    return fma(u_fraction, w_fraction, -ldexp(v, -u_exponent - w_exponent)) == 0;
}

bool exact_quotient(double u, double w, double v)
{
    return v * w == u && exact_product(v, w, u);
}

/* Whether base^exponent is exactly `power`, for a whole exponent from 0. */
static bool is_power(double base, double exponent, double power)
{
    if (exponent > LARGEST_CHECKED_EXPONENT)
        return false;
    double product = 1;
    for (int left = (int)exponent; left; left /= 2) {
        if (left % 2 && !exact_product(product, base, product * base))
            return false;
        product *= left % 2 ? base : 1;
        if (left > 1 && !exact_product(base, base, base * base))
            return false;
        base *= base;
    }
    return product == power;
}

bool exact_power(double u, double w, double v)
{
    if (u == 0 || u == 1 || w == 0)
        return true;
    if (w != floor(w)) {
        double root = sqrt(u);
        return w * 4 == floor(w * 4) && exact_sqrt(u, 0, root) && exact_power(root, 2 * w, v);
    }
    if (u == -1)
        return true;
    return w > 0 ? is_power(u, w, v) : exact_quotient(1, u, 1 / u) && is_power(1 / u, -w, v);
}

bool exact_sqrt(double u, double w, double v)
{
    (void)w;
    return is_power(v, 2, u);
}

bool exact_cbrt(double u, double w, double v)
{
    (void)w;
    return is_power(v, 3, u);
}

bool exact_exp2(double u, double w, double v)
{
    (void)w;
    return u == floor(u) && log2(v) == u;
}

bool exact_besselj(double u, double w, double v)
{
    return exact_at_zero(w, u, v);
}

bool exact_log2(double u, double w, double v)
{
    (void)w;
    return v == floor(v) && exp2(v) == u;
}

bool exact_log10(double u, double w, double v)
{
    (void)w;
    return v == floor(v) && v >= 0 && is_power(10, v, u);
}

bool exact_half_turn(double u, double w, double v)
{
    (void)w, (void)v;
    return remainder(u, 0.5) == 0;
}

bool exact_atan2(double u, double w, double v)
{
    (void)w;
    return u == 0 && v == 0;
}

bool exact_hypot(double u, double w, double v)
{
    return u == 0 || w == 0 ||
           (is_power(u, 2, u * u) && is_power(w, 2, w * w) && is_power(v, 2, u * u + w * w) &&
            exact_sum(u * u, w * w, u * u + w * w));
}

bool exact_gamma(double u, double w, double v)
{
    (void)w, (void)v;
    return u == floor(u) && u <= LARGEST_EXACT_GAMMA;
}

bool exact_lgamma(double u, double w, double v)
{
    (void)w, (void)v;
    return u == 1 || u == 2;
}

bool exact_mod(double u, double w, double v)
{
    double rest = fmod(u, w);
    return v == rest || exact_sum(rest, w, v);
}
