/* What the fitting functions share. Their arguments become nodes in points_read, and nodes become
 * their results in points_give (points.c). */
#ifndef VA_BUILTIN_POINTS_H
#define VA_BUILTIN_POINTS_H

#include "builtin/statistics.h"
#include "fit/record.h"

typedef struct {
    const NodeId *x; /* a row of `predictors` for each point */
    const NodeId *y;
    const NodeId *weights; /* precise and not negative; NULL where none were given */
    size_t count, predictors;
    size_t counted;    /* those with a weight above 0 */
    size_t y_argument; /* for messages */
    bool is_x_measured, is_y_measured, from_scatter;
    /* After points_measure, and else NULL: as the user wrote them, and 0 for a precise number. */
    double *x_deviations, *y_deviations;
    bool is_shared;  /* some of those numbers have an input in common */
    double doubt;    /* their largest relative error */
    Meeting meeting; /* of the arguments' units */
    UnitId *x_units; /* of each predictor */
    UnitId y_unit, weight_unit;
} Points;

/* Reads x and y from the argument `x` and the next, and the weights and the kind of errors from
 * `weights` and the next. */
bool points_read(Call *call, size_t x, size_t weights, Points *points);
/* The unit of a result, as the meeting of the arguments would close it. */
UnitId points_closed_unit(const Meeting *meeting, UnitId unit);
/* Requires enough points for so many parameters. */
bool points_suffice(Call *call, const Points *points, size_t parameters, const char *noun);
/* Those of x and y that are measured, on the stack. */
const NodeId *points_measured(Call *call, const Points *points, size_t *count);
/* Finds the deviations of what is measured. Without a `refusal`, one is reported. */
bool points_measure(Call *call, Points *points, Refusal *refusal);
/* Where the errors are from the scatter, replaces x and y by their nominal values. */
bool points_fix(Call *call, Points *points);

/* The largest deviation over the least, up to which points may as well weigh the same. */
#define POINTS_ALIKE 1.2

static inline double points_weight(const Graph *graph, const Points *points, size_t point)
{
    return points->weights ? graph_value(graph, points->weights[point]) : 1;
}

/* A record of the points, for so many parameters. */
FitRecord points_record(const Points *points, size_t parameters);
/* Adds to the parameters new inputs with the covariance of their scatter. `length` is the root of
 * the weighted sum of squares, and `factor`, which is spoilt, times its transpose is the inverse of
 * J'WJ. */
void points_add_scatter(Session *session, NodeId *parameters, double length, double *factor,
                        FitRecord *record);
/* Gives the record's parameters these units, and makes them a value that remembers it: a vector, or
 * a number for the rank 0. */
bool points_give(Call *call, Meeting *meeting, const FitRecord *record, const UnitId *units,
                 int rank, Value *result);

/* The record behind an argument; it is false for any other value, with no problem recorded. */
bool points_recall(Call *call, size_t index, FitRecord *record);

/* Whether no two of the nodes depend on one input. */
bool points_are_independent(Call *call, const NodeId *nodes, size_t count);
/* The deviations of some nodes, on the session's stack, as `points_measure` gives them; or NULL. */
double *points_deviations(Call *call, const NodeId *nodes, size_t count, double *doubt,
                          Refusal *refusal);

/* ---- How well the points and their deviations suit a fit (goodness.c) */

/* Fills chi2 from the residuals: over the `spreads` of the points, where these are given and all
 * above 0, and else weighted. With `by_spreads` the fit was weighted by them. */
void goodness_find_chi2(const Graph *graph, const Points *points, const double *residuals,
                        const double *spreads, bool by_spreads, FitRecord *record);
/* Notes a scatter that is `ratio` times what the deviations say, where that is beyond chance, with
 * `more` advice after it. */
void goodness_note_scatter(Session *session, double ratio, double freedom, const char *more);
/* Notes errors that the points' deviations leave out of a fit, or a bias that they put in. */
void goodness_note_errors(Call *call, const Points *points, const FitRecord *record,
                          bool by_deviations);
/* Whether y has the deviations of counts: the roots of its values. */
bool goodness_has_counts(const Graph *graph, const Points *points);

/* ---- Rows of fits.c that have files of their own */

BuiltinRun curves_run_fit, curves_run_root; /* curves.c */
BuiltinRun weighted_run_mean;               /* weighted.c */
BuiltinRun fitted_run_chi2, fitted_run_residuals, fitted_run_scatter,
    fitted_run_inverse; /* fitted.c */

/* The record's chi2; 0 where it is mere rounding (fitted.c). */
double fitted_chi2(Call *call, const FitRecord *record);
/* Why the record's chi2 has no p-value, or NULL (fitted.c). */
const char *fitted_no_p_value(const FitRecord *record);
/* For poly: notes a fit whose parameters are not the coefficients of its curve (fitted.c). */
void fitted_note_no_polynomial(Call *call, size_t index);
/* summary, for the record of its argument (fit_summary.c). */
bool fit_summary_run(Call *call, const FitRecord *record, Value *result);

#endif
