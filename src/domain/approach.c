#include "domain/approach.h"

#include <math.h>

/* Of approach; closer than 1e-13, the distance itself is lost in the rounding of z. */
#define DECADES 13
#define SAMPLED_DECADES 8 /* no rule or sample has a point nearer than that to a pole */
#define SWINGING 3        /* times the last change, for a swing back to count as growth */
#define COARSE_DECADES 4  /* down to here, an undefined value is not rounding's doing */
/* Times the rounding, for a change to count. Then it is known to 1%, which UNDIMINISHED needs. */
#define SIGNIFICANT 100
#define UNDIMINISHED 0.95 /* of the last decade's change; a logarithm's changes stay equal */
/* In a row, to make a pole. Fewer would take a steep but bounded rise for one; more may not fit in
 * before rounding takes over. */
#define DECADES_OF_GROWTH 3
/* Of the value, in one decade. A bare logarithm still passes at the last, where it changes by
 * 1/13. */
#define LARGE_CHANGE 0.02
/* How much the factor of growth may differ from one decade to the next. A pole's is constant but
 * for the higher terms; with much more, rounding could pass too. */
#define STEADY 0.2
/* Times its first size, for a value that still doubles to count as unbounded. A simple pole gains
 * that in three decades; with less, a tall peak would pass for one. */
#define RUNAWAY 1e3

/* One step's values, decade by decade. */
typedef struct {
    double value, noise, change, first_size, growth;
    int decades, growing, undefined;
    double coarse[COARSE_DECADES + 1]; /* the first values */
    bool is_rising, was_infinite, has_run_away, is_change_large, is_unbounded;
} Trend;

static void follow(Trend *trend, double value, double noise, int decade)
{
    if (decade <= COARSE_DECADES)
        trend->coarse[decade] = value;
    if (!isfinite(value)) {
        trend->undefined += decade <= COARSE_DECADES && isnan(value);
        trend->was_infinite = trend->was_infinite || isinf(value);
        if (isinf(value) && (decade <= COARSE_DECADES || trend->growing > 0)) {
            trend->has_run_away = true;
            trend->growth = trend->growing < DECADES_OF_GROWTH ? INFINITY : trend->growth;
        }
        return;
    }
    double change = fabs(value - trend->value), doubt = noise + trend->noise;
    if (trend->decades++ > 0 && change > SIGNIFICANT * doubt) {
        /* A bounded wave also changes by as much again and again, but to and fro. */
        bool is_rising = value > trend->value,
             is_onward = is_rising == trend->is_rising || trend->growing == 0;
        trend->growing = change >= (is_onward ? UNDIMINISHED : SWINGING) * trend->change
                             ? trend->growing + 1
                             : 0;
        trend->is_rising = is_rising;
        if (trend->change > 0)
            trend->growth = log10(change / trend->change);
        trend->change = change;
        trend->is_change_large = change > LARGE_CHANGE * fabs(value);
    } else if (trend->decades > 1 && change + doubt < trend->change / 2) {
        trend->growing = 0;
        trend->change = change + doubt;
    }
    if (trend->decades <= 2)
        trend->first_size = fmax(trend->first_size, fabs(value));
    else if (noise < fabs(value) / 2)
        trend->has_run_away = trend->first_size > 0 && fabs(value) > RUNAWAY * trend->first_size &&
                              change > fabs(value) / 2;
    trend->value = value;
    trend->noise = noise;
}

/* In a long plan the intervals are too wide to call any change significant. But rounding does not
 * make a value grow by one and the same factor decade after decade. */
static bool grows_steadily(const Trend *trend)
{
    const double *values = trend->coarse;
    for (int i = 2; i < COARSE_DECADES; i++)
        if (!(fabs(values[i + 1] * values[i - 1] / values[i] / values[i] - 1) < STEADY))
            return false;
    return trend->change == 0 && fabs(values[2]) > 2 * fabs(values[1]);
}

