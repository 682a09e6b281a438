/* Reads a table from a file descriptor, in memory that does not grow with it.
 *
 * Opening looks ahead at the first lines, and settles the dialect and the columns. Those never
 * change afterwards, so other threads may work on batches while one reads the next. */
#ifndef VA_TABLE_TABLE_H
#define VA_TABLE_TABLE_H

#include "syntax/problem.h"
#include "table/aside.h"
#include "table/columns.h"
#include "text/source.h"
#include "workbook/workbook.h"

typedef struct {
    Survey survey;
    Columns columns;
    const char *header, *units;   /* those records; survey has their lengths */
    size_t header_line;           /* from 1 */
    size_t units_line, body_line; /* likewise; where the rows may start */
    bool *in_per_cent;            /* for each column: whether a sheet shows its first rows so */
    Sorter sorter; /* knows which lines were left out so far, and which are in doubt */
    TextSource *source;
    Workbook *workbook; /* gives the text in the source's place, unless it is NULL */
    Buffer piped;       /* its archive, if that came through a pipe */

    Buffer text; /* what has been read and not yet given out starts at `at` */
    size_t at, line, rows, decoded, surveyed;
    bool ended;
    Problem error; /* why reading stopped early, if it has a failure */
    Cells cells;
    Arena arena;
} Table;

/* Returns false and fills `problem`, whose texts last until table_close. That is to be called
 * either way, and leaves the descriptor open. An open table must not be moved. */
bool table_open(Table *table, int descriptor, TableChoices choices, Problem *problem);
void table_close(Table *table);

typedef struct {
    size_t start, length; /* in its batch's text */
    size_t line;          /* from 1 */
    RecordFault fault;
    bool is_summary; /* a total or a statistic of other rows */
} Row;

/* Rows that own their text. A zeroed Batch is ready, and can be filled again and again. */
typedef struct {
    Buffer text;
    Row *rows;
    size_t count, capacity;
    size_t first;      /* how many rows came before it */
    size_t bytes_read; /* about how far into the file it ends */
} Batch;

/* Fills the batch with at most `most` rows, passing over comments, empty rows, repeats of the
 * header, titles and footers. It waits for input only while it has no row. Returns false
 * at the end, or on an error. */
bool table_read(Table *table, Batch *batch, size_t most);
/* Right after opening, gives the rows of the look-ahead, which table_read will give again. */
void table_peek(Table *table, Batch *batch);
void batch_free(Batch *batch);

#endif
