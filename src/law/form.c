#include "law/form.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sf_log.h>
#include <math.h>
#include <stddef.h>

#define SQRT3 1.7320508075688772
#define SQRT6 2.449489742783178
#define NORMAL_TAIL 38.0       /* where the density leaves a double's range */
#define EXPONENTIAL_TAIL 80.0  /* beyond it lies under 1e-28 of the tail that is cut */
#define EXPONENTIAL_BOUND 15.0 /* leaves out 1e-7, about as five deviations of a normal law do */
#define LAST_NEWTON_STEP 1e-7  /* relative: it leaves an error of its square */

static double bell(double z)
{
    return exp(-z * z / 2) / sqrt(2 * M_PI);
}

static double normal_cdf(double z, Shape shape)
{
    (void)shape;
    return erfc(-z / M_SQRT2) / 2;
}

static Support normal_support(Shape shape)
{
    (void)shape;
    return (Support){-NORMAL_TAIL, 0, NORMAL_TAIL, 0};
}

static double normal_density(double z, Shape shape)
{
    (void)shape;
    return bell(z);
}

static double normal_quantile(double p, Shape shape)
{
    (void)shape;
    return gsl_cdf_ugaussian_Pinv(p);
}

static double normal_bound(double kappa, Shape shape)
{
    (void)shape;
    return kappa;
}

/* A further reading falls outside mean ± kappa * s with the probability that Student's T gives. */
static double normal_measured_bound(double ideal, double n)
{
    return fmin(ideal, gsl_cdf_ugaussian_Qinv(gsl_cdf_tdist_Q(ideal / sqrt(1 + 1 / n), n - 1)));
}

/* I(k), the integral of w^k exp(kappa^2 (1 - w^2) / 2) over [0, 1], is (1 + kappa^2 I(k + 2)) /
 * (k + 1). Downwards the recurrence has only positive terms, and forgets its start. */
static void normal_moments(double kappa, int order, double *moments)
{
    double integral = 0;
    for (int k = 2 * (order / 2 + (int)(2 * kappa * kappa) + 30); k >= 0; k -= 2) {
        integral = (1 + kappa * kappa * integral) / (k + 1);
        if (k <= order)
            moments[k] = integral;
    }
    for (int k = order; k >= 0; k--)
        moments[k] = k % 2 ? 0 : moments[k] / integral;
}

static Support uniform_support(Shape shape)
{
    (void)shape;
    return (Support){-SQRT3, 0, SQRT3, 0};
}

static double uniform_density(double z, Shape shape)
{
    (void)z, (void)shape;
    return 0.5 / SQRT3;
}

static double uniform_cdf(double z, Shape shape)
{
    (void)shape;
    return (1 + z / SQRT3) / 2;
}

static double uniform_quantile(double p, Shape shape)
{
    (void)shape;
    return (2 * p - 1) * SQRT3;
}

static double uniform_measured_bound(double ideal, double n)
{
    double leakage = 2 / n * (exp((n + 1) * log1p(-1 / (2 * n + 2))) - 0.5);
    return ideal * (1 - leakage);
}

static void uniform_moments(double bound, int order, double *moments)
{
    (void)bound;
    for (int k = 0; k <= order; k++)
        moments[k] = k % 2 ? 0 : 1.0 / (k + 1);
}

static Support triangular_support(Shape shape)
{
    (void)shape;
    return (Support){-SQRT6, 0, SQRT6, 0};
}

static double triangular_density(double z, Shape shape)
{
    (void)shape;
    return (SQRT6 - fabs(z)) / 6;
}

static double triangular_cdf(double z, Shape shape)
{
    (void)shape;
    double tail = (SQRT6 - fabs(z)) * (SQRT6 - fabs(z)) / 12;
    return z < 0 ? tail : 1 - tail;
}

static double triangular_quantile(double p, Shape shape)
{
    (void)shape;
    return copysign(SQRT6 - sqrt(12 * fmin(p, 1 - p)), p - 0.5);
}

static Support arcsine_support(Shape shape)
{
    (void)shape;
    return (Support){-M_SQRT2, 0, M_SQRT2, 0};
}

static double arcsine_density(double z, Shape shape)
{
    (void)shape;
    return 1 / (M_PI * sqrt((M_SQRT2 - z) * (M_SQRT2 + z)));
}

static double arcsine_cdf(double z, Shape shape)
{
    (void)shape;
    return 0.5 + asin(z / M_SQRT2) / M_PI;
}

static double arcsine_quantile(double p, Shape shape)
{
    (void)shape;
    return M_SQRT2 * sin(M_PI * (p - 0.5));
}

static Support exponential_support(Shape shape)
{
    (void)shape;
    return (Support){-1, 0, EXPONENTIAL_TAIL, 0};
}

static double exponential_density(double z, Shape shape)
{
    (void)shape;
    return exp(-1 - z);
}

static double exponential_cdf(double z, Shape shape)
{
    (void)shape;
    return -expm1(-1 - z);
}

static double exponential_quantile(double p, Shape shape)
{
    (void)shape;
    return -1 - log1p(-p);
}

static double exponential_bound(double kappa, Shape shape)
{
    (void)kappa, (void)shape;
    return EXPONENTIAL_BOUND;
}

double form_halves_offset(double below, double above)
{
    return sqrt(2 / M_PI) * (above - below);
}

double form_halves_deviation(double below, double above)
{
    return hypot(sqrt(1 - 2 / M_PI) * (above - below), sqrt(below) * sqrt(above));
}

Halves form_halves(Shape shape)
{
    double deviation = form_halves_deviation(1 - shape.a, shape.a);
    return (Halves){-form_halves_offset(1 - shape.a, shape.a) / deviation,
                    (1 - shape.a) / deviation, shape.a / deviation};
}

