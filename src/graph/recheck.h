/* A second look at precise nodes, in ball arithmetic from the literals up. First-order rounding
 * says too little where errors multiply or lean one way, and nothing of a jump that is nearly hit.
 */
#ifndef VA_GRAPH_RECHECK_H
#define VA_GRAPH_RECHECK_H

#include "ball/recipe.h"
#include "graph/graph.h"

/* Writes precise nodes into a recipe, and gives each its ball. Returns false where they need a
 * transform, or too many operations. */
bool recheck_write(Graph *graph, Recipe *recipe, const NodeId *nodes, size_t count, BallId *balls);

/* Each node comes with its value and traced deviation. Where the true value is surely outside a few
 * of those, both are replaced; it may be infinite. */
void recheck_values(Graph *graph, const NodeId *nodes, size_t count, double *values,
                    double *deviations);

/* -1, 0 or 1 as a precise node is truly under, on or over `point`; 0 also where that is not known.
 */
int recheck_side(Graph *graph, NodeId node, double point);

#endif
