/* Finds the nominal root. The engine takes it from there, by the implicit function theorem. */
#include "differentiator/root.h"

#include "differentiator/derive.h"
#include "function/special.h"
#include "graph/store.h"
#include "graph/walk.h"

#include <float.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_roots.h>
#include <math.h>

/* Newton gains 1 a step on exp(x), which spans 1,400 before overflow */
#define MAX_ITERATIONS 2000
#define MAX_HALVINGS 60        /* more than a double has bits */
#define FIRST_REACH 1e-3       /* of the search for a change of sign, relative to the guess */
#define REACH_GROWTH 1.2       /* two roots within a fifth of their distance can be stepped over */
#define MAX_REACHES 250        /* out to 1e16 times the guess */
#define OPERATIONS_PER_NODE 20 /* an estimate for one call through the table */
/* At a root the residual is this much smaller than a relative step of sqrt(epsilon) makes it. */
#define ROOT_SHARPNESS 1e-3

/* The nodes that depend on the unknown, with their values at a trial point. */
typedef struct {
    Graph *graph;
    Walk walk;
    double *values;
    NodeId residual, slope;
} Equation;

static double value_of(const Equation *equation, NodeId id)
{
    const Node *node = &equation->graph->nodes[id];
    return node->slot ? equation->values[node->slot - 1] : node->value;
}

static double residual_at(double x, void *context)
{
    Equation *equation = context;
    Graph *graph = equation->graph;
    for (size_t i = 0; i < equation->walk.count; i++) {
        const Node *node = &graph->nodes[equation->walk.nodes[i]];
        size_t count;
        const NodeId *operands = graph_operands(graph, equation->walk.nodes[i], &count);
        double u = count ? value_of(equation, operands[0]) : x;
        equation->values[i] = node->op < OP_FUNCTION_COUNT
                                  ? function_value(node->op, u, value_of(equation, node->arg[1]))
                                  : u;
    }
    graph->work += OPERATIONS_PER_NODE * (double)equation->walk.count;
    return value_of(equation, equation->residual);
}

/* Tells a root from a pole, a jump, a mere minimum, or a tail that has underflowed. */
static bool is_root(Equation *equation, double x)
{
    double here = fabs(residual_at(x, equation));
    double step = fmax(fabs(x), DBL_EPSILON) * sqrt(DBL_EPSILON);
    for (int widening = 0; widening < 3; widening++) {
        double left = fabs(residual_at(x - step, equation));
        double right = fabs(residual_at(x + step, equation));
        if (here < ROOT_SHARPNESS * fmin(left, right))
            return true;
        step = fmax(step * 100, sqrt(DBL_EPSILON));
    }
    return false;
}

static double by_newton(Equation *equation, double x)
{
    for (int i = 0; i < MAX_ITERATIONS; i++) {
        double residual = residual_at(x, equation);
        double step = residual / value_of(equation, equation->slope);
        int halvings = 0;
        while (halvings < MAX_HALVINGS && isfinite(step) && x - step != x &&
               !(fabs(residual_at(x - step, equation)) < fabs(residual))) {
            step /= 2;
            halvings++;
        }
        if (halvings == MAX_HALVINGS || !isfinite(step) || x - step == x)
            break;
        x -= step;
    }
    return is_root(equation, x) ? x : NAN;
}

static double by_brent(Equation *equation, double a, double b)
{
    gsl_function function = {residual_at, equation};
    gsl_root_fsolver *solver = memory_require(gsl_root_fsolver_alloc(gsl_root_fsolver_brent));
    int status = gsl_root_fsolver_set(solver, &function, fmin(a, b), fmax(a, b));
    for (int i = 0; i < MAX_HALVINGS && status == GSL_SUCCESS; i++)
        status = gsl_root_fsolver_iterate(solver);
    double x = gsl_root_fsolver_root(solver);
    gsl_root_fsolver_free(solver);
    return status == GSL_SUCCESS && is_root(equation, x) ? by_newton(equation, x) : NAN;
}

