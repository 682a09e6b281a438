/* Regression. */
#include "lang/script.h"
#include "stats/regression.h"
#include "support/command.h"

static void expect_same(const char *text, const char *reference)
{
    Result want = script_result(reference);
    script_expect_moments(text, want.mean, want.deviation);
}

/* NIST's certified coefficients and their deviations. */
START_TEST(longley_comes_out_right)
{
    static const double certified[][2] = {
        {-3482258.63459582, 890420.383607373},     {15.0618722713733, 84.9149257747669},
        {-0.0358191792925910, 0.0334910077722432}, {-2.02022980381683, 0.488399681651699},
        {-1.03322686717359, 0.214274163161675},    {-0.0511041056535807, 0.226073200069370},
        {1829.15146461355, 455.478499142212}};
    script_run(command_read("tests/stats/longley.va"));
    /* the second states the certified residual deviation for each point */
    Outcome outcome = script_value(_i ? "fit(data[:, 1:], data[:, 0] ± 304.854073561965)"
                                      : "fit(data[:, 1:], data[:, 0])");
    for (int k = 0; k < COUNT(certified); k++) {
        ck_assert_double_eq_tol(outcome.results[k].mean / certified[k][0], 1, 1e-10);
        ck_assert_double_eq_tol(outcome.results[k].deviation / certified[k][1], CUT, 1e-10);
    }
}
END_TEST

/* Wampler's polynomial, and one of degree 10 far from the origin, as in NIST's Filip set. */
START_TEST(ill_conditioned_polynomials_are_found)
{
    Outcome outcome = script_value("x = range(21); fit(x, poly([1, 1, 1, 1, 1, 1], x), degree=5)");
    for (int k = 0; k <= 5; k++)
        ck_assert_double_eq_tol(outcome.results[k].mean, 1, 1e-8);
    outcome = script_value("x = range(-9, -3, 0.125); fit(x, (x + 6)^10, degree=10)");
    double want = pow(6, 10);
    for (int k = 0; k <= 10; k++) {
        ck_assert_double_eq_tol(outcome.results[k].mean / want, 1, 1e-10);
        want *= (10.0 - k) / (k + 1) / 6;
    }
}
END_TEST

START_TEST(traced_fits_equal_their_formulas)
{
    script_run("x = [1, 2, 4, 7] ± 0.05; y = [2.1, 3.9, 8.2, 13.8] ± [0.1, 0.2, 0.1, 0.3]\n"
               "w = [1, 2, 3, 4]; A = [[1, t, t^2] for t in nominal(x)]");
    expect_same("fit(x, y)[1]", "dot(x - mean(x), y)/sum((x - mean(x))^2)");
    expect_same("fit(nominal(x), y, degree=2)[0]", "solve(transpose(A) @ A, transpose(A) @ y)[0]");
    expect_same("fit(x, y, degree=0, weights=w)[0]", "dot(w, y)/sum(w)");
    expect_same("fit(x, y, weights=[1, 0, 0, 5])[1]", "(y[3] - y[0])/(x[3] - x[0])");
    expect_same("fit(x, y, errors=\"scatter\")[1]", "fit(nominal(x), nominal(y))[1]");
}
END_TEST

/* The residuals of these points are -0.1, 0.8, -1.3 and 0.6. */
START_TEST(scatter_gives_the_textbook_errors)
{
    script_run("c = fit([0, 1, 2, 3], [0, 2, 1, 4])");
    script_expect_moments("c[1]", 1.1, sqrt(2.7 / 2 / 5) * CUT);
    script_expect_moments("poly(c, 1.5)", 1.75, sqrt(2.7 / 2 / 4) * CUT);
    script_expect_number("dof(poly(c, 9))", 2);
    script_expect_number("fit([1, 2, 3], [0.1, 0.2, 0.3])[1]", 0.1);
    ck_assert_uint_eq(script_value("fit([0, 1, 2, 3], [0, 2, 1, 4] ± 0.1)").note_count, 1);
    ck_assert_uint_eq(script_value("fit([0, 1, 2, 3], [0, 2, 1, 4] ± 1)").note_count, 0);
}
END_TEST

