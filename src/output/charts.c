/* The budget and the histogram: tables with a bar on each row. */
#include "output/charts.h"

#include "output/json.h"
#include "output/measure.h"
#include "text/utf8.h"
#include "unit/write.h"

#include <math.h>

/* The bars take what the other columns leave of 80. */
enum { BUDGET_BAR = 24, HISTOGRAM_BAR = 44, NUMBER_WIDTH = 13, EIGHTHS = 8 };
enum { SENSITIVITY_DIGITS = 4, FACTOR_DIGITS = 3 }; /* enough to check them by hand */
#define LARGEST_PLAIN 1e6 /* from here an exponent is easier to read, and keeps to the column */
#define INTERACTIONS "interactions"

void charts_write_bar(Buffer *out, double cells, const Style *style)
{
    static const char *const parts[EIGHTHS] = {"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"};
    size_t eighths = (size_t)(style->ascii ? EIGHTHS * round(cells) : round(EIGHTHS * cells));
    if (eighths == 0)
        return;
    buffer_add(out, "  ");
    style_colour(out, style, COLOUR_NOTE);
    for (size_t i = 0; i < eighths / EIGHTHS; i++)
        buffer_add(out, style->ascii ? "#" : "█");
    buffer_add(out, parts[eighths % EIGHTHS]);
    style_colour(out, style, COLOUR_PLAIN);
}

/* ---- Budgets */

static void spell(Buffer *out, const char *name, const Style *style)
{
    const char *sign = style->ascii ? strstr(name, "±") : NULL;
    buffer_clear(out);
    if (sign)
        buffer_printf(out, "%.*s+/-", (int)(sign - name), name);
    buffer_add(out, sign ? sign + strlen("±") : name);
}

static void write_number(Buffer *out, Buffer *cell, double value, int digits)
{
    buffer_clear(cell);
    double rounded_up = fabs(value) / (1 - pow(10, -digits) / 2);
    int decade = isfinite(rounded_up) && rounded_up >= LARGEST_PLAIN ? (int)log10(rounded_up) : 0;
    if (isfinite(value))
        measure_write_significant(cell, value / pow(10, decade), digits);
    if (decade)
        buffer_printf(cell, "e%d", decade);
    buffer_printf(out, "%*s", NUMBER_WIDTH, buffer_text(cell));
}

/* Of the columns for names, and for the units of deviations and of sensitivities. */
typedef struct {
    size_t name, units[2];
} Widths;

static UnitId unit_in(const Budget *budget, const BudgetRow *row, bool of_sensitivity)
{
    return of_sensitivity             ? budget_sensitivity_unit(budget, row)
           : isfinite(row->deviation) ? row->unit
                                      : UNIT_NONE;
}

/* Returns its width, and pads it to `width`. */
static size_t write_unit(Buffer *out, UnitId unit, size_t width, const Style *style)
{
    size_t start = out->length;
    buffer_add(out, unit ? " " : "");
    unit_write(out, unit, style_notation(style));
    size_t own = utf8_width(buffer_text(out) + start, out->length - start);
    buffer_repeat(out, ' ', width > own ? width - own : 0);
    return own;
}

static void write_row(Buffer *out, const Budget *budget, const BudgetRow *row, Widths widths,
                      const Style *style)
{
    const double coarse = 5e-3; /* an error that leaves no tenths of a per cent */
    Buffer cell = {0};
    spell(&cell, row->name, style);
    buffer_append(out, cell.data, cell.length);
    buffer_repeat(out, ' ', widths.name - utf8_width(cell.data, cell.length));
    write_number(out, &cell, row->deviation, style_plain_digits(style));
    write_unit(out, unit_in(budget, row, false), widths.units[0], style);
    write_number(out, &cell, row->sensitivity, SENSITIVITY_DIGITS);
    write_unit(out, unit_in(budget, row, true), widths.units[1], style);
    buffer_printf(out, "%7.*f%%", row->error < coarse, 100 * row->share);
    charts_write_bar(out, BUDGET_BAR * row->share, style);
    buffer_add_char(out, '\n');
    buffer_free(&cell);
}

static void write_coverage(Buffer *out, const Budget *budget, const Style *style)
{
    buffer_printf(out, "for p = %g: k = ", budget->probability);
    measure_write_figure(out, budget->factor, FACTOR_DIGITS, style);
    buffer_add(out, ", U = ");
    measure_write_figure(out, budget->factor * budget->result.deviation, style_plain_digits(style),
                         style);
    unit_write_after(out, unit_times(UNIT_NONE, budget->result.unit, 1), style_notation(style));
    buffer_add_char(out, '\n');
}

