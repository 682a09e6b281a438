/* Writes the table that comes out: the input's cells and then the results', in the input's dialect
 * or as a table of LaTeX or Markdown. JSON is not written here. */
#ifndef VA_TABLEMODE_WRITER_H
#define VA_TABLEMODE_WRITER_H

#include "output/grid.h"
#include "tablemode/job.h"

/* Set `job`, and zero the rest. It is for one thread. */
typedef struct {
    const Job *job;
    Grid grid; /* the row in hand, for a document */
    Cells cells;
    Buffer text;
} TableWriter;

void writer_free(TableWriter *writer);

void writer_begin_table(Buffer *out, const Job *job);
void writer_end_table(Buffer *out, const Job *job);
/* `is_verbatim` is as copy_is_verbatim says of the record. `problems` is NULL where no result is
 * missing. */
void writer_add_row(TableWriter *writer, Buffer *out, const char *record, size_t length,
                    bool is_verbatim, const Result *results, const Problem *problems);

/* Why the format that was asked for cannot apply; or NULL. */
const char *writer_note(const Job *job);

#endif
