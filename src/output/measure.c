/* The deviation fixes a decimal place, and both numbers become whole counts of that place. What is
 * left is to set a point into those digits, and perhaps a shared exponent after them. */
#include "output/measure.h"

#include "text/number.h"

#include <assert.h>
#include <float.h>
#include <math.h>

/* Outside these decades a number takes an exponent: below, as with printf's %g; above, where a
 * double's digits run out, or where zeros that only fill places would pass for a deviation's. */
#define LEAST_PLAIN_DECADE (-4)
#define MOST_PLAIN_DECADE 14
#define MOST_PLAIN_DEVIATION_DECADE 3

/* The cut at 5 deviations takes 7 in a million off, which must not turn 0.135 into 0.13. */
#define TIE_MARGIN 1e-5
#define MOST_TIED_DIGITS 3

#define ROUNDING_REACH 3 /* deviations, as for two numbers that compare equal */

/* The Particle Data Group's rule, on the deviation's three leading digits. */
#define PDG_ONE_DIGIT_FROM 355
#define PDG_ROUND_UP_FROM 950

/* A whole count of some decimal place. */
typedef struct {
    char digits[NUMBER_MAX_DIGITS];
    int count;
    bool negative;
} Figure;

typedef struct {
    Figure mean, deviation;
    int place;    /* of the last digit of both */
    int exponent; /* the shared one */
    bool shared;
} Rounded;

static bool figure_is_zero(const Figure *figure)
{
    return figure->digits[0] == '0';
}

static void figure_round(Figure *figure, double value, int place)
{
    figure->count = (int)number_round(value, place, figure->digits);
    figure->negative = value < 0 && !figure_is_zero(figure);
}

/* With `place` at or above 0, zeros follow the digits; below it, a point stands among them. */
static void figure_write(Buffer *out, const Figure *figure, int place)
{
    int decimals = place < 0 ? -place : 0, zeros = place > 0 && !figure_is_zero(figure) ? place : 0;
    char *start =
        buffer_room(out, (size_t)figure->count + (size_t)(decimals + zeros) + sizeof "-0.");
    char *at = start;
    if (figure->negative)
        *at++ = '-';
    int whole = figure->count - decimals;
    for (int i = whole > 0 ? 0 : whole - 1; i < figure->count + zeros; i++) {
        if (i == whole && decimals > 0)
            *at++ = '.';
        *at++ = (char)(i >= 0 && i < figure->count ? figure->digits[i] : '0');
    }
    out->length += (size_t)(at - start);
}

static int decade_of(double value)
{
    Decimal decimal = number_shortest(value);
    return number_digit_count(decimal.digits) + decimal.exponent - 1;
}

/* A digit is supported while the numerical error is at most half its place. */
static int supported_digits(const Result *result, int digits, int decade)
{
    double error = result->numerical_error > DBL_EPSILON ? result->numerical_error : DBL_EPSILON;
    if (2 * error * (double)number_power_of_ten(digits) <= 1)
        return digits;
    double most = floor(1 + decade - log10(result->deviation) - log10(2 * error));
    return most >= digits ? digits : most > 1 ? (int)most : 1;
}

/* Rounds the deviation, and returns the place of its last digit. */
static int round_deviation(Figure *figure, const Result *result, int digits)
{
    double deviation = result->deviation;
    deviation = digits > MOST_TIED_DIGITS ? deviation : fmin(deviation * (1 + TIE_MARGIN), DBL_MAX);
    int decade = decade_of(deviation);
    if (digits == STYLE_PDG) {
        figure_round(figure, deviation, decade - 2);
        int leading = 0;
        for (int i = 0; i < figure->count; i++)
            leading = 10 * leading + figure->digits[i] - '0';
        if (leading >= PDG_ROUND_UP_FROM) {
            figure_round(figure, 10, 0);
            return decade;
        }
        digits = leading >= PDG_ONE_DIGIT_FROM ? 1 : 2;
    }
    digits = supported_digits(result, digits, decade);
    int place = decade + 1 - digits;
    figure_round(figure, deviation, place);
    if (figure->count > digits) { /* 0.0996 became 0.100 */
        figure->count--;
        place++;
    }
    return place;
}

