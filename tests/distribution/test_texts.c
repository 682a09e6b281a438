/* What is printed of medians, hints, notes and summaries, and how unequal errors are read. */
#include "support/command.h"
#include "support/suite.h"

#include <stdlib.h>

/* Under --format median. The quantiles of a monotonic formula are its values at one deviation. */
static const char *const medians[][2] = {
    {"1000/(2 ± 0.5)", "500 (+170/-100)"},
    {"5.2(+3/-2)", "5.20 (+0.30/-0.20)"},
    {"5.2 (−0.2, +0.3)", "5.20 (+0.30/-0.20)"},
    {"5.2_{-0.2}^{+1}", "5.20 (+1.00/-0.20)"},
    {"5.2 (+1/-0.5)", "5.20 (+1.00/-0.50)"},
    {"52 (+3/-2)", "52.0 (+3.0/-2.0)"},
    {"5.2(+3/-2)e-9", "5.20e-9 (+0.30e-9/-0.20e-9)"},
    {"5.2e6(+3/-2)", "5.20e6 (+0.30e6/-0.20e6)"},
    {"-5.2 (+0.3/-0.2)", "-5.20 (+0.30/-0.20)"},
    {"-(5.2 (+0.3/-0.2))", "-5.20 (+0.20/-0.30)"},
    {"0 - 5.2 (+0.3/-0.2)", "-5.20 (+0.20/-0.30)"},
    {"5.2 (+0.3/-0.0)", "5.20 (+0.30/-0.00)"},
    {"-5.2 (+0.3/-0.2) cm -> mm", "-52.0 (+3.0/-2.0) mm"},
    {"429228004229873.0 ± 0.2", "429228004229873.00 ± 0.20"},
    {"[1 ± 0.1, 2]", "[1.00 (+0.10/-0.10), 2]"},
    {"skewed(20 °C, 1 K, 2 K)", "20.0 (+2.0/-1.0) °C"},
};

START_TEST(medians_are_printed_and_read_back)
{
    Run run = VA("--format", "median", "-e", medians[_i][0]);
    ck_assert_msg(strncmp(run.out, medians[_i][1], strlen(medians[_i][1])) == 0 && !*run.err,
                  "%s gave %s%s", medians[_i][0], run.out, run.err);
    ck_assert_str_eq(VA("--format", "median", "-e", medians[_i][1]).out, run.out);
}
END_TEST

static const char *const answers[][2] = {
    {"round(quantile(uniform(1 m, 300 cm), 0.25)/(1 cm))", "150\n"},
    {"round(prob(95 cm < uniform(0 m, 2 m) < 1.15 m), 9)", "0.1\n"},
    {"round(prob([1, 3]*uniform(0, 1) < 0.75), 9)", "[0.75, 0.25]\n"},
    {"student(10 V, 3 mV, 4)", "(10.0000 ± 0.0042) V\n"},
    {"gamma_law(4, 0.25 µm)", "(1.00 ± 0.50) µm\n"},
    {"v = [uniform(-3 m, 3 m), uniform(-6 s, 6 s)]; cov(v)[1]", "[0 s m, 12 s^2]\n"},
    {"correlated([1 m, 2 m], cov=[[100, 0], [0, 400]] cm^2)", "[1.00 ± 0.10, 2.00 ± 0.20] m\n"},
    {"x = uniform(-3, 3); corr([x, -x])[0]", "[1, -1]\n"},
    {"x = 3 ± 1; y = 2 ± 1; linear(x*y) - 2*x - 3*y", "-6\n"},
    {"x = 1e-6 ± 1e-8; round(1e16*dev(linear((1 - cos(x))/x^2)))", "8\n"}, /* slope x/12 */
    {"round(expanded(uniform(-3, 3, dof=0.5))/sqrt(3), 1)", "164.6\n"},    /* SciPy's t.ppf */
    {"expanded(uniform(-3, 3), k=sqrt(3))", "3\n"},
    {"dof(skewed(1, 0.1, 0.1, dof=2.5)); dof(student(0, 3, 9) + normal(0, 1, dof=1)) > 150",
     "2.5\n1\n"},
};

START_TEST(answers_are_printed)
{
    Run run = VA("-e", answers[_i][0]);
    ck_assert_msg(strcmp(run.out, answers[_i][1]) == 0, "%s gave %s%s", answers[_i][0], run.out,
                  run.err);
}
END_TEST

