#include "output/grid.h"

#include "base/memory.h"
#include "output/measure.h"
#include "text/latex.h"
#include "text/number.h"
#include "text/utf8.h"
#include "unit/write.h"

#include <math.h>
#include <stdlib.h>

#define SMALLEST_PLAIN 1e-4 /* a standard deviation under it has an exponent, which 0 needs not */
/* The characters that fit across the text of a page in LaTeX's article, counting two between
 * columns: at the usual size, and at that of a footnote. */
enum { PAGE_CHARACTERS = 66, SMALL_PAGE_CHARACTERS = 86 };

/* A spreadsheet would run a text that begins like a formula. */
static void escape_field(Buffer *out, const char *text, CellKind kind, char separator)
{
    bool is_quoted = separator == ',' && strpbrk(text, ",\"\r\n");
    buffer_add(out, is_quoted ? "\"" : "");
    buffer_add(out, kind != CELL_NUMBER && *text && strchr("=+-@", *text) ? "'" : "");
    for (; *text; text++) {
        buffer_add(out, is_quoted && *text == '"' ? "\"" : "");
        buffer_add_char(out, (char)(separator == '\t' && strchr("\t\r\n", *text) ? ' ' : *text));
    }
    buffer_add(out, is_quoted ? "\"" : "");
}

static void escape_markdown(Buffer *out, const char *text, CellKind kind)
{
    for (const char *at = text; *at; at++) {
        bool opens_block = at == text && kind != CELL_NUMBER && strchr("#+-=", *at);
        opens_block |= at > text && kind != CELL_NUMBER && strchr(".)", *at) && at[1] == ' ' &&
                       at == text + strspn(text, "0123456789");
        buffer_add(out, opens_block || strchr("\\|*_`<>[]&~$", *at) ? "\\" : "");
        buffer_add_char(out, (char)(strchr("\t\r\n", *at) ? ' ' : *at));
    }
}

static void escape_latex(Buffer *out, const char *text, CellKind kind)
{
    if (kind == CELL_TEXT || !*text) {
        latex_add_text(out, text, strlen(text));
        return;
    }
    buffer_add_char(out, '$');
    if (kind == CELL_NAME)
        latex_add_name(out, text);
    else
        buffer_add(out, text);
    buffer_add_char(out, '$');
}

void grid_escape(Buffer *out, const char *text, CellKind kind, const Style *style)
{
    if (style->format == FORMAT_LATEX)
        escape_latex(out, text, kind);
    else if (style->format == FORMAT_MARKDOWN)
        escape_markdown(out, text, kind);
    else if (style_separator(style))
        escape_field(out, text, kind, style_separator(style));
    else
        style_add_text(out, style, text);
}

void grid_add(Grid *grid, const char *text, CellKind kind)
{
    buffer_add_char(&grid->text, (char)('0' + kind));
    grid_escape(&grid->text, text, kind, grid->style);
    buffer_add_char(&grid->text, '\0');
    grid->count++;
}

void grid_add_heading(Grid *grid, const char *name, CellKind kind, const char *suffix, UnitId unit)
{
    bool is_latex = grid->style->format == FORMAT_LATEX;
    Buffer text = {0};
    if (unit && kind == CELL_TEXT) { /* the user's heading may have this unit already */
        buffer_add(&text, " (");
        unit_write(&text, unit, NOTATION_UNICODE);
        buffer_add_char(&text, ')');
        const char *own = strstr(name, buffer_text(&text));
        size_t length = own && !own[text.length] ? (size_t)(own - name) : strlen(name);
        buffer_clear(&text);
        buffer_append(&text, name, length);
    } else {
        buffer_add(&text, name);
    }
    buffer_add(&text, suffix);
    if (is_latex) { /* the unit is a formula, and joins the cell once that is escaped */
        grid_add(grid, buffer_text(&text), kind);
        grid->text.length--;
    }
    Buffer *rest = is_latex ? &grid->text : &text;
    if (unit) {
        buffer_add(rest, is_latex ? " ($" : " (");
        unit_write(rest, unit, style_notation(grid->style));
        buffer_add(rest, is_latex ? "$)" : ")");
    }
    if (is_latex)
        buffer_add_char(rest, '\0');
    else
        grid_add(grid, buffer_text(&text), kind);
    buffer_free(&text);
}

