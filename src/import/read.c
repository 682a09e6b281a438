/* read(FILE, COLUMN) and read(FILE). A vector has no place for a gap, so one bad row fails all. */
#include "base/interrupt.h"
#include "import/access.h"
#include "syntax/message.h"
#include "table/words.h"

#include <stdlib.h>

#define BATCH_ROWS 1024 /* spreads the cost of a batch, and keeps its copy of the text small */

typedef struct {
    Session *session;
    TableFile file;
    Complaint complaint;
    size_t *columns, width;
    NodeId *nodes;
    size_t count, capacity;
    size_t line; /* of the row at fault, or 0 */
} Import;

static void note(const Import *reading, const char *text)
{
    if (text)
        session_note(reading->session,
                     message_format(reading->complaint.arena, "%s: %s", reading->file.name, text));
}

static bool choose_columns(Import *reading, const ColumnKey *key)
{
    const Table *table = &reading->file.table;
    size_t count = key ? 1 : table->columns.count;
    reading->columns = arena_alloc(reading->complaint.arena, count, sizeof(size_t));
    for (size_t i = 0; i < count; i++) {
        if (!key && table->columns.items[i].is_deviation)
            continue;
        size_t column =
            table_find_key(table, key ? *key : (ColumnKey){.index = i}, &reading->complaint);
        if (column == COLUMN_NONE)
            return false;
        reading->columns[reading->width++] = column;
    }
    note(reading, table_header_note(table, reading->complaint.arena));
    for (size_t i = 0; i < table->columns.count; i++)
        note(reading, table->columns.items[i].note);
    return true;
}

static bool read_row(Import *reading, const Batch *batch, const Row *row, Cells *cells)
{
    const Table *table = &reading->file.table;
    if (!row_split(table, batch, row, cells, &reading->complaint))
        return false;
    if (words_is_summary(cells_at(cells, 0))) {
        note(reading, message_format(reading->complaint.arena,
                                     "line %zu is a total or a mean, and is left out", row->line));
        return true;
    }
    if (reading->count + reading->width > VALUE_MAX_ELEMENTS) {
        *reading->complaint.problem = (Problem){
            .failure = FAILURE_LIMIT,
            .message = message_format(reading->complaint.arena,
                                      "an array holds at most %d elements", VALUE_MAX_ELEMENTS),
            .hint = "work on it row by row with --table"};
        return false;
    }
    reading->nodes = memory_reserve(reading->nodes, &reading->capacity,
                                    reading->count + reading->width, sizeof(NodeId));
    for (size_t i = 0; i < reading->width; i++) {
        Quantity quantity;
        if (!row_read(table, cells, reading->columns[i], &quantity, &reading->complaint))
            return false;
        reading->nodes[reading->count++] = table_node(reading->session, &quantity);
    }
    return true;
}

static bool read_rows(Import *reading)
{
    Table *table = &reading->file.table;
    Batch batch = {0};
    Cells cells = {0};
    while (!reading->line && table_read(table, &batch, BATCH_ROWS))
        for (size_t i = 0; i < batch.count && !reading->line; i++)
            if (!read_row(reading, &batch, &batch.rows[i], &cells))
                reading->line = batch.rows[i].line;
    cells_free(&cells);
    batch_free(&batch);
    if (reading->line)
        return false;
    note(reading, table_encoding_note(table, reading->complaint.arena));
    if (!table->error && reading->count > 0)
        return true;
    *reading->complaint.problem = (Problem){
        .failure = FAILURE_FILE,
        .message = table->error ? strerror(table->error) : "the table has a header, but no rows"};
    return false;
}

/* Names the file, and copies the texts out of the table that is about to be closed. */
static void place_problem(const Import *reading, Problem *problem)
{
    Arena *arena = reading->complaint.arena;
    const char *line = reading->line ? message_format(arena, ":%zu", reading->line) : "";
    problem->message =
        message_format(arena, "%s%s: %s", reading->file.name, line, problem->message);
    if (problem->hint)
        problem->hint = message_copy(arena, problem->hint, strlen(problem->hint));
}

bool table_read_hook(void *context, Session *session, const char *path, const ColumnKey *key,
                     Value *value, Problem *problem)
{
    Arena *arena = session_arena(session);
    Import reading = {.session = session, .complaint = {arena, problem}};
    bool done = table_file_open(&reading.file, path, context, problem) &&
                choose_columns(&reading, key) && read_rows(&reading);
    if (done) {
        const NodeId *nodes = arena_copy(arena, reading.nodes, reading.count, sizeof(NodeId));
        *value = key || !reading.width
                     ? value_vector(nodes, reading.count)
                     : value_matrix(nodes, reading.count / reading.width, reading.width);
    } else if (interrupt_is_pending()) {
        *problem = (Problem){.failure = FAILURE_INTERRUPTED, .message = "interrupted"};
    } else {
        place_problem(&reading, problem);
    }
    free(reading.nodes);
    table_file_close(&reading.file);
    return done;
}
