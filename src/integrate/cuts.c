/* A crease is where its parts u are all zero. With J for their slopes, a line along variable k
 * comes closest to it where (P J[k]) . u = 0, if P projects out the slopes of the variables further
 * in. For the innermost that is the crease itself, or the foot of a cone. Further out the integral
 * over those variables has smoothed it, and a cut is needed only as far as they cannot reach it. */
#include "integrate/cuts.h"

#include <string.h>

enum {
    MOST_STEPS = 60, /* towards a cut; a smooth sum takes five, and one with a corner twenty */
    /* From rules of 12 points it shows where a crease leaves a normal law's range. */
    FINE_LEVEL = 5,
};
#define PRECISION 1e-6 /* deviations, of a cut's place; its square is the error */
#define RIDGE 1e-8     /* of the squared slopes; it keeps the projection from dividing by zero */
/* The square of a variable's slope over that of those inside, from which a cut takes fewer points
 * than a larger rule. */
#define SHARP 3
#define TURNING 2 /* times the innermost slope: such a bend is still a deviation wide */
/* With less share in a kink, the innermost variable leaves it sharp; its branches then do better.
 */
#define LEAST_MERIT 0.15
#define TAPERED 4.5 /* deviations: a range so wide has little density left at its ends */
#define FAR 2.5     /* deviations, beyond which the points of small rules could all miss a crease */

void cuts_prepare(Cuts *cuts, Terrain *terrain)
{
    Plan *plan = terrain->probe.plan, *parts = arena_copy(plan->arena, plan, 1, sizeof(Plan));
    parts->roots = arena_alloc(plan->arena, plan->count * TERRAIN_MOST_PARTS, sizeof(StepId));
    parts->root_count = 0;
    /* With these, no step that could ever be a part is passed over. */
    memset(terrain->by_term, 0, plan->term_count * sizeof(Interval));
    for (StepId id = 0; id < plan->count; id++)
        terrain->probe.ranges[id] = INTERVAL_ALL;
    for (StepId id = 0; id < plan->count; id++) {
        Crease crease = terrain_crease(terrain, id);
        for (size_t i = 0; i < crease.count; i++)
            parts->roots[parts->root_count++] = crease.parts[i].step;
    }
    cuts->terrain = terrain;
    cuts->evaluators[0] = evaluate_prepare(parts, plan->arena, BATCH);
    for (StepId id = terrain->first_branch; id < plan->count; id++)
        parts->roots[parts->root_count++] = id;
    if (terrain->first_branch < plan->count)
        cuts->evaluators[1] = evaluate_prepare(parts, plan->arena, BATCH);
}

static double middle_of(Interval range)
{
    return range.low / 2 + range.high / 2;
}

static Interval slope_of(const Terrain *terrain, const Crease *sum, size_t variable)
{
    Interval total = {0, 0};
    for (size_t i = 0; i < sum->count; i++) {
        Interval slope = terrain_slope(terrain, sum->parts[i], variable);
        total = (Interval){total.low + slope.low, total.high + slope.high};
    }
    return total;
}

/* Fills the parts' typical slopes by a variable, and returns the sum of their largest squares. */
static double find_slopes(const Terrain *terrain, const Crease *crease, size_t variable,
                          double *slopes)
{
    double square = 0;
    for (size_t i = 0; i < crease->count; i++) {
        Interval slope = terrain_slope(terrain, crease->parts[i], variable);
        slopes[i] = middle_of(slope);
        square += interval_size(slope) * interval_size(slope);
    }
    return square;
}

static Crease combine(const Crease *crease, const double *factors)
{
    Crease sum = *crease;
    for (size_t i = 0; i < sum.count; i++)
        sum.parts[i].weight *= factors[i];
    return sum;
}

/* How well a variable would do as the innermost of the creases that are still open: the least share
 * that it has in their slopes. It is 0 if it has no part in them, and -1 if a line along it could
 * meet one twice. */
static double merit_of(const Terrain *terrain, size_t variable, const double *totals)
{
    double merit = 0, slopes[TERRAIN_MOST_PARTS];
    for (size_t c = 0; c < terrain->crease_count; c++) {
        if (totals[c] == 0 || find_slopes(terrain, &terrain->creases[c], variable, slopes) == 0)
            continue;
        Crease sum = combine(&terrain->creases[c], slopes);
        double share = slope_of(terrain, &sum, variable).low / totals[c];
        if (!(share > 0))
            return -1;
        merit = merit == 0 || share < merit ? share : merit;
    }
    return merit;
}

