/* The longest run of lines of one shape shows what a row looks like. The rows start at the first
 * line that looks so, and the header stands above it, below the last of any settings. Where two
 * lines have an equal claim the earlier is taken: that ends in an unknown name, whereas the later
 * would drop a row unseen. */
#include "table/outline.h"

#include "base/memory.h"
#include "table/line.h"

#include <assert.h>
#include <stdlib.h>

#define NOWHERE SIZE_MAX

/* A record that is not blank. */
typedef struct {
    Stretch stretch;
    size_t next, next_line;
    LineKinds is;
    char mark; /* of a comment */
    bool comment, after_blank;
} TextLine;

typedef struct {
    TextLine *lines;
    size_t count, capacity;
    LineKinds row; /* the typical one, with `words` wherever any of its run has one */
} Outline;

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* ---- Lines */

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
        if (outline->count > TABLE_LOOK_LINES && outline->lines[outline->count - 1].comment &&
            line.comment)
            outline->count--;
        outline->lines =
            memory_reserve(outline->lines, &outline->capacity, outline->count + 1, sizeof line);
        outline->lines[outline->count++] = line;
    }
    cells_free(&cells);
}

/* A workbook has no trailing separators to say how far its rows reach. */
static void pad_lines(Outline *outline)
{
    size_t widest = 0;
    for (size_t i = 0; i < outline->count; i++)
        widest = larger(widest, outline->lines[i].is.count);
    for (size_t i = 0; i < outline->count; i++)
        outline->lines[i].is.count = widest;
}

/* Among aligned columns, a lone % that makes a line one cell too wide starts a MATLAB comment. */
static void find_matlab_comments(Outline *outline, const char *text, const Dialect *dialect)
{
    Cells cells = {0};
    for (size_t i = 0; i < outline->count && dialect->delimiter == ' '; i++) {
        TextLine *line = &outline->lines[i];
        Stretch rest = line->stretch;
        size_t lead = strspn(text + rest.start, "% \t");
        if (line->comment || line->is.numbers || line->is.count != outline->row.extent + 1 ||
            !memchr(text + rest.start, '%', lead) || lead >= rest.length)
            continue;
        rest.start += lead;
        rest.length -= lead;
        record_split(text + rest.start, rest.length, dialect, &cells);
        if (cells.count != outline->row.extent)
            continue;
        line->stretch = rest;
        line->mark = '%';
        line->comment = true;
        line->is = line_describe(text + rest.start, rest.length, &cells);
        for (size_t j = 0; j < i; j++)
            outline->lines[j].comment |= text[outline->lines[j].stretch.start] == '%';
    }
    cells_free(&cells);
}

/* ---- The typical row */

/* "Samples,3" is as likely a setting as a row, however many of them there are. */
static bool is_name_and_number(const LineKinds *kinds)
{
    return line_leading_word(kinds) && line_count_columns(kinds->numbers) == 1;
}

/* Numbers beat text; and of equal runs the later wins, as titles and settings come first. */
static bool is_better_run(const LineKinds *new, size_t length, const LineKinds *old, size_t longest)
{
    if (!new->numbers != !old->numbers)
        return new->numbers;
    return length >= longest || (is_name_and_number(old) && !line_leading_word(new) && length > 1);
}

static void find_run(Outline *outline)
{
    LineKinds run = {0};
    for (size_t i = 0, length = 0, longest = 0; i < outline->count; i++) {
        const LineKinds *line = &outline->lines[i].is;
        if (outline->lines[i].comment)
            continue;
        if (line->numbers != run.numbers || line->extent != run.extent) {
            run = *line;
            length = 0;
        }
        run.words |= line->words;
        if (is_better_run(&run, ++length, &outline->row, longest)) {
            outline->row = run;
            longest = length;
        }
    }
}

/* ---- What a line is, beside the typical row */

/* How many of these columns hold numbers in the rows. */
static size_t over_numbers(const Outline *outline, uint64_t columns)
{
    return line_count_columns(columns & outline->row.numbers);
}

/* It starts with a word where the rows have none. */
static bool is_setting(const Outline *outline, const TextLine *line)
{
    return !line->comment && line_leading_word(&line->is) & ~outline->row.words;
}

