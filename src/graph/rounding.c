/* Traces rounding errors to first order: each rounded node is a small independent input. */
#include "base/random.h"
#include "function/special.h"
#include "graph/transform.h"
#include "graph/walk.h"

#include <float.h>
#include <math.h>

#define TRIALS 48             /* a deviation from n trials is good to 1/sqrt(2n): a tenth */
#define TOTAL_TRIAL_NODES 1e6 /* a sum over many nodes needs fewer trials */
/* Work after which an array's remaining elements are estimated together, plus some for each. */
#define SWEEP_OPERATIONS 5e7
#define SWEEP_OPERATIONS_PER_NODE 2e3
/* Where steps make a thirtieth of the error, more digits would not gain two of them. */
#define SLACK_PREVAILS 1000

double graph_own_rounding(const Graph *graph, NodeId id)
{
    const Node *node = &graph->nodes[id];
    if ((node->flags & NODE_SECANT) || node->op == OP_CONSTANT)
        return node->noise;
    if (node->op == OP_BIN) {
        double passed = graph->nodes[node->arg[0]].noise;
        return isfinite(passed) ? node->noise - passed : 0;
    }
    return node->flags & NODE_ROUNDED ? fmax(special_ulp(node->value) / sqrt(12), DBL_TRUE_MIN) : 0;
}

/* The operands whose errors reach a node other than a transform, and by which factors. */
typedef struct {
    int count;
    uint32_t position[2];
    long double slope[2];
} Influences;

static void add_influence(const Graph *graph, Influences *influences, NodeId operand,
                          long double slope)
{
    if (graph->nodes[operand].slot == 0 || isnan(slope))
        return;
    influences->position[influences->count] = graph->nodes[operand].slot - 1;
    influences->slope[influences->count++] = slope;
}

static void find_influences(const Graph *graph, NodeId id, Influences *influences)
{
    const Node *node = &graph->nodes[id];
    size_t count;
    const NodeId *operands = graph_operands(graph, id, &count);
    influences->count = 0;
    if (count == 0 || (node->flags & NODE_SECANT) || node->op == OP_BIN || node->op == OP_FOURIER)
        return;
    if (node->op == OP_ROOT) {
        add_influence(graph, influences, operands[1], -1.0L / graph_value(graph, operands[2]));
    } else if (node->op >= OP_FUNCTION_COUNT) {
        add_influence(graph, influences, operands[0], 1);
    } else {
        double u = graph_value(graph, node->arg[0]), w = graph_value(graph, node->arg[1]);
        for (size_t i = 0; i < count; i++)
            if (graph->nodes[operands[i]].slot)
                add_influence(graph, influences, operands[i],
                              function_slope(node->op, (int)i, u, w, node->value));
    }
}

/* Errors, or sensitivities to them, for each node of a walk; a transform has one for each bin. */
typedef struct {
    Graph *graph;
    Walk walk;
    long double *of_node;
    Complex **of_bins;
    Transform *transforms;
} Trace;

static Trace trace_begin(Graph *graph, const NodeId *roots, size_t count)
{
    Arena *arena = &graph->scratch;
    Trace trace = {.graph = graph};
    trace.walk = walk_begin(graph, arena, roots, count, (WalkFilter){.noisy = true});
    trace.of_node = arena_zeroed(arena, trace.walk.count, sizeof(long double));
    for (size_t i = 0; i < trace.walk.count; i++) {
        const Node *node = &graph->nodes[trace.walk.nodes[i]];
        if (node->op != OP_FOURIER)
            continue;
        if (!trace.of_bins) {
            trace.of_bins = arena_zeroed(arena, trace.walk.count, sizeof(Complex *));
            trace.transforms = arena_alloc(arena, trace.walk.count, sizeof(Transform));
        }
        trace.transforms[i] = transform_make(arena, node->arg[1] / 2);
        trace.of_bins[i] = arena_zeroed(arena, trace.transforms[i].size, sizeof(Complex));
    }
    return trace;
}

static double *part_of(Complex *points, size_t index)
{
    return index % 2 ? &points[index / 2].im : &points[index / 2].re;
}

