/* Determinants and linear systems as formulas in the graph, so that all dependence is traced.
 * Matrices are n by n, row by row. A singular matrix is FAULT_SINGULAR on the graph. */
#ifndef VA_LINALG_MATRIX_H
#define VA_LINALG_MATRIX_H

#include "graph/graph.h"

#define MATRIX_MAX_ORDER 100 /* an inverse takes about 2n^3 nodes */

NodeId matrix_determinant(Graph *graph, const NodeId *matrix, size_t n);
void matrix_adjugate(Graph *graph, const NodeId *matrix, size_t n, NodeId *adjugate);
void matrix_invert(Graph *graph, const NodeId *matrix, size_t n, NodeId *inverse);
/* `right` and `solution` are n by `columns`. */
void matrix_solve(Graph *graph, const NodeId *matrix, size_t n, const NodeId *right, size_t columns,
                  NodeId *solution);

#endif
