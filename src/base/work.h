/* Work is counted in operations, not in seconds, so that no result depends on a machine's speed.
 * One operation is about a nanosecond on a desktop processor. */
#ifndef VA_BASE_WORK_H
#define VA_BASE_WORK_H

#include <stdbool.h>

/* Told every few milliseconds which fraction of the limit is spent; returns false to stop. */
typedef struct {
    bool (*poll)(void *context, double fraction);
    void *context;
} Watcher;

typedef struct {
    Watcher watcher; /* optional */
    double limit, spent, next_poll;
    bool interrupted;
} Work;

void work_start(Work *work, Watcher watcher, double limit);
void work_poll(Work *work);

/* Counts operations. Returns false once the limit is passed or the watcher has said stop. */
static inline bool work_spend(Work *work, double operations)
{
    work->spent += operations;
    if (work->spent >= work->next_poll)
        work_poll(work);
    return work->spent <= work->limit && !work->interrupted;
}

static inline double work_left(const Work *work)
{
    return work->interrupted ? 0 : work->limit - work->spent;
}

#endif
