/* The summary of a fit, as text, as a table for documents and as members of a JSON object. */
#ifndef VA_OUTPUT_FIT_H
#define VA_OUTPUT_FIT_H

#include "lang/session.h"
#include "output/style.h"

void fit_write(Buffer *out, const Report *report, const Style *style);
void fit_write_table(Buffer *out, const Report *report, const Style *style);
void fit_members(Buffer *out, const Report *report);

#endif
