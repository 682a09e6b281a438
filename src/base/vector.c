#include "base/vector.h"

/* The compiler's own test asks the processor anew at every start, which in a virtual machine takes
 * a twentieth of a short run. The C library has asked already. */
#if defined(__x86_64__) && __has_include(<sys/platform/x86.h>)
#include <sys/platform/x86.h>
#define HAS_WIDE_VECTORS CPU_FEATURE_ACTIVE(AVX2)
#elif defined(__x86_64__)
#define HAS_WIDE_VECTORS __builtin_cpu_supports("avx2")
#else
#define HAS_WIDE_VECTORS true
#endif

static bool is_wide_allowed = true;

bool vector_is_wide(void)
{
    return is_wide_allowed && HAS_WIDE_VECTORS;
}

void vector_allow_wide(bool allowed)
{
    is_wide_allowed = allowed;
}