static void round_result(Rounded *rounded, const Result *result, const Style *style)
{
    rounded->place = round_deviation(&rounded->deviation, result, style->digits);
    figure_round(&rounded->mean, result->mean, rounded->place);
    int deviation_decade = rounded->place + rounded->deviation.count - 1;
    int mean_decade = rounded->place + rounded->mean.count - 1;
    int decade = mean_decade > deviation_decade ? mean_decade : deviation_decade;
    rounded->shared = decade < LEAST_PLAIN_DECADE || decade > MOST_PLAIN_DECADE ||
                      deviation_decade > MOST_PLAIN_DEVIATION_DECADE;
    rounded->exponent = rounded->shared ? decade : 0;
}

static void write_exponent(Buffer *out, int exponent, Format format)
{
    buffer_add(out, format == FORMAT_LATEX ? " \\times 10^{" : "e");
    number_append(out, exponent);
    if (format == FORMAT_LATEX)
        buffer_add_char(out, '}');
}

static void write_concise(Buffer *out, const Rounded *rounded)
{
    int place = rounded->place - rounded->exponent;
    figure_write(out, &rounded->mean, place);
    buffer_add_char(out, '(');
    figure_write(out, &rounded->deviation, rounded->deviation.count + place > 0 ? place : 0);
    buffer_add_char(out, ')');
}

static void write_plus_minus(Buffer *out, const Rounded *rounded, const Style *style)
{
    int place = rounded->place - rounded->exponent;
    if (rounded->shared)
        buffer_add_char(out, '(');
    figure_write(out, &rounded->mean, place);
    if (style->format == FORMAT_LATEX)
        buffer_add(out, " \\pm ");
    else if (style->ascii)
        buffer_add(out, " +/- ");
    else
        buffer_add(out, " ± ");
    figure_write(out, &rounded->deviation, place);
    if (rounded->shared)
        buffer_add_char(out, ')');
}

static void write_alone(Buffer *out, Figure *figure, int place, bool plain, Format format)
{
    for (; figure->count > 1 && figure->digits[figure->count - 1] == '0'; figure->count--)
        place++;
    int decade = place + figure->count - 1;
    if (plain || (decade >= LEAST_PLAIN_DECADE && decade <= MOST_PLAIN_DECADE)) {
        figure_write(out, figure, place);
        return;
    }
    figure_write(out, figure, place - decade);
    write_exponent(out, decade, format);
}

/* How far a precise number may be off: by rounding, or by the numerical error of a figure in it. */
static double reach_of(const Result *result)
{
    return fmax(ROUNDING_REACH, result->numerical_error) * result->deviation;
}

void measure_write_precise(Buffer *out, const Result *result, Format format)
{
    Decimal decimal = number_shortest_within(result->mean, reach_of(result));
    if (decimal.digits == 0)
        decimal.exponent = 0;
    Figure figure;
    figure.count = (int)number_write_whole(decimal.digits, figure.digits);
    figure.negative = result->mean < 0 && decimal.digits;
    bool whole = result->deviation == 0 && decimal.exponent >= 0 && fabs(result->mean) <= 0x1p53;
    write_alone(out, &figure, decimal.exponent, whole, format);
}

bool measure_stands_alone(const Result *result)
{
    return result->deviation == 0 || result->numerical_error > ROUNDING_REACH ||
           (result->only_rounding &&
            result->deviation < MEASURE_HIDDEN_ROUNDING * fabs(result->mean));
}

static bool is_finite(const Result *result)
{
    return isfinite(result->mean) && isfinite(result->deviation);
}

/* 5.20 (+0.30/-0.20); an exponent is written on all three. The smaller error sets the place, unless
 * it is 0. */
static void write_middle(Buffer *out, const Middle *middle, const Style *style)
{
    double errors[] = {middle->above > middle->error ? middle->above : 0,
                       middle->below > middle->error ? middle->below : 0};
    double larger = fmax(errors[0], errors[1]), smaller = fmin(errors[0], errors[1]);
    if (larger == 0) {
        measure_write_precise(
            out, &(Result){.mean = middle->median, .deviation = middle->error / ROUNDING_REACH},
            style->format);
        return;
    }
    smaller = smaller > 0 ? smaller : larger;
    Rounded rounded;
    round_result(&rounded,
                 &(Result){.mean = middle->median,
                           .deviation = smaller,
                           .numerical_error = middle->error / smaller},
                 style);
    int place = rounded.place - rounded.exponent;
    figure_write(out, &rounded.mean, place);
    if (rounded.shared)
        write_exponent(out, rounded.exponent, style->format);
    for (int i = 0; i < 2; i++) {
        Figure figure;
        figure_round(&figure, errors[i], rounded.place);
        buffer_add(out, i ? "/-" : " (+");
        figure_write(out, &figure, place);
        if (rounded.shared)
            write_exponent(out, rounded.exponent, style->format);
    }
    buffer_add_char(out, ')');
}

