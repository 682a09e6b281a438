/* Tables for documents, in the style's format: aligned text, LaTeX, Markdown, CSV or TSV. */
#ifndef VA_OUTPUT_GRID_H
#define VA_OUTPUT_GRID_H

#include "output/style.h"
#include "unit/unit.h"

#include <stdint.h>

typedef enum { CELL_TEXT, CELL_NAME, CELL_NUMBER } CellKind;

/* Appends the text of a cell, so that in this format it stays text. */
void grid_escape(Buffer *out, const char *text, CellKind kind, const Style *style);

/* Set `style` and `columns`, and zero the rest. The first row is the header. */
typedef struct {
    const Style *style;
    size_t columns;
    size_t rule; /* a row that has a line above it; 0 for none */
    Buffer text; /* the escaped cells, each with a final NUL and after its kind */
    size_t count;
} Grid;

/* Each adds the next cell. That of a number is already in the format, as measure_write gives it. */
void grid_add(Grid *grid, const char *text, CellKind kind);
/* "L (cm)", with a suffix after the name. `kind` tells a name from other text. */
void grid_add_heading(Grid *grid, const char *name, CellKind kind, const char *suffix, UnitId unit);
void grid_add_unit(Grid *grid, UnitId unit);
/* To so many digits, or all in a format for programs; nothing for a NaN. */
void grid_add_figure(Grid *grid, double figure, int digits);
/* To the last place of a standard deviation, which may be itself. */
void grid_add_beside(Grid *grid, double figure, double deviation);
/* Leaves the rest of the row blank. */
void grid_fill_row(Grid *grid);

/* Writes it, and frees it. */
void grid_finish(Buffer *out, Grid *grid);

/* For a table too long to hold, whose columns then do not line up. The first two write the grid's
 * one row, and empty it. `words` has a bit for each of the first columns that holds no numbers. */
void grid_stream_head(Buffer *out, Grid *grid, uint64_t words);
void grid_stream_row(Buffer *out, Grid *grid);
void grid_stream_foot(Buffer *out, const Style *style);

#endif
