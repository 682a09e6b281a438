/* The moments of a cluster whose variables are entangled, from its Taylor coefficients. */
#ifndef VA_VARIANCE_JOINT_H
#define VA_VARIANCE_JOINT_H

#include "variance/clusters.h"

typedef struct {
    const Tape *tape;
    LineId root;
    const MomentSeries *variables; /* in the tape's order */
    Law *const *laws;              /* of each variable that is an input; else NULL */
    int powers;                    /* the moments wanted */
} Joint;

/* The operations that joint_expand takes; infinite where it needs too much memory. */
double joint_cost(const Joint *joint);
/* Fills `expansion->root`, and clears `is_settled` where it does not hold. */
bool joint_expand(const Joint *joint, Work *work, Expansion *expansion);

/* Whether terms[1 .. last] peak by half of `order`, and have fallen well below the peak since. */
bool joint_terms_settle(const double *terms, int last, int order);

#endif
