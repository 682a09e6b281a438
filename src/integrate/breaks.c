/* A piece is fine enough when no function in the plan can do, within it and its neighbourhood,
 * more than half of what it is seen to do on the whole line. Intervals say what it can do, so a
 * peak is found even where every point so far has missed it. */
#include "integrate/breaks.h"

#include "domain/scan.h"

#include <math.h>
#include <stdlib.h>

#define FIRST_PIECES 4 /* so that something of each function is seen from the start */
#define MOST_DEPTH 40  /* halvings: to 1e-12 of the range, near what a double resolves */
#define RESOLVED 0.5
#define INSIDE 1e-11       /* of the range: how far a piece keeps from a jump at its end */
#define POLE_DISTANCE 1e-3 /* nearer to a cancelled pole, values are mostly rounding */
#define SAME_POLE 1e-6     /* deviations: the scatter of a double zero found by its values */
#define ROUNDING 1e-9      /* of a function's value: a change under it is no feature */
#define SHARP_WIDTH 0.02   /* deviations: well under the spacing of the largest Gauss rule */
#define SHARP_MISSES 16    /* a few peaks; more pieces than that at once are waves */
#define MUTED SIZE_MAX

/* A span, and the smooth stretch that it lies in. */
typedef struct {
    Interval span, stretch;
} Piece;

typedef struct {
    Probe *probe;
    double *z;
    size_t axis;
    Interval *seen; /* of each step */
    size_t *misses; /* for each step, the pieces of this round that fail it; or MUTED */
    Breaks breaks;
    Piece *pieces;
    size_t piece_count, piece_capacity;
} Cutter;

static void add_break(Cutter *cutter, double z)
{
    Breaks *breaks = &cutter->breaks;
    breaks->z = arena_reserve(cutter->probe->plan->arena, breaks->z, &breaks->capacity,
                              breaks->count + 1, sizeof(double));
    breaks->z[breaks->count++] = z;
}

static void add_piece(Cutter *cutter, Piece piece)
{
    const Plan *plan = cutter->probe->plan;
    cutter->pieces = arena_reserve(plan->arena, cutter->pieces, &cutter->piece_capacity,
                                   cutter->piece_count + 1, sizeof(Piece));
    cutter->pieces[cutter->piece_count++] = piece;
    cutter->z[cutter->axis] = piece.span.low / 2 + piece.span.high / 2;
    probe_value(cutter->probe, cutter->z, (StepId)plan->count - 1);
    for (size_t id = 0; id < plan->count; id++) {
        double value = cutter->probe->evaluator.values[id];
        cutter->seen[id].low = value < cutter->seen[id].low ? value : cutter->seen[id].low;
        cutter->seen[id].high = value > cutter->seen[id].high ? value : cutter->seen[id].high;
    }
}

/* Counts the piece against each step that it does not resolve. */
static bool is_resolved(Cutter *cutter, Piece piece)
{
    Probe *probe = cutter->probe;
    double width = piece.span.high - piece.span.low;
    Interval around = {fmax(piece.span.low - width / 2, piece.stretch.low),
                       fmin(piece.span.high + width / 2, piece.stretch.high)};
    if (around.low >= around.high)
        return true;
    probe->box[cutter->axis] = around;
    probe_range(probe, (StepId)probe->plan->count - 1);
    bool resolved = true;
    for (StepId id = 0; id < probe->plan->count; id++) {
        Op op = probe->plan->steps[id].op;
        Interval range = probe->ranges[id], seen = cutter->seen[id];
        double spread = range.high - range.low;
        if (op < OP_POW || op >= OP_FUNCTION_COUNT || function_is_piecewise_linear(op) ||
            cutter->misses[id] == MUTED || !isfinite(spread) ||
            (function_of(op)->singular.kind == SINGULAR_JUMP && scan_is_at_risk(probe, id)))
            continue;
        if (spread > RESOLVED * (seen.high - seen.low) +
                         ROUNDING * fmin(fabs(seen.low), fabs(seen.high)) + DBL_MIN) {
            cutter->misses[id]++;
            resolved = false;
        }
    }
    return resolved;
}

/* A step that many pieces fail at once has no peak: it oscillates, which the panels will notice, or
 * its intervals are too wide. It is no longer followed. */
static void refine(Cutter *cutter, size_t most_misses)
{
    const Plan *plan = cutter->probe->plan;
    size_t start = 0;
    for (int depth = 0;
         depth < MOST_DEPTH && start < cutter->piece_count && work_left(cutter->probe->work) > 0;
         depth++) {
        for (size_t end = cutter->piece_count; start < end; start++) {
            Piece piece = cutter->pieces[start];
            if (is_resolved(cutter, piece))
                continue;
            double middle = piece.span.low / 2 + piece.span.high / 2;
            add_break(cutter, middle);
            add_piece(cutter, (Piece){{piece.span.low, middle}, piece.stretch});
            add_piece(cutter, (Piece){{middle, piece.span.high}, piece.stretch});
        }
        for (size_t id = 0; id < plan->count; id++)
            cutter->misses[id] = cutter->misses[id] >= most_misses ? MUTED : 0;
    }
}

