/* The rule of the variable with the largest error grows, and the change that this makes is its new
 * error, until the errors add up to the tolerance. */
#include "integrate/nested.h"

#include "base/vector.h"
#include "integrate/cuts.h"
#include "integrate/integrate.h"
#include "law/piece.h"

#include <string.h>

enum {
    VECTORS = BATCH / VECTOR_LANES,
    LINE_POINTS = (CUTS_MOST + 1) * PIECE_MOST_POINTS,
    STALE_LEVELS = 2, /* by then a rule has twice the points */
    TAIL_LEVEL = 4,   /* 8 points, the fewest that reach well into the tails */
};
/* A crease beyond the reach of the smallest rules can add about that. */
#define FINE_TOLERANCE 1e-4
/* What can hide from small rules, or beside a cut that is a little off. */
#define COARSE_ERROR 1e-5
#define MANY_AXES 4   /* from here the finest aim would cost milliseconds */
#define SAME_CUT 1e-5 /* deviations; a piece so short holds its square, which is nothing */
/* Two rules can agree by chance. So a change counts as no less than the one before over FALL,
 * unless it is so much smaller still that chance will not explain it. */
#define FALL 10
#define SLOW_FALL 2
/* Of the tolerance: an error under it is never the largest while work goes on. */
#define SLIGHT 0.1
/* Deviations of the result that its range may span. Beyond, it could owe much to the tails. */
#define WIDE_RANGE 60
#define FAR_FROM_CENTRE 100 /* deviations; the variance is then a small difference of moments */
#define ROUGH_DISTANCE 4    /* deviations, within which a crease is plainly in reach */
#define ROUNDING_SHARE 0.5  /* of the tolerance; with more, the general methods must see to it */
/* After so many operations it stops short, where sampling would after a hundred times as many. */
#define PATIENCE 1e5
#define POINT_OPERATIONS 2 /* an estimate for placing, weighing and summing one value */

/* Lines along one axis that wait to fill a batch. */
typedef struct {
    double z[TERRAIN_MOST_VARIABLES * BATCH], weights[BATCH];
    size_t count;
} Lines;

struct Nested {
    Plan *plan;
    Work *work;
    Terrain terrain;
    Cuts cuts;
    Evaluator evaluator;
    int levels[TERRAIN_MOST_VARIABLES];  /* of each axis */
    Lines lines[TERRAIN_MOST_VARIABLES]; /* likewise */
    double *nodes, *weights;             /* BATCH for each point on the innermost lines */
    Vector first, second;
    double deadline;
    bool is_fine; /* the tails matter, and so do the places where a crease leaves the ranges */
};

typedef struct {
    double bias, deviation;
} Figures;

Nested *nested_make(Plan *plan, Work *work)
{
    if (!terrain_suits(plan))
        return NULL;
    Nested *nested = arena_alloc(plan->arena, 1, sizeof *nested);
    nested->plan = plan;
    nested->work = work;
    nested->terrain = terrain_make(plan, work);
    cuts_prepare(&nested->cuts, &nested->terrain);
    nested->evaluator = evaluate_prepare(plan, plan->arena, BATCH);
    nested->nodes = NULL;
    return nested;
}

bool nested_survey(Nested *nested)
{
    return terrain_survey(&nested->terrain) && cuts_choose(&nested->cuts);
}

bool nested_is_rough(const Nested *nested)
{
    const Terrain *terrain = &nested->terrain;
    return terrain->is_rough &&
           (terrain->pole == STEP_NONE ? nested->cuts.distance : terrain->pole_distance) <
               ROUGH_DISTANCE;
}

bool nested_is_smooth(const Nested *nested)
{
    const Terrain *terrain = &nested->terrain;
    return !terrain->is_rough && terrain->crease_count == 0 && terrain->pole == STEP_NONE;
}

