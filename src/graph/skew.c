#include "graph/skew.h"

NodeId skew_build(Graph *graph, Skew skew)
{
    Input input = {
        .deviation = skew.below / 2 + skew.above / 2, .freedom = skew.freedom, .law = LAW_NORMAL};
    if (skew.below == skew.above || input.deviation == 0)
        return graph_input(graph, skew.median, input);
    NodeId error = graph_input(graph, NODE_ZERO, input);
    NodeId lean = graph_exact(graph, (skew.above / 2 - skew.below / 2) / input.deviation);
    NodeId excess = graph_apply(graph, OP_MUL, lean, graph_apply(graph, OP_ABS, error, error));
    return graph_apply(graph, OP_ADD, skew.median, graph_apply(graph, OP_ADD, error, excess));
}

/* The constant factor of `*id`, which is left with the rest. */
static double take_factor(const Graph *graph, NodeId *id)
{
    const Node *node = &graph->nodes[*id];
    if (node->op == OP_NEG) {
        *id = node->arg[0];
        return -1;
    }
    for (int i = 0; node->op == OP_MUL && i < 2; i++)
        if (graph->nodes[node->arg[i]].op == OP_CONSTANT) {
            *id = node->arg[!i];
            return graph_value(graph, node->arg[i]);
        }
    return 1;
}

/* With the median 0. The input is the older operand, and so the first. */
static bool match_error(const Graph *graph, NodeId id, Skew *skew)
{
    const Node *node = &graph->nodes[id];
    if (node->op != OP_ADD)
        return false;
    NodeId error = node->arg[0], size = node->arg[1];
    double lean = take_factor(graph, &size);
    if (graph->nodes[error].op != OP_INPUT || graph->nodes[error].arg[0] != NODE_ZERO ||
        graph->nodes[size].op != OP_ABS || graph->nodes[size].arg[0] != error || lean * lean > 1)
        return false;
    const Input *input = graph_input_of(graph, error);
    *skew = (Skew){NODE_ZERO,
                   input->deviation * (1 - lean),
                   input->deviation * (1 + lean),
                   input->freedom,
                   error,
                   size};
    return input->law == LAW_NORMAL && !input->name;
}

bool skew_match(const Graph *graph, NodeId id, Skew *skew)
{
    const Node *node = &graph->nodes[id];
    if (node->op != OP_ADD || !match_error(graph, node->arg[1], skew))
        return match_error(graph, id, skew);
    skew->median = node->arg[0];
    return true;
}
