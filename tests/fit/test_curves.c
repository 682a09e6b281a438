/* Fits of curves, and roots of systems. Figures that no formula gives are from SciPy's
 * least_squares, and from Gauss and Sobol rules over a Gauss-Newton solver written in NumPy. */
#include "lang/script.h"
#include "support/command.h"

#define DECAY "f(x, a, k) = a*exp(-k*x); y = [10.2, 5.9, 3.8, 2.1, 1.4, 0.8]\n"

static void expect_close(double got, double want, double relative)
{
    ck_assert_msg(fabs(got - want) <= relative * fabs(want), "%.15g, wanted %.15g", got, want);
}

/* Within what the result states, and `doubt` deviations for the reference. */
static void expect_result(const Result *result, double mean, double deviation, double doubt)
{
    double allowed = (fmax(1e-6, 5 * result->numerical_error) + doubt) * deviation;
    ck_assert_double_le(result->numerical_error, 1e-3);
    ck_assert_double_eq_tol(result->mean, mean, allowed);
    ck_assert_double_eq_tol(result->deviation, deviation, allowed);
}

static void expect_same(const char *text, const char *reference)
{
    Result want = script_result(reference), got = script_result(text);
    expect_result(&got, want.mean, want.deviation, 5 * want.numerical_error);
}

START_TEST(few_points_are_integrated_to_all_orders)
{
    const Result *c =
        script_value(DECAY "fit_curve(f, [0, 1, 2], [10, 6.2, 3.5] ± [0.2, 0.3, 0.4], [8, 1])")
            .results;
    expect_result(&c[0], 10.017184536430236, 0.19778731741207561, 0);
    expect_result(&c[1], 0.5009915697290899, 0.03920128798901699, 0);
}
END_TEST

START_TEST(many_points_are_sampled_to_all_orders)
{
    const Result *c =
        script_value(DECAY "x = linspace(0, 5, 30)\n"
                           "fit_curve(f, x, (f(x, 10, 0.5) + 0.3*sin(7*range(30))) ± 0.3, [8, 1])")
            .results;
    expect_result(&c[0], 10.107517081, 0.167841347, 1e-5);
    expect_result(&c[1], 0.504672964, 0.013188802, 2e-5);
}
END_TEST

START_TEST(scatter_gives_scipys_covariance)
{
    const Result *c =
        script_value(_i ? DECAY "c = fit_curve(f, range(6), y ± 5, [8, 1], errors=\"scatter\"); c"
                        : DECAY "c = fit_curve(f, range(6), y, [8, 1]); c")
            .results;
    expect_close(c[0].mean, 10.1418768522, 1e-8);
    expect_close(c[1].mean, 0.5116251072, 1e-8);
    expect_close(c[0].deviation, 0.129055711956 * CUT, 1e-7);
    expect_close(c[1].deviation, 0.012141537102 * CUT, 1e-7);
    script_expect_number("dof(c[1])", 4);
}
END_TEST

/* The model is the line of fit in other parameters, so its own are known functions of that line's.
 */
START_TEST(a_model_in_other_parameters_gives_the_same_curve)
{
    script_run("g(x, s, x0) = exp(s)*(x - x0)");
    script_run(_i ? "x = linspace(1, 4, 300); y = (2*x + 1 + sin(9*x)/5) ± 1"
                  : "x = [1, 2, 4]; y = [3.1, 4.8, 9.2] ± 0.2");
    script_run("c = fit_curve(g, x, y, [0, 0]); line = fit(x, y)");
    expect_same("c[0]", "log(line[1])");
    expect_same("c[1]", "-line[0]/line[1]");
    ck_assert_double_le(script_result("exp(c[0]) - line[1]").deviation, 1e-9);
}
END_TEST

START_TEST(equal_errors_in_both_axes_give_the_total_fit)
{
    script_run("g(x, a, b) = a + b*x; x = [1, 2, 4] ± 0.1; y = [3.1, 4.8, 9.2] ± 0.1\n"
               "c = fit_curve(g, x, y, [0, 1]); total = fit_total(x, y)");
    expect_same("c[0]", "total[0]");
    expect_same("c[1]", "total[1]");
    expect_same("linear(c[1])", "linear(total[1])");
}
END_TEST

