/* Complex values, against the C library's complex functions, closed forms and direct integration.
 */
#include "base/random.h"
#include "lang/script.h"
#include "support/command.h"

#include <complex.h>
#include <stdio.h>

typedef long double complex Number;

static const char *text_of(const char *format, ...) __attribute__((format(printf, 1, 2)));
static const char *text_of(const char *format, ...)
{
    static char text[4096];
    va_list arguments;
    va_start(arguments, format);
    ck_assert_int_lt(vsnprintf(text, sizeof text, format, arguments), sizeof text);
    va_end(arguments);
    return text;
}

static Outcome complex_value(const char *text)
{
    Outcome outcome = script_value(text);
    ck_assert_msg(outcome.value.is_complex, "%s is real", text);
    return outcome;
}

/* Each part is within five deviations of its rounding, which is small beside the modulus. */
static void expect_number(const char *text, Number want)
{
    const Result *parts = complex_value(text).results;
    long double wants[] = {creall(want), cimagl(want)}, size = cabsl(want);
    for (int i = 0; i < 2; i++)
        ck_assert_msg(fabsl(parts[i].mean - wants[i]) <= 5 * parts[i].deviation + 1e-18L * size &&
                          parts[i].deviation <= 1e-12L * (size > 0 ? size : 1),
                      "%s: part %d is %.17g ± %g, wanted %.17Lg", text, i, parts[i].mean,
                      parts[i].deviation, wants[i]);
}

static void expect_output(const char *script, const char *format, const char *output)
{
    Run run = VA_PIPED(script, "--format", format);
    ck_assert_msg(run.status == 0 && strcmp(run.out, output) == 0, "%s printed\n%s%s", script,
                  run.out, run.err);
}

/* ---- Functions */

static Number reciprocal(Number z)
{
    return 1 / z;
}

static Number inverse_cube(Number z)
{
    return 1 / (z * z * z);
}

static Number real_power(Number z)
{
    return cpowl(z, 1.75L);
}

static Number own_power(Number z)
{
    return cpowl(z, z / 4 + I);
}

static Number decimal_logarithm(Number z)
{
    return clogl(z) / logl(10);
}

static Number binary_logarithm(Number z)
{
    return clogl(z) / logl(2);
}

static const struct {
    const char *formula;
    Number (*function)(Number z);
} functions[] = {
    {"1/z", reciprocal},
    {"z^-3", inverse_cube},
    {"z^1.75", real_power},
    {"z^(z/4 + 1i)", own_power},
    {"sqrt(z)", csqrtl},
    {"exp(z)", cexpl},
    {"log(z)", clogl},
    {"log10(z)", decimal_logarithm},
    {"log(z, 2)", binary_logarithm},
    {"sin(z)", csinl},
    {"cos(z)", ccosl},
    {"tan(z)", ctanl},
    {"sinh(z)", csinhl},
    {"cosh(z)", ccoshl},
    {"tanh(z)", ctanhl},
    {"asin(z)", casinl},
    {"acos(z)", cacosl},
    {"atan(z)", catanl},
    {"asinh(z)", casinhl},
    {"acosh(z)", cacoshl},
    {"atanh(z)", catanhl},
    {"conj(z)", conjl},
};

/* An odd number of 64ths, so exact in few digits and never a branch point. */
static double random_part(uint64_t *random)
{
    return (2 * floor(200 * random_uniform(random)) - 199) / 64;
}

/* Half of the points are on an axis, and so many on a cut. */
START_TEST(functions_agree_with_the_c_library)
{
    uint64_t random = (uint64_t)_i;
    for (int k = 0; k < 200; k++) {
        double x = k % 4 == 0 ? 0 : random_part(&random), y = k % 4 == 1 ? 0 : random_part(&random);
        int scale = k % 5 ? 0 : -30;
        expect_number(
            text_of("z = complex(%.17g, %.17g)*2^%d; %s", x, y, scale, functions[_i].formula),
            functions[_i].function(CMPLXL(ldexp(x, scale), ldexp(y, scale))));
    }
}
END_TEST

