/* read(FILE), read(FILE, COLUMN) and read(FILE, COLUMN, ...). An array has no place for a bad cell,
 * so one fails all. Empty cells may end one column; among several, they leave out their line. */
#include "base/interrupt.h"
#include "import/access.h"
#include "syntax/message.h"
#include "table/line.h"
#include "table/units.h"

#include <stdlib.h>

#define BATCH_ROWS 1024 /* spreads the cost of a batch, and keeps its copy of the text small */

typedef struct {
    Session *session;
    const ReadRequest *request;
    TableFile file;
    Complaint complaint;
    size_t *columns, width;
    NodeId *nodes; /* line by line */
    size_t count, capacity;
    size_t gaps, gap_line; /* lines with an empty cell, and the first */
    Problem gap;           /* what is wrong with that one, should it matter */
    bool is_complex;       /* the two columns are its parts */
    size_t line;           /* of the row at fault, or 0 */
} Import;

/* Advice is worded for --table, where col(2) is what read(FILE, 2) is here. */
static const char *reword(Arena *arena, const char *text)
{
    const char *out = "";
    for (const char *call; (call = strstr(text, " col(")); text = call + strlen(" col("))
        out = message_format(arena, "%s%.*s read(FILE, ", out, (int)(call - text), text);
    return message_format(arena, "%s%s", out, text);
}

static void note(const Import *reading, const char *text)
{
    Arena *arena = reading->complaint.arena;
    if (text)
        session_note(reading->session,
                     message_format(arena, "%s: %s", reading->file.name, reword(arena, text)));
}

static bool refuse(Import *reading, Failure failure, const char *message, const char *hint)
{
    *reading->complaint.problem = (Problem){.failure = failure, .message = message, .hint = hint};
    return false;
}

/* A margin, as a sheet has where its table does not start in the corner. */
static bool is_margin(const Table *table, size_t column)
{
    uint64_t numeric = table->survey.numeric;
    return numeric && column < (size_t)__builtin_ctzll(numeric) && table->workbook &&
           !*table->columns.items[column].header;
}

/* Where the one column that is asked for is not there, but NAME_re and NAME_im are. */
static void ask_for_parts(Import *reading)
{
    const Columns *columns = &reading->file.table.columns;
    Arena *arena = reading->complaint.arena;
    ReadRequest request = *reading->request;
    const char *name = request.key_count == 1 ? request.keys->header : NULL;
    size_t found[2];
    if (!name || columns_by_header(columns, name).count ||
        !table_find_parts(&reading->file.table, name, arena, found))
        return;
    ColumnKey parts[] = {{.header = message_format(arena, "%s_re", name)},
                         {.header = message_format(arena, "%s_im", name)}};
    request.keys = arena_copy(arena, parts, request.key_count = 2, sizeof *parts);
    reading->request = arena_copy(arena, &request, 1, sizeof request);
    reading->is_complex = true;
}

static bool choose_columns(Import *reading)
{
    ask_for_parts(reading);
    const ReadRequest *request = reading->request;
    Table *table = &reading->file.table;
    if (request->pair)
        columns_accept(&table->columns, NULL);
    else
        columns_decline(&table->columns);
    units_settle(&table->columns);
    size_t count = request->key_count ? request->key_count : table->columns.count;
    reading->columns = arena_alloc(reading->complaint.arena, count, sizeof(size_t));
    for (size_t i = 0; i < count; i++) {
        if (!request->key_count && (table->columns.items[i].is_deviation || is_margin(table, i)))
            continue;
        ColumnKey key = request->key_count ? request->keys[i] : (ColumnKey){.index = i};
        size_t column = table_find_key(table, key, &reading->complaint);
        if (column == COLUMN_NONE)
            return false;
        reading->columns[reading->width++] = column;
    }
    return !reading->is_complex || table_check_parts(table, reading->columns, &reading->complaint);
}

static bool is_empty(const Cells *cells, size_t column)
{
    return cell_trim(cells_at(cells, column)).length == 0;
}

/* The first of the columns that is empty in this row, or COLUMN_NONE. Among several that are read
 * together, the deviation that a value lacks counts too. */
static size_t find_gap(const Import *reading, const Cells *cells)
{
    const Table *table = &reading->file.table;
    for (size_t i = 0; i < reading->width; i++) {
        size_t column = reading->columns[i];
        const Column *own = &table->columns.items[column];
        size_t deviation = own->component_count ? own->components[0]->upper : own->deviation;
        Quantity value;
        if (is_empty(cells, column))
            return column;
        if (reading->request->key_count > 1 && deviation != COLUMN_NONE &&
            is_empty(cells, deviation) &&
            quantity_read(cells_at(cells, column), &table->survey.dialect, &value) == QUANTITY_OK &&
            !value.measured)
            return deviation;
    }
    return COLUMN_NONE;
}

