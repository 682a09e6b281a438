/* integral and ode, against closed forms. */
#include "base/random.h"
#include "lang/script.h"

#include <stdio.h>

#define DRAWS 4 /* of the parameters of each family */

static const struct {
    const char *text;
    double value, most_error; /* relative */
} numbers[] = {
    {"integral(sin, 0, pi)", 2, 1e-14},
    {"integral(log, 1, 0)", 1, 1e-14},
    {"f(x) = x^-0.9; integral(f, 0, 1)", 10, 1e-13},
    {"f(x) = 1/sqrt(1 - x^2); integral(f, -1, 1)", M_PI, 1e-12},
    {"f(x) = (1 - x)^-0.75; integral(f, 0, 1)", 4, 1e-3},
    {"f(x) = 1/sqrt(abs(x - 1)); integral(f, 0, 5)", 6, 1e-12},
    {"f(x) = sin(x)/x; integral(f, -1, 1)", 1.8921661407343660, 1e-14},
    {"f(x) = 1/(1 + x^2); integral(f, inf, -inf)", -M_PI, 1e-14},
    {"integral(exp, -inf, 1)", M_E, 1e-14},
    {"f(x) = x^4*exp(x)/expm1(x)^2; integral(f, 0, 1e6)*15/pi^4", 4, 1e-13},
    {"f(x) = exp(-100*(x - 1000)^2); integral(f, -inf, inf)^2", M_PI / 100, 1e-11},
    {"f(x) = 1 + exp(-1e8*(x - 0.7)^2); (integral(f, 0, 1) - 1)^2", M_PI / 1e8, 1e-9},
    {"f(x) = x*exp(-x/1e-12); integral(f, 0, inf)", 1e-24, 1e-14},
    {"f(x) = abs(sin(x))*exp(-x); 2*integral(f, 0, inf)*tanh(pi/2)", 1, 1e-13},
    {"f(x) = if(x < 1, sqrt(1 - x), log(x - 1)); integral(f, 0, 2)", -1.0 / 3, 1e-12},
    {"f(x) = if(abs(x - 5) < 0.001, 1, 0); integral(f, -inf, inf)", 0.002, 1e-11},
    {"f(x) = max(0, 1 - (20*(x - 92))^2); integral(f, -inf, inf)", 1.0 / 15, 1e-10},
    {"f(x) = if(cos(x) > 1 - 1e-6, 1, 0); integral(f, 1, 15)/acos(1 - 1e-6)", 4, 1e-7},
    {"f(t, y) = if((t - 3.3)^2 < 1e-6, 500, 0); ode(f, 0, 10)", 1, 1e-10},
    {"f(x) = if(x < 1e-13, 1, 0); integral(f, 0, 1)", 1e-13, 1e-9},
    {"f(x) = if(x > 1e30, exp(-x/1e30), 0); integral(f, 0, inf)", 1e30 / M_E, 1e-9},
    {"integral(floor, 0, 100)", 4950, 1e-14},
    {"f(x, a, b) = [a*x, b]; integral(f, 0, 2, args=[3, 5]) @ [1, 10]", 106, 1e-14},
    {"f(x, k) = exp(-k*x); g(k) = integral(f, 0, inf, k) - 0.01; findroot(g, 1)", 100, 1e-13},
    {"f(x, k) = sin(k*x)*exp(-50*x); g(k) = integral(f, 0, inf, k); diff(g, 0)", 4e-4, 1e-13},
    {"f(x, y) = x*y; g(y) = integral(f, 0, y, y); integral(g, 0, 2)", 2, 1e-13},
    {"f(x) = exp(-(x/(1 nm))^2); integral(f, -inf*1 m, inf)^2 -> nm^2", M_PI, 1e-13},
    {"f(x) = log(sin(x)); integral(f, 0, pi)/log(2)", -M_PI, 1e-12},
    {"f(x) = 1/cosh(x - 1e4)^2; integral(f, -inf, inf)", 2, 1e-11},
    {"f(x) = exp(x)/(1 + exp(x))^2; integral(f, -inf, inf)", 1, 1e-14},
    {"f(x, y) = exp(-x*y); g(y) = sqrt(y)*integral(f, 0, inf, y); integral(g, 0, 1)", 2, 1e-3},
    {"f(x, y) = 1/(1 - x*y); g(y) = integral(f, 0, 1, y); integral(g, 0, 1)*6/pi", M_PI, 1e-5},
    {"p(x, y) = exp(-x/y); f(t, y) = integral(p, 0, inf, y); ode(f, 1, 1)", M_E, 1e-8},
    {"f(t, y) = [1, exp(-1e4*(y[0] - 5)^2)]; ode(f, [0, 0], 17)[1]^2", M_PI / 1e4, 1e-9},
    {"f(t, y) = -sqrt(max(y, 0)); 1 + ode(f, 1, 3)", 1, 1e-9},
    {"f(t, y) = -y; ode(f, 1, 50)*exp(50)", 1, 1e-11},
    {"f(t, y) = y; prod(ode(f, 1, [3, -1, 1, 2], t0=1))", M_E, 1e-12},
    {"f(t, y) = [y[1], -y[0]]; ode(f, [1, 0], 100*pi)[0]", 1, 1e-9},
    {"f(t, y) = exp(-t^2); (ode(f, 1, 500) - 1)^2", M_PI / 4, 1e-11},
    {"f(t, y) = exp(-1e4*(t - 4)^2); (ode(f, 1, 12) - 1)^2", M_PI / 1e4, 1e-10},
    {"f(t, y) = [1, if(abs(y[0] - 5) < 0.01, 1, 0)]; ode(f, [0, 0], 17)[1]", 0.02, 1e-7},
    {"f(t, y) = [1, max(0, 0.01 - abs(y[0] - 5))]; ode(f, [0, 0], 17)[1]", 1e-4, 1e-7},
    {"f(t, y) = [1, cos(2*pi*y[0])]; ode(f, [0, 1], 120)[1]", 1, 1e-9},
    {"f(t, y) = t^20; ode(f, 0, 1)", 1.0 / 21, 1e-12},
    {"f(t, y) = sqrt(t); ode(f, 0, 9)", 18, 1e-12},
    {"f(t, y) = exp(-1e4*(t - 5)^2); ode(f, 0, 17)^2", M_PI / 1e4, 1e-11},
    {"f(t, y) = min(y, 2); ode(f, 1, 2)", 6 - 2 * M_LN2, 1e-10},
    {"f(t, y) = floor(y); ode(f, 1, 2)", 14.0 / 3, 1e-10},
    {"f(t, y) = [y[1], -y[0] - 0.1*sign(y[1])]; ode(f, [1, 0], 2*pi)[0]", 0.6, 1e-10},
    {"f(t, y) = -y; g(t) = ode(f, 1, t); diff(g, 1, 3)", -1 / M_E, 1e-10},
    {"f(t, y) = [y[1], -10 m/s^2]; ode(f, [100 cm, 0 m/s], 200 ms)[0]/(1 cm)", 80, 1e-13},
};

