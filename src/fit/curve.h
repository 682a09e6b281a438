/* The least-squares parameters of a curve, and the root of a system, from a guess. GSL finds the
 * nominal ones; they then become the solution of a system in the graph, with all their dependence.
 */
#ifndef VA_FIT_CURVE_H
#define VA_FIT_CURVE_H

#include "base/work.h"
#include "graph/graph.h"

#define CURVE_MAX_PARAMETERS 100 /* the formulas for a point grow as its square or cube */

typedef struct {
    Graph *graph;
    Arena *arena; /* for all that is made, the CurveFit's arrays too */
    Work *work;
    const NodeId *parameters; /* made by root_unknown, at the guess */
    size_t count;
    /* The model is one formula in the parameters and these, which root_unknown made too. With no
     * abscissae, it is a formula for each point. */
    const NodeId *abscissae, *formulas;
    size_t predictors;
    const NodeId *x; /* a row of `predictors` for each point */
    const NodeId *y;
    size_t points;
    /* Infinite for a point that does not count. It may be 0 where x has a deviation. */
    const double *y_deviations;
    const double *x_deviations; /* as x; NULL where all are 0 */
    bool is_linear;             /* in the parameters, and x has no deviations */
    double kappa, tolerance;    /* the engine's, for a model that holds steps */
} Curve;

typedef enum {
    CURVE_DONE,
    CURVE_UNDEFINED,    /* at the guess, the model or a slope of it is undefined at `point` */
    CURVE_ADRIFT,       /* the search ended with the culprits still on the move */
    CURVE_UNDETERMINED, /* the culprits can change together without changing the curve */
    CURVE_STOPPED,      /* by the work limit, the watcher or a fault of the graph */
} CurveStatus;

typedef struct {
    NodeId *parameters;
    size_t point;
    bool *culprits; /* for each parameter */
    /* At the nominal values; `values` also where the search failed: */
    double *values;
    double *factor;   /* count by count; times its transpose it is the inverse of J'WJ */
    double *lengths;  /* of the columns of J, weighted */
    double condition; /* of J, with those lengths made 1 */
    double length;    /* the root of the sum that was made least; 0 where it is mere rounding */
    /* For each point, where x has deviations: the deviation of its distance from the curve, that
     * distance in those deviations, and how far each x is moved, in its own. */
    double *spreads, *distances, *shifts;
} CurveFit;

CurveStatus curve_fit(const Curve *curve, CurveFit *fit);
/* Where the formulas, one for each parameter, are all 0. No more of `curve` needs to be set. */
CurveStatus curve_root(const Curve *curve, CurveFit *fit);

/* The nominal part of both, which leaves `parameters` unset (minimum.c). Without y, it is a root.
 */
CurveStatus curve_minimise(const Curve *curve, CurveFit *fit);

#endif
