/* fit_curve, and findroot for a system: both call the user's function on unknowns. */
#include "builtin/points.h"
#include "differentiator/derive.h"
#include "differentiator/root.h"
#include "fit/curve.h"
#include "lang/seeking.h"

#include <math.h>

enum { F, X, Y, GUESS, WEIGHTS };
enum { ROOT_GUESS = 1 };

typedef struct {
    Call *call;
    const Symbol *function;
    Points points;
    Curve curve;
    UnitId row_unit; /* of x, as the model gets it */
    size_t *places;  /* of the curve's points among all */
} Fitting;

static NodeId *read_guess(Call *call, size_t index)
{
    const Value *guess = call_value(call, index);
    if (guess->rank == 2 || guess->rows == 0) {
        call_fail(call, index, "must be a number or a vector of them, not %s",
                  state_shape(call->session, guess));
        return NULL;
    }
    if (guess->rows > CURVE_MAX_PARAMETERS) {
        state_fail(call->session, FAILURE_LIMIT, tree_span(call->arguments[index].tree),
                   "a fit or a system has at most %d unknowns", CURVE_MAX_PARAMETERS);
        return NULL;
    }
    NodeId *unknowns = arena_alloc(&call->session->stack, guess->rows, sizeof(NodeId));
    for (size_t i = 0; i < guess->rows; i++) {
        unknowns[i] = seeking_unknown(call, value_nodes(guess)[i]);
        if (unknowns[i] == NODE_NONE)
            return NULL;
    }
    return unknowns;
}

static Curve curve_of(Call *call, const NodeId *unknowns, size_t count)
{
    return (Curve){.kappa = engine_settings(call->session->engine)->kappa,
                   .tolerance = engine_tolerance(call->session->engine),
                   .graph = call->graph,
                   .arena = &call->session->stack,
                   .work = &call->session->run.work,
                   .parameters = unknowns,
                   .count = count};
}

/* The culprits, as "a", "a and b" or "a, b and c"; or with their values. `names` is "a, b, c", or
 * NULL for the elements of a vector. */
static const char *list_culprits(Session *session, const char *names, size_t count,
                                 const CurveFit *fit, bool with_values)
{
    size_t left = 0;
    for (size_t i = 0; i < count; i++)
        left += fit->culprits[i];
    const char *text = "";
    for (size_t i = 0; i < count; i++) {
        int length = names ? (int)strcspn(names, ",") : 0;
        const char *name = names ? message_format(&session->arena, "%.*s", length, names)
                                 : message_format(&session->arena, "element [%zu]", i);
        names = names && i + 1 < count ? names + length + 2 : names;
        if (!fit->culprits[i])
            continue;
        left--;
        text = message_format(
            &session->arena, "%s%s%s%s", text, name,
            with_values ? message_format(&session->arena, " = %.3g", fit->values[i]) : "",
            left > 1 ? ", "
            : left   ? " and "
                     : "");
    }
    return text;
}

/* ---- The model */

static const char *parameter_names(const Fitting *fitting)
{
    return strchr(fitting->function->definition.parameters, ',') + 2;
}

static bool read_model(Fitting *fitting)
{
    Call *call = fitting->call;
    const Tree *tree = call->arguments[F].tree;
    const Symbol *symbol =
        tree->kind == TREE_NAME ? eval_function_symbol(call->session, tree->name) : NULL;
    if (symbol && !eval_is_function(symbol) && symbol->variable.state != BINDING_BOUND)
        return names_no_function(call->session, tree);
    size_t count = symbol && symbol->definition.state == BINDING_BOUND
                       ? tree_list_length(symbol->definition.head->child)
                       : 0;
    if (count < 2) {
        call_fail(call, F, "must be the name of a function of x and then of its parameters");
        return state_hint(call->session,
                          "define it first, as in f(x, a, k) = a*exp(-k*x), and pass f");
    }
    fitting->function = symbol;
    const NodeId *unknowns = read_guess(call, GUESS);
    uint32_t given = call_value(call, GUESS)->rows;
    if (unknowns && given != count - 1) {
        call_fail(call, GUESS, "must have a value for each parameter of %s (%s), so %zu and not %u",
                  symbol->name.text, parameter_names(fitting), count - 1, given);
        return state_hint(call->session, "the model takes x and then each parameter by name, as in "
                                         "f(x, a, k); the guess is one vector, as in [5, 0.1]");
    }
    fitting->curve = curve_of(call, unknowns, count - 1);
    return unknowns;
}

#define GUESS_UNITS "the parameters take the units of the guess, as in [5 V, 2 s]"

static const char *further_hint(Session *session)
{
    const char *hint = session->run.outcome->problem.hint;
    return hint ? message_format(&session->arena, "; or %s", hint) : "";
}

