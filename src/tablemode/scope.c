#include "tablemode/scope.h"

#include "syntax/message.h"

#include <math.h>
#include <stdlib.h>

/* The relative deviation of an input that stands for a precise cell. It only has to be far above
 * rounding and far below the value, as each row then brings its own. */
#define TOKEN_DEVIATION 0x1p-20

static bool make_node(Scope *scope, size_t column, NodeId *node, const Complaint *complaint)
{
    if (scope->mode == CELLS_LITERAL)
        return table_read_node(scope->session, scope->table, &scope->cells, column, node,
                               complaint);
    Quantity quantity = {.size = {.value = 1, .exact = true}};
    if (scope->mode == CELLS_INPUTS) {
        if (!row_read(scope->table, &scope->cells, column, &quantity, complaint))
            return false;
        if (quantity.deviation == 0)
            quantity.deviation =
                TOKEN_DEVIATION * (isnormal(quantity.size.value) ? quantity.size.value : 1);
    }
    *node = table_node(scope->session, &quantity);
    return true;
}

static bool give_cell(Scope *scope, size_t column, Value *value, const Complaint *complaint)
{
    if (scope->nodes[column] == NODE_NONE) {
        NodeId node;
        if (!make_node(scope, column, &node, complaint)) {
            scope->bad_cell = true;
            return false;
        }
        scope->nodes[column] = node;
        scope->used[scope->use_count++] = column;
    }
    *value = value_scalar(scope->nodes[column]);
    value->unit = scope->table->columns.items[column].unit_id;
    return true;
}

/* Every row asks for the same few names, so the answers are remembered. */
static size_t find(Scope *scope, const char *text, bool is_header, const Complaint *complaint)
{
    for (size_t i = 0; i < scope->name_count; i++)
        if (scope->names[i].is_header == is_header && strcmp(scope->names[i].text, text) == 0)
            return scope->names[i].column;
    size_t column = is_header ? table_find_key(scope->table, (ColumnKey){.header = text}, complaint)
                              : table_find_name(scope->table, text, complaint);
    if (!complaint->problem->failure && scope->name_count < SCOPE_REMEMBERED_NAMES) {
        scope->names[scope->name_count].text = message_copy(&scope->arena, text, strlen(text));
        scope->names[scope->name_count].is_header = is_header;
        scope->names[scope->name_count++].column = column;
    }
    return column;
}

static bool name_hook(void *context, Session *session, const char *name, Value *value,
                      Problem *problem)
{
    Complaint complaint = {session_arena(session), problem};
    size_t column = find(context, name, false, &complaint);
    return column != COLUMN_NONE && give_cell(context, column, value, &complaint);
}

static bool has_name_hook(void *context, const char *name)
{
    const Scope *scope = context;
    return columns_by_name(&scope->table->columns, name).count > 0;
}

static bool column_hook(void *context, Session *session, ColumnKey key, Value *value,
                        Problem *problem)
{
    Scope *scope = context;
    Complaint complaint = {session_arena(session), problem};
    size_t column = key.header ? find(scope, key.header, true, &complaint)
                               : table_find_key(scope->table, key, &complaint);
    return column != COLUMN_NONE && give_cell(scope, column, value, &complaint);
}

static bool read_hook(void *context, Session *session, const ReadRequest *request, Value *value,
                      Problem *problem)
{
    Scope *scope = context;
    if (strcmp(request->file, "-") != 0)
        return table_read_hook(&scope->choices, session, request, value, problem);
    *problem = (Problem){.failure = FAILURE_FILE,
                         .message = "standard input cannot be read again for each row",
                         .hint = "read it once, in a script given by -f"};
    return false;
}

void scope_init(Scope *scope, const Session *base, const Table *table, const TableChoices *choices,
                Settings settings)
{
    settings.jobs = 1; /* the rows are what is shared out */
    size_t width = table->columns.count;
    *scope = (Scope){.session = session_clone(base, settings),
                     .table = table,
                     .choices = *choices,
                     .nodes = memory_alloc(width, sizeof(NodeId)),
                     .used = memory_alloc(width, sizeof(size_t))};
    for (size_t i = 0; i < width; i++)
        scope->nodes[i] = NODE_NONE;
    session_set_hooks(scope->session,
                      (Hooks){name_hook, has_name_hook, column_hook, read_hook, scope});
    session_mark(scope->session);
}

void scope_free(Scope *scope)
{
    session_free(scope->session);
    cells_free(&scope->cells);
    arena_free(&scope->arena);
    free(scope->nodes);
    free(scope->used);
}

void scope_begin(Scope *scope, CellMode mode)
{
    session_rewind(scope->session);
    while (scope->use_count > 0)
        scope->nodes[scope->used[--scope->use_count]] = NODE_NONE;
    scope->mode = mode;
    scope->bad_cell = false;
}

void scope_run(Scope *scope, const Program *program, size_t index, Outcome *outcome)
{
    session_run(scope->session, program, index, outcome);
    if (outcome->kind == OUTCOME_VALUE)
        session_bind(scope->session, "ans", outcome->value);
}
