/* The probability of one side of a target along one variable, with the others held still. */
#ifndef VA_DISTRIBUTION_LINE_H
#define VA_DISTRIBUTION_LINE_H

#include "distribution/target.h"

/* Places in the parameter of a variable's law. */
enum { PLACES_MOST = 160 }; /* more on one line are waves, which need no help to be seen */
typedef struct {
    double t[PLACES_MOST];
    size_t count;
} Places;

static inline void places_add(Places *places, double t)
{
    if (places && places->count < PLACES_MOST)
        places->t[places->count++] = t;
}

/* Of its range: how closely a change of side is found on one of the many lines of a plane. */
#define LINE_PLANE_FINEST 1e-11

/* The line runs through the target's point in hand. Where the side changes is added to `changes`,
 * which may be NULL. */
Approximate line_measure(Target *target, size_t axis, Side wanted, Places *changes);

#endif