static const char *spell_key(const Import *reading, size_t column)
{
    const Columns *columns = &reading->file.table.columns;
    const char *name = columns->items[column].name;
    Matches matches = columns_by_header(columns, name);
    return matches.count == 1 && matches.first == column
               ? message_format(reading->complaint.arena, "\"%s\"", name)
               : message_format(reading->complaint.arena, "%zu", column);
}

/* A call that reads two columns of numbers, with `column` unless that is COLUMN_NONE; or NULL. */
static const char *spell_call(const Import *reading, size_t column)
{
    const Table *table = &reading->file.table;
    size_t first = COLUMN_NONE, second = column;
    for (size_t i = 0; i < table->columns.count && i < LINE_MASK_COLUMNS; i++) {
        if (i == column || table->columns.items[i].is_deviation ||
            !(table->survey.numeric >> i & 1))
            continue;
        if (first == COLUMN_NONE)
            first = i;
        else if (second == COLUMN_NONE)
            second = i;
    }
    Arena *arena = reading->complaint.arena;
    if (first == COLUMN_NONE)
        return NULL;
    return second == COLUMN_NONE
               ? message_format(arena, "read(FILE, %s)", spell_key(reading, first))
               : message_format(arena, "a, b = read(FILE, %s, %s)", spell_key(reading, first),
                                spell_key(reading, second));
}

/* `column` is empty in this row. */
static Problem find_gap_problem(const Import *reading, const Cells *cells, size_t column)
{
    const Table *table = &reading->file.table;
    Arena *arena = reading->complaint.arena;
    Problem problem;
    row_read(table, cells, column, &(Quantity){0}, &(Complaint){arena, &problem});
    if (problem.hint)
        return problem;
    bool is_numeric = column < LINE_MASK_COLUMNS && table->survey.numeric >> column & 1;
    bool is_unwanted = !is_numeric && !reading->request->key_count;
    const char *call = spell_call(reading, is_unwanted ? COLUMN_NONE : column);
    problem.hint =
        !call         ? "fill the cell in, or start the line with # to leave it out"
        : is_unwanted ? message_format(arena, "name the columns of numbers: %s", call)
                      : message_format(
                            arena, "columns that are read together leave out such lines: %s", call);
    return problem;
}

static bool read_row(Import *reading, const Batch *batch, const Row *row, Cells *cells)
{
    const Table *table = &reading->file.table;
    Arena *arena = reading->complaint.arena;
    reading->line = row->line;
    if (row->is_summary)
        return true;
    if (!row_split(table, batch, row, cells, &reading->complaint))
        return false;
    size_t gap = find_gap(reading, cells);
    if (gap != COLUMN_NONE && reading->gaps++ == 0) {
        reading->gap_line = row->line;
        reading->gap = find_gap_problem(reading, cells, gap);
    }
    if (gap != COLUMN_NONE && reading->request->key_count)
        return true;
    if (reading->gaps && (reading->request->key_count <= 1 || reading->is_complex)) {
        reading->line = reading->gap_line;
        *reading->complaint.problem = reading->gap;
        return false;
    }
    if (reading->count + reading->width > VALUE_MAX_ELEMENTS)
        return refuse(
            reading, FAILURE_LIMIT,
            message_format(arena, "an array holds at most %d elements", VALUE_MAX_ELEMENTS),
            "work on it row by row with --table");
    reading->nodes = memory_reserve(reading->nodes, &reading->capacity,
                                    reading->count + reading->width, sizeof(NodeId));
    for (size_t i = 0; i < reading->width; i++)
        if (!table_read_node(reading->session, table, cells, reading->columns[i],
                             &reading->nodes[reading->count++], &reading->complaint))
            return false;
    return true;
}

static bool read_rows(Import *reading)
{
    Table *table = &reading->file.table;
    Batch batch = {0};
    Cells cells = {0};
    bool sound = true;
    while (sound && table_read(table, &batch, BATCH_ROWS))
        for (size_t i = 0; i < batch.count && sound; i++)
            sound = read_row(reading, &batch, &batch.rows[i], &cells);
    cells_free(&cells);
    batch_free(&batch);
    if (!sound)
        return false;
    reading->line = 0;
    if (table->error.failure)
        return refuse(reading, table->error.failure, table->error.message, table->error.hint);
    if (reading->count > 0)
        return true;
    if (!reading->gaps)
        return refuse(reading, FAILURE_FILE, "the table has a header, but no rows", NULL);
    Arena *arena = reading->complaint.arena;
    return refuse(reading, FAILURE_FILE,
                  reading->width == 1 ? message_format(arena, "the column %s is empty in every row",
                                                       spell_key(reading, reading->columns[0]))
                                      : "no line has all of these columns filled",
                  table_list_columns(table, arena));
}

static const char *gap_note(const Import *reading)
{
    Arena *arena = reading->complaint.arena;
    if (reading->gaps == 0)
        return NULL;
    if (reading->width == 1 || reading->is_complex)
        return message_format(arena, "the column is empty from line %zu on, and ends there",
                              reading->gap_line);
    return reading->gaps == 1
               ? message_format(arena, "line %zu has an empty cell, and is left out",
                                reading->gap_line)
               : message_format(
                     arena, "%zu lines have an empty cell, and are left out; the first is line %zu",
                     reading->gaps, reading->gap_line);
}

