/* Interval arithmetic clears most of the line, by halving what it cannot clear. In what is left,
 * a singular point is either crossed, and bisection finds it, or touched, at a minimum of the gap.
 */
#include "domain/scan.h"

#include <assert.h>
#include <float.h>
#include <gsl/gsl_sort_double.h>
#include <math.h>

/* Where intervals clear nothing, the cells are the grid on which the line is sampled. More would
 * tell closer singular points apart, at a higher cost for every line. */
#define MOST_CELLS 256
#define MOST_HALVINGS 36 /* to 1.5e-11 of the range; single points do the rest more cheaply */
#define GOLDEN 0.3819660112501051 /* (3 - sqrt(5)) / 2 */
/* On each of a plane's many lines, where a value takes a hundred times as long. */
#define CAREFUL_CELLS 16
#define PLANE_EVENTS 400 /* jumps on each of a plane's many lines: about the work of one result */
/* A jump's place is in doubt where the rounding of its argument is more than that changes over this
 * many deviations, the tolerance. The change is taken over a span that rounding does not rule. */
#define BLUR 1e-7
#define BLUR_SPAN 1e-2
#define GOLDEN_STEPS 90 /* 0.618^90 is 2e-19, which takes any range down to rounding */
/* Of the gap at the centre or the ends. Less would miss a touch that rounding holds off; more would
 * take near misses for singular points. */
#define TOUCHING 1e-9
#define FOLD_TOUCHING 1e-4 /* a root's slope vanishes only as a square root */
/* Relative: well over the rounding of an end, and too little to hold any weight. */
#define AT_END 1e-12
#define BESIDE 1e-11 /* deviations from a jump: likewise */
/* A least gap is followed up if it is within so many times the rise to its neighbours. A V or a
 * parabola that touches needs under 1; the rest is for uneven cells and other shapes. */
#define RISES_TO_TOUCH 4

typedef struct {
    Probe *probe;
    const Step *owner;
    const Singularity *singular;
    double *z;
    size_t axis;
    Events *events;
    double touching;
    double most_density; /* of jumps that are each found */
    double *leaps;       /* the jumps of earlier steps that are still ahead, ascending */
    size_t leap_count;
} Scan;

typedef struct {
    double z, u;
} Sample;

bool scan_is_at_risk(const Probe *probe, StepId owner)
{
    const Step *step = &probe->plan->steps[owner];
    return step->watch != STEP_NONE &&
           singularity_within(plan_singularity(step), probe->ranges[step->watch]);
}

static Sample sample(const Scan *scan, double z)
{
    scan->z[scan->axis] = z;
    return (Sample){z, probe_value(scan->probe, scan->z, scan->owner->watch)};
}

static double gap(const Scan *scan, Sample at)
{
    return isnan(at.u) ? INFINITY : fabs(at.u - singularity_nearest(scan->singular, at.u));
}

/* Only a root's own absence counts: any other undefined value is another step's to report. */
static bool is_crossed(const Scan *scan, Sample a, Sample b)
{
    if (isnan(a.u) || isnan(b.u))
        return plan_is_implicit(scan->owner) && isnan(a.u) != isnan(b.u);
    double below = singularity_around(scan->singular, a.u).low;
    return below != singularity_around(scan->singular, b.u).low || (a.u == below) != (b.u == below);
}

static void add_event(const Scan *scan, double z, bool is_reached)
{
    Events *events = scan->events;
    events->events = arena_reserve(scan->probe->plan->arena, events->events, &events->capacity,
                                   events->count + 1, sizeof(Event));
    events->events[events->count++] = (Event){z, is_reached, scan->singular->kind == SINGULAR_POLE,
                                              scan->singular->kind == SINGULAR_JUMP};
}

static void find_crossings(const Scan *scan, Sample a, Sample b)
{
    if (!is_crossed(scan, a, b) || scan->events->count >= SCAN_MAX_EVENTS)
        return;
    if (b.z - a.z <= DBL_EPSILON * fmax(fabs(a.z), 0.5)) {
        add_event(scan, gap(scan, a) < gap(scan, b) ? a.z : b.z, true);
        return;
    }
    Sample middle = sample(scan, a.z / 2 + b.z / 2);
    /* Of jumps that crowd together one is enough, so that they leave room for those further on. */
    bool is_crowded =
        scan->singular->kind == SINGULAR_JUMP &&
        fabs(b.u - a.u) / scan->singular->period > 2 + (b.z - a.z) * scan->most_density;
    find_crossings(scan, a, middle);
    if (!is_crowded || !is_crossed(scan, a, middle))
        find_crossings(scan, middle, b);
}

/* The watched step may itself leap where an earlier one jumps, which would hide crossings beside
 * that place. So each side of it is searched apart. */
static void find_crossings_between_leaps(Scan *scan, Sample a, Sample b)
{
    for (; scan->leap_count > 0 && *scan->leaps - BESIDE <= b.z;
         scan->leaps++, scan->leap_count--) {
        double before = *scan->leaps - BESIDE, after = *scan->leaps + BESIDE;
        if (before > a.z)
            find_crossings(scan, a, sample(scan, before));
        if (after >= b.z)
            return;
        if (after > a.z)
            a = sample(scan, after);
    }
    find_crossings(scan, a, b);
}

/* Golden-section search for the least gap between a and c, from b. */
static void find_touch(const Scan *scan, Sample a, Sample b, Sample c)
{
    for (int i = 0; i < GOLDEN_STEPS && gap(scan, b) > 0 && c.z - a.z > DBL_EPSILON; i++) {
        bool is_right = c.z - b.z > b.z - a.z;
        Sample trial = sample(scan, b.z + GOLDEN * ((is_right ? c.z : a.z) - b.z));
        if (is_crossed(scan, b, trial)) {
            find_crossings(scan, a, trial);
            find_crossings(scan, trial, c);
            return;
        }
        if (gap(scan, trial) < gap(scan, b)) {
            *(is_right ? &a : &c) = b;
            b = trial;
        } else {
            *(is_right ? &c : &a) = trial;
        }
    }
    add_event(scan, b.z, gap(scan, b) <= scan->touching);
}

