/* What every test program shares. Each tests/FOLDER/test_NAME.c defines test_register. */
#ifndef VA_TESTS_SUITE_H
#define VA_TESTS_SUITE_H

#include <check.h>
#include <math.h>

/* Adds the file's tests with tcase_add_test and tcase_add_loop_test. */
void test_register(TCase *tests);

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* |got - want| <= tolerance * |want| */
#define assert_relative(got, want, tolerance)                                                      \
    ck_assert_msg(fabs((got) - (want)) <= fabs(want) * (tolerance), "%s is %.17g, wanted %.17g",   \
                  #got, (double)(got), (double)(want))

#endif
