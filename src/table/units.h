/* The units in headers, where they count. Otherwise they are only texts to compare. */
#ifndef VA_TABLE_UNITS_H
#define VA_TABLE_UNITS_H

#include "table/columns.h"

/* Whether the whole text is a unit that the language knows. */
bool units_are_known(const char *text);
/* What a deviation in one unit is multiplied by, to be in another; NaN where it cannot be. */
double units_factor(const char *from, const char *to);

/* Once the pairing is settled, gives each column its `unit_id` and `factor`, or a trouble. It does
 * nothing unless the columns have units. */
void units_settle(Columns *columns);

#endif
