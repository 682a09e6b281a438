/* Finds the header and the rows of a table, supposing that its separator is known. */
#ifndef VA_TABLE_OUTLINE_H
#define VA_TABLE_OUTLINE_H

#include "table/survey.h"

/* Fills in all of `survey` that does not concern the decimal mark, given its dialect's separator.
 * With `header_first`, the header is not sought. Returns how many bytes of the rows that separator
 * explains, as itself or as numbers. */
size_t outline_find(const char *text, size_t length, bool header_first, Survey *survey);

#endif
