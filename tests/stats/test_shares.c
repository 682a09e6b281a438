/* Shares, degrees of freedom, intervals and comparison. */
#include "lang/script.h"
#include "support/command.h"

#include <stdlib.h>

static void expect_near(const char *text, double want, double within)
{
    double got = script_result(text).mean;
    ck_assert_msg(fabs(got - want) <= within, "%s is %.12g, wanted %.12g", text, got, want);
}

static void bind_uniforms(void)
{
    script_run("x = uniform(0, 1); y = uniform(0, 1); z = uniform(0, 1)");
}

START_TEST(sums_and_products_have_closed_forms)
{
    bind_uniforms();
    expect_near("share(x*y, x)", 3.0 / 7, 1e-12); /* (1/48) / (1/9 - 1/16) */
    expect_near("share(x*y*z, [x, y])", (1.0 / 36 - 1.0 / 64) / (1.0 / 27 - 1.0 / 64), 1e-12);
    expect_near("share(x^2 + y, x)", (4.0 / 45) / (4.0 / 45 + 1.0 / 12), 1e-9);
    expect_near("share(x*(y - 0.5), x)", 0, 1e-12);
    expect_near("share(x + y, z)", 0, 1e-12);
    expect_near("w = exp(x); share(w + 2*exp(y), w)", 0.2, 1e-7);
    double own = 1e-4 * CUT * CUT;
    expect_near("v = (0*range(5000) + 1) ± 0.01; share(prod(v), v[77])",
                own / expm1(5000 * log1p(own)), 1e-12);
}
END_TEST

/* Ishigami and Homma's function, whose variances are known. */
START_TEST(entangled_inputs_are_integrated)
{
    script_run("x = uniform(-pi, pi); y = uniform(-pi, pi); z = uniform(-pi, pi)\n"
               "f = sin(x) + 7*sin(y)^2 + 0.1*z^4*sin(x)");
    double fourth = 0.1 * pow(M_PI, 4);
    double total = 49.0 / 8 + fourth / 5 + fourth * fourth / 18 + 0.5;
    expect_near("share(f, x)", pow(1 + fourth / 5, 2) / 2 / total, 1e-6);
    expect_near("share(f, y)", 49.0 / 8 / total, 1e-6);
    expect_near("share(f, z)", 0, 1e-9);
    expect_near("share(sin(x*y) + cos(y), x)", 0, 1e-9);
    bind_uniforms();
    /* E[f | x] = x + 1/4, and E[f^2] = 1/3 + 1/2 */
    expect_near("share(x*y + y*z + z*x, x)", (1.0 / 12) / (5.0 / 6 - 9.0 / 16), 1e-7);
}
END_TEST

START_TEST(kinks_and_jumps_are_followed)
{
    bind_uniforms();
    expect_near("share(max(x, y), x)", 0.4, 1e-6);  /* Var((1 + x^2)/2) = 1/45, of 1/18 */
    expect_near("share(abs(x - y), y)", 0.1, 1e-6); /* Var(y^2 - y) = 1/180, of 1/18 */
    expect_near("share(sign(x - y), x)", 1.0 / 3, 1e-6);
    expect_near("share(max(x, y, z), x)", 5.0 / 21, 1e-3); /* Var(x^3/3) = 1/112, of 3/80 */
}
END_TEST

/* For f = s^2 with s the sum of n values of 1 ± d: E[f | x] varies by 4 n^2 d^2 + 2 d^4. */
START_TEST(many_entangled_inputs_are_sampled)
{
    double n = 30, d = 0.5;
    double want = (4 * n * n + 2 * d * d) / (4 * n * n * n + 2 * n * n * d * d);
    expect_near("v = (0*range(30) + 1) ± 0.5; share(sum(v)^2, v[3])", want, 2e-5);
}
END_TEST

START_TEST(a_correlated_group_is_one_source)
{
    script_run("v = correlated([1, 2] ± 1, [[1, 0.5], [0.5, 1]]); t = 0 ± 1");
    expect_near("share(v[0] + v[1] + t, v)", 0.75, 1e-12);
    expect_near("share(v[1] + t, v[1])", 0.5, 1e-12);
    script_expect_failure("share(v[0] + v[1], v[0])", FAILURE_ARGUMENT, "other ways");
}
END_TEST

