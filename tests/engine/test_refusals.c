/* The domain check and the five rules. */
#include "engine/reference.h"
#include "plan/plan.h"

static Refusal refusal_of(const char *text)
{
    Source source = {.text = text, .length = strlen(text)};
    Outcome outcome = {0};
    for (Outcome next; session_next(script_session(), &source, &next);)
        outcome = next;
    ck_assert_msg(outcome.kind == OUTCOME_VALUE, "%s has no value", text);
    Result result;
    Refusal refusal;
    ck_assert_msg(!engine_evaluate(session_engine(script_session()), value_nodes(&outcome.value), 1,
                                   &result, &refusal),
                  "%s was answered", text);
    return refusal;
}

/* The distances are by geometry. */
static const struct {
    const char *text;
    Cause cause;
    double distance;
} troubles[] = {
    {"x = 0.1 ± 1; x/sin(x)", CAUSE_UNBOUNDED, M_PI - 0.1},
    {"x = 1.3 ± 1; 1/(x^2 - 2*x + 1)", CAUSE_UNBOUNDED, 0.3},
    {"x = 1.3 ± 1; 1/(1 - cos(x))", CAUSE_UNBOUNDED, 1.3},
    {"x = 0.1 ± 1; exp(1/x)", CAUSE_UNBOUNDED, 0.1},
    {"x = 0.1 ± 1; 1/sqrt(abs(x))", CAUSE_UNBOUNDED, 0.1},
    {"x = 0.3 ± 1; log(abs(x)) + 1e-20/x", CAUSE_UNBOUNDED, 0.3},
    {"x = 0.3 ± 1; x + 1e-20/x", CAUSE_UNBOUNDED, 0.3},
    {"x = 2.2 ± 0.3; 1/floor(x)", CAUSE_UNDEFINED, 4},
    {"1/uniform(-1, 5)", CAUSE_UNBOUNDED, 2 / 1.7320508},
    {"gamma(0.5 ± 0.2)", CAUSE_UNBOUNDED, 2.5},
    {"(5 ± 1)^(-0.5)", CAUSE_UNBOUNDED, 5},
    {"x = 1 ± 0.25; log(x) - log(x)", CAUSE_UNDEFINED, 4},
    {"x = 1 ± 0.25; 0*sqrt(x) + 1", CAUSE_UNDEFINED, 4},
    {"x = 0 ± 1; log(1 - 2*exp(-1e8*(x - 2.1)^2))", CAUSE_UNDEFINED, 2.1},
    {"x = 0 ± 1; y = 1 ± 1; x*(x + y)/y", CAUSE_UNBOUNDED, 1},
    {"x = 3 ± 1; y = 3 ± 1; sqrt(x + y)", CAUSE_UNDEFINED, 3 * M_SQRT2},
    {"x = 3 ± 1; y = 2 ± 1; 1/hypot(x, y)", CAUSE_UNBOUNDED, 3.605551},
    {"x = 3 ± 1; y = 2 ± 1; 1/(x^2 + y^2)", CAUSE_UNBOUNDED, 3.605551},
    {"x = 0 ± 1; y = 0 ± 1; sqrt(8 - x*y)", CAUSE_UNDEFINED, 4},
    /* The Hilbert matrix of order 6 has the least eigenvalue 1.0828e-7. */
    {"inv([[1/(i + j + 1) for j in range(6)] for i in range(6)] ± 1e-7)[0, 0]", CAUSE_UNBOUNDED,
     1.0828},
    {"x = 1 ± 1; y = 2 ± 1; (1e6 + 1/abs(x + y - 1))*x", CAUSE_UNBOUNDED, M_SQRT2},
    {"v = (0*range(400) + 1) ± 5; 1/mean(v)", CAUSE_UNBOUNDED, 4},
    {"v = (0*range(100)) ± 1; sqrt(90 - sum(v^2))", CAUSE_TAIL, 9.486833},
    /* t^3 - t has its turning point at the height -2/sqrt(27) */
    {"a = 0 ± 0.5; f(t) = t^3 - t - a; findroot(f, 1.2)", CAUSE_FOLD, 0.7698},
};

START_TEST(trouble_is_found_at_its_distance)
{
    Refusal refusal = refusal_of(troubles[_i].text);
    ck_assert_int_eq(refusal.failure, FAILURE_DOMAIN);
    ck_assert_int_eq(refusal.cause, troubles[_i].cause);
    ck_assert_double_eq_tol(refusal.distance, troubles[_i].distance, 0.01);
}
END_TEST

