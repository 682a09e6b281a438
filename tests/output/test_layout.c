/* Arrays, remarks, JSON, reports and diagnostics, from results that are made by hand. */
#include "output/diagnostic.h"
#include "output/json.h"
#include "output/layout.h"
#include "output/report.h"
#include "support/command.h"
#include "support/suite.h"

#define MANY 400

static Buffer out;
static Result results[MANY];

/* 0 ± 0.5, 5 ± 0.5, 10 ± 0.5, ... */
static void fill_results(void)
{
    for (int i = 0; i < MANY; i++)
        results[i] = (Result){.mean = 5 * i,
                              .deviation = 0.5,
                              .nominal = 5 * i,
                              .reliability = 1,
                              .order = 2,
                              .method = METHOD_SERIES};
}

static const char *laid_out(const char *name, Value value, Style style)
{
    buffer_clear(&out);
    layout_value(&out, name, &value, results, &style);
    return buffer_text(&out);
}

START_TEST(arrays_in_each_format)
{
    Value matrix = value_matrix(NULL, 2, 2);
    results[1].deviation = 0;
    ck_assert_str_eq(
        laid_out(NULL, value_vector(NULL, 2), (Style){.format = FORMAT_PM, .digits = 1}),
        "[0.0 ± 0.5, 5]\n");
    ck_assert_str_eq(
        laid_out(NULL, value_vector(NULL, 0), (Style){.format = FORMAT_PM, .digits = 1}), "[]\n");
    ck_assert_str_eq(laid_out("Δ", matrix, (Style){.format = FORMAT_PM, .digits = 1}),
                     "Δ = [[ 0.0 ± 0.5,    5      ],\n"
                     "     [10.0 ± 0.5, 15.0 ± 0.5]]\n");
    ck_assert_str_eq(laid_out(NULL, matrix, (Style){.format = FORMAT_TSV, .digits = 1}),
                     "0\t0.5\t5\t0\n10\t0.5\t15\t0.5\n");
    assert_contains(laid_out(NULL, matrix, (Style){.format = FORMAT_LATEX, .digits = 1}),
                    "0.0 \\pm 0.5 & 5 \\\\\n10.0");
}
END_TEST

START_TEST(only_the_prompt_cuts_arrays_short)
{
    Style prompt = {FORMAT_CONCISE, 1, .interactive = true};
    ck_assert_str_eq(laid_out(NULL, value_vector(NULL, LAYOUT_MAX_ROWS + 1), prompt),
                     "[0.0(5), 5.0(5), 10.0(5), ..., 90.0(5), 95.0(5), 100.0(5)]  # 21 elements\n");
    assert_lacks(laid_out(NULL, value_vector(NULL, LAYOUT_MAX_ROWS), prompt), "...");
    assert_lacks(laid_out(NULL, value_matrix(NULL, LAYOUT_MAX_ROWS, LAYOUT_MAX_COLUMNS), prompt),
                 "...");
    assert_contains(laid_out(NULL, value_matrix(NULL, 25, 16), prompt),
                    "1995.0(5)]]  # 25 by 16\n");
    assert_lacks(
        laid_out(NULL, value_vector(NULL, MANY), (Style){.format = FORMAT_PM, .digits = 1}), "...");
}
END_TEST

START_TEST(remarks_are_comments)
{
    Value scalar = value_scalar(0);
    results[0].nominal = 0.04;
    results[0].reliability = LAYOUT_RELIABLE;
    ck_assert_str_eq(
        laid_out(NULL, scalar, (Style){.format = FORMAT_PM, .digits = 1, .interactive = true}),
        "0.0 ± 0.5\n");
    results[0].reliability = 0.91234;
    ck_assert_str_eq(
        laid_out(NULL, scalar, (Style){.format = FORMAT_PM, .digits = 2, .interactive = true}),
        "0.00 ± 0.50  # nominal 0.04, reliability 0.912\n");
    ck_assert_str_eq(laid_out(NULL, scalar, (Style){.format = FORMAT_LATEX, .digits = 1}),
                     "0.0 \\pm 0.5  % reliability 0.912\n");
    results[0].bias = -0.04;
    ck_assert_str_eq(
        laid_out(NULL, scalar, (Style){.format = FORMAT_PM, .digits = 1, .verbose = true}),
        "0.0 ± 0.5\n  # nominal 0.04, bias -0.04\n"
        "  # reliability 0.91234, method series, order 2, numerical error 0\n");
}
END_TEST

