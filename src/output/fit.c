#include "output/fit.h"

#include "output/diagnostic.h"
#include "output/grid.h"
#include "output/json.h"
#include "output/measure.h"
#include "output/quantity.h"
#include "text/number.h"
#include "text/utf8.h"

#include <math.h>
#include <stdio.h>

enum { NAME, ALL_ORDERS, FIRST_ORDER, COLUMNS };
enum { GAP = 3, FIGURE_DIGITS = 4, CHANCE_DIGITS = 2 };

static const char *const headings[COLUMNS] = {"parameter", "all orders", "first order"};

static void write_cell(Buffer *out, const FitSummary *fit, size_t row, int column,
                       const Style *style)
{
    const Result *result = &fit->results[row];
    if (column == NAME)
        buffer_add(out, fit->names[row].text);
    else if (column == ALL_ORDERS ? fit->no_moments != NULL : !isfinite(fit->first_order[row]))
        buffer_add(out, "none");
    else if (column == ALL_ORDERS || result->only_rounding)
        quantity_write(out, result, fit->names[row].unit, style);
    else
        quantity_write(out, &(Result){.mean = result->nominal, .deviation = fit->first_order[row]},
                       fit->names[row].unit, style);
}

/* The width of what was written from `start` on. */
static size_t width_from(const Buffer *out, size_t start)
{
    return utf8_width(out->data + start, out->length - start);
}

static double round_correlation(double correlation)
{
    return round(1e3 * correlation) / 1e3 + 0.0;
}

static void write_table(Buffer *out, const FitSummary *fit, const Style *style)
{
    size_t widths[COLUMNS], start = out->length;
    for (int column = 0; column < COLUMNS; column++) {
        widths[column] = strlen(headings[column]);
        for (size_t row = 0; row < fit->count; row++, out->length = start) {
            write_cell(out, fit, row, column, style);
            widths[column] =
                width_from(out, start) > widths[column] ? width_from(out, start) : widths[column];
        }
    }
    int last = fit->count > 1 ? COLUMNS : COLUMNS - 1;
    style_colour(out, style, COLOUR_DIM);
    for (int column = 0; column < COLUMNS; column++)
        buffer_printf(out, "%-*s", column < last ? (int)widths[column] + GAP : 0, headings[column]);
    buffer_add(out, fit->count > 1 ? "correlations" : "");
    style_colour(out, style, COLOUR_PLAIN);
    for (size_t row = 0; row < fit->count; row++) {
        buffer_add_char(out, '\n');
        for (int column = 0; column < COLUMNS; column++) {
            start = out->length;
            write_cell(out, fit, row, column, style);
            buffer_printf(out, "%*s",
                          column < last ? (int)(widths[column] - width_from(out, start)) + GAP : 0,
                          "");
        }
        for (size_t k = 0; fit->count > 1 && k <= row; k++) {
            double correlation = round_correlation(fit->correlations[row * fit->count + k]);
            buffer_add(out, k ? " " : "");
            if (isnan(correlation))
                buffer_add(out, "  none");
            else
                buffer_printf(out, "%6.3f", correlation);
        }
    }
    buffer_add_char(out, '\n');
}

void fit_write(Buffer *out, const Report *report, const Style *style)
{
    const FitSummary *fit = report->fit;
    Style own = *style;
    own.format = style->format == FORMAT_MEDIAN ? FORMAT_PM : style->format;
    write_table(out, fit, &own);
    buffer_add(out, "chi2 ");
    measure_write_significant(out, fit->chi2, FIGURE_DIGITS);
    quantity_write_unit(out, fit->chi2_unit, &own);
    buffer_printf(out, " for %.0f degree%s of freedom", fit->freedom, fit->freedom == 1 ? "" : "s");
    if (!isnan(fit->p_value)) {
        buffer_add(out, ", p-value ");
        measure_write_significant(out, fit->p_value, CHANCE_DIGITS);
    } else if (fit->freedom > 0) {
        buffer_printf(out, "; %s", fit->no_p_value);
    }
    buffer_add_char(out, '\n');
    if (!fit->no_moments)
        return;
    Buffer text = {0};
    style_add_text(&text, &own, fit->no_moments);
    buffer_add(out, "no result to all orders: ");
    diagnostic_add_safely(out, text.data, text.length);
    buffer_add_char(out, '\n');
    buffer_free(&text);
}

