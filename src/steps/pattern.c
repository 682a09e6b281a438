#include "steps/pattern.h"

#include <string.h>

/* Estimates, for one lane. */
#define ARITHMETIC_OPERATIONS 1
#define FUNCTION_OPERATIONS 15
#define ENCLOSURE_OPERATIONS 40
/* Of its spread over the lanes: an argument this close to a singular point may reach it between
 * them. */
#define NEAR_SINGULAR 0.05
/* A part hides something where it goes this many times its sampled width beyond the samples, and by
 * this share of its size. A smooth extremum between two samples does neither. */
#define HIDDEN_WIDTHS 3
#define HIDDEN_SHARE 0.2
/* What is under this may be an underflow that an enclosure has rounded up. */
#define FAINTEST 1e-290
/* Every jump is by 1 or more, and an angle moves by less in a short step. */
#define LEAST_JUMP 0.9
#define MOST_SEARCHES 4  /* in a lane: after so many, the intervals are plainly too wide */
#define MOST_HALVINGS 52 /* in the search for it: a double's bits */

static uint32_t cell_of(const NodeId *nodes, size_t count, NodeId id)
{
    size_t low = 0;
    while (count > 1) {
        size_t half = count / 2;
        low += nodes[low + half] <= id ? half : 0;
        count -= half;
    }
    return (uint32_t)low;
}

static const Singularity *singular_of(const Probes *probes, NodeId id)
{
    const Graph *graph = probes->stepping->graph;
    const Node *node = &graph->nodes[id];
    if (!(node->flags & NODE_TRIAL) || node->op >= OP_FUNCTION_COUNT)
        return NULL;
    const Singularity *singular = singularity_of(node->op, graph_value(graph, node->arg[1]));
    return singular->kind == SINGULAR_NOWHERE ? NULL : singular;
}

/* What is held against the cut of an angle only touches it, so there the sign of y is watched. */
static NodeId watched_of(Graph *graph, NodeId id, const Singularity *singular)
{
    bool is_cut =
        singular->kind == SINGULAR_JUMP && !function_is_piecewise_linear(graph->nodes[id].op);
    return singular->of && !is_cut ? graph_postfix(graph, singular->of, id)
                                   : graph->nodes[id].arg[0];
}

/* All that the outputs need, with the symbols and what is watched. */
static NodeId *collect(Probes *probes, const NodeId *symbols, size_t symbol_count,
                       const NodeId *outputs, size_t output_count, size_t *count)
{
    Graph *graph = probes->stepping->graph;
    const NodeId *cone = probes_cone(probes, outputs, output_count, count);
    NodeId *roots = arena_alloc(probes->stepping->arena, 2 * *count + symbol_count, sizeof *roots);
    memcpy(roots, cone, *count * sizeof *roots);
    size_t found = *count;
    for (size_t i = 0; i < symbol_count; i++)
        roots[found++] = symbols[i];
    for (size_t i = 0; i < *count; i++) {
        const Singularity *singular = singular_of(probes, cone[i]);
        if (singular)
            roots[found++] = watched_of(graph, cone[i], singular);
    }
    return probes_cone(probes, roots, found, count);
}

static void compile_cell(Pattern *pattern, const NodeId *nodes, Cell *cell)
{
    Graph *graph = pattern->probes->stepping->graph;
    size_t count;
    const NodeId *operands = graph_operands(graph, cell->node, &count);
    Op op = graph->nodes[cell->node].op;
    cell->op = op < OP_FUNCTION_COUNT ? (uint8_t)op : OP_COPY;
    cell->a = cell_of(nodes, pattern->count, operands[0]);
    cell->b =
        op < OP_FUNCTION_COUNT ? cell_of(nodes, pattern->count, operands[count - 1]) : cell->a;
    cell->uses = pattern->cells[cell->a].uses | pattern->cells[cell->b].uses;
    if (!cell->uses)
        return;
    pattern->size++;
    pattern->cost +=
        (double)pattern->lanes * (op < OP_POW ? ARITHMETIC_OPERATIONS : FUNCTION_OPERATIONS);
    cell->singular = singular_of(pattern->probes, cell->node);
    pattern->has_corners |= cell->singular && cell->singular->kind < SINGULAR_EDGE;
    if (cell->singular)
        cell->watch = cell_of(nodes, pattern->count, watched_of(graph, cell->node, cell->singular));
}

