#include "table/table.h"

#include "syntax/message.h"
#include "table/quantity.h"

#include <assert.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

/* With the whole dialect given, a header and one more line are all that is waited for. */
#define FEWEST_LOOK_LINES 2

/* ---- Text */

static Problem unreadable(Table *table)
{
    return (Problem){.failure = FAILURE_FILE,
                     .message =
                         message_format(&table->arena, "cannot be read: %s", strerror(errno))};
}

/* Returns false at the end, or on an error. */
static bool next_block(Table *table, const char **block, size_t *length)
{
    if (table->workbook) {
        bool has_block = workbook_block(table->workbook, block, length);
        if (workbook_problem(table->workbook))
            table->error = *workbook_problem(table->workbook);
        return has_block;
    }
    SourceStatus status = source_block(table->source, block, length);
    if (status == SOURCE_ERROR)
        table->error = unreadable(table);
    return status == SOURCE_OK;
}

/* Drops what was given out, and reads on. Returns false once there is no more. */
static bool refill(Table *table)
{
    if (table->ended)
        return false;
    table->text.length -= table->at;
    memmove(table->text.data, table->text.data + table->at, table->text.length);
    table->at = 0;
    const char *block;
    size_t length;
    table->ended = !next_block(table, &block, &length);
    if (!table->ended) {
        buffer_append(&table->text, block, length);
        table->decoded += length;
    } else if (table->error.failure) {
        table->text.length = 0; /* half a row could pass for a whole one */
    }
    buffer_text(&table->text);
    return true;
}

/* Measures the line that starts `offset` bytes ahead, whatever its quotes, reading up to `most`
 * bytes of it. Returns its length, and sets `next` to that with the line end. */
static size_t measure_line(Table *table, size_t offset, size_t most, size_t *next)
{
    for (size_t length = 0;;) {
        const char *text = table->text.data + table->at + offset;
        size_t available = table->text.length - table->at - offset;
        while (length < available && length < most && text[length] != '\n' && text[length] != '\r')
            length++;
        *next = length;
        if (length == most)
            return length;
        if (length < available &&
            (text[length] == '\n' || length + 1 < available || table->ended)) {
            *next += text[length] == '\r' && text[length + 1] == '\n' ? 2 : 1;
            return length;
        }
        if (!refill(table) || table->error.failure)
            return length;
    }
}

/* Returns false where no text was left. */
static bool skip_line(Table *table)
{
    size_t length, next;
    do {
        length = measure_line(table, 0, TABLE_MAX_ROW, &next);
        table->at += table->error.failure ? 0 : next;
    } while (length == TABLE_MAX_ROW && !table->error.failure);
    table->line++;
    return next > 0 && !table->error.failure;
}

/* How many bytes the survey is to see: the same however the input arrives. */
static size_t look_ahead(Table *table, size_t lines)
{
    size_t size = 0;
    while (lines > 0) {
        size_t next, most = TABLE_LOOK_BYTES - size,
                     length = measure_line(table, size, most, &next);
        if (table->error.failure)
            return 0;
        if (next == 0 || length == most || size + next > TABLE_LOOK_BYTES)
            return size ? size : next;
        lines -= !survey_is_comment(table->text.data + table->at + size, length);
        size += next;
    }
    return size;
}

/* ---- Opening */

static bool refuse(Problem *problem, Failure failure, const char *message, const char *hint)
{
    *problem = (Problem){.failure = failure, .message = message, .hint = hint};
    return false;
}

static bool check_is_text(Table *table, Problem *problem)
{
    static const char save[] = "save it as CSV";
    /* Their first bytes, as they come out of Windows-1252. */
    static const struct {
        const char *start, *message, *hint;
    } signatures[] = {
        {"ÐÏ\x11à", "this is an old .xls workbook, or an encrypted one",
         "save it as .xlsx or CSV, without a password"},
        {"<?xml", "this is an XML document or workbook, not a text table", save},
        {"%PDF-", "this is a PDF document, not a text table", save},
        {"\x1F‹", "this file is compressed", "pipe it through zcat into va --table -"},
    };
    size_t next, length = measure_line(table, 0, TABLE_MAX_ROW, &next);
    const char *text = table->text.data + table->at;
    for (size_t i = 0; i < sizeof signatures / sizeof *signatures; i++)
        if (strncmp(text, signatures[i].start, strlen(signatures[i].start)) == 0)
            return refuse(problem, FAILURE_FILE, signatures[i].message, signatures[i].hint);
    return table->error.failure || !memchr(text, '\0', length) ||
           refuse(problem, FAILURE_FILE, "this is not text, as it holds null bytes",
                  "save it as CSV, or name its encoding with --encoding");
}

