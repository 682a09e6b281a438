/* The principal values of the elementary functions. In the formulas, z = x + iy. */
#include "complex/pair.h"

#include <math.h>

/* Up to here a whole power is a product, which has no cut and is exact on small whole numbers. Past
 * it, the rounding of so many factors is no smaller than that of the angle. */
#define MOST_MULTIPLIED_POWER 1024
#define LEAST_LOGARITHM 0.01   /* a smaller difference of two would lose more than two digits */
#define MOST_COSH_ARGUMENT 300 /* its square is still a double */

static NodeId of(Graph *graph, Op op, NodeId a)
{
    return graph_apply(graph, op, a, a);
}

static NodeId times(Graph *graph, double factor, NodeId a)
{
    return pair_real_product(graph, graph_exact(graph, factor), a);
}

static Pair scaled(Graph *graph, NodeId factor, Pair z)
{
    return pair_multiply(graph, (Pair){factor, NODE_ZERO}, z);
}

/* f(a) + i g(a) */
static Pair both(Graph *graph, Op f, Op g, NodeId a)
{
    NodeId re = of(graph, f, a);
    return (Pair){re, of(graph, g, a)};
}

/* ---- Exponentials and powers */

static Pair exponential(Graph *graph, Pair z)
{
    NodeId modulus = of(graph, OP_EXP, z.re);
    return scaled(graph, modulus, both(graph, OP_COS, OP_SIN, z.im));
}

static Pair logarithm(Graph *graph, Pair z)
{
    NodeId re = of(graph, OP_LOG, pair_modulus(graph, z));
    return (Pair){re, graph_apply(graph, OP_ATAN2, z.im, z.re)};
}

static Pair logarithm_to(Graph *graph, Op op, double base, Pair z)
{
    NodeId re = of(graph, op, pair_modulus(graph, z));
    NodeId angle = graph_apply(graph, OP_ATAN2, z.im, z.re);
    return (Pair){re,
                  graph_apply(graph, OP_DIV, angle, of(graph, OP_LOG, graph_exact(graph, base)))};
}

static Pair binary_logarithm(Graph *graph, Pair z)
{
    return logarithm_to(graph, OP_LOG2, 2, z);
}

static Pair decimal_logarithm(Graph *graph, Pair z)
{
    return logarithm_to(graph, OP_LOG10, 10, z);
}

/* exp(i p arg z). On an axis the angle is counted in half turns, which is exact. */
static Pair direction(Graph *graph, Pair z, NodeId p)
{
    if (z.re != NODE_ZERO && z.im != NODE_ZERO)
        return both(graph, OP_COS, OP_SIN,
                    pair_real_product(graph, p, graph_apply(graph, OP_ATAN2, z.im, z.re)));
    NodeId quarters = z.re == NODE_ZERO
                          ? of(graph, OP_SIGN, z.im)
                          : graph_apply(graph, OP_SUB, NODE_ONE, of(graph, OP_SIGN, z.re));
    return both(graph, OP_COSPI, OP_SINPI,
                pair_real_product(graph, p, times(graph, 0.5, quarters)));
}

static Pair root(Graph *graph, Pair z)
{
    NodeId modulus = of(graph, OP_SQRT, pair_modulus(graph, z));
    return scaled(graph, modulus, direction(graph, z, graph_exact(graph, 0.5)));
}

static Pair whole_power(Graph *graph, Pair z, unsigned n)
{
    if (n < 2)
        return n ? z : PAIR_ONE;
    Pair half = whole_power(graph, z, n / 2), square = pair_multiply(graph, half, half);
    return n % 2 ? pair_multiply(graph, square, z) : square;
}

