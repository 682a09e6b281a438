/* Closed ranges of numbers. An end may be infinite, and is never NaN. */
#ifndef VA_FUNCTION_INTERVAL_H
#define VA_FUNCTION_INTERVAL_H

#include <float.h>
#include <math.h>
#include <stdbool.h>

typedef struct {
    double low, high;
} Interval;

#define INTERVAL_ALL ((Interval){-INFINITY, INFINITY})

/* From two ends in either order; everything where one is unknown. */
static inline Interval interval_between(double a, double b)
{
    return isnan(a) || isnan(b) ? INTERVAL_ALL : a < b ? (Interval){a, b} : (Interval){b, a};
}

static inline Interval interval_including(Interval range, double x)
{
    return (Interval){x < range.low ? x : range.low, x > range.high ? x : range.high};
}

/* By so many last places at each end. What has overflowed may be anything past the largest double.
 */
static inline Interval interval_widened(Interval range, double ulps)
{
    double scale = ulps * DBL_EPSILON;
    range.low = range.low > DBL_MAX ? DBL_MAX : range.low;
    range.high = range.high < -DBL_MAX ? -DBL_MAX : range.high;
    return (Interval){range.low * (range.low > 0 ? 1 - scale : 1 + scale),
                      range.high * (range.high > 0 ? 1 + scale : 1 - scale)};
}

/* An infinite end is approached but not reached, so zero times it is zero. */
static inline double interval_end_product(double a, double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

/* Without its rounding. */
static inline Interval interval_product(Interval a, Interval b)
{
    Interval ends =
        interval_between(interval_end_product(a.low, b.low), interval_end_product(a.high, b.high));
    return interval_including(interval_including(ends, interval_end_product(a.low, b.high)),
                              interval_end_product(a.high, b.low));
}

/* The largest size in the range. */
static inline double interval_size(Interval range)
{
    return -range.low > range.high ? -range.low : range.high;
}

static inline bool interval_holds(Interval range, double x)
{
    return range.low <= x && x <= range.high;
}

#endif
