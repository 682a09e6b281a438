/* The statistical reports, as rows for the table in report.c. Each is at most 80 columns wide, but
 * for long names. */
#ifndef VA_OUTPUT_CHARTS_H
#define VA_OUTPUT_CHARTS_H

#include "lang/session.h"
#include "output/style.h"

#define CHARTS_MAX_BUDGET_ROWS 20 /* the rest are added up in one row, except in JSON */

/* So many characters long, after two spaces. */
void charts_write_bar(Buffer *out, double cells, const Style *style);

void charts_write_budget(Buffer *out, const Report *report, const Style *style);
void charts_budget_members(Buffer *out, const Report *report);
void charts_write_check(Buffer *out, const Report *report, const Style *style);
void charts_check_members(Buffer *out, const Report *report);
/* plot.c */
void charts_write_plot(Buffer *out, const Report *report, const Style *style);
void charts_plot_members(Buffer *out, const Report *report);

#endif
