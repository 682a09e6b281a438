#include "steps/panels.h"

#include <string.h>

/* Kronrod's rule on [-1, 1], from one end to the middle, and the Gauss rule within it. */
static const struct {
    double node, kronrod, gauss;
} rule[PANELS_POINTS / 2 + 1] = {
    {0.995657163025808080736, 0.011694638867371874278, 0},
    {0.973906528517171720078, 0.032558162307964727479, 0.066671344308688137594},
    {0.930157491355708226001, 0.054755896574351996031, 0},
    {0.865063366688984510732, 0.075039674810919952767, 0.149451349150580593146},
    {0.780817726586416897064, 0.093125454583697605535, 0},
    {0.679409568299024406234, 0.109387158802297641899, 0.219086362515982043996},
    {0.562757134668604683339, 0.123491976262065851078, 0},
    {0.433395394129247190799, 0.134709217311473325928, 0.269266719309996355091},
    {0.294392862701460198131, 0.142775938577060080797, 0},
    {0.148874338981631210885, 0.147739104901338491375, 0.295524224714752870174},
    {0, 0.149445554002916905665, 0},
};

#define MOST_PANELS 4000
#define MOST_DEPTH 300  /* at an end: x comes within 1e-180 of it, and 1/s^3 still fits a double */
#define NARROWEST 1e-12 /* relative, of any other panel: its points are still distinct */
#define NARROWEST_OVERFLOW 1e-3 /* what is not negligible this near to an overflow will not be */
#define ACCURACY 1e-15          /* of the integral of the function's size: all that doubles give */
#define NESTED_ACCURACY 1e-10   /* within other steps or around them, where the work is a product */
#define LAGGING 8               /* a panel this many times better than the worst waits */
#define DROWNED 1e-3 /* rounding over this share of a panel's values: halving makes it worse */
/* Halving towards a pole leaves a share of the integral in the panel there. It is averaged over so
 * many halvings, and from this share on the sum does not converge, or too slowly to tell. */
#define GENERATIONS 6
#define DIVERGENT 0.98
#define PLAINLY_DIVERGENT 0.99999 /* as for 1/x, but for rounding */
#define FAR_TAIL 1e-25   /* in s. A tail is compared there and at its square: x = 1e50 and 1e100 */
#define MOST_CLIMBS 10   /* rounds: each comes several times nearer to a pole in the inputs */
#define WORST_ERROR 1e-3 /* relative, of an integral that has run out of panels or of digits */

static size_t row_of(int point)
{
    return (size_t)(point <= PANELS_POINTS / 2 ? point : PANELS_POINTS - 1 - point);
}

static double half_width(const Panel *panel)
{
    return (panel->range.high - panel->range.low) / 2;
}

static double point_of(const Panel *panel, int point)
{
    double node = rule[row_of(point)].node;
    return panel->range.low + half_width(panel) * (point < PANELS_POINTS / 2 ? 1 - node : 1 + node);
}

/* The share of the integral that has stayed in the panel at each halving. Where it was halved on
 * other probes, the centre stands in for a scattered lane. */
static double persistence(const Panel *panel, size_t tally)
{
    const Probes *probes = panel->span->probes;
    const Panel *ancestor = panel;
    int generations = 0;
    for (; generations < GENERATIONS && ancestor->parent; generations++)
        ancestor = ancestor->parent;
    if (ancestor->round != panel->round && tally % probes->lanes >= probes->fixed)
        tally -= tally % probes->lanes;
    double ratio = panel->tallies[tally].size / ancestor->tallies[tally].size;
    return generations && ratio > 0 ? pow(ratio, 1.0 / generations) : 0;
}

static bool is_unserved(const Quadrature *quadrature, double s)
{
    return quadrature->probes->stepping->is_nested && PANELS_MEETING * s * s < STEPS_NEAREST;
}

/* Adds the values at s. Of a panel that overflows, `error` will be all that it could hold. */
static bool sample(const Quadrature *quadrature, Panel *panel, double s, double weight,
                   double difference, double *peaks)
{
    Span *span = panel->span;
    pattern_place(span, s);
    pattern_run(span);
    for (size_t lane = 0; lane < span->lanes; lane++) {
        SetbackKind verdict = span->is_finite ? SETBACK_NONE : pattern_verdict(span, lane);
        if (verdict == SETBACK_UNDEFINED)
            return probes_fail(span->probes, verdict, lane,
                               pattern_output(span, quadrature->count)[lane]);
        panel->overflows |= verdict != SETBACK_NONE;
        if (verdict)
            pattern_sizes(span, lane, quadrature->lost);
        for (size_t i = 0, at = lane; i < quadrature->count; i++, at += span->lanes) {
            if (verdict) {
                peaks[at] = fmax(peaks[at], quadrature->lost[at]);
                continue;
            }
            double value = pattern_output(span, i)[lane];
            panel->tallies[at].sum += weight * value;
            panel->tallies[at].size += weight * fabs(value);
            panel->tallies[at].error += difference * value;
            panel->tallies[at].doubt += is_unserved(quadrature, s) ? weight * fabs(value) : 0;
            peaks[at] = fmax(peaks[at], fabs(value));
        }
    }
    return true;
}

