#include "steps/probes.h"

#include "base/random.h"
#include "graph/walk.h"
#include "plan/evaluate.h"
#include "steps/pattern.h"

#include <stdlib.h>
#include <string.h>

#define MOST_ENUMERATED 3 /* parameters, whose 3^n combinations fit the fixed lanes */
#define MOST_FIXED 27
/* Up to so many inputs, the engine's rules reach the corners of their ranges. Among more, a
 * parameter is moved to a deviation past kappa: the engine lets no further trouble count. */
#define MOST_TO_CORNERS 3
#define MOST_EASE 1e3 /* about 1 over the root of the density at five deviations */
/* Each pair of the lanes about the focus is so many times closer than the one before. Beside a
 * pole, one of them then gains more than CLIMB, unless all that varies is under LEAST_CLIMB of the
 * value. */
#define FOCUSED_LANES 10
#define CLOSER 3
#define CLIMB 1.1
#define LEAST_CLIMB 1e-6
#define PATIENCE 2          /* rounds after a climb, as one may gain nothing by chance */
#define BLIND_VARIATION 0.5 /* relative, of an unknown about its guess */
/* Relative, about a value that is known: enough to show what a derivative there needs. */
#define SLIGHT_VARIATION 0.02
#define RETREAT 8 /* twice, and then there is no variation at all */
/* Of the engine's tolerance, for one step: there are some tens, and their errors add up. */
#define STEP_SHARE 0.01
#define BLIND_ACCURACY 1e-9 /* relative: enough to find where the steps must be chosen again */

struct Probed {
    NodeId node;
    double values[PROBES_MAX_LANES];
    Probed *next;
};

static int by_id(const void *a, const void *b)
{
    NodeId first = *(const NodeId *)a, second = *(const NodeId *)b;
    return (first > second) - (first < second);
}

static Reach *reach_of(const Probes *probes, NodeId unknown)
{
    Reach *reach = probes->stepping->reaches;
    while (reach && reach->unknown != unknown)
        reach = reach->outer;
    return reach;
}

bool probes_enter(const Probes *probes, NodeId id)
{
    const Stepping *stepping = probes->stepping;
    const Node *node = &stepping->graph->nodes[id];
    if (node->flags & NODE_TRIAL)
        return node->op != OP_UNKNOWN;
    return stepping->variable && id >= stepping->variable && node->flags & NODE_VARIABLE &&
           node->op < OP_FUNCTION_COUNT;
}

NodeId *probes_cone(const Probes *probes, const NodeId *roots, size_t count, size_t *size)
{
    Graph *graph = probes->stepping->graph;
    Arena *arena = probes->stepping->arena;
    NodeId *cone = NULL;
    size_t capacity = 0;
    *size = 0;
    for (size_t next = 0;; next++) {
        cone = arena_reserve(arena, cone, &capacity, *size + count + 1, sizeof *cone);
        for (size_t i = 0; i < count; i++)
            if (!graph->nodes[roots[i]].slot) {
                graph->nodes[roots[i]].slot = 1;
                cone[(*size)++] = roots[i];
            }
        if (next == *size)
            break;
        roots = graph_operands(graph, cone[next], &count);
        if (!probes_enter(probes, cone[next]))
            count = 0;
        else if (graph->nodes[cone[next]].op >= OP_FUNCTION_COUNT)
            count = 1; /* a pivot or a determinant, which passes its first operand on */
    }
    for (size_t i = 0; i < *size; i++)
        graph->nodes[cone[i]].slot = 0;
    qsort(cone, *size, sizeof *cone, by_id);
    return cone;
}

/* ---- Choosing the points */

static bool make_plan(Probes *probes, NodeId node, Plan *plan)
{
    Stepping *stepping = probes->stepping;
    Ranges ranges = {probes->laws, stepping->kappa, false, false};
    if (plan_build(plan, stepping->arena, stepping->graph, &ranges, &node, 1, false))
        return probes_spend(probes, PROBES_MAX_LANES * plan->cost);
    graph_fail(stepping->graph, FAULT_FULL, NODE_NONE);
    return false;
}

