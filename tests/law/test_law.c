/* Bounded laws: ranges, moments, quantiles and Gauss rules. */
#include "engine/reference.h"
#include "law/law.h"

#include <gsl/gsl_cdf.h>

static LawCache cache;

static void tear_down(void)
{
    law_cache_clear(&cache);
}

static Law *law_of(int kind)
{
    return law_get(&cache, (LawKind)kind, reference_shape((LawKind)kind), 5, 0);
}

/* By parts, E[z^n] = (n - 1) E[z^(n - 2)] - 2 kappa^(n - 1) phi(kappa) / mass. */
START_TEST(normal_moments_follow_from_integration_by_parts)
{
    double kappa = _i, moment = 1;
    Law *law = law_get(&cache, LAW_NORMAL, (Shape){0}, kappa, 0);
    double edge = 2 * exp(-kappa * kappa / 2) / sqrt(2 * M_PI) / erf(kappa / M_SQRT2);
    for (int n = 2; n <= 8; n += 2) {
        moment = (n - 1) * moment - edge * pow(kappa, n - 1);
        assert_relative(law->moments[n] * pow(kappa, n), moment, 1e-12);
    }
}
END_TEST

START_TEST(finite_laws_have_their_known_moments)
{
    double arcsine = 1;
    for (int kind = LAW_UNIFORM; kind <= LAW_ARCSINE; kind++)
        law_reserve(law_of(kind), 1000);
    for (int n = 2; n <= 1000; n += 2) {
        arcsine *= (n - 1.0) / n;
        assert_relative(law_of(LAW_UNIFORM)->moments[n], 1.0 / (n + 1), 1e-15);
        assert_relative(law_of(LAW_TRIANGULAR)->moments[n], 2.0 / (n + 1) / (n + 2), 1e-11);
        assert_relative(law_of(LAW_ARCSINE)->moments[n], arcsine, 1e-11);
    }
}
END_TEST

/* The mean is kept where (z + 1) exp(-z) is equal at both bounds. */
START_TEST(the_exponential_range_keeps_the_mean)
{
    const Law *law = law_of(LAW_EXPONENTIAL);
    ck_assert(law->high == 15);
    assert_relative((law->low + 1) * exp(-law->low), 16 * exp(-15), 1e-9);
}
END_TEST

START_TEST(rules_integrate_polynomials_exactly)
{
    Law *law = law_of(_i);
    law_reserve(law, 256);
    for (int level = 0; level < LAW_RULE_LEVELS; level++) {
        const GaussRule *rule = law_rule(law, level);
        for (int n = 0; n < 2 * rule->count; n++) {
            double sum = 0;
            for (int i = 0; i < rule->count; i++)
                sum += rule->weights[i] * pow(rule->nodes[i] / law->reach, n);
            ck_assert_double_eq_tol(sum, law->moments[n], 1e-10 * law->absolute[n]);
        }
    }
}
END_TEST

START_TEST(quantiles_give_mean_zero_and_the_deviation)
{
    const Law *law = law_of(_i);
    double mean = 0, square = 0, slope;
    for (int i = 0; i < 200000; i++) {
        double z = law_quantile(law, (i + 0.5) / 200000);
        mean += z / 200000;
        square += z * z / 200000;
    }
    ck_assert_double_eq_tol(mean, 0, 1e-5);
    ck_assert_double_eq_tol(sqrt(square), law->deviation, 5e-5);
    double z = law_from_score(law, 1.7, &slope);
    ck_assert_double_eq_tol(law_mass(law, law->corners[0], law_parameter(law, z)),
                            erfc(-1.7 / M_SQRT2) / 2, 1e-5);
}
END_TEST

static double warped_tail(LawKind kind, Shape s, double u, int side)
{
    if (kind == LAW_STUDENT)
        return gsl_cdf_tdist_P(-side * u, s.a);
    if (kind == LAW_LOGNORMAL)
        return gsl_cdf_ugaussian_P(-side * log1p(s.a * u) / s.a);
    if (kind == LAW_GAMMA)
        return (side < 0 ? gsl_cdf_gamma_P : gsl_cdf_gamma_Q)(s.a + sqrt(s.a) * u, s.a, 1);
    double n = s.a + s.b, x = (s.a + u * sqrt(s.a * s.b / (n + 1))) / n;
    return (side < 0 ? gsl_cdf_beta_P : gsl_cdf_beta_Q)(x, s.a, s.b);
}

static const struct {
    LawKind kind;
    Shape shape;
} warped[] = {{LAW_STUDENT, {0.2, 0}}, {LAW_STUDENT, {1, 0}},      {LAW_STUDENT, {4.5, 0}},
              {LAW_STUDENT, {25, 0}},  {LAW_LOGNORMAL, {1e-6, 0}}, {LAW_LOGNORMAL, {2, 0}},
              {LAW_GAMMA, {1, 0}},     {LAW_GAMMA, {7.5, 0}},      {LAW_GAMMA, {400, 0}},
              {LAW_BETA, {1, 1}},      {LAW_BETA, {19, 3}},        {LAW_BETA, {2, 300}}};

START_TEST(warped_laws_have_the_tails_that_gsl_gives)
{
    LawKind kind = warped[_i].kind;
    const Law *law = law_get(&cache, kind, warped[_i].shape, 5, 0);
    double cut = gsl_cdf_ugaussian_Q(5);
    assert_relative(warped_tail(kind, law->shape, law->low + law->offset, -1), cut, 1e-8);
    assert_relative(warped_tail(kind, law->shape, law->high + law->offset, 1), cut, 1e-8);
    for (int i = -45; i <= 45; i++) {
        int side = i < 0 ? -1 : 1;
        double z = law_quantile(law, gsl_cdf_ugaussian_P(i / 10.0)), t = law_parameter(law, z);
        double tail = (warped_tail(kind, law->shape, z + law->offset, side) - cut) / (1 - 2 * cut);
        assert_relative(tail, gsl_cdf_ugaussian_Q(abs(i) / 10.0), 2e-6);
        assert_relative(side < 0 ? law_mass(law, law->corners[0], t)
                                 : law_mass(law, t, law->corners[3]),
                        tail, 1e-9);
    }
}
END_TEST

/* Student's T with 4 degrees of freedom has the closed form of its tail used here. */
START_TEST(five_samples_support_a_narrower_range)
{
    double t = 5 / sqrt(1.2), x = t / sqrt(4 + t * t), outside = 1 - x * (3 - x * x) / 2;
    assert_relative(erfc(law_get(&cache, LAW_NORMAL, (Shape){0}, 5, 5)->high / M_SQRT2), outside,
                    1e-10);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, tear_down);
    tcase_add_loop_test(tests, normal_moments_follow_from_integration_by_parts, 2, 12);
    tcase_add_test(tests, finite_laws_have_their_known_moments);
    tcase_add_test(tests, the_exponential_range_keeps_the_mean);
    tcase_add_loop_test(tests, rules_integrate_polynomials_exactly, 0, LAW_KIND_COUNT);
    tcase_add_loop_test(tests, quantiles_give_mean_zero_and_the_deviation, 0, LAW_KIND_COUNT);
    tcase_add_loop_test(tests, warped_laws_have_the_tails_that_gsl_gives, 0, COUNT(warped));
    tcase_add_test(tests, five_samples_support_a_narrower_range);
}
