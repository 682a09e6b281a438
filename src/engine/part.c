/* Chooses the method for one entangled part: the domain check, then the series, then integration.
 */
#include "engine/state.h"

#include "domain/scan.h"
#include "integrate/integrate.h"
#include "integrate/nested.h"
#include "plan/careful.h"
#include "plan/mix.h"
#include "variance/series.h"

#include <math.h>

#define NEAR_POLE_ORDER 64 /* by here the slow tail that a near pole causes is plain to see */
/* The series' share of the work where integration stands ready: less where that is quick. */
#define SERIES_OPERATIONS_FEW 2e7
#define SERIES_OPERATIONS_STEPS 1e7
#define SERIES_SHARE_GAUSS 0.1
#define SERIES_SHARE 0.35
/* The share of a mixture's error that even a nearly straight function is charged. */
#define LEAST_CURVATURE 0.1
/* For an element that would otherwise be sampled, and come out no better. */
#define ELEMENT_TOLERANCE 1e-4
#define MIXTURE_OPERATIONS 1e8 /* at least: an integral in two variables needs about that */
#define BEYOND_SAMPLING 3e-5   /* an error that sampling would hardly better */
#define NESTED_SHARE 0.02      /* of the work: what they cannot do in that, they seldom do at all */

StepId part_blurred_step(Engine *engine, Plan *plan)
{
    bool has_blur = false;
    for (size_t v = 0; v < plan->variable_count; v++)
        has_blur = has_blur || plan->variables[v].law->is_blurred;
    if (!has_blur)
        return STEP_NONE;
    Probe probe = probe_make(plan, &engine->work);
    for (size_t v = 0; v < plan->variable_count; v++)
        if (plan->variables[v].law->is_blurred)
            probe.box[v] = interval_widened(probe.box[v], LAW_BLURRED_PLACES);
    probe_range(&probe, (StepId)plan->count - 1);
    for (StepId id = 0; id < plan->count; id++)
        if (scan_is_at_risk(&probe, id) &&
            plan_singularity(&plan->steps[id])->kind >= SINGULAR_EDGE)
            return id;
    return STEP_NONE;
}

bool part_check_domain(Engine *engine, Plan *plan, Domain *domain, Refusal *refusal)
{
    StepId blurred = part_blurred_step(engine, plan);
    if (blurred != STEP_NONE) {
        engine_refuse_trouble(engine, plan, (Trouble){.step = blurred}, refusal);
        refusal->cause = CAUSE_BLUR;
        return engine_refuse(refusal, FAILURE_LIMIT);
    }
    *domain = domain_check(plan, engine->settings.kappa, &engine->work);
    engine->saw_noise = engine->saw_noise || domain->is_unsure;
    if (domain->fatal.kind != FINDING_HARMLESS && !engine->work.interrupted)
        return engine_refuse_trouble(engine, plan, domain->fatal, refusal);
    return !domain->ran_out || engine_refuse_work(engine, refusal, INFINITY);
}

/* On more than isolated points. */
static bool can_be_undefined(const Plan *plan, const Step *step)
{
    const Singularity *singular = plan_singularity(step);
    return step->watch != STEP_NONE &&
           (plan_is_implicit(step) || singular->defined != DEFINED_EVERYWHERE ||
            (singular->kind == SINGULAR_POLE && plan->has_plateaus));
}

/* Such as the logarithm of the base in (-2)^x. */
static bool has_undefined_constant(const Plan *plan, const Step *step)
{
    bool is_undefined = isnan(step->constant);
    for (uint32_t i = 0; i < step->count; i++)
        is_undefined = is_undefined || isnan(plan_terms(plan, step)[i].weight);
    return is_undefined;
}

