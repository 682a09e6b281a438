#include "domain/terrain.h"

#include "domain/scan.h"
#include "law/piece.h"
#include "plan/branches.h"

#include <string.h>

enum { MOST_STEPS = 200 }; /* a longer plan's intervals are too wide to prove anything */
/* A function may have this many times its average slope, so that nothing in it is much narrower
 * than a deviation. */
#define STEEPEST 16
/* Of a part's range: a root of squares that stays so far from zero is as good as smooth. */
#define ROUNDED_OFF 0.25
/* Sizes between which no product of two values overflows or underflows. */
#define LEAST_SIZE 1e-140
#define LARGEST_SIZE 1e140
#define POLE_REACH 2    /* times the ranges: so far out, a pole is looked for to see it cancel */
#define SECANT_STEPS 12 /* twice what a smooth function needs to reach its zero */

static double width_of(Interval range)
{
    return range.high - range.low;
}

bool terrain_suits(const Plan *plan)
{
    bool suits = plan->root_count == 1 && !plan->careful && !plan->clamps &&
                 plan->count <= MOST_STEPS && plan->variable_count <= TERRAIN_MOST_VARIABLES;
    for (size_t v = 0; suits && v < plan->variable_count; v++)
        suits = piece_serves(plan->variables[v].law);
    for (StepId id = 0; suits && id < plan->count; id++)
        suits = plan->steps[id].op <= OP_INPUT;
    return suits;
}

Terrain terrain_make(Plan *plan, Work *work)
{
    Arena *arena = plan->arena;
    StepId first_branch = (StepId)plan->count;
    plan = branches_add(plan, TERRAIN_MOST_CREASES);
    return (Terrain){probe_make(plan, work), first_branch,
                     arena_alloc(arena, plan->term_count, sizeof(Interval)),
                     arena_alloc(arena, plan->count * plan->variable_count, sizeof(Interval)),
                     .steepness = arena_alloc(arena, plan->count, sizeof(double))};
}

static bool is_hypot(const Step *step)
{
    return step->op < OP_FUNCTION_COUNT && plan_singularity(step)->kind == SINGULAR_KINK &&
           singularity_operand(plan_singularity(step)) == 2;
}

static bool add_part(const Plan *plan, StepId id, double weight, Crease *crease)
{
    const Step *step = &plan->steps[id];
    if (is_hypot(step))
        return add_part(plan, plan_terms(plan, step)[0].step, weight, crease) &&
               add_part(plan, plan_terms(plan, step)[1].step, weight, crease);
    if (crease->count == TERRAIN_MOST_PARTS)
        return false;
    crease->parts[crease->count++] = (Term){id, weight};
    return true;
}

static bool is_rounded_off(const Terrain *terrain, StepId id)
{
    return terrain->probe.ranges[id].low >= ROUNDED_OFF * terrain->probe.ranges[id].high;
}

/* Finds the squares in a sum of them. A measured factor on one counts at its largest. */
static bool add_squares(const Terrain *terrain, StepId id, double weight, Crease *crease)
{
    const Plan *plan = terrain->probe.plan;
    const Step *step = &plan->steps[id];
    const Term *terms = plan_terms(plan, step);
    if (step->op == OP_POW && step->constant == 2)
        return add_part(plan, terms[0].step, sqrt(fabs(weight)) * terms[0].weight, crease);
    for (uint32_t i = 0; (step->op == OP_ADD || step->op == OP_MUL) && i < step->count; i++)
        if (!(step->op == OP_MUL && is_rounded_off(terrain, terms[i].step)) &&
            !add_squares(terrain, terms[i].step,
                         weight * interval_size(terrain->by_term[step->first + i]), crease))
            return false;
    return true;
}

Crease terrain_crease(const Terrain *terrain, StepId id)
{
    const Plan *plan = terrain->probe.plan;
    const Step *step = &plan->steps[id];
    Crease crease;
    crease.count = 0;
    crease.is_kink = branches_is_kink(step);
    bool fits = step->watch != STEP_NONE;
    if (fits && (is_hypot(step) || crease.is_kink))
        fits = add_part(plan, step->watch, 1, &crease);
    else if (fits && (step->op == OP_POW ? step->constant : function_of(step->op)->degree) == 0.5)
        fits = add_squares(terrain, step->watch, 1, &crease);
    crease.count = fits ? crease.count : 0;
    return crease;
}

/* Whether the root's argument is its squares and a constant, and nothing that could also vanish. */
static bool is_sum_of_squares(const Terrain *terrain, Term term)
{
    const Plan *plan = terrain->probe.plan;
    const Step *step = &plan->steps[term.step];
    Interval range = terrain->probe.ranges[term.step];
    if (!(term.weight > 0 && range.low >= 0))
        return false;
    if (is_rounded_off(terrain, term.step) || (step->op == OP_POW && step->constant == 2))
        return true;
    bool is_sum = (step->op == OP_ADD || step->op == OP_MUL) && step->constant >= 0;
    uint32_t vanishing = 0;
    for (uint32_t i = 0; is_sum && i < step->count; i++) {
        is_sum = is_sum_of_squares(terrain, plan_terms(plan, step)[i]);
        vanishing += !is_rounded_off(terrain, plan_terms(plan, step)[i].step);
    }
    return is_sum && (step->op == OP_ADD || vanishing <= 1);
}

