#include "linalg/elimination.h"

#include "graph/store.h"

#include <assert.h>
#include <math.h>

static NodeId less_product(Graph *graph, NodeId from, NodeId a, NodeId b)
{
    if (a == NODE_ZERO || b == NODE_ZERO)
        return from;
    return graph_apply(graph, OP_SUB, from, graph_apply(graph, OP_MUL, a, b));
}

static void swap_lines(Elimination *elimination, size_t *origins, size_t a, size_t b,
                       size_t line_stride, size_t item_stride)
{
    if (a == b)
        return;
    for (size_t i = 0; i < elimination->n; i++) {
        NodeId *first = &elimination->factors[a * line_stride + i * item_stride];
        NodeId *second = &elimination->factors[b * line_stride + i * item_stride];
        NodeId kept = *first;
        *first = *second;
        *second = kept;
    }
    size_t origin = origins[a];
    origins[a] = origins[b];
    origins[b] = origin;
    elimination->is_odd = !elimination->is_odd;
}

/* Complete pivoting: brings the largest remaining entry to (k, k). */
static void choose_pivot(const Graph *graph, Elimination *elimination, size_t k)
{
    size_t n = elimination->n, row = k, column = k;
    double largest = 0;
    for (size_t i = k; i < n; i++) {
        for (size_t j = k; j < n; j++) {
            double size = fabs(graph_value(graph, elimination->factors[i * n + j]));
            if (size > largest) {
                largest = size;
                row = i;
                column = j;
            }
        }
    }
    swap_lines(elimination, elimination->rows, k, row, n, 1);
    swap_lines(elimination, elimination->columns, k, column, 1, n);
}

Elimination elimination_factor(Graph *graph, const NodeId *matrix, size_t n)
{
    Arena *arena = &graph->scratch;
    Elimination elimination = {
        .n = n,
        .factors = arena_copy(arena, matrix, n * n, sizeof(NodeId)),
        .divisors = arena_alloc(arena, n, sizeof(NodeId)),
        .rows = arena_alloc(arena, n, sizeof(size_t)),
        .columns = arena_alloc(arena, n, sizeof(size_t)),
    };
    for (size_t i = 0; i < n; i++)
        elimination.rows[i] = elimination.columns[i] = i;
    NodeId list = store_list(graph, (Node){.op = OP_LIST}, matrix, n * n);
    NodeId *factors = elimination.factors;
    for (size_t k = 0; k < n && graph->fault.kind == FAULT_NONE; k++) {
        choose_pivot(graph, &elimination, k);
        NodeId pivot = factors[k * n + k];
        if (graph_compare(graph, pivot, NODE_ZERO) == 0)
            break;
        elimination.rank++;
        elimination.divisors[k] =
            graph_is_measured(graph, pivot) ? store_pivot(graph, pivot, list) : pivot;
        for (size_t i = k + 1; i < n; i++) {
            NodeId *row = &factors[i * n];
            if (row[k] != NODE_ZERO)
                row[k] = graph_apply(graph, OP_DIV, row[k], elimination.divisors[k]);
            for (size_t j = k + 1; j < n; j++)
                row[j] = less_product(graph, row[j], row[k], factors[k * n + j]);
        }
    }
    return elimination;
}

NodeId elimination_determinant(Graph *graph, const Elimination *elimination)
{
    NodeId product = NODE_ONE;
    for (size_t k = 0; k < elimination->n; k++)
        product = graph_apply(graph, OP_MUL, product, elimination->factors[k * elimination->n + k]);
    return elimination->is_odd ? graph_apply(graph, OP_NEG, product, product) : product;
}

void elimination_solve(Graph *graph, const Elimination *elimination, const NodeId *right,
                       size_t columns, NodeId *solution)
{
    assert(elimination->rank == elimination->n);
    size_t n = elimination->n;
    const NodeId *factors = elimination->factors;
    NodeId *x = arena_alloc(&graph->scratch, n, sizeof(NodeId));
    for (size_t column = 0; column < columns; column++) {
        for (size_t i = 0; i < n; i++) {
            x[i] = right[elimination->rows[i] * columns + column];
            for (size_t j = 0; j < i; j++)
                x[i] = less_product(graph, x[i], factors[i * n + j], x[j]);
        }
        for (size_t i = n; i-- > 0;) {
            for (size_t j = i + 1; j < n; j++)
                x[i] = less_product(graph, x[i], factors[i * n + j], x[j]);
            if (x[i] != NODE_ZERO)
                x[i] = graph_apply(graph, OP_DIV, x[i], elimination->divisors[i]);
            solution[elimination->columns[i] * columns + column] = x[i];
        }
    }
}
