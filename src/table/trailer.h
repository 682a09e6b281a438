/* Tells the trailer, which is text after the last row, from a bad row. `cells` is room to work in.
 */
#ifndef VA_TABLE_TRAILER_H
#define VA_TABLE_TRAILER_H

#include "table/survey.h"

/* Whether the record is text that lacks the table's shape. A row of "n/a,n/a" has it. */
bool trailer_may_start(const Survey *survey, Cell record, bool after_blank, Cells *cells);

typedef enum { TRAILER_NO, TRAILER_YES, TRAILER_UNSEEN } Trailer;

/* Whether no row is left in the text, of which more may come unless it is the `last`. Where one is,
 * `lines` is how many lead up to it. */
Trailer trailer_find(const Survey *survey, Cell text, bool last, Cells *cells, size_t *lines);

#endif