/* Simpson's rule over both normal laws, cut at 5 deviations. */
static void integrate(Number (*function)(Number z), Number centre, double dx, double dy,
                      long double means[2], long double deviations[2])
{
    enum { STEPS = 60 };
    long double total = 0, sums[2] = {0}, squares[2] = {0}, weights[STEPS + 1], places[STEPS + 1];
    for (int i = 0; i <= STEPS; i++) {
        places[i] = 10.0L * i / STEPS - 5;
        weights[i] = (i % STEPS == 0 ? 1 : i % 2 ? 4 : 2) * expl(-places[i] * places[i] / 2);
    }
    Number origin = function(centre);
    for (int k = 0; k < (STEPS + 1) * (STEPS + 1); k++) {
        int i = k / (STEPS + 1), j = k % (STEPS + 1);
        Number change = function(centre + CMPLXL(dx * places[i], dy * places[j])) - origin;
        long double weight = weights[i] * weights[j], parts[] = {creall(change), cimagl(change)};
        total += weight;
        for (int p = 0; p < 2; p++) {
            sums[p] += weight * parts[p];
            squares[p] += weight * parts[p] * parts[p];
        }
    }
    for (int p = 0; p < 2; p++) {
        means[p] = (p ? cimagl(origin) : creall(origin)) + sums[p] / total;
        deviations[p] = sqrtl(squares[p] / total - sums[p] * sums[p] / (total * total));
    }
}

START_TEST(moments_agree_with_direct_integration)
{
    uint64_t random = 100 + (uint64_t)_i;
    for (int k = 0; k < 4; k++) {
        double x = (k & 1 ? -1 : 1) * (0.6 + random_uniform(&random));
        double y = (k & 2 ? -1 : 1) * (0.6 + random_uniform(&random));
        long double means[2], deviations[2];
        integrate(functions[_i].function, CMPLXL(x, y), 0.03, 0.05, means, deviations);
        const char *text =
            text_of("z = complex(%.17g ± 0.03, %.17g ± 0.05); %s", x, y, functions[_i].formula);
        const Result *parts = complex_value(text).results;
        for (int p = 0; p < 2; p++)
            ck_assert_msg(fabsl(parts[p].mean - means[p]) <= 3e-6L * deviations[p] &&
                              fabsl(parts[p].deviation - deviations[p]) <= 3e-6L * deviations[p],
                          "%s: part %d is %.12g ± %.12g, wanted %.12Lg ± %.12Lg", text, p,
                          parts[p].mean, parts[p].deviation, means[p], deviations[p]);
    }
}
END_TEST

/* Cauchy's formula on a small circle, by the trapezoid rule. conj has no derivative. */
START_TEST(derivatives_agree_with_cauchys_formula)
{
    enum { POINTS = 32 };
    Number at = CMPLXL(-0.75, 0.5), sum = 0;
    for (int k = 0; k < POINTS; k++) {
        Number step = cexpl(2 * acosl(-1) * I * k / POINTS) / 16;
        sum += functions[_i].function(at + step) / step / POINTS;
    }
    const char *text = text_of("f(z) = %s; diff(f, -0.75 + 0.5i)", functions[_i].formula);
    if (functions[_i].function == conjl)
        script_expect_failure(text, FAILURE_DOMAIN, "no derivative");
    else
        expect_number(text, sum);
}
END_TEST

START_TEST(a_cut_within_the_ranges_is_a_jump)
{
    /* The angle is ±(pi - atan|y|) for y uniform on ±1, with the mean square below. */
    double catalan = 0.915965594177219015, pi = acos(-1);
    double square =
        pi * pi - 2 * pi * (pi / 4 - log(2) / 2) + pi * pi / 16 + pi * log(2) / 4 - catalan;
    script_expect_moments("im(log(complex(-1, uniform(-1, 1))))", 0, sqrt(square));
    script_expect_moments("im(sqrt(uniform(-1, 1) + 0i))", 1.0 / 3, sqrt(1.0 / 4 - 1.0 / 9));
}
END_TEST

START_TEST(extreme_sizes_keep_their_digits)
{
    expect_number("2^700*1i/(2^700*(1 + 1i))", CMPLXL(0.5, 0.5));
    expect_number("2^-700*1i/(2^-700*(1 + 1i))", CMPLXL(0.5, 0.5));
    expect_number("atan(2^700*(1 + 1i))", acosl(0));
    expect_number("tanh(1000 + 1i)", 1);
    expect_number("1i^1000001", I);
    expect_number("(1 + 1i)^100", -0x1p50L);
}
END_TEST

/* ---- Arrays */

