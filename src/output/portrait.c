#include "output/portrait.h"

#include "output/charts.h"
#include "output/diagnostic.h"
#include "output/grid.h"
#include "output/json.h"
#include "output/measure.h"
#include "output/quantity.h"
#include "text/number.h"

#include <math.h>

enum { LABEL_WIDTH = 23, BAR = 40, EDGE_DIGITS = 15 }; /* the last hides an edge's own rounding */

static void write_label(Buffer *out, const char *label, const Style *style)
{
    style_colour(out, style, COLOUR_DIM);
    buffer_printf(out, "%-*s", LABEL_WIDTH, label);
    style_colour(out, style, COLOUR_PLAIN);
}

static void write_missing(Buffer *out, const char *label, const char *reason, const Style *style)
{
    Buffer text = {0};
    write_label(out, label, style);
    buffer_add(&text, reason ? "none: " : "none");
    style_add_text(&text, style, reason ? reason : "");
    diagnostic_add_safely(out, text.data, text.length);
    buffer_add_char(out, '\n');
    buffer_free(&text);
}

/* A number to the digits that go with a spread of that size. */
static void write_figure(Buffer *out, const char *label, double value, double spread, UnitId unit,
                         const Style *style)
{
    if (!isfinite(value)) {
        write_missing(out, label, NULL, style);
        return;
    }
    write_label(out, label, style);
    measure_write_beside(out, &(Result){.mean = value, .deviation = spread}, style);
    quantity_write_unit(out, unit, style);
    buffer_add_char(out, '\n');
}

static void write_moments(Buffer *out, const Portrait *portrait, const Style *style)
{
    const Result *result = &portrait->result;
    UnitId unit = portrait->unit, difference = unit_is_awake(unit) ? unit_interval(unit) : unit;
    if (portrait->no_moments) {
        write_missing(out, "mean and deviation", portrait->no_moments, style);
    } else {
        write_label(out, "mean and deviation", style);
        quantity_write(out, result, unit, style);
        buffer_add_char(out, '\n');
    }
    double spread = fmin(result->deviation, fmax(portrait->middle.below, portrait->middle.above));
    write_figure(out, "nominal value", result->nominal,
                 isnan(spread) ? portrait->first_order : spread, unit, style);
    write_figure(out, "first-order deviation", portrait->first_order, portrait->first_order,
                 difference, style);
}

static void write_interval(Buffer *out, const char *label, const Portrait *portrait,
                           const Approximate *ends, const Style *style)
{
    write_label(out, label, style);
    for (int side = 0; side < 2; side++) {
        double spread = side ? portrait->middle.above : portrait->middle.below;
        spread = spread > 0 ? spread : (ends[1].value - ends[0].value) / 2;
        buffer_add(out, side ? ", " : "[");
        measure_write_beside(
            out,
            &(Result){.mean = ends[side].value,
                      .deviation = spread,
                      .numerical_error = spread > 0 ? fmin(ends[side].error / spread, 1) : 0},
            style);
    }
    buffer_add_char(out, ']');
    quantity_write_unit(out, portrait->unit, style);
    buffer_add_char(out, '\n');
}

static void write_edge(Buffer *out, const Portrait *portrait, size_t bin, size_t width)
{
    Buffer text = {0};
    measure_write_significant(&text, portrait_edge(portrait, bin), EDGE_DIGITS);
    buffer_printf(out, "%*s", (int)width, buffer_text(&text));
    buffer_free(&text);
}

static void write_histogram(Buffer *out, const Portrait *portrait, const Style *style)
{
    size_t count = portrait->bin_count, width = strlen("under"), start = out->length;
    double largest = 0;
    for (size_t bin = 0; bin < count; bin++) {
        largest = fmax(largest, portrait->bins[bin]);
        write_edge(out, portrait, bin + (bin == 0), 0);
        width = out->length - start > width ? out->length - start : width;
        out->length = start;
    }
    for (size_t bin = 0; bin < count; bin++) {
        bool is_open = bin == 0 || bin + 1 == count;
        if (is_open && portrait->bins[bin] == 0)
            continue;
        if (is_open) {
            buffer_printf(out, "%*s ", (int)(width + strlen(" to")), bin ? "over" : "up to");
        } else {
            write_edge(out, portrait, bin, width);
            buffer_add(out, " to ");
        }
        write_edge(out, portrait, bin + (bin + 1 < count), width);
        buffer_printf(out, "%7.1f%%", 100 * portrait->bins[bin]);
        charts_write_bar(out, BAR * portrait->bins[bin] / largest, style);
        buffer_add_char(out, '\n');
    }
}