static bool open_workbook(Table *table, int descriptor, const TableChoices *choices,
                          Problem *problem)
{
    bool is_piped = lseek(descriptor, 0, SEEK_CUR) < 0;
    SourceStatus status =
        is_piped ? source_bytes(table->source, &table->piped, (size_t)WORKBOOK_MAX_HELD_MIB << 20)
                 : SOURCE_OK;
    if (status == SOURCE_TOO_LONG)
        return refuse(
            problem, FAILURE_LIMIT,
            "a workbook on a pipe has at most " MESSAGE_NUMBER(WORKBOOK_MAX_HELD_MIB) " MiB",
            "name its file");
    if (status == SOURCE_ERROR)
        return refuse(problem, FAILURE_FILE, unreadable(table).message, NULL);
    table->workbook = workbook_open((Archive){descriptor, is_piped ? &table->piped : NULL},
                                    choices->sheet, choices->decimal == ',' ? ',' : '.');
    return true;
}

/* Excel's first line, sep=; names the separator. */
static void take_sep_line(Table *table, TableChoices *choices)
{
    size_t next, length = measure_line(table, 0, TABLE_MAX_ROW, &next);
    const char *text = table->text.data + table->at;
    size_t quoted = *text == '"', size = strlen("sep=;") + 2 * quoted;
    if (table->error.failure || length < size ||
        strncasecmp(text + quoted, "sep=", strlen("sep=")) != 0)
        return;
    char delimiter[] = {text[quoted + strlen("sep=")], '\0'};
    if (!*delimiter || !strchr(",;\t|: ", *delimiter) ||
        size + strspn(text + size, delimiter) != length)
        return;
    if (!choices->delimiter)
        choices->delimiter = *delimiter;
    skip_line(table);
}

static bool check_survey(Table *table, Problem *problem)
{
    const Survey *survey = &table->survey;
    Arena *arena = &table->arena;
    if (table->error.failure)
        return refuse(problem, table->error.failure, table->error.message, table->error.hint);
    if (survey->width == 0 && table->workbook)
        return refuse(
            problem, FAILURE_FILE,
            message_format(arena, "the sheet '%s' is empty", workbook_sheet_name(table->workbook)),
            "name another with --sheet, or in read with sheet=");
    if (survey->width == 0)
        return refuse(problem, FAILURE_FILE, "the table is empty: it has no header and no rows",
                      NULL);
    if (survey->width > TABLE_MAX_COLUMNS || survey->header.length > TABLE_MAX_ROW)
        return refuse(problem, FAILURE_LIMIT,
                      message_format(arena, "a table has at most %d columns and %zu bytes in a row",
                                     TABLE_MAX_COLUMNS, TABLE_MAX_ROW),
                      NULL);
    if (survey->doubt == DOUBT_COMMAS)
        return refuse(problem, FAILURE_FILE,
                      "the commas may separate two columns, or be the decimal marks of one",
                      "say which, with --delimiter , or --decimal ,");
    if (survey->doubt == DOUBT_TABS)
        return refuse(problem, FAILURE_FILE,
                      "tabs in a row may enclose empty cells, or only line the columns up",
                      "say which, with --delimiter tab or --delimiter space");
    return true;
}

static void take_header(Table *table, bool has_units)
{
    const Survey *survey = &table->survey;
    const char *text = table->text.data + table->at;
    Cells units = {0};
    record_split(text + survey->header.start, survey->header.length, &survey->dialect,
                 &table->cells);
    record_split(text + survey->units.start, survey->units.length, &survey->dialect, &units);
    columns_init(&table->columns, survey->width, &table->cells, &units, &survey->dialect,
                 has_units);
    cells_free(&units);
    Arena *arena = &table->arena;
    table->header = message_copy(arena, text + survey->header.start, survey->header.length);
    table->units = message_copy(arena, text + survey->units.start, survey->units.length);
    size_t above = survey->header.length ? survey->header.start : survey->body;
    size_t below = survey->body - above;
    table->sorter = (Sorter){.survey = survey,
                             .workbook = table->workbook,
                             .preamble = {message_copy(arena, text, above), above, false},
                             .heading = {message_copy(arena, text + above, below), below, false}};
    table->header_line = table->line + survey->header.line + 1;
    table->units_line = table->line + survey->units.line + 1;
    table->body_line = table->line + survey->body_line + 1;
    table->at += survey->body;
    table->line += survey->body_line;
}

/* In "1.0,±,0.01" no header says what the third cell is. */
static void note_lone_signs(Table *table, const Cells *cells)
{
    static const char *const signs[] = {"±", "+/-", "+-", NULL};
    for (size_t i = 2; i < table->columns.count; i++) {
        const Column *column = &table->columns.items[i];
        if (cell_is_among(cells_at(cells, i - 1), signs) && !column->is_deviation && !column->note)
            columns_note_unpaired(&table->columns, i);
    }
}

