/* Distributions, samples and correlated inputs. */
#include "lang/script.h"
#include "stats/mixture.h"

#include <gsl/gsl_sf_bessel.h>

/* An expression of x, and its first two raw moments. */
typedef struct {
    const char *script;
    double first, second;
} Moments;

/* E[exp(t x)] for the two-piece normal around 0, which at these widths loses nothing by its cut. */
static double two_piece(double t, double below, double above)
{
    return (below * exp(pow(t * below, 2) / 2) * erfc(t * below / M_SQRT2) +
            above * exp(pow(t * above, 2) / 2) * erfc(-t * above / M_SQRT2)) /
           (below + above);
}

/* E[exp(t x)] for half a normal law on each side of 0, cut at five deviations. */
static double half_and_half(double t, double below, double above)
{
    double sum = 0;
    for (int side = 0; side < 2; side++) {
        double s = t * (side ? above : -below);
        sum += exp(s * s / 2) * (erf((5 - s) / M_SQRT2) + erf(s / M_SQRT2)) / 2;
    }
    return sum / erf(5 / M_SQRT2);
}

/* E[x^k] for the unit exponential law on [low, 16], where `low` keeps the mean: it solves
 * low exp(-low) = 16 exp(-16). */
static double cut_exponential(int k)
{
    double low = 0;
    for (int i = 0; i < 5; i++)
        low = 16 * exp(low - 16);
    double mass = exp(-low) - exp(-16), integral = mass;
    for (int j = 1; j <= k; j++)
        integral = j * integral + pow(low, j) * exp(-low) - pow(16, j) * exp(-16);
    return integral / mass;
}

START_TEST(each_law_has_its_moments)
{
    const Moments cases[] = {
        {"exp(normal(0, 0.3))", exp(0.045), exp(0.18)},
        {"exp(uniform(0, 2))", expm1(2) / 2, expm1(4) / 4},
        {"exp(triangular(0, 2))", pow(expm1(1), 2), pow(expm1(2) / 2, 2)},
        {"exp(arcsine(-1, 1))", gsl_sf_bessel_I0(1), gsl_sf_bessel_I0(2)},
        {"exponential(1)^2", cut_exponential(2), cut_exponential(4)},
        {"exp(asymmetric(0, 0.1, 0.3))", two_piece(1, 0.1, 0.3), two_piece(2, 0.1, 0.3)},
        {"exp(asymmetric(0, 0.3, 0))", two_piece(1, 0.3, 0), two_piece(2, 0.3, 0)},
    };
    Settings settings = engine_defaults();
    settings.method = _i ? METHOD_QUADRATURE : METHOD_SERIES;
    settings.kappa = 10;
    script_restart(settings);
    for (int i = 0; i < COUNT(cases); i++) {
        script_expect_moments(cases[i].script, cases[i].first,
                              sqrt(cases[i].second - cases[i].first * cases[i].first));
        ck_assert_int_eq(script_result(cases[i].script).method, settings.method);
    }
}
END_TEST

START_TEST(laws_spread_over_arrays)
{
    script_expect_moments("sum(uniform([0, 2], 6))", 7, sqrt((36.0 + 16) / 12));
    script_expect_moments("normal(1 ± 3, 4)", 1, 5 * CUT);
    script_expect_number("uniform(2, 2) + normal(1, 0) + asymmetric(4, 0, 0)", 7);
}
END_TEST

START_TEST(counts_give_the_reliability)
{
    double kappa = 2.5654; /* for 5 samples */
    double variance = 1 - kappa * sqrt(2 / M_PI) * exp(-kappa * kappa / 2) / erf(kappa / M_SQRT2);
    ck_assert_double_eq_tol(script_result("reliability(normal(1, 0.1, n=5))").mean,
                            variance / (CUT * CUT), 1e-4);
    script_expect_number("reliability(1 ± 0.1)", 1);
}
END_TEST

START_TEST(samples_give_mean_and_spread)
{
    script_expect_moments("sample([1, 2, 3, 6])", 3, sqrt(14.0 / 3) * CUT);
    script_expect_moments("sample_mean(1e9 + [1, 2, 3, 6])", 1e9 + 3, sqrt(14.0 / 12) * CUT);
    script_expect_number("dof(sample([1, 2, 3, 6]))", 3);
    ck_assert_uint_eq(script_value("sample_mean([0.1, 0.1, 0.1])").note_count, 1);
}
END_TEST

/* A combination of the columns' means is the mean of that combination. Three rows leave the four
 * columns' covariance singular. */
START_TEST(columns_keep_their_covariance)
{
    script_run("A = [[1, 5e-20, 2, 7], [4, 3e-20, 2, 1], [2, 9e-20, 2, 3]]; w = [1, 1e20, 3, -2]");
    Result want = script_result("sample_mean(A @ w)");
    script_expect_moments("dot(sample_mean(A), w)", want.mean, want.deviation);
    script_expect_number("dof(dot(sample_mean(A), w))", 2);
}
END_TEST

