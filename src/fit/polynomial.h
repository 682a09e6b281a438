/* The fits of stats/regression.h as curves. */
#ifndef VA_FIT_POLYNOMIAL_H
#define VA_FIT_POLYNOMIAL_H

#include "stats/regression.h"

/* The polynomial or plane with those coefficients about the centres, at one row of predictors. */
NodeId polynomial_at(const Data *data, const NodeId *centres, const NodeId *coefficients,
                     const NodeId *x);

/* As regression_ordinary. Among many points it is written as a system, which adds nothing to the
 * graph for each; `residuals` are then not filled. */
FitStatus polynomial_fit(const Data *data, Fit *fit);

#endif