/* The place among the inputs, or `input_count`. */
static size_t input_of(const Probes *probes, const Plan *plan, size_t variable)
{
    const NodeId *found = bsearch(&plan->steps[plan->variables[variable].step].origin,
                                  probes->inputs, probes->input_count, sizeof(NodeId), by_id);
    return found ? (size_t)(found - probes->inputs) : probes->input_count;
}

/* That of its gradient; where it has none, all its inputs move alike. */
static void find_direction(Probes *probes, NodeId parameter, double *direction)
{
    Arena *arena = probes->stepping->arena;
    Plan plan;
    if (!make_plan(probes, parameter, &plan))
        return;
    Evaluator evaluator = evaluate_prepare(&plan, arena, 1);
    double *slopes = arena_alloc(arena, plan.count, sizeof(double)), length = 0;
    evaluate_point(&evaluator, arena_zeroed(arena, plan.variable_count, sizeof(double)),
                   plan.count);
    evaluate_gradient(&evaluator, plan.roots[0], slopes);
    for (size_t v = 0; v < plan.variable_count; v++)
        length = hypot(length, slopes[plan.variables[v].step] * plan.variables[v].scale);
    for (size_t v = 0; v < plan.variable_count; v++)
        direction[input_of(probes, &plan, v)] =
            isnormal(length) ? slopes[plan.variables[v].step] * plan.variables[v].scale / length
                             : 1 / sqrt((double)plan.variable_count);
}

/* Turns a lane's shares into scores. */
static void place_lane(Probes *probes, size_t lane)
{
    size_t inputs = probes->input_count;
    double *scores = memset(probes->scores + lane * inputs, 0, inputs * sizeof(double));
    const double *shares = probes->shares + lane * probes->parameter_count;
    double kappa = probes->stepping->kappa, furthest = 0, largest = 0, length = 0, moved = 0;
    for (size_t p = 0; p < probes->parameter_count; p++) {
        furthest = fmax(furthest, fabs(shares[p]));
        for (size_t i = 0; i < inputs; i++)
            scores[i] += shares[p] * probes->directions[p * inputs + i];
    }
    for (size_t i = 0; i < inputs; i++) {
        largest = fmax(largest, fabs(scores[i]));
        length = hypot(length, scores[i]);
    }
    for (size_t p = 0; p < probes->parameter_count; p++) {
        double along = 0;
        for (size_t i = 0; i < inputs; i++)
            along += scores[i] * probes->directions[p * inputs + i];
        moved = fmax(moved, fabs(along));
    }
    double factor = inputs <= MOST_TO_CORNERS ? kappa * furthest / largest
                                              : (kappa + 1) * fmin(furthest / moved, 1);
    if (probes->stepping->is_joint)
        factor = fmin(factor, (kappa + 1) / length);
    for (size_t i = 0; i < inputs; i++)
        scores[i] = largest > 0 ? fmin(fmax(factor * scores[i], -kappa), kappa) : 0;
    probes->ease[lane] = fmin(exp(pow(kappa * furthest, 2) / 4), MOST_EASE);
}

static void fix_lanes(Probes *probes)
{
    size_t count = probes->parameter_count;
    uint64_t random = 0;
    probes->fixed = count > MOST_ENUMERATED ? MOST_FIXED : (size_t)pow(3, (double)count);
    for (size_t lane = 0; lane < probes->fixed; lane++) {
        double *shares = probes->shares + lane * count;
        for (size_t p = 0, digits = lane; lane && p < count; p++, digits /= 3) {
            if (count <= MOST_ENUMERATED)
                shares[p] = digits % 3 == 2 ? -1 : (double)(digits % 3);
            else
                shares[p] =
                    lane % 2 ? copysign(1, random_uniform(&random) - 0.5) : -shares[p - count];
        }
        place_lane(probes, lane);
    }
}

