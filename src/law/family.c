#include "law/family.h"

#include <float.h>
#include <math.h>

#define LAST_PLACES (4 * DBL_EPSILON) /* what placing a law and recovering it may round away */

/* The deviation is the last parameter: of a normal law the second, of an exponential the only. */
static Placement place_by_last(const Family *family, const double *values)
{
    return (Placement){.deviation = values[family_parameter_count(family) - 1]};
}

static void recover_moments(const Family *family, double mean, double deviation, Shape shape,
                            double *values)
{
    (void)family;
    values[0] = mean;
    values[1] = deviation;
    values[2] = shape.a;
}

static Placement place_between(const Family *family, const double *values)
{
    Shape shape = {family_parameter_count(family) > 2 ? values[2] : 0, 0};
    return (Placement){0, (values[1] / 2 - values[0] / 2) / family->form->support(shape).high,
                       shape, shape.a == 1};
}

/* An end that is zero but for rounding is zero. */
static void set_ends(double mean, double half_width, double *values)
{
    for (int i = 0; i < 2; i++) {
        double end = mean + (i ? 1 : -1) * half_width;
        values[i] = fabs(end) <= LAST_PLACES * fabs(mean) ? 0 : end;
    }
}

static void recover_ends(const Family *family, double mean, double deviation, Shape shape,
                         double *values)
{
    set_ends(mean, deviation * family->form->support(shape).high, values);
    values[2] = shape.a;
}

static Placement place_curvilinear(const Family *family, const double *values)
{
    double half_width = values[1] / 2 - values[0] / 2;
    Shape shape = {values[2] > 0 ? values[2] / half_width : 0, 0};
    return (Placement){0, (half_width + values[2]) / family->form->support(shape).high, shape,
                       shape.a < LAST_PLACES};
}

static void recover_curvilinear(const Family *family, double mean, double deviation, Shape shape,
                                double *values)
{
    double half_width = deviation * family->form->support(shape).high / (1 + shape.a);
    set_ends(mean, half_width, values);
    values[2] = shape.a * half_width;
}

static Placement place_halves(const Family *family, const double *values)
{
    (void)family;
    double below = values[1], above = values[2], deviation = form_halves_deviation(below, above);
    return (Placement){.offset = form_halves_offset(below, above),
                       .deviation = deviation,
                       .shape.a = deviation > 0 ? above / 2 / (below / 2 + above / 2) : 0};
}

static void recover_halves(const Family *family, double mean, double deviation, Shape shape,
                           double *values)
{
    (void)family;
    Halves halves = form_halves(shape);
    values[0] = mean + deviation * halves.mode;
    values[1] = deviation * halves.below;
    values[2] = deviation * halves.above;
}

static Placement place_student(const Family *family, const double *values)
{
    (void)family;
    return (Placement){.deviation = values[1], .shape.a = values[2]};
}

static Placement place_lognormal(const Family *family, const double *values)
{
    (void)family;
    double median = exp(values[0]);
    return (Placement){.offset = median, .deviation = median * values[1], .shape.a = values[1]};
}

static void recover_lognormal(const Family *family, double mean, double deviation, Shape shape,
                              double *values)
{
    (void)family, (void)mean;
    values[0] = log(deviation / shape.a);
    values[1] = shape.a;
}

/* Counts have the scale 1. */
static Placement place_gamma(const Family *family, const double *values)
{
    double shape = values[0], scale = family_parameter_count(family) > 1 ? values[1] : 1;
    return (Placement){.offset = shape * scale, .deviation = sqrt(shape) * scale, .shape.a = shape};
}

static void recover_gamma(const Family *family, double mean, double deviation, Shape shape,
                          double *values)
{
    (void)family, (void)mean;
    values[0] = shape.a;
    values[1] = deviation / sqrt(shape.a);
}

static Placement place_beta(const Family *family, const double *values)
{
    (void)family;
    Shape shape = {values[0], values[1]};
    return (Placement){shape.a / (shape.a + shape.b), warp_beta_deviation(shape), shape, false};
}

static void recover_beta(const Family *family, double mean, double deviation, Shape shape,
                         double *values)
{
    (void)family, (void)mean, (void)deviation;
    values[0] = shape.a;
    values[1] = shape.b;
}

// clang-format off
#define LIMITS {PARAMETER_ANY, 0.5}, {PARAMETER_UPPER, 0.5}

