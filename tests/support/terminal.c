#include "support/terminal.h"

#include "support/command.h"
#include "support/suite.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_ARGUMENTS 16
#define HANG_MILLISECONDS 60000 /* only stops a hang */

static _Noreturn void become_command(const char *device, const char *const *arguments,
                                     const char *const *environment)
{
    setsid();
    int slave = open(device, O_RDWR | O_CLOEXEC);
    ioctl(slave, TIOCSCTTY, 0);
    ioctl(slave, TIOCSWINSZ, &(struct winsize){.ws_row = 50, .ws_col = 200});
    for (int stream = 0; stream <= STDERR_FILENO; stream++)
        dup2(slave, stream);
    signal(SIGINT, SIG_DFL);

    unsetenv("XDG_STATE_HOME");
    unsetenv("LC_ALL");
    unsetenv("LC_CTYPE");
    setenv("HOME", command_directory(), 1);
    setenv("INPUTRC", "/dev/null", 1);
    setenv("TERM", "xterm", 1);
    setenv("LANG", "C.UTF-8", 1);
    setenv("NO_COLOR", "1", 1);
    for (; *environment; environment++)
        putenv((char *)*environment);

    const char *words[MAX_ARGUMENTS + 2] = {command_path()};
    for (int i = 0; i < MAX_ARGUMENTS && arguments[i]; i++)
        words[i + 1] = arguments[i];
    execv(words[0], (char *const *)words);
    _exit(127);
}

void terminal_start(Terminal *terminal, const char *const *arguments,
                    const char *const *environment)
{
    command_directory(); /* made here, so that the test's end removes it */
    int master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    ck_assert(master >= 0 && grantpt(master) == 0 && unlockpt(master) == 0);
    pid_t child = fork();
    ck_assert_int_ge(child, 0);
    if (child == 0)
        become_command(ptsname(master), arguments, environment);
    *terminal = (Terminal){.master = master, .child = child};
}

void terminal_type(Terminal *terminal, const char *keys)
{
    ck_assert_int_eq(write(terminal->master, keys, strlen(keys)), (ssize_t)strlen(keys));
}

static bool read_more(Terminal *terminal)
{
    char bytes[4096];
    if (poll(&(struct pollfd){.fd = terminal->master, .events = POLLIN}, 1, HANG_MILLISECONDS) <= 0)
        return false;
    ssize_t count = read(terminal->master, bytes, sizeof bytes);
    ck_assert_int_lt((ssize_t)terminal->length + count, TERMINAL_MAX_TEXT);
    for (ssize_t i = 0; i < count; i++)
        if (bytes[i] != '\r')
            terminal->text[terminal->length++] = bytes[i];
    return count > 0;
}

void terminal_expect(Terminal *terminal, const char *text)
{
    const char *found;
    while (!(found = strstr(terminal->text + terminal->seen, text)))
        ck_assert_msg(read_more(terminal), "\"%s\" did not appear in: %.1500s", text,
                      terminal->text + terminal->seen);
    terminal->seen = (size_t)(found - terminal->text) + strlen(text);
}

int terminal_wait(Terminal *terminal)
{
    while (read_more(terminal))
        continue;
    int status;
    ck_assert_int_eq(waitpid(terminal->child, &status, 0), terminal->child);
    close(terminal->master);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
