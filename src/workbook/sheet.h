/* What the readers of both formats share: choosing a sheet, and writing its cells as CSV. */
#ifndef VA_WORKBOOK_SHEET_H
#define VA_WORKBOOK_SHEET_H

#include "workbook/package.h"

/* How a number is shown, as far as that changes what it means. */
typedef enum {
    SHOWN_PLAIN,
    SHOWN_PER_CENT,  /* 0.05 as 5% */
    SHOWN_WITH_SIGN, /* 5 as 5% */
    SHOWN_DATE,
    SHOWN_TIME,
} Shown;

typedef struct {
    size_t row;
    uint64_t columns;
} RowSums;

typedef struct {
    Package package;
    const char *wanted, *name; /* the name that was asked for, or NULL; and the one that is read */
    Buffer others;             /* the names that were passed over, for a hint */
    char decimal;
    Buffer cell;        /* the reader fills this for sheet_put */
    Buffer line, lines; /* the row in hand, and those that are finished */
    size_t commas;      /* in `line` */
    size_t rows, bytes; /* written so far */
    size_t hidden_rows;
    bool is_row_hidden; /* the reader sets this and the next for the row in hand */
    uint64_t row_sums;
    RowSums *sums; /* of the rows that have any */
    size_t sum_count, sum_capacity;
} Sheet;

/* To be asked of each sheet in turn: whether it is the one to read. */
bool sheet_choose(Sheet *sheet, const char *name, bool is_hidden);
/* Fails unless one was chosen. */
bool sheet_require_choice(Sheet *sheet);

/* Replaces `cell`, which holds a number as it is stored, with its CSV text. A date or a time
 * counts days, where 0 is `epoch` days after 30 December 1899. */
void sheet_spell_number(Sheet *sheet, Shown shown, int epoch);
/* Writes a time of day, or a duration. */
void sheet_spell_time(Buffer *out, double seconds);

/* The AB of AB12, from 1; 0 where there are no letters. Moves past them. */
size_t sheet_take_column(const char **reference);
/* Whether the formula of that cell has a range in its own column, wholly above it. */
bool sheet_sums_column(const char *formula, size_t column, size_t row);
void sheet_note_sum(Sheet *sheet, size_t column);

/* Writes `cell` into `count` columns, and empties it. Columns and rows count from 0, must rise,
 * and may be left out. What is empty takes no room, wherever it is. */
void sheet_put(Sheet *sheet, size_t column, size_t count);
void sheet_end_row(Sheet *sheet, size_t row, size_t count);

/* Each format leaves the part with the cells open in the package, and returns what its `free`
 * releases after reading. */
typedef struct {
    const char *part; /* that tells the format */
    void *(*open)(Sheet *sheet);
    void (*free)(void *reader);
} WorkbookFormat;

extern const WorkbookFormat workbook_xlsx, workbook_ods;

#endif
