/* Looks at a plan at single points. */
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
/* After probe_enclose: the width of a step's range, and at least its last place. */
double probe_width(const Probe *probe, StepId id);
#define PROBE_EXCESS 4 /* that width over the usual error */
/* After probe_enclose: whether rounding decides on which side of a jump some step is. */
bool probe_is_on_jump(const Probe *probe);
/* About the rounding error of the first root at z. It is 0 where that is under `least`, or in the
 * value's last places. */
double probe_rounding(Probe *probe, const double *z, double least);

/* A direction that favours no variable and no simple combination of them. */
double probe_generic(size_t variable);

#endif
