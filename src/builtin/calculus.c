/* Derivatives, roots, and the reports on an expression's form. */
#include "builtin/complex.h"
#include "builtin/points.h"
#include "differentiator/derive.h"
#include "differentiator/root.h"
#include "lang/notation.h"
#include "lang/seeking.h"
#include "lang/solved.h"

static bool divide_units(Call *call, Value variable, int order, Value *result)
{
    Meeting meeting = {call->session, call->tree, .name = call->builtin->name};
    return meeting_admit(&meeting, result) && meeting_admit(&meeting, &variable) &&
           meeting_scale(&meeting, result, variable.unit, -order) &&
           meeting_close(&meeting, result);
}

/* Makes `result` the derivative of `value`. */
static bool derive(Call *call, const Value *value, const Value *variable, int order, Value *result)
{
    NodeId *nodes =
        (value->is_complex ? complex_like : array_like)(call->session, call->tree, value, result);
    size_t count = value_node_count(value);
    if (!nodes)
        return false;
    memcpy(nodes, value_nodes(value), count * sizeof *nodes);
    for (int i = 0; i < order && count; i++) {
        size_t before = call->graph->count;
        derive_nodes(call->graph, nodes, count, variable->node);
        if (!state_check(call->session, call->tree,
                         WORK_FOR_NODE * (double)(call->graph->count - before)))
            return false;
    }
    result->unit = value->unit;
    return !order || !(value->unit || variable->unit) ||
           divide_units(call, *variable, order, result);
}

/* Refuses where a precise part of `value` sits on one of its kinks or steps. */
static bool check_smooth(Call *call, const Value *value)
{
    Graph *graph = call->graph;
    size_t count;
    const NodeId *cone = graph_cone(graph, &call->session->stack, value_nodes(value),
                                    value_node_count(value), false, &count);
    for (size_t i = 0; i < count; i++) {
        Node node = graph->nodes[cone[i]];
        if (node.op >= OP_FUNCTION_COUNT || node.flags & NODE_MEASURED)
            continue;
        const Function *function = function_of(node.op);
        const Singularity *singular = &function->singular;
        bool is_corner = singular->kind == SINGULAR_KINK || singular->kind == SINGULAR_JUMP;
        if (!is_corner || (function->arity == 2 && !function->is_piecewise_linear))
            continue;
        NodeId watched = singular->of ? graph_postfix(graph, singular->of, cone[i]) : node.arg[0];
        NodeId edge =
            graph_exact(graph, singularity_nearest(singular, graph_value(graph, watched)));
        int order;
        if (!state_compare(call->session, call->tree, watched, edge, &order))
            return false;
    }
    return state_check(call->session, call->tree, WORK_FOR_NODE * (double)count);
}

/* By a complex number, it is the derivative along the real axis. */
static bool derive_at(Call *call, const Symbol *function, Value variable, int order, Value *result)
{
    Session *session = call->session;
    Value value;
    Pair at = complex_at(&variable, 0);
    variable.node = graph_alias(call->graph, at.re);
    if (variable.is_complex)
        variable.items =
            arena_copy(&session->arena, (NodeId[]){variable.node, at.im}, 2, sizeof(NodeId));
    bool was_analytic = session->run.is_analytic;
    session->run.is_analytic |= variable.is_complex && order;
    NodeId outer = session->run.variable;
    if (!outer && order)
        session->run.variable = variable.node;
    ArenaMark mark = arena_mark(&session->stack);
    bool done = state_check(session, call->tree, 0) &&
                eval_complex_function(session, call->tree, function, &variable, &value) &&
                check_smooth(call, &value) && derive(call, &value, &variable, order, result);
    arena_release(&session->stack, mark);
    session->run.variable = outer;
    session->run.is_analytic = was_analytic;
    return done;
}

static bool derive_function(Call *call, int order, Value *result)
{
    const Symbol *function = call_function(call, 0);
    const Value *at = call_value(call, 1);
    if (!function)
        return false;
    if (!at->rank)
        return derive_at(call, function, *at, order, result);
    NodeId *items = complex_like(call->session, call->tree, at, result);
    bool is_complex = false;
    Tags tags = {&call->session->arena, value_count(at), .added = 0};
    for (size_t i = 0; items && i < value_count(at); i++) {
        Value slope;
        if (!derive_at(call, function, complex_element(call->session, at, i), order, &slope))
            return false;
        if (slope.rank)
            return call_fail(call, 1, "must be one number, as the function gives an array");
        complex_put(items, value_count(at), i, complex_at(&slope, 0));
        is_complex |= slope.is_complex;
        tags_add(&tags, slope.unit);
    }
    result->is_complex = is_complex;
    return items && tags_close(call->session, call->tree, &tags, result);
}

/* A defined function wins over a variable of its name, and a variable over a built-in one. */
static bool names_function(Call *call, const Tree *tree)
{
    if (tree->kind != TREE_NAME)
        return false;
    const Symbol *symbol = eval_function_symbol(call->session, tree->name);
    if (symbol->definition.state != BINDING_NONE)
        return true;
    for (const Local *local = call->session->run.locals; local; local = local->outer)
        if (name_equals(local->name, tree->name))
            return false;
    return symbol->variable.state == BINDING_NONE && eval_is_function(symbol);
}