/* The determinant of L U is the product of the diagonal of U, and A x = b has a known solution. */
START_TEST(linear_algebra_holds_at_each_order)
{
    script_run(text_of("n = %d; r = range(n)\n"
                       "L = [[if(j < k, complex(mod(3*j + k, 4) - 1, mod(j + 2*k, 3) - 1)/2, j == "
                       "k) for j in r] for k in r]\n"
                       "U = [[if(j < k, 0, if(j == k, 2 + 1i, complex(mod(j*k, 3) - 1, mod(j + k, "
                       "2)))) for j in r] for k in r]\n"
                       "A = (L @ U)[::-1]; x = r - 2i; m = n - 1",
                       _i));
    Number determinant = _i / 2 % 2 ? -1 : 1;
    for (int k = 0; k < _i; k++)
        determinant *= CMPLXL(2, 1);
    expect_number("det(A)", determinant);
    expect_number("solve(A, A @ x)[m]", CMPLXL(_i - 1, -2));
    expect_number("(inv(A) @ (A @ x))[0]", CMPLXL(0, -2));
    expect_number("trace(inv(A) @ A)", _i);
    script_run("S = [if(k == m, 0*A[0], A[k]) for k in r]");
    expect_number("det(S)", 0);
    script_expect_failure("inv(S)", FAILURE_DOMAIN, "singular");
}
END_TEST

START_TEST(a_transform_is_its_defining_sum)
{
    script_run(text_of("n = %d; v = [complex(k^2, 3 - k) for k in range(n)]", _i));
    Number forward = 0, backward = 0;
    for (int k = 0; k < _i; k++) {
        forward += CMPLXL(k * k, 3 - k) * cexpl(-2 * acosl(-1) * I * k / _i);
        backward += CMPLXL(k * k, 3 - k) * cexpl(2 * acosl(-1) * I * k / _i) / _i;
    }
    expect_number("fft(v)[1]", forward);
    expect_number("ifft(v)[1]", backward);
    expect_number("V = fft(v); ifft(V)[1]", CMPLXL(1, 2));
    script_expect_moments("im(fft(v ± 0.1)[1] - V[1]) + 1", 1, 0.1 * CUT * sqrt(_i));
}
END_TEST

/* ---- The language */

