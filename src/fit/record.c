#include "fit/record.h"

#include "graph/store.h"
#include "system/routine.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Of the curve's largest value. The parameters' own rounding is of that size where it shows. */
#define RESIDUAL_ROUNDING (8 * DBL_EPSILON)

enum { PARAMETERS, NAMES, ABSCISSAE, FORMULAS, X, Y, WEIGHTS, NUMBERS, PARTS };
enum { FREEDOM, CHI2, CHI2_ERROR, CHI2_KIND, GROUP, X_UNIT, Y_UNIT, CHI2_UNIT, NUMBER_COUNT };

static NodeId list_of(Graph *graph, const NodeId *items, size_t count)
{
    return store_list(graph, (Node){.op = OP_LIST}, items, count);
}

NodeId record_store(Graph *graph, Arena *arena, const FitRecord *record)
{
    size_t length = strlen(record->names);
    NodeId *letters = arena_alloc(arena, length, sizeof(NodeId)), numbers[NUMBER_COUNT],
           parts[PARTS];
    for (size_t i = 0; i < length; i++)
        letters[i] = graph_exact(graph, record->names[i]);
    const double values[] = {record->freedom,   record->chi2,     record->chi2_error,
                             record->chi2_kind, record->group,    record->x_unit,
                             record->y_unit,    record->chi2_unit};
    for (size_t i = 0; i < NUMBER_COUNT; i++)
        numbers[i] = graph_exact(graph, fmin(values[i], DBL_MAX));
    parts[PARAMETERS] = list_of(graph, record->parameters, record->count);
    parts[NAMES] = list_of(graph, letters, length);
    parts[ABSCISSAE] = list_of(graph, record->abscissae, record->predictors);
    parts[FORMULAS] = list_of(graph, record->formulas, record->formula_count);
    parts[X] = list_of(graph, record->x, record->points * record->predictors);
    parts[Y] = list_of(graph, record->y, record->points);
    parts[WEIGHTS] = list_of(graph, record->weights, record->weights ? record->points : 0);
    parts[NUMBERS] = list_of(graph, numbers, NUMBER_COUNT);
    return list_of(graph, parts, PARTS);
}

static const NodeId *items_of(const Graph *graph, Arena *arena, NodeId list, size_t *count)
{
    const NodeId *items = graph_operands(graph, list, count);
    return arena_copy(arena, items, *count, sizeof(NodeId));
}

FitRecord record_load(const Graph *graph, Arena *arena, NodeId stored)
{
    size_t count;
    const NodeId *parts = graph_operands(graph, stored, &count);
    const NodeId *numbers = graph_operands(graph, parts[NUMBERS], &count);
    const NodeId *letters = graph_operands(graph, parts[NAMES], &count);
    char *names = arena_zeroed(arena, count + 1, 1);
    for (size_t i = 0; i < count; i++)
        names[i] = (char)graph_value(graph, letters[i]);
    FitRecord record = {.names = names,
                        .freedom = graph_value(graph, numbers[FREEDOM]),
                        .chi2 = graph_value(graph, numbers[CHI2]),
                        .chi2_error = graph_value(graph, numbers[CHI2_ERROR]),
                        .chi2_kind = (Chi2Kind)graph_value(graph, numbers[CHI2_KIND]),
                        .group = (uint32_t)graph_value(graph, numbers[GROUP]),
                        .x_unit = (UnitId)graph_value(graph, numbers[X_UNIT]),
                        .y_unit = (UnitId)graph_value(graph, numbers[Y_UNIT]),
                        .chi2_unit = (UnitId)graph_value(graph, numbers[CHI2_UNIT])};
    record.parameters = items_of(graph, arena, parts[PARAMETERS], &record.count);
    record.abscissae = items_of(graph, arena, parts[ABSCISSAE], &record.predictors);
    record.formulas = items_of(graph, arena, parts[FORMULAS], &record.formula_count);
    record.x = items_of(graph, arena, parts[X], &count);
    record.y = items_of(graph, arena, parts[Y], &record.points);
    const NodeId *weights = items_of(graph, arena, parts[WEIGHTS], &count);
    record.weights = count ? weights : NULL;
    return record;
}

static void run_curve(Graph *graph, Arena *arena, const FitRecord *record, double *values)
{
    size_t predictors = record->predictors, size;
    NodeId *roots = arena_alloc(arena, predictors + 1, sizeof(NodeId));
    memcpy(roots, record->abscissae, predictors * sizeof(NodeId));
    roots[predictors] = record->formulas[0];
    const NodeId *order = routine_order(graph, arena, roots, predictors + 1, predictors, &size);
    Routine routine = routine_make(graph, arena, order, size, NODE_NONE);
    const uint32_t *at = routine_find(&routine, arena, roots, predictors + 1);
    Registers registers = registers_make(&routine, arena, record->points);
    for (size_t first = 0; first < record->points; first += registers.lanes) {
        size_t count =
            record->points - first < registers.lanes ? record->points - first : registers.lanes;
        for (size_t i = 0; i < count * predictors; i++)
            registers_at(&registers, at[i % predictors])[i / predictors] =
                graph_value(graph, record->x[first * predictors + i]);
        registers_run(&registers);
        memcpy(values + first, registers_at(&registers, at[predictors]), count * sizeof(double));
    }
    graph->work += routine.cost * (double)record->points;
}

double *record_residuals(Graph *graph, Arena *arena, const FitRecord *record, double *error)
{
    double *values = arena_alloc(arena, record->points, sizeof(double)), largest = 0;
    if (record->predictors)
        run_curve(graph, arena, record, values);
    for (size_t i = 0; i < record->points; i++) {
        double fitted = record->predictors
                            ? values[i]
                            : graph_value(graph, record->formulas[i % record->formula_count]);
        largest = fmax(largest, fabs(fitted));
        values[i] = graph_value(graph, record->y[i]) - fitted;
    }
    if (error)
        *error = RESIDUAL_ROUNDING * largest;
    return values;
}
