/* Cuts text into records, and records into cells.
 *
 * Quoting is that of RFC 4180, with spaces allowed around the quotes. A quote that does not enclose
 * a whole cell is an ordinary character. One that is never properly closed spoils only its line. */
#ifndef VA_TABLE_RECORD_H
#define VA_TABLE_RECORD_H

#include "table/dialect.h"
#include "text/buffer.h"

typedef enum { RECORD_WHOLE, RECORD_OPEN_QUOTE, RECORD_TOO_LONG } RecordFault;

typedef struct {
    size_t length; /* without its line end */
    size_t next;   /* where the next starts; inside the line, if that is RECORD_TOO_LONG */
    size_t lines;
    RecordFault fault;
} Record;

/* Measures the record at the start of `text`, in which a null byte comes at or after `length`.
 * Returns false where the text is empty, or more is needed and `last` does not rule that out. */
bool record_measure(const char *text, size_t length, bool last, char delimiter, Record *record);

/* A slice of the record. If `quoted`, it is what the quotes enclose, with inner ones doubled. */
typedef struct {
    const char *text;
    size_t length;
    bool quoted;
} Cell;

/* A zeroed Cells is ready, and can be filled again and again. */
typedef struct {
    Cell *items;
    size_t count, capacity; /* past TABLE_MAX_COLUMNS, one more cell holds all the rest */
    bool has_quote;
} Cells;

void record_split(const char *text, size_t length, const Dialect *dialect, Cells *cells);
void cells_free(Cells *cells);

/* A cell past the last is empty. */
static inline Cell cells_at(const Cells *cells, size_t index)
{
    return index < cells->count ? cells->items[index] : (Cell){"", 0, false};
}

/* The count up to the last cell that is not blank. */
size_t cells_extent(const Cells *cells);

/* Without the white space around it, no-break spaces included. */
Cell cell_trim(Cell cell);
/* Appends the text that the cell stands for. */
void cell_append(Buffer *out, Cell cell);
/* Whether the trimmed cell is one of the words, in any letter case. The list ends with NULL. */
bool cell_is_among(Cell cell, const char *const *words);

#endif
