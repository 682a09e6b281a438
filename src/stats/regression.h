/* Least squares as formulas in the graph, so that both dependence and rounding are traced. The
 * caller looks at the graph's fault afterwards. */
#ifndef VA_STATS_REGRESSION_H
#define VA_STATS_REGRESSION_H

#include "base/work.h"
#include "graph/graph.h"

#define REGRESSION_MAX_COEFFICIENTS 100 /* the nodes for each point grow as its square */

typedef struct {
    Graph *graph;
    Arena *arena; /* for all that is made, the Fit's arrays too */
    Work *work;
    const NodeId *x; /* a row of `predictors` for each point */
    const NodeId *y;
    const NodeId *weights; /* precise and not negative; NULL for all 1 */
    size_t count, predictors;
    size_t degree; /* 1 where there are several predictors */
} Data;

typedef enum {
    FIT_DONE,
    FIT_DEGENERATE, /* the term `culprit` is a combination of those before it */
    FIT_VERTICAL,   /* the orthogonal fit is vertical, or no direction is the best */
    FIT_STOPPED,    /* by the work limit, the watcher or a fault of the graph */
} FitStatus;

typedef struct {
    NodeId *coefficients; /* of the predictors less their centres */
    const NodeId *centres;
    size_t count, culprit;
    /* At the nominal values: */
    double *residuals; /* y less the fit, for each point */
    double scatter;    /* the root of their weighted sum of squares; 0 where it is mere rounding */
    double *factor;    /* count by count; times its transpose it is the inverse of X'WX */
} Fit;

static inline size_t regression_coefficients(const Data *data)
{
    return 1 + data->predictors * data->degree;
}

static inline NodeId regression_weight(const Data *data, size_t point)
{
    return data->weights ? data->weights[point] : NODE_ONE;
}

/* A plain number near the middle of each predictor. */
const NodeId *regression_centres(const Data *data);
FitStatus regression_ordinary(const Data *data, Fit *fit);
/* The line or plane with the least squared distances, where the degree is 1 (orthogonal.c). Its
 * `factor` is that of the points' feet on it. */
FitStatus regression_orthogonal(const Data *data, Fit *fit);
/* Turns coefficients like the fit's into those of the predictors themselves. */
void regression_uncentre(const Data *data, const Fit *fit, NodeId *coefficients);
/* Fills `scatter` from `residuals`. */
void regression_find_scatter(const Data *data, Fit *fit);

/* Fills `rows` with level and slope for each of the count - 2 * half full windows (window.c). */
void regression_windows(Graph *graph, Arena *arena, Work *work, const NodeId *y, size_t count,
                        size_t half, NodeId *rows);

#endif
