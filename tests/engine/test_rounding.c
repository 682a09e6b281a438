/* Rounding wherever it happens. Each reference is the same function, written so that nothing
 * cancels. */
#include "engine/reference.h"

static double versine_quotient(double x)
{
    return x == 0 ? 0.5 : 2 * pow(sin(x / 2) / x, 2);
}

/* (exp(x) - 1 - x)/x^2, by its series. */
static double exponential_rest(double x)
{
    double sum = 0;
    for (int k = 12; k >= 2; k--)
        sum = (sum * x + 1) / k;
    return sum;
}

static double root_quotient(double x)
{
    return -1 / (2 * M_SQRT2 * pow(sqrt(2 + x) + M_SQRT2, 2));
}

static double bound_fraction(double x)
{
    return 2 / (1 + sqrt(1 + 4 * pow(10, -x)));
}

static double inverse_versine(double x)
{
    return 0.5 / pow(sin(x / 2), 2);
}

static double root_rise(double x)
{
    return x / (sqrt(1e18 + x) + 1e9);
}

static double shifted_sine(double x)
{
    return sin(1e12) * cos(x) + cos(1e12) * sin(x);
}

static double faint_bell(double x)
{
    return exp(-x * x / 1000);
}

static double negated(double x)
{
    return -x;
}

static double square(double x)
{
    return x * x;
}

/* log(cosh(t)) is |t| + log(1 + exp(-2|t|)) - log(2). */
static double inverse_log_cosh(double x)
{
    return 1 / (1 / fabs(x) + log1p(exp(-2 / fabs(x))) - M_LN2);
}

/* lgamma(1 - d) is Euler's constant times d, but for d^2. */
static double lgamma_of_tanh(double x)
{
    return 0.5772156649015329 * 2 / (exp(2 * x) + 1);
}

static double log_versine(double x)
{
    return 0.7 * log10(versine_quotient(x));
}

static const struct {
    const char *text;
    double (*function)(double x);
    double centre, deviation;
} lines[] = {
    {"x = 0 ± 0.01; (1 - cos(x))/x^2", versine_quotient, 0, 0.01},
    {"x = 0.02 ± 0.01; (1 - cos(x))/x^2", versine_quotient, 0.02, 0.01},
    {"x = 0 ± 0.001; (exp(x) - 1 - x)/x^2", exponential_rest, 0, 0.001},
    {"x = 0 ± 0.001; (sqrt(2 + x) - sqrt(2) - x/(2*sqrt(2)))/x^2", root_quotient, 0, 0.001},
    {"x = 6 ± 3; S = 10^x; (-S + sqrt(S^2 + 4*S))/2", bound_fraction, 6, 3},
    {"x = 0 ± 1e-8; acos(cos(x))", fabs, 0, 1e-8},
    {"x = 1e-9 ± 1e-11; 1/(1 - cos(x))", inverse_versine, 1e-9, 1e-11},
    {"x = 100 ± 1; sqrt(1e18 + x) - 1e9", root_rise, 100, 1},
    {"x = 0.1 ± 0.001; sin(1e12 + x)", shifted_sine, 0.1, 0.001},
    {"x = 0.5 ± 0.3; floor(1e12 + x) - 1e12", floor, 0.5, 0.3},
    {"x = 0 ± 10; exp(-x^2)^0.001", faint_bell, 0, 10},
    {"x = 700 ± 50; log(exp(-x))", negated, 700, 50},
    {"x = 700 ± 50; -log(exp(x))", negated, 700, 50},
    {"x = 1 ± 0.5; 1/log(exp(x^-2))", square, 1, 0.5},
    {"x = 1 ± 0.5; -1/log(exp(-x^-2))", square, 1, 0.5},
    {"x = 0.1 ± 0.1; 1/log(cosh(1/x))", inverse_log_cosh, 0.1, 0.1},
    {"x = 0 ± 0.05; log10(abs((1 - cos(x))/x^2)^0.7)", log_versine, 0, 0.05},
    {"x = 38 ± 0.15; lgamma(tanh(x))", lgamma_of_tanh, 38, 0.15},
};

START_TEST(cancellation_loses_no_digits)
{
    reference_use_method(_i % 2 ? METHOD_QUADRATURE : METHOD_AUTO);
    int i = _i / 2;
    reference_expect(lines[i].text,
                     reference_line(lines[i].function, lines[i].centre, lines[i].deviation),
                     METHOD_AUTO, 1e-6);
}
END_TEST

