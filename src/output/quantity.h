/* A measured number with its unit. It reads back wherever the number alone does. */
#ifndef VA_OUTPUT_QUANTITY_H
#define VA_OUTPUT_QUANTITY_H

#include "engine/engine.h"
#include "lang/value.h"
#include "output/style.h"
#include "unit/unit.h"

/* Each writes no unit for one that is none, or asleep. */

void quantity_write(Buffer *out, const Result *result, UnitId unit, const Style *style);
/* What follows a number, or a bracket around several. */
void quantity_write_unit(Buffer *out, UnitId unit, const Style *style);
/* The same for an element of `value`, by its first result. In a format for programs, a complex one
 * has the fields of one part after the other. */
void quantity_write_element(Buffer *out, const Value *value, const Result *result, UnitId unit,
                            const Style *style);

#endif