static const Family families[LAW_KIND_COUNT] = {
    [LAW_NORMAL] = {"normal", "mean, dev, n=, dof=", "ed1>u",
        "a measured value with a normal distribution, as mean ± dev is; n is the count of readings behind it, or dof its degrees of freedom\n" "normal(9.81, 0.02, n=10)",
        {{PARAMETER_CENTRE, 1}, {PARAMETER_WIDTH, 0}},
        place_by_last, recover_moments, &form_normal, .is_symmetric = true},
    [LAW_UNIFORM] = {"uniform", "low, high, n=, dof=", "ee1>u",
        "an input that is equally likely anywhere between two limits\n" "uniform(9.5, 10.5)",
        {LIMITS}, place_between, recover_ends, &form_uniform, .is_symmetric = true},
    [LAW_TRIANGULAR] = {"triangular", "low, high, dof=", "ee1>u",
        "an input whose density falls from the middle to 0 at the limits\n" "triangular(9.5, 10.5)",
        {LIMITS}, place_between, recover_ends, &form_triangular, .is_symmetric = true},
    [LAW_ARCSINE] = {"arcsine", "low, high, dof=", "ee1>u",
        "an input with the U-shaped density of a sine between two limits\n" "arcsine(19.5, 20.5)",
        {LIMITS}, place_between, recover_ends, &form_arcsine, .is_symmetric = true},
    [LAW_EXPONENTIAL] = {"exponential", "mean, dof=", "z1>u",
        "a positive input of which only the mean is known\n" "exponential(2.2)",
        {{PARAMETER_POSITIVE, 1}}, place_by_last, recover_moments, .form = &form_exponential},
    [LAW_ASYMMETRIC] = {"asymmetric", "mode, below, above, dof=", "edd1>u",
        "an input made of two half normals, with those deviations on either side of the mode\n" "asymmetric(5.2, 0.2, 0.3)",
        {{PARAMETER_ANY, 1}, {PARAMETER_WIDTH, 0}, {PARAMETER_WIDTH, 0}},
        place_halves, recover_halves, .form = &form_asymmetric},
    [LAW_TRAPEZOID] = {"trapezoid", "low, high, top, dof=", "ee1>u",
        "an input between two limits, with a flat top over that share of the width\n" "trapezoid(9, 11, 0.5)",
        {LIMITS, {PARAMETER_FRACTION, 0}},
        place_between, recover_ends, &form_trapezoid, .is_symmetric = true},
    [LAW_CURVILINEAR] = {"curvilinear", "low, high, d, dof=", "eed1>u",
        "a uniform input whose half-width is itself known only to within d\n" "curvilinear(9, 11, 0.1)",
        {LIMITS, {PARAMETER_MARGIN, 0}},
        place_curvilinear, recover_curvilinear, &form_curvilinear, .is_symmetric = true},
    [LAW_STUDENT] = {"student", "centre, scale, dof", "ed1>u",
        "an input with Student's t distribution, as the mean of dof + 1 readings has\n" "student(9.81, 0.02, 4)",
        {{PARAMETER_CENTRE, 1}, {PARAMETER_WIDTH, 0}, {PARAMETER_SHAPE, 0}},
        place_student, recover_moments, .warp = &warp_student, .is_symmetric = true},
    [LAW_LOGNORMAL] = {"lognormal", "mu, sigma, dof=", "1>1",
        "a positive input whose logarithm is normal, with the mean mu and the deviation sigma\n" "lognormal(0, 0.25)",
        {{PARAMETER_ANY, 0}, {PARAMETER_WIDTH, 0}},
        place_lognormal, recover_lognormal, .warp = &warp_lognormal},
    [LAW_GAMMA] = {"gamma_law", "shape, scale, dof=", "1z1>u",
        "a positive input with the gamma distribution, whose mean is shape*scale\n" "gamma_law(3, 2)",
        {{PARAMETER_SHAPE, 0}, {PARAMETER_POSITIVE, 0}},
        place_gamma, recover_gamma, .warp = &warp_gamma},
    [LAW_COUNTS] = {"counts", "n, dof=", "1>1",
        "the rate behind n counted events: n with the deviation sqrt(n), and never negative\n" "counts(120) - counts(45)",
        {{PARAMETER_SHAPE, 0}}, place_gamma, recover_gamma, .warp = &warp_gamma},
    [LAW_BETA] = {"beta_law", "a, b, dof=", "1>1",
        "a fraction with the beta distribution, whose mean is a/(a + b)\n" "beta_law(8, 2)",
        {{PARAMETER_SHAPE, 0}, {PARAMETER_SHAPE, 0}},
        place_beta, recover_beta, .warp = &warp_beta},
};
// clang-format on

const Family *family_of(LawKind kind)
{
    return &families[kind];
}
