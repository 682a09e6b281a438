/* Which cell styles of an .xlsx file show their number as a date, a time or in per cent. */
#ifndef VA_WORKBOOK_STYLES_H
#define VA_WORKBOOK_STYLES_H

#include "workbook/sheet.h"

/* A zeroed Styles is empty. Its owner frees `shown`. */
typedef struct {
    unsigned char *shown; /* a Shown for each style */
    size_t count, capacity;
} Styles;

bool styles_read(Styles *styles, Package *package, const char *part);

static inline Shown styles_shown(const Styles *styles, size_t style)
{
    return style < styles->count ? (Shown)styles->shown[style] : SHOWN_PLAIN;
}

#endif
