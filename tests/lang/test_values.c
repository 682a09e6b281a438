/* What expressions mean. */
#include "lang/script.h"

static const struct {
    const char *text;
    double value;
} numbers[] = {
    {"2^3^2 - -2^2", 516},
    {"(0.1 + 0.2 == 0.3) + 2*(1 < 2) + 4*(2 <= 1) + 8*(1 != 1) + 16*(3 >= 3) + 32*(3 > 3)", 19},
    {"log(8, 2) + log(1000, base=10) + log(81, 3) + ln(e)", 11},
    {"deg(π/4) + sin(rad(30))", 45.5},
    {"atan2(x=0, y=1)", M_PI / 2},
    {"min(3, 1, 2) + max([4, 9, 2])", 10},
    {"e = 0.2; gamma = 4; gamma(gamma)*e", 1.2},
    {"f(n) = if(n < 2, 1, n*f(n - 1)); f(10)", 3628800},
    {"if(0.1 + 0.2 - 0.3, 1/0, 7)", 7},
    {"f(x) = a*x; a = 2; b = f(1); a = 3; b + f(1)", 5},
    {"a, b, c = [1, 2, 4]; a, b = [b, a]; 100*a + 10*b + c", 214},
    {"a = [[1, 2], [3, 4]]; a, b = a; dot(a, b)", 11},
    {"v = [1, 2] ± 0.1; a, b = v; a + b - sum(v)", 0},
    {"nominal(skewed(5.2, 0.2, 0.3)) + sum(skewed([1, 2], 0, 0))", 8.2},
    {"f(a, b) = a - b; f(b=1, a=5)", 4},
    {"x = 1; f(x) = x; f(2) + x", 3},
    {"sin(x) = 2*x; sin(4)", 8},
    {"2 + 3; ans*ans; x = 1; ans", 25},
    {"2; 1/0; log(1 ± 1); ans", 2},
    {"x = 5.2 ± 0.4; y = x; x - y", 0},
    {"f(x) = exp(2*x); diff(f, 0, 10)", 1024},
    {"f(x) = x^3; f = 1 ± 1; diff(f, 2, n=2)", 12},
    {"f(x) = x^4; g(x) = diff(f, x); diff(g, 2)", 48},
    {"f(x) = if(x < 0, -x, x^2) + abs(x) + floor(x); diff(f, 1.5) + diff(f, 0, 0)", 4},
    {"s = diff(exp, 0); f(x) = if(s == 1, 3*x, x); diff(f, 1)", 3},
    {"a = 2; f(x) = a*x; diff(f, a)", 2},
    {"diff(sin, 0) + diff(cos, 0, 0)", 2},
    {"x = -2 ± 0.1; y = 3 ± 1; diff(diff(x*y, x), y)", 1},
    {"f(x) = x^2 - 2; findroot(f, 1)", M_SQRT2},
    {"findroot(cos, 1)", M_PI / 2},
    {"nominal(exp(1 ± 0.1))", M_E},
    {"x = 0 ± 1; y = sin(x)/x; nominal(y)", 1},
    {"expect(1/3)*3", 1},
    {"x = 1 ± 1; corr(x, -2*x)", -1},
    {"cov(1 ± 1, 3)", 0},
    {"len(range(0, 1, 0.1)) + len(range(0.1, 0.4, 0.1)) + len(range(3, 1))", 13},
    {"sum([]) + prod([]) + len([k for k in []])", 1},
    {"prod(range(1, 6)) + mean([[1, 2], [3, 6]])", 123},
    {"norm([1, 2, 2]) + norm([3, -4]) + norm(-1)", 9},
    {"norm([1, 2, 2]*1e200)", 3e200},
    {"norm([1, 2, 2]*1e-200)", 3e-200},
    {"dot([1, 2], [3, 4]) + [1, 2] @ [1, 1] + dot(2, 3)", 20},
    {"poly([1, 2, 3], 10) + poly([], 1)", 321},
    {"A = [[1, 2], [3, 4]]; A[1, 0] + A[-1][-1] + trace(A) + det(A)", 10},
};

START_TEST(precise_values)
{
    script_expect_number(numbers[_i].text, numbers[_i].value);
}
END_TEST

