#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for ppoll
#include "base/interrupt.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stddef.h>

static volatile sig_atomic_t pending;

static void note_interrupt(int signal_number)
{
    (void)signal_number;
    pending = 1;
}

void interrupt_catch(void)
{
    struct sigaction action = {.sa_handler = note_interrupt};
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
}

bool interrupt_is_pending(void)
{
    return pending;
}

void interrupt_forget(void)
{
    pending = 0;
}

/* The signal is held between the look at it and the wait, so that it cannot slip in unseen. */
bool interrupt_wait(int descriptor)
{
    sigset_t held, usual;
    sigemptyset(&held);
    sigaddset(&held, SIGINT);
    pthread_sigmask(SIG_BLOCK, &held, &usual);
    struct pollfd input = {.fd = descriptor, .events = POLLIN};
    while (!pending && ppoll(&input, 1, NULL, &usual) < 0 && errno == EINTR)
        continue;
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    if (!pending)
        return true;
    errno = EINTR;
    return false;
}
