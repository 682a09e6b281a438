/* Modified Gram-Schmidt on the centred terms, with y as one more column, which is as stable as
 * Householder's method (Björck, 1967). It needs no square roots and no pivoting, so one formula
 * holds over the whole range of measured data. */
#include "stats/regression.h"

#include <assert.h>
#include <float.h>
#include <math.h>

#define NODE_OPERATIONS 40 /* for making a node, as the interpreter charges */
/* The least part of a term that the earlier ones may leave. At that size, rounding has taken all
 * but three of its digits. */
#define INDEPENDENT 1e-13
#define ROUNDING_ALONE (4 * DBL_EPSILON) /* of y: the residuals that an exact fit leaves */

/* Term k is the sum over j <= k of upper[j][k] * columns[j], which are orthogonal. */
typedef struct {
    const Data *data;
    Graph *graph;
    size_t size;
    const NodeId *centres;   /* of each predictor */
    NodeId *columns, *duals; /* `size` rows; a dual is a column times the weights */
    NodeId *squares, *upper; /* each column's weighted square; `size` by `size` */
} Basis;

static bool spend(const Data *data, size_t nodes)
{
    return work_spend(data->work, NODE_OPERATIONS * (double)nodes) && !data->graph->fault.kind;
}

static long double weighted_square(const Data *data, const NodeId *items, size_t stride)
{
    long double sum = 0;
    for (size_t i = 0; i < data->count; i++) {
        long double value = graph_value(data->graph, items[i * stride]);
        sum += graph_value(data->graph, regression_weight(data, i)) * value * value;
    }
    return sum;
}

/* Any number near the middle will do, and a plain one keeps the points independent. */
static NodeId centre_of(const Data *data, size_t predictor)
{
    long double sum = 0, total = 0;
    for (size_t i = 0; i < data->count; i++) {
        long double weight = graph_value(data->graph, regression_weight(data, i));
        sum += weight * graph_value(data->graph, data->x[i * data->predictors + predictor]);
        total += weight;
    }
    return graph_exact(data->graph, (double)(sum / total));
}

const NodeId *regression_centres(const Data *data)
{
    NodeId *centres = arena_alloc(data->arena, data->predictors, sizeof(NodeId));
    for (size_t p = 0; p < data->predictors; p++)
        centres[p] = centre_of(data, p);
    return centres;
}

/* Takes column j's part out of `items`, and returns how much that was. */
static NodeId project_out(const Basis *basis, size_t j, NodeId *items)
{
    Graph *graph = basis->graph;
    size_t n = basis->data->count;
    NodeId amount = graph_apply(
        graph, OP_DIV, graph_dot(graph, basis->duals + j * n, 1, items, 1, n), basis->squares[j]);
    for (size_t i = 0; i < n; i++)
        items[i] = graph_apply(graph, OP_SUB, items[i],
                               graph_apply(graph, OP_MUL, amount, basis->columns[j * n + i]));
    return amount;
}

/* Returns the weighted square of the term, before it is centred if it is a predictor itself. */
static long double write_term(const Basis *basis, size_t k, NodeId *column)
{
    const Data *data = basis->data;
    Graph *graph = basis->graph;
    size_t predictor = data->predictors > 1 && k ? k - 1 : 0, power = data->predictors > 1 ? 1 : k;
    for (size_t i = 0; i < data->count; i++) {
        NodeId offset = graph_apply(graph, OP_SUB, data->x[i * data->predictors + predictor],
                                    basis->centres[predictor]);
        column[i] =
            k ? graph_apply(graph, OP_POW, offset, graph_exact(graph, (double)power)) : NODE_ONE;
    }
    return k && power == 1 ? weighted_square(data, data->x + predictor, data->predictors)
                           : weighted_square(data, column, 1);
}

static FitStatus add_column(Basis *basis, size_t k, int passes)
{
    const Data *data = basis->data;
    Graph *graph = basis->graph;
    size_t n = data->count;
    NodeId *column = basis->columns + k * n;
    long double before = write_term(basis, k, column);
    for (int pass = 0; pass < passes; pass++) {
        for (size_t j = 0; j < k; j++) {
            NodeId *entry = &basis->upper[j * basis->size + k];
            *entry = graph_apply(graph, OP_ADD, *entry, project_out(basis, j, column));
            if (!spend(data, 4 * n))
                return FIT_STOPPED;
        }
    }
    if (!(weighted_square(data, column, 1) > INDEPENDENT * INDEPENDENT * before))
        return FIT_DEGENERATE;
    for (size_t i = 0; i < n; i++)
        basis->duals[k * n + i] = graph_apply(graph, OP_MUL, regression_weight(data, i), column[i]);
    basis->squares[k] = graph_dot(graph, basis->duals + k * n, 1, column, 1, n);
    return spend(data, 4 * n) ? FIT_DONE : FIT_STOPPED;
}

/* Turns amounts of the orthogonal columns into coefficients of the centred terms. */
static void to_coefficients(const Basis *basis, NodeId *c)
{
    Graph *graph = basis->graph;
    size_t size = basis->size;
    for (size_t j = size - 1; j-- > 0;)
        c[j] = graph_apply(
            graph, OP_SUB, c[j],
            graph_dot(graph, basis->upper + j * size + j + 1, 1, c + j + 1, 1, size - j - 1));
}