/* The deviations are those before the cut at ±5. */
static const struct {
    const char *text;
    double mean, deviation;
} linear[] = {
    {"-23 ± 10%", -23, 2.3},
    {"1234(56)", 1234, 56},
    {"(-1.23 ± 0.04)e-3", -1.23e-3, 4e-5},
    {"1 ± 0.3 ± 0.4", 1, 0.5},
    {"x = 10 ± 0.3; x ± 4%", 10, 0.5},
    {"(1 ± 0.3) - (1 ± 0.4)", 0, 0.5},
    {"x = 1 ± 0.1; y = x; x = x + 1; x + y", 3, 0.2},
    {"f(x) = x ± 1; f(1) - f(1)", 0, M_SQRT2},
    {"sum([1, 2, 3, 4] ± 1)", 10, 2},
    {"sum([1, 2] ± [3, 4])", 3, 5},
    {"sum(1 ± [3, 4])", 2, 5},
    {"x = 3 ± 0.5; diff(x^2, x)", 6, 1},
    {"f(x) = x^3; diff(f, 2 ± 0.5, 2)", 12, 3},
    {"a = 6 ± 1; f(x) = 2*x - a; findroot(f, 0)", 3, 0.5},
    {"linspace(0 ± 6, 2 ± 8, 3)[1]", 1, 5},
    {"solve([[2, 0], [0, 4]], [2, 4] ± 1)[1]", 1, 0.25},
    {"fft([1, 2, 3, 4] ± 1)[0, 0]", 10, 2},
};

START_TEST(linear_values)
{
    script_expect_moments(linear[_i].text, linear[_i].mean, linear[_i].deviation * CUT);
}
END_TEST

START_TEST(figures_of_measured_values)
{
    script_run("x = 1 ± 0.3; y = 2 ± 0.4");
    assert_relative(script_result("dev(x + y)").mean, 0.5 * CUT, 1e-9);
    assert_relative(script_result("expect(x^2)").mean, 1 + 0.09 * CUT * CUT, 1e-9);
    assert_relative(script_result("bias(x^2)").mean, 0.09 * CUT * CUT, 1e-9);
    assert_relative(script_result("corr(x, x + y)").mean, 0.6, 1e-9);
    assert_relative(script_result("cov(1e-100*x, 1e150*(y - x))").mean, -9e48 * CUT * CUT, 1e-9);
    assert_relative(script_result("cov(x, x^2)").mean, 0.18 * CUT * CUT, 1e-9);
    script_expect_number("cov([x, y], x)[1]", 0);
}
END_TEST

