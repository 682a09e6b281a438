#include "law/warp.h"

#include <gsl/gsl_sf_exp.h>
#include <math.h>

#define LARGE 40 /* exp(-LARGE) is nothing beside 1 */

/* ---- Student: u = sqrt(a) sinh(y), where y = t/sqrt(a) has the density cosh(y)^-a */

static double student_log_density(double t, Shape shape)
{
    double y = fabs(t) / sqrt(shape.a), s = sinh(fmin(y, LARGE));
    return -shape.a * (y < LARGE ? log1p(s * s) / 2 : y - M_LN2);
}

static double student_value(double t, Shape shape)
{
    return sqrt(shape.a) * sinh(t / sqrt(shape.a));
}

static double student_parameter(double u, Shape shape)
{
    return sqrt(shape.a) * asinh(u / sqrt(shape.a));
}

const Warp warp_student = {student_log_density, student_value, student_parameter};

/* ---- Lognormal: t is the normal score */

static double lognormal_log_density(double t, Shape shape)
{
    (void)shape;
    return -t * t / 2;
}

static double lognormal_value(double t, Shape shape)
{
    return expm1(shape.a * t) / shape.a;
}

static double lognormal_parameter(double u, Shape shape)
{
    return log1p(shape.a * u) / shape.a;
}

const Warp warp_lognormal = {lognormal_log_density, lognormal_value, lognormal_parameter};

/* ---- Gamma: y = t/sqrt(a) = log(x/mean) has the density exp(-a (e^y - 1 - y)) */

static double gamma_log_density(double t, Shape shape)
{
    return -t * t / 2 * gsl_sf_exprel_2(t / sqrt(shape.a));
}

static double gamma_value(double t, Shape shape)
{
    return sqrt(shape.a) * expm1(t / sqrt(shape.a));
}

static double gamma_parameter(double u, Shape shape)
{
    return sqrt(shape.a) * log1p(u / sqrt(shape.a));
}

const Warp warp_gamma = {gamma_log_density, gamma_value, gamma_parameter};

/* ---- Beta: with the mean m and n = 1 - m, y = t/sqrt(a n) = logit(x) - logit(m) has the density
 * (n e^(-m y) + m e^(n y))^-(a + b) */

typedef struct {
    double m, n, rate; /* t = rate * y */
} Beta;

static Beta beta_of(Shape shape)
{
    double m = shape.a / (shape.a + shape.b), n = shape.b / (shape.a + shape.b);
    return (Beta){m, n, sqrt(shape.a * n)};
}

double warp_beta_deviation(Shape shape)
{
    Beta beta = beta_of(shape);
    return sqrt(beta.m) * sqrt(beta.n) / sqrt(shape.a + shape.b + 1);
}

/* The terms of first order in y cancel, and are left out. */
static double beta_log_density(double t, Shape shape)
{
    Beta beta = beta_of(shape);
    double y = t / beta.rate, down = -beta.m * y, up = beta.n * y;
    if (fmax(down, up) > LARGE)
        return -(shape.a + shape.b) *
               (fmax(down, up) + log(y > 0 ? beta.m + beta.n * exp(-y) : beta.n + beta.m * exp(y)));
    return -(shape.a + shape.b) * log1p(beta.n * down * down / 2 * gsl_sf_exprel_2(down) +
                                        beta.m * up * up / 2 * gsl_sf_exprel_2(up));
}

/* x - m = m n (e^y - 1) / (n + m e^y) */
static double beta_value(double t, Shape shape)
{
    Beta beta = beta_of(shape);
    double y = t / beta.rate, fall = exp(-fabs(y));
    return copysign(expm1(-fabs(y)), y) * (beta.m * beta.n / warp_beta_deviation(shape)) /
           (y < 0 ? beta.n + beta.m * fall : beta.m + beta.n * fall);
}

static double beta_parameter(double u, Shape shape)
{
    Beta beta = beta_of(shape);
    double offset = u * warp_beta_deviation(shape);
    return beta.rate * (log1p(offset / beta.m) - log1p(-offset / beta.n));
}

const Warp warp_beta = {beta_log_density, beta_value, beta_parameter};
