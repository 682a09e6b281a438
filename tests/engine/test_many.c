/* Formulas of several and of very many inputs, against closed forms. */
#include "engine/reference.h"

#include <stdio.h>

/* E[exp(t z)] for the normal law cut at ±5. */
static double generating(double t)
{
    return exp(t * t / 2) * (erfc((t - 5) / M_SQRT2) - erfc((t + 5) / M_SQRT2)) / 2 /
           erf(5 / M_SQRT2);
}

/* So far out, the cut changes nothing, and the formulas of the whole normal law hold. */
static void use_whole_normal(void)
{
    Settings settings = engine_defaults();
    settings.kappa = 9;
    script_restart(settings);
}

START_TEST(a_function_of_a_long_sum_takes_the_series)
{
    double mean = pow(generating(0.02), 1000), square = pow(generating(0.04), 1000);
    reference_expect("exp(sum((0*range(1000)) ± 0.02))",
                     (Reference){mean, sqrt(square - mean * mean)}, METHOD_SERIES, 1e-6);
}
END_TEST

START_TEST(a_function_of_a_long_product_takes_the_series)
{
    Reference one = (script_session(), reference_line(log, 1, 0.05));
    reference_expect("log(prod((0*range(3000) + 1) ± 0.05))",
                     (Reference){3000 * one.mean, sqrt(3000) * one.deviation}, METHOD_SERIES, 1e-6);
    /* (p - 1)^2 needs the product's first four moments. */
    use_whole_normal();
    double v = 0.01 * 0.01, second = pow(1 + v, 50), third = pow(1 + 3 * v, 50),
           fourth = pow(1 + 6 * v + 3 * v * v, 50);
    double variance = fourth - 4 * third + 6 * second - 3 - pow(second - 1, 2);
    reference_expect("(prod((0*range(50) + 1) ± 0.01) - 1)^2",
                     (Reference){second - 1, sqrt(variance)}, METHOD_SERIES, 1e-6);
}
END_TEST

/* E[exp(t x^2)] = (1 - 2 t s^2)^(-1/2) */
START_TEST(units_may_be_nonlinear)
{
    use_whole_normal();
    double mean = pow(1 - 2 * 0.0025, -100), square = pow(1 - 4 * 0.0025, -100);
    reference_expect("exp(sum(((0*range(200)) ± 0.05)^2))",
                     (Reference){mean, sqrt(square - mean * mean)}, METHOD_SERIES, 1e-6);
}
END_TEST

START_TEST(a_common_factor_leaves_readings_independent)
{
    double gain = 0.01 * CUT * CUT, readings = 5000 * gain;
    reference_expect("k = 2 ± 0.1; sum(k*((0*range(5000) + 1) ± 0.1))",
                     (Reference){1e4, sqrt(4 * readings + 25e6 * gain + gain * readings)},
                     METHOD_SERIES, 0);
}
END_TEST

static const char *const large[] = {
    "sum(v)", "log(sum(v))", "norm(v)", "prod(v)^(1/len(v))", "sum(sin(v))", "sum(abs(v - 1))"};

START_TEST(independent_parts_cost_work_linear_in_their_number)
{
    double spent[2];
    for (int i = 0; i < 2; i++) {
        char text[100];
        snprintf(text, sizeof text, "v = (0*range(%d) + 1) ± 0.01; %s", i ? 10000 : 1000,
                 large[_i]);
        Session *session = script_restart(engine_defaults());
        script_result(text);
        spent[i] = engine_spent(session_engine(session));
    }
    ck_assert_double_le(spent[1], 13 * spent[0]);
}
END_TEST

static const struct {
    const char *text;
    Reference want;
    double most;
} wide[] = {
    /* Rayleigh's and Maxwell's laws */
    {"hypot(0 ± 1, 0 ± 1)", {1.2533141373155001, 0.6551363775620335}, 1e-6},
    {"norm([0, 0, 0] ± 1)", {1.5957691216057308, 0.6734396116428514}, 1e-4},
    /* the largest of two, and of three: 1/sqrt(pi), and 3/(2 sqrt(pi)) with E[m^2] = 1 + sqrt(3)/(2
       pi) */
    {"max(0 ± 1, 0 ± 1)", {0.5641895835477563, 0.8256452711765564}, 1e-6},
    {"max([0, 0, 0] ± 1)", {0.8462843753216345, 0.7479754032034522}, 1e-4},
    {"atan2(0 ± 1, 0 ± 1)", {0, M_PI / 1.7320508075688772}, 1e-6},
    /* E[cos(t x y)] = (1 + t^2)^(-1/2), so the mean is 1/2 and E[cos^2] = (1 + 1/5)/2 */
    {"v = [0, 0, 0, 0] ± 1; cos(v[0]*v[1] + v[2]*v[3])", {0.5, 0.5916079783099616}, 1e-4},
    /* E[exp(-a |v|^2)] = (1 + 2a)^(-d/2) */
    {"exp(-sum(([0, 0, 0] ± 1)^2))", {0.19245008972987526, 0.22892287361239058}, 1e-6},
    {"exp(-1e4*sum(([0, 0] ± 1)^2))", {4.99975001249937e-5, 0.0049996875167960106}, 1e-6},
};

