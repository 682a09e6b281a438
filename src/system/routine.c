#include "system/routine.h"

#include "base/vector.h"
#include "graph/walk.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* More lanes spread the cost of an instruction further, but take the registers out of the cache. */
enum { MOST_LANES = 32, LONG_ROUTINE = 4000 };
/* Estimates for one row. */
#define ARITHMETIC_OPERATIONS 0.4
#define FUNCTION_OPERATIONS 12

typedef int64_t Mask __attribute__((vector_size(sizeof(Vector))));

static int by_node(const void *a, const void *b)
{
    NodeId first = *(const NodeId *)a, second = *(const NodeId *)b;
    return (first > second) - (first < second);
}

/* A pivot and a determinant pass their first operand on. */
static size_t used_operands(const Node *node)
{
    if (!(node->flags & NODE_TRIAL) || node->op == OP_UNKNOWN)
        return 0;
    return node->op < OP_FUNCTION_COUNT ? (size_t)function_of(node->op)->arity : 1;
}

NodeId *routine_order(Graph *graph, Arena *arena, const NodeId *roots, size_t count,
                      size_t unknowns, size_t *size)
{
    Walk walk = walk_begin(graph, arena, roots, count, (WalkFilter){.flags = NODE_TRIAL});
    walk_end(graph, walk);
    NodeId *order = arena_alloc(arena, 3 * walk.count + count, sizeof(NodeId));
    size_t length = count, found = 0;
    memcpy(order, roots, count * sizeof(NodeId));
    for (size_t i = 0; i < walk.count; i++) {
        const Node *node = &graph->nodes[walk.nodes[i]];
        size_t all;
        const NodeId *operands = graph_operands(graph, walk.nodes[i], &all);
        order[length++] = walk.nodes[i];
        for (size_t k = 0; k < used_operands(node); k++)
            order[length++] = operands[k];
        found += node->op == OP_UNKNOWN;
        if (graph_is_opaque(graph, walk.nodes[i]) || found > unknowns)
            graph_fail(graph, FAULT_UNSUPPORTED, NODE_NONE);
    }
    qsort(order, length, sizeof(NodeId), by_node);
    *size = 0;
    for (size_t i = 0; i < length; i++)
        if (i == 0 || order[i] != order[i - 1])
            order[(*size)++] = order[i];
    return order;
}

static uint32_t register_of(const Routine *routine, NodeId node)
{
    const NodeId *found = bsearch(&node, routine->nodes, routine->count, sizeof node, by_node);
    assert(found);
    return (uint32_t)(found - routine->nodes);
}

uint32_t *routine_find(const Routine *routine, Arena *arena, const NodeId *nodes, size_t count)
{
    uint32_t *registers = arena_alloc(arena, count, sizeof *registers);
    for (size_t i = 0; i < count; i++)
        registers[i] = register_of(routine, nodes[i]);
    return registers;
}

static Instruction instruction_of(const Graph *graph, const Routine *routine, NodeId id)
{
    const Node *node = &graph->nodes[id];
    size_t used = used_operands(node), count;
    if (used == 0)
        return (Instruction){.nominal = node->value, .op = OP_CONSTANT};
    const NodeId *operands = graph_operands(graph, id, &count);
    Instruction instruction = {.a = register_of(routine, operands[0]),
                               .b = register_of(routine, operands[used - 1]),
                               .op = node->op < OP_FUNCTION_COUNT ? node->op : OP_COPY};
    if (node->op == OP_POW && graph_is_exact(graph, operands[1]) &&
        graph->nodes[operands[1]].op == OP_CONSTANT && graph_value(graph, operands[1]) == 2)
        return (Instruction){.a = instruction.a, .b = instruction.a, .op = OP_MUL};
    return instruction;
}

Routine routine_make(const Graph *graph, Arena *arena, const NodeId *order, size_t size,
                     NodeId last_own)
{
    Routine routine = {arena_copy(arena, order, size, sizeof(NodeId)),
                       arena_alloc(arena, size, sizeof(Instruction)), size, 0};
    for (size_t i = 0; i < size; i++) {
        Instruction *instruction = &routine.code[i];
        *instruction = instruction_of(graph, &routine, order[i]);
        instruction->is_derivative = order[i] > last_own;
        if (instruction->op < OP_POW || instruction->op == OP_CONSTANT)
            routine.cost += ARITHMETIC_OPERATIONS;
        else if (function_of(instruction->op)->cost)
            routine.cost += function_of(instruction->op)
                                ->cost(graph_value(graph, order[instruction->a]),
                                       graph_value(graph, order[instruction->b]));
        else
            routine.cost += FUNCTION_OPERATIONS;
    }
    return routine;
}

Registers registers_make(const Routine *routine, Arena *arena, size_t rows)
{
    size_t most = routine->count > LONG_ROUTINE ? VECTOR_LANES : MOST_LANES;
    size_t lanes = rows > most ? most : (rows + VECTOR_LANES - 1) / VECTOR_LANES * VECTOR_LANES;
    /* A vector that lies across two cache lines takes twice as long. */
    char *room = arena_alloc(arena, routine->count * lanes + VECTOR_LANES, sizeof(double));
    Registers registers = {routine, lanes,
                           (double *)(void *)(room + -(uintptr_t)room % sizeof(Vector))};
    for (uint32_t i = 0; i < routine->count; i++)
        registers_load(&registers, i, &routine->code[i].nominal, 1);
    return registers;
}

