#include "cli/options.h"
#include "support/command.h"
#include "support/suite.h"

#include <stdio.h>

static const struct {
    const char *arguments[6], *out;
} accepted[] = {
    {{"2", "+", "3"}, "5\n"},
    {{"3", "-", "-2"}, "5\n"},
    {{"-2±0.1"}, "-2.00 ± 0.10\n"},
    {{"-exp(0)"}, "-1\n"},
    {{"--2"}, "2\n"},
    {{"-e", "v = 4", "--", "-v"}, "-4\n"},
    {{"x + 1", "-e", "x = 2"}, "3\n"},
    {{""}, ""},
    {{"--format=concise", "--digits", "1", "2 ± 0.3"}, "2.0(3)\n"},
    {{"2 ± 0.3", "--ascii"}, "2.00 +/- 0.30\n"},
    {{"--format", "tsv", "[1, 0.5]"}, "1\t0\n0.5\t0\n"},
    /* A normal law that is cut at 1 has the variance 1 - 2 phi(1) / erf(1/sqrt 2) = 0.29113. */
    {{"--kappa", "1", "0 ± 1"}, "0.00 ± 0.54\n"},
    /* For a uniform z of variance 1, z^2 has the variance 9/5 - 1. */
    {{"--distribution", "uniform", "(0 ± 1)^2"}, "1.00 ± 0.89\n"},
    {{"--version"}, "va " VA_VERSION "\n"},
};

START_TEST(arguments_are_understood)
{
    Run run = command_run_text("99\n", accepted[_i].arguments);
    ck_assert_str_eq(run.err, "");
    ck_assert_str_eq(run.out, accepted[_i].out);
    ck_assert_int_eq(run.status, 0);
}
END_TEST

static const char *const refused[][2] = {
    {"--nosuch"},           {"--json=1"},
    {"--digits"},           {"-e"},
    {"--digits", "0"},      {"--digits", "18"},
    {"--digits", "-1"},     {"--kappa", "0.4"},
    {"--kappa", "31"},      {"--kappa", "nan"},
    {"--kappa", ""},        {"--tolerance", "1e-15"},
    {"--tolerance", "0.1"}, {"--format", "xml"},
    {"--method", "guess"},  {"--distribution", "t"},
    {"--jobs", "0"},        {"--jobs", "257"},
    {"--jobs", "2x"},       {"--seed", "18446744073709551616"},
    {"--delimiter", "ab"},  {"--decimal", ";"},
    {"--skip", "-1"},       {"--encoding", "none-such"},
};

START_TEST(a_bad_option_is_named_and_nothing_runs)
{
    Run run = VA("1", refused[_i][0], refused[_i][1]);
    ck_assert_int_eq(run.status, 2);
    ck_assert_str_eq(run.out, "");
    char name[32];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(refused[_i][0], "="), refused[_i][0]);
    assert_contains(run.err, name);
}
END_TEST

START_TEST(values_reach_the_options)
{
    char *argv[] = {"va",        "--seed",      "18446744073709551615",
                    "--jobs=3",  "--tolerance", "1e-9",
                    "--method",  "quadrature",  "--table",
                    "-",         "--delimiter", "tab",
                    "--decimal", "comma",       "--skip",
                    "0",         NULL};
    Options options;
    Buffer error = {0};
    ck_assert(options_parse(&options, COUNT(argv) - 1, argv, &error));
    ck_assert(options.settings.seed == UINT64_MAX && options.settings.jobs == 3);
    ck_assert(options.settings.tolerance == 1e-9 && options.settings.method == METHOD_QUADRATURE);
    ck_assert_str_eq(options.table_path, "-");
    ck_assert(options.table.delimiter == '\t' && options.table.decimal == ',' &&
              options.table.skip == 0);
    options_free(&options);
}
END_TEST

START_TEST(a_misspelt_option_gets_the_nearest)
{
    assert_contains(VA("--tolerence", "1e-3", "1").err, "try --tolerance");
}
END_TEST

/* What bash offers for the last of these words, with a space on each side of each. */
static const char *completions(const char *words)
{
    char line[256];
    snprintf(
        line, sizeof line,
        "bash -c '. src/cli/va.bash; COMP_WORDS=(va %s); COMP_CWORD=$((${#COMP_WORDS[@]} - 1));"
        "_va; echo \" ${COMPREPLY[*]} \"'",
        words);
    return command_shell(line).out;
}

START_TEST(help_manual_and_completion_know_every_option)
{
    const char *help = VA("--help").out, *offered = completions("-");
    const char *manual = command_shell("sed -n '/^.It Fl/ { s/Fl /-/g; s/$/ /; p; }' man/va.1").out;
    size_t count = 0, offered_count = 0;
    for (const char *name; (name = options_spelling(count)); count++) {
        char word[64], before_comma[64];
        snprintf(word, sizeof word, " %s ", name);
        snprintf(before_comma, sizeof before_comma, " %s,", name);
        ck_assert_msg(strstr(help, word) || strstr(help, before_comma), "--help lacks %s", name);
        assert_contains(manual, word);
        assert_contains(offered, word);
    }
    for (; (offered = strstr(offered, " -")); offered++)
        offered_count++;
    ck_assert_uint_eq(offered_count, count);
}
END_TEST

START_TEST(values_and_files_are_completed)
{
    ck_assert_str_eq(completions("--format co"), " concise \n");
    ck_assert_str_eq(completions("--method = q"), " quadrature \n");
    ck_assert_str_eq(completions("-f Makef"), " Makefile \n");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, arguments_are_understood, 0, COUNT(accepted));
    tcase_add_loop_test(tests, a_bad_option_is_named_and_nothing_runs, 0, COUNT(refused));
    tcase_add_test(tests, values_reach_the_options);
    tcase_add_test(tests, a_misspelt_option_gets_the_nearest);
    tcase_add_test(tests, help_manual_and_completion_know_every_option);
    tcase_add_test(tests, values_and_files_are_completed);
}