Pattern pattern_make(Probes *probes, const NodeId *symbols, size_t symbol_count,
                     const NodeId *outputs, size_t output_count)
{
    Arena *arena = probes->stepping->arena;
    size_t count, lanes = probes->lanes;
    const NodeId *nodes = collect(probes, symbols, symbol_count, outputs, output_count, &count);
    Pattern pattern = {probes,
                       arena_alloc(arena, count, sizeof(Cell)),
                       count,
                       lanes,
                       symbol_count,
                       output_count,
                       arena_alloc(arena, symbol_count, sizeof(uint32_t)),
                       arena_alloc(arena, output_count, sizeof(uint32_t)),
                       .values = arena_zeroed(arena, count * lanes, sizeof(double)),
                       .sampled = arena_zeroed(arena, count * lanes, sizeof(Interval)),
                       .passed = arena_zeroed(arena, count * lanes, sizeof(Interval)),
                       .ranges = arena_alloc(arena, count, sizeof(Interval)),
                       .images = arena_copy(arena, nodes, count, sizeof(NodeId))};
    for (size_t i = 0; i < count; i++)
        pattern.cells[i] = (Cell){nodes[i], .op = OP_CONSTANT};
    for (size_t i = 0; i < symbol_count; i++) {
        pattern.symbols[i] = cell_of(nodes, count, symbols[i]);
        pattern.cells[pattern.symbols[i]].uses = i ? USES_STATE : USES_VARIABLE;
    }
    for (size_t i = 0; i < output_count; i++)
        pattern.outputs[i] = cell_of(nodes, count, outputs[i]);
    for (size_t i = 0; i < count; i++)
        if (probes_enter(probes, nodes[i]))
            compile_cell(&pattern, nodes, &pattern.cells[i]);
    pattern_load(&pattern);
    return pattern;
}

/* ---- Running */

static void run_cell(const Pattern *pattern, uint32_t index)
{
    const Cell *cell = &pattern->cells[index];
    const double *a = pattern_cell(pattern, cell->a), *b = pattern_cell(pattern, cell->b);
    double *restrict out = pattern_cell(pattern, index);
    size_t lanes = pattern->lanes;
    if (cell->op == OP_ADD || cell->op == OP_SUB) {
        double sign = cell->op == OP_ADD ? 1 : -1;
        for (size_t lane = 0; lane < lanes; lane++)
            out[lane] = a[lane] + sign * b[lane];
    } else if (cell->op == OP_MUL) {
        for (size_t lane = 0; lane < lanes; lane++)
            out[lane] = a[lane] * b[lane];
    } else {
        for (size_t lane = 0; lane < lanes; lane++) {
            if (cell->op == OP_POW && b[lane] == 2)
                out[lane] = a[lane] * a[lane];
            else if (lane && a[lane] == a[lane - 1] && b[lane] == b[lane - 1])
                out[lane] = out[lane - 1];
            else
                out[lane] = function_value(cell->op, a[lane], b[lane]);
        }
    }
}

void pattern_load(Pattern *pattern)
{
    Probes *probes = pattern->probes;
    for (uint32_t i = 0; i < pattern->count; i++) {
        const Cell *cell = &pattern->cells[i];
        if (cell->uses)
            continue;
        if (cell->op == OP_CONSTANT)
            memcpy(pattern_cell(pattern, i), probes_values(probes, cell->node),
                   pattern->lanes * sizeof(double));
        else
            run_cell(pattern, i);
        if (probes->stepping->graph->nodes[cell->node].op == OP_COPY && cell->op == OP_COPY)
            probes_vary(probes, cell->node, pattern_cell(pattern, i));
    }
}

