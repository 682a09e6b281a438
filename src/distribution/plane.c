/* The mass of a line along the inner variable is integrated over the outer. That mass has steps,
 * kinks and narrow bumps, so the first panels are cut where a few lines across change their side,
 * and at each island; and the rule reads the ends of its panel. */
#include "distribution/plane.h"

#include "distribution/line.h"

#include <math.h>
#include <stdlib.h>

enum {
    EVEN_PANELS = 6, /* under two deviations each, which the rule takes in its stride */
    CROSS_LINES = 5, /* with both ends of the inner range, where a boundary leaves it */
    MOST_PANELS = 4096,
    /* In the search for islands: from this round, at 1/16 of each range, a box that a boundary is
     * seen to cross is left to the integral. */
    SEEN_ROUND = 4,
    CROWD = 64, /* boxes in a round, beyond which points help to rule them out */
    MOST_BOXES = 2048,
    LAST_ROUND = 24, /* an island that is still unseen holds under 1e-12 */
    RULE_POINTS = 7,
};
#define OPERATIONS 1.5e8 /* for one integral: a quantile takes some eight */
#define FAR 4            /* a margin of so many times its bend is not used up within a box */

typedef struct {
    double low, high; /* in the law's parameter */
    double value, error;
    double inner_error; /* of its lines, which no halving mends */
} Panel;

typedef struct {
    Target *target;
    size_t inner, outer;
    Side wanted;
    double inset; /* from a panel's end, so as to be clear of a step there */
    double deadline;
} Plane;

static const Law *law_of(const Plane *plane, size_t axis)
{
    return plane->target->plan.variables[axis].law;
}

/* The parameter at a fraction of a variable's range. */
static double place_at(const Plane *plane, size_t axis, double fraction)
{
    const double *corners = law_of(plane, axis)->corners;
    return corners[0] * (1 - fraction) + corners[LAW_CORNERS - 1] * fraction;
}

static double z_at(const Plane *plane, size_t axis, double fraction)
{
    return law_point(law_of(plane, axis), place_at(plane, axis, fraction), NULL);
}

static bool has_work(const Plane *plane)
{
    const Work *work = plane->target->probe.work;
    return work->spent < plane->deadline && work_left(work) > 0;
}

/* ---- Islands */

typedef struct {
    double from[2]; /* in fractions of the ranges */
} Box;

/* Reads nine points of a box that intervals leave open, and says whether to look into it. An island
 * shows where the corners agree and another point does not. */
static bool examine(const Plane *plane, Box box, int round, bool is_crowded, Places *places)
{
    Target *target = plane->target;
    double size = ldexp(1, -round), z[2][3];
    for (size_t axis = 0; axis < 2; axis++) {
        for (int i = 0; i < 3; i++)
            z[axis][i] = z_at(plane, axis, box.from[axis] + size * i / 2);
        target->probe.box[axis] = interval_between(z[axis][0], z[axis][2]);
    }
    if (target_enclose(target) != SIDE_UNSURE)
        return false;
    Reading at[3][3];
    for (int i = 0; i < 9; i++) {
        target->z[plane->outer] = z[plane->outer][i / 3];
        target->z[plane->inner] = z[plane->inner][i % 3];
        at[i / 3][i % 3] = target_read(target);
    }
    Side side = at[0][0].side;
    if (at[0][2].side != side || at[2][0].side != side || at[2][2].side != side)
        return round < SEEN_ROUND;
    double least = INFINITY, bend = 0;
    for (int i = 0; i < 3; i++) {
        for (int k = 0; k < 3; k++) {
            least = fmin(least, fabs(at[i][k].margin));
            if (at[i][k].side != side && round >= SEEN_ROUND) {
                places_add(places,
                           place_at(plane, plane->outer, box.from[plane->outer] + size * i / 2));
                return false;
            }
        }
        bend = fmax(bend, fabs(at[i][0].margin + at[i][2].margin - 2 * at[i][1].margin));
        bend = fmax(bend, fabs(at[0][i].margin + at[2][i].margin - 2 * at[1][i].margin));
    }
    if (round == SEEN_ROUND - 1)
        for (int i = 0; i < 3; i++)
            if (at[i][0].side != side || at[i][1].side != side || at[i][2].side != side)
                places_add(places,
                           place_at(plane, plane->outer, box.from[plane->outer] + size * i / 2));
    return !is_crowded || least < FAR * bend;
}

