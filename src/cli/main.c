/* va: a calculator for measured numbers. */
#include "base/memory.h"
#include "base/thread.h"
#include "cli/options.h"
#include "cli/repl.h"
#include "cli/script.h"
#include "cli/table_command.h"
#include "console/console.h"

#include <signal.h>
#include <unistd.h>

static int run_scripts(const Options *options)
{
    Runner runner;
    runner_init(&runner, options);
    bool whole = true;
    for (size_t i = 0; i < options->script_count && whole && !runner.quit; i++)
        whole = script_run(&runner, options->scripts[i]);
    if (whole && !runner.quit && (options->interactive || options->script_count == 0)) {
        if (console_is_terminal(STDIN_FILENO)) {
            notes_finish(&runner.notes);
            repl_run(&runner);
        } else {
            script_run(&runner, (Script){SCRIPT_FILE, "-"});
        }
    }
    notes_finish(&runner.notes);
    int status = runner.status;
    runner_free(&runner);
    return status;
}

static int act(const Options *options)
{
    options_note_idle(options);
    if (options->action == ACTION_RUN)
        return options->table_path ? table_command_run(options) : run_scripts(options);
    if (options->action == ACTION_HELP)
        options_describe(console_output());
    else
        buffer_add(console_output(), "va " VA_VERSION "\n");
    return 0;
}

typedef struct {
    int argc;
    char **argv;
    int status;
} Invocation;

static void invoke(void *context)
{
    Invocation *invocation = context;
    Options options;
    Buffer error = {0};
    if (options_parse(&options, invocation->argc, invocation->argv, &error))
        invocation->status = act(&options);
    else
        console_complain("%s", buffer_text(&error));
    console_close();
    buffer_free(&error);
    options_free(&options);
}

int main(int argc, char **argv)
{
    memory_on_failure(console_out_of_memory);
    /* A file at its size limit is to be a failed write like any other. */
    signal(SIGXFSZ, SIG_IGN);

    Invocation invocation = {argc, argv, failure_status(FAILURE_ARGUMENT)};
    thread_run_main(invoke, &invocation);
    return invocation.status;
}