START_TEST(is_within_its_small_error)
{
    Result result = script_result(numbers[_i].text);
    double value = numbers[_i].value;
    ck_assert_msg(fabs(result.mean - value) <= 5 * result.deviation + DBL_EPSILON * fabs(value) &&
                      result.deviation <= numbers[_i].most_error * fabs(value),
                  "%s is %.17g ± %g", numbers[_i].text, result.mean, result.deviation);
}
END_TEST

/* For a, b and c between 1 and 2, with up to 8% each. */
static const struct {
    const char *steps, *closed;
} families[] = {
    {"f(x) = exp(-a*x); integral(f, b, 3*c)", "(exp(-a*b) - exp(-3*a*c))/a"},
    {"f(x) = b*exp(-((x - c)/a)^2); integral(f, -inf, inf)", "a*b*sqrt(pi)"},
    {"f(x) = x^(a - 1)*exp(-b*x); integral(f, 0, inf)", "gamma(a)/b^a"},
    {"f(x) = 1/(a^2 + x^2); integral(f, -inf, b)", "(pi/2 + atan(b/a))/a"},
    {"f(x) = cos(5*a*x); integral(f, 0, 2)", "sin(10*a)/(5*a)"},
    {"f(x) = abs(x - a); integral(f, 0, 1.5)", "(a^2 + (1.5 - a)*abs(1.5 - a))/2"},
    {"f(x) = if(x^2 < a, b, 0); integral(f, 0, 3)", "b*sqrt(a)"},
    {"f(x) = 1/sqrt(cos(x) - cos(a/2)); integral(f, 0, a/2)", "sqrt(2)*ellipk(sin(a/4)^2)"},
    {"f(x) = exp(-a*x); diff(integral(f, 0, b), a)", "b*exp(-a*b)/a + expm1(-a*b)/a^2"},
    {"f(x) = a*x; g(u) = integral(f, 0, u) - b; findroot(g, 5)", "sqrt(2*b/a)"},
    {"f(x) = exp(-(1e4*(x - a)/b)^2); integral(f, 0, 10)", "b*sqrt(pi)/1e4"},
    {"f(x) = 1; g(y) = integral(f, 0, sqrt(a^2 - y^2)); integral(g, 0, a)", "pi*a^2/4"},
    {"f(t, y) = exp(-1e4*(t - a)^2) - y; ode(f, 0, 4)", "sqrt(pi)/100*exp(a - 4 + 1/4e4)"},
    {"f(t, y) = a*y*(1 - y/b); ode(f, 0.1, 2*c)", "b/(1 + (10*b - 1)*exp(-2*a*c))"},
    {"f(t, y) = [y[1], -a^2*y[0]]; ode(f, [b, c], 6)[0]", "b*cos(6*a) + c/a*sin(6*a)"},
    {"f(t, y) = [y[1], -2*a*y[1] - a^2*y[0]]; ode(f, [b, 0], c)[0]", "b*(1 + a*c)*exp(-a*c)"},
    {"f(t, y) = -a*t*y^2; ode(f, 1, [b, 1, c])[2]", "1/(1 + a*c^2/2)"},
    {"f(t, y) = if(t < a, 0, b) - y; ode(f, 0, 4)", "b*(1 - exp(a - 4))"},
    {"f(t, y) = a - y*abs(y); ode(f, 0, b)", "sqrt(a)*tanh(sqrt(a)*b)"},
    {"f(t, y) = -a*y; g(t) = ode(f, 3, t) - 1; findroot(g, 4)", "log(3)/a"},
    {"f(t, y) = [-500*a*y[0], 500*a*y[0] - b*y[1]]; ode(f, [1, 0], 1)[1]",
     "500*a/(500*a - b)*(exp(-b) - exp(-500*a))"},
    {"f(t, y, k) = -k*y; m(t, k) = ode(f, 3, t, args=k); fit_curve(m, [1, 2], [a, a^2/3], 5)[0]",
     "log(3/a)"},
};

