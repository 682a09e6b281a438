/* What the statistical reports hold. */
#ifndef VA_LANG_FIGURES_H
#define VA_LANG_FIGURES_H

#include "distribution/distribution.h"
#include "lang/value.h"
#include "stats/draw.h"

#include <math.h>

/* A figure is NaN where there is none, as for a correlated group. */
typedef struct {
    const char *name, *law; /* the second may be NULL */
    bool is_name;           /* of a variable, and no other text */
    double share, error;
    double value, deviation, freedom;
    double sensitivity, contribution;
    UnitId unit; /* of the value and deviation */
} BudgetRow;

typedef struct {
    const BudgetRow *rows; /* the largest share first */
    size_t count;
    double interaction, error;
    BudgetRow result;
    double probability, factor; /* of coverage */
    bool is_coverage_asked;
} Budget;

static inline BudgetRow budget_blank_row(const char *name, double share, double error)
{
    return (BudgetRow){name, NULL, false, share, error, NAN, NAN, NAN, NAN, NAN, UNIT_NONE};
}

static inline UnitId budget_sensitivity_unit(const Budget *budget, const BudgetRow *row)
{
    UnitId unit = unit_times(budget->result.unit, row->unit, -1);
    return unit == UNIT_UNWRITABLE || !isfinite(row->sensitivity) ? UNIT_NONE : unit;
}

/* An argument of print or table. */
typedef struct {
    const char *text; /* itself, or what to call its value */
    Value value;
    const Result *results; /* after session_evaluate */
    bool has_value, is_name;
} ReportItem;

typedef struct {
    const char *name, *label; /* a label was asked for, and takes the place of name and unit */
    UnitId unit;
    const Result *values;
    bool is_log;
} PlotAxis;

typedef struct {
    double x, y, band; /* y is NaN in a gap; the band is one standard deviation */
} CurvePoint;

/* A distribution has a curve and no points. What is left out is NULL. */
typedef struct {
    PlotAxis axes[2];
    size_t count, curve_count;
    const CurvePoint *curve;
    const double *residuals;
    const char *title, *file;
} Plot;

/* With the lines above them, the first fit a small window. The second make a smooth curve. */
enum { PORTRAIT_TEXT_BINS = 22, PORTRAIT_MAX_BINS = 120 };

/* What summary(x) holds. A figure that does not exist is NaN. */
typedef struct {
    Result result;
    double first_order; /* deviation */
    Middle middle;
    Approximate intervals[2][2];           /* of 68% and of 95% */
    const char *no_moments, *no_quantiles; /* why; or NULL */
    UnitId unit;
    /* Probabilities. The first and the last bin are open. */
    double bins[PORTRAIT_MAX_BINS], first, width;
    size_t bin_count, most_bins;
} Portrait;

/* The lower edge of a bin other than the first. */
static inline double portrait_edge(const Portrait *portrait, size_t bin)
{
    double count = portrait->first + (double)bin - 1;
    return portrait->width < 1 ? count / round(1 / portrait->width) : count * portrait->width;
}

typedef struct {
    const char *text;
    UnitId unit;
} FitName;

/* What summary(c) holds for a fit. A figure that does not exist is NaN. */
typedef struct {
    const FitName *names;
    size_t count;
    const Result *results;
    const char *no_moments;                   /* why; or NULL */
    const double *first_order, *correlations; /* deviations, and `count` by `count` */
    double chi2, freedom, p_value;
    const char *no_p_value; /* why, where there are degrees of freedom */
    UnitId chi2_unit;
} FitSummary;

#endif
