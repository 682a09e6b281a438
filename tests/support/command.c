#include "support/command.h"

#include "base/memory.h"
#include "support/suite.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_ARGUMENTS 64
#define OPEN_DIRECTORIES 8

static Arena kept;
static char directory[PATH_MAX];

const char *command_path(void)
{
    const char *path = getenv("VA");
    return path ? path : "build/va";
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_directory(void)
{
    nftw(directory, remove_entry, OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS);
}

const char *command_directory(void)
{
    if (!directory[0]) {
        const char *parent = getenv("TMPDIR");
        snprintf(directory, sizeof directory, "%s/va-test-XXXXXX", parent ? parent : "/tmp");
        ck_assert_ptr_nonnull(mkdtemp(directory));
        atexit(remove_directory);
    }
    return directory;
}

const char *command_file(const char *name, const char *bytes, size_t length)
{
    size_t size = strlen(command_directory()) + strlen(name) + 2;
    char *path = arena_alloc(&kept, size, 1);
    snprintf(path, size, "%s/%s", command_directory(), name);
    FILE *file = fopen(path, "wb");
    ck_assert_msg(file, "cannot write %s", path);
    ck_assert_uint_eq(fwrite(bytes, 1, length, file), length);
    ck_assert_int_eq(fclose(file), 0);
    return path;
}

const char *command_text_file(const char *name, const char *text)
{
    return command_file(name, text, strlen(text));
}

const char *command_read(const char *path)
{
    struct stat status;
    FILE *file = fopen(path, "rb");
    ck_assert_msg(file, "cannot read %s", path);
    ck_assert_int_eq(fstat(fileno(file), &status), 0);
    char *text = arena_alloc(&kept, (size_t)status.st_size + 1, 1);
    text[fread(text, 1, (size_t)status.st_size, file)] = '\0';
    fclose(file);
    return text;
}

static Run run_program(const char *input, size_t length, const char *const *words)
{
    const char *paths[] = {command_file(".in", input, length), command_text_file(".out", ""),
                           command_text_file(".err", "")};
    pid_t child = fork();
    ck_assert_int_ge(child, 0);
    if (child == 0) {
        for (int stream = 0; stream < COUNT(paths); stream++)
            dup2(open(paths[stream], O_CLOEXEC | (stream ? O_WRONLY : O_RDONLY)), stream);
        execv(words[0], (char *const *)words);
        _exit(127);
    }
    int status;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    return (Run){command_read(paths[STDOUT_FILENO]), command_read(paths[STDERR_FILENO]),
                 WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status)};
}

Run command_run(const char *input, size_t length, const char *const *arguments)
{
    const char *words[MAX_ARGUMENTS + 2] = {command_path()};
    for (int i = 0; arguments[i]; i++) {
        ck_assert_int_lt(i, MAX_ARGUMENTS);
        words[i + 1] = arguments[i];
    }
    return run_program(input, length, words);
}

Run command_run_text(const char *input, const char *const *arguments)
{
    return command_run(input, strlen(input), arguments);
}

Run command_shell(const char *line)
{
    const char *script = "VA=$1; va() { \"$VA\" \"$@\"; }; eval \"$2\"";
    return run_program("", 0,
                       (const char *[]){"/bin/sh", "-c", script, "sh", command_path(), line, NULL});
}

double command_json_number(const char *json, const char *key)
{
    char quoted[64];
    snprintf(quoted, sizeof quoted, "\"%s\":", key);
    const char *start = strstr(json, quoted);
    ck_assert_msg(start, "no %s in: %.1500s", quoted, json);
    start += strlen(quoted);
    char *end;
    double value = strtod(start, &end);
    ck_assert_msg(end > start, "%s is no number in: %.1500s", quoted, json);
    return value;
}
