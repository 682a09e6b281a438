/* What summary(x) prints. */
#ifndef VA_OUTPUT_PORTRAIT_H
#define VA_OUTPUT_PORTRAIT_H

#include "lang/session.h"
#include "output/style.h"

void portrait_write(Buffer *out, const Report *report, const Style *style);
void portrait_write_table(Buffer *out, const Report *report, const Style *style);
void portrait_members(Buffer *out, const Report *report);

#endif
