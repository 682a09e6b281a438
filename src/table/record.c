#include "table/record.h"

#include "base/memory.h"

#include <stdlib.h>
#include <strings.h>

static bool is_line_end(char byte)
{
    return byte == '\n' || byte == '\r';
}

static bool is_gap(char byte)
{
    return byte == ' ' || byte == '\t';
}

static bool is_delimiter(char byte, char delimiter)
{
    return delimiter == ' ' ? is_gap(byte) : byte == delimiter;
}

static const char *skip_padding(const char *at, const char *end, char delimiter)
{
    while (at < end && is_gap(*at) && !is_delimiter(*at, delimiter))
        at++;
    return at;
}

static const char *line_end(const char *at, const char *end)
{
    while (at < end && !is_line_end(*at))
        at++;
    return at;
}

/* The quote that answers the one at `open`, or `end`. */
static const char *closing_quote(const char *open, const char *end)
{
    for (const char *at = open + 1; (at = memchr(at, '"', (size_t)(end - at))); at += 2)
        if (at + 1 == end || at[1] != '"')
            return at;
    return end;
}

static bool ends_cell(const char *at, const char *end, char delimiter)
{
    return at == end || is_line_end(*at) || is_delimiter(*at, delimiter);
}

/* ---- Records */

static size_t count_lines(const char *at, const char *end)
{
    size_t lines = 1;
    for (; at < end; at++)
        lines += *at == '\n' || (*at == '\r' && (at + 1 == end || at[1] != '\n'));
    return lines;
}

/* Where a record with quotes stops: at a line end or at `end`. NULL for a quote left open. */
static const char *quoted_end(const char *at, const char *end, bool last, char delimiter)
{
    for (bool at_start = true; at < end && !is_line_end(*at); at++) {
        if (at_start && *at == '"') {
            const char *close = closing_quote(at, end);
            if (close == end)
                return last ? NULL : end;
            if (ends_cell(skip_padding(close + 1, end, delimiter), end, delimiter))
                at = close;
            else if (line_end(at, close) < close)
                return NULL;
        }
        at_start = is_delimiter(*at, delimiter) || (at_start && is_gap(*at));
    }
    return at;
}

bool record_measure(const char *text, size_t length, bool last, char delimiter, Record *record)
{
    const size_t window = TABLE_MAX_ROW + strlen("\r\n");
    if (length >= window) {
        length = window;
        last = true;
    }
    const char *end = text + length, *stop = text + strcspn(text, "\r\n\"");
    *record = (Record){.lines = 1};
    if (stop >= end) {
        stop = end;
    } else if (!is_line_end(*stop)) {
        stop = quoted_end(text, end, last, delimiter);
        if (stop && (size_t)(stop - text) <= TABLE_MAX_ROW) {
            record->lines = count_lines(text, stop);
        } else {
            record->fault = RECORD_OPEN_QUOTE;
            stop = line_end(text, end);
        }
    }
    record->length = record->next = (size_t)(stop - text);
    if (length == 0 || (!last && (stop == end || (stop + 1 == end && *stop == '\r'))))
        return false;
    if (record->length > TABLE_MAX_ROW)
        record->fault = RECORD_TOO_LONG;
    else if (stop < end)
        record->next += stop[0] == '\r' && stop + 1 < end && stop[1] == '\n' ? 2 : 1;
    return true;
}

/* ---- Cells */

static inline void add_cell(Cells *cells, const char *start, const char *stop, bool quoted)
{
    cells->items = memory_reserve(cells->items, &cells->capacity, cells->count + 1, sizeof(Cell));
    cells->items[cells->count++] = (Cell){start, (size_t)(stop - start), quoted};
}

/* Adds the cell at `at` if quotes enclose it, and returns where it stops; else NULL. */
static const char *take_quoted(const char *at, const char *end, char delimiter, Cells *cells)
{
    const char *open = skip_padding(at, end, delimiter);
    if (open == end || *open != '"')
        return NULL;
    const char *close = closing_quote(open, end);
    if (close == end)
        return NULL;
    const char *stop = skip_padding(close + 1, end, delimiter);
    if (!ends_cell(stop, end, delimiter))
        return NULL;
    add_cell(cells, open + 1, close, true);
    return stop;
}

static const char *skip_gap(const char *at, const char *end)
{
    while (at < end && is_gap(*at))
        at++;
    return at;
}

static const char *word_end(const char *at, const char *end)
{
    while (at < end && !is_gap(*at))
        at++;
    return at;
}

