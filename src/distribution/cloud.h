/* The probability of one side of a target, from its values at quasi-random points. They are drawn
 * once and kept; for a rare side, more are drawn towards it. */
#ifndef VA_DISTRIBUTION_CLOUD_H
#define VA_DISTRIBUTION_CLOUD_H

#include "distribution/target.h"

typedef struct Cloud Cloud;

/* In the plan's arena; NULL where the work does not pay for a useful number of points. */
Cloud *cloud_make(Target *target);
Approximate cloud_measure(Cloud *cloud, Side wanted);

#endif
