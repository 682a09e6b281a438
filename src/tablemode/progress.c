#include "tablemode/progress.h"

#include "console/console.h"
#include "console/watch.h"

#include <math.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define BAR_WIDTH 24 /* leaves room for the figures within 80 columns */
#define LONG_SECONDS 10
#define SETTLING_SECONDS 0.3 /* by then, the start no longer weighs on the pace */

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

Progress progress_start(int descriptor)
{
    struct stat status;
    bool has_size = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
    double start = now();
    /* Rows that scroll past on the terminal show their own progress. */
    return (Progress){console_is_terminal(STDERR_FILENO) && !console_is_terminal(STDOUT_FILENO),
                      false, has_size ? (double)status.st_size : 0, start,
                      start + WATCH_QUIET_SECONDS};
}

double progress_foresee(Progress *progress, size_t bytes)
{
    double spent = now() - progress->start;
    double whole = bytes > 0 ? spent * progress->total / (double)bytes : 0;
    if (progress->has_warned || spent < SETTLING_SECONDS || whole <= LONG_SECONDS)
        return 0;
    progress->has_warned = true;
    return whole;
}

void progress_update(Progress *progress, size_t bytes, size_t rows)
{
    if (!progress->wanted || now() < progress->next)
        return;
    progress->next = now() + WATCH_REDRAW_SECONDS;
    Buffer line = {0};
    if (progress->total > 0 && bytes > 0) {
        double share = fmin((double)bytes / progress->total, 1);
        size_t filled = (size_t)(share * BAR_WIDTH);
        buffer_add_char(&line, '[');
        buffer_repeat(&line, '#', filled);
        buffer_repeat(&line, '-', BAR_WIDTH - filled);
        buffer_printf(&line, "] %3.0f%%, %.0f s left, ", floor(100 * share),
                      ceil((now() - progress->start) * (1 - share) / share));
    }
    buffer_printf(&line, "%zu rows", rows);
    console_status(buffer_text(&line));
    buffer_free(&line);
}
