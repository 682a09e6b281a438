/* What help and the hints offer is true. */
#include "lang/foreign.h"
#include "lang/script.h"
#include "support/command.h"

#include <unistd.h>

#define PROMPT "    va> "

/* The files that examples name are there, and col() has its row. */
static void run_example(void *context, const Entry *entry)
{
    if (entry->kind != ENTRY_FUNCTION)
        return;
    const char *example = strstr(VA("help", entry->name).out, PROMPT);
    ck_assert_msg(example, "help %s has no example", entry->name);
    example += strlen(PROMPT);
    Buffer line = {0};
    buffer_append(&line, example, strcspn(example, "\n"));
    const char *text = buffer_text(&line);
    Run run = strcmp(entry->name, "col") == 0 ? VA("--table", "data.csv", text) : VA(text);
    ck_assert_msg(run.status == 0 && !*run.err, "%s\n%.1000s", text, run.err);
    buffer_free(&line);
    ++*(int *)context;
}

START_TEST(every_function_has_an_example_that_runs)
{
    command_text_file("data.csv", "U (V),t\n1.5,1\n2.5,2\n");
    command_text_file("work.va", "g = 9.81 ± 0.02\n");
    ck_assert_int_eq(chdir(command_directory()), 0);
    int count = 0;
    session_each_entry(script_session(), run_example, &count);
    ck_assert_int_gt(count, 100);
}
END_TEST

/* Where the hint is one word, that is a function. */
START_TEST(what_other_tools_call_it_has_a_name_here)
{
    int count = 0;
    for (const char *ours; (ours = foreign_offer((size_t)count)); count++)
        ck_assert_msg(strchr(ours, ' ') || VA("help", ours).status == 0, "there is no %s", ours);
    ck_assert_int_gt(count, 0);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, every_function_has_an_example_that_runs);
    tcase_add_test(tests, what_other_tools_call_it_has_a_name_here);
}
