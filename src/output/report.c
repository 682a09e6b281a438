#include "output/report.h"

#include "output/charts.h"
#include "output/documents.h"
#include "output/fit.h"
#include "output/json.h"
#include "output/measure.h"
#include "output/portrait.h"

#include <assert.h>
#include <math.h>

#define TERM_DIGITS 7 /* about as many as the default tolerance supports */
#define TERM_WIDTH 16 /* those, a sign, a point, e-308 and two spaces */

static void write_formula(Buffer *out, const Report *report, const Style *style)
{
    style_add_text(out, style, style->format == FORMAT_LATEX ? report->latex : report->formula);
    buffer_add_char(out, '\n');
}

static void formula_members(Buffer *out, const Report *report)
{
    json_text_member(out, "formula", report->formula);
}

static const char *verdict_name(Verdict verdict)
{
    return verdict == VERDICT_HOLDS ? "holds" : verdict == VERDICT_BROKEN ? "broken" : "not needed";
}

static void write_term(Buffer *out, Buffer *cell, double term)
{
    buffer_clear(cell);
    measure_write_significant(cell, term, TERM_DIGITS);
    buffer_printf(out, "%*s", TERM_WIDTH, buffer_text(cell));
}

static void write_series(Buffer *out, const Report *report, const Style *style)
{
    const SeriesReport *series = report->series;
    style_colour(out, style, COLOUR_DIM);
    buffer_add(out, "order");
    if (series->inputs == 1)
        buffer_printf(out, "%*s", TERM_WIDTH, "coefficient");
    buffer_printf(out, "%*s%*s", TERM_WIDTH, "mean", TERM_WIDTH, "variance");
    style_colour(out, style, COLOUR_PLAIN);
    buffer_add_char(out, '\n');

    Buffer cell = {0};
    for (int order = 0; order <= series->order; order++) {
        buffer_printf(out, "%5d", order);
        if (series->inputs == 1)
            write_term(out, &cell, series->coefficient[order]);
        write_term(out, &cell, series->mean[order]);
        write_term(out, &cell, series->variance[order]);
        buffer_add_char(out, '\n');
    }
    buffer_free(&cell);
    if (series->ends)
        buffer_add(out, "the series ends here\n");
    for (Rule rule = 0; rule < RULE_COUNT; rule++) {
        buffer_printf(out, "%-11s", failure_name(rule_failure(rule)));
        if (series->verdicts[rule] == VERDICT_BROKEN)
            style_colour(out, style, COLOUR_ERROR);
        buffer_add(out, verdict_name(series->verdicts[rule]));
        style_colour(out, style, COLOUR_PLAIN);
        buffer_add_char(out, '\n');
    }
}

static void series_members(Buffer *out, const Report *report)
{
    const SeriesReport *series = report->series;
    json_key(out, "terms");
    buffer_add_char(out, '[');
    for (int order = 0; order <= series->order; order++) {
        buffer_printf(out, "%s{\"order\":%d", order > 0 ? "," : "", order);
        json_number_member(out, "coefficient",
                           series->inputs == 1 ? series->coefficient[order] : NAN);
        json_number_member(out, "mean", series->mean[order]);
        json_number_member(out, "variance", series->variance[order]);
        buffer_add_char(out, '}');
    }
    buffer_add_char(out, ']');
    json_key(out, "rules");
    for (Rule rule = 0; rule < RULE_COUNT; rule++)
        buffer_printf(out, "%c\"%s\":\"%s\"", rule > 0 ? ',' : '{',
                      failure_name(rule_failure(rule)), verdict_name(series->verdicts[rule]));
    buffer_add_char(out, '}');
}

static const struct {
    void (*write)(Buffer *out, const Report *report, const Style *style);
    void (*members)(Buffer *out, const Report *report);
    bool has_result;
    void (*write_table)(Buffer *out, const Report *report, const Style *style); /* or NULL */
} kinds[] = {
    [REPORT_FORMULA] = {write_formula, formula_members, false, NULL},
    [REPORT_SERIES] = {write_series, series_members, true, NULL},
    [REPORT_BUDGET] = {charts_write_budget, charts_budget_members, true, documents_write_budget},
    [REPORT_CHECK] = {charts_write_check, charts_check_members, true, NULL},
    [REPORT_SUMMARY] = {portrait_write, portrait_members, false, portrait_write_table},
    [REPORT_FIT] = {fit_write, fit_members, false, fit_write_table},
    [REPORT_TEXT] = {documents_write_text, documents_text_members, false, NULL},
    [REPORT_TABLE] = {documents_write_table, documents_table_members, false, NULL},
    [REPORT_PLOT] = {charts_write_plot, charts_plot_members, false, NULL},
};

void report_write(Buffer *out, const Report *report, const Style *style)
{
    assert(report->kind != REPORT_NONE);
    bool is_table = style_has_tables(style) && kinds[report->kind].write_table;
    (is_table ? kinds[report->kind].write_table : kinds[report->kind].write)(out, report, style);
}

void report_members(Buffer *out, const Report *report)
{
    assert(report->kind != REPORT_NONE);
    kinds[report->kind].members(out, report);
}

bool report_obeys(const Report *report, const Style *style)
{
    if (report->kind == REPORT_FIT && style->format == FORMAT_MEDIAN)
        return false;
    return !style_has_tables(style) ||
           (report->kind != REPORT_SERIES && report->kind != REPORT_CHECK &&
            report->kind != REPORT_PLOT);
}

bool report_has_result(const Report *report, const Style *style)
{
    return kinds[report->kind].has_result &&
           !(style_has_tables(style) && kinds[report->kind].write_table);
}