static const struct {
    const char *script, *output;
} examples[] = {
    {"(3 + 4i)*(1 - 2j); 1/2i; 1i^2; e^0i; [1, 2]i",
     "11 - 2i\n0 - 0.5i\n-1 + 0i\n1 + 0i\n[0 + 1i, 0 + 2i]\n"},
    {"i = 2; j = 3; i*j; [i for i in[1]]", "6\n[1]\n"},
    {"exp(1i*pi); sqrt(-4 + 0i)", "-1 + 0i\n0 + 2i\n"},
    {"z = (1 + 1i) ± 0.1; z/z; z - z; im(z*conj(z))", "1 + 0i\n0 + 0i\n0\n"},
    {"1i == 1i; 1i == 1 + 1i; 1i != 0; 2 != 2 + 0i", "1\n0\n1\n0\n"},
    {"re(2 m); im(2 m); arg(-1) -> deg; conj(2)", "2 m\n0 m\n180 deg\n2\n"},
    {"A = [[1, 2], [3i, 4]]; a, b = A; b; A[:, 0]; transpose(A)[0]",
     "[0 + 3i, 4 + 0i]\n[1 + 0i, 0 + 3i]\n[1 + 0i, 0 + 3i]\n"},
    {"A = [[1, 2], [3i, 4]]; sum(A); mean(A, 0); prod(A, 1); prod(A, 0); len(A)",
     "7 + 3i\n[0.5 + 1.5i, 3 + 0i]\n[2 + 0i, 0 + 12i]\n[0 + 3i, 8 + 0i]\n2\n"},
    {"cumsum([1, 1i]); norm([3i, 4]); dot([1i, 2], [1i, 1]); poly([1, 1i, 1], 2i)",
     "[1 + 0i, 1 + 1i]\n5\n1 + 0i\n-5 + 0i\n"},
    {"f(z) = if(im(z) > 0, z, conj(z)); [f(z) for z in [1i, 1 - 2i]]", "[0 + 1i, 1 + 2i]\n"},
    {"z = (1 + 2i) ± 0.5; nominal(z^2); diff(z^2, im(z))",
     "-3 + 4i\n(-4.0 ± 1.0) + (2.0 ± 1.0)i\n"},
    {"f(x) = exp(2i*x); diff(f, [0, 0]); diff(f, 0, 2)", "[0 + 2i, 0 + 2i]\n-4 + 0i\n"},
    {"f(x) = abs(x + 4i) - 5; findroot(f, 2)", "3\n"},
    {"z = complex(1 ± 0.1, 2 ± 0.1); formula(re(z^2))", "re(z)^2 - im(z)^2\n"},
    {"1 kΩ + 500i Ω; complex(1 m, 50 cm); (3 + 4i) kΩ -> Ω; abs((3 + 4i) V)",
     "(1 + 0.5i) kΩ\n(1 + 0.5i) m\n(3000 + 4000i) Ω\n5 V\n"},
    {"(2i V)/((1 + 1i) kΩ) -> mA; sqrt((3 + 4i) m^2); sum([1i m, 50 cm])",
     "(1 + 1i) mA\n(2 + 1i) m\n(0.5 + 1i) m\n"},
    {"solve([[1i kΩ, 0], [0, 2 Ω]], [1 V, 4i V]) -> A; poly([1i m, 50i cm/s], 2 s)",
     "[0 - 0.001i, 0 + 2i] A\n(0 + 2i) m\n"},
    {"[1i m, 2 s]; [1i Ω, 2 Ω] @ [1 A, 1i A] -> V", "[(0 + 1i) m, (2 + 0i) s]\n(0 + 3i) V\n"},
    {"A = [[1, 50i Ω], [0, 1]]; B = A @ [[1, 0], [2i mS, 1]]; B[0, 0]; B[1, 0]; A @ [1 V, 2 mA]",
     "0.9 + 0i\n(0 + 2i) mS\n[(1 + 0.1i) V, (2 + 0i) mA]\n"},
    {"Z = [[5 + 1i, 2i], [2i, 6]] ± 0.1 Ω; (Z @ inv(Z))[0]", "[1 + 0i, 0 + 0i]\n"},
    {"V = fft([1, 2, 0, -1]); im(V @ [1, 1i]); im(V[:, 1])", "[0, -3, 0, 3]\n[0, 0, 0, 0]\n"},
    {"3 + 4i ± 0.1; 3 ± 0.3 + (4i) ± 0.4",
     "(3.00 ± 0.10) + (4.00 ± 0.10)i\n(3.00 ± 0.50) + (4.00 ± 0.40)i\n"},
    {"R = 100 ± 2 Ω; C = 1.00 ± 0.05 uF; w = 1e4 rad/s; Z = 1/(1/R + 1i*w*C); Z",
     "((50.1 ± 2.5) - (49.9 ± 1.0)i) Ω\n"},
    {"x = 1 ± 0.1; complex(x, -x); complex(x, x + (0 ± 0.1))",
     "(1.00 ± 0.10) - (1.00 ± 0.10)i  # correlation -1.00\n(1.00 ± 0.10) + (1.00 ± 0.14)i  # "
     "correlation 0.71\n"},
    {"z = 3 + (4 ± 0.1)i; print(\"z =\", z); table(z)",
     "z = 3 + (4.00 ± 0.10)i\nquantity               value\nz         3 + (4.00 ± 0.10)i\n"},
};

START_TEST(examples_print)
{
    expect_output(examples[_i].script, "pm", examples[_i].output);
}
END_TEST

