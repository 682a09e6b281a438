/* Gives back the nodes that are no longer needed. */
#include "graph/store.h"

#include <assert.h>

GraphMark graph_mark(const Graph *graph)
{
    return (GraphMark){graph->count, graph->link_count, graph->input_count};
}

void graph_rewind(Graph *graph, GraphMark mark)
{
    assert(NODE_PERMANENT <= mark.count && mark.count <= graph->count);
    while (graph->count > mark.count)
        store_drop_last(graph);
    graph->link_count = mark.link_count;
    graph->input_count = mark.input_count;
}

/* Every id that a node holds, operand or not. */
static NodeId *references_of(Graph *graph, Node *node, size_t *count)
{
    if (node->op >= OP_FIRST_LIST) {
        *count = node->arg[1];
        return graph->links + node->arg[0];
    }
    if (node->op < OP_FUNCTION_COUNT || node->op == OP_PIVOT)
        *count = 2;
    else
        *count = node->op == OP_INPUT || node->op == OP_BIN || node->op == OP_SOLUTION;
    return node->arg;
}

static void keep(Graph *graph, NodeId *ids, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (ids[i] != NODE_NONE)
            graph->nodes[ids[i]].slot = 1;
}

static void renumber(Graph *graph, NodeId *ids, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (ids[i] != NODE_NONE)
            ids[i] = graph->nodes[ids[i]].slot - 1;
}

/* Moves the kept nodes, and their links and inputs, to the front. All three are in one order. */
static void compact(Graph *graph)
{
    GraphMark kept = {0};
    for (size_t id = 0; id < graph->count; id++) {
        Node node = graph->nodes[id];
        if (!node.slot)
            continue;
        node.slot = 0;
        if (node.op == OP_INPUT) {
            graph->inputs[kept.input_count] = graph->inputs[node.arg[1]];
            node.arg[1] = (uint32_t)kept.input_count++;
        } else if (node.op >= OP_FIRST_LIST) {
            for (uint32_t i = 0; i < node.arg[1]; i++)
                graph->links[kept.link_count + i] = graph->links[node.arg[0] + i];
            node.arg[0] = (uint32_t)kept.link_count;
            kept.link_count += node.arg[1];
        }
        graph->nodes[kept.count++] = node;
    }
    graph->count = kept.count;
    graph->link_count = kept.link_count;
    graph->input_count = kept.input_count;
}

void graph_collect(Graph *graph, void (*each_root)(void *context, GraphVisit *visit), void *context)
{
    keep(graph, (NodeId[]){NODE_ZERO, NODE_ONE}, NODE_PERMANENT);
    each_root(context, keep);
    size_t count;
    for (size_t id = graph->count; id-- > 0;) {
        if (graph->nodes[id].slot) {
            NodeId *references = references_of(graph, &graph->nodes[id], &count);
            keep(graph, references, count);
        }
    }
    uint32_t kept = 0;
    for (size_t id = 0; id < graph->count; id++) {
        if (graph->nodes[id].slot) {
            graph->nodes[id].slot = ++kept;
            NodeId *references = references_of(graph, &graph->nodes[id], &count);
            renumber(graph, references, count);
        }
    }
    each_root(context, renumber);
    compact(graph);
    store_rehash(graph);
}
