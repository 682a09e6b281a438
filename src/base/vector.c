#include "base/vector.h"

static bool is_wide_allowed = true;

bool vector_is_wide(void)
{
#if defined(__x86_64__)
    return is_wide_allowed && __builtin_cpu_supports("avx2");
#else
    return is_wide_allowed;
#endif
}

void vector_allow_wide(bool allowed)
{
    is_wide_allowed = allowed;
}
