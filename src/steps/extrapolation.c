#include "steps/extrapolation.h"

#include <string.h>

/* Times the difference from the order below. The true error of a linear equation is that difference
 * times (rate * step)^2 / 4, and stable steps keep that product under 4. */
#define SAFETY 4

/* Lagrange's weight at 0 of `row`, among those from `first` up to `rows`, whose abscissae are the
 * squares of their substeps. */
static double weight_of(int row, int first, int rows)
{
    double weight = row >= first;
    for (int other = first; other < rows; other++)
        if (other != row)
            weight *= (double)((row + 1) * (row + 1)) / ((row - other) * (row + other + 2));
    return weight;
}

static double error_weight_of(int row, int rows)
{
    return SAFETY * (weight_of(row, 0, rows) - weight_of(row, 1, rows));
}

static double place_of_substep(Interval step, int substep, int substeps)
{
    return step.low + (step.high - step.low) * substep / substeps;
}

Tableau extrapolation_prepare(Arena *arena, size_t count)
{
    Tableau tableau = {count, .slopes = arena_alloc(arena, count, sizeof(double)),
                       .before = arena_alloc(arena, count, sizeof(double))};
    for (int row = 0; row < EXTRAPOLATION_MOST_ROWS; row++)
        tableau.ends[row] = arena_alloc(arena, count, sizeof(double));
    return tableau;
}

/* A lane in which some part is not finite gets no slopes: it could not be written. */
static void find_slopes(Tableau *tableau, Pattern *pattern, double s, const double *state)
{
    size_t lanes = pattern->lanes;
    pattern_place(pattern, s);
    for (size_t i = 1; i < pattern->symbol_count; i++)
        memcpy(pattern_symbol(pattern, i), state + (i - 1) * lanes, lanes * sizeof(double));
    pattern_run(pattern);
    for (size_t lane = 0; !pattern->is_finite && lane < lanes; lane++)
        if (!tableau->verdicts[lane])
            tableau->verdicts[lane] = pattern_verdict(pattern, lane);
}

/* Its end is the start plus the slopes at the odd substeps: the others only steer. */
static void run_row(Tableau *tableau, Pattern *pattern, const double *state, Interval step, int row)
{
    size_t lanes = pattern->lanes, size = pattern->symbol_count - 1;
    int substeps = 2 * (row + 1);
    double *now = tableau->ends[row], *before = tableau->before, lengths[PROBES_MAX_LANES];
    for (size_t lane = 0; lane < lanes; lane++)
        lengths[lane] = pattern_output(pattern, size)[lane] * (step.high - step.low) / substeps;
    for (size_t first = 0; first < tableau->count; first += lanes)
        for (size_t lane = 0, at = first; lane < lanes; lane++, at++) {
            before[at] = state[at];
            now[at] = state[at] + lengths[lane] * tableau->slopes[at];
        }
    for (int substep = 1; substep < substeps; substep++) {
        pattern->is_aside = substep % 2 == 0;
        find_slopes(tableau, pattern, place_of_substep(step, substep, substeps), now);
        for (size_t i = 0; i < size; i++) {
            const double *slopes = pattern_output(pattern, i);
            for (size_t lane = 0, at = i * lanes; lane < lanes; lane++, at++) {
                double next = before[at] + 2 * lengths[lane] * slopes[lane];
                before[at] = now[at];
                now[at] = next;
            }
        }
    }
}

void extrapolation_run(Tableau *tableau, Pattern *pattern, const double *state, Interval step,
                       int rows)
{
    size_t lanes = pattern->lanes;
    memset(tableau->verdicts, 0, sizeof tableau->verdicts);
    memset(tableau->corners, 0, sizeof tableau->corners);
    pattern_forget(pattern);
    pattern->is_aside = true;
    find_slopes(tableau, pattern, step.low, state);
    for (size_t i = 0; i + 1 < pattern->symbol_count; i++)
        memcpy(tableau->slopes + i * lanes, pattern_output(pattern, i), lanes * sizeof(double));
    for (int row = 0; row < rows; row++)
        run_row(tableau, pattern, state, step, row);
    pattern->probes->stepping->graph->work +=
        2.0 * extrapolation_cost(rows) * (double)tableau->count;
}

/* The weights add up to 1, so they are applied to differences from the last row: a state that does
 * not change then stays as it is. */
void extrapolation_combine(const Tableau *tableau, int rows, double *state, double *errors)
{
    const double *last = tableau->ends[rows - 1];
    for (size_t at = 0; at < tableau->count; at++)
        state[at] = errors[at] = 0;
    for (int row = 0; row < rows - 1; row++) {
        double weight = weight_of(row, 0, rows), error_weight = error_weight_of(row, rows);
        for (size_t at = 0; at < tableau->count; at++) {
            state[at] += weight * (tableau->ends[row][at] - last[at]);
            errors[at] += error_weight * (tableau->ends[row][at] - last[at]);
        }
    }
    for (size_t at = 0; at < tableau->count; at++)
        state[at] += last[at];
}