/* Beside a cancelled pole, a value is the mean of two that lie further off. */
static void mend_values(Nested *nested, double *z, double *values)
{
    const Terrain *terrain = &nested->terrain;
    const double *gaps = evaluate_lanes(&nested->evaluator, terrain->pole);
    Interval slope = terrain_slope(terrain, (Term){terrain->pole, 1}, terrain->pole_axis);
    double least = TERRAIN_POLE_DISTANCE * fmin(fabs(slope.low), fabs(slope.high));
    double *line = z + terrain->pole_axis * BATCH, kept[BATCH];
    unsigned near = 0;
    for (size_t lane = 0; lane < BATCH; lane++)
        near |= (unsigned)(fabs(gaps[lane]) < least) << lane;
    memcpy(kept, line, sizeof kept);
    for (int side = -1; side <= 1 && near; side += 2) {
        for (size_t lane = 0; lane < BATCH; lane++)
            line[lane] = kept[lane] + side * 2 * TERRAIN_POLE_DISTANCE;
        evaluate_batch(&nested->evaluator, z);
        const double *beside = evaluate_lanes(&nested->evaluator, nested->plan->roots[0]);
        for (size_t lane = 0; lane < BATCH; lane++)
            if (near >> lane & 1)
                values[lane] = beside[lane] / 2 + (side > 0 ? values[lane] : 0);
    }
    memcpy(line, kept, sizeof kept);
}

/* Adds `count` points on each of the innermost lines to the sums. */
VECTOR_INLINE void tally_body(Nested *nested, size_t count)
{
    Lines *lines = nested->lines;
    Vector *line = (Vector *)(lines->z + nested->cuts.axes[0].variable * BATCH), mended[VECTORS];
    for (size_t i = 0; i < count; i++) {
        const Vector *weights = (const Vector *)nested->weights + i * VECTORS;
        const Vector *values =
            (const Vector *)evaluate_lanes(&nested->evaluator, nested->plan->roots[0]);
        EACH_VECTOR (v)
            line[v] = ((const Vector *)nested->nodes + i * VECTORS)[v];
        evaluate_batch(&nested->evaluator, lines->z);
        if (nested->terrain.pole != STEP_NONE) {
            values = memcpy(mended, values, sizeof mended);
            mend_values(nested, lines->z, (double *)mended);
        }
        Vector first = {0}, second = {0};
        EACH_VECTOR (v) {
            Vector offset = values[v] - nested->terrain.value;
            Vector term = weights[v] * ((const Vector *)lines->weights)[v] * offset;
            first += term;
            second += term * offset;
        }
        nested->first += first;
        nested->second += second;
    }
    work_spend(nested->work,
               (double)count * BATCH * (nested->evaluator.circuit.cost + POINT_OPERATIONS));
}

VECTOR_KERNEL(tally, (Nested * nested, size_t count), (nested, count))

/* The rule for one line, whose cuts lie BATCH apart in `places`. Returns its size. */
static size_t rule_of(Law *law, int level, const double *places, size_t cuts, double *nodes,
                      double *weights)
{
    size_t count = 0;
    double from = law->low;
    while (from < law->high) {
        double to = law->high;
        for (const double *at = places; at < places + cuts * BATCH; at += BATCH)
            to = *at > from + SAME_CUT && *at < to && *at < law->high - SAME_CUT ? *at : to;
        count += (size_t)piece_rule(law, level, from, to, nodes + count, weights + count);
        from = to;
    }
    return count;
}

/* Puts a line's rule into its lane, and gives shorter ones points without weight. Returns the size
 * of the longest so far. */
static size_t set_lane(Nested *nested, size_t lane, const double *nodes, const double *weights,
                       size_t count, size_t longest)
{
    for (; longest < count; longest++) {
        memset(nested->nodes + longest * BATCH, 0, BATCH * sizeof(double));
        memset(nested->weights + longest * BATCH, 0, BATCH * sizeof(double));
    }
    for (size_t i = 0; i < count; i++) {
        nested->nodes[i * BATCH + lane] = nodes[i];
        nested->weights[i * BATCH + lane] = weights[i];
    }
    return longest;
}

static void run_lines(Nested *nested, size_t index);

/* Each point on a line is a line along the next axis in. */
static void pass_on(Nested *nested, size_t index, size_t lane, const double *nodes,
                    const double *weights, size_t count)
{
    const Axis *axes = nested->cuts.axes;
    Lines *lines = &nested->lines[index], *inner = lines - 1;
    for (size_t i = 0; i < count; i++) {
        inner->z[axes[index].variable * BATCH + inner->count] = nodes[i];
        for (const Axis *outer = axes + index + 1; outer < axes + nested->cuts.axis_count; outer++)
            inner->z[outer->variable * BATCH + inner->count] =
                lines->z[outer->variable * BATCH + lane];
        inner->weights[inner->count++] = lines->weights[lane] * weights[i];
        if (inner->count == BATCH)
            run_lines(nested, index - 1);
    }
}

