/* Jumps that crowd, trouble behind steps, poles that leave a variance, and roots among others. */
#include "engine/reference.h"

static const char *const undefined[] = {
    "x = 1 ± 0.1; y = 2 ± 1; hypot(x, sqrt(round(y)))",
    "x = 1 ± 0.1; y = 4.2 ± 1; hypot(x, sqrt(round(y)))",
    "x = 1 ± 0.1; y = 2 ± 1; atan(x + log(round(y)))",
    "x = 0 ± 0.14; y = uniform(-1, 1); (round(x)*y)^(1 ± 0.1)",
    "x = 2 ± 1; atan(1/round(x))",
    "x = 2 ± 1; 0*(1/round(x))",
    "x = 2 ± 1; round(x)/round(x)",
    "x = 2 ± 1; 1/(1/round(x))",
    "x = 2 ± 1; y = 1 ± 0.1; a = round(x)*y; a*exp(y)/a",
    "x = 1 ± 0.1; a = 0*(1/x); a*exp(x)/a",
    "x = triangular(2.71, 2.85); y = 2.14 ± 0.02; z = 1 ± 0.1; atan(z*y/round(x - y))",
    "x = 0.11 ± 1.3; y = uniform(2.392, 2.428); log2(atanh(atan2(x, y)))",
    "x = 2 ± 1; atan(1/(abs(x) + x))",
    "x = 1 ± 0.01; mod(x, 0*(x + 1))",
    "x = 0 ± 1e-9; sqrt(cos(x) - 1)",
};

START_TEST(an_undefined_region_is_refused)
{
    script_expect_failure(undefined[_i], FAILURE_DOMAIN, "undefined");
}
END_TEST

static double ramp_power(double x)
{
    return pow(fmax(x, 0), 1.5);
}

START_TEST(zero_on_a_region_may_have_a_measured_power)
{
    reference_expect("max(1 ± 1, 0)^(1.5 ± 1e-9)", reference_line(ramp_power, 1, 1), METHOD_AUTO,
                     1e-6);
}
END_TEST

/* Between two jumps of mod(c, x^2), it is c - k x^2. */
START_TEST(crowded_jumps_hide_no_others)
{
    const double c = 1.13, centre = 2;
    long double sums[3] = {0};
    gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc(40);
    for (int side = -1; side <= 1; side += 2) {
        for (int k = 0; k < 100000; k++) {
            double outer = k ? sqrt(c / k) : 5 + side * centre, x, weight;
            for (size_t i = 0; i < table->n; i++) {
                gsl_integration_glfixed_point(sqrt(c / (k + 1)), outer, i, &x, &weight, table);
                weight *= exp(-pow(side * x - centre, 2) / 2) / sqrt(2 * M_PI) / erf(5 / M_SQRT2);
                sums[1] += weight * (c - k * x * x);
                sums[2] += weight * pow(c - k * x * x, 2);
            }
        }
    }
    gsl_integration_glfixed_table_free(table);
    Reference want = {(double)sums[1], (double)sqrtl(sums[2] - sums[1] * sums[1])};
    reference_expect("x = 2 ± 1; mod(1.13, x^2)", want, METHOD_AUTO, 1e-6);
}
END_TEST

/* The angle leaps at x = 0, and some of the remainder's steps lie close beside that. The figures
 * are from direct integration between the steps. */
START_TEST(a_step_beside_a_leap_is_found)
{
    reference_expect("x = 0 ± 0.1; y = asymmetric(2, 0.1, 0.2); mod((x + y)*atan2(x, x), 0.5)",
                     (Reference){0.2300210877071886, 0.13622268583014993}, METHOD_AUTO, 1e-5);
}
END_TEST

static double capped(double x)
{
    return fmin(x, 4.25);
}

START_TEST(sampling_sees_a_kink_far_out)
{
    reference_expect("min(0 ± 1, 4.25 + (0 ± 1e-9)*(0 ± 1))", reference_line(capped, 0, 1),
                     METHOD_AUTO, 1e-4);
}
END_TEST

/* For u uniform on (0, 1), log u has the mean -1 and the variance 1, and u^-g the moments 1/(1 - g)
 * and 1/(1 - 2g). */
