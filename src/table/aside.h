/* Tells the rows of a table from the titles, settings and footers among and below them.
 *
 * Lines that lack the rows' shape are an aside if no row follows them before the end, or before the
 * header comes again. Otherwise they are rows, sound or bad, so no measurement is dropped. */
#ifndef VA_TABLE_ASIDE_H
#define VA_TABLE_ASIDE_H

#include "table/survey.h"
#include "workbook/workbook.h"

typedef enum {
    PART_ROW,
    PART_SUMMARY, /* a total or a statistic of the rows, in their shape */
    PART_NOTHING, /* a blank line, a comment, or the header again */
    PART_ASIDE,
    PART_UNSEEN, /* more text must come first; nothing has changed */
} Part;

/* Lines of one kind. They count from 1, and `first` is 0 where there are none. */
typedef struct {
    size_t first, last;
    size_t count;
} LineTally;

/* Starts with its first four members, whose texts must outlive it, and the rest zeroed. */
typedef struct {
    const Survey *survey;
    const Workbook *workbook; /* or NULL */
    Cell preamble, heading;   /* the text above the header, and from there to the rows */

    LineTally asides, summaries;
    LineTally named;    /* rows with a name where the others have none */
    LineTally block;    /* the rows since the last blank line or summary */
    size_t earlier;     /* how many the block before it had */
    LineTally odd;      /* the latest rows, while their labels, gaps or formulas are a mean's */
    LineTally runs;     /* the rows that follow a repeat of the header */
    bool had_gap;       /* a row has lacked its first cell */
    bool had_statistic; /* a row was labelled like one */
    bool has_rows, after_header, after_blank, after_summary;
    size_t rows_until, text_until; /* lines up to which all are known to be rows, or asides */
} Sorter;

/* Takes the next record, which is at that line and starts `text`. More text may come unless it is
 * the `last`. `cells` is room to work in. */
Part aside_sort(Sorter *sorter, const Record *record, size_t line, Cell text, bool last,
                Cells *cells);

/* Once all is read: the first of a few last rows that stand apart as a footer does, or 0. */
size_t aside_doubtful_end(const Sorter *sorter);

#endif
