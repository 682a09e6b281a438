#include "output/layout.h"

#include "base/memory.h"
#include "output/measure.h"
#include "output/quantity.h"
#include "output/summary.h"
#include "text/number.h"
#include "text/utf8.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

#define ELLIPSIS "..."
#define DETAIL_DIGITS 6 /* about as many as the default tolerance supports */
#define REMARK_DIGITS 3 /* enough to tell LAYOUT_RELIABLE from 1 */

/* The items that are shown along one direction. One slot stands for all that are left out. */
typedef struct {
    size_t length, slots;
} Direction;

#define LEFT_OUT SIZE_MAX

typedef struct {
    Buffer *out;
    const Value *value;
    const Result *results;
    const Style *style;
    Direction rows, columns;
} Layout;

static Direction direction_of(size_t length, size_t most, const Style *style)
{
    bool cut = style->interactive && !style_separator(style) && length > most;
    return (Direction){length, cut ? 2 * LAYOUT_KEPT + 1 : length};
}

static size_t direction_item(Direction direction, size_t slot)
{
    if (direction.slots == direction.length || slot < LAYOUT_KEPT)
        return slot;
    return slot == LAYOUT_KEPT ? LEFT_OUT : direction.length - (direction.slots - slot);
}

/* NULL where the slot stands for items that are left out. */
static const Result *result_at(const Layout *layout, size_t row_slot, size_t column_slot)
{
    size_t row = direction_item(layout->rows, row_slot),
           column = direction_item(layout->columns, column_slot);
    if (row == LEFT_OUT || column == LEFT_OUT)
        return NULL;
    return &layout->results[row * layout->columns.length + column];
}

static void write_cell(Buffer *out, const Layout *layout, size_t row, size_t column)
{
    const Result *result = result_at(layout, row, column);
    const Value *value = layout->value;
    if (!result) {
        buffer_add(out, ELLIPSIS);
        return;
    }
    char separator = style_separator(layout->style);
    bool has_own = value->unit & UNIT_MIXED || (separator && column + 1 == value->columns);
    UnitId unit = has_own ? value_unit(value, (size_t)(result - layout->results)) : UNIT_NONE;
    quantity_write_element(out, value, result, unit, layout->style);
    if (separator && has_own && !unit && unit_is_awake(value->unit))
        buffer_add_char(out, separator);
}

static void write_joined(const Layout *layout, const char *between_cells, const char *between_rows)
{
    for (size_t row = 0; row < layout->rows.slots; row++) {
        for (size_t column = 0; column < layout->columns.slots; column++) {
            if (row > 0 || column > 0)
                buffer_add(layout->out, column > 0 ? between_cells : between_rows);
            write_cell(layout->out, layout, row, column);
        }
    }
}

/* A cell's width on either side of the space before its ±, which is where a column lines up. */
typedef struct {
    size_t left, right;
} Widths;

static Widths measure_cell(Buffer *cell, const Layout *layout, size_t row, size_t column)
{
    buffer_clear(cell);
    write_cell(cell, layout, row, column);
    size_t left = strcspn(buffer_text(cell), layout->style->format == FORMAT_CONCISE ? "(" : " ");
    return (Widths){left, utf8_width(cell->data + left, cell->length - left)};
}

static void write_matrix(const Layout *layout, size_t indent)
{
    Buffer cell = {0}, *out = layout->out;
    Widths *widest = memory_zeroed(layout->columns.slots, sizeof *widest);
    for (size_t row = 0; row < layout->rows.slots; row++) {
        for (size_t column = 0; column < layout->columns.slots; column++) {
            Widths widths = measure_cell(&cell, layout, row, column);
            if (widths.left > widest[column].left)
                widest[column].left = widths.left;
            if (widths.right > widest[column].right)
                widest[column].right = widths.right;
        }
    }
    buffer_add_char(out, '[');
    for (size_t row = 0; row < layout->rows.slots; row++) {
        if (row > 0) {
            buffer_add(out, ",\n");
            buffer_repeat(out, ' ', indent + 1);
        }
        buffer_add_char(out, '[');
        for (size_t column = 0; column < layout->columns.slots; column++) {
            Widths widths = measure_cell(&cell, layout, row, column);
            buffer_repeat(out, ' ', widest[column].left - widths.left);
            buffer_append(out, cell.data, cell.length);
            if (column + 1 < layout->columns.slots)
                buffer_add(out, ", ");
            buffer_repeat(out, ' ', widest[column].right - widths.right);
        }
        buffer_add_char(out, ']');
    }
    buffer_add_char(out, ']');
    free(widest);
    buffer_free(&cell);
}

static void write_numbers(const Layout *layout, size_t indent)
{
    if (layout->value->rank == 0) {
        quantity_write_element(layout->out, layout->value, layout->results, layout->value->unit,
                               layout->style);
        return;
    }
    if (style_separator(layout->style)) {
        write_joined(layout, (char[]){style_separator(layout->style), '\0'}, "\n");
        return;
    }
    if (layout->value->rank == 1) {
        buffer_add_char(layout->out, '[');
        write_joined(layout, "", ", ");
        buffer_add_char(layout->out, ']');
    } else if (layout->style->format == FORMAT_LATEX) {
        buffer_add(layout->out, "\\begin{pmatrix}\n");
        write_joined(layout, " & ", " \\\\\n");
        buffer_add(layout->out, "\n\\end{pmatrix}");
    } else {
        write_matrix(layout, indent);
    }
    if (!(layout->value->unit & UNIT_MIXED))
        quantity_write_unit(layout->out, layout->value->unit, layout->style);
}

