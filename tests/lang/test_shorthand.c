/* What people type in place of the plain forms. */
#include "lang/script.h"
#include "support/command.h"

static const struct {
    const char *line;
    double value;
} numbers[] = {
    {"5!", 120},
    {"5!=3", 1},
    {"2^3!", 64},
    {"-3!", -6},
    {"factorial(10)", 3628800},
    {"-3²", -9},
    {"2^3²", 512},
    {"10⁻³", 1e-3},
    {"3×10⁸ m/s -> km/s", 3e5},
    {"√4/2", 1},
    {"sqrt(x) = 0; √(9 + 16)", 5},
    {"2pi^2", 2 * M_PI *M_PI},
    {"(1/2)π", M_PI / 2},
    {"arctan2(1, 1)", M_PI / 4},
    {"round(2.675, 2)", 2.68},
    {"round(1250, -2)", 1300},
    {"mean(1, 2, 6)", 3},
    {"sum(1,2,3,4)", 10},
};

START_TEST(has_the_plain_value)
{
    script_expect_number(numbers[_i].line, numbers[_i].value);
}
END_TEST

START_TEST(two_errors_are_two_inputs)
{
    script_expect_moments("12.3(4)(3)", 12.3, 0.5 * CUT);
    script_expect_moments("1.0(3)(4)e3", 1000, 500 * CUT);
    script_expect_moments("2 \\pm 0.1", 2, 0.1 * CUT);
    const char *budget = VA("x = 12.3 ± 0.4 (stat) ± 0.3 (sys) GeV; budget(x)").out;
    assert_contains(budget, "x (stat)              0.4 GeV            1   64.0%");
    assert_contains(budget, "x (sys)");
}
END_TEST

START_TEST(a_pasted_remark_ends_before_an_operator)
{
    ck_assert_str_eq(command_shell("y=$(va 'sample_mean([1, 2, 3])'); va \"($y) + 100\"").out,
                     "102.00 ± 0.58\n");
    ck_assert_str_eq(VA("1 # reliability 0.76 + 100").out, "101\n");
    ck_assert_str_eq(VA("1 # reliability 0.76 is low + 100").out, "1\n");
    ck_assert_str_eq(VA_PIPED("1 # reliability 0.76 + 100\n", "--ascii").out, "1\n");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, has_the_plain_value, 0, COUNT(numbers));
    tcase_add_test(tests, two_errors_are_two_inputs);
    tcase_add_test(tests, a_pasted_remark_ends_before_an_operator);
}
