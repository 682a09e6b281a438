/* The operators, and the spreading of any operation over the elements of arrays. */
#include "lang/complex.h"
#include "lang/quantity.h"

#include <float.h>
#include <math.h>

/* ---- Spreading. A vector counts as one row, and an extent of 1 fits any other. */

static size_t height_of(const Value *value)
{
    return value->rank == 2 ? value->rows : 1;
}

static size_t width_of(const Value *value)
{
    return value->rank == 2 ? value->columns : value->rows;
}

static bool fit_extents(size_t a, size_t b, size_t *both)
{
    *both = a == 1 ? b : a;
    return a == b || a == 1 || b == 1;
}

bool operator_extents(const Value *a, const Value *b, size_t *height, size_t *width)
{
    return fit_extents(height_of(a), height_of(b), height) &&
           fit_extents(width_of(a), width_of(b), width);
}

size_t operator_position(const Value *value, size_t row, size_t column)
{
    size_t width = width_of(value);
    return (height_of(value) == 1 ? 0 : row * width) + (width == 1 ? 0 : column);
}

static NodeId element_at(const Value *value, size_t row, size_t column)
{
    return value_nodes(value)[operator_position(value, row, column)];
}

static bool refuse_shapes(Session *session, const Tree *tree, const Value *a, const Value *b,
                          const char *hint)
{
    state_fail(session, FAILURE_ARGUMENT, place_span(tree->place), "%s does not fit %s",
               state_shape(session, a), state_shape(session, b));
    return state_hint(session, "%s", hint);
}

bool operator_shape(Session *session, const Tree *tree, const Value *a, const Value *b,
                    Value *shape)
{
    size_t height = 1, width = 1;
    bool fits = operator_extents(a, b, &height, &width);
    *shape = a->rank == 2 || b->rank == 2 ? value_matrix(NULL, height, width)
             : a->rank || b->rank         ? value_vector(NULL, width)
                                          : value_scalar(NODE_ZERO);
    return fits || refuse_shapes(session, tree, a, b,
                                 "element by element, lengths must be equal or 1; "
                                 "@ is the matrix product");
}

bool operator_spread(Session *session, const Tree *tree, Combine *combine, const void *context,
                     const Value *a, const Value *b, Value *result)
{
    state_place(session, tree);
    if (!a->rank && !b->rank) {
        NodeId node = NODE_ZERO;
        bool done = combine(session, tree, context, a->node, b->node, &node);
        *result = value_scalar(node);
        return done && state_check(session, tree, WORK_FOR_NODE);
    }
    Value shape;
    if (!operator_shape(session, tree, a, b, &shape))
        return false;
    size_t height = height_of(&shape), width = width_of(&shape);
    NodeId *items = state_array(session, tree, (double)height, (double)width);
    if (!items)
        return false;
    for (size_t row = 0; row < height; row++)
        for (size_t column = 0; column < width; column++)
            if (!combine(session, tree, context, element_at(a, row, column),
                         element_at(b, row, column), &items[row * width + column]) ||
                !state_check(session, tree, state_node_work(height * width)))
                return false;
    *result = shape;
    result->items = items;
    return true;
}

static bool apply(Session *session, const Tree *tree, const void *context, NodeId a, NodeId b,
                  NodeId *result)
{
    (void)tree;
    Graph *graph = &session->graph;
    Op op = *(const Op *)context;
    size_t known = graph->count;
    *result = graph_apply(graph, op, a, b);
    if (op > OP_POW && !function_of(op)->cost && graph->count > known)
        graph->work += WORK_FOR_FUNCTION;
    return true;
}

bool operator_apply(Session *session, const Tree *tree, Op op, const Value *a, const Value *b,
                    Value *result)
{
    static const Value unused = {.rows = 1, .columns = 1, .node = NODE_ZERO};
    b = b ? b : &unused;
    if (a->is_complex || b->is_complex)
        return complex_apply(session, tree, op, a, b, result);
    if (op == OP_ABS && value_is_columns_of_parts(a))
        session_note(session, "a transform of real numbers is two real columns, and abs takes each "
                              "alone; for the moduli, transform v + 0i");
    return a->unit || b->unit ? quantity_spread(session, tree, (int)op, apply, &op, a, b, result)
                              : operator_spread(session, tree, apply, &op, a, b, result);
}