START_TEST(total_fits_treat_the_axes_alike)
{
    script_run("x = [1, 2, 4, 7] ± 0.05; y = [2.1, 3.9, 8.2, 13.8] ± 0.05");
    expect_same("fit_total(x, y)[1]", "1/fit_total(y, x)[1]");
    /* The corners of a box, turned so that its thin side is along (2, 2, -1)/3. */
    script_run("P = [[3, 2, 0.1], [3, -2, -0.1], [-3, 2, -0.1], [-3, -2, 0.1]] @"
               "    [[2, -1, 2], [-1, 2, 2], [2, 2, -1]]/3");
    script_run("c = fit_total(P[:, :2], P[:, 2] + 5, errors=\"data\")");
    script_expect_number("c[0]", 5);
    script_expect_number("c[1]", 2);
    script_expect_number("c[2]", 2);
    /* Close to a line, the scatter's errors are those that the same noise would give. */
    script_run("x = [0, 1, 2, 3] + 1e-4*[-1, 1, 1, -1]; y = [0, 1, 2, 3] - 1e-4*[-1, 1, 1, -1]");
    script_expect_moments("fit_total(x, y)[1]", 1,
                          script_result("fit_total(x ± 2e-4, y ± 2e-4)[1]").deviation);
}
END_TEST

START_TEST(each_window_is_a_fit)
{
    script_run("y = sin(range(17)) ± (0.1 + range(17)/50); w = fit_window(y, 2)");
    script_expect_number("len(w)", 13);
    Buffer text = {0};
    for (int k = 0; k < 13; k++) {
        buffer_clear(&text);
        buffer_printf(&text, "dot(w[%d] - fit(range(-2, 3), y[%d:%d]), [1, 3])", k, k, k + 5);
        script_expect_number(buffer_text(&text), 0);
    }
    buffer_free(&text);
}
END_TEST

START_TEST(windows_take_linear_room)
{
    script_expect_moments("fit_window((3*range(20000)) ± 1, 5000)[-1, 0]", 3 * 14999,
                          CUT / sqrt(10001));
    ck_assert_uint_lt(session_graph(script_session())->count, 20000UL * 20);
}
END_TEST

START_TEST(impossible_fits_are_named)
{
    script_expect_failure("fit([1, 1, 1], [1, 2, 3])", FAILURE_DOMAIN, "different values");
    script_expect_failure("fit([0.3, 0.1 + 0.2, 0.3], [1, 2, 3])", FAILURE_DOMAIN, "degenerate");
    script_expect_failure("fit([1, 2, 1, 2], [1, 2, 3, 4], 2)", FAILURE_DOMAIN, "needs 3");
    script_expect_failure("fit([[k, 0.1*k] for k in range(5)], range(5))", FAILURE_DOMAIN,
                          "column 1");
    script_expect_failure("fit_total([1, 1, 1], [1, 2, 3])", FAILURE_DOMAIN, "vertical");
    script_expect_failure("fit_total([1, 0, -1, 0], [0, 1, 0, -1])", FAILURE_DOMAIN, "direction");
    script_expect_failure("fit([1, 2], [1, 2])", FAILURE_ARGUMENT, "no scatter");
    script_expect_failure("fit([], [])", FAILURE_ARGUMENT, "too few");
    script_expect_failure("fit([1, 2, 3], [1, 2])", FAILURE_ARGUMENT, "x has 3");
    script_expect_failure("fit([1, 2, 3], [1, 2, 4], errors=\"x\")", FAILURE_ARGUMENT, "scatter");
    script_expect_failure("fit([1, 2], [1, 2], weights=[1, 1 ± 1])", FAILURE_ARGUMENT, "precise");
    script_expect_failure("fit_window([1, 2, 3], 2)", FAILURE_ARGUMENT, "only 3");
    _Static_assert(REGRESSION_MAX_COEFFICIENTS == 100, "as below");
    script_expect_failure("fit(range(200), range(200), 100)", FAILURE_LIMIT, "at most 100");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, longley_comes_out_right, 0, 2);
    tcase_add_test(tests, ill_conditioned_polynomials_are_found);
    tcase_add_test(tests, traced_fits_equal_their_formulas);
    tcase_add_test(tests, scatter_gives_the_textbook_errors);
    tcase_add_test(tests, total_fits_treat_the_axes_alike);
    tcase_add_test(tests, each_window_is_a_fit);
    tcase_add_test(tests, windows_take_linear_room);
    tcase_add_test(tests, impossible_fits_are_named);
}
