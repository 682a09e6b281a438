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
/* The label of a row that sums up the others. */
bool words_is_summary(Cell cell);
/* Has a word such as SD, max or mean in it, as the name of a sample may too. */
bool words_names_statistic(Cell cell, bool below_total);

#endif