/* What standard error must hold; or lack, after a '!'. */
static const char *const messages[][2] = {
    {"(1000 pc)/(2 ± 0.5)", "the median is 500 (+170/-100) pc; summary"},
    {"sqrt(4 ± 2)", "without the 2.3% that is undefined"},
    {"sqrt(0 ± 1)", "!median"},
    {"acos(1 ± 0.0001)", "no precision would do"},
    {"log(1 ± 0.5) + log(1 ± 0.3)", "!would do"},
    {"log(counts(3) - 0.1)", "!would do"},
    {"1/(0.5 (+0.03/-0.2))", "1/skewed(0.5, 0.2, 0.03) has a pole"},
    {"1/(0.5 (+0.03/-0.2))", "deviations of 49% of the present ones would do"},
    {"log(skewed(1, 0.5, 0)*skewed(1, 0, 0.5))", "log(skewed(1, 0.5, 0)*skewed(1, 0, 0.5)) is"},
    {"linear((5.2 (+0.3/-0.2))*(2 (+0.3/-0.2)))", "!kink"},
    {"p = 2 mm ± 500 µm; 1/p", "0.39 mm in p would do"},
    {"exp(0 ± 3)", "far tails"},
    {"1/exponential(1)", "far tails"},
    {"exp(0.6*exponential(1))", "far tails"},
    {"x = exponential(1); x^2; log(x); sqrt(x)", "!far tails"},
    {"(0 ± 1)^9", "far tails"},
    {"student(0, 1, 2)", "far tails"},
    {"student(0, 1, 5) + exp(0 ± 1.5)", "!far tails"},
    {"prob((0 ± 1) > 6)", "--kappa"},
    {"prob(uniform(0, 1) > 6)", "!note"},
    {"prob((0 ± 1) == 0)", "!note"},
    {"x = 0 ± 1; prob(x < -1 or x > 1)", "that either does"},
    {"x = 0 ± 1; prob(x > -1 && x < 1)", "that both hold"},
    {"median(1 ± 0.1)", "quantile(x, 0.5)"},
    {"x = 5.2 +0.3/-0.2", "arithmetic"},
    {"5.2 -0.2 +0.3", "arithmetic"},
    {"5.2 + 0.3/-0.2; 1 +2 +3", "!note"},
    {"quantile([1, 2, 3], 0.5)", "median(v)"},
};

START_TEST(hints_and_notes_are_true)
{
    const char *err = VA("-e", messages[_i][0]).err, *words = messages[_i][1];
    if (*words == '!')
        assert_lacks(err, words + 1);
    else
        assert_contains(err, words);
}
END_TEST

START_TEST(a_summary_shows_what_exists)
{
    Run run = VA("summary(1000/(2 ± 0.5))");
    ck_assert_int_eq(run.status, 0);
    assert_contains(run.out, "none: 1000/(2 ± 0.5) has a pole");
    assert_contains(run.out, "[400, 670]");
    run = VA("--json", "summary(1000/(2 ± 0.5))");
    assert_contains(run.out, "\"mean\":null,\"deviation\":null,\"nominal\":500,");
    ck_assert_double_eq_tol(command_json_number(run.out, "first_order_deviation"), 125, 1e-3);
    ck_assert_double_eq_tol(command_json_number(run.out, "below"), 100, 0.01);
    assert_contains(VA("--json", "summary(sqrt(0 ± 1))").out, "\"median\":null");
    assert_contains(VA("summary(uniform(0, 1))").out, "  0.3 to   0.4   10.0%");
}
END_TEST

/* Of three uniform inputs from 0 to 1, the sum is under 1 with the probability 1/6. */
START_TEST(a_figure_in_full_comes_with_its_error)
{
    Run run = VA("--format", "csv", "u() = uniform(0, 1); prob(u() + u() + u() < 1)");
    char *end;
    double miss = fabs(strtod(run.out, &end) - 1.0 / 6), error = strtod(end + 1, NULL);
    ck_assert_msg(miss <= error && error < 1e-3, "%s%s", run.out, run.err);
}
END_TEST

START_TEST(refused_rows_have_their_medians_in_json)
{
    const char *path = command_text_file("stars.csv", "p,p_err\n2,0.5\n");
    ck_assert_double_eq_tol(
        command_json_number(VA("--json", "--table", path, "1000/p").out, "above"), 500.0 / 3, 0.1);
    assert_contains(VA("--table", path, "1000/p").err, "500 (+170/-100)");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, medians_are_printed_and_read_back, 0, COUNT(medians));
    tcase_add_loop_test(tests, answers_are_printed, 0, COUNT(answers));
    tcase_add_loop_test(tests, hints_and_notes_are_true, 0, COUNT(messages));
    tcase_add_test(tests, a_summary_shows_what_exists);
    tcase_add_test(tests, a_figure_in_full_comes_with_its_error);
    tcase_add_test(tests, refused_rows_have_their_medians_in_json);
}
