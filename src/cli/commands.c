#include "cli/commands.h"

#include "base/interrupt.h"
#include "console/console.h"
#include "console/watch.h"
#include "output/help.h"
#include "output/layout.h"

#include <ctype.h>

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

static void run_clear(Runner *runner, Passage *passage, Span argument)
{
    (void)passage, (void)argument;
    session_clear(runner->session);
}

/* The next word of `rest`, which moves past it. */
static Span take_word(const char *text, Span *rest)
{
    while (rest->start < rest->end && strchr(" \t,=", text[rest->start]))
        rest->start++;
    Span word = {rest->start, rest->start};
    while (word.end < rest->end && !strchr(" \t,=", text[word.end]))
        word.end++;
    rest->start = word.end;
    return word;
}

static void run_unset(Runner *runner, Passage *passage, Span argument)
{
    Span word = take_word(passage->text, &argument);
    do {
        if (!session_unset(runner->session, passage->text + word.start, word.end - word.start))
            runner_fail(runner, passage,
                        &(Problem){FAILURE_NAME, word,
                                   "unset needs the name of a variable or a function of yours",
                                   "vars lists them"});
        word = take_word(passage->text, &argument);
    } while (word.start < word.end);
}

static void run_set(Runner *runner, Passage *passage, Span argument)
{
    Session *session = runner->session;
    Options options = {.style = runner->style,
                       .settings = *engine_settings(session_engine(session)),
                       .law = session_law(session)};
    Span rest = argument, word = take_word(passage->text, &rest);
    Buffer name = {0}, value = {0}, error = {0};
    buffer_append(&name, passage->text + word.start, word.end - word.start);
    word = take_word(passage->text, &rest);
    buffer_append(&value, passage->text + word.start, argument.end - word.start);
    bool is_set = options_set(&options, buffer_text(&name), buffer_text(&value), &error);
    if (is_set && options.settings.kappa > session_most_kappa(session)) {
        runner_fail(runner, passage,
                    &(Problem){FAILURE_ARGUMENT, argument,
                               "kappa cannot be raised: the steps of an earlier integral or ode "
                               "suit only the present ranges",
                               "set kappa before them, or start with --kappa"});
    } else if (is_set) {
        runner->style = options.style;
        session_reconfigure(session, options.settings, options.law);
        if (options.units)
            session_turn_units_on(session);
        session_turn_medians(session, options.style.format == FORMAT_MEDIAN);
    } else {
        runner_fail(runner, passage,
                    &(Problem){FAILURE_ARGUMENT, argument, buffer_text(&error), NULL});
    }
    buffer_free(&name);
    buffer_free(&value);
    buffer_free(&error);
}

static const Command commands[] = {
    {"help", run_help, true, true,
     "lists the built-in names; help NAME explains a name or a topic"},
    {"vars", run_vars, false, true, "lists your variables and functions"},
    {"clear", run_clear, false, false, "forgets all your variables and functions"},
    {"unset", run_unset, true, false, "unset NAME forgets a variable or a function"},
    {"set", run_set, true, false,
     "set digits 3 does what --digits 3 does; so for format, method, tolerance, kappa, "
     "distribution and units"},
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

/* What follows a command's name, less brackets as in help(sin). */
static Span find_argument(const char *line, Span rest)
{
    rest = trim(line, rest);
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

/* A name of the user's hides a command, except before a word, where it could be no statement. */
static bool applies(Runner *runner, const Command *command, const char *line, Span rest)
{
    Span argument = find_argument(line, rest);
    rest = trim(line, rest);
    if (argument.start < argument.end && !command->takes_argument)
        return false;
    if (command->prints && runner->style.format == FORMAT_JSON && !runner->style.interactive)
        return false;
    if (rest.start < rest.end && isalpha((unsigned char)line[rest.start]))
        return true;
    if (memchr(line + rest.start, '=', rest.end - rest.start))
        return false;
    NameSearch search = {.name = command->name};
    session_each_entry(runner->session, check_entry, &search);
    return !search.taken;
}

bool commands_run(Runner *runner, Passage *passage, size_t *offset)
{
    const char *text = passage->text;
    Span word = {*offset, *offset};
    while (word.start < passage->length && (is_blank(text[word.start]) || text[word.start] == ';'))
        word.start++;
    for (word.end = word.start;
         word.end < passage->length && text[word.end] >= 'a' && text[word.end] <= 'z';)
        word.end++;
    const Command *command = word.end - word.start < strlen("set")
                                 ? NULL
                                 : find_command(text + word.start, word.end - word.start);
    if (!command || (word.end < passage->length && !strchr(" \t(;#", text[word.end])))
        return false;
    Span rest = {word.end, word.end};
    while (rest.end < passage->length && !strchr(";#\n", text[rest.end]))
        rest.end++;
    if (!applies(runner, command, text, rest))
        return false;
    *offset = rest.end;
    command->run(runner, passage, find_argument(text, rest));
    console_commit();
    return true;
}
