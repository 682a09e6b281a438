/* Saved work, included scripts, and the commands that change a session. */
#include "support/command.h"
#include "support/suite.h"
#include "text/buffer.h"

#include <stdint.h>
#include <unistd.h>

static void enter_directory(void)
{
    ck_assert_int_eq(chdir(command_directory()), 0);
}

/* Some work, and a question whose answer must be the same after it is saved and included. */
static const char *const works[][2] = {
    {"a = 3 ± 0.1; b = a^2; f(x) = a*x; c = a; a = 5", "[b - c^2, f(1), dev(b)]"},
    {"2 ± 0.1; x = ans; 7; y = ans*x", "y - 7*x"},
    {"e = 5; a = 2*e; unset e; b = e", "[a, b, e]"},
    {"f(x) = x + 1; a = f(1 ± 1); f(x) = x; g(x) = 1; b = g(2) ± 1; unset g", "[a, f(3), b]; g(1)"},
    {"a = 1 ± 1; clear; b = 2", "b; a"},
    {"x = 1 ± 1; y = x; x = 1/0", "y; x"},
    {"n = 0; n = n + 1; n = n + 1; p, q = [n, 2 ± 1]; p = 9", "[n, p, q]"},
    {"m = 2; unset m; w = 3 m * 2; m = 4", "w"},
    {"w = sample_mean([[1, 2], [2, 5], [4, 6]]) m; G = 2*const.G",
     "[dof(w[0]), corr(w[0], w[1]), G - 2*const.G]"},
    {"c = fit([1, 2, 3] s, [2.1, 3.9, 6] ± 0.1 V)", "c; chi2(c); fit_inverse(c, 3 ± 0.1 V)"},
    {"set kappa 3; set distribution uniform; x = 1 ± 0.1; y = normal(0, 1)", "x^3; y"},
    {"a = 1 ± 0.3; set distribution uniform; b = 1 ± 0.3; set distribution normal", "a^4; b^4"},
    {"a = 2 ± 0.3; d = dev(exp(a)); set kappa 2", "d; dev(exp(a))"},
    {"G = const.G; set units; E = const.m_e*const.c^2", "E; G"},
    {"t, U = read(\"d.csv\", \"t\", \"U\", units=1); z = read(\"d.csv\", \"z\", pair=1)[1]",
     "t; U; quantile(z, 0.1); budget(U[0])"},
};

START_TEST(saved_work_gives_the_same_answers)
{
    enter_directory();
    command_text_file(
        "d.csv",
        "t (°C),U (mV),U_err (mV),z,zerr1,zerr2\n1,2.5,0.1,3,0.2,-0.1\n-2,3.5,0.2,4,0.5,-0.3\n");
    Run first = VA("--json", "-e", works[_i][0], "-e", "save(\"w.va\"); print(\"asked\")", "-e",
                   works[_i][1]);
    ck_assert_int_eq(unlink("d.csv"), 0);
    Run second = VA("--json", "-e", "include(\"w.va\"); print(\"asked\")", "-e", works[_i][1]);
    const char *mark = "\"text\":\"asked\"";
    assert_contains(first.out, mark);
    assert_lacks(second.err, "w.va");
    const char *want = strstr(first.out, mark), *got = strstr(second.out, mark);
    size_t length =
        strstr(want, "\"message\"") ? (size_t)(strstr(want, "\"message\"") - want) : SIZE_MAX;
    ck_assert_msg(strncmp(got, want, length) == 0, "%s is not %s", got, want);
}
END_TEST

START_TEST(saved_work_keeps_its_meaning_among_other_settings)
{
    enter_directory();
    VA("a = 0 ± 1; save(\"w.va\")");
    Run run = VA("--distribution", "uniform", "include(\"w.va\"); round(expect(a^4), 2)");
    ck_assert_str_eq(run.out, "3\n"); /* a uniform one gives 1.8 */
    assert_contains(run.err, "distribution normal, set by that script");
}
END_TEST

START_TEST(a_pasted_remark_hides_nothing_in_silence)
{
    ck_assert_str_eq(VA("2  # reliability 0.76 cm + 3 m").out, "302 cm\n");
    ck_assert_str_eq(VA("2  # reliability 0.76 in this run").out, "2\n");
    Run piped = VA_PIPED("2  # reliability 0.76 + 100\n", "--ascii");
    ck_assert_str_eq(piped.out, "2\n");
    assert_contains(piped.err, "--quiet");
}
END_TEST

START_TEST(a_failed_save_keeps_the_old_file)
{
    enter_directory();
    command_text_file("w.va", "old = 1\n");
    Run run = command_shell("(ulimit -f 0; va 'x = 2; save(\"w.va\")' 2>&1) | cat");
    assert_contains(run.out, "cannot write w.va");
    ck_assert_str_eq(command_shell("cat w.va*").out, "old = 1\n");
    command_text_file("own.va", "# mine\nsave(\"own.va\")\n");
    ck_assert_int_eq(VA("own.va").status, 2);
    assert_contains(command_read("own.va"), "# mine");
}
END_TEST

START_TEST(a_script_is_found_beside_the_one_that_asks)
{
    enter_directory();
    command_shell(
        "mkdir lib; echo 'include(\"two.va\"); y = 2*x' >lib/one.va; echo 'x = 3' >lib/two.va");
    ck_assert_str_eq(VA_PIPED("[1,\n2]; include(\"lib/one.va\"); y\n", "--ascii").out,
                     "[1, 2]\n6\n");
    command_text_file("a.va", "include(\"a.va\"); include(\"a.va\")\n");
    assert_contains(VA("a.va").err, "itself");
    command_shell("for i in $(seq 20); do echo \"include('$((i + 1)).va')\" >$i.va; done");
    assert_contains(VA("1.va").err, "too deep");
    ck_assert_int_eq(VA("include(\"none.va\")").status, 2);
}
END_TEST

START_TEST(commands_change_the_session)
{
    ck_assert_str_eq(VA("set digits 3; set format concise; 1 ± 0.1").out, "1.000(100)\n");
    ck_assert_str_eq(VA("set distribution uniform; bounds(0 ± 1)[1]^2 > 3.1").out, "0\n");
    ck_assert_str_eq(VA("set = 3; clear = 2; set - 1; clear; set digits 1; set ± 1").out,
                     "2\n2\n3 ± 1\n");
    assert_contains(VA("set digits many").err, "digits takes a whole number");
    assert_contains(VA("x = 1; unset x; x").err, "unknown name");
    ck_assert_int_eq(VA("unset y").status, 2);
    Run quiet = VA("--quiet", "sample_mean([1, 2, 3]); V = 1; 2 kg/V");
    ck_assert_str_eq(quiet.out, "2.00 ± 0.58\n2 kg/V\n");
    ck_assert_str_eq(quiet.err, "");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, saved_work_gives_the_same_answers, 0, COUNT(works));
    tcase_add_test(tests, saved_work_keeps_its_meaning_among_other_settings);
    tcase_add_test(tests, a_pasted_remark_hides_nothing_in_silence);
    tcase_add_test(tests, a_failed_save_keeps_the_old_file);
    tcase_add_test(tests, a_script_is_found_beside_the_one_that_asks);
    tcase_add_test(tests, commands_change_the_session);
}
