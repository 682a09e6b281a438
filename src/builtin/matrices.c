/* Linear algebra and spectra. */
#include "builtin/complex.h"
#include "builtin/matrix_units.h"
#include "graph/fourier.h"
#include "linalg/matrix.h"

static bool is_square(Call *call)
{
    const Value *matrix = call_value(call, 0);
    return (matrix->rank == 2 && matrix->rows == matrix->columns && matrix->rows) ||
           call_fail(call, 0, "must be a square matrix, not %s",
                     state_shape(call->session, matrix));
}

/* Checks the first argument, and pays for its elimination with `columns` right sides. */
static bool may_eliminate(Call *call, double columns)
{
    double order = call_value(call, 0)->rows;
    if (!is_square(call))
        return false;
    bool is_complex =
        call_value(call, 0)->is_complex || call_value(call, call->count - 1)->is_complex;
    int most = is_complex ? PAIR_MAX_ORDER : MATRIX_MAX_ORDER;
    if (order > most)
        return state_fail(call->session, FAILURE_LIMIT, tree_span(call->tree),
                          "%s takes a matrix of at most %d rows%s, and this has %g",
                          call->builtin->name, most, is_complex ? " with complex values" : "",
                          order);
    return state_check(call->session, call->tree,
                       (is_complex ? WORK_FOR_PAIR : WORK_FOR_NODE) * order * order *
                           (order + 2 * columns));
}

static bool run_transpose(Call *call, Value *result)
{
    const Value *matrix = call_value(call, 0);
    *result = *matrix;
    if (matrix->rank < 2)
        return true;
    NodeId *items = state_array(call->session, call->tree, matrix->columns, matrix->rows);
    for (size_t i = 0; items && i < value_count(matrix); i++)
        items[i % matrix->columns * matrix->rows + i / matrix->columns] = matrix->items[i];
    *result = value_matrix(items, matrix->columns, matrix->rows);
    return items;
}

static bool run_trace(Call *call, Value *result)
{
    const Value *matrix = call_value(call, 0);
    if (!is_square(call))
        return false;
    *result = value_scalar(graph_sum(call->graph, matrix->items, matrix->rows, matrix->rows + 1));
    return state_check(call->session, call->tree, WORK_FOR_NODE * (double)matrix->rows);
}

static bool run_identity(Call *call, Value *result)
{
    double order = 0;
    return call_whole(call, 0, 1, &order) &&
           array_identity(call->session, call->tree, order, result);
}

static Pair *pairs_of(Call *call, const Value *value)
{
    call->session->run.outcome->peeked |= value->rows > PAIR_MOST_BY_CRAMER;
    Pair *pairs = arena_alloc(&call->session->stack, value_count(value), sizeof *pairs);
    for (size_t i = 0; i < value_count(value); i++)
        pairs[i] = complex_at(value, i);
    return pairs;
}

static bool give_pairs(Call *call, const Pair *pairs, Value shape, Value *result)
{
    NodeId *nodes = complex_like(call->session, call->tree, &shape, result);
    for (size_t i = 0; nodes && i < value_count(&shape); i++)
        complex_put(nodes, value_count(&shape), i, pairs[i]);
    return nodes;
}

static bool complex_det(Call *call, Value *result)
{
    const Value *matrix = call_value(call, 0);
    if (!may_eliminate(call, 0))
        return false;
    Pair determinant = pair_determinant(call->graph, pairs_of(call, matrix), matrix->rows);
    return give_pairs(call, &determinant, value_scalar(NODE_ZERO), result);
}

static bool solve_complex(Call *call, const Value *right, Value *result)
{
    const Value *matrix = call_value(call, 0);
    if (!may_eliminate(call, right->columns))
        return false;
    Pair *solution = pairs_of(call, right);
    pair_solve(call->graph, pairs_of(call, matrix), matrix->rows, solution, right->columns);
    return give_pairs(call, solution, *right, result);
}

static bool run_det(Call *call, Value *result)
{
    const Value *matrix = call_value(call, 0);
    if (!may_eliminate(call, 0))
        return false;
    *result = value_scalar(matrix_determinant(call->graph, matrix->items, matrix->rows));
    return true;
}

/* Room for a result in the shape of `model`, once the elimination is allowed. */
static NodeId *room_for(Call *call, const Value *model, Value *result)
{
    return may_eliminate(call, model->columns)
               ? array_like(call->session, call->tree, model, result)
               : NULL;
}

static bool run_adjugate(Call *call, Value *result)
{
    const Value *matrix = call_value(call, 0);
    NodeId *items = room_for(call, matrix, result);
    if (items)
        matrix_adjugate(call->graph, matrix->items, matrix->rows, items);
    return items;
}

/* The value that `value` was made from, which remembers `value` in its turn. */
static Value undo(const Value *value, Origin origin)
{
    Value source = *value;
    source.items = value->source;
    source.source = value->items;
    source.origin = (uint8_t)origin;
    return source;
}

static bool run_inv(Call *call, Value *result)
{
    const Value *matrix = call_value(call, 0);
    if (matrix->origin == ORIGIN_INVERSE) {
        *result = undo(matrix, ORIGIN_INVERSE);
        return true;
    }
    if (matrix->is_complex) {
        Value identity;
        if (!is_square(call) ||
            !array_identity(call->session, call->tree, matrix->rows, &identity) ||
            !solve_complex(call, &identity, result))
            return false;
    } else {
        NodeId *items = room_for(call, matrix, result);
        if (!items)
            return false;
        matrix_invert(call->graph, matrix->items, matrix->rows, items);
    }
    result->source = matrix->items;
    result->origin = ORIGIN_INVERSE;
    return true;
}