/* `totals` holds the sum of each crease's squared slopes. */
static bool choose_order(Cuts *cuts, const double *totals, double least_merit)
{
    const Terrain *terrain = cuts->terrain;
    const Plan *plan = terrain->probe.plan;
    double open[TERRAIN_MOST_CREASES], slopes[TERRAIN_MOST_PARTS];
    memcpy(open, totals, sizeof open);
    cuts->axis_count = 0;
    for (size_t v = 0; v < plan->variable_count; v++)
        if (plan->variables[v].scale > 0)
            cuts->axes[cuts->axis_count++].variable = v;
    for (Axis *axis = cuts->axes, *end = axis + cuts->axis_count; axis < end; axis++) {
        double best = -1;
        for (Axis *other = axis; other < end; other++) {
            size_t variable = other->variable;
            double merit = merit_of(terrain, variable, open);
            if (merit > best) {
                best = merit;
                other->variable = axis->variable;
                axis->variable = variable;
            }
        }
        if (best < 0 || (best > 0 && best < least_merit))
            return false;
        for (size_t c = 0; c < terrain->crease_count; c++)
            if (find_slopes(terrain, &terrain->creases[c], axis->variable, slopes) > 0)
                open[c] = 0;
        axis->cut_count = 0;
        axis->has_tip = false;
    }
    return cuts->axis_count > 0;
}

static Cut *add_cut(Cuts *cuts, Axis *axis, const Crease *sum, int from_level)
{
    Cut *cut = &axis->cuts[axis->cut_count++];
    *cut = (Cut){*sum, slope_of(cuts->terrain, sum, axis->variable), {0}, from_level};
    return cut;
}

/* A kink is smoothed by the inner variables only until it leaves their ranges, and a narrow band
 * like that would hide between the points. Where the kink is far off, the line is also cut at its
 * likeliest point, so that there are points on both sides. */
static void cut_kink(Cuts *cuts, size_t index, const Crease *crease, double total, bool is_sharp)
{
    const Terrain *terrain = cuts->terrain;
    const Variable *variables = terrain->probe.plan->variables;
    Axis *axis = &cuts->axes[index];
    double gap = crease->parts[0].weight * *evaluate_lanes(cuts->evaluator, crease->parts[0].step);
    double likeliest[TERRAIN_MOST_VARIABLES] = {0}, corner[TERRAIN_MOST_VARIABLES] = {0};
    int movers = 0, ends_level = 0;
    for (size_t inner = 0; inner < index; inner++) {
        size_t v = cuts->axes[inner].variable;
        double slope = middle_of(slope_of(terrain, crease, v)), reach = variables[v].law->reach;
        likeliest[v] = fmax(-reach, fmin(-gap * slope / total, reach));
        corner[v] = copysign(reach, slope);
        movers += slope != 0;
        ends_level = slope != 0 && reach >= TAPERED && !is_sharp ? FINE_LEVEL : ends_level;
    }
    if (is_sharp || gap * gap > FAR * FAR * total)
        memcpy(add_cut(cuts, axis, crease, 0)->held, likeliest, sizeof likeliest);
    for (int side = -1; side <= 1 && movers > 0 && (movers == 1 || ends_level == 0); side += 2) {
        Cut *cut = add_cut(cuts, axis, crease, ends_level);
        for (size_t v = 0; v < TERRAIN_MOST_VARIABLES; v++)
            cut->held[v] = side * corner[v];
    }
}

/* Whether no variable can turn a part back, across the crease and in again, by much more than the
 * innermost one moves it. That could make an island between the lines. */
static bool has_no_islands(const Cuts *cuts, const Crease *crease)
{
    double innermost = 0;
    for (const Axis *axis = cuts->axes; axis < cuts->axes + cuts->axis_count; axis++) {
        double least = 0, turning = 0;
        for (size_t i = 0; i < crease->count; i++) {
            Interval slope = terrain_slope(cuts->terrain, crease->parts[i], axis->variable);
            least = fmax(least, fmax(slope.low, -slope.high));
            turning = fmax(turning, fmin(-slope.low, slope.high));
        }
        innermost = innermost > 0 ? innermost : least;
        if (turning > TURNING * innermost)
            return false;
    }
    return true;
}