static bool measure(const Quadrature *quadrature, Panel *panel)
{
    Arena *arena = quadrature->probes->stepping->arena;
    double half = half_width(panel);
    memset(panel->tallies, 0, quadrature->tally_count * sizeof(Tally));
    panel->overflows = false;
    panel->round = quadrature->probes->round;
    ArenaMark mark = arena_mark(arena);
    double *peaks = arena_zeroed(arena, quadrature->tally_count, sizeof(double));
    /* The edges show an overflow that begins past the last point. */
    bool done = sample(quadrature, panel, panel->range.high, 0, 0, peaks) &&
                (panel->range.low == 0 || sample(quadrature, panel, panel->range.low, 0, 0, peaks));
    pattern_forget(panel->span);
    for (int point = 0; done && point < PANELS_POINTS; point++) {
        size_t row = row_of(point);
        done = sample(quadrature, panel, point_of(panel, point), half * rule[row].kronrod,
                      half * (rule[row].kronrod - rule[row].gauss), peaks);
    }
    panel->is_near_singular = panel->span->is_near_singular;
    panel->hides = done && pattern_hides(panel->span, panel->range, quadrature->allowed);
    pattern_place(panel->span, panel->range.low);
    pattern_run(panel->span);
    panel->place = pattern_output(panel->span, quadrature->count)[0];
    /* At an end like s^-q, the rules miss more than they differ by: up to 0.4/(1 - persistence). */
    panel->safety = 1;
    for (size_t i = 0; i < quadrature->tally_count && panel->range.low == 0; i++)
        panel->safety = fmax(panel->safety, 0.5 / (1 - fmin(persistence(panel, i), DIVERGENT)));
    for (size_t i = 0; i < quadrature->tally_count; i++)
        panel->tallies[i].error =
            panel->overflows ? 2 * half * peaks[i] : panel->safety * fabs(panel->tallies[i].error);
    arena_release(arena, mark);
    return probes_spend(quadrature->probes, PANELS_POINTS * (double)quadrature->tally_count);
}

static bool put_panel(Quadrature *quadrature, size_t index, Panel panel)
{
    Arena *arena = quadrature->probes->stepping->arena;
    panel.tallies = arena_alloc(arena, quadrature->tally_count, sizeof(Tally));
    if (index == quadrature->panel_count) {
        quadrature->panels = arena_reserve(arena, quadrature->panels, &quadrature->panel_capacity,
                                           ++quadrature->panel_count, sizeof(Panel *));
        quadrature->nodes += PANELS_POINTS * (panel.span->size + 4 * quadrature->count);
    }
    quadrature->panels[index] = arena_copy(arena, &panel, 1, sizeof panel);
    return measure(quadrature, quadrature->panels[index]);
}

/* ---- Choosing the panels */

static void add_up(Quadrature *quadrature)
{
    const Probes *probes = quadrature->probes;
    for (size_t i = 0; i < quadrature->tally_count; i++)
        quadrature->sums[i] = quadrature->sizes[i] = 0;
    for (size_t p = 0; p < quadrature->panel_count; p++)
        for (size_t i = 0; i < quadrature->tally_count; i++) {
            quadrature->sums[i] += quadrature->panels[p]->tallies[i].sum;
            quadrature->sizes[i] += quadrature->panels[p]->tallies[i].size;
        }
    double accuracy =
        probes->has_sweeps || probes->stepping->is_nested ? NESTED_ACCURACY : ACCURACY;
    for (size_t first = 0; first < quadrature->tally_count; first += probes->lanes) {
        const double *sizes = quadrature->sizes + first;
        double allowance = probes_allowance(probes, quadrature->sums + first, sizes[0]);
        for (size_t lane = 0; lane < probes->lanes; lane++)
            quadrature->allowed[first + lane] =
                probes->ease[lane] *
                fmax(fmax(accuracy * sizes[lane], DBL_MIN),
                     allowance * (sizes[lane] < sizes[0] && lane >= probes->fixed
                                      ? sizes[lane] / sizes[0]
                                      : 1));
    }
}

