/* integral and ode: both call the user's function once, on symbols. */
#include "differentiator/derive.h"
#include "differentiator/root.h"
#include "lang/seeking.h"
#include "steps/steps.h"

enum { F };
enum { FROM = 1, TO, INTEGRAL_ARGS };
enum { START = 1, TIMES, ORIGIN, ODE_ARGS };

#define MOST_EQUATIONS 1000  /* a single step of more would pass the limit on nodes */
#define FIRST_SHARE 0.381966 /* into the range, on no round number: where pivots are chosen */
#define FAR 30               /* towards infinity, for that */
/* Steps within the slopes must suit the states that the solution takes. So it is solved again,
 * until it leaves those that they were chosen for by under this share of their range. */
#define STRAYING 0.02
#define MOST_SOLUTIONS 6

typedef struct {
    Call *call;
    Meeting meeting;
    const Symbol *function;
    Value *arguments; /* for it: the variable, perhaps the state, and the user's own */
    Stepping stepping;
    size_t first_node;    /* of the steps */
    const char *variable; /* its name */
} Solving;

/* ---- The function */

/* `args` is spread over its further parameters, unless there is only one. */
static bool read_function(Solving *solving, size_t own, size_t index, const char *example)
{
    Call *call = solving->call;
    Session *session = call->session;
    const Tree *tree = call->arguments[F].tree;
    const Symbol *symbol =
        tree->kind == TREE_NAME ? eval_function_symbol(session, tree->name) : NULL;
    if (symbol && !eval_is_function(symbol) && symbol->variable.state != BINDING_BOUND)
        return names_no_function(session, tree);
    bool is_defined = symbol && symbol->definition.state == BINDING_BOUND;
    size_t count = is_defined ? tree_list_length(symbol->definition.head->child) : 0;
    if (symbol && !is_defined && symbol->function != OP_FUNCTION_COUNT)
        count = function_of(symbol->function)->arity == 1;
    if (!symbol || count < own) {
        call_fail(call, F, "must be the name of a function of %s", own == 1 ? "x" : "t and y");
        return state_hint(session, "define it first, as in %s, and pass f", example);
    }
    const Value *args = call_value(call, index);
    size_t given = !call_has(call, index) ? 0 : count == own + 1 ? 1 : args->rows;
    if (given != count - own) {
        call_fail(call, index,
                  "must have a value for each further parameter of %s, so %zu and not %zu",
                  symbol->name.text, count - own, given);
        return state_hint(session, "args=[a, b] calls %s(%s, a, b)", symbol->name.text,
                          own == 1 ? "x" : "t, y");
    }
    solving->function = symbol;
    const char *names = is_defined ? symbol->definition.parameters : "x";
    solving->variable = message_copy(&session->arena, names, strcspn(names, ","));
    solving->arguments = arena_alloc(&session->stack, count, sizeof(Value));
    for (size_t i = 0; i < given; i++)
        solving->arguments[own + i] = given == 1 ? *args : tags_row(session, args, i);
    /* [k] for a function of one number means k. */
    if (given == 1 && args->rank == 1 && args->rows == 1)
        solving->arguments[own] = tags_row(session, args, 0);
    return true;
}

static Solving solving_begin(Call *call)
{
    Session *session = call->session;
    const Settings *settings = engine_settings(session->engine);
    return (Solving){call,
                     {session, call->tree, .name = call->builtin->name},
                     .stepping = {call->graph, &session->stack, &session->run.work, settings->kappa,
                                  engine_tolerance(session->engine), session->run.reaches,
                                  .variable = session->run.variable}};
}

/* A value as the user's function gets it, with the flag that meeting_admit has taken off. */
static Value closed(const Solving *solving, Value value)
{
    Meeting meeting = solving->meeting;
    meeting_close(&meeting, &value);
    return value;
}

/* Ends the sweeps that the caller has begun. */
static bool call_on_symbols(Solving *solving, Value *result)
{
    Session *session = solving->call->session;
    session->graph.symbolic++;
    bool done =
        state_check(session, solving->call->tree, 0) &&
        eval_function(session, solving->call->tree, solving->function, solving->arguments, result);
    session->graph.symbolic--;
    session->run.reaches = solving->stepping.reaches;
    return done;
}

