/* --table and read(), through the command. */
#include "support/command.h"
#include "support/suite.h"
#include "tablemode/progress.h"
#include "text/buffer.h"

static int count_of(const char *text, const char *part)
{
    int count = 0;
    for (; *text; text++)
        count += *text == *part && strncmp(text, part, strlen(part)) == 0;
    return count;
}

/* Whole numbers and halves are exact, so these outputs follow from arithmetic. */
static const struct {
    const char *table, *statements, *out, *err;
    int status;
} cases[] = {
    {"a,b\n2,3\n", "c = a*b; a + c; ans*2",
     "a,b,c,c_err,result,result_err,result2,result2_err\n2,3,6,0,8,0,16,0\n", "", 0},
    {"Title\n\na;b\r\n2,5;3\r\n", "c = a*b", "a;b;c;c_err\n2,5;3;7,5;0\n", "", 0},
    {"a,b\n\"2,5\",3\n", "c = a*b", "a,b,c,c_err\n\"2,5\",3,\"7,5\",\"0\"\n", "", 0},
    {"# a b\n 2  3\n 1  x\n", "c = a*b", "# a b c c_err\n 2  3 6 0\n 1  x \"\" \"\"\n", ":3: 'x'",
     1},
    {"a\tb\ns\tm\n2\t3\n", "c = a*b", "a\tb\tc\tc_err\ns\tm\t\t\n2\t3\t6\t0\n", "", 0},
    {"a,b\n2,3\n", "f(x) = 2*x; v = [f(a), b]", "a,b,v_0,v_0_err,v_1,v_1_err\n2,3,4,0,3,0\n", "",
     0},
    {"a\n2\n", "p, q = [a, 2*a]; r, s = [[a], [1]]",
     "a,p,p_err,q,q_err,r_0,r_0_err,s_0,s_0_err\n2,2,0,4,0,2,0,1,0\n", "", 0},
    {"=a,b\n2,@x\n", "c = col(0)", "'=a,b,c,c_err\n2,'@x,2,0\n", "", 0},
    {"a,a\n2,3\n", "c = col(1)", "a,a,c,c_err\n2,3,3,0\n", "", 0},
    {"a,a\n2,3\n", "c = a", "", "col(0) or col(1)", 2},
    {"2 3\n4 5\n", "col(0)*col(1)", "2 3 6 0\n4 5 20 0\n", "no header", 0},
    {"2 3\n4 5\n", "x", "", "col(0) to col(1)", 2},
    {"a,b\n", "c = a", "a,b,c,c_err\n", "no rows", 0},
    {"a,b\n", "c = q", "", "columns a, b", 2},
    {"a\n-1\n2\n", "log(a) + q", "", "'q'", 2},
    {"a\n1\n", "sqrt(a, a, a)", "", "sqrt", 2},
    {"a\n1\n", "a +", "", "<argument>:1:", 2},
    {"a\n1\n", "f(x) = x", "", "needs a formula", 2},
    {"a\n1\n", "range(4097)", "", "at most 4096", 1},
    {"a\n1\n", "print(a)", "", "gives no column", 2},
    {"a\n1\n", "b = a; save(\"w.va\")", "", "gives no column", 2},
    {"a\n1\n", "formula(a)", "a,result,result_err\n1,1,0\n", "report is not printed", 0},
    {"E\n1\n", "e^2", "", "the constant or the column", 2},
    {"x (cm),x_err (mm)\n1,1\n", "x", "", "is in mm", 2},
    {"a\n0\n2\n", "b = 1/a; c = 2*b; d = a",
     "a,b,b_err,c,c_err,d,d_err\n0,,,,,0,0\n2,0.5,0,1,0,2,0\n", "<stdin>:2: ", 1},
    {"a,b\n1,2,3\n4,5\n", "c = a", "a,b,c,c_err\n1,\"2,3\",,\n4,5,4,0\n", "3 cells", 1},
    {"n\n1\n2\n", "v = range(n)", "n,v_0,v_0_err\n1,0,0\n2,,\n", "2 numbers here", 1},
    {"a,b_err\n1,2\n", "c = a", "a,b_err,c,c_err\n1,2,1,0\n", "pairs with no column", 0},
    {"id,a\nTotal,2\n", "c = a", "id,a,c,c_err\nTotal,2,2,0\n", "is a total", 0},
    {"PK\3\4", "1", "", "workbook is damaged", 2},
};