void registers_load(Registers *registers, uint32_t leaf, const double *values, size_t count)
{
    double *lanes = memcpy(registers_at(registers, leaf), values, count * sizeof(double));
    for (size_t lane = count; lane < registers->lanes; lane++)
        lanes[lane] = values[count - 1];
}

/* 0 where `a` or `b` is. */
#define UNLESS_ZERO(value, a, b)                                                                   \
    ((Vector)((Mask)(value) & (Mask)((a) != (Vector){0}) & (Mask)((b) != (Vector){0})))

VECTOR_INLINE void run_function(Op op, const double *a, const double *b, double *out, size_t lanes)
{
    const Function *function = function_of(op);
    for (size_t lane = 0; lane < lanes; lane++) {
        if (lane > 0 && a[lane] == a[lane - 1] && b[lane] == b[lane - 1])
            out[lane] = out[lane - 1];
        else
            out[lane] =
                function->unary ? function->unary(a[lane]) : function->binary(a[lane], b[lane]);
    }
}

// NOLINTNEXTLINE(bugprone-macro-parentheses): a statement
#define EACH(statement) _Pragma("GCC unroll 8") for (size_t v = 0; v < count; v++) statement

VECTOR_INLINE void run_instruction(const Instruction *at, Vector *values, Vector *out, size_t count)
{
    const Vector *a = values + at->a * count, *b = values + at->b * count;
    if (at->op == OP_MUL && at->is_derivative)
        EACH(out[v] = UNLESS_ZERO(a[v] * b[v], a[v], b[v]));
    else if (at->op == OP_MUL)
        EACH(out[v] = a[v] * b[v]);
    else if (at->op == OP_ADD)
        EACH(out[v] = a[v] + b[v]);
    else if (at->op == OP_SUB)
        EACH(out[v] = a[v] - b[v]);
    else if (at->op == OP_NEG)
        EACH(out[v] = (Vector){0} - a[v]);
    else if (at->op == OP_DIV && at->is_derivative)
        EACH(out[v] = UNLESS_ZERO(a[v] / b[v], a[v], a[v]));
    else if (at->op == OP_DIV)
        EACH(out[v] = a[v] / b[v]);
    else if (at->op != OP_CONSTANT)
        run_function(at->op, (const double *)a, (const double *)b, (double *)out,
                     count * VECTOR_LANES);
}

/* The usual width has a loop of its own, in which the compiler knows it. */
VECTOR_INLINE void run_body(Registers *registers)
{
    const Routine *routine = registers->routine;
    const size_t count = registers->lanes / VECTOR_LANES, usual = MOST_LANES / VECTOR_LANES;
    Vector *values = (Vector *)registers->values;
    for (size_t i = 0; count == usual && i < routine->count; i++)
        run_instruction(&routine->code[i], values, values + i * usual, usual);
    for (size_t i = 0; count != usual && i < routine->count; i++)
        run_instruction(&routine->code[i], values, values + i * count, count);
}

VECTOR_KERNEL(run, (Registers * registers), (registers))

void registers_run(Registers *registers)
{
    run(registers);
}

VECTOR_INLINE void sum_body(const double *values, size_t count, double *sum)
{
    Vector sums = {0};
    size_t i = 0;
    for (; i + VECTOR_LANES <= count; i += VECTOR_LANES)
        sums += *(const Vector *)(values + i);
    *sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    for (; i < count; i++)
        *sum += values[i];
}

VECTOR_KERNEL(sum, (const double *values, size_t count, double *total), (values, count, total))

double registers_sum(const Registers *registers, uint32_t index, size_t count)
{
    double total;
    sum(registers_at(registers, index), count, &total);
    return total;
}

static double slope_of(Op op, int which, double u, double w, double v)
{
    switch (op) {
    case OP_ADD:
        return 1;
    case OP_SUB:
    case OP_NEG:
        return op == OP_SUB && which == 0 ? 1 : -1;
    case OP_MUL:
        return which ? u : w;
    case OP_DIV:
        return which ? -v / w : 1 / w;
    default:
        return (double)function_slope(op, which, u, w, v);
    }
}

/* A slope that is not finite belongs to a leaf at the edge of a domain, such as x = 0 in x^b, which
 * cannot move. */
void registers_pull(const Registers *registers, Registers *adjoints, size_t count)
{
    const Routine *routine = registers->routine;
    for (uint32_t i = (uint32_t)routine->count; i-- > 0;) {
        const Instruction *at = &routine->code[i];
        if (at->op == OP_CONSTANT)
            continue;
        const double *u = registers_at(registers, at->a), *w = registers_at(registers, at->b),
                     *v = registers_at(registers, i), *weights = registers_at(adjoints, i);
        for (int which = 0; which < function_of(at->op)->arity; which++) {
            double *out = registers_at(adjoints, which ? at->b : at->a);
            for (size_t lane = 0; lane < count; lane++) {
                if (weights[lane] == 0)
                    continue;
                double change = weights[lane] * slope_of(at->op, which, u[lane], w[lane], v[lane]);
                out[lane] += isfinite(change) ? change : 0;
            }
        }
    }
}
