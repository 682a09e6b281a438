/* Lines, tables and figures for a document, and saved work. */
#include "builtin/documents.h"

const char *documents_name(Call *call, const Tree *tree, bool *is_name)
{
    while (tree->kind == TREE_CONVERSION)
        tree = tree->subject;
    Arena *arena = &call->session->arena;
    *is_name = tree->kind == TREE_NAME;
    if (*is_name || tree->kind == TREE_STRING)
        return message_copy(arena, tree->name.text, tree->name.length);
    const char *text = call->session->journal.text;
    return message_excerpt(arena, text + tree->start, text + tree->end);
}

/* An item for each argument; a text is one without a value. */
static ReportItem *read_items(Call *call, size_t *count)
{
    *count = call_has(call, 0) ? call->count : 0;
    ReportItem *items = arena_zeroed(&call->session->arena, *count, sizeof *items);
    for (size_t i = 0; i < *count; i++) {
        const Tree *tree = call->arguments[i].tree;
        items[i].text = documents_name(call, tree, &items[i].is_name);
        items[i].has_value = tree->kind != TREE_STRING;
        if (items[i].has_value && !call_evaluate(call, i, &items[i].value))
            return NULL;
    }
    return items;
}

static bool run_print(Call *call, Value *result)
{
    Report report = {.kind = REPORT_TEXT};
    *result = value_scalar(NODE_ZERO);
    report.items = read_items(call, &report.count);
    if (report.count && !report.items)
        return false;
    call_report(call, report);
    return true;
}

static bool check_shape(Call *call, size_t index, const Value *value, const Value *first)
{
    Session *session = call->session;
    if (value->rank == 2) {
        call_fail(call, index, "must be a number or a vector, not %s", state_shape(session, value));
        return state_hint(session, "name its columns, as in table(\"t\", A[:, 0], \"U\", A[:, 1])");
    }
    if (value->rank == first->rank && value->rows == first->rows)
        return true;
    state_fail(session, FAILURE_ARGUMENT, tree_span(call->arguments[index].tree),
               "table: this is %s, and the first is %s", state_shape(session, value),
               state_shape(session, first));
    return state_hint(session, "a table has numbers only, or vectors of one length");
}

static bool run_table(Call *call, Value *result)
{
    size_t count;
    Report report = {.kind = REPORT_TABLE, .items = read_items(call, &count)};
    *result = value_scalar(NODE_ZERO);
    for (size_t i = 0; report.items && i < count; i++) {
        ReportItem item = report.items[i];
        if (!item.has_value && (i + 1 == count || !report.items[i + 1].has_value))
            return call_fail(call, i, "is a heading, and no value follows it");
        if (!item.has_value)
            item = (ReportItem){item.text, report.items[++i].value, .has_value = true};
        report.items[report.count++] = item;
        if (!check_shape(call, i, &item.value, &report.items->value))
            return false;
    }
    if (report.items)
        call_report(call, report);
    return report.items;
}

static bool ask_for_file(Call *call, ReportKind kind, Value *result)
{
    *result = value_scalar(NODE_ZERO);
    const char *path = call_text(call, 0);
    if (path)
        call_report(call, (Report){.kind = kind, .path = path});
    return path;
}

static bool run_include(Call *call, Value *result)
{
    return ask_for_file(call, REPORT_INCLUDE, result);
}

static bool run_save(Call *call, Value *result)
{
    return ask_for_file(call, REPORT_SAVE, result);
}

static const Builtin rows[] = {
    {"print", "x=, ...",
     "prints texts and values on one line\n"
     "g = 9.81 ± 0.02; print(\"g =\", g)",
     .run = run_print, .with_complex = run_print, .units = UNITS_OWN, .raw = BUILTIN_ALL_RAW,
     .reports = true},
    {"table", "x, ...",
     "prints a row for each number, or a column for each vector; a text before one is its heading\n"
     "L = [50, 100] ± 0.1 cm; T = [1.42, 2.01] ± 0.01 s; table(L, T)",
     .run = run_table, .with_complex = run_table, .units = UNITS_OWN, .raw = BUILTIN_ALL_RAW,
     .reports = true},
    {"propagation", "x",
     "prints the first-order formula for the standard deviation of x, as lab reports ask for it\n"
     "L = 1.002 ± 0.001; T = 2.009 ± 0.004; propagation(4*pi^2*L/T^2)",
     .run = propagation_run, .units = UNITS_OWN, .reports = true},
    {"plot", "x, y=, f=, file=, xlabel=, ylabel=, title=, log=",
     "draws points with error bars and the curve of f; or a fit with its residuals; or one value's "
     "distribution. file= makes an .svg, .pdf or .png figure\n"
     "x = [1, 2, 3, 4]; y = [2.1, 3.9, 6.2, 7.9] ± 0.2; plot(fit(x, y), file=\"fit.svg\")",
     .run = plots_run, .units = UNITS_OWN, .raw = BUILTIN_ALL_RAW << 2, .reports = true},
    {"include", "file",
     "runs a script, which is looked for beside the one that asks\n"
     "include(\"work.va\")",
     .run = run_include, .units = UNITS_OWN, .raw = BUILTIN_ALL_RAW, .reports = true},
    {"save", "file",
     "writes all variables and functions as a script that restores them\n"
     "g = 9.81 ± 0.02; save(\"work.va\")",
     .run = run_save, .units = UNITS_OWN, .raw = BUILTIN_ALL_RAW, .reports = true},
    {0},
};

const Topic topic_documents = {"Documents", .rows = rows};
