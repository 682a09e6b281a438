/* Computing with units. Each expected text is worked out from the definitions of the units. */
#include "base/random.h"
#include "lang/script.h"
#include "output/layout.h"
#include "support/command.h"

static const char *const answers[][2] = {
    {"2 cm ± 3 mm ± 4 mm", "(2.00 ± 0.50) cm"},
    {"2 ± 0.3 ± 0.4 cm", "(2.00 ± 0.50) cm"},
    {"0 ± (1 mm)", "(0.0 ± 1.0) mm"},
    {"s = 1; 3×10^8 m/s", "300000000 m/s"},
    {"2 m * 3 cm", "0.06 m^2"},
    {"10 m / 2 s", "5 m/s"},
    {"1/(2 m)", "0.5 m^-1"},
    {"1 kg * 9.81 m/s^2", "9.81 N"},
    {"5 V / (2 mA)", "2.5 kΩ"},
    {"1 kΩ * 1 µF", "1 ms"},
    {"1/(50 Hz * 10 µF)", "0.002 MΩ"},
    {"2 in * 3 lbf", "6 in*lbf"},
    {"[1 in for k in range(1)]", "[1] in"},
    {"(20 °C - 0 °C)/(1 K)", "20"},
    {"50 Hz * 2 s", "100"},
    {"1/(2 s)", "0.5 s^-1"},
    {"4 J / (2 kg)", "2 J/kg"},
    {"5 mM * 20 mL", "100 µmol"},
    {"2 kWh / (30 min)", "4 kW"},
    {"5 percent * 20 kg", "1 kg"},
    {"sqrt(2 mH * 5 µF)", "0.0001 s"},
    {"sqrt(4 J/kg)", "2 m/s"},
    {"cbrt(27 L)", "0.3 m"},
    {"hypot(3 m, 400 cm)", "5 m"},
    {"max(1 m, 120 cm)", "1.2 m"},
    {"1 m < 120 cm", "1"},
    {"atan2(1 m, 100 cm) -> deg", "45 deg"},
    {"log10(1 km / (1 m))", "3"},
    {"0.05 -> %", "5 percent"},
    {"-40 °C -> °F", "-40 °F"},
    {"0 K -> °C", "-273.15 °C"},
    {"-273.15 °C -> K", "0 K"},
    {"212 °F -> mK", "373150 mK"},
    {"30 °C - 20 °C -> °F", "18 Δ°F"},
    {"(30 °C - 20 °C) + 5 °C", "15 °C"},
    {"300 K - 20 °C", "6.85 K"},
    {"20 °C + 9 Δ°F", "25 °C"},
    {"20 ± 0.5 °C", "(20.00 ± 0.50) °C"},
    {"max(20 °C, 300 K)", "26.85 °C"},
    {"mean([20 °C, 86 °F])", "25 °C"},
    {"4 J/(g °C) * 2 g * (30 °C - 20 °C)", "80 J"},
    {"50 Hz * 1 rev -> rpm", "3000 rpm"},
    {"(const.c + 1) m/s", "299792459 m/s"},
    {"[const.c, 1][0] * 1 s", "299792458 m"},
    {"log(const.c/const.c) + const.c*0", "0"},
    {"[1 m, 2 s, 3][1:]", "[2 s, 3]"},
    {"[0, 1 m, 2 m]", "[0, 1, 2] m"},
    {"[x^2 for x in [2 m, 3 s]]", "[4 m^2, 9 s^2]"},
    {"a, b = [[1 m, 2 s], [3 kg, 4 kg]]; b", "[3, 4] kg"},
    {"[1 m, 2 s] * [[1], [2]] @ [1 s, 1 m]", "[3, 6] m s"},
    {"transpose([[1 m, 2 s], [3 m, 4 s]])[1]", "[2, 4] s"},
    {"mean([[1 m, 2 s], [30 cm, 4 s]], axis=0)", "[0.65 m, 3 s]"},
    {"prod([1 m, 2 cm, 3 kg])", "0.06 m^2 kg"},
    {"trace([[1 m, 2 s], [3 kg, 50 cm]])", "1.5 m"},
    {"det([[1 m, 2 s], [300 cm, 4 s]])", "-2 m s"},
    {"inv([[1 m, 0], [0, 4 s]]) @ [1 m, 2 s]", "[1, 0.5]"},
    {"solve([[1, 2], [3, 4]] kΩ, [1, 1] V)", "[-1, 1] mA"},
    {"ifft(fft([1, 2] V))[:, 0]", "[1, 2] V"},
    {"poly([1 m, 2 m/s, 3 m/s^2], 1 min)", "10921 m"},
    {"poly([0, 2 m/s], 3 s)", "6 m"},
    {"poly([100 Ω, 0.5 Ω/°C], 283.15 K)", "105 Ω"},
    {"range(0, 1 m, 25 cm)", "[0, 0.25, 0.5, 0.75] m"},
    {"f(t) = t^3; diff(f, 2 s, 2)", "12 s"},
    {"sample_mean([[1 m, 3 s], [300 cm, 5 s]])[0]", "(2.0 ± 1.0) m  # reliability"},
};