static bool is_plus_minus(const char *start, const char *stop)
{
    static const char *const signs[] = {"±", "+/-", "+-", NULL};
    return cell_is_among((Cell){start, (size_t)(stop - start), false}, signs);
}

/* Among aligned columns, "2.0 ± 0.1" and "length (cm)" are one cell each. */
static const char *aligned_end(const char *at, const char *end, bool wide_gaps)
{
    const char *stop = word_end(at, end);
    for (bool after_sign = false;;) {
        const char *next = skip_gap(stop, end), *next_stop = word_end(next, end);
        if (next == end)
            return stop;
        bool is_close = next == stop + 1 && *stop == ' ', is_sign = is_plus_minus(next, next_stop);
        bool is_unit = (*next == '(' || *next == '[') && *at != '(' && *at != '[';
        if (!after_sign && !is_sign && !(is_close && (wide_gaps || is_unit)))
            return stop;
        after_sign = is_sign;
        stop = next_stop;
    }
}

static void split_aligned(const char *at, const char *end, bool wide_gaps, Cells *cells)
{
    while ((at = skip_gap(at, end)) < end) {
        bool is_full = cells->count == TABLE_MAX_COLUMNS;
        const char *stop = is_full ? NULL : take_quoted(at, end, ' ', cells);
        if (!stop) {
            stop = is_full ? end : aligned_end(at, end, wide_gaps);
            add_cell(cells, at, stop, false);
        }
        at = stop;
    }
}

static void split_delimited(const char *at, const char *end, char delimiter, Cells *cells)
{
    while (cells->count < TABLE_MAX_COLUMNS) {
        const char *stop = cells->has_quote ? take_quoted(at, end, delimiter, cells) : NULL;
        if (!stop) {
            stop = memchr(at, delimiter, (size_t)(end - at));
            stop = stop ? stop : end;
            add_cell(cells, at, stop, false);
        }
        if (stop == end)
            return;
        at = stop + 1;
    }
    add_cell(cells, at, end, false);
}

/* A row of LaTeX ends at its \\. */
static size_t before_latex_end(const char *text, size_t length)
{
    for (size_t i = length; i >= 2 && text[i - 1] != '&' && text[i - 1] != '"'; i--)
        if (text[i - 1] == '\\' && text[i - 2] == '\\' && (i == 2 || text[i - 3] != '\\'))
            return i - 2;
    return length;
}

void record_split(const char *text, size_t length, const Dialect *dialect, Cells *cells)
{
    if (dialect->delimiter == '&')
        length = before_latex_end(text, length);
    cells->count = 0;
    cells->has_quote = memchr(text, '"', length) != NULL;
    if (dialect->delimiter == ' ')
        split_aligned(text, text + length, dialect->wide_gaps, cells);
    else
        split_delimited(text, text + length, dialect->delimiter, cells);
}

void cells_free(Cells *cells)
{
    free(cells->items);
    *cells = (Cells){0};
}

size_t cells_extent(const Cells *cells)
{
    size_t extent = cells->count;
    while (extent > 0 && cell_trim(cells->items[extent - 1]).length == 0)
        extent--;
    return extent;
}

/* The length of the white space character at one end of the cell, or 0. */
static size_t space_at(Cell cell, bool at_end)
{
    static const char *const wide[] = {"\u00A0", "\u2009", "\u202F", "\u3000", "\uFEFF"};
    if (cell.length == 0)
        return 0;
    char byte = cell.text[at_end ? cell.length - 1 : 0];
    if ((unsigned char)byte < 0x80)
        return is_gap(byte) || is_line_end(byte);
    for (size_t i = 0; i < sizeof wide / sizeof *wide; i++) {
        size_t size = strlen(wide[i]);
        if (size <= cell.length &&
            memcmp(cell.text + (at_end ? cell.length - size : 0), wide[i], size) == 0)
            return size;
    }
    return 0;
}

Cell cell_trim(Cell cell)
{
    for (size_t size; (size = space_at(cell, false)); cell.length -= size)
        cell.text += size;
    for (size_t size; (size = space_at(cell, true));)
        cell.length -= size;
    return cell;
}

void cell_append(Buffer *out, Cell cell)
{
    for (size_t i = 0; i < cell.length; i++) {
        buffer_add_char(out, cell.text[i]);
        i += cell.quoted && cell.text[i] == '"';
    }
}

bool cell_is_among(Cell cell, const char *const *words)
{
    cell = cell_trim(cell);
    for (; *words; words++)
        if (strlen(*words) == cell.length && strncasecmp(*words, cell.text, cell.length) == 0)
            return true;
    return false;
}