/* Finds what the first rows say of the columns. */
static void look_at_rows(Table *table)
{
    table->in_per_cent = arena_zeroed(&table->arena, table->columns.count, sizeof(bool));
    Batch batch = {0};
    table_peek(table, &batch);
    for (const Row *row = batch.rows; row && row < batch.rows + batch.count; row++) {
        record_split(batch.text.data + row->start, row->length, &table->survey.dialect,
                     &table->cells);
        if (row == batch.rows)
            note_lone_signs(table, &table->cells);
        for (size_t i = 0; table->workbook && i < table->columns.count && i < table->cells.count;
             i++) {
            Quantity quantity;
            table->in_per_cent[i] |= quantity_read(table->cells.items[i], &table->survey.dialect,
                                                   &quantity) == QUANTITY_OK &&
                                     quantity.per_cent;
        }
    }
    batch_free(&batch);
}

bool table_open(Table *table, int descriptor, TableChoices choices, Problem *problem)
{
    *table = (Table){.source = source_open(descriptor, choices.encoding)};
    if (!table->source)
        return refuse(problem, FAILURE_ARGUMENT, "its encoding is unknown", "iconv -l lists them");
    buffer_text(&table->text);
    if (source_starts_with(table->source, WORKBOOK_SIGNATURE)
            ? !open_workbook(table, descriptor, &choices, problem)
            : !check_is_text(table, problem))
        return false;
    for (long i = 0; i < choices.skip && skip_line(table);)
        i++;
    bool is_told = choices.delimiter && choices.decimal && choices.skip >= 0;
    if (!table->workbook)
        take_sep_line(table, &choices);
    size_t size = look_ahead(table, is_told ? FEWEST_LOOK_LINES : TABLE_LOOK_LINES);
    table->survey = (table->workbook ? survey_sheet : survey_text)(table->text.data + table->at,
                                                                   size, &choices);
    if (!check_survey(table, problem))
        return false;
    take_header(table, choices.has_units);
    table->surveyed = size - table->survey.body;
    look_at_rows(table);
    return true;
}

void table_close(Table *table)
{
    source_close(table->source);
    workbook_close(table->workbook);
    arena_free(&table->arena);
    columns_free(&table->columns);
    buffer_free(&table->text);
    buffer_free(&table->piped);
    cells_free(&table->cells);
}

/* ---- Rows */

static void add_row(Batch *batch, Row row)
{
    batch->rows = memory_reserve(batch->rows, &batch->capacity, batch->count + 1, sizeof row);
    batch->rows[batch->count++] = row;
}

/* Takes the whole records among the next `size` bytes. One that is too long ends the batch. */
static void take_rows(Table *table, size_t size, bool last, Batch *batch, size_t most)
{
    const char *text = table->text.data + table->at;
    char delimiter = table->survey.dialect.delimiter;
    size_t at = 0;
    Record record;
    while (batch->count < most && record_measure(text + at, size - at, last, delimiter, &record)) {
        if (record.fault == RECORD_TOO_LONG) {
            add_row(batch, (Row){0, 0, table->line + 1, record.fault, false});
            break;
        }
        Part part = aside_sort(&table->sorter, &record, table->line + 1,
                               (Cell){text + at, size - at, false}, last, &table->cells);
        if (part == PART_UNSEEN)
            break;
        if (part == PART_ROW || part == PART_SUMMARY)
            add_row(batch,
                    (Row){at, record.length, table->line + 1, record.fault, part == PART_SUMMARY});
        at += record.next;
        table->line += record.lines;
    }
    buffer_clear(&batch->text);
    buffer_append(&batch->text, text, at);
    buffer_text(&batch->text);
    table->at += at;
}

bool table_read(Table *table, Batch *batch, size_t most)
{
    assert(most > 0);
    batch->count = 0;
    batch->first = table->rows;
    do
        take_rows(table, table->text.length - table->at, table->ended, batch, most);
    while (batch->count == 0 && refill(table));
    if (batch->count > 0 && batch->rows[batch->count - 1].fault == RECORD_TOO_LONG)
        skip_line(table);
    table->rows += batch->count;
    double share = 1 - (double)(table->text.length - table->at) / (double)(table->decoded + 1);
    batch->bytes_read = table->workbook
                            ? workbook_bytes_read(table->workbook)
                            : (size_t)(share * (double)source_bytes_read(table->source));
    return batch->count > 0;
}

void table_peek(Table *table, Batch *batch)
{
    assert(table->rows == 0);
    size_t at = table->at, line = table->line;
    Sorter sorter = table->sorter;
    batch->count = batch->first = 0;
    take_rows(table, table->surveyed, true, batch, TABLE_LOOK_LINES);
    table->at = at;
    table->line = line;
    table->sorter = sorter;
}

void batch_free(Batch *batch)
{
    buffer_free(&batch->text);
    free(batch->rows);
    *batch = (Batch){0};
}