/* The model at one row of predictors. */
static bool call_model(const Fitting *fitting, const NodeId *x, NodeId *formula)
{
    Call *call = fitting->call;
    Session *session = call->session;
    Meeting meeting = fitting->points.meeting;
    ArenaMark mark = arena_mark(&session->stack);
    Value *arguments = arena_alloc(&session->stack, 1 + fitting->curve.count, sizeof(Value)), value;
    arguments[0] = call_value(call, X)->rank == 2 ? value_vector(x, fitting->points.predictors)
                                                  : value_scalar(*x);
    arguments[0].unit = fitting->row_unit;
    for (size_t i = 0; i < fitting->curve.count; i++) {
        arguments[1 + i] = value_scalar(fitting->curve.parameters[i]);
        arguments[1 + i].unit =
            points_closed_unit(&meeting, value_unit(call_value(call, GUESS), i));
    }
    bool done = eval_function(session, call->tree, fitting->function, arguments, &value);
    arena_release(&session->stack, mark);
    if (!done && session->run.outcome->problem.failure == FAILURE_UNIT)
        return state_hint(session, GUESS_UNITS "%s", further_hint(session));
    if (!done)
        return false;
    if (value.rank)
        return call_fail(call, F, "must give a number at each point, not %s",
                         state_shape(session, &value));
    UnitId y_unit = fitting->points.y_unit;
    *formula = value.node;
    if (!meeting_admit(&meeting, &value))
        return false;
    if (value.unit != y_unit && !value_is_zero(&value) && !unit_converts(value.unit, y_unit))
        return meeting_refuse(&meeting, "the model gives %s, and y is %s", value.unit, y_unit,
                              GUESS_UNITS);
    return meeting_convert(&meeting, formula, value.unit, y_unit, SENSE_VALUE) &&
           state_check(session, call->tree, 0);
}

static const char *point_text(const Fitting *fitting, size_t point)
{
    Arena *arena = &fitting->call->session->arena;
    if (fitting->points.predictors > 1)
        return message_format(arena, "point [%zu]", point);
    return message_format(arena, "point [%zu], where x is %g", point,
                          graph_value(fitting->call->graph, fitting->points.x[point]));
}

static bool refuse_guess(const Fitting *fitting, const char *what, size_t point)
{
    Session *session = fitting->call->session;
    state_fail(session, FAILURE_DOMAIN, tree_span(fitting->call->tree),
               "with the guess, %s %s at %s", fitting->function->name.text, what,
               point_text(fitting, point));
    return state_hint(session, "change the guess, or leave that point out");
}

static bool is_undefined(const Problem *problem)
{
    return problem->failure == FAILURE_DOMAIN || problem->failure == FAILURE_FINITE;
}

/* One formula serves for all points, unless the model branches on x, or is undefined at the first.
 * It is then called for each, which also tells at which it fails. */
static bool write_model(Fitting *fitting, FitRecord *record)
{
    Session *session = fitting->call->session;
    const Points *points = &fitting->points;
    NodeId *abscissae = arena_alloc(&session->stack, points->predictors, sizeof(NodeId));
    NodeId *formulas = arena_alloc(&session->stack, points->count, sizeof(NodeId));
    for (size_t k = 0; k < points->predictors; k++) {
        double first = graph_value(&session->graph, points->x[k]);
        Interval range = {first, first};
        for (size_t i = k; i < points->count * points->predictors; i += points->predictors)
            range = interval_including(range, graph_value(&session->graph, points->x[i]));
        abscissae[k] = root_unknown(&session->graph, first);
        seeking_sweep(session, abscissae[k], range);
    }
    Value row = tags_row(session, call_value(fitting->call, X), 0);
    fitting->row_unit = points_closed_unit(&points->meeting, row.unit);
    record->abscissae = abscissae;
    record->formulas = formulas;
    if (call_model(fitting, abscissae, formulas))
        return true;
    Problem *problem = &session->run.outcome->problem, first = *problem;
    if (!is_undefined(problem) && problem->failure != FAILURE_ARGUMENT)
        return false;
    record->predictors = 0;
    record->formula_count = points->count;
    for (size_t i = 0; i < points->count; i++) {
        if (call_model(fitting, points->x + i * points->predictors, &formulas[i]))
            continue;
        if (is_undefined(problem))
            return refuse_guess(fitting, "is undefined", i);
        return points->x_deviations && problem->failure == FAILURE_ARGUMENT &&
               state_hint(session,
                          "with measured x, the model may branch only by min, max and sign");
    }
    *problem = points->x_deviations ? first : (Problem){0};
    return !points->x_deviations;
}

