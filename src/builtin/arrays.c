/* Making vectors, and reducing arrays. */
#include "builtin/array_units.h"
#include "builtin/complex.h"
#include "builtin/points.h"

#include <math.h>

/* Coefficients; longer runs can repeat one rounding, shorter cost powers. */
#define LONGEST_HORNER 16

/* Outside these sizes, squares would come near the ends of the range of a double. The margin is
 * for their sums, and for their own smaller terms. */
#define LEAST_SQUARED 1e-120
#define MOST_SQUARED 1e120
/* Up to this, a whole start + k*step is exact in a double for any k under 2^23. */
#define LARGEST_PLAIN_STEP 0x1p30

/* Pays for some nodes of an operation on `elements`. */
static bool check_nodes(Call *call, double nodes, size_t elements)
{
    return state_check(call->session, call->tree, nodes * state_node_work(elements));
}

/* ---- Making */

static bool is_small_whole_constant(const Graph *graph, NodeId id)
{
    const Node *node = &graph->nodes[id];
    return node->op == OP_CONSTANT && node->noise == 0 && node->value == trunc(node->value) &&
           fabs(node->value) <= LARGEST_PLAIN_STEP;
}

/* start + k*step */
static NodeId progress(Graph *graph, NodeId start, NodeId step, size_t k)
{
    if (is_small_whole_constant(graph, start) && is_small_whole_constant(graph, step))
        return graph_exact(graph, graph_value(graph, start) + (double)k * graph_value(graph, step));
    return graph_apply(graph, OP_ADD, start,
                       graph_apply(graph, OP_MUL, graph_exact(graph, (double)k), step));
}

static bool run_range(Call *call, Value *result)
{
    Graph *graph = call->graph;
    double number;
    for (size_t i = 0; i < call->count; i++)
        if (!call_number(call, i, &number))
            return false;
    NodeId start = call_has(call, 1) ? call_value(call, 0)->node : NODE_ZERO;
    NodeId end = call_value(call, call_has(call, 1))->node;
    NodeId step = call_has(call, 2) ? call_value(call, 2)->node : NODE_ONE;
    if (graph_compare(graph, step, NODE_ZERO) == 0)
        return call_fail(call, 2, "cannot be 0");
    /* An end that is a whole number of steps away, to within rounding, is left out. */
    NodeId steps = graph_apply(graph, OP_DIV, graph_apply(graph, OP_SUB, end, start), step);
    double count;
    if (!check_nodes(call, 2, 1))
        return false;
    if (!graph_is_whole(graph, steps, &count))
        count = ceil(graph_value(graph, steps));
    count = fmax(count, 0);
    NodeId *items = state_array(call->session, call->tree, count, 1);
    if (!items)
        return false;
    *result = value_vector(items, (size_t)count);
    for (size_t k = 0; k < result->rows; k++) {
        items[k] = progress(graph, start, step, k);
        if (!check_nodes(call, 1, result->rows))
            return false;
    }
    return true;
}

static bool run_linspace(Call *call, Value *result)
{
    Graph *graph = call->graph;
    double count = 0;
    if (!call_rank(call, 0, 0) || !call_rank(call, 1, 0) || !call_whole(call, 2, 0, &count))
        return false;
    NodeId *items = state_array(call->session, call->tree, count, 1);
    if (!items)
        return false;
    *result = value_vector(items, (size_t)count);
    NodeId start = call_value(call, 0)->node, end = call_value(call, 1)->node;
    NodeId width = graph_apply(graph, OP_SUB, end, start), gaps = graph_exact(graph, count - 1);
    for (size_t k = 1; k + 1 < result->rows; k++) {
        NodeId along = graph_apply(graph, OP_MUL, width, graph_exact(graph, (double)k));
        items[k] = graph_apply(graph, OP_ADD, start, graph_apply(graph, OP_DIV, along, gaps));
        if (!check_nodes(call, 4, result->rows))
            return false;
    }
    if (result->rows) {
        items[result->rows - 1] = end;
        items[0] = start;
    }
    return true;
}

/* ---- Reducing */

typedef NodeId Reducer(Graph *graph, const NodeId *items, size_t count, size_t stride);

static NodeId product_of(Graph *graph, const NodeId *items, size_t count, size_t stride)
{
    NodeId product = count ? items[0] : NODE_ONE;
    for (size_t i = 1; i < count && !graph->fault.kind; i++)
        product = graph_apply(graph, OP_MUL, product, items[i * stride]);
    return product;
}

static NodeId average_of(Graph *graph, const NodeId *items, size_t count, size_t stride)
{
    NodeId sum = graph_sum(graph, items, count, stride);
    return graph_apply(graph, OP_DIV, sum, graph_exact(graph, (double)count));
}

