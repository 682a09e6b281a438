// What the contract asks of va for one formula.
#ifndef TRUTH_REFERENCE_H
#define TRUTH_REFERENCE_H

#include "integrate.h"

typedef struct {
    const char *trouble; // why it must be refused, or NULL
    const char *excuse;  // why it may be, or NULL
    double distance;     // of the trouble, in joint deviations
    Real offset;         // to be added to the mean, which so has more digits than a Real
    Moments moments;
    Real rounding; // a bound on what doubles lose at a typical point
} Reference;

// The tolerance is in deviations. At an effort over 1 it looks harder, and at other points.
Reference reference_find(const Formula *formula, double tolerance, int effort);

#endif
