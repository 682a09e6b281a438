#include "tablemode/job.h"

#include "syntax/message.h"
#include "table/units.h"
#include "tablemode/reach.h"

#include <assert.h>

bool job_parse(Job *job, TableRequest request, Problem *problem)
{
    *job = (Job){.request = request};
    job->program = program_parse(request.statements, strlen(request.statements));
    bool has_result = false;
    for (size_t i = 0; i < program_count(job->program); i++) {
        Outcome outcome = program_preview(job->program, i);
        *problem = outcome.problem;
        if (outcome.kind == OUTCOME_FAILURE)
            return false;
        has_result |= outcome.kind != OUTCOME_DEFINITION;
    }
    *problem =
        (Problem){.failure = FAILURE_ARGUMENT,
                  .message = "--table needs a formula to run on each row",
                  .hint = "add one, as in 'y = log(x)'; a script given by -f runs only once"};
    return has_result;
}

void job_free(Job *job)
{
    program_free(job->program);
    batch_free(&job->sample);
    arena_free(&job->arena);
}

/* ---- Trials */

static Problem keep_problem(Job *job, Problem problem)
{
    static const char unknown[] = "unknown name";
    Arena *arena = &job->arena;
    problem.message = message_copy(arena, problem.message, strlen(problem.message));
    /* The language's advice is to assign the name; here a column was more likely meant. */
    if (problem.failure == FAILURE_NAME && strstr(problem.message, unknown))
        problem.hint = table_list_columns(job->table, arena);
    else if (problem.hint)
        problem.hint = message_copy(arena, problem.hint, strlen(problem.hint));
    return problem;
}

static bool gives_column(const Report *report)
{
    return !report_has_items(report) && report->kind != REPORT_PLOT &&
           report->kind != REPORT_SAVE && report->kind != REPORT_INCLUDE;
}

/* Runs the statements up to the first failure, and notes the shape of each value. */
static Problem try_statements(Job *job, Scope *scope, CellMode mode, Value *shapes)
{
    scope_begin(scope, mode);
    for (size_t i = 0; i < program_count(job->program); i++) {
        Outcome outcome;
        scope_run(scope, job->program, i, &outcome);
        if (outcome.kind == OUTCOME_FAILURE)
            return keep_problem(job, outcome.problem);
        if (outcome.kind == OUTCOME_REPORT && !gives_column(&outcome.report))
            return (Problem){FAILURE_ARGUMENT, outcome.span,
                             "this gives no column, so it cannot run on each row",
                             "without --table, read() gives the columns as vectors"};
        job->has_report |= outcome.kind == OUTCOME_REPORT;
        if (outcome.kind != OUTCOME_DEFINITION)
            shapes[i] = outcome.value;
    }
    return (Problem){0};
}

/* Whether no row could mend it. */
static bool is_fatal(const Problem *problem, const Scope *scope)
{
    return problem->failure == FAILURE_NAME || problem->failure == FAILURE_UNIT ||
           (problem->failure == FAILURE_FILE && !scope->bad_cell);
}

/* Seeks a row on which the statements run. Returns the failure that they have on any row. */
static Problem try_sample(Job *job, Scope *scope, Value *shapes)
{
    Problem first = {0};
    for (size_t i = 0; i < job->sample.count && first.failure != FAILURE_LIMIT; i++) {
        const Row *row = &job->sample.rows[i];
        if (!row_split(job->table, &job->sample, row, &scope->cells, NULL))
            continue;
        Problem problem = try_statements(job, scope, CELLS_LITERAL, shapes);
        if (!problem.failure)
            job->typical = row;
        if (!problem.failure || is_fatal(&problem, scope))
            return problem;
        if (!first.failure && !scope->bad_cell)
            first = problem;
    }
    Problem problem = try_statements(job, scope, CELLS_STAND_IN, shapes);
    if (is_fatal(&problem, scope))
        return problem;
    bool is_lasting = first.failure == FAILURE_ARGUMENT && problem.failure == first.failure &&
                      problem.span.start == first.span.start;
    return is_lasting ? first : (Problem){0};
}

/* ---- Outputs */

static const char *element_name(Arena *arena, const char *name, const Value *shape, size_t index)
{
    if (shape->rank == 2)
        return message_format(arena, "%s_%zu_%zu", name, index / shape->columns,
                              index % shape->columns);
    return shape->rank ? message_format(arena, "%s_%zu", name, index) : name;
}

