/* What goes into a document: lines, tables, budgets, formulas and figures. */
#include "support/command.h"
#include "support/suite.h"
#include "text/buffer.h"

#define PENDULUM "L = [50, 100] ± 0.1 cm; T = [1.42, 2.01] ± 0.01 s; "

static const struct {
    const char *format, *line, *text;
} outputs[] = {
    {"pm", "1 ± 0.135; 1 ± 0.1349", "1.00 ± 0.14\n1.00 ± 0.13\n"},
    {"relative", "9.81 ± 0.02; 0 ± 1; 20 ± 1 °C", "9.810 ± 0.20%\n0.0 ± 1.0\n(20.0 ± 1.0) °C\n"},
    {"relative", "6.6743e-11 ± 1.5e-15", "6.67430e-11 ± 0.0022%\n"},
    {"csv", "[[1, 2], [3, 4]] V", "1,0,2,0,V\n3,0,4,0,V\n"},
    {"pm", "print(); print(\"v\", [1, 2] m, \"ok\")", "\nv [1, 2] m ok\n"},
    {"latex", "print(\"50% & a_b\", 2 ± 0.1)", "50\\% \\& a\\_b $2.00 \\pm 0.10$\n\n"},
    {"latex", "print('\"a--ł')", "\\texttt{\"}a-{}-ł\n\n"},
    {"markdown", "print(\"1. one\")", "1\\. one\n\n"},
    {"csv", "table(\"x (m)\", [1] m, \"y (m)\", [1] cm)", "x (m),y (m) (cm)\n1,1\n"},
    {"latex", "print(\"\\input{x} θ\")", "$\\backslash $input\\{x\\} $\\theta $\n\n"},
    {"markdown", "print(\"# a|b *c*\")", "\\# a\\|b \\*c\\*\n\n"},
    {"csv", "print(\"=1+1\", 'a,\"b\"', -2)", "'=1+1,\"a,\"\"b\"\"\",-2,0\n"},
    {"json", "print(\"g =\", 2 ± 0.1)",
     "{\"input\":\"print(\\\"g =\\\", 2 ± 0.1)\",\"text\":\"g = 2.00 ± 0.10\"}\n"},
    {"pm", "g = 9.81 ± 0.02 m/s^2; n = 3; table(g, n)",
     "quantity          value  unit\ng         9.810 ± 0.020  m/s^2\nn                     3\n"},
    {"latex", PENDULUM "table(L, \"T & t\", T)",
     "\\begin{tabular}{rr}\n\\hline\n$L$ ($\\mathrm{cm}$) & T \\& t ($\\mathrm{s}$) \\\\\n\\hline\n"
     "   $50.00 \\pm 0.10$ &     $1.420 \\pm 0.010$ \\\\\n"
     "  $100.00 \\pm 0.10$ &     $2.010 \\pm 0.010$ \\\\\n\\hline\n\\end{tabular}\n\n"},
    {"pm", "L = 100 ± 1 cm; T = 2 ± 0.1 s; propagation(4*L/T^2 -> m/s^2)",
     "sqrt((4*dev(L)/T^2)^2 + (8*L*dev(T)/T^3)^2)\n"},
    {"pm", "a = 30 ± 1 deg; propagation(sin(a))", "sqrt((dev(a)*cos(a))^2)\n"},
    {"pm", "d = 3 ± 0.1 mm; propagation(d^3 -> m^3)", "sqrt((3*d^2*dev(d))^2)\n"},
    {"tsv", "v = [1 m, 2 s]; table(v)", "v\tv_unit\n1\tm\n2\ts\n"},
    {"latex", "theta_max = 1 ± 0.1; R2 = 2 ± 0.1; formula(2*sin(theta_max)^2/R2)",
     "\\frac{2\\,{\\left[\\operatorname{sin}\\left(\\theta "
     "_{\\mathrm{max}}\\right)\\right]}^{2}}{R_{2}}\n"},
};

START_TEST(is_written_in_the_format)
{
    ck_assert_str_eq(VA("--format", outputs[_i].format, outputs[_i].line).out, outputs[_i].text);
}
END_TEST

/* The normal factor for 99% is 2.576. */
START_TEST(options_of_a_chart_are_obeyed_or_noted)
{
    Run run = VA("--digits", "4", "a = 1 ± 0.12341 m; budget(a, p=0.99)");
    assert_contains(run.out, "0.1234 m");
    assert_contains(run.out, "for p = 0.99: k = 2.58, U = 0.3179 m\n");
    assert_contains(VA("--format", "latex", "series(1 ± 0.1)").err, "plain text");
}
END_TEST

START_TEST(ticks_have_the_digits_that_tell_them_apart)
{
    Buffer line = {0};
    buffer_printf(&line,
                  "cd '%s' && va 'plot([10000000.1, 10000000.7] ± 0.05, file=\"f.svg\")' && "
                  "cat f.svg",
                  command_directory());
    const char *picture = command_shell(buffer_text(&line)).out;
    assert_contains(picture, ">10000000.4<");
    assert_lacks(picture, ">0.5<");
    buffer_free(&line);
}
END_TEST

