/* Bounded laws: ranges, moments, quantiles and Gauss rules. */
#include "law/law.h"
#include "support/suite.h"

static LawCache cache;

static void tear_down(void)
{
    law_cache_clear(&cache);
}

static Law *law_of(int kind)
{
    return law_get(&cache, (LawKind)kind, kind == LAW_ASYMMETRIC ? 0.7 : 0, 5, 0);
}

/* By parts, E[z^n] = (n - 1) E[z^(n - 2)] - 2 kappa^(n - 1) phi(kappa) / mass. */
START_TEST(normal_moments_follow_from_integration_by_parts)
{
    double kappa = _i, moment = 1;
    Law *law = law_get(&cache, LAW_NORMAL, 0, kappa, 0);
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
    ck_assert_double_eq_tol(law->family->cdf(z, law->shape), erfc(-1.7 / M_SQRT2) / 2, 1e-5);
}
END_TEST

/* Student's T with 4 degrees of freedom has the closed form of its tail used here. */
START_TEST(five_samples_support_a_narrower_range)
{
    double t = 5 / sqrt(1.2), x = t / sqrt(4 + t * t), outside = 1 - x * (3 - x * x) / 2;
    assert_relative(erfc(law_get(&cache, LAW_NORMAL, 0, 5, 5)->high / M_SQRT2), outside, 1e-10);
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
    tcase_add_test(tests, five_samples_support_a_narrower_range);
}
