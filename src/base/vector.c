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

bool vector_wide;

void vector_allow_wide(bool allowed)
{
    vector_wide = allowed && HAS_WIDE_VECTORS;
}

__attribute__((constructor)) static void choose_width(void)
{
    vector_allow_wide(true);
}