START_TEST(tables_come_out_as_documented)
{
    Run run = VA_PIPED(cases[_i].table, "--table", "-", cases[_i].statements);
    ck_assert_str_eq(run.out, cases[_i].out);
    if (*cases[_i].err)
        assert_contains(run.err, cases[_i].err);
    else
        ck_assert_str_eq(run.err, "");
    ck_assert_int_eq(run.status, cases[_i].status);
}
END_TEST

/* Every result is a multiple of one input, so its figures follow from arithmetic. */
static const struct {
    const char *table, *options, *out, *err;
} formats[] = {
    {"x,x_err\n2,0.1\n,1\n", "--digits 1 y=-3*x", "x,x_err,y,y_err\n2,0.1,-6.0,0.3\n,1,,\n", ":3:"},
    {"x;x_err\n2,5;0,1\n", "--digits 2 y=2*x", "x;x_err;y;y_err\n2,5;0,1;5,00;0,20\n", ""},
    {"x,x_err\n2,0.1\n", "--format pm y=-x", "x,x_err,y\n2,0.1,-2.00 ± 0.10\n", ""},
    {"x x_err\n2 0.1\n", "--format pm --ascii y=x", "x x_err y\n2 0.1 \"2.00 +/- 0.10\"\n", ""},
    {"x,x_err\n2,0.1\n", "--format concise y=-x", "x,x_err,y\n2,0.1,-2.00(10)\n", ""},
    {"x,x_err\n2,0.1\n", "--format relative y=-x", "x,x_err,y\n2,0.1,-2.00 ± 5.0%\n", ""},
    {"x,x_err\n2,0.5\n3,0\n", "--format median --digits 3 y=1000/x",
     "x,x_err,y,y_below,y_above\n2,0.5,500,100,167\n3,0,333.333333333333,0,0\n", ""},
    {"n,x (m),x_err (m)\na_1 & 5%,-2,0.1\n", "--format latex --units y=x",
     "\\begin{tabular}{lrrr}\n\\hline\nn & x (m) & x\\_err (m) & $y$ ($\\mathrm{m}$) "
     "\\\\\n\\hline\n"
     "a\\_1 \\& 5\\% & $-2$ & $0.1$ & $-2.00 \\pm 0.10$ \\\\\n\\hline\n\\end{tabular}\n\n",
     ""},
    {"n,x\na|b,2\n", "--format markdown y=x", "| n | x | y |\n|---|--:|--:|\n| a\\|b | 2 | 2 |\n\n",
     ""},
    {"x,x_below,x_above\n5,0.2,0.3\n", "--format median --digits 1 y=x",
     "x,x_below,x_above,y,y_below,y_above\n5,0.2,0.3,5.0,0.2,0.3\n", "x_below"},
    {"x\n2\n", "--sheet a y=x", "x,y,y_err\n2,2,0\n", "no workbook"},
    {"x\n2\n", "--format tsv y=x", "x,y,y_err\n2,2,0\n", "keeps its own separator"},
    {"x,b_err\n2,1\n", "--quiet y=x", "x,b_err,y,y_err\n2,1,2,0\n", ""},
    {"x,x_err\n2,0.1\n", "-f set.va y=x", "x,x_err,y\n2,0.1,2.0(1)\n", ""},
};

START_TEST(tables_obey_the_options)
{
    command_text_file("t.csv", formats[_i].table);
    command_text_file("set.va", "set format concise\nset digits 1\n");
    Buffer line = {0};
    buffer_printf(&line, "cd '%s' && set -f && va --table t.csv %s", command_directory(),
                  formats[_i].options);
    Run run = command_shell(buffer_text(&line));
    buffer_free(&line);
    ck_assert_str_eq(run.out, formats[_i].out);
    if (*formats[_i].err)
        assert_contains(run.err, formats[_i].err);
    else
        ck_assert_str_eq(run.err, "");
}
END_TEST

/* The variance of a normal law that is cut at five deviations. */
static double cut_variance(void)
{
    return 1 - 2 * 5 * exp(-12.5) / sqrt(2 * M_PI) / erf(5 / sqrt(2));
}

