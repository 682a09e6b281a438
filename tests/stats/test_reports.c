/* budget, check and plot, and the options that apply the first two. */
#include "lang/script.h"
#include "output/charts.h"
#include "support/command.h"

static const Budget *budget_of(const char *text)
{
    Outcome outcome = script_run(text);
    ck_assert_msg(outcome.kind == OUTCOME_REPORT, "%s: %s", text, outcome.problem.message);
    return outcome.report.budget;
}

static void expect_row(const BudgetRow *row, const char *name, double share, double sensitivity)
{
    ck_assert_str_eq(row->name, name);
    ck_assert_double_eq_tol(row->share, share, 1e-9);
    if (isnan(sensitivity))
        ck_assert_double_nan(row->sensitivity);
    else
        ck_assert_double_eq_tol(row->sensitivity, sensitivity, 1e-9);
}

START_TEST(rows_go_by_names_that_the_user_knows)
{
    const Budget *budget =
        budget_of("a = 0 ± 1; v = [0, 0] ± 1; k = (5 ± 1)*1e-3\n"
                  "d = (0 ± 2) + (0 ± 3); g = correlated([0, 0] ± 1, identity(2))\n"
                  "budget(7*a - 6*v[1] + 5000*k + d + 2*g[0] + 2*g[1] + (1 ± 1))");
    ck_assert_uint_eq(budget->count, 7);
    expect_row(&budget->rows[0], "a", 49.0 / 132, 7);
    expect_row(&budget->rows[1], "v[1]", 36.0 / 132, -6);
    expect_row(&budget->rows[2], "k", 25.0 / 132, 5000);
    expect_row(&budget->rows[3], "0 ± 3 in d", 9.0 / 132, 1);
    expect_row(&budget->rows[4], "g[0], g[1] (correlated)", 8.0 / 132, NAN);
    expect_row(&budget->rows[6], "1 ± 1", 1.0 / 132, 1);
    ck_assert_double_eq_tol(budget->rows[2].deviation, 1e-3 * CUT, 1e-15);
    ck_assert_double_eq(budget->interaction, 0);
    expect_row(budget_of("budget(sin(a)/a)")->rows, "a", 1, NAN);
    expect_row(budget_of("budget(3*const.m_e)")->rows, "const.m_e", 1, 3);
}
END_TEST

START_TEST(interactions_are_what_is_left)
{
    const Budget *budget = budget_of("x = uniform(0, 1); y = uniform(0, 1); budget(x*y)");
    expect_row(&budget->rows[0], "x", 3.0 / 7, 0.5);
    ck_assert_double_eq_tol(budget->interaction, 1.0 / 7, 1e-12);
    ck_assert_str_eq(VA("--ascii", "x = uniform(0, 1); budget(x*uniform(0, 1))").out,
                     "input            deviation  sensitivity   share\n"
                     "x                     0.29          0.5   42.9%  ##########\n"
                     "0.5 +/- 0.289         0.29          0.5   42.9%  ##########\n"
                     "interactions                              14.3%  ###\n"
                     "0.25 +/- 0.22\n");
}
END_TEST

START_TEST(long_budgets_are_cut_short_as_text)
{
    _Static_assert(CHARTS_MAX_BUDGET_ROWS == 20, "as below");
    const char *script = "v = range(100) ± 1; budget(sum(v))";
    ck_assert(strstr(VA(script).out, "\n81 more                                  81.0%"));
    ck_assert(strstr(VA("--json", script).out, "{\"name\":\"v[99]\",\"share\":0.01,"));
}
END_TEST

/* A uniform input's normalized errors fill ±sqrt(3) evenly. */
START_TEST(a_check_draws_from_the_laws)
{
    const Check *check = script_run("check(uniform(3, 4))").report.check;
    ck_assert_double_eq(check->samples, DRAW_DEFAULT_SAMPLES);
    ck_assert_int_eq(check->coverage, COVERAGE_IDEAL);
    ck_assert_double_eq_tol(check->error_deviation, 1, 0.006);
    for (int bin = 0; bin < HISTOGRAM_BINS; bin++) {
        double width = fmin(draw_bin_edge(bin + 1), sqrt(3)) - fmax(draw_bin_edge(bin), -sqrt(3));
        ck_assert_double_eq_tol(check->counts[bin] / check->samples, fmax(width, 0) / sqrt(12),
                                0.005);
    }
}
END_TEST

