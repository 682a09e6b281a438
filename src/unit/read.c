/*     unit    = term, then any number of: joiner term
 *     term    = symbol or "(" unit ")", and perhaps a power
 *     joiner  = a space before a symbol; or * · / with no space
 * What does not fit is left to the language: the unit of 10 m/(2 s) is m. */
#include "unit/read.h"

#include "text/utf8.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BRACKETS = 8 }; /* within one another; a real unit has two at most */

typedef struct {
    const char *at, *limit;
    UnitPlace place;
    int depth;
    UnitReading reading;
} Reader;

static bool take(Reader *reader, const char *text)
{
    size_t size = strlen(text);
    bool matches =
        (size_t)(reader->limit - reader->at) >= size && memcmp(reader->at, text, size) == 0;
    reader->at += matches ? size : 0;
    return matches;
}

static bool at_digit(const Reader *reader)
{
    return reader->at < reader->limit && *reader->at >= '0' && *reader->at <= '9';
}

static bool take_spaces(Reader *reader)
{
    const char *start = reader->at;
    while (take(reader, " ") || take(reader, "\t") || take(reader, "\u00a0") ||
           take(reader, "\u2009") || take(reader, "\u202f"))
        ;
    return reader->at > start;
}

/* Those of names, and the signs for degrees, minutes and seconds. */
static bool take_letter(Reader *reader)
{
    if (take(reader, "°") || take(reader, "µ") || take(reader, "′") || take(reader, "″") ||
        take(reader, "º"))
        return true;
    uint32_t c = 0;
    size_t size = reader->at < reader->limit
                      ? utf8_decode(reader->at, (size_t)(reader->limit - reader->at), &c)
                      : 0;
    bool is_letter = ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || c == '_' ||
                     (c >= 0xC0 && c < 0x2000 && c != U'×' && c != U'÷') ||
                     (c >= 0x2100 && c < 0x2190);
    reader->at += is_letter ? size : 0;
    return is_letter;
}

static void slip(Reader *reader, Slip which, UnitText symbol)
{
    if (reader->reading.slip)
        return;
    reader->reading.slip = which;
    reader->reading.symbol = symbol;
}

/* ---- Powers */

static bool take_decimal(Reader *reader, double *number)
{
    bool is_negative = take(reader, "-") || take(reader, "−") || take(reader, "–");
    if (!is_negative)
        take(reader, "+");
    bool has_digits = at_digit(reader);
    for (*number = 0; at_digit(reader); reader->at++)
        *number = 10 * *number + (*reader->at - '0');
    Reader ahead = *reader;
    if (take(&ahead, ".") && at_digit(&ahead))
        for (double place = 10; at_digit(&ahead); place *= 10, reader->at = ++ahead.at)
            *number += (*ahead.at - '0') / place;
    *number = is_negative ? -*number : *number;
    return has_digits;
}

static bool take_superscript(Reader *reader, double *power)
{
    double sign = take(reader, "⁻") ? -1 : 1;
    const char *start = reader->at;
    *power = 0;
    for (int digit = 0; digit < 10; digit++) {
        if (take(reader, unit_superscripts[digit])) {
            *power = 10 * *power + sign * digit;
            digit = -1;
        }
    }
    return reader->at > start;
}

bool unit_read_superscript(const char *start, const char *limit, double *power)
{
    return take_superscript(&(Reader){.at = start, .limit = limit}, power);
}

static bool take_power(Reader *reader, double *power)
{
    const char *start = reader->at;
    if (take_superscript(reader, power))
        return true;
    reader->at = start;
    if (!take(reader, "^") && !take(reader, "**") && reader->place != UNIT_IN_HEADER)
        return false;
    start = reader->at;
    bool is_bracketed = take(reader, "(") || (reader->place == UNIT_IN_HEADER && take(reader, "{"));
    if (!take_decimal(reader, power))
        return false;
    Reader ahead = *reader;
    double divisor = 1;
    if (take(&ahead, "/") && at_digit(&ahead) && take_decimal(&ahead, &divisor)) {
        reader->at = ahead.at;
        if (!is_bracketed)
            slip(reader, SLIP_FRACTION, (UnitText){start, ahead.at});
    }
    *power /= divisor;
    return !is_bracketed || take(reader, ")") || take(reader, "}");
}

