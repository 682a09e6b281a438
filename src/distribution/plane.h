/* The probability of one side of a target of two variables. */
#ifndef VA_DISTRIBUTION_PLANE_H
#define VA_DISTRIBUTION_PLANE_H

#include "distribution/target.h"

/* `inner` should be the variable that moves the roots more. */
Approximate plane_measure(Target *target, size_t inner, Side wanted);

#endif
