/* A first look at a target, at a few hundred points: where its values lie, and how much rounding
 * they hold. */
#ifndef VA_DISTRIBUTION_PILOT_H
#define VA_DISTRIBUTION_PILOT_H

#include "distribution/target.h"

typedef struct {
    double value, rounding;
    double rank; /* about the probability up to it */
} Glimpse;

typedef struct {
    Glimpse *glimpses; /* for each root in turn: those of the defined points, ascending */
    size_t count;      /* of those points */
    double *spreads;   /* of each root: half the width of its middle two thirds */
    size_t steepest;   /* of two variables, the one that moves the roots more */
    StepId flaw;       /* one that was undefined, or STEP_NONE */
    bool is_noisy;     /* doubles do not do */
} Pilot;

/* Also sets the target's scales and cost. */
Pilot pilot_run(Target *target);

/* These need a defined point. */
double pilot_quantile(const Pilot *pilot, size_t root, double p);
/* The first glimpse that is not under `value`, or the end. */
const Glimpse *pilot_from(const Pilot *pilot, size_t root, double value);
/* A bound on the rounding of a root where it has about that value. */
double pilot_rounding(const Pilot *pilot, size_t root, double value);

#endif
