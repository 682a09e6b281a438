/* A libFuzzer target for the language. The input is a script, and its length picks the options.
 * Besides running clean, a result must be finite and a problem must point into the script. */
#include "builtin/topics.h"
#include "output/diagnostic.h"
#include "output/json.h"
#include "output/layout.h"
#include "output/report.h"

#include <math.h>
#include <stdlib.h>

#define MOST_WRITTEN_ELEMENTS 1000

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition)
{
    if (!condition)
        abort();
}

/* Stops a script at the first poll, so that long work does not slow the search. */
static bool stop(void *context, double fraction)
{
    require(fraction >= 0 && fraction <= 1);
    *(bool *)context = true;
    return false;
}

static void check_problem(Buffer *out, Passage *passage, const Problem *problem, const Style *style)
{
    require(problem->failure && problem->message);
    require(problem->span.start <= problem->span.end && problem->span.end <= passage->length);
    diagnostic_problem(out, passage, problem, style);
    Position position = diagnostic_locate(passage, problem->span.start);
    json_failure_members(out, problem, position.line, position.column);
}

static void check_results(Buffer *out, const Outcome *outcome, const Style *style)
{
    size_t count = value_count(&outcome->value);
    for (size_t i = 0; i < count; i++) {
        const Result *result = &outcome->results[i];
        require(isfinite(result->mean) && isfinite(result->deviation) && result->deviation >= 0);
        require(result->numerical_error >= 0 && isfinite(result->numerical_error));
    }
    if (count > MOST_WRITTEN_ELEMENTS)
        return;
    layout_value(out, outcome->name, &outcome->value, outcome->results, style);
    json_result_members(out, &outcome->value, outcome->results);
}

static void check_outcome(Session *session, Passage *passage, Outcome *outcome, const Style *style)
{
    if (outcome->kind == OUTCOME_DEFINITION)
        return;
    Buffer out = {0};
    json_begin(&out, passage->text + outcome->span.start, outcome->span.end - outcome->span.start);
    if (outcome->kind == OUTCOME_REPORT) {
        report_write(&out, &outcome->report, style);
        report_members(&out, &outcome->report);
    }
    if (session_evaluate(session, outcome))
        check_results(&out, outcome, style);
    else
        check_problem(&out, passage, &outcome->problem, style);
    for (size_t i = 0; i < outcome->note_count; i++)
        diagnostic_note(&out, passage, outcome->span.start, outcome->notes[i], style);
    buffer_free(&out);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const Method methods[] = {METHOD_AUTO, METHOD_SERIES, METHOD_QUADRATURE};
    bool stopped = false;
    Settings settings = engine_defaults();
    settings.method = methods[size % 3];
    settings.jobs = 1;
    settings.watcher = (Watcher){stop, &stopped};
    Style style = {.format = (Format)(size % FORMAT_JSON),
                   .digits = (int)(size % (STYLE_MAX_DIGITS + 1)),
                   .verbose = size % 5 == 0,
                   .interactive = size % 7 == 0};
    Session *session =
        session_new(settings, size % 11 ? LAW_NORMAL : LAW_UNIFORM, builtin_topics());
    Source source = {.text = (const char *)data, .length = size};
    Passage passage = {.file = "fuzz", .first_line = 1, .text = source.text, .length = size};
    for (Outcome outcome; !stopped && session_next(session, &source, &outcome);)
        check_outcome(session, &passage, &outcome, &style);
    session_free(session);
    return 0;
}
