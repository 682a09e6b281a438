/* The rows with numbers show how wide the table is and which columns are numeric. The header is
 * then the first line that has words in those columns. Where in doubt the earlier line is taken:
 * that ends in an unknown name, whereas the later would drop a row unseen. */
#include "table/outline.h"

#include "base/memory.h"
#include "table/quantity.h"
#include "table/words.h"

#include <assert.h>
#include <stdlib.h>

#define MASK_COLUMNS 64 /* the bits of a mask: kinds of cell are compared in the first so many */
#define LONGEST_DASH 3  /* bytes; so few dashes may mark a missing value, and more are a rule */
#define NOWHERE SIZE_MAX

/* A record that is not blank. */
typedef struct {
    Stretch stretch;
    size_t next, next_line;
    size_t count, extent, filled; /* all cells; up to the last that is filled; those that are */
    size_t number_bytes;
    uint64_t numbers, words, units; /* columns with a number, a possible name, a unit */
    char mark;                      /* of a comment */
    bool comment, after_blank, repeats, is_label, is_prose, is_rule;
} TextLine;

typedef struct {
    TextLine *lines;
    size_t count, capacity;
    size_t extent, cells; /* of the typical row */
    uint64_t numeric;     /* columns */
} Outline;

static size_t count_bits(uint64_t mask)
{
    return (size_t)__builtin_popcountll(mask);
}

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* ---- Lines */

static void classify(TextLine *line, Cell cell, size_t column)
{
    uint64_t bit = column < MASK_COLUMNS ? UINT64_C(1) << column : 0;
    line->filled++;
    if (quantity_evidence(cell).number) {
        line->numbers |= bit;
        line->number_bytes += cell.length;
    } else if (bit && !words_is_missing(cell)) {
        size_t digits = 0;
        while (digits < cell.length && strchr("0123456789.,:/- ", cell.text[digits]))
            digits++;
        /* 2theta is a name, but 2.5 g and a date are spoilt numbers. */
        line->words |= digits <= 1 ? bit : 0;
        line->units |= words_is_unit(cell) ? bit : 0;
    }
}

/* "Run 3" and "my pendulum data" are more like titles than like headers. */
static bool is_prose(Cell cell)
{
    size_t spaces = 0;
    for (size_t i = 0; i + 1 < cell.length; i++) {
        char next = cell.text[i + 1];
        if (next == '(' || next == '[' || next == '/')
            return false;
        if (cell.text[i] == ' ')
            spaces += next >= '0' && next <= '9' ? 2 : 1;
    }
    return spaces >= 2;
}

static void describe(TextLine *line, const char *text, const Cells *cells)
{
    line->count = cells->count;
    line->extent = cells_extent(cells);
    line->is_rule =
        strspn(text, "-=+|: \t") >= line->stretch.length && line->stretch.length > LONGEST_DASH;
    Cell previous = {"", 0, false};
    for (size_t i = 0; i < line->extent; i++) {
        Cell cell = cell_trim(cells->items[i]);
        if (cell.length == 0)
            continue;
        classify(line, cell, i);
        line->is_prose |= is_prose(cell);
        line->is_label |= i == 0 && cell.text[cell.length - 1] == ':';
        line->repeats |=
            cell.length == previous.length && memcmp(cell.text, previous.text, cell.length) == 0;
        previous = cell;
    }
}

static void read_lines(Outline *outline, const char *text, size_t length, const Dialect *dialect)
{
    Cells cells = {0};
    Record record;
    bool after_blank = false;
    size_t at = 0, number = 0;
    while (record_measure(text + at, length - at, true, dialect->delimiter, &record)) {
        TextLine line = {.stretch = {at, record.length, number}, .after_blank = after_blank};
        line.comment = survey_is_comment(text + at, record.length);
        line.mark = line.comment ? '#' : '\0';
        size_t lead = line.comment ? strspn(text + at, "# ") : 0;
        line.stretch.start += lead;
        line.stretch.length -= lead;
        line.next = at += record.next;
        line.next_line = number += record.lines;
        record_split(text + line.stretch.start, line.stretch.length, dialect, &cells);
        describe(&line, text + line.stretch.start, &cells);
        after_blank = line.extent == 0;
        if (after_blank || text[line.stretch.start] == '`')
            continue;
        /* Of a long run of comments, only the last can be the header. */
        if (outline->count > TABLE_LOOK_LINES && outline->lines[outline->count - 1].comment &&
            line.comment)
            outline->count--;
        outline->lines =
            memory_reserve(outline->lines, &outline->capacity, outline->count + 1, sizeof line);
        outline->lines[outline->count++] = line;
    }
    cells_free(&cells);
}