START_TEST(errors_in_x_move_each_point_to_the_curve)
{
    const Result *c =
        script_value(DECAY "c = fit_curve(f, range(6) ± 0.1, y ± 0.2, [8, 1]); nominal(c)").results;
    expect_close(c[0].mean, 10.09267246, 1e-7);
    expect_close(c[1].mean, 0.506875517, 1e-7);
    expect_close(script_result("chi2(c)").mean, 0.8615888077330791, 1e-10);
    /* With precise y it is the fit of x against y. */
    script_run("g(x, a, b) = a + b*x; x = [1, 2, 4] ± 0.05; y = [3.1, 4.8, 9.2]");
    expect_same("fit_curve(g, x, y, [0, 1])[1]", "1/fit(y, x)[1]");
}
END_TEST

START_TEST(shared_inputs_pass_through)
{
    script_run(DECAY
               "gain = 1 ± 0.02; c = fit_curve(f, range(6), gain*f(range(6), 10, 0.5), [8, 1])");
    script_expect_moments("c[0]", 10, 0.2 * CUT);
    ck_assert_double_le(script_result("c[1]").deviation, 1e-12);
    script_run("L = 2 ± 0.02; g(x, a) = a*x/L; y = [3, 6] ± 0.1");
    expect_same("fit_curve(g, [1, 2], y, 1)[0]", "L*(y[0] + 2*y[1])/5");
}
END_TEST

START_TEST(a_fit_has_derivatives_of_any_order)
{
    script_run("g(x, s) = exp(s)*x; y = [2.1, 3.9] ± 0.1; s = fit_curve(g, [1, 2], y, 0)[0]");
    expect_same("diff(s, y[1])", "2/(y[0] + 2*y[1])");
    expect_same("diff(s, y[1], 2)", "-4/(y[0] + 2*y[1])^2");
    script_run("h(t) = fit_curve(g, [1, 2], [t, 4], 0, errors=\"data\")[0]");
    script_expect_number("diff(h, 2)", 0.1);
}
END_TEST

START_TEST(weights_replace_the_deviations)
{
    script_run("g(x, a, b) = a + b*x; x = range(5); w = [1, 2, 0, 4, 1]\n"
               "y = [1, 3.2, 50, 6.8, 9.1] ± [0.1, 0.2, 0.1, 0.3, 0.1]");
    expect_same("fit_curve(g, x, y, [0, 0], weights=w)[1]", "fit(x, y, weights=w)[1]");
    expect_same("fit_curve(g, x, y, [0, 0])[1]", "fit(x, y, weights=1/dev(y)^2)[1]");
    script_expect_number("dof(fit_curve(g, x, nominal(y), [0, 0], weights=w)[0])", 2);
}
END_TEST

START_TEST(a_model_may_branch_on_x_or_take_a_row)
{
    script_run("g(x, a, b) = if(x < 2, a, a + b*(x - 2)); x = range(6); y = [1, 1.1, 0.9, 2, 3.1, "
               "3.9] ± 0.1");
    expect_same("fit_curve(g, x, y, [1, 1])[1]", "fit(max(x - 2, 0), y)[1]");
    script_run("h(x, a, b, c) = a + b*x[0] + c*x[1]; X = [[t, t^2] for t in x]");
    expect_same("fit_curve(h, X, y, [0, 0, 0])[2]", "fit(x, y, 2)[2]");
}
END_TEST

/* There the slope by the exponent is 0 times an infinite logarithm. */
START_TEST(a_power_law_takes_a_point_at_zero)
{
    script_run("g(x, a, K, n) = a*(x/K)^n/(1 + (x/K)^n); x = [0, 1, 2, 4, 8, 16]");
    script_run("y = g(x, 4, 2, 0.8) ± 0.001; c = fit_curve(g, x, y, [3, 1, 0.7])");
    script_expect_number("nominal(c[2])", 0.8);
    expect_same("linear(c[2])", "linear(fit_curve(g, x[1:], y[1:], [3, 1, 0.7])[2])");
}
END_TEST

START_TEST(julian_dates_lose_no_digits)
{
    script_run("g(x, a, b) = a + b*x; x = 2460000.5 + range(10); y = (3 + range(10)/2) ± 0.1\n"
               "a, b = fit_curve(g, x, y, [0, 0])");
    script_expect_moments("b", 0.5, 0.1 * CUT / sqrt(82.5));
    script_expect_moments("g(2460005, a, b)", 5.25, 0.1 * CUT / sqrt(10));
}
END_TEST

