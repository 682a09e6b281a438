/* The engine's state, its refusals, and the step from estimates to results. */
#include "engine/state.h"

#include "base/thread.h"

#include <assert.h>
#include <gsl/gsl_errno.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>

/* Between tasks. A law's moments and rules are dear to make again, but a long run with ever new
 * shapes must not pile them up. */
#define MOST_KEPT_LAWS 256

Settings engine_defaults(void)
{
    return (Settings){.method = METHOD_AUTO, .kappa = ENGINE_DEFAULT_KAPPA, .seed = 1};
}

int engine_jobs(const Settings *settings)
{
    size_t jobs = thread_count((size_t)settings->jobs);
    return jobs > ENGINE_MAX_JOBS ? ENGINE_MAX_JOBS : (int)jobs;
}

static void silence_gsl(void)
{
    gsl_set_error_handler_off();
}

Engine *engine_new(Graph *graph, Settings settings)
{
    assert(settings.kappa >= ENGINE_MIN_KAPPA && settings.kappa <= ENGINE_MAX_KAPPA);
    assert(settings.tolerance == 0 || (settings.tolerance >= ENGINE_MIN_TOLERANCE &&
                                       settings.tolerance <= ENGINE_WORST_ERROR));
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, silence_gsl);
    Engine *engine = memory_zeroed(1, sizeof *engine);
    engine->graph = graph;
    engine->settings = settings;
    engine->tolerance = settings.tolerance > 0 ? settings.tolerance : ENGINE_DEFAULT_TOLERANCE;
    return engine;
}

void engine_free(Engine *engine)
{
    if (!engine)
        return;
    law_cache_clear(&engine->laws);
    arena_free(&engine->arena);
    free(engine);
}

const Settings *engine_settings(const Engine *engine)
{
    return &engine->settings;
}

double engine_spent(const Engine *engine)
{
    return engine->spent;
}

Work *engine_work(Engine *engine)
{
    return &engine->work;
}

Graph *engine_graph(const Engine *engine)
{
    return engine->graph;
}

double engine_tolerance(const Engine *engine)
{
    return engine->tolerance;
}

const Law *engine_law(Engine *engine, const Input *input)
{
    return law_get(&engine->laws, input->law, input->shape, engine->settings.kappa, 0);
}

void engine_begin(Engine *engine, Refusal *refusal)
{
    *refusal =
        (Refusal){.part = NODE_NONE, .matrix = NODE_NONE, .distance = NAN, .error = INFINITY};
    engine->careful_spent = 0;
    engine->ranges = (Ranges){.cache = &engine->laws, .kappa = engine->settings.kappa};
    work_start(&engine->work, engine->settings.watcher, ENGINE_WORK_LIMIT);
}

void engine_end(Engine *engine)
{
    engine->spent += engine->work.spent + engine->careful_spent;
    arena_release(&engine->arena, (ArenaMark){0});
    if (engine->laws.count > MOST_KEPT_LAWS)
        law_cache_clear(&engine->laws);
}

bool engine_refuse_work(const Engine *engine, Refusal *refusal, double error)
{
    refusal->cause = engine->work.interrupted ? CAUSE_OTHER : CAUSE_WORK;
    refusal->error = error;
    return engine_refuse(refusal, engine->work.interrupted ? FAILURE_INTERRUPTED : FAILURE_LIMIT);
}

bool engine_refuse_digits(Refusal *refusal)
{
    refusal->cause = CAUSE_DIGITS;
    return engine_refuse(refusal, FAILURE_LIMIT);
}

/* A division's pole belongs to a step of the whole product; the node to name is the division. */
static NodeId part_to_name(const Engine *engine, const Plan *plan, const Step *step)
{
    Graph *graph = engine->graph;
    if (step->op != OP_POW || step->constant != floor(step->constant))
        return step->origin;
    NodeId divisor = plan->steps[step->watch == STEP_NONE ? 0 : step->watch].origin;
    for (NodeId id = step->origin; id > divisor; id--) {
        const Node *node = &graph->nodes[id];
        if (node->op == OP_DIV && node->arg[1] == divisor &&
            graph->nodes[step->origin].op != OP_DIV && graph->nodes[step->origin].op != OP_POW)
            return id;
    }
    return step->origin;
}

