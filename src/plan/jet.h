/* The first two Taylor terms of every step along given directions from the centre. They cost about
 * as much as a value, whatever the number of variables, and their expectations are known: so they
 * give a linear plan its moments, and serve sampling as control variates. */
#ifndef VA_PLAN_JET_H
#define VA_PLAN_JET_H

#include "base/work.h"
#include "plan/evaluate.h"

enum { JET_LANES = BATCH / 2 };

/* A function's derivatives at the centre: by u and w; and halves of those by uu, uw twice, ww. */
typedef struct {
    double slopes[2], curves[3];
} Derivatives;

typedef struct {
    const Plan *plan;
    const Derivatives *derivatives; /* by step, for each power and function */
    Evaluator linear,
        quadratic; /* JET_LANES for each step; the latter only where `derivatives` is set */
} Jet;

/* NULL where some derivative is not finite, or the plan solves an equation. */
const Derivatives *jet_derivatives(const Plan *plan);
/* Without `derivatives`, the plan must be linear. */
Jet jet_make(const Plan *plan, const Derivatives *derivatives, Arena *arena);
/* Variable v moves by z[v * stride + lane]. */
void jet_run(Jet *jet, const double *z, size_t stride);

/* For each root, the variance of the linear term, and the mean of the quadratic if there is one. */
bool jet_expect(Jet *jet, Work *work, long double *variances, double *means);

#endif
