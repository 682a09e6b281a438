/* The table of units, and their reading and writing. */
#include "base/random.h"
#include "stats/codata.h"
#include "support/suite.h"
#include "unit/read.h"
#include "unit/write.h"

#include <stdio.h>

static void expect_one_reading(void *context, const char *spelling, bool is_prefixed)
{
    (void)is_prefixed;
    Factor factor;
    size_t count = catalogue_find(spelling, strlen(spelling), false, &factor);
    ck_assert_msg(count == 1, "%s has %zu readings", spelling, count);
    ++*(size_t *)context;
    if (strcmp(spelling, "c") == 0)
        return;
    UnitReading reading = unit_read(spelling, spelling + strlen(spelling), UNIT_AFTER_VALUE);
    ck_assert_msg(!reading.slip && !*reading.text.end, "%s is not read whole", spelling);
}

START_TEST(no_spelling_has_two_readings)
{
    size_t count = 0;
    catalogue_each_spelling(expect_one_reading, &count);
    ck_assert_uint_gt(count, 1000); /* 29 units of the SI by 24 prefixes, as symbol and name */
}
END_TEST

static void expect_plural(void *context, const char *spelling, bool is_prefixed)
{
    (void)context, (void)is_prefixed;
    char plural[CATALOGUE_MAX_SPELLING + 1];
    Factor factor;
    (void)snprintf(plural, sizeof plural, "%ss", spelling);
    ck_assert_msg(catalogue_find(plural, strlen(plural), false, &factor) <= 1, "%s", plural);
}

START_TEST(no_plural_has_two_readings)
{
    catalogue_each_spelling(expect_plural, NULL);
}
END_TEST

START_TEST(sizes_are_whole_doubles)
{
    for (const Atom *atom = catalogue; atom < catalogue + catalogue_count; atom++) {
        ck_assert(atom->numerator < 0x1p53 && atom->numerator == floor(atom->numerator));
        ck_assert(atom->denominator < 0x1p53 && atom->denominator == floor(atom->denominator));
        ck_assert(atom->role != ATOM_MEASURED || codata_find(atom->source));
    }
}
END_TEST

START_TEST(every_constant_has_a_unit_that_is_known)
{
    for (size_t i = 0; i < CODATA_CONSTANTS; i++) {
        const char *text = codata_constants[i].unit;
        UnitReading reading = unit_read(text, text + strlen(text), UNIT_AFTER_ARROW);
        ck_assert_msg(!reading.slip && !*reading.text.end, "%s", text);
    }
}
END_TEST

START_TEST(what_is_written_reads_back)
{
    static const int powers[] = {600, 600, 600, -600, -600, 1200, -1200, 1800, 300, -200};
    uint64_t seed = 15;
    Arena arena = {0};
    for (int trial = 0; trial < 5000; trial++) {
        Factor factors[4];
        size_t count = 1 + (size_t)(4 * random_uniform(&seed));
        for (size_t i = 0; i < count; i++) {
            const Atom *atom =
                &catalogue[(size_t)(random_uniform(&seed) * (double)catalogue_count)];
            atom = strcmp(atom->symbols, "c") == 0 ? catalogue : atom;
            factors[i] = (Factor){(int16_t)(atom - catalogue),
                                  (int16_t)(*atom->prefixes == '*' ? trial % 5 * 3 - 6 : 0),
                                  powers[(int)(10 * random_uniform(&seed))]};
        }
        UnitId unit = unit_make(factors, count);
        const char *text = unit_text(&arena, unit, trial % 2 ? NOTATION_ASCII : NOTATION_UNICODE);
        UnitReading reading = unit_read(text, text + strlen(text), UNIT_AFTER_VALUE);
        ck_assert_msg(!reading.slip && !*reading.text.end, "%s", text);
        ck_assert_msg(unit_is_same_size(unit, unit_of_reading(&reading)), "%s", text);
    }
    arena_free(&arena);
}
END_TEST

START_TEST(headers_have_spellings_of_their_own)
{
    static const char *const pairs[][2] = {
        {"Volt", "V"},       {"sec", "s"},     {"cm-1", "cm^-1"}, {"km.s-1", "km/s"},
        {"msec", "ms"},      {"m / s", "m/s"}, {"deg C", "°C"},   {"counts/s", "1/s"},
        {"g/cm3", "g/cm^3"}, {"%", "percent"}};
    for (int i = 0; i < COUNT(pairs); i++) {
        const char *text = pairs[i][0];
        UnitReading reading = unit_read(text, text + strlen(text), UNIT_IN_HEADER);
        ck_assert_msg(!reading.slip && unit_of_reading(&reading) == unit_named(pairs[i][1]), "%s",
                      text);
    }
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, no_spelling_has_two_readings);
    tcase_add_test(tests, no_plural_has_two_readings);
    tcase_add_test(tests, sizes_are_whole_doubles);
    tcase_add_test(tests, every_constant_has_a_unit_that_is_known);
    tcase_add_test(tests, what_is_written_reads_back);
    tcase_add_test(tests, headers_have_spellings_of_their_own);
}
