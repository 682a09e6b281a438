#include "table/copy.h"

#include "table/quantity.h"

static bool is_formula(Cell cell)
{
    Cell trimmed = cell_trim(cell);
    if (trimmed.length == 0)
        return false;
    char first = *trimmed.text;
    if (first != '=' && first != '+' && first != '-' && first != '@')
        return false;
    /* Most negative numbers show themselves without being read. */
    size_t digits = 1, marks = 0;
    for (; digits < trimmed.length; digits++) {
        char byte = trimmed.text[digits];
        marks += byte == '.' || byte == ',';
        if ((byte < '0' || byte > '9') && byte != '.' && byte != ',')
            break;
    }
    if (first == '-' && digits == trimmed.length && marks <= 1 && digits > 1 + marks)
        return false;
    return !quantity_evidence(cell).number;
}

/* Whether it ends in ± or +/-, which would draw in the next of aligned cells. */
static bool ends_in_sign(Cell cell)
{
    cell = cell_trim(cell);
    return cell.length > 0 && strchr("\xB1-", cell.text[cell.length - 1]);
}

static bool has_gap_or_line_end(Cell cell)
{
    for (size_t i = 0; i < cell.length; i++)
        if (cell.text[i] && strchr(" \t\r\n", cell.text[i]))
            return true;
    return false;
}

/* Whether it would not be read back as one cell without them. */
static bool needs_quotes(Cell cell, const Dialect *dialect)
{
    Cell trimmed = cell_trim(cell);
    if (cell.quoted || (trimmed.length > 0 && *trimmed.text == '"'))
        return true;
    return dialect->delimiter == ' ' && (trimmed.length == 0 || strchr("([", *trimmed.text) ||
                                         ends_in_sign(cell) || has_gap_or_line_end(cell));
}

bool copy_is_verbatim(const Survey *survey, const Cells *cells)
{
    if (cells->has_quote || cells->count != survey->width || survey->dialect.delimiter == '&')
        return false;
    if (survey->dialect.delimiter == ' ' && ends_in_sign(cells->items[cells->count - 1]))
        return false;
    for (size_t i = 0; i < cells->count; i++) {
        Cell cell = cells->items[i];
        if (cell.length > 0 && (*cell.text < '0' || *cell.text > '9') && is_formula(cell))
            return false;
    }
    return true;
}

static void add_separator(Buffer *out, const Dialect *dialect)
{
    buffer_add_char(out, dialect->delimiter);
    if (dialect->wide_gaps)
        buffer_add_char(out, ' ');
}

static void add_within_quotes(Buffer *out, Cell cell)
{
    for (size_t i = 0; i < cell.length; i++) {
        if (cell.text[i] == '"' && !cell.quoted)
            buffer_add_char(out, '"');
        buffer_add_char(out, cell.text[i]);
    }
}

static void add_cell(Buffer *out, const Dialect *dialect, Cell cell)
{
    bool quote = needs_quotes(cell, dialect);
    if (quote)
        buffer_add_char(out, '"');
    if (is_formula(cell))
        buffer_add_char(out, '\'');
    if (quote) {
        add_within_quotes(out, cell);
        buffer_add_char(out, '"');
    } else {
        buffer_append(out, cell.text, cell.length);
    }
}

static void add_joined(Buffer *out, const Dialect *dialect, const Cell *cells, size_t count)
{
    Cell first = cell_trim(cells[0]);
    buffer_add(out, first.length && strchr("=+-@", *first.text) ? "\"'" : "\"");
    for (size_t i = 0; i < count; i++) {
        if (i > 0)
            add_separator(out, dialect);
        add_within_quotes(out, cells[i]);
    }
    buffer_add_char(out, '"');
}

void copy_cells(Buffer *out, const Survey *survey, const Cells *cells)
{
    size_t extent = cells_extent(cells);
    for (size_t i = 0; i < survey->width; i++) {
        if (i > 0)
            add_separator(out, &survey->dialect);
        if (i + 1 == survey->width && extent > survey->width)
            add_joined(out, &survey->dialect, cells->items + i, extent - i);
        else
            add_cell(out, &survey->dialect, cells_at(cells, i));
    }
}

void copy_add_text(Buffer *out, const Dialect *dialect, const char *text)
{
    add_separator(out, dialect);
    add_cell(out, dialect, (Cell){text, strlen(text), strchr(text, dialect->delimiter) != NULL});
}

void copy_add_number(Buffer *out, const Dialect *dialect, double value)
{
    bool quote = dialect->decimal == dialect->delimiter;
    add_separator(out, dialect);
    if (quote)
        buffer_add_char(out, '"');
    size_t start = out->length;
    number_append(out, value);
    char *point =
        dialect->decimal == '.' ? NULL : memchr(out->data + start, '.', out->length - start);
    if (point)
        *point = dialect->decimal;
    if (quote)
        buffer_add_char(out, '"');
}
