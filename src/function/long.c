#include "function/long.h"

#include "function/special.h"

#include <math.h>
#include <stdbool.h>

#define NEAREST MPFR_RNDN
#define GUARD_BITS 64 /* for the rounding of a long sum, and a mild cancellation */
#define MOST_STEPS 64 /* of an iteration that doubles its digits once it has the first */
/* A difference of order n takes n + 1 values, each of n/2 + 1 times the digits. Past this order
 * that is too slow, and polygamma has no value in many digits. */
#define HIGHEST_DIFFERENCE 8

int long_sign(mpfr_ptr v, mpfr_srcptr x, mpfr_rnd_t rounding)
{
    return mpfr_set_si(v, (mpfr_sgn(x) > 0) - (mpfr_sgn(x) < 0), rounding);
}

int long_mod(mpfr_ptr v, mpfr_srcptr a, mpfr_srcptr b, mpfr_rnd_t rounding)
{
    int inexact = mpfr_fmod(v, a, b, rounding);
    bool is_across = mpfr_regular_p(v) && mpfr_signbit(v) != mpfr_signbit(b);
    return is_across ? mpfr_add(v, v, b, rounding) | inexact : inexact;
}

/* Near the zeros at 1 and 2, MPFR's own takes up to 200 times as long as this. */
int long_lgamma(mpfr_ptr v, mpfr_srcptr x, mpfr_rnd_t rounding)
{
    int sign;
    if (!(fabs(mpfr_get_d(x, NEAREST) - 1.5) < 1) || mpfr_integer_p(x))
        return mpfr_lgamma(v, &sign, x, rounding);
    mpfr_t wide;
    mpfr_init2(wide, mpfr_get_prec(x));
    mpfr_round(wide, x);
    mpfr_sub(wide, x, wide, NEAREST);
    mpfr_set_prec(wide, mpfr_get_prec(v) - mpfr_get_exp(wide) + GUARD_BITS);
    mpfr_add_ui(wide, x, 1, NEAREST); /* below 1 its gamma is slow too */
    mpfr_gamma(wide, wide, NEAREST);
    mpfr_div(wide, wide, x, NEAREST);
    int rounded = mpfr_log(v, wide, rounding);
    mpfr_clear(wide);
    return rounded;
}

/* The central difference of the digamma function, with a step of 2^(-p/2) of the way to a pole. */
int long_polygamma(mpfr_ptr v, mpfr_srcptr order, mpfr_srcptr x, mpfr_rnd_t rounding)
{
    long n = mpfr_get_si(order, NEAREST), half = mpfr_get_prec(v) / 2 + 8, binomial = 1;
    if (n == 0 || !mpfr_regular_p(x) || (mpfr_integer_p(x) && mpfr_signbit(x)))
        return mpfr_digamma(v, x, rounding);
    if (n > HIGHEST_DIFFERENCE)
        return mpfr_set_d(v, NAN, rounding);
    mpfr_t sum, term;
    mpfr_inits2((n + 2) * half + GUARD_BITS, sum, term, (mpfr_ptr)NULL);
    mpfr_round(term, x);
    mpfr_sub(term, x, term, NEAREST);
    long step = mpfr_get_exp(mpfr_signbit(x) ? term : x) - half;
    mpfr_set_zero(sum, 1);
    for (long k = 0; k <= n; binomial = -binomial * (n - k) / (k + 1), k++) {
        mpfr_set_si_2exp(term, n - 2 * k, step - 1, NEAREST);
        mpfr_add(term, term, x, NEAREST);
        mpfr_digamma(term, term, NEAREST);
        mpfr_mul_si(term, term, binomial, NEAREST);
        mpfr_add(sum, sum, term, NEAREST);
    }
    mpfr_mul_2si(v, sum, -n * step, rounding);
    mpfr_clears(sum, term, (mpfr_ptr)NULL);
    return 1;
}

/* The costs are fitted to MPFR's times at 128 to 2,304 bits, within a factor of about three. */
double long_cost_special(double u, double bits)
{
    (void)u;
    return 5 * (1 + bits / 800);
}

double long_cost_polygamma(double n, double bits)
{
    double length = n / 2 + 1;
    return 10 * (n + 1) * length * (1 + length * bits / 400);
}

/* MPFR sums a series whose terms grow to exp(x^2) and cancel, until x is so large that a short cut
 * serves. */
double long_cost_erf(double x, double bits)
{
    return x * x < M_LN2 * bits ? sqrt(bits / 32) * (1 + x * x / 16) : 1;
}

