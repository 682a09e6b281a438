/* The solution of a differential equation at some times, as a tree of legs.
 *
 * One track goes forward from the origin, and one back, through precise times. A measured time
 * branches off at the near end of its range: it then depends on no other, and no leg runs against
 * the track, which a stiff equation would not bear. */
#include "differentiator/root.h"
#include "steps/march.h"
#include "steps/pieces.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const InitialValueProblem *problem;
    Probes *probes;
    Cutter cutter;
    Leg *legs, **last; /* each after its parent */
    const Leg **ends;  /* for each time; NULL at the origin */
} Tree;

/* A time, and where it leaves the track. */
typedef struct {
    size_t index;
    NodeId anchor;
    double offset; /* of the anchor from the origin; 0 where it starts from there */
} Stop;

/* Returns the last of the legs. */
static const Leg *add_legs(Tree *tree, const Leg *parent, NodeId from, NodeId to)
{
    const InitialValueProblem *problem = tree->problem;
    Graph *graph = tree->probes->stepping->graph;
    Arena *arena = tree->probes->stepping->arena;
    size_t size = problem->size;
    if (from == to)
        return parent;
    NodeId *symbols = arena_copy(arena, problem->symbols, size + 1, sizeof(NodeId)),
           *outputs = arena_alloc(arena, size + 1, sizeof(NodeId));
    for (const Piece *piece =
             pieces_cut(&tree->cutter, (Piece){from, {to, 0}, problem->slopes, NULL});
         piece; piece = piece->next) {
        symbols[0] = root_unknown(graph, 0.5);
        outputs[size] = graph_apply(graph, OP_SUB, piece->to.node, piece->from);
        NodeId time = graph_apply(graph, OP_ADD, piece->from,
                                  graph_apply(graph, OP_MUL, outputs[size], symbols[0]));
        memcpy(outputs,
               pieces_substitute(&tree->cutter, piece->formulas, problem->symbols[0], time),
               size * sizeof(NodeId));
        Leg leg = {pattern_make(tree->probes, symbols, size + 1, outputs, size + 1), piece->from,
                   parent, .remnants = arena_alloc(arena, size, sizeof(double)),
                   .end = arena_alloc(arena, size * tree->probes->lanes, sizeof(double))};
        parent = *tree->last = arena_copy(arena, &leg, 1, sizeof leg);
        tree->last = &(*tree->last)->next;
    }
    return parent;
}

static Stop find_stop(const Tree *tree, size_t index)
{
    const InitialValueProblem *problem = tree->problem;
    Probes *probes = tree->probes;
    Graph *graph = probes->stepping->graph;
    NodeId time = problem->times[index];
    Stop alone = {index, problem->origin, 0};
    if (problem->time_count == 1 || graph->nodes[time].flags & (NODE_TRIAL | NODE_VARIABLE))
        return alone;
    const double *times = pattern_values_of(probes, time),
                 *origins = pattern_values_of(probes, problem->origin);
    double direction = copysign(1, times[0] - origins[0]), nearest = times[0];
    for (size_t lane = 0; lane < probes->lanes; lane++)
        nearest = (times[lane] - nearest) * direction < 0 ? times[lane] : nearest;
    for (size_t lane = 0; lane < probes->lanes; lane++)
        if (!((nearest - origins[lane]) * direction > 0))
            return alone;
    return (Stop){index, graph_is_measured(graph, time) ? graph_exact(graph, nearest) : time,
                  nearest - origins[0]};
}

static int by_distance(const void *a, const void *b)
{
    const Stop *first = a, *second = b;
    double gap = fabs(first->offset) - fabs(second->offset);
    return gap != 0 ? (gap > 0) - (gap < 0)
                    : (first->index > second->index) - (first->index < second->index);
}

static bool grow(Tree *tree)
{
    const InitialValueProblem *problem = tree->problem;
    Stop *stops = arena_alloc(tree->probes->stepping->arena, problem->time_count, sizeof(Stop));
    for (size_t i = 0; i < problem->time_count; i++)
        stops[i] = find_stop(tree, i);
    qsort(stops, problem->time_count, sizeof *stops, by_distance);
    const Leg *tips[2] = {NULL, NULL};
    NodeId reached[2] = {problem->origin, problem->origin};
    for (const Stop *stop = stops; stop < stops + problem->time_count; stop++) {
        int side = stop->offset > 0;
        tips[side] = add_legs(tree, tips[side], reached[side], stop->anchor);
        reached[side] = stop->anchor;
        tree->ends[stop->index] =
            add_legs(tree, tips[side], stop->anchor, problem->times[stop->index]);
        if (!probes_spend(tree->probes, 0))
            return false;
    }
    return true;
}

