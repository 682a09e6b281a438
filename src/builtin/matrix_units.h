/* The rules for units in linear algebra. A matrix has a determinant and an inverse where the unit
 * of each element is that of its row times that of its column. */
#ifndef VA_BUILTIN_MATRIX_UNITS_H
#define VA_BUILTIN_MATRIX_UNITS_H

#include "lang/builtin.h"

bool matrix_units_transpose(Call *call, Value *result);
bool matrix_units_trace(Call *call, Value *result);
bool matrix_units_det(Call *call, Value *result);
bool matrix_units_adjugate(Call *call, Value *result);
bool matrix_units_inv(Call *call, Value *result);
bool matrix_units_solve(Call *call, Value *result);

#endif