static void assert_alike(const char *context, const char *text, const char *closed)
{
    Result got = script_result(text), want = script_result(closed);
    double allowed = want.deviation * fmax(1e-6, 5 * (got.numerical_error + want.numerical_error));
    ck_assert_msg(fabs(got.mean - want.mean) <= allowed &&
                      fabs(got.deviation - want.deviation) <= allowed && got.numerical_error < 1e-3,
                  "%s; %s is %.12g ± %.12g to %.1g, wanted %.12g ± %.12g", context, text, got.mean,
                  got.deviation, got.numerical_error, want.mean, want.deviation);
}

START_TEST(has_the_moments_of_its_closed_form)
{
    uint64_t random = (uint64_t)_i;
    char inputs[200];
    for (int i = 0, length = 0; i < 3; i++) {
        double centre = 1 + random_uniform(&random), share = random_uniform(&random);
        length += snprintf(inputs + length, sizeof inputs - (size_t)length, "%s%c = %.3f ± %.3f%%",
                           i ? "; " : "", 'a' + i, centre, 0.01 + 8 * share * share);
    }
    script_run(inputs);
    assert_alike(inputs, families[_i / DRAWS].steps, families[_i / DRAWS].closed);
}
END_TEST

/* A dose c, absorbed at the rate a and cleared at b. */
static const struct {
    const char *dose, *points;
} fits[] = {
    {"1", "T, Y ± 0.01"},
    {"1", "T ± 0.02, Y ± 0.01"},
    {"1", "T, (Y ± 0.01)*(1 ± 0.02)"},
    {"1", "T, Y ± 0.01, weights=T"},
    {"1 ± 0.02", "T, Y"},
    {"uniform(0.9, 1.1)", "T, Y ± 0.001"},
};

