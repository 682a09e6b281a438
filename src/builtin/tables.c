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

enum { READ_FILE, READ_COLUMN, READ_SHEET, READ_PAIR, READ_UNITS, READ_SKIP, READ_MORE_COLUMNS };

/* Leaves `flag` alone where the argument is not given. */
static bool read_flag(Call *call, size_t index, bool *flag)
{
    double number = *flag;
    if (call_has(call, index) && (!call_evaluate(call, index, &call->arguments[index].value) ||
                                  !call_whole(call, index, 0, &number)))
        return false;
    *flag = number == 1;
    return number <= 1 || call_fail(call, index, "must be 0 or 1, not %g", number);
}

static bool read_request(Call *call, ReadRequest *request)
{
    ColumnKey *keys = arena_alloc(&call->session->stack, call->count, sizeof *keys);
    *request = (ReadRequest){.file = call_text(call, READ_FILE), .keys = keys};
    if (!request->file)
        return false;
    for (size_t i = READ_COLUMN; i < call->count; i = i == READ_COLUMN ? READ_MORE_COLUMNS : i + 1)
        if (call_has(call, i) && !read_key(call, i, &keys[request->key_count++]))
            return false;
    if (call_has(call, READ_SHEET)) {
        request->sheet = call_text(call, READ_SHEET);
        if (!request->sheet)
            return false;
    }
    double skip = -1;
    if (call_has(call, READ_SKIP) &&
        (!call_evaluate(call, READ_SKIP, &call->arguments[READ_SKIP].value) ||
         !call_whole(call, READ_SKIP, 0, &skip)))
        return false;
    request->skip = skip < INT32_MAX ? (long)skip : INT32_MAX;
    request->units = session_has_units_on(call->session);
    return read_flag(call, READ_PAIR, &request->pair) &&
           read_flag(call, READ_UNITS, &request->units);
}

static bool run_read(Call *call, Value *result)
{
    Session *session = call->session;
    const Hooks *hooks = &session->hooks;
    ReadRequest request;
    if (!read_request(call, &request))
        return false;
    if (!hooks->read)
        return state_fail(session, FAILURE_FILE, tree_span(call->tree),
                          "files cannot be read here");
    Problem problem = {0};
    if (!hooks->read(hooks->context, session, &request, result, &problem))
        return state_adopt(session, &problem, tree_span(call->tree));
    if (session->run.call_site || session->run.locals)
        session->journal.reads_file = true;
    else
        journal_read(&session->journal, tree_span(call->tree), result);
    return true;
}

static const Builtin rows[] = {
    {"col", "column",
     "under --table, this row's cell by \"header\" or by position from 0\n"
     "col(\"U (V)\")/col(1)",
     .run = run_col, .units = UNITS_OWN, .raw = BUILTIN_RAW(0)},
    {"read", "file, column=, ..., sheet=, pair=0, units=0, skip=",
     "a column of a table or workbook as a vector; several, or all, as a matrix\n"
     "t, U = read(\"data.csv\", \"t\", \"U\")",
     .run = run_read, .units = UNITS_OWN, .raw = BUILTIN_ALL_RAW},
    {0},
};

const Topic topic_tables = {"Tables", .rows = rows};