bool engine_refuse_trouble(const Engine *engine, const Plan *plan, Trouble trouble,
                           Refusal *refusal)
{
    const Step *step = &plan->steps[trouble.step];
    refusal->part = part_to_name(engine, plan, step);
    refusal->distance = trouble.distance;
    refusal->room = trouble.room;
    if (step->watch != STEP_NONE) {
        const Node *watched = &engine->graph->nodes[plan->steps[step->watch].origin];
        refusal->matrix = watched->op == OP_PIVOT ? watched->arg[1] : NODE_NONE;
    }
    if (trouble.kind == FINDING_HARMLESS) {
        refusal->cause = CAUSE_KINK;
        return engine_refuse(refusal, FAILURE_MONOTONIC);
    }
    refusal->cause = trouble.is_tail                     ? CAUSE_TAIL
                     : plan_is_implicit(step)            ? CAUSE_FOLD
                     : trouble.kind == FINDING_UNDEFINED ? CAUSE_UNDEFINED
                                                         : CAUSE_UNBOUNDED;
    return engine_refuse(refusal, FAILURE_DOMAIN);
}

bool engine_plan(Engine *engine, const NodeId *roots, size_t count, Plan *plan, Refusal *refusal)
{
    double walked = engine->graph->work;
    if (!plan_build(plan, &engine->arena, engine->graph, &engine->ranges, roots, count, false))
        return engine_refuse_work(engine, refusal, INFINITY);
    engine->work.limit += ENGINE_WORK_PER_STEP * (double)plan->count;
    work_spend(&engine->work, ENGINE_WORK_PER_TERM * (double)(plan->count + plan->term_count) +
                                  engine->graph->work - walked);
    return true;
}

/* `has_rounding` is set where each estimate's noise already is all its rounding. */
static bool estimate_all(Engine *engine, const NodeId *roots, size_t count, Estimate *estimates,
                         bool *has_rounding, Refusal *refusal)
{
    ArenaMark mark = arena_mark(&engine->arena);
    Answer answer = spectrum_evaluate(engine, roots, count, estimates, refusal);
    *has_rounding = answer == ANSWER_GIVEN;
    if (answer == ANSWER_DEFERRED && count == 1)
        answer = scalar_evaluate_node(engine, *roots,
                                      (Allowance){engine->tolerance, ENGINE_WORK_LIMIT, false},
                                      estimates, refusal);
    else if (answer == ANSWER_DEFERRED)
        answer = array_evaluate(engine, roots, count, estimates, refusal);
    arena_release(&engine->arena, mark);
    for (size_t i = 0; i < count && answer == ANSWER_GIVEN; i++) {
        refusal->element = i;
        if (!isfinite(estimates[i].centre + estimates[i].bias) || !isfinite(estimates[i].deviation))
            return engine_refuse(refusal, FAILURE_FINITE);
        if (!(estimates[i].error <= ENGINE_WORST_ERROR))
            return engine_refuse_work(engine, refusal, estimates[i].error);
    }
    return answer == ANSWER_GIVEN;
}

static bool find_limit(Engine *engine, NodeId root, double *nominal, Refusal *refusal)
{
    Plan plan, live;
    if (!rounding_plan(engine, root, &plan) && !engine_plan(engine, &root, 1, &plan, refusal))
        return false;
    plan_extract(&live, &plan, plan.roots, 1);
    Probe probe = probe_make(&live, &engine->work);
    const double *centre = arena_zeroed(live.arena, live.variable_count, sizeof(double));
    Trouble trouble = {.kind = FINDING_UNBOUNDED, .step = live.roots[0]};
    *nominal = live.steps[live.roots[0]].nominal;
    for (StepId id = 0; id < live.count; id++) {
        const Step *step = &live.steps[id];
        if (step->watch == STEP_NONE || plan_singularity(step)->kind != SINGULAR_POLE ||
            !(engine->graph->nodes[step->origin].flags & NODE_SINGULAR) ||
            (live.careful && isfinite(step->nominal)))
            continue;
        Finding finding = approach_point(&probe, id, centre, 0);
        trouble = (Trouble){.kind = finding.kind, .step = id};
        if (domain_is_integrable(finding, NULL)) {
            *nominal = copysign(INFINITY, approach_limit(&probe));
            return true;
        }
        if (trouble.kind != FINDING_HARMLESS)
            return engine_refuse_trouble(engine, &live, trouble, refusal);
        *nominal = approach_limit(&probe);
        trouble.kind = FINDING_UNDEFINED;
        break;
    }
    return isfinite(*nominal) || engine_refuse_trouble(engine, &live, trouble, refusal);
}