/* Starts a comment at the end of a line, or the next of its parts. */
static void begin_remark(const Layout *layout, bool *begun)
{
    if (!*begun)
        style_colour(layout->out, layout->style, COLOUR_DIM);
    buffer_add(layout->out, *begun                                  ? ", "
                            : layout->style->format == FORMAT_LATEX ? "  % "
                                                                    : "  # ");
    *begun = true;
}

static void end_line(const Layout *layout, bool remarked)
{
    if (remarked)
        style_colour(layout->out, layout->style, COLOUR_PLAIN);
    buffer_add_char(layout->out, '\n');
}

static void write_correlation(const Layout *layout, bool *begun)
{
    double correlation = layout->results->correlation;
    if (fabs(correlation) <= LAYOUT_CORRELATED)
        return;
    begin_remark(layout, begun);
    if (isnan(correlation))
        buffer_add(layout->out, "correlation unknown");
    else
        buffer_printf(layout->out, "correlation %.2f", correlation);
}

static void write_remarks(const Layout *layout, const Summary *summary)
{
    const Style *style = layout->style;
    bool begun = false, wanted = !style_separator(style) && !style->verbose && !style->quiet;
    if (layout->rows.slots < layout->rows.length ||
        layout->columns.slots < layout->columns.length) {
        begin_remark(layout, &begun);
        if (layout->value->rank == 1)
            buffer_printf(layout->out, "%zu elements", layout->rows.length);
        else
            buffer_printf(layout->out, "%zu by %zu", layout->rows.length, layout->columns.length);
    }
    if (wanted && style->interactive && layout->value->rank == 0 && !layout->value->is_complex &&
        measure_bias_shows(layout->results, style)) {
        begin_remark(layout, &begun);
        buffer_add(layout->out, "nominal ");
        measure_write_nominal(layout->out, layout->results, style);
        quantity_write_unit(layout->out, layout->value->unit, style);
    }
    if (layout->value->rank == 0 && !style_separator(style) && !style->quiet)
        write_correlation(layout, &begun);
    if (wanted && summary->reliability < LAYOUT_RELIABLE) {
        begin_remark(layout, &begun);
        buffer_add(layout->out, "reliability ");
        measure_write_significant(layout->out, summary->reliability, REMARK_DIGITS);
    }
    if (begun && layout->value->rank == 0 && layout->results->freedom > 0) {
        begin_remark(layout, &begun);
        measure_write_significant(layout->out, layout->results->freedom, REMARK_DIGITS);
        buffer_add(layout->out,
                   layout->results->freedom == 1 ? " degree of freedom" : " degrees of freedom");
    }
    end_line(layout, begun);
}

static void write_centre(const Layout *layout, const Result *result, ComplexPart part, bool *begun)
{
    begin_remark(layout, begun);
    if (layout->value->rank > 0) {
        size_t index = (size_t)(result - layout->results), columns = layout->columns.length;
        if (layout->value->rank == 1)
            buffer_printf(layout->out, "[%zu] ", index);
        else
            buffer_printf(layout->out, "[%zu, %zu] ", index / columns, index % columns);
    }
    if (layout->value->is_complex)
        buffer_add(layout->out, part ? "im: " : "re: ");
    result += part * value_count(layout->value);
    buffer_add(layout->out, "nominal ");
    number_append(layout->out, result->nominal);
    if (!isfinite(result->nominal))
        return;
    buffer_add(layout->out, ", bias ");
    /* The bias is no better known than the mean. */
    double error = result->numerical_error * result->deviation;
    double known = error > 0 ? floor(log10(fabs(result->bias) / error)) : DETAIL_DIGITS;
    measure_write_significant(layout->out, known < 0 ? 0 : result->bias,
                              known >= 3   ? 3
                              : known >= 2 ? 2
                                           : 1);
}

static void write_details(const Layout *layout, const Summary *summary)
{
    for (size_t row = 0; row < layout->rows.slots; row++) {
        for (size_t column = 0; column < layout->columns.slots; column++) {
            const Result *result = result_at(layout, row, column);
            for (int part = 0; result && part <= layout->value->is_complex; part++) {
                bool begun = false;
                write_centre(layout, result, (ComplexPart)part, &begun);
                end_line(layout, begun);
            }
        }
    }
    bool begun = false;
    begin_remark(layout, &begun);
    buffer_add(layout->out, "reliability ");
    measure_write_significant(layout->out, summary->reliability, DETAIL_DIGITS);
    buffer_printf(layout->out, ", method %s", summary_method_name(summary->method));
    if (summary->method == METHOD_SERIES)
        buffer_printf(layout->out, ", order %d", summary->order);
    buffer_add(layout->out, ", numerical error ");
    measure_write_significant(layout->out, summary->numerical_error, 1);
    if (summary->numerical_error > 1)
        buffer_add(layout->out, " times the rounding");
    end_line(layout, begun);
}

void layout_value(Buffer *out, const char *name, const Value *value, const Result *results,
                  const Style *style)
{
    assert(style->format != FORMAT_JSON);
    Layout layout = {out,
                     value,
                     results,
                     style,
                     direction_of(value->rows, LAYOUT_MAX_ROWS, style),
                     direction_of(value->columns, LAYOUT_MAX_COLUMNS, style)};
    if (name)
        buffer_printf(out, "%s = ", name);
    style_colour(out, style, COLOUR_BOLD);
    write_numbers(&layout, name ? utf8_width(name, strlen(name)) + strlen(" = ") : 0);
    style_colour(out, style, COLOUR_PLAIN);
    Summary summary = summary_of(results, value_node_count(value));
    write_remarks(&layout, &summary);
    if (style->verbose)
        write_details(&layout, &summary);
}
