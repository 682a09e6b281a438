/* The graph's storage: its arrays, the hash table that shares equal nodes, and the leaves. */
#include "graph/store.h"

#include "base/random.h"
#include "function/special.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Rehashing a large graph misses the cache, so its table grows in longer strides. */
enum { FIRST_BUCKETS = 256, LARGE_GRAPH = 1 << 14 };

static bool is_shared(Op op)
{
    return op != OP_INPUT && op != OP_UNKNOWN && op != OP_COPY && op != OP_BIN &&
           op != OP_FOURIER && op != OP_SYSTEM;
}

static uint64_t bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static size_t bucket_of(const Graph *graph, const Node *node)
{
    uint64_t key = node->op;
    if (node->op >= OP_FIRST_LIST) {
        for (uint32_t i = 0; i < node->arg[1]; i++)
            key = random_mix(key) + graph->links[node->arg[0] + i];
    } else {
        key = key << 56 ^ (uint64_t)node->arg[0] << 28 ^ node->arg[1];
        key ^= node->op == OP_CONSTANT ? bits_of(node->value) : 0;
    }
    return (size_t)random_mix(key) & (graph->bucket_count - 1);
}

static bool is_same(const Graph *graph, const Node *a, const Node *b)
{
    if (a->op != b->op || a->arg[1] != b->arg[1])
        return false;
    if (a->op >= OP_FIRST_LIST)
        return !memcmp(graph->links + a->arg[0], graph->links + b->arg[0],
                       a->arg[1] * sizeof(NodeId));
    return a->arg[0] == b->arg[0] &&
           (a->op != OP_CONSTANT || (a->value == b->value && a->flags == b->flags));
}

static NodeId find(const Graph *graph, const Node *node)
{
    NodeId id = graph->buckets[bucket_of(graph, node)];
    while (id != NODE_NONE && !is_same(graph, &graph->nodes[id], node))
        id = graph->nodes[id].next;
    return id;
}

static void enter(Graph *graph, NodeId id)
{
    Node *node = &graph->nodes[id];
    if (!is_shared(node->op))
        return;
    NodeId *bucket = &graph->buckets[bucket_of(graph, node)];
    node->next = *bucket;
    *bucket = id;
}

void store_rehash(Graph *graph)
{
    size_t buckets = FIRST_BUCKETS;
    while (buckets < (graph->count < LARGE_GRAPH ? 2 : 3) * graph->count)
        buckets *= 2;
    if (buckets > graph->bucket_count || buckets * 64 < graph->bucket_count) {
        free(graph->buckets);
        graph->buckets = memory_alloc(buckets, sizeof(NodeId));
        graph->bucket_count = buckets;
    }
    memset(graph->buckets, 0xff, graph->bucket_count * sizeof(NodeId));
    for (NodeId id = 0; id < graph->count; id++)
        enter(graph, id);
}

/* The newest node is first in its bucket. */
void store_drop_last(Graph *graph)
{
    const Node *node = &graph->nodes[--graph->count];
    if (is_shared(node->op))
        graph->buckets[bucket_of(graph, node)] = node->next;
}

NodeId store_find(const Graph *graph, Op op, NodeId a, NodeId b)
{
    if (a + 1 == graph->count || b + 1 == graph->count)
        return NODE_NONE; /* nothing uses the newest node */
    return find(graph, &(Node){.op = (uint8_t)op, .arg = {a, b}});
}

NodeId store_add(Graph *graph, Node node)
{
    if (graph->count >= GRAPH_MAX_NODES) {
        graph_fail(graph, FAULT_FULL, NODE_NONE);
        return NODE_ONE;
    }
    if (graph->count >= graph->bucket_count)
        store_rehash(graph);
    graph->nodes = memory_reserve(graph->nodes, &graph->capacity, graph->count + 1, sizeof(Node));
    NodeId id = (NodeId)graph->count++;
    node.place = graph->place;
    graph->nodes[id] = node;
    enter(graph, id);
    return id;
}

static NodeId share(Graph *graph, Node node)
{
    NodeId id = find(graph, &node);
    return id == NODE_NONE ? store_add(graph, node) : id;
}

NodeId store_list(Graph *graph, Node node, const NodeId *items, size_t count)
{
    if (graph->link_count + count > GRAPH_MAX_LINKS) {
        graph_fail(graph, FAULT_FULL, NODE_NONE);
        return NODE_ONE;
    }
    graph->links = memory_reserve(graph->links, &graph->link_capacity,
                                  graph->link_count + count + 1, sizeof(NodeId));
    for (size_t i = 0; i < count; i++) {
        graph->links[graph->link_count + i] = items[i];
        if (node.op != OP_ROOT)
            node.flags |= graph->nodes[items[i]].flags & NODE_PASSED_ON;
    }
    node.arg[0] = (uint32_t)graph->link_count;
    node.arg[1] = (uint32_t)count;
    size_t before = graph->count;
    NodeId id = is_shared(node.op) ? share(graph, node) : store_add(graph, node);
    if (graph->count > before)
        graph->link_count += count;
    return id;
}

