#include "console/watch.h"

#include "base/interrupt.h"
#include "console/console.h"

#include <stdio.h>
#include <time.h>

/* The clock is first read when a statement first polls, so quick ones never pay for it. */
static bool timing;
static double started, next_drawing;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static bool poll_work(void *context, double fraction)
{
    (void)context;
    double time = now();
    if (!timing) {
        timing = true;
        started = time;
        next_drawing = time + WATCH_QUIET_SECONDS;
        console_flush(); /* earlier results need not wait for this one */
    }
    if (time >= next_drawing) {
        char text[80];
        snprintf(text, sizeof text, "working: %.0f s, %.0f%% of the work limit; Ctrl-C stops it",
                 time - started, 100 * fraction);
        console_status(text);
        next_drawing = time + WATCH_REDRAW_SECONDS;
    }
    return !interrupt_is_pending();
}

Watcher watch_watcher(void)
{
    return (Watcher){.poll = poll_work};
}

void watch_rest(void)
{
    if (timing)
        console_clear_status();
    timing = false;
}
