/* Watches long calculations: shows their progress on a terminal, and lets Ctrl-C stop them. */
#ifndef VA_CONSOLE_WATCH_H
#define VA_CONSOLE_WATCH_H

#include "base/work.h"

#define WATCH_QUIET_SECONDS 1.0  /* before progress is shown: a shorter wait needs no word */
#define WATCH_REDRAW_SECONDS 0.1 /* looks alive, and does not flood a slow terminal */

Watcher watch_watcher(void);

/* Ends the watch over one statement, so that the next is timed afresh. */
void watch_rest(void);

#endif