bool part_check_folded(Engine *engine, Plan *plan, Refusal *refusal)
{
    for (StepId id = 0; id < plan->count; id++)
        if (has_undefined_constant(plan, &plan->steps[id]))
            return engine_refuse_trouble(engine, plan,
                                         (Trouble){.kind = FINDING_UNDEFINED, .step = id}, refusal);
    const bool *is_live = NULL;
    Probe probe = {0};
    for (StepId id = (StepId)plan->count; id-- > 0;) {
        if (id == plan->roots[0] || !can_be_undefined(plan, &plan->steps[id]))
            continue;
        is_live = is_live ? is_live : plan_find_live(plan);
        if (!is_live[id] && !probe.plan) {
            probe = probe_make(plan, &engine->work);
            probe_range(&probe, id);
        }
        if (is_live[id] || !scan_is_at_risk(&probe, id))
            continue;
        ArenaMark mark = arena_mark(plan->arena);
        Plan part;
        plan_extract(&part, plan, &id, 1);
        part.root_count = 0; /* so a pole does no harm */
        Domain domain;
        bool is_defined = part_check_domain(engine, &part, &domain, refusal);
        arena_release(plan->arena, mark);
        if (!is_defined)
            return false;
    }
    return true;
}

/* Integrates with the tails cut at two places; what moves between them is error. */
static void integrate_cut(Plan *plan, const Domain *domain, Integration integration,
                          Estimate *estimates, double *moved)
{
    Estimate *inner = arena_alloc(plan->arena, plan->root_count, sizeof(Estimate));
    Integration first = integration;
    first.deadline -= (first.deadline - first.work->spent) / 2;
    domain_cut_tails(plan, domain, 0);
    integrate_plan(plan, &first, inner);
    domain_cut_tails(plan, domain, 1);
    integrate_plan(plan, &integration, estimates);
    for (size_t r = 0; r < plan->root_count; r++) {
        double distance = integrate_distance(&estimates[r], &inner[r]);
        estimates[r].error += distance;
        *moved = distance > 0 ? fmax(*moved, estimates[r].error) : *moved;
    }
}

bool part_integrate(Engine *engine, Plan *plan, const Domain *domain, Allowance allowance,
                    Estimate *estimates, Refusal *refusal)
{
    Integration integration = {
        .tolerance = allowance.tolerance,
        .may_stop_short = engine->settings.tolerance == 0,
        .is_rough = domain->rough.step != STEP_NONE,
        .pole_noise = domain->pole_noise,
        .seed = engine->settings.seed,
        .jobs = plan->variable_count > 1 && !plan->careful ? engine_jobs(&engine->settings) : 1,
        .work = &engine->work,
        .deadline = engine->work.spent + allowance.operations};
    double moved = 0;
    if (domain->tails)
        integrate_cut(plan, domain, integration, estimates, &moved);
    else
        integrate_plan(plan, &integration, estimates);
    if (engine->work.interrupted)
        return engine_refuse_work(engine, refusal, INFINITY);
    for (size_t r = 0; r < plan->root_count; r++) {
        refusal->element = r;
        bool is_undefined = isnan(estimates[r].bias);
        engine->saw_noise =
            engine->saw_noise || estimates[r].is_noisy ||
            (!isfinite(estimates[r].bias + estimates[r].deviation) && !domain->tails);
        if (plan->careful)
            estimates[r].bias -= careful_rest(plan, plan->roots[r]);
        if (domain->tails && (is_undefined || moved > ENGINE_WORST_ERROR)) {
            Trouble trouble = domain->tails->trouble;
            trouble.is_tail = true;
            return engine_refuse_trouble(engine, plan, trouble, refusal);
        }
        if (is_undefined)
            return engine_refuse_trouble(
                engine, plan,
                (Trouble){.kind = FINDING_UNDEFINED, .step = plan->roots[r], .distance = NAN},
                refusal);
        if (!isfinite(estimates[r].bias + estimates[r].deviation))
            return engine_refuse(refusal, FAILURE_FINITE);
    }
    return true;
}

static bool refuse_series(const Engine *engine, const SeriesOutcome *outcome, Refusal *refusal)
{
    static const Rule by_weight[] = {RULE_FINITE, RULE_POSITIVE, RULE_MONOTONIC, RULE_STABLE,
                                     RULE_RELIABLE};
    const Verdict *verdicts = outcome->judgement.verdicts;
    if (outcome->ran_out && !outcome->judgement.is_growing)
        return engine_refuse_work(engine, refusal, outcome->best.error);
    refusal->order =
        verdicts[RULE_POSITIVE] == VERDICT_BROKEN ? outcome->judgement.negative_at : outcome->order;
    for (int i = 0; i < RULE_COUNT; i++)
        if (verdicts[by_weight[i]] == VERDICT_BROKEN)
            return engine_refuse(refusal, rule_failure(by_weight[i]));
    return engine_refuse(refusal, FAILURE_RELIABLE);
}

