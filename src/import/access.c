#include "import/access.h"

#include "base/interrupt.h"
#include "graph/skew.h"
#include "syntax/message.h"
#include "table/units.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define LISTED_COLUMNS 12 /* keeps the hint to a line or two */

/* A FIFO would block in open and read, where an interrupt can be missed. Opened without blocking,
 * it reads as empty until a writer comes, so that is waited for. */
static int open_to_read(const char *path)
{
    struct stat status;
    bool is_fifo = stat(path, &status) == 0 && S_ISFIFO(status.st_mode);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | (is_fifo ? O_NONBLOCK : 0));
    if (descriptor >= 0 && is_fifo)
        interrupt_wait(descriptor); /* the first read reports an interrupt */
    return descriptor;
}

bool table_file_open(TableFile *file, const char *path, const TableChoices *choices,
                     Problem *problem)
{
    bool is_piped = strcmp(path, "-") == 0;
    *file = (TableFile){.name = is_piped ? "<stdin>" : path};
    file->descriptor = is_piped ? dup(STDIN_FILENO) : open_to_read(path);
    if (file->descriptor < 0) {
        *problem = (Problem){
            .failure = FAILURE_FILE,
            .message = message_format(&file->table.arena, "cannot be read: %s", strerror(errno))};
        return false;
    }
    return table_open(&file->table, file->descriptor, *choices, problem);
}

void table_file_close(TableFile *file)
{
    table_close(&file->table);
    if (file->descriptor >= 0)
        close(file->descriptor);
}

const char *table_header_note(const Table *table, Arena *arena)
{
    if (table->survey.doubt == DOUBT_PREAMBLE)
        return message_format(arena,
                              "the table has no header, and the text above line %zu is left out",
                              table->body_line);
    if (table->survey.doubt == DOUBT_NUMBERS)
        return message_format(arena,
                              "line %zu is taken for the header, though it holds numbers; if it is "
                              "a row, add a header",
                              table->header_line);
    if (table->survey.doubt == DOUBT_FIRST_ROW)
        return message_format(arena,
                              "line %zu is taken for data, though its numbers may name the "
                              "columns; to pass over it, use --skip %zu",
                              table->body_line, table->body_line);
    if (table->survey.doubt != DOUBT_HEADER)
        return NULL;
    return message_format(arena,
                          "line %zu is taken for the header, though it or a line above it may be a "
                          "row; if that is right, --skip %zu says so",
                          table->header_line, table->header_line - 1);
}

const char *table_per_cent_note(const Table *table, size_t column, Arena *arena)
{
    const Column *own = &table->columns.items[column];
    if (!table->in_per_cent[column] || own->is_deviation)
        return NULL;
    bool has_points = own->deviation != COLUMN_NONE && table->in_per_cent[own->deviation] &&
                      table->columns.items[own->deviation].scale == SCALE_ABSOLUTE;
    bool has_unit = strcmp(own->unit, "%") == 0;
    if (has_unit && !has_points)
        return NULL;
    return message_format(arena, "'%s' is shown in per cent, and 85%% is read as %s%s", own->header,
                          has_unit ? "85" : "0.85",
                          has_points ? "; its deviation is taken as points" : "");
}

const char *table_hidden_note(const Table *table, Arena *arena)
{
    size_t rows = table->workbook ? workbook_hidden_rows(table->workbook) : 0;
    if (!rows)
        return NULL;
    return rows == 1 ? "a row that the sheet hides is read too"
                     : message_format(arena, "%zu rows that the sheet hides are read too", rows);
}

const char *table_encoding_note(const Table *table, Arena *arena)
{
    if (source_replacements(table->source) == 0)
        return NULL;
    return message_format(arena,
                          "some bytes are not %s, and were replaced; name the encoding with "
                          "--encoding",
                          source_encoding(table->source));
}

