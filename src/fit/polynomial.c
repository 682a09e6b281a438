#include "fit/polynomial.h"

#include "differentiator/root.h"
#include "fit/curve.h"

#include <math.h>

/* Points times coefficients, from which a system serves better than a formula. With measured x, the
 * formula's second order is then too dear for sampling; with precise x, it fills the graph. */
#define MANY_WITH_MEASURED_X 4000
#define MANY_WITH_PRECISE_X 1e5
#define MOST_COEFFICIENTS 12 /* a system's formulas grow as their cube */

NodeId polynomial_at(const Data *data, const NodeId *centres, const NodeId *coefficients,
                     const NodeId *x)
{
    Graph *graph = data->graph;
    bool is_plane = data->predictors > 1;
    NodeId sum = NODE_ZERO;
    for (size_t k = regression_coefficients(data); k-- > 1;) {
        size_t predictor = is_plane ? k - 1 : 0;
        NodeId offset = graph_apply(graph, OP_SUB, x[predictor], centres[predictor]);
        sum = is_plane ? graph_apply(graph, OP_ADD, sum,
                                     graph_apply(graph, OP_MUL, coefficients[k], offset))
                       : graph_apply(graph, OP_MUL,
                                     graph_apply(graph, OP_ADD, sum, coefficients[k]), offset);
    }
    return graph_apply(graph, OP_ADD, coefficients[0], sum);
}

static FitStatus as_system(const Data *data, Fit *fit)
{
    size_t count = regression_coefficients(data);
    NodeId *unknowns = arena_alloc(data->arena, count + data->predictors, sizeof(NodeId));
    for (size_t i = 0; i < count + data->predictors; i++)
        unknowns[i] = root_unknown(data->graph, 0);
    const NodeId *centres = regression_centres(data);
    NodeId formula = polynomial_at(data, centres, unknowns, unknowns + count);
    double *deviations = arena_alloc(data->arena, data->count, sizeof(double));
    for (size_t i = 0; i < data->count; i++)
        deviations[i] = 1 / sqrt(graph_value(data->graph, regression_weight(data, i)));
    Curve curve = {.graph = data->graph,
                   .arena = data->arena,
                   .work = data->work,
                   .parameters = unknowns,
                   .count = count,
                   .abscissae = unknowns + count,
                   .formulas = &formula,
                   .predictors = data->predictors,
                   .x = data->x,
                   .y = data->y,
                   .points = data->count,
                   .y_deviations = deviations,
                   .is_linear = true};
    CurveFit found;
    CurveStatus status = curve_fit(&curve, &found);
    *fit = (Fit){.coefficients = found.parameters,
                 .centres = centres,
                 .count = count,
                 .culprit = count - 1,
                 .scatter = found.length,
                 .factor = found.factor};
    while (fit->culprit > 1 && !found.culprits[fit->culprit])
        fit->culprit--;
    return status == CURVE_DONE ? FIT_DONE : status == CURVE_STOPPED ? FIT_STOPPED : FIT_DEGENERATE;
}

FitStatus polynomial_fit(const Data *data, Fit *fit)
{
    size_t count = regression_coefficients(data);
    bool is_x_measured = graph_any_measured(data->graph, data->x, data->count * data->predictors);
    bool is_large = (double)(data->count * count) >
                    (is_x_measured ? MANY_WITH_MEASURED_X : MANY_WITH_PRECISE_X);
    return is_large && count <= MOST_COEFFICIENTS ? as_system(data, fit)
                                                  : regression_ordinary(data, fit);
}