START_TEST(an_error_that_is_zero_at_the_centre_is_seen)
{
    script_expect_moments("((1e17 + 7) - 1e17)*(0 ± 1)", 0, 7 * CUT);
    script_expect_moments("x = 0 ± 1; x*(1 + 1e-17) - x", 0, 1e-17 * CUT);
    Reference rise = reference_line(root_rise, 100, 1);
    script_expect_moments("(sqrt(1e18 + (100 ± 1)) - 1e9)*(0 ± 1)", 0,
                          hypot(rise.mean, rise.deviation) * CUT);
    script_expect_moments("v = (0*range(20) + 0.1) ± 1e-6; sum(v + 1e9) - 2e10", 2,
                          sqrt(20) * 1e-6 * CUT);
}
END_TEST

START_TEST(a_step_on_a_last_bit_is_decided)
{
    script_expect_number("x = uniform(1, 2); floor(x/abs(x))", 1);
    script_expect_number("x = 3.09 ± 0.001; acos(tanh(floor(x/max(x, 1.13))))", acos(tanh(1)));
    script_expect_number("x = -0.5 ± 0.01; atan2(ceil(x), -1)", M_PI);
    script_expect_number("x = 700 ± 50; sign(exp(-x))", 1);
    script_expect_number("x = 0 ± 0.1; sign(exp(-1/x^2))", 1);
    script_expect_moments("x = uniform(0, 1); floor(x/max(x, 0.5))", 0.5, 0.5);
    Result result =
        script_result("x = uniform(1, 2); y = -1 ± 0.1; z = 0 ± 1; abs(z + ceil(y/abs(y))*x + x)");
    reference_compare("three inputs", result, reference_line(fabs, 0, 1), 1e-3);
}
END_TEST

static double half_to_cosine(double y)
{
    return pow(0.5, cos(M_PI * y));
}

/* The base is 1/2 to 22 digits. */
START_TEST(many_digits_reach_the_tolerance_in_a_plane)
{
    reference_expect("t = 1e-10*(0 ± 0.11); ((1 - cos(t))/t^2)^cospi(2.71 ± 0.13)",
                     reference_line(half_to_cosine, 2.71, 0.13), METHOD_AUTO, 1e-6);
}
END_TEST

START_TEST(a_function_that_levels_out_stays_short_of_a_step)
{
    script_expect_number("floor(1 - exp(-300 ± 50))", 0);
    script_expect_number("sign(1 - erf(30 ± 10))", 1);
    script_run("t = tanh(300 ± 10)");
    script_expect_number("floor(10*t*t)", 9);
    script_expect_number("floor(t/abs(t))", 1);
    script_expect_number("floor(max(t, 1))", 1);
}
END_TEST

START_TEST(an_argument_that_stays_on_a_jump_makes_a_constant)
{
    script_run("x = 1 ± 0.1; y = 2 ± 0.1; z = 0 ± 1; p = (x + y)^z");
    script_expect_number("ceil(p/abs(p))", 1);
    script_expect_number("sign(abs(p) - p)", 0);
    script_expect_number("atan2(sin(x)^2 + cos(x)^2 - 1, -1)", M_PI);
    script_expect_number("1 + mod(sqrt(x)^2, x)", 1);
    script_expect_number("mod(tanh(2000*x), 1)", 1);
    script_expect_number("mod(-tanh(2000*x), 1)", 0);
}
END_TEST

/* In doubles the first argument is 0 on a thin region. The angle is all but 0 for w = 1, and a
 * right angle for w = 0. */
START_TEST(rounding_on_a_small_region_is_seen_by_sampling)
{
    reference_expect(
        "x = 0 ± 0.09; y = 0 ± 0.1; w = ceil(uniform(-1, 1)); atan2(exp(1e-11*x*y) - 1, w)",
        (Reference){0, M_PI / sqrt(8)}, METHOD_AUTO, 1e-3);
}
END_TEST

/* That x^y is at least 3, for y = 1.56 ± 1.9. */
static double chance_of_three(double x)
{
    return (1 + erf((log(3) / log(x) - 1.56) / 1.9 / M_SQRT2) / erf(5 / M_SQRT2)) / 2;
}

START_TEST(a_step_on_a_last_bit_is_seen_in_a_tail)
{
    double p = reference_line(chance_of_three, 0.09, 0.016).mean;
    reference_expect("p = (0.09 ± 0.016)^(1.56 ± 1.9); floor(p/max(p, 3))",
                     (Reference){p, sqrt(p * (1 - p))}, METHOD_AUTO, 1e-2);
}
END_TEST

/* Multiplied out, this is 1e8 times the double nearest to 1e-4, less 1e4. */
START_TEST(the_rounding_of_the_normal_form_counts)
{
    script_expect_number("x = 3 ± 0.1; 1 + ((1e4 + 0*(1/x))^2 - 1e4^2)/1e4", 1);
    script_expect_number("x = 0.1 ± 0.01; ((1e4 + round(x))^2 - 1e4^2)/1e4", 0);
    script_expect_moments("(abs(floor(uniform(0, 2)) + 2^50) - 2^50)/3", 1.0 / 6, 1.0 / 6);
}
END_TEST