static void run_lines(Nested *nested, size_t index)
{
    const Axis *axis = &nested->cuts.axes[index];
    Lines *lines = &nested->lines[index];
    Law *law = nested->plan->variables[axis->variable].law;
    double places[CUTS_MOST * BATCH], nodes[LINE_POINTS], weights[LINE_POINTS];
    size_t cuts = 0, count = 0, longest = 0;
    if (nested->work->spent > nested->deadline)
        lines->count = 0;
    for (const Cut *cut = axis->cuts; lines->count > 0 && cut < axis->cuts + axis->cut_count; cut++)
        if ((nested->is_fine ? nested->levels[index] : 0) >= cut->from_level)
            cuts_find(&nested->cuts, index, cut, lines->z, places + BATCH * cuts++);
    for (size_t lane = 0; lane < lines->count; lane++) {
        bool is_like_last = lane > 0;
        for (size_t i = 0; i < cuts && is_like_last; i++)
            is_like_last = places[i * BATCH + lane] == places[i * BATCH + lane - 1];
        if (!is_like_last)
            count = rule_of(law, nested->levels[index], places + lane, cuts, nodes, weights);
        if (index == 0)
            longest = set_lane(nested, lane, nodes, weights, count, longest);
        else
            pass_on(nested, index, lane, nodes, weights, count);
    }
    if (index == 0)
        tally(nested, longest);
    lines->count = 0;
}

/* NaN where the work ran out. */
static Figures apply_rules(Nested *nested)
{
    size_t count = nested->cuts.axis_count;
    nested->first = nested->second = (Vector){0};
    nested->lines[count - 1].weights[0] = 1;
    nested->lines[count - 1].count = 1;
    for (size_t index = count; index-- > 0;)
        run_lines(nested, index);
    double first = 0, second = 0;
    for (int lane = 0; lane < VECTOR_LANES; lane++) {
        first += nested->first[lane];
        second += nested->second[lane];
    }
    bool is_whole = nested->work->spent <= nested->deadline && !nested->work->interrupted;
    return (Figures){first, is_whole ? sqrt(fmax(second - first * first, 0)) : NAN};
}

/* Small rules keep near the centre, and can agree while missing a crease further out. The innermost
 * line finds its own. */
static int least_level(const Nested *nested)
{
    if (nested->terrain.crease_count == 0)
        return 0;
    bool is_fine = nested->is_fine;
    return nested->cuts.is_incomplete ? TAIL_LEVEL - !is_fine : is_fine ? TAIL_LEVEL - 1 : 0;
}

static Figures start(Nested *nested, int level, int outer_level)
{
    for (size_t index = 0; index < nested->cuts.axis_count; index++)
        nested->levels[index] = index > 0 && outer_level > level ? outer_level : level;
    return apply_rules(nested);
}

static double distance_of(Figures a, Figures b)
{
    return fmax(fabs(a.bias - b.bias), fabs(a.deviation - b.deviation));
}

/* Takes back the first growth of each rule that it hardly changed, as that would multiply the cost
 * of all later ones. It returns what must then be added to the figures. Two rules can hide a term
 * from each other, so that amount must be as slight as the errors said. */
static Figures shrink(Nested *nested, const double *errors, double slight, Figures figures)
{
    int levels[TERRAIN_MOST_VARIABLES];
    memcpy(levels, nested->levels, sizeof levels);
    double allowed = 0;
    for (size_t i = 0; i < nested->cuts.axis_count; i++) {
        nested->levels[i] -= errors[i] <= slight;
        allowed += errors[i] <= slight ? slight : 0;
    }
    Figures smaller = allowed > 0 ? apply_rules(nested) : figures;
    if (distance_of(smaller, figures) <= allowed)
        return (Figures){figures.bias - smaller.bias, figures.deviation - smaller.deviation};
    memcpy(nested->levels, levels, sizeof levels);
    return (Figures){0, 0};
}

/* The finest rule among the other axes that are cut at a tip; 0 where there is none. A rule feels a
 * tip only as closely as those others come to it. */
static int finest_beside(const Nested *nested, size_t index)
{
    int finest = 0;
    for (size_t i = 0; i < nested->cuts.axis_count && nested->cuts.axes[index].has_tip; i++)
        if (i != index && nested->cuts.axes[i].has_tip && nested->levels[i] > finest)
            finest = nested->levels[i];
    return finest;
}

