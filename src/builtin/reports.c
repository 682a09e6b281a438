#include "builtin/reports.h"

#include "builtin/documents.h"
#include "builtin/statistics.h"

#include <assert.h>

static const Check *check_make(Session *session, const Tree *tree, NodeId root,
                               const Result *moments, double samples)
{
    Check *check = arena_alloc(&session->arena, 1, sizeof *check);
    Refusal refusal;
    if (draw_check(session->engine, root, moments, samples, check, &refusal))
        return check;
    if (refusal.failure != FAILURE_LIMIT) {
        refusal_report(session, &refusal, tree_span(tree), NULL);
        return NULL;
    }
    state_fail(session, FAILURE_LIMIT, tree_span(tree),
               "%.15g samples of this take more than the %g operations that a check may", samples,
               DRAW_MAX_OPERATIONS);
    state_hint(session, "ask for fewer, as in check(x, samples=1000)");
    return NULL;
}

static const Result *read_varying(Call *call, Value *result)
{
    *result = *call_value(call, 0);
    const Result *moments = call_rank(call, 0, 0) ? statistics_moments(call, 0) : NULL;
    if (!moments || statistics_varies(moments))
        return moments;
    call_fail(call, 0, "does not vary with any input, so there is nothing to report");
    return NULL;
}

static bool run_budget(Call *call, Value *result)
{
    double p = STATISTICS_USUAL_PROBABILITY;
    const Result *moments = statistics_probability(call, 1, &p) ? read_varying(call, result) : NULL;
    Budget *budget = moments ? budget_make(call->session, call->tree, result, moments, p) : NULL;
    if (!budget)
        return false;
    budget->is_coverage_asked = call_has(call, 1);
    if (call->arguments->tree->kind == TREE_NAME)
        budget->result.name = documents_name(call, call->arguments->tree, &budget->result.is_name);
    call_report(call, (Report){.kind = REPORT_BUDGET, .budget = budget});
    return true;
}

static bool run_check(Call *call, Value *result)
{
    double samples = DRAW_DEFAULT_SAMPLES;
    const Result *moments =
        call_whole(call, 1, DRAW_LEAST_SAMPLES, &samples) ? read_varying(call, result) : NULL;
    const Check *check =
        moments ? check_make(call->session, call->tree, result->node, moments, samples) : NULL;
    if (check)
        call_report(call, (Report){.kind = REPORT_CHECK, .check = check});
    return check;
}

bool reports_examine(Session *session, Outcome *outcome, size_t element, Report *report)
{
    assert(report->kind == REPORT_BUDGET || report->kind == REPORT_CHECK);
    assert(outcome->results && element < value_node_count(&outcome->value));
    const Result *moments = &outcome->results[element];
    Value value = value_element(&outcome->value, element);
    if (!statistics_varies(moments)) {
        report->kind = REPORT_NONE;
        return true;
    }
    const Tree whole = {.end = (uint32_t)(outcome->span.end - outcome->span.start)};
    ArenaMark mark = arena_mark(&session->stack);
    session->run.outcome = outcome;
    work_start(&session->run.work, engine_settings(session->engine)->watcher, LANG_MAX_WORK);
    bool is_made;
    if (report->kind == REPORT_BUDGET) {
        report->budget =
            budget_make(session, &whole, &value, moments, STATISTICS_USUAL_PROBABILITY);
        is_made = report->budget;
    } else {
        report->check = check_make(session, &whole, value.node, moments, DRAW_DEFAULT_SAMPLES);
        is_made = report->check;
    }
    session->run.outcome = NULL;
    arena_release(&session->stack, mark);
    return is_made;
}

static const Builtin rows[] = {
    {"budget", "expr, p=0.95",
     "prints each input's share of the variance, and what is left to interactions; in a format for "
     "tables, the GUM's budget with the expanded uncertainty for p\n"
     "L = 1.002 ± 0.001; T = 2.009 ± 0.004; budget(4*pi^2*L/T^2)",
     .run = run_budget, .units = UNITS_OWN, .reports = true},
    {"check", "expr, samples=100000",
     "tests the mean and deviation against random draws of the inputs, and prints a histogram\n"
     "check(log(2.0 ± 0.1))",
     .run = run_check, .units = UNITS_OWN, .reports = true},
    {0},
};

const Topic topic_reports = {"Reports", .rows = rows};
