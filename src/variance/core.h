/* The moments of a unit whose variables are entangled, from its Taylor coefficients. */
#ifndef VA_VARIANCE_CORE_H
#define VA_VARIANCE_CORE_H

#include "variance/units.h"

typedef struct {
    const Tape *tape;
    LineId root;
    const Graded *variables; /* in the tape's order */
    Law *const *laws;        /* of each variable that is an input; else NULL */
    int powers;              /* the moments wanted */
} Core;

/* The operations that core_expand takes; infinite where it needs too much memory. */
double core_cost(const Core *core);
/* Fills `expansion->root`, and clears `is_settled` where it does not hold. */
bool core_expand(const Core *core, Work *work, Expansion *expansion);

/* Whether terms[1 .. last] peak by half of `order`, and have fallen well below the peak since. */
bool core_terms_settle(const double *terms, int last, int order);

#endif