/* The first are in pairs, on either side of the focus. */
static void scatter_lanes(Probes *probes)
{
    size_t count = probes->parameter_count, focused = probes->summit ? FOCUSED_LANES : 0;
    uint64_t random = random_mix(++probes->round);
    const double *centre = probes->summit;
    for (size_t rank = 0; probes->fixed + rank < probes->lanes; rank++) {
        double *shares = probes->shares + (probes->fixed + rank) * count;
        size_t pair = rank / 2;
        uint64_t stream = random_mix(probes->round + pair * PROBES_MAX_ROUNDS);
        double radius = rank < focused ? probes->closeness * pow(CLOSER, -(double)pair)
                        : count > 1    ? sqrt(random_uniform(&random))
                                       : 1;
        for (size_t p = 0; p < count; p++) {
            double draw = 2 * random_uniform(rank < focused ? &stream : &random) - 1;
            shares[p] = rank < focused ? centre[p] + (rank % 2 ? radius : -radius) *
                                                         (draw + copysign(1, draw)) / 2
                                       : radius * draw;
            shares[p] = fmin(fmax(shares[p], -1), 1);
        }
        place_lane(probes, probes->fixed + rank);
    }
    probes->known = NULL;
}

/* The cone of the roots, and of the ends of each outer variable in it. Reaches go outwards, and so
 * does what their ends use. */
static NodeId *cone_with_ends(Probes *probes, const NodeId *roots, size_t count, size_t *size)
{
    NodeId *cone = probes_cone(probes, roots, count, size);
    for (Reach *reach = probes->stepping->reaches; reach; reach = reach->outer) {
        if (reach->like != NODE_NONE || !bsearch(&reach->unknown, cone, *size, sizeof *cone, by_id))
            continue;
        reach->is_used = true;
        NodeId *more = arena_alloc(probes->stepping->arena, *size + 2, sizeof *more);
        memcpy(more + 2, cone, *size * sizeof *cone);
        for (int i = 0; i < 2; i++)
            more[i] = reach->ends[i].infinite ? NODE_ZERO : reach->ends[i].node;
        cone = probes_cone(probes, more, *size + 2, size);
    }
    return cone;
}

/* Replaces the cone by its measured parameters, and returns how many there are. */
static size_t find_parameters(Probes *probes, NodeId *cone, size_t size, const NodeId *symbols,
                              size_t symbol_count)
{
    Graph *graph = probes->stepping->graph;
    size_t count = 0;
    for (size_t i = 0; i < size; i++) {
        NodeId id = cone[i];
        Op op = graph->nodes[id].op;
        if (probes_enter(probes, id)) {
            probes->has_guesses |= op == OP_COPY;
            if (op >= OP_FUNCTION_COUNT && op != OP_PIVOT && op != OP_DETERMINANT)
                graph_fail(graph, FAULT_UNSUPPORTED, NODE_NONE);
            continue;
        }
        if (op == OP_UNKNOWN) {
            if (id >= symbols[0] && id <= symbols[symbol_count - 1])
                continue;
            const Reach *reach = reach_of(probes, id);
            id = reach ? reach->like : NODE_NONE;
            probes->stepping->is_provisional |= !reach;
            probes->has_sweeps |= reach && id == NODE_NONE;
            probes->has_guesses |= !reach || id != NODE_NONE;
        }
        if (id != NODE_NONE && graph_is_measured(graph, id))
            cone[count++] = id;
    }
    return count;
}

void probes_begin(Probes *probes, Stepping *stepping, const NodeId *roots, size_t count,
                  const NodeId *symbols, size_t symbol_count)
{
    Graph *graph = stepping->graph;
    Arena *arena = stepping->arena;
    *probes = (Probes){stepping, .daring = 1, .laws = arena_zeroed(arena, 1, sizeof(LawCache))};
    graph->symbolic++;
    size_t size;
    NodeId *parameters = cone_with_ends(probes, roots, count, &size);
    count = probes->parameter_count =
        find_parameters(probes, parameters, size, symbols, symbol_count);
    NodeId *inputs = graph_cone(graph, arena, parameters, count, true, &size);
    for (size_t i = 0; i < size; i++)
        if (graph->nodes[inputs[i]].op == OP_INPUT)
            inputs[probes->input_count++] = inputs[i];
    size = probes->input_count;
    if (size)
        qsort(inputs, size, sizeof *inputs, by_id);
    probes->inputs = inputs;
    probes->lanes = count || probes->has_guesses || probes->has_sweeps ? PROBES_MAX_LANES : 1;
    if (!probes_spend(probes, 2.0 * PROBES_MAX_LANES * (double)count * (double)size))
        return;
    probes->directions = arena_zeroed(arena, count * size + 1, sizeof(double));
    probes->shares = arena_zeroed(arena, probes->lanes * count + 1, sizeof(double));
    probes->scores = arena_zeroed(arena, probes->lanes * size + 1, sizeof(double));
    for (size_t p = 0; p < count; p++)
        find_direction(probes, parameters[p], probes->directions + p * size);
    fix_lanes(probes);
    scatter_lanes(probes);
}

