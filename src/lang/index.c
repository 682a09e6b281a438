/* Indexes and slices, as in NumPy. */
#include "lang/complex.h"
#include "lang/tags.h"

#include <math.h>

/* The positions that a subscript takes along one axis. */
typedef struct {
    ptrdiff_t first, step;
    size_t count;
    bool kept; /* a slice keeps its axis, and an index drops it */
} Selection;

/* Leaves `whole` as it is where the subscript is left out. */
static bool eval_whole(Session *session, const Tree *tree, const char *what, double *whole)
{
    Value value;
    return !tree ||
           (eval_tree(session, tree, &value) && state_whole(session, tree, &value, what, whole));
}

/* An end of a slice counts from the back if negative, and stops at the array's own ends. */
static bool eval_end(Session *session, const Tree *tree, double extent, double least, double *end)
{
    if (!eval_whole(session, tree, "an end of a slice", end))
        return false;
    if (tree)
        *end = fmin(fmax(*end < 0 ? *end + extent : *end, least), least + extent);
    return true;
}

static bool select_slice(Session *session, const Tree *slice, double extent, Selection *selection)
{
    double step = 1;
    if (!eval_whole(session, slice->third, "the step of a slice", &step))
        return false;
    if (step == 0)
        return state_fail(session, FAILURE_ARGUMENT, tree_span(slice),
                          "the step of a slice cannot be 0");
    step = copysign(fmin(fabs(step), extent + 1), step);
    double least = step > 0 ? 0 : -1;
    double from = step > 0 ? 0 : extent - 1, to = step > 0 ? extent : -1;
    if (!eval_end(session, slice->left, extent, least, &from) ||
        !eval_end(session, slice->right, extent, least, &to))
        return false;
    *selection = (Selection){(ptrdiff_t)from, (ptrdiff_t)step,
                             (size_t)fmax(0, ceil((to - from) / step)), true};
    return true;
}

static bool select_along(Session *session, const Tree *subscript, const Value *array, size_t extent,
                         Selection *selection)
{
    *selection = (Selection){.step = 1, .count = extent, .kept = true};
    if (!subscript)
        return true;
    double size = (double)extent, index = 0;
    if (subscript->kind == TREE_SLICE)
        return select_slice(session, subscript, size, selection);
    if (!eval_whole(session, subscript, "an index", &index))
        return false;
    if (index < -size || index >= size) {
        state_fail(session, FAILURE_ARGUMENT, tree_span(subscript), "the index %.15g is outside %s",
                   index, state_shape(session, array));
        return extent &&
               state_hint(session, "here indexes run from 0 to %zu, or back from -1", extent - 1);
    }
    *selection = (Selection){(ptrdiff_t)(index < 0 ? index + size : index), 1, 1, false};
    return true;
}

/* Elements that lie together in the array are not copied. */
static const NodeId *gather(Session *session, const Tree *tree, const Value *array,
                            const Selection *rows, const Selection *columns)
{
    ptrdiff_t width = array->columns;
    if (!rows->count || !columns->count)
        return array->items;
    const NodeId *corner = array->items + rows->first * width + columns->first;
    if (columns->step == 1 &&
        (rows->count == 1 || (rows->step == 1 && columns->count == array->columns)))
        return corner;
    NodeId *items = state_array(session, tree, (double)rows->count, (double)columns->count);
    for (size_t i = 0; items && i < rows->count; i++)
        for (size_t j = 0; j < columns->count; j++)
            items[i * columns->count + j] =
                corner[(ptrdiff_t)i * rows->step * width + (ptrdiff_t)j * columns->step];
    return items;
}

static size_t position(const Selection *selection, size_t index)
{
    return (size_t)(selection->first + (ptrdiff_t)index * selection->step);
}

/* Of a real array. */
static bool take(Session *session, const Tree *tree, Selection rows, Selection columns,
                 Value *array)
{
    const NodeId *items = gather(session, tree, array, &rows, &columns);
    if (!items)
        return false;
    Tags tags = {&session->arena, rows.count * columns.count, .first = UNIT_NONE};
    if (!(array->unit & UNIT_MIXED))
        tags.first = array->unit;
    for (size_t i = 0; array->unit & UNIT_MIXED && i < tags.count; i++)
        tags_add(&tags, unit_at(array->unit, position(&rows, i / columns.count),
                                position(&columns, i % columns.count)));
    int rank = rows.kept + (columns.kept && array->rank == 2);
    if (rank == 2)
        *array = value_matrix(items, rows.count, columns.count);
    else
        *array = rank ? value_vector(items, rows.count * columns.count) : value_scalar(*items);
    return tags_close(session, tree, &tags, array);
}

__attribute__((noinline)) static bool take_part(Session *session, const Tree *tree, Value *array)
{
    Selection rows, columns;
    if (!select_along(session, tree->right, array, array->rows, &rows) ||
        !select_along(session, tree->right->next, array, array->columns, &columns))
        return false;
    if (!array->is_complex)
        return take(session, tree, rows, columns, array);
    Value re = value_part(array, PART_REAL), im = value_part(array, PART_IMAGINARY);
    return take(session, tree, rows, columns, &re) && take(session, tree, rows, columns, &im) &&
           complex_join(session, tree, &re, &im, array);
}

bool index_apply(Session *session, const Tree *tree, Value *result)
{
    if (!eval_tree(session, tree->left, result))
        return false;
    size_t count = tree_list_length(tree->right);
    if (count <= result->rank)
        return take_part(session, tree, result);
    if (result->rank)
        return state_fail(session, FAILURE_ARGUMENT, tree_span(tree), "%s cannot take %zu indexes",
                          state_shape(session, result), count);
    state_fail(session, FAILURE_ARGUMENT, tree_span(tree), "a number cannot be indexed");
    return state_hint(session, "write * for a product, and group with ( )");
}
