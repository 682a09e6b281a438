/* Probabilities and quantiles against closed forms. Each must lie within the error that it states,
 * and that error must be small. The cut is put out of the way, at 12 deviations. */
#include "lang/script.h"

#include <gsl/gsl_cdf.h>

#define Q gsl_cdf_ugaussian_Q
#define SCORE gsl_cdf_ugaussian_Pinv
#define BELLS "x = 0 ± 1; y = 0 ± 1; z = 0 ± 1; "
#define FLATS "x = uniform(0, 1); y = uniform(0, 1); z = uniform(0, 1); "

static void set_up(void)
{
    Settings settings = engine_defaults();
    settings.kappa = 12;
    script_restart(settings);
}

/* `most` is the error allowed, as a part of the figure; or outright, where that is 0. */
static void expect(const char *text, double want, double most)
{
    Result result = script_result(text);
    ck_assert_msg(fabs(result.mean - want) <= result.absolute_error + 1e-14 * fabs(want) &&
                      result.absolute_error <= most * (want == 0 ? 1 : fabs(want)),
                  "%s is %.15g to within %.1e; wanted %.15g", text, result.mean,
                  result.absolute_error, want);
}

START_TEST(one_input_is_followed_along_its_line)
{
    expect(BELLS "prob(x > 7)", Q(7), 1e-9);
    expect(BELLS "1 - prob(x < 4.5)", Q(4.5), 1e-9);
    expect(BELLS "prob(0.3 < x <= 0.30001)", Q(0.3) - Q(0.30001), 1e-8);
    expect(BELLS "prob(1/(x + 1) > 2)", Q(0.5) - Q(1), 1e-12);
    expect(BELLS "prob(exp(-(1e6*(x - 1))^2) > exp(-1))", Q(1 - 1e-6) - Q(1 + 1e-6), 1e-6);
    expect(FLATS "prob(x*(1 - x) > 0.25 - 1e-10)", 2e-5, 1e-4);
    expect(FLATS "prob(sin(2000*pi*x) > 0.99)", acos(0.99) / M_PI, 1e-9);
    expect("quantile(student(0, 1, 1), 0.99999)", tan(M_PI * 0.49999), 1e-6);
    expect("quantile(counts(1), 1e-5)", -log1p(-1e-5), 1e-6);
    expect("quantile(arcsine(0, 1), 0.001)", pow(sin(M_PI / 2000), 2), 1e-5);
    expect("quantile(exp(0 ± 20), 0.001)", exp(20 * SCORE(0.001)), 1e-5);
    expect("quantile(1/(1 ± 0.5), 0.5)", 1 / (1 + 0.5 * SCORE(0.5 + Q(2))), 1e-6);
    expect("f(t) = t^3 - a; a = 8 ± 0.3; quantile(findroot(f, 2), 0.9)", cbrt(8 + 0.3 * SCORE(0.9)),
           1e-7);
}
END_TEST

START_TEST(what_rounds_onto_the_end_of_a_law_counts_as_error)
{
    script_restart(engine_defaults());
    expect("quantile(log(lognormal(0, 6)), 0.5)", 0, 0.01);
    expect("prob(sqrt(lognormal(0, 6)) < exp(-3))", (Q(1) - Q(5)) / (1 - 2 * Q(5)), 0.01);
    script_expect_failure("quantile(log(gamma_law(0.1, 2)), 1e-5)", FAILURE_LIMIT, "end of its");
}
END_TEST

START_TEST(two_inputs_are_integrated)
{
    expect(BELLS "prob(x + y > 6)", Q(6 / M_SQRT2), 1e-5);
    expect(BELLS "prob(x > 1, y < -3)", Q(1) * Q(3), 1e-5);
    expect(BELLS "prob(x > 0, x + y < 0)", 0.125, 1e-5);
    expect(BELLS "prob(x^2 + y^2 < 2e-5)", -expm1(-1e-5), 1e-4);
    expect(BELLS "prob(abs(x - 0.37) > 1e-4, y < 0)", (1 - Q(0.3699) + Q(0.3701)) / 2, 1e-6);
    expect(FLATS "prob(hypot(x - 0.31, y - 0.23) > 0.002, x + y < 1)", 0.5 - M_PI * 4e-6, 1e-6);
    expect(FLATS "prob((x - y)^2 + (x + y - 0.7)^2 < 1e-5)", M_PI * 5e-6, 1e-4);
    expect(FLATS "prob(x*x - 2*x*y + y*y < 1e-8)", 1 - pow(1 - 1e-4, 2), 1e-3);
    expect(FLATS "prob(x + y > 1.998)", 2e-6, 1e-5);
    expect(FLATS "prob(x*y < 0.001)", 0.001 * (1 - log(0.001)), 1e-5);
    expect(BELLS "quantile(x/y, 0.99999)", tan(M_PI * 0.49999), 1e-4);
    expect(BELLS "quantile(hypot(x, y), 1e-4)", sqrt(-2 * log1p(-1e-4)), 1e-5);
    expect("a = counts(3); quantile(a/(a + counts(5)), 0.01)", gsl_cdf_beta_Pinv(0.01, 3, 5), 1e-5);
}
END_TEST

