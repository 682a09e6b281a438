/* Scripts and pipes: what goes to which stream, and how each kind of trouble ends. */
#include "base/memory.h"
#include "cli/notes.h"
#include "console/console.h"
#include "support/command.h"
#include "support/suite.h"
#include "text/source.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static int count_of(const char *text, const char *part)
{
    int count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

static void assert_clean(Run run, const char *out)
{
    ck_assert_str_eq(run.err, "");
    ck_assert_str_eq(run.out, out);
    ck_assert_int_eq(run.status, 0);
}

START_TEST(inputs_run_in_order_and_share_variables)
{
    const char *script =
        command_text_file("a.va", "#!/usr/bin/env va\ny = (x + # a ) here\n\n 1)\ny");
    assert_clean(VA_PIPED("y*10\n", "-e", "x = 1", script, "-f", "-", "-e", "x = 5", "-f", script),
                 "2\n20\n6\n");
    assert_clean(VA_PIPED("x + 1\n", "-i", "-e", "x = 1"), "2\n");
    assert_clean(VA_PIPED("", NULL), "");
    assert_clean(VA("1\r\n[2,\n3]"), "1\n[2, 3]\n");
}
END_TEST

START_TEST(ranges_cannot_outgrow_their_steps)
{
    assert_clean(VA("y = integral(exp, 0, 1); set kappa 6; x = integral(exp, 0, 1 ± 0.1); "
                    "set kappa 3; set kappa 6"),
                 "");
    assert_contains(VA("x = integral(exp, 0, 1 ± 0.1); set kappa 6").err, "cannot be raised");
}
END_TEST

START_TEST(every_encoding_reads_alike)
{
    static const char *const encodings[] = {"UTF-8",    "UTF-16", "UTF-16LE",
                                            "UTF-16BE", "UTF-32", "CP1252"};
    for (int i = 0; i < COUNT(encodings); i++) {
        char line[160];
        snprintf(line, sizeof line,
                 "printf '# Länge\\r\\nµ = 2.5 ± 0.1\\r\\nµ × 2' | iconv -f UTF-8 -t %s | va",
                 encodings[i]);
        assert_clean(command_shell(line), "5.00 ± 0.20\n");
    }
}
END_TEST

START_TEST(a_script_goes_on_and_keeps_the_highest_status)
{
    Run run = VA_PIPED("1\n(2 +\n θ)\nlog(1 ± 0.3)\n3\n", NULL);
    ck_assert_str_eq(run.out, "1\n3\n");
    ck_assert_int_eq(run.status, 2);
    assert_contains(run.err, "va: <stdin>:3:2: ");
    assert_contains(run.err, "\n   θ)\n   ^\n");
    assert_contains(run.err, "va: <stdin>:4:1: ");
    ck_assert_int_eq(VA("log(1 ± 0.3); 2").status, 1);
    ck_assert_str_eq(VA("x = 1; x = nosuch; x").out, "");
}
END_TEST

START_TEST(messages_keep_their_place_among_results)
{
    const char *both = command_shell("va '1; nosuch; 2' 2>&1").out;
    ck_assert_mem_eq(both, "1\nva: ", 6);
    ck_assert_str_eq(both + strlen(both) - 3, "\n2\n");
}
END_TEST

START_TEST(json_has_a_line_for_each_result_or_failure)
{
    Run run =
        VA_PIPED("x = 3 ± 0.5\n  x^2 # square\nθ + \"\nformula(x + 1)\nseries(x^2)\n", "--json");
    ck_assert_int_eq(count_of(run.out, "\n"), 4);
    ck_assert_int_eq(count_of(run.out, "{\"input\":"), 4);
    assert_contains(run.out, "{\"input\":\"x^2\",");
    assert_relative(command_json_number(run.out, "mean"), 9.25, 1e-6);
    ck_assert(command_json_number(run.out, "nominal") == 9);
    assert_contains(run.out,
                    "\"θ + \\\"\",\"line\":3,\"column\":5,\"error\":\"syntax\",\"message\":\"");
    assert_contains(run.out, "\"formula\":\"");
    assert_contains(run.out, "{\"order\":1,\"coefficient\":6,");
    ck_assert_int_eq(run.status, 2);
}
END_TEST

START_TEST(an_unreadable_script_stops_the_run)
{
    Run run = VA("-f", "absent.va", "-e", "1");
    ck_assert(run.status == 2 && !run.out[0]);
    assert_contains(run.err, "absent.va");
    run = VA("--json", "-f", command_directory());
    ck_assert_int_eq(run.status, 2);
    assert_contains(run.out, "\"error\":\"file\"");
}
END_TEST

START_TEST(a_statement_past_the_limit_stops_the_run)
{
    Buffer script = {0};
    buffer_add(&script, _i ? "1\n(" : "1\n");
    for (int half = 0; half < 2; half++) {
        buffer_repeat(&script, ' ', SOURCE_MAX_LINE / 2 + 1);
        buffer_add(&script, _i ? "\n" : "");
    }
    buffer_add(&script, "\n2\n");
    Run run = VA_PIPED(buffer_text(&script), NULL);
    ck_assert_str_eq(run.out, "1\n");
    assert_contains(run.err, ":2:1: ");
    assert_contains(run.err, "64 MiB");
    ck_assert_int_eq(run.status, 1);
    buffer_free(&script);
}
END_TEST

START_TEST(commands_work_unless_a_variable_hides_them)
{
    assert_clean(VA_PIPED("1\n quit \n2\n", NULL), "1\n");
    assert_clean(VA_PIPED("help = 3\nquit = 4\nhelp\nquit\nhelp + 1\n", NULL), "3\n4\n4\n");
    assert_clean(VA_PIPED("x = 2 ± 0.1\nf(t) = t + 1\nvars\n", NULL),
                 "x = 2.00 ± 0.10\nf(t) = t + 1\n");
    assert_contains(VA("help", "atan2").out, "atan2(y, x)\n");
    assert_clean(VA_PIPED("exit(t) = t + 1\nexit(1)\nquit() # done\n3\n", NULL), "2\n");
    assert_contains(VA("help(hypot)").out, "hypot(");
    assert_contains(VA("help").out, " sqrt ");
    assert_contains(VA("help sqrtt").err, "'sqrt'");
}
END_TEST

START_TEST(a_note_is_not_repeated_without_end)
{
    Run run = command_shell("for i in 1 2 3 4 5 6 7 8 9 10; do echo \"asin(1/$i) deg\"; done | va");
    ck_assert_int_eq(count_of(run.out, "\n"), 10);
    ck_assert_int_eq(count_of(run.err, "note: "), NOTES_MAX_REPEATS + 1);
    assert_contains(run.err, "7 more notes");

    Notes notes = {0};
    char note[NOTES_MAX_KINDS + 2] = "";
    for (int kind = 0; kind <= NOTES_MAX_KINDS; kind++) {
        note[kind] = 'x';
        ck_assert(notes_admit(&notes, note) == (kind < NOTES_MAX_KINDS));
    }
}
END_TEST

/* The second question is sent only when the first answer has come, so a missing flush hangs. */
START_TEST(it_can_be_a_coprocess)
{
    setenv("FOLDER", command_directory(), 1);
    assert_clean(
        command_shell("mkfifo \"$FOLDER/back\"; exec 3>&1;"
                      "{ echo 6*7; read -r a; echo \"$a + 1\"; read -r b; echo \"$b\" >&3; }"
                      " <\"$FOLDER/back\" | va >\"$FOLDER/back\""),
        "43\n");
}
END_TEST

START_TEST(a_failed_write_is_an_error)
{
    Run run = command_shell("va 1 >/dev/full");
    ck_assert_int_eq(run.status, 2);
    assert_contains(run.err, "No space left");
    ck_assert_int_eq(command_shell("va --help >&-").status, 2);
}
END_TEST

START_TEST(a_closed_pipe_ends_it_quietly)
{
    signal(SIGPIPE, _i ? SIG_IGN : SIG_DFL);
    Run run = command_shell("yes 1 2>/dev/null | { va; echo $? >&2; } | head -n 1");
    ck_assert_str_eq(run.out, "1\n");
    ck_assert_str_eq(run.err, _i ? "2\n" : "141\n");
}
END_TEST

START_TEST(a_failed_allocation_keeps_whole_results)
{
    const char *path = command_text_file("both", "");
    pid_t child = fork();
    if (child == 0) {
        dup2(open(path, O_WRONLY), STDOUT_FILENO);
        dup2(STDOUT_FILENO, STDERR_FILENO);
        memory_on_failure(console_out_of_memory);
        buffer_add(console_output(), "12\n34");
        buffer_grow(console_output(), SIZE_MAX);
        _exit(0);
    }
    int status;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    ck_assert(WIFEXITED(status) && WEXITSTATUS(status) == 1);
    ck_assert_str_eq(command_read(path), "12\nva: out of memory\n");
}
END_TEST

START_TEST(ascii_reaches_messages)
{
    Run run = VA("--ascii", "1/(1 +/- 1)");
    assert_contains(run.err, "1/(1 +/- 1) has a pole");
    assert_lacks(run.err, "±");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, ascii_reaches_messages);
    tcase_add_test(tests, inputs_run_in_order_and_share_variables);
    tcase_add_test(tests, ranges_cannot_outgrow_their_steps);
    tcase_add_test(tests, every_encoding_reads_alike);
    tcase_add_test(tests, a_script_goes_on_and_keeps_the_highest_status);
    tcase_add_test(tests, messages_keep_their_place_among_results);
    tcase_add_test(tests, json_has_a_line_for_each_result_or_failure);
    tcase_add_test(tests, an_unreadable_script_stops_the_run);
    tcase_add_loop_test(tests, a_statement_past_the_limit_stops_the_run, 0, 2);
    tcase_add_test(tests, commands_work_unless_a_variable_hides_them);
    tcase_add_test(tests, a_note_is_not_repeated_without_end);
    tcase_add_test(tests, it_can_be_a_coprocess);
    tcase_add_test(tests, a_failed_write_is_an_error);
    tcase_add_loop_test(tests, a_closed_pipe_ends_it_quietly, 0, 2);
    tcase_add_test(tests, a_failed_allocation_keeps_whole_results);
}