static const struct {
    const char *script;
    Failure failure;
    const char *words;
} refusals[] = {
    {"sqrt(-1)", FAILURE_DOMAIN, "sqrt(x + 0i)"},
    {"3 + 4*i", FAILURE_NAME, "1i"},
    {"3 + 4 j", FAILURE_SYNTAX, "2j"},
    {"50 + j30", FAILURE_NAME, "30j"},
    {"conjugate(1i)", FAILURE_NAME, "write conj"},
    {"3 ± 0.1 + 4i ± 0.2", FAILURE_SYNTAX, "(4 ± 0.2)i"},
    {"(3 ± 0.1) - 4i ± 0.2", FAILURE_SYNTAX, "(4 ± 0.2)i"},
    {"3 ± 0.1 Ω + 4i ± 0.2 Ω", FAILURE_SYNTAX, "(4 ± 0.2)i"},
    {"im(fft([1, 2, 4]))", FAILURE_ARGUMENT, "v + 0i"},
    {"V = fft([1, 2, 4] m); arg(V)", FAILURE_ARGUMENT, "v + 0i"},
    {"re(ifft(fft([1, 2, 4])))", FAILURE_ARGUMENT, "v + 0i"},
    {"conj(fft([1, 2, 4]))", FAILURE_ARGUMENT, "v + 0i"},
    {"1i*fft([1, 2, 4])", FAILURE_ARGUMENT, "v + 0i"},
    {"fft([1, 2, 4]) + 0i", FAILURE_ARGUMENT, "v + 0i"},
    {"[1i, 2 m] @ [1, 1]", FAILURE_UNIT, "convert"},
    {"det(identity(51)*1i)", FAILURE_LIMIT, "at most 50 rows"},
    {"solve(identity(51), range(51)*1i)", FAILURE_LIMIT, "at most 50 rows"},
    {"1/0i", FAILURE_DOMAIN, "divides by zero"},
    {"log(0i)", FAILURE_DOMAIN, "undefined"},
    {"1/complex(0.1 ± 0.1, 0 ± 0.1)", FAILURE_DOMAIN, "pole"},
    {"[1, 1i/(0.1 ± 0.1)]", FAILURE_DOMAIN, "element [1]"},
    {"2i^2", FAILURE_SYNTAX, "(2i)^2"},
    {"√2i", FAILURE_SYNTAX, "(√2)i"},
    {"4 ± 0.1i", FAILURE_ARGUMENT, "(4 ± 0.2)i"},
    {"1i ± 5%", FAILURE_ARGUMENT, "modulus"},
    {"(1 + 1i)i", FAILURE_ARGUMENT, "z*1i"},
    {"1i < 2", FAILURE_ARGUMENT, "must be real"},
    {"1i ± 0.1 == 1i", FAILURE_ARGUMENT, "measured"},
    {"prob(1i ± 0.1 < 2)", FAILURE_ARGUMENT, "real"},
    {"[1, 2][0i]", FAILURE_ARGUMENT, "must be real"},
    {"[1, 2][:1i]", FAILURE_ARGUMENT, "must be real"},
    {"(2i)!", FAILURE_ARGUMENT, "must be real"},
    {"if(1i, 1, 2)", FAILURE_ARGUMENT, "must be real"},
    {"sum([1, 2], 0i)", FAILURE_ARGUMENT, "must be real"},
    {"f(x) = x - 1i; findroot(f, 1)", FAILURE_ARGUMENT, "must be real"},
    {"f(x) = 1i*x; integral(f, 0, 1)", FAILURE_ARGUMENT, "must be real"},
    {"f(x) = x; integral(f, 0, 1i)", FAILURE_ARGUMENT, "must be real"},
    {"f(t, y) = 1i*y; ode(f, 1, 1)", FAILURE_ARGUMENT, "must be real"},
    {"f(x, a) = 1i*a*x; fit_curve(f, [1, 2, 3], [1, 2, 4], [1])", FAILURE_ARGUMENT, "must be real"},
    {"z = 1i ± 0.1; diff(z^2, z)", FAILURE_ARGUMENT, "re(z)"},
    {"f(z) = abs(z); diff(f, 1i)", FAILURE_DOMAIN, "no derivative"},
    {"f(z) = im(z); diff(f, 1i)", FAILURE_DOMAIN, "no derivative"},
    {"fft([[1i, 2], [3, 4]])", FAILURE_ARGUMENT, "vector"},
    {"1i + 2 m", FAILURE_UNIT, "convert"},
    {"exp(1i m)", FAILURE_UNIT, "convert"},
    {"(2 m)^1i", FAILURE_UNIT, "convert"},
    {"1i °C", FAILURE_UNIT, "arbitrary zero"},
    {"1i K -> °C", FAILURE_UNIT, "arbitrary zero"},
    {"1i K + 20 °C", FAILURE_UNIT, "arbitrary zero"},
};

START_TEST(refusals_say_why)
{
    script_expect_failure(refusals[_i].script, refusals[_i].failure, refusals[_i].words);
}
END_TEST

static void collect_function(void *names, const Entry *entry)
{
    if (entry->kind == ENTRY_FUNCTION)
        buffer_printf(names, "%s ", entry->name);
}

