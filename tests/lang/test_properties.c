/* Laws that hold for any input, tried on seeded random formulas; and the text of formula(). */
#include "lang/script.h"

#include <stdio.h>
#include <stdlib.h>

enum { SEEDS = 40, TEXT = 4000 };

static unsigned short state[3];
static char latest[TEXT]; /* the latest random statement, for messages */

static double between(double low, double high)
{
    return low + (high - low) * erand48(state);
}

static int pick(int count)
{
    return (int)between(0, count);
}

static void start(int seed)
{
    state[1] = (unsigned short)(seed * 7919);
    state[2] = (unsigned short)(seed * 257 + 1);
    char text[TEXT];
    double x = between(0.3, 0.8), y = between(1, 3);
    (void)snprintf(text, sizeof text, "x = %.3f ± 1%%; y = %.3f ± 2%%", x, y);
    script_run(text);
}

/* A formula in x and y that is smooth everywhere. Each ? is a smaller one. */
static void add_formula(Buffer *text, int depth)
{
    static const char *const leaves[] = {"x", "y", "x", "2", "0.3", "pi", "(-1.5)"};
    static const char *const forms[] = {"(? + ?)",  "(? - ?)",       "(?*?)",     "(?/(2 + ?^2))",
                                        "(-?)",     "sin(?)",        "atan(?)",   "exp(cos(?))",
                                        "(?^2)",    "log(1 + ?^2)",  "tanh(?/4)", "hypot(?, 1)",
                                        "erf(?/4)", "(2^sin(? - ?))"};
    for (const char *c = depth ? forms[pick(COUNT(forms))] : leaves[pick(COUNT(leaves))]; *c; c++) {
        if (*c == '?')
            add_formula(text, depth - 1);
        else
            buffer_add_char(text, *c);
    }
}

static void assign_random(const char *target, int depth)
{
    Buffer text = {0};
    buffer_printf(&text, "%s = x + ", target);
    add_formula(&text, depth);
    (void)snprintf(latest, sizeof latest, "%s", buffer_text(&text));
    ck_assert_msg(script_run(buffer_text(&text)).kind != OUTCOME_FAILURE, "%s", text.data);
    buffer_free(&text);
}

static void expect_same(const char *one, const char *other)
{
    Result a = script_result(one), b = script_result(other);
    double allowed = 2e-6 * a.deviation + 1e-12 * (1 + fabs(a.mean));
    ck_assert_msg(fabs(a.mean - b.mean) <= allowed && fabs(a.deviation - b.deviation) <= allowed,
                  "%s is %.12g ± %.12g, but %.200s is %.12g ± %.12g, after %s", one, a.mean,
                  a.deviation, other, b.mean, b.deviation, latest);
}

START_TEST(equal_forms_agree)
{
    start(_i);
    assign_random("a", 2);
    expect_same("(a + y)^2", "a^2 + 2*a*y + y^2");
    expect_same("sin(a + y)", "sin(a)*cos(y) + cos(a)*sin(y)");
    expect_same("exp(a/9 - y)", "exp(a/9)/exp(y)");
    expect_same("poly([1, a, y], x)", "[1, a, y] @ x^range(3)");
    expect_same("det([[a, x], [y, 2]])", "2*a - x*y");
}
END_TEST

START_TEST(inverses_restore)
{
    static const char *const round_trips[] = {"log(exp(x))",
                                              "exp(log(x))",
                                              "sqrt(x)^2",
                                              "cbrt(x^3)",
                                              "asin(sin(x))",
                                              "acos(cos(x))",
                                              "tan(atan(x))",
                                              "asinh(sinh(x))",
                                              "acosh(cosh(x))",
                                              "atanh(tanh(x))",
                                              "log1p(expm1(x))",
                                              "10^log10(x)",
                                              "log(y^x, y + 1)*log(y + 1)/log(y)",
                                              "deg(rad(x))",
                                              "1/(1/x)",
                                              "f(t) = t*exp(t) - x*exp(x); findroot(f, 1)"};
    start(_i);
    script_run("y = y + 1");
    for (int i = 0; i < COUNT(round_trips); i++)
        expect_same("x", round_trips[i]);
}
END_TEST

/* The five-point difference errs by h^4 f'''''/30. */
START_TEST(derivatives_match_differences)
{
    start(_i);
    assign_random("f(x)", 3);
    script_run("h = 2^-11; t = nominal(x)");
    double difference =
        script_result("nominal(8*(f(t + h) - f(t - h)) - f(t + 2*h) + f(t - 2*h))/(12*h)").mean;
    const char *const derivatives[] = {"nominal(diff(f, t))", "nominal(diff(f(x), x))"};
    for (int i = 0; i < COUNT(derivatives); i++) {
        double slope = script_result(derivatives[i]).mean;
        ck_assert_msg(fabs(slope - difference) <= 1e-8 * (1 + fabs(slope)), "%s: %.12g, not %.12g",
                      latest, slope, difference);
    }
}
END_TEST

