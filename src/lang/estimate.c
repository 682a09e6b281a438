/* An estimate is a rounded constant whose fingerprint holds a tag and its error, so it
 * needs no record outside the graph. What estimates do to a result is found by trials: each is
 * moved by about its error, and the formula is built again. */
#include "lang/estimate.h"

#include "base/random.h"
#include "differentiator/derive.h"
#include "lang/state.h"

#include <float.h>
#include <math.h>

#define ESTIMATE_TAG 0x45535449U /* "ESTI" in ASCII */
/* With several estimates, errors may cancel in one trial, but hardly in all. */
#define TRIALS 4

/* The upper half of the error's bits is kept, rounded up. A whole number stays exact. */
NodeId estimate_number(Session *session, double number, double error)
{
    bool is_whole = number == trunc(number) && (error < 1 || number == 0);
    if (is_whole && error == 0)
        return state_number(session, number);
    uint64_t bits;
    memcpy(&bits, &(double){fmin(fmax(error, DBL_MIN), DBL_MAX / 2)}, sizeof bits);
    session->has_estimates = true;
    NodeId id =
        graph_rounded(&session->graph, number, (bits + UINT32_MAX) >> 32 << 32 | ESTIMATE_TAG);
    if (is_whole && id != NODE_ONE)
        session->graph.nodes[id].noise = 0;
    return id;
}

static double error_of(const Node *node)
{
    if (node->op != OP_CONSTANT || node->arg[0] != ESTIMATE_TAG)
        return 0;
    double error;
    memcpy(&error, &(uint64_t){(uint64_t)node->arg[1] << 32}, sizeof error);
    return error;
}

/* A trial that left a function's domain gives NaN, and is passed over. */
static void raise_error(Result *result, double error)
{
    if (error > 0)
        result->absolute_error = fmax(result->absolute_error, fmax(error, result->deviation));
    if (result->deviation > 0 && error > result->numerical_error * result->deviation)
        result->numerical_error = fmin(error / result->deviation, DBL_MAX);
}

typedef struct {
    Session *session;
    NodeId *roots, *estimates;
    Result **results; /* of each root */
    size_t root_count, estimate_count;
} Trials;

/* The first estimate moves up and down in turn, and the others at random. */
static NodeId moved(Graph *graph, NodeId estimate, size_t index, uint64_t trial)
{
    const Node *node = &graph->nodes[estimate];
    uint64_t random = index * TRIALS + trial;
    double step = index ? 3 * (random_uniform(&random) - 0.5) : trial % 2 ? 1 : -1;
    return graph_rounded(graph, node->value + step * error_of(node), 0);
}

static void run_trial(const Trials *trials, uint64_t trial)
{
    Graph *graph = &trials->session->graph;
    Arena *arena = &trials->session->stack;
    GraphMark mark = graph_mark(graph);
    NodeId *to = arena_alloc(arena, trials->estimate_count, sizeof *to);
    for (size_t i = 0; i < trials->estimate_count; i++)
        to[i] = moved(graph, trials->estimates[i], i, trial);
    NodeId *images = arena_copy(arena, trials->roots, trials->root_count, sizeof *images);
    derive_substitute(graph, images, trials->root_count, trials->estimates, to,
                      trials->estimate_count);
    for (size_t i = 0; i < trials->root_count && graph->fault.kind != FAULT_FULL; i++) {
        double change = graph_value(graph, images[i]) - graph_value(graph, trials->roots[i]);
        raise_error(trials->results[i], fabs(change));
    }
    graph->fault = (Fault){FAULT_NONE, NODE_NONE};
    graph_rewind(graph, mark);
}

void estimate_trace(Session *session, const NodeId *nodes, size_t count, Result *results)
{
    if (!session->has_estimates)
        return;
    Graph *graph = &session->graph;
    Arena *arena = &session->stack;
    ArenaMark mark = arena_mark(arena);
    Trials trials = {.session = session,
                     .roots = arena_alloc(arena, count, sizeof(NodeId)),
                     .results = arena_alloc(arena, count, sizeof(Result *))};
    for (size_t i = 0; i < count; i++) {
        if (graph_is_measured(graph, nodes[i]))
            continue;
        raise_error(&results[i], error_of(&graph->nodes[nodes[i]]));
        if (graph->nodes[nodes[i]].op == OP_CONSTANT)
            continue;
        trials.results[trials.root_count] = &results[i];
        trials.roots[trials.root_count++] = nodes[i];
    }
    size_t size;
    trials.estimates = graph_cone(graph, arena, trials.roots, trials.root_count, false, &size);
    for (size_t i = 0; i < size; i++)
        if (error_of(&graph->nodes[trials.estimates[i]]) > 0)
            trials.estimates[trials.estimate_count++] = trials.estimates[i];
    for (uint64_t trial = 0; trials.estimate_count && trial < TRIALS; trial++)
        run_trial(&trials, trial);
    arena_release(arena, mark);
}
