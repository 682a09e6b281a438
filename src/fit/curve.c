/* Writes the conditions for a minimum, or a root, as a system about the nominal one.
 *
 * With r = w (y - f(x, p)), a fit makes the gradient of the sum of r^2 / 2 vanish. Where x has the
 * deviations d and y has s, each point has its own unknowns l and t, and its term is
 *     l w (y - f(x + d t, p)) - (l w s)^2 / 2 + t.t / 2,
 * which is (dy/s)^2 / 2 + t.t / 2 where its slope by l is 0, and holds for s = 0 too. */
#include "fit/curve.h"

#include "differentiator/derive.h"
#include "differentiator/implicit.h"
#include "differentiator/root.h"
#include "fit/proxy.h"

#include <math.h>
#include <string.h>

/* The Hessian has the square of J's condition. Past this the unknowns are taken along J's own
 * directions, which makes longer formulas. */
#define ILL_CONDITIONED 1e3

typedef struct {
    const Curve *curve;
    Graph *graph;
    Equations equations;
    NodeId *symbols, *table;
    const Proxy *proxy; /* in place of the model; or NULL */
} Writer;

static Writer writer_make(const Curve *curve, size_t own, size_t most_columns)
{
    Writer writer = {
        curve,
        curve->graph,
        {.common = curve->count, .own = own, .rows = curve->predictors ? curve->points : 1},
        arena_alloc(curve->arena, curve->count + own + most_columns, sizeof(NodeId)),
        .table = NULL};
    writer.table = arena_alloc(curve->arena, most_columns * writer.equations.rows, sizeof(NodeId));
    for (size_t i = 0; i < curve->count + own; i++)
        writer.symbols[i] = root_unknown(curve->graph, 0);
    writer.equations.symbols = writer.symbols;
    writer.equations.table = writer.table;
    return writer;
}

/* The place for the next column, to be filled and then taken. */
static NodeId *next_column(const Writer *writer)
{
    return writer->table + writer->equations.columns * writer->equations.rows;
}

/* Returns what stands for that column in the formulas. One of equal numbers is not kept. */
static NodeId take_column(Writer *writer)
{
    Equations *equations = &writer->equations;
    const NodeId *column = next_column(writer);
    size_t row = 0;
    while (row < equations->rows && column[row] == column[0])
        row++;
    if (row == equations->rows)
        return column[0];
    return writer->symbols[equations->common + equations->own + equations->columns++] =
               root_unknown(writer->graph, graph_value(writer->graph, column[0]));
}

static NodeId node_column(void *context, const NodeId *nodes, size_t stride)
{
    Writer *writer = context;
    for (size_t row = 0; row < writer->equations.rows; row++)
        next_column(writer)[row] = nodes[row * stride];
    return take_column(writer);
}

static NodeId number_column(Writer *writer, const double *numbers, size_t stride)
{
    NodeId *column = next_column(writer);
    for (size_t row = 0; row < writer->equations.rows; row++, numbers += stride)
        column[row] = row > 0 && *numbers == *(numbers - stride)
                          ? column[row - 1]
                          : graph_exact(writer->graph, *numbers);
    return take_column(writer);
}

/* The parameters, as the nominal ones plus a triangle of steps times the unknowns. */
static NodeId *write_parameters(const Writer *writer, const CurveFit *fit)
{
    Graph *graph = writer->graph;
    size_t count = writer->curve->count;
    NodeId *parameters = arena_alloc(writer->curve->arena, count, sizeof(NodeId));
    NodeId *steps = arena_alloc(writer->curve->arena, count, sizeof(NodeId));
    bool is_mixed = writer->proxy || fit->condition > ILL_CONDITIONED;
    for (size_t i = 0; i < count; i++) {
        size_t terms = is_mixed ? count - i : 1;
        for (size_t k = 0; k < terms; k++)
            steps[k] =
                graph_exact(graph, is_mixed ? fit->factor[i * count + i + k] : 1 / fit->lengths[i]);
        parameters[i] = graph_apply(graph, OP_ADD, graph_exact(graph, fit->values[i]),
                                    graph_dot(graph, steps, 1, writer->symbols + i, 1, terms));
    }
    return parameters;
}

/* The formulas in terms of the unknowns, at `abscissae`. */
static NodeId *write_model(Writer *writer, const CurveFit *fit, const NodeId *abscissae)
{
    const Curve *curve = writer->curve;
    size_t count = curve->count + curve->predictors,
           formulas = curve->predictors ? 1 : curve->points;
    NodeId *from = arena_alloc(curve->arena, 2 * count, sizeof(NodeId)), *to = from + count;
    writer->equations.results = write_parameters(writer, fit);
    for (size_t i = 0; i < count; i++) {
        from[i] = i < curve->count ? curve->parameters[i] : curve->abscissae[i - curve->count];
        to[i] = i < curve->count ? writer->equations.results[i] : abscissae[i - curve->count];
    }
    NodeId *model = arena_copy(curve->arena, curve->formulas, formulas, sizeof(NodeId));
    if (writer->proxy)
        *model = proxy_write(writer->proxy, writer->symbols, abscissae, node_column, writer);
    else
        derive_substitute(writer->graph, model, formulas, from, to, count);
    return model;
}

static NodeId half_square(Graph *graph, NodeId a)
{
    return graph_apply(graph, OP_MUL, graph_exact(graph, 0.5), graph_apply(graph, OP_MUL, a, a));
}

static NodeId weighted_gap(Graph *graph, NodeId weight, NodeId y, NodeId model)
{
    return graph_apply(graph, OP_MUL, weight, graph_apply(graph, OP_SUB, y, model));
}

