#include "steps/crossing.h"

/* In one lane: enough to close in on both ends, and on a few more. */
#define MOST_ENCLOSURES 1000
#define OCTAVES 160        /* of an infinite range, around 1 */
#define BESIDE_END 1e-11   /* relative: well over the rounding of a cut */
#define BESIDE_ZERO 1e-100 /* and its inverse stands for infinity */

double crossing_margin(const Scan *scan, size_t lane)
{
    return BESIDE_END * fmax(fabs(scan->from[lane]), fabs(scan->to[lane]));
}

bool crossing_is_empty(const Scan *scan, size_t lane)
{
    return !scan->piece.to.infinite &&
           !(fabs(scan->to[lane] - scan->from[lane]) > 4 * crossing_margin(scan, lane));
}

static double place_of(const Scan *scan, size_t lane, double share)
{
    double from = scan->from[lane], length = scan->to[lane] - from,
           margin = crossing_margin(scan, lane);
    if (scan->piece.to.infinite)
        return from + scan->piece.to.infinite * (margin + exp2(OCTAVES * (share - 0.5)));
    return from + copysign(margin + share * (fabs(length) - 2 * margin), length);
}

void crossing_run(Scan *scan, int place)
{
    for (size_t lane = 0; lane < scan->pattern.lanes; lane++)
        pattern_symbol(&scan->pattern, 0)[lane] =
            place_of(scan, lane, (double)place / CROSSING_PLACES);
    pattern_run(&scan->pattern);
}

/* A search in one lane for where the watched value leaves `side`, on which the scan saw it. */
typedef struct {
    Scan *scan;
    uint32_t watch;
    size_t lane;
    Interval side;
    int enclosures;
} Hunt;

static Interval enclose(Hunt *hunt, double from, double to)
{
    Scan *scan = hunt->scan;
    hunt->enclosures++;
    pattern_enclose(
        &scan->pattern, hunt->lane,
        interval_between(place_of(scan, hunt->lane, from), place_of(scan, hunt->lane, to)));
    return scan->pattern.ranges[hunt->watch];
}

static bool is_outside(const Hunt *hunt, Interval values)
{
    return values.low > hunt->side.high || values.high < hunt->side.low;
}

/* A share between these at which it is outside, or NaN. */
static double find_outside(Hunt *hunt, double from, double to)
{
    Interval values = enclose(hunt, from, to);
    if (hunt->enclosures > MOST_ENCLOSURES ||
        (values.low >= hunt->side.low && values.high <= hunt->side.high))
        return NAN;
    double middle = (from + to) / 2;
    values = enclose(hunt, middle, middle);
    if (is_outside(hunt, values))
        return middle;
    double found = find_outside(hunt, from, middle);
    return isnan(found) && isfinite(values.high - values.low) ? find_outside(hunt, middle, to)
                                                              : found;
}

/* Closes in on the crossing between two shares. */
static Crossing close_in(Hunt *hunt, double inside, double outside)
{
    for (int i = 0; i < DBL_MANT_DIG; i++) {
        double middle = (inside + outside) / 2;
        *(is_outside(hunt, enclose(hunt, middle, middle)) ? &outside : &inside) = middle;
    }
    Interval values = enclose(hunt, outside, outside);
    return (Crossing){true, place_of(hunt->scan, hunt->lane, outside),
                      values.low > hunt->side.low ? hunt->side.high : hunt->side.low};
}

/* Whether it is outside nearer to an end than the scan goes, as it can be at 0 or at infinity. */
static bool is_outside_at_ends(Hunt *hunt)
{
    Scan *scan = hunt->scan;
    int infinite = scan->piece.to.infinite;
    double from = scan->from[hunt->lane], to = scan->to[hunt->lane];
    double inwards = infinite ? infinite : copysign(1, to - from);
    const double ends[] = {from + inwards * (BESIDE_END * fabs(from) + BESIDE_ZERO),
                           infinite ? from + infinite / BESIDE_ZERO
                                    : to - inwards * (BESIDE_END * fabs(to) + BESIDE_ZERO)};
    for (int i = 0; i < 2; i++) {
        pattern_enclose(&scan->pattern, hunt->lane, (Interval){ends[i], ends[i]});
        if (is_outside(hunt, scan->pattern.ranges[hunt->watch]))
            return true;
    }
    return false;
}

bool crossing_find_hidden(Scan *scan, const Cell *cell, Crossing *crossing)
{
    const double known = 1.0 / 2 + 1.0 / CROSSING_PLACES;
    for (size_t lane = 0; lane < scan->pattern.lanes; lane++) {
        Hunt hunt = {scan, cell->watch, .lane = lane};
        Interval seen = enclose(&hunt, known, known);
        if (crossing_is_empty(scan, lane) || !isfinite(seen.high - seen.low))
            continue;
        hunt.side = singularity_around(cell->singular, (seen.low + seen.high) / 2);
        double outside = find_outside(&hunt, 0, 1);
        if (!isnan(outside)) {
            *crossing = close_in(&hunt, known, outside);
            break;
        }
        if (hunt.enclosures > MOST_ENCLOSURES || is_outside_at_ends(&hunt))
            return false;
    }
    return true;
}

Crossing crossing_find(Scan *scan, const Cell *cell)
{
    Hunt hunt = {scan, .watch = cell->watch};
    double last[PROBES_MAX_LANES] = {0}, last_share[PROBES_MAX_LANES] = {0};
    double nearest = INFINITY, inside = 0, outside = 0;
    const double *watched = pattern_cell(&scan->pattern, cell->watch);
    for (int place = 0; place <= CROSSING_PLACES; place++) {
        crossing_run(scan, place);
        for (size_t lane = 0; lane < scan->pattern.lanes; lane++) {
            double value = watched[lane];
            if (!isfinite(value) || singularity_nearest(cell->singular, value) == value) {
                last[lane] = place ? last[lane] : NAN;
                continue;
            }
            double distance = fabs(place - CROSSING_PLACES / 2.0) + (lane ? CROSSING_PLACES : 0);
            if (place && !isnan(last[lane]) && !crossing_is_empty(scan, lane) &&
                distance < nearest &&
                singularity_within(cell->singular, interval_between(last[lane], value))) {
                nearest = distance;
                hunt.lane = lane;
                hunt.side = singularity_around(cell->singular, last[lane]);
                inside = last_share[lane];
                outside = (double)place / CROSSING_PLACES;
            }
            last[lane] = value;
            last_share[lane] = (double)place / CROSSING_PLACES;
        }
    }
    return isfinite(nearest) ? close_in(&hunt, inside, outside) : (Crossing){.is_found = false};
}