void regression_uncentre(const Data *data, const Fit *fit, NodeId *c)
{
    Graph *graph = data->graph;
    size_t size = fit->count;

    if (data->predictors > 1) {
        c[0] =
            graph_apply(graph, OP_SUB, c[0], graph_dot(graph, fit->centres, 1, c + 1, 1, size - 1));
        return;
    }
    for (size_t done = 0; done + 1 < size; done++) /* Horner's shift of the origin */
        for (size_t j = size - 1; j-- > done;)
            c[j] = graph_apply(graph, OP_SUB, c[j],
                               graph_apply(graph, OP_MUL, fit->centres[0], c[j + 1]));
}

/* Row k holds the coefficients of column k. */
static NodeId *column_coefficients(const Basis *basis)
{
    size_t size = basis->size;
    NodeId *rows = arena_zeroed(basis->data->arena, size * size, sizeof(NodeId));
    for (size_t k = 0; k < size; k++) {
        rows[k * size + k] = NODE_ONE;
        to_coefficients(basis, rows + k * size);
    }
    return rows;
}

/* Where only y is measured, each coefficient is one flat sum over it, which the engine takes in
 * linear time. That needs columns that are orthogonal to the last digit. */
static bool write_flat(const Basis *basis, const NodeId *rows, NodeId *coefficients)
{
    const Data *data = basis->data;
    Graph *graph = basis->graph;
    size_t n = data->count, size = basis->size;
    NodeId *scaled = arena_alloc(data->arena, size, sizeof(NodeId));
    NodeId *weights = arena_alloc(data->arena, n, sizeof(NodeId));
    for (size_t j = 0; j < size && spend(data, 2 * n * size); j++) {
        for (size_t k = 0; k < size; k++)
            scaled[k] = graph_apply(graph, OP_DIV, rows[k * size + j], basis->squares[k]);
        for (size_t i = 0; i < n; i++)
            weights[i] = graph_dot(graph, scaled, 1, basis->duals + i, n, size);
        coefficients[j] = graph_dot(graph, weights, 1, data->y, 1, n);
    }
    return spend(data, 0);
}

void regression_find_scatter(const Data *data, Fit *fit)
{
    long double sum = 0;
    for (size_t i = 0; i < data->count; i++)
        sum += (long double)graph_value(data->graph, regression_weight(data, i)) *
               fit->residuals[i] * fit->residuals[i];
    bool is_rounding = sum <= ROUNDING_ALONE * ROUNDING_ALONE * weighted_square(data, data->y, 1);
    fit->scatter = is_rounding ? 0 : (double)sqrtl(sum);
}

static FitStatus solve(const Basis *basis, bool is_flat, Fit *fit)
{
    const Data *data = basis->data;
    Graph *graph = basis->graph;
    size_t n = data->count, size = basis->size;
    NodeId *rest = arena_copy(data->arena, data->y, n, sizeof(NodeId));
    for (size_t k = 0; k < size; k++) {
        fit->coefficients[k] = project_out(basis, k, rest);
        if (!spend(data, 4 * n))
            return FIT_STOPPED;
    }
    to_coefficients(basis, fit->coefficients);
    for (size_t i = 0; i < n; i++)
        fit->residuals[i] = graph_value(graph, rest[i]);
    regression_find_scatter(data, fit);
    const NodeId *rows = column_coefficients(basis);
    for (size_t j = 0; j < size; j++)
        for (size_t k = 0; k < size; k++)
            fit->factor[j * size + k] = graph_value(graph, rows[k * size + j]) /
                                        sqrt(graph_value(graph, basis->squares[k]));
    return !is_flat || write_flat(basis, rows, fit->coefficients) ? FIT_DONE : FIT_STOPPED;
}

FitStatus regression_ordinary(const Data *data, Fit *fit)
{
    assert(data->predictors == 1 || data->degree == 1);
    assert(regression_coefficients(data) <= REGRESSION_MAX_COEFFICIENTS);
    Arena *arena = data->arena;
    size_t n = data->count, size = regression_coefficients(data);
    if (n * size > GRAPH_MAX_NODES) {
        graph_fail(data->graph, FAULT_FULL, NODE_NONE);
        return FIT_STOPPED;
    }
    *fit = (Fit){.coefficients = arena_alloc(arena, size, sizeof(NodeId)),
                 .count = size,
                 .residuals = arena_alloc(arena, n, sizeof(double)),
                 .factor = arena_alloc(arena, size * size, sizeof(double))};
    Basis basis = {.data = data,
                   .graph = data->graph,
                   .size = size,
                   .centres = regression_centres(data),
                   .columns = arena_alloc(arena, size * n, sizeof(NodeId)),
                   .duals = arena_alloc(arena, size * n, sizeof(NodeId)),
                   .squares = arena_alloc(arena, size, sizeof(NodeId)),
                   .upper = arena_zeroed(arena, size * size, sizeof(NodeId))};
    fit->centres = basis.centres;
    bool is_flat = !graph_any_measured(data->graph, data->x, n * data->predictors) &&
                   graph_any_measured(data->graph, data->y, n);
    for (fit->culprit = 0; fit->culprit < size; fit->culprit++) {
        FitStatus status = add_column(&basis, fit->culprit, is_flat && size > 2 ? 2 : 1);
        if (status != FIT_DONE)
            return data->graph->fault.kind ? FIT_STOPPED : status;
    }
    return solve(&basis, is_flat, fit);
}