static double *reciprocals(const Curve *curve, const double *numbers)
{
    double *out = arena_alloc(curve->arena, curve->points, sizeof(double));
    for (size_t i = 0; i < curve->points; i++)
        out[i] = 1 / numbers[i];
    return out;
}

static NodeId write_squares(Writer *writer, const CurveFit *fit)
{
    const Curve *curve = writer->curve;
    Graph *graph = writer->graph;
    const double *weights = reciprocals(curve, curve->y_deviations);
    NodeId *abscissae = arena_alloc(curve->arena, curve->predictors, sizeof(NodeId));
    for (size_t k = 0; k < curve->predictors; k++)
        abscissae[k] = node_column(writer, curve->x + k, curve->predictors);
    NodeId *terms = write_model(writer, fit, abscissae);
    if (curve->predictors) {
        NodeId weight = number_column(writer, weights, 1);
        return half_square(graph,
                           weighted_gap(graph, weight, node_column(writer, curve->y, 1), *terms));
    }
    for (size_t i = 0; i < curve->points; i++)
        terms[i] = half_square(
            graph, weighted_gap(graph, graph_exact(graph, weights[i]), curve->y[i], terms[i]));
    return graph_sum(graph, terms, curve->points, 1);
}

static NodeId write_distances(Writer *writer, const CurveFit *fit)
{
    const Curve *curve = writer->curve;
    Graph *graph = writer->graph;
    size_t predictors = curve->predictors;
    const NodeId *own = writer->symbols + curve->count;
    NodeId *abscissae = arena_alloc(curve->arena, predictors, sizeof(NodeId)), sum = NODE_ZERO;
    for (size_t k = 0; k < predictors; k++) {
        NodeId t = graph_apply(graph, OP_ADD, number_column(writer, fit->shifts + k, predictors),
                               own[1 + k]);
        NodeId shift = graph_apply(graph, OP_MUL,
                                   number_column(writer, curve->x_deviations + k, predictors), t);
        abscissae[k] =
            graph_apply(graph, OP_ADD, node_column(writer, curve->x + k, predictors), shift);
        sum = graph_apply(graph, OP_ADD, sum, half_square(graph, t));
    }
    double *weights = reciprocals(curve, fit->spreads);
    NodeId weight = number_column(writer, weights, 1);
    for (size_t i = 0; i < curve->points; i++)
        weights[i] = weights[i] > 0 ? weights[i] * curve->y_deviations[i] : 1;
    NodeId l = graph_apply(graph, OP_ADD, number_column(writer, fit->distances, 1), own[0]);
    sum = graph_apply(
        graph, OP_SUB, sum,
        half_square(graph, graph_apply(graph, OP_MUL, l, number_column(writer, weights, 1))));
    NodeId y = node_column(writer, curve->y, 1);
    NodeId gap = weighted_gap(graph, weight, y, *write_model(writer, fit, abscissae));
    return graph_apply(graph, OP_ADD, sum, graph_apply(graph, OP_MUL, l, gap));
}

/* Where Newton's method does not bear the search out, no one parameter is to blame. */
static CurveStatus solve(Writer *writer, CurveFit *fit)
{
    Graph *graph = writer->graph;
    fit->parameters = arena_alloc(writer->curve->arena, writer->curve->count, sizeof(NodeId));
    implicit_solve(graph, &writer->equations, fit->parameters);
    if (graph->fault.kind != FAULT_NO_ROOT)
        return graph->fault.kind ? CURVE_STOPPED : CURVE_DONE;
    graph->fault = (Fault){FAULT_NONE, NODE_NONE};
    memset(fit->culprits, true, writer->curve->count * sizeof(bool));
    return CURVE_ADRIFT;
}

static CurveStatus write_fit(const Curve *curve, CurveFit *fit, const Proxy *proxy)
{
    size_t own = curve->x_deviations ? 1 + curve->predictors : 0, size = curve->count + own;
    Writer writer = writer_make(curve, own,
                                3 * curve->predictors + 4 +
                                    (proxy ? proxy->terms + 1 + 2 * curve->predictors : 0));
    writer.proxy = proxy;
    NodeId term = own ? write_distances(&writer, fit) : write_squares(&writer, fit);
    writer.equations.last_own = term;
    NodeId *gradient = arena_alloc(curve->arena, size, sizeof(NodeId));
    for (size_t i = 0; i < size; i++) {
        gradient[i] = term;
        derive_templates(curve->graph, &gradient[i], 1, &writer.symbols[i], &(NodeId){NODE_ONE}, 1);
    }
    writer.equations.residuals = gradient;
    writer.equations.is_gradient = true;
    return solve(&writer, fit);
}

CurveStatus curve_fit(const Curve *curve, CurveFit *fit)
{
    CurveStatus status = curve_minimise(curve, fit);
    if (status != CURVE_DONE)
        return status;
    Proxy proxy;
    for (bool may = proxy_begin(&proxy, curve, fit); may && proxy_approximate(&proxy);) {
        may = write_fit(curve, fit, &proxy) == CURVE_DONE;
        if (may && proxy_covers(&proxy, fit->parameters))
            return CURVE_DONE;
    }
    return work_left(curve->work) > 0 ? write_fit(curve, fit, NULL) : CURVE_STOPPED;
}

CurveStatus curve_root(const Curve *curve, CurveFit *fit)
{
    Curve square = *curve;
    square.points = curve->count;
    square.predictors = 0;
    CurveStatus status = curve_minimise(&square, fit);
    if (status != CURVE_DONE)
        return status;
    Writer writer = writer_make(&square, 0, 0);
    writer.equations.residuals = write_model(&writer, fit, writer.symbols);
    writer.equations.last_own = (NodeId)curve->graph->count - 1;
    return solve(&writer, fit);
}
