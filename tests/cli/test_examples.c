/* Runs the examples in README.md and the manual pages. They stand in clamped or literal blocks, and
 * each is followed by all that it prints, on both streams:
 *
 *   $ COMMAND   is run by sh, in a scratch directory that has samples/. A line that ends in \ or |
 *               goes on. A command that does not mention va is run only if it is cat or printf.
 *   va> LINE    is typed at the prompt, as is a line after "... ". A block is one session.
 *
 * A line of output that is only "..." stands for any number of lines. */
#include "support/command.h"
#include "support/suite.h"
#include "support/terminal.h"
#include "text/buffer.h"

#include <glob.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* Where a page says this, tests/lang/test_documents.c runs its va> lines, as scripts. */
#define SCRIPTED "The echo that the prompt gives an assignment is left out."

static glob_t documents;
static Terminal terminal;

typedef struct {
    const char *path;
    enum { NONE, SHELL, PROMPT } kind; /* of the example in hand */
    Buffer input, wanted, failures;
    bool is_scripted, in_block, continues, prompt_open;
    int count;
} Reading;

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static bool lines_match(const char *got, const char *wanted)
{
    while (*wanted && !starts_with(wanted, "...\n")) {
        size_t length = strcspn(wanted, "\n") + 1;
        if (strncmp(got, wanted, length) != 0)
            return false;
        got += length;
        wanted += length;
    }
    if (!*wanted)
        return !*got;
    for (; !lines_match(got, wanted + strlen("...\n")); got = strchr(got, '\n') + 1)
        if (!strchr(got, '\n'))
            return false;
    return true;
}

static void compare(Reading *reading, const char *got)
{
    reading->count++;
    if (!lines_match(got, buffer_text(&reading->wanted)))
        buffer_printf(&reading->failures, "\n%s: %sshows:\n%sbut prints:\n%s", reading->path,
                      buffer_text(&reading->input), buffer_text(&reading->wanted), got);
}

static void run_in_shell(Reading *reading)
{
    const char *command = buffer_text(&reading->input);
    if (!starts_with(command, "va") && !strstr(command, " va ") && !strstr(command, " va\n") &&
        !starts_with(command, "cat ") && !starts_with(command, "printf "))
        return;
    Buffer line = {0};
    buffer_printf(&line, "cd '%s'; PATH=$PWD/bin:$PATH; exec 2>&1; %s", command_directory(),
                  command);
    compare(reading, command_shell(buffer_text(&line)).out);
    buffer_free(&line);
}

static void run_at_prompt(Reading *reading)
{
    if (!reading->prompt_open) {
        terminal_start(&terminal, (const char *[]){NULL}, (const char *[]){"TERM=dumb", NULL});
        terminal_expect(&terminal, "va> ");
        reading->prompt_open = true;
    }
    for (const char *line = buffer_text(&reading->input); *line; line = strchr(line, '\n') + 1) {
        char keys[1024];
        snprintf(keys, sizeof keys, "%.*s\r", (int)strcspn(line, "\n"), line);
        terminal_type(&terminal, keys);
        terminal_expect(&terminal, "\n");
        if (strchr(line, '\n')[1])
            terminal_expect(&terminal, "... ");
    }
    size_t start = terminal.seen;
    terminal_expect(&terminal, "va> ");
    Buffer got = {0};
    buffer_append(&got, terminal.text + start, terminal.seen - start - strlen("va> "));
    compare(reading, buffer_text(&got));
    buffer_free(&got);
}

static void end_example(Reading *reading)
{
    if (reading->kind == SHELL)
        run_in_shell(reading);
    else if (reading->kind == PROMPT && !reading->is_scripted)
        run_at_prompt(reading);
    reading->kind = NONE;
    buffer_clear(&reading->input);
    buffer_clear(&reading->wanted);
}

static void end_block(Reading *reading)
{
    end_example(reading);
    if (reading->prompt_open) {
        terminal_type(&terminal, "\004");
        ck_assert_int_eq(terminal_wait(&terminal), 0);
    }
    reading->in_block = reading->prompt_open = false;
}

static void take_line(Reading *reading, const char *line)
{
    bool typed = reading->continues;
    if (!typed && (starts_with(line, "$ ") || starts_with(line, "va> "))) {
        end_example(reading);
        reading->kind = line[0] == '$' ? SHELL : PROMPT;
        line = strchr(line, ' ') + 1;
        typed = true;
    } else if (reading->kind == PROMPT && !reading->wanted.length && starts_with(line, "... ")) {
        line += strlen("... ");
        typed = true;
    }
    if (!line[0])
        return;
    buffer_printf(typed ? &reading->input : &reading->wanted, "%s\n", line);
    reading->continues = typed && reading->kind == SHELL && strchr("\\|", line[strlen(line) - 1]);
}

static void unescape(Buffer *out, const char *line, size_t length, bool roff)
{
    static const char *const escapes[][2] = {
        {"\\(+-", "±"}, {"\\[+-]", "±"}, {"\\e", "\\"},  {"\\&", ""},    {"\\-", "-"},
        {"\\(aq", "'"}, {"\\(dq", "\""}, {"\\(ha", "^"}, {"\\(ti", "~"}, {"\\(mu", "×"},
    };
    buffer_clear(out);
    for (size_t at = 0; at < length;) {
        int i = roff ? 0 : COUNT(escapes);
        while (i < COUNT(escapes) && !starts_with(line + at, escapes[i][0]))
            i++;
        if (i < COUNT(escapes)) {
            buffer_add(out, escapes[i][1]);
            at += strlen(escapes[i][0]);
        } else {
            buffer_add_char(out, line[at++]);
        }
    }
}

START_TEST(examples_print_what_they_show)
{
    Reading reading = {.path = documents.gl_pathv[_i]};
    reading.is_scripted = strstr(command_read(reading.path), SCRIPTED);
    bool roff = starts_with(reading.path, "man/");
    Buffer line = {0};
    buffer_printf(
        &line,
        "here=$PWD; cd '%s' && mkdir bin && ln -s \"$VA\" bin/va && ln -s \"$here/samples\" .",
        command_directory());
    ck_assert_int_eq(command_shell(buffer_text(&line)).status, 0);

    for (const char *text = command_read(reading.path); *text;) {
        size_t length = strcspn(text, "\n");
        if (!reading.in_block) {
            reading.in_block = starts_with(text, roff ? ".Bd -literal" : "```");
        } else if (starts_with(text, roff ? ".Ed" : "```")) {
            end_block(&reading);
        } else {
            unescape(&line, text, length, roff);
            take_line(&reading, buffer_text(&line));
        }
        text += length + (text[length] != '\0');
    }
    fputs(buffer_text(&reading.failures), stderr);
    ck_assert_msg(reading.failures.length == 0, "%s has wrong examples", reading.path);
    ck_assert_msg(reading.count > 0 || reading.is_scripted, "%s has no examples", reading.path);
    buffer_free(&line);
    buffer_free(&reading.input);
    buffer_free(&reading.wanted);
    buffer_free(&reading.failures);
}
END_TEST

void test_register(TCase *tests)
{
    glob("man/*.[1-9]", 0, NULL, &documents);
    glob("README.md", GLOB_APPEND, NULL, &documents);
    tcase_add_loop_test(tests, examples_print_what_they_show, 0, (int)documents.gl_pathc);
}
