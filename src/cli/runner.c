#include "cli/runner.h"

#include "base/interrupt.h"
#include "builtin/topics.h"
#include "cli/commands.h"
#include "cli/work.h"
#include "console/console.h"
#include "console/watch.h"
#include "import/access.h"
#include "output/hint.h"
#include "output/json.h"
#include "output/layout.h"
#include "output/report.h"

#include <assert.h>
#include <unistd.h>

void runner_init(Runner *runner, const Options *options)
{
    Settings settings = options->settings;
    settings.watcher = watch_watcher();
    *runner = (Runner){.session = session_new(settings, options->law, builtin_topics()),
                       .style = options->style,
                       .examination = options->examination};
    if (options->style.format == FORMAT_MEDIAN)
        session_turn_medians(runner->session, true);
    if (options->units)
        session_turn_units_on(runner->session);
    session_set_hooks(runner->session,
                      (Hooks){.read = table_read_hook, .context = (void *)&options->table});
}

void runner_free(Runner *runner)
{
    session_free(runner->session);
    buffer_free(&runner->message);
    buffer_free(&runner->reader.gathered);
}

static Style message_style(const Runner *runner)
{
    return (Style){.ascii = runner->style.ascii, .colour = console_has_colour(STDERR_FILENO)};
}

static void send_message(Runner *runner)
{
    console_message(runner->message.data, runner->message.length);
    buffer_clear(&runner->message);
}

void runner_note(Runner *runner, Passage *passage, size_t offset, const char *note)
{
    if (runner->style.quiet || !notes_admit(&runner->notes, note))
        return;
    Style style = message_style(runner);
    diagnostic_note(&runner->message, passage, offset, note, &style);
    send_message(runner);
}

static void show_problem(Runner *runner, Passage *passage, const Problem *problem)
{
    Style style = message_style(runner);
    diagnostic_problem(&runner->message, passage, problem, &style);
    send_message(runner);
    if (failure_status(problem->failure) > runner->status)
        runner->status = failure_status(problem->failure);
}

static void write_json(Passage *passage, const Outcome *outcome, bool answered,
                       const Buffer *reports)
{
    Buffer *out = console_output();
    json_begin(out, passage->text + outcome->span.start, outcome->span.end - outcome->span.start);
    if (answered) {
        json_result_members(out, &outcome->value, outcome->results);
    } else {
        Position position = diagnostic_locate(passage, outcome->problem.span.start);
        json_failure_members(out, &outcome->problem, position.line, position.column);
        json_middle_members(out, outcome->refused.middle);
    }
    if (outcome->kind == OUTCOME_REPORT)
        report_members(out, &outcome->report);
    buffer_append(out, reports->data, reports->length);
    json_end(out);
}

/* At the prompt, a reliability comes with its degrees of freedom. */
static void write_value(Runner *runner, const char *name, Outcome *outcome)
{
    if (runner->style.interactive && !outcome->value.rank && !outcome->value.is_complex &&
        outcome->results->reliability < LAYOUT_RELIABLE)
        session_find_freedom(runner->session, outcome);
    if (!runner->style.quiet && !style_separator(&runner->style))
        session_find_correlation(runner->session, outcome);
    layout_value(console_output(), name, &outcome->value, outcome->results, &runner->style);
}

/* For print and table, which have values of their own. */
static void present_items(Runner *runner, Passage *passage, Outcome *outcome)
{
    Buffer *out = console_output();
    bool answered = session_evaluate(runner->session, outcome);
    if (!answered)
        hint_complete(runner->session, outcome, &runner->style);
    if (runner->style.format == FORMAT_JSON && answered) {
        json_begin(out, passage->text + outcome->span.start,
                   outcome->span.end - outcome->span.start);
        report_members(out, &outcome->report);
        json_end(out);
    } else if (answered) {
        report_write(out, &outcome->report, &runner->style);
    } else {
        runner_refuse(runner, passage, outcome->span, &outcome->problem);
    }
}