void probes_end(Probes *probes)
{
    probes->stepping->graph->symbolic--;
    law_cache_clear(probes->laws);
}

static size_t furthest_lane(const Probes *probes, const double *values)
{
    size_t furthest = 0;
    for (size_t lane = 1; lane < probes->lanes; lane++)
        if (fabs(values[lane] - values[0]) > fabs(values[furthest] - values[0]))
            furthest = lane;
    return furthest;
}

static bool has_climbed(const Probes *probes, const double *values)
{
    double height = fabs(values[furthest_lane(probes, values)] - values[0]);
    return !probes->has_guesses && !probes->has_sweeps && probes->height > 0 &&
           height > CLIMB * probes->height && height > LEAST_CLIMB * fabs(values[0]);
}

bool probes_are_climbing(const Probes *probes, const double *values)
{
    return probes->patience > 0 || has_climbed(probes, values);
}

void probes_renew(Probes *probes, const double *values)
{
    size_t focus = furthest_lane(probes, values), pair = (focus - probes->fixed) / 2;
    size_t count = probes->parameter_count;
    probes->patience = has_climbed(probes, values) ? PATIENCE : probes->patience - 1;
    if (fabs(values[focus] - values[0]) > probes->height) {
        bool was_focused = probes->summit && focus >= probes->fixed && 2 * pair < FOCUSED_LANES;
        probes->closeness =
            was_focused ? probes->closeness * pow(CLOSER, -(double)pair) : 1.0 / CLOSER;
        probes->height = fabs(values[focus] - values[0]);
        probes->summit = arena_copy(probes->stepping->arena, probes->shares + focus * count,
                                    count + 1, sizeof(double));
    } else {
        probes->closeness /= CLOSER * CLOSER;
    }
    scatter_lanes(probes);
}

bool probes_retreat(Probes *probes)
{
    Setback *setback = &probes->stepping->setback;
    if (!probes->has_guesses || probes->daring == 0 || setback->kind == SETBACK_STOPPED ||
        (setback->is_nominal && setback->kind != SETBACK_TOO_LONG))
        return false;
    probes->daring = probes->daring * RETREAT < 1 ? 0 : probes->daring / RETREAT;
    probes->known = NULL;
    *setback = (Setback){0};
    return true;
}

/* ---- Values */

static void evaluate_parameter(Probes *probes, NodeId id, double *values)
{
    Arena *arena = probes->stepping->arena;
    Plan plan;
    if (!make_plan(probes, id, &plan))
        return;
    Evaluator evaluator = evaluate_prepare(&plan, arena, 1);
    double *z = arena_alloc(arena, plan.variable_count, sizeof(double)), slope;
    for (size_t lane = 1; lane < probes->lanes; lane++) {
        for (size_t v = 0; v < plan.variable_count; v++) {
            const Law *law = plan.variables[v].law;
            size_t input = input_of(probes, &plan, v);
            double score = input < probes->input_count
                               ? probes->scores[lane * probes->input_count + input]
                               : 0;
            if (fabs(score) >= probes->stepping->kappa * (1 - FLT_EPSILON))
                z[v] = score < 0 ? law->low : law->high;
            else
                z[v] = score == 0 ? 0 : law_from_score(law, score, &slope);
        }
        evaluate_point(&evaluator, z, plan.count);
        values[lane] = evaluator.values[plan.roots[0]];
    }
}

static void vary(const Probes *probes, NodeId id, double variation, double *values)
{
    uint64_t random = random_mix(probes->round) + id;
    for (size_t lane = probes->fixed; lane < probes->lanes; lane++)
        values[lane] += probes->daring * variation * (values[lane] == 0 ? 1 : values[lane]) *
                        (2 * random_uniform(&random) - 1);
}