/* One note for all the columns, as a statement has room for only a few. */
static const char *component_note(const Import *reading)
{
    Arena *arena = reading->complaint.arena;
    const char *text = NULL;
    bool is_systematic = false;
    for (size_t i = 0; i < reading->width; i++) {
        const Column *column = &reading->file.table.columns.items[reading->columns[i]];
        if (column->component_note && !text)
            text = column->component_note;
        else if (column->component_note && i < reading->request->key_count)
            text = message_format(arena, "%s; %s", text, column->component_note);
        for (size_t k = 0; k < column->component_count; k++)
            is_systematic |= column->components[k]->nature == NATURE_SYSTEMATIC;
    }
    return is_systematic
               ? message_format(
                     arena,
                     "%s. Systematic errors are taken as independent from row to row; to share "
                     "one, read without pair=1 and write (x ± x_stat) + x_sys*(0 ± 1)",
                     text)
               : text;
}

static bool is_named(const Import *reading, size_t column)
{
    for (size_t i = 0; i < reading->request->key_count; i++)
        if (reading->columns[i] == column)
            return true;
    return false;
}

/* Those that bear on the result come first. */
static void tell(const Import *reading)
{
    const Table *table = &reading->file.table;
    Arena *arena = reading->complaint.arena;
    LineTally summaries = table->sorter.summaries;
    note(reading, table_doubt_note(table, arena));
    if (summaries.count)
        note(reading,
             message_format(arena,
                            summaries.count == 1 ? "%s is a total or a mean, and is left out"
                                                 : "%s are totals or statistics, and are left out",
                            table_spell_lines(summaries, arena)));
    note(reading, component_note(reading));
    for (size_t i = 0; i < reading->width; i++)
        note(reading, table_per_cent_note(table, reading->columns[i], arena));
    note(reading, gap_note(reading));
    note(reading, table_aside_note(table, arena));
    if (table->sorter.runs.count && !table->sorter.asides.count)
        note(reading,
             message_format(
                 arena, "the header comes again above line %zu, and the rows below it are read too",
                 table->sorter.runs.first));
    note(reading, table_hidden_note(table, arena));
    note(reading, table_header_note(table, arena));
    note(reading, table_encoding_note(table, arena));
    for (size_t i = 0; i < table->columns.count; i++)
        if (!table->columns.items[i].is_stray || !is_named(reading, i))
            note(reading, table->columns.items[i].note);
}

static Value make_value(const Import *reading)
{
    size_t width = reading->width, lines = reading->count / width;
    bool by_column = reading->request->key_count > 0;
    NodeId *nodes = arena_alloc(reading->complaint.arena, reading->count, sizeof(NodeId));
    for (size_t i = 0; i < reading->count; i++)
        nodes[by_column ? i % width * lines + i / width : i] = reading->nodes[i];
    Value value = !by_column                          ? value_matrix(nodes, lines, width)
                  : width == 1 || reading->is_complex ? value_vector(nodes, lines)
                                                      : value_matrix(nodes, width, lines);
    value.is_complex = reading->is_complex;
    UnitId *units = arena_alloc(reading->complaint.arena, width, sizeof(UnitId));
    for (size_t i = 0; i < width; i++)
        units[i] = reading->file.table.columns.items[reading->columns[i]].unit_id;
    value.unit = by_column ? unit_mix(units, width, 1) : unit_mix(units, 1, width);
    return value;
}

/* Names the file, and copies the texts out of the table that is about to be closed. */
static void place_problem(const Import *reading, Problem *problem)
{
    Arena *arena = reading->complaint.arena;
    const char *line = reading->line ? message_format(arena, ":%zu", reading->line) : "";
    problem->message =
        message_format(arena, "%s%s: %s", reading->file.name, line, problem->message);
    if (problem->hint)
        problem->hint = reword(arena, problem->hint);
}

bool table_read_hook(void *context, Session *session, const ReadRequest *request, Value *value,
                     Problem *problem)
{
    Import reading = {
        .session = session, .request = request, .complaint = {session_arena(session), problem}};
    TableChoices choices = *(const TableChoices *)context;
    choices.sheet = request->sheet ? request->sheet : choices.sheet;
    choices.skip = request->skip >= 0 ? request->skip : choices.skip;
    choices.has_units = request->units;
    bool done = table_file_open(&reading.file, request->file, &choices, problem) &&
                choose_columns(&reading) && read_rows(&reading);
    if (done) {
        tell(&reading);
        *value = make_value(&reading);
    } else if (interrupt_is_pending()) {
        *problem = (Problem){.failure = FAILURE_INTERRUPTED, .message = "interrupted"};
    } else {
        place_problem(&reading, problem);
    }
    free(reading.nodes);
    table_file_close(&reading.file);
    return done;
}
