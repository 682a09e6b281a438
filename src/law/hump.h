/* The probabilities of a warp's parameter, from a table of integrals of its density. GSL's
 * incomplete gamma and beta functions and their inverses fail for large counts, and take too long
 * for sampling. */
#ifndef VA_LAW_HUMP_H
#define VA_LAW_HUMP_H

#include "law/warp.h"

typedef struct Hump Hump;

/* Good to about 1e-13 of a tail, out to the normal scores ±kappa. It is one block, for free(). */
Hump *hump_make(const Warp *warp, Shape shape, double kappa);

double hump_density(const Hump *hump, double t);
/* The probability under t where `side` is -1, and over it where that is 1. */
double hump_tail(const Hump *hump, double t, int side);
/* The t of a normal score. The first is quick, and good to 1e-7 in the score. */
double hump_near_score(const Hump *hump, double score);
double hump_at_score(const Hump *hump, double score);

#endif