const double *pattern_values_of(Probes *probes, NodeId node)
{
    if (!probes_enter(probes, node))
        return probes_values(probes, node);
    Pattern pattern = pattern_make(probes, NULL, 0, &node, 1);
    return pattern_output(&pattern, 0);
}

void pattern_place(Pattern *pattern, double x)
{
    for (size_t lane = 0; lane < pattern->lanes; lane++)
        pattern_symbol(pattern, 0)[lane] = x;
}

static bool is_near_singular(const Pattern *pattern, const Cell *cell)
{
    const double *watched = pattern_cell(pattern, cell->watch);
    Interval range = {watched[0], watched[0]};
    for (size_t lane = 1; lane < pattern->lanes; lane++)
        range = interval_including(range, watched[lane]);
    double margin = NEAR_SINGULAR * (range.high - range.low);
    return margin > 0 &&
           singularity_within(cell->singular, (Interval){range.low - margin, range.high + margin});
}

void pattern_run(Pattern *pattern)
{
    size_t lanes = pattern->lanes;
    for (uint32_t i = 0; i < pattern->count; i++) {
        const Cell *cell = &pattern->cells[i];
        if (!cell->uses)
            continue;
        if (cell->op != OP_CONSTANT)
            run_cell(pattern, i);
        for (size_t at = i * lanes; !pattern->is_aside && at < (i + 1) * lanes; at++)
            pattern->sampled[at] = interval_including(pattern->sampled[at], pattern->values[at]);
        for (size_t at = i * lanes; pattern->has_corners && at < (i + 1) * lanes; at++)
            pattern->passed[at] = interval_including(pattern->passed[at], pattern->values[at]);
    }
    bool is_finite = true;
    for (size_t at = 0; at < pattern->count * lanes; at++)
        is_finite &= fabs(pattern->values[at]) <= DBL_MAX;
    pattern->is_finite = is_finite;
    for (size_t i = 0; i < pattern->count && !pattern->is_near_singular; i++)
        pattern->is_near_singular =
            pattern->cells[i].singular && is_near_singular(pattern, &pattern->cells[i]);
    pattern->probes->stepping->graph->work += pattern->cost;
}

void pattern_forget(Pattern *pattern)
{
    for (size_t at = 0; at < pattern->count * pattern->lanes; at++)
        pattern->sampled[at] = pattern->passed[at] = (Interval){INFINITY, -INFINITY};
    pattern->is_near_singular = false;
}

SetbackKind pattern_verdict(const Pattern *pattern, size_t lane)
{
    for (uint32_t i = 0; i < pattern->count; i++) {
        const Cell *cell = &pattern->cells[i];
        double value = pattern_cell(pattern, i)[lane];
        if (isfinite(value))
            continue;
        bool is_computed = cell->op == OP_CONSTANT ? !cell->uses : cell->op >= OP_POW;
        return isnan(value) && is_computed ? SETBACK_UNDEFINED : SETBACK_OVERFLOW;
    }
    return SETBACK_NONE;
}

/* The logarithm of a cell's size, from those of its operands. */
static double order_of(const Pattern *pattern, const Cell *cell, size_t lane, const double *orders)
{
    double u = pattern_cell(pattern, cell->a)[lane], w = pattern_cell(pattern, cell->b)[lane];
    switch (cell->op) {
    case OP_MUL:
        return orders[cell->a] + orders[cell->b];
    case OP_DIV:
        return orders[cell->a] - orders[cell->b];
    case OP_POW:
        return w * orders[cell->a];
    case OP_SQRT:
        return orders[cell->a] / 2;
    case OP_EXP:
    case OP_EXPM1:
        return u;
    case OP_SINH:
    case OP_COSH:
        return fabs(u);
    case OP_GAMMA:
        return function_value(OP_LGAMMA, u, 0);
    default:
        return cell->op < OP_POW ? fmax(orders[cell->a], orders[cell->b]) : NAN;
    }
}