/* Returns the error. */
static double refine(Nested *nested, double tolerance, double enough, Figures *figures)
{
    size_t count = nested->cuts.axis_count;
    double changes[TERRAIN_MOST_VARIABLES], errors[TERRAIN_MOST_VARIABLES];
    double impatient = nested->work->spent + PATIENCE;
    Figures rest = {0, 0};
    int beside[TERRAIN_MOST_VARIABLES] = {0}; /* when each error was found */
    for (size_t i = 0; i < TERRAIN_MOST_VARIABLES; i++)
        changes[i] = errors[i] = INFINITY;
    for (size_t round = 0;; round++) {
        size_t worst = 0;
        double error = 0;
        for (size_t i = 0; i < count; i++) {
            error += errors[i];
            worst = errors[i] > errors[worst] ? i : worst;
        }
        double aim = nested->work->spent > impatient ? enough : tolerance;
        error /= figures->deviation;
        for (size_t i = 0; i < count && error <= aim; i++) {
            if (finest_beside(nested, i) >= beside[i] + STALE_LEVELS) {
                worst = i;
                error = INFINITY;
            }
        }
        if (error <= aim || nested->levels[worst] + 1 == PIECE_LEVELS)
            return integrate_modest_error(error, aim);
        if (round == count)
            rest = shrink(nested, errors, SLIGHT * aim * figures->deviation, *figures);
        nested->levels[worst]++;
        Figures finer = apply_rules(nested);
        finer = (Figures){finer.bias + rest.bias, finer.deviation + rest.deviation};
        if (!isfinite(finer.bias + finer.deviation))
            return INFINITY;
        double change = distance_of(finer, *figures),
               likely = changes[worst] / (nested->cuts.is_incomplete ? SLOW_FALL : FALL);
        errors[worst] = fmax(change, fmin(likely, INTEGRATE_CHANCE * change));
        changes[worst] = change;
        beside[worst] = finest_beside(nested, worst);
        *figures = finer;
    }
}

/* In deviations. An input is its centre plus an offset, and rounds as that sum does. */
static double rounding_of(const Nested *nested, double deviation)
{
    double rounding = nested->terrain.rounding / deviation + PIECE_ERROR;
    for (size_t i = 0; i < nested->cuts.axis_count; i++) {
        const Variable *variable = &nested->plan->variables[nested->cuts.axes[i].variable];
        rounding += DBL_EPSILON * fabs(variable->centre) / variable->scale;
    }
    return rounding;
}

bool nested_integrate(Nested *nested, double tolerance, bool may_stop_short, double operations,
                      Estimate *estimate)
{
    const Terrain *terrain = &nested->terrain;
    if (!nested->nodes) {
        nested->nodes = arena_alloc(nested->plan->arena, LINE_POINTS, 2 * sizeof(double[BATCH]));
        nested->weights = nested->nodes + (size_t)LINE_POINTS * BATCH;
    }
    memset(nested->lines, 0, nested->cuts.axis_count * sizeof(Lines));
    nested->deadline = nested->work->spent + operations;
    size_t axes = nested->cuts.axis_count;
    bool stops_short = may_stop_short && axes > INTEGRATE_MOST_ADAPTIVE && nested_is_rough(nested);
    bool is_coarse = stops_short && axes >= MANY_AXES;
    double enough = stops_short ? fmax(tolerance, INTEGRATE_GOOD_ENOUGH) : tolerance;
    double least = nested->cuts.is_incomplete || is_coarse ? COARSE_ERROR : 0;
    if (enough < least)
        return false;
    tolerance = fmax(tolerance, least);
    nested->is_fine = tolerance < FINE_TOLERANCE && !is_coarse;
    Figures figures =
        start(nested, (int)log2(terrain->steepness[nested->plan->roots[0]]), least_level(nested));
    if (terrain->width > WIDE_RANGE * figures.deviation) {
        nested->is_fine = true;
        figures = start(nested, TAIL_LEVEL, 0);
    }
    double rounding = rounding_of(nested, figures.deviation);
    if (!(rounding < ROUNDING_SHARE * tolerance))
        return false;
    double error = rounding + refine(nested, tolerance - rounding, enough - rounding, &figures);
    if (!nested->is_fine && terrain->crease_count > 0) /* then no agreement is to be trusted */
        least = fmax(least, integrate_modest_error(tolerance / INTEGRATE_CHANCE, tolerance));
    error = error < least ? least : error;
    if (!(error <= enough && fabs(figures.bias) < FAR_FROM_CENTRE * figures.deviation))
        return false;
    *estimate =
        (Estimate){terrain->value, figures.bias, figures.deviation, error, .is_integrated = true};
    return true;
}
