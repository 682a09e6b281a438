/* The bound on the rounding of a new node. For the files of src/graph only. */
#ifndef VA_GRAPH_NOISE_H
#define VA_GRAPH_NOISE_H

#include "graph/graph.h"

/* Relative rounding under which a slope describes a function: its square is under a last place. */
#define NOISE_SURELY_LINEAR 0x1p-30
/* Rounding beyond which the side of a jump is not guessed: a chance of about a millionth that a
 * number lies this near a whole one by accident. */
#define NOISE_LARGEST_SNAP 0x1p-20

/* Fills `noise` and the flags that go with it, for a function node that has its value. The argument
 * that was found to be on a singular point is named, or -1. */
void noise_trace(Graph *graph, Node *node, const double *arguments, int singular_argument);

#endif
