#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for sched_getaffinity
#include "base/machine.h"

#include <assert.h>
#include <float.h>
#include <sched.h>
#include <stdint.h>
#include <sys/resource.h>
#include <unistd.h>

/* Sums need the further digits, and variances the range to hold the square of any double. */
static_assert(LDBL_MANT_DIG >= 64 && LDBL_MAX_EXP >= 16 * DBL_MAX_EXP,
              "va needs a long double of 80 bits or more, with a 15-bit exponent");

/* A large table may reserve some 3 GiB: malloc's 64 MiB heap, a stack and a few of memory.c's
 * largest chunks for each of 16 threads, and two such chunks for each of 32 parcels. */
#define AMPLE_ADDRESS_BYTES (UINT64_C(4) << 30)

size_t machine_processors(void)
{
    cpu_set_t allowed; /* too small only on a machine of over a thousand processors */
    long count = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : sysconf(_SC_NPROCESSORS_ONLN);
    return count > 1 ? (size_t)count : 1;
}

/* POSIX takes an int here, and glibc an enumeration. */
static size_t limit_on(uint8_t resource)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur >= SIZE_MAX)
        return SIZE_MAX;
    return (size_t)limit.rlim_cur;
}

size_t machine_stack_bytes(void)
{
    return limit_on(RLIMIT_STACK);
}

size_t machine_address_bytes(void)
{
    size_t all = limit_on(RLIMIT_AS), data = limit_on(RLIMIT_DATA);
    return all < data ? all : data;
}

bool machine_is_cramped(void)
{
    return machine_address_bytes() < AMPLE_ADDRESS_BYTES;
}
