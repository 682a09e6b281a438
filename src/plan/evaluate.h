/* Evaluates a plan at points. `z` holds each variable's standardised value. */
#ifndef VA_PLAN_EVALUATE_H
#define VA_PLAN_EVALUATE_H

#include "plan/careful.h"
#include "plan/circuit.h"

/* The value of an appended step from its terms' nominal values. */
double evaluate_nominal(const Plan *plan, StepId id);

/* Room for evaluating one plan. Each thread needs its own. */
typedef struct Evaluator Evaluator;
typedef struct Path Path;
struct Evaluator {
    const Plan *plan;
    size_t lanes;
    double *values;    /* `lanes` for each step */
    Complex *points;   /* for transforms */
    Circuit circuit;   /* where there are several lanes */
    Evaluator *single; /* for a batch whose points have to be taken one by one */
    double *z;         /* of the point in hand there */
    Path *paths;       /* of each step, where there are roots and one lane */
    Solver **solvers;  /* of each step, where there are systems and one lane */
    Careful *careful;  /* of a careful plan, in one lane */
};

Evaluator evaluate_prepare(const Plan *plan, Arena *arena, size_t lanes);

/* Fills the values of the steps before `end`, with one lane. A missing root gives NaN. */
void evaluate_point(Evaluator *evaluator, const double *z, size_t end);
/* The end that gives `id` its value: past it, if it depends on a root that is found later. */
size_t evaluate_end(const Plan *plan, StepId id);
/* After evaluate_point: the derivative of step `of` by each step. */
void evaluate_gradient(Evaluator *evaluator, StepId of, double *by_step);

/* The same for one unknown of a system, which need have no step. */
void evaluate_unknown_gradient(Evaluator *evaluator, StepId system, size_t unknown,
                               double *by_step);

/* One step other than a root in one lane, from the values of its terms. */
void evaluate_step(Evaluator *evaluator, StepId id, size_t lane);
/* The derivative of a power or a function by its term `which`, where its terms are u and w. */
double evaluate_slope(const Step *step, const Term *terms, int which, double u, double w);

/* ---- Roots (follow.c) */

Path *follow_prepare(const Plan *plan, Arena *arena);
/* Fills every step's value at z, following each root there from the centre. */
void follow_roots(Evaluator *evaluator, const double *z);

/* ---- Many points at once (batch.c) */

enum { BATCH = 16 }; /* four vectors: enough to hide latency, and few for the registers */

/* `z` holds BATCH values for each variable, and the evaluator has BATCH lanes. Only the
 * roots are sure to get their values. */
void evaluate_batch(Evaluator *evaluator, const double *z);

static inline const double *evaluate_lanes(const Evaluator *evaluator, StepId id)
{
    return evaluator->values + (size_t)id * evaluator->lanes;
}

/* ---- Ranges (interval.c) */

/* Encloses the steps before `end`, rounding included, for z within `box`. Where a function is
 * undefined on part of its argument's range, that part is left out. `solved`, if given, holds the
 * steps' values at a point, and fixes the unknowns; otherwise they may be anything. */
void evaluate_ranges(const Plan *plan, const Interval *box, const double *solved, size_t end,
                     Interval *ranges);
/* For a plan of arithmetic and functions alone: from its `ranges`, the derivative of each step by
 * the step of each of its terms, in the order of the plan's terms. */
void evaluate_slope_ranges(const Plan *plan, const Interval *ranges, Interval *by_term);
/* The whole bounding ranges. */
Interval *evaluate_box(const Plan *plan);

#endif
