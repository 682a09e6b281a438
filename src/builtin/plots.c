/* Works out what a plot shows: points, a curve with its band, residuals, or a distribution. */
#include "builtin/documents.h"
#include "builtin/points.h"
#include "builtin/summary.h"
#include "differentiator/derive.h"
#include "stats/sources.h"

#include <math.h>

enum { X, Y, CURVE, FILE_NAME, X_LABEL, Y_LABEL, TITLE, LOG };
/* Enough for a smooth line across a page. Each costs a pass over the points of a fit, so a large
 * one gets fewer. */
enum { CURVE_POINTS = 241, FEW_CURVE_POINTS = 41, MANY_POINTS = 2000 };

static bool read_text(Call *call, size_t index, const char **text)
{
    return !call_has(call, index) || (*text = call_text(call, index));
}

static bool read_options(Call *call, Plot *plot)
{
    const char *log = "";
    if (!read_text(call, FILE_NAME, &plot->file) || !read_text(call, TITLE, &plot->title) ||
        !read_text(call, X_LABEL, &plot->axes[0].label) ||
        !read_text(call, Y_LABEL, &plot->axes[1].label) || !read_text(call, LOG, &log))
        return false;
    plot->axes[0].is_log = strchr(log, 'x');
    plot->axes[1].is_log = strchr(log, 'y');
    return strstr("xy", log) || call_fail(call, LOG, "must be \"x\", \"y\" or \"xy\"");
}

/* Brings the elements to one unit, and gives that to the axis. */
static bool fill_axis(Call *call, Value *value, PlotAxis *axis)
{
    Session *session = call->session;
    Meeting meeting = {session, call->tree, .name = call->builtin->name, .is_awake = true};
    if (!unit_is_awake(value->unit))
        value->unit = UNIT_NONE;
    if (!meeting_unify(&meeting, value))
        return false;
    Result *results = arena_alloc(&session->arena, value->rows, sizeof *results);
    axis->unit = value->unit;
    axis->values = results;
    if (!state_moments(session, call->tree, value->items, value->rows, results))
        return false;
    for (size_t i = 0; axis->is_log && i < value->rows; i++)
        if (!(results[i].mean > 0))
            return call_fail(call, LOG, "needs values above 0, and point [%zu] has %g", i,
                             results[i].mean);
    return true;
}

static bool fill_points(Call *call, Plot *plot, Value *x, Value *y)
{
    plot->count = y->rows;
    if (x->rows != y->rows)
        return call_fail(call, Y, "has %u points, and x has %u", y->rows, x->rows);
    if (!plot->count)
        return call_fail(call, X, "has no points to draw");
    return fill_axis(call, x, &plot->axes[0]) && fill_axis(call, y, &plot->axes[1]);
}

static bool count_up(Call *call, size_t count, Value *x)
{
    NodeId *items = state_array(call->session, call->tree, (double)count, 1);
    for (size_t i = 0; items && i < count; i++)
        items[i] = graph_exact(call->graph, (double)i);
    *x = value_vector(items, count);
    return items;
}

/* ---- Curves */

/* Gives the curve's node at x, or leaves a fault in the graph or a problem. */
typedef bool Curve(Call *call, const Plot *plot, const void *context, NodeId x, NodeId *y);

/* The band is of first order, so that it is there wherever the curve is. */
static double band_of(Session *session, NodeId node)
{
    ArenaMark mark = arena_mark(&session->stack);
    Sources sources = sources_each(&session->graph, &session->stack, node);
    Refusal refusal;
    double band =
        sources.count && !sources_linearise(session->engine, node, &sources, &refusal) ? NAN : 0;
    for (size_t i = 0; i < sources.count; i++)
        band = hypot(band, sources.items[i].linear);
    arena_release(&session->stack, mark);
    return isfinite(band) ? band : 0;
}

/* Where the curve is undefined it has a gap. */
static bool fill_curve(Call *call, Plot *plot, Curve *curve, const void *context)
{
    Session *session = call->session;
    const PlotAxis *axis = plot->axes;
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < plot->count; i++) {
        low = fmin(low, axis->values[i].mean);
        high = fmax(high, axis->values[i].mean);
    }
    plot->curve_count = plot->count > MANY_POINTS ? FEW_CURVE_POINTS : CURVE_POINTS;
    CurvePoint *points = arena_alloc(&session->arena, plot->curve_count, sizeof *points);
    plot->curve = points;
    for (size_t i = 0; i < plot->curve_count; i++) {
        double part = (double)i / (double)(plot->curve_count - 1);
        double x = axis->is_log ? low * pow(high / low, part) : low + (high - low) * part;
        NodeId y = NODE_ZERO;
        points[i] = (CurvePoint){x, NAN, 0};
        if (curve(call, plot, context, graph_exact(call->graph, x), &y) &&
            state_check(session, call->tree, WORK_FOR_ENGINE))
            points[i] = (CurvePoint){x, graph_value(call->graph, y), band_of(session, y)};
        else if (session->run.outcome->problem.failure != FAILURE_DOMAIN)
            return false;
        session->run.outcome->problem = (Problem){0};
        session->run.outcome->refused = (Refused){0};
        call->graph->fault = (Fault){FAULT_NONE, NODE_NONE};
    }
    return true;
}

