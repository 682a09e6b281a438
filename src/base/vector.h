/* Vector instructions, chosen at run time so that one binary runs on any processor.
 *
 * A kernel is written once, on Vector, as an always-inlined NAME_body. VECTOR_KERNEL compiles it
 * twice and defines NAME to pick one. Both do the same operations in the same order, so their
 * results are the same to the bit. */
#ifndef VA_BASE_VECTOR_H
#define VA_BASE_VECTOR_H

#include <stdbool.h>
#include <stdint.h>

enum { VECTOR_LANES = 4 }; /* the doubles in an AVX2 register */
/* Aligned like a double, so it may point into any array of them. */
typedef double Vector
    __attribute__((vector_size(VECTOR_LANES * sizeof(double)), aligned(sizeof(double)), may_alias));

/* What comparing two vectors gives: all ones in the lanes where it holds. */
typedef int64_t Mask __attribute__((vector_size(sizeof(Vector)), aligned(sizeof(double))));
#define VECTOR_ABSOLUTE(vector) ((Vector)((Mask)(vector)&INT64_MAX))

#define VECTOR_INLINE static inline __attribute__((always_inline))

/* An unrolled loop over the VECTORS vectors that a file works on at once. */
// NOLINTNEXTLINE(bugprone-macro-parentheses): `v` is declared here
#define EACH_VECTOR(v) _Pragma("GCC unroll 4") for (int v = 0; (v) < VECTORS; (v)++)

extern bool vector_wide; /* set before main begins */
/* For comparing the two paths. Not to be called while other threads run. */
void vector_allow_wide(bool allowed);

#if defined(__x86_64__)
#define VECTOR_WIDE_TARGET __attribute__((target("avx2")))
#else
#define VECTOR_WIDE_TARGET
#endif

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are parameter and argument lists
#define VECTOR_KERNEL(name, parameters, arguments)                                                 \
    VECTOR_WIDE_TARGET static void name##_wide parameters                                          \
    {                                                                                              \
        name##_body arguments;                                                                     \
    }                                                                                              \
    static void name parameters                                                                    \
    {                                                                                              \
        if (vector_wide)                                                                           \
            name##_wide arguments;                                                                 \
        else                                                                                       \
            name##_body arguments;                                                                 \
    }
// NOLINTEND(bugprone-macro-parentheses)

#endif
