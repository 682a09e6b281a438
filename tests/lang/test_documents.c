/* The samples and the language's manual say what the command does. */
#include "lang/quota.h"
#include "lang/script.h"
#include "support/command.h"

#include "formula/render.h"
#include "graph/fourier.h"
#include "linalg/matrix.h"
#include "stats/mixture.h"
#include "stats/regression.h"
#include "syntax/tree.h"

#include <glob.h>

#define MANUAL "man/va-*.7"
#define EXPECTS "#=> "
#define REFUSED "refused: "

static size_t line_length(const char *line)
{
    return strcspn(line, "\n");
}

static const char *next_line(const char *line)
{
    line += line_length(line);
    return line + (*line != '\0');
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* "LINE CLASS" for each failure in the command's JSON. */
static void list_failures(Buffer *list, const char *json)
{
    const char *key = "\"error\":";
    for (const char *line = json; *line; line = next_line(line)) {
        const char *error = strstr(line, key);
        if (!error || error >= next_line(line))
            continue;
        error += strlen(key);
        error += strspn(error, " \"");
        buffer_printf(list, "%g %.*s\n", command_json_number(line, "line"),
                      (int)strcspn(error, "\""), error);
    }
}

static void check_sample(const char *path)
{
    Buffer output = {0}, refusals = {0}, failures = {0};
    int number = 1;
    for (const char *line = command_read(path); *line; line = next_line(line), number++) {
        const char *wanted = strstr(line, EXPECTS);
        if (!wanted || wanted >= next_line(line))
            continue;
        wanted += strlen(EXPECTS);
        if (starts_with(wanted, REFUSED)) {
            wanted += strlen(REFUSED);
            buffer_printf(&refusals, "%d %.*s\n", number, (int)line_length(wanted), wanted);
        } else {
            buffer_printf(&output, "%.*s\n", (int)line_length(wanted), wanted);
        }
    }
    Run run = VA(path);
    ck_assert_msg(strcmp(run.out, buffer_text(&output)) == 0, "%s printed\n%.1500s%.1500s", path,
                  run.out, run.err);
    list_failures(&failures, VA("--json", path).out);
    ck_assert_msg(strcmp(buffer_text(&failures), buffer_text(&refusals)) == 0,
                  "%s failed at\n%s%.1500s", path, failures.data, run.err);
    ck_assert_int_eq(run.status, refusals.length > 0);
    buffer_free(&output);
    buffer_free(&refusals);
    buffer_free(&failures);
}

static glob_t samples;

START_TEST(sample_prints_its_comments)
{
    ck_assert_uint_gt(samples.gl_pathc, _i);
    check_sample(samples.gl_pathv[_i]);
}
END_TEST

/* All its pages as one text, which lasts until the next call. */
static const char *read_manual(void)
{
    static Buffer text;
    glob_t pages;
    buffer_clear(&text);
    ck_assert_int_eq(glob(MANUAL, 0, NULL, &pages), 0);
    for (size_t i = 0; i < pages.gl_pathc; i++)
        buffer_add(&text, command_read(pages.gl_pathv[i]));
    globfree(&pages);
    return buffer_text(&text);
}

/* Runs the block that begins at `line` as one script. */
static void check_example(const char *line)
{
    Buffer input = {0}, output = {0};
    for (; *line && !starts_with(line, ".Ed"); line = next_line(line)) {
        bool is_input = starts_with(line, "va> ");
        const char *text = is_input ? line + strlen("va> ") : line;
        buffer_printf(is_input ? &input : &output, "%.*s\n", (int)line_length(text), text);
    }
    Run run = command_run_text(buffer_text(&input), (const char *const[]){NULL});
    ck_assert_msg(run.status == 0 && strcmp(run.out, buffer_text(&output)) == 0,
                  "%sprinted\n%.1000s%.1000s", input.data, run.out, run.err);
    buffer_free(&input);
    buffer_free(&output);
}

START_TEST(manual_examples_hold)
{
    int examples = 0;
    for (const char *line = read_manual(); *line; line = next_line(line)) {
        if (starts_with(line, ".Bd -literal") && starts_with(next_line(line), "va> ")) {
            check_example(next_line(line));
            examples++;
        }
    }
    ck_assert_int_gt(examples, 0);
}
END_TEST

/* A function is listed as "Fn log x base=e". */
static void find_in_manual(void *manual, const Entry *entry)
{
    Buffer wanted = {0};
    buffer_printf(&wanted, entry->arguments ? " Fn %s " : "Ic %s", entry->name);
    for (const char *c = entry->arguments; c && *c; c++)
        if (*c != ',')
            buffer_add_char(&wanted, *c);
    ck_assert_msg(strstr(buffer_text(manual), buffer_text(&wanted)), "the manual lacks %s",
                  wanted.data);
    ck_assert(entry->help && entry->topic);
    buffer_free(&wanted);
}

START_TEST(manual_has_every_builtin)
{
    Buffer manual = {0};
    buffer_add(&manual, read_manual());
    session_each_entry(script_session(), find_in_manual, &manual);
    buffer_free(&manual);
}
END_TEST

START_TEST(manual_has_every_limit)
{
    static const struct {
        double limit;
        const char *words;
    } limits[] = {
        {SYNTAX_MAX_BYTES, "bytes"},
        {SYNTAX_MAX_TOKENS, "tokens"},
        {SYNTAX_MAX_NESTING, "brackets"},
        {SYNTAX_MAX_PARAMETERS, "parameters"},
        {LANG_MAX_DEPTH, "expressions"},
        {LANG_MAX_WORK, "operations"},
        {LANG_MAX_ENGINE_WORK, "operations on moments"},
        {VALUE_MAX_ELEMENTS, "elements in an array"},
        {LANG_MAX_TOTAL_ELEMENTS, "elements in all"},
        {GRAPH_MAX_NODES, "parts in all"},
        {GRAPH_MAX_LINKS, "links"},
        {MATRIX_MAX_ORDER, "rows"},
        {FOURIER_MAX_POINTS, "points"},
        {LANG_MAX_DERIVATIVE_ORDER, "the order"},
        {FUNCTION_MAX_ORDER, "the order n"},
        {RENDER_MAX_PARTS, "parts in what"},
        {MIXTURE_MAX_VALUES, "values that"},
        {REGRESSION_MAX_COEFFICIENTS, "coefficients"},
        {DRAW_MAX_OPERATIONS, "operations for the samples"},
    };
    const char *manual = read_manual();
    Buffer row = {0};
    for (int i = 0; i < COUNT(limits); i++) {
        buffer_clear(&row);
        buffer_printf(&row, ".It %.0f Ta %s", limits[i].limit, limits[i].words);
        ck_assert_msg(strstr(manual, buffer_text(&row)), "the manual lacks %s", row.data);
    }
    buffer_free(&row);
}
END_TEST

void test_register(TCase *tests)
{
    int count = glob("samples/*.va", 0, NULL, &samples) == 0 ? (int)samples.gl_pathc : 1;
    tcase_add_loop_test(tests, sample_prints_its_comments, 0, count);
    tcase_add_test(tests, manual_examples_hold);
    tcase_add_test(tests, manual_has_every_builtin);
    tcase_add_test(tests, manual_has_every_limit);
}