NodeId store_pivot(Graph *graph, NodeId pivot, NodeId matrix)
{
    const Node *from = &graph->nodes[pivot];
    return share(graph, (Node){.op = OP_PIVOT,
                               .value = from->value,
                               .noise = from->noise,
                               .arg = {pivot, matrix},
                               .flags = from->flags & NODE_PASSED_ON});
}

void graph_init(Graph *graph)
{
    *graph = (Graph){.fault.node = NODE_NONE};
    store_rehash(graph);
    graph_exact(graph, 0);
    graph_exact(graph, 1);
}

void graph_free(Graph *graph)
{
    free(graph->nodes);
    free(graph->links);
    free(graph->buckets);
    free(graph->inputs);
    arena_free(&graph->scratch);
    *graph = (Graph){0};
}

static void *duplicate(const void *items, size_t count, size_t size)
{
    void *block = memory_alloc(count, size);
    return count ? memcpy(block, items, count * size) : block;
}

void graph_clone(Graph *copy, const Graph *graph)
{
    *copy = *graph;
    copy->scratch = (Arena){0};
    copy->nodes = duplicate(graph->nodes, graph->count, sizeof(Node));
    copy->links = duplicate(graph->links, graph->link_count, sizeof(NodeId));
    copy->buckets = duplicate(graph->buckets, graph->bucket_count, sizeof(NodeId));
    copy->inputs = duplicate(graph->inputs, graph->input_count, sizeof(Input));
    copy->capacity = graph->count;
    copy->link_capacity = graph->link_count;
    copy->input_capacity = graph->input_count;
}

void graph_fail(Graph *graph, FaultKind kind, NodeId node)
{
    if (graph->fault.kind == FAULT_NONE)
        graph->fault = (Fault){kind, node};
}

static NodeId constant(Graph *graph, Node node)
{
    node.op = OP_CONSTANT;
    node.value += 0.0; /* there is one zero */
    if (isfinite(node.value))
        return share(graph, node);
    graph_fail(graph, isnan(node.value) ? FAULT_UNDEFINED : FAULT_OVERFLOW, NODE_NONE);
    return NODE_ONE;
}

NodeId graph_exact(Graph *graph, double value)
{
    return constant(graph, (Node){.value = value});
}

NodeId graph_rounded(Graph *graph, double value, uint64_t fingerprint)
{
    return constant(graph, (Node){.value = value,
                                  .noise = special_ulp(value) / sqrt(3),
                                  .arg = {(uint32_t)fingerprint, (uint32_t)(fingerprint >> 32)},
                                  .flags = NODE_ROUNDED});
}

NodeId graph_pi(Graph *graph)
{
    return graph_rounded(graph, M_PI, 0);
}

NodeId graph_e(Graph *graph)
{
    return graph_rounded(graph, M_E, 0);
}

NodeId graph_input(Graph *graph, NodeId centre, Input input)
{
    assert(!(input.deviation < 0));
    if (input.deviation == 0)
        return centre;
    if (!isfinite(input.deviation)) {
        graph_fail(graph, FAULT_OVERFLOW, NODE_NONE);
        return centre;
    }
    if (graph_is_measured(graph, centre))
        return graph_apply(graph, OP_ADD, centre, graph_input(graph, NODE_ZERO, input));
    graph->inputs = memory_reserve(graph->inputs, &graph->input_capacity, graph->input_count + 1,
                                   sizeof(Input));
    graph->inputs[graph->input_count] = input;
    bool is_near_zero = fabs(graph_value(graph, centre)) < input.deviation;
    const Node *from = &graph->nodes[centre];
    NodeId id = store_add(graph, (Node){.op = OP_INPUT,
                                        .value = from->value,
                                        .noise = from->noise,
                                        .arg = {centre, (uint32_t)graph->input_count},
                                        .flags = (from->flags & NODE_PASSED_ON) | NODE_MEASURED |
                                                 (is_near_zero ? NODE_DOUBTFUL : 0)});
    graph->input_count += id != NODE_ONE;
    return id;
}

NodeId graph_alias(Graph *graph, NodeId a)
{
    const Node *from = &graph->nodes[a];
    return store_add(graph, (Node){.op = OP_COPY,
                                   .value = from->value,
                                   .noise = from->noise,
                                   .arg = {a, a},
                                   .flags = (from->flags & NODE_PASSED_ON) | NODE_VARIABLE});
}

const NodeId *graph_operands(const Graph *graph, NodeId id, size_t *count)
{
    const Node *node = &graph->nodes[id];
    if (node->op >= OP_FIRST_LIST) {
        size_t form = node->op == OP_SYSTEM;
        *count = node->arg[1] - form;
        return graph->links + node->arg[0] + form;
    }
    if (node->op < OP_FUNCTION_COUNT)
        *count = (size_t)function_of(node->op)->arity;
    else
        *count = node->op != OP_CONSTANT && node->op != OP_UNKNOWN;
    return node->arg;
}
