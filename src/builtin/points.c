#include "builtin/points.h"

#include "engine/task.h"
#include "stats/mixture.h"

#include <math.h>

static bool read_errors(Call *call, size_t index, size_t x, Points *points)
{
    const char *errors = points->is_x_measured || points->is_y_measured ? "data" : "scatter";
    if (call_has(call, index))
        errors = call_text(call, index);
    if (!errors)
        return false;
    points->from_scatter = strcmp(errors, "scatter") == 0;
    if (points->from_scatter)
        return statistics_fixed(call, x) && statistics_fixed(call, x + 1);
    return strcmp(errors, "data") == 0 || call_fail(call, index, "must be \"data\" or \"scatter\"");
}

/* Each column of x gets the unit of its first element that has one. */
static bool unify_columns(Call *call, Value *x, Points *points)
{
    UnitId *units = points->x_units =
        arena_zeroed(&call->session->stack, x->columns, sizeof *units);
    Tags tags = {&call->session->arena, value_count(x), .first = x->unit};
    for (size_t i = x->unit & UNIT_MIXED ? tags.count : x->columns; i-- > 0;)
        units[i % x->columns] = value_unit(x, i) ? value_unit(x, i) : units[i % x->columns];
    for (size_t i = 0; x->unit & UNIT_MIXED && i < tags.count; i++)
        tags_add(&tags, units[i % x->columns]);
    Value target = *x;
    return !(x->unit & UNIT_MIXED) ||
           (meeting_tag(&points->meeting, &tags, &target) &&
            meeting_convert_all(&points->meeting, x, target.unit, SENSE_VALUE));
}

/* Weights that are reciprocal variances of y are put in its unit, as they may meet those of x. */
static bool unify(Call *call, Value *x, Value *y, Value *weights, Points *points)
{
    Meeting *meeting = &points->meeting;
    for (size_t i = 0; i < call->count; i++)
        if (!meeting_admit(meeting, &call->arguments[i].value))
            return false;
    if (!unify_columns(call, x, points) || !meeting_unify(meeting, y))
        return false;
    points->y_unit = y->unit;
    UnitId own = value_first_unit(weights), reciprocal = unit_times(UNIT_NONE, y->unit, -2);
    points->weight_unit =
        own && reciprocal != UNIT_UNWRITABLE && unit_converts(own, reciprocal) ? reciprocal : own;
    return meeting_convert_all(meeting, weights, points->weight_unit, SENSE_DIFFERENCE);
}

bool points_read(Call *call, size_t x, size_t weights, Points *points)
{
    Session *session = call->session;
    Value *xs = &call->arguments[x].value, *ys = &call->arguments[x + 1].value;
    if (!xs->rank || !xs->columns)
        return call_fail(call, x, "must be a vector, or a matrix with a column for each predictor");
    if (!call_rank(call, x + 1, 1))
        return false;
    if (xs->rows != ys->rows)
        return call_fail(call, x + 1, "has %u points, and x has %u", ys->rows, xs->rows);
    *points = (Points){.count = ys->rows,
                       .predictors = xs->columns,
                       .y_argument = x + 1,
                       .meeting = {session, call->tree, .name = call->builtin->name}};
    if ((call_has(call, weights) && !statistics_weights(call, weights, ys->rows)) ||
        !unify(call, xs, ys, &call->arguments[weights].value, points))
        return false;
    points->x = xs->items;
    points->y = ys->items;
    points->weights = call_has(call, weights) ? call_value(call, weights)->items : NULL;
    points->is_x_measured = graph_any_measured(call->graph, xs->items, value_count(xs));
    points->is_y_measured = graph_any_measured(call->graph, ys->items, ys->rows);
    for (size_t i = 0; i < points->count; i++)
        points->counted += points_weight(call->graph, points, i) > 0;
    return state_peek(session, call->tree, xs->items, value_count(xs)) &&
           state_peek(session, call->tree, ys->items, ys->rows) &&
           read_errors(call, weights + 1, x, points);
}

UnitId points_closed_unit(const Meeting *meeting, UnitId unit)
{
    return meeting->is_awake  ? unit
           : meeting->is_lost ? UNIT_LOST
           : unit             ? unit | UNIT_ASLEEP
                              : UNIT_NONE;
}

bool points_suffice(Call *call, const Points *points, size_t parameters, const char *noun)
{
    if (points->counted < parameters)
        return call_fail(call, points->y_argument, "has too few points: %zu cannot fix %zu %s",
                         points->counted, parameters, noun);
    if (points->counted > parameters || !points->from_scatter)
        return true;
    call_fail(call, points->y_argument,
              "has no more points than the fit has %s, so it shows no scatter", noun);
    return state_hint(call->session, "add points, give them uncertainties, or use errors=\"data\"");
}

static double input_deviation(Session *session, const Input *input, double cut)
{
    return input->deviation *
           (input->law == LAW_NORMAL ? 1 : engine_law(session->engine, input)->deviation / cut);
}