/* ---- The typical row */

static bool is_sample(const TextLine *line, bool numeric)
{
    return !line->comment && (line->numbers || !numeric);
}

/* The commonest shape wins; of equals, the later, as titles come first. */
static void find_shape(Outline *outline, bool numeric)
{
    size_t most = 0;
    for (size_t i = 0; i < outline->count; i++) {
        const TextLine *line = &outline->lines[i];
        size_t alike = 0;
        for (size_t j = 0; j <= i && is_sample(line, numeric); j++)
            alike += is_sample(&outline->lines[j], numeric) &&
                     outline->lines[j].extent == line->extent &&
                     outline->lines[j].count == line->count;
        if (alike > 0 && alike >= most) {
            most = alike;
            outline->extent = line->extent;
            outline->cells = line->count;
        }
    }
}

static void find_numeric_columns(Outline *outline)
{
    for (size_t column = 0; column < MASK_COLUMNS && column < outline->extent; column++) {
        size_t numbers = 0, words = 0;
        for (size_t i = 0; i < outline->count; i++) {
            const TextLine *line = &outline->lines[i];
            if (is_sample(line, true) && line->extent == outline->extent) {
                numbers += line->numbers >> column & 1;
                words += line->words >> column & 1;
            }
        }
        if (numbers > 0 && numbers >= words)
            outline->numeric |= UINT64_C(1) << column;
    }
}

/* ---- The header */

/* Among aligned columns, a lone % that makes a line one cell too wide starts a MATLAB comment. */
static void find_matlab_comments(Outline *outline, const char *text, const Dialect *dialect)
{
    Cells cells = {0};
    for (size_t i = 0; i < outline->count && dialect->delimiter == ' '; i++) {
        TextLine *line = &outline->lines[i];
        Stretch rest = line->stretch;
        size_t lead = strspn(text + rest.start, "% \t");
        if (line->comment || line->numbers || line->count != outline->extent + 1 ||
            !memchr(text + rest.start, '%', lead) || lead >= rest.length)
            continue;
        rest.start += lead;
        rest.length -= lead;
        record_split(text + rest.start, rest.length, dialect, &cells);
        if (cells.count != outline->extent)
            continue;
        *line = (TextLine){.stretch = rest,
                           .next = line->next,
                           .next_line = line->next_line,
                           .mark = '%',
                           .comment = true,
                           .after_blank = line->after_blank};
        describe(line, text + rest.start, &cells);
        for (size_t j = 0; j < i; j++)
            outline->lines[j].comment |= text[outline->lines[j].stretch.start] == '%';
    }
    cells_free(&cells);
}

static bool is_data(const Outline *outline, const TextLine *line)
{
    return !line->comment && 2 * line->extent > outline->extent &&
           2 * count_bits(line->numbers & outline->numeric) > count_bits(outline->numeric);
}

static bool is_units(const Outline *outline, const TextLine *line)
{
    uint64_t words = line->words & outline->numeric;
    return !line->numbers && (line->units & outline->numeric) && (words & ~line->units) == 0;
}

static bool may_be_header(const Outline *outline, const TextLine *line)
{
    bool is_wide = line->extent >= outline->extent && 2 * (line->filled + 1) > outline->extent;
    return is_wide && !line->is_rule && !(line->numbers & outline->numeric) &&
           2 * count_bits(line->words & outline->numeric) >= count_bits(outline->numeric);
}

/* Whether a later line has the better claim: the earlier is a title, a setting or a row of groups.
 */
static bool outranks(const Outline *outline, const TextLine *later, const TextLine *earlier,
                     bool parted)
{
    if (earlier->comment != later->comment)
        return earlier->comment && !(later->repeats && !earlier->repeats);
    if (later->repeats && !earlier->repeats)
        return false;
    if (later->comment)
        return !is_units(outline, later);
    if (parted || earlier->is_label || (earlier->repeats && !later->repeats))
        return true;
    if (later->numbers || is_units(outline, later))
        return false;
    return count_bits(earlier->words | earlier->numbers) < count_bits(later->words) ||
           (earlier->is_prose && !later->is_prose);
}