START_TEST(a_check_finds_a_wrong_deviation)
{
    Outcome outcome = script_value("exp(0 ± 0.3)");
    Result claimed = outcome.results[0];
    const double factors[] = {1, 0.5, 20};
    const Coverage wanted[] = {COVERAGE_IDEAL, COVERAGE_PROPER, COVERAGE_NONE};
    for (int i = 0; i < COUNT(factors); i++) {
        Check check;
        Refusal refusal;
        claimed.deviation = factors[i] * outcome.results[0].deviation;
        ck_assert(draw_check(session_engine(script_session()), outcome.value.node, &claimed, 1e4,
                             &check, &refusal));
        ck_assert_int_eq(check.coverage, wanted[i]);
    }
}
END_TEST

START_TEST(draws_follow_the_seed)
{
    const char *script = "check(0 ± 1, samples=1000); interval((0 ± 1)*(1 ± 1)*(1 ± 1))";
    ck_assert_str_eq(VA("--seed", "5", script).out, VA("--seed", "5", script).out);
    ck_assert_str_ne(VA("--seed", "5", script).out, VA("--seed", "6", script).out);
}
END_TEST

START_TEST(a_plot_draws_error_bars)
{
    const char *out = VA("--ascii", "plot([0, 5 ± 1], [0, 5 ± 1])").out;
    /* 10 columns and 3 rows to the unit */
    ck_assert_msg(strstr(out, "5 +                                         ----------o----------\n"
                              "  |                                                   |\n"),
                  "%s", out);
    ck_assert(strstr(out, "\n0 + o\n  +-+---------+-"));
    ck_assert_int_eq(
        VA("plot([1], [1]); plot([0, 0], [1e308, -1e308]); plot([1e-320], [0])").status, 0);
}
END_TEST

START_TEST(options_report_on_every_result)
{
    const char *out = VA("--json", "--budget", "--check", "x = 1 ± 1; 2*x; 3; [1, x]").out;
    ck_assert(strstr(out, "\"budget\":[{\"name\":\"x\",\"share\":1,\"sensitivity\":2,"));
    ck_assert(strstr(out, "\"interaction\":0,\"samples\":100000,"));
    ck_assert(strstr(out, "\"elements\":[{\"element\":0},{\"element\":1,\"budget\":["));
    ck_assert_str_eq(VA("--budget", "x = 1 ± 1; x^2").out, VA("x = 1 ± 1; budget(x^2)").out);
    ck_assert_str_eq(VA("--check", "check(1 ± 1)").out, VA("check(1 ± 1)").out);
    ck_assert_int_eq(VA("--budget", "--table", "-", "x").status, 2);
}
END_TEST

START_TEST(impossible_reports_are_named)
{
    script_expect_failure("budget(2)", FAILURE_ARGUMENT, "does not vary");
    script_expect_failure("budget([1, 2] ± 1)", FAILURE_ARGUMENT, "must be a number");
    script_expect_failure("budget(1/(1 ± 1))", FAILURE_DOMAIN, "");
    script_expect_failure("check(1 ± 1, samples=99)", FAILURE_ARGUMENT, "at least 100");
    script_expect_failure("check(1 ± 1, samples=1e12)", FAILURE_LIMIT, "fewer");
    script_expect_failure("plot([1, 2], [1])", FAILURE_ARGUMENT, "x has 2");
    script_expect_failure("plot([], [])", FAILURE_ARGUMENT, "no points");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, rows_go_by_names_that_the_user_knows);
    tcase_add_test(tests, interactions_are_what_is_left);
    tcase_add_test(tests, long_budgets_are_cut_short_as_text);
    tcase_add_test(tests, a_check_draws_from_the_laws);
    tcase_add_test(tests, a_check_finds_a_wrong_deviation);
    tcase_add_test(tests, draws_follow_the_seed);
    tcase_add_test(tests, a_plot_draws_error_bars);
    tcase_add_test(tests, options_report_on_every_result);
    tcase_add_test(tests, impossible_reports_are_named);
}
