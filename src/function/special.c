#include "function/special.h"

#include <float.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_sf_psi.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define PI_LONG 3.141592653589793238462643383279502884L
#define POLYGAMMA_MAX_ORDER 169 /* the next factorial but one overflows */
#define POLYGAMMA_MAX_SHIFT 20
#define LARGEST_EXACT_FACTORIAL 22

/* sin(pi x) for x in [0, 1/2], from whichever of sine and cosine is nearer its own zero. */
static double first_quadrant(double x)
{
    return (double)(x <= 0.25 ? sinl(PI_LONG * x) : cosl(PI_LONG * (0.5 - x)));
}

double special_sinpi(double x)
{
    double turn = remainder(x, 2), size = fabs(turn);
    return copysign(first_quadrant(size > 0.5 ? 1 - size : size), turn) + 0.0;
}

double special_cospi(double x)
{
    double size = fabs(remainder(x, 2));
    double folded = size > 0.5 ? 1 - size : size;
    double value = folded < 0.25 ? (double)cosl(PI_LONG * folded) : first_quadrant(0.5 - folded);
    return size > 0.5 ? -value : value;
}

static bool is_gamma_pole(double x)
{
    return x <= 0 && x == floor(x);
}

double special_gamma(double x)
{
    if (is_gamma_pole(x))
        return NAN;
    return x == floor(x) && x <= LARGEST_EXACT_FACTORIAL + 1 ? round((double)tgammal(x))
                                                             : (double)tgammal(x);
}

double special_lgamma(double x)
{
    int sign;
    return (double)lgammal_r(x, &sign);
}

double special_polygamma(double order, double x)
{
    if (order < 0 || order != floor(order) || is_gamma_pole(x) || isnan(x))
        return NAN;
    if (order > POLYGAMMA_MAX_ORDER)
        return INFINITY;
    /* By reflection psi_n(x) - (-1)^n psi_n(1 - x) has period 1, so a nearer x stands in. */
    if (x < -POLYGAMMA_MAX_SHIFT) {
        double near = x - floor(x), sign = pow(-1, order);
        return special_polygamma(order, near) +
               sign * (special_polygamma(order, 1 - x) - special_polygamma(order, 1 - near));
    }
    /* psi_n(x) = psi_n(x + 1) - (-1)^n n! / x^(n + 1) carries a negative x to where GSL works. */
    double passed = 0;
    while (x < 0) {
        passed += pow(x, -order - 1);
        x += 1;
    }
    gsl_sf_result result;
    int status = gsl_sf_psi_n_e((int)order, x, &result);
    if (status == GSL_EOVRFLW)
        return INFINITY;
    double value = status == GSL_EUNDRFLW ? 0 : result.val;
    return passed == 0 ? value : value - pow(-1, order) * tgamma(order + 1) * passed;
}

double special_sign(double x)
{
    return x > 0 ? 1 : x < 0 ? -1 : x;
}

double special_min(double a, double b)
{
    return a < b || isnan(a) ? a : b;
}

double special_max(double a, double b)
{
    return a > b || isnan(a) ? a : b;
}

double special_mod(double a, double b)
{
    double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

double special_ulp(double x)
{
    const uint64_t exponent_mask = UINT64_C(0x7ff) << (DBL_MANT_DIG - 1);
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    bits &= exponent_mask;
    memcpy(&x, &bits, sizeof x);
    return bits ? x * DBL_EPSILON : DBL_TRUE_MIN;
}
