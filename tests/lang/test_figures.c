/* What va says about a result must hold: the digits of a figure, and the advice in a refusal. */
#include "lang/script.h"
#include "output/measure.h"

#include <stdlib.h>

#define REFERENCE_ERROR 1e-14

/* The true values are for normal laws cut at ±5, by Simpson's rule on 20000 steps. */
static const struct {
    const char *text;
    double truth;
} figures[] = {
    {"dev(log(2 ± 0.1))", 0.050157298664392},
    {"expect(log(2 ± 0.1))", 0.69189247274098},
    {"bias(log(2 ± 0.1))", -0.0012547078189661},
    {"100*dev(log(2 ± 0.1))/3", 1.6719099554797},
    {"z = 0 ± 1; cov(sin(z), z)", 0.60653360208478},
    {"z = 0 ± 1; corr(sin(z), z)", 0.92246378063835},
    {"expect(cos(0 ± 2))", 0.13533568093015},
};

START_TEST(printed_digits_are_right)
{
    Result result = script_result(figures[_i].text);
    Buffer text = {0};
    measure_write(&text, &result, &(Style){.digits = STYLE_DEFAULT_DIGITS});
    char *end;
    double printed = strtod(buffer_text(&text), &end);
    const char *point = strchr(text.data, '.');
    ck_assert_msg(point && !*end && !strchr(text.data, 'e'), "%s", text.data);
    double unit = pow(10, (double)(point + 1 - end));
    ck_assert_msg(fabs(printed - figures[_i].truth) <= 2 * unit + REFERENCE_ERROR, "%s", text.data);
    ck_assert_msg(unit <= 1e-5, "%s has too few digits", text.data);
    ck_assert(result.deviation < 1e-12);
    buffer_free(&text);
}
END_TEST

START_TEST(a_figure_serves_as_a_deviation_and_outlives_collection)
{
    script_run("d = dev(log(2 ± 0.1)); junk = range(20000); junk = 0; junk = 1");
    script_expect_moments("3 ± d", 3, figures[0].truth * CUT);
    Result twice = script_result("2*d"), once = script_result("d");
    double error = once.numerical_error * once.deviation;
    ck_assert(error > 0);
    ck_assert_double_eq_tol(twice.numerical_error * twice.deviation, 2 * error, 1e-3 * error);
}
END_TEST

/* Each is refused at k = 1. Those with one input have the deviation k. */
static const char *const refused[] = {
    "1/(1 ± k)",
    "1/(5 ± k)",
    "log(3 ± k)",
    "tan(1 ± k)",
    "f(x) = x^2 - 2 ± k; findroot(f, 1)",
    "1/(3 ± k + 1 ± k)",
    "1/(3 ± k + 1 ± k)^3",
    "sqrt((2 ± k)*(3 ± k) - 1 ± k)",
    "inv([[3, 1], [1, 2]] ± k)",
};

START_TEST(the_advised_precision_does)
{
    script_run("k = 1");
    const char *hint = script_expect_failure(refused[_i], FAILURE_DOMAIN, " do").hint;
    char *end;
    double advised = strtod(strstr(hint, " of ") + strlen(" of "), &end);
    Buffer text = {0};
    buffer_printf(&text, "k = %g; %s", *end == '%' ? advised / 100 : advised, refused[_i]);
    script_value(buffer_text(&text));
    buffer_free(&text);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, printed_digits_are_right, 0, COUNT(figures));
    tcase_add_test(tests, a_figure_serves_as_a_deviation_and_outlives_collection);
    tcase_add_loop_test(tests, the_advised_precision_does, 0, COUNT(refused));
}