/* ---- The points */

static bool has_x_deviation(const Points *points, size_t point)
{
    for (size_t k = 0; points->x_deviations && k < points->predictors; k++)
        if (points->x_deviations[point * points->predictors + k] > 0)
            return true;
    return false;
}

/* Gives the curve the points that count. Their deviations weigh them, unless weights are given. */
static bool choose_points(Fitting *fitting, const FitRecord *record)
{
    Call *call = fitting->call;
    const Points *points = &fitting->points;
    Curve *curve = &fitting->curve;
    size_t count = points->counted, width = points->predictors, kept = 0;
    NodeId *x = arena_alloc(curve->arena, count * (width + 2), sizeof(NodeId)),
           *y = x + count * width, *formulas = y + count;
    double *x_deviations = arena_alloc(curve->arena, count * (width + 1), sizeof(double)),
           *y_deviations = x_deviations + count * width;
    fitting->places = arena_alloc(curve->arena, count, sizeof(size_t));
    for (size_t i = 0; i < points->count; i++) {
        double weight = points_weight(call->graph, points, i);
        if (weight == 0)
            continue;
        y_deviations[kept] =
            points->weights || !points->y_deviations ? 1 / sqrt(weight) : points->y_deviations[i];
        if (y_deviations[kept] == 0 && !has_x_deviation(points, i)) {
            call_fail(call, Y,
                      "has no uncertainty at %s, so that point would outweigh all the others",
                      point_text(fitting, i));
            return state_hint(
                call->session,
                goodness_has_counts(call->graph, points)
                    ? "COUNTS in man va-fits shows how to fit counts with zeros among them"
                    : "give it one, or give weights=");
        }
        memcpy(x + kept * width, points->x + i * width, width * sizeof(NodeId));
        if (points->x_deviations)
            memcpy(x_deviations + kept * width, points->x_deviations + i * width,
                   width * sizeof(double));
        y[kept] = points->y[i];
        formulas[kept] = record->formulas[i % record->formula_count];
        fitting->places[kept++] = i;
    }
    curve->abscissae = record->abscissae;
    curve->predictors = record->predictors;
    curve->formulas = formulas;
    curve->x = x;
    curve->y = y;
    curve->points = count;
    curve->x_deviations = points->x_deviations ? x_deviations : NULL;
    curve->y_deviations = y_deviations;
    return true;
}

/* ---- The fit */

static bool report_fit(const Fitting *fitting, CurveStatus status, const CurveFit *fit)
{
    Session *session = fitting->call->session;
    Span span = tree_span(fitting->call->tree);
    const char *names = parameter_names(fitting);
    size_t count = fitting->curve.count;
    if (!state_check(session, fitting->call->tree, 0))
        return false;
    switch (status) {
    case CURVE_UNDEFINED:
        return refuse_guess(fitting, "or its slope is undefined or too large",
                            fitting->places[fit->point]);
    case CURVE_ADRIFT:
        state_fail(session, FAILURE_DOMAIN, span,
                   "the fit does not converge: the search ended at %s, which is no minimum",
                   list_culprits(session, names, count, fit, true));
        return state_hint(session,
                          "try a guess nearer the data; or the model may have no best fit to them");
    case CURVE_UNDETERMINED:
        state_fail(session, FAILURE_DOMAIN, span,
                   "the data do not determine %s: other values give the same curve as %s",
                   list_culprits(session, names, count, fit, false),
                   list_culprits(session, names, count, fit, true));
        return state_hint(session,
                          "take a parameter out of the model, or try a guess nearer the data");
    default:
        return true;
    }
}

/* Beside errors in x, the size of the weights matters too. */
static bool has_own_weights(const Fitting *fitting)
{
    for (size_t i = 0; i < fitting->curve.points; i++) {
        double taken = fitting->curve.y_deviations[i],
               own = fitting->points.y_deviations[fitting->places[i]];
        if (fmax(taken, own) > POINTS_ALIKE * fmin(taken, own))
            return false;
    }
    return true;
}