START_TEST(a_size_beyond_all_exponents_is_not_guessed)
{
    script_expect_failure("log(exp(-1e20*(1 ± 0.1)))", FAILURE_DOMAIN, "log");
    script_expect_number("sign(exp(-1e20*(1 ± 0.1)))", 1);
    script_expect_moments("log(exp(-1e12*(1 ± 0.1)))", -1e12, 1e11 * CUT);
}
END_TEST

/* The first is 2/(1 + exp(-2000 x)), whose numerator needs over 700 digits from x = 0.8. In the
 * last, doubles have lost the phase, and the waves are too many to follow with more digits. */
START_TEST(what_more_digits_do_not_resolve_is_refused)
{
    script_run("x = uniform(0, 2); f = (1 - tanh(1000*x))/exp(-2000*x)");
    script_expect_failure("f", FAILURE_LIMIT, "lost in rounding");
    script_expect_failure("quantile(f, 0.3)", FAILURE_LIMIT, "lost in rounding");
    script_expect_failure("sin(exp(exp(uniform(5, 6))))", FAILURE_LIMIT, "work limit");
}
END_TEST

static const struct {
    const char *text;
    double truth;
} precise[] = {
    {"((1e17 + 7) - 1e17)*((1e18 + 60) - 1e18)", 420},
    {"(1 + 1e-17)^1e18", 22026.465794806716}, /* e^10 */
    {"(sqrt(1e18 + 1) - 1e9)*(sqrt(4e18 + 1) - 2e9)", 1.25e-19},
    {"sum([exp(k*1e-20) - 1 for k in range(10000)])", 4.9995e-13},
    {"((1e300 + 1e-100) - 1e300)^2", 1e-200},
    {"floor(1 - 1e-20)", 0},
    {"floor(0.3/0.1)", 3},
    {"mod(1 - 1e-20, 0.5)", 0.5},
    {"ceil(sin(pi))", 0},
    {"sign(exp(-1000))", 1},
    {"floor(tanh(200))", 0},
    {"floor(1/(1 + exp(-1000)))", 0},
    {"ceil(1 - erf(20))", 1},
    {"floor(cos(1e-200)^2)", 0},
    {"floor(-cos(pi))", 1},
    {"floor(sqrt(2)^2)", 2},
    {"floor(1 + exp(-1000) - exp(-1000))", 1},
    {"tan(2^80) - sin(2^80)/cos(2^80)", 0},
};

START_TEST(a_precise_result_covers_the_truth)
{
    Result result = script_result(precise[_i].text);
    ck_assert_msg(fabs(result.mean - precise[_i].truth) <=
                      5 * result.deviation + 2e-16 * precise[_i].truth,
                  "%s is %.17g ± %g", precise[_i].text, result.mean, result.deviation);
}
END_TEST

START_TEST(rounding_that_rivals_the_inputs_is_noted)
{
    Outcome mended = script_value("((1e16 + 7) - 1e16) + (0 ± 0.1)");
    ck_assert(mended.note_count == 1 && strstr(mended.notes[0], "with more"));
    assert_relative(mended.results->mean, 7.0, 1e-15);
    Outcome kept = script_value("1e16 + (0.5 ± 0.1)");
    ck_assert(kept.note_count == 1 && strstr(kept.notes[0], "rounding"));
    ck_assert_uint_eq(script_value("1e6 + (0.5 ± 0.1)").note_count, 0);
}
END_TEST

/* The function falls on either side of 0, so its quantiles are those of |x|. */
START_TEST(intervals_and_shares_keep_the_digits)
{
    script_run("x = 0 ± 0.0001; y = (1 - cos(x))/x^2 - 0.5");
    assert_relative(script_result("interval(y, 0.9)[0]").mean, -pow(1.959964e-4, 2) / 24, 5e-3);
    script_expect_number("nominal(1e20*(1 - cos(1e-10 ± 1e-11)))", 0.5);
    assert_relative(script_result("z = 0 ± dev(y); share(y + z, x)").mean, 0.5, 1e-4);
}
END_TEST

/* Among four equally spaced points, a parabola's value at the second has the variance 0.55 s^2. The
 * residuals are the cubic's part, 0.005*(-1, 3, -3, 1). */
START_TEST(a_fit_far_from_the_origin_keeps_its_digits)
{
    script_run("x = 1700000000 + [0, 60, 120, 180]; y = [1, 2, 4, 7.1]");
    script_expect_moments("c = fit(x, y ± 0.1, 2); poly(c, x[1])", 1.985, sqrt(0.55) * 0.1 * CUT);
    script_expect_moments("c[0] + c[1]*x[1] + c[2]*x[1]^2", 1.985, sqrt(0.55) * 0.1 * CUT);
    script_expect_moments("poly(fit(x, y, 2), x[1])", 1.985, sqrt(0.55 * 20) * 0.005 * CUT);
}
END_TEST

