/* The figures that describe a whole array: each is that of the element where it is worst. */
#ifndef VA_OUTPUT_SUMMARY_H
#define VA_OUTPUT_SUMMARY_H

#include "engine/engine.h"

typedef struct {
    double reliability, numerical_error;
    Method method; /* the series only if it served for every element */
    int order;
    bool counted;
    bool has_figure; /* some element has an absolute error */
} Summary;

Summary summary_of(const Result *results, size_t count);

/* As --method and JSON spell it. */
const char *summary_method_name(Method method);

#endif
