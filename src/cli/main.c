/* va: a calculator for measured numbers. */
#include "base/memory.h"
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
    if (options->action == ACTION_RUN)
        return options->table_path ? table_command_run(options) : run_scripts(options);
    if (options->action == ACTION_HELP)
        options_describe(console_output());
    else
        buffer_add(console_output(), "va " VA_VERSION "\n");
    return 0;
}

int main(int argc, char **argv)
{
    memory_on_failure(console_out_of_memory);
    signal(SIGXFSZ,
           SIG_IGN); /* so that a file at its size limit is a failed write like any other */

    Options options;
    Buffer error = {0};
    int status = failure_status(FAILURE_ARGUMENT);
    if (options_parse(&options, argc, argv, &error))
        status = act(&options);
    else
        console_complain("%s", buffer_text(&error));
    console_close();
    buffer_free(&error);
    options_free(&options);
    return status;
}