/* The run may be one of rows that lack a number which others have. */
static void add_numeric_columns(Outline *outline)
{
    for (size_t column = 0; column < LINE_MASK_COLUMNS && column < outline->row.extent; column++) {
        size_t numbers = 0, words = 0;
        for (size_t i = 0; i < outline->count; i++) {
            const TextLine *line = &outline->lines[i];
            if (!line->comment && line->is.extent == outline->row.extent && line->is.numbers &&
                !line_leading_word(&line->is)) {
                numbers += line->is.numbers >> column & 1;
                words += line->is.words >> column & 1;
            }
        }
        if (numbers > 0 && numbers >= words && !line_leading_word(&outline->row))
            outline->row.numbers |= UINT64_C(1) << column;
    }
}

static bool is_data(const Outline *outline, const TextLine *line)
{
    return !line->comment && !is_setting(outline, line) &&
           2 * line->is.extent > outline->row.extent &&
           2 * over_numbers(outline, line->is.numbers) > over_numbers(outline, UINT64_MAX);
}

static bool is_units(const Outline *outline, const TextLine *line)
{
    return !line->is.numbers && over_numbers(outline, line->is.units) &&
           !over_numbers(outline, line->is.words & ~line->is.units);
}

/* No list knows all units, so under a header half of them will do. */
static bool may_be_units(const Outline *outline, const TextLine *line)
{
    size_t units = over_numbers(outline, line->is.units);
    return !over_numbers(outline, line->is.numbers) && units > 0 &&
           units >= over_numbers(outline, line->is.words & ~line->is.units);
}

static bool may_be_header(const Outline *outline, const TextLine *line)
{
    const LineKinds *row = &outline->row;
    bool is_wide =
        (line->comment ? line->is.extent == row->extent : line->is.extent >= row->extent) &&
        2 * (line_count_columns(line->is.filled) + 1) > line_count_columns(row->filled);
    return is_wide && !line->is.is_rule && !over_numbers(outline, line->is.numbers) &&
           2 * over_numbers(outline, line->is.words) >= over_numbers(outline, UINT64_MAX);
}

/* ---- The header */

/* Whether the two lines right above this one are names with values, so that it may end a block of
 * settings that hold no numbers. */
static bool ends_settings(const Outline *outline, size_t index)
{
    for (size_t above = 1; above <= 2; above++) {
        const TextLine *line = above <= index ? &outline->lines[index - above] : NULL;
        if (!line || !is_setting(outline, line) || line_count_columns(line->is.filled) < 2 ||
            may_be_units(outline, line))
            return false;
    }
    return !outline->lines[index].is.repeats && !may_be_units(outline, &outline->lines[index]);
}

typedef enum { GAP_NONE, GAP_BLANK, GAP_SETTING } Gap;

/* Whether a later line has the better claim: the earlier is a title, a setting or a row of groups.
 */
static bool outranks(const Outline *outline, const TextLine *later, const TextLine *earlier,
                     Gap gap)
{
    const LineKinds *new = &later->is, *old = &earlier->is;
    if (later->comment && !earlier->comment)
        return false;
    if (new->repeats && !old->repeats && gap != GAP_SETTING)
        return false;
    if (earlier->comment)
        return !later->comment || !is_units(outline, later);
    if (gap || old->is_label || (old->repeats && !new->repeats))
        return true;
    if (new->numbers || is_units(outline, later))
        return false;
    return line_count_columns(old->words | old->numbers) < line_count_columns(new->words) ||
           (old->is_prose && !new->is_prose) ||
           (new->has_suffix && !old->has_suffix && !may_be_units(outline, later));
}

/* Oscilloscopes name their channels by number, and put "second,Volt,Volt" below. */
static bool stands_over_units(const Outline *outline, size_t index)
{
    const TextLine *line = &outline->lines[index], *next = line + 1;
    return index + 1 < outline->count && is_setting(outline, line) && line->is.numbers &&
           !line->is.has_fraction && line->is.extent > 2 && line->is.extent == next->is.extent &&
           !next->after_blank && next->is.spells_unit && is_units(outline, next);
}

