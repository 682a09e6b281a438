/* The rows start at the first line that looks like the typical one, and the header stands above it,
 * below the last of any settings. Where two lines have an equal claim the earlier is taken: that
 * ends in an unknown name, whereas the later would drop a row unseen. */
#include "table/outline.h"

#include "table/lookahead.h"

#include <assert.h>
#include <stdlib.h>

#define NOWHERE SIZE_MAX

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* ---- What a line is, beside the typical row */

/* How many of these columns hold numbers in the rows. */
static size_t over_numbers(const Lookahead *look, uint64_t columns)
{
    return line_count_columns(columns & look->row.numbers);
}

/* It starts with a word where the rows have none. */
static bool is_setting(const Lookahead *look, const TextLine *line)
{
    return !line->comment && line_leading_word(&line->is) & ~look->row.words;
}

static bool is_data(const Lookahead *look, const TextLine *line)
{
    return !line->comment && !is_setting(look, line) && 2 * line->is.extent > look->row.extent &&
           2 * over_numbers(look, line->is.numbers) > over_numbers(look, UINT64_MAX);
}

static bool is_units(const Lookahead *look, const TextLine *line)
{
    return !line->is.numbers && over_numbers(look, line->is.units) &&
           !over_numbers(look, line->is.words & ~line->is.units);
}

/* No list knows all units, so under a header half of them will do, or one if a word repeats. */
static bool may_be_units(const Lookahead *look, const TextLine *line)
{
    size_t units = over_numbers(look, line->is.units);
    return !over_numbers(look, line->is.numbers) && units > 0 &&
           (line->is.repeats || units >= over_numbers(look, line->is.words & ~line->is.units));
}

/* "± 0.1 g,± 0.05 cm" */
static bool states_deviations(const Lookahead *look, const TextLine *line)
{
    return line->is.spreads & ~look->row.spreads &&
           !over_numbers(look, line->is.filled & ~line->is.spreads & ~line->is.units);
}

/* Loggers say below the units how some columns were sampled: ",,Avg,Std". */
static bool is_remark(const Lookahead *look, const TextLine *line)
{
    return !line->comment && line->is.words == line->is.filled &&
           look->row.filled & ~line->is.filled & 1;
}

static bool may_be_header(const Lookahead *look, const TextLine *line)
{
    const LineKinds *row = &look->row;
    bool is_wide =
        (line->comment ? line->is.extent == row->extent : line->is.extent >= row->extent) &&
        2 * (line_count_columns(line->is.filled) + 1) > line_count_columns(row->filled);
    return is_wide && !line->is.is_rule && !over_numbers(look, line->is.numbers) &&
           2 * over_numbers(look, line->is.words) >= over_numbers(look, UINT64_MAX);
}

/* ---- The header */

/* Whether the two lines right above this one are names with values, so that it may end a block of
 * settings that hold no numbers. */
static bool ends_settings(const Lookahead *look, size_t index)
{
    for (size_t above = 1; above <= 2; above++) {
        const TextLine *line = above <= index ? &look->lines[index - above] : NULL;
        if (!line || !is_setting(look, line) || line_count_columns(line->is.filled) < 2 ||
            may_be_units(look, line))
            return false;
    }
    return !is_remark(look, &look->lines[index]) && !look->lines[index].is.repeats &&
           !may_be_units(look, &look->lines[index]);
}

typedef enum { GAP_NONE, GAP_BLANK, GAP_SETTING } Gap;

/* Whether a later line has the better claim: the earlier is a title, a setting or a row of groups.
 */
static bool outranks(const Lookahead *look, const TextLine *later, const TextLine *earlier, Gap gap)
{
    const LineKinds *new = &later->is, *old = &earlier->is;
    if (later->comment && !earlier->comment)
        return false;
    if (new->repeats && !old->repeats && gap != GAP_SETTING)
        return false;
    if (earlier->comment)
        return !later->comment || !is_units(look, later);
    if (gap || old->is_label || (old->repeats && !new->repeats))
        return true;
    /* Symbols may be names as well, and are no units of "Gain,2" or of a shorter line. */
    bool may_own_units = old->extent >= new->extent && (new->spells_unit || !old->numbers);
    if (new->numbers || is_units(look, later))
        return !new->numbers && !may_own_units;
    bool fits_better = old->extent > new->extent &&new->extent == look->row.extent &&
                       !may_be_units(look, later) && !states_deviations(look, later);
    return fits_better ||
           line_count_columns(old->words | old->numbers) < line_count_columns(new->words) ||
           (old->numbers && old->extent == 2) || (old->is_prose && !new->is_prose) ||
           (new->has_suffix && !old->has_suffix && !may_be_units(look, later));
}