/* P is the inverse of the ridge plus J J' for the variables inside, by Sherman and Morrison. */
static void cut_crease(Cuts *cuts, const Crease *crease, double total, size_t first_axis)
{
    size_t count = crease->count;
    double p[TERRAIN_MOST_PARTS][TERRAIN_MOST_PARTS], slopes[TERRAIN_MOST_PARTS], gap = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < count; j++)
            p[i][j] = i == j ? 1 / (RIDGE * total) : 0;
        double part =
            crease->parts[i].weight * *evaluate_lanes(cuts->evaluator, crease->parts[i].step);
        gap += part * part;
    }
    cuts->distance = fmin(cuts->distance, sqrt(gap / total));
    for (size_t index = 0; index < cuts->axis_count; index++) {
        Axis *axis = &cuts->axes[index];
        if (find_slopes(cuts->terrain, crease, axis->variable, slopes) == 0)
            continue;
        double factors[TERRAIN_MOST_PARTS] = {0}, sharpness = 0;
        for (size_t i = 0; i < count; i++) {
            for (size_t j = 0; j < count; j++)
                factors[i] += p[i][j] * slopes[j];
            sharpness += factors[i] * slopes[i];
        }
        Crease sum = combine(crease, factors);
        axis->has_tip = axis->has_tip || (count > 1 && first_axis == 0 && sharpness > SHARP);
        if (count == 1)
            cut_kink(cuts, index, crease, total, sharpness > SHARP);
        else if (sharpness > SHARP && index >= first_axis && axis->cut_count < CUTS_MOST)
            add_cut(cuts, axis, &sum, 0);
        for (size_t i = 0; i < count; i++)
            for (size_t j = 0; j < count; j++)
                p[i][j] -= factors[i] * factors[j] / (1 + sharpness);
    }
}

static bool is_flat(const Cuts *cuts, const Crease *crease)
{
    bool is_flat = crease->count == 1;
    for (size_t index = 0; index < cuts->axis_count && is_flat; index++) {
        Interval slope = slope_of(cuts->terrain, crease, cuts->axes[index].variable);
        is_flat = slope.low == slope.high;
    }
    return is_flat;
}

/* A tip's place is exact where its parts are straight, or share no variable. */
static bool is_tip_exact(const Cuts *cuts, const Crease *crease)
{
    bool is_straight = true, is_shared = false;
    for (size_t index = 0; index < cuts->axis_count; index++) {
        int users = 0;
        for (size_t i = 0; i < crease->count; i++) {
            Interval slope =
                terrain_slope(cuts->terrain, crease->parts[i], cuts->axes[index].variable);
            is_straight = is_straight && slope.low == slope.high;
            users += slope.low != 0 || slope.high != 0;
        }
        is_shared = is_shared || users > 1;
    }
    return is_straight || !is_shared;
}

/* Where two creases on the same lines change places, the integral along those is not smooth. A cut
 * that only came near would hide what is left, so for curved ones there is none. */
static void cut_crossing(Cuts *cuts, const Crease *a, const Crease *b, double total)
{
    double slopes[TERRAIN_MOST_PARTS];
    size_t index = 0;
    int met = 0;
    for (; index < cuts->axis_count && met == 0; index++)
        met = (find_slopes(cuts->terrain, a, cuts->axes[index].variable, slopes) > 0) +
              (find_slopes(cuts->terrain, b, cuts->axes[index].variable, slopes) > 0);
    if (met < 2 || index == cuts->axis_count || (a->count > 1 && b->count > 1))
        return;
    if (is_flat(cuts, a) && is_flat(cuts, b))
        cut_crease(cuts, &(Crease){{a->parts[0], b->parts[0]}, 2, false}, total, index);
    else
        cuts->is_incomplete = true;
}

/* Where the inner range ends abruptly, each of its corners leaves a kink further out. Only those of
 * a plane are all cut. */
static bool has_hidden_corners(const Cuts *cuts)
{
    const Variable *variables = cuts->terrain->probe.plan->variables;
    bool ends_abruptly = false;
    for (size_t index = 0; index < cuts->axis_count; index++)
        ends_abruptly = ends_abruptly || variables[cuts->axes[index].variable].law->reach < TAPERED;
    return ends_abruptly && cuts->terrain->crease_count > 0 &&
           (cuts->axis_count > 2 || cuts->is_incomplete);
}

