#include "tablemode/writer.h"

#include "output/measure.h"
#include "syntax/message.h"
#include "table/copy.h"
#include "text/number.h"

#include <math.h>

/* What follows a result's name in each of its columns. The list ends with NULL. */
static const char *const *suffixes_of(const Style *style)
{
    static const char *const one[] = {"", NULL}, *const pair[] = {"", "_err", NULL},
                             *const middle[] = {"", "_below", "_above", NULL};
    return style->format == FORMAT_MEDIAN                 ? middle
           : style->has_format && !style_separator(style) ? one
                                                          : pair;
}

void writer_free(TableWriter *writer)
{
    buffer_free(&writer->grid.text);
    cells_free(&writer->cells);
    buffer_free(&writer->text);
}

const char *writer_note(const Job *job)
{
    char separator = style_separator(&job->request.style);
    return separator && separator != job->table->survey.dialect.delimiter
               ? "--format csv and tsv do not apply, as a table keeps its own separator"
               : NULL;
}

/* ---- The input's cells */

static void begin_grid(TableWriter *writer)
{
    const Job *job = writer->job;
    writer->grid.style = &job->request.style;
    writer->grid.columns = job->table->survey.width + job->output_count;
}

/* Only a plain decimal is set as a number: 1e-5 would look like a difference. */
static void add_to_grid(TableWriter *writer, Cell cell)
{
    buffer_clear(&writer->text);
    cell_append(&writer->text, cell_trim(cell));
    const char *text = buffer_text(&writer->text), *digits = text + (*text == '-');
    bool is_number = *digits && !digits[strspn(digits, "0123456789.")];
    grid_add(&writer->grid, text, is_number ? CELL_NUMBER : CELL_TEXT);
}

static void copy_record(TableWriter *writer, Buffer *out, const char *record, size_t length)
{
    const Survey *survey = &writer->job->table->survey;
    record_split(record, length, &survey->dialect, &writer->cells);
    if (style_is_document(&writer->job->request.style)) {
        begin_grid(writer);
        for (size_t i = 0; i < survey->width; i++)
            add_to_grid(writer, cells_at(&writer->cells, i));
    } else if (copy_is_verbatim(survey, &writer->cells)) {
        buffer_append(out, record, length);
    } else {
        copy_cells(out, survey, &writer->cells);
    }
}

/* ---- The results' cells */

/* The text of a number is given the table's decimal mark, in place. */
static void add_written(TableWriter *writer, Buffer *out, char *text)
{
    const Dialect *dialect = &writer->job->table->survey.dialect;
    if (style_is_document(&writer->job->request.style)) {
        grid_add(&writer->grid, text, CELL_NUMBER);
        return;
    }
    for (char *point = text; dialect->decimal != '.' && (point = strchr(point, '.'));)
        *point = dialect->decimal;
    copy_add_text(out, dialect, text);
}

static void add_blanks(TableWriter *writer, Buffer *out)
{
    for (const char *const *suffix = suffixes_of(&writer->job->request.style); *suffix; suffix++)
        add_written(writer, out, (char[]){""});
}

static char *write_result(TableWriter *writer, const Result *result, const Style *style)
{
    buffer_clear(&writer->text);
    measure_write(&writer->text, result, style);
    buffer_text(&writer->text);
    return writer->text.data;
}

static void add_pair(TableWriter *writer, Buffer *out, const Result *result)
{
    Style style = writer->job->request.style;
    style.format = FORMAT_CSV;
    char *mean = write_result(writer, result, &style), *comma = strchr(mean, ',');
    *comma = '\0';
    add_written(writer, out, mean);
    add_written(writer, out, comma + 1);
}

