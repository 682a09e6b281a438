/* One formula on many rows of inputs at once, with vector instructions across the rows.
 *
 * It answers the rows whose series plainly converges far from any singular point, or that the
 * nested rules can integrate, where their rounding is negligible. The caller gives the others to
 * engine_evaluate, so a row gets the same answer or refusal on either path. */
#ifndef VA_ENGINE_ROWS_H
#define VA_ENGINE_ROWS_H

#include "engine/engine.h"

typedef struct RowFormula RowFormula;

/* `columns` are the OP_INPUT nodes whose centre and deviation change from row to row; any other
 * input keeps its own. Their values in the graph should be those of a typical row. Returns NULL
 * where the formula has no such path. The result needs the engine, but none of the graph's nodes,
 * and is used on the engine's thread. */
RowFormula *rows_compile(Engine *engine, NodeId root, const NodeId *columns, size_t column_count);
void rows_free(RowFormula *formula);

/* centres[c][r] and deviations[c][r] describe column c in row r; a deviation may be 0, and a NaN
 * leaves the row unanswered. Sets answered[r], and where it is true, results[r]. A row's
 * result does not depend on the other rows. */
void rows_evaluate(RowFormula *formula, const double *const *centres,
                   const double *const *deviations, size_t rows, Result *results, bool *answered);

#endif
