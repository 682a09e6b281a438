/* A value with unequal errors: median + d + |d|*(above - below)/(above + below), where d is normal
 * with the mean of the two. As a formula its nominal value is the median, which that of an input
 * cannot be. */
#ifndef VA_GRAPH_SKEW_H
#define VA_GRAPH_SKEW_H

#include "graph/graph.h"

typedef struct {
    NodeId median;
    double below, above;
    double freedom;     /* as in an Input */
    NodeId error, size; /* d and |d|; skew_match gives them */
} Skew;

NodeId skew_build(Graph *graph, Skew skew);
/* Whether a node has that form. */
bool skew_match(const Graph *graph, NodeId id, Skew *skew);

#endif
