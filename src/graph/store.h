/* How nodes enter the graph. For the constructors in src/graph, src/linalg and src/differentiator
 * only. */
#ifndef VA_GRAPH_STORE_H
#define VA_GRAPH_STORE_H

#include "graph/graph.h"

/* The flags that a node takes over from its operands: those that keep it a formula, and all. */
enum {
    NODE_INHERITED = NODE_MEASURED | NODE_SINGULAR | NODE_TRIAL | NODE_VARIABLE,
    NODE_PASSED_ON = NODE_INHERITED | NODE_DOUBTFUL
};

/* The existing function node with this op and these operands, or NODE_NONE. */
NodeId store_find(const Graph *graph, Op op, NodeId a, NodeId b);
/* Adds the node as it is, or sets FAULT_FULL and returns NODE_ONE. */
NodeId store_add(Graph *graph, Node node);
/* A node from OP_LIST on. It inherits the items' flags; an equal list is shared. */
NodeId store_list(Graph *graph, Node node, const NodeId *items, size_t count);
/* Passes `pivot` on, marked as a divisor in the inversion of the OP_LIST `matrix`. */
NodeId store_pivot(Graph *graph, NodeId pivot, NodeId matrix);

void store_rehash(Graph *graph);
void store_drop_last(Graph *graph);

#endif