START_TEST(a_few_wide_inputs_are_integrated)
{
    use_whole_normal();
    reference_expect(wide[_i].text, wide[_i].want, METHOD_QUADRATURE, wide[_i].most);
}
END_TEST

/* The step is 4.5 deviations out along the diagonal; far from it the arc tangent is a sign. */
START_TEST(a_smooth_step_among_several_inputs_is_seen)
{
    double beyond = erfc(4.5 / M_SQRT2) / 2, density = exp(-4.5 * 4.5 / 2) / sqrt(2 * M_PI);
    double variance = 1 + 2 * M_PI * density + M_PI * M_PI * beyond * (1 - beyond);
    use_whole_normal();
    reference_expect("s = ((0 ± 1) + (0 ± 1))/sqrt(2); s + atan(1e9*(s - 4.5))",
                     (Reference){M_PI * (beyond - 0.5), sqrt(variance)}, METHOD_QUADRATURE, 1e-6);
}
END_TEST

/* Intervals cannot see that the angle is constant, and must not use up the work on it. */
START_TEST(a_hidden_constant_does_not_stall_integration)
{
    reference_use_method(METHOD_QUADRATURE);
    Result plain = script_result("x = 1.1 ± 0.2; y = 2 ± 0.37; pi/4*x/hypot(expm1(y), x)");
    reference_expect("atan2(x, x)*x/hypot(expm1(y), x)", (Reference){plain.mean, plain.deviation},
                     METHOD_QUADRATURE, 1e-6);
}
END_TEST

/* Nearly all the variance comes from the last half deviation of x. The sine's mean is 0 by
 * symmetry. */
START_TEST(a_heavy_tail_among_several_inputs_is_integrated)
{
    reference_use_method(METHOD_QUADRATURE);
    double variance = generating(12) - pow(generating(6), 2);
    reference_expect("x = 0 ± 1; exp(6*x) + sin(x*(0 ± 1)*(1 ± 1))",
                     (Reference){generating(6), sqrt(variance)}, METHOD_QUADRATURE, 1e-6);
}
END_TEST

/* The sum is normal; and chi with n degrees of freedom has the mean sqrt(2) G((n + 1)/2) / G(n/2).
 */
START_TEST(a_long_sum_is_integrated_as_one_variable)
{
    use_whole_normal();
    reference_expect("abs(sum((0*range(400)) ± 0.05))",
                     (Reference){sqrt(2 / M_PI), sqrt(1 - 2 / M_PI)}, METHOD_QUADRATURE, 1e-6);
    double chi = M_SQRT2 * exp(lgamma(50.5) - lgamma(50));
    reference_expect("norm((0*range(100)) ± 1)", (Reference){chi, sqrt(100 - chi * chi)},
                     METHOD_QUADRATURE, 1e-6);
    /* E[cos(t u)] = sin(t)/t for u uniform on [-1, 1] */
    double mean = pow(sin(1), 30), square = (1 + pow(sin(2) / 2, 30)) / 2;
    reference_expect("cos(sum([uniform(-1, 1) for k in range(30)]))",
                     (Reference){mean, sqrt(square - mean * mean)}, METHOD_QUADRATURE, 1e-6);
}
END_TEST

/* After 30 steps the map has forgotten its start, and follows the arcsine law on [0, 1]. */
START_TEST(chaos_is_not_taken_for_rounding)
{
    Result result =
        script_result("f(n, y) = if(n < 1, y, f(n - 1, 4*y*(1 - y))); f(30, 0.3 ± 0.01)");
    ck_assert(!result.only_rounding);
    reference_compare("the logistic map", result, (Reference){0.5, sqrt(0.125)}, 1e-2);
}
END_TEST

/* A direction cosine is bounded, and its square averages 1/d. */
START_TEST(a_bounded_quotient_has_no_pole)
{
    char text[100];
    snprintf(text, sizeof text, "v = (0*range(%d) + 1e-9) ± 1; v[0]/norm(v)", _i);
    use_whole_normal();
    reference_expect(text, (Reference){0, 1 / sqrt(_i)}, METHOD_QUADRATURE, 1e-3);
    ck_assert_double_lt(script_result("v = [0.5, 0.3] ± 1; v[0]/norm(v)").deviation, 1);
}
END_TEST

