/* Scrambled quasi-random points in any number of variables: Sobol's sequence on irreducible
 * polynomials, with random initial numbers, a random linear scramble and a random digital shift.
 * Each seed gives an independent, unbiased set. (GSL's ends at 40 variables, and is not scrambled.)
 */
#ifndef VA_INTEGRATE_POINTS_H
#define VA_INTEGRATE_POINTS_H

#include "plan/evaluate.h"

/* Within the 32 of a word, and more points than the work limit pays for. */
#define POINTS_MAX_BITS 30

typedef struct {
    const Plan *plan;
    uint32_t *directions; /* `bits` rows of one for each variable */
    uint32_t *state;
    uint32_t index;
    int bits;
} Points;

/* Room for 2^bits points, in the plan's arena. */
Points points_make(const Plan *plan, int bits, uint64_t seed);

/* Fills a batch with the next BATCH / 2 points, and then their mirror images, which cancel the odd
 * terms of a smooth function. With `weights`, which receives one for each pair, the points of a few
 * variables are drawn towards the ends of the ranges: a tail of a millionth gets one in two
 * thousand. */
void points_fill(Points *points, double *z, double *weights);

#endif
