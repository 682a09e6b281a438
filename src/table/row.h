/* One row of an open table: whether it is sound, and the measurement in each of its columns.
 * These only read the table, so threads may call them at once. */
#ifndef VA_TABLE_ROW_H
#define VA_TABLE_ROW_H

#include "table/quantity.h"
#include "table/table.h"

/* Where to put the reason for a failure. Its texts go into `arena`. */
typedef struct {
    Arena *arena;
    Problem *problem;
} Complaint;

/* Splits the row, and returns false where its cells cannot be matched with the columns.
 * `complaint` may be NULL, here and below. */
bool row_split(const Table *table, const Batch *batch, const Row *row, Cells *cells,
               const Complaint *complaint);

/* Reads a column's cell, with the deviation from its own column if it has one. */
bool row_read(const Table *table, const Cells *cells, size_t column, Quantity *quantity,
              const Complaint *complaint);

/* Reads how far a component reaches to either side of `value`, which row_read gave. */
bool row_read_component(const Table *table, const Cells *cells, const Component *component,
                        const Quantity *value, double *below, double *above,
                        const Complaint *complaint);

#endif