/* The model of NIST's MGH10 from its far start, and that of BoxBOD, on exact data. */
START_TEST(far_guesses_find_the_minimum)
{
    script_run("g(x, a, b, c) = a*exp(b/(x + c)); x = range(50, 130, 5)");
    expect_close(
        script_result("fit_curve(g, x, g(x, 0.0056, 6181, 345), [2, 400000, 25000])[1]").mean, 6181,
        1e-9);
    script_run("h(x, a, k) = a*(1 - exp(-k*x)); x = [1, 2, 3, 5, 7, 10]");
    expect_close(script_result("fit_curve(h, x, h(x, 214, 0.55), [1, 1])[1]").mean, 0.55, 1e-9);
}
END_TEST

START_TEST(large_polynomial_fits_equal_their_formulas)
{
    script_run("n = 60000; x = range(n); y = (2*x + 1) ± 0.1; c = fit(x, y)");
    script_expect_moments("c[1]", 2, 0.1 * CUT * sqrt(12 / (pow(6e4, 3) - 6e4)));
    script_expect_moments("poly(c, (n - 1)/2)", 6e4, 0.1 * CUT / sqrt(6e4));
    expect_same("fit(x, sin(x))[1]", "fit(x, sin(x) ± scatter(fit(x, sin(x))))[1]");
    script_expect_failure("fit(0*x, y)", FAILURE_DOMAIN, "degenerate");
    script_run("x = linspace(0, 10, 2100); y = (2*x + 1) ± 0.1; x = x ± 0.02");
    expect_same("fit(x, y)[1]", "dot(x - mean(x), y)/sum((x - mean(x))^2)");
}
END_TEST

START_TEST(systems_equal_their_solutions)
{
    script_run("s = 7 ± 0.05; p = 6 ± 0.2; g(v) = [v[0] + v[1] - s, v[0]*v[1] - p]");
    expect_same("findroot(g, [0.5, 5])[0]", "(s - sqrt(s^2 - 4*p))/2");
    expect_same("findroot(g, [5, 0.5])[0]", "(s + sqrt(s^2 - 4*p))/2");
    script_expect_number("g(v) = [v[0]^2 + v[1]^2 - 4, v[0] - v[1]]; findroot(g, [1, 2])[1]",
                         M_SQRT2);
    script_expect_number("g(v) = [1e-20*v[0] - 1, 1e20*v[1] - v[0]]; findroot(g, [1, 0])[1]", 1);
    script_run("A = [[4, 1], [2, 3]] ± 0.05; g(v) = A @ v - [1, 2]");
    expect_same("findroot(g, [0, 0])[0]", "solve(A, [1, 2])[0]");
}
END_TEST

/* At the ends of the range the root is near its neighbours on the next branches. */
START_TEST(a_root_keeps_to_its_branch)
{
    script_run("u = uniform(-0.99, 0.99); g(v) = [sin(v[0]) - u, v[1] - v[0]]");
    expect_same("findroot(g, [3, 3])[1]", "pi - asin(u)");
}
END_TEST

START_TEST(a_lost_solution_is_refused)
{
    script_expect_failure("u = 0.5 ± 0.2; g(v) = [v[0]^2 - u, v[1] - v[0]]; findroot(g, [1, 2])",
                          FAILURE_DOMAIN, "2.5 deviations");
    /* Here the determinant grows without bound; the slope is 4.76 of its deviations from 0. */
    script_expect_failure(
        "g(x, a) = sqrt(a)*x; x = linspace(1, 2, 300); fit_curve(g, x, (0.1*x) ± 0.55, 1)",
        FAILURE_DOMAIN, "4.7");
}
END_TEST