static size_t find_clear_header(const Outline *outline, Survey *survey)
{
    size_t best = NOWHERE;
    Gap gap = GAP_NONE;
    for (size_t i = 0; i < outline->count; i++) {
        const TextLine *line = &outline->lines[i];
        /* Where rows have labels, "Samples,3" above the header looks like one of them. */
        bool has_header = best != NOWHERE && !outline->lines[best].is.is_label;
        if (is_data(outline, line) && (has_header || line->is.numbers & 1 || line->is.extent > 2))
            break;
        if (stands_over_units(outline, i))
            return i;
        gap = !gap && line->after_blank ? GAP_BLANK : gap;
        if (!may_be_header(outline, line)) {
            gap = is_setting(outline, line) && !may_be_units(outline, line) ? GAP_SETTING : gap;
            continue;
        }
        bool is_sure = best == NOWHERE || outranks(outline, line, &outline->lines[best], gap);
        if (is_sure || (is_setting(outline, line) && ends_settings(outline, i))) {
            survey->doubt = is_sure ? DOUBT_NONE : DOUBT_HEADER;
            best = i;
            gap = GAP_NONE;
        }
    }
    return best;
}

/* The widest line above the first row, to which `first` is set. */
static size_t find_any_header(const Outline *outline, size_t *first)
{
    size_t best = NOWHERE;
    for (*first = 0; *first < outline->count; ++*first) {
        const TextLine *line = &outline->lines[*first];
        if (line->comment || line->is.is_rule)
            continue;
        if (line->is.numbers && !over_numbers(outline, line->is.words) &&
            !is_setting(outline, line))
            break;
        if (best == NOWHERE || line->is.extent > outline->lines[best].is.extent)
            best = *first;
    }
    return best;
}

/* Whether the rows follow a lone word, such as a title or "XYDATA", and that follows no header: the
 * line that was taken for one is the word itself, or has more text below it. */
static bool is_announced(const Outline *outline, size_t header, size_t first)
{
    size_t lines = 0;
    const TextLine *last = NULL;
    for (size_t i = header; i < first; i++) {
        const TextLine *line = &outline->lines[i];
        if (!line->comment && !line->is.is_rule && !may_be_units(outline, line)) {
            last = line;
            lines++;
        }
    }
    return last && last->is.extent == 1 && last->is.words && outline->row.extent > 1 &&
           (last == &outline->lines[header] || (lines > 2 && is_setting(outline, last)));
}

static bool is_doubtful(const Outline *outline, size_t header)
{
    for (size_t i = 0; i < header; i++) {
        const TextLine *line = &outline->lines[i];
        if (is_data(outline, line) && line->is.extent == outline->row.extent && !line->is.is_label)
            return true;
    }
    const LineKinds *line = &outline->lines[header].is;
    return !stands_over_units(outline, header) &&
           (over_numbers(outline, line->numbers) || !over_numbers(outline, line->words));
}

/* Where there is no header, sets `first` to the line at which the rows start. */
static size_t find_header(const Outline *outline, Survey *survey, size_t *first)
{
    if (!outline->row.numbers) {
        for (size_t i = 0; i < outline->count; i++)
            if (!outline->lines[i].comment && 2 * outline->lines[i].is.extent > outline->row.extent)
                return i;
        return NOWHERE;
    }
    size_t widest = find_any_header(outline, first), header = find_clear_header(outline, survey);
    header = header != NOWHERE ? header : widest;
    if (header == NOWHERE || is_announced(outline, header, *first))
        return NOWHERE;
    if (is_doubtful(outline, header))
        survey->doubt = DOUBT_HEADER;
    return header;
}

/* The first line is the header unless it is a row. "site,2019,2020" may be either. */
static size_t judge_first_line(const Outline *outline, Survey *survey)
{
    const TextLine *line = outline->lines;
    if (line->comment || !line->is.numbers || over_numbers(outline, line->is.words) ||
        is_setting(outline, line))
        return 0;
    if (!line->is.words || line->is.has_fraction)
        return NOWHERE;
    survey->doubt = DOUBT_NUMBERS;
    return 0;
}

