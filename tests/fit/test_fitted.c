/* What is asked of a fit, weighted means, and the statistics of elements. */
#include "lang/script.h"
#include "support/command.h"

#include <stdio.h>

static void expect_same(const char *text, const char *reference)
{
    Result want = script_result(reference);
    script_expect_moments(text, want.mean, want.deviation);
}

static bool has_note(const char *text, const char *words)
{
    Outcome outcome = script_value(text);
    for (size_t i = 0; i < outcome.note_count; i++)
        if (strstr(outcome.notes[i], words))
            return true;
    return false;
}

/* The line through (0, 0), (1, 3) and (2, 0) is 1, with the residuals -1, 2 and -1. */
START_TEST(every_fit_has_its_residuals)
{
    static const char *const fits[] = {"c = fit(x, y)", "c = fit(x, y, 1, errors=\"data\")",
                                       "g(x, a, b) = a + b*x; c = fit_curve(g, x, y, [0, 1])"};
    script_run("x = [0, 1, 2]; y = [0, 3, 0]");
    script_run(fits[_i]);
    script_expect_number("residuals(c)[1]", 2);
    script_expect_number("chi2(c)", 6);
    script_expect_number("scatter(c)", sqrt(6));
    script_run("y = y ± 0.5");
    script_run(fits[_i]);
    script_expect_number("chi2(c)", 24);
    script_expect_number("scatter(c)", sqrt(6));
}
END_TEST

START_TEST(chi2_counts_errors_in_x_and_leaves_out_weights_of_zero)
{
    script_expect_number("chi2(fit([0, 1, 2] ± 0.2, [0, 5, 4] ± 0.3))", 6 / (0.09 + 4 * 0.04));
    script_run("c = fit([0, 1, 2, 3], [0, 3, 0, 99], weights=[2, 2, 2, 0])");
    script_expect_number("chi2(c)", 12);
    script_expect_number("scatter(c)", sqrt(6));
    script_expect_number("residuals(c)[3]", 98);
    script_expect_number("chi2(fit([1, 2, 3], [0.1, 0.2, 0.3]))", 0);
}
END_TEST

START_TEST(only_a_whole_fit_is_remembered)
{
    script_run("c = fit([0, 1, 2], [0, 3, 0]); same(v) = v; d = same(c)");
    script_expect_number("chi2(d)", 6);
    static const char *const others[] = {"chi2(2*c)", "chi2(c[0])", "chi2(c[::-1])",
                                         "chi2([1, 2])"};
    for (int i = 0; i < COUNT(others); i++)
        script_expect_failure(others[i], FAILURE_ARGUMENT, "result of a fit");
    script_expect_failure("scatter(fit([1, 2], [1, 2] ± 0.1))", FAILURE_DOMAIN, "no scatter");
}
END_TEST

/* Example A5 of the Eurachem guide, which gives 0.26 ± 0.018 from the usual formula. */
START_TEST(calibration_has_the_scatter_of_the_readings)
{
    script_run("x = [0.1, 0.1, 0.1, 0.3, 0.3, 0.3, 0.5, 0.5, 0.5, 0.7, 0.7, 0.7, 0.9, 0.9, 0.9]\n"
               "y = [28, 29, 29, 84, 83, 81, 135, 131, 133, 180, 181, 183, 215, 230, 216]\n"
               "c = fit(x, y); x0 = fit_inverse(c, [71.2, 71.6])");
    double nominal = (71.4 - 8.7) / 241, scatter = script_result("scatter(c)").mean;
    ck_assert_double_eq_tol(scatter, 5.486, 1e-3);
    script_expect_moments("linear(x0)", nominal,
                          CUT * scatter / 241 * sqrt(0.5 + 1.0 / 15 + pow(nominal - 0.5, 2) / 1.2));
    script_expect_number("dof(x0)", 13);
    script_run("between = normal(0, 1e-12, n=3); later = fit_inverse(c, 100) + between");
    ck_assert_double_eq_tol(script_result("dof(later)").mean, 13, 1e-6);
    script_expect_number("g(x, a) = a*x; dof(fit_inverse(fit_curve(g, x, y, 1), 100))", 14);
}
END_TEST

