#include "stats/mixture.h"

#include "engine/task.h"

#include <assert.h>
#include <float.h>
#include <math.h>
#include <string.h>

/* For each row: what rounding leaves of a pivot that is 0. */
#define NO_VARIANCE (8 * DBL_EPSILON)
/* Of a correlation, once the rank is reached. Less would refuse singular matrices for their
 * rounding; more would pass impossible ones. */
#define WORST_REMAINDER 1e-10

double mixture_cut(Engine *engine)
{
    return engine_law(engine, &(Input){.law = LAW_NORMAL})->deviation;
}

static double remainder_of(const double *correlation, const double *factor, size_t n, size_t rank,
                           size_t i, size_t j)
{
    long double rest = correlation[i * n + j];
    for (size_t k = 0; k < rank; k++)
        rest -= (long double)factor[i * n + k] * factor[j * n + k];
    return (double)rest;
}

/* Cholesky's method, taking the largest variance that is left at each step. GSL's pivoted form
 * does not stop at the rank. */
bool mixture_factor(Arena *arena, const double *correlation, size_t n, double *factor, size_t *rank)
{
    assert(n <= MIXTURE_MAX_VALUES);
    bool *is_used = arena_zeroed(arena, n, sizeof(bool));
    memset(factor, 0, n * n * sizeof(double));
    for (*rank = 0; *rank < n; ++*rank) {
        size_t pivot = n;
        double largest = NO_VARIANCE * (double)n;
        for (size_t i = 0; i < n; i++) {
            double left = is_used[i] ? 0 : remainder_of(correlation, factor, n, *rank, i, i);
            if (left > largest)
                largest = left, pivot = i;
        }
        if (pivot == n)
            break;
        for (size_t i = 0; i < n; i++)
            if (!is_used[i])
                factor[i * n + *rank] =
                    remainder_of(correlation, factor, n, *rank, i, pivot) / sqrt(largest);
        is_used[pivot] = true;
    }
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i && !is_used[i]; j++)
            if (!is_used[j] &&
                !(fabs(remainder_of(correlation, factor, n, *rank, i, j)) <= WORST_REMAINDER))
                return false;
    return true;
}

void mixture_add(Graph *graph, Arena *arena, NodeId *nodes, size_t n, const double *loadings,
                 Input model)
{
    if (n == 1) {
        model.deviation = fabs(*loadings);
        model.group = 0;
        *nodes = graph_input(graph, *nodes, model);
        return;
    }
    NodeId *inputs = arena_alloc(arena, n, sizeof(NodeId));
    NodeId *weights = arena_alloc(arena, n, sizeof(NodeId));
    model.deviation = 1;
    for (size_t k = 0; k < n; k++)
        inputs[k] = graph_input(graph, NODE_ZERO, model);
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < n; k++)
            weights[k] = graph_exact(graph, loadings[i * n + k]);
        nodes[i] = graph_apply(graph, OP_ADD, nodes[i], graph_dot(graph, weights, 1, inputs, 1, n));
    }
}

void mixture_of_means(Arena *arena, const double *readings, size_t rows, size_t columns,
                      double *loadings)
{
    assert(rows >= 2);
    long double *offsets = arena_alloc(arena, rows * columns, sizeof(long double));
    long double *norms = arena_zeroed(arena, columns, sizeof(long double));
    for (size_t j = 0; j < columns; j++) {
        long double *column = offsets + j * rows, mean = 0;
        for (size_t i = 0; i < rows; i++)
            mean += column[i] = (long double)readings[i * columns + j] - readings[j];
        for (size_t i = 0; i < rows; i++) {
            column[i] -= mean / (long double)rows;
            norms[j] += column[i] * column[i];
        }
        norms[j] = sqrtl(norms[j]);
    }
    double *correlation = arena_zeroed(arena, columns * columns, sizeof(double));
    for (size_t j = 0; j < columns; j++) {
        for (size_t k = 0; k <= j && norms[j] > 0; k++) {
            long double sum = 0;
            for (size_t i = 0; i < rows; i++)
                sum += offsets[j * rows + i] * offsets[k * rows + i];
            correlation[j * columns + k] = correlation[k * columns + j] =
                norms[k] > 0 ? (double)(sum / (norms[j] * norms[k])) : 0;
        }
    }
    size_t rank;
    mixture_factor(arena, correlation, columns, loadings, &rank);
    for (size_t i = 0; i < columns * columns; i++)
        loadings[i] *= (double)(norms[i / columns] / sqrtl((long double)rows * (rows - 1)));
}
