#include "cli/prompt.h"

#include "base/interrupt.h"
#include "console/console.h"
#include "output/style.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <langinfo.h>
#include <locale.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/select.h>
#include <termios.h>
#include <unistd.h>

#include <readline/readline.h>

typedef enum { KEY_NONE, KEY_TAKEN, KEY_END } KeyStatus;

static jmp_buf on_interrupt;
static volatile sig_atomic_t is_prompting, continued;
static int screen; /* the descriptor that prompts go to */

/* Readline takes its locale from the environment, and in any but UTF-8 it mangles ±. */
static void choose_utf8(void)
{
    if (setlocale(LC_CTYPE, "") && strcmp(nl_langinfo(CODESET), "UTF-8") == 0)
        return;
    const char *overriding = getenv("LC_ALL");
    setenv(overriding && overriding[0] ? "LC_ALL" : "LC_CTYPE", "C.UTF-8", 1);
    setlocale(LC_CTYPE, "");
}

/* Runs in Readline's own flow, never inside a signal handler. */
static int leave_if_interrupted(void)
{
    if (!interrupt_is_pending())
        return 0;
    rl_free_line_state();
    rl_callback_sigcleanup();
    rl_cleanup_after_signal();
    RL_UNSETSTATE((unsigned long)(RL_STATE_READCMD | RL_STATE_MOREINPUT | RL_STATE_DISPATCHING |
                                  RL_STATE_COMPLETING));
    longjmp(on_interrupt, 1);
}

/* Readline saves the terminal's modes and echoes by them, but after bg they are the shell's. In the
 * background, tcdrain stops the process until fg, by a signal that Readline may have blocked. */
static void await_foreground(void)
{
    int cause = errno;
    sigset_t stop;
    sigemptyset(&stop);
    sigaddset(&stop, SIGTTOU);
    pthread_sigmask(SIG_UNBLOCK, &stop, NULL);
    tcdrain(STDIN_FILENO);
    errno = cause;
}

static void note_continued(int signal_number)
{
    (void)signal_number;
    if (is_prompting)
        await_foreground();
    continued = 1;
}

/* While va was stopped, the shell has written over the prompt and set the terminal its own way. */
static void redraw_if_continued(void)
{
    if (!continued)
        return;
    rl_deprep_terminal();
    rl_reset_after_signal();
    continued = 0;
    fputc('\r', rl_outstream);
    rl_forced_update_display();
}

/* Ctrl-C empties the terminal's input, so a key that was there a moment ago may be gone. */
static KeyStatus take_key(int input, unsigned char *key)
{
    int flags = fcntl(input, F_GETFL);
    fcntl(input, F_SETFL, flags | O_NONBLOCK);
    ssize_t count = read(input, key, 1);
    KeyStatus status = count > 0 ? KEY_TAKEN : count < 0 && errno == EAGAIN ? KEY_NONE : KEY_END;
    fcntl(input, F_SETFL, flags);
    return status;
}

/* Signals are held between the look at them and the wait, so that none waits for the next key. */
static int read_key(FILE *input)
{
    unsigned char key = 0;
    KeyStatus status = KEY_NONE;
    while (status == KEY_NONE) {
        sigset_t all, usual;
        fd_set keys;
        FD_ZERO(&keys);
        FD_SET(fileno(input), &keys);
        sigfillset(&all);
        pthread_sigmask(SIG_BLOCK, &all, &usual);
        if (!rl_pending_signal() && !interrupt_is_pending() && !continued &&
            (pselect(fileno(input) + 1, &keys, NULL, NULL, NULL, &usual) > 0 || errno != EINTR))
            status = take_key(fileno(input), &key);
        pthread_sigmask(SIG_SETMASK, &usual, NULL);
        rl_check_signals();
        leave_if_interrupted();
        redraw_if_continued();
    }
    return status == KEY_TAKEN ? key : rl_getc(input); /* which tells an end from an error */
}

void prompt_init(void)
{
    choose_utf8();
    screen = console_is_terminal(STDOUT_FILENO) ? STDOUT_FILENO : STDERR_FILENO;
    rl_outstream = screen == STDOUT_FILENO ? stdout : stderr;
    rl_readline_name = "va";
    rl_getc_function = read_key;
    rl_signal_event_hook = leave_if_interrupted;
    struct sigaction action = {.sa_handler = note_continued, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGCONT, &action, NULL);
}

PromptStatus prompt_read(const char *prompt, char **text)
{
    assert(rl_getc_function == read_key);
    char shown[64];
    snprintf(shown, sizeof shown,
             console_has_colour(screen) ? "\001" COLOUR_PROMPT "\002%s\001" COLOUR_PLAIN "\002"
                                        : "%s",
             prompt);
    if (setjmp(on_interrupt)) {
        is_prompting = 0;
        rl_crlf();
        fflush(rl_outstream);
        return PROMPT_INTERRUPTED;
    }
    is_prompting = 1;
    await_foreground();
    continued = 0;
    *text = readline(shown);
    is_prompting = 0;
    if (*text)
        return PROMPT_LINE;
    /* Readline ends the line itself where it has to leave the terminal's paste mode. */
    if (strcmp(rl_variable_value("enable-bracketed-paste"), "on") != 0)
        rl_crlf();
    fflush(rl_outstream);
    return PROMPT_END;
}