void probes_vary(const Probes *probes, NodeId id, double *values)
{
    vary(probes, id, SLIGHT_VARIATION, values);
}

/* A share of the way from one end, or towards it where it is infinite. */
static double place_beside(const Limit *limits, const double *ends, int side, double share)
{
    if (limits[side].infinite)
        return ends[!side] + limits[side].infinite * fmax(fabs(ends[!side]), 1) * (1 / share - 1);
    return ends[side] + share * (limits[!side].infinite
                                     ? limits[!side].infinite * fmax(fabs(ends[side]), 1)
                                     : ends[!side] - ends[side]);
}

/* The fixed lanes have its far end, where the most steps are needed, and the last has the other. Of
 * the rest, half are spread evenly, and half crowd towards the ends. */
static void sweep(Probes *probes, const Reach *reach, double *values)
{
    uint64_t random = random_mix(probes->round) + reach->unknown;
    const Limit *limits = reach->ends;
    const double *lanes[2];
    for (int i = 0; i < 2; i++)
        lanes[i] = pattern_values_of(probes, limits[i].infinite ? NODE_ZERO : limits[i].node);
    int far = limits[1].infinite || (!limits[0].infinite && fabs(*lanes[1]) >= fabs(*lanes[0]));
    for (size_t lane = 0; lane < probes->lanes; lane++) {
        const double ends[] = {lanes[0][lane], lanes[1][lane]};
        double draw = random_uniform(&random);
        bool is_last = lane + 1 == probes->lanes;
        values[lane] = lane < probes->fixed || is_last
                           ? place_beside(limits, ends, far != is_last, STEPS_NEAREST)
                           : place_beside(limits, ends, random_uniform(&random) < 0.5,
                                          lane % 2 ? 1 - draw : pow(STEPS_NEAREST, draw));
    }
}

const double *probes_values(Probes *probes, NodeId id)
{
    for (const Probed *probed = probes->known; probed; probed = probed->next)
        if (probed->node == id)
            return probed->values;
    Graph *graph = probes->stepping->graph;
    Probed *probed = arena_alloc(probes->stepping->arena, 1, sizeof *probed);
    double *values = probed->values;
    for (size_t lane = 0; lane < probes->lanes; lane++)
        values[lane] = graph_value(graph, id);
    if (!graph_is_measured(graph, id))
        return values;
    const Reach *reach = reach_of(probes, id);
    if (graph->nodes[id].op != OP_UNKNOWN) {
        evaluate_parameter(probes, id, values);
    } else if (!reach) {
        vary(probes, id, BLIND_VARIATION, values);
    } else if (reach->like == NODE_NONE) {
        sweep(probes, reach, values);
    } else {
        /* Whether it matters that there is no solution at some probe is for the engine to say. */
        const double *like = probes_values(probes, reach->like);
        for (size_t lane = 0; lane < probes->lanes; lane++)
            values[lane] = isfinite(like[lane]) ? like[lane] : *like;
        probes_vary(probes, id, values);
    }
    probed->node = id;
    probed->next = probes->known;
    probes->known = probed;
    return values;
}

double probes_allowance(const Probes *probes, const double *values, double size)
{
    const Stepping *stepping = probes->stepping;
    if (stepping->is_provisional)
        return BLIND_ACCURACY * size;
    double spread = 0;
    for (size_t lane = 1; lane < probes->fixed; lane++)
        spread = fmax(spread, fabs(values[lane] - values[0]));
    return STEP_SHARE * stepping->tolerance * fmin(spread / (2 * stepping->kappa), size);
}

bool probes_fail(const Probes *probes, SetbackKind kind, size_t lane, double place)
{
    Setback *setback = &probes->stepping->setback;
    if (!setback->kind)
        *setback = (Setback){kind, place, lane == 0};
    return false;
}

bool probes_spend(const Probes *probes, double operations)
{
    Stepping *stepping = probes->stepping;
    operations += stepping->graph->work;
    stepping->graph->work = 0;
    if (!work_spend(stepping->work, operations) || stepping->graph->fault.kind)
        probes_fail(probes, SETBACK_STOPPED, 0, 0);
    return !stepping->setback.kind;
}
