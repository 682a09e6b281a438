/* The fast Fourier transform of plain numbers, of any length: radix 2, or Bluestein's chirp over
 * it. GSL's transform is not used because its twiddles are not symmetric, it is quadratic in a
 * prime length, and it cannot report its rounding. */
#ifndef VA_GRAPH_TRANSFORM_H
#define VA_GRAPH_TRANSFORM_H

#include "base/memory.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    double re, im;
} Complex;

/* Read-only once made. */
typedef struct {
    size_t n, size; /* `size` is the power of two that does the work */
    Complex *twiddles, *chirp, *filter;
} Transform;

/* exp(-2 pi i k / n), as symmetric as the Quart sine. */
Complex transform_twiddle(uint64_t k, uint64_t n);
Transform transform_make(Arena *arena, size_t n);
double transform_cost(const Transform *transform);

/* Transforms the first n of `size` points in place, with the positive exponent if `backward`, and
 * without scaling. If `variance` (also `size` long) is given, it receives the variance of the
 * rounding error in each part of each bin. */
void transform_run(const Transform *transform, Complex *points, bool backward, double *variance);

#endif
