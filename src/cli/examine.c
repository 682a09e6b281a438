#include "cli/examine.h"

#include "builtin/reports.h"
#include "output/json.h"
#include "output/report.h"

static void write_heading(Buffer *out, const Value *value, size_t element, const Style *style)
{
    style_colour(out, style, COLOUR_BOLD);
    if (value->is_complex)
        buffer_printf(out, "%s part%s", element < value_count(value) ? "real" : "imaginary",
                      value->rank ? " of " : "");
    element = value_element_of(value, element);
    if (value->rank == 2)
        buffer_printf(out, "element [%zu, %zu]", element / value->columns,
                      element % value->columns);
    else if (value->rank)
        buffer_printf(out, "element [%zu]", element);
    style_colour(out, style, COLOUR_PLAIN);
    buffer_add_char(out, '\n');
}

static bool examine_element(Buffer *out, Session *session, Outcome *outcome, size_t element,
                            Examination examination, const Style *style)
{
    const ReportKind kinds[] = {examination.budget ? REPORT_BUDGET : REPORT_NONE,
                                examination.check ? REPORT_CHECK : REPORT_NONE};
    bool needs_heading = outcome->value.rank || outcome->value.is_complex;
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
    const Value *value = &outcome->value;
    bool is_list = style->format == FORMAT_JSON && (value->rank || value->is_complex);
    if (is_list) {
        json_key(out, "elements");
        buffer_add_char(out, '[');
    }
    for (size_t i = 0; i < value_node_count(value); i++) {
        if (is_list)
            buffer_printf(out, "%s{\"element\":%zu", i ? "," : "", value_element_of(value, i));
        if (is_list && value->is_complex)
            json_text_member(out, "part", i < value_count(value) ? "re" : "im");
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
