/* One measured number as text. All that FORMAT_PM, FORMAT_CONCISE and FORMAT_MEDIAN
 * write reads back as input. */
#ifndef VA_OUTPUT_MEASURE_H
#define VA_OUTPUT_MEASURE_H

#include "engine/engine.h"
#include "output/style.h"

/* Rounding error under this part of a value is not shown. With less, plain arithmetic would often
 * come out with a ±; with more, a real loss of digits would pass unseen. */
#define MEASURE_HIDDEN_ROUNDING 1e-12

/* Writes the mean and deviation in the style's format, which is not FORMAT_JSON; or the
 * median and its errors, where the result has them. */
void measure_write(Buffer *out, const Result *result, const Style *style);

/* Writes the mean as a precise number, in the fewest digits that its rounding allows. */
void measure_write_precise(Buffer *out, const Result *result, Format format);

/* Writes the mean alone, to the digits that it would have beside its deviation. */
void measure_write_beside(Buffer *out, const Result *result, const Style *style);

/* Whether it is written with no deviation. */
bool measure_stands_alone(const Result *result);

/* Whether the nominal value, rounded as the mean is, has other digits. */
bool measure_bias_shows(const Result *result, const Style *style);
/* Writes the nominal value rounded as the mean is, for a result whose bias shows. */
void measure_write_nominal(Buffer *out, const Result *result, const Style *style);

/* Writes any number rounded to at most so many significant digits. */
void measure_write_significant(Buffer *out, double value, int digits);
/* The same with its trailing zeros, in the style's format. It is finite. */
void measure_write_figure(Buffer *out, double value, int digits, const Style *style);

/* What stands beside a mean that is written in full: for a figure such as a probability, its
 * numerical error. */
static inline double measure_full_error(const Result *result)
{
    return result->absolute_error > result->deviation ? result->absolute_error : result->deviation;
}

#endif
