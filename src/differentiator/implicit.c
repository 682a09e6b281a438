#include "differentiator/implicit.h"

#include "differentiator/derive.h"
#include "differentiator/root.h"
#include "graph/store.h"
#include "system/system.h"

#include <math.h>
#include <string.h>

/* Times the bound on rounding, which the last of Newton's steps may be at a solution. It is
 * generous as that step counts as noise too. */
#define SETTLED 64
/* Of the rows' own unknowns, which are in deviations: a step that shows in no result. */
#define NEGLIGIBLE_STEP 1e-10
#define BOUND_DEVIATIONS 2 /* a bound on rounding counts as so many deviations */

/* The flags are left off, as the system does not depend on what its form holds. */
static NodeId plain_list(Graph *graph, const NodeId *items, size_t count)
{
    NodeId list = store_list(graph, (Node){.op = OP_LIST}, items, count);
    if (graph->nodes[list].op == OP_LIST)
        graph->nodes[list].flags = 0;
    return list;
}

/* For each residual, its slopes and then itself. */
static void write_outputs(Graph *graph, const Equations *equations, NodeId *outputs)
{
    size_t size = equations->common + equations->own;
    NodeId *slopes = arena_alloc(&graph->scratch, size, sizeof(NodeId));
    for (size_t j = 0; j < size; j++) {
        size_t first = equations->is_gradient ? j : 0;
        memcpy(slopes, equations->residuals, size * sizeof(NodeId));
        derive_templates(graph, slopes + first, size - first, &equations->symbols[j],
                         &(NodeId){NODE_ONE}, 1);
        for (size_t i = 0; i < size; i++)
            outputs[i * (size + 1) + j] = i < first ? outputs[j * (size + 1) + i] : slopes[i];
        outputs[j * (size + 1) + size] = equations->residuals[j];
    }
}

static NodeId write_system(Graph *graph, const Equations *equations)
{
    Arena *arena = &graph->scratch;
    size_t size = equations->common + equations->own, symbols = size + equations->columns;
    size_t outputs = size * (size + 1), length, count = 1 + equations->columns * equations->rows;
    NodeId *roots = arena_alloc(arena, symbols + outputs, sizeof(NodeId));
    memcpy(roots, equations->symbols, symbols * sizeof(NodeId));
    write_outputs(graph, equations, roots + symbols);
    const NodeId *order = routine_order(graph, arena, roots, symbols + outputs, symbols, &length);
    NodeId form[FORM_SIZE] = {[FORM_LAST_OWN] = equations->last_own};
    form[FORM_COMMON] = plain_list(graph, roots, equations->common);
    form[FORM_OWN] = plain_list(graph, roots + equations->common, equations->own);
    form[FORM_COLUMNS] = plain_list(graph, roots + size, equations->columns);
    form[FORM_OUTPUTS] = plain_list(graph, roots + symbols, outputs);
    form[FORM_ORDER] = plain_list(graph, order, length);
    form[FORM_RESULTS] = plain_list(graph, equations->results, equations->common);

    NodeId *operands = arena_alloc(arena, count + length, sizeof(NodeId));
    operands[0] = plain_list(graph, form, FORM_SIZE);
    for (size_t i = 1; i < count; i++)
        operands[i] = equations->table[i - 1];
    for (size_t i = 0; i < length; i++)
        if (system_takes_leaf(graph, order[i]))
            operands[count++] = order[i];
    NodeId system = store_list(graph, (Node){.op = OP_SYSTEM, .value = 1, .flags = NODE_SECANT},
                               operands, count);
    if (graph->nodes[system].flags & NODE_TRIAL)
        graph_fail(graph, FAULT_UNSUPPORTED, NODE_NONE);
    return system;
}

/* What rounding, in the routine and in the arguments, does to one unknown. */
static double noise_of(const Graph *graph, NodeId id, Solver *solver, size_t unknown)
{
    double bound;
    size_t count;
    const NodeId *arguments = graph_operands(graph, id, &count);
    solver_weights(solver)[unknown] = 1;
    const double *slopes = solver_pull(solver, 0, &bound);
    for (size_t i = 0; i < count; i++)
        bound += slopes[i] == 0 ? 0 : fabs(slopes[i]) * graph->nodes[arguments[i]].noise;
    return bound / BOUND_DEVIATIONS;
}

/* Fills `solution` with a node for each common unknown. */
static void write_solution(Graph *graph, NodeId id, NodeId *solution)
{
    System system = system_make(graph, &graph->scratch, id);
    Solver *solver = solver_make(&system, &graph->scratch);
    double *noises = arena_alloc(&graph->scratch, system.common, sizeof(double)), largest = 0;
    for (size_t i = 0; i < system.common; i++) {
        noises[i] = noise_of(graph, id, solver, i);
        largest = fmax(largest, noises[i]);
    }
    graph->work += solver_work(solver) / (double)system.common;
    if (!isfinite(largest) || !isnormal(system.determinant) ||
        !(system.miss <= fmax(SETTLED * largest, system.own ? NEGLIGIBLE_STEP : 0))) {
        graph_fail(graph, FAULT_NO_ROOT, NODE_NONE);
        return;
    }
    graph->nodes[id].noise = largest;
    graph->nodes[id].flags |= system.is_linear ? NODE_LINEAR : 0;
    for (size_t i = 0; i < system.common; i++)
        solution[i] =
            store_add(graph, (Node){.op = OP_SOLUTION,
                                    .value = system.centre[i] + 0.0,
                                    .noise = fmax(noises[i], system.miss / BOUND_DEVIATIONS),
                                    .arg = {id, (NodeId)i},
                                    .flags = (graph->nodes[id].flags &
                                              (NODE_MEASURED | NODE_VARIABLE | NODE_LINEAR)) |
                                             NODE_SECANT});
}