/* The engine's deviations are short by the cut of a normal law, which is undone. */
double *points_deviations(Call *call, const NodeId *nodes, size_t count, double *doubt,
                          Refusal *refusal)
{
    Session *session = call->session;
    const Graph *graph = call->graph;
    double *deviations = arena_zeroed(&session->stack, count, sizeof(double)),
           cut = mixture_cut(session->engine);
    NodeId *formulas = arena_alloc(&session->stack, count, sizeof(NodeId));
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        if (graph->nodes[nodes[i]].op == OP_INPUT)
            deviations[i] = input_deviation(session, graph_input_of(graph, nodes[i]), cut);
        else if (graph_is_measured(graph, nodes[i]))
            formulas[found++] = nodes[i];
    }
    Result *moments = arena_alloc(&session->stack, found, sizeof *moments);
    if (found && !(refusal ? engine_evaluate(session->engine, formulas, found, moments, refusal)
                           : state_moments(session, call->tree, formulas, found, moments)))
        return NULL;
    for (size_t i = 0, k = 0; k < found; i++) {
        if (nodes[i] != formulas[k])
            continue;
        deviations[i] = statistics_varies(&moments[k]) ? moments[k].deviation / cut : 0;
        *doubt = fmax(*doubt, moments[k++].numerical_error);
    }
    return deviations;
}

/* Inputs that were made in turn, as those of a file are, need no walk. */
bool points_are_independent(Call *call, const NodeId *nodes, size_t count)
{
    size_t plain = 0, all, apart = 0;
    for (NodeId last = NODE_ZERO; plain < count; last = nodes[plain++])
        if (call->graph->nodes[nodes[plain]].op != OP_INPUT || nodes[plain] <= last)
            break;
    if (plain == count)
        return true;
    Arena *stack = &call->session->stack;
    ArenaMark mark = arena_mark(stack);
    graph_cone(call->graph, stack, nodes, count, true, &all);
    for (size_t i = 0, size; i < count && apart <= all; i++, apart += size) {
        arena_release(stack, mark);
        graph_cone(call->graph, stack, nodes + i, 1, true, &size);
    }
    arena_release(stack, mark);
    return apart == all;
}

const NodeId *points_measured(Call *call, const Points *points, size_t *count)
{
    size_t x_count = points->is_x_measured ? points->count * points->predictors : 0;
    NodeId *nodes = arena_alloc(&call->session->stack, x_count + points->count, sizeof *nodes);
    *count = 0;
    for (size_t i = 0; i < x_count + points->count; i++) {
        NodeId node = i < x_count ? points->x[i] : points->y[i - x_count];
        if (graph_is_measured(call->graph, node))
            nodes[(*count)++] = node;
    }
    return nodes;
}

bool points_measure(Call *call, Points *points, Refusal *refusal)
{
    size_t count;
    const NodeId *measured = points_measured(call, points, &count);
    points->is_shared = !points_are_independent(call, measured, count);
    if (points->is_x_measured) {
        points->x_deviations = points_deviations(
            call, points->x, points->count * points->predictors, &points->doubt, refusal);
        if (!points->x_deviations)
            return false;
    }
    points->y_deviations =
        points_deviations(call, points->y, points->count, &points->doubt, refusal);
    return points->y_deviations;
}

static const NodeId *nominal_values(Call *call, const NodeId *items, size_t count)
{
    NodeId *nodes = arena_copy(&call->session->stack, items, count, sizeof *nodes);
    for (size_t i = 0; i < count; i++) {
        double nominal;
        if (!state_nominal(call->session, call->tree, nodes[i], false, &nominal))
            return NULL;
        if (graph_is_measured(call->graph, nodes[i]))
            nodes[i] = state_number(call->session, nominal);
    }
    return nodes;
}

bool points_fix(Call *call, Points *points)
{
    if (!points->from_scatter)
        return true;
    points->x = nominal_values(call, points->x, points->count * points->predictors);
    points->y = points->x ? nominal_values(call, points->y, points->count) : NULL;
    return points->y;
}

FitRecord points_record(const Points *points, size_t parameters)
{
    return (FitRecord){.count = parameters,
                       .predictors = points->predictors,
                       .formula_count = 1,
                       .x = points->x,
                       .y = points->y,
                       .weights = points->weights,
                       .points = points->count,
                       .freedom = (double)(points->counted - parameters),
                       .x_unit = points_closed_unit(&points->meeting, points->x_units[0]),
                       .y_unit = points_closed_unit(&points->meeting, points->y_unit)};
}

void points_add_scatter(Session *session, NodeId *parameters, double length, double *factor,
                        FitRecord *record)
{
    for (size_t i = 0; i < record->count * record->count; i++)
        factor[i] *= length / sqrt(record->freedom);
    Input model = statistics_group(session, record->freedom + 1);
    mixture_add(&session->graph, &session->stack, parameters, record->count, factor, model);
    record->group = model.group;
}

bool points_give(Call *call, Meeting *meeting, const FitRecord *record, const UnitId *units,
                 int rank, Value *result)
{
    NodeId *items = state_array(call->session, call->tree, (double)record->count, 1);
    if (!items)
        return false;
    memcpy(items, record->parameters, record->count * sizeof *items);
    *result = rank ? value_vector(items, record->count) : value_scalar(*items);
    Tags tags = {&call->session->arena, record->count, .added = 0};
    for (size_t i = 0; i < record->count; i++)
        tags_add(&tags, units[i]);
    if (!meeting_tag(meeting, &tags, result) || !meeting_close(meeting, result))
        return false;
    result->fit = record_store(call->graph, &call->session->stack, record);
    return state_check(call->session, call->tree, 0);
}

bool points_recall(Call *call, size_t index, FitRecord *record)
{
    const Value *value = call_value(call, index);
    if (value->fit == NODE_ZERO)
        return false;
    *record = record_load(call->graph, &call->session->stack, value->fit);
    return value_count(value) == record->count &&
           memcmp(value_nodes(value), record->parameters, record->count * sizeof(NodeId)) == 0;
}
