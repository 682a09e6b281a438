#include "output/ticks.h"

#include <float.h>
#include <stdio.h>

/* With the step rounded down, there are up to 2.5 times as many. */
#define FEWEST_STEPS 3.2
#define AXIS_CHARACTERS 46 /* that fit along x */
/* Past these decades a label takes a power of ten, unless its own digits fill the places. */
enum { LEAST_PLAIN_DECADE = -4, MOST_PLAIN_STEP_DECADE = 4, POWER_WIDTH = 6 };

double ticks_round_down(double size)
{
    double decade = pow(10, floor(log10(size)));
    return decade * (size >= 5 * decade ? 5 : size >= 2 * decade ? 2 : 1);
}

static void widen(Interval *range, double centre, double reach)
{
    range->low = fmin(range->low, centre - reach);
    range->high = fmax(range->high, centre + reach);
}

/* The step is at least 1 where all the points are whole numbers. */
static Interval find_range(const Plot *plot, int axis, double *least_step)
{
    Interval range = {INFINITY, -INFINITY};
    *least_step = plot->count > 0;
    for (size_t i = 0; i < plot->count; i++) {
        const Result *value = &plot->axes[axis].values[i];
        widen(&range, value->mean, value->deviation);
        *least_step *= value->deviation == 0 && value->mean == round(value->mean);
    }
    for (size_t i = 0; plot->curve && i < plot->curve_count; i++)
        widen(&range, axis ? plot->curve[i].y : plot->curve[i].x, axis ? plot->curve[i].band : 0);
    return range;
}

static Ticks label(double step, double largest)
{
    Ticks ticks = {.step = step};
    int last = (int)floor(log10(1.5 * step)), first = (int)floor(log10(fmax(largest, step)));
    int digits = (int)fmin(first - last + 1, DBL_DIG), decimals = last < 0 ? -last : 0;
    bool is_plain = first >= LEAST_PLAIN_DECADE && last <= MOST_PLAIN_STEP_DECADE;
    (void)snprintf(ticks.format, sizeof ticks.format, is_plain ? "%%.%df" : "%%.%dh",
                   is_plain ? decimals : digits + 1);
    ticks.width = 2 + (is_plain ? decimals + (first > 0 ? first : 0) + 1 : digits + POWER_WIDTH);
    return ticks;
}

Ticks ticks_choose(const Plot *plot, int axis)
{
    double least;
    Interval range = find_range(plot, axis, &least);
    double span = range.high - range.low, largest = fmax(fabs(range.low), fabs(range.high));
    if (plot->axes[axis].is_log || !isnormal(span) || span < 1e3 * DBL_EPSILON * largest)
        return (Ticks){0, "%h", POWER_WIDTH};
    Ticks ticks = label(fmax(ticks_round_down(span / FEWEST_STEPS), least), largest);
    while (axis == 0 && ticks.width * span / ticks.step > AXIS_CHARACTERS)
        ticks = label(ticks_round_down(2.6 * ticks.step), largest);
    return ticks;
}