static void add_parameter(Grid *grid, const FitSummary *fit, size_t row, bool has_units)
{
    const Result *result = &fit->results[row];
    double first_order = result->only_rounding ? result->deviation : fit->first_order[row];
    grid_add(grid, fit->names[row].text, CELL_NAME);
    grid_add_beside(grid, result->mean, result->deviation);
    grid_add_beside(grid, result->deviation, result->deviation);
    grid_add_beside(grid, result->nominal, first_order);
    grid_add_beside(grid, first_order, first_order);
    if (has_units)
        grid_add_unit(grid, fit->names[row].unit);
    for (size_t k = 0; fit->count > 1 && k < fit->count; k++) {
        double correlation = fit->correlations[row * fit->count + k];
        if (isnan(correlation) || style_is_in_full(grid->style)) {
            grid_add_figure(grid, correlation, 0);
            continue;
        }
        char text[sizeof "-1.000"];
        snprintf(text, sizeof text, "%.3f", round_correlation(correlation));
        grid_add(grid, text, CELL_NUMBER);
    }
}

static void add_statistic(Grid *grid, const char *name, double figure, int digits, UnitId unit)
{
    grid_add_heading(grid, name, CELL_TEXT, "", unit);
    grid_add_figure(grid, figure, digits);
    grid_fill_row(grid);
}

void fit_write_table(Buffer *out, const Report *report, const Style *style)
{
    static const char *const titles[] = {"parameter", "value",       "deviation",
                                         "nominal",   "first order", "unit"};
    const FitSummary *fit = report->fit;
    bool has_units = false;
    for (size_t j = 0; j < fit->count; j++)
        has_units |= fit->names[j].unit != UNIT_NONE;
    Grid grid = {.style = style, .rule = 1 + fit->count};
    for (size_t i = 0; i < sizeof titles / sizeof *titles - !has_units; i++)
        grid_add(&grid, titles[i], CELL_TEXT);
    for (size_t j = 0; fit->count > 1 && j < fit->count; j++) {
        Buffer title = {0};
        buffer_printf(&title, "r(%s)", fit->names[j].text);
        grid_add(&grid, buffer_text(&title), CELL_TEXT);
        buffer_free(&title);
    }
    grid.columns = grid.count;
    for (size_t row = 0; row < fit->count; row++)
        add_parameter(&grid, fit, row, has_units);
    add_statistic(&grid, "chi2", fit->chi2, FIGURE_DIGITS, fit->chi2_unit);
    add_statistic(&grid, "dof", fit->freedom, number_digit_count((uint64_t)fit->freedom),
                  UNIT_NONE);
    add_statistic(&grid, "p-value", fit->p_value, CHANCE_DIGITS, UNIT_NONE);
    grid_finish(out, &grid);
}

static void write_numbers(Buffer *out, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        buffer_add_char(out, i ? ',' : '[');
        json_number(out, numbers[i]);
    }
    buffer_add_char(out, ']');
}

void fit_members(Buffer *out, const Report *report)
{
    const FitSummary *fit = report->fit;
    json_key(out, "names");
    for (size_t i = 0; i < fit->count; i++) {
        buffer_add_char(out, i ? ',' : '[');
        json_string(out, fit->names[i].text, strlen(fit->names[i].text));
    }
    buffer_add_char(out, ']');
    json_key(out, "first_order_deviation");
    write_numbers(out, fit->first_order, fit->count);
    json_key(out, "correlation");
    for (size_t i = 0; i < fit->count; i++) {
        buffer_add_char(out, i ? ',' : '[');
        write_numbers(out, fit->correlations + i * fit->count, fit->count);
    }
    buffer_add_char(out, ']');
    json_number_member(out, "chi2", fit->chi2);
    json_number_member(out, "dof", fit->freedom);
    json_number_member(out, "p_value", fit->p_value);
}