void grid_add_unit(Grid *grid, UnitId unit)
{
    Buffer text = {0};
    unit_write(&text, unit, style_notation(grid->style));
    size_t start = grid->text.length;
    grid_add(grid, buffer_text(&text), CELL_NUMBER);
    grid->text.data[start] = '0' + CELL_TEXT;
    buffer_free(&text);
}

void grid_add_figure(Grid *grid, double figure, int digits)
{
    Buffer text = {0};
    if (isinf(figure))
        buffer_add(&text, grid->style->format == FORMAT_LATEX ? "\\infty" : "inf");
    else if (!isnan(figure) && style_is_in_full(grid->style))
        number_append(&text, figure);
    else if (!isnan(figure))
        measure_write_figure(&text, figure, digits, grid->style);
    grid_add(grid, buffer_text(&text), CELL_NUMBER);
    buffer_free(&text);
}

void grid_add_beside(Grid *grid, double figure, double deviation)
{
    if (style_is_in_full(grid->style) || !isfinite(figure)) {
        grid_add_figure(grid, figure, STYLE_MAX_DIGITS);
        return;
    }
    Buffer text = {0};
    if (figure == 0 && deviation < SMALLEST_PLAIN)
        buffer_add_char(&text, '0');
    else if (figure == deviation && figure > 0)
        measure_write_figure(&text, figure, grid->style->digits, grid->style);
    else
        measure_write_beside(&text, &(Result){.mean = figure, .deviation = deviation}, grid->style);
    grid_add(grid, buffer_text(&text), CELL_NUMBER);
    buffer_free(&text);
}

void grid_fill_row(Grid *grid)
{
    while (grid->count % grid->columns)
        grid_add(grid, "", CELL_TEXT);
}

/* ---- Writing */

typedef struct {
    size_t width;
    bool has_numbers;
} Column;

static const char *next_cell(const char *cell)
{
    return cell + strlen(cell) + 1;
}

static size_t width_of(const char *cell)
{
    return utf8_width(cell + 1, strlen(cell + 1));
}

/* Numbers stand to the right. */
static const char *write_row(Buffer *out, const Grid *grid, const Column *columns, const char *cell)
{
    Format format = grid->style->format;
    char separator[] = {style_separator(grid->style), '\0'};
    const char *between = format == FORMAT_LATEX      ? " & "
                          : format == FORMAT_MARKDOWN ? " | "
                          : *separator                ? separator
                                                      : "  ";
    buffer_add(out, format == FORMAT_MARKDOWN ? "| " : "");
    for (size_t j = 0; j < grid->columns; j++, cell = next_cell(cell)) {
        size_t room = *separator ? 0 : columns[j].width - width_of(cell);
        buffer_add(out, j ? between : "");
        buffer_repeat(out, ' ', columns[j].has_numbers ? room : 0);
        buffer_add(out, cell + 1);
        buffer_repeat(out, ' ', columns[j].has_numbers ? 0 : room);
    }
    buffer_add(out, format == FORMAT_LATEX ? " \\\\" : format == FORMAT_MARKDOWN ? " |" : "");
    while (!*separator && out->length && out->data[out->length - 1] == ' ')
        out->length--;
    buffer_add_char(out, '\n');
    return cell;
}

static void write_dashes(Buffer *out, const Grid *grid, const Column *columns)
{
    for (size_t j = 0; j < grid->columns; j++) {
        buffer_add_char(out, '|');
        buffer_repeat(out, '-', columns[j].width + 1);
        buffer_add_char(out, columns[j].has_numbers ? ':' : '-');
    }
    buffer_add(out, "|\n");
}

