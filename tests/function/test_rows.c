/* Holds every row of the table of functions to what it claims. A new row needs no new test. */
#include "ball/recipe.h"
#include "base/random.h"
#include "differentiator/tape.h"
#include "engine/reference.h"
#include "function/special.h"

#include <stdio.h>

enum { PLACES = 40, SAMPLES = 50 };

static double between(uint64_t *random, double low, double high)
{
    return low + (high - low) * random_uniform(random);
}

/* Random arguments at which the function is defined; an order is whole. */
static void draw(Op op, uint64_t *random, double at[2])
{
    do {
        double reach = random_next(random) % 2 ? 1.5 : 8;
        at[0] =
            function_of(op)->order ? floor(between(random, -3, 6)) : between(random, -reach, reach);
        at[1] = between(random, -reach, reach);
    } while (!isfinite(function_value(op, at[0], at[1])));
}

static double difference(Op op, const double at[2], int which, double h)
{
    double u = which ? 0 : h, w = which ? h : 0;
    return (function_value(op, at[0] + u, at[1] + w) - function_value(op, at[0] - u, at[1] - w)) /
           (2 * h);
}

START_TEST(derivative_matches_differences)
{
    const Function *function = function_of((Op)_i);
    uint64_t random = 1;
    for (int place = 0; place < PLACES; place++) {
        double at[2];
        draw((Op)_i, &random, at);
        double value = function_value((Op)_i, at[0], at[1]);
        for (int which = function->order != ORDER_NONE; which < function->arity; which++) {
            double slope = (double)function_slope((Op)_i, which, at[0], at[1], value);
            double fine = difference((Op)_i, at, which, 1e-6),
                   coarse = difference((Op)_i, at, which, 2e-6);
            ck_assert_double_eq_tol(slope, (4 * fine - coarse) / 3,
                                    1e-8 * (1 + fabs(slope) + fabs(value)));
        }
    }
}
END_TEST

START_TEST(ranges_enclose_samples)
{
    const Function *function = function_of((Op)_i);
    uint64_t random = 2;
    for (int place = 0; place < 20 * PLACES; place++) {
        double at[2], width = pow(10, between(&random, -2, 1));
        draw((Op)_i, &random, at);
        Interval u = {at[0], at[0] + (function->order ? 0 : width)}, w = {at[1], at[1] + width};
        if (_i == OP_POW && place % 2)
            w.low = w.high = round(at[1]);
        Interval range = function_range((Op)_i, u, w);
        for (int sample = 0; sample < SAMPLES; sample++) {
            double x = between(&random, u.low, u.high), y = between(&random, w.low, w.high);
            double value = function_value((Op)_i, x, y);
            ck_assert_msg(isnan(value) || interval_holds(range, value),
                          "%s(%g, %g) = %g is outside [%g, %g]", function->name, x, y, value,
                          range.low, range.high);
        }
        range = function_range((Op)_i, (Interval){at[0], at[0]}, (Interval){at[1], at[1]});
        ck_assert(range.high - range.low <= 1e-14 * fmax(fabs(range.high), 1));
    }
}
END_TEST

START_TEST(traits_hold)
{
    const Function *function = function_of((Op)_i);
    uint64_t random = 3;
    bool is_straight = true;
    for (int place = 0; place < PLACES; place++) {
        double at[2];
        draw((Op)_i, &random, at);
        double value = function_value((Op)_i, at[0], at[1]);
        double scaled = function->scaling ? function_value((Op)_i, 3 * at[0], 3 * at[1]) : 0;
        if (function->scaling)
            ck_assert_double_eq_tol(scaled,
                                    function->scaling == SCALING_POWER
                                        ? pow(3, function->degree) * value
                                        : value + function->unary(3),
                                    1e-12);
        if (function->period > 0) {
            ck_assert_double_eq_tol(function->unary(at[0] + function->period), value, 1e-14);
            ck_assert(function->unary(function->crest) == 1);
        }
        int which = function->arity - 1;
        is_straight =
            is_straight &&
            function_slope((Op)_i, which, at[0], at[1], value) ==
                function_slope((Op)_i, which, at[0] + 1e-7 * !which, at[1] + 1e-7 * which,
                               function_value((Op)_i, at[0] + 1e-7 * !which, at[1] + 1e-7 * which));
    }
    ck_assert_int_eq(function->is_piecewise_linear, is_straight);
}
END_TEST