/* Prints a value, a report or a failure. */
static void present(Runner *runner, Passage *passage, Outcome *outcome)
{
    bool json = runner->style.format == FORMAT_JSON;
    if (outcome->kind == OUTCOME_REPORT && report_has_items(&outcome->report)) {
        present_items(runner, passage, outcome);
        return;
    }
    if (outcome->kind == OUTCOME_REPORT && !json) {
        report_write(console_output(), &outcome->report, &runner->style);
        if (!report_obeys(&outcome->report, &runner->style))
            runner_note(runner, passage, outcome->span.start,
                        "this report has no form in the chosen format, and is plain text");
        if (!report_has_result(&outcome->report, &runner->style))
            return;
    }
    bool answered = outcome->kind != OUTCOME_FAILURE && session_evaluate(runner->session, outcome);
    Buffer reports = {0};
    answered = answered && examine_outcome(&reports, runner->session, outcome, runner->examination,
                                           &runner->style);
    if (!answered)
        hint_complete(runner->session, outcome, &runner->style);
    if (json && answered)
        session_find_correlation(runner->session, outcome);
    if (json) {
        write_json(passage, outcome, answered, &reports);
    } else if (answered) {
        buffer_append(console_output(), reports.data, reports.length);
        write_value(runner, NULL, outcome);
    }
    buffer_free(&reports);
    if (!answered)
        show_problem(runner, passage, &outcome->problem);
}

/* An assignment stands even where its value cannot be shown, so that is no failure. */
static void echo_assignment(Runner *runner, Passage *passage, Outcome *outcome)
{
    if (!session_evaluate(runner->session, outcome)) {
        Buffer note = {0};
        buffer_printf(&note, "%s is set, but has no result on its own: %s", outcome->name,
                      outcome->problem.message);
        runner_note(runner, passage, outcome->problem.span.start, buffer_text(&note));
        buffer_free(&note);
    } else if (runner->style.format == FORMAT_JSON) {
        write_json(passage, outcome, true, &(Buffer){0});
    } else {
        write_value(runner, outcome->name, outcome);
    }
}

static void run_statements(Runner *runner, const char *text, size_t length, size_t first_line)
{
    Passage passage = {
        .file = runner->reader.file, .first_line = first_line, .text = text, .length = length};
    Source source = {.text = text, .length = length};
    Outcome outcome;
    while (!interrupt_is_pending() && !runner->quit) {
        if (commands_run(runner, &passage, &source.offset))
            continue;
        if (!session_next(runner->session, &source, &outcome))
            break;
        if (outcome.kind == OUTCOME_ASSIGNMENT && runner->style.interactive)
            echo_assignment(runner, &passage, &outcome);
        else if (outcome.kind != OUTCOME_ASSIGNMENT && outcome.kind != OUTCOME_DEFINITION &&
                 !work_carry_out(runner, &passage, &outcome))
            present(runner, &passage, &outcome);
        for (size_t i = 0; i < outcome.note_count; i++)
            runner_note(runner, &passage, outcome.span.start, outcome.notes[i]);
        watch_rest();
        console_commit();
    }
}

void runner_begin(Runner *runner, const char *file, bool is_file)
{
    runner->reader.is_file = is_file;
    runner->reader.file = file;
    runner->reader.line = 0;
}

void runner_feed(Runner *runner, const char *line, size_t length)
{
    assert(runner->reader.file);
    runner->reader.line++;
    bool continues = runner->reader.open_brackets > 0;
    runner->reader.open_brackets = source_open_brackets(runner->reader.open_brackets, line, length);
    if (!continues && runner->reader.open_brackets == 0) {
        run_statements(runner, line, length, runner->reader.line);
        return;
    }
    if (continues)
        buffer_add_char(&runner->reader.gathered, '\n');
    else
        runner->reader.first_gathered = runner->reader.line;
    buffer_append(&runner->reader.gathered, line, length);
    if (runner->reader.open_brackets == 0)
        runner_finish(runner);
}

void runner_finish(Runner *runner)
{
    if (runner->reader.gathered.length > 0)
        run_statements(runner, runner->reader.gathered.data, runner->reader.gathered.length,
                       runner->reader.first_gathered);
    runner_discard(runner);
}

void runner_discard(Runner *runner)
{
    buffer_clear(&runner->reader.gathered);
    runner->reader.open_brackets = 0;
}

void runner_fail(Runner *runner, Passage *passage, const Problem *problem)
{
    runner_refuse(runner, passage, (Span){0, passage->length}, problem);
}

void runner_refuse(Runner *runner, Passage *passage, Span span, const Problem *problem)
{
    Outcome outcome = {.kind = OUTCOME_FAILURE, .span = span, .problem = *problem};
    present(runner, passage, &outcome);
}
