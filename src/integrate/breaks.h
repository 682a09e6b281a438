/* Where to cut a line so that every piece is smooth, and no narrow peak lies between the points. */
#ifndef VA_INTEGRATE_BREAKS_H
#define VA_INTEGRATE_BREAKS_H

#include "domain/probe.h"

typedef struct {
    double *z; /* ascending, from one end of the range to the other */
    size_t count, capacity;
} Breaks;

/* The line runs through `z` along `axis`; z[axis] is overwritten. A function is followed until it
 * has `most_misses` pieces to look into at once. The result lives in the plan's arena. */
Breaks breaks_find(Probe *probe, double *z, size_t axis, size_t most_misses);

/* Whether some axis through the centre has a feature that is too narrow for a Gauss rule. */
bool breaks_are_sharp(Probe *probe);

#endif
