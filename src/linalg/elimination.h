/* Gaussian elimination written into the graph. The pivots are chosen once, at the nominal values,
 * so the result is one formula that holds wherever no pivot vanishes. */
#ifndef VA_LINALG_ELIMINATION_H
#define VA_LINALG_ELIMINATION_H

#include "graph/graph.h"

typedef struct {
    size_t n, rank;  /* `rank` pivots differ from zero */
    NodeId *factors; /* L below the diagonal and U from it on, of the permuted matrix */
    NodeId *divisors;
    size_t *rows, *columns; /* where each row and column of `factors` came from */
    bool is_odd;            /* the two permutations together */
} Elimination;

/* The arrays live in the graph's scratch arena. */
Elimination elimination_factor(Graph *graph, const NodeId *matrix, size_t n);
/* Below a rank of n - 1 it is right only at the nominal values, where it is 0 within rounding. */
NodeId elimination_determinant(Graph *graph, const Elimination *elimination);
/* Needs full rank. `right` and `solution` are n by `columns`. */
void elimination_solve(Graph *graph, const Elimination *elimination, const NodeId *right,
                       size_t columns, NodeId *solution);

#endif
