/* Follows scalar.c and series.c step for step, with the same orders and the same rules, but with
 * the plan and the tapes made once. */
#include "engine/rows.h"

#include "engine/state.h"
#include "graph/walk.h"
#include "taylor/lanes.h"
#include "variance/series.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A formula beyond these gains little from lanes: planning is a small part of its cost. */
enum { MOST_NODES = 2000, MOST_TRIES = 4, MOST_VARIABLES = 5 };
#define LARGEST_PRODUCT 1e5 /* operations; the same holds of an order that costs more */

#define LOST_DIGITS                                                                                \
    1e-9 /* relative rounding that, far from the centre, could reach the tolerance */

/* A node of the graph, for its nominal value and the bound on its rounding. */
typedef struct {
    Vector value, noise;
    uint32_t args[2];
    Op op;
} Replica;

typedef struct {
    StepId step;
    Plan *plan;
    Nested *nested; /* for the rows that the series leaves; optional */
    size_t *plan_sources;
    int tries;
    Lanes lanes[MOST_TRIES];
    const Variable *variables[MOST_VARIABLES];
    size_t sources[MOST_VARIABLES]; /* their indices in the whole plan */
} Part;

struct RowFormula {
    const Engine *engine;
    Work work;
    Arena arena;
    LawCache laws;
    double tolerance; /* for each part */
    Plan plan;
    bool *is_top;
    Part *parts;
    size_t part_count;
    Replica *replicas;
    size_t replica_count;
    /* for each variable of the plan: */
    size_t *columns; /* SIZE_MAX where it is the same in every row */
    uint32_t *replica_of;
    Vector *centres, *deviations;
    Estimate *estimates; /* for each lane, for each step */
};

/* Precise operands become constants at the front. Returns false for anything but functions. */
static bool replicate(RowFormula *formula, Graph *graph, NodeId root)
{
    Walk walk = walk_begin(graph, &formula->arena, &root, 1, (WalkFilter){.flags = NODE_MEASURED});
    bool is_plain = walk.count <= MOST_NODES;
    uint32_t constants = is_plain ? 2 * (uint32_t)walk.count : 0;
    formula->replica_count = is_plain ? walk.count : 0;
    formula->replicas =
        arena_zeroed(&formula->arena, constants + formula->replica_count, sizeof(Replica));
    for (uint32_t i = 0; i < formula->replica_count && is_plain; i++) {
        const Node *node = &graph->nodes[walk.nodes[i]];
        formula->replicas[constants + i].op = node->op;
        is_plain = (node->op < OP_FUNCTION_COUNT || node->op == OP_INPUT) &&
                   !(function_is_piecewise_linear(node->op) &&
                     function_of(node->op)->singular.kind == SINGULAR_JUMP);
        for (uint32_t k = 0; k < 2 && is_plain; k++) {
            const Node *operand = &graph->nodes[node->arg[node->op == OP_INPUT ? 0 : k]];
            formula->replicas[constants + i].args[k] =
                operand->slot ? constants + operand->slot - 1 : 2 * i + k;
            formula->replicas[2 * i + k].value += operand->value;
            formula->replicas[2 * i + k].noise += operand->noise;
        }
    }
    for (size_t v = 0; v < formula->plan.variable_count; v++)
        formula->replica_of[v] =
            constants +
            graph->nodes[formula->plan.steps[formula->plan.variables[v].step].origin].slot - 1;
    walk_end(graph, walk);
    return is_plain;
}

static size_t source_of(const RowFormula *formula, const Plan *plan, const Variable *variable)
{
    size_t source = 0;
    while (formula->plan.steps[formula->plan.variables[source].step].origin !=
           plan->steps[variable->step].origin)
        source++;
    return source;
}

static void compile_lanes(RowFormula *formula, Part *part)
{
    Clusters clusters = clusters_find(part->plan);
    if (clusters.count > 1 || part->plan->variable_count > MOST_VARIABLES ||
        part->plan->has_plateaus)
        return;
    for (int order = series_first_order(&clusters);
         part->tries < MOST_TRIES && monomials_count(2 * clusters.widest, order) <= LARGEST_PRODUCT;
         order = series_next_order(&clusters, order)) {
        LineId root;
        Tape tape = clusters_tape(&clusters, order, &root, part->variables);
        if (!lanes_can_expand(&tape))
            return;
        part->lanes[part->tries++] = lanes_make(tape, root, part->variables);
    }
    for (size_t v = 0; part->tries > 0 && v < part->plan->variable_count; v++)
        part->sources[v] = source_of(formula, part->plan, part->variables[v]);
}