START_TEST(a_pole_that_leaves_a_variance_is_answered)
{
    script_expect_moments("y = log(abs(uniform(-1, 1))); y", -1, 1);
    ck_assert(script_result("y").nominal == -INFINITY);
    script_expect_failure("nominal(y)", FAILURE_DOMAIN, "infinite");
    reference_expect("abs(uniform(-1, 1))^(-0.25)", (Reference){4.0 / 3, sqrt(2) / 3}, METHOD_AUTO,
                     1e-5);
    /* -log(sin(x)) over half a turn has the mean log 2 and the variance pi^2/12. */
    reference_expect("x = uniform(0, pi); log(1 - cos(x - pi/2)^2)/2",
                     (Reference){-M_LN2, M_PI / sqrt(12)}, METHOD_AUTO, 1e-4);
    script_expect_failure("1/sqrt(abs(uniform(-1, 2)))", FAILURE_DOMAIN, "pole");
}
END_TEST

START_TEST(a_pole_on_an_edge_goes_by_its_own_input)
{
    Result first = script_result("a = arcsine(0, 1); x = 1 ± 0.2; exp(a*x)/x^0.3");
    Result second = script_result("x = 1 ± 0.2; a = arcsine(0, 1); exp(x*a)/x^0.3");
    assert_relative(first.deviation, second.deviation, 1e-5);
    script_expect_failure("x = 1 ± 0.1; a = arcsine(0, 1); exp(x*a)/a^0.3", FAILURE_DOMAIN,
                          "a^0.3");
}
END_TEST

static double reciprocal(double x)
{
    return 1 / x;
}

/* Each root is a known number over L. */
START_TEST(a_root_is_followed_past_its_neighbours)
{
    static const struct {
        const char *text;
        double root;
    } equations[] = {
        {"f(k) = tan(k*L) - k*L; findroot(f, 4.49)", 4.493409457909064},
        {"f(k) = cos(k*L)*cosh(k*L) + 1; findroot(f, 7.85)", 7.854757438237613},
        {"f(k) = sin(k*L); findroot(f, 314.15)", 100 * M_PI},
        {"f(k) = (k - 2/L)^2 - (0.01/L)^2; findroot(f, 2.011)", 2.01},
    };
    reference_use_method(_i % 2 ? METHOD_QUADRATURE : METHOD_AUTO);
    script_run("L = 1 ± 0.1");
    Reference want = reference_line(reciprocal, 1, 0.1);
    double root = equations[_i / 2].root;
    reference_expect(equations[_i / 2].text, (Reference){root * want.mean, root * want.deviation},
                     METHOD_AUTO, 1e-6);
}
END_TEST

START_TEST(a_root_is_followed_across_a_jump)
{
    reference_expect("a = 0.5 ± 0.5; f(t) = sinh(t) - sinh(floor(a)); findroot(f, 0.1)",
                     reference_line(floor, 0.5, 0.5), METHOD_AUTO, 1e-6);
}
END_TEST

/* Kepler's equation. The figures are NumPy's, by bisection at 4,000 by 60 Gauss-Legendre points. */
START_TEST(a_steep_root_of_two_inputs_reaches_the_tolerance)
{
    const char *text = "M = 0.3 ± 0.2; c = 0.9 ± 0.015; f(E) = E - c*sin(E) - M; findroot(f, 1)";
    script_expect_moments(text, 0.9777707743, 0.5121979897);
}
END_TEST

/* The second argument is the larger on a hundredth of the probability. The figures are those of the
 * reference in tests/truth, to 5e-5. */
START_TEST(a_thin_ridge_among_three_inputs_is_not_stepped_over)
{
    Result result = script_result("x = 2.7 ± 0.01; y = uniform(1.4, 3.4); z = 0.23 ± 0.8; "
                                  "log2(max(x + y, 1e6*(sqrt(z^2 + 1e-7) - abs(z))))");
    double allowed = 5e-5 + 5 * result.numerical_error * result.deviation;
    ck_assert_double_eq_tol(result.mean, 2.35437, allowed);
    ck_assert_double_eq_tol(result.deviation, 0.24667, allowed);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, a_thin_ridge_among_three_inputs_is_not_stepped_over);
    tcase_add_test(tests, a_steep_root_of_two_inputs_reaches_the_tolerance);
    tcase_add_loop_test(tests, an_undefined_region_is_refused, 0, COUNT(undefined));
    tcase_add_test(tests, zero_on_a_region_may_have_a_measured_power);
    tcase_add_test(tests, crowded_jumps_hide_no_others);
    tcase_add_test(tests, a_step_beside_a_leap_is_found);
    tcase_add_test(tests, sampling_sees_a_kink_far_out);
    tcase_add_test(tests, a_pole_that_leaves_a_variance_is_answered);
    tcase_add_test(tests, a_pole_on_an_edge_goes_by_its_own_input);
    tcase_add_loop_test(tests, a_root_is_followed_past_its_neighbours, 0, 8);
    tcase_add_test(tests, a_root_is_followed_across_a_jump);
}
