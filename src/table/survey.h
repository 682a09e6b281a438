/* Tells from the first lines of a table how it is written and where its header is. */
#ifndef VA_TABLE_SURVEY_H
#define VA_TABLE_SURVEY_H

#include "table/record.h"

#include <stdint.h>

/* A record of the text that was surveyed. Its `length` is 0 where there is none. */
typedef struct {
    size_t start, length;
    size_t line; /* how many lines come before it */
} Stretch;

typedef enum {
    DOUBT_NONE,
    DOUBT_HEADER,    /* it, or a line above it, may as well be a row */
    DOUBT_NUMBERS,   /* the line that the user named as the header holds numbers */
    DOUBT_FIRST_ROW, /* there is no header, unless the first row is one of numbers */
    DOUBT_PREAMBLE,  /* there is no header, and text above the rows is dropped */
    /* With these the table cannot be read: */
    DOUBT_COMMAS, /* they may as well be decimal marks as separators */
    DOUBT_TABS,   /* two in a row may enclose an empty cell, or only align the next */
} Doubt;

typedef struct {
    Dialect dialect;
    Stretch header;    /* without the # that it may stand behind */
    Stretch units;     /* a row of units below it */
    char comment_mark; /* the # or % that the header stood behind, or 0 */
    uint64_t numeric;  /* a bit for each of the first columns that holds numbers */
    uint64_t labels;   /* likewise for words */
    Doubt doubt;
    size_t body, body_line; /* the bytes and lines before the first row */
    size_t width;           /* columns; 0 where the text holds no table */
    size_t most_cells;      /* in a row, counting the empty ones of trailing separators */
} Survey;

/* `text` is whole lines, followed somewhere by a null byte. Where `choices` has a `skip`, those
 * lines are already gone, and the header is the first that is not blank. */
Survey survey_text(const char *text, size_t length, const TableChoices *choices);
/* Likewise for the text of a workbook, whose separator is known. */
Survey survey_sheet(const char *text, size_t length, const TableChoices *choices);

/* Whether a record is a comment, a code fence, or LaTeX's frame around the cells. */
bool survey_is_comment(const char *text, size_t length);
/* Whether a record among the rows, split into `cells`, is a comment or blank. */
bool survey_passes_over(const Survey *survey, const char *text, size_t length, const Cells *cells);

#endif
