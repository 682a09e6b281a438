#include "differentiator/derive.h"

#include "base/random.h"
#include "differentiator/implicit.h"
#include "differentiator/root.h"
#include "graph/fourier.h"
#include "graph/store.h"
#include "graph/walk.h"

#include <string.h>

#define REWRITE_OPERATIONS 600 /* for each node: its image takes a few new ones */

typedef struct {
    NodeId from, to;
    NodeId *bins; /* of a rewritten transform or system */
} Image;

/* Building nodes may start a walk of its own, so the results are kept here and not in the slots. */
typedef struct {
    Graph *graph;
    Image *entries;
    size_t mask;
    bool is_derivative; /* a node without an entry becomes zero, and not itself */
} Rewrite;

static Image *entry_of(const Rewrite *rewrite, NodeId id)
{
    size_t index = (size_t)random_mix(id) & rewrite->mask;
    while (rewrite->entries[index].from != id && rewrite->entries[index].from != NODE_NONE)
        index = (index + 1) & rewrite->mask;
    return &rewrite->entries[index];
}

static NodeId image_of(const Rewrite *rewrite, NodeId id)
{
    const Image *entry = entry_of(rewrite, id);
    return entry->from == id ? entry->to : rewrite->is_derivative ? NODE_ZERO : id;
}

static NodeId chain_rule(Graph *graph, NodeId id, const NodeId *images)
{
    Node node = graph->nodes[id];
    const Function *function = function_of(node.op);

    NodeId sum = NODE_ZERO;
    for (int i = 0; i < function->arity; i++) {
        if (images[i] == NODE_ZERO || !function->derivative[i])
            continue;
        if (node.op == OP_POW && i == 0 && node.arg[1] == NODE_ZERO)
            continue;
        if (node.op == OP_SUB && i == 1)
            return graph_apply(graph, sum == NODE_ZERO ? OP_NEG : OP_SUB,
                               sum == NODE_ZERO ? images[1] : sum, images[1]);
        NodeId slope = graph_postfix(graph, function->derivative[i], id);
        sum = graph_apply(graph, OP_ADD, sum, graph_apply(graph, OP_MUL, slope, images[i]));
    }
    return sum;
}

/* F(x, t) = 0 gives dx/dt = -(dF/dt) / (dF/dx), at the root. */
static NodeId implicit_rule(Graph *graph, NodeId root, const NodeId *operands, NodeId change)
{
    NodeId rate = graph_apply(graph, OP_NEG, graph_apply(graph, OP_DIV, change, operands[2]), 0);
    derive_substitute(graph, &rate, 1, &operands[0], &root, 1);
    return rate;
}

static NodeId derivative_of(Graph *graph, NodeId id, const NodeId *operands, const NodeId *images)
{
    Op op = graph->nodes[id].op;
    if (op < OP_FUNCTION_COUNT)
        return chain_rule(graph, id, images);
    return op == OP_ROOT ? implicit_rule(graph, id, operands, images[1]) : images[0];
}

static NodeId rebuilt(Graph *graph, NodeId id, const NodeId *operands, const NodeId *images,
                      size_t count)
{
    Node node = graph->nodes[id];
    switch (node.op) {
    case OP_INPUT:
        return graph_apply(graph, OP_ADD, id, graph_apply(graph, OP_SUB, images[0], operands[0]));
    case OP_ROOT:
        return root_find(graph, operands[0], images[1]);
    case OP_PIVOT:
    case OP_DETERMINANT:
        return images[0];
    default:
        return graph_apply(graph, node.op, images[0], images[count - 1]);
    }
}