/* Oscilloscopes name their channels by number, and put "second,Volt,Volt" below. */
static bool stands_over_units(const Lookahead *look, size_t index)
{
    const TextLine *line = &look->lines[index], *next = line + 1;
    return index + 1 < look->count && is_setting(look, line) && line->is.numbers &&
           !line->is.has_fraction && line->is.extent > 2 && line->is.extent == next->is.extent &&
           !next->after_blank && next->is.spells_unit && is_units(look, next);
}

static size_t find_clear_header(const Lookahead *look, Survey *survey)
{
    size_t best = NOWHERE;
    Gap gap = GAP_NONE;
    for (size_t i = 0; i < look->count; i++) {
        const TextLine *line = &look->lines[i];
        /* Where rows have labels, "Samples,3" above the header looks like one of them. */
        bool has_header = best != NOWHERE && !look->lines[best].is.is_label;
        if (is_data(look, line) && (has_header || line->is.numbers & 1 || line->is.extent > 2))
            break;
        if (stands_over_units(look, i))
            return i;
        gap = !gap && line->after_blank ? GAP_BLANK : gap;
        if (!may_be_header(look, line)) {
            gap = is_setting(look, line) && !may_be_units(look, line) ? GAP_SETTING : gap;
            continue;
        }
        bool is_sure = best == NOWHERE || outranks(look, line, &look->lines[best], gap);
        if (is_sure || (is_setting(look, line) && ends_settings(look, i))) {
            is_sure |= i + 1 < look->count && line[1].is.spells_unit && is_units(look, line + 1);
            survey->doubt = is_sure ? DOUBT_NONE : DOUBT_HEADER;
            best = i;
            gap = GAP_NONE;
        }
    }
    return best;
}

/* The widest line above the first row, to which `first` is set. */
static size_t find_any_header(const Lookahead *look, size_t *first)
{
    size_t best = NOWHERE;
    for (*first = 0; *first < look->count; ++*first) {
        const TextLine *line = &look->lines[*first];
        if (line->comment || line->is.is_rule)
            continue;
        if (line->is.numbers && !over_numbers(look, line->is.words) && !is_setting(look, line))
            break;
        if (best == NOWHERE || line->is.extent > look->lines[best].is.extent)
            best = *first;
    }
    return best;
}

/* Whether the rows follow a lone word, such as a title or "XYDATA", and that follows no header: the
 * line that was taken for one is the word itself, or has more text below it. */
static bool is_announced(const Lookahead *look, size_t header, size_t first)
{
    size_t lines = 0;
    const TextLine *last = NULL;
    for (size_t i = header; i < first; i++) {
        const TextLine *line = &look->lines[i];
        if (!line->comment && !line->is.is_rule && !may_be_units(look, line)) {
            last = line;
            lines++;
        }
    }
    return last && last->is.extent == 1 && last->is.words && look->row.extent > 1 &&
           (last == &look->lines[header] || (lines > 2 && is_setting(look, last)));
}

static bool is_doubtful(const Lookahead *look, size_t header)
{
    if (look->rival_end && header >= look->rival_end)
        return true;
    for (size_t i = 0; i < header; i++) {
        const TextLine *line = &look->lines[i];
        if (is_data(look, line) && line->is.extent == look->row.extent && !line->is.is_label)
            return true;
    }
    const LineKinds *line = &look->lines[header].is;
    return !stands_over_units(look, header) &&
           (over_numbers(look, line->numbers) || !over_numbers(look, line->words));
}

/* Where there is no header, sets `first` to the line at which the rows start. */
static size_t find_header(const Lookahead *look, Survey *survey, size_t *first)
{
    if (!look->row.numbers) {
        for (size_t i = 0; i < look->count; i++)
            if (!look->lines[i].comment && 2 * look->lines[i].is.extent > look->row.extent)
                return i;
        return NOWHERE;
    }
    size_t widest = find_any_header(look, first), header = find_clear_header(look, survey);
    header = header != NOWHERE ? header : widest;
    if (header == NOWHERE || is_announced(look, header, *first))
        return NOWHERE;
    if (is_doubtful(look, header))
        survey->doubt = DOUBT_HEADER;
    return header;
}

/* The first line is the header unless it is a row. "site,2019,2020" may be either. */
static size_t judge_first_line(const Lookahead *look, Survey *survey)
{
    const TextLine *line = look->lines;
    if (line->comment || !line->is.numbers || over_numbers(look, line->is.words) ||
        is_setting(look, line))
        return 0;
    if (!line->is.words || line->is.has_fraction)
        return NOWHERE;
    survey->doubt = DOUBT_NUMBERS;
    return 0;
}