START_TEST(the_inverse_is_the_curves_root)
{
    script_run("g(x, a, k) = a*exp(-k*x); c = fit_curve(g, range(6), [10.2, 5.9, 3.8, 2.1, 1.4, "
               "0.8], [8, 1]); y = [3, 5] ± 0.1");
    expect_same("fit_inverse(c, y)[1]", "log(c[0]/y[1])/c[1]");
    ck_assert(has_note("fit_inverse(c, 12 ± 0.1)", "outside"));
    ck_assert(!has_note("fit_inverse(c, y)", "outside"));
    script_expect_failure("fit_inverse(c, -1)", FAILURE_DOMAIN, "does not cross");
    script_expect_failure("fit_inverse(c, [1, 2 ± 0.1])", FAILURE_ARGUMENT, "all plain");
    script_expect_failure("fit_inverse(fit(range(5), [4, 1, 0, 1, 4.1], 2), 2)", FAILURE_DOMAIN,
                          "more than one x");
    script_expect_failure("fit_inverse(weighted_mean(y), 2)", FAILURE_ARGUMENT, "in one x");
}
END_TEST

START_TEST(weighted_means_use_the_full_covariance)
{
    script_expect_moments("weighted_mean([10 ± 0.3, 11 ± 0.4])", 10.36, 0.24 * CUT);
    script_expect_number("chi2(weighted_mean([10 ± 0.3, 11 ± 0.4]))", 4);
    script_run("s = 0 ± 5; m = weighted_mean([10 ± 0.3, 11 ± 0.4] + s)");
    script_expect_moments("m - s", 10.36, 0.24 * CUT);
    ck_assert_double_eq_tol(script_result("chi2(m)").mean, 4, 1e-9);
    /* The second is the first with more noise, so it adds nothing. */
    script_expect_moments("a = 10 ± 0.3; weighted_mean([a, a + (1 ± 2)])", 10, 0.3 * CUT);
    script_expect_failure("weighted_mean([a, 1 ± 1, 2*a])", FAILURE_DOMAIN, "element [2]");
    script_expect_failure("weighted_mean([a, 3])", FAILURE_ARGUMENT, "element [1]");
    script_expect_failure("weighted_mean([])", FAILURE_ARGUMENT, "empty");
    script_expect_failure("weighted_mean([a], scale=2)", FAILURE_ARGUMENT, "0 or 1");
}
END_TEST

START_TEST(disagreement_is_noted_or_scaled)
{
    ck_assert(has_note("weighted_mean([10 ± 0.3, 11 ± 0.4])", "scale=1"));
    ck_assert(!has_note("weighted_mean([10 ± 0.3, 10.6 ± 0.4])", "scale=1"));
    script_expect_moments("weighted_mean([10 ± 0.3, 11 ± 0.4], scale=1)", 10.36, 0.48 * CUT);
    script_expect_moments("weighted_mean([10 ± 0.3, 10 ± 0.4], scale=1)", 10, 0.24 * CUT);
}
END_TEST

START_TEST(likely_slips_draw_notes)
{
    ck_assert(has_note("fit([1, 2, 3], [2, 4, 6.1] ± [0.1, 0.1, 0.13])", "weights="));
    ck_assert(!has_note("fit([1, 2, 3], [2, 4, 6.1] ± [0.1, 0.1, 0.11])", "weights="));
    ck_assert(
        !has_note("fit([1, 2, 3], [2, 4, 6.1] ± [0.1, 0.1, 1], weights=[1, 1, 1])", "weights="));
    ck_assert(has_note("g(x, a) = a*x; fit_curve(g, [1, 2, 3], [2, 5, 6] ± 0.01, 1)", "scatter"));
    ck_assert(has_note("dev([20.12, 20.05, 20.21])", "std(v)"));
    ck_assert(!has_note("dev([20.12, 20.05] ± 0.1)", "std(v)"));
}
END_TEST

