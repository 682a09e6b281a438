/* Which columns the statements may reach, told from their text, since a branch can hide a name from
 * any number of rows. It errs towards more: every function of the scripts counts as called. */
#ifndef VA_TABLEMODE_REACH_H
#define VA_TABLEMODE_REACH_H

#include "lang/session.h"
#include "table/columns.h"

/* Gives a flag for each column, in `arena`. */
const bool *reach_find(Arena *arena, const Columns *columns, const char *statements, Session *base);
/* Whether the statements have a unit or ->, themselves or in what they name of the scripts. */
bool reach_meets_units(const char *statements, Session *base);

#endif