START_TEST(a_table_reads_back)
{
    Buffer line = {0};
    buffer_printf(&line,
                  "cd '%s' && va --format csv '" PENDULUM "table(L, T)' >t.csv && "
                  "va 'read(\"t.csv\", \"T\", units=1)'",
                  command_directory());
    ck_assert_str_eq(command_shell(buffer_text(&line)).out, "[1.420 ± 0.010, 2.010 ± 0.010] s\n");
    buffer_free(&line);
}
END_TEST

/* u^2 = 0.09 + 1/3; the freedom is 4 (u^2/0.09)^2 = 88.5, and Student's factor for 88 is 1.987. */
START_TEST(the_budget_is_the_gums)
{
    Run run = VA("--format", "csv", "--digits", "3",
                 "a = normal(10, 0.3, n=5) mm; b = uniform(-1, 1) mm; budget(a - b)");
    assert_contains(run.out, "\nb,0.000,0.577,mm,uniform,inf,-1,,0.577,78.7\n");
    assert_contains(run.out, "\na,10.000,0.300,mm,normal,4,1,,0.300,21.3\n");
    assert_contains(run.out, "\nresult,10.000,0.651,mm,,88.5,");
    assert_contains(run.out, "\nk,1.99,");
    assert_contains(run.out, "\nU,1.29,,mm,");
}
END_TEST

/* The printed formula, at the nominal values, is the first-order deviation. */
START_TEST(the_propagation_has_the_right_value)
{
    static const char *const setups[] = {
        "a = 2 ± 0.1; b = 3 ± 0.2; y = a^2*sin(b)/(a + b)",
        "a = sample_mean([1, 2, 4])/10; b = 3 ± 0.1 ± 0.2; y = b - exp(a)",
        "a, b = correlated([2, 3] ± 0.1, [[1, 0.7], [0.7, 1]]); y = a/b",
        "a = 2 ± 0.1; b = 3*a + (0 ± 0.1); y = b - a*b",
    };
    Buffer line = {0};
    buffer_printf(&line, "%s; propagation(y)", setups[_i]);
    const char *formula = VA(buffer_text(&line)).out;
    buffer_clear(&line);
    buffer_printf(&line, "%s; nominal(%s)/dev(linear(y))", setups[_i], formula);
    ck_assert_double_eq_tol(command_json_number(VA("--json", buffer_text(&line)).out, "mean"), 1,
                            1e-6);
    buffer_free(&line);
}
END_TEST

static Run draw(const char *options, const char *prefix)
{
    Buffer line = {0};
    buffer_printf(&line, "cd '%s' && echo old >f.svg && %s \"$VA\" -f '%s'", command_directory(),
                  prefix, command_text_file("plot.va", options));
    Run run = command_shell(buffer_text(&line));
    buffer_free(&line);
    return run;
}

static const char *figure(void)
{
    Buffer path = {0};
    buffer_printf(&path, "%s/f.svg", command_directory());
    const char *text = command_read(buffer_text(&path));
    buffer_free(&path);
    return text;
}

START_TEST(a_figure_has_labels_that_stay_text)
{
    Run run = draw("t = [1, 2, 3] s; a = [2.1, 3.9, 6] ± 0.1 m/s^2\n"
                   "plot(fit(t, a), file=\"f.svg\", title=\"it's `echo x` @a_1 <b> &lt;\")",
                   "");
    ck_assert_int_eq(run.status, 0);
    assert_contains(figure(), "t (s)");
    assert_contains(figure(), "residual (m/s²)");
    assert_contains(figure(), "it's `echo x` @a_1 &lt;b> &amp;lt;");
}
END_TEST

START_TEST(without_gnuplot_the_old_figure_stays)
{
    Run run = draw("plot([1, 2], [3, 4], file=\"f.svg\")", "PATH=/nowhere");
    ck_assert_int_eq(run.status, 2);
    assert_contains(run.err, "gnuplot");
    ck_assert_str_eq(figure(), "old\n");
}
END_TEST

START_TEST(a_plot_in_text_has_its_curve)
{
    const char *text = VA("--ascii", "f(x) = x^2; plot([0, 1, 2], [0, 1, 4] ± 0.5, f)").out;
    assert_contains(text, "....");
    assert_contains(VA("--ascii", "plot(fit([0, 1, 2], [0, 1, 4] ± 0.5))").out, "residual");
    assert_contains(VA("--ascii", "plot(2 ± 0.1 m)").out, "probability density (m^-1)");
    assert_contains(VA("plot([1, 2], [0, 1], log=\"y\")").err, "above 0");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, is_written_in_the_format, 0, COUNT(outputs));
    tcase_add_test(tests, options_of_a_chart_are_obeyed_or_noted);
    tcase_add_test(tests, ticks_have_the_digits_that_tell_them_apart);
    tcase_add_test(tests, a_table_reads_back);
    tcase_add_test(tests, the_budget_is_the_gums);
    tcase_add_loop_test(tests, the_propagation_has_the_right_value, 0, 4);
    tcase_add_test(tests, a_figure_has_labels_that_stay_text);
    tcase_add_test(tests, without_gnuplot_the_old_figure_stays);
    tcase_add_test(tests, a_plot_in_text_has_its_curve);
}
