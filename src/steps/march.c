#include "steps/march.h"

#include "base/random.h"

#include <string.h>

#define ACCURACY 1e-14 /* relative, of one step: extrapolation rounds by about as much */
/* A component that has died away is held to this share of its peak, if the others have not. */
#define FADED 1e-6
/* At a corner, errors shrink slowly with the step: they are held against so many times the peak. */
#define CORNERED 1e3
#define CORNER_HASTE 1e4 /* as MOST_HASTE: any one solution passes a corner in one step */
/* Relative to s. In a shorter step, a component is held to its peak: it may be running out at a
 * finite time, as a draining tank does. */
#define ABRUPT 1e-5
#define LOST 10        /* times what is allowed: a smaller component is only errors and ripples */
#define SHORTEST 1e-13 /* relative to s: substeps are still distinct */
#define SHORTEST_FIRST 1e-30
/* Past so many nodes, ever larger errors are allowed, and counted. That matters most in a stiff
 * equation, which forgets them. They end at 1e-10 of a value, or 1e-5 of its deviation. */
#define LEISURELY_NODES 3e4
#define LEISURELY_PRECISE 2e5 /* where no moments are to be worked out */
#define HASTE_POWER 8
#define MOST_HASTE_PRECISE 1e4
#define MOST_HASTE 1e3
#define FORESEEN 8 /* parts of a leg, at whose ends the slopes are tried first */
#define FIRST_ROWS 5
/* A step is made a little shorter than its error asks for, and changes by at most these factors. */
#define CAUTION 0.85
#define MOST_GROWTH 4
#define MOST_SHRINKAGE 0.1
/* Of what is allowed: after each step, the probes' states are disturbed by once or twice this. A
 * step that is too long to be stable then shows it at once, also in a motion that has died away. */
#define RIPPLE 0.25
#define STRETCH 1.05 /* rather than leave a sliver */
/* Relative. The bound on a state's rounding grows by a factor with each step, far beyond the truth,
 * and would have it traced again and again. So it is held to this until the end. */
#define PASSING_ROUNDING 1e-14

typedef struct {
    double badness; /* the worst error over what is allowed */
    size_t lane;
} Verdict;

March march_prepare(Probes *probes, size_t size, Interval *visited)
{
    Arena *arena = probes->stepping->arena;
    size_t count = size * probes->lanes;
    return (March){probes,
                   size,
                   extrapolation_prepare(arena, count),
                   arena_alloc(arena, count, sizeof(double)),
                   arena_alloc(arena, count, sizeof(double)),
                   arena_alloc(arena, count, sizeof(double)),
                   arena_zeroed(arena, count, sizeof(double)),
                   arena_zeroed(arena, size, sizeof(double)),
                   arena_zeroed(arena, size, sizeof(bool)),
                   arena_zeroed(arena, size, sizeof(double)),
                   visited,
                   .rows = FIRST_ROWS};
}

static const double *durations(const March *march, const Leg *leg)
{
    return pattern_output(&leg->pattern, march->size);
}

/* The largest share of its peak that a moving component still has. */
static double liveliness(const March *march, const Leg *leg, size_t lane)
{
    double most = 0;
    for (size_t at = lane; at < march->tableau.count; at += march->probes->lanes)
        if (march->next[at] != leg->end[at] && fabs(leg->end[at]) > most * march->peaks[at])
            most = fabs(leg->end[at]) / march->peaks[at];
    return most;
}

