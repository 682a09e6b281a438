/* Formulas of one input, against GSL's quadrature. */
#include "engine/reference.h"

#include <stdio.h>

#define FUNCTION(name, formula)                                                                    \
    static double name(double x)                                                                   \
    {                                                                                              \
        return formula;                                                                            \
    }

FUNCTION(inverse_cube, pow(x, -3))
FUNCTION(self_power, pow(x, x))
FUNCTION(late_start, x + pow(x, 24) * cos(x))
FUNCTION(gaps, exp(pow(x, 10)))
FUNCTION(faint_pole, x + 1e-4 / x)
FUNCTION(rounded_kink, hypot(x, 1e-3))
FUNCTION(far_kink, hypot(x - 4.3, 1e-6))
FUNCTION(far_step, x + atan(1e6 * (x - 4.6)))
FUNCTION(hidden_peak, x + 40 * exp(-2e4 * (x - 2.1) * (x - 2.1)))
FUNCTION(hidden_step, x + tanh(100 * (x - 3)))
FUNCTION(underflown_step, x + erf(100 * (x - 3)))
FUNCTION(lorentz, 1 / ((x - 1) * (x - 1) + 1e-4))
FUNCTION(sinc, x == 0 ? 1 : sin(x) / x)
FUNCTION(second_difference, fabs(x) < 1e-4 ? 0.5 + x / 6 : (expm1(x) - x) / (x * x))
FUNCTION(bernoulli, fabs(x) < 1e-4 ? 0.5 - x / 12 : 1 / x - 1 / expm1(x))
FUNCTION(bounded_pole, atan(1 / x))
FUNCTION(entropy, x == 0 ? 0 : log(fabs(x)) * x)
FUNCTION(inverse_gamma, 1 / tgamma(x))
FUNCTION(distance, fabs(x - 1))
FUNCTION(sawtooth, x - 2 * floor(x / 2))
FUNCTION(identity, x)
FUNCTION(slow_wave, asinh(1.77 * x))

static const struct {
    const char *formula;
    double (*function)(double);
    double centre, scale;
    Method method;
} lines[] = {
    {"log(x)", log, 3, 0.57, METHOD_SERIES},
    {"exp(x)", exp, -40, 6, METHOD_SERIES},
    {"gamma(x)", tgamma, -0.5, 0.08, METHOD_SERIES},
    {"acosh(x)", acosh, 1.5, 0.09, METHOD_SERIES},
    {"tanh(x)", tanh, 8, 0.2, METHOD_SERIES},
    {"x^(-3)", inverse_cube, -2, 0.3, METHOD_SERIES},
    {"x^x", self_power, 0.5, 0.08, METHOD_SERIES},
    /* series that could be taken for finished */
    {"x + x^24*cos(x)", late_start, 0, 0.4, METHOD_AUTO},
    {"asinh(1.77*x)", slow_wave, 2.39, 0.43, METHOD_AUTO},
    {"exp(x^10)", gaps, 0, 0.22, METHOD_AUTO},
    {"x + 1e-4/x", faint_pole, 1, 0.19999, METHOD_AUTO},
    {"sqrt(x^2 + 1e-6)", rounded_kink, 0.5, 1, METHOD_QUADRATURE},
    {"hypot(x - 4.3, 1e-6)", far_kink, 0, 1, METHOD_QUADRATURE},
    {"x + atan(1e6*(x - 4.6))", far_step, 0, 1, METHOD_QUADRATURE},
    {"x + 40*exp(-2e4*(x - 2.1)^2)", hidden_peak, 0, 1, METHOD_QUADRATURE},
    {"x + tanh(100*(x - 3))", hidden_step, 0, 1, METHOD_QUADRATURE},
    {"x + erf(100*(x - 3))", underflown_step, 0, 1, METHOD_QUADRATURE},
    {"1/(x^2 - 2*x + 1.0001)", lorentz, 1.3, 1, METHOD_QUADRATURE},
    {"log(exp(x))", identity, 0, 10, METHOD_AUTO},
    /* singular points that do no harm */
    {"sin(x)/x", sinc, 0, 1, METHOD_QUADRATURE},
    {"(exp(x) - 1 - x)/x^2", second_difference, 0, 1, METHOD_QUADRATURE},
    {"1/x - 1/expm1(x)", bernoulli, 0.3, 1, METHOD_QUADRATURE},
    {"atan(1/x)", bounded_pole, 0.1, 1, METHOD_QUADRATURE},
    {"x*log(abs(x))", entropy, 0.1, 1, METHOD_QUADRATURE},
    {"1/gamma(x)", inverse_gamma, 0.5, 0.7, METHOD_QUADRATURE},
    {"sqrt(x^2 - 2*x + 1)", distance, 1, 1, METHOD_QUADRATURE},
    {"mod(x, 2)", sawtooth, 5.3, 1, METHOD_QUADRATURE},
    {"log(x)", log, 0.3, 0.06, METHOD_QUADRATURE},
    /* roots */
    {"f(t) = log(t) - x; findroot(f, 1)", exp, 0, 0.5, METHOD_SERIES},
    {"f(t) = sinh(t) - x; findroot(f, 1)", asinh, 0.5, 2, METHOD_QUADRATURE},
};

