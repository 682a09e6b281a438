/* Threads and their stacks. Every recursion in va has a limit on its depth, and those limits assume
 * a stack of THREAD_STACK_BYTES. Code that is started from here has one, whatever ulimit -s says.
 */
#ifndef VA_BASE_THREAD_H
#define VA_BASE_THREAD_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

/* Linux's usual limit. The deepest statements take under 2 MiB when optimised; the rest is for
 * builds that are not, or are sanitised. */
#define THREAD_STACK_BYTES ((size_t)8 << 20)

/* Calls `run` on the first thread, moving to another stack if its own is too small. For main. */
void thread_run_main(void (*run)(void *context), void *context);

/* How many threads to share work among: `wanted`, or one for each processor where that is 0, but no
 * more than there is room for. At least 1. */
size_t thread_count(size_t wanted);

/* Returns false where the system gives no more threads. The caller joins it. */
bool thread_start(pthread_t *thread, void *(*run)(void *context), void *context);

#endif
