#include "base/thread.h"

#include "base/machine.h"
#include "base/memory.h"

#include <malloc.h>
#include <sys/mman.h>
#include <ucontext.h>

/* Below a stack, so that an overflow is a fault. As wide as the gap that Linux leaves. */
#define GUARD_BYTES ((size_t)1 << 20)
/* Stacks take at most one part in this of the address space, and leave the rest to the work. */
#define STACKS_SHARE 4

/* makecontext can pass no pointer. */
static struct {
    void (*run)(void *context);
    void *context;
} moved;

static void run_moved(void)
{
    moved.run(moved.context);
}

/* A second thread would do too, but may be forbidden, and would have to be handed the signals. */
static void run_on(char *stack)
{
    ucontext_t here, there;
    volatile bool has_left = false;
    getcontext(&there);
    there.uc_stack = (stack_t){.ss_sp = stack, .ss_size = THREAD_STACK_BYTES};
    there.uc_link = &here;
    makecontext(&there, run_moved, 0);
    getcontext(&here); /* not swapcontext, at which AddressSanitizer prints a warning */
    if (!has_left) {
        has_left = true;
        setcontext(&there);
    }
}

void thread_run_main(void (*run)(void *context), void *context)
{
    if (machine_stack_bytes() >= THREAD_STACK_BYTES) {
        run(context);
        return;
    }
    size_t bytes = GUARD_BYTES + THREAD_STACK_BYTES;
    char *block = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
    if (block == MAP_FAILED ||
        mprotect(block + GUARD_BYTES, THREAD_STACK_BYTES, PROT_READ | PROT_WRITE) != 0)
        memory_fail();
    moved.run = run;
    moved.context = context;
    run_on(block + GUARD_BYTES);
    munmap(block, bytes);
}

size_t thread_count(size_t wanted)
{
    size_t count = wanted ? wanted : machine_processors();
    if (count == 1)
        return 1;
    size_t room = machine_address_bytes() / STACKS_SHARE / THREAD_STACK_BYTES;
    return count < room ? count : room > 1 ? room : 1;
}

/* glibc reserves 64 MiB for each thread that allocates, unless they are to share one heap. */
static void share_heap_if_cramped(void)
{
#ifdef M_ARENA_MAX
    if (machine_is_cramped())
        mallopt(M_ARENA_MAX, 1);
#endif
}

bool thread_start(pthread_t *thread, void *(*run)(void *context), void *context)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, share_heap_if_cramped);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, THREAD_STACK_BYTES);
    bool started = pthread_create(thread, &attributes, run, context) == 0;
    pthread_attr_destroy(&attributes);
    return started;
}