static bool function_at(Call *call, const Plot *plot, const void *function, NodeId x, NodeId *y)
{
    Value at = value_scalar(x), value;
    at.unit = plot->axes[0].unit;
    if (!eval_function(call->session, call->tree, function, &at, &value))
        return false;
    if (value.rank)
        return call_fail(call, CURVE, "must give a number, not %s",
                         state_shape(call->session, &value));
    Meeting meeting = {call->session, call->tree, .name = call->builtin->name,
                       .is_awake = plot->axes[1].unit};
    *y = value.node;
    return meeting_admit(&meeting, &value) &&
           meeting_convert(&meeting, y, value.unit, plot->axes[1].unit, SENSE_VALUE);
}

static bool fit_at(Call *call, const Plot *plot, const void *context, NodeId x, NodeId *y)
{
    (void)plot;
    const FitRecord *record = context;
    *y = *record->formulas;
    derive_substitute(call->graph, y, 1, record->abscissae, &x, record->predictors);
    return true;
}

/* ---- The kinds of plot */

static const char *variable_of(const Session *session, const Value *value)
{
    for (size_t i = 0; i < session->symbols.count; i++) {
        const Symbol *symbol = session->symbols.all[i];
        const Value *own = &symbol->variable.value;
        if (symbol->variable.state == BINDING_BOUND && own->rank == 1 && own->rows == value->rows &&
            strcmp(symbol->name.text, "ans") != 0 &&
            memcmp(own->items, value->items, own->rows * sizeof(NodeId)) == 0)
            return symbol->name.text;
    }
    return NULL;
}

static bool plot_fit(Call *call, Plot *plot, const FitRecord *record)
{
    if (record->predictors > 1 || record->formula_count > 1) {
        call_fail(call, X,
                  "must be the fit of a curve in one x, by a formula that does not branch on it");
        return state_hint(call->session, "plot residuals(c) against each x instead");
    }
    Value x = value_vector(record->x, record->points), y = value_vector(record->y, record->points);
    if (!record->predictors && !count_up(call, record->points, &x))
        return false;
    const char *x_name = record->predictors ? variable_of(call->session, &x) : "index";
    const char *y_name = variable_of(call->session, &y);
    plot->axes[0].name = x_name ? x_name : "x";
    plot->axes[1].name = y_name ? y_name : "y";
    x.unit = record->x_unit;
    y.unit = record->y_unit;
    plot->residuals = record_residuals(call->graph, &call->session->arena, record, NULL);
    return fill_points(call, plot, &x, &y) && fill_curve(call, plot, fit_at, record);
}

/* The density, as the outline of the summary's histogram. */
static bool plot_distribution(Call *call, Plot *plot)
{
    const Portrait *portrait =
        summary_portrait(call, plot->file ? PORTRAIT_MAX_BINS : PORTRAIT_TEXT_BINS);
    if (!portrait)
        return false;
    if (portrait->bin_count < 3) {
        call_fail(call, X, "has no distribution to draw%s%s", portrait->no_quantiles ? ": " : "",
                  portrait->no_quantiles ? portrait->no_quantiles : "");
        return state_hint(call->session, "plot(x, y) takes two vectors");
    }
    if (plot->axes[0].is_log || plot->axes[1].is_log)
        return call_fail(call, LOG, "is not for a distribution; plot log10(x) instead");
    plot->curve_count = 2 * (portrait->bin_count - 1);
    CurvePoint *points = arena_zeroed(&call->session->arena, plot->curve_count, sizeof *points);
    for (size_t i = 0; i < plot->curve_count; i++) {
        size_t bin = (i + 1) / 2;
        points[i].x = portrait_edge(portrait, i / 2 + 1);
        points[i].y =
            bin && bin + 1 < portrait->bin_count ? portrait->bins[bin] / portrait->width : 0;
    }
    plot->curve = points;
    plot->axes[0].unit = unit_is_awake(portrait->unit) ? portrait->unit : UNIT_NONE;
    plot->axes[1].name = "probability density";
    plot->axes[1].unit = unit_times(UNIT_NONE, plot->axes[0].unit, -1);
    return true;
}

static bool plot_points(Call *call, Plot *plot, Value *result)
{
    bool is_name, has_x = call_has(call, Y);
    Value x = *call_value(call, X);
    *result = *call_value(call, has_x ? Y : X);
    plot->axes[1].name = documents_name(call, call->arguments[has_x ? Y : X].tree, &is_name);
    plot->axes[0].name = has_x ? plot->axes[0].name : "index";
    if (!call_rank(call, X, 1) || !(has_x ? call_rank(call, Y, 1) : count_up(call, x.rows, &x)) ||
        !fill_points(call, plot, &x, result))
        return false;
    if (!call_has(call, CURVE))
        return true;
    const Symbol *function = call_function(call, CURVE);
    if (!function)
        state_hint(call->session, "name a function, as after f(x) = 2*x; plot(c) draws a fit c");
    return function && fill_curve(call, plot, function_at, function);
}

bool plots_run(Call *call, Value *result)
{
    Plot *plot = arena_zeroed(&call->session->arena, 1, sizeof *plot);
    bool is_name, is_alone = !call_has(call, Y) && !call_has(call, CURVE);
    plot->axes[0].name = documents_name(call, call->arguments[X].tree, &is_name);
    *result = *call_value(call, X);
    FitRecord record;
    bool done = read_options(call, plot) &&
                (is_alone && points_recall(call, X, &record) ? plot_fit(call, plot, &record)
                 : is_alone && !result->rank                 ? plot_distribution(call, plot)
                                                             : plot_points(call, plot, result));
    if (done)
        call_report(call, (Report){.kind = REPORT_PLOT, .plot = plot});
    return done;
}
