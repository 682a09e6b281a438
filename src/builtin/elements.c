/* Statistics of an array's elements, as formulas in them. */
#include "builtin/complex.h"
#include "builtin/statistics.h"

#include <math.h>
#include <stdlib.h>

static bool require(Call *call, size_t index, size_t least)
{
    const Value *v = call_value(call, index);
    if (!v->rank)
        return call_fail(call, index, "must be an array, not a number");
    if (value_count(v) < least)
        return call_fail(call, index, "needs at least %zu element%s, and has %zu", least,
                         least == 1 ? "" : "s", value_count(v));
    return state_check(call->session, call->tree,
                       4 * (double)value_count(v) * state_node_work(value_count(v)));
}

/* The elements less their mean. Precise ones are first taken from one of them, so that equal ones
 * leave no rounding. */
static const NodeId *centred(Call *call, const Value *v)
{
    Graph *graph = call->graph;
    size_t count = value_count(v);
    NodeId *items = arena_alloc(&call->session->stack, count, sizeof(NodeId));
    NodeId origin = graph_is_measured(graph, v->items[0]) ? NODE_ZERO : v->items[0];
    for (size_t i = 0; i < count; i++)
        items[i] = graph_apply(graph, OP_SUB, v->items[i], origin);
    NodeId mean = graph_apply(graph, OP_DIV, graph_sum(graph, items, count, 1),
                              graph_exact(graph, (double)count));
    for (size_t i = 0; i < count; i++)
        items[i] = graph_apply(graph, OP_SUB, items[i], mean);
    return items;
}

static NodeId length_of(Graph *graph, const NodeId *items, size_t count)
{
    return graph_apply(graph, OP_SQRT, graph_dot(graph, items, 1, items, 1, count), 0);
}

static bool run_std(Call *call, Value *result)
{
    if (!require(call, 0, 2))
        return false;
    Graph *graph = call->graph;
    size_t count = value_count(call_value(call, 0));
    const NodeId *items = centred(call, call_value(call, 0));
    NodeId variance = graph_apply(graph, OP_DIV, graph_dot(graph, items, 1, items, 1, count),
                                  graph_exact(graph, (double)count - 1));
    *result = value_scalar(graph_apply(graph, OP_SQRT, variance, 0));
    return true;
}

static bool run_pearson(Call *call, Value *result)
{
    Graph *graph = call->graph;
    size_t count = call_value(call, 0)->rows;
    if (!call_rank(call, 0, 1) || !call_rank(call, 1, 1) || !require(call, 0, 2))
        return false;
    if (call_value(call, 1)->rows != count)
        return call_fail(call, 1, "has %u elements, and x has %zu", call_value(call, 1)->rows,
                         count);
    const NodeId *items[2];
    NodeId lengths[2];
    for (size_t k = 0; k < 2; k++) {
        items[k] = centred(call, call_value(call, k));
        lengths[k] = length_of(graph, items[k], count);
        if (lengths[k] == NODE_ZERO)
            return state_fail(
                call->session, FAILURE_DOMAIN, tree_span(call->arguments[k].tree),
                "these elements are all equal, so they have no correlation with others");
    }
    *result =
        value_scalar(graph_apply(graph, OP_DIV, graph_dot(graph, items[0], 1, items[1], 1, count),
                                 graph_apply(graph, OP_MUL, lengths[0], lengths[1])));
    return true;
}

static bool pearson_with_units(Call *call, Value *result)
{
    return meeting_unify(call->meeting, &call->arguments[0].value) &&
           meeting_unify(call->meeting, &call->arguments[1].value) && call_bare(call, result);
}

static bool run_cumsum(Call *call, Value *result)
{
    const Value *v = call_value(call, 0);
    NodeId *items = call_rank(call, 0, 1) && require(call, 0, 0)
                        ? array_like(call->session, call->tree, v, result)
                        : NULL;
    for (size_t i = 0; items && i < v->rows; i++)
        items[i] = graph_apply(call->graph, OP_ADD, i ? items[i - 1] : NODE_ZERO, v->items[i]);
    return items;
}

/* ---- Order. Which of two measured values is the smaller is itself uncertain, so where their
 * ranges overlap they are exchanged by min and max. */

typedef struct {
    NodeId node;
    Interval range;
} Item;

static int by_low(const void *a, const void *b)
{
    const Item *first = a, *second = b;
    if (first->range.low != second->range.low)
        return first->range.low < second->range.low ? -1 : 1;
    return (first->node > second->node) - (first->node < second->node);
}

static void exchange(Graph *graph, Item *lower, Item *upper)
{
    Item a = *lower, b = *upper;
    if (a.range.high <= b.range.low || a.node == b.node)
        return;
    *lower = b;
    *upper = a;
    if (b.range.high <= a.range.low)
        return;
    *lower = (Item){graph_apply(graph, OP_MIN, a.node, b.node),
                    {fmin(a.range.low, b.range.low), fmin(a.range.high, b.range.high)}};
    *upper = (Item){graph_apply(graph, OP_MAX, a.node, b.node),
                    {fmax(a.range.low, b.range.low), fmax(a.range.high, b.range.high)}};
}

