/* The command under the limits that a shell or a batch system may set. */
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for sched_setaffinity
#include "engine/engine.h"
#include "support/command.h"
#include "support/suite.h"
#include "text/buffer.h"

#include <sched.h>
#include <stdio.h>

/* AddressSanitizer reserves terabytes, so it cannot start in a limited address space. */
#if defined(__SANITIZE_ADDRESS__)
#define SANITISED 1
#elif defined(__has_feature)
#define SANITISED __has_feature(address_sanitizer)
#else
#define SANITISED 0
#endif

/* Runs the line in the test's directory, with and without the limits. Both must come out alike. */
static Run run_limited(const char *limits, const char *line)
{
    Run runs[2];
    for (int i = 0; i < COUNT(runs); i++) {
        char script[8192];
        snprintf(script, sizeof script, "VA=$(realpath \"$VA\") && cd '%s' && %s && %s",
                 command_directory(), i ? limits : "true", line);
        runs[i] = command_shell(script);
    }
    ck_assert_msg(runs[1].status == runs[0].status && strcmp(runs[1].err, runs[0].err) == 0,
                  "status %d: %.1500s", runs[1].status, runs[1].err);
    ck_assert(strcmp(runs[1].out, runs[0].out) == 0);
    return runs[1];
}

static const char *const stack_limits[] = {"ulimit -s 1024", "ulimit -s 256", "ulimit -s 64"};

static const struct {
    const char *before, *opening;
    long count;
    const char *middle, *closing;
    int status;
    const char *words;
} deep[] = {
    {"f(n) = f(n + 1); f(0)", .status = 1, .words = "nested"},
    {"f(x) = diff(f, x); f(1)", .status = 1, .words = "nested"},
    {"f(x) = findroot(f, 1); f(1)", .status = 1, .words = "nested"},
    {"f(x) = [f(x) for k in [1]]; f(1)", .status = 1, .words = "nested"},
    {"f(n) = if(n == 0, 0, 1 + f(n - 1)); f(1900)", .words = "1900"},
    {"", "abs(", 2000, "-7", ")", 0, "7"},
    {"", "-", 4900, "7", "", 0, "7"},
    {"", "(", 6000, "7", ")", 1, "nested"},
    {"x = 1 ± 0.1\n", "x = sin(x)\n", 5000, "formula(x)", "", 0, "sin(sin("},
};

START_TEST(depth_does_not_depend_on_the_stack_limit)
{
    Buffer script = {0};
    buffer_add(&script, deep[_i].before);
    for (int i = 0; i < deep[_i].count; i++)
        buffer_add(&script, deep[_i].opening);
    buffer_add(&script, deep[_i].count ? deep[_i].middle : "");
    for (int i = 0; i < deep[_i].count; i++)
        buffer_add(&script, deep[_i].closing);
    command_text_file("deep.va", buffer_text(&script));
    buffer_free(&script);
    for (int i = 0; i < COUNT(stack_limits); i++) {
        Run run = run_limited(stack_limits[i], "va -f deep.va");
        ck_assert_int_eq(run.status, deep[_i].status);
        assert_contains(run.status ? run.err : run.out, deep[_i].words);
    }
}
END_TEST

START_TEST(threads_have_whole_stacks_too)
{
    Run run = run_limited(stack_limits[_i], "(echo n; seq 1800 1900) | va --jobs 4 --table - "
                                            "'f(k) = if(k == 0, 0, 1 + f(k - 1)); f(n)'");
    assert_contains(run.out, "\n1900,1900,0\n");
    run = run_limited(stack_limits[_i], "va --jobs 4 'sin(hypot(1 ± 1, 2 ± 1)*(1 ± 1) + 1 ± 1)'");
    ck_assert_int_eq(run.status, 0);
}
END_TEST

static const struct {
    const char *limits, *options;
} cramped[] = {
    {"ulimit -v 200000", "--jobs 8"},
    {"ulimit -v 200000", "--jobs 8 --json"},
    {"ulimit -d 200000", "--jobs 8 --json"},
    {"ulimit -v 60000 && ulimit -s 256", "--jobs 256"},
};

START_TEST(many_jobs_fit_a_small_address_space)
{
    enum { ROWS = 850000 }; /* 22 MB */
    Buffer text = {0};
    buffer_add(&text, "x,x_err,y,y_err\n");
    for (int i = 0; i < ROWS; i++)
        buffer_printf(&text, "1.%04d,0.01,20.%05d,0.02\n", i % 9973, i % 99991);
    command_text_file("rows.csv", buffer_text(&text));
    buffer_clear(&text);
    buffer_printf(&text, "(va %s --table rows.csv 'x*log(y)'; echo $? >&2) | cksum",
                  cramped[_i].options);
    ck_assert_str_eq(run_limited(cramped[_i].limits, buffer_text(&text)).err, "0\n");
    buffer_free(&text);
}
END_TEST

START_TEST(jobs_follow_the_affinity)
{
    Settings settings = engine_defaults();
    cpu_set_t allowed;
    CPU_ZERO(&allowed);
    CPU_SET(sched_getcpu(), &allowed);
    ck_assert_int_eq(sched_setaffinity(0, sizeof allowed, &allowed), 0);
    ck_assert_int_eq(engine_jobs(&settings), 1);
    settings.jobs = 3;
    ck_assert_int_eq(engine_jobs(&settings), 3);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, depth_does_not_depend_on_the_stack_limit, 0, COUNT(deep));
    tcase_add_loop_test(tests, threads_have_whole_stacks_too, 0, COUNT(stack_limits));
    if (!SANITISED)
        tcase_add_loop_test(tests, many_jobs_fit_a_small_address_space, 0, COUNT(cramped));
    tcase_add_test(tests, jobs_follow_the_affinity);
}
