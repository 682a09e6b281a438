/* Rounding away from the nominal values. There an operation may be exact, or an error be multiplied
 * by zero, that is neither a deviation further on. */
#include "base/random.h"
#include "function/special.h"
#include "graph/noise.h"
#include "graph/walk.h"

/* In deviations: off the centre, yet inside the range of every law. */
#define NEAREST 0.3
#define FARTHEST 0.95
#define FAR_TAIL 4.5 /* the same for a normal input, where its tails are tried */
#define TAIL_POINTS 16
#define OPERATIONS_PER_NODE 40 /* an estimate for a value and its slopes */

typedef struct {
    double value;
    long double error;
} Displaced;

/* Of a size near 1, so that no error is left out by chance. */
static double random_sign(uint64_t *random)
{
    double draw = 2 * random_uniform(random) - 1;
    return copysign(0.5, draw) + draw;
}

/* What the error of one argument does to the value. */
static long double passed(Op op, const Displaced *arguments, int which, double value)
{
    const Function *function = function_of(op);
    double at[] = {arguments[0].value, arguments[1].value};
    long double error = arguments[which].error;
    if (error == 0 || op == OP_ADD)
        return error;
    long double change = error * function_slope(op, which, at[0], at[1], value);
    bool has_slope = isfinite(change);
    change = has_slope ? change : 0;
    if (op < OP_POW ||
        (has_slope && fabsl(error) < NOISE_SURELY_LINEAR * fmin(fabs(at[which]), 1) &&
         function->singular.kind != SINGULAR_JUMP))
        return change;
    double step = fmax(GRAPH_EQUAL_WITHIN * fabs((double)error), special_ulp(at[which]));
    for (int side = -1; side <= 1; side += 2) {
        at[which] = arguments[which].value + side * step;
        double secant = fabs(function_value(op, at[0], at[1]) - value) / GRAPH_EQUAL_WITHIN;
        change = secant > fabsl(change) ? copysignl(secant, error) : change;
    }
    return change;
}

static Displaced displace_function(const Node *node, const Displaced *arguments, uint64_t *random)
{
    const Function *function = function_of(node->op);
    double u = arguments[0].value, w = arguments[1].value;
    bool is_measured = node->flags & NODE_MEASURED;
    Displaced result = {is_measured ? function_value(node->op, u, w) : node->value, 0};
    if (!is_measured && (node->noise == 0 || function->singular.kind == SINGULAR_JUMP))
        return (Displaced){node->value, node->noise * random_sign(random)};
    if (!function->exact || !function->exact(u, w, result.value))
        result.error = special_ulp(result.value) / sqrt(12) * random_sign(random);
    for (int i = 0; i < function->arity; i++)
        result.error += passed(node->op, arguments, i, result.value);
    if (node->op == OP_MUL)
        result.error += arguments[0].error * arguments[1].error;
    return result;
}

/* Roots and transforms stay at their nominal values. */
static Displaced displace(const Graph *graph, NodeId id, const Displaced *all, double farthest,
                          uint64_t *random)
{
    const Node *node = &graph->nodes[id];
    size_t count;
    const NodeId *operands = graph_operands(graph, id, &count);
    Displaced of[3] = {{0}};
    for (size_t i = 0; i < count && i < 3; i++)
        of[i] = all[graph->nodes[operands[i]].slot - 1];
    switch (node->op) {
    case OP_INPUT: {
        farthest = graph_input_of(graph, id)->law == LAW_NORMAL ? farthest : FARTHEST;
        double z = NEAREST + (farthest - NEAREST) * random_uniform(random);
        z = copysign(z, random_sign(random));
        return (Displaced){node->value + z * graph_input_of(graph, id)->deviation, of[0].error};
    }
    case OP_ROOT:
        return (Displaced){node->value, -of[1].error / graph_value(graph, operands[2])};
    case OP_PIVOT:
    case OP_DETERMINANT:
        return of[0];
    default:
        return node->op < OP_FUNCTION_COUNT
                   ? displace_function(node, of, random)
                   : (Displaced){node->value, graph_own_rounding(graph, id) * random_sign(random)};
    }
}

static double try_points(Graph *graph, NodeId id, int points, double farthest, double *spread)
{
    ArenaMark mark = arena_mark(&graph->scratch);
    Walk walk = walk_begin(graph, &graph->scratch, &id, 1, (WalkFilter){0});
    Displaced *all = arena_alloc(&graph->scratch, walk.count, sizeof(Displaced));
    long double square = 0, change = 0;
    uint64_t random = 0;
    for (int point = 0; point < points; point++) {
        for (size_t i = 0; i < walk.count; i++)
            all[i] = displace(graph, walk.nodes[i], all, farthest, &random);
        const Displaced *root = &all[walk.count - 1];
        square += isfinite(root->value) ? root->error * root->error : INFINITY;
        change += powl(root->value - graph_value(graph, id), 2);
    }
    graph->work += OPERATIONS_PER_NODE * (double)walk.count * points;
    walk_end(graph, walk);
    arena_release(&graph->scratch, mark);
    *spread = (double)sqrtl(change / points);
    return isnan(square) ? INFINITY : (double)sqrtl(square / points);
}

double graph_rounding_away(Graph *graph, NodeId id, int points, double *spread)
{
    return try_points(graph, id, points, FARTHEST, spread);
}

double graph_rounding_in_tails(Graph *graph, NodeId id)
{
    double spread, rounding = try_points(graph, id, TAIL_POINTS, FAR_TAIL, &spread);
    return isfinite(rounding) ? rounding : 0;
}

/* A term may also be slight beside its sum. */
static bool is_spoilt(Graph *graph, const Node *node, NodeId operand, double share)
{
    bool is_sum = node->op == OP_ADD || node->op == OP_SUB;
    double least = share * fmax(fabs(graph_value(graph, operand)), is_sum ? fabs(node->value) : 0);
    return !graph_is_measured(graph, operand) && graph->nodes[operand].noise > least &&
           graph_rounding(graph, operand) > least;
}

bool graph_may_hide_rounding(Graph *graph, NodeId id, double share)
{
    ArenaMark mark = arena_mark(&graph->scratch);
    size_t count;
    const NodeId *cone = graph_cone(graph, &graph->scratch, &id, 1, true, &count);
    bool has_function = false, has_spoilt = false;
    for (size_t i = 0; i < count; i++)
        has_function |=
            graph->nodes[cone[i]].op >= OP_POW && graph->nodes[cone[i]].op < OP_FUNCTION_COUNT;
    for (size_t i = 0; i < count && has_function && !has_spoilt; i++) {
        const Node *node = &graph->nodes[cone[i]];
        for (int k = 0; node->op < OP_FUNCTION_COUNT && k < function_of(node->op)->arity; k++)
            has_spoilt = has_spoilt || is_spoilt(graph, node, node->arg[k], share);
    }
    arena_release(&graph->scratch, mark);
    return has_spoilt;
}
