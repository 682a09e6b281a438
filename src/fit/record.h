/* What a fit or a weighted mean remembers, for chi2, residuals, summary and their like. It is kept
 * as lists in the graph, so it is collected, copied and rewound with the nodes that it names. */
#ifndef VA_FIT_RECORD_H
#define VA_FIT_RECORD_H

#include "graph/graph.h"
#include "unit/unit.h"

/* Whether chi2 follows its distribution, and so has a p-value; or why not. */
typedef enum { CHI2_SOUND, CHI2_NO_DEVIATIONS, CHI2_SHARED, CHI2_MISWEIGHTED } Chi2Kind;

typedef struct {
    const NodeId *parameters; /* as they were given to the user */
    size_t count;
    const char *names; /* "a, k" */
    /* The fitted curve: one formula, in the abscissae if there are any; or one for each point. */
    const NodeId *abscissae, *formulas;
    size_t predictors, formula_count;
    const NodeId *x; /* a row of `predictors` for each point */
    const NodeId *y;
    const NodeId *weights; /* or NULL */
    size_t points;
    double freedom;
    double chi2, chi2_error; /* the error is what the deviations' own numerical errors bring */
    Chi2Kind chi2_kind;
    uint32_t group;                   /* of the inputs that stand for its scatter, or 0 */
    UnitId x_unit, y_unit, chi2_unit; /* the first is that of x's first column */
} FitRecord;

static inline bool record_counts(const FitRecord *record, size_t point)
{
    return !record->weights || record->weights[point] != NODE_ZERO;
}

NodeId record_store(Graph *graph, Arena *arena, const FitRecord *record);
/* Its arrays are copies, in `arena`. */
FitRecord record_load(const Graph *graph, Arena *arena, NodeId stored);

/* At the nominal values, for each point: y less the curve, in `arena`. `error`, if given, receives
 * what rounding may have left in one. Only the curve and the points need to be set. */
double *record_residuals(Graph *graph, Arena *arena, const FitRecord *record, double *error);

#endif
