#include "cli/table_plan.h"

#include "syntax/message.h"

bool plan_parse(Plan *plan, const Options *options, Problem *problem)
{
    *plan = (Plan){.options = options};
    for (size_t i = 0; i < options->script_count; i++)
        if (options->scripts[i].kind == SCRIPT_TEXT)
            buffer_printf(&plan->text, "%s%s", plan->text.length ? "\n" : "",
                          options->scripts[i].text);
    const char *text = buffer_text(&plan->text);
    plan->program = program_parse(text, plan->text.length);
    bool has_result = false;
    for (size_t i = 0; i < program_count(plan->program); i++) {
        Outcome outcome = program_preview(plan->program, i);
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

void plan_free(Plan *plan)
{
    program_free(plan->program);
    buffer_free(&plan->text);
    batch_free(&plan->sample);
    arena_free(&plan->arena);
}

/* ---- Trials */

static Problem keep_problem(Plan *plan, Problem problem)
{
    static const char unknown[] = "unknown name";
    Arena *arena = &plan->arena;
    problem.message = message_copy(arena, problem.message, strlen(problem.message));
    /* The language's advice is to assign the name; here a column was more likely meant. */
    if (problem.failure == FAILURE_NAME && strstr(problem.message, unknown))
        problem.hint = table_list_columns(plan->table, arena);
    else if (problem.hint)
        problem.hint = message_copy(arena, problem.hint, strlen(problem.hint));
    return problem;
}

/* Runs the statements up to the first failure, and notes the shape of each value. */
static Problem try_statements(Plan *plan, Scope *scope, CellMode mode, Value *shapes)
{
    scope_begin(scope, mode);
    for (size_t i = 0; i < program_count(plan->program); i++) {
        Outcome outcome;
        scope_run(scope, plan->program, i, &outcome);
        if (outcome.kind == OUTCOME_FAILURE)
            return keep_problem(plan, outcome.problem);
        if (outcome.kind != OUTCOME_DEFINITION)
            shapes[i] = outcome.value;
    }
    return (Problem){0};
}

/* Whether no row could mend it. */
static bool is_fatal(const Problem *problem, const Scope *scope)
{
    return problem->failure == FAILURE_NAME ||
           (problem->failure == FAILURE_FILE && !scope->bad_cell);
}

/* Seeks a row on which the statements run. Returns the failure that they have on any row. */
static Problem try_sample(Plan *plan, Scope *scope, Value *shapes)
{
    Problem first = {0};
    for (size_t i = 0; i < plan->sample.count && first.failure != FAILURE_LIMIT; i++) {
        const Row *row = &plan->sample.rows[i];
        if (!row_split(plan->table, &plan->sample, row, &scope->cells, NULL))
            continue;
        Problem problem = try_statements(plan, scope, CELLS_LITERAL, shapes);
        if (!problem.failure)
            plan->typical = row;
        if (!problem.failure || is_fatal(&problem, scope))
            return problem;
        if (!first.failure && !scope->bad_cell)
            first = problem;
    }
    Problem problem = try_statements(plan, scope, CELLS_STAND_IN, shapes);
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

static bool name_outputs(Plan *plan, const Value *shapes, Problem *problem)
{
    Arena *arena = &plan->arena;
    size_t statements = program_count(plan->program), capacity = 0, unnamed = 0;
    plan->starts = arena_zeroed(arena, statements + 1, sizeof(size_t));
    for (size_t i = 0; i < statements; i++) {
        Outcome outcome = program_preview(plan->program, i);
        size_t count = outcome.kind == OUTCOME_DEFINITION ? 0 : value_count(&shapes[i]);
        if (plan->output_count + count > TABLE_MAX_RESULTS) {
            *problem = (Problem){FAILURE_LIMIT, outcome.span,
                                 "a row has at most " MESSAGE_NUMBER(TABLE_MAX_RESULTS) " results",
                                 "make arrays that every row shares in a script given by -f"};
            return false;
        }
        const char *name = outcome.name;
        if (!name)
            name = ++unnamed == 1 ? "result" : message_format(arena, "result%zu", unnamed);
        plan->outputs = arena_reserve(arena, plan->outputs, &capacity, plan->output_count + count,
                                      sizeof(Output));
        for (size_t j = 0; j < count; j++)
            plan->outputs[plan->output_count++] =
                (Output){element_name(arena, name, &shapes[i], j), outcome.span};
        plan->starts[i + 1] = plan->output_count;
    }
    return true;
}

bool plan_fit(Plan *plan, const Session *base, Table *table, Problem *problem)
{
    plan->base = base;
    plan->table = table;
    table_peek(table, &plan->sample);
    size_t statements = program_count(plan->program);
    Value *shapes = arena_alloc(&plan->arena, statements, sizeof(Value));
    for (size_t i = 0; i < statements; i++)
        shapes[i] = value_scalar(NODE_ZERO);
    Scope scope;
    scope_init(&scope, base, table, plan->options);
    *problem = try_sample(plan, &scope, shapes);
    scope_free(&scope);
    return !problem->failure && name_outputs(plan, shapes, problem);
}
