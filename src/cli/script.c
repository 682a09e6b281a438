#include "cli/script.h"

#include "base/interrupt.h"
#include "console/console.h"
#include "output/json.h"
#include "text/number.h"
#include "text/source.h"
#include "unit/read.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <unistd.h>

void script_feed(Runner *runner, const char *text)
{
    do {
        size_t length = strcspn(text, "\r\n");
        runner_feed(runner, text, length);
        text += length;
        text += text[0] == '\r' && text[1] == '\n' ? 2 : text[0] != '\0';
    } while (*text && !runner->quit && !interrupt_is_pending());
}

/* The length of a remark of va's own, such as "# reliability 0.76", where a unit, an operator or a
 * closing bracket follows it; else 0. */
static size_t pasted_remark(const char *text)
{
    static const char *const words[] = {"# reliability ", "# correlation ", ", reliability ",
                                        ", correlation "};
    const char *at = text;
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        Number number;
        if (strncmp(at, words[i], strlen(words[i])) != 0)
            continue;
        const char *digits = at + strlen(words[i]) + (at[strlen(words[i])] == '-');
        size_t length = number_read(digits, strlen(digits), &number);
        at = length ? digits + length : at;
    }
    const char *next = at + strspn(at, " \t");
    UnitReading unit = unit_read(next, next + strlen(next), UNIT_AFTER_VALUE);
    bool has_unit = unit.count && !unit.slip;
    next = has_unit ? unit.text.end + strspn(unit.text.end, " \t") : next;
    bool goes_on =
        !*next ? has_unit : (strchr("+-*/^@<>=!)],;", *next) || (unsigned char)*next > 0x7F);
    return goes_on ? (size_t)(at - text) : 0;
}

void script_add_argument(Buffer *out, const char *text)
{
    while (*text) {
        size_t length = *text == '#' ? pasted_remark(text) : 0;
        if (length) {
            buffer_repeat(out, ' ', length);
        } else {
            const char *ends = *text == '"'    ? "\"\n"
                               : *text == '\'' ? "'\n"
                               : *text == '#'  ? "\n"
                                               : NULL;
            length = ends ? 1 + strcspn(text + 1, ends) : 0;
            length += text[length] != '\0';
            buffer_append(out, text, length);
        }
        text += length;
    }
}

static void fail_to_read(Runner *runner, int cause)
{
    Buffer message = {0}, *out = console_output();
    buffer_printf(&message, "cannot read %s: %s", runner->reader.file, strerror(cause));
    if (runner->style.format == FORMAT_JSON) {
        json_begin(out, runner->reader.file, strlen(runner->reader.file));
        json_number_member(out, "line", NAN);
        json_number_member(out, "column", NAN);
        json_text_member(out, "error", failure_name(FAILURE_FILE));
        json_text_member(out, "message", buffer_text(&message));
        json_end(out);
    }
    console_complain("%s", buffer_text(&message));
    runner->status = failure_status(FAILURE_FILE);
    buffer_free(&message);
}

static void fail_too_long(Runner *runner)
{
    bool joined = runner->reader.open_brackets > 0;
    Passage passage = {.file = runner->reader.file,
                       .first_line =
                           joined ? runner->reader.first_gathered : runner->reader.line + 1,
                       .text = ""};
    Buffer message = {0};
    buffer_printf(&message, "this %s is longer than %zu MiB, so nothing from here on is run",
                  joined ? "statement" : "line", SOURCE_MAX_LINE >> 20);
    runner_fail(runner, &passage,
                &(Problem){.failure = FAILURE_LIMIT,
                           .message = buffer_text(&message),
                           .hint = joined ? "look for a bracket that is never closed"
                                          : "keep long data in a table, and use read()"});
    runner_discard(runner);
    buffer_free(&message);
}

/* In a script it may be the user's own comment, so it stays one. */
static void feed_line(Runner *runner, const char *line, size_t length)
{
    runner_feed(runner, line, length);
    const char *mark = memchr(line, '#', length);
    if (!mark)
        return;
    Buffer comment = {0};
    buffer_append(&comment, mark, length - (size_t)(mark - line));
    Passage passage = {.file = runner->reader.file,
                       .first_line = runner->reader.line,
                       .text = line,
                       .length = length};
    if (pasted_remark(buffer_text(&comment)))
        runner_note(runner, &passage, (size_t)(mark - line),
                    "all after the # is a comment; --quiet gives a result with no remark");
    buffer_free(&comment);
}

static void flush_output(void *context)
{
    (void)context;
    console_flush();
}

static bool run_descriptor(Runner *runner, int descriptor)
{
    TextSource *source = source_open(descriptor, NULL);
    source_on_wait(source, flush_output, NULL);
    SourceStatus status = SOURCE_OK;
    while (status == SOURCE_OK && !runner->quit) {
        const char *line;
        size_t length;
        status = source_line(source, &line, &length);
        if (status == SOURCE_OK && runner->reader.gathered.length + length > SOURCE_MAX_LINE)
            status = SOURCE_TOO_LONG;
        if (status == SOURCE_OK)
            feed_line(runner, line, length);
    }
    if (status == SOURCE_ERROR)
        fail_to_read(runner, errno);
    else if (status == SOURCE_TOO_LONG)
        fail_too_long(runner);
    else
        runner_finish(runner);
    source_close(source);
    return status == SOURCE_OK || status == SOURCE_END;
}

bool script_run(Runner *runner, Script script)
{
    if (script.kind == SCRIPT_TEXT) {
        runner_begin(runner, "<argument>", false);
        Buffer text = {0};
        script_add_argument(&text, script.text);
        script_feed(runner, buffer_text(&text));
        buffer_free(&text);
        runner_finish(runner);
        return true;
    }
    if (strcmp(script.text, "-") == 0) {
        runner_begin(runner, "<stdin>", false);
        return run_descriptor(runner, STDIN_FILENO);
    }
    runner_begin(runner, script.text, true);
    int descriptor = open(script.text, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        fail_to_read(runner, errno);
        return false;
    }
    bool whole = run_descriptor(runner, descriptor);
    close(descriptor);
    return whole;
}
