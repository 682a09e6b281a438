/* The model near the nominal fit, and how far the inputs take it from there. */
#include "fit/proxy.h"

#include "differentiator/derive.h"
#include "differentiator/root.h"
#include "steps/probes.h"

#include <string.h>

#define MARGIN 1.15     /* of a radius over the furthest probe, for the fit's curvature */
#define FOOT_MARGIN 1.5 /* the nearest place on the curve moves with x, y and the curve */
#define NARROWEST 1e-3  /* of the largest: the radius of a direction that the inputs hardly move */

static double *doubles(const Proxy *proxy, size_t count)
{
    return arena_zeroed(proxy->curve->arena, count, sizeof(double));
}

/* ---- The model */

/* The measured leaves of the model, or their inputs if those are fewer. */
static bool find_others(Proxy *proxy, const NodeId *order, size_t size)
{
    Graph *graph = proxy->curve->graph;
    NodeId *leaves = arena_alloc(proxy->curve->arena, size, sizeof(NodeId));
    size_t count = 0, inputs = 0;
    bool has_steps = false;
    for (size_t i = 0; i < size; i++) {
        const Node *node = &graph->nodes[order[i]];
        has_steps |= node->is_cleared && node->flags & NODE_TRIAL;
        if (!(node->flags & NODE_TRIAL) && node->flags & NODE_VARIABLE)
            return false;
        if (!(node->flags & NODE_TRIAL) && node->flags & NODE_MEASURED)
            leaves[count++] = order[i];
    }
    if (!has_steps)
        return false;
    NodeId *cone = graph_cone(graph, proxy->curve->arena, leaves, count, true, &size);
    bool is_plain = true;
    for (size_t i = 0; i < size; i++) {
        is_plain &=
            graph->nodes[cone[i]].op == OP_INPUT || graph->nodes[cone[i]].op < OP_FUNCTION_COUNT;
        if (graph->nodes[cone[i]].op == OP_INPUT)
            cone[inputs++] = cone[i];
    }
    proxy->others = is_plain && inputs < count ? inputs : count;
    proxy->size += proxy->others;
    if (proxy->size > PROXY_MOST_VARIABLES)
        return false;
    memcpy(proxy->other, proxy->others < count ? cone : leaves, proxy->others * sizeof(NodeId));
    return true;
}

static bool compile(Proxy *proxy)
{
    const Curve *curve = proxy->curve;
    Graph *graph = curve->graph;
    size_t size, symbols = curve->count + curve->predictors;
    const NodeId *order = routine_order(graph, curve->arena, curve->formulas, 1, symbols, &size);
    if (!find_others(proxy, order, size))
        return false;
    symbols += proxy->others;
    NodeId *roots = arena_alloc(curve->arena, symbols + 1, sizeof(NodeId)),
           *others = roots + curve->count;
    memcpy(roots, curve->parameters, curve->count * sizeof *roots);
    for (size_t j = 0; j < proxy->others; j++)
        others[j] = root_unknown(graph, graph_value(graph, proxy->other[j]));
    memcpy(others + proxy->others, curve->abscissae, curve->predictors * sizeof *roots);
    roots[symbols] = *curve->formulas;
    graph->symbolic++;
    derive_substitute(graph, &roots[symbols], 1, proxy->other, others, proxy->others);
    graph->symbolic--;
    order = routine_order(graph, curve->arena, roots, symbols + 1, symbols, &size);
    if (graph->fault.kind)
        return false;
    Routine made = routine_make(graph, curve->arena, order, size, NODE_NONE);
    const Routine *routine = arena_copy(curve->arena, &made, 1, sizeof made);
    proxy->registers = registers_make(routine, curve->arena, curve->points);
    proxy->leaves = routine_find(routine, curve->arena, roots, symbols + 1);
    return true;
}

