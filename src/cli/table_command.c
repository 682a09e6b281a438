#include "cli/table_command.h"

#include "cli/script.h"
#include "console/console.h"
#include "tablemode/mode.h"

#include <math.h>
#include <unistd.h>

/* Where only so many digits are printed, the tolerance is this share of the last one, at most. */
#define DIGIT_SHARE 0.03
/* A finer one is left at the default, which sampling may stop short of. */
#define LEAST_BY_DIGITS 1e-5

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

/* The scripts may have changed them, with `set`. */
static bool run_rows(const Runner *runner, Job *job, int *status, Problem *problem)
{
    Watcher none = job->request.settings.watcher;
    job->request.style = runner->style;
    job->request.settings = *engine_settings(session_engine(runner->session));
    job->request.settings.watcher = none;
    double printed = DIGIT_SHARE * pow(10, -style_plain_digits(&runner->style));
    if (runner->style.has_digits && runner->style.format != FORMAT_JSON &&
        !style_is_in_full(&runner->style) && job->request.settings.tolerance == 0 &&
        printed >= LEAST_BY_DIGITS)
        job->request.settings.tolerance = printed;
    return table_mode_run(job, runner->session, status, problem);
}

static int run_statements(const Options *options, const char *statements)
{
    TableRequest request = {statements, options->table_path, options->table, options->style,
                            options->settings};
    Runner runner;
    Job job;
    Problem problem;
    int status = 0;
    runner_init(&runner, options);
    if (!job_parse(&job, request, &problem) ||
        (run_scripts(&runner, options) && !run_rows(&runner, &job, &status, &problem))) {
        Passage passage = {.file = "<argument>",
                           .first_line = 1,
                           .text = statements,
                           .length = strlen(statements)};
        runner_fail(&runner, &passage, &problem);
    }
    status = runner.status > status ? runner.status : status;
    job_free(&job);
    runner_free(&runner);
    return status;
}

int table_command_run(const Options *options)
{
    if (options->interactive) {
        console_complain("-i does not go with --table; at the prompt, read() gives the columns");
        return failure_status(FAILURE_ARGUMENT);
    }
    if (options->examination.budget || options->examination.check) {
        console_complain("--budget and --check do not go with --table; read() gives the columns");
        return failure_status(FAILURE_ARGUMENT);
    }
    Buffer text = {0};
    for (size_t i = 0; i < options->script_count; i++) {
        if (options->scripts[i].kind != SCRIPT_TEXT)
            continue;
        buffer_add(&text, text.length ? "\n" : "");
        script_add_argument(&text, options->scripts[i].text);
    }
    int status = run_statements(options, buffer_text(&text));
    buffer_free(&text);
    return status;
}
