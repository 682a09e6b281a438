/* Chooses between the two ways to write a determinant. Laplace's expansion is a polynomial, exact
 * on integers and indifferent to singular matrices, but it grows as 2^n and cancels badly in an
 * ill-conditioned matrix. Elimination is stable and cubic, but divides. */
#include "linalg/matrix.h"

#include "graph/store.h"
#include "linalg/elimination.h"

#include <assert.h>
#include <math.h>

enum {
    ALWAYS_EXPANDED = 3,  /* so small, the expansion is no longer than elimination */
    USUALLY_EXPANDED = 8, /* about n 2^n nodes, 2,000 here: cheap enough to try, and to drop */
    MOST_EXPANDED = 14,   /* 230,000 nodes, spent only where elimination runs out of pivots */
    /* Up to here each entry of an adjugate is a determinant of its own, which needs no pivot of the
     * whole matrix; but that costs n^5. */
    MOST_BY_MINORS = 10,
};
/* Relative rounding. An expansion that has lost more than three digits gives way to elimination. */
#define ACCURATE_ENOUGH 1e-13
#define OPERATIONS_PER_NODE 100 /* an estimate for making one, and for tracing its rounding */

/* minors[S] is the determinant of the columns S and the first |S| rows. */
static NodeId expand(Graph *graph, const NodeId *matrix, size_t n)
{
    assert(n <= MOST_EXPANDED);
    NodeId *minors = arena_alloc(&graph->scratch, (size_t)1 << n, sizeof(NodeId));
    minors[0] = NODE_ONE;
    for (unsigned set = 1; set < 1U << n; set++) {
        const NodeId *row = matrix + (size_t)(__builtin_popcount(set) - 1) * n;
        NodeId sum = NODE_ZERO;
        bool is_negative = false;
        for (size_t j = n; j-- > 0;) {
            if (!(set >> j & 1))
                continue;
            NodeId minor = minors[set ^ 1U << j];
            if (minor != NODE_ZERO && row[j] != NODE_ZERO)
                sum = graph_apply(graph, is_negative ? OP_SUB : OP_ADD, sum,
                                  graph_apply(graph, OP_MUL, row[j], minor));
            is_negative = !is_negative;
        }
        minors[set] = sum;
    }
    return minors[(1U << n) - 1];
}

static bool is_accurate(Graph *graph, NodeId node)
{
    return graph_rounding(graph, node) <= ACCURATE_ENOUGH * fabs(graph_value(graph, node));
}

static NodeId plain_determinant(Graph *graph, const NodeId *matrix, size_t n)
{
    NodeId expanded = n <= USUALLY_EXPANDED ? expand(graph, matrix, n) : NODE_NONE;
    if (expanded != NODE_NONE && (n <= ALWAYS_EXPANDED || is_accurate(graph, expanded)))
        return expanded;
    Elimination elimination = elimination_factor(graph, matrix, n);
    if (elimination.rank + 1 >= n)
        return elimination_determinant(graph, &elimination);
    if (n <= MOST_EXPANDED)
        return expand(graph, matrix, n);

    /* The remaining block is zero within rounding, so one of its entries stands for it. */
    for (size_t i = 0; i < n * n; i++)
        if (graph_is_measured(graph, matrix[i]))
            graph_fail(graph, FAULT_FULL, NODE_NONE);
    return elimination_determinant(graph, &elimination);
}

NodeId matrix_determinant(Graph *graph, const NodeId *matrix, size_t n)
{
    ArenaMark mark = arena_mark(&graph->scratch);
    size_t before = graph->count;
    NodeId determinant = plain_determinant(graph, matrix, n);
    if (graph_is_measured(graph, determinant) && n > 1) {
        NodeId *items = arena_alloc(&graph->scratch, n * n + 1, sizeof(NodeId));
        items[0] = determinant;
        for (size_t i = 0; i < n * n; i++)
            items[i + 1] = matrix[i];
        const Node *plain = &graph->nodes[determinant];
        Node node = {.op = OP_DETERMINANT, .value = plain->value, .noise = plain->noise};
        determinant = store_list(graph, node, items, n * n + 1);
    }
    graph->work += OPERATIONS_PER_NODE * (double)(graph->count - before);
    arena_release(&graph->scratch, mark);
    return determinant;
}