void implicit_solve(Graph *graph, const Equations *equations, NodeId *results)
{
    ArenaMark mark = arena_mark(&graph->scratch);
    NodeId *solution = arena_zeroed(&graph->scratch, equations->common, sizeof(NodeId));
    NodeId system = write_system(graph, equations);
    if (!graph->fault.kind)
        write_solution(graph, system, solution);
    memcpy(results, equations->results, equations->common * sizeof(NodeId));
    derive_substitute(graph, results, equations->common, equations->symbols, solution,
                      equations->common);
    arena_release(&graph->scratch, mark);
}

/* ---- Rewriting */

static NodeId *copy_part(Graph *graph, NodeId system, int part, size_t *count)
{
    const NodeId *items = system_part(graph, system, part, count);
    return arena_copy(&graph->scratch, items, *count, sizeof(NodeId));
}

/* `a`, and then `b`. */
static NodeId *joined(Arena *arena, const NodeId *a, size_t a_count, const NodeId *b,
                      size_t b_count)
{
    NodeId *all = arena_alloc(arena, a_count + b_count, sizeof(NodeId));
    memcpy(all, a, a_count * sizeof(NodeId));
    memcpy(all + a_count, b, b_count * sizeof(NodeId));
    return all;
}

/* The equations of a system, whose results are its unknowns. Its leaves follow the table. */
static Equations read_system(Graph *graph, NodeId system, size_t *leaves)
{
    Arena *arena = &graph->scratch;
    Equations equations = {.last_own = system_form(graph, system, FORM_LAST_OWN)};
    const NodeId *common = copy_part(graph, system, FORM_COMMON, &equations.common),
                 *own = copy_part(graph, system, FORM_OWN, &equations.own),
                 *columns = copy_part(graph, system, FORM_COLUMNS, &equations.columns);
    size_t size = equations.common + equations.own, count;
    equations.results = equations.symbols =
        joined(arena, joined(arena, common, equations.common, own, equations.own), size, columns,
               equations.columns);
    NodeId *residuals = copy_part(graph, system, FORM_OUTPUTS, &count);
    for (size_t i = 0; i < size; i++)
        residuals[i] = residuals[i * (size + 1) + size];
    equations.residuals = residuals;
    const NodeId *order = system_part(graph, system, FORM_ORDER, &count);
    *leaves = 0;
    for (size_t i = 0; i < count; i++)
        *leaves += system_takes_leaf(graph, order[i]);
    const NodeId *arguments = graph_operands(graph, system, &count);
    equations.table = arena_copy(arena, arguments, count, sizeof(NodeId));
    equations.rows = equations.columns ? (count - *leaves) / equations.columns : 1;
    return equations;
}

NodeId *implicit_substitute(Graph *graph, NodeId system, const NodeId *images)
{
    size_t leaves;
    Equations equations = read_system(graph, system, &leaves);
    size_t size = equations.common + equations.own, cells = equations.columns * equations.rows;
    NodeId *residuals = arena_copy(&graph->scratch, equations.residuals, size, sizeof(NodeId));
    NodeId *solution = arena_alloc(&graph->scratch, equations.common, sizeof(NodeId));
    derive_substitute(graph, residuals, size, equations.table + cells, images + cells, leaves);
    equations.residuals = residuals;
    equations.table = images;
    implicit_solve(graph, &equations, solution);
    return solution;
}

/* Each kind of `a` is followed by the same kind of `b`: common, own, and then `columns`. */
static NodeId *doubled(Arena *arena, const Equations *of, const NodeId *a, const NodeId *b,
                       size_t columns)
{
    size_t size = of->common + of->own;
    NodeId *unknowns =
        joined(arena, joined(arena, a, of->common, b, of->common), 2 * of->common,
               joined(arena, a + of->common, of->own, b + of->common, of->own), 2 * of->own);
    return joined(arena, unknowns, 2 * size, joined(arena, a + size, columns, b + size, columns),
                  2 * columns);
}

/* The derivatives are further unknowns, and the residuals' own derivatives their equations. */
NodeId *implicit_derive(Graph *graph, NodeId system, const NodeId *changes)
{
    Arena *arena = &graph->scratch;
    size_t leaves;
    Equations old = read_system(graph, system, &leaves);
    size_t size = old.common + old.own, symbols = size + old.columns,
           cells = old.columns * old.rows;
    NodeId *rates = arena_alloc(arena, symbols, sizeof(NodeId));
    for (size_t i = 0; i < symbols; i++)
        rates[i] = root_unknown(graph, 0);
    NodeId *residuals = arena_copy(arena, old.residuals, size, sizeof(NodeId));
    derive_templates(graph, residuals, size,
                     joined(arena, old.symbols, symbols, old.table + cells, leaves),
                     joined(arena, rates, symbols, changes + cells, leaves), symbols + leaves);
    Equations equations = {.symbols = doubled(arena, &old, old.symbols, rates, old.columns),
                           .common = 2 * old.common,
                           .own = 2 * old.own,
                           .columns = 2 * old.columns,
                           .table = joined(arena, old.table, cells, changes, cells),
                           .rows = old.rows,
                           .residuals = doubled(arena, &old, old.residuals, residuals, 0),
                           .last_own = old.last_own};
    equations.results = equations.symbols;
    NodeId *solution = arena_alloc(arena, equations.common, sizeof(NodeId));
    implicit_solve(graph, &equations, solution);
    return solution + old.common;
}
