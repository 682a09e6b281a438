/* Large input works, and each limit gives a refusal that leaves the session usable. */
#include "lang/quota.h"
#include "lang/script.h"
#include "syntax/tree.h"

static const struct {
    const char *before, *opening;
    size_t count;
    const char *middle, *closing;
    double value;
} large[] = {
    {"", "(", SYNTAX_MAX_NESTING - 10, "1", ")", 1},
    {"", "abs(", 2000, "1", ")", 1},
    {"", "1 + 1*(", 900, "1", ")", 901},
    {"", "1+", 999999, "1", "", 1e6},
    {"", "-1*", 100000, "3", "", 3},
    {"0.", "3", 1000000, "", "", 1.0 / 3},
    {"x = 0.5\n", "x = cos(x)\n", 200000, "x", "", 0.73908513321516064},
    {"sum([", "2, ", 200000, "])", "", 400000},
    {"len([sin(k)*exp(-k/1e6)/(k + 1) + cos(k) for k in range(1e6)])", "", 0, "", "", 1e6},
    {"len(range(4e6) ± 1)", "", 0, "", "", 4e6},
    {"f(n) = if(n == 0, 0, 1 + f(n - 1)); f(1900)", "", 0, "", "", 1900},
};

START_TEST(large_input_is_answered)
{
    script_expect_number(script_repeat(large[_i].before, large[_i].opening, large[_i].count,
                                       large[_i].middle, large[_i].closing),
                         large[_i].value);
}
END_TEST

static const struct {
    const char *before, *opening;
    size_t count;
    const char *middle, *closing, *words;
} excessive[] = {
    {"", "(", SYNTAX_MAX_NESTING, "1", ")", "nested"},
    {"", "(", 1000000, "1", "", "nested"},
    {"", "-", 1000000, "1", "", "nested"},
    {"", "1^", 500000, "1", "", "nested"},
    {"[1]", "[:]", LANG_MAX_DEPTH, "", "", "nested"},
    {"", "+(1)", SYNTAX_MAX_TOKENS / 4, "+1", "", "tokens"},
    {"1", "                ", SYNTAX_MAX_BYTES / 16, "+1", "", "bytes"},
    {"", "a, ", SYNTAX_MAX_PARAMETERS, "b = 1", "", "names"},
    {"f(", "a, ", SYNTAX_MAX_PARAMETERS, "b) = 1", "", "parameters"},
    {"f(x) = f(x); f(1)", .words = "calls itself"},
    {"f(x) = [f(x) for k in [1]]; f(1)", .words = "nested"},
    {"f(x) = [1][f(x):]; f(1)", .words = "nested"},
    {"f(x) = diff(f, x); f(1)", .words = "nested"},
    {"f(x) = findroot(f, 1); f(1)", .words = "nested"},
    {"f(n) = if(n, f(n - 1) + f(n - 1), 1); f(200)", .words = "operations"},
    {"identity(1000) @ identity(1000)", .words = "operations"},
    {"s = sum(range(100000) ± 1); [dev(s + k) for k in range(100000)]", .words = "operations"},
    {"s = sum(range(100000) ± 1); [bounds(s + k) for k in range(100000)]", .words = "operations"},
    {"[dev(sin((k ± 2)*(1 ± 2)*(1 ± 1)*(2 ± 2))) for k in range(99)]", .words = "the moments in"},
    {"range(1e12)", .words = "elements"},
    {"identity(1e6)", .words = "elements"},
    {"[range(3000) for k in range(3000)]", .words = "elements"},
    {"[len(identity(2000)) for k in range(20)]", .words = "in all"},
    {"det(identity(101))", .words = "rows"},
    {"fft(range(2^20 + 1))", .words = "points"},
    {"diff(sin, 1, 101)", .words = "order"},
    {"formula(sum(range(60000) ± 1))", .words = "too large to write"},
    {"g(x, n) = if(n, g(sin(x) + cos(x), n - 1), x); f(x) = x - g(x/9, 40); formula(findroot(f, "
     "1))",
     .words = "too large to write"},
};

START_TEST(excess_is_refused)
{
    script_run("kept = 2 ± 0.1");
    const char *text = excessive[_i].before;
    if (excessive[_i].count)
        text = script_repeat(text, excessive[_i].opening, excessive[_i].count, excessive[_i].middle,
                             excessive[_i].closing);
    script_expect_failure(text, FAILURE_LIMIT, excessive[_i].words);
    script_expect_moments("kept", 2, 0.1 * CUT);
}
END_TEST

START_TEST(a_full_graph_is_refused_and_recovers)
{
    script_run("v = [0 for k in range(2000)]; w = transpose([v]); A = (w + v) ± 1");
    script_expect_failure("A = A ± 1", FAILURE_LIMIT, "formulas in use");
    script_expect_moments("2 ± 1", 2, CUT);
    ck_assert_uint_lt(session_graph(script_session())->count, 10000);
}
END_TEST

START_TEST(a_long_pipe_does_not_grow_the_graph)
{
    script_run("kept = [1, 2] ± [3, 4]");
    script_run(
        script_repeat("", "x = log(2.5 ± 0.1); f(t) = t + x; v = [x, f(x)]\n", 50000, "", ""));
    ck_assert_uint_lt(session_graph(script_session())->capacity, 20000);
    script_expect_moments("sum(kept) + v[0] - x", 3, 5 * CUT);
    script_expect_number("nominal(f(1))", 1 + log(2.5));
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, large_input_is_answered, 0, COUNT(large));
    tcase_add_loop_test(tests, excess_is_refused, 0, COUNT(excessive));
    tcase_add_test(tests, a_full_graph_is_refused_and_recovers);
    tcase_add_test(tests, a_long_pipe_does_not_grow_the_graph);
}