static bool compile_part(RowFormula *formula, StepId id, Part *part)
{
    Plan *plan = arena_alloc(&formula->arena, 1, sizeof(Plan));
    plan_extract(plan, &formula->plan, &id, 1);
    *part = (Part){.step = id, .plan = plan};
    compile_lanes(formula, part);
    if (formula->engine->settings.method == METHOD_AUTO)
        part->nested = nested_make(plan, &formula->work);
    part->plan_sources = arena_alloc(&formula->arena, plan->variable_count, sizeof(size_t));
    for (size_t v = 0; v < plan->variable_count; v++)
        part->plan_sources[v] = source_of(formula, plan, &plan->variables[v]);
    return part->tries > 0 || part->nested;
}

static bool compile_parts(RowFormula *formula, const Engine *engine)
{
    Plan *plan = &formula->plan;
    const bool *is_live = plan_find_live(plan);
    Split split = scalar_split(engine, plan);
    formula->is_top = split.is_top;
    formula->tolerance = split.tolerance * engine->tolerance;
    formula->parts = arena_alloc(&formula->arena, split.parts, sizeof(Part));
    for (StepId id = 0; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        if (!is_live[id] && step->watch != STEP_NONE)
            return false;
        if (split.is_top[id] && !step->is_independent && step->op != OP_INPUT &&
            (step->op == OP_CONSTANT ||
             !compile_part(formula, id, &formula->parts[formula->part_count++])))
            return false;
    }
    return true;
}

static bool compile(RowFormula *formula, Engine *engine, NodeId root, const NodeId *columns,
                    size_t column_count)
{
    Arena *arena = &formula->arena;
    Ranges ranges = {.cache = &formula->laws, .kappa = engine->settings.kappa};
    Plan plan;
    if (engine->settings.method == METHOD_QUADRATURE || !graph_is_measured(engine->graph, root) ||
        !plan_build(&plan, arena, engine->graph, &ranges, &root, 1, false) || ranges.saw_samples)
        return false;
    plan_separate(&formula->plan, &plan);
    size_t count = formula->plan.variable_count;
    formula->columns = arena_alloc(arena, count, sizeof(size_t));
    formula->replica_of = arena_alloc(arena, count, sizeof(uint32_t));
    formula->centres = arena_zeroed(arena, 2 * count, sizeof(Vector));
    formula->deviations = formula->centres + count;
    formula->estimates = arena_zeroed(arena, VECTOR_LANES * formula->plan.count, sizeof(Estimate));
    if (!replicate(formula, engine->graph, root))
        return false;
    for (size_t v = 0; v < count; v++) {
        const Variable *variable = &formula->plan.variables[v];
        formula->centres[v] += variable->centre;
        formula->deviations[v] += variable->scale;
        formula->columns[v] = SIZE_MAX;
        for (size_t c = 0; c < column_count; c++)
            formula->columns[v] =
                columns[c] == formula->plan.steps[variable->step].origin ? c : formula->columns[v];
    }
    return compile_parts(formula, engine);
}

RowFormula *rows_compile(Engine *engine, NodeId root, const NodeId *columns, size_t column_count)
{
    RowFormula *formula = memory_zeroed(1, sizeof *formula);
    formula->engine = engine;
    if (compile(formula, engine, root, columns, column_count))
        return formula;
    rows_free(formula);
    return NULL;
}

void rows_free(RowFormula *formula)
{
    if (!formula)
        return;
    law_cache_clear(&formula->laws);
    arena_free(&formula->arena);
    free(formula);
}

