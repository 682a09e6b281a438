/* Tells from the first lines of a table how it is written and where its header is. */
#ifndef VA_TABLE_SURVEY_H
#define VA_TABLE_SURVEY_H

#include "table/record.h"

/* A record of the text that was surveyed. Its `length` is 0 where there is none. */
typedef struct {
    size_t start, length;
    size_t line; /* how many lines come before it */
} Stretch;

typedef struct {
    Dialect dialect;
    Stretch header;         /* without the # that it may stand behind */
    Stretch units;          /* a row of units below it */
    char comment_mark;      /* the # or % that the header stood behind, or 0 */
    bool numeric;           /* some column holds numbers */
    bool numbered;          /* the first does not, so #7 there is a label, and starts no comment */
    bool doubtful;          /* the header, or a line above it, may as well be a row */
    bool undecided;         /* the commas may as well be decimal marks as separators */
    size_t body, body_line; /* the bytes and lines before the first row */
    size_t width;           /* columns; 0 where the text holds no table */
    size_t most_cells;      /* in a row, counting the empty ones of trailing separators */
} Survey;

/* `text` is whole lines, followed somewhere by a null byte. Where `choices` has a `skip`, those
 * lines are already gone, and the header is the first that is not blank. */
Survey survey_text(const char *text, size_t length, const TableChoices *choices);

/* Whether a record is a comment or a code fence. */
bool survey_is_comment(const char *text, size_t length);

#endif