/* Returns the index of the first line after the header, its units and a rule under them. */
static size_t take_header(const Outline *outline, size_t index, Survey *survey)
{
    const TextLine *header = &outline->lines[index];
    survey->header = header->stretch;
    survey->comment_mark = header->mark;
    survey->width = header->is.extent;
    survey->most_cells = header->is.count;
    for (index++; index < outline->count; index++) {
        const TextLine *line = &outline->lines[index];
        bool is_ruled_off = line == header + 1 && index + 1 < outline->count &&
                            line[1].is.is_rule && !line->is.is_rule && outline->row.numbers &&
                            !line_holds_data(&line->is, outline->row.numbers);
        bool has_second_names = line == header + 1 && index + 1 < outline->count &&
                                may_be_header(outline, line) && !is_units(outline, line) &&
                                is_units(outline, line + 1);
        if (!survey->units.length && line->comment == header->comment &&
            (is_ruled_off || may_be_units(outline, line)) && !has_second_names)
            survey->units = line->stretch;
        else if (!line->is.is_rule && !has_second_names)
            break;
    }
    return index;
}

/* ---- The rows */

static void judge_row(const Outline *outline, const LineKinds *line, const LineKinds *header,
                      bool fits, Merit *merit)
{
    /* Before the first name stands an index, as pandas and R write it. */
    bool is_ragged = line->count != header->count;
    uint64_t named = header->filled | (is_ragged ? 0 : (header->filled & -header->filled) - 1);
    bool is_unnamed = line->filled & ~named;
    merit->ragged += is_ragged;
    merit->unnamed += is_unnamed;
    merit->sound += fits && !is_unnamed && line->numbers &&
                    !over_numbers(outline, line->filled & ~line->numbers & ~line->missing);
}

static Merit take_rows(const Outline *outline, size_t first, const LineKinds *header,
                       Survey *survey)
{
    Merit merit = {0};
    bool aligned = survey->dialect.delimiter == ' ';
    /* Separators may trail the rows and not the header. */
    if (outline->row.count > outline->row.extent && outline->row.extent == survey->width)
        survey->most_cells = larger(survey->most_cells, outline->row.count);
    for (size_t i = first; i < outline->count; i++) {
        const LineKinds *line = &outline->lines[i].is;
        if (outline->lines[i].comment)
            continue;
        bool fits = line->count <= survey->most_cells && line->extent <= header->count &&
                    (!aligned || line->count == survey->width);
        if (!is_setting(outline, &outline->lines[i]))
            judge_row(outline, line, header, fits, &merit);
        if (!fits)
            continue;
        survey->width = larger(survey->width, line->extent); /* a column without a name */
        if (2 * line->count >= survey->width)
            merit.explained += line->number_bytes + (aligned ? 0 : line->count - 1);
    }
    return merit;
}

Merit outline_find(const char *text, size_t length, bool header_first, Survey *survey)
{
    assert(survey->dialect.delimiter);
    Outline outline = {0};
    read_lines(&outline, text, length, &survey->dialect);
    if (outline.count == 0)
        return (Merit){0};
    if (survey->dialect.is_sheet)
        pad_lines(&outline);
    find_run(&outline);
    add_numeric_columns(&outline);
    find_matlab_comments(&outline, text, &survey->dialect);
    survey->numeric = outline.row.numbers;
    size_t first = 0, header = header_first ? judge_first_line(&outline, survey)
                                            : find_header(&outline, survey, &first);
    LineKinds names = {.count = outline.row.count, .filled = UINT64_MAX};
    if (header != NOWHERE) {
        first = take_header(&outline, header, survey);
        names = outline.lines[header].is;
    } else {
        survey->width = outline.row.extent;
        survey->most_cells = outline.row.count;
        for (size_t i = 0; i < first; i++)
            survey->doubt = outline.lines[i].comment ? survey->doubt : DOUBT_PREAMBLE;
    }
    survey->body = first ? outline.lines[first - 1].next : 0;
    survey->body_line = first ? outline.lines[first - 1].next_line : 0;
    Merit merit = take_rows(&outline, first, &names, survey);
    free(outline.lines);
    return merit;
}