START_TEST(more_are_sampled_and_tilted_for_tails)
{
    expect(BELLS "prob(x < y < z)", 1.0 / 6, 3e-3);
    expect(BELLS "prob(abs(x + y + z) > 8)", 2 * Q(8 / sqrt(3)), 0.02);
    expect(BELLS "prob(x > 2, y > 2, z > 2)", pow(Q(2), 3), 0.05);
    expect(BELLS "quantile(x^2 + y^2 + z^2, 0.99999)", gsl_cdf_chisq_Qinv(1e-5, 3), 0.01);
    expect(FLATS "quantile(x + y + z, 1e-5)", cbrt(6e-5), 0.02);
    expect("interval(sum((0*range(40)) ± 1), 0.99999)[0]", sqrt(40) * SCORE(5e-6), 5e-3);
    expect("quantile(sum((0*range(400)) ± 1), 0.99999)", 20 * SCORE(0.99999), 0.02);
    expect(FLATS "quantile(max(x, y, z), 0.25)", cbrt(0.25), 1e-3);
}
END_TEST

START_TEST(steps_hold_probability_of_their_own)
{
    expect(FLATS "prob(floor(4*x) <= 1)", 0.5, 1e-9);
    expect(FLATS "prob(floor(4*x) < 1, floor(2*y) >= 1)", 0.125, 1e-6);
    expect(FLATS "prob(round(x, 1) == 0.3)", 0.1, 1e-9);
    expect(FLATS "prob(round(x, 1) != 0.7)", 0.9, 1e-9);
    expect(BELLS "prob(max(x, 0) > 0) + 2*prob(max(x, 0) >= 0)", 2.5, 1e-9);
    expect(BELLS "prob(x <= x) + 2*prob(x < x) + 4*prob(sin(x)^2 + cos(x)^2 >= 1)", 5, 1e-9);
    expect(BELLS "quantile(max(x, 0.25), 0.3)", 0.25, 1e-12);
    expect(BELLS "quantile(floor(x + y), 0.9999)", 5, 1e-12);
    expect(BELLS "quantile(floor(x + y + z), 0.6)", 0, 1e-12);
}
END_TEST

START_TEST(what_is_undefined_is_left_out)
{
    double median = 4 + 2 * SCORE(0.5 + Q(2) / 2);
    expect("quantile(sqrt(4 ± 2), 0.5)", sqrt(median), 1e-6);
    expect("quantile(sqrt(4 ± 2)^2, 0.5)", median, 1e-6);
    expect(BELLS "prob(log(x + y + 2) > log(2))", 0.5 / (1 - Q(M_SQRT2)), 1e-5);
    expect(FLATS "prob(1/floor(20*x) > 0.4)", 2.0 / 19, 1e-9);
    Outcome outcome = script_run("quantile(sqrt(4 ± 2), 0.5)");
    ck_assert(outcome.note_count == 1 && strstr(outcome.notes[0], "2.3%"));
    script_expect_failure(BELLS "quantile(x + mod(3, (1 + y) - (y + 1)), 0.5)", FAILURE_DOMAIN,
                          "100%");
    script_expect_failure("prob(sqrt(1 ± 0.8) > 1)", FAILURE_DOMAIN, "10.6%");
}
END_TEST

START_TEST(lost_digits_are_worked_out_again)
{
    expect(BELLS "quantile((1 - cos(1e-9*(x + 20)))*2e18, 0.9)", pow(20 + SCORE(0.9), 2), 1e-6);
    expect("x = 0 ± 0.01; 0.5 - quantile((1 - cos(x))/x^2, 0.999)",
           pow(0.01 * SCORE(0.5005), 2) / 24, 1e-3);
    expect(FLATS "prob(acos(cos(1e-9*x))*1e9 + y/1000 < 0.5)", 0.4995, 1e-5);
    expect(FLATS "quantile((1 - cos(1e-9*x))^2*4e36, 0.5)", 0.0625, 1e-5);
    expect(BELLS "prob(floor(x/abs(x)) == 1)", 0.5, 1e-9);
    expect(BELLS "quantile((1 + 1e-20 - 1)*1e20 + x, 0.5)", 1, 1e-6);
    expect("x = 0 ± 1000; prob(exp(x)/(1 + exp(x)) > 0.5)", 0.5, 1e-9);
}
END_TEST

START_TEST(shortest_intervals_have_equal_densities_at_their_ends)
{
    expect(BELLS "interval(x + y, shortest=1)[1]", M_SQRT2 * SCORE(0.975), 1e-3);
    expect(BELLS "interval(x^2 + y^2, shortest=1)[1]", -2 * log(0.05), 1e-5);
    expect(FLATS "interval(x, 0.5, shortest=1)[0]", 0.25, 1e-5);
    expect(FLATS "interval(sqrt(x), 0.75, shortest=1)[0]", 0.5, 1e-5);
    /* A lognormal density is alike where the logarithms lie evenly about -sigma^2. */
    expect("v = log(interval(exp(0 ± 0.5), 0.9, shortest=1)); v[0] + v[1]", -0.5, 1e-3);
    expect(BELLS "v = log(interval(exp(0.3*(x + y + z)), 0.9, shortest=1)); v[0] + v[1]", -0.54,
           0.1);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, NULL);
    tcase_add_test(tests, one_input_is_followed_along_its_line);
    tcase_add_test(tests, what_rounds_onto_the_end_of_a_law_counts_as_error);
    tcase_add_test(tests, two_inputs_are_integrated);
    tcase_add_test(tests, more_are_sampled_and_tilted_for_tails);
    tcase_add_test(tests, steps_hold_probability_of_their_own);
    tcase_add_test(tests, what_is_undefined_is_left_out);
    tcase_add_test(tests, lost_digits_are_worked_out_again);
    tcase_add_test(tests, shortest_intervals_have_equal_densities_at_their_ends);
}
