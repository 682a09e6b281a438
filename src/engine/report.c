/* Views of an expression other than its moments: its interval bounds, and its series in full. */
#include "engine/state.h"

#include "variance/series.h"

#include <math.h>

bool engine_bounds(Engine *engine, const NodeId *roots, size_t count, Interval *bounds,
                   Refusal *refusal)
{
    engine_begin(engine, refusal);
    Plan plan;
    bool is_planned = engine_plan(engine, roots, count, &plan, refusal);
    if (is_planned) {
        Interval *ranges = arena_alloc(plan.arena, plan.count, sizeof(Interval));
        evaluate_ranges(&plan, evaluate_box(&plan), NULL, plan.count, ranges);
        for (size_t i = 0; i < count; i++)
            bounds[i] = ranges[plan.roots[i]];
    }
    engine_end(engine);
    return is_planned;
}

/* The series is shown whatever the domain check would say: that is where it is most telling. */
static bool expand(Engine *engine, Plan *plan, SeriesReport *report, Refusal *refusal)
{
    Plan live, separated;
    plan_extract(&live, plan, plan->roots, 1);
    plan_separate(&separated, &live);
    double nominal = separated.steps[separated.roots[0]].nominal;
    *report = (SeriesReport){.inputs = separated.variable_count,
                             .ends = true,
                             .coefficient = {nominal},
                             .mean = {nominal}};
    if (report->inputs == 0)
        return true;

    Domain domain = domain_check(&separated, engine->settings.kappa, &engine->work);
    Clusters clusters = clusters_find(&separated);
    SeriesRequest request = {.tolerance = engine->tolerance,
                             .has_fallback = true,
                             .work = &engine->work,
                             .deadline = ENGINE_WORK_LIMIT};
    SeriesTrace trace = {report->mean, report->variance, report->coefficient, false};
    SeriesOutcome outcome = series_run(&clusters, &request, &trace);
    if (outcome.order == 0 || engine->work.interrupted)
        return engine_refuse_work(engine, refusal, INFINITY);
    report->ends = trace.ends;
    report->order = trace.ends && isfinite(outcome.best.error) ? outcome.best.order : outcome.order;
    report->mean[0] = nominal;
    for (int rule = 0; rule < RULE_COUNT; rule++)
        report->verdicts[rule] = outcome.judgement.verdicts[rule];
    /* Past a kink the terms describe another function, however well they behave. */
    if (domain.rough.step != STEP_NONE) {
        report->verdicts[RULE_MONOTONIC] = VERDICT_BROKEN;
        report->ends = false;
    }
    long double scale =
        (long double)separated.variables[0].scale * separated.variables[0].law->reach;
    for (int n = 1; report->inputs == 1 && n <= report->order; n++)
        report->coefficient[n] = (double)(report->coefficient[n] / powl(scale, n));
    return true;
}

bool engine_series(Engine *engine, NodeId root, SeriesReport *report, Refusal *refusal)
{
    engine_begin(engine, refusal);
    Plan plan;
    bool is_expanded =
        engine_plan(engine, &root, 1, &plan, refusal) && expand(engine, &plan, report, refusal);
    engine_end(engine);
    return is_expanded;
}