/* For "a, b = v", where each name takes an element, or a row. */
static const char *unpacked_name(Arena *arena, const char *names, const Value *shape, size_t index)
{
    for (size_t i = index / shape->columns; i > 0; i--)
        names = strchr(names, ' ') + 1;
    const char *name = message_copy(arena, names, strcspn(names, ","));
    return shape->rank == 2 ? message_format(arena, "%s_%zu", name, index % shape->columns) : name;
}

static const char *node_name(Arena *arena, const char *name, const Value *shape, size_t index)
{
    size_t count = value_count(shape);
    name = (strchr(name, ',') ? unpacked_name : element_name)(arena, name, shape, index % count);
    return shape->is_complex ? message_format(arena, "%s_%s", name, index < count ? "re" : "im")
                             : name;
}

static bool name_outputs(Job *job, const Value *shapes, Problem *problem)
{
    Arena *arena = &job->arena;
    size_t statements = program_count(job->program), capacity = 0, unnamed = 0;
    job->starts = arena_zeroed(arena, statements + 1, sizeof(size_t));
    for (size_t i = 0; i < statements; i++) {
        Outcome outcome = program_preview(job->program, i);
        size_t count = outcome.kind == OUTCOME_DEFINITION ? 0 : value_node_count(&shapes[i]);
        if (job->output_count + count > TABLE_MAX_RESULTS) {
            *problem = (Problem){FAILURE_LIMIT, outcome.span,
                                 "a row has at most " MESSAGE_NUMBER(TABLE_MAX_RESULTS) " results",
                                 "make arrays that every row shares in a script given by -f"};
            return false;
        }
        const char *name = outcome.name;
        if (!name)
            name = ++unnamed == 1 ? "result" : message_format(arena, "result%zu", unnamed);
        job->outputs = arena_reserve(arena, job->outputs, &capacity, job->output_count + count,
                                     sizeof(Output));
        for (size_t j = 0; j < count; j++)
            job->outputs[job->output_count++] =
                (Output){node_name(arena, name, &shapes[i], j), outcome.span, shapes[i].is_complex,
                         job_unit_of(&shapes[i], j)};
        job->starts[i + 1] = job->output_count;
    }
    return true;
}

/* The typical row may give a literal 0 where others give a unit, as if(x > 0, x, 0) does. */
static void find_more_units(Job *job, Scope *scope)
{
    size_t open = 0;
    for (size_t i = 0; i < job->output_count; i++)
        open += !job->outputs[i].unit;
    bool *is_settled = arena_zeroed(&job->arena, job->output_count + 1, sizeof(bool));
    /* After the last row come cells that are all 1. */
    for (size_t row = 0; row <= job->sample.count && open > 0; row++) {
        bool is_real = row < job->sample.count;
        if (is_real &&
            !row_split(job->table, &job->sample, &job->sample.rows[row], &scope->cells, NULL))
            continue;
        scope_begin(scope, is_real ? CELLS_LITERAL : CELLS_STAND_IN);
        for (size_t i = 0; i < program_count(job->program); i++) {
            Outcome outcome;
            scope_run(scope, job->program, i, &outcome);
            size_t first = job->starts[i], count = job->starts[i + 1] - first;
            if (outcome.kind == OUTCOME_FAILURE || !job_shape_fits(job, i, &outcome.value))
                continue;
            for (size_t j = 0; j < count; j++) {
                Output *output = &job->outputs[first + j];
                UnitId unit = job_unit_of(&outcome.value, j);
                if (output->unit || is_settled[first + j] ||
                    value_fits_any(value_nodes(&outcome.value)[j], unit))
                    continue;
                output->unit = unit;
                is_settled[first + j] = true;
                open--;
            }
        }
    }
}

bool job_fit(Job *job, Session *base, Table *table, Problem *problem)
{
    assert(job->program && !job->table && table->rows == 0);
    job->base = base;
    job->table = table;
    job->reached = reach_find(&job->arena, &table->columns, job->request.statements, base);
    columns_accept(&table->columns, job->reached);
    units_settle(&table->columns);
    table_peek(table, &job->sample);
    size_t statements = program_count(job->program);
    Value *shapes = arena_alloc(&job->arena, statements, sizeof(Value));
    for (size_t i = 0; i < statements; i++)
        shapes[i] = value_scalar(NODE_ZERO);
    Scope scope;
    scope_init(&scope, base, table, &job->request.choices, job->request.settings);
    *problem = try_sample(job, &scope, shapes);
    bool fits = !problem->failure && name_outputs(job, shapes, problem);
    if (fits && table->columns.has_units)
        find_more_units(job, &scope);
    scope_free(&scope);
    return fits;
}
