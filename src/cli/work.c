#include "cli/work.h"

#include "cli/script.h"
#include "console/program.h"
#include "console/replace.h"
#include "law/family.h"
#include "output/figure.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

static void fail(Runner *runner, Passage *passage, const Outcome *outcome, Problem problem,
                 const char *verb, const char *path)
{
    Buffer message = {0};
    buffer_printf(&message, "cannot %s %s: %s", verb, path, problem.message);
    problem.message = buffer_text(&message);
    problem.span = outcome->span;
    runner_refuse(runner, passage, outcome->span, &problem);
    buffer_free(&message);
}

static bool is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

static bool is_running(const Reader *reader, const char *path)
{
    for (; reader; reader = reader->outer)
        if (reader->is_file && is_same_file(reader->file, path))
            return true;
    return false;
}

static Problem check_include(const Reader *reader, const char *path)
{
    size_t depth = 0;
    for (const Reader *outer = reader; outer->outer; outer = outer->outer)
        depth++;
    struct stat status;
    if (access(path, R_OK) != 0 || stat(path, &status) != 0 || S_ISDIR(status.st_mode))
        return (Problem){FAILURE_FILE, .message = strerror(access(path, R_OK) ? errno : EISDIR)};
    if (is_running(reader, path))
        return (Problem){FAILURE_FILE,
                         .message = "it is running, and would include itself for ever"};
    if (depth == WORK_MAX_INCLUDES)
        return (Problem){FAILURE_LIMIT,
                         .message = "scripts are included too deep within one another"};
    return (Problem){0};
}

/* Such settings change the meaning of the includer's own lines. */
static void note_settings(Runner *runner, Passage *passage, const Outcome *outcome, LawKind law,
                          double kappa)
{
    double now = engine_settings(session_engine(runner->session))->kappa;
    Buffer note = {0};
    if (session_law(runner->session) != law)
        buffer_printf(&note, "distribution %s", family_of(session_law(runner->session))->name);
    if (now != kappa)
        buffer_printf(&note, "%skappa %g", note.length ? " and " : "", now);
    if (note.length) {
        buffer_add(&note, ", set by that script, now holds here too");
        runner_note(runner, passage, outcome->span.start, buffer_text(&note));
    }
    buffer_free(&note);
}

static void include(Runner *runner, Passage *passage, const Outcome *outcome)
{
    const char *name = outcome->report.path;
    Reader outer = runner->reader;
    const char *slash = outer.is_file && *name != '/' ? strrchr(outer.file, '/') : NULL;
    Buffer path = {0};
    buffer_append(&path, outer.file, slash ? (size_t)(slash + 1 - outer.file) : 0);
    buffer_add(&path, !slash && strcmp(name, "-") == 0 ? "./-" : name);
    Problem problem = check_include(&outer, buffer_text(&path));
    if (problem.failure) {
        fail(runner, passage, outcome, problem, "include", path.data);
    } else {
        bool is_interactive = runner->style.interactive;
        LawKind law = session_law(runner->session);
        double kappa = engine_settings(session_engine(runner->session))->kappa;
        runner->reader = (Reader){.outer = &outer};
        runner->style.interactive = false;
        script_run(runner, (Script){SCRIPT_FILE, path.data});
        runner->style.interactive = is_interactive;
        buffer_free(&runner->reader.gathered);
        runner->reader = outer;
        note_settings(runner, passage, outcome, law, kappa);
    }
    buffer_free(&path);
}

static void save(Runner *runner, Passage *passage, const Outcome *outcome)
{
    const char *path = outcome->report.path;
    Buffer text = {0};
    buffer_add(&text, "# Work saved by va. Run it, or include it, to take it up again.\n");
    bool is_whole = session_write_script(runner->session, &text);
    bool is_own = is_running(&runner->reader, path);
    bool is_saved = !is_own && replace_file(path, text.data, text.length);
    if (is_own)
        fail(runner, passage, outcome,
             (Problem){FAILURE_FILE, .message = "it is the script that is running",
                       .hint = "choose another name"},
             "write", path);
    else if (!is_saved)
        fail(runner, passage, outcome, (Problem){FAILURE_FILE, .message = strerror(errno)}, "write",
             path);
    else if (!is_whole)
        runner_note(runner, passage, outcome->span.start,
                    "a function or a loop calls read, so the saved script needs that file too");
    buffer_free(&text);
}

/* gnuplot's last line says what went wrong. */
static const char *last_line(Buffer *text)
{
    while (text->length && strchr(" \n", text->data[text->length - 1]))
        text->length--;
    const char *line = strrchr(buffer_text(text), '\n');
    return line ? line + 1 : text->length ? text->data : "gnuplot has failed";
}

static void draw(Runner *runner, Passage *passage, const Outcome *outcome)
{
    static const char *const command[] = {"gnuplot", "--default-settings", NULL};
    const Plot *plot = outcome->report.plot;
    Buffer script = {0}, picture = {0}, errors = {0};
    Problem problem = {FAILURE_FILE, .message = NULL};
    bool is_known = figure_write_script(&script, plot);
    int status = is_known ? program_filter(command, &script, &picture, &errors) : 0;
    if (!is_known)
        problem = (Problem){FAILURE_ARGUMENT, .message = "a figure is an .svg, .pdf or .png file"};
    else if (status < 0 && errno == ENOENT)
        problem = (Problem){FAILURE_FILE, .message = "figures need gnuplot, which is not installed",
                            .hint = "on Debian it is the package gnuplot-nox; without file=, the "
                                    "plot is drawn in text"};
    else if (status > 0)
        problem.message = last_line(&errors);
    else if (status < 0 || !replace_file(plot->file, picture.data, picture.length))
        problem.message = strerror(errno);
    if (problem.message)
        fail(runner, passage, outcome, problem, "write", plot->file);
    buffer_free(&script);
    buffer_free(&picture);
    buffer_free(&errors);
}

bool work_carry_out(Runner *runner, Passage *passage, const Outcome *outcome)
{
    ReportKind kind = outcome->kind == OUTCOME_REPORT ? outcome->report.kind : REPORT_NONE;
    if (kind == REPORT_INCLUDE)
        include(runner, passage, outcome);
    else if (kind == REPORT_SAVE)
        save(runner, passage, outcome);
    else if (kind == REPORT_PLOT && outcome->report.plot->file)
        draw(runner, passage, outcome);
    else
        return false;
    return true;
}