/* Returns the worst badness of the panels that can still be halved. */
static double judge(Quadrature *quadrature)
{
    add_up(quadrature);
    double worst = 0;
    for (size_t p = 0; p < quadrature->panel_count; p++) {
        Panel *panel = quadrature->panels[p];
        panel->badness = 0;
        panel->is_negligible = true;
        for (size_t i = 0; i < quadrature->tally_count; i++) {
            const Tally *tally = &panel->tallies[i];
            if (!(tally->error <= panel->badness * quadrature->allowed[i])) {
                panel->badness = fmin(tally->error / quadrature->allowed[i], DBL_MAX);
                panel->worst = i;
            }
            panel->is_negligible &= tally->size + tally->error <= quadrature->allowed[i] / LAGGING;
        }
        if (!panel->is_final)
            worst = fmax(worst, panel->hides ? DBL_MAX : panel->badness);
    }
    return worst;
}

static bool can_halve(const Quadrature *quadrature, const Panel *panel)
{
    if (panel->depth >= MOST_DEPTH || is_unserved(quadrature, panel->range.high) ||
        half_width(panel) < NARROWEST * panel->range.low)
        return false;
    if (panel->hides)
        return true;
    if (panel->overflows)
        return half_width(panel) > NARROWEST_OVERFLOW * panel->range.low;
    size_t lanes = quadrature->probes->lanes;
    /* The next points must keep clear of a pole whose place is rounded. */
    if (panel->range.low == 0 &&
        isinf(pattern_rounding(panel->span, panel->worst / lanes, panel->worst % lanes,
                               point_of(panel, 0) / 4)) &&
        panel->place != 0 && isfinite(panel->place))
        return false;
    double rounding = 0;
    for (int point = 0; point < PANELS_POINTS; point++)
        rounding += half_width(panel) * rule[row_of(point)].kronrod *
                    pattern_rounding(panel->span, panel->worst / lanes, panel->worst % lanes,
                                     point_of(panel, point));
    const Tally *tally = &panel->tallies[panel->worst];
    return rounding < tally->error / panel->safety && rounding < DROWNED * tally->size;
}

static bool halve(Quadrature *quadrature, size_t index)
{
    const Panel *whole = quadrature->panels[index];
    double middle = whole->range.low + half_width(whole);
    Panel low = {whole->span, {whole->range.low, middle}, whole, .depth = whole->depth + 1};
    Panel high = low;
    high.range = (Interval){middle, whole->range.high};
    return put_panel(quadrature, index, low) &&
           put_panel(quadrature, quadrature->panel_count, high);
}

static bool has_room(const Quadrature *quadrature)
{
    return quadrature->panel_count < MOST_PANELS && quadrature->nodes < STEPS_MAX_NODES;
}

/* For a panel that will not be halved again. */
static bool converges(const Quadrature *quadrature, const Panel *panel)
{
    const Probes *probes = quadrature->probes;
    for (size_t i = 0; i < quadrature->tally_count; i++) {
        const Tally *tally = &panel->tallies[i];
        bool is_bad = tally->error > PROBES_LENIENCE * quadrature->allowed[i];
        bool grows = is_bad && panel->depth >= GENERATIONS &&
                     (panel->is_final || panel->range.low == 0) &&
                     tally->error > DROWNED * tally->size && persistence(panel, i) >= DIVERGENT;
        if (grows && !panel->overflows)
            return probes_fail(probes,
                               persistence(panel, i) < PLAINLY_DIVERGENT || tally->doubt > 0
                                   ? SETBACK_SLOW
                                   : SETBACK_INFINITE,
                               i % probes->lanes, panel->place);
        if (!isfinite(quadrature->sizes[i]) || (panel->overflows && is_bad))
            return probes_fail(probes, SETBACK_OVERFLOW, i % probes->lanes, panel->place);
    }
    return true;
}

static bool refine(Quadrature *quadrature)
{
    for (double worst; (worst = judge(quadrature)) > 1 && has_room(quadrature);) {
        size_t count = quadrature->panel_count;
        for (size_t p = 0; p < count && has_room(quadrature); p++) {
            Panel *panel = quadrature->panels[p];
            double enough = panel->overflows ? 1 : fmax(worst / LAGGING, 1);
            if (panel->is_final || !(panel->hides || panel->badness > enough))
                continue;
            panel->is_final = !can_halve(quadrature, panel);
            if (!(panel->is_final ? converges(quadrature, panel) : halve(quadrature, p)))
                return false;
        }
        if (!probes_spend(quadrature->probes, 3.0 * (double)(count * quadrature->tally_count)))
            return false;
    }
    return true;
}

