/* Formulas without any measured input, typed as a user would. Their error is rounding alone, and
 * the truth is an identity or the same formula in long double. */
#include "builtin/topics.h"
#include "validate/lab.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define DEGREE 224
#define LARGEST_RATIO 750 /* thousandths; the terms past DEGREE are then under 1e-27 */
#define FORMULA_DEPTH 4
#define FORMULA_SIZE 1024
/* Random formulas keep their values in this range of sizes, well clear of poles and overflow. */
#define SMALLEST_VALUE 1e-3
#define LARGEST_VALUE 1e3

static const Interval aim = {0.5, 1.5};

static void add_error(Session *session, const char *text, long double truth, Tally *errors)
{
    Result result;
    statement_evaluate(session, text, 1, &result);
    tally_add_error(errors, result.mean - truth, result.deviation);
}

static int stride_of(const Lab *lab)
{
    return lab->is_quick ? 3 : 1;
}

/* `format` is 0 for any x, and names x by its position. x runs over thousandths. */
static double identity_spread(Lab *lab, Session *session, const char *format, int first, int last)
{
    Tally errors = {0};
    for (int k = first; k <= last; k += stride_of(lab)) {
        char text[FORMULA_SIZE];
        snprintf(text, sizeof text, format, k / 1000.0);
        add_error(session, text, 0, &errors);
    }
    return tally_rms(&errors);
}

/* The variance of the rounding in `value`, which lost `lost`. */
static double root_spread(Lab *lab, Session *session)
{
    Tally errors = {0};
    for (int i = lab->is_quick ? 1000 : 20000; i > 0; i--) {
        double x = (double)(1 + gsl_rng_uniform_int(lab->random, 10000)) / 1000;
        double p = (double)(1 + gsl_rng_uniform_int(lab->random, 30)) / (i % 2 ? 10 : -10);
        char text[FORMULA_SIZE];
        snprintf(text, sizeof text, "(%.3f^(%.1f))^(1/(%.1f)) - %.3f", x, p, p, x);
        add_error(session, text, 0, &errors);
    }
    return tally_rms(&errors);
}

/* ---- Random formulas */

typedef struct {
    Lab *lab;
    unsigned denominator; /* of the literals: a double holds them exactly if it is 2^n */
    char text[FORMULA_SIZE];
    size_t length;
} Draft;

static const struct {
    const char *opening;
    long double (*value)(long double x);
} calls[] = {{"sqrt(", sqrtl}, {"exp(", expl}, {"log(", logl},
             {"sin(", sinl},   {"cos(", cosl}, {"atan(", atanl}};

static void append(Draft *draft, const char *text)
{
    size_t length = strlen(text);
    memcpy(draft->text + draft->length, text, length + 1);
    draft->length += length;
}

static unsigned draw(Draft *draft, size_t choices)
{
    return (unsigned)gsl_rng_uniform_int(draft->lab->random, choices);
}

static long double write_formula(Draft *draft, int depth);

static long double write_literal(Draft *draft)
{
    long double value = (1.0L + draw(draft, 10UL * draft->denominator)) / draft->denominator;
    char digits[32];
    snprintf(digits, sizeof digits, "%.12Lg", value);
    append(draft, digits);
    return value;
}

static long double write_call(Draft *draft, int depth)
{
    unsigned which = draw(draft, COUNT_OF(calls));
    append(draft, calls[which].opening);
    long double argument = write_formula(draft, depth - 1);
    append(draft, ")");
    return calls[which].value(argument);
}

static long double write_arithmetic(Draft *draft, int depth)
{
    static const char *const signs[] = {" + ", " - ", " * ", " / "};
    unsigned which = draw(draft, COUNT_OF(signs));
    append(draft, "(");
    long double a = write_formula(draft, depth - 1);
    append(draft, signs[which]);
    long double b = write_formula(draft, depth - 1);
    append(draft, ")");
    return which == 0 ? a + b : which == 1 ? a - b : which == 2 ? a * b : a / b;
}

/* Appends a formula and returns its value, drawing again until that is of a moderate size. */
static long double write_formula(Draft *draft, int depth)
{
    for (size_t start = draft->length;; draft->length = start) {
        long double value = depth == 0            ? write_literal(draft)
                            : draw(draft, 3) == 0 ? write_call(draft, depth)
                                                  : write_arithmetic(draft, depth);
        if (fabsl(value) >= SMALLEST_VALUE && fabsl(value) <= LARGEST_VALUE)
            return value;
    }
}

static double formula_spread(Lab *lab, Session *session, unsigned denominator)
{
    Tally errors = {0};
    for (int i = lab->is_quick ? 1000 : 20000; i > 0; i--) {
        Draft draft = {.lab = lab, .denominator = denominator};
        long double truth = write_formula(&draft, FORMULA_DEPTH);
        add_error(session, draft.text, truth, &errors);
    }
    return tally_rms(&errors);
}

void validate_rounding(Lab *lab)
{
    Session *session = session_new(engine_defaults(), LAW_NORMAL, builtin_topics());
    char by_poly[FORMULA_SIZE], powers[FORMULA_SIZE];
    snprintf(by_poly, sizeof by_poly, "poly(0*range(%d) + 1, %%1$.3f) - 1/(1 - (%%1$.3f))",
             DEGREE + 1);
    snprintf(powers, sizeof powers, "sum((%%1$.3f)^range(%d)) - 1/(1 - (%%1$.3f))", DEGREE + 1);
    const char *log_exp = "log(exp(%1$.3f)) - (%1$.3f)";

    lab_check(lab, identity_spread(lab, session, by_poly, -LARGEST_RATIO, LARGEST_RATIO), "2.60",
              aim, "geometric series of degree %d, by poly", DEGREE);
    lab_check(lab, identity_spread(lab, session, powers, -LARGEST_RATIO, LARGEST_RATIO), "2.60",
              aim, "geometric series of degree %d, as a sum", DEGREE);
    lab_check(lab, identity_spread(lab, session, log_exp, -1000, 1000), "0.41", aim,
              "log(exp(x)) - x, |x| <= 1");
    /* There exp's rounding moves the logarithm by under half an ULP of x, so x comes back. */
    lab_check(lab, identity_spread(lab, session, log_exp, 1001, 3000), "0", (Interval){0, 0.1},
              "log(exp(x)) - x, 1 < x <= 3");
    lab_check(lab, root_spread(lab, session), "0.56", aim, "(x^p)^(1/p) - x");
    lab_check(lab, formula_spread(lab, session, 1000), NULL, aim,
              "random formulas of decimal literals");
    lab_check(lab, formula_spread(lab, session, 1024), NULL, aim,
              "random formulas of exact literals");
    session_free(session);
}
