/* The discrete Fourier transform as one node of the graph, with a node for each part of each bin.
 */
#ifndef VA_GRAPH_FOURIER_H
#define VA_GRAPH_FOURIER_H

#include "graph/graph.h"

#define FOURIER_MAX_POINTS (1 << 20)

/* `points` and `bins` hold n pairs of real and imaginary parts; a real signal has NODE_ZERO for
 * the latter. The forward transform has the negative exponent, and the inverse divides by n. */
void graph_fourier(Graph *graph, const NodeId *points, size_t n, bool inverse, NodeId *bins);

#endif
