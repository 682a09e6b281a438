#include "table/aside.h"

#include "table/line.h"
#include "table/words.h"

#define MOST_UNLABELLED 2   /* statistics: a mean and its deviation. More may well be readings */
#define PREAMBLE_BYTES 4096 /* are searched for each named row; LabVIEW writes a few hundred */

typedef enum {
    SHAPE_NONE,      /* blank, a comment, or what stood under the header */
    SHAPE_HEADER,    /* the header again */
    SHAPE_ROW,       /* sound or not: "n/a,n/a" is one */
    SHAPE_GAP,       /* a row without its first cell */
    SHAPE_NAMED,     /* a row with a name where the others have none */
    SHAPE_STATISTIC, /* one whose label may name a statistic, or a sample: SD, Max */
    SHAPE_MEAN,      /* one labelled "Average mass" */
    SHAPE_FORMULA,   /* one in which some cell sums up its column */
    SHAPE_TOTAL,     /* one whose label leaves no doubt */
    SHAPE_TEXT,
} Shape;

typedef struct {
    Shape shape;
    bool is_blank;
    bool holds_data; /* enough of it that no text above may hide it */
    bool is_stray;   /* it starts with a word where the rows have none */
} Form;

/* ---- One line */

static bool starts_as_number(Cell cell)
{
    size_t sign = cell.length > 1 && (*cell.text == '-' || *cell.text == '+');
    return cell.length > 0 && cell.text[sign] >= '0' && cell.text[sign] <= '9';
}

static size_t first_column(uint64_t mask)
{
    return (size_t)__builtin_ctzll(mask);
}

/* Whether a line above the header starts with the same cell, as the settings of each run do. */
static bool is_in_preamble(const Sorter *sorter, Cell label)
{
    size_t length = sorter->preamble.length;
    const char *end = sorter->preamble.text + length;
    const char *at = end - (length < PREAMBLE_BYTES ? length : PREAMBLE_BYTES);
    char delimiter = sorter->survey->dialect.delimiter;
    for (; at < end; at += strcspn(at, "\r\n") + 1) {
        const char *start = at + strspn(at, " \"");
        if (strncmp(start, label.text, label.length) == 0 &&
            (start[label.length] == delimiter || strchr("\"\t\r\n", start[label.length])))
            return true;
    }
    return false;
}

static bool is_in_heading(const Sorter *sorter, Cell record)
{
    const char *at = sorter->heading.text, *end = at + sorter->heading.length;
    for (size_t length; at < end; at += length + 1) {
        length = strcspn(at, "\r\n");
        if (length == record.length && memcmp(at, record.text, length) == 0)
            return true;
    }
    return false;
}

static bool lacks_shape(const Survey *survey, const LineKinds *line, Cell record, bool after_blank)
{
    if (line_holds_data(line, survey->numeric))
        return false;
    if (!line_leading_word(line) || line->is_rule)
        return line->is_rule;
    Cell text = cell_trim(record);
    bool is_sentence = line_count_columns(line->filled) == 1 && memchr(text.text, ' ', text.length);
    bool is_misplaced =
        line->words & survey->numeric; /* a label alone is a row not yet filled in */
    bool is_marked = text.length > 1 && text.text[0] == text.text[1] && strchr("<>*=[", *text.text);
    if (line->extent >= survey->width)
        return line->extent > survey->width || (after_blank && is_sentence) ||
               (is_misplaced && (line->is_label || is_marked || (after_blank && !line->numbers)));
    /* A spreadsheet gives every line the table's width: "lost," is a row, "Done by Ann," none. */
    bool is_short = line->count < survey->width && !survey->dialect.is_sheet;
    return after_blank || is_short + is_sentence + is_misplaced >= 2;
}

/* A look at the cells up to the first number, which spares sound rows a longer one. */
static bool is_plainly_row(const Sorter *sorter, const Cells *cells)
{
    const Survey *survey = sorter->survey;
    size_t first = first_column(survey->numeric);
    for (size_t i = 0; i < first; i++) {
        Cell cell = cells_at(cells, i);
        bool is_label = survey->labels >> i & 1;
        if (cell.length ? !is_label || words_label(cell) >= LABEL_STATISTIC
                        : is_label && !sorter->had_gap)
            return false;
    }
    return cells->count == survey->width && starts_as_number(cell_trim(cells_at(cells, first)));
}