START_TEST(gives_number_and_unit)
{
    Outcome outcome = script_value(answers[_i][0]);
    Buffer text = {0};
    layout_value(&text, NULL, &outcome.value, outcome.results, &(Style){.digits = 2});
    size_t length = strlen(answers[_i][1]);
    ck_assert_msg(strncmp(buffer_text(&text), answers[_i][1], length) == 0 &&
                      (text.data[length] == '\n' || strchr(answers[_i][1], '#')),
                  "%s gives %s", answers[_i][0], text.data);
    buffer_free(&text);
}
END_TEST

static const struct {
    const char *line;
    Failure failure;
    const char *words;
} refusals[] = {
    {"1 m + 1 s", FAILURE_UNIT, "s does not convert to m"},
    {"log(2 km)", FAILURE_UNIT, "x/(1 km)"},
    {"floor(30°)", FAILURE_UNIT, "pure number"},
    {"rad(30°)", FAILURE_UNIT, "plain number of degrees"},
    {"30° ± 0.1", FAILURE_UNIT, "after the deviation"},
    {"2 ± (1 mm)", FAILURE_UNIT, "has no unit"},
    {"(2 m)^(2 ± 0.1)", FAILURE_UNIT, "fixed number"},
    {"(2 m)^pi", FAILURE_UNIT, "cannot be written"},
    {"(2 m)^101", FAILURE_UNIT, "up to 100"},
    {"(2 m) s", FAILURE_UNIT, "already"},
    {"[1, 2][1 m]", FAILURE_UNIT, "cannot have a unit"},
    {"if(1 m, 1, 2)", FAILURE_UNIT, "cannot have a unit"},
    {"range(5 m)", FAILURE_UNIT, "step"},
    {"det([[1 m, 2 s], [3 s, 4 m]])", FAILURE_UNIT, "does not convert"},
    {"20 °C * 2", FAILURE_UNIT, "(T -> K)"},
    {"T = 5 °C; -T", FAILURE_UNIT, "(T -> K)"},
    {"sum([20, 22] °C)", FAILURE_UNIT, "mean("},
    {"30 °C - 20 °C < 25 °C", FAILURE_UNIT, "difference"},
    {"60 rpm + 1 Hz", FAILURE_UNIT, "2 pi"},
    {"(const.c + 1) * 1 s", FAILURE_UNIT, "not known"},
    {"[const.c + 1, 1 s]", FAILURE_UNIT, "not known"},
    {"1/2 m", FAILURE_UNIT, "(1/2) m or 1/(2 m)"},
    {"f(m) = 2 m * 3; f(1)", FAILURE_UNIT, "metre"},
    {"m = 2; x = 3; x^2 m", FAILURE_UNIT, "the variable m"},
    {"2 m ^ 2", FAILURE_SYNTAX, "(2 m) ^ 2"},
    {"3 × 10^8 m ± 1 m", FAILURE_SYNTAX, "(3 × 10^8 m) ± 1 m"},
    {"1 m^1/2", FAILURE_SYNTAX, "m^(1/2)"},
    {"1 J/kg K", FAILURE_SYNTAX, "J/(kg K) or J K/kg"},
    {"2 Nm", FAILURE_SYNTAX, "write N m"},
    {"2 cm3", FAILURE_SYNTAX, "write cm^3"},
    {"760 mm Hg", FAILURE_SYNTAX, "write mmHg"},
    {"20 ° C", FAILURE_SYNTAX, "write °C"},
    {"3 dB", FAILURE_SYNTAX, "log10"},
    {"2 Kg", FAILURE_SYNTAX, "'kg'"},
    {"2 sec", FAILURE_SYNTAX, "write s"},
    {"2 jouel", FAILURE_SYNTAX, "'joule'"},
    {"0.5 c", FAILURE_SYNTAX, "const.c"},
    {"1 m -> km / h", FAILURE_SYNTAX, "without spaces"},
    {"100 cm in m", FAILURE_SYNTAX, "convert with ->"},
    {"1 eV as J", FAILURE_SYNTAX, "convert with ->"},
    {"3 kg * 1/2 m", FAILURE_UNIT, "(1/2) m"},
    {"sinpi(90°)", FAILURE_UNIT, "half turns"},
    {"3000 min^-1 -> rpm", FAILURE_UNIT, "in place of 2*pi"},
    {"20 C -> F", FAILURE_UNIT, "degC"},
    {"1 mhz", FAILURE_SYNTAX, "'mHz' or 'MHz'"},
    {"23e-6/K", FAILURE_NAME, "K^-1"},
    {"1 m ->", FAILURE_SYNTAX, "a unit must follow"},
    {"1 m g s A K mol cd N Pa J W C V", FAILURE_SYNTAX, "at most 12"},
};