/* By the Irwin-Hall law, and for the arcsine law by the beta function. */
static const struct {
    const char *text;
    Reference want;
} extremes[] = {
    {"max(0, uniform(0, 1) + uniform(0, 1) + uniform(0, 1) - 2.97)", {3.375e-8, 2.0124583e-5}},
    {"floor(min([uniform(0, 1) for k in range(6)]) + 0.1)", {1e-6, 9.999995e-4}},
    {"1/(uniform(0, 1) + uniform(0, 1) + uniform(0, 1))", {0.7848722, 0.4970130}},
    {"arcsine(0, 1)^(-0.1)", {1.1710920, 0.2797640}},
};

START_TEST(a_rare_region_gets_an_honest_error_or_a_refusal)
{
    Outcome outcome = script_run(extremes[_i].text);
    if (outcome.kind == OUTCOME_VALUE)
        reference_compare(extremes[_i].text, outcome.results[0], extremes[_i].want,
                          ENGINE_WORST_ERROR);
    else
        ck_assert(outcome.problem.failure == FAILURE_LIMIT && _i < COUNT(extremes) - 1);
}
END_TEST

/* Differences of neighbours have the variance 2 s^2, and next ones the correlation -1/2. */
START_TEST(a_hundred_entangled_inputs_get_three_digits)
{
    double v = 0.3 * 0.3, mean = exp(-v), own = (1 + exp(-4 * v)) / 2 - mean * mean;
    double next = (exp(-v) + exp(-3 * v)) / 2 - mean * mean;
    use_whole_normal();
    reference_expect("v = (0*range(100)) ± 0.3; sum(cos(v[1:] - v[:-1]))",
                     (Reference){99 * mean, sqrt(99 * own + 2 * 98 * next)}, METHOD_AUTO, 2e-3);
}
END_TEST

START_TEST(sampling_repeats_for_any_jobs_and_changes_with_the_seed)
{
    Result results[3];
    for (int i = 0; i < 3; i++) {
        Settings settings = engine_defaults();
        settings.tolerance = 1e-3;
        settings.jobs = i ? 3 : 1;
        settings.seed = i == 2 ? 7 : 1;
        script_restart(settings);
        results[i] = script_result("max(range(12) ± 5)");
    }
    ck_assert(results[0].mean == results[1].mean && results[0].deviation == results[1].deviation);
    ck_assert(results[0].mean != results[2].mean);
    reference_compare("another seed", results[2],
                      (Reference){results[0].mean, results[0].deviation}, 1e-3);
}
END_TEST

/* With independent entries of mean 0 and variance v, E[det^2] = n! v^n. */
START_TEST(a_determinant_is_exact_by_minors)
{
    char text[100];
    snprintf(text, sizeof text, "det((0*identity(%d)) ± 2)", _i);
    reference_expect(text, (Reference){0, sqrt(tgamma(_i + 1)) * pow(2 * CUT, _i)}, METHOD_SERIES,
                     0);
}
END_TEST

/* For the identity plus such entries, E[det^2] is the sum over m of C(n, m) m! v^m. */
START_TEST(a_large_determinant_has_an_honest_error)
{
    double variance = 0, term = 1;
    for (int m = 1; m <= 20; m++)
        variance += term *= (21 - m) * pow(0.03 * CUT, 2);
    reference_expect("det(identity(20) ± 0.03)", (Reference){1, sqrt(variance)}, METHOD_SERIES, 0);
    /* Doubling a row doubles the determinant, and makes the deviations unequal. */
    reference_expect(
        "det((identity(20) ± 0.03)*[[1 + (i == 3) for j in range(20)] for i in range(20)])",
        (Reference){2, 2 * sqrt(variance)}, METHOD_QUADRATURE, 1e-3);
}
END_TEST

/* A triangular inverse is a polynomial: above the diagonal, entry (0, j) has the variance v (1 +
 * v)^(j - 1). */
START_TEST(the_entries_of_an_inverse_are_sampled_together)
{
    Outcome outcome =
        script_value("inv(identity(12) ± [[0.1*(j > i) for j in range(12)] for i in range(12)])");
    for (int j = 1; j < 12; j++)
        reference_compare("an entry", outcome.results[j],
                          (Reference){0, 0.1 * CUT * pow(1 + pow(0.1 * CUT, 2), (j - 1) / 2.0)},
                          1e-3);
}
END_TEST