START_TEST(elements_have_their_statistics)
{
    script_run("v = [2, 9, 4, 5]");
    script_expect_number("std(v)", sqrt(26.0 / 3));
    script_expect_number("std(1e9 + v)", sqrt(26.0 / 3));
    script_expect_number("std([0.1, 0.1, 0.1])", 0);
    script_expect_number("median(v)", 4.5);
    script_expect_number("median([[3, 1, 2]])", 2);
    script_expect_number("dot(sort(v), [1000, 100, 10, 1])", 2459);
    script_expect_number("dot(cumsum(v), [1, 1, 1, 1])", 48);
    script_expect_number("pearson(v, [1, 4, 2, 2])", 11 / sqrt(26 * 4.75));
    script_expect_failure("std([1])", FAILURE_ARGUMENT, "at least 2");
    script_expect_failure("median([])", FAILURE_ARGUMENT, "at least 1");
    script_expect_failure("pearson(v, [1, 1, 1, 1])", FAILURE_DOMAIN, "all equal");
    script_expect_failure("pearson(v, [1, 2])", FAILURE_ARGUMENT, "2 elements");
}
END_TEST

/* The kth of n uniform values has the beta law of k and n + 1 - k. */
START_TEST(measured_elements_have_an_uncertain_order)
{
    script_run("v = [uniform(0, 1) for i in range(3)]");
    Result median = script_result("median(v)");
    double allowed = fmax(1e-6, 5 * median.numerical_error) * median.deviation;
    ck_assert_double_eq_tol(median.mean, 0.5, allowed);
    ck_assert_double_eq_tol(median.deviation, sqrt(0.05), allowed);
    script_expect_moments("sort([v[0], 7 ± 0.1, v[1]])[0]", 1.0 / 3, sqrt(1.0 / 18));
    script_expect_number("a = 5 ± 0.1; median([9 ± 0.1, a, 1]) - a", 0);
}
END_TEST

START_TEST(overlapping_elements_are_sorted_at_any_length)
{
    Buffer text = {0};
    for (int n = 1; n <= 40; n++) {
        buffer_clear(&text);
        buffer_printf(
            &text, "v = sin(7*range(%d)); norm(nominal(sort(v ± (0.01 + range(%d)/20))) - sort(v))",
            n, n);
        script_expect_number(buffer_text(&text), 0);
    }
    buffer_free(&text);
}
END_TEST

/* For these points the inverse of X'X is [[5/6, -1/2], [-1/2, 1/2]]; and Q(6, 1) is erfc(sqrt(3)).
 */
START_TEST(a_summary_names_the_parameters)
{
    const char *text =
        "g(x, a, b) = a + b*x; summary(fit_curve(g, [0, 1, 2], [0, 3, 0] ± 1, [0, 1]))";
    ck_assert_str_eq(VA(text).out, "parameter   all orders    first order   correlations\n"
                                   "a           1.00 ± 0.91   1.00 ± 0.91    1.000\n"
                                   "b           0.00 ± 0.71   0.00 ± 0.71   -0.775  1.000\n"
                                   "chi2 6 for 1 degree of freedom, p-value 0.014\n");
    ck_assert_str_eq(
        VA("--format", "markdown", text).out,
        "| parameter | value | deviation | nominal | first order |   r(a) |   r(b) |\n"
        "|-----------|------:|----------:|--------:|------------:|-------:|-------:|\n"
        "| a         |  1.00 |      0.91 |    1.00 |        0.91 |  1.000 | -0.775 |\n"
        "| b         |  0.00 |      0.71 |    0.00 |        0.71 | -0.775 |  1.000 |\n"
        "| chi2      | 6.000 |           |         |             |        |        |\n"
        "| dof       |     1 |           |         |             |        |        |\n"
        "| p-value   | 0.014 |           |         |             |        |        |\n\n");
    ck_assert_ptr_nonnull(strstr(VA("--format", "csv", text).out, "\ndof,1,,,,,\n"));
    const char *json = VA("--json", text).out;
    ck_assert_ptr_nonnull(strstr(json, "\"names\":[\"a\",\"b\"]"));
    ck_assert_double_eq(command_json_number(json, "dof"), 1);
    ck_assert_double_eq_tol(command_json_number(json, "chi2"), 6, 1e-12);
    ck_assert_double_eq_tol(command_json_number(json, "p_value"), erfc(sqrt(3)), 1e-12);
    ck_assert_ptr_nonnull(
        strstr(VA("--json", "summary(fit([0, 1, 2], [0, 3, 0]))").out, "\"p_value\":null"));
}
END_TEST

