#include "cli/examine.h"

#include "builtin/reports.h"
#include "output/json.h"
#include "output/report.h"

static void write_heading(Buffer *out, const Value *value, size_t element, const Style *style)
{
    style_colour(out, style, COLOUR_BOLD);
    if (value->rank == 2)
        buffer_printf(out, "element [%zu, %zu]", element / value->columns,
                      element % value->columns);
    else
        buffer_printf(out, "element [%zu]", element);
    style_colour(out, style, COLOUR_PLAIN);
    buffer_add_char(out, '\n');
}

static bool examine_element(Buffer *out, Session *session, Outcome *outcome, size_t element,
                            Examination examination, const Style *style)
{
    const ReportKind kinds[] = {examination.budget ? REPORT_BUDGET : REPORT_NONE,
                                examination.check ? REPORT_CHECK : REPORT_NONE};
    bool needs_heading = outcome->value.rank > 0;
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++) {
        Report report = {.kind = kinds[k] == outcome->report.kind ? REPORT_NONE : kinds[k]};
        if (report.kind && !reports_examine(session, outcome, element, &report))
            return false;
        if (!report.kind)
            continue;
        if (style->format == FORMAT_JSON) {
            report_members(out, &report);
            continue;
        }
        if (needs_heading)
            write_heading(out, &outcome->value, element, style);
        needs_heading = false;
        report_write(out, &report, style);
    }
    return true;
}

bool examine_outcome(Buffer *out, Session *session, Outcome *outcome, Examination examination,
                     const Style *style)
{
    if (!examination.budget && !examination.check)
        return true;
    bool is_list = style->format == FORMAT_JSON && outcome->value.rank > 0;
    if (is_list) {
        json_key(out, "elements");
        buffer_add_char(out, '[');
    }
    for (size_t i = 0; i < value_count(&outcome->value); i++) {
        if (is_list)
            buffer_printf(out, "%s{\"element\":%zu", i ? "," : "", i);
        if (!examine_element(out, session, outcome, i, examination, style)) {
            buffer_clear(out);
            return false;
        }
        if (is_list)
            buffer_add_char(out, '}');
    }
    if (is_list)
        buffer_add_char(out, ']');
    return true;
}
