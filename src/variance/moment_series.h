/* The moments of an independent quantity, order by order.
 *
 * For x = nominal + scale * w, each E[w^k] is kept as a series in the inputs' deviations. So a
 * function of x gets exactly the paper's terms, as if it had been expanded in the inputs
 * themselves. */
#ifndef VA_VARIANCE_MOMENT_SERIES_H
#define VA_VARIANCE_MOMENT_SERIES_H

#include "differentiator/tape.h"
#include "taylor/monomials.h"

typedef struct {
    double nominal, scale;
    double noise; /* a bound on the rounding in its expansion */
    int degree;   /* as a polynomial in the inputs */
    int powers;   /* k runs up to this */
    int order;
    bool is_flat;    /* it is a constant, because what varied has cancelled */
    Weights moments; /* the term of order k + e of E[w^k] */
    double *owned;   /* the terms, unless they are a law's */
} MomentSeries;

MomentSeries moment_series_input(const Variable *variable, int order);
/* With zeroed terms but for E[w^0]; moment_series_free releases them. */
MomentSeries moment_series_make(int powers, int order, int depth);
void moment_series_free(MomentSeries *series);

static inline double *moment_series_terms(const MomentSeries *series, int power)
{
    return series->owned + (size_t)power * series->moments.stride;
}

/* The term of order n of E[w^k]. */
double moment_series_term(const MomentSeries *series, int power, int n);

/* Replaces `sum` by sum + weight * x, or by sum * weight * x, for an independent x. Returns the
 * operations that it took. */
double moment_series_combine(MomentSeries *sum, const MomentSeries *x, double weight,
                             bool is_product, Arena *arena);

#endif
