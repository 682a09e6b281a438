#include "output/measure.h"
#include "support/suite.h"

#include <float.h>

static void assert_written(Result result, Style style, const char *wanted)
{
    Buffer out = {0};
    measure_write(&out, &result, &style);
    ck_assert_str_eq(buffer_text(&out), wanted);
    buffer_free(&out);
}

static const struct {
    double mean, deviation;
    int digits;
    const char *pm, *concise;
} measured[] = {
    {1, 0.0996, 2, "1.00 ± 0.10", "1.00(10)"},
    {-0.001, 1, 2, "0.0 ± 1.0", "0.0(1.0)"},
    {9.9996, 0.012, 2, "10.000 ± 0.012", "10.000(12)"},
    {12.34, 5.67, 3, "12.34 ± 5.67", "12.34(5.67)"},
    {12346, 678, 2, "12350 ± 680", "12350(680)"},
    {3, 678, 2, "0 ± 680", "0(680)"},
    {0.125, 0.25, 2, "0.12 ± 0.25", "0.12(25)"},
    {2.675, 0.25, 2, "2.67 ± 0.25", "2.67(25)"}, /* the double lies below 2.675 */
    {0.0001, 0.00002, 2, "0.000100 ± 0.000020", "0.000100(20)"},
    {-0.00009, 0.00002, 2, "(-9.0 ± 2.0)e-5", "-9.0(2.0)e-5"},
    {6.6743e-11, 1.5e-15, 2, "(6.67430 ± 0.00015)e-11", "6.67430(15)e-11"},
    {5, 9940, 2, "0 ± 9900", "0(9900)"},
    {123456, 9990, 2, "(1.23 ± 0.10)e5", "1.23(10)e5"},
    {1e15, 20, 1, "(1.00000000000000 ± 0.00000000000002)e15", "1.00000000000000(2)e15"},
    {1, 2e-20, 1, "1.00000000000000000000 ± 0.00000000000000000002", "1.00000000000000000000(2)"},
    {0, DBL_MAX, 2, "(0.0 ± 1.8)e308", "0.0(1.8)e308"},
    {0, 1e-310, 2, "(0.0 ± 1.0)e-310", "0.0(1.0)e-310"},
    {0.827, 0.354, STYLE_PDG, "0.83 ± 0.35", "0.83(35)"},
    {0.827, 0.355, STYLE_PDG, "0.8 ± 0.4", "0.8(4)"},
    {0.827, 0.949, STYLE_PDG, "0.8 ± 0.9", "0.8(9)"},
    {0.827, 0.950, STYLE_PDG, "0.8 ± 1.0", "0.8(1.0)"},
    {0.827, 0.09999, STYLE_PDG, "0.83 ± 0.10", "0.83(10)"},
};

START_TEST(the_deviation_fixes_the_place)
{
    Result result = {.mean = measured[_i].mean, .deviation = measured[_i].deviation};
    assert_written(result, (Style){.format = FORMAT_PM, .digits = measured[_i].digits},
                   measured[_i].pm);
    assert_written(result, (Style){.format = FORMAT_CONCISE, .digits = measured[_i].digits},
                   measured[_i].concise);
}
END_TEST

static const struct {
    double mean, deviation;
    const char *text;
} precise[] = {
    {-0.0, 0, "0"},
    {0x1p53, 0, "9007199254740992"},
    {0x1p60, 0, "1.152921504606847e18"},
    {1e15, 0.1, "1e15"},
    {0x1p-20, 0, "9.5367431640625e-7"},
    {0.1 + 0.2, 2e-17, "0.3"},
    {-(100.1 - 100), 8e-15, "-0.1"},
    {1200.0000000000002, 1e-13, "1200"},
    {1, 2e-12, "1.0000000000000 ± 0.0000000000020"},
    {1.2e-16, 2.6e-16, "(1.2 ± 2.6)e-16"},
};

START_TEST(slight_rounding_is_not_shown)
{
    Result result = {
        .mean = precise[_i].mean, .deviation = precise[_i].deviation, .only_rounding = true};
    assert_written(result, (Style){.format = FORMAT_PM, .digits = 2}, precise[_i].text);
}
END_TEST

START_TEST(unsupported_digits_are_left_out)
{
    Result result = {.mean = 1.23456789, .deviation = 0.23456789, .numerical_error = 1e-4};
    assert_written(result, (Style){.format = FORMAT_PM, .digits = 8}, "1.2346 ± 0.2346");
    result.numerical_error = 1e-2;
    assert_written(result, (Style){.format = FORMAT_PM, .digits = 8}, "1.23 ± 0.23");
    result.deviation = 0.83;
    assert_written(result, (Style){.format = FORMAT_PM, .digits = 2}, "1.2 ± 0.8");
}
END_TEST

START_TEST(the_other_formats)
{
    Result result = {.mean = 2.5e-7, .deviation = 1.25e-8};
    assert_written(result, (Style){.format = FORMAT_LATEX, .digits = 3},
                   "(2.500 \\pm 0.125) \\times 10^{-7}");
    assert_written(result, (Style){.format = FORMAT_TSV, .digits = 2}, "2.5e-7\t1.25e-8");
    assert_written(result, (Style){.format = FORMAT_PM, .digits = 1, .ascii = true},
                   "(2.5 +/- 0.1)e-7");
    result.deviation = 0;
    assert_written(result, (Style){.format = FORMAT_LATEX, .digits = 2}, "2.5 \\times 10^{-7}");
}
END_TEST

START_TEST(the_widest_pair_of_doubles_fits)
{
    Buffer out = {0};
    measure_write(&out, &(Result){.mean = -DBL_MAX, .deviation = DBL_TRUE_MIN},
                  &(Style){.format = FORMAT_CONCISE, .digits = 2});
    ck_assert_mem_eq(out.data, "-1.797693134862315708", 21);
    ck_assert_str_eq(buffer_text(&out) + strlen("-1.") + 308 + 325, "(49)e308");
    buffer_free(&out);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, the_deviation_fixes_the_place, 0, COUNT(measured));
    tcase_add_loop_test(tests, slight_rounding_is_not_shown, 0, COUNT(precise));
    tcase_add_test(tests, unsupported_digits_are_left_out);
    tcase_add_test(tests, the_other_formats);
    tcase_add_test(tests, the_widest_pair_of_doubles_fits);
}
