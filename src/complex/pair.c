#include "complex/pair.h"

#include <math.h>

/* Outside these sizes, a square and its own smaller terms come near the ends of a double's range.
 */
#define LEAST_SQUARED 1e-60
#define MOST_SQUARED 1e60

NodeId pair_real_product(Graph *graph, NodeId a, NodeId b)
{
    return a == NODE_ZERO || b == NODE_ZERO ? NODE_ZERO : graph_apply(graph, OP_MUL, a, b);
}

NodeId pair_real_negative(Graph *graph, NodeId a)
{
    return a == NODE_ZERO ? a : graph_apply(graph, OP_NEG, a, a);
}

static NodeId difference(Graph *graph, NodeId a, NodeId b)
{
    return a == NODE_ZERO ? pair_real_negative(graph, b) : graph_apply(graph, OP_SUB, a, b);
}

Pair pair_add(Graph *graph, Pair z, Pair w)
{
    NodeId re = graph_apply(graph, OP_ADD, z.re, w.re);
    return (Pair){re, graph_apply(graph, OP_ADD, z.im, w.im)};
}

Pair pair_subtract(Graph *graph, Pair z, Pair w)
{
    NodeId re = difference(graph, z.re, w.re);
    return (Pair){re, difference(graph, z.im, w.im)};
}

Pair pair_negate(Graph *graph, Pair z)
{
    return pair_subtract(graph, PAIR_ZERO, z);
}

Pair pair_conjugate(Graph *graph, Pair z)
{
    return (Pair){z.re, pair_real_negative(graph, z.im)};
}

/* a b + c d, or a b - c d. Signs are taken out of the factors, so that z conj(z) is real. */
static NodeId two_products(Graph *graph, NodeId a, NodeId b, bool subtracts, NodeId c, NodeId d)
{
    NodeId factors[] = {a, b, c, d};
    bool is_negative[] = {false, subtracts};
    for (size_t i = 0; i < 4; i++) {
        if (graph->nodes[factors[i]].op == OP_NEG) {
            factors[i] = graph->nodes[factors[i]].arg[0];
            is_negative[i / 2] = !is_negative[i / 2];
        }
    }
    NodeId first = pair_real_product(graph, factors[0], factors[1]);
    NodeId second = pair_real_product(graph, factors[2], factors[3]);
    if (is_negative[0] != is_negative[1])
        return first == second  ? NODE_ZERO
               : is_negative[0] ? difference(graph, second, first)
                                : difference(graph, first, second);
    NodeId sum = graph_apply(graph, OP_ADD, first, second);
    return is_negative[0] ? pair_real_negative(graph, sum) : sum;
}

Pair pair_multiply(Graph *graph, Pair z, Pair w)
{
    NodeId re = two_products(graph, z.re, w.re, true, z.im, w.im);
    return (Pair){re, two_products(graph, z.re, w.im, false, z.im, w.re)};
}

/* Where the real part is all there is, it is divided even if 0, so that a pole is seen. */
static Pair over(Graph *graph, Pair z, NodeId divisor)
{
    if (z.re != NODE_ZERO || z.im == NODE_ZERO)
        z.re = graph_apply(graph, OP_DIV, z.re, divisor);
    if (z.im != NODE_ZERO)
        z.im = graph_apply(graph, OP_DIV, z.im, divisor);
    return z;
}

/* z conj(w) / |w|^2, whose divisor vanishes only with w. */
Pair pair_divide(Graph *graph, Pair z, Pair w)
{
    if (w.im == NODE_ZERO)
        return over(graph, z, w.re);
    if (w.re == NODE_ZERO)
        return over(graph, (Pair){z.im, pair_real_negative(graph, z.re)}, w.im);
    double size = pair_size(graph, w);
    if (isnormal(size) && (size < LEAST_SQUARED || size > MOST_SQUARED)) {
        NodeId scale = graph_exact(graph, ldexp(1, ilogb(size)));
        z = over(graph, z, scale);
        w = over(graph, w, scale);
    }
    Pair mirror = pair_conjugate(graph, w);
    NodeId square = two_products(graph, w.re, w.re, false, w.im, w.im);
    return over(graph, pair_multiply(graph, z, mirror), square);
}

NodeId pair_modulus(Graph *graph, Pair z)
{
    if (z.re == NODE_ZERO || z.im == NODE_ZERO)
        return graph_apply(graph, OP_ABS, z.re == NODE_ZERO ? z.im : z.re, NODE_ZERO);
    return graph_apply(graph, OP_HYPOT, z.re, z.im);
}

double pair_size(const Graph *graph, Pair z)
{
    return hypot(graph_value(graph, z.re), graph_value(graph, z.im));
}
