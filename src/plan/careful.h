/* The values of a careful plan, by ball arithmetic at as many digits as each point needs. */
#ifndef VA_PLAN_CAREFUL_H
#define VA_PLAN_CAREFUL_H

#include "plan/plan.h"

typedef struct Careful Careful;

/* Gives the constants, centres and nominal values of a plan that was just built the doubles nearest
 * to their true values. Returns false where balls cannot evaluate it. */
bool careful_settle(Plan *plan);
/* A step's true nominal value, less the double that stands for it; 0 where there is none. */
double careful_rest(Plan *plan, StepId id);

/* About what the root changes by when the numbers that are known only as doubles are rounded anew.
 */
double careful_doubt(Plan *plan);

/* For a settled plan, or a part of one. */
Careful *careful_make(const Plan *plan, Arena *arena);
/* `values` comes with each unknown's root in doubles. The first fills it for the steps before
 * `end`; the second returns the first root, less the plan's shift. */
void careful_point(Careful *careful, const double *z, double *values, size_t end);
double careful_offset(Careful *careful, const double *z, const double *values);
/* The operations spent since the last call. */
double careful_work(Careful *careful);

#endif