/* Only a singular step, or one with an unbounded term, can be unbounded. The one unbounded term of
 * a sum makes it so, however faint it is beside the others, and likewise a factor where none
 * vanishes. Among several variables the point is not known exactly, which makes even x/hypot(x, y)
 * drift; so there the change must be large. */
static void conclude(const Plan *plan, const Step *step, const Trend *trends, Trend *trend)
{
    const Trend *term = NULL;
    double steepest = 0;
    uint32_t unbounded = 0, suspect = 0, vanishing = 0;
    for (uint32_t i = 0; i < step->count; i++) {
        const Trend *other = &trends[plan_terms(plan, step)[i].step];
        term = other->is_unbounded ? other : term;
        unbounded += other->is_unbounded;
        steepest = other->is_unbounded ? fmax(steepest, other->growth) : steepest;
        suspect += other->is_unbounded || other->growing >= DECADES_OF_GROWTH;
        vanishing += !other->is_unbounded && !(fabs(other->value) > fabs(other->coarse[2]) / 2 &&
                                               other->value * other->coarse[COARSE_DECADES] > 0 &&
                                               fabs(other->value) > other->noise);
    }
    bool is_line = plan->variable_count == 1;
    bool grows = trend->growing >= DECADES_OF_GROWTH && (is_line || trend->is_change_large);
    trend->is_unbounded = (term || step->watch != STEP_NONE) &&
                          (grows || trend->has_run_away || (!is_line && grows_steadily(trend)));
    /* A power that was not measured to the end could be any, and a sum has its steepest term's. */
    if (trend->is_unbounded && (!grows || (step->op == OP_ADD && steepest > trend->growth)))
        trend->growth = grows ? steepest : INFINITY;
    bool passes_on = step->op == OP_ADD ? suspect == 1 : step->op == OP_MUL && vanishing == 0;
    if (term && unbounded == 1 && passes_on) {
        trend->is_unbounded = true;
        trend->growth = term->growth;
    }
}

/* Moves off z by `distance`. A variable at the end of its range can only move inwards. */
static bool step_off(Probe *probe, const double *z, double distance)
{
    for (size_t v = 0; v < probe->plan->variable_count; v++) {
        const Law *law = probe->plan->variables[v].law;
        double step = distance * probe_generic(v);
        bool is_outside = z[v] + step <= law->low || z[v] + step >= law->high;
        if (is_outside && probe->plan->variable_count == 1)
            return false;
        probe->z[v] = is_outside ? z[v] - step : z[v] + step;
    }
    return true;
}

static bool is_undefined(const Probe *probe, StepId owner)
{
    const Step *step = &probe->plan->steps[owner];
    if (plan_is_implicit(step))
        return isnan(probe->evaluator.values[owner]);
    Interval defined = singularity_defined(plan_singularity(step)),
             range = probe->ranges[step->watch];
    return range.high < defined.low || range.low > defined.high;
}

/* Of the logarithm in a power, whose base is 0: the next product of it is then +infinity. */
static bool has_negative_exponent(const Probe *probe, StepId logarithm)
{
    const Plan *plan = probe->plan;
    for (StepId id = logarithm + 1; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        for (uint32_t i = 0; step->op == OP_MUL && i < step->count; i++)
            if (plan_terms(plan, step)[i].step == logarithm)
                return probe->evaluator.values[id] == INFINITY;
    }
    return false;
}