/* Raises the factors from `first` on. */
static void raise_factors(Reader *reader, size_t first, double power)
{
    for (size_t i = first; i < reader->reading.count; i++) {
        Factor *factor = &reader->reading.factors[i];
        Factor raised = *unit_of(unit_times(UNIT_NONE, unit_make(factor, 1), power))->factors;
        if (!raised.power)
            slip(reader, SLIP_LIMIT, reader->reading.symbol);
        factor->power = raised.power;
    }
}

/* ---- Terms */

static bool is_word(UnitText text, const char *word)
{
    return strlen(word) == (size_t)(text.end - text.start) &&
           memcmp(text.start, word, strlen(word)) == 0;
}

static bool is_count(UnitText word)
{
    return is_word(word, "counts") || is_word(word, "Counts") || is_word(word, "count") ||
           is_word(word, "cts");
}

/* 20 ° C would be a degree times a coulomb. */
static bool is_torn_temperature(const UnitReading *reading, Factor factor)
{
    const Atom *last =
        reading->count ? &catalogue[reading->factors[reading->count - 1].atom] : NULL;
    return last && (strcmp(last->symbols, "°") == 0 || strcmp(last->symbols, "deg") == 0) &&
           !factor.decade && strchr("CFK", *catalogue[factor.atom].symbols) &&
           !catalogue[factor.atom].symbols[1];
}

static void add_symbol(Reader *reader, UnitText symbol)
{
    UnitReading *reading = &reader->reading;
    bool in_header = reader->place == UNIT_IN_HEADER;
    if (reading->slip || (in_header && is_count(symbol)))
        return;
    Factor factor = {0};
    if (is_word(symbol, "%"))
        factor = catalogue_get("percent");
    else
        catalogue_find(symbol.start, (size_t)(symbol.end - symbol.start), in_header, &factor);
    bool is_torn = factor.power && is_torn_temperature(reading, factor) && symbol.start[-1] == ' ';
    reading->before = reading->symbol;
    reading->symbol = symbol;
    if (is_torn && in_header && *symbol.start != 'K')
        reading->factors[reading->count - 1] = catalogue_get(*symbol.start == 'C' ? "°C" : "°F");
    else if (!factor.power || is_torn)
        slip(reader, SLIP_UNKNOWN, symbol);
    else if (reading->count == UNIT_MAX_FACTORS)
        slip(reader, SLIP_LIMIT, symbol);
    else
        reading->factors[reading->count++] = factor;
}

/* What is called or indexed, or has a member, belongs to the language; so does `for`. */
static bool take_symbol(Reader *reader)
{
    UnitText symbol = {reader->at, NULL};
    bool in_header = reader->place == UNIT_IN_HEADER;
    if (!(reader->place >= UNIT_AFTER_ARROW && take(reader, "%")))
        while (take_letter(reader) ||
               (reader->at > symbol.start && !in_header && at_digit(reader) && reader->at++))
            ;
    symbol.end = reader->at;
    Reader ahead = *reader;
    if (symbol.end == symbol.start || is_word(symbol, "for") ||
        (!in_header && (take(&ahead, "(") || take(&ahead, "[") || take(&ahead, "."))))
        return false;
    ahead = *reader;
    if (!in_header && (is_word(symbol, "in") || is_word(symbol, "as") || is_word(symbol, "to")) &&
        take_spaces(&ahead) && !take(&ahead, "for ") && take_letter(&ahead))
        slip(reader, SLIP_WORD, symbol);
    add_symbol(reader, symbol);
    return true;
}

static bool take_unit(Reader *reader);