/* Whatever answers for a complex argument must notice its imaginary part. */
START_TEST(no_function_drops_an_imaginary_part)
{
    static const char *const arguments[] = {"(z)",
                                            "(z, 2)",
                                            "(2, z)",
                                            "([z, 1, 3])",
                                            "([[z, 1], [2, 3]])",
                                            "([z, 1, 3], [1, 2, 4])",
                                            "([1, 2, 4], [z, 1, 3])",
                                            "(1, z, 3)",
                                            "(0, 1, z)"};
    Buffer names = {0};
    session_each_entry(script_session(), collect_function, &names);
    buffer_text(&names);
    int answers = 0;
    for (const char *name = strtok(names.data, " "); name; name = strtok(NULL, " ")) {
        for (int k = 0; k < COUNT(arguments) && !strstr(" re len ", text_of(" %s ", name)); k++) {
            Outcome outcome = script_run(text_of("z = 0.5 + 0.25i; %s%s", name, arguments[k]));
            if (outcome.kind != OUTCOME_VALUE || outcome.value.is_complex)
                continue;
            answers++;
            ck_assert_msg(strstr(" abs arg im norm if ", text_of(" %s ", name)), "%s%s is real",
                          name, arguments[k]);
        }
    }
    ck_assert_int_gt(answers, 0);
    buffer_free(&names);
}
END_TEST

/* ---- Output and files */

START_TEST(each_format_has_both_parts)
{
    const char *z = "((3 ± 0.1) - (4 ± 0.2)i) V";
    expect_output(z, "concise", "(3.00(10) - 4.00(20)i) V\n");
    expect_output(z, "relative", "((3.00 ± 3.3%) - (4.00 ± 5.0%)i) V\n");
    expect_output("3 - (4 ± 0.2)i", "latex", "3 - (4.00 \\pm 0.20)\\,\\mathrm{i}\n");
    expect_output("[3 - 4i, 1i] V", "tsv", "3\t0\t-4\t0\tV\n0\t0\t1\t0\tV\n");
    expect_output("z = [3 - 4i, 1i]; table(z)", "csv", "z_re,z_im\n3,-4\n0,1\n");
    Run run = VA("--json", "[3 - 4i, 1i]");
    assert_contains(run.out, "\"mean\":[[3,-4],[0,1]]");
    assert_contains(run.out, "\"complex\":true");
    assert_lacks(VA("--json", "1i ± 0.1").out, "correlation");
    assert_lacks(VA("--json", "3").out, "complex");
    run = VA("--json", "x = 0 ± 1; complex(x, x + (0 ± 1))");
    ck_assert_double_eq_tol(command_json_number(run.out, "correlation"), sqrt(0.5), 1e-6);
    assert_contains(VA("--budget", "1i ± 0.1").out, "imaginary part\n");
}
END_TEST

START_TEST(what_is_printed_reads_back)
{
    static const char *const formats[] = {"pm", "concise", "relative", "median"};
    static const char *const values[] = {
        "complex(-2 ± 0.1, -4 ± 0.2)", "complex(2e-9 ± 1e-10, -4e20 ± 2e19) Ω",
        "[[1i, -2.5], [-1e-7i, 2 ± 0.1]] m", "[1i m, (-2 ± 0.1)i s]"};
    for (int k = 0; k < COUNT(values); k++) {
        Run run = VA_PIPED(values[k], "--format", formats[_i]);
        ck_assert_msg(run.status == 0, "%s", run.err);
        expect_output(run.out, formats[_i], run.out);
    }
}
END_TEST

START_TEST(tables_hold_a_column_for_each_part)
{
    const char *path =
        command_text_file("z.csv", "Z_re,Z_re_err,Z_im,Z_im_err\n3,0.1,4,0.2\n0,0.1,-2,0.1\n");
    Run run = VA("--table", path, "--digits", "2", "W = 2i*Z");
    ck_assert_str_eq(run.out,
                     "Z_re,Z_re_err,Z_im,Z_im_err,W_re,W_re_err,W_im,W_im_err\n"
                     "3,0.1,4,0.2,-8.00,0.40,6.00,0.20\n0,0.1,-2,0.1,4.00,0.20,0.00,0.20\n");
    run = VA("--table", path, "if(nominal(Z_re) > 1, [1, 2], Z)");
    assert_contains(run.err, "complex in some rows");
    const char *saved = command_text_file("work.va", "");
    run = VA(text_of("Z = read(\"%s\", \"Z\"); w = Z[0]*1i; save(\"%s\")", path, saved));
    ck_assert_msg(run.status == 0, "%s", run.err);
    ck_assert_int_eq(remove(path), 0);
    ck_assert_str_eq(VA("-f", saved, "Z[1]; w/Z[0]").out,
                     "(0.00 ± 0.10) - (2.00 ± 0.10)i\n0 + 1i\n");
}
END_TEST