/* The pole is 7 joint deviations out, in a corner of the ranges. E[1/(1 + e)] is 1 + s^2 + 3s^4 ...
 */
START_TEST(trouble_far_out_jointly_is_passed_over)
{
    reference_use_method(_i ? METHOD_QUADRATURE : METHOD_SERIES);
    double s = CUT / 7;
    Result result = script_result(
        "x = 1 ± (2/7); y = 1 ± (2/7); z = 1 ± (2/7); w = 1 ± (2/7); 4/(x + y + z + w)");
    double mean = 1, term = 1;
    for (int n = 1; n < 24; n += 2)
        mean += term *= n * s * s;
    ck_assert_double_eq_tol(result.mean, mean, 1e-5);
}
END_TEST

static const struct {
    const char *text;
    Failure rule;
} broken[] = {
    {"sin(0 ± 1.01)", FAILURE_POSITIVE},  {"exp(700 ± 10)", FAILURE_FINITE},
    {"abs(0.3 ± 1)", FAILURE_MONOTONIC},  {"exp(-300 ± 110)", FAILURE_MONOTONIC},
    {"(1 ± 0.2)^(-0.3)", FAILURE_STABLE}, {"x = 0 ± 1e-9; sin(x) - x", FAILURE_RELIABLE},
};

START_TEST(the_series_alone_names_the_broken_rule)
{
    reference_use_method(METHOD_SERIES);
    ck_assert_str_eq(failure_name(refusal_of(broken[_i].text).failure),
                     failure_name(broken[_i].rule));
}
END_TEST

START_TEST(what_the_work_limit_cannot_settle_is_refused)
{
    Refusal refusal = refusal_of("v = (0*range(200)) ± 1; exp(3*sum(abs(v[1:] - v[:-1]))/10)");
    ck_assert_int_eq(refusal.failure, FAILURE_LIMIT);
    ck_assert_double_gt(refusal.error, ENGINE_WORST_ERROR);
}
END_TEST

START_TEST(a_long_array_of_hard_elements_is_refused_early)
{
    script_expect_failure("x = 1 ± 0.01; sin(x*range(1e6))", FAILURE_LIMIT, "work");
    ck_assert_double_lt(engine_spent(session_engine(script_session())), 3 * ENGINE_WORK_LIMIT);
}
END_TEST

START_TEST(the_step_with_the_pole_is_named)
{
    script_expect_failure("x = 1 ± 0.2; 1/sqrt(x)", FAILURE_DOMAIN, "1/sqrt(x) has a pole");
}
END_TEST

START_TEST(rounding_below_a_domain_is_no_trouble)
{
    Result result = script_result("x = 1 ± 0.3; sqrt(sin(x)^2 + cos(x)^2 - 1)");
    ck_assert(result.mean == 0 && result.deviation < 1e-300);
}
END_TEST

START_TEST(a_result_has_a_greatest_number_of_parts)
{
    _Static_assert(2 * 2100000 - 1 > PLAN_MAX_NODES, "the sum is past the limit");
    ck_assert_int_eq(refusal_of("sum(range(2100000) ± 1)").failure, FAILURE_LIMIT);
}
END_TEST

static bool stop_at_once(void *calls, double fraction)
{
    ++*(int *)calls;
    return fraction < 0;
}

START_TEST(a_watcher_stops_long_work)
{
    int calls = 0;
    Settings settings = engine_defaults();
    script_restart(settings);
    script_run("v = (0*range(50)) ± 1; y = max(v)");
    settings.watcher = (Watcher){stop_at_once, &calls};
    Session *watched = session_clone(script_session(), settings);
    ck_assert_int_eq(script_run_in(watched, "y").problem.failure, FAILURE_INTERRUPTED);
    ck_assert(calls > 0 && engine_spent(session_engine(watched)) < ENGINE_WORK_LIMIT / 10);
    session_free(watched);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, trouble_is_found_at_its_distance, 0, COUNT(troubles));
    tcase_add_loop_test(tests, trouble_far_out_jointly_is_passed_over, 0, 2);
    tcase_add_loop_test(tests, the_series_alone_names_the_broken_rule, 0, COUNT(broken));
    tcase_add_test(tests, what_the_work_limit_cannot_settle_is_refused);
    tcase_add_test(tests, a_long_array_of_hard_elements_is_refused_early);
    tcase_add_test(tests, the_step_with_the_pole_is_named);
    tcase_add_test(tests, rounding_below_a_domain_is_no_trouble);
    tcase_add_test(tests, a_result_has_a_greatest_number_of_parts);
    tcase_add_test(tests, a_watcher_stops_long_work);
}
