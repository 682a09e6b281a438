/* Looks at a plan at single points, and at how it behaves on the way to one. */
#ifndef VA_DOMAIN_PROBE_H
#define VA_DOMAIN_PROBE_H

#include "base/work.h"
#include "plan/evaluate.h"

typedef struct {
    Plan *plan;
    Work *work;
    Evaluator evaluator;
    Interval *ranges;      /* of each step */
    Interval *box;         /* of each variable */
    double *z;             /* scratch */
    bool has_blurred_jump; /* a scan found one whose place rounding leaves in doubt */
} Probe;

Probe probe_make(Plan *plan, Work *work);
/* The value of a step at z. */
double probe_value(Probe *probe, const double *z, StepId id);
/* After probe_value: the derivative of that step by each step. */
void probe_gradient(Probe *probe, StepId id, double *by_step);
/* Fills `ranges` up to `id`, over `box`. */
Interval probe_range(Probe *probe, StepId id);
/* Evaluates every step at z, with `ranges` for the rounding of each. */
void probe_enclose(Probe *probe, const double *z);
/* After probe_enclose: whether rounding decides on which side of a jump some step is. */
bool probe_is_on_jump(const Probe *probe);
/* About the rounding error of the first root at z. It takes no pains over one under `least`. */
double probe_rounding(Probe *probe, const double *z, double least);

/* A direction that favours no variable and no simple combination of them. */
double probe_generic(size_t variable);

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
Finding probe_approach(Probe *probe, StepId owner, const double *z, double finest);

/* The limit of the first root at the centre; of a jump there, the middle. */
double probe_limit(Probe *probe);

#endif
