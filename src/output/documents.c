#include "output/documents.h"

#include "output/grid.h"
#include "output/json.h"
#include "output/layout.h"
#include "output/measure.h"
#include "output/quantity.h"
#include "syntax/message.h"
#include "text/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* As the GUM's examples give them. */
enum { SENSITIVITY_DIGITS = 4, FREEDOM_DIGITS = 3, FACTOR_DIGITS = 3 };

/* ---- print */

static void write_item(Buffer *out, const ReportItem *item, const Style *style)
{
    Style bare = *style;
    bare.colour = bare.verbose = bare.interactive = false;
    bare.quiet = true;
    Buffer text = {0};
    layout_value(&text, NULL, &item->value, item->results, &bare);
    text.length--;
    for (size_t i = 0; style_separator(style) && i < text.length; i++)
        text.data[i] = (char)(text.data[i] == '\n' ? style_separator(style) : text.data[i]);
    if (style_separator(style))
        buffer_append(out, text.data, text.length);
    else
        grid_escape(out, buffer_text(&text), CELL_NUMBER, style);
    buffer_free(&text);
}

void documents_write_text(Buffer *out, const Report *report, const Style *style)
{
    for (const ReportItem *item = report->items; item < report->items + report->count; item++) {
        if (item > report->items)
            buffer_add_char(out, (char)(style_separator(style) ? style_separator(style) : ' '));
        if (item->has_value)
            write_item(out, item, style);
        else
            grid_escape(out, item->text, CELL_TEXT, style);
    }
    buffer_add(out, style_is_document(style) ? "\n\n" : "\n"); /* there a line is a paragraph */
}

void documents_text_members(Buffer *out, const Report *report)
{
    Buffer text = {0};
    documents_write_text(&text, report, &(Style){FORMAT_PM, .digits = STYLE_DEFAULT_DIGITS});
    text.length--;
    json_text_member(out, "text", buffer_text(&text));
    buffer_free(&text);
}

/* ---- table. For a program, a mean and its deviation take a column each. */

static UnitId shown_unit(const Value *value, size_t index)
{
    return unit_is_awake(value->unit) ? value_unit(value, index) : UNIT_NONE;
}

static void add_result(Grid *grid, const ReportItem *item, size_t index, UnitId unit,
                       bool with_deviation)
{
    Buffer text = {0};
    char separator = style_separator(grid->style);
    quantity_write_element(&text, &item->value, item->results + index, unit, grid->style);
    char *second = separator ? strchr(buffer_text(&text), separator) : NULL;
    if (second)
        *second++ = '\0';
    grid_add(grid, text.length ? buffer_text(&text) : "", CELL_NUMBER);
    if (second && with_deviation)
        grid_add(grid, second, CELL_NUMBER);
    buffer_free(&text);
}

static void fill_rows(Grid *grid, const Report *report)
{
    bool has_units = false, splits = style_separator(grid->style);
    for (size_t i = 0; i < report->count; i++)
        has_units |= unit_is_awake(report->items[i].value.unit);
    grid->columns = 2U + splits + has_units;
    const char *const headings[] = {"quantity", "value", splits ? "deviation" : "unit", "unit"};
    for (size_t j = 0; j < grid->columns; j++)
        grid_add(grid, headings[j], CELL_TEXT);
    for (const ReportItem *item = report->items; item < report->items + report->count; item++) {
        grid_add(grid, item->text, item->is_name ? CELL_NAME : CELL_TEXT);
        add_result(grid, item, 0, UNIT_NONE, true);
        if (has_units)
            grid_add_unit(grid, shown_unit(&item->value, 0));
    }
}

static bool is_measured(const ReportItem *item)
{
    for (size_t i = 0; i < item->value.rows; i++)
        if (!measure_stands_alone(&item->results[i]))
            return true;
    return false;
}

static bool is_mixed(const ReportItem *item)
{
    return unit_is_awake(item->value.unit) && item->value.unit & UNIT_MIXED;
}

static void fill_columns(Grid *grid, const Report *report)
{
    const ReportItem *items = report->items;
    bool splits = style_separator(grid->style);
    bool *has_errors = memory_alloc(report->count, sizeof *has_errors);
    for (size_t j = 0; j < report->count; j++) {
        UnitId unit = is_mixed(&items[j]) ? UNIT_NONE : shown_unit(&items[j].value, 0);
        CellKind kind = items[j].is_name ? CELL_NAME : CELL_TEXT;
        has_errors[j] = splits && is_measured(&items[j]);
        grid_add_heading(grid, items[j].text, kind, "", unit);
        if (has_errors[j])
            grid_add_heading(grid, items[j].text, kind, "_err", unit);
        if (splits && is_mixed(&items[j]))
            grid_add_heading(grid, items[j].text, kind, "_unit", UNIT_NONE);
    }
    grid->columns = grid->count;
    for (size_t i = 0; i < items->value.rows; i++) {
        for (size_t j = 0; j < report->count; j++) {
            UnitId own = is_mixed(&items[j]) ? value_unit(&items[j].value, i) : UNIT_NONE;
            add_result(grid, &items[j], i, splits ? UNIT_NONE : own, has_errors[j]);
            if (splits && is_mixed(&items[j]))
                grid_add_unit(grid, own);
        }
    }
    free(has_errors);
}

/* For a program, a complex item is NAME_re and NAME_im. */
static Report in_parts(Arena *arena, const Report *report)
{
    Report parts = {report->kind,
                    .items = arena_alloc(arena, 2 * report->count, sizeof(ReportItem))};
    for (const ReportItem *item = report->items; item < report->items + report->count; item++) {
        for (int part = 0; part <= item->value.is_complex; part++) {
            ReportItem *own = &parts.items[parts.count++];
            *own = *item;
            own->value = value_part(&item->value, (ComplexPart)part);
            own->results += part ? value_count(&item->value) : 0;
            if (item->value.is_complex)
                own->text = message_format(arena, "%s_%s", item->text, part ? "im" : "re");
        }
    }
    return parts;
}