static bool take_group(Reader *reader)
{
    if (reader->depth == MOST_BRACKETS)
        return false;
    reader->depth++;
    take_spaces(reader);
    bool is_unit = take_unit(reader);
    take_spaces(reader);
    reader->depth--;
    return is_unit && take(reader, ")");
}

static bool take_term(Reader *reader, bool may_be_group, int sign)
{
    size_t first = reader->reading.count;
    if (!(may_be_group && take(reader, "(") ? take_group(reader) : take_symbol(reader)))
        return false;
    Reader ahead = *reader;
    double power = 1;
    if (take_power(&ahead, &power))
        *reader = ahead;
    else
        power = 1;
    if (sign * power != 1)
        raise_factors(reader, first, sign * power);
    return true;
}

/* Takes a joiner and its term. `stroke` is the first / so far, or NULL. */
static bool take_next(Reader *reader, const char **stroke)
{
    bool in_header = reader->place == UNIT_IN_HEADER, is_spaced = take_spaces(reader);
    const char *joiner = reader->at;
    bool may_join = !is_spaced || in_header, divides = may_join && take(reader, "/");
    bool has_sign =
        divides || (may_join && (take(reader, "*") || take(reader, "·") || take(reader, "⋅") ||
                                 (in_header && take(reader, "."))));
    if (in_header)
        take_spaces(reader);
    const char *start = reader->at;
    if (!(has_sign || is_spaced) || !take_term(reader, has_sign || in_header, divides ? -1 : 1))
        return false;
    if (*stroke && !divides && !reader->reading.slip) {
        slip(reader, SLIP_DIVISOR, (UnitText){start, reader->at});
        reader->reading.before = (UnitText){*stroke, has_sign ? joiner : joiner - 1};
    }
    *stroke = divides ? joiner : *stroke;
    return true;
}

static bool take_unit(Reader *reader)
{
    bool is_free = reader->place >= UNIT_AFTER_ARROW;
    if (is_free && take(reader, "1") ? at_digit(reader) || take(reader, ".")
                                     : !take_term(reader, is_free || reader->depth, 1))
        return false;
    const char *stroke = NULL;
    for (Reader ahead = *reader; take_next(&ahead, &stroke);)
        *reader = ahead;
    return true;
}

bool unit_is_stray_light(const Factor *factors, size_t count, Factor factor)
{
    if (!factor.power || strcmp(catalogue[factor.atom].symbols, "c") != 0)
        return false;
    for (size_t i = 0; i < count; i++)
        if (factors[i].power && strcmp(catalogue[factors[i].atom].symbols, "eV") == 0)
            return false;
    return true;
}

UnitReading unit_read(const char *start, const char *limit, UnitPlace place)
{
    static const char light[] = "c";
    Reader reader = {start, limit, place, 0, {.symbol = {start, start}}};
    if (!take_unit(&reader))
        return (UnitReading){.text = {start, start}};
    UnitReading *reading = &reader.reading;
    reading->text = (UnitText){start, reader.at};
    for (size_t i = 0; i < reading->count; i++)
        if (unit_is_stray_light(reading->factors, reading->count, reading->factors[i]))
            slip(&reader, SLIP_UNKNOWN,
                 is_word(reading->symbol, light) ? reading->symbol : reading->text);
    if (!reading->slip && unit_of_reading(reading) == UNIT_UNWRITABLE)
        slip(&reader, SLIP_LIMIT, reading->text);
    return *reading;
}

UnitId unit_of_reading(const UnitReading *reading)
{
    UnitId unit = unit_make(reading->factors, reading->count);
    return reading->count == 1 && catalogue[reading->factors->atom].role == ATOM_POINT
               ? unit_point(unit)
               : unit;
}

UnitId unit_named(const char *text)
{
    UnitReading reading = unit_read(text, text + strlen(text), UNIT_AFTER_ARROW);
    return reading.slip ? UNIT_UNWRITABLE : unit_of_reading(&reading);
}
