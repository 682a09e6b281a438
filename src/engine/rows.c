/* The plan is made once. Each part is tried by the series at rising orders, on the rows that are
 * still open, and then by the nested rules. */
#include "engine/rows.h"

#include "engine/state.h"
#include "graph/walk.h"
#include "integrate/integrate.h"
#include "taylor/lanes.h"
#include "variance/series.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum {
    MOST_NODES = 2000, /* beyond, planning is a small part of a row's cost */
    MOST_TRIES = 6,
    MOST_VARIABLES = 8,
    ROWS_AT_ONCE = 128, /* so that the few that need a high order still fill the lanes */
    /* Among more variables, a try at the lowest order costs little beside one at the usual. */
    FEW_VARIABLES = 2,
    LOWEST_ORDER = 4,
};
#define LARGEST_PRODUCT 1.5e5 /* terms in a full product of series; more take long to write out */
/* Products of a recurrence that cost as much as the nested rules do for each of their points, with
 * three points to a variable; and the fewest that are worth leaving to them. */
#define PRODUCTS_PER_POINT 1000
#define FEW_PRODUCTS 1e4
/* Two terms do not show how fast the rest fall. So at the lowest order the error is at least this,
 * times the square of the last terms' share, times the ratio of the sixth moment to the second. */
#define LOW_ORDER_SAFETY 4
/* Of a line's first two orders, for its last two, at the ends of the ranges: the plain path's test
 * that terms have fallen; and what is left of it where intervals prove the part smooth. */
#define LAST_SHARE 0.02
#define LAST_SHARE_IF_SMOOTH 0.4
/* Relative rounding that, far from the centre, could reach the tolerance. */
#define LOST_DIGITS 1e-9

/* A node of the graph, for its nominal value and the bound on its rounding. */
typedef struct {
    Vector value, noise;
    uint32_t args[2];
    Op op;
} Replica;

