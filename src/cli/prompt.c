#include "cli/prompt.h"

#include "console/console.h"
#include "console/watch.h"
#include "output/style.h"

#include <errno.h>
#include <langinfo.h>
#include <locale.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/select.h>
#include <unistd.h>

#include <readline/readline.h>

static jmp_buf on_interrupt;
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
    if (!watch_interrupted())
        return 0;
    rl_free_line_state();
    rl_callback_sigcleanup();
    rl_cleanup_after_signal();
    RL_UNSETSTATE((unsigned long)(RL_STATE_READCMD | RL_STATE_MOREINPUT | RL_STATE_DISPATCHING |
                                  RL_STATE_COMPLETING));
    longjmp(on_interrupt, 1);
}

/* Signals are held between the look at them and the wait, so that none waits for the next key. */
static int read_key(FILE *input)
{
    for (bool ready = false; !ready;) {
        sigset_t all, usual;
        fd_set keys;
        FD_ZERO(&keys);
        FD_SET(fileno(input), &keys);
        sigfillset(&all);
        pthread_sigmask(SIG_BLOCK, &all, &usual);
        if (!rl_pending_signal() && !watch_interrupted())
            ready =
                pselect(fileno(input) + 1, &keys, NULL, NULL, NULL, &usual) > 0 || errno != EINTR;
        pthread_sigmask(SIG_SETMASK, &usual, NULL);
        rl_check_signals();
        leave_if_interrupted();
    }
    return rl_getc(input);
}

void prompt_init(void)
{
    choose_utf8();
    screen = console_is_terminal(STDOUT_FILENO) ? STDOUT_FILENO : STDERR_FILENO;
    rl_outstream = screen == STDOUT_FILENO ? stdout : stderr;
    rl_readline_name = "va";
    rl_getc_function = read_key;
    rl_signal_event_hook = leave_if_interrupted;
}

PromptStatus prompt_read(const char *prompt, char **text)
{
    char shown[64];
    snprintf(shown, sizeof shown,
             console_has_colour(screen) ? "\001" COLOUR_PROMPT "\002%s\001" COLOUR_PLAIN "\002"
                                        : "%s",
             prompt);
    if (setjmp(on_interrupt)) {
        rl_crlf();
        fflush(rl_outstream);
        return PROMPT_INTERRUPTED;
    }
    *text = readline(shown);
    if (*text)
        return PROMPT_LINE;
    /* Readline ends the line itself where it has to leave the terminal's paste mode. */
    if (strcmp(rl_variable_value("enable-bracketed-paste"), "on") != 0)
        rl_crlf();
    fflush(rl_outstream);
    return PROMPT_END;
}
