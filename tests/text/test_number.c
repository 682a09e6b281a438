/* The C library's strtod and printf, which work in long arithmetic, are the reference. */
#include "support/suite.h"
#include "text/number.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

#define TRIALS 60000
#define MILLION 1000000

/* Check records every passing assertion, which is too slow for these loops. */
#define require(holds, ...) ((holds) ? (void)0 : ck_abort_msg(__VA_ARGS__))

static uint64_t random_bits(void)
{
    static unsigned short state[3] = {2, 7, 18};
    return (uint64_t)(uint32_t)jrand48(state) << 32 | (uint32_t)jrand48(state);
}

static int random_below(int limit)
{
    return (int)(random_bits() % (uint64_t)limit);
}

/* Any bit pattern, a short decimal, or a short binary fraction, in turn. */
static double random_double(int trial)
{
    if (trial % 3 == 1)
        return (1 + random_below(MILLION)) / pow(10, random_below(12));
    if (trial % 3 == 2)
        return ldexp(1 + random_below(MILLION), random_below(90) - 30);
    uint64_t bits = random_bits() >> 1;
    double value;
    memcpy(&value, &bits, sizeof value);
    return isfinite(value) ? value : DBL_MAX;
}

static Number read_all(const char *text)
{
    Number number = {0};
    require(number_read(text, strlen(text), &number) == strlen(text), "stopped in %.80s", text);
    return number;
}

static void check_shortest(double value)
{
    char text[NUMBER_MAX_TEXT], other[64];
    text[number_write(value, text)] = '\0';
    require(strtod(text, NULL) == value, "%a was written as %s", value, text);
    require(read_all(text).value == value, "%s was misread", text);
    int count = number_digit_count(number_shortest(value).digits);
    snprintf(other, sizeof other, "%.*e", count > 1 ? count - 2 : 0, value);
    require(count == 1 || strtod(other, NULL) != value, "%s is longer than %s", text, other);
    snprintf(other, sizeof other, "%.*e", count - 1, value);
    require(strtod(other, NULL) != value ||
                read_all(other).fingerprint == read_all(text).fingerprint,
            "%s is farther than %s", text, other);
}

START_TEST(writing_is_shortest_and_nearest)
{
    for (int trial = 0; trial < TRIALS; trial++)
        check_shortest(random_double(trial));
    for (int exponent = -1073; exponent < 1024; exponent++) {
        check_shortest(ldexp(1, exponent));
        check_shortest(nextafter(ldexp(1, exponent), 0));
        check_shortest(nextafter(ldexp(1, exponent), INFINITY));
    }
}
END_TEST

static const struct {
    double value;
    const char *text;
} spellings[] = {
    {0.0, "0"},
    {-0.0, "0"},
    {100, "100"},
    {-0.25, "-0.25"},
    {1e-4, "0.0001"},
    {1.5e-5, "1.5e-5"},
    {1e15, "1000000000000000"},
    {1e16, "1e16"},
    {1e23, "1e23"},
    {5e-324, "5e-324"},
    {-DBL_MAX, "-1.7976931348623157e308"},
    {-INFINITY, "-inf"},
    {NAN, "nan"},
};

START_TEST(writing_has_one_spelling)
{
    char text[NUMBER_MAX_TEXT];
    text[number_write(spellings[_i].value, text)] = '\0';
    ck_assert_str_eq(text, spellings[_i].text);
}
END_TEST

START_TEST(whole_numbers_of_every_length)
{
    for (int trial = 0; trial < TRIALS; trial++) {
        uint64_t whole = random_bits() >> trial % 64;
        char text[NUMBER_MAX_TEXT], wanted[32];
        text[number_write_whole(whole, text)] = '\0';
        snprintf(wanted, sizeof wanted, "%llu", (unsigned long long)whole);
        require(strcmp(text, wanted) == 0, "%s, wanted %s", text, wanted);
    }
}
END_TEST

START_TEST(reading_rounds_correctly)
{
    for (int trial = 0; trial < 3 * TRIALS; trial++) {
        char text[96];
        int exponent = trial % 2 ? random_below(700) - 360 : random_below(30) - 15;
        snprintf(text, sizeof text, "%llu.%.*de%d",
                 (unsigned long long)(random_bits() >> random_below(64)), random_below(5),
                 random_below(3) * 25, exponent);
        require(read_all(text).value == strtod(text, NULL), "misread %s", text);
    }
}
END_TEST

