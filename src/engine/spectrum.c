/* All bins of a transform of independent points, in N log N.
 *
 * With r and i for the variances of each point's real and imaginary part, bin k has the variances
 * (sum of (r + i) ± Re F[2k]) / 2 in its real and imaginary part, where F transforms r - i. */
#include "engine/state.h"

#include "graph/walk.h"

#include <float.h>
#include <math.h>

#define FEWEST_BINS 16 /* fewer are cheaper as sums */
/* Without inputs, the rounding of a transform up to this size is traced through shared parts. */
#define LARGEST_TRACED 65536
/* Of the total: a bin's variance under it has cancelled. */
#define VARIANCE_ROUNDING (8 * DBL_EPSILON)
#define POINT_OPERATIONS 4e6 /* at least, so that one point among many can still be integrated */

/* The bin that a node is a precise multiple of, or NODE_NONE. */
static NodeId bin_under(const Graph *graph, NodeId id, double *factor)
{
    for (*factor = 1;;) {
        const Node *node = &graph->nodes[id];
        bool is_scaled =
            (node->op == OP_MUL || node->op == OP_DIV) && (node->flags & NODE_MEASURED);
        if (node->op == OP_NEG) {
            *factor = -*factor;
            id = node->arg[0];
        } else if (is_scaled && !graph_is_measured(graph, node->arg[1])) {
            *factor = function_value(node->op, *factor, graph_value(graph, node->arg[1]));
            id = node->arg[0];
        } else if (is_scaled && node->op == OP_MUL && !graph_is_measured(graph, node->arg[0])) {
            *factor *= graph_value(graph, node->arg[0]);
            id = node->arg[1];
        } else {
            return node->op == OP_BIN ? id : NODE_NONE;
        }
    }
}

static NodeId common_transform(const Graph *graph, const NodeId *roots, size_t count)
{
    NodeId header = NODE_NONE;
    for (size_t i = 0; i < count; i++) {
        double factor;
        NodeId bin = bin_under(graph, roots[i], &factor);
        if (bin == NODE_NONE ? !graph_is_exact(graph, roots[i])
                             : header != NODE_NONE && header != graph->nodes[bin].arg[0])
            return NODE_NONE;
        header = bin == NODE_NONE ? header : graph->nodes[bin].arg[0];
    }
    return header;
}

/* They are if, in the walk under all of them, no node is used by two points' formulas. */
static bool are_independent(Graph *graph, Arena *arena, const NodeId *points, size_t count)
{
    ArenaMark mark = arena_mark(arena);
    Walk walk = walk_begin(graph, arena, points, count, (WalkFilter){.flags = NODE_MEASURED});
    uint32_t *owners = arena_zeroed(arena, walk.count + 1, sizeof(uint32_t));
    bool is_shared = false;
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = graph->nodes[points[i]].slot;
        is_shared = is_shared || (slot && owners[slot]);
        owners[slot] = (uint32_t)i + 1;
    }
    for (size_t position = walk.count; position > 0 && !is_shared; position--) {
        size_t operand_count;
        const NodeId *operands = graph_operands(graph, walk.nodes[position - 1], &operand_count);
        for (size_t k = 0; k < operand_count; k++) {
            uint32_t slot = graph->nodes[operands[k]].slot;
            is_shared = is_shared || (slot && owners[slot] && owners[slot] != owners[position]);
            owners[slot] = owners[position];
        }
    }
    walk_end(graph, walk);
    arena_release(arena, mark);
    return !is_shared;
}

typedef struct {
    Transform transform;
    Complex *biases, *differences;
    double magnitude; /* of deviations, to keep their squares in range */
    double total;     /* the sum of r + i */
    double rounding;  /* the deviation that the points' rounding gives each part of a bin */
    double mean_error;
    bool is_biased;
    Estimate worst;
} Spectrum;