START_TEST(json_describes_the_worst_element)
{
    Value matrix = value_matrix(NULL, 2, 1);
    results[1] = (Result){.mean = 1,
                          .deviation = 2,
                          .nominal = NAN,
                          .bias = NAN,
                          .numerical_error = 1e-3,
                          .reliability = 0.75,
                          .measured_mean = 3,
                          .measured_deviation = 4,
                          .method = METHOD_QUADRATURE,
                          .counted = true};
    json_result_members(&out, &matrix, results);
    ck_assert_str_eq(buffer_text(&out),
                     ",\"mean\":[[0],[1]],\"deviation\":[[0.5],[2]],\"nominal\":[[0],[null]],"
                     "\"bias\":[[0],[null]],\"reliability\":0.75,\"method\":\"quadrature\","
                     "\"order\":null,\"numerical_error\":0.001,"
                     "\"measured_mean\":[[0],[3]],\"measured_deviation\":[[0.5],[4]]");
}
END_TEST

START_TEST(json_strings_are_valid_for_any_bytes)
{
    static const char text[] = "\"\\\n\0\x1B±\xFF\xE2\x80\xA8\xC3";
    json_string(&out, text, sizeof text - 1);
    ck_assert_str_eq(buffer_text(&out),
                     "\"\\\"\\\\\\n\\u0000\\u001b±\xEF\xBF\xBD\\u2028\xEF\xBF\xBD\"");
}
END_TEST

START_TEST(a_series_is_reported_order_by_order)
{
    static const SeriesReport series = {.order = 1,
                                        .inputs = 1,
                                        .coefficient = {2, 1.0 / 3},
                                        .mean = {2, 0},
                                        .verdicts = {[RULE_STABLE] = VERDICT_BROKEN}};
    Report report = {.kind = REPORT_SERIES, .series = &series};
    report_write(&out, &report, &(Style){0});
    assert_contains(buffer_text(&out), "\n    1       0.3333333               0               0\n");
    assert_contains(buffer_text(&out), "\nstable     broken\n");
    report_members(&out, &report);
    assert_contains(buffer_text(&out),
                    "\"terms\":[{\"order\":0,\"coefficient\":2,\"mean\":2,\"variance\":0},{");
    assert_contains(buffer_text(&out), "\"monotonic\":\"holds\",\"stable\":\"broken\",");
}
END_TEST

static const char *diagnosed(const char *text, const char *cause, const char *hint)
{
    size_t start = (size_t)(strstr(text, cause) - text);
    Passage passage = {.file = "a.va", .first_line = 7, .text = text, .length = strlen(text)};
    Problem problem = {FAILURE_NAME, {start, start + strlen(cause)}, "wrong", hint};
    diagnostic_problem(&out, &passage, &problem, &(Style){0});
    return buffer_text(&out);
}

START_TEST(the_caret_is_placed_by_display_width)
{
    ck_assert_str_eq(diagnosed("(1 +\n質\t± \033 sqr(2)\n)", "sqr", "try sqrt"),
                     "va: a.va:8:7: wrong\n"
                     "  質 ± \\x1b sqr(2)\n"
                     "            ^~~\n"
                     "  hint: try sqrt\n");
}
END_TEST

START_TEST(a_long_line_is_shown_around_the_cause)
{
    Buffer line = {0};
    for (int i = 0; i < 2001; i++)
        buffer_add(&line, i == 1000 ? "?" : "−");
    const char *message = diagnosed(buffer_text(&line), "?", NULL);
    assert_contains(message, ":7:1001: wrong\n  ...−−");
    assert_contains(message, "−−...\n");
    assert_lacks(message, "\\x");
    ck_assert_uint_eq(strspn(strstr(message, "...\n") + 4, " "),
                      strlen("  ...") + DIAGNOSTIC_BEFORE / strlen("−"));
    ck_assert_uint_lt(strlen(message), 100 + DIAGNOSTIC_BEFORE + DIAGNOSTIC_AFTER);
    buffer_free(&line);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_checked_fixture(tests, fill_results, NULL);
    tcase_add_test(tests, arrays_in_each_format);
    tcase_add_test(tests, only_the_prompt_cuts_arrays_short);
    tcase_add_test(tests, remarks_are_comments);
    tcase_add_test(tests, json_describes_the_worst_element);
    tcase_add_test(tests, json_strings_are_valid_for_any_bytes);
    tcase_add_test(tests, a_series_is_reported_order_by_order);
    tcase_add_test(tests, the_caret_is_placed_by_display_width);
    tcase_add_test(tests, a_long_line_is_shown_around_the_cause);
}
