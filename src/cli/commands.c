#include "cli/commands.h"

#include "base/interrupt.h"
#include "console/console.h"
#include "console/watch.h"
#include "output/help.h"
#include "output/layout.h"

typedef struct {
    const char *name;
    void (*run)(Runner *runner, Passage *passage, Span argument);
    bool takes_argument;
    bool prints; /* text, which has no place among JSON lines on a pipe */
    const char *help;
} Command;

static const Command *find_command(const char *word, size_t length);

static void fail_help(Runner *runner, Passage *passage, Span argument, const char *name)
{
    Buffer message = {0}, hint = {0};
    const char *nearest = session_nearest_name(runner->session, name);
    buffer_printf(&message, "there is no help on '%s'", name);
    if (nearest)
        buffer_printf(&hint, "did you mean '%s'?", nearest);
    else
        buffer_add(&hint, "help alone lists the names");
    runner_fail(runner, passage,
                &(Problem){FAILURE_NAME, argument, buffer_text(&message), buffer_text(&hint)});
    buffer_free(&message);
    buffer_free(&hint);
}

static void run_help(Runner *runner, Passage *passage, Span argument)
{
    if (argument.start == argument.end) {
        help_overview(console_output(), runner->session, &runner->style);
        return;
    }
    Buffer name = {0};
    buffer_append(&name, passage->text + argument.start, argument.end - argument.start);
    const Command *command = find_command(name.data, name.length);
    if (command)
        buffer_printf(console_output(), "%s\n    %s\n", command->name, command->help);
    else if (!help_on(console_output(), runner->session, buffer_text(&name), &runner->style))
        fail_help(runner, passage, argument, buffer_text(&name));
    buffer_free(&name);
}

static void show_variable(void *context, const Entry *entry)
{
    Runner *runner = context;
    Outcome outcome;
    if (entry->kind == ENTRY_DEFINITION)
        buffer_printf(console_output(), "%s\n", entry->help);
    if (entry->kind != ENTRY_VARIABLE || interrupt_is_pending() ||
        !session_variable(runner->session, entry->name, &outcome))
        return;
    if (session_evaluate(runner->session, &outcome)) {
        Style style = runner->style;
        style.format = style.format == FORMAT_JSON ? FORMAT_PM : style.format;
        layout_value(console_output(), entry->name, &outcome.value, outcome.results, &style);
    } else {
        buffer_printf(console_output(), "%s  # no result on its own: %s\n", entry->name,
                      outcome.problem.message);
    }
    watch_rest();
}

static void run_vars(Runner *runner, Passage *passage, Span argument)
{
    (void)passage, (void)argument;
    session_each_entry(runner->session, show_variable, runner);
}

static void run_quit(Runner *runner, Passage *passage, Span argument)
{
    (void)passage, (void)argument;
    runner->quit = true;
}

static const Command commands[] = {
    {"help", run_help, true, true,
     "lists the built-in names; help NAME explains a name or a topic"},
    {"vars", run_vars, false, true, "lists your variables and functions"},
    {"quit", run_quit, false, false, "leaves va, as Ctrl-D does"},
    {"exit", run_quit, false, false, "the same as quit"},
};

#define COMMAND_COUNT (sizeof commands / sizeof *commands)

const char *commands_name(size_t index)
{
    return index < COMMAND_COUNT ? commands[index].name : NULL;
}

static const Command *find_command(const char *word, size_t length)
{
    for (const Command *command = commands; command < commands + COMMAND_COUNT; command++)
        if (strlen(command->name) == length && memcmp(command->name, word, length) == 0)
            return command;
    return NULL;
}

static bool is_blank(char byte)
{
    return byte == ' ' || byte == '\t';
}

static Span trim(const char *line, Span span)
{
    while (span.start < span.end && is_blank(line[span.start]))
        span.start++;
    while (span.start < span.end && is_blank(line[span.end - 1]))
        span.end--;
    return span;
}

/* What follows a command's name, less a comment, a semicolon, and brackets as in help(sin). */
static Span find_argument(const char *line, Span rest)
{
    const char *comment = memchr(line + rest.start, '#', rest.end - rest.start);
    rest = trim(line, (Span){rest.start, comment ? (size_t)(comment - line) : rest.end});
    if (rest.start < rest.end && line[rest.end - 1] == ';')
        rest.end--;
    if (rest.end - rest.start >= 2 && line[rest.start] == '(' && line[rest.end - 1] == ')')
        rest = (Span){rest.start + 1, rest.end - 1};
    return trim(line, rest);
}

typedef struct {
    const char *name;
    bool taken;
} NameSearch;

static void check_entry(void *context, const Entry *entry)
{
    NameSearch *search = context;
    search->taken |= strcmp(entry->name, search->name) == 0;
}

static bool applies(Runner *runner, const Command *command, const char *line, Span argument)
{
    if (argument.start < argument.end && !command->takes_argument)
        return false;
    if (memchr(line + argument.start, '=', argument.end - argument.start))
        return false;
    if (command->prints && runner->style.format == FORMAT_JSON && !runner->style.interactive)
        return false;
    NameSearch search = {.name = command->name};
    session_each_entry(runner->session, check_entry, &search);
    return !search.taken;
}

bool commands_run(Runner *runner, const char *line, size_t length)
{
    Span word = trim(line, (Span){0, length});
    word.end = word.start;
    while (word.end < length && line[word.end] >= 'a' && line[word.end] <= 'z')
        word.end++;
    const Command *command = find_command(line + word.start, word.end - word.start);
    if (!command || (word.end < length && !strchr(" \t(;#", line[word.end])))
        return false;
    Span argument = find_argument(line, (Span){word.end, length});
    if (!applies(runner, command, line, argument))
        return false;
    Passage passage = {
        .file = runner->file, .first_line = runner->line, .text = line, .length = length};
    command->run(runner, &passage, argument);
    console_commit();
    return true;
}
