/* Polynomials in several variables, stored degree by degree, and the one kernel that multiplies
 * them.
 *
 * The block of degree k in d variables lists, for r = 0 to k, the block of degree r in the first
 * d - 1 variables, times the last variable to the power k - r. So a monomial's place in its block
 * does not depend on the last exponent, and one table of places serves every pair of degrees. */
#ifndef VA_TAYLOR_MONOMIALS_H
#define VA_TAYLOR_MONOMIALS_H

#include "base/memory.h"

#include <stdint.h>

typedef struct {
    size_t variables;
    int order;
    size_t *starts;    /* of each block, up to order + 1 */
    uint32_t **places; /* places[i][j]: where monomial i times monomial j goes; from 4 variables */
} Monomials;

/* The number of monomials up to a degree, and of entries in the table of places. */
double monomials_count(size_t variables, int degree);
double monomials_table_size(size_t variables, int order);

Monomials monomials_make(Arena *arena, size_t variables, int order);
/* Makes `places` also for two or three variables. */
void monomials_tabulate(Monomials *monomials, Arena *arena);

static inline size_t monomials_size(const Monomials *monomials, int degree)
{
    return monomials->starts[degree + 1] - monomials->starts[degree];
}

/* Where a variable stands in the block of degree 1. */
static inline size_t monomials_place_of(const Monomials *monomials, size_t variable)
{
    return monomials->variables - 1 - variable;
}

/* Adds scale * a * b to `sum`; each points to a block, of degree i, j and i + j. Zeros in `a` are
 * skipped, so it should be the sparser. */
void monomials_add_product(const Monomials *monomials, double *sum, double scale, const double *a,
                           int i, const double *b, int j);

/* What a variable's powers are worth: for power k, `depth` terms of a series from order k on. */
typedef struct {
    const double *terms; /* terms[k * stride + e] */
    size_t stride;
    int depth;
} Weights;

static inline int monomials_runs(const Monomials *monomials, int degree, int depth)
{
    return depth < monomials->order - degree + 1 ? depth : monomials->order - degree + 1;
}

/* The product of the variables' weights for every monomial, to total order `order`. Block k of the
 * result has monomials_runs runs of one block's size, one for each further order. */
double **monomials_weigh(const Monomials *monomials, Arena *arena, const Weights *weights,
                         int depth);

#endif
