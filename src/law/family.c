#include "law/family.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stddef.h>

#define SQRT3 1.7320508075688772
#define SQRT6 2.449489742783178
#define NORMAL_TAIL 38.0
#define EXPONENTIAL_TAIL 80.0
#define EXPONENTIAL_BOUND 15.0

static double bell(double z)
{
    return exp(-z * z / 2) / sqrt(2 * M_PI);
}

static double normal_cdf(double z, double shape)
{
    (void)shape;
    return erfc(-z / M_SQRT2) / 2;
}

static Support normal_support(double shape)
{
    (void)shape;
    return (Support){-NORMAL_TAIL, 0, NORMAL_TAIL};
}

static double normal_density(double z, double shape)
{
    (void)shape;
    return bell(z);
}

static double normal_quantile(double p, double shape)
{
    (void)shape;
    return gsl_cdf_ugaussian_Pinv(p);
}

static double normal_bound(double kappa, double shape)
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

static Support uniform_support(double shape)
{
    (void)shape;
    return (Support){-SQRT3, 0, SQRT3};
}

static double uniform_density(double z, double shape)
{
    (void)z, (void)shape;
    return 0.5 / SQRT3;
}

static double uniform_cdf(double z, double shape)
{
    (void)shape;
    return (1 + z / SQRT3) / 2;
}

static double uniform_quantile(double p, double shape)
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

static Support triangular_support(double shape)
{
    (void)shape;
    return (Support){-SQRT6, 0, SQRT6};
}

static double triangular_density(double z, double shape)
{
    (void)shape;
    return (SQRT6 - fabs(z)) / 6;
}

static double triangular_cdf(double z, double shape)
{
    (void)shape;
    double tail = (SQRT6 - fabs(z)) * (SQRT6 - fabs(z)) / 12;
    return z < 0 ? tail : 1 - tail;
}

static double triangular_quantile(double p, double shape)
{
    (void)shape;
    return copysign(SQRT6 - sqrt(12 * fmin(p, 1 - p)), p - 0.5);
}

static Support arcsine_support(double shape)
{
    (void)shape;
    return (Support){-M_SQRT2, 0, M_SQRT2};
}

static double arcsine_density(double z, double shape)
{
    (void)shape;
    return 1 / (M_PI * sqrt((M_SQRT2 - z) * (M_SQRT2 + z)));
}

static double arcsine_cdf(double z, double shape)
{
    (void)shape;
    return 0.5 + asin(z / M_SQRT2) / M_PI;
}

static double arcsine_quantile(double p, double shape)
{
    (void)shape;
    return M_SQRT2 * sin(M_PI * (p - 0.5));
}

static Support exponential_support(double shape)
{
    (void)shape;
    return (Support){-1, 0, EXPONENTIAL_TAIL};
}

static double exponential_density(double z, double shape)
{
    (void)shape;
    return exp(-1 - z);
}

static double exponential_cdf(double z, double shape)
{
    (void)shape;
    return -expm1(-1 - z);
}

static double exponential_quantile(double p, double shape)
{
    (void)shape;
    return -1 - log1p(-p);
}

static double exponential_bound(double kappa, double shape)
{
    (void)kappa, (void)shape;
    return EXPONENTIAL_BOUND;
}

double family_asymmetric_offset(double below, double above)
{
    return sqrt(2 / M_PI) * (above - below);
}

double family_asymmetric_deviation(double below, double above)
{
    return hypot(sqrt(1 - 2 / M_PI) * (above - below), sqrt(below) * sqrt(above));
}

/* The two-piece normal: its mode and the width of each half, in its own deviations. */
typedef struct {
    double mode, below, above;
} Halves;

static Halves halves_of(double shape)
{
    double deviation = family_asymmetric_deviation(1 - shape, shape);
    return (Halves){-family_asymmetric_offset(1 - shape, shape) / deviation,
                    (1 - shape) / deviation, shape / deviation};
}

static Support asymmetric_support(double shape)
{
    Halves halves = halves_of(shape);
    return (Support){halves.mode - NORMAL_TAIL * halves.below, halves.mode,
                     halves.mode + NORMAL_TAIL * halves.above};
}

static double asymmetric_density(double z, double shape)
{
    Halves halves = halves_of(shape);
    double offset = z - halves.mode, width = offset < 0 ? halves.below : halves.above;
    return 2 * bell(offset == 0 ? 0 : offset / width) / (halves.below + halves.above);
}

static double asymmetric_cdf(double z, double shape)
{
    Halves halves = halves_of(shape);
    if (z == halves.mode)
        return 1 - shape;
    return z < halves.mode ? 2 * (1 - shape) * normal_cdf((z - halves.mode) / halves.below, 0)
                           : 1 - 2 * shape * normal_cdf((halves.mode - z) / halves.above, 0);
}

static double asymmetric_quantile(double p, double shape)
{
    Halves halves = halves_of(shape);
    return p < 1 - shape ? halves.mode + halves.below * normal_quantile(p / (1 - shape) / 2, 0)
                         : halves.mode - halves.above * normal_quantile((1 - p) / shape / 2, 0);
}

/* kappa of the wider half's own deviations from the mode, but always beyond the mean. */
static double asymmetric_bound(double kappa, double shape)
{
    Halves halves = halves_of(shape);
    return shape < 0.5 ? fmin(halves.mode - kappa * halves.below, -kappa / 2)
                       : fmax(halves.mode + kappa * halves.above, kappa / 2);
}

const Family *family_of(LawKind kind)
{
    static const Family families[LAW_KIND_COUNT] = {
        [LAW_NORMAL] = {"normal", true, 0, normal_support, normal_density, normal_cdf,
                        normal_quantile, normal_bound, normal_measured_bound, normal_moments},
        [LAW_UNIFORM] = {"uniform", true, 0, uniform_support, uniform_density, uniform_cdf,
                         uniform_quantile, NULL, uniform_measured_bound, uniform_moments},
        [LAW_TRIANGULAR] = {"triangular", true, 1, triangular_support, triangular_density,
                            triangular_cdf, triangular_quantile, NULL, NULL, NULL},
        [LAW_ARCSINE] = {"arcsine", true, -0.5, arcsine_support, arcsine_density, arcsine_cdf,
                         arcsine_quantile, NULL, NULL, NULL},
        [LAW_EXPONENTIAL] = {"exponential", false, 0, exponential_support, exponential_density,
                             exponential_cdf, exponential_quantile, exponential_bound, NULL, NULL},
        [LAW_ASYMMETRIC] = {"asymmetric", false, 0, asymmetric_support, asymmetric_density,
                            asymmetric_cdf, asymmetric_quantile, asymmetric_bound, NULL, NULL},
    };
    return &families[kind];
}