static void find_islands(const Plane *plane, Places *places)
{
    Arena *arena = plane->target->plan.arena;
    Box *boxes = arena_zeroed(arena, 1, sizeof(Box));
    size_t count = 1;
    for (int round = 0; round <= LAST_ROUND && count && count <= MOST_BOXES && has_work(plane);
         round++) {
        Box *next = arena_alloc(arena, 4 * count, sizeof(Box));
        size_t kept = 0;
        double half = ldexp(1, -round - 1);
        for (const Box *box = boxes; box < boxes + count; box++) {
            bool is_open =
                examine(plane, *box, round, count > CROWD && round >= SEEN_ROUND, places);
            for (int i = 0; is_open && i < 4; i++)
                next[kept++] =
                    (Box){{box->from[0] + half * (i & 1), box->from[1] + half * (i >> 1)}};
        }
        boxes = next;
        count = kept;
    }
}

/* ---- The integral */

/* Lobatto's rule of four points and Kronrod's extension of it, as Gander and Gautschi give them. */
static Panel make_panel(const Plane *plane, double low, double high)
{
    static const double nodes[] = {1, 0.816496580927726, 0.4472135954999579, 0},
                        fine[] = {11.0 / 210, 72.0 / 245, 125.0 / 294, 16.0 / 35},
                        coarse[] = {1.0 / 6, 0, 5.0 / 6, 0};
    Panel panel = {.low = low, .high = high};
    double half = (high - low) / 2, difference = 0;
    for (int i = 0; i < RULE_POINTS; i++) {
        double offset = fmax(fmin(half * nodes[i / 2], half - plane->inset), 0), weight;
        plane->target->z[plane->outer] = law_point(
            law_of(plane, plane->outer), low + half + (i % 2 ? offset : -offset), &weight);
        Approximate line = line_measure(plane->target, plane->inner, plane->wanted, NULL);
        panel.value += half * fine[i / 2] * weight * line.value;
        panel.inner_error += half * fine[i / 2] * weight * line.error;
        difference += half * (fine[i / 2] - coarse[i / 2]) * weight * line.value;
    }
    panel.error = fabs(difference);
    return panel;
}

/* Across a kink the two rules can agree by chance, but hardly with the whole panel's too. */
static void split(const Plane *plane, Panel *panel, Panel *other)
{
    double middle = panel->low / 2 + panel->high / 2, whole = panel->value;
    *other = make_panel(plane, middle, panel->high);
    *panel = make_panel(plane, panel->low, middle);
    double change = fabs(panel->value + other->value - whole) / 2;
    panel->error = fmax(panel->error, change);
    other->error = fmax(other->error, change);
}

static Approximate refine(const Plane *plane, Panel *panels, size_t count)
{
    for (;;) {
        Panel sum = {0}, *worst = panels;
        for (Panel *panel = panels; panel < panels + count; panel++) {
            sum.value += panel->value;
            sum.error += panel->error;
            sum.inner_error += panel->inner_error;
            worst = panel->error > worst->error ? panel : worst;
        }
        if (sum.error <= fmax(plane->target->tolerance * sum.value, sum.inner_error) ||
            count == MOST_PANELS || worst->high - worst->low < plane->inset || !has_work(plane))
            return (Approximate){sum.value, sum.error + sum.inner_error};
        split(plane, worst, &panels[count++]);
    }
}

static int by_place(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

Approximate plane_measure(Target *target, size_t inner, Side wanted)
{
    Arena *arena = target->plan.arena;
    ArenaMark mark = arena_mark(arena);
    Plane plane = {target, inner, !inner, wanted,
                   .deadline = target->probe.work->spent + OPERATIONS};
    plane.inset =
        LINE_PLANE_FINEST * (place_at(&plane, plane.outer, 1) - place_at(&plane, plane.outer, 0));
    Places places = {0};
    for (int i = 0; i <= EVEN_PANELS; i++)
        places_add(&places, place_at(&plane, plane.outer, (double)i / EVEN_PANELS));
    places_add(&places, law_of(&plane, plane.outer)->corners[1]);
    places_add(&places, law_of(&plane, plane.outer)->corners[2]);
    for (int i = 0; i < CROSS_LINES; i++) {
        target->z[inner] = z_at(&plane, inner, (double)i / (CROSS_LINES - 1));
        line_measure(target, plane.outer, wanted, &places);
    }
    find_islands(&plane, &places);
    qsort(places.t, places.count, sizeof(double), by_place);

    Panel *panels = arena_alloc(arena, MOST_PANELS, sizeof(Panel));
    size_t count = 0, done = 1;
    for (double from = places.t[0]; done < places.count && has_work(&plane); done++) {
        if (places.t[done] - from <= 2 * plane.inset)
            continue;
        panels[count++] = make_panel(&plane, from, places.t[done]);
        from = places.t[done];
    }
    Approximate mass =
        done < places.count ? (Approximate){0.5, 0.5} : refine(&plane, panels, count);
    arena_release(arena, mark);
    return mass;
}