/* ---- The result */

static bool report_setback(const Solving *solving, bool is_integral)
{
    Session *session = solving->call->session;
    const Tree *tree = solving->call->tree;
    Setback setback = solving->stepping.setback;
    if (!state_check(session, tree, 0))
        return false;
    const char *what = is_integral ? "the integral" : "the solution";
    const char *where = fabs(setback.place) > 1e100
                            ? message_format(&session->arena, "as %s goes to %sinf",
                                             solving->variable, setback.place < 0 ? "-" : "")
                            : message_format(&session->arena, "near %s = %.4g", solving->variable,
                                             fabs(setback.place) < 1e-100 ? 0 : setback.place);
    const char *whose = setback.is_nominal ? "" : ", for some values within the inputs' ranges";
    switch (setback.kind) {
    case SETBACK_UNDEFINED:
        return state_fail(session, FAILURE_DOMAIN, tree_span(tree), "%s is undefined %s%s",
                          solving->function->name.text, where, whose);
    case SETBACK_INFINITE:
        state_fail(session, FAILURE_DOMAIN, tree_span(tree), "%s %s %s%s", what,
                   is_integral ? "diverges" : "or its slope blows up", where, whose);
        return !is_integral &&
               state_hint(session, "or else the slope switches to and fro without end");
    case SETBACK_SLOW:
        return state_fail(session, FAILURE_DOMAIN, tree_span(tree),
                          "the integral diverges %s%s, or converges too slowly to tell", where,
                          whose);
    case SETBACK_OVERFLOW:
        state_fail(session, FAILURE_DOMAIN, tree_span(tree),
                   "%s, or a part of it, is infinite or too large %s%s",
                   solving->function->name.text, where, whose);
        return state_hint(
            session,
            "%s may %s; if not, keep each part under 1e308, as exp(-x) does and 1/exp(x) does not",
            what, is_integral ? "diverge" : "blow up");
    case SETBACK_UNBOUNDED:
        return state_fail(session, FAILURE_DOMAIN, tree_span(tree),
                          "%s grows without bound towards some values within the inputs' ranges",
                          what);
    case SETBACK_TOO_LONG:
        state_fail(session, FAILURE_LIMIT, tree_span(tree), "%s takes too many steps %s", what,
                   where);
        return state_hint(
            session, "%s",
            is_integral
                ? "a shorter range has fewer waves, and a change of variable may smooth a steep end"
                : "the steps must follow the fastest rate in the system, and every swing");
    default:
        state_fail(session, FAILURE_LIMIT, tree_span(tree),
                   "no steps were found that serve %s over all the inputs' ranges", what);
        return state_hint(
            session,
            "a pole may lie within them, or a kink or a narrow peak moves with the inputs");
    }
}

/* Results that depend on nothing keep only their values and their errors. */
static void finish(Solving *solving, NodeId *nodes, size_t count)
{
    Session *session = solving->call->session;
    Graph *graph = &session->graph;
    session->run.provisional_steps += solving->stepping.is_provisional;
    unsigned flags = 0;
    for (size_t i = 0; i < count; i++)
        flags |= graph->nodes[nodes[i]].flags;
    /* The inputs' numbers have decided the steps. */
    session->run.outcome->peeked |= (flags & NODE_MEASURED) != 0;
    if (flags & NODE_MEASURED)
        session->steps_kappa = fmin(session_most_kappa(session), solving->stepping.kappa);
    if (flags & (NODE_MEASURED | NODE_VARIABLE))
        return;
    double *values = arena_alloc(&session->stack, 2 * count, sizeof(double)),
           *errors = values + count;
    graph_rounding_many(graph, nodes, count, errors);
    for (size_t i = 0; i < count; i++)
        values[i] = graph_value(graph, nodes[i]);
    for (size_t i = 0; i < count; i++)
        if (nodes[i] >= solving->first_node)
            nodes[i] = graph_slack_add(graph, graph_slack(graph), graph_exact(graph, values[i]),
                                       NODE_ZERO, 2 * errors[i]);
}

