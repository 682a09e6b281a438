/* How a table is written, and the limits on reading one. */
#ifndef VA_TABLE_DIALECT_H
#define VA_TABLE_DIALECT_H

#include <stdbool.h>
#include <stddef.h>

#define TABLE_MAX_ROW ((size_t)1 << 20) /* bytes of UTF-8 */
#define TABLE_MAX_COLUMNS 16384
#define TABLE_MAX_NUMBER 1024 /* bytes of a cell that is read as a number */
#define TABLE_MAX_NAME 256    /* bytes of a header that is made into a variable */
/* Lines, other than comments, from which the dialect is told. More would see past a longer
 * preamble, but a pipe waits for them. */
#define TABLE_LOOK_LINES 200
#define TABLE_LOOK_BYTES (2 * TABLE_MAX_ROW) /* a header and a row of the largest size */
#define TABLE_MAX_ASIDE (2 * TABLE_MAX_ROW)  /* bytes of a footer; all are held at once */
/* Lines of statistics in a footer: a count, sum, mean and median, two deviations, two extremes. */
#define TABLE_MOST_STATISTICS 8

typedef struct {
    char delimiter; /* a space stands for any run of spaces and tabs */
    bool wide_gaps; /* a single space does not end a cell */
    bool is_sheet;  /* the text was made from a workbook */
    char decimal;   /* '.' or ',' */
    bool strict;    /* the user named the decimal mark, so the other is never one */
    /* 1.234 and 1,234 have two readings each. These say which are settled: */
    bool sure_decimal; /* the one with `decimal` is a fraction */
    bool sure_groups;  /* the one with the other mark is a whole number */
} Dialect;

/* What the user has said about a file. */
typedef struct {
    const char *encoding; /* or NULL to detect it */
    char delimiter;       /* or 0; a space for columns aligned with spaces */
    char decimal;         /* or 0 */
    long skip;            /* lines before the header, or -1 */
    const char *sheet;    /* of a workbook, or NULL for the first */
    bool has_units;       /* those of the headers count */
} TableChoices;

#endif