const char *table_spell_lines(LineTally lines, Arena *arena)
{
    if (lines.count == 1)
        return message_format(arena, "line %zu", lines.first);
    if (lines.count == 2)
        return message_format(arena, "lines %zu and %zu", lines.first, lines.last);
    if (lines.count == lines.last - lines.first + 1)
        return message_format(arena, "lines %zu to %zu", lines.first, lines.last);
    return message_format(arena, "%zu of the lines from %zu to %zu", lines.count, lines.first,
                          lines.last);
}

const char *table_aside_note(const Table *table, Arena *arena)
{
    LineTally lines = table->sorter.asides;
    if (!lines.count)
        return NULL;
    return message_format(arena,
                          lines.count == 1 ? "%s is no part of the table, and is left out"
                                           : "%s are no part of the table, and are left out",
                          table_spell_lines(lines, arena));
}

const char *table_doubt_note(const Table *table, Arena *arena)
{
    static const char way[] = "to leave a line out, start it with #";
    size_t end = aside_doubtful_end(&table->sorter);
    LineTally named = table->sorter.named;
    if (named.count && (!end || end == named.first))
        return message_format(arena, "%s may be a title or a footer, but %s taken for data; %s",
                              table_spell_lines(named, arena), named.count > 1 ? "are" : "is", way);
    if (!end)
        return NULL;
    return message_format(arena,
                          "the end of the table, from line %zu on, stands apart as a mean or a "
                          "total does, but is taken for data%s; %s",
                          end,
                          named.count ? message_format(arena, ", like the text in %s",
                                                       table_spell_lines(named, arena))
                                      : "",
                          way);
}

const char *table_list_columns(const Table *table, Arena *arena)
{
    assert(table->columns.count > 0);
    const Columns *columns = &table->columns;
    if (!table->survey.header.length)
        return message_format(arena,
                              "the table has no header, so its columns are col(0) to col(%zu)",
                              columns->count - 1);
    const char *list = "";
    for (size_t i = 0; i < columns->count && i < LISTED_COLUMNS; i++) {
        const char *name = columns->items[i].name;
        list = message_format(arena, "%s%s%s", list, i ? ", " : "",
                              *name ? name : message_format(arena, "col(%zu)", i));
    }
    const char *way = table->workbook ? message_format(arena, "--sheet, as this is '%s'",
                                                       workbook_sheet_name(table->workbook))
                                      : "--delimiter";
    const char *units = table->survey.units.length
                            ? message_format(arena, ", and line %zu their units", table->units_line)
                            : "";
    return message_format(arena,
                          "line %zu names the column%s %s%s%s; if that is wrong, use --skip or %s",
                          table->header_line, columns->count == 1 ? "" : "s", list,
                          columns->count > LISTED_COLUMNS ? " and more" : "", units, way);
}

static size_t refuse(const Complaint *complaint, const char *message, const char *hint)
{
    *complaint->problem = (Problem){.failure = FAILURE_NAME, .message = message, .hint = hint};
    return COLUMN_NONE;
}

static size_t choose(const Table *table, const char *sought, Matches matches,
                     const Complaint *complaint)
{
    if (matches.count > 1)
        return refuse(
            complaint,
            message_format(complaint->arena, "%zu columns are named '%s'", matches.count, sought),
            message_format(complaint->arena, "take one by its position, as col(%zu) or col(%zu)",
                           matches.first, matches.second));
    const Column *column = &table->columns.items[matches.first];
    if (!column->trouble)
        return matches.first;
    *complaint->problem =
        (Problem){.failure = column->failure, .message = column->trouble, .hint = column->remedy};
    return COLUMN_NONE;
}

bool table_find_parts(const Table *table, const char *name, Arena *arena, size_t parts[2])
{
    Matches re = columns_by_header(&table->columns, message_format(arena, "%s_re", name));
    Matches im = columns_by_header(&table->columns, message_format(arena, "%s_im", name));
    parts[0] = re.first;
    parts[1] = im.first;
    return re.count && im.count;
}