static bool reduce(Call *call, Reducer *reducer, Value *result)
{
    const Value *v = call_value(call, 0);
    double axis = 0;
    if (!call_whole(call, 1, 0, &axis) ||
        !check_nodes(call, (double)value_count(v), value_count(v)))
        return false;
    if (call_has(call, 1) && axis >= v->rank) {
        call_fail(call, 1, "%g is not an axis of %s", axis, state_shape(call->session, v));
        return !v->rank &&
               state_hint(call->session, "put two numbers in brackets, as in %s([1, 2])",
                          call->builtin->name);
    }
    if (!call_has(call, 1) || v->rank == 1) {
        *result = value_scalar(reducer(call->graph, value_nodes(v), value_count(v), 1));
        return true;
    }
    size_t count = axis == 0 ? v->columns : v->rows;
    NodeId *items = state_array(call->session, call->tree, (double)count, 1);
    for (size_t i = 0; items && i < count; i++)
        items[i] = axis == 0 ? reducer(call->graph, v->items + i, v->rows, v->columns)
                             : reducer(call->graph, v->items + i * v->columns, v->columns, 1);
    *result = value_vector(items, count);
    return items;
}

static bool run_sum(Call *call, Value *result)
{
    return reduce(call, graph_sum, result);
}

static bool run_prod(Call *call, Value *result)
{
    return reduce(call, product_of, result);
}

/* The sum of the real parts has the shape, and checks the axis. */
static bool complex_prod(Call *call, Value *result)
{
    Value *v = &call->arguments[0].value, whole = *v, shape;
    *v = value_part(v, PART_REAL);
    NodeId *nodes = reduce(call, graph_sum, &shape)
                        ? complex_like(call->session, call->tree, &shape, result)
                        : NULL;
    size_t count = nodes ? value_count(&shape) : 0;
    bool is_by_row = shape.rank && graph_value(call->graph, call_value(call, 1)->node) > 0.5;
    for (size_t k = 0; k < count; k++)
        complex_put(nodes, count, k, PAIR_ONE);
    for (size_t i = 0; count && i < value_count(&whole); i++) {
        size_t k = is_by_row ? i / whole.columns : i % count;
        complex_put(nodes, count, k,
                    pair_multiply(call->graph, complex_at(result, k), complex_at(&whole, i)));
        if (!state_check(call->session, call->tree, WORK_FOR_PAIR))
            return false;
    }
    return nodes;
}

static bool run_mean(Call *call, Value *result)
{
    if (!value_count(call_value(call, 0)))
        return call_fail(call, 0, "is empty");
    return reduce(call, average_of, result);
}

static bool run_len(Call *call, Value *result)
{
    const Value *v = call_value(call, 0);
    *result = value_scalar(graph_exact(call->graph, v->rows));
    return v->rank || call_fail(call, 0, "must be an array, not a number");
}

static bool run_dot(Call *call, Value *result)
{
    const Value *a = call_value(call, 0), *b = call_value(call, 1);
    return a->rank && b->rank ? operator_product(call->session, call->tree, a, b, result)
                              : operator_apply(call->session, call->tree, OP_MUL, a, b, result);
}

/* A power of two near the largest element, where squares would overflow or vanish; else 1. */
static double magnitude_of(const Graph *graph, const Value *v)
{
    double largest = 0;
    for (size_t i = 0; i < value_count(v); i++) {
        NodeId node = v->items[i];
        largest = fmax(largest, fabs(graph_value(graph, node)));
        if (graph->nodes[node].op == OP_INPUT)
            largest = fmax(largest, graph_input_of(graph, node)->deviation);
    }
    bool extreme = largest > MOST_SQUARED || (largest < LEAST_SQUARED && largest > 0);
    return extreme && isfinite(largest) ? ldexp(1, ilogb(largest)) : 1;
}

static bool run_norm(Call *call, Value *result)
{
    Session *session = call->session;
    Graph *graph = call->graph;
    Value v = *call_value(call, 0);
    size_t count = value_count(&v);
    if (count == 1 || count == 2) {
        const NodeId *nodes = value_nodes(&v);
        *result = value_scalar(
            graph_apply(graph, count == 1 ? OP_ABS : OP_HYPOT, nodes[0], nodes[count - 1]));
        return true;
    }
    Value magnitude = value_scalar(graph_exact(graph, magnitude_of(graph, &v)));
    bool scaled = magnitude.node != NODE_ONE;
    session->run.outcome->peeked |= scaled;
    if (!check_nodes(call, 2 * (double)count, count) ||
        (scaled && !operator_apply(session, call->tree, OP_DIV, &v, &magnitude, &v)))
        return false;
    NodeId squares = graph_dot(graph, v.items, 1, v.items, 1, count);
    *result = value_scalar(graph_apply(graph, OP_SQRT, squares, NODE_ZERO));
    return !scaled || operator_apply(session, call->tree, OP_MUL, result, &magnitude, result);
}