/* A kink, or a root of squares, is no steeper than its parts. Returns false for any other step. */
static bool take_crease(Terrain *terrain, StepId id)
{
    const Plan *plan = terrain->probe.plan;
    const Step *step = &plan->steps[id];
    const Interval *ranges = terrain->probe.ranges;
    bool is_straight = function_is_piecewise_linear(step->op);
    Crease crease = terrain_crease(terrain, id);
    if (crease.count == 0 ||
        !(is_straight || is_hypot(step) || is_sum_of_squares(terrain, plan_terms(plan, step)[0])))
        return false;
    double widest = 0, steepest = 1;
    for (const Term *part = crease.parts; part < crease.parts + crease.count; part++) {
        widest = fmax(widest, fabs(part->weight) * width_of(ranges[part->step]));
        steepest = fmax(steepest, terrain->steepness[part->step]);
    }
    terrain->steepness[id] = steepest;
    if (is_straight ? !scan_is_at_risk(&terrain->probe, id) : ranges[id].low > ROUNDED_OFF * widest)
        return true;
    if (terrain->crease_count == TERRAIN_MOST_CREASES)
        return false;
    terrain->creases[terrain->crease_count++] = crease;
    return true;
}

/* Each function multiplies the steepness of its argument by its own, and the factors of a product
 * add theirs as far as they vary. */
static double steepness_of(const Terrain *terrain, StepId id)
{
    const Plan *plan = terrain->probe.plan;
    const Step *step = &plan->steps[id];
    const Interval *ranges = terrain->probe.ranges;
    double most = 1, sum = 0;
    for (uint32_t i = 0; i < step->count; i++) {
        StepId term = plan_terms(plan, step)[i].step;
        double steepness = terrain->steepness[term], width = width_of(ranges[term]);
        most = steepness > most ? steepness : most;
        if (step->op != OP_ADD && width > 0 && isfinite(width))
            sum += steepness * width *
                   (step->op == OP_MUL
                        ? 1 / interval_size(ranges[term])
                        : interval_size(terrain->by_term[step->first + i]) / width_of(ranges[id]));
    }
    /* A power makes no new feature, but only narrows one that is there. */
    if (step->op == OP_POW && step->watch == STEP_NONE)
        sum = fmin(sum, fmax(sum / most, step->constant * most));
    return sum <= most ? most : sum;
}

static bool is_polynomial(const Step *step)
{
    return step->op == OP_ADD || step->op == OP_MUL ||
           (step->op == OP_POW && step->watch == STEP_NONE);
}

/* Past a pole only arithmetic may follow, as the ranges are then unbounded. */
static bool take_step(Terrain *terrain, StepId id)
{
    const Plan *plan = terrain->probe.plan;
    const Step *step = &plan->steps[id];
    double size = interval_size(terrain->probe.ranges[id]);
    bool is_bounded = size == 0 || (size > LEAST_SIZE && size < LARGEST_SIZE);
    bool is_at_risk = scan_is_at_risk(&terrain->probe, id);
    terrain->is_rough = terrain->is_rough || is_at_risk;
    if (is_bounded && step->watch != STEP_NONE && take_crease(terrain, id))
        return true;
    terrain->steepness[id] = steepness_of(terrain, id);
    if (!is_at_risk && terrain->steepness[id] <= STEEPEST &&
        (is_bounded || (terrain->pole != STEP_NONE && is_polynomial(step))))
        return true;
    if (step->op != OP_POW || step->constant >= 0 || step->constant != floor(step->constant) ||
        (terrain->pole != STEP_NONE && terrain->pole != step->watch) ||
        !isfinite(width_of(terrain->probe.ranges[step->watch])))
        return false;
    terrain->pole = step->watch;
    terrain->steepness[id] = terrain->steepness[step->watch];
    return true;
}

static void find_slopes(Terrain *terrain)
{
    const Plan *plan = terrain->probe.plan;
    size_t count = plan->variable_count;
    memset(terrain->slopes, 0, plan->count * count * sizeof(Interval));
    for (StepId id = 0; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        Interval *slopes = terrain->slopes + id * count;
        if (step->op == OP_INPUT)
            slopes[step->index].low = slopes[step->index].high = plan->variables[step->index].scale;
        for (uint32_t i = step->first; i < step->first + step->count; i++) {
            const Interval *inner = terrain->slopes + plan->terms[i].step * count;
            for (size_t v = 0; v < count; v++) {
                if (inner[v].low == 0 && inner[v].high == 0)
                    continue;
                Interval slope = interval_product(terrain->by_term[i], inner[v]);
                slopes[v] =
                    interval_between(slopes[v].low + slope.low, slopes[v].high + slope.high);
            }
        }
    }
}