/* Returns the first cell below the header. */
static const char *write_head(Buffer *out, const Grid *grid, const Column *columns)
{
    bool is_latex = grid->style->format == FORMAT_LATEX;
    buffer_add(out, is_latex ? "\\begin{tabular}{" : "");
    for (size_t j = 0; is_latex && j < grid->columns; j++)
        buffer_add_char(out, columns[j].has_numbers ? 'r' : 'l');
    buffer_add(out, is_latex ? "}\n\\hline\n" : "");
    const char *cell = write_row(out, grid, columns, grid->text.data);
    buffer_add(out, is_latex ? "\\hline\n" : "");
    if (grid->style->format == FORMAT_MARKDOWN)
        write_dashes(out, grid, columns);
    return cell;
}

/* Without an empty line, what comes next would join the table. */
static void write_foot(Buffer *out, const Style *style, const char *closing)
{
    if (style->format == FORMAT_LATEX)
        buffer_printf(out, "\\hline\n\\end{tabular}%s\n", closing);
    buffer_add(out, style_is_document(style) ? "\n" : "");
}

void grid_stream_foot(Buffer *out, const Style *style)
{
    write_foot(out, style, "");
}

/* The caller frees them. */
static Column *measure_columns(const Grid *grid)
{
    Column *columns = memory_zeroed(grid->columns, sizeof *columns);
    const char *cell = grid->text.data;
    for (size_t i = 0; i < grid->count; i++, cell = next_cell(cell)) {
        Column *column = &columns[i % grid->columns];
        column->width = width_of(cell) > column->width ? width_of(cell) : column->width;
        column->has_numbers |= *cell == '0' + CELL_NUMBER;
    }
    return columns;
}

/* About as many characters as a cell of LaTeX prints. */
static size_t printed_width(const char *cell)
{
    size_t width = 0;
    for (const char *at = cell + 1; *at; at++) {
        bool is_command = *at == '\\';
        at += is_command ? strspn(at + 1, "abcdefghijklmnopqrstuvwxyz") : 0;
        width += is_command ? at[1] != '{' : !strchr("${}^_", *at);
    }
    return width;
}

/* The size of type at which a table of LaTeX fits the page; NULL for the usual one. */
static const char *fitting_size(const Grid *grid)
{
    size_t *widths = memory_zeroed(grid->columns, sizeof *widths), total = 0;
    const char *cell = grid->text.data;
    for (size_t i = 0; i < grid->count; i++, cell = next_cell(cell)) {
        size_t *width = &widths[i % grid->columns];
        *width = printed_width(cell) > *width ? printed_width(cell) : *width;
    }
    for (size_t j = 0; j < grid->columns; j++)
        total += widths[j] + 2;
    free(widths);
    return total <= PAGE_CHARACTERS         ? NULL
           : total <= SMALL_PAGE_CHARACTERS ? "footnotesize"
                                            : "scriptsize";
}

void grid_finish(Buffer *out, Grid *grid)
{
    const char *size = grid->style->format == FORMAT_LATEX ? fitting_size(grid) : NULL;
    if (size)
        buffer_printf(
            out, "{\\%s\\setlength{\\tabcolsep}{3pt}\\renewcommand{\\arraystretch}{1.3}%%\n", size);
    Column *columns = measure_columns(grid);
    const char *cell = write_head(out, grid, columns);
    for (size_t row = 1; row < grid->count / grid->columns; row++) {
        bool is_ruled = grid->style->format == FORMAT_LATEX && row > 1 && row == grid->rule;
        buffer_add(out, is_ruled ? "\\hline\n" : "");
        cell = write_row(out, grid, columns, cell);
    }
    write_foot(out, grid->style, size ? "}" : "");
    free(columns);
    buffer_free(&grid->text);
}

static void empty(Grid *grid, Column *columns)
{
    free(columns);
    buffer_clear(&grid->text);
    grid->count = 0;
}

void grid_stream_head(Buffer *out, Grid *grid, uint64_t words)
{
    Column *columns = measure_columns(grid);
    for (size_t j = 0; j < grid->columns; j++, words >>= 1)
        columns[j].has_numbers = !(words & 1);
    write_head(out, grid, columns);
    empty(grid, columns);
}

void grid_stream_row(Buffer *out, Grid *grid)
{
    Column *columns = measure_columns(grid);
    write_row(out, grid, columns, grid->text.data);
    empty(grid, columns);
}