static bool give_fit(Fitting *fitting, CurveFit *fit, FitRecord *record, Value *result)
{
    Call *call = fitting->call;
    Session *session = call->session;
    const Points *points = &fitting->points;
    size_t inputs = call->graph->input_count;
    if (points->from_scatter)
        points_add_scatter(session, fit->parameters, fit->length, fit->factor, record);
    /* One input alone is left in no group, but the readings of fit_inverse are to join this one. */
    if (call->graph->input_count == inputs + 1)
        call->graph->inputs[inputs].group = record->group;
    NodeId *formulas =
        arena_copy(&session->stack, record->formulas, record->formula_count, sizeof(NodeId));
    derive_substitute(call->graph, formulas, record->formula_count, fitting->curve.parameters,
                      fit->parameters, record->count);
    record->formulas = formulas;
    record->parameters = fit->parameters;
    record->names = parameter_names(fitting);
    if (!state_check(session, call->tree, 0))
        return false;
    if (points->x_deviations) {
        record->chi2_kind = points->is_shared          ? CHI2_SHARED
                            : has_own_weights(fitting) ? CHI2_SOUND
                                                       : CHI2_MISWEIGHTED;
        record->chi2 = fit->length * fit->length;
        record->chi2_error = 2 * points->doubt * record->chi2;
    } else {
        goodness_find_chi2(call->graph, points,
                           record_residuals(call->graph, &session->stack, record, NULL),
                           points->y_deviations, !points->weights, record);
    }
    if (record->chi2_kind != CHI2_NO_DEVIATIONS && !points->from_scatter)
        goodness_note_scatter(session, sqrt(record->chi2 / record->freedom), record->freedom,
                              ", but first see in plot(...) that the curve follows them");
    goodness_note_errors(call, points, record, record->chi2_kind == CHI2_SOUND);
    UnitId *units = arena_alloc(&session->stack, record->count, sizeof *units);
    for (size_t i = 0; i < record->count; i++)
        units[i] = value_unit(call_value(call, GUESS), i);
    return points_give(call, &fitting->points.meeting, record, units, 1, result);
}

bool curves_run_fit(Call *call, Value *result)
{
    Fitting fitting = {.call = call};
    Points *points = &fitting.points;
    if (!read_model(&fitting) || !points_read(call, X, WEIGHTS, points) ||
        !points_suffice(call, points, fitting.curve.count, "parameters") ||
        ((points->is_x_measured || points->is_y_measured) && !points_measure(call, points, NULL)) ||
        !points_fix(call, points))
        return false;
    FitRecord record = points_record(points, fitting.curve.count);
    if (!write_model(&fitting, &record) || !choose_points(&fitting, &record))
        return false;
    CurveFit fit;
    if (!report_fit(&fitting, curve_fit(&fitting.curve, &fit), &fit))
        return false;
    /* The search reads the inputs' numbers, and they decide which minimum it finds. */
    call->session->run.outcome->peeked |= graph_is_measured(call->graph, *fit.parameters);
    return give_fit(&fitting, &fit, &record, result);
}

/* ---- Systems */

static bool report_root(Call *call, CurveStatus status, size_t count, const CurveFit *fit)
{
    Session *session = call->session;
    if (!state_check(session, call->tree, 0))
        return false;
    if (status == CURVE_DONE)
        return true;
    if (status == CURVE_UNDEFINED)
        state_fail(session, FAILURE_DOMAIN, tree_span(call->tree),
                   "at the guess, equation [%zu] or its slope is undefined or too large",
                   fit->point);
    else
        state_fail(session, FAILURE_DOMAIN, tree_span(call->tree),
                   "no simple root was found near the guess: the equations did not fix %s",
                   list_culprits(session, NULL, count, fit, false));
    return state_hint(
        session, "try a guess nearer the root, and see that no equation follows from the others");
}

bool curves_run_root(Call *call, Value *result)
{
    Session *session = call->session;
    const Symbol *function = call_function(call, F);
    const NodeId *unknowns = function ? read_guess(call, ROOT_GUESS) : NULL;
    if (!function && session->run.outcome->problem.failure == FAILURE_ARGUMENT)
        return state_hint(session, "a system takes one vector and gives one, as in f(v) = [v[0] + "
                                   "v[1] - 3, v[0]*v[1] - 2]");
    size_t count = call_value(call, ROOT_GUESS)->rows;
    Value variable = value_vector(unknowns, count), residuals;
    variable.unit = call_value(call, ROOT_GUESS)->unit;
    if (!unknowns || !state_check(session, call->tree, 0) ||
        !eval_function(session, call->tree, function, &variable, &residuals))
        return false;
    if (residuals.rank == 2 || residuals.rows != count)
        return call_fail(call, F, "must give as many numbers as the guess has, %zu, and not %s",
                         count, state_shape(session, &residuals));
    Curve curve = curve_of(call, unknowns, count);
    curve.formulas = value_nodes(&residuals);
    CurveFit fit;
    NodeId *items = report_root(call, curve_root(&curve, &fit), count, &fit)
                        ? array_like(session, call->tree, &variable, result)
                        : NULL;
    if (!items)
        return false;
    memcpy(items, fit.parameters, count * sizeof *items);
    result->unit = variable.unit;
    session->run.outcome->peeked |= graph_is_measured(call->graph, *items);
    return true;
}
