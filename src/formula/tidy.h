/* Rewrites a formula as a person would write it: numbers are gathered in front of a product, equal
 * factors become a power, and like terms are added up. */
#ifndef VA_FORMULA_TIDY_H
#define VA_FORMULA_TIDY_H

#include "graph/graph.h"

#define TIDY_MAX_PARTS 500 /* in a larger formula, the shared parts matter more */

/* Replaces each of `roots` by an equal formula, or leaves all as they are. */
void tidy_formulas(Graph *graph, Arena *scratch, NodeId *roots, size_t count);

#endif