/* ---- integral */

/* `inf` is a symbol while a limit is worked out, so that it may have a sign and a unit. */
static bool read_limit(Solving *solving, size_t index, Value *value, Limit *limit)
{
    Call *call = solving->call;
    Run *run = &call->session->run;
    Local infinity = {name_of("inf", strlen("inf")), value_scalar(root_unknown(call->graph, 1)),
                      run->locals};
    bool is_free =
        eval_function_symbol(call->session, infinity.name)->variable.state == BINDING_NONE;
    for (const Local *local = run->locals; local; local = local->outer)
        is_free = is_free && !name_equals(local->name, infinity.name);
    run->locals = is_free ? &infinity : run->locals;
    bool done = call_evaluate(call, index, &call->arguments[index].value);
    run->locals = infinity.outer;
    *value = *call_value(call, index);
    if (!done || !call_rank(call, index, 0))
        return false;
    NodeId slope = value->node;
    derive_nodes(call->graph, &slope, 1, infinity.value.node);
    double size = graph_value(call->graph, slope);
    *limit = (Limit){value->node, (size > 0) - (size < 0)};
    if (slope != NODE_ZERO && (size == 0 || call->graph->nodes[slope].flags & NODE_TRIAL))
        return call_fail(call, index,
                         "may be inf, -inf or a multiple of it, but no other formula in inf");
    return meeting_admit(&solving->meeting, value);
}

/* Both limits get the unit of the first that has one; a bare inf fits any. */
static bool read_limits(Solving *solving, Limit *limits, UnitId *unit)
{
    Value values[2];
    if (!read_limit(solving, FROM, &values[0], &limits[0]) ||
        !read_limit(solving, TO, &values[1], &limits[1]))
        return false;
    *unit = values[0].unit ? values[0].unit : values[1].unit;
    for (int i = 0; i < 2; i++)
        if ((values[i].unit || !limits[i].infinite) &&
            !meeting_convert(&solving->meeting, &limits[i].node, values[i].unit, *unit,
                             SENSE_VALUE))
            return false;
    return true;
}

static bool call_integrand(Solving *solving, const Limit *limits, UnitId unit, Value *integrand)
{
    Call *call = solving->call;
    double ends[2];
    for (int i = 0; i < 2; i++) {
        double other = limits[!i].infinite ? 0 : graph_value(call->graph, limits[!i].node);
        ends[i] = limits[i].infinite ? other + limits[i].infinite * FAR * fmax(fabs(other), 1)
                                     : graph_value(call->graph, limits[i].node);
    }
    int near = fabs(ends[1]) < fabs(ends[0]);
    double start = ends[0] * ends[1] < 0 ? 0 : ends[near];
    Value x = value_scalar(root_unknown(call->graph, start + FIRST_SHARE * (ends[!near] - start)));
    x.unit = unit;
    solving->arguments[0] = closed(solving, x);
    const Reach *reach = seeking_sweep_between(call->session, x.node, limits[0], limits[1]);
    bool done = call_on_symbols(solving, integrand);
    solving->stepping.is_nested = reach->is_used;
    return done;
}

static bool run_integral(Call *call, Value *result)
{
    Solving solving = solving_begin(call);
    Limit limits[2];
    UnitId unit;
    Value integrand;
    if (!read_function(&solving, 1, INTEGRAL_ARGS, "f(x) = exp(-x^2)") ||
        !read_limits(&solving, limits, &unit) ||
        !call_integrand(&solving, limits, unit, &integrand) ||
        !meeting_admit(&solving.meeting, &integrand))
        return false;
    size_t count = value_count(&integrand);
    NodeId *nodes = array_like(call->session, call->tree, &integrand, result);
    solving.first_node = call->graph->count;
    if (!nodes)
        return false;
    if (count && !steps_integrate(&solving.stepping, solving.arguments[0].node,
                                  value_nodes(&integrand), count, limits[0], limits[1], nodes))
        return report_setback(&solving, true);
    finish(&solving, nodes, count);
    result->unit = integrand.unit;
    for (size_t i = 0; i < count; i++)
        if (!meeting_require_ratio(&solving.meeting, value_unit(&integrand, i)))
            return false;
    return (!unit || meeting_scale(&solving.meeting, result, unit_interval(unit), 1)) &&
           meeting_close(&solving.meeting, result);
}

