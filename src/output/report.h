/* The reports that a statement may ask for. A new kind is one row of the table in report.c. */
#ifndef VA_OUTPUT_REPORT_H
#define VA_OUTPUT_REPORT_H

#include "lang/session.h"
#include "output/style.h"

/* Writes the report as whole lines of text. */
void report_write(Buffer *out, const Report *report, const Style *style);
/* Adds its members to an open JSON object. */
void report_members(Buffer *out, const Report *report);
/* Whether, as text, it is followed by the result of its expression. */
bool report_has_result(const Report *report, const Style *style);
/* Whether it has a form in the style's format. */
bool report_obeys(const Report *report, const Style *style);

#endif