static int by_place(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

/* Cuts the stretch between two events into pieces no longer than a fraction of the range. */
static void add_stretch(Cutter *cutter, Event from, Event to, double range)
{
    double length = to.z - from.z;
    Interval stretch = {from.z + (from.is_pole && from.is_reached ? POLE_DISTANCE : INSIDE * range),
                        to.z - (to.is_pole && to.is_reached ? POLE_DISTANCE : INSIDE * range)};
    int pieces = (int)ceil(FIRST_PIECES * length / range);
    for (int i = 0; i < pieces; i++) {
        double low = from.z + length * i / pieces,
               high = i + 1 < pieces ? from.z + length * (i + 1) / pieces : to.z;
        add_break(cutter, high);
        add_piece(cutter, (Piece){{low, high}, stretch});
    }
}

static Probe plain_probe(const Probe *probe)
{
    Probe plain = *probe;
    plain.evaluator.careful = NULL;
    return plain;
}

static Events find_events(Probe *probe, double *z, size_t axis, const Law *law, size_t *misses)
{
    Plan *plan = probe->plan;
    for (size_t v = 0; v < plan->variable_count; v++)
        probe->box[v] = v == axis ? (Interval){law->low, law->high} : (Interval){z[v], z[v]};
    probe_range(probe, (StepId)plan->count - 1);
    bool *is_at_risk = arena_alloc(plan->arena, plan->count, sizeof(bool));
    for (StepId id = 0; id < plan->count; id++)
        is_at_risk[id] = scan_is_at_risk(probe, id);

    Events events = {arena_alloc(plan->arena, 3, sizeof(Event)), 3, 3};
    events.events[0] = (Event){.z = law_point(law, law->corners[1], NULL)};
    events.events[1] = (Event){.z = law_point(law, law->corners[2], NULL)};
    events.events[2] = (Event){.z = law->high};
    for (StepId id = 0; id < plan->count && work_left(probe->work) > 0; id++) {
        /* On the many lines of a plane, only a jump's place is worth more digits than a double's.
         */
        bool is_jump = is_at_risk[id] && plan_singularity(&plan->steps[id])->kind == SINGULAR_JUMP;
        Probe plain = plain_probe(probe);
        size_t known = events.count;
        if (is_at_risk[id])
            scan_line(is_jump || plan->variable_count == 1 ? probe : &plain, id, z, axis, &events);
        /* Nor is it worth closing in on a pole there that the domain check has let pass. */
        for (; plan->careful && plan->variable_count > 1 && known < events.count; known++)
            if (events.events[known].is_pole && events.events[known].is_reached)
                misses[id] = MUTED;
    }
    qsort(events.events, events.count, sizeof(Event), by_place);
    return events;
}

Breaks breaks_find(Probe *probe, double *z, size_t axis, size_t most_misses)
{
    Plan *plan = probe->plan;
    const Law *law = plan->variables[axis].law;

    Probe plain = plain_probe(probe);
    Cutter cutter = {.probe = &plain,
                     .z = z,
                     .axis = axis,
                     .seen = arena_alloc(plan->arena, plan->count, sizeof(Interval))};
    cutter.misses = arena_zeroed(plan->arena, plan->count, sizeof(size_t));
    /* Intervals know nothing of an unknown, so no piece would resolve what is made of it. */
    for (size_t id = 0; plan->has_roots && id < plan->count; id++)
        cutter.misses[id] = plan->steps[id].is_trial ? MUTED : 0;
    Events events = find_events(probe, z, axis, law, cutter.misses);
    for (size_t id = 0; id < plan->count; id++)
        cutter.seen[id] = (Interval){INFINITY, -INFINITY};

    Event from = {.z = law->low};
    add_break(&cutter, from.z);
    for (size_t i = 0; i < events.count; i++) {
        Event to = events.events[i];
        /* Rounding can make one pole look like several, and a piece between them is all noise. */
        while (i + 1 < events.count &&
               events.events[i + 1].z - to.z <=
                   (to.is_pole || events.events[i + 1].is_pole ? SAME_POLE : 0)) {
            i++;
            to = to.is_pole && events.events[i].z < law->high ? to : events.events[i];
        }
        add_stretch(&cutter, from, to, law->high - law->low);
        from = to;
    }
    refine(&cutter, most_misses);
    qsort(cutter.breaks.z, cutter.breaks.count, sizeof(double), by_place);
    return cutter.breaks;
}

bool breaks_are_sharp(Probe *probe)
{
    Plan *plan = probe->plan;
    double *z = arena_zeroed(plan->arena, plan->variable_count, sizeof(double));
    for (size_t axis = 0; axis < plan->variable_count; z[axis++] = 0) {
        Breaks breaks = breaks_find(probe, z, axis, SHARP_MISSES);
        for (size_t i = 1; i < breaks.count; i++)
            if (breaks.z[i] - breaks.z[i - 1] < SHARP_WIDTH)
                return true;
    }
    return false;
}