static bool nominal_of(Engine *engine, NodeId root, bool is_careful, double *nominal,
                       Refusal *refusal)
{
    *nominal = graph_value(engine->graph, root);
    if (!is_careful && !(engine->graph->nodes[root].flags & NODE_SINGULAR))
        return isfinite(*nominal) || engine_refuse(refusal, FAILURE_DOMAIN);
    ArenaMark mark = arena_mark(&engine->arena);
    bool is_found = find_limit(engine, root, nominal, refusal);
    arena_release(&engine->arena, mark);
    return is_found;
}

bool engine_nominal(Engine *engine, NodeId root, double *nominal, Refusal *refusal)
{
    engine_begin(engine, refusal);
    bool is_found = nominal_of(engine, root, true, nominal, refusal);
    engine_end(engine);
    return is_found;
}

void engine_fill_result(const Estimate *estimate, Result *result)
{
    result->mean = estimate->centre + estimate->bias + 0.0;
    result->bias = estimate->centre - result->nominal + estimate->bias + 0.0;
    result->deviation =
        estimate->noise == 0 ? estimate->deviation : hypot(estimate->deviation, estimate->noise);
    result->numerical_error =
        result->deviation > 0 ? estimate->error * (estimate->deviation / result->deviation) : 0;
    result->reliability = 1;
    result->order = estimate->is_integrated ? 0 : estimate->order;
    result->method = estimate->is_integrated ? METHOD_QUADRATURE : METHOD_SERIES;
    result->is_low_degree = estimate->is_low_degree;
    result->only_rounding = estimate->deviation <= estimate->noise;
    if (!result->only_rounding && estimate->noise > ENGINE_LAST_PLACES * fabs(result->mean))
        result->numerical_error = fmax(
            result->numerical_error, fmin(estimate->noise / result->deviation, ENGINE_WORST_ERROR));
    result->rounding_share = estimate->deviation > 0 ? estimate->noise / estimate->deviation : 0;
}

/* Expands again over the ranges that the sample counts support. */
static bool add_reliability(Engine *engine, const NodeId *roots, size_t count,
                            const Estimate *ideal, Result *results, Refusal *refusal)
{
    Estimate *measured = arena_alloc(&engine->arena, count, sizeof(Estimate));
    bool has_rounding;
    engine->ranges.at_measured_range = true;
    engine->spent += engine->work.spent;
    work_start(&engine->work, engine->settings.watcher, ENGINE_WORK_LIMIT);
    if (!estimate_all(engine, roots, count, measured, &has_rounding, refusal))
        return false;
    for (size_t i = 0; i < count; i++) {
        Result *result = &results[i];
        result->counted = true;
        result->measured_mean = measured[i].centre + measured[i].bias + 0.0;
        result->measured_deviation = hypot(measured[i].deviation, ideal[i].noise);
        if (!result->only_rounding)
            result->reliability = pow(result->measured_deviation / result->deviation, 2);
    }
    return true;
}

static bool evaluate(Engine *engine, const NodeId *roots, size_t count, Result *results,
                     Refusal *refusal)
{
    for (size_t i = 0; i < count; i++) {
        refusal->element = i;
        results[i] = (Result){0};
        if (!nominal_of(engine, roots[i], false, &results[i].nominal, refusal))
            return false;
    }
    Estimate *estimates = arena_alloc(&engine->arena, count, sizeof(Estimate));
    bool has_rounding;
    if (!estimate_all(engine, roots, count, estimates, &has_rounding, refusal))
        return false;
    if (!has_rounding)
        rounding_trace(engine, roots, count, estimates);
    for (size_t i = 0; i < count; i++) {
        refusal->element = i;
        if (estimates[i].is_careful && isfinite(estimates[i].nominal))
            results[i].nominal = estimates[i].nominal;
        engine_fill_result(&estimates[i], &results[i]);
        results[i].is_careful = estimates[i].is_careful;
        if (estimates[i].is_careful && estimates[i].deviation > 0)
            results[i].rounding_share =
                graph_rounding(engine->graph, roots[i]) / estimates[i].deviation;
        if (!isfinite(results[i].mean) || !isfinite(results[i].deviation))
            return engine_refuse(refusal, FAILURE_FINITE);
    }
    return !engine->ranges.saw_samples ||
           add_reliability(engine, roots, count, estimates, results, refusal);
}

bool engine_evaluate(Engine *engine, const NodeId *roots, size_t count, Result *results,
                     Refusal *refusal)
{
    engine_begin(engine, refusal);
    bool is_answered = count == 0 || evaluate(engine, roots, count, results, refusal);
    engine_end(engine);
    return is_answered;
}
