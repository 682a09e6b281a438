#include "program.h"

#include "law.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_OUTPUT = 8192 };
enum { PATIENCE = 30 }; // seconds of processor time; va's own limit on work comes at about two

// Gives the processor time, or -1 unless the program ended by itself.
static double run(const char *const *arguments, char output[MAX_OUTPUT])
{
    int ends[2], status = 0;
    pid_t child = pipe(ends) ? -1 : fork();
    if (child < 0) {
        perror("truth");
        exit(2);
    }
    if (child == 0) {
        dup2(ends[1], STDOUT_FILENO);
        dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
        close(ends[0]);
        setrlimit(RLIMIT_CPU, &(struct rlimit){PATIENCE, PATIENCE});
        execv(arguments[0], (char *const *)arguments);
        _exit(127);
    }
    close(ends[1]);
    size_t length = 0;
    for (ssize_t got; (got = read(ends[0], output + length, MAX_OUTPUT - 1 - length)) > 0;)
        length += (size_t)got;
    output[length] = 0;
    close(ends[0]);
    struct rusage usage;
    if (wait4(child, &status, 0, &usage) < 0 || !WIFEXITED(status))
        return -1;
    return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

// The text of a JSON member's value and all after it, or "".
static const char *member(const char *json, const char *key)
{
    char quoted[32];
    snprintf(quoted, sizeof quoted, "\"%s\":", key);
    const char *found = strstr(json, quoted);
    return found ? found + strlen(quoted) + (found[strlen(quoted)] == '"') : "";
}

static double number(const char *json, const char *key)
{
    const char *text = member(json, key);
    char *end;
    double value = strtod(text, &end);
    return end > text ? value : NAN;
}

Reply program_ask(const char *va, const char *script)
{
    char json[MAX_OUTPUT];
    Reply r = {FAILED, .text = "crashed, hung or gave no result"};
    r.seconds = run((const char *[]){va, "--json", "--jobs", "1", "-e", script, NULL}, json);
    if (r.seconds < 0)
        return r;
    r.mean = number(json, "mean");
    r.deviation = number(json, "deviation");
    r.numerical_error = number(json, "numerical_error");
    r.absolute_error = fmax(number(json, "absolute_error"), 0);
    const char *error = member(json, "error"), *message = member(json, "message");
    if (*error) {
        r.kind = REFUSED;
        snprintf(r.text, sizeof r.text, "%.*s: %.*s", (int)strcspn(error, "\""), error,
                 (int)strcspn(message, "\""), message);
    } else if (!isnan(r.mean + r.deviation + r.numerical_error)) {
        r.kind = ANSWERED;
        snprintf(r.text, sizeof r.text, "%.17g ± %.10g (error %.2g)", r.mean, r.deviation,
                 r.numerical_error);
    }
    return r;
}

// In the help, a heading begins a line, and its names follow on indented ones.
bool program_is_covered(const char *va)
{
    char help[MAX_OUTPUT], name[32];
    int headings = 0, missing = 0, length;
    bool wanted = false;
    run((const char *[]){va, "-e", "help", NULL}, help);
    for (char *line = strtok(help, "\n"); line; line = strtok(NULL, "\n")) {
        if (*line != ' ') {
            wanted = !strcmp(line, "Functions") || !strcmp(line, "Distributions");
            headings += wanted;
            continue;
        }
        for (; wanted && sscanf(line, "%31s%n", name, &length) == 1; line += length)
            if (!function_find(name) && !law_find(name))
                missing += printf("no reference for %s\n", name) > 0;
    }
    if (headings != 2)
        printf("the help of %s does not list its functions and distributions\n", va);
    return headings == 2 && !missing;
}