static Pair power(Graph *graph, Pair z, Pair w)
{
    if (w.im != NODE_ZERO)
        return exponential(graph, pair_multiply(graph, w, logarithm(graph, z)));
    double n;
    if (!(graph->nodes[w.re].flags & (NODE_MEASURED | NODE_TRIAL | NODE_VARIABLE)) &&
        graph_is_whole(graph, w.re, &n) && fabs(n) <= MOST_MULTIPLIED_POWER)
        return whole_power(graph, n < 0 ? pair_divide(graph, PAIR_ONE, z) : z, (unsigned)fabs(n));
    NodeId modulus = graph_apply(graph, OP_POW, pair_modulus(graph, z), w.re);
    return scaled(graph, modulus, direction(graph, z, w.re));
}

/* ---- Circular and hyperbolic functions */

/* u.re w.re + i u.im w.im */
static Pair part_by_part(Graph *graph, Pair u, Pair w)
{
    NodeId re = pair_real_product(graph, u.re, w.re);
    return (Pair){re, pair_real_product(graph, u.im, w.im)};
}

static Pair hyperbolic_sine(Graph *graph, Pair z)
{
    Pair growth = both(graph, OP_SINH, OP_COSH, z.re);
    return part_by_part(graph, growth, both(graph, OP_COS, OP_SIN, z.im));
}

static Pair hyperbolic_cosine(Graph *graph, Pair z)
{
    Pair growth = both(graph, OP_COSH, OP_SINH, z.re);
    return part_by_part(graph, growth, both(graph, OP_COS, OP_SIN, z.im));
}

static Pair cosine(Graph *graph, Pair z)
{
    return pair_conjugate(graph, hyperbolic_cosine(graph, (Pair){z.im, z.re}));
}

/* (t + i q sin y cos y)/(t^2 + q cos^2 y), with t = tanh x and q = 1/cosh^2 x = 1 - t^2 */
static Pair hyperbolic_tangent(Graph *graph, Pair z)
{
    if (z.re == NODE_ZERO)
        return (Pair){NODE_ZERO, of(graph, OP_TAN, z.im)};
    NodeId t = of(graph, OP_TANH, z.re), square = pair_real_product(graph, t, t), q;
    if (fabs(graph_value(graph, z.re)) > MOST_COSH_ARGUMENT) {
        q = graph_apply(graph, OP_SUB, NODE_ONE, square);
    } else {
        q = of(graph, OP_COSH, z.re);
        q = graph_apply(graph, OP_POW, q, graph_exact(graph, -2));
    }
    Pair wave = both(graph, OP_COS, OP_SIN, z.im);
    wave = scaled(graph, pair_real_product(graph, q, wave.re), wave);
    return pair_divide(graph, (Pair){t, wave.im},
                       (Pair){graph_apply(graph, OP_ADD, square, wave.re), NODE_ZERO});
}

/* ---- Their inverses, after W. Kahan, "Branch cuts for complex elementary functions" (1987) */

typedef struct {
    Pair plus, minus; /* sqrt(1 + z), and the conjugate of sqrt(1 - z) */
} Roots;

static Roots roots_of(Graph *graph, Pair z)
{
    Pair plus = root(graph, pair_add(graph, PAIR_ONE, z));
    return (Roots){plus, root(graph, (Pair){graph_apply(graph, OP_SUB, NODE_ONE, z.re), z.im})};
}

static Pair arcsine(Graph *graph, Pair z)
{
    Roots roots = roots_of(graph, z);
    NodeId across = pair_multiply(graph, pair_conjugate(graph, roots.minus), roots.plus).re;
    NodeId re = graph_apply(graph, OP_ATAN2, z.re, across);
    return (Pair){re, of(graph, OP_ASINH, pair_multiply(graph, roots.minus, roots.plus).im)};
}

static Pair arccosine(Graph *graph, Pair z)
{
    Roots roots = roots_of(graph, z);
    NodeId re = times(graph, 2, graph_apply(graph, OP_ATAN2, roots.minus.re, roots.plus.re));
    NodeId im = of(graph, OP_ASINH, pair_multiply(graph, roots.minus, roots.plus).im);
    return (Pair){re, pair_real_negative(graph, im)};
}