static Support asymmetric_support(Shape shape)
{
    Halves halves = form_halves(shape);
    return (Support){halves.mode - NORMAL_TAIL * halves.below, halves.mode,
                     halves.mode + NORMAL_TAIL * halves.above, 0};
}

static double asymmetric_density(double z, Shape shape)
{
    Halves halves = form_halves(shape);
    double offset = z - halves.mode, width = offset < 0 ? halves.below : halves.above;
    return 2 * bell(offset == 0 ? 0 : offset / width) / (halves.below + halves.above);
}

static double asymmetric_cdf(double z, Shape shape)
{
    Halves halves = form_halves(shape);
    if (z == halves.mode)
        return 1 - shape.a;
    return z < halves.mode ? 2 * (1 - shape.a) * normal_cdf((z - halves.mode) / halves.below, shape)
                           : 1 - 2 * shape.a * normal_cdf((halves.mode - z) / halves.above, shape);
}

static double asymmetric_quantile(double p, Shape shape)
{
    Halves halves = form_halves(shape);
    return p < 1 - shape.a
               ? halves.mode + halves.below * normal_quantile(p / (1 - shape.a) / 2, shape)
               : halves.mode - halves.above * normal_quantile((1 - p) / shape.a / 2, shape);
}

/* kappa of the wider half's own deviations from the mode, but always beyond the mean. */
static double asymmetric_bound(double kappa, Shape shape)
{
    Halves halves = form_halves(shape);
    return shape.a < 0.5 ? fmin(halves.mode - kappa * halves.below, -kappa / 2)
                         : fmax(halves.mode + kappa * halves.above, kappa / 2);
}

/* The variance of a trapezoid of half-width w is w^2 (1 + a^2) / 6. */
static Support trapezoid_support(Shape shape)
{
    double end = sqrt(6 / (1 + shape.a * shape.a));
    return (Support){-end, 0, end, shape.a * end};
}

static double trapezoid_density(double z, Shape shape)
{
    Support s = trapezoid_support(shape);
    return fmin((s.high - fabs(z)) / (s.high - s.shoulder), 1) / (s.high + s.shoulder);
}

static double trapezoid_cdf(double z, Shape shape)
{
    Support s = trapezoid_support(shape);
    double in = s.high - fabs(z), ramp = s.high - s.shoulder;
    double tail = (in < ramp ? in * in / (2 * ramp) : in - ramp / 2) / (s.high + s.shoulder);
    return z < 0 ? tail : 1 - tail;
}

static double trapezoid_quantile(double p, Shape shape)
{
    Support s = trapezoid_support(shape);
    double area = fmin(p, 1 - p) * (s.high + s.shoulder), ramp = s.high - s.shoulder;
    return copysign(s.high - (area < ramp / 2 ? sqrt(2 * ramp * area) : area + ramp / 2), p - 0.5);
}

/* A uniform law whose half-width is uniform within w (1 ± a) has the variance w^2 (3 + a^2) / 9. */
static Support curvilinear_support(Shape shape)
{
    double w = 3 / sqrt(3 + shape.a * shape.a);
    return (Support){-w * (1 + shape.a), 0, w * (1 + shape.a), w * (1 - shape.a)};
}

/* log(high / max(|z|, shoulder)) / (4 a w) */
static double curvilinear_density(double z, Shape shape)
{
    Support s = curvilinear_support(shape);
    double from = fmax(fabs(z), s.shoulder);
    return log1p((s.high - from) / from) / (2 * (s.high - s.shoulder));
}

/* The integral of -log(1 - x) from 0 to e. */
static double curved_area(double e)
{
    return e * e + (1 - e) * gsl_sf_log_1plusx_mx(-e);
}

static double curvilinear_cdf(double z, Shape shape)
{
    Support s = curvilinear_support(shape);
    if (fabs(z) <= s.shoulder)
        return 0.5 + z * curvilinear_density(0, shape);
    double tail = curved_area(1 - fabs(z) / s.high) * s.high / (2 * (s.high - s.shoulder));
    return z < 0 ? tail : 1 - tail;
}

/* The area is convex and over e^2/2, so Newton's method falls to its root from there. */
static double curvilinear_quantile(double p, Shape shape)
{
    Support s = curvilinear_support(shape);
    double z = (p - 0.5) / curvilinear_density(0, shape), ramp = 1 - s.shoulder / s.high;
    if (fabs(z) <= s.shoulder)
        return z;
    double area = 2 * ramp * fmin(p, 1 - p), e = fmin(sqrt(2 * area), ramp);
    double step = e;
    while (step > LAST_NEWTON_STEP * e) {
        step = (e + (1 - e) * log1p(-e) - area) / -log1p(-e);
        e -= step;
    }
    return copysign(s.high * (1 - e), z);
}

#define FORM(law)                                                                                  \
    .support = law##_support, .density = law##_density, .cdf = law##_cdf, .quantile = law##_quantile

const Form form_normal = {FORM(normal), .bound = normal_bound,
                          .measured_bound = normal_measured_bound, .moments = normal_moments};
const Form form_uniform = {FORM(uniform), .measured_bound = uniform_measured_bound,
                           .moments = uniform_moments};
const Form form_triangular = {FORM(triangular), .edge_power = 1};
const Form form_arcsine = {FORM(arcsine), .edge_power = -0.5};
const Form form_exponential = {FORM(exponential), .bound = exponential_bound};
const Form form_asymmetric = {FORM(asymmetric), .bound = asymmetric_bound};
const Form form_trapezoid = {FORM(trapezoid), .edge_power = 1};
const Form form_curvilinear = {FORM(curvilinear), .edge_power = 1};