/* Takes in what the roots show at one decade. Returns whether the step is right on its pole. */
static bool observe(const Probe *probe, StepId owner, int decade, Finding *finding)
{
    const Plan *plan = probe->plan;
    const Step *step = &plan->steps[owner];
    const Singularity *singular = plan_singularity(step);
    double watched = probe->evaluator.values[step->watch], share = pow(10, -decade);
    double gap = fabs(watched - singularity_nearest(singular, watched));
    bool is_pole = singular->kind == SINGULAR_POLE, is_coarse = decade <= COARSE_DECADES;
    finding->is_unsure =
        finding->is_unsure || (is_pole && is_coarse && !plan->careful &&
                               !(gap > SIGNIFICANT * probe_width(probe, step->watch)));
    for (size_t r = 0;
         is_pole && !plan->careful && decade <= SAMPLED_DECADES && r < plan->root_count; r++) {
        double rounding = probe_width(probe, plan->roots[r]) / PROBE_EXCESS;
        finding->noise.mean = fmax(finding->noise.mean, share * rounding);
        finding->noise.rms = fmax(finding->noise.rms, sqrt(share) * rounding);
    }
    return is_pole && is_coarse && gap == 0 &&
           (!step->is_in_power || has_negative_exponent(probe, owner));
}

static void worsen(Finding *finding, FindingKind kind, double growth)
{
    finding->kind = kind > finding->kind ? kind : finding->kind;
    finding->growth = fmax(finding->growth, growth);
}

static void approach_side(Probe *probe, StepId owner, const double *z, double finest, double side,
                          Finding *finding)
{
    const Plan *plan = probe->plan;
    Trend *trends = arena_zeroed(plan->arena, plan->count, sizeof(Trend));
    int on_pole = 0;
    for (int decade = 1; decade <= DECADES && pow(10, -decade) >= finest; decade++) {
        if (!step_off(probe, z, side * pow(10, -decade)))
            continue;
        probe_enclose(probe, probe->z);
        on_pole += observe(probe, owner, decade, finding);
        if (is_undefined(probe, owner) || on_pole > 1) {
            worsen(finding, FINDING_UNDEFINED, 0);
            return;
        }
        for (size_t id = 0; id < plan->count; id++)
            follow(&trends[id], probe->evaluator.values[id], probe_width(probe, (StepId)id),
                   decade);
    }
    for (size_t id = 0; id < plan->count; id++)
        conclude(plan, &plan->steps[id], trends, &trends[id]);
    for (size_t r = 0; r < plan->root_count; r++) {
        const Trend *trend = &trends[plan->roots[r]];
        bool has_no_value = trend->undefined > 1 || trend->was_infinite;
        finding->is_unsure = finding->is_unsure || (has_no_value && !plan->careful);
        if (trend->undefined > 1)
            worsen(finding, FINDING_UNDEFINED, 0);
        else if (trend->is_unbounded)
            worsen(finding, FINDING_UNBOUNDED, trend->growth);
    }
}

Finding approach_point(Probe *probe, StepId owner, const double *z, double finest)
{
    Arena *arena = probe->plan->arena;
    ArenaMark mark = arena_mark(arena);
    Finding worst = {.kind = FINDING_HARMLESS};
    for (int side = -1; side <= 1; side += 2)
        approach_side(probe, owner, z, finest, side, &worst);
    arena_release(arena, mark);
    return worst;
}

/* The mean of the two sides differs from the limit by the square of the distance. So a decade
 * leaves 1/100 of that difference, which is 1/99 of the change. */
double approach_limit(Probe *probe)
{
    StepId root = probe->plan->roots[0];
    double limit = NAN, least_doubt = INFINITY, previous = NAN, extrapolated = NAN;
    for (int decade = 1; decade <= DECADES; decade++) {
        double middle = 0, noise = 0;
        for (int side = -1; side <= 1; side += 2) {
            for (size_t v = 0; v < probe->plan->variable_count; v++)
                probe->z[v] = side * pow(10, -decade) * probe_generic(v);
            probe_enclose(probe, probe->z);
            middle += probe->evaluator.values[root] / 2;
            noise += probe->ranges[root].high - probe->ranges[root].low;
        }
        double better = middle + (middle - previous) / 99,
               doubt = fabs(better - extrapolated) + noise;
        if (doubt < least_doubt || isnan(limit)) {
            least_doubt = isnan(doubt) ? INFINITY : doubt;
            limit = isnan(better) ? middle : better;
        }
        previous = middle;
        extrapolated = better;
    }
    return limit;
}
