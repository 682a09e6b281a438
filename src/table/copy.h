/* Writes rows in the dialect that they were read in. Text that a spreadsheet would run as a formula
 * gets a leading ', and every row comes out with exactly the table's width. */
#ifndef VA_TABLE_COPY_H
#define VA_TABLE_COPY_H

#include "table/survey.h"

/* Whether the record that was split into `cells` can be written as it is. */
bool copy_is_verbatim(const Survey *survey, const Cells *cells);
/* Writes the cells, without a line end. Those past the width are joined to the last, so that none
 * of them stands where a result is expected. */
void copy_cells(Buffer *out, const Survey *survey, const Cells *cells);

/* Each of these adds a separator and a cell. */
void copy_add_text(Buffer *out, const Dialect *dialect, const char *text);
void copy_add_number(Buffer *out, const Dialect *dialect, double value);

#endif