START_TEST(correlated_inputs_have_their_matrix)
{
    script_run("R = [[1, 0.5, -0.3], [0.5, 1, 0.1], [-0.3, 0.1, 1]]\n"
               "v = correlated([1e-30 ± 1e-33, uniform(0, 12), 5e20 ± 1e10], R)");
    ck_assert_double_eq_tol(script_result("corr(v[0], v[1])").mean, 0.5, 1e-9);
    ck_assert_double_eq_tol(script_result("corr(v[0], v[2])").mean, -0.3, 1e-9);
    script_expect_moments("v[1]", 6, sqrt(12));
    script_expect_number("sum(correlated([1, 2] ± 0.5, [[1, -1], [-1, 1]]))", 3);
    script_expect_number("dof(sum(correlated(normal([1, 2], 1, n=7), identity(2))))", 6);
}
END_TEST

START_TEST(groups_unite_as_their_points_would)
{
    /* {1, 3} and {4, 4, 10} */
    script_expect_moments("pool([2 ± 1, 6 ± sqrt(8)], [2, 3])", 4.4, sqrt(28.4 - 4.4 * 4.4) * CUT);
    Result want = script_result("poly(fit([1, 1, 2, 2, 5, 5], [1, 3, 3, 7, 8, 9]), 4)");
    script_expect_moments("poly(fit_groups([1, 2, 5], [2, 5, 8.5] ± [1, 2, 0.5], [2, 2, 2]), 4)",
                          want.mean, want.deviation);
    /* where y follows x within each group too, nothing dilutes the slope */
    ck_assert_double_eq_tol(
        script_result("x = [1, 2, 3] ± 1; fit_groups(x, 2*x, [9, 9, 9])[1]").mean, 2, 1e-9);
}
END_TEST

START_TEST(impossible_arguments_are_named)
{
    static const char *const cases[][2] = {
        {"uniform(2, 1)", "cannot be under low"},
        {"uniform(0 ± 1, 9)", "must be precise"},
        {"uniform([0, 1], [2, 3, 4])", "a vector of 2"},
        {"normal(1, -0.1)", "negative"},
        {"normal(1, 0.1, n=1)", "one reading"},
        {"normal(1, 0.1, n=2.5)", "whole"},
        {"exponential(0)", "above 0"},
        {"asymmetric(0, 1, -1)", "above cannot be negative"},
        {"sample([1])", "at least 2 readings"},
        {"sample_mean([[1, 2]])", "one in each row"},
        {"sample_mean([1, 2] ± 1)", "nominal(v)"},
        {"correlated([1, 2] ± 1, [[1, 1.5], [1.5, 1]])", "1.5, which is outside"},
        {"correlated([1, 2] ± 1, [[1, 0.5], [0.4, 1]])", "symmetric"},
        {"correlated([1, 2] ± 1, [[4, 0], [0, 1]])", "diagonal"},
        {"correlated([1, 2] ± 1, identity(3))", "2×2"},
        {"correlated([1, 2, 3] ± 1, 1.9*identity(3) - 0.9)", "semi-definite"},
        {"correlated([1, 2, 3] ± 1, [[1, 1, 1], [1, 1, 0], [1, 0, 1]])", "semi-definite"},
        {"f(t) = normal(0, t); diff(f, 1)", "diff cannot"},
        {"f(t) = sample([t, 2, 3]); diff(f, 1)", "diff cannot"},
        {"f(t) = fit([1, 2, 3], [t, 2, 4])[1]; diff(f, 1)", "diff cannot"},
        {"pool([1, 2], [1])", "2 elements"},
        {"pool([1, 2], [1, -1])", "negative"},
        {"pool([], [])", "above 0"},
        {"fit_groups([1, 1], [1, 2], [5, 5])", "same everywhere"},
        {"fit_groups([1, 2], [1, 2], [1, 1])", "more than"},
    };
    for (int i = 0; i < COUNT(cases); i++)
        script_expect_failure(cases[i][0], FAILURE_ARGUMENT, cases[i][1]);
    _Static_assert(MIXTURE_MAX_VALUES == 1000, "as below");
    script_expect_failure("sample([range(1001), range(1001)])", FAILURE_LIMIT, "at most 1000");
}
END_TEST

START_TEST(skewed_has_half_its_probability_on_each_side)
{
    const Moments cases[] = {
        {"exp(skewed(0, 0.2, 0.5))", half_and_half(1, 0.2, 0.5), half_and_half(2, 0.2, 0.5)},
        {"exp(skewed(0, 0.4, 0))", half_and_half(1, 0.4, 0), half_and_half(2, 0.4, 0)},
    };
    for (int i = 0; i < COUNT(cases); i++)
        script_expect_moments(cases[i].script, cases[i].first,
                              sqrt(cases[i].second - pow(cases[i].first, 2)));
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, skewed_has_half_its_probability_on_each_side);
    tcase_add_loop_test(tests, each_law_has_its_moments, 0, 2);
    tcase_add_test(tests, laws_spread_over_arrays);
    tcase_add_test(tests, counts_give_the_reliability);
    tcase_add_test(tests, samples_give_mean_and_spread);
    tcase_add_test(tests, columns_keep_their_covariance);
    tcase_add_test(tests, correlated_inputs_have_their_matrix);
    tcase_add_test(tests, groups_unite_as_their_points_would);
    tcase_add_test(tests, impossible_arguments_are_named);
}