/* A line that `is_suspect` gets the longer look at once. */
static Form find_form(const Sorter *sorter, Cell record, bool after_blank, bool is_suspect,
                      Cells *cells)
{
    const Survey *survey = sorter->survey;
    if (record.length && survey->numeric && record.length == survey->header.length &&
        memcmp(record.text, sorter->heading.text, record.length) == 0)
        return (Form){.shape = SHAPE_HEADER};
    if (survey->numeric & 1 && starts_as_number(record))
        return (Form){.shape = SHAPE_ROW, .holds_data = true};
    record_split(record.text, record.length, &survey->dialect, cells);
    if (survey_passes_over(survey, record.text, record.length, cells))
        return (Form){.shape = SHAPE_NONE, .is_blank = cells_extent(cells) == 0};
    if (!survey->numeric)
        return (Form){.shape =
                          words_label(cells_at(cells, 0)) == LABEL_TOTAL ? SHAPE_TOTAL : SHAPE_ROW};
    if (!is_suspect && is_plainly_row(sorter, cells))
        return (Form){.shape = SHAPE_ROW, .holds_data = true};
    if (is_in_heading(sorter, record))
        return (Form){.shape = SHAPE_NONE};

    LineKinds line = line_describe(record.text, record.length, cells);
    uint64_t word = line_leading_word(&line), filled = survey->numeric | survey->labels;
    /* A row without its first cell may have its label on the right. */
    bool has_gap = line.numbers && !word && !(line.filled & filled & -filled);
    uint64_t place = has_gap ? line.words : word;
    Cell label = cell_trim(cells_at(cells, place ? first_column(place) : cells->count));
    Label kind = words_label(label);
    Form form = {SHAPE_ROW, false, line_holds_data(&line, survey->numeric),
                 word & (survey->numeric | ~survey->labels) && line.numbers};
    if (kind == LABEL_TOTAL && word && line.extent <= survey->width &&
        (line.numbers || !(line.words & ~word & survey->numeric)))
        form.shape = SHAPE_TOTAL;
    else if (form.is_stray && is_in_preamble(sorter, label))
        form = (Form){.shape = SHAPE_TEXT, .is_stray = true};
    else if (lacks_shape(survey, &line, record, after_blank))
        form.shape = SHAPE_TEXT;
    else if (line.numbers && kind >= LABEL_MEAN)
        form.shape = SHAPE_MEAN;
    else if (line.numbers && kind >= (sorter->after_summary ? LABEL_BELOW_TOTAL : LABEL_STATISTIC))
        form.shape = SHAPE_STATISTIC;
    else if (form.is_stray)
        form.shape = SHAPE_NAMED;
    else if (has_gap)
        form.shape = SHAPE_GAP;
    return form;
}

/* ---- The lines that follow */

typedef enum { LEADS_TO_ROW, LEADS_TO_END, LEADS_UNSEEN } Lead;

/* Below text, "Gain,2" is more of it. Right below a statistic, any row with a name or a gap is. */
static bool goes_on(Form form, bool is_summing, bool after_blank)
{
    if (form.shape == SHAPE_ROW)
        return !form.holds_data && !is_summing;
    if (form.shape == SHAPE_NAMED)
        return is_summing ? !after_blank : !form.holds_data;
    return form.shape != SHAPE_GAP || is_summing;
}

/* Follows an aside that may start the text, and counts its `lines` up to the row or the end. */
static Lead follow(const Sorter *sorter, Cell text, bool last, bool is_summing, Cells *cells,
                   size_t *lines)
{
    char delimiter = sorter->survey->dialect.delimiter;
    bool after_blank = false;
    Record record;
    *lines = 0;
    for (size_t at = 0, statistics = 0, gaps = 0;
         record_measure(text.text + at, text.length - at, last, delimiter, &record);
         at += record.next) {
        if (at + record.length > TABLE_MAX_ASIDE || record.fault == RECORD_TOO_LONG)
            return LEADS_TO_ROW;
        Form form = find_form(sorter, (Cell){text.text + at, record.length, false}, after_blank,
                              true, cells);
        if (form.shape == SHAPE_HEADER)
            return LEADS_TO_END;
        is_summing &= form.shape != SHAPE_TEXT;
        statistics += is_summing && form.shape != SHAPE_NONE;
        gaps += form.shape == SHAPE_GAP;
        if (at && (!goes_on(form, is_summing, after_blank) || statistics > TABLE_MOST_STATISTICS ||
                   gaps > MOST_UNLABELLED))
            return LEADS_TO_ROW;
        *lines += record.lines;
        after_blank = form.is_blank;
    }
    return last ? LEADS_TO_END : LEADS_UNSEEN;
}

/* ---- Sorting */

static void tally(LineTally *lines, size_t line)
{
    lines->first = lines->count++ ? lines->first : line;
    lines->last = line;
}

/* Where each row follows a blank line, that sets none apart. */
static bool is_apart(const Sorter *sorter)
{
    return sorter->after_summary || (sorter->after_blank && sorter->block.count > 1);
}