START_TEST(a_line_matches_its_integral)
{
    char text[200];
    snprintf(text, sizeof text, "x = %.15g ± %.15g; %s", lines[_i].centre, lines[_i].scale,
             lines[_i].formula);
    script_session();
    reference_expect(text, reference_line(lines[_i].function, lines[_i].centre, lines[_i].scale),
                     lines[_i].method, ENGINE_DEFAULT_TOLERANCE);
}
END_TEST

/* A peak exp(-a (x - c)^2) far narrower than any grid has the mean phi(c) sqrt(pi / a). */
START_TEST(a_peak_that_underflows_elsewhere_is_found)
{
    double mean = exp(-2.1 * 2.1 / 2) / sqrt(2e12) / erf(5 / M_SQRT2);
    reference_expect("exp(-1e12*((0 ± 1) - 2.1)^2)",
                     (Reference){mean, sqrt(mean / M_SQRT2 - mean * mean)}, METHOD_QUADRATURE,
                     1e-6);
}
END_TEST

START_TEST(more_jumps_than_can_be_cut_out_are_sampled)
{
    reference_expect("x = 0 ± 1; 1e6*x - floor(1e6*x)", (Reference){0.5, 1 / sqrt(12)},
                     METHOD_QUADRATURE, 1e-3);
}
END_TEST

START_TEST(the_nominal_value_of_a_cancelled_pole_is_its_limit)
{
    assert_relative(script_result("x = 0 ± 1; (1 - cos(x))/x^2").nominal, 0.5, 1e-8);
}
END_TEST

/* The true deviation is 6.5e-28, and the doubles hold none of it. */
START_TEST(what_rounding_hides_is_not_called_exact)
{
    Result result = script_result("x = 0 ± 1e-9; sin(x) - x");
    ck_assert(result.deviation > 6e-28 && result.deviation < 1e-23);
}
END_TEST

START_TEST(a_tighter_tolerance_is_met)
{
    Settings settings = engine_defaults();
    settings.tolerance = 1e-11;
    script_restart(settings);
    Reference want = reference_line(_i ? atan : log, 2, _i ? 3 : 0.3);
    Result result = script_result(_i ? "atan(2 ± 3)" : "log(2 ± 0.3)");
    assert_relative(result.deviation, want.deviation, 1e-10);
    ck_assert_double_le(result.numerical_error, 1e-11);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, a_line_matches_its_integral, 0, COUNT(lines));
    tcase_add_test(tests, a_peak_that_underflows_elsewhere_is_found);
    tcase_add_test(tests, more_jumps_than_can_be_cut_out_are_sampled);
    tcase_add_test(tests, the_nominal_value_of_a_cancelled_pole_is_its_limit);
    tcase_add_test(tests, what_rounding_hides_is_not_called_exact);
    tcase_add_loop_test(tests, a_tighter_tolerance_is_met, 0, 2);
}
