/* Expands a separated plan to a given order, one independent unit at a time.
 *
 * A unit is a module that gathers several inputs. To what uses it, it is a single variable with
 * moments of its own; that is exact, and it keeps the cost linear in the number of units. */
#ifndef VA_VARIANCE_UNITS_H
#define VA_VARIANCE_UNITS_H

#include "base/work.h"
#include "variance/graded.h"

#define UNITS_MAX_COEFFICIENTS 4e7 /* held at once */

typedef struct Unit Unit;
typedef struct {
    Plan *plan;
    Unit *of_step;
    LineId *lines;
    size_t widest; /* the most variables that are expanded together */
    size_t count;
} Units;

Units units_find(Plan *plan);

typedef struct {
    Graded root;     /* its first two moments; the caller frees it */
    bool is_settled; /* every nonlinear node's own terms have peaked and fallen away */
    bool is_slow;    /* at the end of the range, some have hardly fallen */
    double *taylor;  /* optional: receives the root's coefficients where there is one input */
} Expansion;

/* Returns false where that would spend work past `deadline`, or too much memory. */
bool units_expand(Units *units, int order, Work *work, double deadline, Expansion *expansion);

/* The tape of a plan that is a single unit, its root's line, and the variables in the tape's order.
 */
Tape units_tape(Units *units, int order, LineId *root, const Variable **variables);

#endif