static const char *formula_of(const char *text)
{
    static Buffer formula;
    Outcome outcome = script_run(text);
    ck_assert_msg(outcome.kind == OUTCOME_REPORT, "%s: %s", text, outcome.problem.message);
    buffer_clear(&formula);
    buffer_add(&formula, outcome.report.formula);
    return buffer_text(&formula);
}

START_TEST(formulas_read_back)
{
    start(_i);
    assign_random("a", 3);
    script_run("a = a + diff(a, x)");
    if (_i % 2)
        script_run("y = 0"); /* an input without a name */
    expect_same("a", formula_of("formula(a)"));
}
END_TEST

static const char *const texts[][2] = {
    {"formula(x - (y - 1))", "x + 1 - y"},
    {"formula((x^y)^2/(x*y))", "(x^y)^2/(x*y)"},
    {"formula((-x)^-3)", "-1/x^3"},
    {"formula(diff(sin(x), x))", "cos(x)"},
    {"formula(diff(exp(-x^2), x))", "-2*x*exp(-x^2)"},
    {"formula(diff(x*exp(x), x, 3))", "x*exp(x) + 3*exp(x)"},
    {"formula(diff(1/x, x, 2))", "2/x^3"},
    {"formula(diff(sqrt(x), x))", "1/(2*sqrt(x))"},
    {"formula(diff(cos(2*x), x, 2))", "-4*cos(2*x)"},
    {"formula(diff(x^3*y, x))", "3*x^2*y"},
    {"formula(x/3 + x/6 - y)", "x/2 - y"},
    {"formula(y/(-x*y^2))", "-1/(x*y)"},
    {"formula(((x - 9)^2)^0.5)", "((x - 9)^2)^0.5"},
    {"z = x; x = 1; formula([z, v[1], pi])", "[z, v[1], pi]"},
    {"e = 3; formula(exp(-2 ± 0.5))", "exp(-2 ± 0.5)"},
    {"t1 = 0; f(t) = t/exp(t); formula(f(1 ± 0.5))", "t2 = 1 ± 0.5; t2/exp(t2)"},
    {"formula(1 + x*2)", "2*x + 1"},
    {"f(t) = t^3 - x; formula(findroot(f, 1))", "t1(t1) = t1^3 - x; findroot(t1, 2)"},
};

START_TEST(formulas_are_plain)
{
    script_run("x = 8 ± 0.1; y = 3 ± 0.1; v = [1, 2] ± 1");
    ck_assert_str_eq(formula_of(texts[_i][0]), texts[_i][1]);
}
END_TEST

/* Written out in full, it would have 2^300 terms. */
START_TEST(a_shared_formula_stays_short)
{
    script_run(script_repeat("x = 1 ± 0.01; a = x\n", "a = (a + sin(a))/2\n", 300, "", ""));
    const char *formula = formula_of("formula(a)");
    ck_assert_uint_lt(strlen(formula), 12000);
    NodeId read_back = script_value(formula).value.node;
    Outcome a;
    ck_assert(session_variable(script_session(), "a", &a));
    ck_assert_uint_eq(read_back, a.value.node);
}
END_TEST

START_TEST(transforms_and_inverses_read_back)
{
    script_run("v = range(100) ± 1; A = [[4, 1, 0], [1, 5, 1], [0, 2, 6]] ± 0.01");
    expect_same("ifft(v)[3, 1]", formula_of("formula(ifft(v)[3, 1])"));
    expect_same("det(A) + inv(A)[0, 1]", formula_of("formula(det(A) + inv(A)[0, 1])"));
}
END_TEST

START_TEST(a_deep_formula_reads_back)
{
    script_run(script_repeat("x = 1 ± 0.01; a = x\n", "a = 1 - a\n", 20000, "", ""));
    expect_same("x", formula_of("formula(a)"));
}
END_TEST

START_TEST(inputs_of_every_law_read_back)
{
    const char *text = "uniform(0, 3)*exponential(2) + asymmetric(10, 1, 2)^2/triangular(1, 2) + "
                       "arcsine(-1, 1)*normal(1, 0.1, n=5)";
    Result want = script_result(text);
    char *formula = strdup(script_run(script_repeat("formula(", "", 1, text, ")")).report.formula);
    script_expect_moments(formula, want.mean, want.deviation);
    ck_assert_double_eq_tol(script_result(formula).reliability, want.reliability, 1e-9);
    free(formula);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, inputs_of_every_law_read_back);
    tcase_add_loop_test(tests, equal_forms_agree, 0, SEEDS);
    tcase_add_loop_test(tests, inverses_restore, 0, SEEDS / 4);
    tcase_add_loop_test(tests, derivatives_match_differences, 0, SEEDS);
    tcase_add_loop_test(tests, formulas_read_back, 0, SEEDS);
    tcase_add_loop_test(tests, formulas_are_plain, 0, COUNT(texts));
    tcase_add_test(tests, a_shared_formula_stays_short);
    tcase_add_test(tests, transforms_and_inverses_read_back);
    tcase_add_test(tests, a_deep_formula_reads_back);
}
