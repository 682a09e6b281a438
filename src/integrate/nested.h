/* Small Gauss rules, one variable inside another, on lines that are cut at their kinks. It serves a
 * plan whose terrain is proved well behaved, and then takes microseconds where the general methods
 * take milliseconds. All that depends on the formula alone is made once, so that it can be run
 * again after the plan's variables have been given other centres and scales. */
#ifndef VA_INTEGRATE_NESTED_H
#define VA_INTEGRATE_NESTED_H

#include "base/work.h"
#include "plan/plan.h"
#include "variance/estimate.h"

typedef struct Nested Nested;

/* NULL where the plan is of another kind. It lives in the plan's arena. */
Nested *nested_make(Plan *plan, Work *work);

/* Returns whether the plan is well behaved for the present centres and scales. That makes the
 * domain check needless. */
bool nested_survey(Nested *nested);
/* After that: whether a kink or a cancelled pole is plainly in reach, so that no series will do. */
bool nested_is_rough(const Nested *nested);
/* After that: whether it is analytic all over the ranges, and well beyond. */
bool nested_is_smooth(const Nested *nested);
/* After that: returns whether it has met the tolerance within so many operations. With
 * `may_stop_short`, it may settle for what sampling would. */
bool nested_integrate(Nested *nested, double tolerance, bool may_stop_short, double operations,
                      Estimate *estimate);

#endif
