/* The main function of every test program. A program that ran no test fails. */
#include "support/suite.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* Only stops a hang: no test measures time. */
#define HANG_SECONDS 300

int main(int argc, char **argv)
{
    const char *name = argc > 0 ? strstr(argv[0], "tests/") : NULL;
    Suite *suite = suite_create(name ? name : "tests");
    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, HANG_SECONDS);
    test_register(tests);
    suite_add_tcase(suite, tests);

    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