static bool take_points(Engine *engine, const NodeId *points, size_t count, Spectrum *spectrum,
                        Refusal *refusal)
{
    Allowance allowance = {engine->tolerance / sqrt((double)count),
                           fmax(ENGINE_WORK_LIMIT / (double)count, POINT_OPERATIONS), false};
    long double rounding = 0;
    for (size_t i = 0; i < count; i++) {
        Estimate point;
        if (scalar_evaluate_node(engine, points[i], allowance, &point, refusal) != ANSWER_GIVEN)
            return false;
        const Node *node = &engine->graph->nodes[points[i]];
        double bias = point.centre - node->value + point.bias;
        *(i % 2 ? &spectrum->biases[i / 2].im : &spectrum->biases[i / 2].re) = bias;
        *(i % 2 ? &spectrum->differences[i / 2].im : &spectrum->differences[i / 2].re) =
            point.deviation;
        rounding += (long double)node->noise * node->noise / 2;
        spectrum->is_biased = spectrum->is_biased || bias != 0;
        spectrum->magnitude =
            point.deviation > spectrum->magnitude ? point.deviation : spectrum->magnitude;
        spectrum->mean_error += point.error * point.deviation;
        spectrum->worst.order =
            point.order > spectrum->worst.order ? point.order : spectrum->worst.order;
        spectrum->worst.is_integrated = spectrum->worst.is_integrated || point.is_integrated;
    }
    spectrum->rounding = (double)sqrtl(rounding);
    if (spectrum->rounding > ENGINE_NEGLIGIBLE_ROUNDING * spectrum->magnitude)
        spectrum->rounding = graph_rounding_total(engine->graph, points, count) / M_SQRT2;
    for (size_t j = 0; j < count / 2; j++) {
        double re = spectrum->differences[j].re / spectrum->magnitude,
               im = spectrum->differences[j].im / spectrum->magnitude;
        spectrum->differences[j] = (Complex){re * re - im * im, 0};
        spectrum->total += re * re + im * im;
    }
    return true;
}

static Estimate bin_estimate(const Graph *graph, const Spectrum *spectrum, NodeId bin,
                             double factor)
{
    const Node *node = &graph->nodes[bin];
    size_t n = spectrum->transform.n, k = node->arg[1] / 2;
    bool is_imaginary = node->arg[1] % 2;
    double scale = graph->nodes[node->arg[0]].flags & NODE_INVERSE ? factor / (double)n : factor;
    double variance =
        (spectrum->total + (is_imaginary ? -1 : 1) * spectrum->differences[2 * k % n].re) / 2;
    Estimate estimate = spectrum->worst;
    estimate.bias = scale * (is_imaginary ? spectrum->biases[k].im : spectrum->biases[k].re);
    estimate.noise = hypot(scale * spectrum->rounding, factor * graph_own_rounding(graph, bin));
    if (variance > VARIANCE_ROUNDING * spectrum->total) {
        estimate.deviation = fabs(scale) * spectrum->magnitude * sqrt(variance);
        estimate.error = fabs(scale) * spectrum->mean_error / estimate.deviation +
                         DBL_EPSILON * spectrum->total / variance;
    }
    return estimate;
}

Answer spectrum_evaluate(Engine *engine, const NodeId *roots, size_t count, Estimate *estimates,
                         Refusal *refusal)
{
    Graph *graph = engine->graph;
    NodeId header = count < FEWEST_BINS ? NODE_NONE : common_transform(graph, roots, count);
    if (header == NODE_NONE || (graph->nodes[header].flags & NODE_SINGULAR))
        return ANSWER_DEFERRED;
    size_t parts;
    const NodeId *points = graph_operands(graph, header, &parts);
    if (graph_is_measured(graph, header) ? !are_independent(graph, &engine->arena, points, parts)
                                         : parts / 2 <= LARGEST_TRACED)
        return ANSWER_DEFERRED;

    Spectrum spectrum = {.transform = transform_make(&engine->arena, parts / 2),
                         .magnitude = DBL_MIN};
    spectrum.biases = arena_alloc(&engine->arena, spectrum.transform.size, sizeof(Complex));
    spectrum.differences = arena_alloc(&engine->arena, spectrum.transform.size, sizeof(Complex));
    if (!take_points(engine, points, parts, &spectrum, refusal))
        return ANSWER_REFUSED;
    transform_run(&spectrum.transform, spectrum.differences, false, NULL);
    if (spectrum.is_biased)
        transform_run(&spectrum.transform, spectrum.biases,
                      graph->nodes[header].flags & NODE_INVERSE, NULL);
    for (size_t i = 0; i < count; i++) {
        double factor;
        NodeId bin = bin_under(graph, roots[i], &factor);
        estimates[i] =
            bin == NODE_NONE ? (Estimate){0} : bin_estimate(graph, &spectrum, bin, factor);
        estimates[i].centre = graph_value(graph, roots[i]);
    }
    return ANSWER_GIVEN;
}
