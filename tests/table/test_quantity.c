#include "support/suite.h"
#include "table/quantity.h"

static const Dialect point = {.decimal = '.', .sure_decimal = true};
static const Dialect comma = {.decimal = ',', .sure_decimal = true};
static const Dialect unsure = {.decimal = '.'};
static const Dialect told = {
    .decimal = '.', .strict = true, .sure_decimal = true, .sure_groups = true};

static Cell cell_of(const char *text)
{
    return (Cell){text, strlen(text), false};
}

static const struct {
    const char *text;
    const Dialect *dialect;
    double centre, deviation;
} numbers[] = {
    {"2.5", &point, 2.5, 0},
    {" -2.5 ", &point, -2.5, 0},
    {"+.5", &point, 0.5, 0},
    {"5.", &point, 5, 0},
    {"−1.5E+03", &point, -1500, 0},
    {"1.5D-3", &point, 1.5e-3, 0},
    {"1.5×10^3", &point, 1500, 0},
    {"1.5 x 10^-3", &point, 1.5e-3, 0},
    {"1.5·10⁻¹²", &point, 1.5e-12, 0},
    {"１２．５", &point, 12.5, 0},
    {"=\"2.0\"", &point, 2, 0},
    {"1,234.5", &point, 1234.5, 0},
    {"1,234,567", &point, 1234567, 0},
    {"1'234.5", &point, 1234.5, 0},
    {"1,234", &told, 1234, 0},
    {"1,234", &comma, 1.234, 0},
    {"1.234,5", &comma, 1234.5, 0},
    {"1\u00A0234,5", &comma, 1234.5, 0},
    {"0,123", &unsure, 0.123, 0},
    {"1.234e5", &unsure, 123400, 0},
    {"1.234 ± 0.005", &unsure, 1.234, 0.005},
    {"2.0±0.1", &point, 2, 0.1},
    {"2.0+-0.1", &point, 2, 0.1},
    {"-2,0 +/- 0,1", &comma, -2, 0.1},
    {"-20 ± 5%", &point, -20, 1},
    {"-1.234(5)", &unsure, -1.234, 0.005},
    {"6,67430(15)e-11", &comma, 6.67430e-11, 1.5e-15},
    {"(1.23 ± 0.04)e-3", &point, 1.23e-3, 4e-5},
};

START_TEST(spellings_give_the_nearest_double)
{
    Quantity quantity;
    ck_assert_msg(quantity_read(cell_of(numbers[_i].text), numbers[_i].dialect, &quantity) ==
                      QUANTITY_OK,
                  "%s", numbers[_i].text);
    ck_assert_double_eq(quantity_centre(&quantity), numbers[_i].centre);
    ck_assert_double_eq(quantity.deviation, numbers[_i].deviation);
}
END_TEST

static const struct {
    const char *text;
    const Dialect *dialect;
    QuantityStatus status;
} refusals[] = {
    {" ", &point, QUANTITY_EMPTY},         {"1,234", &point, QUANTITY_AMBIGUOUS},
    {"1.234", &comma, QUANTITY_AMBIGUOUS}, {"1.234", &unsure, QUANTITY_AMBIGUOUS},
    {"2,5", &told, QUANTITY_OTHER_MARK},   {"1e999", &point, QUANTITY_RANGE},
    {"1e-999", &point, QUANTITY_RANGE},    {"1 ± 1e999", &point, QUANTITY_RANGE},
    {"nan", &point, QUANTITY_TEXT},        {"inf", &point, QUANTITY_TEXT},
    {"2.5 g", &point, QUANTITY_TEXT},      {"(2.5)", &point, QUANTITY_TEXT},
    {"2.5-", &point, QUANTITY_TEXT},       {"0x10", &point, QUANTITY_TEXT},
    {"1 234", &point, QUANTITY_TEXT},      {"12.03.2024", &point, QUANTITY_TEXT},
    {"1,23,4", &point, QUANTITY_TEXT},     {"2 ± -1", &point, QUANTITY_TEXT},
    {"<0.1", &point, QUANTITY_TEXT},       {"-", &point, QUANTITY_TEXT},
    {".", &point, QUANTITY_TEXT},          {"1e", &point, QUANTITY_TEXT},
    {"10²", &point, QUANTITY_TEXT},        {"--1", &point, QUANTITY_TEXT},
};

START_TEST(what_is_no_sure_number_is_refused)
{
    Quantity quantity;
    ck_assert_msg(quantity_read(cell_of(refusals[_i].text), refusals[_i].dialect, &quantity) ==
                      refusals[_i].status,
                  "%s", refusals[_i].text);
}
END_TEST

START_TEST(a_number_has_a_longest_length)
{
    char zeros[TABLE_MAX_NUMBER + 1];
    memset(zeros, '0', sizeof zeros);
    Quantity quantity;
    ck_assert_int_eq(quantity_read((Cell){zeros, TABLE_MAX_NUMBER, false}, &point, &quantity),
                     QUANTITY_OK);
    ck_assert_int_eq(quantity_read((Cell){zeros, sizeof zeros, false}, &point, &quantity),
                     QUANTITY_TOO_LONG);
}
END_TEST

START_TEST(every_spelling_of_a_literal_has_its_rounding)
{
    Quantity plain, dressed;
    quantity_read(cell_of("1234.1"), &point, &plain);
    quantity_read(cell_of("1.234,10"), &comma, &dressed);
    ck_assert(!plain.size.exact && !dressed.size.exact);
    ck_assert_uint_eq(plain.size.fingerprint, dressed.size.fingerprint);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, spellings_give_the_nearest_double, 0, COUNT(numbers));
    tcase_add_loop_test(tests, what_is_no_sure_number_is_refused, 0, COUNT(refusals));
    tcase_add_test(tests, a_number_has_a_longest_length);
    tcase_add_test(tests, every_spelling_of_a_literal_has_its_rounding);
}
