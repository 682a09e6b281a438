#include "output/quantity.h"

#include "output/measure.h"
#include "unit/write.h"

#include <math.h>

void quantity_write_unit(Buffer *out, UnitId unit, const Style *style)
{
    UnitNotation notation = style_notation(style);
    if (!unit_is_awake(unit))
        return;
    if (style_separator(style)) {
        buffer_add_char(out, style_separator(style));
        unit_write(out, unit, notation);
    } else {
        unit_write_after(out, unit, notation);
    }
}

static void bracket_from(Buffer *out, size_t start)
{
    buffer_add(out, " )");
    memmove(out->data + start + 1, out->data + start, out->length - start - 2);
    out->data[start] = '(';
}

/* Of a number with a sign before its deviation. */
static void close_from(Buffer *out, size_t start)
{
    const char *text = buffer_text(out) + start;
    if (*text != '(' && (strstr(text, "±") || strstr(text, "+/-") || strstr(text, "\\pm")))
        bracket_from(out, start);
}

void quantity_write(Buffer *out, const Result *result, UnitId unit, const Style *style)
{
    size_t start = out->length;
    Style own = *style; /* a share of a temperature in °C would mean nothing */
    if (own.format == FORMAT_RELATIVE && unit_is_awake(unit) && unit_role(unit) == ATOM_POINT)
        own.format = FORMAT_PM;
    measure_write(out, result, &own);
    if (!unit_is_awake(unit))
        return;
    close_from(out, start);
    quantity_write_unit(out, unit, style);
}

/* Rounding is held against the modulus, so that exp(1i*pi) is -1 + 0i. */
static void write_part(Buffer *out, const Result *part, double modulus, const Style *style)
{
    size_t start = out->length;
    if (part->only_rounding && part->deviation < MEASURE_HIDDEN_ROUNDING * modulus)
        measure_write_precise(out, part, style->format);
    else
        measure_write(out, part, style);
    close_from(out, start);
}

/* The sign goes before the bracket, unless the errors are unequal or no digit bears it. */
static void write_imaginary(Buffer *out, const Result *im, double modulus, const Style *style)
{
    Buffer text = {0};
    write_part(&text, im, modulus, style);
    const char *number = buffer_text(&text);
    size_t sign = *number == '(';
    bool subtracts = number[sign] == '-' && !im->middle;
    buffer_add(out, subtracts ? " - " : " + ");
    size_t start = out->length;
    buffer_append(out, number, sign);
    buffer_add(out, number + sign + subtracts);
    if (im->middle)
        bracket_from(out, start);
    buffer_add(out, style->format == FORMAT_LATEX ? "\\,\\mathrm{i}" : "i");
    buffer_free(&text);
}

static void write_complex(Buffer *out, const Result *re, const Result *im, UnitId unit,
                          const Style *style)
{
    size_t start = out->length;
    if (style_separator(style)) {
        measure_write(out, re, style);
        buffer_add_char(out, style_separator(style));
        measure_write(out, im, style);
    } else {
        double modulus = hypot(re->mean, im->mean);
        write_part(out, re, modulus, style);
        write_imaginary(out, im, modulus, style);
        if (unit_is_awake(unit))
            bracket_from(out, start);
    }
    quantity_write_unit(out, unit, style);
}

void quantity_write_element(Buffer *out, const Value *value, const Result *result, UnitId unit,
                            const Style *style)
{
    if (value->is_complex)
        write_complex(out, result, result + value_count(value), unit, style);
    else
        quantity_write(out, result, unit, style);
}
