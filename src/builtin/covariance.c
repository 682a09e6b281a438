#include "builtin/covariance.h"

#include "builtin/statistics.h"
#include "lang/estimate.h"

/* With u = a/dev(a) and w = b/dev(b), Var(u ± w) = 2 ± 2 corr(a, b). Relative errors e in these two
 * deviations move the result by (1 - corr^2)(e1 + e2), and those of dev(a) and dev(b) hardly at
 * all. */
static bool correlation(Session *session, const Tree *tree, const NodeId pair[2],
                        const Result moments[2], NodeId *result)
{
    Graph *graph = &session->graph;
    NodeId u = graph_apply(graph, OP_DIV, pair[0], graph_exact(graph, moments[0].deviation));
    NodeId w = graph_apply(graph, OP_DIV, pair[1], graph_exact(graph, moments[1].deviation));
    NodeId mixed[2];
    mixed[0] = graph_apply(graph, OP_ADD, u, w);
    mixed[1] = graph_apply(graph, OP_SUB, u, w);
    Result spread[2];
    if (!state_moments(session, tree, mixed, 2, spread))
        return false;
    double sum = spread[0].deviation, difference = spread[1].deviation;
    double corr = (sum - difference) * (sum + difference) / (sum * sum + difference * difference);
    double error = (1 - corr * corr) * (spread[0].numerical_error + spread[1].numerical_error);
    double scaling = moments[0].numerical_error + moments[1].numerical_error;
    *result = estimate_number(session, corr, error + scaling * scaling);
    return true;
}

static bool relate(Session *session, const Tree *tree, bool is_correlation, const NodeId pair[2],
                   const Result moments[2], NodeId *result)
{
    *result = NODE_ZERO;
    if (!statistics_varies(&moments[0]) || !statistics_varies(&moments[1]))
        return !is_correlation ||
               state_fail(session, FAILURE_DOMAIN, tree_span(tree),
                          "there is no correlation with a value that does not vary");
    *result = NODE_ONE;
    if (pair[0] != pair[1] && !correlation(session, tree, pair, moments, result))
        return false;
    for (int i = 0; !is_correlation && i < 2; i++)
        *result = graph_apply(
            &session->graph, OP_MUL, *result,
            estimate_number(session, moments[i].deviation, statistics_error(&moments[i])));
    return true;
}

static bool relate_pair(Session *session, const Tree *tree, const void *is_correlation, NodeId a,
                        NodeId b, NodeId *result)
{
    const NodeId pair[] = {a, b};
    Result moments[2];
    return state_moments(session, tree, pair, 2, moments) &&
           relate(session, tree, *(const bool *)is_correlation, pair, moments, result);
}

static bool run(Call *call, bool is_correlation, Value *result)
{
    Session *session = call->session;
    const Value *v = call_value(call, 0);
    if (call_has(call, 1))
        return operator_spread(session, call->tree, relate_pair, &is_correlation, v,
                               call_value(call, 1), result);
    if (!call_rank(call, 0, 1))
        return state_hint(session, "give two values, or one vector of them, as in %s([x, y, z])",
                          call->builtin->name);
    size_t n = v->rows, varying = 0;
    const Result *moments = statistics_moments(call, 0);
    NodeId *items = moments ? state_array(session, call->tree, (double)n, (double)n) : NULL;
    for (size_t i = 0; items && i < n; i++) {
        varying += statistics_varies(&moments[i]);
        for (size_t j = 0; j <= i; j++) {
            if (!relate(session, call->tree, is_correlation, (NodeId[]){v->items[i], v->items[j]},
                        (Result[]){moments[i], moments[j]}, &items[i * n + j]))
                return false;
            items[j * n + i] = items[i * n + j];
        }
    }
    if (items && !varying)
        session_note(session, "cov is of the elements' uncertainties, and these have none; std(v) "
                              "gives the spread of readings");
    *result = value_matrix(items, n, n);
    return items;
}

bool covariance_run(Call *call, Value *result)
{
    return run(call, false, result);
}

bool covariance_run_correlation(Call *call, Value *result)
{
    return run(call, true, result);
}

static UnitId product_of(UnitId a, UnitId b)
{
    return unit_times(unit_interval(a), unit_interval(b), 1);
}

bool covariance_tag(Call *call, const Value *v, Value *matrix)
{
    Tags tags = {.arena = &call->session->arena, .count = value_count(matrix)};
    for (size_t i = 0; i < tags.count; i++)
        tags_add(&tags, product_of(value_unit(v, i / v->rows), value_unit(v, i % v->rows)));
    return meeting_tag(call->meeting, &tags, matrix);
}

/* That of the element which operator_spread takes for an element of its result. */
static UnitId spread_unit(const Value *operand, const Value *result, size_t index)
{
    size_t width = result->rank == 2 ? result->columns : result->rows;
    if (operand->rank < 2)
        return value_unit(operand, index % width % operand->rows);
    return value_unit(operand, index / width % operand->rows * operand->columns +
                                   index % width % operand->columns);
}

bool covariance_with_units(Call *call, Value *result)
{
    Value a = *call_value(call, 0), b = *call_value(call, 1);
    if (!call_bare(call, result))
        return false;
    if (!call_has(call, 1))
        return covariance_tag(call, &a, result);
    Tags tags = {.arena = &call->session->arena, .count = value_count(result)};
    for (size_t i = 0; i < tags.count; i++)
        tags_add(&tags, product_of(spread_unit(&a, result, i), spread_unit(&b, result, i)));
    return meeting_tag(call->meeting, &tags, result);
}