/* Leaves the state from so many rows in `next`, and its errors in `errors`. */
static Verdict judge(March *march, Leg *leg, Interval step, int rows)
{
    const Probes *probes = march->probes;
    size_t lanes = probes->lanes;
    extrapolation_combine(&march->tableau, rows, march->next, march->errors);
    if (leg->pattern.has_corners)
        extrapolation_doubt(&march->tableau, &leg->pattern, leg->end, step, rows, march->next,
                            march->errors);
    double floors[PROBES_MAX_LANES];
    for (size_t lane = 0; lane < lanes; lane++) {
        if (march->tableau.verdicts[lane])
            return (Verdict){INFINITY, lane};
        floors[lane] = march->tableau.corners[lane] ? CORNERED
                       : step.high - step.low < ABRUPT * step.low
                           ? 1
                           : FADED * liveliness(march, leg, lane);
    }
    Verdict worst = {0, 0};
    double haste = fmax(
        pow((double)march->nodes / (lanes > 1 ? LEISURELY_NODES : LEISURELY_PRECISE), HASTE_POWER),
        1);
    double accuracy = ACCURACY * fmin(haste, MOST_HASTE_PRECISE);
    for (size_t i = 0; i < march->size; i++) {
        const double *from = leg->end + i * lanes, *to = march->next + i * lanes;
        /* What rises from 0 will be at least this much larger by the end. */
        double rise = march->is_rising[i] ? 1 / step.high : 1;
        double size = fmax(fabs(from[0]), fabs(to[0]));
        double allowance =
            fmax(probes_allowance(probes, from, size), probes_allowance(probes, to, size));
        for (size_t lane = 0; lane < lanes; lane++) {
            double own = fmax(fabs(from[lane]), fabs(to[lane]));
            size_t at = i * lanes + lane;
            /* What a corner sets going from 0 has no peak yet, but will have as much as this. */
            double peak =
                march->tableau.corners[lane]
                    ? fmax(march->peaks[at], fabs(march->errors[at]) / (step.high - step.low))
                    : march->peaks[at];
            march->allowed[at] =
                probes->ease[lane] *
                fmax(allowance *
                         (march->tableau.corners[lane] ? CORNER_HASTE : fmin(haste, MOST_HASTE)),
                     accuracy * fmax(fmax(own, march->is_rising[i] ? march->least[i] : 0),
                                     floors[lane] * peak));
            double rounding =
                march->rounding[i] * fabs(durations(march, leg)[lane]) * (step.high - step.low);
            double badness =
                fabs(march->errors[at]) / (rise * march->allowed[at] + rounding + DBL_MIN);
            if (!(badness <= worst.badness))
                worst = (Verdict){isnan(badness) ? INFINITY : badness, lane};
        }
    }
    return worst;
}

/* A slope that is mere rounding cannot be followed to so many digits. */
static void find_rounding(March *march, Leg *leg, double s)
{
    Pattern *pattern = &leg->pattern;
    for (size_t i = 0; i < march->size; i++)
        pattern_symbol(pattern, 1 + i)[0] = leg->end[i * pattern->lanes];
    pattern_enclose(pattern, 0, (Interval){s, s});
    bool is_on_jump = false;
    for (size_t i = 0; i < pattern->count; i++)
        is_on_jump |= pattern->cells[i].singular &&
                      pattern->cells[i].singular->kind == SINGULAR_JUMP &&
                      singularity_within(pattern->cells[i].singular,
                                         pattern->ranges[pattern->cells[i].watch]);
    for (size_t i = 0; i < march->size; i++) {
        Interval range = pattern->ranges[pattern->outputs[i]];
        march->rounding[i] =
            !is_on_jump && isfinite(range.high - range.low) ? range.high - range.low : 0;
    }
}

/* Moves on by the step that was last judged. */
static void take(March *march, Leg *leg, Stride *stride)
{
    const Probes *probes = march->probes;
    stride->is_near_singular = leg->pattern.is_near_singular;
    for (size_t i = 0; i < march->size; i++) {
        size_t first = i * probes->lanes;
        march->is_rising[i] &= fabs(march->next[first]) >= fabs(leg->end[first]);
        stride->errors[i] = 0;
        for (size_t lane = 0; lane < probes->fixed && !probes->has_sweeps; lane++)
            stride->errors[i] =
                fmax(stride->errors[i], fabs(march->errors[first + lane]) / probes->ease[lane]);
    }
    for (size_t at = 0; at < march->tableau.count; at++) {
        Interval *visited = &march->visited[at / probes->lanes];
        *visited = interval_including(interval_including(*visited, leg->end[at]), march->next[at]);
        double ripple = RIPPLE * (1 + random_uniform(&march->random)) * march->allowed[at];
        if (leg->end[at] != march->next[at])
            leg->end[at] = march->next[at] + copysign(ripple, march->next[at]);
        march->peaks[at] = fmax(march->peaks[at], fabs(leg->end[at]));
    }
    march->nodes +=
        (size_t)extrapolation_cost(stride->rows) * (leg->pattern.size + 3 * march->size);
}

