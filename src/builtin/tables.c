/* Columns of tables, which the session's hooks supply. */
#include "lang/builtin.h"

static bool read_key(Call *call, size_t index, ColumnKey *key)
{
    Argument *argument = &call->arguments[index];
    *key = (ColumnKey){0};
    if (argument->tree->kind == TREE_STRING) {
        key->header = call_text(call, index);
        return true;
    }
    double position = 0;
    if (!call_evaluate(call, index, &argument->value) || !call_whole(call, index, 0, &position))
        return state_hint(call->session, "name a column by its \"header\", or its position from 0");
    key->index = position < UINT32_MAX ? (size_t)position : UINT32_MAX;
    return true;
}

static bool run_col(Call *call, Value *result)
{
    Session *session = call->session;
    const Hooks *hooks = &session->hooks;
    if (!hooks->column) {
        state_fail(session, FAILURE_ARGUMENT, tree_span(call->tree),
                   "col takes a cell of the current row, and there is no table");
        return state_hint(session, "run va --table FILE, or take a whole column with read");
    }
    ColumnKey key;
    Problem problem = {0};
    return read_key(call, 0, &key) &&
           (hooks->column(hooks->context, session, key, result, &problem) ||
            state_adopt(session, &problem, tree_span(call->tree)));
}

static bool run_read(Call *call, Value *result)
{
    Session *session = call->session;
    const Hooks *hooks = &session->hooks;
    const char *file = call_text(call, 0);
    ColumnKey key;
    if (!file || (call_has(call, 1) && !read_key(call, 1, &key)))
        return false;
    if (!hooks->read)
        return state_fail(session, FAILURE_FILE, tree_span(call->tree),
                          "files cannot be read here");
    Problem problem = {0};
    return hooks->read(hooks->context, session, file, call_has(call, 1) ? &key : NULL, result,
                       &problem) ||
           state_adopt(session, &problem, tree_span(call->tree));
}

static const Builtin rows[] = {
    {"col", "column", "under --table, this row's cell by \"header\" or by position from 0",
     .run = run_col, .raw = BUILTIN_RAW(0)},
    {"read", "file, column=", "a column of a table as a vector, or the whole as a matrix",
     .run = run_read, .raw = BUILTIN_RAW(0) | BUILTIN_RAW(1)},
    {0},
};

const Topic topic_tables = {"Tables", .rows = rows};