static SeriesOutcome run_series(Engine *engine, Clusters *clusters, const Domain *domain,
                                double tolerance, double operations)
{
    SeriesRequest request = {.tolerance = tolerance,
                             .least_order = domain->is_near ? NEAR_POLE_ORDER : 0,
                             .has_fallback = engine->settings.method == METHOD_AUTO,
                             .work = &engine->work,
                             .deadline = engine->work.spent + operations};
    SeriesOutcome outcome = series_run(clusters, &request, NULL);
    if (!clusters->plan->careful || !isfinite(outcome.best.error))
        return outcome;
    /* The nominal values are true, but doubles; what that does is found by making it worse. */
    clusters->is_nudged = true;
    request.tolerance = ENGINE_WORST_ERROR;
    request.least_order = outcome.order;
    Estimate nudged = series_run(clusters, &request, NULL).best;
    double change = fmax(fabs(nudged.bias - outcome.best.bias),
                         fabs(nudged.deviation - outcome.best.deviation)) *
                    (DBL_EPSILON / TAPE_NUDGE);
    /* Terms that have cancelled to within their rounding need not have cancelled. */
    bool is_sound = isfinite(nudged.error) && outcome.best.deviation > 0;
    outcome.best.error = is_sound ? outcome.best.error + change / outcome.best.deviation : INFINITY;
    return outcome;
}

static Answer by_series_alone(Engine *engine, Plan *plan, Allowance allowance, Estimate *estimate,
                              Refusal *refusal)
{
    Domain domain;
    if (!part_check_domain(engine, plan, &domain, refusal))
        return ANSWER_REFUSED;
    if (domain.rough.step != STEP_NONE)
        return engine_refuse_trouble(engine, plan, domain.rough, refusal);
    Clusters clusters = clusters_find(plan);
    SeriesOutcome outcome =
        run_series(engine, &clusters, &domain, allowance.tolerance, allowance.operations);
    *estimate = outcome.best;
    /* Short of the tolerance for want of work or of digits, it gives its best. */
    bool is_stable = outcome.order > 0 && outcome.judgement.verdicts[RULE_STABLE] != VERDICT_BROKEN;
    if (estimate->error <= engine->tolerance ||
        ((outcome.ran_out || is_stable) && estimate->error <= ENGINE_WORST_ERROR))
        return ANSWER_GIVEN;
    return refuse_series(engine, &outcome, refusal);
}

static double series_operations(const Plan *plan, Allowance allowance)
{
    if (plan->has_steps && plan->variable_count <= INTEGRATE_MOST_GAUSS / 2)
        return SERIES_OPERATIONS_STEPS;
    double linear = ENGINE_WORK_PER_STEP * (double)plan->count;
    if (plan->variable_count <= INTEGRATE_MOST_ADAPTIVE)
        return linear + fmin(SERIES_OPERATIONS_FEW, SERIES_SHARE * allowance.operations);
    return linear + allowance.operations * (plan->variable_count <= INTEGRATE_MOST_GAUSS / 2
                                                ? SERIES_SHARE_GAUSS
                                                : SERIES_SHARE);
}

/* Deferred where the part is no function of a few mixtures. */
static Answer by_mixtures(Engine *engine, Plan *plan, Allowance allowance, Estimate *estimate,
                          Refusal *refusal)
{
    Plan mixed;
    double error;
    if (plan->careful || !mix_plan(plan, &engine->laws, &mixed, &error) ||
        (engine->settings.tolerance > 0 && error > allowance.tolerance))
        return ANSWER_DEFERRED;
    /* One sum alone is integrated over its true law, where there is the work for that. */
    if (mixed.variable_count == 1 && !allowance.may_defer)
        return ANSWER_DEFERRED;
    allowance.tolerance =
        fmax(allowance.tolerance, allowance.may_defer && engine->settings.tolerance == 0
                                      ? ELEMENT_TOLERANCE
                                      : LEAST_CURVATURE * error);
    allowance.operations = fmax(allowance.operations, MIXTURE_OPERATIONS);
    Answer answer = scalar_evaluate(engine, &mixed, allowance, estimate, refusal);
    /* A straight line does not feel the tails at all, and the bias shows how far this is from one.
     */
    if (answer == ANSWER_GIVEN && estimate->deviation > 0)
        estimate->error +=
            error *
            fmin(LEAST_CURVATURE + fabs(estimate->bias) / estimate->deviation / LEAST_CURVATURE, 1);
    return answer;
}

