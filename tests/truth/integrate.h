// The mean and deviation of a formula of one to three inputs.
#ifndef TRUTH_INTEGRATE_H
#define TRUTH_INTEGRATE_H

#include "survey.h"

typedef struct {
    Real mean; // less the evaluator's offset
    Real deviation;
    Real error; // of both; not finite where the integral failed
} Moments;

typedef struct {
    Real scale;       // a rough deviation
    double tolerance; // in deviations
    double radius;    // in joint deviations: what lies further out is left out
    int effort;       // above 1, more work is allowed and the points are all different
} Aim;

// Trouble that it meets is added to the survey.
Moments integrate(Evaluator *e, Survey *survey, Aim aim);

#endif