static size_t find_clear_header(const Outline *outline)
{
    size_t best = NOWHERE;
    bool parted = false;
    for (size_t i = 0; i < outline->count; i++) {
        const TextLine *line = &outline->lines[i];
        /* A setting such as "Samples,3" looks like a row, but starts with a word. */
        bool has_header = best != NOWHERE && !outline->lines[best].is_label;
        if (is_data(outline, line) && (has_header || line->numbers & 1 || line->extent > 2))
            break;
        parted |= line->after_blank;
        if (!may_be_header(outline, line) || (line->comment && line->extent != outline->extent))
            continue;
        if (best == NOWHERE || outranks(outline, line, &outline->lines[best], parted)) {
            best = i;
            parted = false;
        }
    }
    return best;
}

/* The widest line above the first row that has a word where the rows have numbers. */
static size_t find_any_header(const Outline *outline)
{
    size_t best = NOWHERE;
    for (size_t i = 0; i < outline->count; i++) {
        const TextLine *line = &outline->lines[i];
        if (line->comment)
            continue;
        if (!(line->words & outline->numeric) && line->numbers)
            break;
        if (best == NOWHERE || line->extent > outline->lines[best].extent)
            best = i;
        if (is_data(outline, line))
            break;
    }
    return best;
}

static size_t find_header(const Outline *outline)
{
    if (outline->numeric) {
        size_t clear = find_clear_header(outline);
        return clear != NOWHERE ? clear : find_any_header(outline);
    }
    for (size_t i = 0; i < outline->count; i++)
        if (!outline->lines[i].comment && 2 * outline->lines[i].extent > outline->extent)
            return i;
    return NOWHERE;
}

static bool is_doubtful(const Outline *outline, size_t header)
{
    for (size_t i = 0; i < header; i++)
        if (is_data(outline, &outline->lines[i]) && outline->lines[i].extent == outline->extent &&
            !outline->lines[i].is_label)
            return true;
    const TextLine *line = &outline->lines[header];
    return outline->numeric &&
           ((line->numbers & outline->numeric) || !(line->words & outline->numeric));
}

/* Returns the index of the first line after the header, its units and a rule under them. */
static size_t take_header(const Outline *outline, size_t index, Survey *survey)
{
    const TextLine *header = &outline->lines[index], *last = header;
    survey->header = header->stretch;
    survey->comment_mark = header->mark;
    survey->width = header->extent;
    survey->most_cells = header->count;
    for (index++; index < outline->count; index++) {
        const TextLine *line = &outline->lines[index];
        if (!survey->units.length && line->comment == header->comment && is_units(outline, line))
            survey->units = line->stretch;
        else if (!line->is_rule)
            break;
        last = line;
    }
    survey->body = last->next;
    survey->body_line = last->next_line;
    return index;
}

static size_t take_rows(const Outline *outline, size_t first, Survey *survey)
{
    size_t explained = 0, header_cells = survey->most_cells;
    bool aligned = survey->dialect.delimiter == ' ';
    /* Separators may trail the rows and not the header. */
    if (outline->cells > outline->extent && outline->extent == survey->width)
        survey->most_cells = larger(survey->most_cells, outline->cells);
    for (size_t i = first; i < outline->count; i++) {
        const TextLine *line = &outline->lines[i];
        if (line->comment || line->count > survey->most_cells || line->extent > header_cells ||
            (aligned && line->count != survey->width))
            continue;
        survey->width = larger(survey->width, line->extent); /* a column without a name */
        if (2 * line->count >= survey->width)
            explained += line->number_bytes + (aligned ? 0 : line->count - 1);
    }
    return explained;
}

size_t outline_find(const char *text, size_t length, bool header_first, Survey *survey)
{
    assert(survey->dialect.delimiter);
    Outline outline = {0};
    read_lines(&outline, text, length, &survey->dialect);
    if (outline.count == 0)
        return 0;
    find_shape(&outline, true);
    find_numeric_columns(&outline);
    if (!outline.numeric)
        find_shape(&outline, false);
    find_matlab_comments(&outline, text, &survey->dialect);
    survey->numeric = outline.numeric != 0;
    survey->numbered = !(outline.numeric & 1);
    size_t header = header_first ? 0 : find_header(&outline), first = 0;
    if (header != NOWHERE) {
        survey->doubtful = !header_first && is_doubtful(&outline, header);
        first = take_header(&outline, header, survey);
    } else {
        survey->width = outline.extent;
        survey->most_cells = outline.cells;
    }
    size_t explained = take_rows(&outline, first, survey);
    free(outline.lines);
    return explained;
}
