#include "table/lookahead.h"

#include "base/memory.h"

/* ---- Lines */

static void read_lines(Lookahead *look, const char *text, size_t length, const Dialect *dialect)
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
        bool is_markup = line.comment && !memchr(text + at, '#', lead);
        line.stretch.start += lead;
        line.stretch.length -= lead;
        line.next = at += record.next;
        line.next_line = number += record.lines;
        record_split(text + line.stretch.start, line.stretch.length, dialect, &cells);
        line.is = line_describe(text + line.stretch.start, line.stretch.length, &cells);
        after_blank = line.is.extent == 0;
        if (after_blank || is_markup)
            continue;
        /* Of a long run of comments, only the last can be the header. */
        if (look->count > TABLE_LOOK_LINES && look->lines[look->count - 1].comment && line.comment)
            look->count--;
        look->lines = memory_reserve(look->lines, &look->capacity, look->count + 1, sizeof line);
        look->lines[look->count++] = line;
    }
    cells_free(&cells);
}

/* Where all lines are comments, those such as "#1,2.01" are rows with labels. */
static void find_numbered_rows(Lookahead *look, const char *text)
{
    for (size_t i = 0; i < look->count; i++)
        if (!look->lines[i].comment)
            return;
    for (TextLine *line = look->lines; line && line < look->lines + look->count; line++) {
        const char *start = text + line->stretch.start;
        if (start[-1] == '#' && line->is.numbers & 1 && line->is.extent > 1) {
            line->comment = false;
            line->is.numbers &= ~UINT64_C(1);
            line->is.words |= 1;
        }
    }
}

/* A workbook has no trailing separators to say how far its rows reach. */
static void pad_lines(Lookahead *look)
{
    size_t widest = 0;
    for (size_t i = 0; i < look->count; i++)
        widest = look->lines[i].is.count > widest ? look->lines[i].is.count : widest;
    for (size_t i = 0; i < look->count; i++)
        look->lines[i].is.count = widest;
}

/* Among aligned columns, a lone % that makes a line one cell too wide starts a MATLAB comment. */
static void find_matlab_comments(Lookahead *look, const char *text, const Dialect *dialect)
{
    Cells cells = {0};
    for (size_t i = 0; i < look->count && dialect->delimiter == ' '; i++) {
        TextLine *line = &look->lines[i];
        Stretch rest = line->stretch;
        size_t lead = strspn(text + rest.start, "% \t");
        if (line->comment || line->is.numbers || line->is.count != look->row.extent + 1 ||
            !memchr(text + rest.start, '%', lead) || lead >= rest.length)
            continue;
        rest.start += lead;
        rest.length -= lead;
        record_split(text + rest.start, rest.length, dialect, &cells);
        if (cells.count != look->row.extent)
            continue;
        line->stretch = rest;
        line->mark = '%';
        line->comment = true;
        line->is = line_describe(text + rest.start, rest.length, &cells);
        for (size_t j = 0; j < i; j++)
            look->lines[j].comment |= text[look->lines[j].stretch.start] == '%';
    }
    cells_free(&cells);
}

/* ---- The typical row */

/* Numbers beat text; and of equal runs the later wins, as titles and settings come first. Lines
 * such as "Samples,3" yield to two rows that start with a number, however many they are, and so
 * does a footer below those rows. */
static bool is_better_run(const LineKinds *new, size_t length, const LineKinds *old, size_t longest)
{
    if (!new->numbers != !old->numbers)
        return new->numbers;
    bool is_labelled = line_leading_word(new) && new->extent == old->extent;
    bool has_gap = !(new->filled & 1) && !(new->numbers & ~old->numbers);
    bool may_be_footer =
        new->sums_up || ((is_labelled || has_gap) && length <= TABLE_MOST_STATISTICS);
    if (may_be_footer && old->numbers & 1 && longest > 1)
        return false;
    bool has_weight = length > 1 || (longest == 2 && new->extent > old->extent);
    return length >= longest || (line_leading_word(old) && !line_leading_word(new) && has_weight);
}

static void find_run(Lookahead *look)
{
    LineKinds run = {0};
    for (size_t i = 0, length = 0, lead = 0, longest = 0, end = 0; i < look->count; i++) {
        const LineKinds *line = &look->lines[i].is;
        if (look->lines[i].comment)
            continue;
        if (line->numbers != run.numbers || (!line->numbers && line->extent != run.extent))
            length = lead = 0;
        /* A remark may lengthen some rows, so the extent is that of the majority. */
        uint64_t words = length ? run.words : 0;
        run = lead ? run : *line;
        lead = line->extent == run.extent ? lead + 1 : lead - 1;
        run.words |= words | line->words;
        if (is_better_run(&run, ++length, &look->row, longest)) {
            look->row = run;
            look->rival_end = length < longest ? end : look->rival_end;
            longest = length;
            end = i + 1;
        }
    }
}

/* Where each of many runs has a single row, its settings outnumber it. But a line that comes again,
 * each time above a row, is their header. */
static void find_lone_rows(Lookahead *look, const char *text)
{
    for (size_t i = 1; i < look->count && line_leading_word(&look->row); i++) {
        const TextLine *row = &look->lines[i], *header = row - 1;
        if (row->comment || !row->is.numbers || line_leading_word(&row->is) || header->is.numbers ||
            header->is.extent < row->is.extent)
            continue;
        for (const TextLine *other = look->lines; other < header; other++)
            if (other->stretch.length == header->stretch.length &&
                other[1].is.numbers == row->is.numbers &&
                memcmp(text + other->stretch.start, text + header->stretch.start,
                       header->stretch.length) == 0)
                look->row = row->is;
    }
}

/* The run may be one of rows that lack a number which others have. */
static void add_numeric_columns(Lookahead *look)
{
    for (size_t column = 0; column < LINE_MASK_COLUMNS && column < look->row.extent; column++) {
        size_t numbers = 0, words = 0;
        for (size_t i = 0; i < look->count; i++) {
            const TextLine *line = &look->lines[i];
            if (!line->comment && line->is.extent == look->row.extent && line->is.numbers &&
                !line_leading_word(&line->is)) {
                numbers += line->is.numbers >> column & 1;
                words += line->is.words >> column & 1;
            }
        }
        if (numbers > 0 && numbers >= words && !line_leading_word(&look->row))
            look->row.numbers |= UINT64_C(1) << column;
    }
}

Lookahead lookahead_read(const char *text, size_t length, const Dialect *dialect)
{
    Lookahead look = {0};
    read_lines(&look, text, length, dialect);
    find_numbered_rows(&look, text);
    if (dialect->is_sheet)
        pad_lines(&look);
    find_run(&look);
    find_lone_rows(&look, text);
    add_numeric_columns(&look);
    find_matlab_comments(&look, text, dialect);
    return look;
}