static bool run_solve(Call *call, Value *result)
{
    const Value *matrix = call_value(call, 0), *right = call_value(call, 1);
    if (!is_square(call))
        return false;
    if (!right->rank || right->rows != matrix->rows)
        return call_fail(call, 1, "is %s, but %s needs one with %u rows",
                         state_shape(call->session, right), state_shape(call->session, matrix),
                         matrix->rows);
    if (matrix->is_complex || right->is_complex)
        return solve_complex(call, right, result);
    NodeId *items = room_for(call, right, result);
    if (items && right->columns)
        matrix_solve(call->graph, matrix->items, matrix->rows, right->items, right->columns, items);
    return items;
}

/* The real and imaginary part of each point. */
static const NodeId *complex_points(Call *call, const Value *v)
{
    if (v->rank == 2)
        return v->items;
    NodeId *points = state_array(call->session, call->tree, v->rows, 2);
    for (size_t i = 0; points && i < v->rows; i++) {
        points[2 * i] = complex_at(v, i).re;
        points[2 * i + 1] = complex_at(v, i).im;
    }
    return points;
}

static bool transform(Call *call, Origin direction, Value *result)
{
    Session *session = call->session;
    const Value *v = call_value(call, 0);
    if (!v->rank || !v->rows || (v->rank == 2 && v->columns != 2))
        return call_fail(call, 0,
                         "must be a vector, or an N×2 matrix of real and imaginary parts, not %s",
                         state_shape(session, v));
    if (v->is_complex && !call_rank(call, 0, 1))
        return false;
    if (v->origin == (direction == ORIGIN_FFT ? ORIGIN_IFFT : ORIGIN_FFT)) {
        *result = undo(v, direction);
        return true;
    }
    if (v->rows > FOURIER_MAX_POINTS)
        return state_fail(session, FAILURE_LIMIT, tree_span(call->tree),
                          "a transform has at most %d points, and this has %u", FOURIER_MAX_POINTS,
                          v->rows);
    const NodeId *points = complex_points(call, v);
    NodeId *bins = points ? state_array(session, call->tree, v->rows, 2) : NULL;
    if (!bins || !state_check(session, call->tree, 4.0 * WORK_FOR_NODE * v->rows))
        return false;
    graph_fourier(call->graph, points, v->rows, direction == ORIGIN_IFFT, bins);
    *result = value_matrix(bins, v->rows, 2);
    NodeId *parts = v->is_complex ? complex_like(session, call->tree, v, result) : NULL;
    for (size_t k = 0; parts && k < v->rows; k++)
        complex_put(parts, v->rows, k, (Pair){bins[2 * k], bins[2 * k + 1]});
    result->source = v->is_complex ? v->items : points;
    result->origin = (uint8_t)direction;
    return result->items;
}

static bool run_fft(Call *call, Value *result)
{
    return transform(call, ORIGIN_FFT, result);
}

static bool run_ifft(Call *call, Value *result)
{
    return transform(call, ORIGIN_IFFT, result);
}

static const Builtin rows[] = {
    {"transpose", "A",
     "rows as columns\n"
     "transpose([[1, 2], [3, 4]])",
     .run = run_transpose, .with_complex = complex_by_parts, .with_units = matrix_units_transpose},
    {"trace", "A",
     "the sum of the diagonal\n"
     "trace([[1, 2], [3, 4]] ± 0.1)",
     .run = run_trace, .with_complex = complex_by_parts, .with_units = matrix_units_trace},
    {"identity", "n",
     "the identity matrix of n rows\n"
     "identity(3)",
     .run = run_identity, .units = "1>1"},
    {"det", "A",
     "the determinant\n"
     "det([[1, 2], [3, 4]] ± 0.1)",
     .run = run_det, .with_complex = complex_det, .with_units = matrix_units_det},
    {"adjugate", "A",
     "the transposed matrix of cofactors, also of a singular matrix\n"
     "adjugate([[1, 2], [3, 4]] ± 0.1)",
     .run = run_adjugate, .with_units = matrix_units_adjugate},
    {"inv", "A",
     "the inverse matrix\n"
     "inv([[1, 2], [3, 4]] ± 0.01)",
     .run = run_inv, .with_complex = run_inv, .with_units = matrix_units_inv},
    {"solve", "A, b",
     "the x with A @ x equal to b\n"
     "solve([[2, 1], [1, 3]] ± 0.01, [3, 5])",
     .run = run_solve, .with_complex = run_solve, .with_units = matrix_units_solve},
    {"fft", "v",
     "the discrete Fourier transform, as rows of real and imaginary part unless v is complex\n"
     "fft([1, 2, 0, -1] ± 0.1)",
     .run = run_fft, .with_complex = run_fft, .units = "z>u"},
    {"ifft", "V",
     "the inverse transform, which divides by the length\n"
     "ifft(fft([1, 2, 0, -1] ± 0.1))",
     .run = run_ifft, .with_complex = run_ifft, .units = "z>u"},
    {0},
};

const Topic topic_matrices = {"Matrices and spectra", .rows = rows};
