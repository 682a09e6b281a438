/* The rules for units in functions of arrays. */
#ifndef VA_BUILTIN_ARRAY_UNITS_H
#define VA_BUILTIN_ARRAY_UNITS_H

#include "lang/builtin.h"

bool array_units_range(Call *call, Value *result);
/* These three take "v, axis=". */
bool array_units_sum(Call *call, Value *result);
bool array_units_mean(Call *call, Value *result);
bool array_units_prod(Call *call, Value *result);
/* For a function that gives a number for a vector, and one for each column of a matrix. */
bool array_units_columns(Call *call, Value *result);
bool array_units_poly(Call *call, Value *result);

#endif
