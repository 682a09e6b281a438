#include "function/many.h"

#include "base/vector.h"

#include <string.h>

/* Between these, no square overflows, and one that underflows is lost in the sum. */
#define LEAST_SIZE 1e-140
#define LARGEST_SIZE 1e140

VECTOR_INLINE void take_root(Vector *x)
{
    double lanes[VECTOR_LANES];
    memcpy(lanes, x, sizeof lanes);
    for (int lane = 0; lane < VECTOR_LANES; lane++)
        lanes[lane] = sqrt(lanes[lane]);
    memcpy(x, lanes, sizeof lanes);
}

VECTOR_INLINE void run_body(Op op, const Vector *u, const Vector *w, Vector *v, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        Vector a = u[i], b = w[i];
        if (op == OP_ABS) {
            a = VECTOR_ABSOLUTE(a);
        } else if (op == OP_MIN || op == OP_MAX) {
            // NOLINTNEXTLINE(misc-redundant-expression): it is true of a NaN
            Mask is_first = (op == OP_MIN ? a < b : a > b) | (a != a);
            a = (Vector)(((Mask)a & is_first) | ((Mask)b & ~is_first));
        } else {
            if (op == OP_HYPOT)
                a = a * a + b * b;
            take_root(&a);
        }
        v[i] = a;
    }
}

VECTOR_KERNEL(run, (Op op, const Vector *u, const Vector *w, Vector *v, size_t count),
              (op, u, w, v, count))

static void run_all(Op op, const double *u, const double *w, double *v, size_t count)
{
    run(op, (const Vector *)u, (const Vector *)w, (Vector *)v, count / VECTOR_LANES);
}

void many_sqrt(const double *u, const double *w, double *v, size_t count)
{
    run_all(OP_SQRT, u, w, v, count);
}

void many_abs(const double *u, const double *w, double *v, size_t count)
{
    run_all(OP_ABS, u, w, v, count);
}

void many_min(const double *u, const double *w, double *v, size_t count)
{
    run_all(OP_MIN, u, w, v, count);
}

void many_max(const double *u, const double *w, double *v, size_t count)
{
    run_all(OP_MAX, u, w, v, count);
}

void many_hypot(const double *u, const double *w, double *v, size_t count)
{
    run_all(OP_HYPOT, u, w, v, count);
    for (size_t i = 0; i < count; i++)
        if (!(v[i] > LEAST_SIZE && v[i] < LARGEST_SIZE))
            v[i] = hypot(u[i], w[i]);
}