/* The parameter is the square of a slope, 0.1 ± 0.08/sqrt(14). */
START_TEST(a_rough_fit_is_no_dead_end)
{
    const char *rough =
        "g(x, a) = sqrt(a)*x; c = fit_curve(g, [1, 2, 3], [0.1, 0.2, 0.3] ± 0.08, 1)";
    Run run = VA("-e", rough, "-e", "c");
    ck_assert_int_eq(run.status, 1);
    ck_assert_ptr_nonnull(strstr(run.err, "the nominal solution is [0.01];"));
    ck_assert(strstr(run.err, "summary(") && strstr(run.err, "linear("));
    run = VA("-e", rough, "-e", "summary(c)");
    ck_assert_int_eq(run.status, 0);
    ck_assert_ptr_nonnull(strstr(run.out, "a           none         0.0100 ± 0.0043\n"));
    script_run(rough);
    script_expect_moments("linear(c)[0]", 0.01, 0.2 * 0.08 * CUT / sqrt(14));
    script_expect_failure("series(c[0])", FAILURE_LIMIT, "no series");
    script_expect_failure("formula(c)", FAILURE_ARGUMENT, "no formula");
}
END_TEST

/* The first unknown is sqrt(r/2), where that is defined. */
START_TEST(a_lost_solution_is_left_out_of_quantiles)
{
    script_run("g(v) = [v[0]^2 + v[1]^2 - r, v[0] - v[1]]");
    Run run = VA("r = 4 ± 2.5; g(v) = [v[0]^2 + v[1]^2 - r, v[0] - v[1]]; prob(findroot(g, [1, "
                 "1])[0] > 1.5)",
                 "--json");
    ck_assert_double_eq_tol(command_json_number(run.out, "mean"),
                            erfc(0.2 / M_SQRT2) / erfc(-1.6 / M_SQRT2), 1e-4);
    script_expect_failure("r = 4 ± 4; quantile(findroot(g, [1, 1])[0], 0.5)", FAILURE_DOMAIN,
                          "the solution is undefined on 15.9%");
}
END_TEST

START_TEST(chi2_tests_only_independent_points_under_their_own_weights)
{
    static const char *const cases[][2] = {
        {"fit(x, y)", "p-value 0."},
        {"fit(x ± 0.1, y)", "p-value 0."},
        {"fit(x, y + s)", "share errors"},
        {"fit(x + s, y)", "share errors"},
        {"fit_curve(g, x, y + s, [0, 1])", "share errors"},
        {"fit_curve(g, x + s, y, [0, 1])", "share errors"},
        {"fit_curve(g, x, y + s, [0, 1], errors=\"scatter\")", "share errors"},
        {"weighted_mean(y + s)", "p-value 0."},
        {"fit(x, y ± [0, 1, 2])", "not weighed"},
        {"fit(x, y ± [0, 1, 2], weights=1/[1, 2, 5])", "p-value 0."},
        {"fit_curve(g, x, y ± [0, 1, 2], [0, 1])", "p-value 0."},
        {"fit_curve(g, x ± 1, y, [0, 1], weights=[9, 9, 9])", "not weighed"},
        {"fit_curve(g, x ± 1, y, [0, 1], weights=[1, 1, 1])", "p-value 0."},
        {"fit_curve(g, x, y, [0, 1], weights=[1, 2, 5])", "not weighed"},
    };
    char text[80];
    snprintf(text, sizeof text, "summary(%s)", cases[_i][0]);
    Run run =
        VA("-e", "x = [0, 10, 20]; y = [0, 3, 4] ± 1; s = 0 ± 1; g(x, a, b) = a + b*x", "-e", text);
    ck_assert_msg(strstr(run.out, cases[_i][1]), "%s: %s%s", text, run.out, run.err);
}
END_TEST