static bool fail_at(const March *march, const Leg *leg, SetbackKind kind, size_t lane, double s)
{
    double from = pattern_values_of(march->probes, leg->from)[lane];
    return probes_fail(march->probes, kind, lane, from + s * durations(march, leg)[lane]);
}

/* After `judge`. */
static bool hides(const March *march, Leg *leg, Interval step)
{
    Pattern *pattern = &leg->pattern;
    pattern->states[0] = leg->end;
    pattern->states[1] = march->next;
    pattern->chord = step;
    Arena *arena = march->probes->stepping->arena;
    ArenaMark mark = arena_mark(arena);
    double *allowed = arena_alloc(arena, march->tableau.count, sizeof(double));
    for (size_t at = 0; at < march->tableau.count; at++)
        allowed[at] = march->allowed[at] / fabs(durations(march, leg)[at % pattern->lanes]);
    bool is_hidden = pattern_hides(pattern, step, allowed);
    arena_release(arena, mark);
    pattern->states[0] = NULL;
    return is_hidden;
}

/* Tries a step, and gives the fewest rows that serve, or 0. Sets `march->rows` and `length` to what
 * promises the least work from here. */
static int try_step(March *march, Leg *leg, Interval step, double *length, size_t *culprit)
{
    int top = march->rows < EXTRAPOLATION_MOST_ROWS ? march->rows + 1 : march->rows, served = 0;
    int bottom = top - 2 > EXTRAPOLATION_LEAST_ROWS ? top - 2 : EXTRAPOLATION_LEAST_ROWS;
    extrapolation_run(&march->tableau, &leg->pattern, leg->end, step, top);
    double least_work = INFINITY, best = MOST_SHRINKAGE;
    for (int rows = top; rows >= bottom; rows--) {
        Verdict verdict = judge(march, leg, step, rows);
        *culprit = rows == top ? verdict.lane : *culprit;
        served = verdict.badness <= 1 && (rows == top || served == rows + 1) ? rows : served;
        double factor = fmin(CAUTION * pow(verdict.badness, -1.0 / (2 * rows - 1)), MOST_GROWTH);
        if (extrapolation_cost(rows) < least_work * factor) {
            least_work = extrapolation_cost(rows) / factor;
            best = fmax(factor, MOST_SHRINKAGE);
            march->rows = rows;
        }
    }
    if (served && hides(march, leg, step)) {
        served = 0;
        best = 0.5;
    }
    *length = (step.high - step.low) * (served ? best : fmin(best, CAUTION));
    return served;
}

/* Once a probe has passed a corner, solutions between the probes pass it until the last has. Steps
 * meanwhile stay as short as the longest that a probe passed it in, which `cornered` keeps. */
static double longest_by_corner(const March *march, const Leg *leg, Interval step, double *cornered)
{
    if (!leg->pattern.is_near_singular)
        return *cornered = INFINITY;
    for (size_t lane = 0; lane < march->probes->lanes; lane++)
        if (march->tableau.corners[lane])
            *cornered = fmax(step.high - step.low, isfinite(*cornered) ? *cornered : 0);
    return *cornered;
}

/* Makes the strides over `range` at `*link`, and returns the link after them; or NULL. */
static Stride **choose(March *march, Leg *leg, Interval range, double length, Stride **link)
{
    Stepping *stepping = march->probes->stepping;
    march->has_changed = true;
    double cornered = INFINITY;
    SetbackKind verdict = SETBACK_INFINITE; /* why the steps are ever shorter */
    for (double s = range.low; s < range.high;) {
        Interval step = {s, s + STRETCH * length >= range.high ? range.high : s + length};
        size_t lane = 0;
        find_rounding(march, leg, s);
        int rows = try_step(march, leg, step, &length, &lane);
        if (verdict != SETBACK_UNDEFINED)
            verdict =
                march->tableau.verdicts[lane] ? march->tableau.verdicts[lane] : SETBACK_INFINITE;
        if (length < fmax(SHORTEST * s, SHORTEST_FIRST))
            fail_at(march, leg, verdict, lane, s);
        if (march->nodes > STEPS_MAX_NODES)
            fail_at(march, leg, SETBACK_TOO_LONG, lane, s);
        if (!probes_spend(march->probes, 0))
            return NULL;
        if (!rows)
            continue;
        Stride stride = {step, rows,
                         .errors = arena_alloc(stepping->arena, march->size, sizeof(double)),
                         .next = *link};
        judge(march, leg, step, rows);
        take(march, leg, &stride);
        *link = arena_copy(stepping->arena, &stride, 1, sizeof stride);
        link = &(*link)->next;
        s = step.high;
        length = fmin(length, longest_by_corner(march, leg, step, &cornered));
    }
    march->duration = length * fabs(durations(march, leg)[0]);
    return link;
}