/* As at the prompt, the smaller error sets the last place, unless it is 0. */
static void add_middle(TableWriter *writer, Buffer *out, const Result *result)
{
    const Style *style = &writer->job->request.style;
    double error =
        style->has_digits && measure_stands_alone(result) ? 0 : measure_full_error(result);
    Middle middle = result->middle ? *result->middle : (Middle){result->mean, error, error, 0};
    double figures[] = {middle.median, middle.below, middle.above};
    double smaller = fmin(middle.below, middle.above);
    Result beside = {.deviation =
                         smaller > middle.error ? smaller : fmax(middle.below, middle.above)};
    beside.numerical_error = beside.deviation > 0 ? middle.error / beside.deviation : 0;
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++) {
        beside.mean = figures[i];
        buffer_clear(&writer->text);
        if (style->has_digits)
            measure_write_beside(&writer->text, &beside, style);
        else
            number_append(&writer->text, figures[i]);
        buffer_text(&writer->text);
        add_written(writer, out, writer->text.data);
    }
}

static void end_row(TableWriter *writer, Buffer *out)
{
    if (style_is_document(&writer->job->request.style))
        grid_stream_row(out, &writer->grid);
    else
        buffer_add_char(out, '\n');
}

void writer_add_row(TableWriter *writer, Buffer *out, const char *record, size_t length,
                    bool is_verbatim, const Result *results, const Problem *problems)
{
    const Job *job = writer->job;
    const Style *style = &job->request.style;
    const char *const *suffixes = suffixes_of(style);
    if (is_verbatim && !style_is_document(style))
        buffer_append(out, record, length);
    else
        copy_record(writer, out, record, length);
    for (size_t i = 0; i < job->output_count; i++) {
        if (problems && problems[i].failure) {
            add_blanks(writer, out);
        } else if (!suffixes[1]) {
            add_written(writer, out, write_result(writer, &results[i], style));
        } else if (suffixes[2]) {
            add_middle(writer, out, &results[i]);
        } else if (style->has_digits) {
            add_pair(writer, out, &results[i]);
        } else {
            copy_add_number(out, &job->table->survey.dialect, results[i].mean);
            copy_add_number(out, &job->table->survey.dialect, measure_full_error(&results[i]));
        }
    }
    end_row(writer, out);
}

/* ---- Head and foot */

static void copy_heading(TableWriter *writer, Buffer *out, const char *record, size_t length)
{
    const Survey *survey = &writer->job->table->survey;
    if (survey->comment_mark && !style_is_document(&writer->job->request.style))
        buffer_printf(out, "%c%s", survey->comment_mark,
                      survey->dialect.delimiter == ' ' ? " " : "");
    copy_record(writer, out, record, length);
}

static void add_names(TableWriter *writer, Buffer *out, const Output *output)
{
    const Style *style = &writer->job->request.style;
    if (style_is_document(style)) {
        grid_add_heading(&writer->grid, output->name, CELL_NAME, "", output->unit);
        return;
    }
    Arena arena = {0};
    const char *unit = output->unit
                           ? message_format(&arena, " (%s)",
                                            unit_text(&arena, output->unit, style_notation(style)))
                           : "";
    for (const char *const *suffix = suffixes_of(style); *suffix; suffix++)
        copy_add_text(out, &writer->job->table->survey.dialect,
                      message_format(&arena, "%s%s%s", output->name, *suffix, unit));
    arena_free(&arena);
}

void writer_begin_table(Buffer *out, const Job *job)
{
    const Survey *survey = &job->table->survey;
    bool has_grid = style_is_document(&job->request.style);
    if (job->request.style.format == FORMAT_JSON || !(survey->header.length || has_grid))
        return;
    TableWriter writer = {.job = job};
    copy_heading(&writer, out, survey->header.length ? job->table->header : "",
                 survey->header.length);
    for (size_t i = 0; i < job->output_count; i++)
        add_names(&writer, out, &job->outputs[i]);
    if (has_grid)
        grid_stream_head(out, &writer.grid, survey->labels);
    else
        end_row(&writer, out);
    if (survey->units.length) {
        copy_heading(&writer, out, job->table->units, survey->units.length);
        for (size_t i = 0; i < job->output_count; i++)
            add_blanks(&writer, out);
        end_row(&writer, out);
    }
    writer_free(&writer);
}

void writer_end_table(Buffer *out, const Job *job)
{
    grid_stream_foot(out, &job->request.style);
}
