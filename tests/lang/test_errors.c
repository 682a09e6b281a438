/* Each line of bad_lines.txt fails in its class, at its place, and with its explanation. */
#include "lang/script.h"
#include "support/command.h"

#include <stdio.h>

enum { LONGEST_LINE = 300, FIELDS = 4 };

/* Reads the case of that index, if there is one. */
static bool read_case(int index, char line[LONGEST_LINE], char *fields[FIELDS])
{
    FILE *file = fopen("tests/lang/bad_lines.txt", "r");
    while (file && index >= 0 && fgets(line, LONGEST_LINE, file))
        index -= line[0] != '#';
    if (file)
        (void)fclose(file);
    if (index >= 0)
        return false;
    line[strcspn(line, "\n")] = '\0';
    fields[0] = line;
    for (int i = 1; i < FIELDS; i++) {
        char *bar = strstr(fields[i - 1], " | ");
        if (!bar)
            return false;
        *bar = '\0';
        fields[i] = bar + 3;
    }
    return true;
}

START_TEST(bad_line_is_explained)
{
    char line[LONGEST_LINE], *fields[FIELDS];
    if (!read_case(_i, line, fields))
        ck_abort_msg("case %d of bad_lines.txt cannot be read", _i);
    Failure failure = FAILURE_DOMAIN;
    while (failure < FAILURE_FILE && strcmp(failure_name(failure), fields[1]) != 0)
        failure++;
    Span span = script_expect_failure(line, failure, fields[3]).span;
    line[span.end] = '\0';
    ck_assert_str_eq(line + span.start, fields[2]);
    script_expect_number("1 + 1", 2);
}
END_TEST

START_TEST(bytes_that_are_not_text_are_named)
{
    Source source = {.text = "1 + \0 2", .length = 7};
    Outcome outcome;
    ck_assert(session_next(script_session(), &source, &outcome));
    assert_contains(outcome.problem.message, "0x00");
    script_expect_failure("1 + \xff", FAILURE_SYNTAX, "0xFF");
}
END_TEST

START_TEST(the_series_alone_names_its_rule)
{
    Settings settings = engine_defaults();
    settings.method = METHOD_SERIES;
    script_restart(settings);
    script_expect_failure("sin(0 ± 1.01)", FAILURE_POSITIVE, "the rule 'positive'");
}
END_TEST

void test_register(TCase *tests)
{
    char line[LONGEST_LINE], *fields[FIELDS];
    int count = 0;
    while (read_case(count, line, fields))
        count++;
    tcase_add_loop_test(tests, bad_line_is_explained, 0, count ? count : 1);
    tcase_add_test(tests, bytes_that_are_not_text_are_named);
    tcase_add_test(tests, the_series_alone_names_its_rule);
}
