/* A first look at an integrand, at a few scattered points. */
#ifndef VA_INTEGRATE_LOOK_H
#define VA_INTEGRATE_LOOK_H

#include "integrate/integrate.h"

#include <float.h>

/* Times the jitter, which is seen at one place only. Less would have the methods chase rounding;
 * more would pass real variation off as noise. */
#define LOOK_NOISE_FACTOR 4
/* The least error claimed: values and weights are rounded. */
#define LOOK_SUM_ROUNDING (16 * DBL_EPSILON)

/* Fills the estimates' centre, size and noise. Returns whether the integrand is smooth and has no
 * narrow peak, where that matters. */
bool look_at(Plan *plan, const Integration *integration, Estimate *estimates);

/* The error, in deviations, that rounding may have put into an estimate of the one root. It is
 * tried at scattered points, for so many operations. */
double look_for_rounding(Plan *plan, const Integration *integration, double operations,
                         const Estimate *estimate);

#endif
