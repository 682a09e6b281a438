/* The reports that go into a document, as rows for the table in report.c. */
#ifndef VA_OUTPUT_DOCUMENTS_H
#define VA_OUTPUT_DOCUMENTS_H

#include "lang/session.h"
#include "output/style.h"

void documents_write_text(Buffer *out, const Report *report, const Style *style);
void documents_text_members(Buffer *out, const Report *report);
void documents_write_table(Buffer *out, const Report *report, const Style *style);
void documents_table_members(Buffer *out, const Report *report);
/* The GUM's budget. */
void documents_write_budget(Buffer *out, const Report *report, const Style *style);

#endif