bool operator_factorial(Session *session, const Tree *tree, const Value *n, Value *result)
{
    const Value one = value_scalar(NODE_ONE);
    return operator_apply(session, tree, OP_ADD, &one, n, result) &&
           operator_apply(session, tree, OP_GAMMA, result, NULL, result);
}

/* ---- ± */

/* Names the input that `result` has gained, unless the label may be meant as a factor. */
static bool name_error(Session *session, const Tree *label, NodeId result)
{
    Name word = name_of(label->name.text + 1, label->name.length - 2);
    if (names_is_variable(session, word)) {
        state_fail(session, FAILURE_NAME, tree_span(label),
                   "this could be the label of an error, or a product with the variable %.*s",
                   NAME_FOR_PRINTF(word));
        return state_hint(session, "write * for a product, or choose another label");
    }
    const Node *node = &session->graph.nodes[result];
    Value input = value_scalar(node->op == OP_ADD ? node->arg[1] : result);
    label_inputs(session, symbols_intern(&session->symbols, label->name), &input);
    return true;
}

static bool add_error(Session *session, const Tree *tree, const void *context, NodeId centre,
                      NodeId size, NodeId *result)
{
    (void)context;
    Graph *graph = &session->graph;
    if (graph_is_measured(graph, size)) {
        state_fail(session, FAILURE_ARGUMENT, tree_span(tree->right),
                   "a deviation must be precise, and this one is measured");
        return state_hint(session, "use its nominal(...) or dev(...)");
    }
    if (state_varies(session, size))
        return state_fail(session, FAILURE_ARGUMENT, tree_span(tree->right),
                          "a deviation is read as a plain number, so diff cannot go through it");
    double deviation = graph_value(graph, size), nominal = 0;
    if (deviation < 0 && graph_compare(graph, size, NODE_ZERO) < 0) {
        state_fail(session, FAILURE_ARGUMENT, tree_span(tree->right),
                   "a deviation cannot be negative, and this one is %g", deviation);
        return state_hint(session, "use its abs(...)");
    }
    if (tree->op == OPERATOR_PER_CENT) {
        if (!state_nominal(session, tree, centre, true, &nominal))
            return false;
        double product = fabs(nominal) * deviation;
        deviation = isinf(product) ? fabs(nominal) * (deviation / 100) : product / 100;
    }
    if (isinf(deviation))
        return state_fail(session, FAILURE_FINITE, tree_span(tree),
                          "this deviation is too large for a double");
    *result = session_input(session, centre, deviation > 0 ? deviation : 0);
    return !tree->third || *result == centre || name_error(session, tree->third, *result);
}

/* ---- Comparisons */

static bool holds(Operator op, int order)
{
    switch (op) {
    case OPERATOR_LESS:
        return order < 0;
    case OPERATOR_LESS_EQUAL:
        return order <= 0;
    case OPERATOR_EQUAL:
        return order == 0;
    case OPERATOR_UNEQUAL:
        return order != 0;
    case OPERATOR_GREATER_EQUAL:
        return order >= 0;
    default:
        return order > 0;
    }
}

/* As a step function, for a function that integral or ode calls on symbols. */
static NodeId write_comparison(Graph *graph, Operator op, NodeId a, NodeId b)
{
    NodeId sign = graph_apply(graph, OP_SIGN, graph_apply(graph, OP_SUB, a, b), 0);
    NodeId sum = graph_exact(graph, holds(op, 0));
    for (int side = -1; side <= 1; side += 2) {
        NodeId is_there = graph_apply(
            graph, OP_MAX, side < 0 ? graph_apply(graph, OP_NEG, sign, 0) : sign, NODE_ZERO);
        if (holds(op, side) != holds(op, 0))
            sum = graph_apply(graph, holds(op, side) ? OP_ADD : OP_SUB, sum, is_there);
    }
    return sum;
}