void documents_write_table(Buffer *out, const Report *report, const Style *style)
{
    Grid grid = {.style = style};
    Arena arena = {0};
    Report shown = style_separator(style) ? in_parts(&arena, report) : *report;
    (report->items->value.rank ? fill_columns : fill_rows)(&grid, &shown);
    grid_finish(out, &grid);
    arena_free(&arena);
}

void documents_table_members(Buffer *out, const Report *report)
{
    json_key(out, "table");
    for (const ReportItem *item = report->items; item < report->items + report->count; item++) {
        buffer_add(out, item > report->items ? ",{\"name\":" : "[{\"name\":");
        json_string(out, item->text, strlen(item->text));
        json_result_members(out, &item->value, item->results);
        buffer_add_char(out, '}');
    }
    buffer_add_char(out, ']');
}

/* ---- The budget */

typedef struct {
    Grid grid;
    const Budget *budget;
    bool has_units;
    int digits; /* of a deviation */
} Sheet;

/* With no zeros after a figure that is exact in fewer digits, such as 4 degrees of freedom. */
static void add_brief(Grid *grid, double figure, int digits)
{
    int own = isfinite(figure) ? number_digit_count(number_shortest(figure).digits) : digits;
    grid_add_figure(grid, figure, own < digits ? own : digits);
}

static void add_budget_row(Sheet *sheet, const BudgetRow *row)
{
    Grid *grid = &sheet->grid;
    /* Of "2 ± 0.1 in V", the numbers have their own cells. */
    const char *sign = isfinite(row->value) ? strstr(row->name, " ± ") : NULL;
    const char *holder = sign ? strstr(sign, " in ") : NULL;
    grid_add(grid, holder ? holder + 1 : row->name, row->is_name ? CELL_NAME : CELL_TEXT);
    grid_add_beside(grid, row->value, row->deviation);
    grid_add_figure(grid, row->deviation, sheet->digits);
    if (sheet->has_units)
        grid_add_unit(grid, row->unit);
    grid_add(grid, row->law ? row->law : "", CELL_TEXT);
    add_brief(grid, row->freedom, FREEDOM_DIGITS);
    add_brief(grid, row->sensitivity, SENSITIVITY_DIGITS);
    if (sheet->has_units)
        grid_add_unit(grid, budget_sensitivity_unit(sheet->budget, row));
    grid_add_figure(grid, row->contribution, sheet->digits);
    char share[sizeof "100.0"] = "";
    if (isfinite(row->share))
        (void)snprintf(share, sizeof share, "%.1f", fmin(100 * row->share, 100));
    grid_add(grid, share, CELL_NUMBER);
}

/* LaTeX has the GUM's symbols, with which the table fits a page. */
static void add_budget_header(Sheet *sheet)
{
    static const char *const headings[][2] = {
        {"input", NULL},        {"value", "x_i"},       {"deviation", "u(x_i)"},
        {"unit", NULL},         {"distribution", NULL}, {"dof", "\\nu_i"},
        {"sensitivity", "c_i"}, {"unit", NULL},         {"contribution", "u_i(y)"},
        {"share (%)", NULL}};
    for (size_t j = 0; j < sizeof headings / sizeof *headings; j++) {
        const char *word = headings[j][0];
        bool is_symbol = sheet->grid.style->format == FORMAT_LATEX && headings[j][1];
        UnitId unit = strcmp(word, "contribution") == 0 ? sheet->budget->result.unit : UNIT_NONE;
        if (sheet->has_units || strcmp(word, "unit") != 0)
            grid_add_heading(&sheet->grid, headings[j][is_symbol],
                             is_symbol ? CELL_NUMBER : CELL_TEXT, "", unit);
    }
    sheet->grid.columns = sheet->grid.count;
}

static void add_coverage(Sheet *sheet, const char *name, double figure, int digits, UnitId unit)
{
    Grid *grid = &sheet->grid;
    grid_add(grid, name, CELL_NAME);
    grid_add_figure(grid, figure, digits);
    grid_add(grid, "", CELL_TEXT);
    if (sheet->has_units)
        grid_add_unit(grid, unit);
    grid_fill_row(grid);
}

void documents_write_budget(Buffer *out, const Report *report, const Style *style)
{
    const Budget *budget = report->budget;
    Sheet sheet = {{.style = style}, budget, budget->result.unit, style_plain_digits(style)};
    for (size_t i = 0; i < budget->count; i++)
        sheet.has_units |= budget->rows[i].unit != UNIT_NONE;
    add_budget_header(&sheet);
    for (size_t i = 0; i < budget->count; i++)
        add_budget_row(&sheet, &budget->rows[i]);
    BudgetRow rest = budget_blank_row("interactions", budget->interaction, budget->error);
    if (round(1000 * rest.share) > 0)
        add_budget_row(&sheet, &rest);
    sheet.grid.rule = sheet.grid.count / sheet.grid.columns;
    add_budget_row(&sheet, &budget->result);
    UnitId unit = unit_times(UNIT_NONE, budget->result.unit, 1);
    add_coverage(&sheet, "p", budget->probability,
                 number_digit_count(number_shortest(budget->probability).digits), UNIT_NONE);
    add_coverage(&sheet, "k", budget->factor, FACTOR_DIGITS, UNIT_NONE);
    add_coverage(&sheet, "U", budget->factor * budget->result.deviation, sheet.digits, unit);
    grid_finish(out, &sheet.grid);
}
