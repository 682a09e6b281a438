#include "tablemode/mode.h"

#include "console/console.h"
#include "output/json.h"
#include "syntax/message.h"
#include "tablemode/intro.h"
#include "tablemode/pool.h"
#include "tablemode/progress.h"
#include "tablemode/reach.h"
#include "tablemode/writer.h"

/* Batches start small, so that a few slow rows are shared out too, and grow with the table. */
#define FIRST_BATCH_ROWS 16 /* a table of a few rows starts no thread */
#define BATCH_GROWTH 8      /* the last batch, which others wait for, is an eighth of the rest */
#define BATCH_CELLS 32768   /* of the output: some hundreds of KiB in each parcel */
#define JSON_CELLS 16       /* a result's line of JSON is about as long as this many cells */

typedef struct {
    Job *job;
    TableFile file;
    int status; /* of the file as a whole */
    Pool *pool;
    Remarks told;
    Progress progress;
} TableRun;

static void fail_in_file(TableRun *run, const Problem *problem)
{
    if (run->job->request.style.format == FORMAT_JSON) {
        Buffer *out = console_output();
        json_begin(out, run->file.name, strlen(run->file.name));
        json_failure_members(out, problem, run->file.table.line + 1, 1);
        json_end(out);
    }
    remarks_write(run->file.name, 0, "", problem->message, problem->hint);
    if (failure_status(problem->failure) > run->status)
        run->status = failure_status(problem->failure);
}

static void warn_if_slow(TableRun *run, size_t bytes)
{
    double seconds = progress_foresee(&run->progress, bytes);
    if (seconds == 0 || run->job->request.style.quiet)
        return;
    bool is_minutes = seconds > 2 * 60;
    remarks_write(run->file.name, 0, "note: ",
                  message_format(&run->job->arena, "at this pace the table will take about %.0f %s",
                                 is_minutes ? seconds / 60 : seconds,
                                 is_minutes ? "minutes" : "seconds"),
                  "less accuracy is often much quicker: try --tolerance 1e-3, or --digits 2");
}

static void deliver(void *context, const Parcel *parcel)
{
    TableRun *run = context;
    buffer_append(console_output(), parcel->out.data, parcel->out.length);
    console_commit();
    remarks_tell(&run->told, &parcel->remarks, run->file.name);
    warn_if_slow(run, parcel->batch.bytes_read);
    progress_update(&run->progress, parcel->batch.bytes_read,
                    parcel->batch.first + parcel->batch.count);
}

static void before_wait(void *context)
{
    TableRun *run = context;
    pool_drain(run->pool);
    console_flush();
}

static size_t batch_rows(const Job *job)
{
    size_t grown = FIRST_BATCH_ROWS + job->table->rows / BATCH_GROWTH;
    size_t result_cells = job->request.style.format == FORMAT_JSON ? JSON_CELLS : 2;
    size_t most = 1 + BATCH_CELLS / (job->table->columns.count + result_cells * job->output_count);
    return grown < most ? grown : most;
}

static void finish_rows(TableRun *run)
{
    const Table *table = &run->file.table;
    Arena *arena = &run->job->arena;
    const char *notes[] = {table_doubt_note(table, arena), table_aside_note(table, arena),
                           table_hidden_note(table, arena),
                           table->error.failure ? NULL
                           : table->rows        ? table_encoding_note(table, arena)
                                                : "the table has a header, but no rows"};
    for (size_t i = 0; i < sizeof notes / sizeof *notes; i++)
        if (notes[i] && !run->job->request.style.quiet)
            remarks_write(run->file.name, 0, "note: ", notes[i], NULL);
    if (table->error.failure)
        fail_in_file(run, &table->error);
    remarks_finish(&run->told, run->file.name, table->rows);
}

static void run_rows(TableRun *run, Session *base)
{
    Table *table = &run->file.table;
    intro_tell(&run->file, run->job, base);
    writer_begin_table(console_output(), run->job);
    run->progress = progress_start(run->file.descriptor);
    run->pool = pool_new(run->job, (size_t)engine_jobs(&run->job->request.settings), deliver, run);
    source_on_wait(table->source, before_wait, run);
    while (table_read(table, &pool_vacant(run->pool)->batch, batch_rows(run->job)))
        pool_submit(run->pool);
    pool_free(run->pool);
    writer_end_table(console_output(), run->job);
    finish_rows(run);
}

bool table_mode_run(Job *job, Session *base, int *status, Problem *problem)
{
    TableRun run = {.job = job};
    Problem unread;
    bool fits = true;
    TableChoices choices = job->request.choices;
    choices.has_units = reach_meets_units(job->request.statements, base);
    if (!table_file_open(&run.file, job->request.path, &choices, &unread))
        fail_in_file(&run, &unread);
    else if ((fits = job_fit(job, base, &run.file.table, problem)))
        run_rows(&run, base);
    table_file_close(&run.file);
    *status = run.status > run.told.status ? run.status : run.told.status;
    remarks_free(&run.told);
    return fits;
}