START_TEST(json_rows_use_the_inputs_of_a_script)
{
    const char *script = command_text_file("gain.va", "k = 3 ± 0.2\n");
    Run run = VA_PIPED("x,x_err\n# note\n,0.1\n2,0.1\n", "--json", "-f", script, "--table", "-",
                       "y = k*x");
    assert_contains(run.out, "{\"input\":\"y = k*x\",\"row\":1,\"name\":\"y\",\"line\":3,");
    const char *second = strchr(run.out, '\n') + 1;
    ck_assert_double_eq(command_json_number(second, "row"), 2);
    double vx = 0.01 * cut_variance(), vk = 0.04 * cut_variance();
    assert_relative(command_json_number(second, "mean"), 6.0, 1e-12);
    assert_relative(command_json_number(second, "deviation"), sqrt(9 * vx + 4 * vk + vx * vk),
                    1e-6);
    ck_assert_int_eq(run.status, 1);
}
END_TEST

START_TEST(what_a_script_prints_stays_out_of_the_table)
{
    const char *script = command_text_file("a.va", "x = 7\n40 + 2\n");
    Run run = VA_PIPED("x\n2\n", "-f", script, "--table", "-", "y = x*col(0)");
    ck_assert_str_eq(run.out, "x,y,y_err\n2,14,0\n");
    assert_contains(run.err, "42\n");
    assert_contains(run.err, "hides the column");
}
END_TEST

START_TEST(verbose_shows_the_pairing)
{
    Run run = VA_PIPED("x (cm);t;u(x)\n2,5;1;0,1\n", "-v", "--table", "-", "t");
    assert_contains(run.err, "separated by ';', with a decimal comma");
    assert_contains(run.err, "x is 'x (cm)' ± 'u(x)'");
    assert_contains(run.err, "t is 't' with no column");
}
END_TEST

START_TEST(a_table_has_no_prompt)
{
    Run run = VA_PIPED("x\n1\n", "-i", "--table", "-", "x");
    ck_assert_int_eq(run.status, 2);
    assert_contains(run.err, "-i does not go with --table");
}
END_TEST

static const char *long_table(int rows)
{
    Buffer text = {0};
    buffer_add(&text, "n,x,x_err\n");
    for (int i = 0; i < rows; i++)
        buffer_printf(&text, "%d,%s%d.5,0.01\n", i, i % 7 == 3 ? "-" : "", 1 + i % 90);
    const char *path = command_text_file("long.csv", buffer_text(&text));
    buffer_free(&text);
    return path;
}

START_TEST(many_bad_rows_give_few_messages_for_any_count_of_jobs)
{
    const char *path = long_table(7000);
    Run one = VA("--jobs", "1", "--table", path, "log(x)");
    ck_assert_int_eq(one.status, 1);
    ck_assert_int_eq(count_of(one.out, "\n"), 7001);
    ck_assert_int_eq(count_of(one.out, ",,\n"), 1000);
    ck_assert_int_eq(count_of(one.err, "va: "), 11);
    assert_contains(one.err, "long.csv:5: ");
    assert_contains(one.err, "1000 of 7000 rows");
    Run many = VA("--jobs", _i ? "3" : "200", "--table", path, "log(x)");
    ck_assert(strcmp(one.out, many.out) == 0);
    ck_assert_str_eq(one.err, many.err);
}
END_TEST

START_TEST(integrated_rows_are_the_same_for_any_count_of_jobs)
{
    Buffer text = {0};
    buffer_add(&text, "x,y,z\n");
    for (int i = 0; i < 300; i++)
        buffer_printf(&text, "%d ± 3,%d ± 2,%d ± 4\n", i % 7, i % 5, i % 11);
    const char *path = command_text_file("kinks.csv", buffer_text(&text));
    const char *formulas = "max(x, y, z); hypot(x, y)";
    Run one = VA("--jobs", "1", "--table", path, formulas);
    ck_assert_int_eq(one.status, 0);
    ck_assert(strcmp(one.out, VA("--jobs", "3", "--table", path, formulas).out) == 0);
    buffer_free(&text);
}
END_TEST

START_TEST(a_long_table_is_foreseen_once)
{
    Progress progress = progress_start(-1);
    progress.total = 1000;
    progress.start -= 1;
    ck_assert(progress_foresee(&progress, 900) == 0);
    ck_assert(progress_foresee(&progress, 10) >= 100);
    ck_assert(progress_foresee(&progress, 10) == 0);
}
END_TEST