static void adjugate_by_minors(Graph *graph, const NodeId *matrix, size_t n, NodeId *adjugate)
{
    NodeId *minor = arena_alloc(&graph->scratch, n * n, sizeof(NodeId));
    for (size_t at = 0; at < n * n; at++) {
        size_t row = at % n, column = at / n, count = 0;
        for (size_t i = 0; i < n * n; i++)
            if (i / n != row && i % n != column)
                minor[count++] = matrix[i];
        NodeId cofactor = graph->fault.kind ? NODE_ONE : matrix_determinant(graph, minor, n - 1);
        adjugate[at] = (row + column) % 2 ? graph_apply(graph, OP_NEG, cofactor, 0) : cofactor;
    }
}

static NodeId *identity(Graph *graph, size_t n, NodeId diagonal)
{
    NodeId *matrix = arena_alloc(&graph->scratch, n * n, sizeof(NodeId));
    for (size_t i = 0; i < n * n; i++)
        matrix[i] = i / n == i % n ? diagonal : NODE_ZERO;
    return matrix;
}

void matrix_adjugate(Graph *graph, const NodeId *matrix, size_t n, NodeId *adjugate)
{
    ArenaMark mark = arena_mark(&graph->scratch);
    Elimination elimination = {0};
    if (n > MOST_BY_MINORS)
        elimination = elimination_factor(graph, matrix, n);
    if (n > MOST_BY_MINORS && elimination.rank == n) {
        NodeId determinant = elimination_determinant(graph, &elimination);
        elimination_solve(graph, &elimination, identity(graph, n, determinant), n, adjugate);
    } else {
        adjugate_by_minors(graph, matrix, n, adjugate);
    }
    arena_release(&graph->scratch, mark);
}

/* Cramer's rule, whose one divisor vanishes only where the matrix is singular. */
static bool solve_by_adjugate(Graph *graph, const NodeId *matrix, size_t n, const NodeId *right,
                              size_t columns, NodeId *solution)
{
    Fault fault = graph->fault;
    NodeId determinant = expand(graph, matrix, n);
    graph->fault = fault; /* where the determinant is out of range, the inverse need not be */
    if (!isnormal(graph_value(graph, determinant)) || !is_accurate(graph, determinant))
        return false;
    NodeId list = store_list(graph, (Node){.op = OP_LIST}, matrix, n * n);
    if (graph_is_measured(graph, determinant))
        determinant = store_pivot(graph, determinant, list);
    NodeId *adjugate = arena_alloc(&graph->scratch, n * n, sizeof(NodeId));
    adjugate_by_minors(graph, matrix, n, adjugate);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < columns; j++) {
            NodeId sum = NODE_ZERO;
            for (size_t k = 0; k < n; k++)
                if (right[k * columns + j] != NODE_ZERO)
                    sum = graph_apply(
                        graph, OP_ADD, sum,
                        graph_apply(graph, OP_MUL, adjugate[i * n + k], right[k * columns + j]));
            solution[i * columns + j] = graph_apply(graph, OP_DIV, sum, determinant);
        }
    }
    return true;
}

void matrix_solve(Graph *graph, const NodeId *matrix, size_t n, const NodeId *right, size_t columns,
                  NodeId *solution)
{
    ArenaMark mark = arena_mark(&graph->scratch);
    size_t before = graph->count;
    if (n > ALWAYS_EXPANDED || !solve_by_adjugate(graph, matrix, n, right, columns, solution)) {
        Elimination elimination = elimination_factor(graph, matrix, n);
        if (elimination.rank == n) {
            elimination_solve(graph, &elimination, right, columns, solution);
        } else {
            graph_fail(graph, FAULT_SINGULAR, NODE_NONE);
            for (size_t i = 0; i < n * columns; i++)
                solution[i] = NODE_ZERO;
        }
    }
    graph->work += OPERATIONS_PER_NODE * (double)(graph->count - before);
    arena_release(&graph->scratch, mark);
}

void matrix_invert(Graph *graph, const NodeId *matrix, size_t n, NodeId *inverse)
{
    ArenaMark mark = arena_mark(&graph->scratch);
    matrix_solve(graph, matrix, n, identity(graph, n, NODE_ONE), n, inverse);
    arena_release(&graph->scratch, mark);
}