void pattern_sizes(const Pattern *pattern, size_t lane, double *sizes)
{
    Arena *arena = pattern->probes->stepping->arena;
    ArenaMark mark = arena_mark(arena);
    double *orders = arena_alloc(arena, pattern->count, sizeof(double));
    for (uint32_t i = 0; i < pattern->count; i++) {
        const Cell *cell = &pattern->cells[i];
        double value = pattern_cell(pattern, i)[lane];
        bool is_scaled =
            cell->op == OP_MUL || cell->op == OP_DIV || cell->op == OP_POW || cell->op == OP_EXP;
        orders[i] = !cell->uses || isnormal(value) || (isfinite(value) && !is_scaled)
                        ? log(fabs(value))
                        : order_of(pattern, cell, lane, orders);
    }
    for (size_t i = 0; i + 1 < pattern->output_count; i++)
        sizes[i * pattern->lanes + lane] = exp(orders[pattern->outputs[i]]);
    arena_release(arena, mark);
    pattern->probes->stepping->graph->work += FUNCTION_OPERATIONS * (double)pattern->count;
}

Corner pattern_corner(const Pattern *pattern, size_t lane)
{
    Corner worst = CORNER_NONE;
    for (uint32_t i = 0; i < pattern->count && worst != CORNER_JUMP; i++) {
        const Cell *cell = &pattern->cells[i];
        if (!cell->singular || cell->singular->kind >= SINGULAR_EDGE)
            continue;
        Interval seen = pattern_seen(pattern, cell->watch, lane),
                 own = pattern_seen(pattern, i, lane);
        if (cell->singular->kind == SINGULAR_JUMP) {
            if (own.high - own.low > LEAST_JUMP)
                worst = CORNER_JUMP;
        } else if (singularity_around(cell->singular, seen.low).high < seen.high) {
            worst = CORNER_KINK;
        }
    }
    return worst;
}

/* ---- Enclosing */

static double state_at(const Pattern *pattern, size_t symbol, size_t lane, double s)
{
    if (!pattern->states[0])
        return pattern_symbol(pattern, symbol)[lane];
    size_t at = (symbol - 1) * pattern->lanes + lane;
    double share = (s - pattern->chord.low) / (pattern->chord.high - pattern->chord.low);
    return pattern->states[0][at] + share * (pattern->states[1][at] - pattern->states[0][at]);
}

/* A polynomial in the state cannot be flat beside a peak, so it shows in the errors. */
static bool can_hide(const Pattern *pattern, const Cell *cell)
{
    if (!cell->uses || cell->op == OP_CONSTANT)
        return false;
    if (cell->uses == USES_VARIABLE)
        return true;
    if (cell->op == OP_DIV)
        return pattern->cells[cell->b].uses;
    if (cell->op == OP_POW)
        return pattern->cells[cell->b].uses || *pattern_cell(pattern, cell->b) < 0;
    return cell->op > OP_POW;
}

void pattern_enclose(Pattern *pattern, size_t lane, Interval range)
{
    Interval *ranges = pattern->ranges;
    for (size_t k = 1; k < pattern->symbol_count; k++)
        ranges[pattern->symbols[k]] =
            interval_widened(interval_between(state_at(pattern, k, lane, range.low),
                                              state_at(pattern, k, lane, range.high)),
                             1);
    for (uint32_t i = 0; i < pattern->count; i++) {
        const Cell *cell = &pattern->cells[i];
        double value = pattern_cell(pattern, i)[lane];
        if (cell->uses && cell->op != OP_CONSTANT)
            ranges[i] = function_range(cell->op, ranges[cell->a], ranges[cell->b]);
        else if (cell->uses != USES_STATE)
            ranges[i] = cell->uses == USES_VARIABLE ? range : interval_between(value, value);
    }
    pattern->probes->stepping->graph->work += ENCLOSURE_OPERATIONS * (double)pattern->size;
}

double pattern_rounding(Pattern *pattern, size_t output, size_t lane, double x)
{
    pattern_enclose(pattern, lane, (Interval){x, x});
    Interval range = pattern->ranges[pattern->outputs[output]];
    /* An enclosure is widened by some last places for each operation, of which about one is real.
     */
    return (range.high - range.low) / 8;
}

/* By how much a cell's range passes the mark of something hidden; at most 0 where it does not. With
 * `surely`, the whole range must be past it. */
