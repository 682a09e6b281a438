/* What kinds of cell a record holds, from which its part in the table is told. */
#ifndef VA_TABLE_LINE_H
#define VA_TABLE_LINE_H

#include "table/record.h"

#include <stdint.h>

/* The bits of a mask: kinds of cell are compared in the first so many. */
#define LINE_MASK_COLUMNS 64

typedef struct {
    size_t count, extent; /* all cells; up to the last that is filled */
    size_t number_bytes;
    /* Columns that are filled, and with what: a word is a possible name, and some are units. */
    uint64_t filled, numbers, missing, words, units;
    uint64_t spreads;  /* cells that start with ± */
    bool has_fraction; /* a number that is not plainly whole */
    bool counts;       /* its numbers are 1, 2, 3 and so on, or 0, 1, 2 */
    bool has_suffix;   /* a word that ends in brackets, as a name with its unit does */
    bool spells_unit;  /* a unit that is too long to be a quantity's symbol */
    bool repeats;      /* a cell equals the one before */
    bool is_label;     /* the first cell ends in a colon */
    bool sums_up;      /* the first cell may name a statistic */
    bool is_prose, is_rule;
} LineKinds;

/* `cells` are those of `text`. */
LineKinds line_describe(const char *text, size_t length, const Cells *cells);

static inline size_t line_count_columns(uint64_t mask)
{
    return (size_t)__builtin_popcountll(mask);
}

/* The column of the first cell that is filled, if that is a word; else 0. */
static inline uint64_t line_leading_word(const LineKinds *kinds)
{
    return kinds->filled & -kinds->filled & kinds->words;
}

/* Whether it may be a row, sound or not, of a table with numbers in those columns. */
bool line_holds_data(const LineKinds *kinds, uint64_t numeric);

#endif
