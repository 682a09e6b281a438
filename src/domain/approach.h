/* How a plan behaves on the way to a point. */
#ifndef VA_DOMAIN_APPROACH_H
#define VA_DOMAIN_APPROACH_H

#include "domain/probe.h"

typedef enum { FINDING_HARMLESS, FINDING_UNBOUNDED, FINDING_UNDEFINED } FindingKind;

/* What rounding beside a pole that cancels adds to the roots, weighed by how near points come. */
typedef struct {
    double mean, rms;
} PoleNoise;

typedef struct {
    FindingKind kind;
    bool is_unsure; /* rounding, and not the formula, may have caused it */
    PoleNoise noise;
    double growth; /* where unbounded: the result goes as the distance to minus this power */
} Finding;

/* What the singular point of step `owner` at z does to the roots, judged by approaching it from
 * within the ranges, down to the distance `finest`. A pole that cancels is harmless. */
Finding approach_point(Probe *probe, StepId owner, const double *z, double finest);

/* The limit of the first root at the centre; of a jump there, the middle. */
double approach_limit(Probe *probe);

#endif