static double excess(const Pattern *pattern, uint32_t cell, size_t lane, bool surely)
{
    Interval range = pattern->ranges[cell];
    Interval sampled = pattern->sampled[cell * pattern->lanes + lane];
    double low = sampled.low, high = sampled.high;
    double beyond = surely ? fmax(range.low - high, low - range.high)
                           : fmax(range.high - high, low - range.low);
    if (!isfinite(high - low + range.high - range.low))
        return 0;
    return beyond - FAINTEST -
           fmax(HIDDEN_WIDTHS * (high - low), HIDDEN_SHARE * fmax(fabs(low), fabs(high)));
}

/* Intervals overestimate, so only a point at which the cell really is out there counts. */
static bool finds_hidden(Pattern *pattern, uint32_t cell, size_t lane, Interval range)
{
    for (int i = 0; i < MOST_HALVINGS; i++) {
        double middle = (range.low + range.high) / 2, excesses[2];
        pattern_enclose(pattern, lane, (Interval){middle, middle});
        if (excess(pattern, cell, lane, true) > 0)
            return true;
        const Interval halves[] = {{range.low, middle}, {middle, range.high}};
        for (int side = 0; side < 2; side++) {
            pattern_enclose(pattern, lane, halves[side]);
            excesses[side] = excess(pattern, cell, lane, false);
        }
        if (!(fmax(excesses[0], excesses[1]) > 0))
            break;
        range = halves[excesses[1] > excesses[0]];
    }
    return false;
}

/* After pattern_enclose: whether no output can vary by enough to matter. */
static bool is_harmless(const Pattern *pattern, size_t lane, Interval range, const double *allowed)
{
    for (size_t i = 0; i + 1 < pattern->output_count; i++) {
        Interval values = pattern->ranges[pattern->outputs[i]];
        if (!((values.high - values.low) * (range.high - range.low) <=
              allowed[i * pattern->lanes + lane]))
            return false;
    }
    return true;
}

bool pattern_hides(Pattern *pattern, Interval range, const double *allowed)
{
    /* Inner steps make enclosures long and wide, and every search is made to its end. */
    size_t lanes = pattern->probes->stepping->is_nested ? 1 : pattern->lanes;
    for (size_t lane = 0; lane < lanes; lane++) {
        /* Across a corner, a step's error answers for the runs that were made aside too. */
        if (pattern->has_corners && pattern_corner(pattern, lane))
            for (size_t at = lane; at < pattern->count * pattern->lanes; at += pattern->lanes)
                pattern->sampled[at] = pattern->passed[at];
        bool is_enclosed = false;
        size_t searches = 0;
        for (uint32_t i = 0; i < pattern->count; i++) {
            const Cell *cell = &pattern->cells[i];
            if (!can_hide(pattern, cell) || searches == MOST_SEARCHES)
                continue;
            if (!is_enclosed)
                pattern_enclose(pattern, lane, range);
            if (!is_enclosed && is_harmless(pattern, lane, range, allowed))
                break;
            is_enclosed = !(excess(pattern, i, lane, false) > 0);
            searches += !is_enclosed;
            if (!is_enclosed && finds_hidden(pattern, i, lane, range))
                return true;
        }
    }
    return false;
}

/* ---- Writing */

void pattern_write(Pattern *pattern, const NodeId *symbols, NodeId *outputs)
{
    Graph *graph = pattern->probes->stepping->graph;
    NodeId *images = pattern->images;
    for (size_t i = 0; i < pattern->symbol_count; i++)
        images[pattern->symbols[i]] = symbols[i];
    for (size_t i = 0; i < pattern->count; i++) {
        const Cell *cell = &pattern->cells[i];
        if (cell->uses && cell->op != OP_CONSTANT)
            images[i] = cell->op == OP_COPY
                            ? images[cell->a]
                            : graph_apply(graph, cell->op, images[cell->a], images[cell->b]);
    }
    for (size_t i = 0; i < pattern->output_count; i++)
        outputs[i] = images[pattern->outputs[i]];
}