static Pair area_cosine(Graph *graph, Pair z)
{
    Pair plus = root(graph, pair_add(graph, z, PAIR_ONE));
    Pair minus = root(graph, pair_subtract(graph, z, PAIR_ONE));
    NodeId re = of(graph, OP_ASINH, pair_multiply(graph, pair_conjugate(graph, minus), plus).re);
    return (Pair){re, times(graph, 2, graph_apply(graph, OP_ATAN2, minus.im, plus.re))};
}

/* (log(1 + z) - log(1 - z))/2. Far from ±1 the two real parts would cancel, and there their
 * difference is atanh(2x/(1 + |z|^2)). */
static Pair area_tangent(Graph *graph, Pair z)
{
    Pair plus = logarithm(graph, pair_add(graph, PAIR_ONE, z));
    Pair minus = logarithm(graph, (Pair){graph_apply(graph, OP_SUB, NODE_ONE, z.re), z.im});
    Pair twice = pair_subtract(graph, plus, pair_conjugate(graph, minus));
    if (fabs(graph_value(graph, twice.re)) < LEAST_LOGARITHM) {
        NodeId size =
            graph_apply(graph, OP_HYPOT, graph_apply(graph, OP_HYPOT, NODE_ONE, z.re), z.im);
        NodeId share = graph_apply(graph, OP_DIV, z.re, size);
        twice.re = of(graph, OP_ATANH, times(graph, 2, graph_apply(graph, OP_DIV, share, size)));
    }
    return scaled(graph, graph_exact(graph, 0.5), twice);
}

static Pair absolute(Graph *graph, Pair z)
{
    return (Pair){pair_modulus(graph, z), NODE_ZERO};
}

static const struct {
    Pair (*unary)(Graph *graph, Pair z);
    Pair (*binary)(Graph *graph, Pair z, Pair w);
    bool is_mirrored; /* it is `unary` with the parts exchanged before and after, as sin is sinh */
} rules[OP_FUNCTION_COUNT] = {
    [OP_ADD] = {.binary = pair_add},
    [OP_SUB] = {.binary = pair_subtract},
    [OP_MUL] = {.binary = pair_multiply},
    [OP_DIV] = {.binary = pair_divide},
    [OP_POW] = {.binary = power},
    [OP_NEG] = {.unary = pair_negate},
    [OP_ABS] = {.unary = absolute},
    [OP_SQRT] = {.unary = root},
    [OP_EXP] = {.unary = exponential},
    [OP_LOG] = {.unary = logarithm},
    [OP_LOG2] = {.unary = binary_logarithm},
    [OP_LOG10] = {.unary = decimal_logarithm},
    [OP_SINH] = {.unary = hyperbolic_sine},
    [OP_SIN] = {.unary = hyperbolic_sine, .is_mirrored = true},
    [OP_COSH] = {.unary = hyperbolic_cosine},
    [OP_COS] = {.unary = cosine},
    [OP_TANH] = {.unary = hyperbolic_tangent},
    [OP_TAN] = {.unary = hyperbolic_tangent, .is_mirrored = true},
    [OP_ASIN] = {.unary = arcsine},
    [OP_ASINH] = {.unary = arcsine, .is_mirrored = true},
    [OP_ACOS] = {.unary = arccosine},
    [OP_ACOSH] = {.unary = area_cosine},
    [OP_ATANH] = {.unary = area_tangent},
    [OP_ATAN] = {.unary = area_tangent, .is_mirrored = true},
};

bool pair_has_function(Op op)
{
    return rules[op].unary || rules[op].binary;
}

Pair pair_apply(Graph *graph, Op op, Pair z, Pair w)
{
    if (rules[op].binary)
        return rules[op].binary(graph, z, w);
    if (!rules[op].is_mirrored)
        return rules[op].unary(graph, z);
    Pair mirror = rules[op].unary(graph, (Pair){z.im, z.re});
    return (Pair){mirror.im, mirror.re};
}