void portrait_write(Buffer *out, const Report *report, const Style *style)
{
    const Portrait *portrait = report->portrait;
    Style own = *style;
    own.format = style->format == FORMAT_CONCISE ? FORMAT_CONCISE : FORMAT_PM;
    write_moments(out, portrait, &own);
    if (portrait->no_quantiles) {
        write_missing(out, "median and intervals", portrait->no_quantiles, &own);
        return;
    }
    write_label(out, "median", &own);
    quantity_write(out, &(Result){.middle = &portrait->middle}, portrait->unit, &own);
    buffer_add_char(out, '\n');
    write_interval(out, "68% interval", portrait, portrait->intervals[0], &own);
    write_interval(out, "95% interval", portrait, portrait->intervals[1], &own);
    write_histogram(out, portrait, &own);
}

void portrait_write_table(Buffer *out, const Report *report, const Style *style)
{
    const Portrait *portrait = report->portrait;
    const Middle *middle = &portrait->middle;
    double known = portrait->no_quantiles ? NAN : 0, mean = portrait->no_moments ? NAN : 0;
    const struct {
        const char *name;
        double figure;
        bool is_spread;
    } rows[] = {{"mean", mean + portrait->result.mean, false},
                {"standard deviation", mean + portrait->result.deviation, true},
                {"nominal value", portrait->result.nominal, false},
                {"first-order deviation", portrait->first_order, true},
                {"median", middle->median, false},
                {"error below", middle->below, true},
                {"error above", middle->above, true},
                {"68% from", known + portrait->intervals[0][0].value, false},
                {"68% to", known + portrait->intervals[0][1].value, false},
                {"95% from", known + portrait->intervals[1][0].value, false},
                {"95% to", known + portrait->intervals[1][1].value, false}};
    UnitId unit = unit_is_awake(portrait->unit) ? portrait->unit : UNIT_NONE;
    double spread = fmin(rows[1].figure, fmax(middle->below, middle->above));
    Grid grid = {style, .columns = 2};
    grid_add(&grid, "quantity", CELL_TEXT);
    grid_add_heading(&grid, "value", CELL_TEXT, "", unit);
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        grid_add(&grid, rows[i].name, CELL_TEXT);
        grid_add_beside(&grid, rows[i].figure, rows[i].is_spread ? rows[i].figure : spread);
    }
    grid_finish(out, &grid);
}

void portrait_members(Buffer *out, const Report *report)
{
    const Portrait *portrait = report->portrait;
    json_middle_members(out, &portrait->middle);
    json_number_member(out, "first_order_deviation", portrait->first_order);
    for (int i = 0; i < 2; i++) {
        json_key(out, i ? "interval_95" : "interval_68");
        for (int side = 0; side < 2 && !portrait->no_quantiles; side++) {
            buffer_add_char(out, side ? ',' : '[');
            json_number(out, portrait->intervals[i][side].value);
        }
        buffer_add(out, portrait->no_quantiles ? "null" : "]");
    }
    json_key(out, "histogram");
    for (size_t bin = 0; bin < portrait->bin_count; bin++) {
        buffer_add(out, bin ? ",{\"low\":" : "[{\"low\":");
        json_number(out, bin ? portrait_edge(portrait, bin) : NAN);
        json_number_member(out, "high",
                           bin + 1 < portrait->bin_count ? portrait_edge(portrait, bin + 1) : NAN);
        json_number_member(out, "probability", portrait->bins[bin]);
        buffer_add_char(out, '}');
    }
    buffer_add(out, portrait->bin_count ? "]" : "null");
}