/* ---- ode */

/* The times and the origin in one unit. */
static bool read_times(Solving *solving, Value *times, Value *origin)
{
    Call *call = solving->call;
    Meeting *meeting = &solving->meeting;
    *times = *call_value(call, TIMES);
    *origin = call_has(call, ORIGIN) ? *call_value(call, ORIGIN) : value_scalar(NODE_ZERO);
    if (times->rank == 2 || !times->rows)
        return call_fail(call, TIMES, "must be a time or a vector of them, not %s",
                         state_shape(call->session, times));
    if ((call_has(call, ORIGIN) && !call_rank(call, ORIGIN, 0)) || !meeting_admit(meeting, times) ||
        !meeting_admit(meeting, origin))
        return false;
    UnitId unit = times->unit ? value_first_unit(times) : origin->unit;
    return meeting_convert_all(meeting, times, unit, SENSE_VALUE) &&
           meeting_convert_all(meeting, origin, unit, SENSE_VALUE);
}

static bool read_start(Solving *solving, Value *start)
{
    Call *call = solving->call;
    *start = *call_value(call, START);
    if (start->rank == 2 || !start->rows)
        return call_fail(call, START, "must be a number or a vector of them, not %s",
                         state_shape(call->session, start));
    if (start->rows > MOST_EQUATIONS)
        return state_fail(call->session, FAILURE_LIMIT, tree_span(call->arguments[START].tree),
                          "a system has at most %d equations", MOST_EQUATIONS);
    return meeting_admit(&solving->meeting, start);
}

/* Each in the unit of its component over that of the time. */
static bool convert_slopes(Solving *solving, const Value *start, UnitId time, Value *slopes,
                           NodeId *nodes)
{
    Call *call = solving->call;
    Meeting *meeting = &solving->meeting;
    if (slopes->rank == 2 || slopes->rows != start->rows)
        return call_fail(call, F, "must give a slope for each element of y0, so %s and not %s",
                         state_shape(call->session, start), state_shape(call->session, slopes));
    if (!meeting_admit(meeting, slopes))
        return false;
    for (size_t i = 0; i < start->rows; i++) {
        UnitId given = value_unit(slopes, i);
        UnitId wanted = unit_times(unit_interval(value_unit(start, i)), unit_interval(time), -1);
        nodes[i] = value_nodes(slopes)[i];
        if (nodes[i] == NODE_ZERO)
            continue;
        if (given != wanted && !unit_converts(given, wanted) &&
            !meeting_refuse(
                meeting, "a slope is given as %s, where y0 and t ask for %s", given, wanted,
                "give t and each element of y0 its unit, a zero too, as in [1 m, 0 m/s]"))
            return false;
        if (!meeting_convert(meeting, &nodes[i], given, wanted, SENSE_DIFFERENCE))
            return false;
    }
    return true;
}

static bool write_problem(Solving *solving, const Value *start, const Value *times,
                          InitialValueProblem *problem)
{
    Call *call = solving->call;
    Graph *graph = call->graph;
    size_t size = problem->size;
    NodeId *symbols = arena_alloc(&call->session->stack, 2 * size + 1, sizeof(NodeId));
    double origin = graph_value(graph, problem->origin);
    Interval range = {origin, origin};
    for (size_t i = 0; i < problem->time_count; i++)
        range = interval_including(range, graph_value(graph, problem->times[i]));
    for (size_t i = 0; i <= size; i++)
        symbols[i] = root_unknown(graph, i ? graph_value(graph, problem->start[i - 1]) : origin);
    Value time = value_scalar(symbols[0]), slopes;
    Value state = start->rank ? value_vector(symbols + 1, size) : value_scalar(symbols[1]);
    time.unit = times->unit;
    state.unit = start->unit;
    solving->arguments[0] = closed(solving, time);
    solving->arguments[1] = closed(solving, state);
    problem->symbols = symbols;
    problem->slopes = symbols + size + 1;
    const Reach *of_time = seeking_sweep(call->session, symbols[0], range), *reach = of_time;
    for (size_t i = 0; i < size; i++)
        reach = seeking_sweep(call->session, symbols[1 + i], problem->visited[i]);
    bool done = call_on_symbols(solving, &slopes);
    for (; reach != of_time; reach = reach->outer)
        solving->stepping.is_nested |= reach->is_used;
    return done && convert_slopes(solving, start, times->unit, &slopes, symbols + size + 1);
}

