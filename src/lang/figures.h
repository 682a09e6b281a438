/* What the statistical reports hold. */
#ifndef VA_LANG_FIGURES_H
#define VA_LANG_FIGURES_H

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

#endif