/* Whether no other method could be expected to do better. */
static bool series_suffices(const Engine *engine, const Plan *plan, const Domain *domain,
                            Allowance allowance, double error)
{
    bool would_be_sampled = plan->variable_count > INTEGRATE_MOST_GAUSS || domain->tails;
    return error <= allowance.tolerance ||
           (would_be_sampled && error <= BEYOND_SAMPLING && engine->settings.tolerance == 0);
}

bool part_by_nested_rules(const Engine *engine, Nested *nested, Allowance allowance,
                          Estimate *estimate)
{
    return nested_integrate(nested, allowance.tolerance, engine->settings.tolerance == 0,
                            NESTED_SHARE * allowance.operations, estimate);
}

/* Tried before the series only where that is plainly of no use. */
static bool by_nested_rules(Engine *engine, Plan *plan, Allowance allowance, bool must_be_rough,
                            Estimate *estimate)
{
    ArenaMark mark = arena_mark(plan->arena);
    Nested *nested = plan->variable_count > 1 ? nested_make(plan, &engine->work) : NULL;
    bool is_given = nested && nested_survey(nested) &&
                    (!must_be_rough || nested_is_rough(nested)) &&
                    part_by_nested_rules(engine, nested, allowance, estimate);
    arena_release(plan->arena, mark);
    return is_given;
}

/* The series, then mixtures, then integration. The domain check is dear among many inputs, and
 * mixtures make their own, so it waits until a method needs it. */
static Answer by_best_method(Engine *engine, Plan *plan, Allowance allowance, Estimate *estimate,
                             Refusal *refusal)
{
    if (by_nested_rules(engine, plan, allowance, true, estimate))
        return ANSWER_GIVEN;
    double start = engine->work.spent, operations = series_operations(plan, allowance);
    Clusters clusters = clusters_find(plan);
    Domain domain;
    Estimate series = {.error = INFINITY};
    bool tries_series =
        engine->settings.method == METHOD_AUTO && !series_is_hopeless(&clusters, operations);
    if (tries_series) {
        if (!part_check_domain(engine, plan, &domain, refusal))
            return ANSWER_REFUSED;
        if (domain.rough.step == STEP_NONE && !domain.is_on_edge)
            *estimate = series =
                run_series(engine, &clusters, &domain, allowance.tolerance, operations).best;
        if (series_suffices(engine, plan, &domain, allowance, series.error))
            return ANSWER_GIVEN;
    }

    if (by_nested_rules(engine, plan, allowance, false, estimate))
        return ANSWER_GIVEN;
    Answer answer = by_mixtures(engine, plan, allowance, estimate, refusal);
    if (answer != ANSWER_DEFERRED ||
        ((allowance.may_defer || plan->careful) && plan->variable_count > INTEGRATE_MOST_GAUSS))
        return answer;

    if (!tries_series && !part_check_domain(engine, plan, &domain, refusal))
        return ANSWER_REFUSED;
    allowance.operations =
        fmax(allowance.operations - (engine->work.spent - start), allowance.operations / 2);
    if (!part_integrate(engine, plan, &domain, allowance, estimate, refusal))
        return ANSWER_REFUSED;
    if (series.error < estimate->error)
        *estimate = series;
    return ANSWER_GIVEN;
}

Answer part_evaluate(Engine *engine, Plan *plan, Allowance allowance, Estimate *estimate,
                     Refusal *refusal)
{
    Method method = engine->settings.method;
    Answer answer = method == METHOD_QUADRATURE || plan->careful
                        ? ANSWER_DEFERRED
                        : determinant_evaluate(engine, plan, allowance, estimate, refusal);
    if (answer != ANSWER_DEFERRED)
        return answer;
    if (method == METHOD_SERIES)
        return by_series_alone(engine, plan, allowance, estimate, refusal);

    return by_best_method(engine, plan, allowance, estimate, refusal);
}