static const struct {
    const char *text;
    uint32_t rows, columns; /* no columns for a vector */
    double values[6];
} arrays[] = {
    {"range(2, 9, 3)", 3, 0, {2, 5, 8}},
    {"range(1, 0, -0.25)", 4, 0, {1, 0.75, 0.5, 0.25}},
    {"linspace(1, 2, 3)", 3, 0, {1, 1.5, 2}},
    {"linspace(1, 2, 1)", 1, 0, {1}},
    {"[k^2 for k in range(4)]", 4, 0, {0, 1, 4, 9}},
    {"[[i*j for j in [1, 2, 3]] for i in [1, 2]]", 2, 3, {1, 2, 3, 2, 4, 6}},
    {"[sum(row) for row in A]", 2, 0, {6, 15}},
    {"range(6)[1:3]", 2, 0, {1, 2}},
    {"range(6)[-2:99]", 2, 0, {4, 5}},
    {"range(6)[::-2]", 3, 0, {5, 3, 1}},
    {"range(6)[2:-99:-1]", 3, 0, {2, 1, 0}},
    {"range(6)[1::1e300]", 1, 0, {1}},
    {"range(6)[4:2]", 0, 0, {0}},
    {"A[:, 1]", 2, 0, {2, 5}},
    {"A[1]", 3, 0, {4, 5, 6}},
    {"A[1, 1:]", 2, 0, {5, 6}},
    {"A[::-1, :2]", 2, 2, {4, 5, 1, 2}},
    {"A[1:]", 1, 3, {4, 5, 6}},
    {"-A + [10, 20, 30]", 2, 3, {9, 18, 27, 6, 15, 24}},
    {"[[1], [2]]*[1, 10]", 2, 2, {1, 10, 2, 20}},
    {"sqrt([4, 9])^[2, 1] > 3", 2, 0, {1, 0}},
    {"max([1, 5], 3)", 2, 0, {3, 5}},
    {"sum(A, axis=0)", 3, 0, {5, 7, 9}},
    {"prod(A, axis=1)", 2, 0, {6, 120}},
    {"poly([1, 1], [2, 3])", 2, 0, {3, 4}},
    {"transpose(A)", 3, 2, {1, 4, 2, 5, 3, 6}},
    {"A @ transpose(A)", 2, 2, {14, 32, 32, 77}},
    {"A @ [1, 0, 1]", 2, 0, {4, 10}},
    {"[1, 1] @ A", 3, 0, {5, 7, 9}},
    {"adjugate([[1, 2], [2, 4]])", 2, 2, {4, -2, -2, 1}},
    {"inv([[4, 7], [2, 6]])", 2, 2, {0.6, -0.7, -0.2, 0.4}},
    {"solve([[4, 7], [2, 6]], identity(2))", 2, 2, {0.6, -0.7, -0.2, 0.4}},
    {"fft([1, 2, 3])", 3, 2, {6, 0, -1.5, 0.8660254037844386, -1.5, -0.8660254037844386}},
    {"ifft([[4, 2], [0, 2]])", 2, 2, {2, 2, 2, 0}},
    {"f(x) = x^2; diff(f, [1, 2])", 2, 0, {2, 4}},
    {"f(x) = [x, x^2]; diff(f, 3)", 2, 0, {1, 6}},
    {"nominal([1, 2] ± 1)", 2, 0, {1, 2}},
    {"bounds(2*(1 ± 0.1))", 2, 0, {1, 3}},
};

START_TEST(array_values)
{
    script_run("A = [[1, 2, 3], [4, 5, 6]]");
    Outcome outcome = script_value(arrays[_i].text);
    ck_assert_int_eq(outcome.value.rank, arrays[_i].columns ? 2 : 1);
    ck_assert_uint_eq(outcome.value.rows, arrays[_i].rows);
    ck_assert_uint_eq(outcome.value.columns, arrays[_i].columns ? arrays[_i].columns : 1);
    for (size_t i = 0; i < value_count(&outcome.value); i++)
        ck_assert_double_eq_tol(outcome.results[i].mean, arrays[_i].values[i], 1e-12);
}
END_TEST

static const char *const undone[] = {
    "A @ B - identity(3)",     "inv(A) @ A - identity(3)", "inv(B) - A",
    "ifft(V)[:, 0] - A[0]",    "ifft(fft(A[0]))[:, 1]",    "fft(ifft(A[:, :2])) - A[:, :2]",
    "fft(ifft(fft(A[0]))) - V"};

START_TEST(inverses_undo_exactly)
{
    script_run("A = [[31, -8, -6], [-5, 19, 6], [7, 2, 16]] ± 0.2; B = inv(A); V = fft(A[0])");
    script_run("junk = range(20000); junk = 0; junk = 1"); /* the graph is renumbered */
    Outcome outcome = script_value(undone[_i]);
    for (size_t i = 0; i < value_count(&outcome.value); i++)
        ck_assert(outcome.results[i].mean == 0 && outcome.results[i].deviation == 0);
}
END_TEST

START_TEST(another_matrix_is_not_undone)
{
    script_expect_number("A = [[2, 0], [0, 4]]; ((2*A) @ inv(A))[0, 0] + (A @ (-inv(A)))[1, 1]", 1);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, precise_values, 0, COUNT(numbers));
    tcase_add_loop_test(tests, linear_values, 0, COUNT(linear));
    tcase_add_test(tests, figures_of_measured_values);
    tcase_add_loop_test(tests, array_values, 0, COUNT(arrays));
    tcase_add_loop_test(tests, inverses_undo_exactly, 0, COUNT(undone));
    tcase_add_test(tests, another_matrix_is_not_undone);
}