static bool choose(Cuts *cuts, double least_merit)
{
    static const double centre[TERRAIN_MOST_VARIABLES * BATCH];
    const Terrain *terrain = cuts->terrain;
    double totals[TERRAIN_MOST_CREASES] = {0}, slopes[TERRAIN_MOST_PARTS];
    for (size_t c = 0; c < terrain->crease_count; c++) {
        for (size_t v = 0; v < terrain->probe.plan->variable_count; v++)
            totals[c] += find_slopes(terrain, &terrain->creases[c], v, slopes);
        if (!isfinite(totals[c]))
            return false;
    }
    if (!choose_order(cuts, totals, least_merit))
        return false;
    cuts->distance = INFINITY;
    cuts->is_incomplete = false;
    if (terrain->crease_count > 0)
        evaluate_batch(cuts->evaluator, centre);
    for (size_t c = 0; c < terrain->crease_count; c++) {
        if (!has_no_islands(cuts, &terrain->creases[c]))
            return false;
        cuts->is_incomplete = cuts->is_incomplete || !is_tip_exact(cuts, &terrain->creases[c]);
        if (totals[c] > 0)
            cut_crease(cuts, &terrain->creases[c], totals[c], 0);
    }
    for (size_t c = 0; c < terrain->crease_count; c++)
        for (size_t other = 0; other < c; other++)
            cut_crossing(cuts, &terrain->creases[c], &terrain->creases[other],
                         totals[c] + totals[other]);
    return !has_hidden_corners(cuts);
}

bool cuts_choose(Cuts *cuts)
{
    Terrain *terrain = cuts->terrain;
    cuts->evaluator = &cuts->evaluators[0];
    if (terrain->first_branch == terrain->probe.plan->count)
        return choose(cuts, 0);
    if (choose(cuts, LEAST_MERIT) && !cuts->is_incomplete)
        return true;
    cuts->evaluator = &cuts->evaluators[1];
    return terrain_use_branches(terrain) && choose(cuts, 0);
}

static void find_sums(Cuts *cuts, const Cut *cut, const double *z, double *restrict sums)
{
    evaluate_batch(cuts->evaluator, z);
    work_spend(cuts->terrain->probe.work, BATCH * (cuts->evaluator->circuit.cost + 1));
    memset(sums, 0, BATCH * sizeof *sums);
    for (const Term *part = cut->sum.parts; part < cut->sum.parts + cut->sum.count; part++) {
        const double *values = evaluate_lanes(cuts->evaluator, part->step);
        for (size_t lane = 0; lane < BATCH; lane++)
            sums[lane] += part->weight * values[lane];
    }
}

static void fill_lanes(double *lanes, double z)
{
    for (size_t lane = 0; lane < BATCH; lane++)
        lanes[lane] = z;
}

/* The Illinois rule: false position, where an end that stays counts for half. */
static void close_in(Cuts *cuts, const Cut *cut, double *z, double *line, double reach,
                     double *places)
{
    double a[BATCH], b[BATCH], at_a[BATCH], at_b[BATCH], sums[BATCH];
    double enough = PRECISION * interval_size(cut->slope);
    fill_lanes(line, -reach);
    fill_lanes(a, -reach);
    find_sums(cuts, cut, z, at_a);
    fill_lanes(line, reach);
    fill_lanes(b, reach);
    find_sums(cuts, cut, z, at_b);
    for (int step = 0; step < MOST_STEPS; step++) {
        bool is_open = false;
        for (size_t lane = 0; lane < BATCH; lane++) {
            if ((at_a[lane] < 0) == (at_b[lane] < 0) || fabs(at_b[lane]) <= enough)
                continue;
            line[lane] = b[lane] - at_b[lane] * (b[lane] - a[lane]) / (at_b[lane] - at_a[lane]);
            is_open = true;
        }
        if (!is_open)
            break;
        find_sums(cuts, cut, z, sums);
        for (size_t lane = 0; lane < BATCH; lane++) {
            bool has_crossed = (sums[lane] < 0) != (at_b[lane] < 0);
            a[lane] = has_crossed ? b[lane] : a[lane];
            at_a[lane] = has_crossed ? at_b[lane] : at_a[lane] / 2;
            b[lane] = line[lane];
            at_b[lane] = sums[lane];
        }
    }
    memcpy(places, b, sizeof b);
}

void cuts_find(Cuts *cuts, size_t axis, const Cut *cut, double *z, double *places)
{
    size_t variable = cuts->axes[axis].variable;
    for (const Axis *inner = cuts->axes; inner <= cuts->axes + axis; inner++)
        fill_lanes(z + inner->variable * BATCH, cut->held[inner->variable]);
    if (cut->slope.low != cut->slope.high) {
        close_in(cuts, cut, z, z + variable * BATCH, cuts->terrain->probe.box[variable].high,
                 places);
        return;
    }
    find_sums(cuts, cut, z, places);
    double factor = -1 / cut->slope.low;
    for (size_t lane = 0; lane < BATCH; lane++)
        places[lane] *= factor;
}