static void run_function(Replica *replica, const Replica *a, const Replica *b, int lane)
{
    double u = a->value[lane], w = b->value[lane], u_noise = a->noise[lane],
           w_noise = b->noise[lane], value, noise;
    if (replica->op == OP_MUL || (replica->op == OP_POW && w == 2 && w_noise == 0)) {
        w = replica->op == OP_MUL ? w : u;
        value = u * w;
        noise = fabs(w) * u_noise + fabs(u) * (replica->op == OP_MUL ? w_noise : u_noise);
    } else if (replica->op == OP_DIV) {
        value = u / w;
        noise = (u_noise + fabs(value) * w_noise) / fabs(w);
    } else if (function_is_piecewise_linear(replica->op)) {
        replica->value[lane] = function_value(replica->op, u, w);
        replica->noise[lane] = u_noise + w_noise;
        return;
    } else {
        value = function_value(replica->op, u, w);
        noise = (double)fabsl(function_slope(replica->op, 0, u, w, value) * u_noise);
        noise +=
            w_noise == 0 ? 0 : (double)fabsl(function_slope(replica->op, 1, u, w, value) * w_noise);
    }
    /* An argument without digits may do harm that its nominal value does not show. */
    if (replica->op > OP_SUB && (u_noise > LOST_DIGITS * fabs(u) + DBL_MIN ||
                                 w_noise > LOST_DIGITS * fabs(b->value[lane]) + DBL_MIN))
        noise = INFINITY;
    replica->value[lane] = value;
    replica->noise[lane] = noise + DBL_EPSILON * fabs(value) + DBL_TRUE_MIN * (value == 0);
}

/* The graph's own arithmetic, so that the nominal value is the same to the bit. */
static const Replica *run_replicas(RowFormula *formula)
{
    Replica *replicas = formula->replicas, *first = replicas + 2 * formula->replica_count;
    for (size_t v = 0; v < formula->plan.variable_count; v++) {
        Replica *input = &replicas[formula->replica_of[v]];
        input->value = formula->centres[v];
        input->noise = replicas[input->args[0]].noise;
        for (int lane = 0; formula->columns[v] != SIZE_MAX && lane < VECTOR_LANES; lane++)
            input->noise[lane] = DBL_EPSILON * fabs(input->value[lane]);
    }
    for (Replica *replica = first; replica < first + formula->replica_count; replica++)
        for (int lane = 0; replica->op != OP_INPUT && lane < VECTOR_LANES; lane++)
            run_function(replica, &replicas[replica->args[0]], &replicas[replica->args[1]], lane);
    return first + formula->replica_count - 1;
}

/* Returns whether a higher order could still help. */
static bool judge_lane(const RowFormula *formula, const Lanes *lanes, int lane, Estimate *estimate)
{
    int order = lanes->tape.order, degree = lanes->tape.lines[lanes->root].degree;
    double mean[SERIES_MAX_ORDER + 1], variance[SERIES_MAX_ORDER + 1], scale = lanes->scale[lane];
    *estimate = (Estimate){.centre = lanes->mean[0][lane],
                           .error = INFINITY,
                           .order = 2 * degree < order ? 2 * degree : order};
    if (!lanes->is_easy[lane])
        return lanes->is_clear[lane];
    if (scale == 0) {
        estimate->error = 0;
        for (size_t v = 0; v < lanes->tape.variable_count; v++)
            estimate->error = lanes->scales[v][lane] == 0 ? estimate->error : INFINITY;
        return false;
    }
    mean[0] = variance[0] = 0;
    for (int n = 1; n <= order; n++) {
        mean[n] = lanes->mean[n][lane];
        variance[n] = lanes->variance[n][lane];
    }
    SeriesTerms terms = {order, mean, variance, lanes->noise[lane], 2 * degree <= order,
                         false, true};
    Judgement judgement = rules_judge(&terms, formula->tolerance);
    if (judgement.verdicts[RULE_POSITIVE] == VERDICT_BROKEN ||
        !(judgement.error <= formula->tolerance))
        return judgement.verdicts[RULE_POSITIVE] != VERDICT_BROKEN;
    estimate->bias = scale * judgement.bias;
    estimate->deviation = scale * sqrt(judgement.variance);
    estimate->error = judgement.error;
    return false;
}