/* Batcher's merge exchange (Knuth, 5.2.2M), whose comparisons do not depend on the values. */
static bool merge_exchange(Call *call, Item *items, size_t count)
{
    size_t top = 1;
    while (2 * top < count)
        top *= 2;
    for (size_t p = top; count > 1 && p > 0; p /= 2) {
        for (size_t q = 2 * top, r = 0, d = p; q > p; q /= 2, d = q - p, r = p) {
            for (size_t i = 0; i + d < count; i++)
                if ((i & p) == r)
                    exchange(call->graph, &items[i], &items[i + d]);
            if (!state_check(call->session, call->tree, (double)count))
                return false;
        }
    }
    return true;
}

/* What follows the unknown of a root or the variable of a diff may be anywhere. */
static bool find_ranges(Call *call, const Value *v, Item *items)
{
    Session *session = call->session;
    size_t count = value_count(v), measured = 0;
    NodeId *nodes = arena_alloc(&session->stack, count, sizeof(NodeId));
    for (size_t i = 0; i < count; i++) {
        const Node *node = &call->graph->nodes[v->items[i]];
        bool is_free = (node->flags & NODE_TRIAL) || state_varies(session, v->items[i]);
        items[i] =
            (Item){v->items[i], is_free ? INTERVAL_ALL : (Interval){node->value, node->value}};
        if (!is_free && (node->flags & NODE_MEASURED))
            nodes[measured++] = v->items[i];
    }
    Interval *bounds = arena_alloc(&session->stack, measured, sizeof *bounds);
    Refusal refusal;
    if (measured && !state_consult(session, call->tree, nodes, measured))
        return false;
    if (measured && !engine_bounds(session->engine, nodes, measured, bounds, &refusal))
        return refusal_report(session, &refusal, tree_span(call->tree), NULL);
    for (size_t i = 0, k = 0; k < measured; i++)
        if (items[i].node == nodes[k])
            items[i].range = bounds[k++];
    return true;
}

/* The elements in rising order, or NULL. Each run of overlapping ranges is sorted by itself. */
static const Item *sorted(Call *call, const Value *v)
{
    size_t count = value_count(v);
    Item *items = arena_alloc(&call->session->stack, count, sizeof *items);
    if (!find_ranges(call, v, items))
        return NULL;
    qsort(items, count, sizeof *items, by_low);
    for (size_t first = 0, end; first < count; first = end) {
        double reach = items[first].range.high;
        for (end = first + 1; end < count && items[end].range.low < reach; end++)
            reach = fmax(reach, items[end].range.high);
        if (!merge_exchange(call, items + first, end - first))
            return NULL;
    }
    return items;
}

static bool run_sort(Call *call, Value *result)
{
    const Value *v = call_value(call, 0);
    const Item *order = call_rank(call, 0, 1) && require(call, 0, 0) ? sorted(call, v) : NULL;
    NodeId *items = order ? array_like(call->session, call->tree, v, result) : NULL;
    for (size_t i = 0; items && i < v->rows; i++)
        items[i] = order[i].node;
    return items;
}

static bool run_median(Call *call, Value *result)
{
    Graph *graph = call->graph;
    size_t count = value_count(call_value(call, 0));
    const Item *order = require(call, 0, 1) ? sorted(call, call_value(call, 0)) : NULL;
    if (!order)
        return !call_value(call, 0)->rank &&
               state_hint(call->session, "the median of a distribution is quantile(x, 0.5)");
    NodeId below = order[(count - 1) / 2].node, above = order[count / 2].node;
    *result = value_scalar(below == above ? below
                                          : graph_apply(graph, OP_DIV,
                                                        graph_apply(graph, OP_ADD, below, above),
                                                        graph_exact(graph, 2)));
    return true;
}

static const Builtin rows[] = {
    {"std", "v",
     "the standard deviation of the elements, dividing by n - 1\n"
     "std([2, 9, 4])",
     .run = run_std, .units = "u>d", .gathers = true},
    {"median", "v",
     "the middle element, or the mean of the two\n"
     "median([2, 9, 4])",
     .run = run_median, .units = "u>u", .gathers = true},
    {"sort", "v",
     "the elements in rising order\n"
     "sort([2, 9, 4])",
     .run = run_sort, .units = "u>u"},
    {"cumsum", "v",
     "the running sums of the elements\n"
     "cumsum([2, 9, 4])",
     .run = run_cumsum, .with_complex = complex_by_parts, .units = "z>u"},
    {"pearson", "x, y",
     "the correlation of two vectors' elements\n"
     "pearson([1, 2, 3], [2, 4, 7])",
     .run = run_pearson, .with_units = pearson_with_units},
    {0},
};

const Topic topic_elements = {"Elements", .rows = rows};