static bool norm_of_parts(Call *call, Value *result)
{
    Value *v = &call->arguments[0].value;
    *v = value_vector(v->items, value_node_count(v));
    return complex_take_apart(call->session, call->tree, v) && run_norm(call, result);
}

/* Horner's rule, but on halves of a long polynomial: c[0 .. half) + x^half * c[half ..). In one
 * long run the sum can settle on a double and repeat one rounding error, which would pass for many
 * independent ones. */
static NodeId polynomial(Graph *graph, const NodeId *c, size_t count, NodeId x)
{
    size_t half = count / 2;
    if (count > LONGEST_HORNER && isfinite(pow(graph_value(graph, x), (double)half))) {
        NodeId power = graph_apply(graph, OP_POW, x, graph_exact(graph, (double)half));
        NodeId upper =
            graph_apply(graph, OP_MUL, power, polynomial(graph, c + half, count - half, x));
        return graph_apply(graph, OP_ADD, polynomial(graph, c, half, x), upper);
    }
    NodeId sum = count ? c[count - 1] : NODE_ZERO;
    for (size_t k = count; k > 1; k--)
        sum = graph_apply(graph, OP_ADD, c[k - 2], graph_apply(graph, OP_MUL, x, sum));
    return sum;
}

static bool run_poly(Call *call, Value *result)
{
    const Value *c = call_value(call, 0), *x = call_value(call, 1);
    NodeId *items = call_rank(call, 0, 1) ? array_like(call->session, call->tree, x, result) : NULL;
    fitted_note_no_polynomial(call, 0);
    for (size_t i = 0; items && i < value_count(x); i++) {
        NodeId at = value_nodes(x)[i];
        bool is_fit = c->origin == ORIGIN_FIT;
        if (is_fit)
            at = graph_apply(call->graph, OP_SUB, at, c->source[c->rows]);
        items[i] = polynomial(call->graph, is_fit ? c->source : c->items, c->rows, at);
        if (!check_nodes(call, 2 * c->rows, value_count(x) * c->rows))
            return false;
    }
    return items;
}

static bool complex_poly(Call *call, Value *result)
{
    Graph *graph = call->graph;
    const Value *c = call_value(call, 0), *x = call_value(call, 1);
    NodeId *nodes =
        call_rank(call, 0, 1) ? complex_like(call->session, call->tree, x, result) : NULL;
    for (size_t i = 0; nodes && i < value_count(x); i++) {
        Pair sum = PAIR_ZERO;
        for (size_t k = c->rows; k-- > 0;) {
            sum = pair_add(graph, complex_at(c, k), pair_multiply(graph, complex_at(x, i), sum));
            if (!state_check(call->session, call->tree, WORK_FOR_PAIR))
                return false;
        }
        complex_put(nodes, value_count(x), i, sum);
    }
    return nodes;
}

static const Builtin rows[] = {
    {"range", "a, b=, step=1",
     "a, a + step, ... short of b; range(n) is 0, 1, ... n - 1\n"
     "range(0, 10, 2)",
     .run = run_range, .with_units = array_units_range},
    {"linspace", "a, b, n",
     "n evenly spaced values from a to b\n"
     "linspace(0, 1, 5)",
     .run = run_linspace, .units = "uu1>u"},
    {"len", "v",
     "the length of a vector, or the rows of a matrix\n"
     "len([2, 9, 4])",
     .run = run_len, .with_complex = run_len, .units = "*>1"},
    {"sum", "v, axis=",
     "the sum of the elements; axis=0 sums each column\n"
     "sum([2, 9, 4] ± 0.1)",
     .run = run_sum, .with_complex = complex_by_parts, .with_units = array_units_sum,
     .gathers = true},
    {"prod", "v, axis=",
     "the product of the elements\n"
     "prod([2, 9, 4] ± 0.1)",
     .run = run_prod, .with_complex = complex_prod, .with_units = array_units_prod,
     .gathers = true},
    {"mean", "v, axis=",
     "the average of the elements; for repeated readings and their standard error, see "
     "sample_mean\n"
     "mean([2, 9, 4] ± 0.1)",
     .run = run_mean, .with_complex = complex_by_parts, .with_units = array_units_mean,
     .gathers = true},
    {"dot", "a, b",
     "the scalar product of vectors; as @ for matrices\n"
     "dot([1, 2] ± 0.1, [3, 4])",
     .run = run_dot, .with_complex = run_dot, .units = UNITS_OWN},
    {"norm", "v",
     "the square root of the sum of the squares\n"
     "norm([3, 4] ± 0.1)",
     .run = run_norm, .with_complex = norm_of_parts, .units = "z>u"},
    {"poly", "c, x",
     "c[0] + c[1]*x + c[2]*x^2 + ...\n"
     "poly([1, 2, 3] ± 0.1, 2)",
     .run = run_poly, .with_complex = complex_poly, .with_units = array_units_poly},
    {0},
};

const Topic topic_arrays = {"Arrays", .rows = rows};