START_TEST(a_name_that_only_late_rows_need_is_told_once)
{
    Run run = VA("--table", long_table(400), "if(n < 300, n, q)");
    ck_assert_int_eq(run.status, 2);
    ck_assert_int_eq(count_of(run.err, "'q'"), 1);
    ck_assert_int_eq(count_of(run.out, ",,\n"), 100);
}
END_TEST

START_TEST(a_closed_pipe_ends_it_quietly)
{
    Run run = command_shell("(echo x; yes 2 2>/dev/null) | va --table - 'y = 2*x' | head -n 2");
    ck_assert_str_eq(run.out, "x,y,y_err\n2,4,0\n");
    ck_assert_str_eq(run.err, "");
}
END_TEST

/* The writer sends its second row only after it has seen the answer to the first. */
START_TEST(rows_are_answered_before_more_input_is_awaited)
{
    Buffer line = {0};
    buffer_printf(&line,
                  "cd '%s' && mkfifo back && { printf 'x\\n2\\n'; head -n 2 back >seen; } | "
                  "va --delimiter , --decimal . --skip 0 --table - 'y = 2*x' >back; cat seen",
                  command_directory());
    ck_assert_str_eq(command_shell(buffer_text(&line)).out, "x,y,y_err\n2,4,0\n");
    buffer_free(&line);
}
END_TEST

static Run run_read(const char *table, const char *statement)
{
    command_text_file("t.csv", table);
    Buffer line = {0};
    buffer_printf(&line, "cd '%s' && va '%s'", command_directory(), statement);
    Run run = command_shell(buffer_text(&line));
    buffer_free(&line);
    return run;
}

static const struct {
    const char *table, *statement, *out, *err;
} reads[] = {
    {"a;b (m)\n1;2,5\n3;-4\n", "read(\"t.csv\", \"b\")", "[2.5, -4]\n", ""},
    {"1 2\n3 4\n", "read(\"t.csv\", 1)", "[2, 4]\n", ""},
    {"a,a_err,b\n1,0.1,2\n3,0.2,4\n", "read(\"t.csv\")[1]", "[3.00 ± 0.20, 4]\n", ""},
    {"id,a\np,1\nq,2\nTotal,3\n", "sum(read(\"t.csv\", \"a\"))", "3\n", "line 4 is a total"},
    {"1,oops\n2,3\n4,5\n", "read(\"t.csv\", 0)", "[2, 4]\n", "line 1 is taken for the header"},
    {"p,1\nq,oops\nr,2\n", "read(\"t.csv\", 1)", "[2]\n", "--skip 1"},
    {"a,b\n1,2\n,4\n5,6\n", "read(\"t.csv\", \"a\")", "", "t.csv:3: column 'a' is empty"},
    {"a,b\n1,2\n", "read(\"t.csv\", \"c\")", "", "columns a, b"},
    {"a,b\n1,2\n", "read(\"t.csv\", 2)", "", "from 0 to 1"},
    {"a,b\n", "read(\"t.csv\")", "", "no rows"},
    {"", "read(\"none.csv\")", "", "none.csv: cannot be read"},
};

START_TEST(read_gives_columns_or_says_why_not)
{
    Run run = run_read(reads[_i].table, reads[_i].statement);
    ck_assert_str_eq(run.out, reads[_i].out);
    assert_contains(run.err, reads[_i].err);
    ck_assert_int_eq(run.status, *reads[_i].out ? 0 : 2);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, tables_come_out_as_documented, 0, COUNT(cases));
    tcase_add_loop_test(tests, tables_obey_the_options, 0, COUNT(formats));
    tcase_add_test(tests, json_rows_use_the_inputs_of_a_script);
    tcase_add_test(tests, what_a_script_prints_stays_out_of_the_table);
    tcase_add_test(tests, a_table_has_no_prompt);
    tcase_add_test(tests, verbose_shows_the_pairing);
    tcase_add_loop_test(tests, many_bad_rows_give_few_messages_for_any_count_of_jobs, 0, 2);
    tcase_add_test(tests, integrated_rows_are_the_same_for_any_count_of_jobs);
    tcase_add_test(tests, a_long_table_is_foreseen_once);
    tcase_add_test(tests, a_name_that_only_late_rows_need_is_told_once);
    tcase_add_test(tests, a_closed_pipe_ends_it_quietly);
    tcase_add_test(tests, rows_are_answered_before_more_input_is_awaited);
    tcase_add_loop_test(tests, read_gives_columns_or_says_why_not, 0, COUNT(reads));
}
