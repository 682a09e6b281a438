/* What the methods of this folder measure: the region where every root is at or over its level. */
#ifndef VA_DISTRIBUTION_TARGET_H
#define VA_DISTRIBUTION_TARGET_H

#include "distribution/distribution.h"
#include "domain/probe.h"

typedef enum { SIDE_INSIDE, SIDE_OUTSIDE, SIDE_UNDEFINED, SIDE_UNSURE } Side;

typedef struct {
    Plan plan; /* its roots are those asked for, and then the steps that may be undefined */
    Probe probe;
    size_t count;   /* of the roots asked for */
    double *levels; /* of each of those */
    double *scales; /* likewise: a positive size of its changes */
    double *z;      /* the point in hand */
    double cost;    /* of a point, as the pilot found it: one where a solution is lost takes long */
    double tolerance;
    uint64_t seed;
} Target;

/* `margin` is the least height of a root over its level, in its scale. */
typedef struct {
    double margin;
    Side side;
} Reading;

/* `target` must stay where it is. */
void target_make(Target *target, Plan *plan, Work *work);

/* The first of those steps that is undefined, or STEP_NONE. Step i has values[i * stride]. */
StepId target_flaw(const Target *target, const double *values, size_t stride);
/* Takes the roots out of the steps' values. The first is NaN where the point is undefined. */
void target_gather(const Target *target, const double *values, size_t stride, double *roots);

static inline Reading target_judge(const Target *target, const double *roots)
{
    Reading reading = {INFINITY, isnan(*roots) ? SIDE_UNDEFINED : SIDE_INSIDE};
    for (size_t k = 0; k < target->count; k++) {
        double margin = (roots[k] - target->levels[k]) / target->scales[k];
        reading.margin = margin < reading.margin ? margin : reading.margin;
        if (roots[k] < target->levels[k])
            reading.side = SIDE_OUTSIDE;
    }
    return reading;
}

/* At the point in hand. */
Reading target_read(Target *target);
/* What intervals say of the whole of the probe's box. */
Side target_enclose(Target *target);
/* The probability that a double cannot tell from the ends of blurred laws. With `at_levels`, only
 * where intervals leave its side open. */
double target_blur(Target *target, bool at_levels);

#endif
