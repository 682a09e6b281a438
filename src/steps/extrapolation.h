/* One step of Gragg, Bulirsch and Stoer: the midpoint rule with 2, 4, ... substeps, extrapolated to
 * none. With k rows its order is 2k, and it takes k^2 + 1 values of the slopes.
 *
 * The pattern's symbols are s and the state, and its outputs the slopes by time and then the time
 * that passes while s goes from 0 to 1. A state has `lanes` numbers for each component. */
#ifndef VA_STEPS_EXTRAPOLATION_H
#define VA_STEPS_EXTRAPOLATION_H

#include "steps/pattern.h"

/* With more rows, extrapolation magnifies rounding by over a hundred. */
enum { EXTRAPOLATION_LEAST_ROWS = 2, EXTRAPOLATION_MOST_ROWS = 7 };

static inline int extrapolation_cost(int rows)
{
    return rows * rows + 1;
}

typedef struct {
    size_t count;                          /* numbers in a state */
    double *ends[EXTRAPOLATION_MOST_ROWS]; /* of each row */
    double *slopes;                        /* at the start */
    double *before;
    SetbackKind verdicts[PROBES_MAX_LANES]; /* why a lane is not finite */
    Corner corners[PROBES_MAX_LANES];       /* set by extrapolation_doubt */
} Tableau;

Tableau extrapolation_prepare(Arena *arena, size_t count);
void extrapolation_run(Tableau *tableau, Pattern *pattern, const double *state, Interval step,
                       int rows);
/* The state from the first `rows` rows of a run, and its error. */
void extrapolation_combine(const Tableau *tableau, int rows, double *state, double *errors);
/* Raises those errors in the lanes that have passed a kink or a jump. */
void extrapolation_doubt(Tableau *tableau, Pattern *pattern, const double *start, Interval step,
                         int rows, const double *state, double *errors);
/* A step in the graph: replaces `state`, and gives each component's error. */
void extrapolation_write(Pattern *pattern, Interval step, int rows, NodeId *state, NodeId *errors);

#endif
