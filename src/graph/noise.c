#include "graph/noise.h"

#include "function/special.h"

#include <float.h>
#include <math.h>

#define LOST_PHASE 0.25 /* rounding from which a sine, or a parity, could be anything */
/* A sum this much smaller than a term has cancelled. Rounding is negligible with a margin of ten,
 * so a factor that is less unusually small cannot hide much of it. */
#define CANCELLED 16
#define CURVATURE_FACTOR 2 /* a secant this much steeper than the slope replaces it */

/* It must not underflow, or the value would pass for exact. */
static double carried(long double slope, double noise)
{
    return slope > 0 ? fmax((double)(slope * noise), DBL_TRUE_MIN) : (double)(slope * noise);
}

/* The largest change of the function when one argument moves by `step`. */
static double secant(Op op, const double *arguments, int which, double step, double value)
{
    double change = 0;
    step = fmax(step, special_ulp(arguments[which]));
    for (int side = -1; side <= 1; side += 2) {
        double moved[2] = {arguments[0], arguments[1]};
        moved[which != 0] += side * step;
        change = fmax(change, fabs(function_value(op, moved[0], moved[1]) - value));
    }
    return change;
}

/* One argument of a node, for finding what its rounding does there. */
typedef struct {
    const Function *function;
    const double *arguments;
    int which;
    long double slope; /* its size */
    bool is_at_singularity;
} Channel;

static bool has_lost_phase(const Channel *channel, double noise)
{
    return channel->function->period > 0 && noise >= LOST_PHASE;
}

/* Whether the slope tells what an error of `noise` in the argument does. */
static bool slope_tells(const Node *node, const Channel *channel, double noise)
{
    if (channel->is_at_singularity || has_lost_phase(channel, noise))
        return false;
    double step = fmax(noise, special_ulp(channel->arguments[channel->which]));
    double linear = (double)(channel->slope * step);
    return isfinite(linear) &&
           secant(node->op, channel->arguments, channel->which, noise, node->value) <=
               CURVATURE_FACTOR * (linear + special_ulp(node->value));
}

/* The same without trying, for slight rounding. A jump that no argument was held against, as that
 * of an angle, may be near however slight it is. */
static bool slope_surely_tells(const Channel *channel, double noise)
{
    const Singularity *singular = &channel->function->singular;
    return noise < NOISE_SURELY_LINEAR * fmin(fabs(channel->arguments[channel->which]), 1) &&
           isfinite((double)(channel->slope * noise)) && !channel->is_at_singularity &&
           (singular->kind != SINGULAR_JUMP || singularity_argument(singular) >= 0);
}

/* Of a base up to zero, the power is zero or the exponent counts as whole; but its parity may be
 * lost. */
static double passed_by_parity(Graph *graph, Node *node)
{
    if (graph->nodes[node->arg[1]].noise < LOST_PHASE ||
        graph_rounding(graph, node->arg[1]) < LOST_PHASE)
        return 0;
    node->flags |= NODE_SECANT;
    return fabs(node->value);
}

/* Where the bound on the argument's rounding is too large for the slope, its traced rounding is
 * tried; and where that is too, a secant is taken. */
static double passed_when_traced(Graph *graph, Node *node, const Channel *channel)
{
    const Singularity *singular = &channel->function->singular;
    double noise = graph_rounding(graph, node->arg[channel->which]);
    bool is_snapped = singular->kind == SINGULAR_JUMP && singularity_argument(singular) >= 0 &&
                      noise < NOISE_LARGEST_SNAP;
    if (noise == 0 || is_snapped)
        return 0;
    if (slope_tells(node, channel, noise))
        return carried(channel->slope, noise);
    node->flags |= NODE_SECANT;
    return has_lost_phase(channel, noise)
               ? 1
               : secant(node->op, channel->arguments, channel->which, noise, node->value);
}

/* The rounding that one argument passes on. Sets NODE_SECANT where the slope does not tell. */
static double passed_noise(Graph *graph, Node *node, const double *arguments, int which,
                           bool is_at_singularity)
{
    Op op = node->op;
    double noise = graph->nodes[node->arg[which]].noise;
    if (noise == 0 || op == OP_ADD || op == OP_SUB || op == OP_NEG)
        return noise;
    long double slope = fabsl(function_slope(op, which, arguments[0], arguments[1], node->value));
    Channel channel = {function_of(op), arguments, which, slope, is_at_singularity};
    if (op == OP_MUL || (op == OP_DIV && which == 0) || slope_surely_tells(&channel, noise))
        return carried(slope, noise);
    if (op == OP_POW && which == 1 && arguments[0] <= 0)
        return passed_by_parity(graph, node);
    return slope_tells(node, &channel, noise) ? carried(slope, noise)
                                              : passed_when_traced(graph, node, &channel);
}

/* Whether the node's rounding, at its nominal value and to first order, may not tell it all. */
static bool raises_doubt(const Graph *graph, const Node *node, const double *arguments)
{
    const Function *function = function_of(node->op);
    bool is_measured = node->flags & NODE_MEASURED;
    if ((node->flags & NODE_SECANT) ||
        (is_measured ? node->value == 0 : !function->is_rounded_well))
        return true;
    if (node->op == OP_ADD || node->op == OP_SUB)
        return is_measured && CANCELLED * fabs(node->value) < fabs(arguments[0]);
    if (node->noise > NOISE_SURELY_LINEAR * fabs(node->value))
        return true;
    for (int i = 0; i < function->arity; i++) {
        double size = function->scaling ? fabs(arguments[i]) : fmin(fabs(arguments[i]), 1);
        if (graph->nodes[node->arg[i]].noise > NOISE_SURELY_LINEAR * size)
            return true;
    }
    return false;
}

void noise_trace(Graph *graph, Node *node, const double *arguments, int singular_argument)
{
    const Function *function = function_of(node->op);
    if (!function->exact || !function->exact(arguments[0], arguments[1], node->value)) {
        node->flags |= NODE_ROUNDED;
        node->noise = fmax(special_ulp(node->value) / sqrt(12), DBL_TRUE_MIN);
    }
    for (int i = 0; i < function->arity; i++)
        node->noise += passed_noise(graph, node, arguments, i, i == singular_argument);
    if (node->op == OP_MUL)
        node->noise += graph->nodes[node->arg[0]].noise * graph->nodes[node->arg[1]].noise;
    if (isnan(node->noise))
        node->noise = INFINITY;
    if (raises_doubt(graph, node, arguments))
        node->flags |= NODE_DOUBTFUL;
}
