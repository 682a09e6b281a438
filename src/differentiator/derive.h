/* The symbolic differentiator on the graph, for diff() and for equations. It rewrites a formula
 * node by node, with the derivatives in the table of functions; substitution is the same walk. */
#ifndef VA_DIFFERENTIATOR_DERIVE_H
#define VA_DIFFERENTIATOR_DERIVE_H

#include "graph/graph.h"

/* Replaces each of `roots` by its derivative by the node `variable`: an input or an alias. */
void derive_nodes(Graph *graph, NodeId *roots, size_t count, NodeId variable);
/* The same along a direction, in which from[i] changes at the rate to[i]. The roots are formulas in
 * unknowns that will be run on other numbers, so a nominal value that is undefined is no fault. */
void derive_templates(Graph *graph, NodeId *roots, size_t count, const NodeId *from,
                      const NodeId *to, size_t pairs);
/* Replaces each of `roots` by the same formula with from[i] replaced by to[i]. */
void derive_substitute(Graph *graph, NodeId *roots, size_t count, const NodeId *from,
                       const NodeId *to, size_t pairs);

#endif