static bool has_strayed(const Interval *from, const Interval *to, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (fmax(from[i].low - to[i].low, to[i].high - from[i].high) >
            STRAYING * (from[i].high - from[i].low))
            return true;
    return false;
}

static bool solve(Solving *solving, const Value *start, const Value *times,
                  InitialValueProblem *problem, NodeId *nodes)
{
    Call *call = solving->call;
    Arena *arena = &call->session->stack;
    problem->visited = arena_alloc(arena, problem->size, sizeof(Interval));
    for (size_t i = 0; i < problem->size; i++)
        problem->visited[i].low = problem->visited[i].high =
            graph_value(call->graph, problem->start[i]);
    for (int solution = 0; solution < MOST_SOLUTIONS; solution++) {
        const Interval *served =
            arena_copy(arena, problem->visited, problem->size, sizeof(Interval));
        if (!write_problem(solving, start, times, problem))
            return false;
        solving->first_node = call->graph->count;
        if (!steps_solve(&solving->stepping, problem, nodes))
            return report_setback(solving, false);
        if (!solving->stepping.is_nested || !has_strayed(served, problem->visited, problem->size))
            return true;
    }
    solving->stepping.setback.kind = SETBACK_RESTLESS;
    return report_setback(solving, false);
}

static bool run_ode(Call *call, Value *result)
{
    Session *session = call->session;
    Solving solving = solving_begin(call);
    Value start, times, origin;
    if (!read_function(&solving, 2, ODE_ARGS, "f(t, y) = -2*y") || !read_start(&solving, &start) ||
        !read_times(&solving, &times, &origin))
        return false;
    InitialValueProblem problem = {.start = value_nodes(&start),
                                   .size = start.rows,
                                   .origin = origin.node,
                                   .times = value_nodes(&times),
                                   .time_count = times.rows};
    Value shape = start.rank && times.rank ? value_matrix(NULL, times.rows, start.rows)
                  : start.rank             ? start
                                           : times;
    NodeId *nodes = array_like(session, call->tree, &shape, result);
    if (!nodes || !solve(&solving, &start, &times, &problem, nodes))
        return false;
    finish(&solving, nodes, value_count(result));
    Tags tags = {&session->arena, value_count(result), .added = 0};
    for (size_t i = 0; i < tags.count; i++)
        tags_add(&tags, value_unit(&start, i % start.rows));
    return meeting_tag(&solving.meeting, &tags, result) && meeting_close(&solving.meeting, result);
}

static const Builtin rows[] = {
    {"integral", "f, a, b, args=[]",
     "the integral of the function f from a to b; args are f's further arguments\n"
     "k = 2.0 ± 0.1; f(x) = exp(-k*x); integral(f, 0, inf)",
     .run = run_integral, .units = UNITS_OWN,
     .raw = BUILTIN_RAW(F) | BUILTIN_RAW(FROM) | BUILTIN_RAW(TO)},
    {"ode", "f, y0, t, t0=0, args=[]",
     "y at the time t, where y' = f(t, y) and y is y0 at t0; y0 and t may be vectors\n"
     "k = 0.50 ± 0.01; f(t, y) = -k*y; ode(f, 1, [1, 2])",
     .run = run_ode, .units = UNITS_OWN, .raw = BUILTIN_RAW(F)},
    {0},
};

const Topic topic_integrals = {"Integrals", .rows = rows};
