/* The inside of a distribution. */
#ifndef VA_DISTRIBUTION_STATE_H
#define VA_DISTRIBUTION_STATE_H

#include "distribution/cloud.h"
#include "distribution/pilot.h"

/* What has been found at one level of a single root. */
typedef struct {
    double level;
    double below, above; /* the first includes the level itself */
    double error;        /* of both */
} Mark;

struct Distribution {
    Engine *engine;
    Refusal *refusal;
    Target target;
    Pilot pilot;
    Cloud *cloud; /* once there is one, all is sampled */
    Approximate undefined;
    NodeId blurred; /* a part that is singular where a blurred law ends, or NODE_NONE */
    double stray;   /* the probability that rounding alone takes out of that part's domain */
    Interval range; /* holds every value of the first root */
    Mark *marks;
    size_t mark_count, mark_capacity;
};

/* The probability of a side of the target at its present levels, given that it is defined. */
bool distribution_measure(Distribution *distribution, Side side, Approximate *chance);
/* As distribution_quantile, but a quantile that is not known has an infinite error, and is no
 * refusal. */
bool quantile_find(Distribution *distribution, double p, Approximate *quantile);
/* Refuses a sampled quantile that says next to nothing. */
bool quantile_accept(Distribution *distribution, Approximate quantile);

#endif
