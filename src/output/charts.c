/* The budget and the histogram: tables with a bar on each row. */
#include "output/charts.h"

#include "output/json.h"
#include "output/measure.h"
#include "text/utf8.h"

#include <math.h>

/* The bars take what the other columns leave of 80. */
enum { BUDGET_BAR = 24, HISTOGRAM_BAR = 44, NUMBER_WIDTH = 13, EIGHTHS = 8 };
/* A deviation as results show it; a slope with enough digits to check it by hand. */
enum { SENSITIVITY_DIGITS = 4, DEVIATION_DIGITS = 2 };
#define LARGEST_PLAIN 1e6 /* from here an exponent is easier to read, and keeps to the column */
#define INTERACTIONS "interactions"

static void write_bar(Buffer *out, double cells, const Style *style)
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

static void write_row(Buffer *out, const BudgetRow *row, size_t width, const Style *style)
{
    const double coarse = 5e-3; /* an error that leaves no tenths of a per cent */
    Buffer cell = {0};
    spell(&cell, row->name, style);
    buffer_append(out, cell.data, cell.length);
    buffer_repeat(out, ' ', width - utf8_width(cell.data, cell.length));
    write_number(out, &cell, row->deviation, DEVIATION_DIGITS);
    write_number(out, &cell, row->sensitivity, SENSITIVITY_DIGITS);
    buffer_printf(out, "%7.*f%%", row->error < coarse, 100 * row->share);
    write_bar(out, BUDGET_BAR * row->share, style);
    buffer_add_char(out, '\n');
    buffer_free(&cell);
}

void charts_write_budget(Buffer *out, const Report *report, const Style *style)
{
    const Budget *budget = report->budget;
    size_t shown =
        budget->count > CHARTS_MAX_BUDGET_ROWS ? CHARTS_MAX_BUDGET_ROWS - 1 : budget->count;
    size_t width = strlen(INTERACTIONS);
    Buffer name = {0};
    for (size_t i = 0; i < shown; i++) {
        spell(&name, budget->rows[i].name, style);
        size_t own = utf8_width(name.data, name.length);
        width = own > width ? own : width;
    }
    style_colour(out, style, COLOUR_DIM);
    buffer_printf(out, "%-*s%*s%*s%8s", (int)width, "input", NUMBER_WIDTH, "deviation",
                  NUMBER_WIDTH, "sensitivity", "share");
    style_colour(out, style, COLOUR_PLAIN);
    buffer_add_char(out, '\n');
    for (size_t i = 0; i < shown; i++)
        write_row(out, &budget->rows[i], width, style);
    if (shown < budget->count) {
        buffer_clear(&name);
        buffer_printf(&name, "%zu more", budget->count - shown);
        BudgetRow rest = {buffer_text(&name), 0, 0, NAN, NAN};
        for (size_t i = shown; i < budget->count; i++) {
            rest.share += budget->rows[i].share;
            rest.error += budget->rows[i].error;
        }
        write_row(out, &rest, width, style);
    }
    write_row(out, &(BudgetRow){INTERACTIONS, budget->interaction, budget->error, NAN, NAN}, width,
              style);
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
        buffer_add_char(out, '}');
    }
    buffer_add_char(out, ']');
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
    write_bar(out, HISTOGRAM_BAR * check->counts[bin] / largest, style);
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
