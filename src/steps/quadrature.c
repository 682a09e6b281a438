/* Integrals, as sums of panels.
 *
 * Each piece is two spans, one from either end, in a variable s from 0 to 1: x = end + length s^2,
 * or x = start + 1/s^2 towards infinity. That makes a square root at an end smooth, and puts any
 * other trouble at s = 0, where doubles can come closest. */
#include "differentiator/root.h"
#include "steps/panels.h"
#include "steps/pieces.h"

#include <string.h>

/* ---- The spans */

/* From `end` over `length`, or past it to infinity. `sign` is that of the integral. */
static void add_span(Quadrature *quadrature, const Cutter *cutter, const NodeId *formulas,
                     NodeId end, NodeId length, bool is_infinite, double sign)
{
    Stepping *stepping = quadrature->probes->stepping;
    Graph *graph = stepping->graph;
    NodeId s = root_unknown(graph, 0.5);
    NodeId power = graph_apply(graph, OP_POW, s, graph_exact(graph, is_infinite ? -2 : 2));
    NodeId x = graph_apply(graph, OP_ADD, end, graph_apply(graph, OP_MUL, length, power));
    NodeId slope = graph_apply(graph, OP_MUL, graph_exact(graph, 2 * sign), length);
    slope =
        graph_apply(graph, OP_MUL, slope, is_infinite ? graph_apply(graph, OP_DIV, power, s) : s);
    NodeId *outputs = arena_alloc(stepping->arena, quadrature->count + 1, sizeof(NodeId));
    formulas = pieces_substitute(cutter, formulas, cutter->symbols[0], x);
    for (size_t i = 0; i < quadrature->count; i++)
        outputs[i] =
            formulas[i] == NODE_ZERO ? NODE_ZERO : graph_apply(graph, OP_MUL, formulas[i], slope);
    outputs[quadrature->count] = x;
    quadrature->spans =
        arena_reserve(stepping->arena, quadrature->spans, &quadrature->span_capacity,
                      quadrature->span_count + 1, sizeof(Span));
    quadrature->spans[quadrature->span_count++] =
        pattern_make(quadrature->probes, &s, 1, outputs, quadrature->count + 1);
}

static void add_range(Quadrature *quadrature, const Cutter *cutter, Piece whole, double sign)
{
    Graph *graph = quadrature->probes->stepping->graph;
    for (const Piece *piece = pieces_cut(cutter, whole);
         piece && probes_spend(quadrature->probes, 0); piece = piece->next) {
        NodeId from = piece->from, to = piece->to.node;
        if (piece->to.infinite) {
            double size = fmax(fabs(graph_value(graph, from)), 1);
            NodeId unit = graph_exact(graph, piece->to.infinite * PANELS_MEETING *
                                                 exp2(ceil(log2(size)) + 1));
            add_span(quadrature, cutter, piece->formulas, from, unit, false, sign);
            add_span(quadrature, cutter, piece->formulas, from, unit, true, sign);
        } else if (from != to) {
            NodeId length = graph_apply(graph, OP_SUB, to, from);
            add_span(quadrature, cutter, piece->formulas, from,
                     graph_apply(graph, OP_MUL, graph_exact(graph, PANELS_MEETING), length), false,
                     sign);
            add_span(quadrature, cutter, piece->formulas, to,
                     graph_apply(graph, OP_MUL, graph_exact(graph, PANELS_MEETING - 1), length),
                     false, -sign);
        }
    }
}

/* ---- Writing */

/* What is negligible at all the probes need not be between them. */
static bool is_left_out(const Panel *panel)
{
    return panel->overflows || (panel->is_negligible && panel->depth > 0 &&
                                (panel->span->lanes == 1 || isinf(panel->place)));
}

/* What the difference at the centre does not show: the errors further out, the panels that are left
 * out, and the rounding of the rule itself. */
static double unseen_error(const Quadrature *quadrature, size_t integrand)
{
    const Probes *probes = quadrature->probes;
    double worst = 0;
    for (size_t lane = 0; lane < probes->fixed && !probes->has_sweeps; lane++) {
        size_t at = integrand * probes->lanes + lane;
        double error = 0;
        for (size_t p = 0; p < quadrature->panel_count; p++) {
            const Panel *panel = quadrature->panels[p];
            error += panel->tallies[at].error + 2 * panel->tallies[at].doubt +
                     (is_left_out(panel) ? panel->tallies[at].size : 0);
        }
        worst = fmax(worst, (error + DBL_EPSILON * quadrature->sizes[at]) / probes->ease[lane]);
    }
    return worst;
}

static bool write_all(const Quadrature *quadrature, NodeId *results)
{
    Stepping *stepping = quadrature->probes->stepping;
    Graph *graph = stepping->graph;
    size_t count = quadrature->count, written = 0;
    NodeId *values = arena_alloc(stepping->arena, PANELS_POINTS * (count + 1), sizeof(NodeId));
    NodeId *terms =
        arena_alloc(stepping->arena, 2 * count * quadrature->panel_count, sizeof(NodeId));
    for (size_t p = 0; p < quadrature->panel_count; p++) {
        const Panel *panel = quadrature->panels[p];
        if (is_left_out(panel))
            continue;
        NodeId *row = terms + 2 * count * written++;
        panels_write(quadrature, panel, values, row, row + count);
        if (!probes_spend(quadrature->probes, 0))
            return false;
    }
    for (size_t i = 0; i < count; i++)
        results[i] = graph_slack_add(
            graph, graph_slack(graph), graph_sum(graph, terms + i, written, 2 * count),
            graph_sum(graph, terms + count + i, written, 2 * count), unseen_error(quadrature, i));
    return probes_spend(quadrature->probes, 0);
}

static bool attempt(const Cutter *cutter, const NodeId *formulas, Limit from, Limit to,
                    NodeId *results)
{
    Probes *probes = cutter->probes;
    size_t count = cutter->formula_count, tallies = count * probes->lanes;
    double *totals = arena_zeroed(probes->stepping->arena, 4 * tallies, sizeof(double));
    Quadrature quadrature = {probes,
                             count,
                             tallies,
                             .sums = totals,
                             .sizes = totals + tallies,
                             .allowed = totals + 2 * tallies,
                             .lost = totals + 3 * tallies};
    NodeId start = !from.infinite ? from.node : !to.infinite ? to.node : NODE_ZERO;
    if (from.infinite)
        add_range(&quadrature, cutter, (Piece){start, from, formulas, NULL}, -1);
    add_range(&quadrature, cutter, (Piece){start, to, formulas, NULL}, 1);
    if (!probes_spend(probes, 0))
        return false;
    for (size_t i = 0; i < count; i++)
        results[i] = NODE_ZERO;
    return !quadrature.span_count ||
           (panels_choose(&quadrature) && write_all(&quadrature, results));
}

bool steps_integrate(Stepping *stepping, NodeId x, const NodeId *formulas, size_t count, Limit from,
                     Limit to, NodeId *results)
{
    NodeId *roots = arena_alloc(stepping->arena, count + 2, sizeof(NodeId));
    memcpy(roots, formulas, count * sizeof *roots);
    roots[count] = from.infinite ? NODE_ZERO : from.node;
    roots[count + 1] = to.infinite ? NODE_ZERO : to.node;
    Probes probes;
    probes_begin(&probes, stepping, roots, count + 2, &x, 1);
    const Cutter cutter = {&probes, &x, 1, count};
    bool done = probes_spend(&probes, 0);
    while (done && !attempt(&cutter, formulas, from, to, results))
        done = probes_retreat(&probes);
    probes_end(&probes);
    return done;
}
