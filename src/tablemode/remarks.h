/* The messages about rows. Each batch gathers its own, and they are told in the order of the rows,
 * so what is told depends neither on the threads nor on where batches end. */
#ifndef VA_TABLEMODE_REMARKS_H
#define VA_TABLEMODE_REMARKS_H

#include "base/memory.h"
#include "syntax/problem.h"

#include <stdbool.h>

/* Bad rows that are named, and different notes and faults of the formula, each told at its first
 * row. Together they are about a screenful. */
#define REMARKS_MAX_ROWS 10
#define REMARKS_MAX_ONCE 8

typedef struct {
    size_t line;
    const char *message, *hint;
    enum { REMARK_ROW, REMARK_FORMULA, REMARK_NOTE } kind;
} Remark;

/* A zeroed Remarks is empty and ready. */
typedef struct {
    Remark items[REMARKS_MAX_ROWS + REMARKS_MAX_ONCE];
    size_t count, named_rows;
    size_t bad_rows;
    int status;
    Arena arena;
} Remarks;

void remarks_clear(Remarks *remarks);
void remarks_free(Remarks *remarks);

/* These copy the texts. A row fails at most once. */
void remarks_fail(Remarks *remarks, size_t line, const Problem *problem);
void remarks_note(Remarks *remarks, size_t line, const char *note);

/* Adds a batch's remarks to those already told, and writes those that are within the limits. */
void remarks_tell(Remarks *told, const Remarks *batch, const char *file);
/* Sums up, if bad rows went unnamed. */
void remarks_finish(const Remarks *told, const char *file, size_t rows);

/* Writes a message and its hint, which may be NULL. `line` is 0 for the file as a whole. */
void remarks_write(const char *file, size_t line, const char *lead, const char *message,
                   const char *hint);

#endif
