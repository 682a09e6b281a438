#include "steps/pieces.h"

#include "differentiator/derive.h"
#include "differentiator/root.h"
#include "steps/crossing.h"

#include <string.h>

#define MOST_CUTS 1000  /* each piece takes some forty values of the function */
#define NARROW_PEAK 1e3 /* a Gaussian falls so far in 3.7 widths, which a few steps can cover */
/* Cells, for poles and peaks. The work grows as the square, and so many are mostly inner steps. */
#define MOST_SEARCHED 200

static NodeId *substitute(const Cutter *cutter, const NodeId *formulas, size_t count, NodeId from,
                          NodeId to)
{
    Stepping *stepping = cutter->probes->stepping;
    NodeId *images = arena_copy(stepping->arena, formulas, count, sizeof(NodeId));
    derive_substitute(stepping->graph, images, count, &from, &to, 1);
    return images;
}

NodeId *pieces_substitute(const Cutter *cutter, const NodeId *formulas, NodeId from, NodeId to)
{
    return substitute(cutter, formulas, cutter->formula_count, from, to);
}

/* The variable at which `watched` meets the crossing's level, or NODE_NONE. */
static NodeId locate(const Scan *scan, NodeId watched, Crossing crossing)
{
    const Cutter *cutter = scan->cutter;
    Graph *graph = cutter->probes->stepping->graph;
    Fault before = graph->fault;
    NodeId x = cutter->symbols[0], cut;
    NodeId residual = graph_apply(graph, OP_SUB, watched, graph_exact(graph, crossing.level));
    NodeId slope = residual, curvature;
    derive_nodes(graph, &slope, 1, x);
    curvature = slope;
    derive_nodes(graph, &curvature, 1, x);
    NodeId guess = curvature == NODE_ZERO ? NODE_ZERO : root_unknown(graph, crossing.place);
    residual = *substitute(cutter, &residual, 1, x, guess);
    if (curvature == NODE_ZERO)
        cut = graph_apply(graph, OP_DIV, graph_apply(graph, OP_NEG, residual, 0),
                          *substitute(cutter, &slope, 1, x, NODE_ZERO));
    else
        cut = root_find(graph, guess, residual);
    bool is_found = graph->fault.kind == before.kind;
    graph->fault = graph->fault.kind == FAULT_FULL ? graph->fault : before;
    return is_found ? cut : NODE_NONE;
}

/* Keeps a cut within the piece, where some probe takes it outside. NODE_NONE where it is inside at
 * none, or is lost at some. */
static NodeId confine(const Scan *scan, NodeId cut)
{
    Probes *probes = scan->cutter->probes;
    Graph *graph = probes->stepping->graph;
    const double *values = pattern_values_of(probes, cut);
    int infinite = scan->piece.to.infinite;
    bool is_inside = false, passes[2] = {false, false}, goes[2] = {false, false};
    for (size_t lane = 0; lane < probes->lanes; lane++) {
        double length = infinite ? infinite * HUGE_VAL : scan->to[lane] - scan->from[lane];
        double offset = (values[lane] - scan->from[lane]) * copysign(1, length);
        if (!isfinite(offset))
            return NODE_NONE;
        goes[length > 0] |= !crossing_is_empty(scan, lane);
        passes[0] |= offset < 0;
        passes[1] |= offset > fabs(length);
        is_inside |= fmin(offset, fabs(length) - offset) > crossing_margin(scan, lane) / 2;
    }
    NodeId from = scan->piece.from, to = scan->piece.to.node;
    if (goes[0] && goes[1]) {
        cut = graph_apply(graph, OP_MAX, cut, graph_apply(graph, OP_MIN, from, to));
        cut = graph_apply(graph, OP_MIN, cut, graph_apply(graph, OP_MAX, from, to));
        return is_inside ? cut : NODE_NONE;
    }
    bool is_unsure = probes->has_guesses || probes->has_sweeps;
    if (passes[0] || is_unsure)
        cut = graph_apply(graph, goes[1] ? OP_MAX : OP_MIN, cut, from);
    if ((passes[1] || is_unsure) && !infinite)
        cut = graph_apply(graph, goes[1] ? OP_MIN : OP_MAX, cut, to);
    return is_inside ? cut : NODE_NONE;
}

/* The straight line that a function without crossings is, or NODE_NONE where the lanes differ. */
static NodeId straighten(Scan *scan, uint32_t index)
{
    const Pattern *pattern = &scan->pattern;
    const Cell *cell = &pattern->cells[index];
    Graph *graph = pattern->probes->stepping->graph;
    double line[3];
    bool is_known = false;
    for (int place = 1; place < CROSSING_PLACES; place += CROSSING_PLACES / 3) {
        crossing_run(scan, place);
        for (size_t lane = 0; lane < pattern->lanes; lane++) {
            double u = pattern_cell(pattern, cell->a)[lane],
                   w = pattern_cell(pattern, cell->b)[lane];
            double v = pattern_cell(pattern, index)[lane],
                   watched = pattern_cell(pattern, cell->watch)[lane];
            if (crossing_is_empty(scan, lane) || !isfinite(watched) ||
                singularity_nearest(cell->singular, watched) == watched)
                continue;
            double by_u = (double)function_slope(cell->op, 0, u, w, v),
                   by_w = (double)function_slope(cell->op, 1, u, w, v);
            double constant = v - by_u * u - by_w * w;
            if (is_known && (line[0] != constant || line[1] != by_u || line[2] != by_w))
                return NODE_NONE;
            line[0] = constant, line[1] = by_u, line[2] = by_w;
            is_known = true;
        }
    }
    if (!is_known)
        return NODE_NONE;
    NodeId sum = graph_exact(graph, line[0]);
    for (int i = 1; i < 3; i++) {
        NodeId term = pattern->cells[i == 1 ? cell->a : cell->b].node;
        if (line[i] != 0)
            sum = graph_apply(graph, OP_ADD, sum,
                              graph_apply(graph, OP_MUL, graph_exact(graph, line[i]), term));
    }
    return sum;
}