static bool compare(Session *session, const Tree *tree, const void *context, NodeId a, NodeId b,
                    NodeId *result)
{
    (void)context;
    Graph *graph = &session->graph;
    if (tree_is_comparison(tree->left) && !tree->left->bracketed) {
        state_fail(session, FAILURE_SYNTAX, place_span(tree->place),
                   "comparisons cannot be chained, except in prob");
        return state_hint(session, "write (a < b)*(b < c)");
    }
    if (graph_is_symbolic(graph, a) || graph_is_symbolic(graph, b)) {
        *result = write_comparison(graph, tree->op, a, b);
        return true;
    }
    if (graph_is_measured(graph, a) || graph_is_measured(graph, b)) {
        if (!state_peek(session, tree, (NodeId[]){a, b}, 2))
            return false;
        state_fail(session, FAILURE_ARGUMENT, place_span(tree->place),
                   "measured values have no sure order");
        return state_hint(session, "prob(a < b) gives the probability; compare(a, b) tells them "
                                   "apart at a given confidence; "
                                   "nominal(a) is precise");
    }
    int order;
    if (!state_compare(session, tree, a, b, &order))
        return false;
    *result = holds(tree->op, order) ? NODE_ONE : NODE_ZERO;
    return true;
}

/* ---- @ */

/* Whether `inverse` was made as the inverse of `matrix`. */
static bool inverts(const Value *inverse, const Value *matrix)
{
    return inverse->origin == ORIGIN_INVERSE && matrix->rank == 2 &&
           value_count(matrix) == value_count(inverse) &&
           matrix->is_complex == inverse->is_complex &&
           memcmp(inverse->source, matrix->items, value_node_count(matrix) * sizeof(NodeId)) == 0;
}

bool operator_product(Session *session, const Tree *tree, const Value *a, const Value *b,
                      Value *result)
{
    size_t height = height_of(a), inner = width_of(a), width = b->columns;
    if (!a->rank || !b->rank)
        return refuse_shapes(session, tree, a, b, "@ takes vectors and matrices; scale with *");
    if (inner != b->rows)
        return refuse_shapes(session, tree, a, b,
                             "each row on the left must be as long as each column on the right");
    if (a->unit || b->unit)
        return quantity_product(session, tree, a, b, result);
    if (a->is_complex && (inverts(a, b) || inverts(b, a)))
        return array_identity(session, tree, (double)inner, result) &&
               complex_join(session, tree, result, &(Value){.rows = 1, .columns = 1}, result);
    if (a->is_complex || b->is_complex)
        return complex_product(session, tree, a, b, result);
    if (inverts(a, b) || inverts(b, a))
        return array_identity(session, tree, (double)inner, result);
    NodeId *items = state_array(session, tree, (double)height, (double)width);
    double work = 2 * state_node_work(inner) * (double)inner;
    if (!items)
        return false;
    if (work * (double)(height * width) > work_left(&session->run.work))
        return state_out_of_work(session, tree);
    state_place(session, tree);
    for (size_t i = 0; i < height * width; i++) {
        items[i] = graph_dot(&session->graph, a->items + i / width * inner, 1, b->items + i % width,
                             width, inner);
        if (!state_check(session, tree, work))
            return false;
    }
    if (a->rank == 1 && b->rank == 1)
        *result = value_scalar(items[0]);
    else
        *result = a->rank == b->rank ? value_matrix(items, height, width)
                                     : value_vector(items, height * width);
    return true;
}

bool operator_binary(Session *session, const Tree *tree, const Value *a, const Value *b,
                     Value *result)
{
    static const Op arithmetic[] = {[OPERATOR_ADD] = OP_ADD,
                                    [OPERATOR_SUBTRACT] = OP_SUB,
                                    [OPERATOR_MULTIPLY] = OP_MUL,
                                    [OPERATOR_DIVIDE] = OP_DIV,
                                    [OPERATOR_POWER] = OP_POW};
    if (tree->op <= OPERATOR_POWER)
        return operator_apply(session, tree, arithmetic[tree->op], a, b, result);
    if (tree->op == OPERATOR_PRODUCT)
        return operator_product(session, tree, a, b, result);
    Combine *combine = tree_is_plus_minus(tree) ? add_error : compare;
    if (a->is_complex || b->is_complex)
        return complex_binary(session, tree, combine, a, b, result);
    if (!a->unit && !b->unit)
        return operator_spread(session, tree, combine, NULL, a, b, result);
    int rule = tree->op == OPERATOR_PLUS_MINUS ? RULE_ERROR
               : tree->op == OPERATOR_PER_CENT ? RULE_PER_CENT
                                               : RULE_COMPARISON;
    return quantity_spread(session, tree, rule, combine, NULL, a, b, result);
}
