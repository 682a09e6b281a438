#include "law/family.h"

#include <float.h>
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stddef.h>

#define SQRT3 1.7320508075688772
#define SQRT6 2.449489742783178
#define NORMAL_TAIL 38.0       /* where the density leaves a double's range */
#define EXPONENTIAL_TAIL 80.0  /* beyond it lies under 1e-28 of the tail that is cut */
#define EXPONENTIAL_BOUND 15.0 /* leaves out 1e-7, about as five deviations of a normal law do */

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

static double asymmetric_offset(double below, double above)
{
    return sqrt(2 / M_PI) * (above - below);
}

static double asymmetric_deviation(double below, double above)
{
    return hypot(sqrt(1 - 2 / M_PI) * (above - below), sqrt(below) * sqrt(above));
}

/* The two-piece normal: its mode and the width of each half, in its own deviations. */
typedef struct {
    double mode, below, above;
} Halves;

static Halves halves_of(double shape)
{
    double deviation = asymmetric_deviation(1 - shape, shape);
    return (Halves){-asymmetric_offset(1 - shape, shape) / deviation, (1 - shape) / deviation,
                    shape / deviation};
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

/* ---- Parameters */

/* The deviation is the last parameter: of a normal law the second, of an exponential the only. */
static Placement place_by_last(const Family *family, const double *values)
{
    return (Placement){.deviation = values[family_parameter_count(family) - 1]};
}

static void recover_moments(const Family *family, double mean, double deviation, double shape,
                            double *values)
{
    (void)family, (void)shape;
    values[0] = mean;
    values[1] = deviation;
}

static Placement place_between(const Family *family, const double *values)
{
    return (Placement){.deviation = (values[1] / 2 - values[0] / 2) / family->support(0).high};
}

/* An end that is zero but for rounding is zero. */
static void recover_ends(const Family *family, double mean, double deviation, double shape,
                         double *values)
{
    for (int i = 0; i < 2; i++) {
        double end = mean + (i ? 1 : -1) * deviation * family->support(shape).high;
        values[i] = fabs(end) <= 4 * DBL_EPSILON * fabs(mean) ? 0 : end;
    }
}

static Placement place_halves(const Family *family, const double *values)
{
    (void)family;
    double below = values[1], above = values[2], deviation = asymmetric_deviation(below, above);
    return (Placement){asymmetric_offset(below, above), deviation,
                       deviation > 0 ? above / 2 / (below / 2 + above / 2) : 0};
}

static void recover_halves(const Family *family, double mean, double deviation, double shape,
                           double *values)
{
    (void)family;
    Halves halves = halves_of(shape);
    values[0] = mean + deviation * halves.mode;
    values[1] = deviation * halves.below;
    values[2] = deviation * halves.above;
}

// clang-format off
#define BETWEEN_LIMITS \
    {{PARAMETER_ANY, 0.5}, {PARAMETER_UPPER, 0.5}}, place_between, recover_ends, .is_symmetric = true
#define DISTRIBUTED(law) \
    .support = law##_support, .density = law##_density, .cdf = law##_cdf, .quantile = law##_quantile

static const Family families[LAW_KIND_COUNT] = {
    [LAW_NORMAL] = {"normal", "mean, dev, n=",
        "a normal input; n is the count of samples behind it",
        {{PARAMETER_CENTRE, 1}, {PARAMETER_WIDTH, 0}}, place_by_last, recover_moments,
        .is_symmetric = true, DISTRIBUTED(normal), .bound = normal_bound,
        .measured_bound = normal_measured_bound, .moments = normal_moments},
    [LAW_UNIFORM] = {"uniform", "low, high, n=",
        "an input that is equally likely anywhere between two limits",
        BETWEEN_LIMITS, DISTRIBUTED(uniform),
        .measured_bound = uniform_measured_bound, .moments = uniform_moments},
    [LAW_TRIANGULAR] = {"triangular", "low, high",
        "an input whose density falls from the middle to 0 at the limits",
        BETWEEN_LIMITS, DISTRIBUTED(triangular), .edge_power = 1},
    [LAW_ARCSINE] = {"arcsine", "low, high",
        "an input with the U-shaped density of a sine between two limits",
        BETWEEN_LIMITS, DISTRIBUTED(arcsine), .edge_power = -0.5},
    [LAW_EXPONENTIAL] = {"exponential", "mean",
        "a positive input of which only the mean is known",
        {{PARAMETER_POSITIVE, 1}}, place_by_last, recover_moments,
        DISTRIBUTED(exponential), .bound = exponential_bound},
    [LAW_ASYMMETRIC] = {"asymmetric", "mode, below, above",
        "an input made of two half normals, with those deviations on either side of the mode",
        {{PARAMETER_ANY, 1}, {PARAMETER_WIDTH, 0}, {PARAMETER_WIDTH, 0}}, place_halves,
        recover_halves, DISTRIBUTED(asymmetric), .bound = asymmetric_bound},
};
// clang-format on

const Family *family_of(LawKind kind)
{
    return &families[kind];
}
