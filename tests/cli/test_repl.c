/* The REPL, through a real pseudo-terminal. */
#include "cli/history.h"
#include "support/command.h"
#include "support/suite.h"
#include "support/terminal.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#define NONE ((const char *const[]){NULL})
#define WITH(...) ((const char *const[]){__VA_ARGS__, NULL})
#define CTRL_C "\003"
#define CTRL_D "\004"
#define CTRL_Z "\032"
#define UP "\020"

static Terminal terminal, other;

static void start(Terminal *which, const char *const *environment)
{
    terminal_start(which, NONE, environment);
    terminal_expect(which, "va> ");
}

static void ask(Terminal *which, const char *keys, const char *answer)
{
    terminal_type(which, keys);
    terminal_expect(which, answer);
    terminal_expect(which, "va> ");
}

static void leave(Terminal *which)
{
    terminal_type(which, CTRL_D);
    ck_assert_int_eq(terminal_wait(which), 0);
}

static const char *history_path(void)
{
    static char path[4096];
    snprintf(path, sizeof path, "%s/.local/state/va/history", command_directory());
    return path;
}

START_TEST(a_first_session)
{
    start(&terminal, NONE);
    ask(&terminal, "x = 2.0 ± 0.1\r", "x = 2.00 ± 0.10\n");
    ask(&terminal, "log(x)\r", "0.692 ± 0.050  # nominal 0.693\n");
    ask(&terminal, "ans - log(x) + 70\r", "70\n");
    ask(&terminal, "sqr(x)\r", "sqrt");
    ask(&terminal, "y = 1/(x - 1.9)\r", "note: y is set");
    ask(&terminal, "vars\r", "x = 2.00 ± 0.10\nans = 70\ny  # no result");
    ask(&terminal, "help hypot\r", "hypot(");
    ask(&terminal, "range(100)\r", "[0, 1, 2, ..., 97, 98, 99]");
    terminal_type(&terminal, "quit\r");
    ck_assert_int_eq(terminal_wait(&terminal), 0);
    assert_lacks(terminal.text, "\033[0m");
}
END_TEST

START_TEST(brackets_continue_and_pastes_run_line_by_line)
{
    start(&terminal, NONE);
    terminal_type(&terminal, "(20 +\r");
    terminal_expect(&terminal, "... ");
    ask(&terminal, "3)\r", "23\n");
    ask(&terminal, "\033[200~a = 6\rb = (a *\r7)\rb + 1\033[201~\r", "a = 6\nb = 42\n43\n");
    leave(&terminal);
}
END_TEST

START_TEST(tab_completes_functions_and_variables)
{
    start(&terminal, NONE);
    ask(&terminal, "length = 3\r", "length = 3\n");
    ask(&terminal, "10*hyp\tleng\t, 4)\r", "50\n");
    ask(&terminal, "20±leng\t\r", "20.0 ± 3.0\n");
    ask(&terminal, "760 Torr -> atmo\t\r", "1 atm\n");
    leave(&terminal);
}
END_TEST

START_TEST(ctrl_c_drops_the_statement_and_nothing_else)
{
    start(&terminal, NONE);
    ask(&terminal, "x = 41\r", "x = 41\n");
    terminal_type(&terminal, "x = (1 +\r");
    terminal_expect(&terminal, "... ");
    terminal_type(&terminal, "777");
    terminal_expect(&terminal, "777");
    ask(&terminal, CTRL_C, "\n");
    terminal_type(&terminal, "\022x =");
    terminal_expect(&terminal, "search");
    ask(&terminal, CTRL_C, "\n");
    ask(&terminal, "x + 1\r", "42\n");
    leave(&terminal);
}
END_TEST

