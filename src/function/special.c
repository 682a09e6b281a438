#include "function/special.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define PI_LONG 3.141592653589793238462643383279502884L
/* Past this order any derivative of the cotangent but 0 overflows a double. */
#define HIGHEST_COTANGENT_ORDER 200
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

/* psi_n(x) for x > 0. The recurrence psi_n(x) = psi_n(x + 1) - (-1)^n n!/x^(n + 1) carries x to
 * where ten terms of the asymptotic series (DLMF 5.15.8) fill a long double. All is relative to the
 * first of those terms, as n! or the power alone may be out of range. */
static long double positive_polygamma(int n, long double x)
{
    static const long double bernoulli[] = {
        1.0L / 6,       -1.0L / 30, 1.0L / 42,      -1.0L / 30,     5.0L / 66,
        -691.0L / 2730, 7.0L / 6,   -3617.0L / 510, 43867.0L / 798, -174611.0L / 330};
    long double first = (n % 2 ? 1 : -1) / x, sum = 0, far = x;
    for (int k = 1; k <= n; k++)
        first *= k / x;
    for (int k = 1; far < 2 * n + 20; k++) {
        sum += __builtin_powil(x / far, n + 1);
        far = x + k;
    }
    long double tail = 0.5L + far * (n ? 1.0L / n : -logl(far)), factor = (n + 1) / far / 2;
    for (int k = 1; k <= (int)(sizeof bernoulli / sizeof *bernoulli); k++) {
        tail += bernoulli[k - 1] * factor;
        factor *= (n + 2 * k) / far * (n + 2 * k + 1) / far / ((2 * k + 1) * (2 * k + 2));
    }
    return first * (sum + tail * __builtin_powil(x / far, n + 1));
}

/* (-1)^n times derivative n of cot(pi x), over pi^n. It is a polynomial P[n] in the cotangent c,
 * with P[0] = c and P[n + 1] = (1 + c^2) P'[n], so none of its terms cancel. */
static long double cotangent_derivative(int n, double x)
{
    double turn = remainder(x, 1);
    long double c = fabs(turn) <= 0.25 ? 1 / tanl(PI_LONG * turn)
                                       : tanl(PI_LONG * (copysign(0.5, turn) - turn));
    if (n > HIGHEST_COTANGENT_ORDER)
        return n % 2 ? INFINITY : c == 0 ? 0 : c * INFINITY;
    long double terms[HIGHEST_COTANGENT_ORDER + 4] = {0, 1}, sum = 0;
    for (int order = 1; order <= n; order++)
        for (int k = (order + 1) % 2; k <= order + 1; k += 2)
            terms[k] = (k + 1) * terms[k + 1] + (k ? (k - 1) * terms[k - 1] : 0);
    for (int k = n + 1; k >= 0; k -= 2)
        sum = sum * c * c + terms[k];
    return n % 2 ? sum : sum * c;
}

double special_polygamma(double order, double x)
{
    if (order < 0 || order != floor(order) || is_gamma_pole(x) || isnan(x))
        return NAN;
    int n = (int)order;
    if (x > 0)
        return isinf(x) ? (n ? 0 : x) : (double)positive_polygamma(n, x);
    long double reflected = positive_polygamma(n, 1.0L - x) -
                            __builtin_powil(PI_LONG, n + 1) * cotangent_derivative(n, x);
    return (double)(n % 2 ? -reflected : reflected);
}

double special_besselj(double order, double x)
{
    return (double)jnl((int)order, x);
}

/* Near the edge, the series in p = sqrt(2 (e x + 1)) (Corless and others, 1996, 4.22) is the value,
 * as Newton's method on w = x exp(-w) is ill-conditioned there. Further out that series or
 * Winitzki's logarithms start the method within 2%, from where five steps fill a long double. */
double special_lambertw(double x)
{
    const long double edge_rest = -1.2428753672788363168e-17L; /* 1/e + SPECIAL_LAMBERT_EDGE */
    if (!(x > SPECIAL_LAMBERT_EDGE && x < INFINITY))
        return x == SPECIAL_LAMBERT_EDGE ? -1 : x > 0 ? x : NAN;
    long double p = sqrtl(2 * M_E * ((long double)x - SPECIAL_LAMBERT_EDGE + edge_rest));
    long double w =
        x < -0.25
            ? -1 + p * (1 + p * (-1.0L / 3 +
                                 p * (11.0L / 72 +
                                      p * (-43.0L / 540 + p * (769.0L / 17280 - p * 221 / 8505)))))
            : log1p(x) * (1 - log1p(log1p(x)) / (2 + log1p(x)));
    for (int step = 0; step < 5 && p > 0.007; step++) {
        long double image = x * expl(-w);
        w -= (w - image) / (1 + image);
    }
    return (double)w;
}

/* Gauss's arithmetic-geometric mean gives K, and with it D = (K - E)/m (DLMF 19.8.5 and 19.8.6).
 * The half differences c are kept as c^2/m, each from the one before, so nothing cancels. */
static long double elliptic(double m, long double *d)
{
    long double a = 1, b = sqrtl(1.0L - m), square = 1, weight = 0.5L, sum = weight;
    while (fabsl(square * m) > LDBL_EPSILON * a * a) {
        long double next = (a + b) / 2;
        b = sqrtl(a * b);
        a = next;
        square = square * square * m / (16 * a * a);
        weight *= 2;
        sum += weight * square;
    }
    long double k = PI_LONG / (a + b);
    *d = k * sum;
    return k;
}

double special_ellipk(double m)
{
    long double d;
    return m == 1 ? INFINITY : isinf(m) && m < 0 ? 0 : (double)elliptic(m, &d);
}

double special_ellipe(double m)
{
    if (m == 1 || (isinf(m) && m < 0))
        return fabs(m);
    long double d, k = elliptic(m, &d);
    return (double)(k - m * d);
}

double special_ellipd(double m)
{
    if (m == 1 || isinf(m))
        return special_ellipk(m);
    long double d;
    elliptic(m, &d);
    return (double)d;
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