/* A tail may be too faint to show at the points, and yet not fall off. */
static bool check_tail(const Quadrature *quadrature, const Panel *panel)
{
    Span *span = panel->span;
    for (size_t at = 0; isinf(panel->place) && at < quadrature->tally_count; at++) {
        size_t lane = at % span->lanes;
        double least[2];
        for (int k = 0; k < 2; k++) {
            double s = k ? FAR_TAIL * FAR_TAIL : FAR_TAIL;
            pattern_enclose(span, lane, (Interval){s, s});
            Interval range = span->ranges[span->outputs[at / span->lanes]];
            least[k] = fmax(range.low, -range.high);
        }
        if (least[0] > DBL_MIN &&
            least[1] >= fmin(PLAINLY_DIVERGENT * least[0] / FAR_TAIL, DBL_MAX / 2))
            return probes_fail(span->probes, SETBACK_INFINITE, lane, panel->place);
    }
    return true;
}

/* Looks into the panels that have stayed bad. */
static bool check(const Quadrature *quadrature)
{
    const Probes *probes = quadrature->probes;
    const Panel *worst = quadrature->panels[0];
    for (size_t p = 0; p < quadrature->panel_count; p++) {
        const Panel *panel = quadrature->panels[p];
        if (!converges(quadrature, panel))
            return false;
        if (panel->hides && !panel->is_final)
            return probes_fail(probes, SETBACK_TOO_LONG, 0, panel->place);
        worst = panel->badness > worst->badness ? panel : worst;
    }
    double error = 0;
    for (size_t p = 0; p < quadrature->panel_count; p++)
        error += quadrature->panels[p]->tallies[worst->worst].error +
                 quadrature->panels[p]->tallies[worst->worst].doubt;
    /* What is allowed is 1e-9 of a deviation, and a result's error may be 1e-2 of it. */
    double most = WORST_ERROR * quadrature->sizes[worst->worst];
    if (probes->parameter_count && !has_room(quadrature))
        most = fmin(most, quadrature->allowed[worst->worst] / probes->stepping->tolerance);
    return error <= most ||
           probes_fail(probes, SETBACK_TOO_LONG, worst->worst % probes->lanes, worst->place);
}

/* A panel that could not be bettered for the old probes may be for the new. */
static double judge_anew(Quadrature *quadrature)
{
    judge(quadrature);
    for (size_t p = 0; p < quadrature->panel_count; p++) {
        Panel *panel = quadrature->panels[p];
        panel->is_final = panel->badness > PROBES_LENIENCE && !can_halve(quadrature, panel);
    }
    return judge(quadrature);
}

bool panels_choose(Quadrature *quadrature)
{
    Probes *probes = quadrature->probes;
    for (size_t i = 0; i < quadrature->span_count; i++)
        if (!put_panel(quadrature, i, (Panel){&quadrature->spans[i], .range = {0, 1}}) ||
            !check_tail(quadrature, quadrature->panels[i]))
            return false;
    int climbs = 0, owed = 1;
    for (int round = 0; round < PROBES_MAX_ROUNDS && climbs < MOST_CLIMBS; round++) {
        if (!refine(quadrature) || !check(quadrature))
            return false;
        if (probes->lanes == 1)
            return true;
        probes_renew(probes, quadrature->sums);
        for (size_t i = 0; i < quadrature->span_count; i++)
            pattern_load(&quadrature->spans[i]);
        for (size_t p = 0; p < quadrature->panel_count; p++)
            if (!measure(quadrature, quadrature->panels[p]))
                return false;
        double worst = judge_anew(quadrature);
        bool is_climbing = probes_are_climbing(probes, quadrature->sums);
        climbs += is_climbing;
        owed = probes_owed(owed, round, worst <= PROBES_LENIENCE);
        if (!has_room(quadrature) || (owed <= 0 && !is_climbing))
            return check(quadrature);
    }
    return probes_fail(probes, climbs == MOST_CLIMBS ? SETBACK_UNBOUNDED : SETBACK_RESTLESS, 1, 0);
}

void panels_write(const Quadrature *quadrature, const Panel *panel, NodeId *values, NodeId *sums,
                  NodeId *differences)
{
    Graph *graph = quadrature->probes->stepping->graph;
    size_t stride = quadrature->count + 1, first = graph->count;
    NodeId weights[PANELS_POINTS], gaps[PANELS_POINTS];
    for (int point = 0; point < PANELS_POINTS; point++) {
        size_t row = row_of(point);
        NodeId s = graph_exact(graph, point_of(panel, point));
        pattern_write(panel->span, &s, values + (size_t)point * stride);
        weights[point] = graph_exact(graph, half_width(panel) * rule[row].kronrod);
        gaps[point] = graph_exact(graph, half_width(panel) * panel->safety *
                                             (rule[row].kronrod - rule[row].gauss));
    }
    for (size_t i = 0; i < quadrature->count; i++) {
        sums[i] = graph_dot(graph, weights, 1, values + i, stride, PANELS_POINTS);
        differences[i] = graph_dot(graph, gaps, 1, values + i, stride, PANELS_POINTS);
    }
    if (!panel->is_near_singular)
        graph_clear_since(graph, first);
}
