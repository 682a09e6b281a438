/* Applies a function to nodes: its nominal value, and what is wrong with it. */
#include "function/special.h"
#include "graph/noise.h"
#include "graph/recheck.h"
#include "graph/store.h"

#include <assert.h>
#include <float.h>
#include <math.h>

static NodeId without_work(Graph *graph, Op op, NodeId a, NodeId b)
{
    const Node *first = &graph->nodes[a];
    bool is_total = first->op == OP_INPUT || !(first->flags & NODE_MEASURED);
    switch (op) {
    case OP_ADD:
        return a == NODE_ZERO ? b : b == NODE_ZERO ? a : NODE_NONE;
    case OP_SUB:
        return b == NODE_ZERO ? a : a == b && is_total ? NODE_ZERO : NODE_NONE;
    case OP_MUL:
        if (b == NODE_ZERO && (is_total || graph_is_symbolic(graph, a)))
            return NODE_ZERO;
        if (a == NODE_ZERO && b != NODE_ZERO)
            return without_work(graph, op, b, a);
        return a == NODE_ONE ? b : b == NODE_ONE ? a : NODE_NONE;
    case OP_DIV:
        return b == NODE_ONE ? a : NODE_NONE;
    case OP_POW:
        return b == NODE_ONE ? a : b == NODE_ZERO && is_total ? NODE_ONE : NODE_NONE;
    case OP_NEG:
        if (first->op == OP_NEG)
            return first->arg[0];
        return NODE_NONE;
    default:
        return NODE_NONE;
    }
}

/* Moves an argument onto a singular point that rounding cannot tell it from. */
static bool snap(Graph *graph, NodeId id, const Singularity *singular, double *argument)
{
    double point = singularity_nearest(singular, *argument);
    /* Points that are no whole numbers or halves, such as those of tan, are themselves rounded. */
    double blur = singular->first * 2 == floor(singular->first * 2) ? 0 : special_ulp(point) / 2;
    double gap = fabs(*argument - point) - blur;
    if (graph->nodes[id].noise == 0 && blur > 0)
        return false;
    if (!(gap <= GRAPH_EQUAL_WITHIN * graph->nodes[id].noise))
        return false;
    double deviation = gap <= 0 ? 0 : graph_rounding(graph, id);
    if (gap > GRAPH_EQUAL_WITHIN * deviation)
        return false;
    Interval defined = singularity_defined(singular);
    bool is_outside = *argument < defined.low || *argument > defined.high;
    if (is_outside)
        *argument = point;
    if (singular->kind == SINGULAR_JUMP && deviation < NOISE_LARGEST_SNAP) {
        int side = recheck_side(graph, id, point);
        *argument = side ? nextafter(point, side * HUGE_VAL) : point;
    }
    return true;
}

/* Fills in value, noise and flags. */
static FaultKind compute(Graph *graph, Node *node)
{
    Op op = node->op;
    double arguments[2] = {graph_value(graph, node->arg[0]), graph_value(graph, node->arg[1])};
    const Singularity *singular = singularity_of(op, arguments[1]);
    int guarded = singularity_argument(singular);
    if (guarded >= 0 && singular->kind == SINGULAR_JUMP && (node->flags & NODE_MEASURED))
        guarded = -1;
    bool is_at_singularity = guarded >= 0 && !(node->flags & NODE_SINGULAR) &&
                             snap(graph, node->arg[guarded], singular, &arguments[guarded]);
    node->value = function_value(op, arguments[0], arguments[1]) + 0.0;
    if (function_of(op)->cost && !(node->flags & NODE_SINGULAR))
        graph->work += function_of(op)->cost(arguments[0], arguments[1]);

    if (is_at_singularity && singular->kind == SINGULAR_POLE) {
        if (!graph_is_measured(graph, node->arg[guarded]))
            return graph_is_exact(graph, node->arg[guarded]) ? FAULT_UNDEFINED : FAULT_NEAR_POLE;
        node->flags |= NODE_SINGULAR;
    }
    if (node->flags & NODE_SINGULAR) {
        node->flags |= NODE_SECANT | NODE_DOUBTFUL;
        return FAULT_NONE;
    }
    if (!isfinite(node->value))
        return isnan(node->value) ? FAULT_UNDEFINED : FAULT_OVERFLOW;
    noise_trace(graph, node, arguments, is_at_singularity ? guarded : -1);
    return FAULT_NONE;
}

static NodeId make(Graph *graph, Op op, NodeId a, NodeId b)
{
    if ((op == OP_ADD || op == OP_MUL) && a > b)
        return make(graph, op, b, a);
    Node node = {.op = (uint8_t)op, .arg = {a, b}};
    node.flags = (graph->nodes[a].flags | graph->nodes[b].flags) & NODE_PASSED_ON;
    NodeId id = store_find(graph, op, a, b);
    if (id != NODE_NONE && isfinite(graph_value(graph, id)))
        return id;

    FaultKind fault = compute(graph, &node);
    if (fault == FAULT_NONE && node.noise == 0 && !(node.flags & NODE_INHERITED))
        return graph_exact(graph, node.value);
    if (fault != FAULT_NONE)
        node.value = NAN;
    if (id == NODE_NONE)
        id = store_add(graph, node);
    if (fault != FAULT_NONE && !(graph->symbolic && node.flags & NODE_TRIAL))
        graph_fail(graph, fault, id);
    return id;
}