/* Whether some part stands high at a cut, and far lower where the cut is at the inputs' centres. */
static bool moves_a_peak(Scan *scan, NodeId cut)
{
    Pattern *pattern = &scan->pattern;
    const double *places = pattern_values_of(pattern->probes, cut);
    size_t count = pattern->count * pattern->lanes;
    pattern_place(pattern, places[0]);
    pattern_run(pattern);
    const double *beside =
        arena_copy(pattern->probes->stepping->arena, pattern->values, count, sizeof(double));
    memcpy(pattern_symbol(pattern, 0), places, pattern->lanes * sizeof(double));
    pattern_run(pattern);
    for (size_t at = 0; at < count; at++) {
        const Cell *cell = &pattern->cells[at / pattern->lanes];
        if (cell->uses == USES_VARIABLE && (cell->op == OP_DIV || cell->op >= OP_POW) &&
            fabs(pattern->values[at]) > NARROW_PEAK * fabs(beside[at]))
            return true;
    }
    return false;
}

static void split(Scan *scan, Piece *piece, NodeId cut)
{
    Piece *rest = arena_copy(scan->cutter->probes->stepping->arena, piece, 1, sizeof *piece);
    rest->from = cut;
    piece->to = (Limit){cut, 0};
    piece->next = rest;
}

/* Peaks and edges lie where the argument of a square or a function is 0. Steps that start from a
 * narrow one move with it, and need not be short wherever it may be. */
static NodeId find_peak(Scan *scan, Cell cell)
{
    const Cell *argument = &scan->pattern.cells[cell.a];
    bool is_square = cell.op == OP_MUL && cell.a == cell.b;
    if (scan->pattern.lanes == 1 || cell.uses != USES_VARIABLE || argument->op == OP_CONSTANT ||
        !(is_square || cell.op == OP_POW || cell.op == OP_EXP || cell.op == OP_COSH))
        return NODE_NONE;
    cell.watch = cell.a;
    cell.singular = singularity_of(OP_ABS, 0);
    Crossing crossing = crossing_find(scan, &cell);
    NodeId cut = crossing.is_found ? locate(scan, argument->node, crossing) : NODE_NONE;
    return cut != NODE_NONE && moves_a_peak(scan, cut) ? confine(scan, cut) : NODE_NONE;
}

/* Cuts a piece in two, or straightens a function in it; false where there is nothing to do. */
static bool improve(const Cutter *cutter, Piece *piece, size_t *cuts)
{
    Probes *probes = cutter->probes;
    Scan scan = {cutter, *piece,
                 pattern_make(probes, cutter->symbols, cutter->symbol_count, piece->formulas,
                              cutter->formula_count),
                 pattern_values_of(probes, piece->from),
                 pattern_values_of(probes, piece->to.infinite ? piece->from : piece->to.node)};
    for (uint32_t i = 0; i < scan.pattern.count && probes_spend(probes, 0); i++) {
        const Cell *cell = &scan.pattern.cells[i];
        if (!cell->singular || cell->singular->kind == SINGULAR_EDGE ||
            (cell->singular->kind == SINGULAR_POLE && scan.pattern.size > MOST_SEARCHED) ||
            scan.pattern.cells[cell->watch].uses != USES_VARIABLE)
            continue;
        Crossing crossing = crossing_find(&scan, cell);
        if (!crossing.is_found && function_is_piecewise_linear(cell->op) &&
            !crossing_find_hidden(&scan, cell, &crossing))
            continue;
        if (crossing.is_found && *cuts < MOST_CUTS) {
            NodeId cut = locate(&scan, scan.pattern.cells[cell->watch].node, crossing);
            cut = cut == NODE_NONE ? cut : confine(&scan, cut);
            if (cut == NODE_NONE)
                continue;
            split(&scan, piece, cut);
            ++*cuts;
            return true;
        }
        NodeId line = !crossing.is_found && function_is_piecewise_linear(cell->op)
                          ? straighten(&scan, i)
                          : NODE_NONE;
        if (line != NODE_NONE) {
            piece->formulas = pieces_substitute(cutter, piece->formulas, cell->node, line);
            return true;
        }
    }
    for (uint32_t i = 0; i < scan.pattern.count && *cuts < MOST_CUTS &&
                         scan.pattern.size <= MOST_SEARCHED && probes_spend(probes, 0);
         i++) {
        NodeId cut = find_peak(&scan, scan.pattern.cells[i]);
        if (cut != NODE_NONE) {
            split(&scan, piece, cut);
            ++*cuts;
            return true;
        }
    }
    return false;
}

Piece *pieces_cut(const Cutter *cutter, Piece whole)
{
    Arena *arena = cutter->probes->stepping->arena;
    Piece *first = arena_copy(arena, &whole, 1, sizeof whole);
    size_t cuts = 0;
    for (Piece *piece = first; piece;)
        if (!improve(cutter, piece, &cuts))
            piece = piece->next;
    /* Kinks without end, as those of abs(sin(x)), may yet fade out. */
    return cuts < MOST_CUTS ? first : arena_copy(arena, &whole, 1, sizeof whole);
}