START_TEST(ctrl_c_stops_a_calculation)
{
    start(&terminal, NONE);
    ask(&terminal, "x = 41; f(n) = if(n < 1, 1, f(n - 1) + f(n - 1))\r", "x = 41\n");
    terminal_type(&terminal, "x + 9; f(99); f(99); f(99); x = 0\r");
    terminal_expect(&terminal, "50\n");
    ask(&terminal, CTRL_C, "");
    ask(&terminal, "x + 1\r", "42\n");
    leave(&terminal);
}
END_TEST

static void enter_test_directory(void)
{
    char *command = realpath(command_path(), NULL);
    ck_assert(command && setenv("VA", command, 1) == 0 && chdir(command_directory()) == 0);
    free(command);
}

/* First with no writer, and then with one that falls silent. */
START_TEST(ctrl_c_stops_reading_a_fifo)
{
    enter_test_directory();
    ck_assert_int_eq(mkfifo("fifo", S_IRWXU), 0);
    start(&terminal, NONE);
    terminal_type(&terminal, "x = 41; x = read(\"fifo\", 0)\r");
    terminal_expect(&terminal, "x = 41\n");
    if (_i)
        ck_assert_int_eq(write(open("fifo", O_WRONLY), "a\n1\n", 4), 4);
    ask(&terminal, CTRL_C, "");
    ask(&terminal, "x + 1\r", "42\n");
    assert_lacks(terminal.text, "cannot be read");
    leave(&terminal);
}
END_TEST

START_TEST(a_fifo_is_read_once_its_writer_comes)
{
    enter_test_directory();
    ck_assert_int_eq(mkfifo("fifo", S_IRWXU), 0);
    start(&terminal, NONE);
    terminal_type(&terminal, "read(\"fifo\", 0)\r");
    ck_assert_int_eq(command_shell("(echo a; seq 3) >fifo").status, 0);
    ask(&terminal, "", "[1, 2, 3]\n");
    leave(&terminal);
}
END_TEST

START_TEST(the_prompt_comes_back_after_a_stop)
{
    start(&terminal, NONE);
    terminal_type(&terminal, "40 + ");
    terminal_expect(&terminal, "40 + ");
    kill(terminal.child, SIGSTOP);
    ck_assert_int_eq(waitpid(terminal.child, NULL, WUNTRACED), terminal.child);
    struct termios modes; /* as a shell leaves them */
    ck_assert_int_eq(tcgetattr(terminal.master, &modes), 0);
    modes.c_lflag |= ICANON | ECHO;
    ck_assert_int_eq(tcsetattr(terminal.master, TCSANOW, &modes), 0);
    kill(terminal.child, SIGCONT);
    terminal_expect(&terminal, "va> 40 + ");
    ck_assert(tcgetattr(terminal.master, &modes) == 0 && !(modes.c_lflag & ICANON));
    ask(&terminal, "2\r", "42\n");
    leave(&terminal);
}
END_TEST

/* A shell with job control runs va, and echo is off while va is in the background. */
START_TEST(typing_is_echoed_after_bg_and_fg)
{
    char setting[4200];
    snprintf(setting, sizeof setting, "CALCULATOR=%s", command_path());
    setenv("VA", "/bin/sh", 1);
    terminal_start(&terminal,
                   WITH("-mc",
                        "\"$CALCULATOR\"; stty -echo; bg; "
                        "until jobs >~/jobs; grep -q Stopped ~/jobs; do :; done; stty echo; fg"),
                   WITH(setting));
    ask(&terminal, "", "type help");
    terminal_type(&terminal, "40 + ");
    terminal_expect(&terminal, "40 + ");
    terminal_type(&terminal, CTRL_Z);
    terminal_expect(&terminal, "va> 40 + ");
    ask(&terminal, "222\r", "222");
    leave(&terminal);
    assert_contains(terminal.text, "262\n");
}
END_TEST

