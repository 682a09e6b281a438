/* The range is halved, round by round, and intervals settle every cell that lies on one side.
 * Where they leave too many, as they do when a variable occurs twice, three points settle a cell on
 * which the margin is plainly monotonic or far from 0. */
#include "distribution/line.h"

#include <float.h>
#include <math.h>

/* The round from which a cell is so narrow that one whose ends differ is taken to change once. */
#define NARROW_ROUND 7
/* Cells in a round: so many end the reliance on intervals alone, and so many the rounds. */
#define LONE_CROWD 1024
#define CAREFUL_CROWD 128 /* in its place, where points are dear and intervals are of no use */
#define LONE_MOST 131072
#define PLANE_CROWD 24
#define PLANE_MOST 512
#define LONE_FINEST (2 * DBL_EPSILON) /* of the range */
/* A parabola whose middle is off its chord by under a quarter of the rise is monotonic. Half that
 * leaves room for other shapes. */
#define STRAIGHT 0.125
#define FAR 32 /* a margin of so many times that offset is not used up between the points */
/* Points that are too far apart for a wave look calm one time in six; five cells in a row do not.
 */
#define NEIGHBOURS 2
#define CELL_OPERATIONS 120 /* an estimate for a cell's middle and its probability */

typedef struct {
    double t, z;
    Reading reading; /* its side is SIDE_UNSURE until it has been read */
} Spot;

typedef struct {
    Spot low, middle, high;
    bool is_calm;
} Cell;

typedef struct {
    Target *target;
    size_t axis;
    const Law *law;
    Side wanted;
    Places *changes;
    double finest;
    Approximate mass;
} Line;

static Spot spot_at(const Line *line, double t)
{
    return (Spot){t, law_point(line->law, t, NULL), {0, SIDE_UNSURE}};
}

static Reading read_spot(const Line *line, Spot *spot)
{
    if (spot->reading.side == SIDE_UNSURE) {
        line->target->z[line->axis] = spot->z;
        spot->reading = target_read(line->target);
    }
    return spot->reading;
}

static void settle(Line *line, double from, double to, Side side)
{
    if (side != line->wanted && side != SIDE_UNSURE)
        return;
    double mass = law_mass(line->law, from, to);
    line->mass.value += side == SIDE_UNSURE ? mass / 2 : mass;
    line->mass.error += side == SIDE_UNSURE ? mass / 2 : 0;
}

/* False position with the Illinois rule; every third step halves, which bounds the worst case. */
static void find_change(Line *line, const Cell *cell)
{
    Spot ends[2] = {cell->low, cell->high};
    for (int step = 1, last = -1; ends[1].t - ends[0].t > line->finest; step++) {
        double a = ends[0].reading.margin, b = ends[1].reading.margin,
               width = ends[1].t - ends[0].t;
        double offset = step % 3 && isfinite(a - b) && a != b ? width * a / (a - b) : width / 2;
        Spot spot = spot_at(
            line, ends[0].t + fmin(fmax(offset, line->finest / 2), width - line->finest / 2));
        int end = read_spot(line, &spot).side != ends[0].reading.side;
        if (end == last)
            ends[!end].reading.margin /= 2;
        ends[last = end] = spot;
    }
    settle(line, cell->low.t, ends[0].t, cell->low.reading.side);
    settle(line, ends[0].t, ends[1].t, SIDE_UNSURE);
    settle(line, ends[1].t, cell->high.t, cell->high.reading.side);
    places_add(line->changes, ends[0].t / 2 + ends[1].t / 2);
}

static bool is_calm(const Line *line, Cell *cell)
{
    Reading a = read_spot(line, &cell->low), m = read_spot(line, &cell->middle),
            b = read_spot(line, &cell->high);
    int undefined =
        (a.side == SIDE_UNDEFINED) + (m.side == SIDE_UNDEFINED) + (b.side == SIDE_UNDEFINED);
    if (undefined || (a.margin == m.margin && m.margin == b.margin))
        return undefined % 3 == 0;
    double offset = fabs(a.margin / 2 + b.margin / 2 - m.margin);
    return offset < STRAIGHT * fabs(b.margin - a.margin) ||
           (a.side == b.side && FAR * offset < fmin(fabs(a.margin), fabs(b.margin)));
}

