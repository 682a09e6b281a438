/* The progress line, with standard error on a pseudo-terminal or in a pipe. */
#include "base/interrupt.h"
#include "console/watch.h"
#include "support/suite.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define END_MARK '$'

/* Returns the descriptor from which standard error can be read. */
static int capture_errors(bool on_terminal)
{
    int ends[2];
    if (on_terminal) {
        ends[0] = posix_openpt(O_RDWR | O_NOCTTY);
        ck_assert(ends[0] >= 0 && grantpt(ends[0]) == 0 && unlockpt(ends[0]) == 0);
        ends[1] = open(ptsname(ends[0]), O_RDWR | O_NOCTTY);
    } else {
        ck_assert_int_eq(pipe(ends), 0);
    }
    ck_assert_int_eq(dup2(ends[1], STDERR_FILENO), STDERR_FILENO);
    setenv("TERM", "xterm", 1);
    return ends[0];
}

/* What was written since the last call. */
static const char *shown(int descriptor)
{
    static char text[256];
    ck_assert_int_eq(write(STDERR_FILENO, &(char){END_MARK}, 1), 1);
    size_t length = 0;
    while (length + 1 < sizeof text && read(descriptor, &text[length], 1) == 1 &&
           text[length] != END_MARK)
        length++;
    text[length] = '\0';
    return text;
}

START_TEST(progress_is_shown_late_and_only_on_a_terminal)
{
    int errors = capture_errors(_i);
    Watcher watcher = watch_watcher();
    ck_assert(watcher.poll(watcher.context, 0.1));
    ck_assert_str_eq(shown(errors), "");
    sleep((unsigned)ceil(WATCH_QUIET_SECONDS));
    ck_assert(watcher.poll(watcher.context, 0.25));
    const char *text = shown(errors);
    ck_assert_msg(_i ? strstr(text, " s, 25% of the work limit") != NULL : !*text, "%s", text);
    watch_rest();
    ck_assert_str_eq(shown(errors), _i ? "\r\033[K" : "");
    ck_assert(watcher.poll(watcher.context, 0.1));
    ck_assert_str_eq(shown(errors), "");
}
END_TEST

START_TEST(an_interrupt_stops_work_until_it_is_forgotten)
{
    capture_errors(false);
    Watcher watcher = watch_watcher();
    interrupt_catch();
    raise(SIGINT);
    ck_assert(!watcher.poll(watcher.context, 0));
    interrupt_forget();
    ck_assert(watcher.poll(watcher.context, 0));
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, progress_is_shown_late_and_only_on_a_terminal, 0, 2);
    tcase_add_test(tests, an_interrupt_stops_work_until_it_is_forgotten);
}
