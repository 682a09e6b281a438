/* Runs the built command, whose path is in $VA, as a user would. Any trouble in doing so fails the
 * test. Check gives each test a process of its own, so whatever these functions return stays valid
 * until the test ends, and is released then. */
#ifndef VA_TESTS_COMMAND_H
#define VA_TESTS_COMMAND_H

#include <stddef.h>
#include <string.h>

typedef struct {
    const char *out, *err; /* terminated */
    int status;            /* 128 + N after signal N */
} Run;

/* The arguments end with NULL. `input` is all of standard input. */
Run command_run(const char *input, size_t length, const char *const *arguments);
Run command_run_text(const char *input, const char *const *arguments);

/* VA("--json", "1 + 1") has empty standard input, and VA_PIPED("1 + 1\n", "--json") that text. */
#define VA(...) VA_PIPED("", __VA_ARGS__)
#define VA_PIPED(input, ...) command_run_text(input, (const char *const[]){__VA_ARGS__, NULL})

/* Runs a line of sh in which `va` is the built command. */
Run command_shell(const char *line);

const char *command_path(void);

/* A directory that is removed, with all it holds, when the test ends. */
const char *command_directory(void);
/* Writes a file there and returns its path. */
const char *command_file(const char *name, const char *bytes, size_t length);
const char *command_text_file(const char *name, const char *text);
/* The contents of any file, terminated. */
const char *command_read(const char *path);

/* The number after the first "key": in a JSON text. */
double command_json_number(const char *json, const char *key);

#define assert_contains(text, part)                                                                \
    ck_assert_msg(strstr(text, part), "\"%s\" is not in: %.1500s", part, text)
#define assert_lacks(text, part)                                                                   \
    ck_assert_msg(!strstr(text, part), "\"%s\" is in: %.1500s", part, text)

#endif