bool table_check_parts(const Table *table, const size_t parts[2], const Complaint *complaint)
{
    const Column *re = &table->columns.items[parts[0]], *im = &table->columns.items[parts[1]];
    if (table->columns.has_units
            ? re->unit_id == im->unit_id
            : strcmp(re->unit, im->unit) == 0 || units_factor(re->unit, im->unit) == 1)
        return true;
    *complaint->problem = (Problem){
        .failure = FAILURE_UNIT,
        .message = message_format(complaint->arena, "the parts '%s' and '%s' have different units",
                                  re->header, im->header),
        .hint = "give both one unit; or let the headers' units count, with --units or in read with "
                "units=1, and join the two columns with complex(a, b)"};
    return false;
}

size_t table_find_key(const Table *table, ColumnKey key, const Complaint *complaint)
{
    Arena *arena = complaint->arena;
    Matches matches = key.header ? columns_by_header(&table->columns, key.header)
                                 : (Matches){key.index < table->columns.count, key.index, 0};
    if (matches.count)
        return choose(table, key.header ? key.header : "", matches, complaint);
    size_t parts[2];
    if (key.header && table_find_parts(table, key.header, arena, parts))
        return refuse(
            complaint,
            message_format(arena, "'%s' is not one column, but a complex value of two", key.header),
            message_format(arena, "name \"%s_re\" and \"%s_im\", and join them with complex(a, b)",
                           key.header, key.header));
    if (key.header)
        return refuse(complaint, message_format(arena, "there is no column '%s'", key.header),
                      table_list_columns(table, arena));
    return refuse(
        complaint, message_format(arena, "there is no column %zu", key.index),
        message_format(arena, "the columns count from 0 to %zu", table->columns.count - 1));
}

size_t table_find_name(const Table *table, const char *name, const Complaint *complaint)
{
    Matches matches = columns_by_name(&table->columns, name);
    bool is_constant = strcmp(name, "e") == 0 || strcmp(name, "pi") == 0;
    if (matches.count == 0) {
        size_t parts[2];
        if (!is_constant && !table->columns.has_units &&
            table_find_parts(table, name, complaint->arena, parts))
            table_check_parts(table, parts, complaint);
        return COLUMN_NONE;
    }
    const char *found = table->columns.items[matches.first].name;
    if (strcmp(name, found) == 0 || !is_constant)
        return choose(table, name, matches, complaint);
    return refuse(complaint,
                  message_format(complaint->arena, "'%s' may be the constant or the column '%s'",
                                 name, found),
                  message_format(complaint->arena,
                                 "write %s for the column, or %s for the constant", found,
                                 name[0] == 'e' ? "exp(1)" : "acos(-1)"));
}

NodeId table_node(Session *session, const Quantity *quantity)
{
    Graph *graph = session_graph(session);
    Number size = quantity->size;
    NodeId node = size.exact ? graph_exact(graph, size.value)
                             : graph_rounded(graph, size.value, size.fingerprint);
    if (quantity->negative)
        node = graph_apply(graph, OP_NEG, node, node);
    return session_input(session, node, quantity->deviation);
}

bool table_read_node(Session *session, const Table *table, const Cells *cells, size_t column,
                     NodeId *node, const Complaint *complaint)
{
    const Column *own = &table->columns.items[column];
    Quantity quantity;
    if (!row_read(table, cells, column, &quantity, complaint))
        return false;
    *node = table_node(session, &quantity);
    for (size_t i = 0; i < own->component_count; i++) {
        double below, above;
        if (!row_read_component(table, cells, own->components[i], &quantity, &below, &above,
                                complaint))
            return false;
        *node = own->components[i]->lower == COLUMN_NONE
                    ? session_input(session, *node, above)
                    : skew_build(session_graph(session), (Skew){*node, below, .above = above});
    }
    return true;
}
