/* Control variates from gradients alone, in time linear in the variables: each root's tangent plane
 * L, and the part Q of its second order that involves the directions in which solutions of systems
 * move. With precise x, that is all the second order of a fit. */
#ifndef VA_INTEGRATE_TANGENT_H
#define VA_INTEGRATE_TANGENT_H

#include "base/work.h"
#include "plan/plan.h"

/* L = gradient . z, and Q = the sum over k of (direction k . z) (bend k . z). */
typedef struct {
    const Plan *plan;
    size_t rank;
    double *directions; /* `rank` of them, orthonormal */
    double *gradients;  /* for each root: its gradient, and then its `rank` bends; NULL for none */
    double cost;        /* operations at one point */
} Tangent;

/* Leaves out Q, or all, where it would take more than `operations`. */
Tangent tangent_make(Plan *plan, Work *work, double operations);
/* For each root, the variance of L and the mean of Q. */
void tangent_expect(const Tangent *tangent, long double *variances, double *means);
/* `z` holds BATCH values for each variable. For each root, fills BATCH lanes of L and then of Q. */
void tangent_run(const Tangent *tangent, const double *z, double *controls);

#endif
