/* What marks a formula of fixed steps (steps/steps.h) in the graph. */
#include "graph/graph.h"

#include <math.h>

#define SLACK_TAG 0x534c414bU /* "SLAK" in ASCII, in the fingerprint */
#define LAST_PLACE_IS_ONE 0x1.8p52

/* A literal less its own double. Whatever looks at rounding, in doubles or in more digits, then
 * finds an error of about 1. */
NodeId graph_slack(Graph *graph)
{
    NodeId literal =
        graph_rounded(graph, LAST_PLACE_IS_ONE, (uint64_t)graph->count << 32 | SLACK_TAG);
    return graph_apply(graph, OP_SUB, literal, graph_exact(graph, LAST_PLACE_IS_ONE));
}

bool graph_is_slack_literal(const Graph *graph, NodeId id)
{
    return graph->nodes[id].op == OP_CONSTANT && graph->nodes[id].arg[0] == SLACK_TAG;
}

NodeId graph_slack_add(Graph *graph, NodeId slack, NodeId value, NodeId error, double more)
{
    error = graph_apply(graph, OP_ADD, error,
                        graph_exact(graph, copysign(more, graph_value(graph, error))));
    return graph_apply(graph, OP_ADD, value, graph_apply(graph, OP_MUL, slack, error));
}

void graph_clear_since(Graph *graph, size_t first)
{
    for (size_t id = first; id < graph->count; id++)
        graph->nodes[id].is_cleared = graph->nodes[id].op < OP_FUNCTION_COUNT;
}
