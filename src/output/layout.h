/* Values as lines of text: scalars, vectors and aligned matrices. Whatever is not the value itself
 * is written as a comment, so that the lines still read back as input. */
#ifndef VA_OUTPUT_LAYOUT_H
#define VA_OUTPUT_LAYOUT_H

#include "engine/engine.h"
#include "lang/value.h"
#include "output/style.h"

#define LAYOUT_CORRELATED 0.01 /* a larger correlation of two parts is shown beside them */
#define LAYOUT_RELIABLE 0.999  /* a lower reliability is shown beside the result */

/* In an interactive style, what is longer keeps only LAYOUT_KEPT items at each end. */
#define LAYOUT_MAX_ROWS 20 /* or elements of a vector */
#define LAYOUT_MAX_COLUMNS 10
#define LAYOUT_KEPT 3 /* enough to show how the items run */

/* Writes whole lines, the first starting with `name = ` unless `name` is NULL. Only the shape and
 * unit of `value` is used. The format is not FORMAT_JSON. */
void layout_value(Buffer *out, const char *name, const Value *value, const Result *results,
                  const Style *style);

#endif
