/* A law as many weighted points, on which smooth functions integrate to full precision. */
#ifndef VA_LAW_GRID_H
#define VA_LAW_GRID_H

#include "law/law.h"

/* Between two corners they are exact to degree 511 or more, far past the 256 that the largest rule
 * needs. */
enum { GRID_POINTS = 1024 };

typedef struct {
    double w[GRID_POINTS], weight[GRID_POINTS]; /* w = z / reach */
} Grid;

void grid_fill(Grid *grid, const Law *law);
/* The mean of z, for a law of which only the ends and corners are known as yet. */
double grid_mean(const Law *law);

/* Fills the Gauss rule of `rule->count` nodes for up to GRID_POINTS points, whose weights add up
 * to 1. */
void grid_rule(const double *w, const double *weights, size_t count, const GaussRule *rule);

#endif
