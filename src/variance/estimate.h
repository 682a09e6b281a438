/* The moments of one part of a result, by whichever method. */
#ifndef VA_VARIANCE_ESTIMATE_H
#define VA_VARIANCE_ESTIMATE_H

#include <stdbool.h>

typedef struct {
    double centre, bias; /* the mean is their sum; apart, a small bias keeps its digits */
    double deviation;
    double error; /* of both, in deviations; infinite where there is no estimate */
    double noise; /* a deviation that could not be told from rounding, and is not in `deviation` */
    /* Where more digits than a double's were needed, `noise` is all the rounding that is left: */
    bool is_careful;
    double nominal;
    int order; /* of the series */
    bool is_integrated;
    bool is_low_degree; /* Gauss rules of a few points have met the tolerance */
    bool is_noisy;      /* rounding has kept it from the tolerance */

    bool may_hide; /* it has kinks or jumps, and intervals do not show it to be constant */
} Estimate;

#endif
