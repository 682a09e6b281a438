/* The first lines of a table. The longest run of one shape among them shows what a row is like. */
#ifndef VA_TABLE_LOOKAHEAD_H
#define VA_TABLE_LOOKAHEAD_H

#include "table/line.h"
#include "table/survey.h"

/* A record that is not blank. */
typedef struct {
    Stretch stretch;
    size_t next, next_line;
    LineKinds is;
    char mark; /* of a comment */
    bool comment, after_blank;
} TextLine;

typedef struct {
    TextLine *lines;
    size_t count, capacity;
    LineKinds row;    /* the typical one, with `words` wherever any of its run has one */
    size_t rival_end; /* where a longer run ends that was taken for settings, or 0 */
} Lookahead;

/* The caller frees `lines`. */
Lookahead lookahead_read(const char *text, size_t length, const Dialect *dialect);

#endif