START_TEST(freedom_follows_welch_and_satterthwaite)
{
    expect_near("dof(normal(0, 3, n=5) + normal(0, 4, n=11))", 625 / (81.0 / 4 + 256.0 / 10), 1e-6);
    expect_near("dof(normal(0, 1, n=5) + (0 ± 1))", 16, 1e-6);
    expect_near("dof(normal(0, 1, n=5)*normal(0, 1, n=9))", 4, 0);
    expect_near("dof(normal(0, 1, n=5)^2 + normal(0, 1, n=5)^2)", 8, 1e-6);
    /* Student's law with 1 and 2 degrees of freedom has closed quantiles. */
    expect_near("expanded(normal(0, 1, n=2), 0.5)", CUT, 1e-9);
    expect_near("expanded(normal(0, 1, n=3))", CUT * 0.95 * sqrt(2 / (1 - 0.95 * 0.95)), 1e-9);
    expect_near("expanded(0 ± 1, erf(sqrt(2)))", 2 * CUT, 1e-9);
    script_expect_failure("dof(1 ± 0.1)", FAILURE_DOMAIN, "infinite");
}
END_TEST

START_TEST(intervals_follow_the_distribution)
{
    bind_uniforms();
    expect_near("interval(x^2)[1]", 0.975 * 0.975, 2e-5);
    expect_near("interval(x + y, 0.9)[0]", sqrt(0.1), 1e-3);
    expect_near("interval(max(x, y, z), 0.5)[0]", cbrt(0.25), 1e-3);
    expect_near("interval([1, exponential(1)])[1, 1]", -log(0.025), 2e-4);
    script_expect_number("interval(7)[0]", 7);
    expect_near("interval(x, 1 - 1e-9)[0]", 5e-10, 1e-14);
    expect_near("interval(1/(x - 0.3))[1]", 40, 1e-4);
}
END_TEST

START_TEST(figures_have_only_the_digits_that_they_know)
{
    const char *out = VA("interval(uniform(0, 1) + uniform(0, 1) + uniform(0, 1))[1]").out;
    int decimals = (int)strlen(out) - (int)strlen("2.\n");
    ck_assert_msg(decimals <= 4, "%s", out);
    ck_assert_double_eq_tol(strtod(out, NULL), 3 - cbrt(0.15), 2e-3);
}
END_TEST

START_TEST(comparison_traces_the_difference)
{
    script_run("a = 5 ± 3; b = 0 ± 4");
    expect_near("zscore(a, b)", 1 / CUT, 1e-12);
    expect_near("differ(b, a)", erf(1 / CUT / M_SQRT2), 1e-12);
    script_expect_number("compare(a, b)", 0);
    script_expect_number("compare(b, a, p=0.6)", -1);
    script_expect_number("compare(a + 1e-6, a)", 1);
    script_expect_number("compare(a + 0.1 + 0.2, a + 0.3)", 0);
    script_expect_number("zscore(a, a)", 0);
    script_expect_failure("zscore(a, a + 1)", FAILURE_DOMAIN, "infinite");
    script_expect_failure("compare(a, b, p=95)", FAILURE_ARGUMENT, "0.95");
    script_expect_failure("share(a, 2)", FAILURE_ARGUMENT, "must be measured");
    script_expect_failure("share(a - a, a)", FAILURE_DOMAIN, "does not vary");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, sums_and_products_have_closed_forms);
    tcase_add_test(tests, entangled_inputs_are_integrated);
    tcase_add_test(tests, kinks_and_jumps_are_followed);
    tcase_add_test(tests, many_entangled_inputs_are_sampled);
    tcase_add_test(tests, a_correlated_group_is_one_source);
    tcase_add_test(tests, freedom_follows_welch_and_satterthwaite);
    tcase_add_test(tests, intervals_follow_the_distribution);
    tcase_add_test(tests, figures_have_only_the_digits_that_they_know);
    tcase_add_test(tests, comparison_traces_the_difference);
}
