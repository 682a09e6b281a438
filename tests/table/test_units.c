/* The units of headers, under --table and in read. */
#include "support/command.h"
#include "support/suite.h"
#include "text/buffer.h"

/* The deviation of 0 ± 1, whose law is cut at five deviations. */
#define CUT 0.9999925663705353

static const struct {
    const char *text, *statement, *unit;
    double nominal, deviation;
} results[] = {
    {"m (g),m_err (mg)\n20,30\n", "m -> kg", "kg", 0.02, 3e-5},
    {"d [mm],h / cm\n20,2.5\n", "d + h + 0 m", "mm", 45, 0},
    {"t U U_err\ns V mV\n1 2 3\n", "U/(1 A)", "Ω", 2, 0.003},
    {"Source,U\nSecond,Volt\n4,2\n", "U/Source -> V/s", "V/s", 0.5, 0},
    {"T (°C),T_err (mK)\n20,50\n", "T -> K", "K", 293.15, 0.05},
    {"T (°F),T_err (K)\n50,1\n", "T -> °F", "°F", 50, 1.8},
    {"v (km/h),v_err (m/s)\n36,1\n", "v -> km/h", "km/h", 36, 3.6},
    {"a (deg),a_err (arcmin)\n30,6\n", "a -> deg", "deg", 30, 0.1},
    {"x (cm),x_err (%)\n50,2\n", "x -> m", "m", 0.5, 0.01},
    {"x (cm),x_err (mm)\n50,2%\n", "x -> cm", "cm", 50, 1},
    {"x (m ±2 mm)\n1\n", "x -> m", "m", 1, 0.002},
    {"x (cm),x_stat (mm),x_sys\n10,3,0.4\n", "x -> cm", "cm", 10, 0.5},
    {"x (cm),x_stat (mm),x_sys\n10,3,0.4\n", "(x ± x_stat ± x_sys) -> cm", "cm", 10, 0.5},
    {"m (g),u(m)\n5,2\n", "u_m -> mg", "mg", 2000, 0},
    {"x (in cm),k (cm-1),n (-)\n2,3,4\n", "n*x*k * 1 s", "s", 24, 0},
    {"t (s) Run #1,F (kN) Run #1\n1,2\n", "col(1) -> N", "N", 2000, 0},
    {"x (m),y (furlong)\n1,2\n", "x -> cm", "cm", 100, 0},
};

START_TEST(a_column_has_its_unit)
{
    Run run = VA_PIPED(results[_i].text, "--json", "--table", "-", results[_i].statement);
    Buffer unit = {0};
    buffer_printf(&unit, "\"unit\":\"%s\"", results[_i].unit);
    assert_contains(run.out, buffer_text(&unit));
    double nominal = results[_i].nominal, deviation = CUT * results[_i].deviation;
    ck_assert_double_eq_tol(command_json_number(run.out, "nominal"), nominal, 1e-14 * nominal);
    ck_assert_double_eq_tol(command_json_number(run.out, "deviation"), deviation,
                            1e-6 * deviation + 1e-14 * nominal);
    buffer_free(&unit);
}
END_TEST

static const char *const refused[][3] = {
    {"x (furlong)\n1\n", "x -> m", "in the column 'x (furlong)': unknown unit 'furlong'"},
    {"x (a.u.)\n1\n", "x * 1 m", "unknown unit 'a.u.'"},
    {"x (10^3 m)\n1\n", "x -> m", "unknown unit '10^3 m'"},
    {"x (J/kg K)\n1\n", "x * 1 kg", "could mean J/(kg K)"},
    {"x (cm),x_err (s)\n1,2\n", "x -> m", "'x' is in cm, but its deviation 'x_err (s)' is in s"},
    {"x,x_err (mm)\n1,2\n", "x * 1 m", "'x' has no unit"},
    {"x (Hz),x_err (rad/s)\n1,2\n", "x -> Hz", "is in rad/s"},
    {"x (cm),x_err (k=2) (mm)\n1,2\n", "x -> m", "'k=2'"},
    {"x (cm)\n1\n", "x + 1 s", "s does not convert to cm"},
    {"x (cm),x_err (mm)\n1,2\n", "2*x", "with --units"},
};

START_TEST(a_doubtful_unit_stops_the_run)
{
    Run run = VA_PIPED(refused[_i][0], "--table", "-", refused[_i][1]);
    ck_assert_str_eq(run.out, "");
    assert_contains(run.err, refused[_i][2]);
    ck_assert_int_eq(run.status, 2);
}
END_TEST