/* Runs the model at `place`, for the points from `first` on, and returns how many they are. */
static size_t run_points(Proxy *proxy, const double *place, size_t first)
{
    const Curve *curve = proxy->curve;
    Registers *registers = &proxy->registers;
    size_t count = curve->count, common = count + proxy->others, left = curve->points - first;
    size_t lanes = left < registers->lanes ? left : registers->lanes;
    for (size_t j = 0; j < common; j++) {
        double value = j < count ? proxy->fit->values[j]
                                 : graph_value(curve->graph, proxy->other[j - count]) +
                                       place[j] * proxy->radii[j];
        for (size_t k = j; k < count; k++)
            value += proxy->fit->factor[j * count + k] * place[k] * proxy->radii[k];
        registers_load(registers, proxy->leaves[j], &value, 1);
    }
    for (size_t k = 0, j = common; k < curve->predictors; k++, j++)
        for (size_t lane = 0, at = first * curve->predictors + k; lane < lanes;
             lane++, at += curve->predictors)
            registers_at(registers, proxy->leaves[j])[lane] =
                proxy->feet[at] +
                (curve->x_deviations ? curve->x_deviations[at] * place[j] * proxy->radii[j] : 0);
    registers_run(registers);
    work_spend(curve->work, registers->routine->cost * (double)registers->lanes);
    return lanes;
}

static uint32_t output_of(const Proxy *proxy)
{
    return proxy->leaves[proxy->curve->count + proxy->others + proxy->curve->predictors];
}

void proxy_run(Proxy *proxy, const double *place, double *values)
{
    for (size_t point = 0, lanes; point < proxy->curve->points; point += lanes) {
        lanes = run_points(proxy, place, point);
        memcpy(values + point, registers_at(&proxy->registers, output_of(proxy)),
               lanes * sizeof *values);
    }
}

/* ---- The radii */

/* A point's weighted residual, to first order in all but the parameters. */
static NodeId linear_gap(const Proxy *proxy, const Registers *slopes, size_t point, size_t lane)
{
    const Curve *curve = proxy->curve;
    Graph *graph = curve->graph;
    NodeId gap = curve->y[point];
    for (size_t j = 0; j < proxy->others + curve->predictors; j++) {
        NodeId node = j < proxy->others ? proxy->other[j]
                                        : curve->x[point * curve->predictors + j - proxy->others];
        NodeId slope =
            graph_exact(graph, registers_at(slopes, proxy->leaves[curve->count + j])[lane]);
        gap = graph_apply(graph, OP_SUB, gap, graph_apply(graph, OP_MUL, slope, node));
    }
    return graph_apply(graph, OP_MUL, graph_exact(graph, proxy_weight(proxy, point)), gap);
}

/* Fills `centres` and `errors`, and gives each of the parameters' steps to first order. */
static void linearise(Proxy *proxy, NodeId *steps)
{
    const Curve *curve = proxy->curve;
    Graph *graph = curve->graph;
    const Routine *routine = proxy->registers.routine;
    const double centre[PROXY_MOST_VARIABLES] = {0};
    size_t count = curve->count, points = curve->points;
    Registers slopes = registers_make(routine, curve->arena, points);
    NodeId *gaps = arena_alloc(curve->arena, (count + 1) * points, sizeof(NodeId));
    for (size_t point = 0; point < points && work_left(curve->work) > 0;) {
        size_t lanes = run_points(proxy, centre, point);
        memset(slopes.values, 0, routine->count * slopes.lanes * sizeof(double));
        registers_load(&slopes, output_of(proxy), &(double){1}, 1);
        registers_pull(&proxy->registers, &slopes, lanes);
        for (size_t lane = 0; lane < lanes; lane++, point++) {
            proxy->centres[point] = registers_at(&proxy->registers, output_of(proxy))[lane];
            for (uint32_t i = 0; i < routine->count; i++)
                if (!(graph->nodes[routine->nodes[i]].flags & NODE_TRIAL))
                    proxy->errors[point] += fabs(registers_at(&slopes, i)[lane]) *
                                            graph->nodes[routine->nodes[i]].noise;
            gaps[point] = linear_gap(proxy, &slopes, point, lane);
            for (size_t k = 0; k < count; k++) {
                double slope = 0;
                for (size_t j = 0; j <= k; j++)
                    slope += registers_at(&slopes, proxy->leaves[j])[lane] *
                             proxy->fit->factor[j * count + k];
                gaps[(k + 1) * points + point] =
                    graph_exact(graph, slope * proxy_weight(proxy, point));
            }
        }
    }
    for (size_t k = 0; k < count; k++)
        steps[k] = work_left(curve->work) > 0
                       ? graph_dot(graph, gaps + (k + 1) * points, 1, gaps, 1, points)
                       : NODE_ZERO;
}

