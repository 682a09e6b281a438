#include "base/work.h"

#define POLL_OPERATIONS 1e7 /* about 10 ms: Ctrl-C feels instant, and polling costs nothing */

void work_start(Work *work, Watcher watcher, double limit)
{
    *work = (Work){.watcher = watcher, .limit = limit, .next_poll = POLL_OPERATIONS};
}

void work_poll(Work *work)
{
    work->next_poll = work->spent + POLL_OPERATIONS;
    double fraction = work->spent < work->limit ? work->spent / work->limit : 1;
    if (work->watcher.poll && !work->watcher.poll(work->watcher.context, fraction))
        work->interrupted = true;
}
