/* Gauss rules for a piece of a law's range, so that an integral can be cut at a kink and still need
 * only a few points on each side. */
#ifndef VA_LAW_PIECE_H
#define VA_LAW_PIECE_H

#include "law/law.h"

enum { PIECE_LEVELS = 11, PIECE_MOST_POINTS = 64 }; /* rules of 2 to 64 points */
#define PIECE_ERROR 1e-9 /* the most that the rules' interpolation adds to a moment */

/* Whether the law has such rules: it must be symmetric, smooth inside, and not very wide. */
bool piece_serves(const Law *law);

/* Fills the nodes between two values of z, and weights that add up to the piece's probability.
 * Returns how many there are: 2 at level 0, and about half as many again at each further one.
 * Both arrays need room for PIECE_MOST_POINTS. */
int piece_rule(Law *law, int level, double from, double to, double *nodes, double *weights);

void piece_free(Pieces *pieces);

#endif
