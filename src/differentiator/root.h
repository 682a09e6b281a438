/* The root of an equation, as a function of every input in it. */
#ifndef VA_DIFFERENTIATOR_ROOT_H
#define VA_DIFFERENTIATOR_ROOT_H

#include "graph/graph.h"

/* A new variable at `guess`, to build the residual f(x) with. It counts as measured. */
NodeId root_unknown(Graph *graph, double guess);

/* The value of `unknown`, near its guess, at which `residual` is zero. Sets FAULT_NO_ROOT where the
 * search finds none. */
NodeId root_find(Graph *graph, NodeId unknown, NodeId residual);

#endif