static void rewrite_node(Rewrite *rewrite, NodeId id)
{
    Graph *graph = rewrite->graph;
    Node node = graph->nodes[id];
    if (node.op == OP_BIN || node.op == OP_SOLUTION) {
        const Image *header = entry_of(rewrite, node.arg[0]);
        if (header->from == node.arg[0])
            *entry_of(rewrite, id) = (Image){id, header->bins[node.arg[1]], NULL};
        return;
    }
    size_t count;
    const NodeId *operands = graph_operands(graph, id, &count);
    operands = arena_copy(&graph->scratch, operands, count, sizeof(NodeId));
    NodeId *images = arena_alloc(&graph->scratch, count, sizeof(NodeId));
    bool is_changed = false;
    for (size_t i = 0; i < count; i++) {
        images[i] = image_of(rewrite, operands[i]);
        is_changed = is_changed || images[i] != (rewrite->is_derivative ? NODE_ZERO : operands[i]);
    }
    if (!is_changed)
        return;
    Image entry = {id, NODE_ZERO, NULL};
    size_t first = graph->count;
    if (node.op == OP_FOURIER) {
        entry.bins = arena_alloc(&graph->scratch, count, sizeof(NodeId));
        graph_fourier(graph, images, count / 2, node.flags & NODE_INVERSE, entry.bins);
    } else if (node.op == OP_SYSTEM) {
        entry.bins =
            (rewrite->is_derivative ? implicit_derive : implicit_substitute)(graph, id, images);
    } else {
        entry.to = rewrite->is_derivative ? derivative_of(graph, id, operands, images)
                                          : rebuilt(graph, id, operands, images, count);
    }
    if (node.is_cleared)
        graph_clear_since(graph, first);
    *entry_of(rewrite, id) = entry;
}

static void rewrite_all(Rewrite rewrite, NodeId *roots, size_t count, const NodeId *from,
                        const NodeId *to, size_t pairs)
{
    Graph *graph = rewrite.graph;
    ArenaMark mark = arena_mark(&graph->scratch);
    WalkFilter filter = {.oldest = NODE_NONE};
    for (size_t i = 0; i < pairs; i++)
        filter.oldest = from[i] < filter.oldest ? from[i] : filter.oldest;
    Walk walk = walk_begin(graph, &graph->scratch, roots, count, filter);
    walk_end(graph, walk);

    size_t size = 2;
    while (2 * size < 3 * (walk.count + pairs) + 2)
        size *= 2;
    rewrite.mask = size - 1;
    rewrite.entries = arena_alloc(&graph->scratch, size, sizeof(Image));
    memset(rewrite.entries, 0xff, size * sizeof(Image));
    for (size_t i = 0; i < pairs; i++)
        *entry_of(&rewrite, from[i]) = (Image){from[i], to[i], NULL};

    for (size_t i = 0; i < walk.count && graph->fault.kind != FAULT_FULL; i++)
        if (entry_of(&rewrite, walk.nodes[i])->from == NODE_NONE)
            rewrite_node(&rewrite, walk.nodes[i]);
    for (size_t i = 0; i < count; i++)
        roots[i] = image_of(&rewrite, roots[i]);
    graph->work += REWRITE_OPERATIONS * (double)walk.count;
    arena_release(&graph->scratch, mark);
}

void derive_nodes(Graph *graph, NodeId *roots, size_t count, NodeId variable)
{
    const NodeId one = NODE_ONE;
    rewrite_all((Rewrite){.graph = graph, .is_derivative = true}, roots, count, &variable, &one, 1);
}

void derive_templates(Graph *graph, NodeId *roots, size_t count, const NodeId *from,
                      const NodeId *to, size_t pairs)
{
    rewrite_all((Rewrite){.graph = graph, .is_derivative = true}, roots, count, from, to, pairs);
    FaultKind fault = graph->fault.kind;
    if (fault == FAULT_UNDEFINED || fault == FAULT_NEAR_POLE || fault == FAULT_OVERFLOW)
        graph->fault = (Fault){FAULT_NONE, NODE_NONE};
}

void derive_substitute(Graph *graph, NodeId *roots, size_t count, const NodeId *from,
                       const NodeId *to, size_t pairs)
{
    rewrite_all((Rewrite){.graph = graph}, roots, count, from, to, pairs);
}
