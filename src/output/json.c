#include "output/json.h"

#include "output/summary.h"
#include "text/number.h"
#include "text/utf8.h"
#include "unit/write.h"

#include <math.h>

/* Some readers end a line at these, so they are escaped like the control characters. */
#define NEXT_LINE 0x85
#define LINE_SEPARATOR 0x2028
#define PARAGRAPH_SEPARATOR 0x2029

static bool is_plain(char byte)
{
    return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\';
}

static size_t write_character(Buffer *out, const char *text, size_t length)
{
    uint32_t character;
    size_t size = utf8_decode(text, length, &character);
    if (character >= UTF8_INCOMPLETE)
        buffer_add(out, UTF8_REPLACEMENT);
    else if (character == '"' || character == '\\')
        buffer_append(out, (const char[]){'\\', *text}, 2);
    else if (character == '\n' || character == '\t')
        buffer_add(out, character == '\n' ? "\\n" : "\\t");
    else if (size == 1 || character == NEXT_LINE || character == LINE_SEPARATOR ||
             character == PARAGRAPH_SEPARATOR)
        buffer_printf(out, "\\u%04x", (unsigned)character);
    else
        buffer_append(out, text, size);
    return size;
}

void json_string(Buffer *out, const char *text, size_t length)
{
    buffer_add_char(out, '"');
    for (size_t at = 0; at < length;) {
        size_t start = at;
        while (at < length && is_plain(text[at]))
            at++;
        buffer_append(out, text + start, at - start);
        if (at < length)
            at += write_character(out, text + at, length - at);
    }
    buffer_add_char(out, '"');
}

void json_number(Buffer *out, double value)
{
    if (isfinite(value))
        number_append(out, value);
    else
        buffer_add(out, "null");
}

void json_begin(Buffer *out, const char *input, size_t length)
{
    buffer_add(out, "{\"input\":");
    json_string(out, input, length);
}

void json_end(Buffer *out)
{
    buffer_add(out, "}\n");
}

void json_text_member(Buffer *out, const char *key, const char *text)
{
    json_key(out, key);
    json_string(out, text, strlen(text));
}

void json_number_member(Buffer *out, const char *key, double value)
{
    json_key(out, key);
    json_number(out, value);
}

typedef enum {
    MEAN,
    DEVIATION,
    NOMINAL,
    BIAS,
    ABSOLUTE_ERROR,
    MEASURED_MEAN,
    MEASURED_DEVIATION
} Field;

static double field_of(const Result *result, Field field)
{
    switch (field) {
    case MEAN:
        return result->mean;
    case DEVIATION:
        return result->deviation;
    case NOMINAL:
        return result->nominal;
    case BIAS:
        return result->bias;
    case ABSOLUTE_ERROR:
        return result->absolute_error;
    case MEASURED_MEAN:
        return result->counted ? result->measured_mean : result->mean;
    default:
        return result->counted ? result->measured_deviation : result->deviation;
    }
}

static void write_element(Buffer *out, const Value *value, const Result *result, Field field)
{
    if (value->is_complex)
        buffer_add_char(out, '[');
    json_number(out, field_of(result, field));
    if (value->is_complex) {
        buffer_add_char(out, ',');
        json_number(out, field_of(result + value_count(value), field));
        buffer_add_char(out, ']');
    }
}

static void write_list(Buffer *out, const Value *value, const Result *results, size_t count,
                       Field field)
{
    buffer_add_char(out, '[');
    for (size_t i = 0; i < count; i++) {
        if (i > 0)
            buffer_add_char(out, ',');
        write_element(out, value, &results[i], field);
    }
    buffer_add_char(out, ']');
}

static void write_field(Buffer *out, const char *key, const Value *value, const Result *results,
                        Field field)
{
    json_key(out, key);
    if (value->rank == 0) {
        write_element(out, value, results, field);
    } else if (value->rank == 1) {
        write_list(out, value, results, value->rows, field);
    } else {
        buffer_add_char(out, '[');
        for (size_t row = 0; row < value->rows; row++) {
            if (row > 0)
                buffer_add_char(out, ',');
            write_list(out, value, results + row * value->columns, value->columns, field);
        }
        buffer_add_char(out, ']');
    }
}

static void json_unit(Buffer *out, UnitId unit)
{
    buffer_add_char(out, '"');
    unit_write(out, unit, NOTATION_UNICODE);
    buffer_add_char(out, '"');
}

void json_unit_member(Buffer *out, const char *key, UnitId unit)
{
    if (!unit_is_awake(unit))
        return;
    json_key(out, key);
    json_unit(out, unit);
}

static void write_units(Buffer *out, const Value *value)
{
    json_key(out, "unit");
    size_t width = value->rank == 2 ? value->columns : value->rows;
    for (size_t i = 0; i < value_count(value); i++) {
        buffer_add(out, i % width ? "," : i ? "],[" : value->rank == 2 ? "[[" : "[");
        json_unit(out, value_unit(value, i));
    }
    buffer_add(out, value->rank == 2 ? "]]" : "]");
}

void json_result_members(Buffer *out, const Value *value, const Result *results)
{
    Summary summary = summary_of(results, value_node_count(value));
    write_field(out, "mean", value, results, MEAN);
    write_field(out, "deviation", value, results, DEVIATION);
    write_field(out, "nominal", value, results, NOMINAL);
    write_field(out, "bias", value, results, BIAS);
    if (value->is_complex) {
        json_key(out, "complex");
        buffer_add(out, "true");
    }
    if (value->is_complex && !value->rank && results->correlation != 0)
        json_number_member(out, "correlation", results->correlation);
    if (unit_is_awake(value->unit) && value->unit & UNIT_MIXED)
        write_units(out, value);
    else
        json_unit_member(out, "unit", value->unit);
    json_number_member(out, "reliability", summary.reliability);
    json_text_member(out, "method", summary_method_name(summary.method));
    json_number_member(out, "order", summary.method == METHOD_SERIES ? (double)summary.order : NAN);
    json_number_member(out, "numerical_error", summary.numerical_error);
    if (summary.has_figure)
        write_field(out, "absolute_error", value, results, ABSOLUTE_ERROR);
    if (summary.counted) {
        write_field(out, "measured_mean", value, results, MEASURED_MEAN);
        write_field(out, "measured_deviation", value, results, MEASURED_DEVIATION);
    }
}

void json_middle_members(Buffer *out, const Middle *middle)
{
    if (!middle)
        return;
    json_number_member(out, "median", middle->median);
    json_number_member(out, "below", middle->below);
    json_number_member(out, "above", middle->above);
}

void json_failure_members(Buffer *out, const Problem *problem, size_t line, size_t column)
{
    json_number_member(out, "line", (double)line);
    json_number_member(out, "column", (double)column);
    json_text_member(out, "error", failure_name(problem->failure));
    json_text_member(out, "message", problem->message);
    if (problem->hint)
        json_text_member(out, "hint", problem->hint);
}