/* The point at t on a line that favours nothing, and along which the pole's step rises. */
static const double *place(Terrain *terrain, double t)
{
    Probe *probe = &terrain->probe;
    for (size_t v = 0; v < probe->plan->variable_count; v++) {
        probe->z[v] = probe_generic(v) / 2;
        if (terrain->pole == STEP_NONE)
            continue;
        Interval slope = terrain_slope(terrain, (Term){terrain->pole, 1}, v);
        probe->z[v] += interval_holds(slope, 0) ? 0 : slope.low > 0 ? t : -t;
    }
    return probe->z;
}

/* Sets the root's value and rounding at t, and returns its enclosure. */
static Interval look(Terrain *terrain, double t)
{
    Probe *probe = &terrain->probe;
    StepId root = probe->plan->roots[0];
    probe_enclose(probe, place(terrain, t));
    terrain->rounding = probe_width(probe, root) / PROBE_EXCESS;
    return probe->ranges[root];
}

/* The t at which the line meets the pole; NaN where it does not within reach. */
static double find_pole(Terrain *terrain)
{
    Probe *probe = &terrain->probe;
    double before = 0, t = 1, gap_before = probe_value(probe, place(terrain, 0), terrain->pole);
    for (int i = 0; i < SECANT_STEPS && fabs(t) < POLE_REACH * probe->box[terrain->pole_axis].high;
         i++) {
        double gap = probe_value(probe, place(terrain, t), terrain->pole);
        double step = gap == 0 ? 0 : gap * (t - before) / (gap_before - gap);
        if (fabs(step) < sqrt(DBL_EPSILON))
            return t + step;
        before = t;
        gap_before = gap;
        t += step;
    }
    return NAN;
}

/* Where some variable always moves the divisor the same way, its zeros are one analytic sheet. If
 * the root stays finite at a point of it that favours nothing, it does so on all of it. */
static bool cancels(Terrain *terrain)
{
    static const double far[] = {-0.1, -0.03, 0.03, 0.1},
                        near[] = {1e-10, -1e-10, 1e-7, -1e-7, TERRAIN_POLE_DISTANCE};
    Probe *probe = &terrain->probe;
    double steepest = 0;
    for (size_t v = 0; v < probe->plan->variable_count; v++) {
        Interval slope = terrain_slope(terrain, (Term){terrain->pole, 1}, v);
        if (fmax(slope.low, -slope.high) > steepest) {
            steepest = fmax(slope.low, -slope.high);
            terrain->pole_axis = v;
        }
    }
    double t = steepest > 0 ? find_pole(terrain) : NAN;
    terrain->pole_distance = fabs(t) * sqrt((double)probe->plan->variable_count);
    Interval seen = {INFINITY, -INFINITY};
    for (size_t i = 0; i < sizeof far / sizeof *far && !isnan(t); i++)
        seen = interval_including(
            seen, probe_value(probe, place(terrain, t + far[i]), probe->plan->roots[0]));
    bool stays = isfinite(width_of(seen));
    for (size_t i = 0; i < sizeof near / sizeof *near && stays; i++) {
        Interval range = look(terrain, t + near[i]);
        stays = range.low <= seen.high + width_of(seen) && range.high >= seen.low - width_of(seen);
    }
    return stays;
}

bool terrain_use_branches(Terrain *terrain)
{
    const Plan *plan = terrain->probe.plan;
    size_t count = 0;
    for (size_t c = 0; c < terrain->crease_count; c++)
        count += !terrain->creases[c].is_kink;
    if (terrain->first_branch == plan->count ||
        count + plan->count - terrain->first_branch > TERRAIN_MOST_CREASES)
        return false;
    count = 0;
    for (size_t c = 0; c < terrain->crease_count; c++)
        if (!terrain->creases[c].is_kink)
            terrain->creases[count++] = terrain->creases[c];
    for (StepId id = terrain->first_branch; id < plan->count; id++)
        if (terrain->is_branch_in_reach[id - terrain->first_branch])
            terrain->creases[count++] = (Crease){{{id, 1}}, 1, true};
    terrain->crease_count = count;
    return true;
}

bool terrain_survey(Terrain *terrain)
{
    Probe *probe = &terrain->probe;
    const Plan *plan = probe->plan;
    probe_range(probe, (StepId)plan->count - 1);
    evaluate_slope_ranges(plan, probe->ranges, terrain->by_term);
    terrain->crease_count = 0;
    terrain->is_rough = false;
    terrain->pole = STEP_NONE;
    for (StepId id = 0; id < plan->count; id++)
        if (!take_step(terrain, id))
            return false;
    for (StepId id = terrain->first_branch; id < plan->count; id++)
        terrain->is_branch_in_reach[id - terrain->first_branch] =
            interval_holds(probe->ranges[id], 0);
    bool has_pole = terrain->pole != STEP_NONE;
    terrain->width = has_pole ? 0 : width_of(probe->ranges[plan->roots[0]]);
    if (has_pole || terrain->crease_count > 0)
        find_slopes(terrain);
    if (!has_pole)
        look(terrain, 0);
    else if (terrain->crease_count > 0 || !cancels(terrain))
        return false;
    terrain->value = probe_value(probe, place(terrain, 0), plan->roots[0]);
    return isfinite(terrain->value + terrain->rounding);
}