static bool may_sum_up(const Sorter *sorter, Form form)
{
    if (form.shape == SHAPE_NAMED)
        return sorter->after_summary && !sorter->after_blank;
    if (form.shape == SHAPE_MEAN)
        return !sorter->had_statistic || is_apart(sorter);
    if (form.shape == SHAPE_STATISTIC)
        return (form.is_stray && !sorter->named.count) || is_apart(sorter);
    return form.shape == SHAPE_GAP && is_apart(sorter) && !sorter->had_gap;
}

static void take_row(Sorter *sorter, Form form, size_t line)
{
    if (sorter->after_blank || sorter->after_summary) {
        sorter->earlier = sorter->block.count;
        sorter->block = (LineTally){0};
    }
    tally(&sorter->block, line);
    sorter->has_rows = true;
    if (form.is_stray)
        tally(&sorter->named, line);
    bool is_statistic = form.shape == SHAPE_STATISTIC || form.shape == SHAPE_MEAN;
    if (is_statistic || form.shape == SHAPE_FORMULA ||
        (form.shape == SHAPE_GAP && (sorter->odd.count || !sorter->had_gap)))
        tally(&sorter->odd, line);
    else
        sorter->odd = (LineTally){0};
    sorter->had_statistic |= is_statistic;
    sorter->had_gap |= form.shape == SHAPE_GAP;
}

static Part find_part(Sorter *sorter, Form form, size_t line, Cell text, bool last, Cells *cells)
{
    if (form.shape == SHAPE_NONE || form.shape == SHAPE_HEADER)
        return PART_NOTHING;
    if (line < sorter->text_until)
        return PART_ASIDE;
    if (form.shape == SHAPE_TOTAL)
        return PART_SUMMARY;
    bool is_summing = may_sum_up(sorter, form);
    if (!sorter->has_rows || line < sorter->rows_until || (!is_summing && form.shape != SHAPE_TEXT))
        return PART_ROW;
    size_t lines;
    Lead lead = follow(sorter, text, last, is_summing, cells, &lines);
    if (lead == LEADS_UNSEEN)
        return PART_UNSEEN;
    if (lead == LEADS_TO_ROW) {
        sorter->rows_until = line + lines;
        return PART_ROW;
    }
    if (is_summing)
        return PART_SUMMARY;
    sorter->text_until = line + lines;
    return PART_ASIDE;
}

/* A sheet's formulas tell what no label does. */
static Form weigh_formulas(const Sorter *sorter, Form form, Cell record, size_t line, Cells *cells)
{
    uint64_t sums = sorter->workbook ? workbook_sums(sorter->workbook, line) : 0;
    if (!(sums & sorter->survey->numeric) || form.shape == SHAPE_TOTAL || form.shape == SHAPE_TEXT)
        return form;
    record_split(record.text, record.length, &sorter->survey->dialect, cells);
    uint64_t numbers = line_describe(record.text, record.length, cells).numbers;
    if (!(numbers & ~sums))
        form.shape = SHAPE_TOTAL;
    else if (form.shape == SHAPE_ROW)
        form.shape = SHAPE_FORMULA;
    return form;
}

Part aside_sort(Sorter *sorter, const Record *record, size_t line, Cell text, bool last,
                Cells *cells)
{
    Cell own = {text.text, record->length, false};
    Form form = find_form(sorter, own, sorter->after_blank, is_apart(sorter), cells);
    form = weigh_formulas(sorter, form, own, line, cells);
    Part part = find_part(sorter, form, line, text, last, cells);
    if (part == PART_UNSEEN)
        return part;
    if (part == PART_ROW)
        take_row(sorter, form, line);
    else if (part != PART_NOTHING)
        tally(part == PART_ASIDE ? &sorter->asides : &sorter->summaries, line);
    if (part == PART_ROW && sorter->after_header)
        tally(&sorter->runs, line);
    sorter->after_header = part != PART_ROW && (sorter->after_header || form.shape == SHAPE_HEADER);
    if (form.shape == SHAPE_HEADER)
        sorter->block = (LineTally){0};
    if (form.shape != SHAPE_NONE)
        sorter->after_summary = part == PART_SUMMARY;
    sorter->after_blank = form.is_blank || (form.shape == SHAPE_NONE && sorter->after_blank);
    return part;
}

size_t aside_doubtful_end(const Sorter *sorter)
{
    const LineTally *block = &sorter->block;
    if (block->count <= TABLE_MOST_STATISTICS && block->count < sorter->earlier)
        return block->first;
    const LineTally *odd = &sorter->odd;
    return odd->count <= TABLE_MOST_STATISTICS && odd->count + 1 < block->count ? odd->first : 0;
}
