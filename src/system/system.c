#include "system/system.h"

#include <math.h>

/* Newton's steps for one solution: three where the inputs move it little, and more in strides. Many
 * rows fix it well. */
#define STEPS_AMONG_MANY 3
#define STEPS_AMONG_FEW 6
#define MANY_ROWS 100

enum { CURVED = 2 }; /* any degree above 1 */

const NodeId *system_part(const Graph *graph, NodeId system, int part, size_t *count)
{
    return graph_operands(graph, system_form(graph, system, part), count);
}

static uint32_t *find_part(const Graph *graph, Arena *arena, const Routine *routine, NodeId system,
                           int part, size_t *count)
{
    const NodeId *nodes = system_part(graph, system, part, count);
    return routine_find(routine, arena, nodes, *count);
}

static void find_registers(const Graph *graph, Arena *arena, NodeId id, System *system)
{
    const Routine *routine = &system->routine;
    const uint32_t *common = find_part(graph, arena, routine, id, FORM_COMMON, &system->common),
                   *own = find_part(graph, arena, routine, id, FORM_OWN, &system->own);
    uint32_t *unknowns = arena_alloc(arena, system->common + system->own, sizeof *unknowns);
    for (size_t i = 0; i < system->common + system->own; i++)
        unknowns[i] = i < system->common ? common[i] : own[i - system->common];
    system->unknown_at = unknowns;
    system->column_at = find_part(graph, arena, routine, id, FORM_COLUMNS, &system->columns);
    size_t outputs;
    system->output_at = find_part(graph, arena, routine, id, FORM_OUTPUTS, &outputs);
    uint32_t *leaves = arena_alloc(arena, routine->count, sizeof *leaves);
    for (uint32_t i = 0; i < routine->count; i++)
        if (system_takes_leaf(graph, routine->nodes[i]))
            leaves[system->leaves++] = i;
    system->leaf_at = leaves;
}

static void read_arguments(const Graph *graph, Arena *arena, NodeId id, System *system)
{
    const NodeId *operands = graph_operands(graph, id, &system->argument_count);
    size_t count = system->argument_count;
    double *arguments = arena_alloc(arena, count, sizeof *arguments);
    uint32_t *measured = arena_alloc(arena, count, sizeof *measured);
    for (uint32_t i = 0; i < count; i++) {
        arguments[i] = graph_value(graph, operands[i]);
        if (graph_is_measured(graph, operands[i]))
            measured[system->measured_count++] = i;
    }
    system->arguments = arguments;
    system->measured = measured;
    system->rows = system->columns ? (count - system->leaves) / system->columns : 1;
}

static int degree_of(const Instruction *at, const int *degrees)
{
    int a = degrees[at->a], b = degrees[at->b];
    if (at->op == OP_MUL)
        return a + b;
    if (at->op >= OP_POW || (at->op == OP_DIV && b > 0))
        return a + b > 0 ? CURVED : 0;
    return a > b ? a : b;
}

static bool is_linear(const System *system, Arena *arena)
{
    const Routine *routine = &system->routine;
    size_t size = system->common + system->own, table = system->columns * system->rows;
    int *degrees = arena_zeroed(arena, routine->count, sizeof *degrees);
    for (size_t i = 0; i < size; i++)
        degrees[system->unknown_at[i]] = 1;
    for (const uint32_t *at = system->measured; at < system->measured + system->measured_count;
         at++)
        degrees[*at < table ? system->column_at[*at / system->rows]
                            : system->leaf_at[*at - table]] = 1;
    for (size_t i = 0; i < routine->count; i++) {
        int degree =
            routine->code[i].op == OP_CONSTANT ? degrees[i] : degree_of(&routine->code[i], degrees);
        degrees[i] = degree < CURVED ? degree : CURVED;
    }
    for (size_t i = 0; i < size; i++)
        if (degrees[system->output_at[i * (size + 1) + size]] == CURVED)
            return false;
    return true;
}

System system_make(const Graph *graph, Arena *arena, NodeId id)
{
    size_t size;
    const NodeId *order = system_part(graph, id, FORM_ORDER, &size);
    System system = {
        .routine = routine_make(graph, arena, order, size, system_form(graph, id, FORM_LAST_OWN)),
        .noise = graph->nodes[id].noise};
    find_registers(graph, arena, id, &system);
    read_arguments(graph, arena, id, &system);
    system.centre = arena_zeroed(arena, system.common + system.own * system.rows, sizeof(double));
    ArenaMark mark = arena_mark(arena);
    system.is_linear = is_linear(&system, arena);
    solver_settle(solver_make(&system, arena), &system);
    arena_release(arena, mark);
    return system;
}

double system_cost(const System *system)
{
    return (system->rows < MANY_ROWS ? STEPS_AMONG_FEW : STEPS_AMONG_MANY) *
           solver_step_cost(system);
}