/* One round on the present probes. */
static bool march_all(const Tree *tree, March *march, const Leg **last)
{
    const InitialValueProblem *problem = tree->problem;
    size_t lanes = tree->probes->lanes;
    *march = march_prepare(tree->probes, problem->size, problem->visited);
    for (Leg *leg = tree->legs; leg; leg = leg->next) {
        for (size_t i = 0; i < problem->size; i++)
            memcpy(leg->end + i * lanes,
                   leg->parent ? leg->parent->end + i * lanes
                               : pattern_values_of(tree->probes, problem->start[i]),
                   lanes * sizeof(double));
        pattern_load(&leg->pattern);
        if (!march_along(march, leg))
            return false;
        for (size_t i = 0; i < problem->size; i++)
            leg->remnants[i] = march_remnant(march, leg, i);
        *last = leg;
    }
    return true;
}

static bool choose_strides(const Tree *tree, March *march)
{
    for (int round = 0, owed = 1; round < PROBES_MAX_ROUNDS; round++) {
        const Leg *last = NULL;
        if (!march_all(tree, march, &last))
            return false;
        owed = probes_owed(owed, round ? round - 1 : 0, !march->has_changed);
        if (!last || tree->probes->lanes == 1 ||
            (owed <= 0 && !probes_are_climbing(tree->probes, last->end)))
            return true;
        probes_renew(tree->probes, last->end);
    }
    return probes_fail(tree->probes, SETBACK_RESTLESS, 1, 0);
}

/* The bounds on rounding were held down on the way, so the results get theirs by tracing. */
static void restore_rounding(const Stepping *stepping, const NodeId *results, size_t count,
                             size_t first)
{
    Graph *graph = stepping->graph;
    double *deviations = arena_alloc(stepping->arena, count, sizeof(double));
    graph_rounding_many(graph, results, count, deviations);
    for (size_t i = 0; i < count; i++)
        if (results[i] >= first)
            graph->nodes[results[i]].noise =
                fmax(graph->nodes[results[i]].noise, 2 * deviations[i]);
}

/* What has died away is 0 with an error, so that no work is spent on the moments of that error. */
static NodeId result_of(const Tree *tree, const Leg *leg, size_t component)
{
    Graph *graph = tree->probes->stepping->graph;
    if (!leg)
        return tree->problem->start[component];
    if (leg->remnants[component] == 0 || tree->probes->has_guesses || tree->probes->has_sweeps)
        return leg->written[component];
    return graph_slack_add(graph, graph_slack(graph), NODE_ZERO, NODE_ZERO,
                           leg->remnants[component]);
}

static bool attempt(Probes *probes, const InitialValueProblem *problem, NodeId *results)
{
    Stepping *stepping = probes->stepping;
    size_t size = problem->size;
    Tree tree = {problem,
                 probes,
                 {probes, problem->symbols, size + 1, size},
                 .ends = arena_alloc(stepping->arena, problem->time_count, sizeof(Leg *))};
    tree.last = &tree.legs;
    March march;
    if (!grow(&tree) || !choose_strides(&tree, &march))
        return false;
    size_t first = stepping->graph->count;
    NodeId slack = graph_slack(stepping->graph);
    for (Leg *leg = tree.legs; leg; leg = leg->next) {
        leg->written =
            arena_copy(stepping->arena, leg->parent ? leg->parent->written : problem->start, size,
                       sizeof(NodeId));
        if (!march_write(&march, leg, slack))
            return false;
    }
    for (size_t i = 0; i < problem->time_count * size; i++)
        results[i] = result_of(&tree, tree.ends[i / size], i % size);
    restore_rounding(stepping, results, size * problem->time_count, first);
    return probes_spend(probes, 0);
}

bool steps_solve(Stepping *stepping, const InitialValueProblem *problem, NodeId *results)
{
    size_t size = problem->size, count = 2 * size + problem->time_count + 1;
    NodeId *roots = arena_alloc(stepping->arena, count, sizeof(NodeId));
    memcpy(roots, problem->slopes, size * sizeof *roots);
    memcpy(roots + size, problem->start, size * sizeof *roots);
    memcpy(roots + 2 * size, problem->times, problem->time_count * sizeof *roots);
    roots[count - 1] = problem->origin;
    Probes probes;
    probes_begin(&probes, stepping, roots, count, problem->symbols, size + 1);
    bool done = probes_spend(&probes, 0);
    while (done && !attempt(&probes, problem, results))
        done = probes_retreat(&probes);
    probes_end(&probes);
    return done;
}