START_TEST(is_refused_with_a_way_out)
{
    script_expect_failure(refusals[_i].line, refusals[_i].failure, refusals[_i].words);
}
END_TEST

START_TEST(a_variable_in_a_unit_is_noted_once)
{
    ck_assert_uint_eq(script_value("V = 2; 50 kg/V").note_count, 1);
    ck_assert_uint_eq(script_value("60 kg/V").note_count, 0);
    ck_assert_uint_eq(script_value("m = 2 kg; 10 m").note_count, 0);
}
END_TEST

START_TEST(a_doubtful_reading_is_noted)
{
    static const char *const doubtful[] = {"80 °C - 293.15 K", "300 K + 5 °C", "300 K - 10 K -> °C",
                                           "2 K/W * 10 W -> °C", "asin(0.5) deg"};
    static const char *const plain[] = {"20 °C - 5 K", "1000 °C + 200 K", "300 K - 20 °C",
                                        "4.2 K -> °C", "2 * 150 K -> °C", "asin(0.5) rad"};
    for (int i = 0; i < COUNT(doubtful); i++)
        ck_assert_msg(script_value(doubtful[i]).note_count == 1, "%s", doubtful[i]);
    for (int i = 0; i < COUNT(plain); i++)
        ck_assert_msg(script_value(plain[i]).note_count == 0, "%s", plain[i]);
}
END_TEST

START_TEST(a_measured_unit_is_the_constant_itself)
{
    Result ratio = script_result("(1 Da -> kg)/const(\"atomic mass constant\")");
    ck_assert(fabs(ratio.mean - 1) < 1e-15 && ratio.deviation < 1e-15);
    Result mass = script_result("1 Da -> kg");
    assert_relative(mass.deviation, 0.00000000052e-27, 0.02);
}
END_TEST

/* Each with its size in SI units. */
static const struct {
    const char *unit;
    double size;
} choices[4][4] = {
    {{"m", 1}, {"mm", 1e-3}, {"in", 0.0254}, {"km", 1e3}},
    {{"s", 1}, {"ms", 1e-3}, {"min", 60}, {"day", 86400}},
    {{"kg", 1}, {"g", 1e-3}, {"lb", 0.45359237}, {"tonne", 1e3}},
    {{"rad", 1}, {"°", M_PI / 180}, {"arcmin", M_PI / 10800}, {"rev", 2 * M_PI}},
};