/* A component that is 0 has no size to hold its errors to, so it gets a share of what it would gain
 * at its steepest if the state stood still. Else the far tail of a pulse takes a thousand steps. */
static void find_least(March *march, Leg *leg)
{
    Pattern *pattern = &leg->pattern;
    size_t lanes = pattern->lanes;
    for (size_t i = 0; i < march->size; i++) {
        march->is_rising[i] = leg->end[i * lanes] == 0;
        march->least[i] = 0;
        memcpy(pattern_symbol(pattern, 1 + i), leg->end + i * lanes, lanes * sizeof(double));
    }
    for (int place = 0; place <= FORESEEN; place++) {
        pattern_place(pattern, (double)place / FORESEEN);
        pattern_run(pattern);
        for (size_t i = 0; i < march->size; i++) {
            double gain = fabs(*pattern_output(pattern, i) * *durations(march, leg));
            if (march->is_rising[i] && isfinite(gain))
                march->least[i] = fmax(march->least[i], FADED * gain);
        }
    }
}

bool march_along(March *march, Leg *leg)
{
    find_least(march, leg);
    for (size_t at = 0; at < march->tableau.count; at++)
        march->peaks[at] = fmax(march->peaks[at], fabs(leg->end[at]));
    if (!leg->strides) {
        double length = march->duration / fabs(durations(march, leg)[0]);
        return choose(march, leg, (Interval){0, 1}, length > FADED && length < 1 ? length : 1,
                      &leg->strides);
    }
    for (Stride **link = &leg->strides, *stride; link && (stride = *link);) {
        Interval step = stride->range;
        find_rounding(march, leg, step.low);
        extrapolation_run(&march->tableau, &leg->pattern, leg->end, step, stride->rows);
        if (judge(march, leg, step, stride->rows).badness <= PROBES_LENIENCE &&
            !hides(march, leg, step)) {
            take(march, leg, stride);
            link = &stride->next;
        } else {
            *link = stride->next;
            march->rows = stride->rows;
            link = choose(march, leg, step, (step.high - step.low) / 2, link);
        }
    }
    return probes_spend(march->probes, 0);
}

double march_remnant(const March *march, const Leg *leg, size_t component)
{
    double largest = 0;
    for (size_t lane = 0, at = component * march->probes->lanes; lane < march->probes->lanes;
         lane++, at++) {
        if (!(fabs(leg->end[at]) < LOST * march->allowed[at]))
            return 0;
        largest = fmax(largest, fabs(leg->end[at]));
    }
    return largest;
}

bool march_write(const March *march, Leg *leg, NodeId slack)
{
    Stepping *stepping = march->probes->stepping;
    Graph *graph = stepping->graph;
    NodeId *state = leg->written,
           *errors = arena_alloc(stepping->arena, march->size, sizeof(NodeId));
    for (const Stride *stride = leg->strides; stride; stride = stride->next) {
        size_t first = graph->count;
        extrapolation_write(&leg->pattern, stride->range, stride->rows, state, errors);
        for (size_t i = 0; i < march->size; i++) {
            state[i] = graph_slack_add(graph, slack, state[i], errors[i], stride->errors[i]);
            Node *node = &graph->nodes[state[i]];
            if (state[i] >= first)
                node->noise = fmin(node->noise, PASSING_ROUNDING * fabs(node->value) + DBL_MIN);
        }
        if (!stride->is_near_singular)
            graph_clear_since(graph, first);
        if (!probes_spend(march->probes, 0))
            return false;
    }
    return true;
}