double long_cost_erfc(double x, double bits)
{
    return x * x < 4 * bits ? sqrt(bits / 32) * (1 + x * x / 4) : 1;
}

int long_besselj(mpfr_ptr v, mpfr_srcptr order, mpfr_srcptr x, mpfr_rnd_t rounding)
{
    return mpfr_jn(v, mpfr_get_si(order, NEAREST), x, rounding);
}

/* Newton's method on w = x exp(-w), from the double's value. */
int long_lambertw(mpfr_ptr v, mpfr_srcptr x, mpfr_rnd_t rounding)
{
    double start = special_lambertw(mpfr_get_d(x, NEAREST));
    if (mpfr_zero_p(x) || !(start > -1 && start < INFINITY))
        return mpfr_set_d(v, start, rounding) | !mpfr_zero_p(x);
    mpfr_t w, image, step;
    mpfr_inits2(mpfr_get_prec(v) + GUARD_BITS, w, image, step, (mpfr_ptr)NULL);
    mpfr_set_d(w, start, NEAREST);
    for (mpfr_prec_t bits = 16; bits < 2 * mpfr_get_prec(v); bits *= 2) {
        mpfr_neg(image, w, NEAREST);
        mpfr_exp(image, image, NEAREST);
        mpfr_mul(image, image, x, NEAREST);
        mpfr_sub(step, w, image, NEAREST);
        mpfr_add_ui(image, image, 1, NEAREST);
        mpfr_div(step, step, image, NEAREST);
        mpfr_sub(w, w, step, NEAREST);
    }
    mpfr_set(v, w, rounding);
    mpfr_clears(w, image, step, (mpfr_ptr)NULL);
    return 1;
}

typedef enum { ELLIPTIC_K, ELLIPTIC_E, ELLIPTIC_D } Elliptic;

/* As in special.c: the arithmetic-geometric mean, with c^2/m in `square`. */
static int long_elliptic(mpfr_ptr v, mpfr_srcptr m, Elliptic which)
{
    if (mpfr_cmp_ui(m, 1) == 0)
        return mpfr_set_d(v, which == ELLIPTIC_E ? 1 : INFINITY, NEAREST);
    mpfr_t a, b, square, sum, t;
    mpfr_inits2(mpfr_get_prec(v) + GUARD_BITS, a, b, square, sum, t, (mpfr_ptr)NULL);
    mpfr_set_ui(a, 1, NEAREST);
    mpfr_set_ui(square, 1, NEAREST);
    mpfr_set_d(sum, 0.5, NEAREST);
    mpfr_ui_sub(b, 1, m, NEAREST);
    mpfr_sqrt(b, b, NEAREST);
    for (long k = 0;
         k < MOST_STEPS && mpfr_regular_p(square) && mpfr_get_exp(square) > -2 * mpfr_get_prec(a);
         k++) {
        mpfr_mul(t, a, b, NEAREST);
        mpfr_add(a, a, b, NEAREST);
        mpfr_div_2ui(a, a, 1, NEAREST);
        mpfr_sqrt(b, t, NEAREST);
        mpfr_div(square, square, a, NEAREST);
        mpfr_sqr(square, square, NEAREST);
        mpfr_mul(square, square, m, NEAREST);
        mpfr_div_2ui(square, square, 4, NEAREST);
        mpfr_mul_2si(t, square, k, NEAREST);
        mpfr_add(sum, sum, t, NEAREST);
    }
    mpfr_add(a, a, b, NEAREST);
    mpfr_const_pi(t, NEAREST);
    mpfr_div(t, t, a, NEAREST);
    if (which == ELLIPTIC_E) {
        mpfr_mul(sum, sum, m, NEAREST);
        mpfr_ui_sub(sum, 1, sum, NEAREST);
    }
    if (which != ELLIPTIC_K)
        mpfr_mul(t, t, sum, NEAREST);
    mpfr_set(v, t, NEAREST);
    mpfr_clears(a, b, square, sum, t, (mpfr_ptr)NULL);
    return 1;
}

int long_ellipk(mpfr_ptr v, mpfr_srcptr m, mpfr_rnd_t rounding)
{
    (void)rounding;
    return long_elliptic(v, m, ELLIPTIC_K);
}

int long_ellipe(mpfr_ptr v, mpfr_srcptr m, mpfr_rnd_t rounding)
{
    (void)rounding;
    return long_elliptic(v, m, ELLIPTIC_E);
}

int long_ellipd(mpfr_ptr v, mpfr_srcptr m, mpfr_rnd_t rounding)
{
    (void)rounding;
    return long_elliptic(v, m, ELLIPTIC_D);
}