/* Where a bin's share is kept, or NULL if no error enters its transform. */
static double *bin_of(const Trace *trace, const Node *bin)
{
    uint32_t slot = trace->graph->nodes[bin->arg[0]].slot;
    return slot && trace->of_bins ? part_of(trace->of_bins[slot - 1], bin->arg[1]) : NULL;
}

/* Carries errors forward through the transform at `position`, or sensitivities back. */
static void pass_transform(Trace *trace, size_t position, bool is_forward)
{
    Graph *graph = trace->graph;
    NodeId id = trace->walk.nodes[position];
    bool inverse = graph->nodes[id].flags & NODE_INVERSE;
    size_t count;
    const NodeId *operands = graph_operands(graph, id, &count);
    double scale = inverse ? 2 / (double)count : 1;
    Complex *points = trace->of_bins[position];
    for (size_t i = 0; is_forward && i < count; i++) {
        uint32_t slot = graph->nodes[operands[i]].slot;
        *part_of(points, i) = slot ? scale * (double)trace->of_node[slot - 1] : 0;
    }
    transform_run(&trace->transforms[position], points, is_forward == inverse, NULL);
    graph->work += transform_cost(&trace->transforms[position]);
    for (size_t i = 0; !is_forward && i < count; i++) {
        uint32_t slot = graph->nodes[operands[i]].slot;
        if (slot)
            trace->of_node[slot - 1] += scale * *part_of(points, i);
    }
}

/* The variance of the last node: the sum of (its derivative by a node * that node's own error)^2.
 */
static long double sweep(Trace *trace)
{
    const Graph *graph = trace->graph;
    long double variance = 0;
    trace->of_node[trace->walk.count - 1] = 1;
    for (size_t i = trace->walk.count; i-- > 0;) {
        NodeId id = trace->walk.nodes[i];
        const Node *node = &graph->nodes[id];
        long double sensitivity = trace->of_node[i];
        if (node->op == OP_FOURIER && trace->of_bins)
            pass_transform(trace, i, false);
        if (sensitivity == 0)
            continue;
        long double error = sensitivity * graph_own_rounding(graph, id);
        variance += error * error;
        double *bin = node->op == OP_BIN ? bin_of(trace, node) : NULL;
        if (bin)
            *bin += (double)sensitivity;
        Influences influences;
        find_influences(graph, id, &influences);
        for (int k = 0; k < influences.count; k++)
            trace->of_node[influences.position[k]] += sensitivity * influences.slope[k];
    }
    return variance;
}

double graph_rounding(Graph *graph, NodeId id)
{
    Node *node = &graph->nodes[id];
    if (node->noise == 0 || node->op == OP_CONSTANT || (node->flags & NODE_SECANT))
        return node->noise;
    ArenaMark mark = arena_mark(&graph->scratch);
    Trace trace = trace_begin(graph, &id, 1);
    long double variance = sweep(&trace);
    double deviation =
        variance > 0 ? fmax((double)sqrtl(variance), DBL_TRUE_MIN) : (double)variance;
    walk_end(graph, trace.walk);
    arena_release(&graph->scratch, mark);
    if (isnan(deviation))
        return INFINITY;
    /* The bound grows faster than the truth, so keep the truth; but never as 0, which would
     * hide this node from a later sweep. A bin's bound also holds its own error. */
    if (node->op != OP_BIN && deviation < node->noise / 2) {
        node->noise = fmax(deviation, DBL_TRUE_MIN);
        node->flags |= graph_is_measured(graph, id) ? 0 : NODE_DOUBTFUL;
    }
    return deviation;
}

bool graph_rounding_is_slack(Graph *graph, NodeId id)
{
    if (graph->nodes[id].noise == 0)
        return false;
    ArenaMark mark = arena_mark(&graph->scratch);
    Trace trace = trace_begin(graph, &id, 1);
    long double all = sweep(&trace), slack = 0;
    for (size_t i = 0; i < trace.walk.count; i++)
        if (graph_is_slack_literal(graph, trace.walk.nodes[i]))
            slack += powl(trace.of_node[i] * graph->nodes[trace.walk.nodes[i]].noise, 2);
    walk_end(graph, trace.walk);
    arena_release(&graph->scratch, mark);
    return SLACK_PREVAILS * slack > all;
}