static void write_part(Buffer *out, const Figure *figure, const Rounded *rounded, Format format)
{
    figure_write(out, figure, rounded->place - rounded->exponent);
    if (rounded->shared)
        write_exponent(out, rounded->exponent, format);
}

/* The mean with an exponent of its own; then the deviation as a field, or in per cent. */
static void write_apart(Buffer *out, const Rounded *rounded, const Result *result,
                        const Style *style)
{
    write_part(out, &rounded->mean, rounded, style->format);
    if (style_separator(style)) {
        buffer_add_char(out, style_separator(style));
        write_part(out, &rounded->deviation, rounded, style->format);
        return;
    }
    Rounded share;
    round_result(&share,
                 &(Result){.deviation = 100 * (result->deviation / fabs(result->mean)),
                           .numerical_error = result->numerical_error},
                 style);
    style_add_text(out, style, " ± ");
    write_part(out, &share.deviation, &share, style->format);
    buffer_add_char(out, '%');
}

void measure_write(Buffer *out, const Result *result, const Style *style)
{
    assert(style->format != FORMAT_JSON);
    assert(style->digits >= STYLE_PDG && style->digits <= STYLE_MAX_DIGITS);
    if (result->middle) {
        write_middle(out, result->middle, style);
        return;
    }
    char separator[] = {style_separator(style), '\0'};
    if (style_is_in_full(style) || !is_finite(result)) {
        number_append(out, result->mean);
        buffer_add(out, *separator ? separator : " +/- ");
        number_append(out, measure_full_error(result));
        return;
    }
    if (measure_stands_alone(result)) {
        measure_write_precise(out, result, style->format);
        buffer_add(out, *separator ? ",0" : "");
        return;
    }
    Rounded rounded;
    round_result(&rounded, result, style);
    if (*separator || (style->format == FORMAT_RELATIVE && !figure_is_zero(&rounded.mean))) {
        write_apart(out, &rounded, result, style);
        return;
    }
    if (style->format == FORMAT_CONCISE)
        write_concise(out, &rounded);
    else
        write_plus_minus(out, &rounded, style);
    if (rounded.shared)
        write_exponent(out, rounded.exponent, style->format);
}

bool measure_bias_shows(const Result *result, const Style *style)
{
    if (result->middle || !is_finite(result) || !isfinite(result->nominal) ||
        measure_stands_alone(result))
        return false;
    Rounded rounded;
    Figure nominal;
    round_result(&rounded, result, style);
    figure_round(&nominal, result->nominal, rounded.place);
    return nominal.negative != rounded.mean.negative || nominal.count != rounded.mean.count ||
           memcmp(nominal.digits, rounded.mean.digits, (size_t)nominal.count) != 0;
}

void measure_write_nominal(Buffer *out, const Result *result, const Style *style)
{
    Rounded rounded;
    Figure nominal;
    round_result(&rounded, result, style);
    figure_round(&nominal, result->nominal, rounded.place);
    write_part(out, &nominal, &rounded, style->format);
}

void measure_write_beside(Buffer *out, const Result *result, const Style *style)
{
    Result beside = *result;
    beside.nominal = result->mean;
    if (result->deviation > MEASURE_HIDDEN_ROUNDING * fabs(result->mean) / ROUNDING_REACH)
        measure_write_nominal(out, &beside, style);
    else
        measure_write_significant(out, result->mean, DBL_DIG);
}

void measure_write_significant(Buffer *out, double value, int digits)
{
    assert(digits > 0);
    if (!isfinite(value) || value == 0) {
        number_append(out, value);
        return;
    }
    Figure figure;
    int place = decade_of(value) + 1 - digits;
    figure_round(&figure, value, place);
    write_alone(out, &figure, place, false, FORMAT_PM);
}

void measure_write_figure(Buffer *out, double value, int digits, const Style *style)
{
    if (value == 0) {
        buffer_add_char(out, '0');
        return;
    }
    Rounded rounded;
    round_result(&rounded, &(Result){.deviation = fabs(value)}, &(Style){.digits = digits});
    rounded.deviation.negative = value < 0;
    write_part(out, &rounded.deviation, &rounded, style->format);
}
