/* The moments of an independent quantity, order by order.
 *
 * For x = nominal + scale * w, each E[w^k] is kept as a series in the inputs' deviations. So a
 * function of x gets exactly the paper's terms, as if it had been expanded in the inputs
 * themselves. */
#ifndef VA_VARIANCE_GRADED_H
#define VA_VARIANCE_GRADED_H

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
} Graded;

Graded graded_input(const Variable *variable, int order);
/* With zeroed terms but for E[w^0]; graded_free releases them. */
Graded graded_make(int powers, int order, int depth);
void graded_free(Graded *graded);

static inline double *graded_terms(const Graded *graded, int power)
{
    return graded->owned + (size_t)power * graded->moments.stride;
}

/* The term of order n of E[w^k]. */
double graded_term(const Graded *graded, int power, int n);

/* Replaces `sum` by sum + weight * x, or by sum * weight * x, for an independent x. Returns the
 * operations that it took. */
double graded_combine(Graded *sum, const Graded *x, double weight, bool is_product, Arena *arena);

#endif
