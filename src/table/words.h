/* Recognises the words that stand in tables where numbers might. */
#ifndef VA_TABLE_WORDS_H
#define VA_TABLE_WORDS_H

#include "table/record.h"

/* n/a, NaN, a dash, or a spreadsheet's error. */
bool words_is_missing(Cell cell);
/* Starts with #N/A, #DIV/0! or the like, which is no comment. */
bool words_starts_with_error(const char *text, size_t length);
/* Anything in brackets, or common units and their products, such as kg/m^3. */
bool words_is_unit(Cell cell);
/* One word in another script than the Latin, or a product of such words. */
bool words_is_foreign(Cell cell);
/* One unit, however it is spelt: µm and um, s and sec. */
bool words_same_unit(const char *a, const char *b);

/* How surely a label says that its row sums up others. */
typedef enum {
    LABEL_OTHER,
    LABEL_BELOW_TOTAL, /* std, N: elsewhere a standard, or nitrogen */
    LABEL_STATISTIC,   /* SD, Max, Total protein: these may be samples too */
    LABEL_MEAN,        /* Average mass */
    LABEL_TOTAL,       /* Total or Mean, and no more */
} Label;

Label words_label(Cell cell);

#endif