/* The ball of each level holds the next level's, and the double is right to a few last places. */
START_TEST(balls_hold_the_value)
{
    uint64_t random = 7;
    for (int place = 0; place < 8; place++) {
        double at[2];
        draw((Op)_i, &random, at);
        Arena arena = {0};
        Recipe recipe = {.arena = &arena};
        BallId three = recipe_number(&recipe, 3), arguments[2];
        for (int i = 0; i < 2; i++)
            arguments[i] = recipe_apply(
                &recipe, OP_MUL,
                recipe_apply(&recipe, OP_DIV, recipe_number(&recipe, at[i]), three), three);
        BallId id =
            recipe_apply(&recipe, (Op)_i,
                         function_of((Op)_i)->order ? recipe_number(&recipe, at[0]) : arguments[0],
                         arguments[1]);
        recipe_finish(&recipe);
        recipe_run(&recipe, 0, recipe.count);
        const Ball *ball = recipe_ball(&recipe, id);
        long double radius = ball->radius;
        double value = function_value((Op)_i, at[0], at[1]);
        ck_assert_double_le(fabs((double)recipe_offset(&recipe, id, value)),
                            (function_of((Op)_i)->is_rounded_well ? 0.6 : 8) * special_ulp(value));
        MPFR_DECL_INIT(coarse, 1000);
        mpfr_set(coarse, ball->middle, MPFR_RNDN);
        recipe_run(&recipe, 1, recipe.count);
        mpfr_sub(coarse, coarse, ball->middle, MPFR_RNDN);
        ck_assert(fabsl(mpfr_get_ld(coarse, MPFR_RNDN)) <= radius + ball->radius &&
                  radius <= 1e-30 * (1 + fabs(value)));
        arena_free(&arena);
    }
}
END_TEST

/* One argument varies, and the other stays. */
static struct {
    Op op;
    int which;
    double at[2];
} trial;

static double trial_value(double x)
{
    return function_value(trial.op, trial.which ? trial.at[0] : x, trial.which ? x : trial.at[1]);
}

static const char *trial_call(const char *varying)
{
    static char text[200];
    const Function *function = function_of(trial.op);
    if (function->arity == 1)
        snprintf(text, sizeof text, "%s(%s)", function->name, varying);
    else if (trial.which)
        snprintf(text, sizeof text, "%s(%.17g, %s)", function->name, trial.at[0], varying);
    else
        snprintf(text, sizeof text, "%s(%s, %.17g)", function->name, varying, trial.at[1]);
    return text;
}

static void trial_draw(Op op, uint64_t *random, double deviation)
{
    const Function *function = function_of(op);
    trial.op = op;
    trial.which = function->order || (function->arity == 2 && random_next(random) % 2);
    draw(op, random, trial.at);
    char text[100];
    snprintf(text, sizeof text, "x = %.17g ± %g", trial.at[trial.which], deviation);
    script_run(text);
}

/* The series alone must answer most narrow inputs, and whatever it answers must be right. */
START_TEST(series_matches_quadrature)
{
    uint64_t random = 4;
    int narrow = 0;
    reference_use_method(METHOD_SERIES);
    for (int place = 0; place < 12; place++) {
        double deviation = place % 3 ? 0.004 : 0.3;
        trial_draw((Op)_i, &random, deviation);
        Outcome outcome = script_run(trial_call("x"));
        if (outcome.kind != OUTCOME_VALUE)
            continue;
        narrow += place % 3 != 0;
        Reference want = reference_line(trial_value, trial.at[trial.which], deviation);
        /* The reference works in doubles, so it cannot resolve a fainter spread. */
        if (want.deviation <= 1e-10 * fabs(want.mean))
            ck_assert_double_le(fabs(outcome.results->mean - want.mean) +
                                    fabs(outcome.results->deviation - want.deviation),
                                1e-14 * fabs(want.mean));
        else
            reference_compare(trial_call("x"), *outcome.results, want, 1e-6);
    }
    ck_assert_int_ge(narrow, 6);
}
END_TEST