static const char *const headings[][2] = {
    {"y = d + h", "y,y_err\n20,2,22,0\n"},
    {"y = k*d", "y,y_err\n20,2,40,0\n"},
    {"y = d + 0*const.c", "y,y_err\n20,2,20,0\n"},
    {"y = d + h; z = y -> cm", "y (mm),y_err (mm),z (cm),z_err (cm)\n20,2,40,0,4,0\n"},
    {"y = d/t0", "y (mm/s),y_err (mm/s)\n20,2,5,0\n"},
    {"y = outer(d)", "y (cm),y_err (cm)\n20,2,2,0\n"},
    {"y = [h, h/(1 cm)]", "y_0 (cm),y_0_err (cm),y_1,y_1_err\n20,2,2,0,2,0\n"},
};

START_TEST(units_count_where_a_statement_meets_one)
{
    const char *script =
        command_text_file("s.va", "k = 2; t0 = 4 s; inner(x) = x -> cm; outer(x) = inner(x)\n");
    Run run = VA_PIPED("d (mm),h (cm)\n20,2\n", "-f", script, "--table", "-", headings[_i][0]);
    assert_contains(run.out, headings[_i][1]);
}
END_TEST

START_TEST(the_option_turns_them_on)
{
    const char *text = "d (mm),h (cm)\n20,2\n";
    assert_contains(VA_PIPED(text, "--units", "--table", "-", "y = d + h").out,
                    "y (mm),y_err (mm)\n20,2,40,0\n");
    ck_assert_str_eq(VA_PIPED(text, "--units", "read('-', 'h')").out, "[2] cm\n");
    ck_assert_str_eq(VA_PIPED(text, "--units", "read('-', 'h', units=0)").out, "[2]\n");
    ck_assert_str_eq(VA_PIPED(text, "read('-', 'h') * 1 s").out, "[2] s\n");
}
END_TEST

START_TEST(read_gives_each_column_its_unit)
{
    const char *text = "t [s],U [mV],n\n1,2,3\n4,6,9\n";
    ck_assert_str_eq(VA_PIPED(text, "t, U = read('-', 't', 'U', units=1); t; U").out,
                     "[1, 4] s\n[2, 6] mV\n");
    ck_assert_str_eq(VA_PIPED(text, "read('-', units=1)[1]").out, "[4 s, 6 mV, 9]\n");
    Buffer statement = {0};
    buffer_printf(&statement, "y = U/read('%s', 't', units=1)[0]",
                  command_text_file("t.csv", text));
    assert_contains(VA_PIPED(text, "--table", "-", buffer_text(&statement)).out, "y (mV/s)");
    buffer_free(&statement);
}
END_TEST

START_TEST(no_row_has_another_unit_than_its_heading)
{
    const char *text = "x (cm),h (mm)\n-1,2\n3,4\n";
    ck_assert_str_eq(VA_PIPED(text, "--table", "-", "y = if(x > 0 m, x, 0)").out,
                     "x (cm),h (mm),y (cm),y_err (cm)\n-1,2,0,0\n3,4,3,0\n");
    Run run = VA_PIPED(text, "--table", "-", "y = if(x > 0 m, x, h)");
    ck_assert_str_eq(run.out, "x (cm),h (mm),y (mm),y_err (mm)\n-1,2,2,0\n3,4,,\n");
    assert_contains(run.err, ":3: 'y' is in cm here, but in mm in the first rows");
    ck_assert_int_eq(run.status, 2);
    run = VA_PIPED("x (m),x_err,n\n2,0.1,1\n2,0.1,2\n", "--units", "--table", "-", "y = x^n");
    assert_contains(run.out, "\n2,0.1,2,,\n");
}
END_TEST

START_TEST(without_a_header_a_note_names_the_unit)
{
    assert_contains(VA_PIPED("1 2\n", "--table", "-", "y = col(0) * 1 m").err, "'y' is in m");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, a_column_has_its_unit, 0, COUNT(results));
    tcase_add_loop_test(tests, a_doubtful_unit_stops_the_run, 0, COUNT(refused));
    tcase_add_loop_test(tests, units_count_where_a_statement_meets_one, 0, COUNT(headings));
    tcase_add_test(tests, the_option_turns_them_on);
    tcase_add_test(tests, read_gives_each_column_its_unit);
    tcase_add_test(tests, no_row_has_another_unit_than_its_heading);
    tcase_add_test(tests, without_a_header_a_note_names_the_unit);
}
