#include "graph/walk.h"

#include <assert.h>

#define OPERATIONS_PER_NODE 20 /* an estimate: about one miss of the cache */
#define SLOT_OPEN UINT32_MAX

typedef struct {
    NodeId node;
    uint32_t next_operand;
} Frame;

static bool enters(const Graph *graph, NodeId id, WalkFilter filter)
{
    const Node *node = &graph->nodes[id];
    return node->slot == 0 && id >= filter.oldest && (node->flags & filter.flags) == filter.flags &&
           (!filter.noisy || node->noise != 0);
}

/* The frame's next operand that is still to be entered, or NODE_NONE. */
static NodeId next_operand(const Graph *graph, Frame *frame, WalkFilter filter)
{
    if (filter.noisy && (graph->nodes[frame->node].flags & NODE_SECANT))
        return NODE_NONE;
    size_t count;
    const NodeId *operands = graph_operands(graph, frame->node, &count);
    while (frame->next_operand < count) {
        NodeId operand = operands[frame->next_operand++];
        if (enters(graph, operand, filter))
            return operand;
    }
    return NODE_NONE;
}

Walk walk_begin(Graph *graph, Arena *arena, const NodeId *roots, size_t count, WalkFilter filter)
{
    assert(!graph->is_walking);
    graph->is_walking = true;
    size_t capacity = 32, stack_capacity = 16, depth = 0;
    Walk walk = {.nodes = arena_alloc(arena, capacity, sizeof(NodeId))};
    Frame *stack = arena_alloc(arena, stack_capacity, sizeof(Frame));
    for (size_t i = 0; i < count; i++) {
        NodeId entered = enters(graph, roots[i], filter) ? roots[i] : NODE_NONE;
        while (entered != NODE_NONE || depth > 0) {
            if (entered != NODE_NONE) {
                stack = arena_reserve(arena, stack, &stack_capacity, depth + 1, sizeof(Frame));
                stack[depth++] = (Frame){entered, 0};
                graph->nodes[entered].slot = SLOT_OPEN;
            } else {
                NodeId done = stack[--depth].node;
                walk.nodes =
                    arena_reserve(arena, walk.nodes, &capacity, walk.count + 1, sizeof(NodeId));
                walk.nodes[walk.count++] = done;
                graph->nodes[done].slot = (uint32_t)walk.count;
            }
            entered = depth > 0 ? next_operand(graph, &stack[depth - 1], filter) : NODE_NONE;
        }
    }
    graph->work += OPERATIONS_PER_NODE * (double)walk.count;
    return walk;
}

void walk_end(Graph *graph, Walk walk)
{
    for (size_t i = 0; i < walk.count; i++)
        graph->nodes[walk.nodes[i]].slot = 0;
    graph->is_walking = false;
}

NodeId *graph_cone(Graph *graph, Arena *arena, const NodeId *roots, size_t root_count,
                   bool measured_only, size_t *count)
{
    WalkFilter filter = {.flags = measured_only ? NODE_MEASURED : 0};
    Walk walk = walk_begin(graph, arena, roots, root_count, filter);
    walk_end(graph, walk);
    *count = walk.count;
    return walk.nodes;
}
