/* cov and corr: of two values, element by element, or of a vector's elements with each other. */
#ifndef VA_BUILTIN_COVARIANCE_H
#define VA_BUILTIN_COVARIANCE_H

#include "lang/builtin.h"

bool covariance_run(Call *call, Value *result);
bool covariance_run_correlation(Call *call, Value *result);
bool covariance_with_units(Call *call, Value *result);

/* Gives `matrix`, which has a row and a column for each element of `v`, the units of their
 * covariances. */
bool covariance_tag(Call *call, const Value *v, Value *matrix);

#endif