/* a - b * floor(a / b), so that the jump is decided in one place. */
static NodeId inexact_mod(Graph *graph, NodeId a, NodeId b)
{
    NodeId quotient = graph_apply(graph, OP_DIV, a, b);
    double whole;
    if (!(graph->nodes[quotient].flags & NODE_INHERITED) &&
        graph_is_whole(graph, quotient, &whole) &&
        graph->nodes[quotient].noise < NOISE_LARGEST_SNAP &&
        recheck_side(graph, quotient, whole) == 0)
        return NODE_ZERO;
    NodeId multiple = graph_apply(graph, OP_MUL, b, graph_apply(graph, OP_FLOOR, quotient, 0));
    return graph_apply(graph, OP_SUB, a, multiple);
}

/* An exponent or an order that is whole but for rounding, such as 0.1*30, counts as whole. One
 * that has lost its digits is first mended, since its value decides what kind of function it is. */
static NodeId as_whole(Graph *graph, NodeId id)
{
    const Node *node = &graph->nodes[id];
    if (node->noise == 0 || (node->flags & NODE_INHERITED))
        return id;
    double whole, value = node->value, rounding = 0;
    if (node->noise > NOISE_LARGEST_SNAP) {
        recheck_values(graph, &id, 1, &value, &rounding);
        if (value == graph_value(graph, id) || rounding > NOISE_LARGEST_SNAP)
            return id;
        id = graph_rounded(graph, value, 0);
    }
    return graph_is_whole(graph, id, &whole) ? graph_exact(graph, whole) : id;
}

static FaultKind order_fault(const Graph *graph, const Function *function, NodeId order)
{
    double value = graph_value(graph, order);
    if (graph_is_measured(graph, order) ||
        (function->order == ORDER_WHOLE && value != floor(value)))
        return FAULT_ORDER;
    return fabs(value) > FUNCTION_MAX_ORDER ? FAULT_HIGH_ORDER : FAULT_NONE;
}

NodeId graph_apply(Graph *graph, Op op, NodeId a, NodeId b)
{
    assert(op < OP_FUNCTION_COUNT && a < graph->count);
    if (function_of(op)->arity == 1)
        b = a;
    if (op == OP_COPY)
        return graph_alias(graph, a);
    if (op == OP_POW && (graph_is_measured(graph, a) || graph_value(graph, a) < 0))
        b = as_whole(graph, b);
    if (function_of(op)->order) {
        a = as_whole(graph, a);
        FaultKind fault = order_fault(graph, function_of(op), a);
        if (fault) {
            graph_fail(graph, fault,
                       store_add(graph, (Node){.op = (uint8_t)op, .arg = {a, b}, .value = NAN}));
            return NODE_ONE;
        }
    }
    NodeId id = without_work(graph, op, a, b);
    if (id != NODE_NONE)
        return id;
    if (op == OP_MUL && a == b)
        return make(graph, OP_POW, a, graph_exact(graph, 2));
    bool is_plain = !((graph->nodes[a].flags | graph->nodes[b].flags) & NODE_INHERITED);
    if (op == OP_MOD && !(is_plain && graph_is_exact(graph, a) && graph_is_exact(graph, b)))
        return inexact_mod(graph, a, b);
    return make(graph, op, a, b);
}

static NodeId build_constant(void *graph, double value)
{
    return value * 2 == (double)(int)(value * 2) ? graph_exact(graph, value)
                                                 : graph_rounded(graph, value, 0);
}

static NodeId build_apply(void *graph, Op op, NodeId a, NodeId b)
{
    return graph_apply(graph, op, a, b);
}

NodeId graph_postfix(Graph *graph, Postfix formula, NodeId id)
{
    PostfixBuilder builder = {graph, build_constant, build_apply};
    return postfix_build(formula, &builder, graph->nodes[id].arg[0], graph->nodes[id].arg[1], id);
}

NodeId graph_sum(Graph *graph, const NodeId *items, size_t count, size_t stride)
{
    if (count <= 1)
        return count ? items[0] : NODE_ZERO;
    size_t half = count - count / 2;
    NodeId left = graph_sum(graph, items, half, stride);
    NodeId right = graph_sum(graph, items + half * stride, count - half, stride);
    return graph_apply(graph, OP_ADD, left, right);
}

NodeId graph_dot(Graph *graph, const NodeId *a, size_t a_stride, const NodeId *b, size_t b_stride,
                 size_t count)
{
    if (count <= 1)
        return count ? graph_apply(graph, OP_MUL, a[0], b[0]) : NODE_ZERO;
    size_t half = count - count / 2;
    NodeId left = graph_dot(graph, a, a_stride, b, b_stride, half);
    NodeId right = graph_dot(graph, a + half * a_stride, a_stride, b + half * b_stride, b_stride,
                             count - half);
    return graph_apply(graph, OP_ADD, left, right);
}