/* Gives every node a random error of its own deviation, and carries them all forward. */
static void trial(Trace *trace, uint64_t *random)
{
    const Graph *graph = trace->graph;
    for (size_t i = 0; i < trace->walk.count; i++) {
        NodeId id = trace->walk.nodes[i];
        const Node *node = &graph->nodes[id];
        if (node->op == OP_FOURIER && trace->of_bins)
            pass_transform(trace, i, true);
        long double error =
            graph_own_rounding(graph, id) * sqrt(12) * (random_uniform(random) - 0.5);
        const double *bin = node->op == OP_BIN ? bin_of(trace, node) : NULL;
        if (bin)
            error += *bin;
        Influences influences;
        find_influences(graph, id, &influences);
        for (int k = 0; k < influences.count; k++)
            error += influences.slope[k] * trace->of_node[influences.position[k]];
        trace->of_node[i] = error;
    }
}

static void estimate(Graph *graph, const NodeId *nodes, size_t count, int trials,
                     double *deviations)
{
    ArenaMark mark = arena_mark(&graph->scratch);
    Trace trace = trace_begin(graph, nodes, count);
    long double *variances = arena_zeroed(&graph->scratch, count, sizeof(long double));
    uint64_t random = 0;
    for (int repeat = 0; repeat < trials; repeat++) {
        trial(&trace, &random);
        for (size_t i = 0; i < count; i++) {
            uint32_t slot = graph->nodes[nodes[i]].slot;
            long double error = slot ? trace.of_node[slot - 1] : 0;
            variances[i] += error * error;
        }
    }
    for (size_t i = 0; i < count; i++)
        deviations[i] = isnan(variances[i]) ? INFINITY : (double)sqrtl(variances[i] / trials);
    walk_end(graph, trace.walk);
    arena_release(&graph->scratch, mark);
}

void graph_rounding_many(Graph *graph, const NodeId *nodes, size_t count, double *deviations)
{
    double allowed = graph->work + SWEEP_OPERATIONS;
    size_t done = 0;
    for (; done < count && (graph->work < allowed || count - done < TRIALS); done++) {
        deviations[done] = graph_rounding(graph, nodes[done]);
        allowed += SWEEP_OPERATIONS_PER_NODE;
    }
    if (done < count)
        estimate(graph, nodes + done, count - done, TRIALS, deviations + done);
}

double graph_rounding_total(Graph *graph, const NodeId *nodes, size_t count)
{
    ArenaMark mark = arena_mark(&graph->scratch);
    double *deviations = arena_alloc(&graph->scratch, count, sizeof(double));
    estimate(graph, nodes, count, (int)fmin(TRIALS, 1 + TOTAL_TRIAL_NODES / (double)count),
             deviations);
    long double total = 0;
    for (size_t i = 0; i < count; i++)
        total += (long double)deviations[i] * deviations[i];
    arena_release(&graph->scratch, mark);
    return (double)sqrtl(total);
}

/* Whether `node` is within rounding of `value`; the sweep is made only where the bound allows it.
 */
static bool is_near(Graph *graph, NodeId node, double value)
{
    double gap = fabs(graph_value(graph, node) - value);
    return gap == 0 || (gap <= GRAPH_EQUAL_WITHIN * graph->nodes[node].noise &&
                        gap <= GRAPH_EQUAL_WITHIN * graph_rounding(graph, node));
}

int graph_compare(Graph *graph, NodeId a, NodeId b)
{
    double gap = graph_value(graph, a) - graph_value(graph, b);
    if (isfinite(gap) &&
        fabs(gap) <= GRAPH_EQUAL_WITHIN * (graph->nodes[a].noise + graph->nodes[b].noise) &&
        (gap == 0 || is_near(graph, graph_apply(graph, OP_SUB, a, b), 0)))
        return 0;
    return gap < 0 ? -1 : 1;
}

bool graph_is_whole(Graph *graph, NodeId node, double *whole)
{
    *whole = round(graph_value(graph, node)) + 0.0;
    return !graph_is_measured(graph, node) && is_near(graph, node, *whole);
}