static void run_part(RowFormula *formula, Part *part)
{
    bool is_open[VECTOR_LANES], any_open = true;
    for (int lane = 0; lane < VECTOR_LANES; lane++)
        is_open[lane] = true;
    for (Lanes *lanes = part->lanes; lanes < part->lanes + part->tries && any_open; lanes++) {
        for (size_t v = 0; v < lanes->tape.variable_count; v++) {
            lanes->centres[v] = formula->centres[part->sources[v]];
            lanes->scales[v] =
                formula->deviations[part->sources[v]] * part->variables[v]->law->reach;
        }
        lanes_expand(lanes);
        any_open = false;
        for (int lane = 0; lane < VECTOR_LANES; lane++) {
            Estimate *estimate =
                &formula->estimates[(size_t)lane * formula->plan.count + part->step];
            is_open[lane] = is_open[lane] && judge_lane(formula, lanes, lane, estimate);
            any_open = any_open || is_open[lane];
        }
    }
}

static bool integrate_lane(RowFormula *formula, const Part *part, int lane, Estimate *estimate)
{
    for (size_t v = 0; v < part->plan->variable_count; v++) {
        part->plan->variables[v].centre = formula->centres[part->plan_sources[v]][lane];
        part->plan->variables[v].scale = formula->deviations[part->plan_sources[v]][lane];
    }
    work_start(&formula->work, (Watcher){0}, ENGINE_WORK_LIMIT);
    return part->nested && nested_survey(part->nested) &&
           part_by_nested_rules(formula->engine, part->nested,
                                (Allowance){formula->tolerance, ENGINE_WORK_LIMIT, false},
                                estimate);
}

static bool finish_lane(RowFormula *formula, const Replica *root, int lane, Result *result)
{
    const Plan *plan = &formula->plan;
    Estimate *estimates = formula->estimates + (size_t)lane * plan->count;
    for (size_t i = 0; i < formula->part_count; i++) {
        const Part *part = &formula->parts[i];
        if ((part->tries == 0 || !isfinite(estimates[part->step].error)) &&
            !integrate_lane(formula, part, lane, &estimates[part->step]))
            return false;
    }
    for (StepId id = 0; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        if (formula->is_top[id] && step->is_independent)
            estimates[id] = scalar_combine(plan, step, estimates);
        else if (formula->is_top[id] && step->op == OP_INPUT)
            estimates[id] = (Estimate){.centre = formula->centres[step->index][lane],
                                       .order = 2,
                                       .deviation = formula->deviations[step->index][lane] *
                                                    plan->variables[step->index].law->deviation};
    }
    Estimate estimate = estimates[plan->roots[0]];
    double nominal = root->value[lane],
           negligible = ENGINE_NEGLIGIBLE_ROUNDING * estimate.deviation;
    if (estimate.is_integrated) {
        estimate.bias += estimate.centre - nominal;
        estimate.centre = nominal;
    }
    if (!(root->noise[lane] < negligible && fabs(estimate.centre - nominal) < negligible) ||
        !isfinite(nominal + estimate.bias) || !isnormal(estimate.deviation))
        return false;
    estimate.centre = nominal;
    *result = (Result){.nominal = nominal + 0.0};
    engine_fill_result(&estimate, result);
    return true;
}

void rows_evaluate(RowFormula *formula, const double *const *centres,
                   const double *const *deviations, size_t rows, Result *results, bool *answered)
{
    for (size_t first = 0; first < rows; first += VECTOR_LANES) {
        int used = rows - first < VECTOR_LANES ? (int)(rows - first) : VECTOR_LANES;
        bool is_read[VECTOR_LANES];
        for (int lane = 0; lane < VECTOR_LANES; lane++) {
            size_t row = first + (size_t)(lane < used ? lane : 0);
            is_read[lane] = true;
            for (size_t v = 0; v < formula->plan.variable_count; v++) {
                size_t column = formula->columns[v];
                if (column == SIZE_MAX)
                    continue;
                formula->centres[v][lane] = centres[column][row];
                formula->deviations[v][lane] = deviations[column][row];
                is_read[lane] =
                    is_read[lane] && isfinite(centres[column][row]) && deviations[column][row] >= 0;
            }
        }
        const Replica *root = run_replicas(formula);
        for (size_t i = 0; i < formula->part_count; i++)
            run_part(formula, &formula->parts[i]);
        for (int lane = 0; lane < used; lane++)
            answered[first + (size_t)lane] =
                is_read[lane] && finish_lane(formula, root, lane, &results[first + (size_t)lane]);
    }
}