static const int lengths[] = {33, 64, 100};

START_TEST(a_spectrum_has_the_variances_of_its_sums)
{
    int n = lengths[_i];
    char text[100];
    snprintf(text, sizeof text, "n = %d; fft((range(n) ± (1 + range(n)))^2)", n);
    use_whole_normal();
    Outcome outcome = script_value(text);
    for (int i = 2; i < n; i++) {
        Reference want = {0, 0};
        for (int j = 0; j < n; j++) {
            int turns = j * (i / 2);
            double weight = i % 2 ? -sin(2 * M_PI * turns / n) : cos(2 * M_PI * turns / n),
                   v = (j + 1.0) * (j + 1);
            want.mean += weight * (j * j + v);
            want.deviation = hypot(want.deviation, weight * sqrt(4.0 * j * j * v + 2 * v * v));
        }
        reference_compare(text, outcome.results[i], want, 1e-6);
    }
}
END_TEST

/* A bin of white noise has two independent normal parts of variance n/2: its power is exponential,
 * and its size follows Rayleigh's law. */
START_TEST(a_spectrum_of_noise_has_its_power_and_size)
{
    double v = 64;
    use_whole_normal();
    Outcome power = script_value("F = fft((0*range(128)) ± 1); F[:, 0]^2 + F[:, 1]^2");
    for (int k = 1; k < 64; k++)
        reference_compare("the power", power.results[k], (Reference){2 * v, 2 * v}, 1e-4);
    reference_expect("hypot(F[3, 0], F[3, 1])",
                     (Reference){sqrt(v * M_PI / 2), sqrt(v * (2 - M_PI / 2))}, METHOD_QUADRATURE,
                     1e-4);
    Outcome size = script_value("hypot(F[:, 0], F[:, 1])");
    reference_compare("the sum's size", size.results[0],
                      (Reference){sqrt(4 * v / M_PI), sqrt(2 * v * (1 - 2 / M_PI))}, 1e-4);
    script_expect_failure("1/hypot(F[3, 0] + 9, F[3, 1])", FAILURE_DOMAIN, "pole");
}
END_TEST

/* Keeping 2k + 1 of n bins keeps that fraction of white noise's variance. */
START_TEST(a_filter_between_transforms_is_traced)
{
    script_run("n = 600; h = [[(min(k, n - k) <= 20), (min(k, n - k) <= 20)] for k in range(n)]; w "
               "= ifft(h*fft((0*range(n)) ± 1))");
    Reference want = {0, CUT * sqrt(41 / 600.0)};
    reference_compare("all", script_value("w").results[14], want, 1e-6);
    reference_expect("w[7, 0]", want, METHOD_SERIES, 1e-6);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, a_function_of_a_long_sum_takes_the_series);
    tcase_add_test(tests, a_function_of_a_long_product_takes_the_series);
    tcase_add_test(tests, units_may_be_nonlinear);
    tcase_add_test(tests, a_spectrum_of_noise_has_its_power_and_size);
    tcase_add_loop_test(tests, a_bounded_quotient_has_no_pole, 2, 4);
    tcase_add_loop_test(tests, a_rare_region_gets_an_honest_error_or_a_refusal, 0, COUNT(extremes));
    tcase_add_test(tests, a_long_sum_is_integrated_as_one_variable);
    tcase_add_test(tests, chaos_is_not_taken_for_rounding);
    tcase_add_test(tests, a_heavy_tail_among_several_inputs_is_integrated);
    tcase_add_test(tests, a_smooth_step_among_several_inputs_is_seen);
    tcase_add_test(tests, a_hidden_constant_does_not_stall_integration);
    tcase_add_test(tests, a_common_factor_leaves_readings_independent);
    tcase_add_loop_test(tests, independent_parts_cost_work_linear_in_their_number, 0, COUNT(large));
    tcase_add_loop_test(tests, a_few_wide_inputs_are_integrated, 0, COUNT(wide));
    tcase_add_test(tests, a_hundred_entangled_inputs_get_three_digits);
    tcase_add_test(tests, sampling_repeats_for_any_jobs_and_changes_with_the_seed);
    tcase_add_loop_test(tests, a_determinant_is_exact_by_minors, 2, 11);
    tcase_add_test(tests, a_large_determinant_has_an_honest_error);
    tcase_add_test(tests, the_entries_of_an_inverse_are_sampled_together);
    tcase_add_loop_test(tests, a_spectrum_has_the_variances_of_its_sums, 0, COUNT(lengths));
    tcase_add_test(tests, a_filter_between_transforms_is_traced);
}