static bool run_diff(Call *call, Value *result)
{
    double order = 1;
    if (!call_whole(call, 2, 0, &order))
        return false;
    if (order > LANG_MAX_DERIVATIVE_ORDER) {
        state_fail(call->session, FAILURE_LIMIT, tree_span(call->arguments[2].tree),
                   "the order of a derivative is at most %d", LANG_MAX_DERIVATIVE_ORDER);
        return state_hint(call->session, "series(...) shows Taylor coefficients");
    }
    if (names_function(call, call->arguments[0].tree))
        return derive_function(call, (int)order, result);
    Value value;
    if (!call_evaluate(call, 0, &value) || !call_rank(call, 1, 0))
        return false;
    const Value *variable = call_value(call, 1);
    if (!call_real(call, 1))
        return state_hint(
            call->session,
            "differentiate by re(z) or im(z); or define f(z) = ... and use diff(f, z)");
    if (call->graph->nodes[variable->node].op == OP_INPUT)
        return derive(call, &value, variable, (int)order, result);
    call_fail(call, 1, "must be an input, as x is after x = 2.0 ± 0.1");
    return state_hint(call->session, "at any other value, define f(x) = ... and use diff(f, at)");
}

static bool run_findroot(Call *call, Value *result)
{
    if (call_value(call, 1)->rank)
        return curves_run_root(call, result);
    Session *session = call->session;
    const Symbol *function = call_function(call, 0);
    NodeId sought = function ? seeking_unknown(call, call_value(call, 1)->node) : NODE_NONE;
    if (sought == NODE_NONE)
        return false;
    Value unknown = value_scalar(sought), residual;
    unknown.unit = call_value(call, 1)->unit;
    if (!state_check(session, call->tree, 0) ||
        !eval_function(session, call->tree, function, &unknown, &residual))
        return false;
    if (residual.rank)
        return call_fail(call, 0, "must give a number, not %s", state_shape(session, &residual));
    *result = value_scalar(root_find(call->graph, unknown.node, residual.node));
    result->unit = unknown.unit;
    /* The search reads the inputs' numbers, and they decide which root it finds. */
    session->run.outcome->peeked |= graph_is_measured(call->graph, result->node);
    return true;
}

static bool run_formula(Call *call, Value *result)
{
    *result = *call_value(call, 0);
    if (solved_find(call->session, value_nodes(result), value_count(result), true) != NODE_NONE) {
        call_fail(call, 0,
                  "depends on a fit or a system that is solved by numbers, and has no formula");
        return state_hint(call->session, "formula(linear(x)) writes its first order");
    }
    Report report = {REPORT_FORMULA,
                     .formula = notation_formula(call->session, call->tree, result, false)};
    report.latex =
        report.formula ? notation_formula(call->session, call->tree, result, true) : NULL;
    notation_note_units(call->session, result);
    if (report.latex)
        call_report(call, report);
    return report.latex;
}

static bool run_series(Call *call, Value *result)
{
    Session *session = call->session;
    *result = *call_value(call, 0);
    if (!call_rank(call, 0, 0) || !state_peek(session, call->tree, &result->node, 1))
        return false;
    if (solved_find(session, &result->node, 1, false) != NODE_NONE)
        return solved_refuse_series(session, tree_span(call->tree));
    SeriesReport *series = arena_alloc(&session->arena, 1, sizeof *series);
    Refusal refusal;
    if (!engine_series(session->engine, result->node, series, &refusal))
        return refusal_report(session, &refusal, tree_span(call->tree), NULL);
    call_report(call, (Report){.kind = REPORT_SERIES, .series = series});
    return true;
}

static const Builtin rows[] = {
    {"diff", "f, x, n=1",
     "the nth derivative of an expression by the input x, or of a function at x\n"
     "x = 2.0 ± 0.1; diff(x^3, x)",
     .run = run_diff, .with_complex = run_diff, .units = UNITS_OWN, .raw = BUILTIN_RAW(0)},
    {"findroot", "f, guess",
     "the root of the function f near the guess; of a system, where f takes and gives a vector\n"
     "a = 2.0 ± 0.1; f(x) = x^2 - a; findroot(f, 1)",
     .run = run_findroot, .guess = 1, .units = UNITS_OWN, .raw = BUILTIN_RAW(0)},
    {"formula", "x",
     "prints x in terms of its inputs\n"
     "x = 2.0 ± 0.1; formula(diff(x*log(x), x))",
     .run = run_formula, .units = UNITS_OWN, .reports = true},
    {"series", "x",
     "prints the Taylor series of x order by order, and whether it passes each test of "
     "convergence\n"
     "series(log(2.0 ± 0.1))",
     .run = run_series, .units = UNITS_OWN, .reports = true},
    {0},
};

const Topic topic_calculus = {"Calculus", .rows = rows};