/* `cells` are adjacent. */
static void search_run(Scan *scan, const Interval *cells, size_t count)
{
    Sample here = sample(scan, cells[0].low), before = here;
    for (size_t i = 0; i <= 2 * count; i++) {
        const Interval *cell = &cells[i / 2];
        Sample after = i == 2 * count
                           ? here
                           : sample(scan, i % 2 ? cell->high : cell->low / 2 + cell->high / 2);
        find_crossings_between_leaps(scan, here, after);
        double size = gap(scan, here), rise = fmax(gap(scan, before), gap(scan, after)) - size;
        bool is_least = (i == 0 || size < gap(scan, before)) && size <= gap(scan, after);
        if (is_least && size <= RISES_TO_TOUCH * rise + scan->touching &&
            !is_crossed(scan, before, here) && !is_crossed(scan, here, after))
            find_touch(scan, before, here, after);
        before = here;
        here = after;
    }
}

/* Returns how many cells could not be cleared. */
static size_t narrow_down(const Scan *scan, Interval *cells, Interval *halves)
{
    Probe *probe = scan->probe;
    size_t count = 1, most = probe->evaluator.careful && probe->plan->variable_count > 1
                                 ? CAREFUL_CELLS
                                 : MOST_CELLS;
    for (int depth = 0; depth < MOST_HALVINGS && count > 0 && 2 * count <= most; depth++) {
        size_t kept = 0;
        for (size_t i = 0; i < 2 * count; i++) {
            Interval cell = cells[i / 2];
            *(i % 2 ? &cell.low : &cell.high) = cell.low / 2 + cell.high / 2;
            probe->box[scan->axis] = cell;
            if (singularity_within(scan->singular, probe_range(probe, scan->owner->watch)))
                halves[kept++] = cell;
        }
        for (count = 0; count < kept; count++)
            cells[count] = halves[count];
    }
    return count;
}

static double touching_gap(const Scan *scan, Interval range)
{
    double typical = gap(scan, (Sample){0, scan->probe->plan->steps[scan->owner->watch].nominal});
    if (!(typical > 0 && isfinite(typical)))
        typical = fmin(gap(scan, sample(scan, range.low)), gap(scan, sample(scan, range.high)));
    return isfinite(typical) ? typical * (plan_is_implicit(scan->owner) ? FOLD_TOUCHING : TOUCHING)
                             : 0;
}

static bool is_blurred(const Scan *scan, double z)
{
    Probe *probe = scan->probe;
    double beside = sample(scan, z - copysign(BLUR_SPAN, z)).u, here = sample(scan, z).u;
    probe_enclose(probe, scan->z);
    Interval range = probe->ranges[scan->owner->watch];
    double rounding = fmax(range.high - range.low, DBL_EPSILON * fabs(here));
    bool is_on_point = gap(scan, (Sample){z, here}) <= rounding;
    return is_on_point && isfinite(rounding) && rounding * BLUR_SPAN > BLUR * fabs(beside - here);
}

static void list_leaps(Scan *scan)
{
    const Events *events = scan->events;
    scan->leaps = arena_alloc(scan->probe->plan->arena, events->count, sizeof(double));
    for (const Event *event = events->events; event < events->events + events->count; event++)
        if (event->is_jump && event->is_reached)
            scan->leaps[scan->leap_count++] = event->z;
    gsl_sort(scan->leaps, 1, scan->leap_count);
}

void scan_line(Probe *probe, StepId owner, double *z, size_t axis, Events *events)
{
    assert(axis < probe->plan->variable_count);
    assert(probe->plan->steps[owner].watch != STEP_NONE);
    const Plan *plan = probe->plan;
    Scan scan = {probe, &plan->steps[owner], plan_singularity(&plan->steps[owner]), z,
                 axis,  .events = events};
    Interval cells[MOST_CELLS], halves[MOST_CELLS];
    Interval range = cells[0] =
        (Interval){plan->variables[axis].law->low, plan->variables[axis].law->high};
    scan.most_density =
        (plan->variable_count == 1 ? SCAN_MAX_EVENTS : PLANE_EVENTS) / (range.high - range.low);
    for (size_t v = 0; v < plan->variable_count; v++)
        probe->box[v] = (Interval){z[v], z[v]};
    size_t count = narrow_down(&scan, cells, halves), first_event = events->count;
    if (count > 0 && events->count > 0)
        list_leaps(&scan);
    if (count > 0)
        scan.touching = touching_gap(&scan, range);
    for (size_t start = 0, end = 1; start < count; end++) {
        if (end == count || cells[end].low != cells[end - 1].high) {
            search_run(&scan, cells + start, end - start);
            start = end;
        }
    }
    /* Where rounding makes jumps it makes many, so the middle one is of that kind. */
    if (scan.singular->kind == SINGULAR_JUMP && events->count > first_event && !plan->careful &&
        is_blurred(&scan, events->events[(first_event + events->count) / 2].z))
        probe->has_blurred_jump = true;
    /* 0.3 - 5 * 0.06 is on the edge, whichever way it rounds. */
    for (size_t i = first_event; i < events->count; i++) {
        Event *event = &events->events[i];
        double end = event->z > 0 ? range.high : range.low;
        if (fabs(event->z - end) <= AT_END * fabs(end))
            event->z = end;
    }
}
