/* What the statistical reports hold. */
#ifndef VA_LANG_FIGURES_H
#define VA_LANG_FIGURES_H

#include "distribution/distribution.h"
#include "stats/draw.h"
#include "unit/unit.h"

typedef struct {
    const char *name;
    double share, error;
    double sensitivity, deviation; /* NaN where there is none, as for a correlated group */
    UnitId unit;                   /* of the deviation */
} BudgetRow;

typedef struct {
    const BudgetRow *rows; /* the largest share first */
    size_t count;
    double interaction, error;
    UnitId unit; /* of the result */
} Budget;

typedef struct {
    const Result *x, *y;
    size_t count;
    UnitId x_unit, y_unit;
} Plot;

enum { PORTRAIT_MAX_BINS = 22 }; /* with the lines above them they fit a small window */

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
    size_t bin_count;
} Portrait;

/* The lower edge of a bin other than the first. */
static inline double portrait_edge(const Portrait *portrait, size_t bin)
{
    double count = portrait->first + (double)bin - 1;
    return portrait->width < 1 ? count / round(1 / portrait->width) : count * portrait->width;
}

#endif
