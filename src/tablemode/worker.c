#include "tablemode/worker.h"

#include "output/hint.h"
#include "output/json.h"
#include "syntax/message.h"
#include "table/copy.h"
#include "unit/write.h"

#include <stdlib.h>

void parcel_free(Parcel *parcel)
{
    batch_free(&parcel->batch);
    buffer_free(&parcel->out);
    remarks_free(&parcel->remarks);
}

Worker *worker_new(const Job *job)
{
    Worker *worker = memory_zeroed(1, sizeof *worker);
    worker->job = worker->writer.job = job;
    scope_init(&worker->scope, job->base, job->table, &job->request.choices, job->request.settings);
    worker->fast = fast_new(job, &worker->scope);
    worker->results = memory_zeroed(job->output_count + 1, sizeof(Result));
    worker->problems = memory_zeroed(job->output_count + 1, sizeof(Problem));
    return worker;
}

void worker_free(Worker *worker)
{
    if (!worker)
        return;
    fast_free(worker->fast);
    writer_free(&worker->writer);
    scope_free(&worker->scope);
    arena_free(&worker->arena);
    free(worker->results);
    free(worker->problems);
    free(worker);
}

/* ---- The plain path */

static Problem keep_problem(Worker *worker, Problem problem)
{
    problem.message = message_copy(&worker->arena, problem.message, strlen(problem.message));
    if (problem.hint)
        problem.hint = message_copy(&worker->arena, problem.hint, strlen(problem.hint));
    return problem;
}

static Problem other_unit(Worker *worker, const Output *output, UnitId unit)
{
    Arena *arena = &worker->arena;
    const char *texts[2];
    for (size_t i = 0; i < 2; i++) {
        UnitId own = i ? output->unit : unit;
        texts[i] = own ? message_format(arena, "in %s", unit_text(arena, own, NOTATION_UNICODE))
                       : "a pure number";
    }
    bool converts = output->unit && unit_converts(unit, output->unit);
    return (Problem){.failure = FAILURE_UNIT,
                     .message = message_format(arena, "'%s' is %s here, but %s in the first rows",
                                               output->name, texts[0], texts[1]),
                     .hint = converts ? message_format(arena, "give all rows one unit, with -> %s",
                                                       texts[1] + strlen("in "))
                                      : NULL};
}

/* Fills in the statement's results, or returns why there are none. */
static Problem run_statement(Worker *worker, const Row *row, size_t index)
{
    const Job *job = worker->job;
    size_t first = job->starts[index], count = job->starts[index + 1] - first;
    Outcome outcome;
    session_run(worker->scope.session, job->program, index, &outcome);
    bool answered = session_evaluate(worker->scope.session, &outcome);
    for (size_t i = 0; i < outcome.note_count && !job->request.style.quiet; i++)
        remarks_note(&worker->parcel->remarks, row->line, outcome.notes[i]);
    if (!answered) {
        const Style *style = &job->request.style;
        if (style->format == FORMAT_JSON || worker->parcel->remarks.named_rows < REMARKS_MAX_ROWS)
            hint_complete(worker->scope.session, &outcome, style);
        const Middle *middle = outcome.refused.middle;
        if (middle && count == 1)
            worker->results[first].middle = arena_copy(&worker->arena, middle, 1, sizeof *middle);
        return keep_problem(worker, outcome.problem);
    }
    if (outcome.kind == OUTCOME_DEFINITION)
        return (Problem){0};
    if (count && outcome.value.is_complex != job->outputs[first].is_part)
        return (Problem){.failure = FAILURE_ARGUMENT,
                         .message = "the formula is complex in some rows, and real in others",
                         .hint = "add 0i to make it complex in all"};
    if (value_node_count(&outcome.value) != count)
        return (Problem){.failure = FAILURE_ARGUMENT,
                         .message = message_format(&worker->arena,
                                                   "the formula gives %zu numbers here, but %zu in "
                                                   "the first rows",
                                                   value_node_count(&outcome.value), count)};
    for (size_t i = 0; i < count; i++) {
        if (!job_unit_fits(&job->outputs[first + i], &outcome.value, i))
            return other_unit(worker, &job->outputs[first + i], job_unit_of(&outcome.value, i));
        worker->results[first + i] = outcome.results[i];
        if (outcome.results[i].middle)
            worker->results[first + i].middle =
                arena_copy(&worker->arena, outcome.results[i].middle, 1, sizeof(Middle));
    }
    return (Problem){0};
}