static bool is_among_calm(const Cell *cells, size_t count, size_t index)
{
    for (size_t i = index > NEIGHBOURS ? index - NEIGHBOURS : 0; i <= index + NEIGHBOURS; i++)
        if (i < count && !cells[i].is_calm)
            return false;
    return true;
}

/* Keeps the halves that intervals do not settle. */
static size_t halve(Line *line, const Cell *cell, Cell *kept)
{
    size_t count = 0;
    for (int half = 0; half < 2; half++) {
        Cell part = {.low = half ? cell->middle : cell->low,
                     .high = half ? cell->high : cell->middle};
        line->target->probe.box[line->axis] = interval_between(part.low.z, part.high.z);
        Side side = target_enclose(line->target);
        if (side != SIDE_UNSURE) {
            settle(line, part.low.t, part.high.t, side);
            continue;
        }
        part.middle = spot_at(line, part.low.t / 2 + part.high.t / 2);
        kept[count++] = part;
    }
    return count;
}

/* Returns how many cells are left for the next round, in `next`. */
static size_t run_round(Line *line, Cell *cells, size_t count, bool is_narrow, bool is_crowded,
                        Cell *next)
{
    size_t kept = 0;
    for (size_t i = 0; (is_narrow || is_crowded) && i < count; i++)
        cells[i].is_calm = is_calm(line, &cells[i]);
    for (size_t i = 0; i < count; i++) {
        const Cell *cell = &cells[i];
        bool changes = cell->low.reading.side != cell->high.reading.side;
        if (!is_among_calm(cells, count, i) || !(changes || is_crowded))
            kept += halve(line, cell, next + kept);
        else if (changes)
            find_change(line, cell);
        else
            settle(line, cell->low.t, cell->high.t, cell->low.reading.side);
    }
    return kept;
}

Approximate line_measure(Target *target, size_t axis, Side wanted, Places *changes)
{
    Plan *plan = &target->plan;
    bool is_lone = plan->variable_count == 1;
    const Law *law = plan->variables[axis].law;
    double low = law->corners[0], high = law->corners[LAW_CORNERS - 1], width = high - low;
    Line line = {target, axis,    law,
                 wanted, changes, width * (is_lone ? LONE_FINEST : LINE_PLANE_FINEST),
                 {0, 0}};
    for (size_t v = 0; v < plan->variable_count; v++)
        target->probe.box[v] = (Interval){target->z[v], target->z[v]};

    ArenaMark mark = arena_mark(plan->arena);
    Cell *cells = arena_alloc(plan->arena, 1, sizeof(Cell));
    *cells = (Cell){spot_at(&line, low), spot_at(&line, low / 2 + high / 2), spot_at(&line, high),
                    false};
    size_t count = 1, crowd = !is_lone ? PLANE_CROWD : plan->careful ? CAREFUL_CROWD : LONE_CROWD;
    bool is_crowded = false;
    for (int round = 0; count && count <= (is_lone ? LONE_MOST : PLANE_MOST) &&
                        ldexp(width, -round) > line.finest &&
                        work_spend(target->probe.work, CELL_OPERATIONS * (double)count);
         round++) {
        is_crowded = is_crowded || count >= crowd;
        Cell *next = arena_alloc(plan->arena, 2 * count, sizeof(Cell));
        count = run_round(&line, cells, count, round >= NARROW_ROUND, is_crowded, next);
        cells = next;
    }
    for (size_t i = 0; i < count; i++) {
        settle(&line, cells[i].low.t, cells[i].high.t, SIDE_UNSURE);
        if (i == 0 || cells[i].low.t != cells[i - 1].high.t)
            places_add(changes, cells[i].middle.t);
    }
    arena_release(plan->arena, mark);
    return line.mass;
}
