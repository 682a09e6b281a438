#include "table/trailer.h"

#include "table/line.h"
#include "table/quantity.h"

/* A look at the first column of numbers, which spares sound rows a longer one. */
static bool is_plainly_row(const Survey *survey, const Cells *cells)
{
    Cell first = cells_at(cells, (size_t)__builtin_ctzll(survey->numeric));
    return cells->count == survey->width &&
           quantity_read(first, &survey->dialect, &(Quantity){0}) == QUANTITY_OK;
}

bool trailer_may_start(const Survey *survey, Cell record, bool after_blank, Cells *cells)
{
    if (!survey->numeric)
        return false;
    record_split(record.text, record.length, &survey->dialect, cells);
    if (is_plainly_row(survey, cells))
        return false;
    LineKinds line = line_describe(record.text, record.length, cells);
    if (line_holds_data(&line, survey->numeric))
        return false;
    if (!line_leading_word(&line) || line.is_rule)
        return line.is_rule;
    Cell text = cell_trim(record);
    bool is_sentence = line_count_columns(line.filled) == 1 && memchr(text.text, ' ', text.length);
    bool is_misplaced = line.words & survey->numeric; /* a label alone is a row not yet filled in */
    if (line.extent >= survey->width)
        return line.extent > survey->width || (after_blank && is_sentence);
    /* A spreadsheet gives every line the table's width: "lost," is a row, "Done by Ann," none. */
    bool is_short = line.count < survey->width && !survey->dialect.is_sheet;
    return after_blank || is_short + is_sentence + is_misplaced >= 2;
}

Trailer trailer_find(const Survey *survey, Cell text, bool last, Cells *cells, size_t *lines)
{
    *lines = 0;
    Record record;
    for (size_t at = 0;
         record_measure(text.text + at, text.length - at, last, survey->dialect.delimiter, &record);
         at += record.next) {
        const char *start = text.text + at;
        *lines += record.lines;
        record_split(start, record.length, &survey->dialect, cells);
        LineKinds line = line_describe(start, record.length, cells);
        if (at + record.length > TABLE_MAX_TRAILER || record.fault == RECORD_TOO_LONG ||
            (line_holds_data(&line, survey->numeric) &&
             !survey_passes_over(survey, start, record.length, cells)))
            return TRAILER_NO;
    }
    return last ? TRAILER_YES : TRAILER_UNSEEN;
}