/* Leaves the row split in the scope's cells. */
static void run_plainly(Worker *worker, const Row *row)
{
    const Job *job = worker->job;
    arena_release(&worker->arena, (ArenaMark){0});
    Problem first = {0};
    bool sound = row_split(job->table, &worker->parcel->batch, row, &worker->scope.cells,
                           &(Complaint){&worker->arena, &first});
    scope_begin(&worker->scope, CELLS_LITERAL);
    for (size_t j = 0; j < job->output_count; j++)
        worker->results[j].middle = NULL;
    for (size_t i = 0; i < program_count(job->program); i++) {
        Problem problem = sound ? run_statement(worker, row, i) : first;
        if (!first.failure)
            first = problem;
        else if (problem.failure == FAILURE_NAME) /* that of an assignment which just failed */
            problem = first;
        for (size_t j = job->starts[i]; j < job->starts[i + 1]; j++)
            worker->problems[j] = problem;
    }
    if (row->is_summary && !job->request.style.quiet)
        remarks_note(&worker->parcel->remarks, row->line,
                     first.failure
                         ? "this row is a total or a mean, and lacks a result"
                         : "this row is a total or a mean, and is computed like any other");
    if (!row->is_summary && first.failure)
        remarks_fail(&worker->parcel->remarks, row->line, &first);
}

/* ---- Writing. `problems` is NULL where there are none. */

static void write_json(Worker *worker, size_t index, const Problem *problems)
{
    const Job *job = worker->job;
    const Batch *batch = &worker->parcel->batch;
    Buffer *out = &worker->parcel->out;
    Value scalar = value_scalar(NODE_ZERO);
    for (size_t i = 0; i < job->output_count; i++) {
        Span span = job->outputs[i].statement;
        scalar.unit = job->outputs[i].unit;
        json_begin(out, job->request.statements + span.start, span.end - span.start);
        json_number_member(out, "row", (double)(batch->first + index + 1));
        json_text_member(out, "name", job->outputs[i].name);
        if (problems && problems[i].failure)
            json_failure_members(out, &problems[i], batch->rows[index].line, 1);
        else
            json_result_members(out, &scalar, &worker->results[i]);
        if (problems && problems[i].failure)
            json_middle_members(out, worker->results[i].middle);
        json_end(out);
    }
}

/* ---- Blocks */

/* Gives the rows to the fast path, and notes which can be copied as they are. */
static void load_block(Worker *worker, const Row *rows, size_t count, bool *verbatim)
{
    const Table *table = worker->job->table;
    Cells *cells = &worker->scope.cells;
    for (size_t i = 0; i < count; i++) {
        bool sound = row_split(table, &worker->parcel->batch, &rows[i], cells, NULL);
        fast_load(worker->fast, i, sound && !rows[i].is_summary ? cells : NULL);
        verbatim[i] = copy_is_verbatim(&table->survey, cells);
    }
    fast_evaluate(worker->fast, count);
}

static void run_block(Worker *worker, size_t first, size_t count)
{
    const Row *rows = worker->parcel->batch.rows + first;
    bool verbatim[FAST_BLOCK_ROWS] = {false};
    if (worker->fast)
        load_block(worker, rows, count, verbatim);
    for (size_t i = 0; i < count; i++) {
        const Problem *problems = NULL;
        if (worker->fast && fast_results(worker->fast, i, worker->results)) {
            worker->fast_rows++;
        } else {
            run_plainly(worker, &rows[i]);
            problems = worker->problems;
            verbatim[i] = copy_is_verbatim(&worker->job->table->survey, &worker->scope.cells);
        }
        if (worker->job->request.style.format == FORMAT_JSON)
            write_json(worker, first + i, problems);
        else
            writer_add_row(&worker->writer, &worker->parcel->out,
                           worker->parcel->batch.text.data + rows[i].start, rows[i].length,
                           verbatim[i], worker->results, problems);
    }
}

void worker_run(Worker *worker, Parcel *parcel)
{
    worker->parcel = parcel;
    buffer_clear(&parcel->out);
    remarks_clear(&parcel->remarks);
    for (size_t first = 0; first < parcel->batch.count; first += FAST_BLOCK_ROWS) {
        size_t left = parcel->batch.count - first;
        run_block(worker, first, left < FAST_BLOCK_ROWS ? left : FAST_BLOCK_ROWS);
    }
}