START_TEST(misleading_uses_draw_notes)
{
    static const char *const cases[][3] = {
        /* what draws the note, what does not, and its words */
        {"fit(x, gain*y)", "fit(x, gain*(y ± 0.1))", "none of their own"},
        {"fit_curve(f, x, gain*y, [9, 1])", "fit(x, gain*x)", "none of their own"},
        {"chi2(fit(x, gain*(y ± 1)))", "chi2(fit(x, y ± 1))", "share errors"},
        {"fit_curve(f, x, y ± sqrt(y), [9, 1])", "fit_curve(f, x, y ± 1, [9, 1])", "one count"},
        {"fit_curve(f, x, counts(y), [9, 1])", "fit_curve(f, x, counts(100*y), [9, 1])",
         "one count"},
        {"poly(fit_curve(f, x, y, [9, 1]), 2)", "poly(fit_curve(g, x, y, [9, 1]), 2)",
         "not the fitted"},
        {"fit_inverse(fit(x, y, weights=[1, 2, 9]), 20)",
         "fit_inverse(fit(x, y, weights=[2, 2, 2]), 20)", "differ in precision"},
        {"fit_inverse(fit_curve(g, x, y ± [1, 2, 3], [9, 1]), 20)", "fit_inverse(fit(x, y), 20)",
         "differ in precision"},
        {"weighted_mean(([15, 10] ± 1)*(1 ± 0.2))", "weighted_mean([15, 10] ± 1)", "outside all"},
    };
    for (int k = 0; k < 2; k++) {
        Run run = VA("-e", "x = [0, 1, 2]; y = [45, 26, 12]; gain = 1 ± 0.02", "-e",
                     "f(x, a, k) = a*exp(-k*x); g(x, a, b) = a + b*x", "-e", cases[_i][k]);
        ck_assert_msg((strstr(run.err, cases[_i][2]) == NULL) == k, "%s: %s", cases[_i][k],
                      run.err);
    }
}
END_TEST

/* The likelihood is greatest where the curve has the counts' sum and their first moment. */
START_TEST(errors_from_the_curve_give_the_poisson_maximum)
{
    script_run("t = range(8); n = [210, 118, 52, 31, 12, 9, 0, 2]; f(t, a, k) = a*exp(-k*t)\n"
               "again(c) = fit_curve(f, t, n ± sqrt(nominal(f(t, c[0], c[1]))), c); c = [200, 1]");
    for (int i = 0; i < 12; i++)
        script_run("c = again(c)");
    ck_assert_double_eq_tol(script_result("sum(residuals(c))").mean, 0, 1e-6);
    ck_assert_double_eq_tol(script_result("sum(t*residuals(c))").mean, 0, 1e-6);
    script_expect_failure("fit_curve(f, t, n ± sqrt(n), c)", FAILURE_ARGUMENT, "COUNTS");
}
END_TEST

START_TEST(hints_name_the_form_that_is_wanted)
{
    script_run("f(t, k) = exp(-k*t); g(a, b) = [a + b, a - b]");
    script_expect_failure("fit_curve(f, [1, 2] s, [0.5, 0.3], 1)", FAILURE_UNIT,
                          "units of the guess");
    script_expect_failure("fit_curve(f, [1, 2], [0.5, 0.3], [1, 1])", FAILURE_ARGUMENT, "by name");
    script_expect_failure("findroot(g, [1, 1])", FAILURE_ARGUMENT, "takes one vector");
}
END_TEST