START_TEST(parts_in_a_file_have_one_unit)
{
    const char *path = command_text_file("z.csv", "Z_re (Ω),Z_im (kΩ)\n3,4\n");
    assert_contains(VA("--table", path, "im(Z)").err, "different units");
    assert_contains(VA(text_of("read(\"%s\", \"Z\")", path)).err, "different units");
    assert_contains(VA(text_of("read(\"%s\", \"Z\", units=1)", path)).err, "different units");
    assert_contains(VA("--table", path, "--units", "im(Z)").out, "3,4,4000,");
    path = command_text_file("z.csv", "Z_re (Ω),Z_im (ohm),e_re (V),e_im (mV)\n3,4,5,6\n");
    assert_contains(VA("--table", path, "im(Z)*e^0").out, "3,4,5,6,4,");
}
END_TEST

START_TEST(slips_with_files_are_explained)
{
    const char *path = command_text_file("z.csv", "f,Z_re,Z_im,W\n1,3,4,5\n2,3,,5-2j\n3,1,2,5\n");
    assert_contains(VA(text_of("read(\"%s\", \"f\", \"Z\")", path)).err, "complex(a, b)");
    assert_contains(VA("--table", path, "col(\"Z\")").err, "complex(a, b)");
    assert_contains(VA("--table", path, "2*W").err, "takes two columns");
    Run run = VA(text_of("read(\"%s\", \"Z\")", path));
    ck_assert_str_eq(run.out, "");
    assert_contains(run.err, "z.csv:3: column 'Z_im' is empty");
}
END_TEST

START_TEST(parts_of_a_real_transform_have_a_note)
{
    assert_contains(VA("im(fft([1, 2, 4])/3)").err, "V @ [1, 1i]");
    assert_contains(VA("abs(fft([1, 2, 4]))").err, "v + 0i");
    ck_assert_str_eq(VA("abs(fft([1, 2, 4] + 0i))").err, "");
}
END_TEST

START_TEST(variables_outlive_a_collection)
{
    script_run("a = sqrt(range(9000)); z = exp(2 + 1i); V = fft([z, 1, 2]); a = 0");
    for (int k = 1; k < 4; k++)
        script_run(text_of("a = sum(sqrt(range(9000) + 0.%d))", k));
    expect_number("z", cexpl(CMPLXL(2, 1)));
    expect_number("ifft(V)[0]", cexpl(CMPLXL(2, 1)));
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, functions_agree_with_the_c_library, 0, COUNT(functions));
    tcase_add_loop_test(tests, moments_agree_with_direct_integration, 0, COUNT(functions));
    tcase_add_loop_test(tests, derivatives_agree_with_cauchys_formula, 0, COUNT(functions));
    tcase_add_test(tests, a_cut_within_the_ranges_is_a_jump);
    tcase_add_test(tests, extreme_sizes_keep_their_digits);
    tcase_add_loop_test(tests, linear_algebra_holds_at_each_order, 1, 11);
    tcase_add_loop_test(tests, a_transform_is_its_defining_sum, 2, 20);
    tcase_add_loop_test(tests, examples_print, 0, COUNT(examples));
    tcase_add_loop_test(tests, refusals_say_why, 0, COUNT(refusals));
    tcase_add_test(tests, no_function_drops_an_imaginary_part);
    tcase_add_test(tests, each_format_has_both_parts);
    tcase_add_loop_test(tests, what_is_printed_reads_back, 0, 4);
    tcase_add_test(tests, tables_hold_a_column_for_each_part);
    tcase_add_test(tests, parts_in_a_file_have_one_unit);
    tcase_add_test(tests, slips_with_files_are_explained);
    tcase_add_test(tests, parts_of_a_real_transform_have_a_note);
    tcase_add_test(tests, variables_outlive_a_collection);
}
