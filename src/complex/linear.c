/* As linalg/matrix.c: Laplace's expansion, which has no pivot that could vanish, for a small
 * matrix, and else elimination with the pivots that are largest at the nominal values. */
#include "complex/pair.h"

#include <math.h>

#define MOST_EXPANDED 8 /* about 4n 2^n nodes */
/* Relative rounding. An expansion that has lost more than three digits gives way to elimination. */
#define ACCURATE_ENOUGH 1e-13

/* minors[S] is the determinant of the columns S and the first |S| rows. */
static Pair expand(Graph *graph, const Pair *matrix, size_t n)
{
    Pair minors[1 << MOST_EXPANDED] = {PAIR_ONE};
    for (unsigned set = 1; set < 1U << n; set++) {
        const Pair *row = matrix + (size_t)(__builtin_popcount(set) - 1) * n;
        bool is_negative = false;
        for (size_t j = n; j-- > 0;) {
            if (!(set >> j & 1))
                continue;
            Pair term = pair_multiply(graph, row[j], minors[set ^ 1U << j]);
            minors[set] = (is_negative ? pair_subtract : pair_add)(graph, minors[set], term);
            is_negative = !is_negative;
        }
    }
    return minors[(1U << n) - 1];
}

/* The expansion, where it is in range and has kept its digits. */
static bool expands_well(Graph *graph, const Pair *matrix, size_t n, Pair *determinant)
{
    Fault fault = graph->fault;
    *determinant = expand(graph, matrix, n);
    graph->fault = fault;
    double size = pair_size(graph, *determinant);
    return isnormal(size) && graph_rounding(graph, determinant->re) <= ACCURATE_ENOUGH * size &&
           graph_rounding(graph, determinant->im) <= ACCURATE_ENOUGH * size;
}

/* A matrix beside its right sides. */
typedef struct {
    Pair *entries;
    size_t n, width;
    bool is_odd; /* the exchanges of rows */
} Tableau;

static Pair *row_of(const Tableau *tableau, size_t i)
{
    return tableau->entries + i * tableau->width;
}

/* Returns false where the column has no entry left that differs from 0. */
static bool bring_pivot(Graph *graph, Tableau *tableau, size_t k)
{
    Pair *top = row_of(tableau, k), *best = top;
    for (size_t i = k + 1; i < tableau->n; i++)
        if (pair_size(graph, row_of(tableau, i)[k]) > pair_size(graph, best[k]))
            best = row_of(tableau, i);
    for (size_t j = k; best != top && j < tableau->width; j++) {
        Pair kept = top[j];
        top[j] = best[j];
        best[j] = kept;
    }
    tableau->is_odd ^= best != top;
    return graph_compare(graph, top[k].re, NODE_ZERO) || graph_compare(graph, top[k].im, NODE_ZERO);
}

static void subtract_row(Graph *graph, Pair *row, Pair factor, const Pair *other, size_t count)
{
    for (size_t j = 0; j < count; j++)
        row[j] = pair_subtract(graph, row[j], pair_multiply(graph, factor, other[j]));
}

/* Leaves the pivots on the diagonal, and each row to their right divided by its own. Returns how
 * many there are. */
static size_t eliminate(Graph *graph, Tableau *tableau)
{
    size_t k = 0;
    for (; k < tableau->n && !graph->fault.kind && bring_pivot(graph, tableau, k); k++) {
        /* One division, as each may have to trace the rounding of all that went before. */
        Pair *top = row_of(tableau, k), reciprocal = pair_divide(graph, PAIR_ONE, top[k]);
        for (size_t j = k + 1; j < tableau->width; j++)
            top[j] = pair_multiply(graph, top[j], reciprocal);
        for (size_t i = k + 1; i < tableau->n; i++)
            subtract_row(graph, row_of(tableau, i) + k + 1, row_of(tableau, i)[k], top + k + 1,
                         tableau->width - k - 1);
    }
    return k;
}

static Tableau tableau_of(Graph *graph, const Pair *matrix, size_t n, const Pair *right,
                          size_t columns)
{
    Tableau tableau = {arena_alloc(&graph->scratch, n * (n + columns), sizeof(Pair)), n,
                       n + columns, false};
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < tableau.width; j++)
            row_of(&tableau, i)[j] = j < n ? matrix[i * n + j] : right[i * columns + j - n];
    return tableau;
}

Pair pair_determinant(Graph *graph, const Pair *matrix, size_t n)
{
    Pair product;
    if (n <= MOST_EXPANDED && expands_well(graph, matrix, n, &product))
        return product;
    ArenaMark mark = arena_mark(&graph->scratch);
    Tableau tableau = tableau_of(graph, matrix, n, NULL, 0);
    size_t rank = eliminate(graph, &tableau);
    product = tableau.is_odd ? pair_negate(graph, PAIR_ONE) : PAIR_ONE;
    for (size_t k = 0; k < n; k++)
        product = pair_multiply(graph, product, row_of(&tableau, k)[k]);
    arena_release(&graph->scratch, mark);
    if (rank < n && n <= MOST_EXPANDED)
        return expand(graph, matrix, n);
    if (rank + 1 < n)
        graph_fail(graph, FAULT_SINGULAR, NODE_NONE);
    return product;
}

/* Cramer's rule, whose one divisor vanishes only where the matrix is singular. */
static void solve_by_determinants(Graph *graph, const Pair *matrix, size_t n, Pair determinant,
                                  Pair *right, size_t stride)
{
    Pair solution[PAIR_MOST_BY_CRAMER], replaced[PAIR_MOST_BY_CRAMER * PAIR_MOST_BY_CRAMER] = {{0}};
    for (size_t k = 0; k < n; k++) {
        for (size_t i = 0; i < n * n; i++)
            replaced[i] = i % n == k ? right[i / n * stride] : matrix[i];
        solution[k] = pair_divide(graph, expand(graph, replaced, n), determinant);
    }
    for (size_t k = 0; k < n; k++)
        right[k * stride] = solution[k];
}

void pair_solve(Graph *graph, const Pair *matrix, size_t n, Pair *right, size_t columns)
{
    Pair determinant;
    if (n <= PAIR_MOST_BY_CRAMER && expands_well(graph, matrix, n, &determinant)) {
        for (size_t j = 0; j < columns; j++)
            solve_by_determinants(graph, matrix, n, determinant, right + j, columns);
        return;
    }
    ArenaMark mark = arena_mark(&graph->scratch);
    Tableau tableau = tableau_of(graph, matrix, n, right, columns);
    if (eliminate(graph, &tableau) < n)
        graph_fail(graph, FAULT_SINGULAR, NODE_NONE);
    for (size_t i = n; i-- > 0 && !graph->fault.kind;) {
        Pair *row = row_of(&tableau, i);
        for (size_t k = i + 1; k < n; k++)
            subtract_row(graph, row + n, row[k], right + k * columns, columns);
        for (size_t j = 0; j < columns; j++)
            right[i * columns + j] = row[n + j];
    }
    arena_release(&graph->scratch, mark);
}