/* In two lengths, two times, a mass and an angle; and the SI unit of each. */
static const char *const problems[][2] = {
    {"4*pi^2*a/t^2*(1 + q^2/8)", "m/s^2"},
    {"w*(a/t)^2/2 + w*const.g_n*b*sin(q)", "J"},
    {"hypot(a, b)*exp(-t/z)", "m"},
    {"sqrt(a*b)/(t + z)", "m/s"},
    {"w/(a^2*b)*log(a/b)", "kg/m^3"},
    {"diff(w*a^2*b/t, a)", "kg m^2/s"},
    {"solve([[a, b], [t, -z]], [w*a, w*z])[1]", "kg"},
    {"det([[a, b], [t, -z]])", "m s"},
    {"poly([a, b/t, a/z^2], z)", "m"},
    {"norm([a, b, a])*mean([t, z])", "m s"},
    {"root(x) = a*x^2/t^2 - b; findroot(root, z)", "s"},
};

static Result solve_in(int problem, uint64_t *seed)
{
    static const struct {
        const char *name;
        int kind;
        double mean, deviation;
    } inputs[] = {{"a", 0, 1.2, 0.01}, {"b", 0, 0.7, 0.02}, {"t", 1, 2.5, 0.05},
                  {"z", 1, 1.9, 0.01}, {"w", 2, 0.3, 0.01}, {"q", 3, 0.4, 0.01}};
    Buffer text = {0};
    for (int i = 0; i < COUNT(inputs); i++) {
        buffer_printf(&text, "%s = ", inputs[i].name);
        for (int part = 0; part < 2; part++) {
            int choice = seed ? (int)(4 * random_uniform(seed)) : 0;
            buffer_printf(&text, "%.17g %s%s",
                          (part ? inputs[i].deviation : inputs[i].mean) /
                              choices[inputs[i].kind][choice].size,
                          seed ? choices[inputs[i].kind][choice].unit : "", part ? "; " : " ± ");
        }
    }
    buffer_printf(&text, "%s%s%s", problems[problem][0], seed ? " -> " : "",
                  seed ? problems[problem][1] : "");
    Result result = script_result(buffer_text(&text));
    buffer_free(&text);
    return result;
}

START_TEST(other_units_give_the_answer_of_plain_si_numbers)
{
    Result plain = solve_in(_i, NULL);
    uint64_t seed = (uint64_t)_i + 1;
    for (int trial = 0; trial < 20; trial++) {
        Result result = solve_in(_i, &seed);
        ck_assert_double_eq_tol(result.mean, plain.mean, 2e-6 * plain.deviation);
        assert_relative(result.deviation, plain.deviation, 2e-6);
    }
}
END_TEST

START_TEST(every_format_has_the_unit)
{
    const char *line = "[1 m, 2 ± 0.1 kΩ, 3]";
    assert_contains(VA("--json", line).out, "\"unit\":[\"m\",\"kΩ\",\"\"]");
    assert_contains(VA("--json", "[[1 m], [2 s]]").out, "\"unit\":[[\"m\"],[\"s\"]]");
    assert_lacks(VA("--json", "const.c").out, "unit");
    ck_assert_str_eq(VA("--ascii", line).out, "[1 m, (2.00 +/- 0.10) kohm, 3]\n");
    ck_assert_str_eq(VA("--format", "tsv", "[1, 2] V").out, "1\t0\tV\n2\t0\tV\n");
    ck_assert_str_eq(VA("--format", "latex", "2 ± 0.1 µm/s^2").out,
                     "(2.00 \\pm 0.10)\\,\\mathrm{\\mu m/s^{2}}\n");
    ck_assert_str_eq(VA("1e-7 ± 1e-9 m").out, "(1.000 ± 0.010)e-7 m\n");
    assert_contains(VA("x = 2 ± 0.1 cm; budget(x^2/(1 s))").out, "0.1 cm            4 cm/s");
    assert_contains(VA("help units").out, "mmHg");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, gives_number_and_unit, 0, COUNT(answers));
    tcase_add_loop_test(tests, is_refused_with_a_way_out, 0, COUNT(refusals));
    tcase_add_test(tests, a_variable_in_a_unit_is_noted_once);
    tcase_add_test(tests, a_doubtful_reading_is_noted);
    tcase_add_test(tests, a_measured_unit_is_the_constant_itself);
    tcase_add_loop_test(tests, other_units_give_the_answer_of_plain_si_numbers, 0, COUNT(problems));
    tcase_add_test(tests, every_format_has_the_unit);
}
