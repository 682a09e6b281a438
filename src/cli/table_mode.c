#include "cli/table_mode.h"

#include "cli/console.h"
#include "cli/script.h"
#include "cli/table_intro.h"
#include "cli/table_pool.h"
#include "cli/table_progress.h"
#include "output/json.h"

#include <unistd.h>

/* Batches start small, so that a few slow rows are shared out too, and grow with the table. */
#define FIRST_BATCH_ROWS 16
#define BATCH_GROWTH 8
#define BATCH_CELLS 32768 /* of the output */

typedef struct {
    Runner runner;
    TableFile file;
    Plan plan;
    Pool *pool;
    Remarks told;
    Progress progress;
} TableRun;

/* ---- Before the rows */

static void fail_in_statements(TableRun *run, const Problem *problem)
{
    Passage passage = {.file = "<argument>",
                       .first_line = 1,
                       .text = run->plan.text.data,
                       .length = run->plan.text.length};
    runner_fail(&run->runner, &passage, problem);
}

static void fail_in_file(TableRun *run, const Problem *problem)
{
    if (run->runner.style.format == FORMAT_JSON) {
        Buffer *out = console_output();
        json_begin(out, run->file.name, strlen(run->file.name));
        json_failure_members(out, problem, run->file.table.line + 1, 1);
        json_end(out);
    }
    remarks_write(run->file.name, 0, "", problem->message, problem->hint);
    if (failure_status(problem->failure) > run->runner.status)
        run->runner.status = failure_status(problem->failure);
}

/* What the scripts print goes to standard error, as it is no part of the table. */
static bool run_scripts(Runner *runner, const Options *options)
{
    console_is_terminal(STDOUT_FILENO); /* the answer is remembered, so ask before the swap */
    int table = options->style.format == FORMAT_JSON ? -1 : dup(STDOUT_FILENO);
    if (table >= 0)
        dup2(STDERR_FILENO, STDOUT_FILENO);
    bool whole = true;
    for (size_t i = 0; i < options->script_count && whole && !runner->quit; i++)
        if (options->scripts[i].kind == SCRIPT_FILE)
            whole = script_run(runner, options->scripts[i]);
    notes_finish(&runner->notes);
    console_flush();
    if (table >= 0) {
        dup2(table, STDOUT_FILENO);
        close(table);
    }
    return whole;
}

/* ---- The rows */

static void deliver(void *context, const Parcel *parcel)
{
    TableRun *run = context;
    buffer_append(console_output(), parcel->out.data, parcel->out.length);
    console_commit();
    remarks_tell(&run->told, &parcel->remarks, run->file.name);
    progress_update(&run->progress, parcel->batch.bytes_read,
                    parcel->batch.first + parcel->batch.count);
}

static void before_wait(void *context)
{
    TableRun *run = context;
    pool_drain(run->pool);
    console_flush();
}

static size_t batch_rows(const Plan *plan)
{
    size_t grown = FIRST_BATCH_ROWS + plan->table->rows / BATCH_GROWTH;
    size_t weight = plan->options->style.format == FORMAT_JSON ? 16 : 2; /* cells of a result */
    size_t most = 1 + BATCH_CELLS / (plan->table->columns.count + weight * plan->output_count);
    return grown < most ? grown : most;
}

static void finish_rows(TableRun *run)
{
    const Table *table = &run->file.table;
    const char *note = table->rows ? table_encoding_note(table, &run->plan.arena)
                                   : "the table has a header, but no rows";
    if (table->error)
        fail_in_file(run, &(Problem){.failure = FAILURE_FILE, .message = strerror(table->error)});
    else if (note)
        remarks_write(run->file.name, 0, "note: ", note, NULL);
    remarks_finish(&run->told, run->file.name, table->rows);
}

static void run_rows(TableRun *run, const Options *options)
{
    Table *table = &run->file.table;
    intro_tell(&run->file, run->runner.session, options->style.verbose);
    if (options->style.format != FORMAT_JSON)
        intro_write_header(console_output(), &run->plan);
    run->progress = progress_start(run->file.descriptor);
    run->pool = pool_new(&run->plan, (size_t)engine_jobs(&options->settings), deliver, run);
    source_on_wait(table->source, before_wait, run);
    while (table_read(table, &pool_vacant(run->pool)->batch, batch_rows(&run->plan)))
        pool_submit(run->pool);
    pool_free(run->pool);
    finish_rows(run);
}

static void run_table(TableRun *run, const Options *options)
{
    Problem problem;
    if (!table_file_open(&run->file, options->table.path, &options->table, &problem))
        fail_in_file(run, &problem);
    else if (!plan_fit(&run->plan, run->runner.session, &run->file.table, &problem))
        fail_in_statements(run, &problem);
    else
        run_rows(run, options);
    table_file_close(&run->file);
}

int table_mode_run(const Options *options)
{
    if (options->interactive) {
        console_complain("-i does not go with --table; at the prompt, read() gives the columns");
        return failure_status(FAILURE_ARGUMENT);
    }
    if (options->examination.budget || options->examination.check) {
        console_complain("--budget and --check do not go with --table; read() gives the columns");
        return failure_status(FAILURE_ARGUMENT);
    }
    TableRun run = {0};
    Problem problem;
    runner_init(&run.runner, options);
    if (!plan_parse(&run.plan, options, &problem))
        fail_in_statements(&run, &problem);
    else if (run_scripts(&run.runner, options))
        run_table(&run, options);
    int status = run.runner.status > run.told.status ? run.runner.status : run.told.status;
    remarks_free(&run.told);
    plan_free(&run.plan);
    runner_free(&run.runner);
    return status;
}