/* How far each node is from its nominal value, at each probe: PROBES_MAX_LANES for each. */
static double *probe(const Proxy *proxy, const NodeId *nodes, size_t count)
{
    const Curve *curve = proxy->curve;
    Stepping stepping = {
        curve->graph,    curve->arena, curve->work, curve->kappa, .tolerance = curve->tolerance,
        .is_joint = true};
    Probes probes;
    double *moves = doubles(proxy, count * PROBES_MAX_LANES);
    probes_begin(&probes, &stepping, nodes, count, curve->parameters, curve->count);
    for (size_t i = 0; i < count && probes_spend(&probes, 0); i++) {
        const double *values = probes_values(&probes, nodes[i]);
        for (size_t lane = 0; lane < probes.lanes; lane++)
            moves[i * PROBES_MAX_LANES + lane] = values[lane] - values[0];
    }
    probes_end(&probes);
    return moves;
}

static double furthest(const double *moves)
{
    double most = 0;
    for (size_t lane = 0; lane < PROBES_MAX_LANES; lane++)
        most = fmax(most, fabs(moves[lane]));
    return most;
}

/* Makes the parameters' ellipsoid hold these moves of their steps; false where it did already. */
static bool widen(Proxy *proxy, const double *moves)
{
    double most = 0;
    for (size_t lane = 0; lane < PROBES_MAX_LANES; lane++) {
        double length = 0;
        for (size_t k = 0; k < proxy->curve->count; k++)
            length = hypot(length, moves[k * PROBES_MAX_LANES + lane] / proxy->radii[k]);
        most = fmax(most, length);
    }
    for (size_t k = 0; most >= 1 && k < proxy->curve->count; k++)
        proxy->radii[k] *= MARGIN * most;
    return most >= 1;
}

static bool find_radii(Proxy *proxy)
{
    const Curve *curve = proxy->curve;
    size_t count = curve->count, common = count + proxy->others;
    NodeId nodes[PROXY_MOST_VARIABLES];
    linearise(proxy, nodes);
    const double *moves = probe(proxy, nodes, count);
    double largest = 0;
    for (size_t k = 0; k < count; k++)
        largest = fmax(largest, furthest(moves + k * PROBES_MAX_LANES));
    if (!isnormal(largest))
        return false;
    for (size_t k = 0; k < count; k++)
        proxy->radii[k] = fmax(furthest(moves + k * PROBES_MAX_LANES), NARROWEST * largest);
    widen(proxy, moves);
    for (size_t j = count; j < proxy->size; j++)
        proxy->radii[j] = j < common ? furthest(probe(proxy, &proxy->other[j - count], 1))
                                     : FOOT_MARGIN * curve->kappa;
    return true;
}

bool proxy_begin(Proxy *proxy, const Curve *curve, const CurveFit *fit)
{
    Graph *graph = curve->graph;
    size_t cells = curve->points * curve->predictors;
    *proxy =
        (Proxy){curve, fit, .size = curve->count + (curve->x_deviations ? curve->predictors : 0)};
    if (!curve->predictors || curve->is_linear ||
        (!curve->x_deviations && graph_any_measured(graph, curve->x, cells)) || !compile(proxy))
        return false;
    proxy->feet = doubles(proxy, cells);
    for (size_t at = 0; at < cells; at++)
        proxy->feet[at] = graph_value(graph, curve->x[at]) +
                          (curve->x_deviations ? curve->x_deviations[at] * fit->shifts[at] : 0);
    proxy->centres = doubles(proxy, curve->points);
    proxy->errors = doubles(proxy, curve->points);
    proxy->doubts = doubles(proxy, curve->points);
    return find_radii(proxy);
}

bool proxy_covers(Proxy *proxy, const NodeId *parameters)
{
    size_t count = proxy->curve->count;
    const double *factor = proxy->fit->factor;
    double *moves = probe(proxy, parameters, count);
    for (size_t at = count * PROBES_MAX_LANES; at-- > 0;) {
        size_t j = at / PROBES_MAX_LANES;
        for (size_t k = j + 1; k < count; k++)
            moves[at] -= factor[j * count + k] * moves[at + (k - j) * PROBES_MAX_LANES];
        moves[at] /= factor[j * count + j];
    }
    return !widen(proxy, moves);
}
