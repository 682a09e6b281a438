/* Collects the nodes that some roots depend on, without recursion. */
#ifndef VA_GRAPH_WALK_H
#define VA_GRAPH_WALK_H

#include "graph/graph.h"

/* Which nodes a walk enters. A zeroed filter takes all. */
typedef struct {
    uint8_t flags; /* it must have all of these */
    bool noisy;    /* it must carry rounding; the walk also ends at a NODE_SECANT */
    NodeId oldest;
} WalkFilter;

typedef struct {
    NodeId *nodes; /* operands first */
    size_t count;
} Walk;

/* Until walk_end, each collected node's `slot` is its position plus one, and no other walk may
 * start. The list lives in `arena`. */
Walk walk_begin(Graph *graph, Arena *arena, const NodeId *roots, size_t count, WalkFilter filter);
void walk_end(Graph *graph, Walk walk);

#endif
