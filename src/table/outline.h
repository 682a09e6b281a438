/* Finds the header and the rows of a table, supposing that its separator is known. */
#ifndef VA_TABLE_OUTLINE_H
#define VA_TABLE_OUTLINE_H

#include "table/survey.h"

/* How well the separator suits the rows. */
typedef struct {
    size_t explained; /* bytes, as the separator itself or as numbers */
    size_t sound;     /* rows whose numbers are all there, and stand under names */
    size_t unnamed;   /* rows with a cell under no name */
    size_t ragged;    /* rows with more or fewer cells than the header */
} Merit;

/* Fills in all of `survey` that does not concern the decimal mark, given its dialect's separator.
 * With `header_first`, the header is not sought: it is the first line, unless that is a row. */
Merit outline_find(const char *text, size_t length, bool header_first, Survey *survey);

#endif