START_TEST(history_survives_a_kill_and_is_shared)
{
    start(&terminal, NONE);
    start(&other, NONE);
    ask(&terminal, "10 + 1\r", "11\n");
    ask(&other, "20 + 2\r", "22\n");
    ask(&other, "20 + 2\r", "22\n");
    ask(&terminal, "30 + 3\r", "33\n");
    kill(terminal.child, SIGKILL);
    ck_assert_int_eq(terminal_wait(&terminal), 128 + SIGKILL);
    leave(&other);
    ck_assert_str_eq(command_read(history_path()), "10 + 1\n20 + 2\n30 + 3\n");
    start(&terminal, NONE);
    ask(&terminal, UP UP "\r", "22\n");
    leave(&terminal);
}
END_TEST

START_TEST(a_long_history_is_cut_back)
{
    char line[8400];
    snprintf(line, sizeof line, "mkdir -p \"$(dirname '%s')\"; seq %d >'%s'", history_path(),
             2 * HISTORY_MAX_LINES, history_path());
    ck_assert_int_eq(command_shell(line).status, 0);
    start(&terminal, NONE);
    leave(&terminal);
    ck_assert_mem_eq(command_read(history_path()), "10001\n", 6);
}
END_TEST

START_TEST(a_linked_history_is_cut_back_where_it_lies)
{
    enter_test_directory();
    char line[128];
    snprintf(line, sizeof line,
             "mkdir -p .local/state/va && cd .local/state/va && seq %d >kept && ln -s kept history",
             2 * HISTORY_MAX_LINES);
    ck_assert_int_eq(command_shell(line).status, 0);
    start(&terminal, NONE);
    leave(&terminal);
    ck_assert_int_ne(access("kept", F_OK), 0);
    ck_assert_mem_eq(command_read(".local/state/va/kept"), "10001\n", 6);
    ck_assert_int_gt(readlink(history_path(), line, sizeof line), 0);
}
END_TEST

START_TEST(an_unwritable_history_is_mentioned_once)
{
    start(&terminal, WITH("XDG_STATE_HOME=/dev/null/state"));
    ask(&terminal, "10 + 1\r", "history is not saved");
    size_t told = terminal.seen;
    ask(&terminal, UP "0\r", "20\n");
    leave(&terminal);
    assert_lacks(terminal.text + told, "history");
}
END_TEST

START_TEST(any_locale_takes_the_sign)
{
    static const char *const locales[] = {"LANG=C", "LC_ALL=C", "LANG=xx_XX.UTF-8"};
    start(&terminal, WITH(locales[_i]));
    ask(&terminal, "2.5 ±±\177 0.1\r", "2.50 ± 0.10\n");
    leave(&terminal);
}
END_TEST

START_TEST(a_script_comes_before_a_prompt_in_colour)
{
    terminal_start(&terminal, WITH("-i", "-e", "x = 6"), WITH("NO_COLOR="));
    terminal_expect(&terminal, "va> \033[0m");
    ask(&terminal, "x*7\r", "\033[1m42\033[0m\n");
    leave(&terminal);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, a_first_session);
    tcase_add_test(tests, brackets_continue_and_pastes_run_line_by_line);
    tcase_add_test(tests, tab_completes_functions_and_variables);
    tcase_add_test(tests, ctrl_c_drops_the_statement_and_nothing_else);
    tcase_add_test(tests, ctrl_c_stops_a_calculation);
    tcase_add_loop_test(tests, ctrl_c_stops_reading_a_fifo, 0, 2);
    tcase_add_test(tests, a_fifo_is_read_once_its_writer_comes);
    tcase_add_test(tests, the_prompt_comes_back_after_a_stop);
    tcase_add_test(tests, typing_is_echoed_after_bg_and_fg);
    tcase_add_test(tests, history_survives_a_kill_and_is_shared);
    tcase_add_test(tests, a_long_history_is_cut_back);
    tcase_add_test(tests, a_linked_history_is_cut_back_where_it_lies);
    tcase_add_test(tests, an_unwritable_history_is_mentioned_once);
    tcase_add_loop_test(tests, any_locale_takes_the_sign, 0, 3);
    tcase_add_test(tests, a_script_comes_before_a_prompt_in_colour);
}
