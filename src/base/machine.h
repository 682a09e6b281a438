/* What the machine, and the limits set on this process, allow. */
#ifndef VA_BASE_MACHINE_H
#define VA_BASE_MACHINE_H

#include <stdbool.h>
#include <stddef.h>

/* The processors that this process may run on; at least 1. */
size_t machine_processors(void);

/* How far the first thread's stack may grow (ulimit -s). SIZE_MAX stands for no limit. */
size_t machine_stack_bytes(void);

/* How much the process may map (ulimit -v and -d), which counts what is reserved and never used. */
size_t machine_address_bytes(void);
/* Whether that is too little to reserve memory for the sake of speed. */
bool machine_is_cramped(void);

#endif
