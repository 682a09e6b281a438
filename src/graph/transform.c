#include "graph/transform.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The variance of one rounding, ULP^2 / 12, relative to the square of the value and averaged over
 * a binade; halved, as it is shared between the real and the imaginary part. */
#define ROUNDING (DBL_EPSILON * DBL_EPSILON * 0.541 / 12 / 2)
/* A complex product has a rounded twiddle, rounded products, and a rounded sum. */
#define PRODUCT_ROUNDING (3 * ROUNDING)
#define OPERATIONS_PER_BUTTERFLY 4 /* an estimate: ten flops, partly in parallel */

Complex transform_twiddle(uint64_t k, uint64_t n)
{
    /* The angle is pi * a / n. Fold it into the first octant while it is still an integer. */
    uint64_t a = 2 * (k % n);
    double re_sign = 1, im_sign = a > n ? 1 : -1;
    a = a > n ? 2 * n - a : a;
    if (2 * a > n) {
        a = n - a;
        re_sign = -1;
    }
    bool swapped = 4 * a > n;
    long double angle =
        acosl(-1) * (long double)(swapped ? n - 2 * a : 2 * a) / (long double)(2 * n);
    double sine = (double)sinl(angle), cosine = (double)cosl(angle);
    return (Complex){re_sign * (swapped ? sine : cosine), im_sign * (swapped ? cosine : sine)};
}

static Complex times(Complex a, Complex b)
{
    return (Complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static double norm(Complex a)
{
    return a.re * a.re + a.im * a.im;
}

/* The square of a sum that was rounded, and 0 for one that is exact.  */
static double lost(double a, double b)
{
    double sum = a + b;
    return sum - a == b && sum - b == a ? 0 : sum * sum;
}

static void conjugate(Complex *points, size_t count)
{
    for (size_t i = 0; i < count; i++)
        points[i].im = -points[i].im;
}

static void reverse_bits(Complex *points, double *variance, size_t size)
{
    for (size_t i = 1, j = 0; i < size; i++) {
        size_t bit = size / 2;
        for (; j & bit; bit /= 2)
            j ^= bit;
        j ^= bit;
        if (i >= j)
            continue;
        Complex point = points[i];
        points[i] = points[j];
        points[j] = point;
        if (variance) {
            double kept = variance[i];
            variance[i] = variance[j];
            variance[j] = kept;
        }
    }
}

/* Joins transforms depth first, so that the small ones stay in the cache. The twiddles of the
 * stage of length 2 * half start at index half. */
static void join(const Complex *twiddles, Complex *points, double *variance, size_t size)
{
    size_t half = size / 2;
    if (half > 1) {
        join(twiddles, points, variance, half);
        join(twiddles, points + half, variance ? variance + half : NULL, half);
    }
    for (size_t k = 0; k < half; k++) {
        Complex a = points[k], b = times(points[half + k], twiddles[half + k]);
        points[k] = (Complex){a.re + b.re, a.im + b.im};
        points[half + k] = (Complex){a.re - b.re, a.im - b.im};
        if (!variance)
            continue;
        bool is_rounded = k != 0 && 2 * k != half;
        double both = variance[k] + variance[half + k] + is_rounded * PRODUCT_ROUNDING * norm(b);
        variance[k] = both + ROUNDING * (lost(a.re, b.re) + lost(a.im, b.im));
        variance[half + k] = both + ROUNDING * (lost(a.re, -b.re) + lost(a.im, -b.im));
    }
}

static void radix_two(const Transform *transform, Complex *points, double *variance)
{
    reverse_bits(points, variance, transform->size);
    join(transform->twiddles, points, variance, transform->size);
}

static void multiply(Complex *points, const Complex *factors, size_t count, double *variance,
                     double rounding)
{
    for (size_t i = 0; i < count; i++) {
        points[i] = times(points[i], factors[i]);
        if (variance)
            variance[i] = variance[i] * norm(factors[i]) + rounding * norm(points[i]);
    }
}

/* jk = (j^2 + k^2 - (k - j)^2) / 2 turns the transform into a convolution with the chirp. */
static void bluestein(const Transform *transform, Complex *points, double *variance)
{
    size_t n = transform->n, size = transform->size;
    multiply(points, transform->chirp, n, variance, PRODUCT_ROUNDING);
    memset(points + n, 0, (size - n) * sizeof *points);
    radix_two(transform, points, variance);
    multiply(points, transform->filter, size, variance, PRODUCT_ROUNDING * log2((double)size));
    conjugate(points, size);
    radix_two(transform, points, variance);
    conjugate(points, n);
    multiply(points, transform->chirp, n, variance, PRODUCT_ROUNDING);
}

static Complex *make_twiddles(Arena *arena, size_t size)
{
    Complex *twiddles = arena_alloc(arena, size, sizeof(Complex)), *last = twiddles + size / 2;
    for (size_t k = 0; k < size / 2; k++) {
        if (8 * k <= size)
            last[k] = transform_twiddle(k, size);
        else if (4 * k <= size)
            last[k] = (Complex){-last[size / 4 - k].im, -last[size / 4 - k].re};
        else
            last[k] = (Complex){-last[size / 2 - k].re, last[size / 2 - k].im};
    }
    for (size_t i = size / 2; i-- > 1;)
        twiddles[i] = twiddles[2 * i];
    return twiddles;
}

Transform transform_make(Arena *arena, size_t n)
{
    bool is_power_of_two = (n & (n - 1)) == 0;
    Transform transform = {.n = n, .size = 1};
    while (transform.size < (is_power_of_two ? n : 2 * n - 1))
        transform.size *= 2;
    size_t size = transform.size;
    transform.twiddles = make_twiddles(arena, size);
    if (is_power_of_two)
        return transform;

    transform.chirp = arena_alloc(arena, n, sizeof(Complex));
    transform.filter = arena_zeroed(arena, size, sizeof(Complex));
    for (size_t k = 0; k < n; k++) {
        Complex chirp = transform.chirp[k] = transform_twiddle((uint64_t)k * k, 2 * (uint64_t)n);
        transform.filter[k] = transform.filter[k ? size - k : 0] =
            (Complex){chirp.re / (double)size, -chirp.im / (double)size};
    }
    radix_two(&transform, transform.filter, NULL);
    return transform;
}

double transform_cost(const Transform *transform)
{
    double size = (double)transform->size;
    return OPERATIONS_PER_BUTTERFLY * size / 2 * (log2(size) + 2) * (transform->chirp ? 2 : 1);
}

void transform_run(const Transform *transform, Complex *points, bool backward, double *variance)
{
    if (variance)
        memset(variance, 0, transform->size * sizeof *variance);
    if (backward)
        conjugate(points, transform->n);
    if (transform->chirp)
        bluestein(transform, points, variance);
    else
        radix_two(transform, points, variance);
    if (backward)
        conjugate(points, transform->n);
}
