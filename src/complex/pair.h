/* Complex numbers as pairs of real formulas in the graph. Each formula is analytic wherever its
 * function is, and a branch cut is a jump of atan2. There is one zero, so a point on a cut takes
 * the value from above it, or from its right. */
#ifndef VA_COMPLEX_PAIR_H
#define VA_COMPLEX_PAIR_H

#include "graph/graph.h"

typedef struct {
    NodeId re, im;
} Pair;

#define PAIR_ZERO ((Pair){NODE_ZERO, NODE_ZERO})
#define PAIR_ONE ((Pair){NODE_ONE, NODE_ZERO})

static inline bool pair_is_zero(Pair z)
{
    return z.re == NODE_ZERO && z.im == NODE_ZERO;
}

/* ---- Arithmetic (pair.c) */

/* On real nodes. A part that is a literal 0 stays one, and costs no node. */
NodeId pair_real_product(Graph *graph, NodeId a, NodeId b);
NodeId pair_real_negative(Graph *graph, NodeId a);

Pair pair_add(Graph *graph, Pair z, Pair w);
Pair pair_subtract(Graph *graph, Pair z, Pair w);
Pair pair_multiply(Graph *graph, Pair z, Pair w);
Pair pair_divide(Graph *graph, Pair z, Pair w);
Pair pair_negate(Graph *graph, Pair z);
Pair pair_conjugate(Graph *graph, Pair z);
NodeId pair_modulus(Graph *graph, Pair z);
/* The modulus at the nominal values. */
double pair_size(const Graph *graph, Pair z);

/* ---- The functions of the graph's table (elementary.c) */

bool pair_has_function(Op op);
/* `w` is ignored where it takes one argument. The value of OP_ABS has no imaginary part. */
Pair pair_apply(Graph *graph, Op op, Pair z, Pair w);

/* ---- Matrices, n by n and row by row (linear.c). A singular one is FAULT_SINGULAR. */

/* An inverse takes about 11n^3 nodes, and each pivot a walk over them. */
#define PAIR_MAX_ORDER 50
/* So small, Cramer's rule is no longer than elimination, whose pivots suit the nominal values only.
 */
#define PAIR_MOST_BY_CRAMER 3

Pair pair_determinant(Graph *graph, const Pair *matrix, size_t n);
/* Replaces `right`, which is n by `columns`, with the solution. */
void pair_solve(Graph *graph, const Pair *matrix, size_t n, Pair *right, size_t columns);

#endif