/* Returns the index of the first line after the header, its units and a rule under them. */
static size_t take_header(const Lookahead *look, size_t index, Survey *survey)
{
    const TextLine *header = &look->lines[index];
    survey->header = header->stretch;
    survey->comment_mark = header->mark;
    survey->width = header->is.extent;
    survey->most_cells = header->is.count;
    for (index++; index < look->count; index++) {
        const TextLine *line = &look->lines[index];
        bool is_ruled_off = line == header + 1 && index + 1 < look->count && line[1].is.is_rule &&
                            !line->is.is_rule && look->row.numbers &&
                            !line_holds_data(&line->is, look->row.numbers);
        bool has_second_names = line == header + 1 && index + 1 < look->count &&
                                may_be_header(look, line) && !is_units(look, line) &&
                                is_units(look, line + 1);
        if (!survey->units.length && line->comment == header->comment &&
            (is_ruled_off || may_be_units(look, line) || states_deviations(look, line)) &&
            !has_second_names)
            survey->units = line->stretch;
        else if (!line->is.is_rule && !has_second_names &&
                 !(survey->units.length && is_remark(look, line)))
            break;
    }
    return index;
}

/* Wells and wavelengths: a first row of whole numbers above others that are unlike it. */
static bool may_name_by_number(const Lookahead *look, size_t first)
{
    const LineKinds *line = &look->lines[first].is;
    if (first + 1 >= look->count || line->has_fraction || line_count_columns(line->numbers) < 2)
        return false;
    bool are_unlike = true;
    for (size_t i = first + 1; i < look->count; i++) {
        const LineKinds *row = &look->lines[i].is;
        are_unlike &= look->lines[i].comment || row->has_fraction ||
                      (row->filled & ~line->filled & 1) || (line->counts && !row->counts);
    }
    return are_unlike && !(line->numbers & 1 && !line->counts);
}

/* ---- The rows */

static void judge_row(const Lookahead *look, const LineKinds *line, const LineKinds *header,
                      bool fits, Merit *merit)
{
    /* Before the first name stands an index, as pandas and R write it. */
    bool is_ragged = line->count != header->count;
    uint64_t named = header->filled | (is_ragged ? 0 : (header->filled & -header->filled) - 1);
    bool is_unnamed = line->filled & ~named;
    merit->ragged += is_ragged;
    merit->unnamed += is_unnamed;
    merit->sound += fits && !is_unnamed && line->numbers &&
                    !over_numbers(look, line->filled & ~line->numbers & ~line->missing);
}

/* Separators may trail the rows and not the header. Where few rows end in a comma, though, "1,234,"
 * may be one number and a gap. */
static void allow_trailing(const Lookahead *look, size_t first, Survey *survey)
{
    size_t rows = 0, trailed = 0, most = survey->most_cells;
    bool has_gap = false;
    for (size_t i = first; i < look->count; i++) {
        const LineKinds *line = &look->lines[i].is;
        if (look->lines[i].comment || !line->numbers != !look->row.numbers)
            continue;
        rows++;
        has_gap |= line->extent < survey->width;
        trailed += line->extent == survey->width && line->count > line->extent;
        most = line->extent == survey->width ? larger(most, line->count) : most;
    }
    char delimiter = survey->dialect.delimiter;
    bool is_typical = look->row.count > look->row.extent && look->row.extent == survey->width;
    if ((delimiter != ',' && survey->width > 1) || is_typical ||
        (2 * trailed >= rows + has_gap && delimiter != '\t'))
        survey->most_cells = most;
}

static Merit take_rows(const Lookahead *look, size_t first, const LineKinds *header, Survey *survey)
{
    Merit merit = {0};
    bool aligned = survey->dialect.delimiter == ' ';
    allow_trailing(look, first, survey);
    for (size_t i = first; i < look->count; i++) {
        const LineKinds *line = &look->lines[i].is;
        if (look->lines[i].comment)
            continue;
        bool fits = line->count <= survey->most_cells && line->extent <= header->count &&
                    (!aligned || line->count == survey->width);
        if (!is_setting(look, &look->lines[i]))
            judge_row(look, line, header, fits, &merit);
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
    Lookahead look = lookahead_read(text, length, &survey->dialect);
    if (look.count == 0)
        return (Merit){0};
    survey->numeric = look.row.numbers;
    survey->labels = look.row.words;
    size_t first = 0, header = header_first ? judge_first_line(&look, survey)
                                            : find_header(&look, survey, &first);
    LineKinds names = {.count = look.row.count, .filled = UINT64_MAX};
    if (header != NOWHERE) {
        first = take_header(&look, header, survey);
        names = look.lines[header].is;
    } else {
        survey->width = look.row.extent;
        survey->most_cells = look.row.count;
        for (size_t i = 0; i < first; i++)
            survey->doubt = look.lines[i].comment ? survey->doubt : DOUBT_PREAMBLE;
        if (!header_first && !survey->doubt && may_name_by_number(&look, first))
            survey->doubt = DOUBT_FIRST_ROW;
    }
    survey->body = first ? look.lines[first - 1].next : 0;
    survey->body_line = first ? look.lines[first - 1].next_line : 0;
    Merit merit = take_rows(&look, first, &names, survey);
    free(look.lines);
    return merit;
}