/* acos(cos(2e-11)) is 2e-11, though 0 in doubles; and the square of a uniform 1 to 2 has the mean
 * 7/3 and the mean square 31/5. */
START_TEST(an_exponent_that_has_lost_its_digits_is_mended)
{
    script_expect_moments("uniform(1, 2)^(acos(cos(2e-11))/1e-11)", 7.0 / 3,
                          sqrt(31.0 / 5 - 49.0 / 9));
}
END_TEST

START_TEST(what_is_out_of_range_is_not_called_exact_or_undefined)
{
    ck_assert_double_gt(script_result("exp(-1000 ± 1)").deviation, 0);
    script_expect_failure("(1 ± 0.1)^1e9", FAILURE_FINITE, "too large");
}
END_TEST

static double late_ramp(double x)
{
    return x + 7 * fmax(x - 1, 0);
}

static double far_bell(double x)
{
    return x + 7 * exp(-100 * pow(x - 1.2, 2));
}

/* Each factor is 7, and 0 in doubles. */
START_TEST(lost_digits_that_only_a_tail_uses_are_seen)
{
    script_run("x = 0.5 ± 0.2; seven = (1e17 + 7) - 1e17; r = max(x - 1, 0)");
    Reference ramp = reference_line(late_ramp, 0.5, 0.2);
    reference_expect("x + r*seven", ramp, METHOD_AUTO, 1e-6);
    reference_expect("x + r*(1e17 + 7) - r*1e17", ramp, METHOD_AUTO, 1e-6);
    reference_expect("x + exp(-100*(x - 1.2)^2)*seven", reference_line(far_bell, 0.5, 0.2),
                     METHOD_AUTO, 1e-6);
    double cut = erfc(5 / M_SQRT2), tail = (erfc(2.8125 / M_SQRT2) - cut) / (2 - 2 * cut);
    ck_assert_double_eq_tol(script_result("prob(x + r*seven > 1.5)").mean, tail, 1e-9);
    ck_assert_double_gt(script_result("floor(x)*exp(-800)").deviation, 0);
    ck_assert_double_gt(script_result("x*tan(exp(-800)/4)").deviation, 0);
}
END_TEST

/* Nearly exp(x), whose deviation is 200,000 times its nominal value. The figures are Arb's. */
START_TEST(a_rounded_factor_grows_with_the_tails)
{
    script_expect_moments("(1 + 1e-12*counts(5))^(1/1e-12)", 80017.58691, 30184486.81);
}
END_TEST

START_TEST(zero_on_a_region_has_no_negative_power)
{
    script_expect_failure("atan(max(2 ± 1, 0)^(-1 ± 0.1))", FAILURE_DOMAIN, "undefined");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, lost_digits_that_only_a_tail_uses_are_seen);
    tcase_add_test(tests, a_rounded_factor_grows_with_the_tails);
    tcase_add_test(tests, zero_on_a_region_has_no_negative_power);
    tcase_add_loop_test(tests, cancellation_loses_no_digits, 0, 2 * COUNT(lines));
    tcase_add_test(tests, an_error_that_is_zero_at_the_centre_is_seen);
    tcase_add_test(tests, an_exponent_that_has_lost_its_digits_is_mended);
    tcase_add_test(tests, what_is_out_of_range_is_not_called_exact_or_undefined);
    tcase_add_test(tests, a_step_on_a_last_bit_is_decided);
    tcase_add_test(tests, many_digits_reach_the_tolerance_in_a_plane);
    tcase_add_test(tests, a_function_that_levels_out_stays_short_of_a_step);
    tcase_add_test(tests, an_argument_that_stays_on_a_jump_makes_a_constant);
    tcase_add_test(tests, rounding_on_a_small_region_is_seen_by_sampling);
    tcase_add_test(tests, a_step_on_a_last_bit_is_seen_in_a_tail);
    tcase_add_test(tests, the_rounding_of_the_normal_form_counts);
    tcase_add_test(tests, a_size_beyond_all_exponents_is_not_guessed);
    tcase_add_test(tests, what_more_digits_do_not_resolve_is_refused);
    tcase_add_loop_test(tests, a_precise_result_covers_the_truth, 0, COUNT(precise));
    tcase_add_test(tests, rounding_that_rivals_the_inputs_is_noted);
    tcase_add_test(tests, intervals_and_shares_keep_the_digits);
    tcase_add_test(tests, a_fit_far_from_the_origin_keeps_its_digits);
}
