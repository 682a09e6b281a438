#include "cli/repl.h"

#include "base/interrupt.h"
#include "cli/commands.h"
#include "cli/complete.h"
#include "cli/history.h"
#include "cli/prompt.h"
#include "cli/script.h"
#include "console/console.h"

#include <stdlib.h>
#include <unistd.h>

static void offer_entry(void *context, const Entry *entry)
{
    (void)context;
    complete_offer(entry->name, entry->kind == ENTRY_FUNCTION || entry->kind == ENTRY_DEFINITION);
}

static void offer_names(void *session, bool line_start)
{
    session_each_entry(session, offer_entry, NULL);
    for (size_t i = 0; line_start && commands_name(i); i++)
        complete_offer(commands_name(i), false);
}

static void greet(void)
{
    static const char greeting[] = "va " VA_VERSION ": try log(2.0 +/- 0.1), or type help\n";
    console_message(greeting, strlen(greeting));
}

void repl_run(Runner *runner)
{
    int status = runner->status;
    History history;
    runner->style.interactive = true;
    runner->style.colour = console_has_colour(STDOUT_FILENO);
    runner_begin(runner, "<prompt>", false);
    interrupt_catch();
    prompt_init();
    complete_from(offer_names, runner->session);
    history_open(&history);
    greet();

    for (PromptStatus read = PROMPT_LINE; read != PROMPT_END && !runner->quit;) {
        char *text;
        read = prompt_read(runner->reader.open_brackets > 0 ? "... " : "va> ", &text);
        if (read == PROMPT_LINE) {
            history_record(&history, text);
            script_feed(runner, text);
            free(text);
        } else if (read == PROMPT_END) {
            runner_finish(runner);
        }
        if (interrupt_is_pending())
            runner_discard(runner);
        interrupt_forget();
        notes_finish(&runner->notes);
        console_flush();
    }
    history_close(&history);
    runner->status = status;
}