/* Across a corner the rows have no order, and may agree by chance. So the state is also held
 * against each of them, and against the trapezoidal rule, which sees the step's very end. */
void extrapolation_doubt(Tableau *tableau, Pattern *pattern, const double *start, Interval step,
                         int rows, const double *state, double *errors)
{
    size_t lanes = pattern->lanes, size = pattern->symbol_count - 1;
    pattern->is_aside = true;
    find_slopes(tableau, pattern, step.high, state);
    for (size_t lane = 0; lane < lanes; lane++) {
        Corner corner = tableau->corners[lane] = pattern_corner(pattern, lane);
        double length = pattern_output(pattern, size)[lane] * (step.high - step.low);
        for (size_t i = 0, at = lane; corner && i < size; i++, at += lanes) {
            double mean_slope = (tableau->slopes[at] + pattern_output(pattern, i)[lane]) / 2;
            double error =
                fmax(fabs(errors[at]), fabs(start[at] + length * mean_slope - state[at]));
            for (int row = 0; row < rows; row++)
                error = fmax(error, fabs(tableau->ends[row][at] - state[at]));
            Interval slopes = pattern_seen(pattern, pattern->outputs[i], lane);
            errors[at] = corner == CORNER_JUMP
                             ? fmax(error, fabs(length) * (slopes.high - slopes.low))
                             : error;
        }
    }
}

/* ---- In the graph */

static NodeId moved(Graph *graph, NodeId from, NodeId length, NodeId slope)
{
    return slope == NODE_ZERO
               ? from
               : graph_apply(graph, OP_ADD, from, graph_apply(graph, OP_MUL, length, slope));
}

/* `first` holds the outputs at the start. Fills `now`, which has room for s before the state. */
static void write_row(Pattern *pattern, const NodeId *state, const NodeId *first, Interval step,
                      int row, NodeId *now)
{
    Stepping *stepping = pattern->probes->stepping;
    Graph *graph = stepping->graph;
    size_t size = pattern->symbol_count - 1;
    int substeps = 2 * (row + 1);
    NodeId *before = arena_copy(stepping->arena, state, size, sizeof(NodeId)),
           *slopes = arena_alloc(stepping->arena, size + 1, sizeof(NodeId));
    NodeId share = graph_apply(graph, OP_DIV, graph_exact(graph, step.high - step.low),
                               graph_exact(graph, substeps));
    NodeId length = graph_apply(graph, OP_MUL, first[size], share);
    NodeId twice = graph_apply(graph, OP_MUL, length, graph_exact(graph, 2));
    for (size_t i = 0; i < size; i++)
        now[1 + i] = moved(graph, state[i], length, first[i]);
    for (int substep = 1; substep < substeps; substep++) {
        now[0] = graph_exact(graph, place_of_substep(step, substep, substeps));
        pattern_write(pattern, now, slopes);
        for (size_t i = 0; i < size; i++) {
            NodeId next = moved(graph, before[i], twice, slopes[i]);
            before[i] = now[1 + i];
            now[1 + i] = next;
        }
    }
}

void extrapolation_write(Pattern *pattern, Interval step, int rows, NodeId *state, NodeId *errors)
{
    Stepping *stepping = pattern->probes->stepping;
    Graph *graph = stepping->graph;
    size_t size = pattern->symbol_count - 1, width = size + 1, others = (size_t)rows - 1;
    ArenaMark mark = arena_mark(stepping->arena);
    NodeId *ends = arena_alloc(stepping->arena, (others + 2) * width, sizeof(NodeId)),
           *first = ends + (others + 1) * width;
    ends[0] = graph_exact(graph, step.low);
    memcpy(ends + 1, state, size * sizeof *state);
    pattern_write(pattern, ends, first);
    NodeId weights[EXTRAPOLATION_MOST_ROWS], error_weights[EXTRAPOLATION_MOST_ROWS];
    for (int row = 0; row < rows; row++) {
        write_row(pattern, state, first, step, row, ends + (size_t)row * width);
        weights[row] = graph_exact(graph, weight_of(row, 0, rows));
        error_weights[row] = graph_exact(graph, error_weight_of(row, rows));
    }
    for (size_t i = 0; i < size; i++) {
        NodeId last = ends[others * width + 1 + i], gaps[EXTRAPOLATION_MOST_ROWS];
        for (size_t row = 0; row < others; row++) {
            NodeId end = ends[row * width + 1 + i];
            gaps[row] = end == last ? NODE_ZERO : graph_apply(graph, OP_SUB, end, last);
        }
        state[i] = graph_apply(graph, OP_ADD, last, graph_dot(graph, weights, 1, gaps, 1, others));
        errors[i] = graph_dot(graph, error_weights, 1, gaps, 1, others);
    }
    arena_release(stepping->arena, mark);
}