START_TEST(exactness_is_known)
{
    const char *exact[] = {"0",
                           "0.000",
                           "0.5",
                           "1e22",
                           "9007199254740992",
                           "1.25e-1",
                           "18446744073709551616",
                           "0.1000000000000000055511151231257827021181583404541015625",
                           "3.000000000000000000000000"};
    const char *rounded[] = {"0.1",
                             "1e23",
                             "9007199254740993",
                             "1e999",
                             "1e-999",
                             "18446744073709551617",
                             "0.50000000000000000000000005"};
    for (int i = 0; i < COUNT(exact); i++)
        ck_assert_msg(read_all(exact[i]).exact, "%s", exact[i]);
    for (int i = 0; i < COUNT(rounded); i++)
        ck_assert_msg(!read_all(rounded[i]).exact, "%s", rounded[i]);
    ck_assert(isinf(read_all("1e99999999999999999999999").value));
    ck_assert(read_all("1e-999").underflow && !read_all("0e-999").underflow);
}
END_TEST

START_TEST(fingerprints_follow_the_significant_digits)
{
    uint64_t tenth = read_all("0.1").fingerprint;
    ck_assert(read_all(".10").fingerprint == tenth);
    ck_assert(read_all("100e-3").fingerprint == tenth);
    ck_assert(read_all("0.1000000000000000000000000").fingerprint == tenth);
    ck_assert(read_all("0.1000000000000000000000001").fingerprint != tenth);
}
END_TEST

START_TEST(the_millionth_digit_breaks_a_tie)
{
    Buffer text = {0};
    buffer_add(&text, "9007199254740993.");
    buffer_repeat(&text, '0', MILLION);
    ck_assert(read_all(buffer_text(&text)).value == 0x1p53);
    buffer_add_char(&text, '1');
    ck_assert(read_all(buffer_text(&text)).value == 0x1p53 + 2);
    buffer_free(&text);
}
END_TEST

START_TEST(only_a_prefix_is_read)
{
    Number number, deviation;
    ck_assert_uint_eq(number_read("2e+x", 4, &number), 1);
    ck_assert_uint_eq(number_read(".e1", 3, &number), 0);
    ck_assert_uint_eq(number_read("1234", 2, &number), 2);
    ck_assert(number.value == 12);
    ck_assert_uint_eq(number_read_scaled("2,3%", 4, ',', -2, &number), 3);
    ck_assert(number.value == 0.023);
    ck_assert_uint_eq(number_read_concise("6.67430(15)e-11*", 16, '.', &number, &deviation), 15);
    ck_assert(number.value == 6.67430e-11 && deviation.value == 0.00015e-11);
    ck_assert_uint_eq(number_read_concise("12.34(5.67)", 11, '.', &number, &deviation), 11);
    ck_assert(number.value == 12.34 && deviation.value == 5.67);
    ck_assert_uint_eq(number_read_concise("2(3+1)", 6, '.', &number, &deviation), 0);
}
END_TEST

START_TEST(rounding_to_a_place_matches_printf)
{
    for (int trial = 0; trial < TRIALS; trial++) {
        double value = random_double(trial);
        int decimals = random_below(trial % 3 ? 14 : 340);
        char got[NUMBER_MAX_DIGITS + 1], wanted[NUMBER_MAX_DIGITS];
        got[number_round(value, -decimals, got)] = '\0';
        snprintf(wanted, sizeof wanted, "%.*f", decimals, value);
        char *point = strchr(wanted, '.');
        if (point)
            memmove(point, point + 1, strlen(point));
        const char *digits = wanted;
        while (digits[0] == '0' && digits[1])
            digits++;
        require(strcmp(got, digits) == 0, "%a to %d decimals gave %s", value, decimals, got);
    }
    char digits[NUMBER_MAX_DIGITS];
    ck_assert(number_round(250, 2, digits) == 1 && digits[0] == '2');
    ck_assert(number_round(350, 2, digits) == 1 && digits[0] == '4');
    ck_assert(number_round(0, -30, digits) == 1 && digits[0] == '0');
}
END_TEST

START_TEST(the_shortest_decimal_within_a_distance)
{
    Decimal near = number_shortest_within(0.1 + 0.2, 5e-17);
    ck_assert(near.digits == 3 && near.exponent == -1);
    near = number_shortest_within(0.1 + 0.2, 4e-17);
    ck_assert(near.digits == 30000000000000004 && near.exponent == -17);
    near = number_shortest_within(999.9999999999998, 1e-12);
    ck_assert(near.digits == 1 && near.exponent == 3);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, writing_is_shortest_and_nearest);
    tcase_add_loop_test(tests, writing_has_one_spelling, 0, COUNT(spellings));
    tcase_add_test(tests, whole_numbers_of_every_length);
    tcase_add_test(tests, reading_rounds_correctly);
    tcase_add_test(tests, exactness_is_known);
    tcase_add_test(tests, fingerprints_follow_the_significant_digits);
    tcase_add_test(tests, the_millionth_digit_breaks_a_tie);
    tcase_add_test(tests, only_a_prefix_is_read);
    tcase_add_test(tests, rounding_to_a_place_matches_printf);
    tcase_add_test(tests, the_shortest_decimal_within_a_distance);
}