/* Newton's root, unless a search outwards from the guess meets a nearer one. */
static double nearest_root(Equation *equation, double guess)
{
    double best = by_newton(equation, guess), reach = 0;
    double at_guess = residual_at(guess, equation), last[2] = {at_guess, at_guess};
    for (int i = 0; i < MAX_REACHES && !(reach >= fabs(best - guess)); i++) {
        double next = i ? reach * REACH_GROWTH : FIRST_REACH * (guess == 0 ? 1 : fabs(guess));
        for (int side = 0; side < 2; side++) {
            double direction = side ? 1 : -1;
            double residual = residual_at(guess + direction * next, equation);
            double root =
                special_sign(residual) * special_sign(last[side]) <= 0
                    ? by_brent(equation, guess + direction * reach, guess + direction * next)
                    : NAN;
            if (isfinite(root) && !(fabs(root - guess) >= fabs(best - guess)))
                best = root;
            last[side] = residual;
        }
        reach = next;
    }
    return best;
}

static double solve(Graph *graph, NodeId unknown, NodeId residual)
{
    Equation equation = {.graph = graph, .residual = residual, .slope = residual};
    Fault fault = graph->fault;
    derive_nodes(graph, &equation.slope, 1, unknown);
    graph->fault = fault; /* a slope that is undefined at the guess only stops Newton's method */

    ArenaMark mark = arena_mark(&graph->scratch);
    const NodeId roots[] = {residual, equation.slope};
    equation.walk = walk_begin(graph, &graph->scratch, roots, 2, (WalkFilter){.flags = NODE_TRIAL});
    equation.values = arena_alloc(&graph->scratch, equation.walk.count, sizeof(double));
    for (size_t i = 0; i < equation.walk.count; i++) {
        Op op = graph->nodes[equation.walk.nodes[i]].op;
        if (graph_is_opaque(graph, equation.walk.nodes[i]) ||
            (op == OP_UNKNOWN && equation.walk.nodes[i] != unknown))
            graph_fail(graph, FAULT_UNSUPPORTED, NODE_NONE);
    }
    double root = graph->fault.kind ? NAN : nearest_root(&equation, graph_value(graph, unknown));
    walk_end(graph, equation.walk);
    arena_release(&graph->scratch, mark);
    return root;
}

/* The flags that the residual has from other things than the unknown. */
static uint8_t outer_flags(Graph *graph, NodeId residual)
{
    ArenaMark mark = arena_mark(&graph->scratch);
    Walk walk = walk_begin(graph, &graph->scratch, &residual, 1, (WalkFilter){.flags = NODE_TRIAL});
    uint8_t flags = 0;
    for (size_t i = 0; i < walk.count; i++) {
        size_t count;
        const NodeId *operands = graph_operands(graph, walk.nodes[i], &count);
        for (size_t k = 0; k < count; k++)
            if (!graph->nodes[operands[k]].slot)
                flags |= graph->nodes[operands[k]].flags & NODE_INHERITED;
    }
    walk_end(graph, walk);
    arena_release(&graph->scratch, mark);
    return flags;
}

NodeId root_unknown(Graph *graph, double guess)
{
    return store_add(graph,
                     (Node){.op = OP_UNKNOWN, .value = guess, .flags = NODE_MEASURED | NODE_TRIAL});
}

NodeId root_find(Graph *graph, NodeId unknown, NodeId residual)
{
    double value = solve(graph, unknown, residual) + 0.0;
    if (isnan(value)) {
        graph_fail(graph, FAULT_NO_ROOT, NODE_NONE);
        return NODE_ONE;
    }
    NodeId at_root = root_unknown(graph, value);
    derive_substitute(graph, &residual, 1, &unknown, &at_root, 1);
    NodeId slope = residual;
    derive_nodes(graph, &slope, 1, at_root);

    Node root = {.op = OP_ROOT, .value = value, .flags = outer_flags(graph, residual)};
    bool is_plain = !root.flags;
    root.flags |= NODE_DOUBTFUL;
    double miss = fabs(graph_value(graph, residual)) + graph_rounding(graph, residual);
    if (miss > 0) {
        root.flags |= NODE_ROUNDED;
        root.noise = special_ulp(value) + miss / fabs(graph_value(graph, slope));
    }
    /* At a multiple root the slope vanishes, and only half the digits are known. */
    double blur = sqrt(DBL_EPSILON) * fmax(fabs(value), DBL_EPSILON);
    if (!isfinite(root.noise)) {
        root.flags |= NODE_SECANT;
        root.noise = blur;
    }
    if (root.noise == 0 && is_plain)
        return graph_exact(graph, value);
    return store_list(graph, root, (const NodeId[]){at_root, residual, slope}, 3);
}
