/* The fast path: the statements are run once, with an input for each column, and the formulas that
 * come out are evaluated on blocks of rows. It answers a row only as the plain path would. */
#ifndef VA_TABLEMODE_FAST_H
#define VA_TABLEMODE_FAST_H

#include "tablemode/job.h"

/* Enough to spread the cost of setting up a formula; a column's block takes only 2 KiB of cache. */
#define FAST_BLOCK_ROWS 128
/* Results of a row. Each has its own plan and block of results in every thread. */
#define FAST_MAX_FORMULAS 64

typedef struct FastPath FastPath;

/* NULL where the formulas might differ from row to row. It keeps using the scope's engine. */
FastPath *fast_new(const Job *job, Scope *scope);
void fast_free(FastPath *fast);

/* Puts a row into a place of the block. `cells` is NULL for a row that is not sound. */
void fast_load(FastPath *fast, size_t place, const Cells *cells);
void fast_evaluate(FastPath *fast, size_t rows);
/* Copies out a result for each output, or returns false where the row needs the plain path. */
bool fast_results(const FastPath *fast, size_t place, Result *results);

#endif
