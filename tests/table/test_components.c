/* Errors in columns such as e_x, x_sys and err1, through the command. */
#include "support/command.h"
#include "support/suite.h"
#include "text/buffer.h"

#include <math.h>

/* Before its cut at five deviations, which changes these moments by under 1e-5. */
static void assert_moments(Run run, double below, double above, double other)
{
    double shift = (above - below) / sqrt(2 * M_PI);
    ck_assert_msg(run.status == 0, "%s", run.err);
    ck_assert_double_eq_tol(command_json_number(run.out, "nominal"), 10, 1e-12);
    ck_assert_double_eq_tol(command_json_number(run.out, "mean"), 10 + shift, 1e-5);
    ck_assert_double_eq_tol(
        command_json_number(run.out, "deviation"),
        sqrt((below * below + above * above) / 2 - shift * shift + other * other), 1e-5);
}

/* The statement gives 10, with a skewed error and another. */
static const struct {
    const char *table, *statement;
    double below, above, other;
    const char *note;
} cases[] = {
    {"x,y,e_x\n10,1,0.3\n", "x", 0, 0, 0.3, "'e_x' is taken as the deviation"},
    {"x,e_x,E_x\n10,0.1,0.3\n", "x", 0.1, 0.3, 0, "upper and lower"},
    {"x,E_x\n10,0.3\n", "x", 0, 0, 0, ""},
    {"wl_vac(nm),unc_wl\n10,0.3\n", "wl_vac", 0, 0, 0.3, "is taken"},
    {"Current (A),Coil Current Uncertainty\n10,0.3\n", "Current", 0, 0, 0.3, "is taken"},
    {"per,pererr1,pererr2,perlim\n10,0.3,-0.1,0\n", "per", 0.1, 0.3, 0, "upper and lower"},
    {"x,x_err_low,x_err_high\n10,0.1,0.3\n", "x", 0.1, 0.3, 0, "upper and lower"},
    {"x,xerr+,xerr-\n10,0.3,0.1\n", "x", 0.1, 0.3, 0, "upper and lower"},
    {"x,error +,error -\n10,-0.1,0.3\n", "x", 0.1, 0.3, 0, "upper and lower"},
    {"x,sys -,sys +,sys -,sys +\n10,-0.1,0.3,-0.4,0.4\n", "x", 0.1, 0.3, 0.4, "systematic"},
    {"x,x_stat,x_sys\n10,0.3,0.4\n", "x", 0, 0, 0.5, "systematic"},
    {"x,x (stat),x (sys)\n10,0.3,4%\n", "x", 0, 0, 0.5, "systematic"},
    {"x,x_err,x_sys\n10,0.3,0.4\n", "x", 0, 0, 0.5, "systematic"},
    {"x,x_sys1,x_sys2\n10,0.3,0.4\n", "x", 0, 0, 0.5, "systematic"},
    {"x [PB],lumi +,lumi -,stat +,stat -,\"sys,JES +\",\"sys,JES "
     "-\"\n10,3%,-3%,0.4,-0.4,0.2,-0.1\n",
     "x", 0.1, 0.2, 0.5, "'lumi +'"},
    {"x,x_err,x_stat,x_sys\n10,0.5,0.3,0.4\n", "x", 0, 0, 0.5, "whole deviation"},
    {"x,x_err,e_x\n10,0.3,0.4\n", "x", 0, 0, 0.3, "whole deviation"},
    {"x (m),x_sys (mm)\n10,3\n", "x", 0, 0, 0, "unit or scale differs"},
    {"x,x_stat,x_sys\n10,0.3,0.4\n", "x ± x_stat", 0, 0, 0.5, "use it themselves"},
    {"x,x_stat,x_sys\n10,0.3,0.4\n", "x ± col(1) ± col('x_sys')", 0, 0, 0.5, "use it themselves"},
    {"x,x_stat,x_sys\n10,0.3,0.4\n", "x ± col(1 + 1)", 0, 0, 0.4, "use it themselves"},
    {"x,e_x\n10,0.3\n", "if(1, x, x ± e_x)", 0, 0, 0, "use it themselves"},
    {"x,yerr\n10,0.3\n", "x", 0, 0, 0, "x ± col(1)"},
    {"x,sys\n10,120\n", "x", 0, 0, 0, "pairs with no column"},
    {"x,max x error\n10,0.3\n", "x", 0, 0, 0, "pairs with no column"},
    {"T_in,T_out,T_err\n1,10,0.3\n", "T_out", 0, 0, 0, "pairs with no column"},
    {"x1,x2,err1,err2\n1,10,0.1,0.3\n", "x2", 0, 0, 0, "pairs with no column"},
    {"x,V +,V -,thermostat\n10,1,-1,20\n", "x", 0, 0, 0, ""},
};

START_TEST(components_reach_their_value)
{
    Run run = VA_PIPED(cases[_i].table, "--json", "--table", "-", cases[_i].statement);
    assert_moments(run, cases[_i].below, cases[_i].above, cases[_i].other);
    if (*cases[_i].note)
        assert_contains(run.err, cases[_i].note);
    else
        ck_assert_str_eq(run.err, "");
}
END_TEST

START_TEST(a_function_of_a_script_reaches_a_column)
{
    const char *script = command_text_file("f.va", "f(v) = v ± e_x\n");
    assert_moments(VA_PIPED("x,e_x\n10,0.3\n", "--json", "-f", script, "--table", "-", "f(x)"), 0,
                   0, 0.3);
}
END_TEST

START_TEST(read_pairs_only_when_asked)
{
    const char *table = "x,x_stat,x_sys\n10,0.3,0.4\n";
    Run run = VA_PIPED(table, "--json", "read('-', 'x')[0]");
    assert_moments(run, 0, 0, 0);
    assert_contains(run.err, "pair=1");
    run = VA_PIPED(table, "--json", "read('-', pair=1)[0, -1]");
    assert_moments(run, 0, 0, 0.5);
    assert_contains(run.err, "x_sys*(0 ± 1)");
}
END_TEST

START_TEST(a_bad_component_is_a_bad_row)
{
    Run run = VA_PIPED("x,err +,err -\n1,-1,-2\n1,1,\n1(1),1,1\n", "--table", "-", "x");
    assert_contains(run.err, ":2: '-1' in column 'err +' cannot be an upper error");
    assert_contains(run.err, ":3: column 'err -' is empty");
    assert_contains(run.err, ":4: '1' in column 'err +' is a second deviation");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, components_reach_their_value, 0, COUNT(cases));
    tcase_add_test(tests, a_function_of_a_script_reaches_a_column);
    tcase_add_test(tests, read_pairs_only_when_asked);
    tcase_add_test(tests, a_bad_component_is_a_bad_row);
}