START_TEST(bad_input_names_the_point_or_the_parameter)
{
    static const struct {
        const char *text;
        Failure failure;
        const char *words;
    } cases[] = {
        {"fit_curve(f, [1], [1] ± 0.1, [1, 1])", FAILURE_ARGUMENT, "1 cannot fix 2"},
        {"fit_curve(f, [1, 2], [2, 1], [1, 1])", FAILURE_ARGUMENT, "no scatter"},
        {"fit_curve(f, range(6), y, [1])", FAILURE_ARGUMENT, "(a, k)"},
        {"fit_curve(f, range(5), y, [1, 1])", FAILURE_ARGUMENT, "6 points"},
        {"fit_curve(sin, range(6), y, [1])", FAILURE_ARGUMENT, "function of x"},
        {"fit_curve(f, [1, 2, 3], [3 ± 0.1, 2, 1 ± 0.1], [1, 1])", FAILURE_ARGUMENT, "point [1]"},
        {"g(x, a) = [a, x]; fit_curve(g, range(6), y, 1)", FAILURE_ARGUMENT, "a number at each"},
        {"g(x, a) = if(x < a, 1, 0); fit_curve(g, range(6), y, 1)", FAILURE_ARGUMENT, "min, max"},
        {"g(x, a) = if(x < 2, a, 0); fit_curve(g, range(6) ± 0.1, y, 1)", FAILURE_ARGUMENT,
         "measured x"},
        {"g(x, a) = log(a - x); fit_curve(g, range(6), y, 3.5)", FAILURE_DOMAIN,
         "point [4], where x is 4"},
        {"g(x, a) = a/x; fit_curve(g, range(6), y, 1)", FAILURE_DOMAIN, "point [0], where x is 0"},
        {"g(x, a, b, c) = a*c*x + b; fit_curve(g, range(6), y, [1, 1, 1])", FAILURE_DOMAIN,
         "determine a and c:"},
        {"g(x, a, b) = a*x; fit_curve(g, range(6), y, [1, 1])", FAILURE_DOMAIN, "determine b:"},
        {"g(x, a) = exp(-a*x); fit_curve(g, [1, 2, 3], [-1, -1, -1], 1)", FAILURE_DOMAIN, " a"},
        {"fit_curve(f, range(6), y, range(101))", FAILURE_LIMIT, "100"},
        {"g(v) = [v[0]^2 + 1, v[1]]; findroot(g, [1, 2])", FAILURE_DOMAIN, "no simple root"},
        {"g(v) = [v[0] + v[1], 2*v[0] + 2*v[1]]; findroot(g, [1, 2])", FAILURE_DOMAIN,
         "no simple root"},
        {"g(v) = v[0]; findroot(g, [1, 2])", FAILURE_ARGUMENT, "as many numbers"},
        {"h(v) = fft(range(64)*v[0])[1]; findroot(h, [1, 2])", FAILURE_ARGUMENT, "cannot trace"},
    };
    script_run(DECAY);
    for (int i = 0; i < COUNT(cases); i++)
        script_expect_failure(cases[i].text, cases[i].failure, cases[i].words);
}
END_TEST

START_TEST(a_fit_outlasts_collection_and_its_function)
{
    script_run(DECAY "junk = sin(range(5000)); c = fit_curve(f, range(6), y ± 0.2, [8, 1])");
    Result before = script_result("c[1]");
    script_run("junk = 0; f(x) = 0; y = 0; sum(cos(range(50000))); 1; 1");
    ck_assert_double_eq(script_result("c[1]").deviation, before.deviation);
    expect_close(script_result("residuals(c)[1]").mean, -0.180263098, 1e-7);
}
END_TEST

START_TEST(threads_do_not_change_a_fit)
{
    const char *text =
        DECAY "x = linspace(0, 5, 300); fit_curve(f, x, f(x, 10, 0.5) ± 0.3, [8, 1])";
    Buffer one = {0};
    buffer_add(&one, VA("--json", "--jobs", "1", text).out);
    ck_assert_ptr_nonnull(strstr(buffer_text(&one), "\"mean\":[10.0"));
    ck_assert_str_eq(VA("--json", "--jobs", "3", text).out, buffer_text(&one));
    buffer_free(&one);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, few_points_are_integrated_to_all_orders);
    tcase_add_test(tests, many_points_are_sampled_to_all_orders);
    tcase_add_loop_test(tests, scatter_gives_scipys_covariance, 0, 2);
    tcase_add_loop_test(tests, a_model_in_other_parameters_gives_the_same_curve, 0, 2);
    tcase_add_test(tests, equal_errors_in_both_axes_give_the_total_fit);
    tcase_add_test(tests, errors_in_x_move_each_point_to_the_curve);
    tcase_add_test(tests, shared_inputs_pass_through);
    tcase_add_test(tests, a_fit_has_derivatives_of_any_order);
    tcase_add_test(tests, weights_replace_the_deviations);
    tcase_add_test(tests, a_model_may_branch_on_x_or_take_a_row);
    tcase_add_test(tests, a_power_law_takes_a_point_at_zero);
    tcase_add_test(tests, julian_dates_lose_no_digits);
    tcase_add_test(tests, far_guesses_find_the_minimum);
    tcase_add_test(tests, large_polynomial_fits_equal_their_formulas);
    tcase_add_test(tests, systems_equal_their_solutions);
    tcase_add_test(tests, a_root_keeps_to_its_branch);
    tcase_add_test(tests, a_lost_solution_is_refused);
    tcase_add_test(tests, bad_input_names_the_point_or_the_parameter);
    tcase_add_test(tests, a_fit_outlasts_collection_and_its_function);
    tcase_add_test(tests, threads_do_not_change_a_fit);
}
