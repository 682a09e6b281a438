/* Making arrays: literals and comprehensions. */
#include "lang/complex.h"
#include "lang/tags.h"

/* An array that is being filled with numbers or with rows; the first decides which. */
typedef struct {
    Value value;
    NodeId *items;
    Tags tags;
} Rows;

static bool start_rows(Session *session, const Tree *tree, Rows *rows, const Value *first)
{
    if (first->rank == 2) {
        state_fail(session, FAILURE_ARGUMENT, tree_span(tree),
                   "%s cannot be an element of an array", state_shape(session, first));
        state_hint(session, "arrays have one or two dimensions");
        return false;
    }
    size_t count = rows->value.rows;
    rows->items = state_array(session, tree, (double)count, first->rows);
    rows->value = first->rank ? value_matrix(rows->items, count, first->rows)
                              : value_vector(rows->items, count);
    rows->tags = (Tags){&session->arena, value_count(&rows->value), .added = 0};
    return rows->items;
}

/* One complex element makes all so. */
static bool make_complex(Session *session, const Tree *tree, Rows *rows, size_t filled)
{
    Value real = rows->value;
    rows->items = complex_like(session, tree, &real, &rows->value);
    for (size_t i = 0; rows->items && i < filled; i++)
        complex_put(rows->items, value_count(&real), i, complex_at(&real, i));
    return rows->items;
}

static bool put_row(Session *session, const Tree *tree, Rows *rows, size_t index, const Value *row)
{
    if (!rows->items && !start_rows(session, tree, rows, row))
        return false;
    size_t width = rows->value.columns;
    if (row->rank + 1 != rows->value.rank || row->rows != width) {
        Value first = rows->value.rank == 2 ? value_vector(NULL, width) : value_scalar(NODE_ZERO);
        state_fail(session, FAILURE_ARGUMENT, tree_span(tree),
                   "element %zu is %s, but the first is %s", index, state_shape(session, row),
                   state_shape(session, &first));
        return state_hint(session, "the rows of a matrix have one length");
    }
    if (row->is_complex && !rows->value.is_complex &&
        !make_complex(session, tree, rows, index * width))
        return false;
    const NodeId *nodes = value_nodes(row);
    for (size_t i = 0; i < width; i++) {
        if (rows->value.is_complex)
            complex_put(rows->items, value_count(&rows->value), index * width + i,
                        complex_at(row, i));
        else
            rows->items[index * width + i] = nodes[i];
        tags_add(&rows->tags, value_unit(row, i));
    }
    return true;
}

static bool finish_rows(Session *session, const Tree *tree, Rows *rows, Value *result)
{
    *result = rows->value;
    tags_fit_zeros(&rows->tags, result);
    return tags_close(session, tree, &rows->tags, result);
}

/* A vector of no elements still needs somewhere to point. */
static Rows rows_for(size_t count)
{
    static const NodeId nothing = NODE_ZERO;
    return (Rows){.value = value_vector(&nothing, count)};
}

bool array_literal(Session *session, const Tree *tree, Value *result)
{
    Rows rows = rows_for(tree_list_length(tree->left));
    size_t index = 0;
    for (const Tree *element = tree->left; element; element = element->next)
        if (!eval_tree(session, element, result) ||
            !put_row(session, element, &rows, index++, result))
            return false;
    return finish_rows(session, tree, &rows, result);
}

bool array_comprehension(Session *session, const Tree *tree, Value *result)
{
    Value over;
    if (!eval_tree(session, tree->third, &over))
        return false;
    if (!over.rank) {
        state_fail(session, FAILURE_ARGUMENT, tree_span(tree->third),
                   "'for' runs over an array, not a number");
        return state_hint(session, "range(n) counts from 0 to n - 1");
    }
    Local local = {.name = tree->right->name, .outer = session->run.locals};
    session->run.locals = &local;
    Rows rows = rows_for(over.rows);
    Work *work = &session->run.work;
    bool done = true;
    for (size_t i = 0; done && i < over.rows; i++) {
        local.value = tags_row(session, &over, i);
        if (work->limit < 2 * LANG_MAX_WORK)
            work->limit += LANG_WORK_PER_ELEMENT;
        done = eval_tree(session, tree->left, result) &&
               put_row(session, tree->left, &rows, i, result);
    }
    session->run.locals = local.outer;
    return done && finish_rows(session, tree, &rows, result);
}

bool array_identity(Session *session, const Tree *tree, double order, Value *result)
{
    NodeId *items = state_array(session, tree, order, order);
    if (!items)
        return false;
    size_t n = (size_t)order;
    for (size_t i = 0; i < n * n; i++)
        items[i] = i % (n + 1) == 0 ? NODE_ONE : NODE_ZERO;
    *result = value_matrix(items, n, n);
    return true;
}

NodeId *array_like(Session *session, const Tree *tree, const Value *model, Value *result)
{
    *result = (Value){.rows = model->rows, .columns = model->columns, .rank = model->rank};
    if (!result->rank)
        return &result->node;
    NodeId *items = state_array(session, tree, result->rows, result->columns);
    result->items = items;
    return items;
}