START_TEST(formula_reads_back)
{
    uint64_t random = 5;
    trial_draw((Op)_i, &random, 1e-4);
    for (int order = 0; order <= 2; order++) {
        char text[4000];
        snprintf(text, sizeof text, "y = diff(%s, x, %d); formula(y)", trial_call("x"), order);
        Outcome outcome = script_run(text);
        ck_assert_msg(outcome.kind == OUTCOME_REPORT, "%s fails", text);
        snprintf(text, sizeof text, "%s", outcome.report.formula);
        Result read = script_result(text), want = script_result("y");
        ck_assert_double_eq_tol(read.mean, want.mean, 1e-9 * fabs(want.mean) + 1e-12);
        ck_assert_double_eq_tol(read.deviation, want.deviation, 1e-5 * want.deviation + 1e-12);
    }
}
END_TEST

/* Each further order adds a few lines at most. */
START_TEST(tape_closes)
{
    enum { ORDER = 16 };
    Arena arena = {0};
    Plan plan;
    plan_init(&plan, &arena, 3, 0);
    double at[2];
    draw((Op)_i, &(uint64_t){6}, at);
    Tape tape = tape_make(&arena, ORDER);
    Step fixed = {.op = OP_CONSTANT, .constant = at[0]};
    const LineId lines[] = {function_of((Op)_i)->order ? tape_step(&tape, &plan, &fixed, NULL)
                                                       : tape_variable(&tape, at[0]),
                            tape_variable(&tape, at[1])};
    plan.terms[0] = (Term){0, 1};
    plan.terms[1] = (Term){1, 1};
    Step step = {.op = (uint8_t)_i, .count = (uint32_t)function_of((Op)_i)->arity, .constant = 0.3};
    tape_step(&tape, &plan, &step, lines);
    tape_close(&tape);
    ck_assert_uint_le(tape.count, (size_t)24 * ORDER);
    arena_free(&arena);
}
END_TEST

/* psi(x) is log(x) to 1e-100 there, while its fourth derivative is too small for a double. */
START_TEST(an_underflowed_derivative_is_not_taken_for_zero)
{
    Reference want = reference_line(log, 1, 0.1);
    want.mean += 100 * M_LN10;
    reference_expect("polygamma(0, 1e100 ± 1e99)", want, METHOD_AUTO, 1e-6);
}
END_TEST

START_TEST(an_order_is_precise_and_limited)
{
    script_expect_failure("polygamma(1 ± 0.1, 2)", FAILURE_ARGUMENT, "whole number");
    script_expect_failure("polygamma(1001, 2000)", FAILURE_LIMIT, "1000");
    script_expect_number("polygamma(1000, 2000)", 0);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, derivative_matches_differences, 0, OP_FUNCTION_COUNT);
    tcase_add_loop_test(tests, ranges_enclose_samples, 0, OP_FUNCTION_COUNT);
    tcase_add_loop_test(tests, balls_hold_the_value, 0, OP_FUNCTION_COUNT);
    tcase_add_loop_test(tests, traits_hold, OP_FIRST_NAMED, OP_FUNCTION_COUNT);
    tcase_add_loop_test(tests, series_matches_quadrature, OP_FIRST_NAMED, OP_FUNCTION_COUNT);
    tcase_add_loop_test(tests, formula_reads_back, OP_FIRST_NAMED, OP_FUNCTION_COUNT);
    tcase_add_loop_test(tests, tape_closes, OP_FIRST_NAMED, OP_FUNCTION_COUNT);
    tcase_add_test(tests, an_underflowed_derivative_is_not_taken_for_zero);
    tcase_add_test(tests, an_order_is_precise_and_limited);
}