START_TEST(messages_name_a_parameter)
{
    script_run("f(x, a, k) = a*exp(-k*x); x = [0, 1, 2]; y = [8, 4.1, 2]");
    script_expect_failure("log(fit_curve(f, x, y ± 0.1, [8, 1])[0] - 8)", FAILURE_DOMAIN,
                          "log((8.0");
    script_expect_failure("c = fit_curve(f, x, y ± 0.1, [8, 1]); log(c[0] - 8)", FAILURE_DOMAIN,
                          "log(c[0] - 8)");
    script_expect_failure("a, k = c; log(a - 8)", FAILURE_DOMAIN, "log(a - 8)");
    script_expect_failure("a, k = fit_curve(f, x, y, [8, 1]); log(a - 8)", FAILURE_DOMAIN,
                          "log(a - 8)");
}
END_TEST

START_TEST(fits_have_units)
{
    static const char *const cases[][2] = {
        {"fit([0, 1, 2] s, [1 cm, 30 mm, 5 cm], errors=\"data\")", "[1 cm, 2 cm/s]\n"},
        {"poly(fit([0, 1, 2] s, [20, 22, 24] °C), 500 ms)", "21 °C\n"},
        {"scatter(fit([0, 1, 2, 3] s, [20, 22, 22, 20] °C))^2", "2 K^2\n"},
        {"chi2(fit([0, 1, 2] s, [0, 3, 0] V))", "6 V^2\n"},
        {"fit_inverse(fit([0, 1, 2] s, [1, 3, 5] V), 2000 ± 100 mV)", "(0.500 ± 0.050) s\n"},
        {"g(t, a) = a*t; fit_curve(g, [3, 4] s, [6, 8] ± 0.5 m, 1 cm/s)[0]", "(200 ± 10) cm/s\n"},
        {"weighted_mean([10 ± 0.3 m, 1040 ± 40 cm])", "(10.14 ± 0.24) m\n"},
        {"g(v) = [v[0]*v[1] - 6 J, v[0] - 2 N]; findroot(g, [1 N, 100 cm])", "[2 N, 300 cm]\n"},
        {"sort([1 m, 50 cm])", "[0.5, 1] m\n"},
        {"std([20, 22, 24] °C)", "2 K\n"},
    };
    for (int i = 0; i < COUNT(cases); i++)
        ck_assert_str_eq(VA(cases[i][0]).out, cases[i][1]);
    script_expect_failure("g(t, a) = a*t; fit_curve(g, [3, 4] s, [6, 8] m, 1)", FAILURE_UNIT,
                          "units of the guess");
    script_expect_failure("fit_total([1, 2, 3] s, [1, 2, 4] m)", FAILURE_UNIT, "does not convert");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, every_fit_has_its_residuals, 0, 3);
    tcase_add_test(tests, chi2_counts_errors_in_x_and_leaves_out_weights_of_zero);
    tcase_add_test(tests, only_a_whole_fit_is_remembered);
    tcase_add_test(tests, calibration_has_the_scatter_of_the_readings);
    tcase_add_test(tests, the_inverse_is_the_curves_root);
    tcase_add_test(tests, weighted_means_use_the_full_covariance);
    tcase_add_test(tests, disagreement_is_noted_or_scaled);
    tcase_add_test(tests, likely_slips_draw_notes);
    tcase_add_test(tests, elements_have_their_statistics);
    tcase_add_test(tests, measured_elements_have_an_uncertain_order);
    tcase_add_test(tests, overlapping_elements_are_sorted_at_any_length);
    tcase_add_test(tests, a_summary_names_the_parameters);
    tcase_add_test(tests, a_rough_fit_is_no_dead_end);
    tcase_add_test(tests, a_lost_solution_is_left_out_of_quantiles);
    tcase_add_loop_test(tests, chi2_tests_only_independent_points_under_their_own_weights, 0, 14);
    tcase_add_loop_test(tests, misleading_uses_draw_notes, 0, 9);
    tcase_add_test(tests, errors_from_the_curve_give_the_poisson_maximum);
    tcase_add_test(tests, hints_name_the_form_that_is_wanted);
    tcase_add_test(tests, messages_name_a_parameter);
    tcase_add_test(tests, fits_have_units);
}