typedef struct {
    StepId step;
    Plan *plan;
    size_t *sources; /* the indices of its variables in the whole plan */
    Clusters clusters;
    Lanes lanes[MOST_TRIES];
    int tries, next_order; /* of those made so far; it is 0 where there are no more */
    const Variable *variables[MOST_VARIABLES]; /* in the order of the tapes */
    Nested *nested;                            /* optional */
    Estimate estimates[ROWS_AT_ONCE];
    enum { SMOOTH_UNKNOWN, SMOOTH_PROVED, SMOOTH_UNPROVED } smooth[ROWS_AT_ONCE];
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
    double (*centres)[ROWS_AT_ONCE], (*deviations)[ROWS_AT_ONCE];
    Estimate *estimates; /* for each step */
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

/* The lanes for a part's next order are made when a row first needs them. */
static bool add_try(Part *part)
{
    int order = part->next_order;
    double count = (double)part->plan->variable_count;
    part->next_order = 0;
    if (order == 0 || part->tries == MOST_TRIES ||
        monomials_count(2 * part->clusters.widest, order) > LARGEST_PRODUCT)
        return false;
    LineId root;
    Tape tape = clusters_tape(&part->clusters, order, &root, part->variables);
    if (!lanes_can_expand(&tape))
        return false;
    Lanes lanes = lanes_make(tape, root, part->variables);
    if (part->nested && part->tries > 0 &&
        (double)lanes.recurrence.product_count >
            fmax(FEW_PRODUCTS, PRODUCTS_PER_POINT * pow(3, count)))
        return false;
    part->lanes[part->tries++] = lanes;
    part->next_order = series_next_order(&part->clusters, order);
    return true;
}

static bool compile_part(RowFormula *formula, StepId id, Part *part)
{
    Plan *plan = arena_alloc(&formula->arena, 1, sizeof(Plan));
    plan_extract(plan, &formula->plan, &id, 1);
    *part = (Part){.step = id, .plan = plan, .clusters = clusters_find_one(plan)};
    part->sources = arena_alloc(&formula->arena, plan->variable_count, sizeof(size_t));
    for (size_t v = 0; v < plan->variable_count; v++)
        part->sources[v] = source_of(formula, plan, &plan->variables[v]);
    if (formula->engine->settings.method == METHOD_AUTO)
        part->nested = nested_make(plan, &formula->work);
    if (plan->variable_count <= MOST_VARIABLES && !plan->has_plateaus)
        part->next_order = plan->variable_count > FEW_VARIABLES
                               ? LOWEST_ORDER
                               : series_first_order(&part->clusters);
    return add_try(part) || part->nested;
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
        !plan_build_factored(&plan, arena, engine->graph, &ranges, root) || ranges.saw_samples)
        return false;
    plan_separate(&formula->plan, &plan);
    size_t count = formula->plan.variable_count;
    formula->columns = arena_alloc(arena, count, sizeof(size_t));
    formula->replica_of = arena_alloc(arena, count, sizeof(uint32_t));
    formula->centres = arena_zeroed(arena, 2 * count, sizeof *formula->centres);
    formula->deviations = formula->centres + count;
    formula->estimates = arena_zeroed(arena, formula->plan.count, sizeof(Estimate));
    if (!replicate(formula, engine->graph, root))
        return false;
    for (size_t v = 0; v < count; v++) {
        const Variable *variable = &formula->plan.variables[v];
        for (size_t row = 0; row < ROWS_AT_ONCE; row++) {
            formula->centres[v][row] = variable->centre;
            formula->deviations[v][row] = variable->scale;
        }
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
static const Replica *run_replicas(RowFormula *formula, size_t row)
{
    Replica *replicas = formula->replicas, *first = replicas + 2 * formula->replica_count;
    for (size_t v = 0; v < formula->plan.variable_count; v++) {
        Replica *input = &replicas[formula->replica_of[v]];
        input->value = *(const Vector *)&formula->centres[v][row];
        input->noise = replicas[input->args[0]].noise;
        for (int lane = 0; formula->columns[v] != SIZE_MAX && lane < VECTOR_LANES; lane++)
            input->noise[lane] = DBL_EPSILON * fabs(input->value[lane]);
    }
    for (Replica *replica = first; replica < first + formula->replica_count; replica++)
        for (int lane = 0; replica->op != OP_INPUT && lane < VECTOR_LANES; lane++)
            run_function(replica, &replicas[replica->args[0]], &replicas[replica->args[1]], lane);
    return first + formula->replica_count - 1;
}

static bool survey_row(RowFormula *formula, Part *part, size_t row)
{
    for (size_t v = 0; v < part->plan->variable_count; v++) {
        part->plan->variables[v].centre = formula->centres[part->sources[v]][row];
        part->plan->variables[v].scale = formula->deviations[part->sources[v]][row];
    }
    work_start(&formula->work, (Watcher){0}, ENGINE_WORK_LIMIT);
    return part->nested && nested_survey(part->nested);
}

/* Among few variables a higher order, or the nested rules, cost less than the proof. */
static bool is_smooth(RowFormula *formula, Part *part, size_t row)
{
    if (part->smooth[row] == SMOOTH_UNKNOWN && part->plan->variable_count > FEW_VARIABLES)
        part->smooth[row] = survey_row(formula, part, row) && nested_is_smooth(part->nested)
                                ? SMOOTH_PROVED
                                : SMOOTH_UNPROVED;
    return part->smooth[row] == SMOOTH_PROVED;
}

/* A few terms may be small by chance, and two do not show how fast the rest fall. */
static double bold_error(const Part *part, const Lanes *lanes, int lane, const Judgement *judgement)
{
    double least = lanes->next[lane] / judgement->variance, last = lanes->last[lane];
    for (size_t v = 0; lanes->tape.order == LOWEST_ORDER && v < lanes->tape.variable_count; v++) {
        const double *moments = part->variables[v]->law->moments;
        least =
            fmax(least, LOW_ORDER_SAFETY * last * last * moments[LOWEST_ORDER + 2] / moments[2]);
    }
    return least > judgement->error ? least : judgement->error;
}

/* Returns whether a higher order could still help. */
static bool judge_lane(RowFormula *formula, Part *part, const Lanes *lanes, int lane, size_t row)
{
    Estimate *estimate = &part->estimates[row];
    int order = lanes->tape.order, degree = lanes->tape.lines[lanes->root].degree;
    double mean[SERIES_MAX_ORDER + 1], variance[SERIES_MAX_ORDER + 1], scale = lanes->scale[lane];
    *estimate = (Estimate){.centre = lanes->mean[0][lane],
                           .error = INFINITY,
                           .order = 2 * degree < order ? 2 * degree : order};
    if (!lanes->is_sound[lane] || !(lanes->last[lane] <= LAST_SHARE_IF_SMOOTH))
        return lanes->is_clear[lane] || is_smooth(formula, part, row);
    if (!(lanes->is_clear[lane] && lanes->last[lane] <= LAST_SHARE) &&
        !is_smooth(formula, part, row))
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
    SeriesTerms terms = {order,
                         mean,
                         variance,
                         lanes->noise[lane],
                         2 * degree <= order,
                         false,
                         true,
                         lanes->tape.variable_count > FEW_VARIABLES};
    Judgement judgement = rules_judge(&terms, formula->tolerance);
    bool is_bold =
        order < series_first_order(&part->clusters) || part->smooth[row] == SMOOTH_PROVED;
    if (is_bold && !terms.ends)
        judgement.error = bold_error(part, lanes, lane, &judgement);
    if (judgement.verdicts[RULE_POSITIVE] == VERDICT_BROKEN ||
        !(judgement.error <= formula->tolerance))
        return judgement.verdicts[RULE_POSITIVE] != VERDICT_BROKEN;
    estimate->bias = scale * judgement.bias;
    estimate->deviation = scale * sqrt(judgement.variance);
    estimate->error =
        is_bold ? integrate_modest_error(judgement.error, formula->tolerance) : judgement.error;
    return false;
}

/* Returns how many of the listed rows are still open, and leaves them at the front. */
static size_t run_lanes(RowFormula *formula, Part *part, Lanes *lanes, uint8_t *rows, size_t count)
{
    size_t open = 0;
    for (size_t first = 0; first < count; first += VECTOR_LANES) {
        int used = count - first < VECTOR_LANES ? (int)(count - first) : VECTOR_LANES;
        for (size_t v = 0; v < lanes->tape.variable_count; v++) {
            size_t source = part->sources[part->variables[v] - part->plan->variables];
            for (int lane = 0; lane < used; lane++) {
                size_t row = rows[first + (size_t)lane];
                lanes->centres[v][lane] = formula->centres[source][row];
                lanes->scales[v][lane] =
                    formula->deviations[source][row] * part->variables[v]->law->reach;
            }
        }
        lanes_expand(lanes);
        for (int lane = 0; lane < used; lane++) {
            uint8_t row = rows[open] = rows[first + (size_t)lane];
            open += judge_lane(formula, part, lanes, lane, row);
        }
    }
    return open;
}

static bool integrate_row(RowFormula *formula, Part *part, size_t row)
{
    Allowance allowance = {.tolerance = formula->tolerance, .operations = ENGINE_WORK_LIMIT};
    return survey_row(formula, part, row) &&
           part_by_nested_rules(formula->engine, part->nested, allowance, &part->estimates[row]);
}

/* Works on the rows that `is_going`, and clears that for those that it cannot answer. */
static void run_part(RowFormula *formula, Part *part, size_t count, bool *is_going)
{
    uint8_t rows[ROWS_AT_ONCE];
    size_t open = 0;
    for (size_t row = 0; row < count; open += is_going[row++]) {
        rows[open] = (uint8_t)row;
        part->estimates[row].error = INFINITY;
        part->smooth[row] = SMOOTH_UNKNOWN;
    }
    for (int i = 0; open > 0 && (i < part->tries || add_try(part)); i++)
        open = run_lanes(formula, part, &part->lanes[i], rows, open);
    for (size_t row = 0; row < count; row++)
        is_going[row] = is_going[row] &&
                        (isfinite(part->estimates[row].error) || integrate_row(formula, part, row));
}

static bool finish_row(RowFormula *formula, const Replica *root, size_t row, Result *result)
{
    const Plan *plan = &formula->plan;
    Estimate *estimates = formula->estimates;
    size_t lane = row % VECTOR_LANES;
    for (const Part *part = formula->parts; part < formula->parts + formula->part_count; part++)
        estimates[part->step] = part->estimates[row];
    for (StepId id = 0; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        if (formula->is_top[id] && step->is_independent)
            estimates[id] = scalar_combine(plan, step, estimates);
        else if (formula->is_top[id] && step->op == OP_INPUT)
            estimates[id] = (Estimate){.centre = formula->centres[step->index][row],
                                       .order = 2,
                                       .deviation = formula->deviations[step->index][row] *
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
    for (size_t first = 0; first < rows; first += ROWS_AT_ONCE) {
        size_t count = rows - first < ROWS_AT_ONCE ? rows - first : ROWS_AT_ONCE;
        bool *is_going = answered + first;
        for (size_t row = 0; row < count; row++)
            is_going[row] = true;
        for (size_t v = 0; v < formula->plan.variable_count; v++) {
            size_t column = formula->columns[v];
            for (size_t row = 0; column != SIZE_MAX && row < count; row++) {
                double centre = formula->centres[v][row] = centres[column][first + row];
                double deviation = formula->deviations[v][row] = deviations[column][first + row];
                is_going[row] = is_going[row] && isfinite(centre) && deviation >= 0;
            }
        }
        for (size_t i = 0; i < formula->part_count; i++)
            run_part(formula, &formula->parts[i], count, is_going);
        const Replica *root = NULL;
        for (size_t row = 0; row < count; row++) {
            root = row % VECTOR_LANES ? root : run_replicas(formula, row);
            is_going[row] = is_going[row] && finish_row(formula, root, row, &results[first + row]);
        }
    }
}
