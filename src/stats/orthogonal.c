/* Total least squares. With S the weighted sums of products of the centred (x, y), and L its least
 * eigenvalue, the slopes b solve (Sxx - L) b = Sxy. */
#include "stats/regression.h"

#include "differentiator/root.h"
#include "linalg/matrix.h"

#include <assert.h>
#include <gsl/gsl_eigen.h>
#include <math.h>

#define NODE_OPERATIONS 40 /* for making a node, as the interpreter charges */
/* Of the largest eigenvalue; a gap of fewer last places could be rounding. */
#define DISTINCT 1e-13

typedef struct {
    Graph *graph;
    Arena *arena;
    size_t size;          /* the predictors, and y */
    NodeId *means, *sums; /* `size`, and `size` by `size` */
} Cloud;

static bool gather(const Data *data, Cloud *cloud)
{
    Graph *graph = data->graph;
    size_t n = data->count, size = cloud->size;
    NodeId *weights = arena_alloc(data->arena, n, sizeof(NodeId));
    NodeId *offsets = arena_alloc(data->arena, size * n, sizeof(NodeId));
    NodeId *weighted = arena_alloc(data->arena, n, sizeof(NodeId));
    for (size_t i = 0; i < n; i++)
        weights[i] = regression_weight(data, i);
    NodeId total = graph_sum(graph, weights, n, 1);
    for (size_t j = 0; j < size; j++) {
        const NodeId *items = j < data->predictors ? data->x + j : data->y;
        size_t stride = j < data->predictors ? data->predictors : 1;
        cloud->means[j] =
            graph_apply(graph, OP_DIV, graph_dot(graph, weights, 1, items, stride, n), total);
        for (size_t i = 0; i < n; i++) {
            offsets[j * n + i] = graph_apply(graph, OP_SUB, items[i * stride], cloud->means[j]);
            weighted[i] = graph_apply(graph, OP_MUL, weights[i], offsets[j * n + i]);
        }
        for (size_t k = 0; k <= j; k++)
            cloud->sums[j * size + k] = cloud->sums[k * size + j] =
                graph_dot(graph, weighted, 1, offsets + k * n, 1, n);
        if (!work_spend(data->work, NODE_OPERATIONS * (double)(2 * n * (j + 3))) ||
            graph->fault.kind)
            return false;
    }
    return true;
}

/* Of the leading block of that order, at the nominal values. */
static void eigenvalue_range(const Cloud *cloud, size_t order, double *least, double *largest)
{
    double *entries = arena_alloc(cloud->arena, order * (order + 1), sizeof(double));
    for (size_t i = 0; i < order * order; i++)
        entries[i] = graph_value(cloud->graph, cloud->sums[i / order * cloud->size + i % order]);
    gsl_matrix_view matrix = gsl_matrix_view_array(entries, order, order);
    gsl_vector_view values = gsl_vector_view_array(entries + order * order, order);
    gsl_eigen_symm_workspace *space = memory_require(gsl_eigen_symm_alloc(order));
    gsl_eigen_symm(&matrix.matrix, &values.vector, space);
    gsl_eigen_symm_free(space);
    gsl_vector_minmax(&values.vector, least, largest);
}

/* The root of Sxy b^2 + (Sxx - Syy) b - Sxy, in the form that does not cancel. */
static NodeId line_slope(const Cloud *cloud)
{
    Graph *graph = cloud->graph;
    NodeId gap = graph_apply(graph, OP_SUB, cloud->sums[0], cloud->sums[3]);
    NodeId twice = graph_apply(graph, OP_MUL, graph_exact(graph, 2), cloud->sums[1]);
    NodeId root = graph_apply(graph, OP_HYPOT, gap, twice);
    if (graph_value(graph, gap) >= 0)
        return graph_apply(graph, OP_DIV, twice, graph_apply(graph, OP_ADD, root, gap));
    return graph_apply(graph, OP_DIV, graph_apply(graph, OP_SUB, root, gap), twice);
}