START_TEST(is_fitted_as_its_closed_form)
{
    char text[600], closed[100];
    (void)snprintf(text, sizeof text,
                   "c = %s; T = range(1, 13)/2; f(t, y, a, b) = [-a*y[0], a*y[0] - b*y[1]];"
                   "steps(t, a, b) = ode(f, [c, 0], t, args=[a, b])[1];"
                   "closed(t, a, b) = c*a/(a - b)*(exp(-b*t) - exp(-a*t));"
                   "Y = 1.25*(exp(-0.4*T) - exp(-2*T)) + 0.01*sin(9*T)",
                   fits[_i].dose);
    script_run(text);
    (void)snprintf(text, sizeof text, "fit_curve(steps, %s, guess=[1.5, 0.5])[1]", fits[_i].points);
    (void)snprintf(closed, sizeof closed, "fit_curve(closed, %s, guess=[1.5, 0.5])[1]",
                   fits[_i].points);
    assert_alike(fits[_i].dose, text, closed);
}
END_TEST

/* The steps of a narrow peak must serve wherever it moves to. */
START_TEST(a_moving_peak_keeps_its_area)
{
    Result result = script_result("c = 5 ± 0.2; a = 1 ± 0.01; f(x) = a*exp(-100*(x - c)^2);"
                                  "10*integral(f, 0, 10)/sqrt(pi)");
    ck_assert_double_eq_tol(result.mean, 1, 1e-8);
    ck_assert_double_eq_tol(result.deviation, 0.01 * CUT, 1e-8);
}
END_TEST

START_TEST(a_resonance_is_followed_as_a_root)
{
    Result got =
        script_result("w = 10 ± 0.5; f(x) = 1/((x^2 - w^2)^2 + 1e-6*x^2); integral(f, 0, inf)");
    Result want = script_result("500*pi/w^2");
    ck_assert_double_eq_tol(got.mean, want.mean, 1e-6);
    ck_assert_double_eq_tol(got.deviation, want.deviation, 1e-6);
}
END_TEST

START_TEST(is_given_for_many_elements)
{
    script_run(
        "k = 1 ± 0.1; a = 2 ± 0.1; T = range(1, 101)/20; f(t, y) = -k*y; g(x) = exp(-k*x*T)");
    ck_assert_double_le(script_result("max(abs(dev(ode(f, a, T))/dev(a*exp(-k*T)) - 1))").mean,
                        1e-6);
    ck_assert_double_le(script_result("max(abs(dev(integral(g, 0, inf))/dev(1/k/T) - 1))").mean,
                        1e-6);
}
END_TEST

/* The end leaves 3e-4 of the integral out, which is a thousandth of the deviation. */
START_TEST(what_the_steps_leave_is_in_the_numerical_error)
{
    Result result = script_result("f(x) = (1 - x)^-0.75; integral(f, 0, 1) + (0 ± 0.3)");
    ck_assert_double_gt(fabs(result.mean - 4), 1e-6);
    ck_assert_double_le(fabs(result.mean - 4), 5 * result.numerical_error * result.deviation);
}
END_TEST