void charts_write_budget(Buffer *out, const Report *report, const Style *style)
{
    const Budget *budget = report->budget;
    size_t shown =
        budget->count > CHARTS_MAX_BUDGET_ROWS ? CHARTS_MAX_BUDGET_ROWS - 1 : budget->count;
    Widths widths = {.name = strlen(INTERACTIONS)};
    Buffer name = {0};
    for (size_t i = 0; i < shown; i++) {
        spell(&name, budget->rows[i].name, style);
        size_t own = utf8_width(name.data, name.length);
        widths.name = own > widths.name ? own : widths.name;
        for (size_t k = 0; k < 2; k++) {
            own = write_unit(&name, unit_in(budget, &budget->rows[i], k), 0, style);
            widths.units[k] = own > widths.units[k] ? own : widths.units[k];
        }
    }
    style_colour(out, style, COLOUR_DIM);
    buffer_printf(out, "%-*s%*s%*s%*s", (int)widths.name, "input", NUMBER_WIDTH, "deviation",
                  NUMBER_WIDTH + (int)widths.units[0], "sensitivity", 8 + (int)widths.units[1],
                  "share");
    style_colour(out, style, COLOUR_PLAIN);
    buffer_add_char(out, '\n');
    for (size_t i = 0; i < shown; i++)
        write_row(out, budget, &budget->rows[i], widths, style);
    if (shown < budget->count) {
        buffer_clear(&name);
        buffer_printf(&name, "%zu more", budget->count - shown);
        BudgetRow rest = budget_blank_row(buffer_text(&name), 0, 0);
        for (size_t i = shown; i < budget->count; i++) {
            rest.share += budget->rows[i].share;
            rest.error += budget->rows[i].error;
        }
        write_row(out, budget, &rest, widths, style);
    }
    BudgetRow left = budget_blank_row(INTERACTIONS, budget->interaction, budget->error);
    write_row(out, budget, &left, widths, style);
    if (budget->is_coverage_asked)
        write_coverage(out, budget, style);
    buffer_free(&name);
}

void charts_budget_members(Buffer *out, const Report *report)
{
    const Budget *budget = report->budget;
    json_key(out, "budget");
    buffer_add_char(out, '[');
    for (const BudgetRow *row = budget->rows; row < budget->rows + budget->count; row++) {
        buffer_add(out, row > budget->rows ? ",{\"name\":" : "{\"name\":");
        json_string(out, row->name, strlen(row->name));
        json_number_member(out, "share", row->share);
        json_number_member(out, "sensitivity", row->sensitivity);
        json_number_member(out, "deviation", row->deviation);
        json_number_member(out, "value", row->value);
        json_text_member(out, "distribution", row->law);
        json_number_member(out, "dof", row->freedom);
        json_number_member(out, "contribution", row->contribution);
        json_unit_member(out, "unit", unit_in(budget, row, false));
        json_unit_member(out, "sensitivity_unit", unit_in(budget, row, true));
        buffer_add_char(out, '}');
    }
    buffer_add_char(out, ']');
    json_number_member(out, "dof", budget->result.freedom);
    json_number_member(out, "k", budget->factor);
    json_number_member(out, "expanded", budget->factor * budget->result.deviation);
    json_number_member(out, "interaction", budget->interaction);
}

/* ---- The distribution test */

static const char *coverage_name(Coverage coverage)
{
    return coverage == COVERAGE_IDEAL ? "ideal" : coverage == COVERAGE_PROPER ? "proper" : "none";
}

static void write_bin(Buffer *out, const Check *check, int bin, double largest, const Style *style)
{
    double low = draw_bin_edge(bin), high = draw_bin_edge(bin + 1);
    if (isinf(low) || isinf(high))
        buffer_printf(out, "%11s%5.1f", isinf(low) ? "below" : "above", isinf(low) ? high : low);
    else
        buffer_printf(out, "%8.1f to%5.1f", low, high);
    buffer_printf(out, "%8.2f%%", 100 * check->counts[bin] / check->samples);
    style_colour(out, style, COLOUR_DIM);
    buffer_printf(out, "%7.2f%%", 50 * (erf(high / M_SQRT2) - erf(low / M_SQRT2)));
    style_colour(out, style, COLOUR_PLAIN);
    charts_write_bar(out, HISTOGRAM_BAR * check->counts[bin] / largest, style);
    buffer_add_char(out, '\n');
}

void charts_write_check(Buffer *out, const Report *report, const Style *style)
{
    const Check *check = report->check;
    double largest = 0;
    for (int bin = 0; bin < HISTOGRAM_BINS; bin++)
        largest = fmax(largest, check->counts[bin]);
    style_colour(out, style, COLOUR_DIM);
    buffer_add(out, "normalized error    drawn  normal");
    style_colour(out, style, COLOUR_PLAIN);
    buffer_add_char(out, '\n');
    for (int bin = 0; bin < HISTOGRAM_BINS; bin++)
        write_bin(out, check, bin, largest, style);
    buffer_add(out, "error_deviation  ");
    Style plain = {.format = FORMAT_PM, .digits = STYLE_DEFAULT_DIGITS, .ascii = style->ascii};
    measure_write(
        out, &(Result){.mean = check->error_deviation, .deviation = check->standard_error}, &plain);
    buffer_printf(out, " in %.0f samples\ncoverage         ", check->samples);
    style_colour(out, style, check->coverage == COVERAGE_IDEAL ? COLOUR_BOLD : COLOUR_ERROR);
    buffer_add(out, coverage_name(check->coverage));
    style_colour(out, style, COLOUR_PLAIN);
    buffer_add_char(out, '\n');
}

void charts_check_members(Buffer *out, const Report *report)
{
    const Check *check = report->check;
    json_number_member(out, "samples", check->samples);
    json_number_member(out, "error_mean", check->error_mean);
    json_number_member(out, "error_deviation", check->error_deviation);
    json_text_member(out, "coverage", coverage_name(check->coverage));
    json_key(out, "histogram");
    for (int bin = 0; bin < HISTOGRAM_BINS; bin++) {
        buffer_add(out, bin ? ",{\"low\":" : "[{\"low\":");
        json_number(out, draw_bin_edge(bin));
        json_number_member(out, "high", draw_bin_edge(bin + 1));
        json_number_member(out, "count", check->counts[bin]);
        buffer_add_char(out, '}');
    }
    buffer_add_char(out, ']');
}