static void slopes_at(const Cloud *cloud, NodeId eigenvalue, NodeId *slopes)
{
    size_t order = cloud->size - 1;
    NodeId *matrix = arena_alloc(cloud->arena, order * order, sizeof(NodeId));
    for (size_t i = 0; i < order; i++)
        for (size_t j = 0; j < order; j++)
            matrix[i * order + j] =
                graph_apply(cloud->graph, OP_SUB, cloud->sums[i * cloud->size + j],
                            i == j ? eigenvalue : NODE_ZERO);
    matrix_solve(cloud->graph, matrix, order, cloud->sums + order * cloud->size, 1, slopes);
}

/* L is the root of Syy - L - Sxy . b(L). */
static void plane_slopes(const Cloud *cloud, double least, NodeId *slopes)
{
    Graph *graph = cloud->graph;
    size_t order = cloud->size - 1;
    const NodeId *last = cloud->sums + order * cloud->size;
    NodeId unknown = root_unknown(graph, least);
    slopes_at(cloud, unknown, slopes);
    NodeId residual = graph_apply(graph, OP_SUB, graph_apply(graph, OP_SUB, last[order], unknown),
                                  graph_dot(graph, last, 1, slopes, 1, order));
    if (!graph->fault.kind)
        slopes_at(cloud, root_find(graph, unknown, residual), slopes);
}

/* A point's foot is x + b r / (1 + |b|^2), for the residual r. */
static FitStatus describe(const Data *data, NodeId *coefficients, Fit *fit)
{
    Graph *graph = data->graph;
    size_t n = data->count, predictors = data->predictors;
    double *residuals = arena_alloc(data->arena, n, sizeof(double)), stretch = 1;
    NodeId *feet = arena_alloc(data->arena, n * predictors, sizeof(NodeId));
    for (size_t p = 0; p < predictors; p++)
        stretch += pow(graph_value(graph, coefficients[1 + p]), 2);
    for (size_t i = 0; i < n; i++) {
        const NodeId *x = data->x + i * predictors;
        long double rest = graph_value(graph, data->y[i]);
        for (size_t p = 0; p < predictors; p++)
            rest -= (long double)graph_value(graph, coefficients[1 + p]) * graph_value(graph, x[p]);
        residuals[i] = (double)(rest - graph_value(graph, coefficients[0]));
        for (size_t p = 0; p < predictors; p++)
            feet[i * predictors + p] = graph_exact(
                graph, graph_value(graph, x[p]) +
                           graph_value(graph, coefficients[1 + p]) * residuals[i] / stretch);
    }
    Data on_line = *data;
    on_line.x = feet;
    on_line.y = arena_zeroed(data->arena, n, sizeof(NodeId));
    FitStatus status = regression_ordinary(&on_line, fit);
    coefficients[0] = graph_apply(
        graph, OP_ADD, coefficients[0],
        graph_dot(graph, fit->centres, 1, coefficients + 1, 1, fit->centres ? predictors : 0));
    fit->coefficients = coefficients;
    fit->residuals = residuals;
    regression_find_scatter(data, fit);
    return status;
}

FitStatus regression_orthogonal(const Data *data, Fit *fit)
{
    assert(data->degree == 1);
    Graph *graph = data->graph;
    size_t size = data->predictors + 1;
    Cloud cloud = {graph, data->arena, size, arena_alloc(data->arena, size, sizeof(NodeId)),
                   arena_alloc(data->arena, size * size, sizeof(NodeId))};
    if (!gather(data, &cloud))
        return FIT_STOPPED;
    /* There is one best plane, and it is not vertical, just where leaving out y raises L. */
    double least, largest, least_of_x, largest_of_x;
    eigenvalue_range(&cloud, size, &least, &largest);
    eigenvalue_range(&cloud, size - 1, &least_of_x, &largest_of_x);
    if (!(least_of_x - least > DISTINCT * (size == 2 ? largest_of_x : largest)))
        return FIT_VERTICAL;
    NodeId *coefficients = arena_alloc(data->arena, size, sizeof(NodeId));
    if (size == 2)
        coefficients[1] = line_slope(&cloud);
    else
        plane_slopes(&cloud, least, coefficients + 1);
    if (graph->fault.kind)
        return FIT_STOPPED;
    coefficients[0] = graph_apply(graph, OP_SUB, cloud.means[size - 1],
                                  graph_dot(graph, coefficients + 1, 1, cloud.means, 1, size - 1));
    return describe(data, coefficients, fit);
}