static const struct {
    const char *text;
    Failure failure;
    const char *words;
} refusals[] = {
    {"f(x) = 1/x; integral(f, 0, 1)", FAILURE_DOMAIN, "diverges near x = 0"},
    {"f(u) = 1/u; integral(f, 1, inf)", FAILURE_DOMAIN, "as u goes to inf"},
    {"f(x) = 1/(x - 0.3); integral(f, 0, 1)", FAILURE_DOMAIN, "near x = 0.3"},
    {"f(x) = 1/(x - 0.3)^2; integral(f, 0, 1)", FAILURE_DOMAIN, "near x = 0.3"},
    {"integral(exp, 0, inf)", FAILURE_DOMAIN, "diverges"},
    {"f(x) = exp(-x) + 1e-20/x; integral(f, 1, inf)", FAILURE_DOMAIN, "diverges as x goes to inf"},
    {"f(x) = x^-1.01; integral(f, 1, inf)", FAILURE_DOMAIN, "converges too slowly"},
    {"f(x) = exp(-(x - 1000)^2)*exp(x)/(1 + exp(x)); integral(f, 0, inf)", FAILURE_DOMAIN,
     "too large"},
    {"f(x) = exp(-(x - 1000)^2)*(1 + 1/exp(x)); integral(f, 0, inf)", FAILURE_DOMAIN, "too large"},
    {"f(t, y) = y; ode(f, 1, 1000)", FAILURE_DOMAIN, "too large near t = 709"},
    {"integral(sin, 0, inf)", FAILURE_DOMAIN, "diverges"},
    {"integral(sqrt, -1, 1)", FAILURE_DOMAIN, "undefined"},
    {"integral(sqrt, 0.3 ± 0.1, 1)", FAILURE_DOMAIN, "inputs' ranges"},
    {"k = 0.3 ± 0.1; f(x) = exp(-k*x); integral(f, 0, inf)", FAILURE_DOMAIN, "inputs' ranges"},
    {"k = 0.3 ± 0.1; f(x) = 1/(x^2 + k^2); integral(f, -1, 1)", FAILURE_DOMAIN, "inputs' ranges"},
    {"f(x) = sin(x)/x; integral(f, 0, inf)", FAILURE_LIMIT, "too many steps"},
    {"integral(sin, 0, 1/inf)", FAILURE_ARGUMENT, "multiple"},
    {"x = inf", FAILURE_NAME, "only be a limit"},
    {"integral(2, 0, 1)", FAILURE_ARGUMENT, "name of a function"},
    {"f(x, a) = a; integral(f, 0, 1)", FAILURE_ARGUMENT, "args"},
    {"f(x) = dev(x); integral(f, 0, 1)", FAILURE_ARGUMENT, "runs over"},
    {"f(x) = x; integral(f, 1 m, 2 s)", FAILURE_UNIT, "convert"},
    {"f(t, y) = y^2; ode(f, 1, 2)", FAILURE_DOMAIN, "blows up near t = 1"},
    {"f(t, y) = y^2; ode(f, 0.8 ± 0.1, 1)", FAILURE_DOMAIN, "inputs' ranges"},
    {"f(t, y) = -1 - sqrt(y); ode(f, 1, 3)", FAILURE_DOMAIN, "undefined near t = 0.6137"},
    {"f(t, y) = -sign(y); ode(f, 1, 3)", FAILURE_LIMIT, "near t = 1"},
    {"f(t, y) = [y[1], -y[0]]; ode(f, [1, 0], 1e6)", FAILURE_LIMIT, "too many steps"},
    {"f(t, y) = y; ode(f, range(1001), 1)", FAILURE_LIMIT, "1000 equations"},
    {"f(t, y) = y[0]; ode(f, [1, 2], 1)", FAILURE_ARGUMENT, "a slope for each"},
    {"f(t, y) = -y; ode(f, 1 m, 1 s)", FAILURE_UNIT, "m/s"},
    {"f(t, y) = [y[1], -y[0]/(1 s^2)]; ode(f, [1 m, 0], 1 s)", FAILURE_UNIT, "a zero too"},
};

START_TEST(is_refused_with_its_reason)
{
    script_expect_failure(refusals[_i].text, refusals[_i].failure, refusals[_i].words);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, is_within_its_small_error, 0, COUNT(numbers));
    tcase_add_loop_test(tests, has_the_moments_of_its_closed_form, 0, DRAWS * COUNT(families));
    tcase_add_loop_test(tests, is_fitted_as_its_closed_form, 0, COUNT(fits));
    tcase_add_test(tests, is_given_for_many_elements);
    tcase_add_test(tests, a_moving_peak_keeps_its_area);
    tcase_add_test(tests, a_resonance_is_followed_as_a_root);
    tcase_add_test(tests, what_the_steps_leave_is_in_the_numerical_error);
    tcase_add_loop_test(tests, is_refused_with_its_reason, 0, COUNT(refusals));
}
