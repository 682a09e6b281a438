#include "tablemode/fast.h"

#include "engine/rows.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    RowFormula *rows; /* NULL where no column takes part, and results[0] serves for every row */
    Result results[FAST_BLOCK_ROWS];
    bool answered[FAST_BLOCK_ROWS];
} FastFormula;

typedef struct {
    size_t column;
    bool measured; /* in the typical row; the statements may not run where it is precise */
    double centres[FAST_BLOCK_ROWS], deviations[FAST_BLOCK_ROWS];
} Feed;

struct FastPath {
    const Table *table;
    FastFormula *formulas;
    size_t formula_count;
    Feed *feeds;
    size_t feed_count;
    const double **centres, **deviations;
    bool loaded[FAST_BLOCK_ROWS];
    Arena arena;
};

/* ---- Building */

static bool run_on_inputs(const Job *job, Scope *scope, NodeId *roots)
{
    row_split(job->table, &job->sample, job->typical, &scope->cells, NULL);
    scope_begin(scope, CELLS_INPUTS);
    for (size_t i = 0; i < program_count(job->program); i++) {
        Outcome outcome;
        scope_run(scope, job->program, i, &outcome);
        size_t count = job->starts[i + 1] - job->starts[i];
        if (outcome.kind == OUTCOME_DEFINITION)
            continue;
        if (outcome.kind == OUTCOME_FAILURE || outcome.peeked || outcome.note_count > 0 ||
            !job_shape_fits(job, i, &outcome.value))
            return false;
        for (size_t j = 0; j < count; j++)
            if (!job_unit_fits(&job->outputs[job->starts[i] + j], &outcome.value, j))
                return false;
        memcpy(roots + job->starts[i], value_nodes(&outcome.value), count * sizeof(NodeId));
    }
    for (size_t i = 0; i < scope->use_count; i++)
        if (job->table->columns.items[scope->used[i]].component_count > 0)
            return false;
    return scope->use_count > 0;
}

/* A pivot or a root is chosen by one row's values. A part that no result depends on, such as the
 * log(x) of diff(log(x), x), could be undefined in a row without the formulas showing it. */
static bool serves_every_row(Graph *graph, Arena *arena, size_t first, const NodeId *roots,
                             size_t root_count)
{
    size_t made = 0, needed = 0, count;
    for (size_t i = first; i < graph->count; i++) {
        if (graph->nodes[i].op > OP_INPUT)
            return false;
        made += graph_is_measured(graph, (NodeId)i);
    }
    const NodeId *cone = graph_cone(graph, arena, roots, root_count, true, &count);
    for (size_t i = 0; i < count; i++)
        needed += cone[i] >= first;
    return needed == made;
}

static bool uses_any(Graph *graph, Arena *arena, NodeId root, const NodeId *inputs,
                     size_t input_count)
{
    size_t count;
    const NodeId *cone = graph_cone(graph, arena, &root, 1, true, &count);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < input_count && graph->nodes[cone[i]].op == OP_INPUT; j++)
            if (cone[i] == inputs[j])
                return true;
    return false;
}

/* Returns the columns' inputs. */
static const NodeId *make_feeds(FastPath *fast, const Scope *scope)
{
    size_t count = fast->feed_count = scope->use_count;
    NodeId *inputs = arena_alloc(&fast->arena, count, sizeof(NodeId));
    fast->feeds = arena_zeroed(&fast->arena, count, sizeof(Feed));
    fast->centres = arena_alloc(&fast->arena, count, sizeof(double *));
    fast->deviations = arena_alloc(&fast->arena, count, sizeof(double *));
    for (size_t i = 0; i < count; i++) {
        Feed *feed = &fast->feeds[i];
        Quantity quantity;
        feed->column = scope->used[i];
        feed->measured = row_read(fast->table, &scope->cells, feed->column, &quantity, NULL) &&
                         quantity.deviation > 0;
        fast->centres[i] = feed->centres;
        fast->deviations[i] = feed->deviations;
        inputs[i] = scope->nodes[feed->column];
    }
    return inputs;
}

static bool make_formulas(FastPath *fast, const Scope *scope, const NodeId *roots, size_t count)
{
    Engine *engine = session_engine(scope->session);
    const NodeId *inputs = make_feeds(fast, scope);
    fast->formulas = arena_zeroed(&fast->arena, count, sizeof(FastFormula));
    fast->formula_count = count;
    for (size_t i = 0; i < count; i++) {
        FastFormula *formula = &fast->formulas[i];
        Refusal refusal;
        if (uses_any(session_graph(scope->session), &fast->arena, roots[i], inputs,
                     fast->feed_count)) {
            formula->rows = rows_compile(engine, roots[i], inputs, fast->feed_count);
            if (!formula->rows)
                return false;
        } else if (!engine_evaluate(engine, &roots[i], 1, formula->results, &refusal) ||
                   formula->results[0].method != METHOD_SERIES) {
            return false;
        }
    }
    return true;
}

FastPath *fast_new(const Job *job, Scope *scope)
{
    if (!job->typical || job->request.style.format == FORMAT_MEDIAN ||
        job->output_count > FAST_MAX_FORMULAS)
        return NULL;
    Graph *graph = session_graph(scope->session);
    scope_begin(scope, CELLS_INPUTS);
    size_t first = graph->count;
    NodeId roots[FAST_MAX_FORMULAS] = {0};
    FastPath *fast = memory_zeroed(1, sizeof *fast);
    fast->table = job->table;
    if (run_on_inputs(job, scope, roots) &&
        serves_every_row(graph, &fast->arena, first, roots, job->output_count) &&
        make_formulas(fast, scope, roots, job->output_count))
        return fast;
    fast_free(fast);
    return NULL;
}

void fast_free(FastPath *fast)
{
    if (!fast)
        return;
    for (size_t i = 0; i < fast->formula_count; i++)
        if (fast->formulas[i].rows)
            rows_free(fast->formulas[i].rows);
    arena_free(&fast->arena);
    free(fast);
}

/* ---- Running */

void fast_load(FastPath *fast, size_t place, const Cells *cells)
{
    bool loaded = cells != NULL;
    for (size_t i = 0; i < fast->feed_count; i++) {
        Feed *feed = &fast->feeds[i];
        Quantity quantity;
        loaded = loaded && row_read(fast->table, cells, feed->column, &quantity, NULL) &&
                 (quantity.deviation > 0 || !feed->measured);
        feed->centres[place] = loaded ? quantity_centre(&quantity) : NAN;
        feed->deviations[place] = loaded ? quantity.deviation : NAN;
    }
    fast->loaded[place] = loaded;
}

void fast_evaluate(FastPath *fast, size_t rows)
{
    assert(rows <= FAST_BLOCK_ROWS);
    for (size_t i = 0; i < fast->formula_count; i++) {
        FastFormula *formula = &fast->formulas[i];
        if (formula->rows)
            rows_evaluate(formula->rows, fast->centres, fast->deviations, rows, formula->results,
                          formula->answered);
    }
}

bool fast_results(const FastPath *fast, size_t place, Result *results)
{
    if (!fast->loaded[place])
        return false;
    for (size_t i = 0; i < fast->formula_count; i++) {
        const FastFormula *formula = &fast->formulas[i];
        if (formula->rows && !formula->answered[place])
            return false;
        results[i] = formula->results[formula->rows ? place : 0];
    }
    return true;
}
