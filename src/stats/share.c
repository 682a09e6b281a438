/* Shares to all orders. The result is a tree of sums and products of independent parts, and a
 * conditional mean passes through both: so only the parts that mix sources need any integration. */
#include "stats/sources.h"

#include "engine/task.h"
#include "integrate/breaks.h"
#include "stats/effects.h"

#include <math.h>

/* For a part, however many there are. An equal share among thousands would be too little for the
 * odd one that has to be integrated. */
#define LEAST_OPERATIONS 4e6
#define WORST_GAUSS_ERROR 1e-6 /* above it the next method is tried; sampling aims no lower */
/* Relative: the least error claimed, for the doubles that a share comes from. */
#define ROUNDING 1e-14
#define STEP_OPERATIONS 10 /* an estimate for one step in both passes of joint_variance */

/* The variance of one part's conditional mean, given one source. */
typedef struct Effect Effect;
struct Effect {
    StepId part;
    long double variance, error;
    const Effect *next; /* of the same source */
};

typedef struct {
    long double mean, variance;
    long double gain;    /* the slope of the result's mean by this one's */
    long double partial; /* scratch: the variance of its conditional mean */
    bool is_top;
} Branch;

typedef struct {
    Engine *engine;
    Plan plan;
    Sources *sources;
    Branch *branches;       /* for each step */
    const Effect **effects; /* for each source */
    uint32_t *sets;         /* scratch for each source: its set in the present part, plus one */
    size_t parts_left;
    double error; /* the largest of any part's moments, in its deviations */
} Tracer;

static void add_effect(Tracer *tracer, uint32_t source, StepId part, double fraction, double error)
{
    long double variance = tracer->branches[part].variance;
    Effect *effect = arena_alloc(tracer->plan.arena, 1, sizeof *effect);
    *effect = (Effect){part, variance * fmin(fmax(fraction, 0), 1), variance * error,
                       tracer->effects[source]};
    tracer->effects[source] = effect;
}

static double worst_error(const Effects *effects)
{
    double worst = 0;
    for (size_t s = 0; s < effects->set_count; s++)
        worst = fmax(worst, effects->errors[s]);
    return worst;
}

static bool find_effects(Engine *engine, Effects *effects, double operations, Refusal *refusal)
{
    Plan *plan = effects->plan;
    Domain domain;
    if (!part_check_domain(engine, plan, &domain, refusal))
        return false;
    if (domain.tails)
        domain_cut_tails(plan, &domain, 1);
    Probe probe = probe_make(plan, engine_work(engine));
    double start = engine_work(engine)->spent;
    /* Each of the three methods has a third of the work, and what those before it have left. */
    effects->deadline = start + operations / 3;
    if (plan->variable_count <= EFFECTS_MOST_GAUSS && domain.rough.step == STEP_NONE &&
        !breaks_are_sharp(&probe))
        effects_by_gauss(effects);
    effects->deadline = start + 2 * operations / 3;
    if (plan->variable_count == 2 && worst_error(effects) > WORST_GAUSS_ERROR)
        effects_by_nesting(effects);
    effects->deadline = start + operations;
    if (worst_error(effects) > WORST_GAUSS_ERROR)
        effects_by_sampling(effects);
    return !engine_work(engine)->interrupted || engine_refuse_work(engine, refusal, INFINITY);
}

/* Numbers the sources within a part, lists them in `members`, and tells whether one has it all. */
static bool number_sets(Tracer *tracer, Effects *effects, uint32_t *members)
{
    const Plan *part = effects->plan;
    uint32_t *set_of = arena_alloc(part->arena, part->variable_count, sizeof(uint32_t));
    bool has_others = false;
    for (size_t v = 0; v < part->variable_count; v++) {
        uint32_t source =
            sources_index(tracer->sources, part->steps[part->variables[v].step].origin);
        has_others = has_others || source == SOURCE_NONE;
        if (source != SOURCE_NONE && !tracer->sets[source]) {
            members[effects->set_count++] = source;
            tracer->sets[source] = (uint32_t)effects->set_count;
        }
        set_of[v] = source == SOURCE_NONE ? EFFECTS_NO_SET : tracer->sets[source] - 1;
    }
    for (size_t s = 0; s < effects->set_count; s++)
        tracer->sets[members[s]] = 0;
    effects->set_of = set_of;
    return effects->set_count == 1 && !has_others;
}

static bool trace_part(Tracer *tracer, StepId id, Refusal *refusal)
{
    Engine *engine = tracer->engine;
    Arena *arena = tracer->plan.arena;
    Plan part;
    plan_extract(&part, &tracer->plan, &id, 1);
    size_t count = part.variable_count;
    double operations =
        fmax(work_left(engine_work(engine)) / (double)tracer->parts_left--, LEAST_OPERATIONS) / 2;
    double tolerance =
        count <= 2 ? fmin(engine_tolerance(engine), EFFECTS_TOLERANCE) : engine_tolerance(engine);
    Estimate estimate;
    ArenaMark mark = arena_mark(arena);
    Plan copy = part; /* what the engine adds to it is released again */
    if (part_evaluate(engine, &copy, (Allowance){tolerance, operations, false}, &estimate,
                      refusal) != ANSWER_GIVEN)
        return false;
    arena_release(arena, mark);
    tracer->branches[id].mean = (long double)estimate.centre + estimate.bias;
    tracer->branches[id].variance = (long double)estimate.deviation * estimate.deviation;
    if (!(estimate.deviation > estimate.noise))
        return true;
    tracer->error = fmax(tracer->error, estimate.error);

    Effects effects = {.plan = &part,
                       .work = engine_work(engine),
                       .seed = engine_settings(engine)->seed,
                       .mean = estimate.centre + estimate.bias,
                       .deviation = estimate.deviation,
                       .fractions = arena_alloc(arena, count, sizeof(double)),
                       .errors = arena_alloc(arena, count, sizeof(double))};
    uint32_t *members = arena_alloc(arena, count, sizeof(uint32_t));
    bool is_whole = number_sets(tracer, &effects, members);
    for (size_t s = 0; s < effects.set_count; s++) {
        effects.fractions[s] = is_whole;
        effects.errors[s] = is_whole ? 0 : 1;
    }
    mark = arena_mark(arena);
    if (effects.set_count > 0 && !is_whole && !find_effects(engine, &effects, operations, refusal))
        return false;
    arena_release(arena, mark);
    for (size_t s = 0; s < effects.set_count; s++)
        add_effect(tracer, members[s], id, effects.fractions[s], effects.errors[s]);
    return true;
}

/* Of a sum or product of independent terms. Var(ab) = Var(a) E[b^2] + E[a]^2 Var(b). */
static Branch combine(const Tracer *tracer, const Step *step)
{
    Branch total = {.mean = step->constant, .is_top = true};
    for (uint32_t i = 0; i < step->count; i++) {
        Term term = plan_terms(&tracer->plan, step)[i];
        const Branch *branch = &tracer->branches[term.step];
        long double square = (long double)term.weight * term.weight,
                    mean = term.weight * branch->mean, variance = square * branch->variance,
                    partial = square * branch->partial;
        if (step->op == OP_ADD) {
            total.mean += mean;
            total.variance += variance;
            total.partial += partial;
            continue;
        }
        long double so_far = total.mean * total.mean;
        total.variance = total.variance * (mean * mean + variance) + so_far * variance;
        total.partial = total.partial * (mean * mean + partial) + so_far * partial;
        total.mean *= mean;
    }
    return total;
}

static bool is_part(const Step *step)
{
    return !step->is_independent && step->op != OP_INPUT && !step->is_precise;
}

static void mark_top(Tracer *tracer)
{
    const Plan *plan = &tracer->plan;
    tracer->branches[plan->roots[0]].is_top = true;
    for (size_t id = plan->count; id-- > 0;) {
        const Step *step = &plan->steps[id];
        if (!tracer->branches[id].is_top)
            continue;
        for (uint32_t i = 0; step->is_independent && i < step->count; i++)
            tracer->branches[plan_terms(plan, step)[i].step].is_top = true;
        tracer->parts_left += is_part(step);
    }
}

static bool trace_up(Tracer *tracer, Refusal *refusal)
{
    for (StepId id = 0; id < tracer->plan.count; id++) {
        const Step *step = &tracer->plan.steps[id];
        Branch *branch = &tracer->branches[id];
        if (!branch->is_top)
            continue;
        branch->mean = step->nominal;
        if (step->is_independent) {
            *branch = combine(tracer, step);
        } else if (step->op == OP_INPUT) {
            const Variable *variable = &tracer->plan.variables[step->index];
            branch->variance = powl((long double)variable->scale * variable->law->deviation, 2);
            uint32_t source = sources_index(tracer->sources, step->origin);
            if (source != SOURCE_NONE)
                add_effect(tracer, source, id, 1, 0);
        } else if (is_part(step) && !trace_part(tracer, id, refusal)) {
            return false;
        }
    }
    return true;
}

/* A factor's gain has the means of the factors before it, and of those after it. */
static void trace_down(Tracer *tracer)
{
    const Plan *plan = &tracer->plan;
    Branch *branches = tracer->branches;
    branches[plan->roots[0]].gain = 1;
    for (size_t id = plan->count; id-- > 0;) {
        const Step *step = &plan->steps[id];
        if (!branches[id].is_top || !step->is_independent)
            continue;
        const Term *terms = plan_terms(plan, step);
        bool is_product = step->op == OP_MUL;
        long double before = branches[id].gain * (is_product ? step->constant : 1), after = 1;
        for (uint32_t i = 0; i < step->count; i++) {
            branches[terms[i].step].gain = before * terms[i].weight;
            before *= is_product ? terms[i].weight * branches[terms[i].step].mean : 1;
        }
        for (uint32_t i = step->count; is_product && i-- > 0;) {
            branches[terms[i].step].gain *= after;
            after *= terms[i].weight * branches[terms[i].step].mean;
        }
    }
}

/* For a source in several parts, whose effects may multiply each other. */
static long double joint_variance(Tracer *tracer, const Effect *effects, bool with_errors)
{
    const Plan *plan = &tracer->plan;
    for (size_t id = 0; id < plan->count; id++)
        tracer->branches[id].partial = 0;
    for (const Effect *effect = effects; effect; effect = effect->next)
        tracer->branches[effect->part].partial = effect->variance + with_errors * effect->error;
    for (size_t id = 0; id < plan->count; id++)
        if (tracer->branches[id].is_top && plan->steps[id].is_independent)
            tracer->branches[id].partial = combine(tracer, &plan->steps[id]).partial;
    return tracer->branches[plan->roots[0]].partial;
}

static bool fill_shares(Tracer *tracer, Refusal *refusal)
{
    Engine *engine = tracer->engine;
    long double total = tracer->branches[tracer->plan.roots[0]].variance;
    for (size_t s = 0; s < tracer->sources->count; s++) {
        const Effect *effect = tracer->effects[s];
        long double variance = 0, error = 0;
        if (effect && effect->next) {
            if (!work_spend(engine_work(engine), STEP_OPERATIONS * (double)tracer->plan.count))
                return engine_refuse_work(engine, refusal, INFINITY);
            variance = joint_variance(tracer, effect, false);
            error = joint_variance(tracer, effect, true) - variance;
        } else if (effect) {
            long double gain = tracer->branches[effect->part].gain;
            variance = gain * gain * effect->variance;
            error = gain * gain * effect->error;
        }
        Contributor *source = &tracer->sources->items[s];
        source->share = total > 0 ? (double)fminl(variance / total, 1) : 0;
        source->error = (total > 0 ? (double)(error / total) : 0) +
                        (2 * tracer->error + ROUNDING) * source->share +
                        tracer->error * tracer->error;
        if (!(source->error <= ENGINE_WORST_ERROR))
            return engine_refuse_work(engine, refusal,
                                      source->error < 1 ? source->error : INFINITY);
    }
    return true;
}

static bool trace(Engine *engine, NodeId root, Sources *sources, Refusal *refusal)
{
    Plan plan;
    if (!engine_plan_again(engine, root, &plan, refusal))
        return false;
    Arena *arena = plan.arena;
    Tracer tracer = {.engine = engine,
                     .sources = sources,
                     .effects = arena_zeroed(arena, sources->count, sizeof(const Effect *)),
                     .sets = arena_zeroed(arena, sources->count, sizeof(uint32_t))};
    plan_separate(&tracer.plan, &plan);
    tracer.plan.slots = arena_zeroed(arena, tracer.plan.count, sizeof(uint32_t));
    tracer.branches = arena_zeroed(arena, tracer.plan.count, sizeof(Branch));
    mark_top(&tracer);
    if (!trace_up(&tracer, refusal))
        return false;
    trace_down(&tracer);
    return fill_shares(&tracer, refusal);
}

bool sources_share(Engine *engine, NodeId root, Sources *sources, Refusal *refusal)
{
    engine_begin(engine, refusal);
    engine_work(engine)->limit *= 2; /* for the parts' moments, and as much for their effects */
    bool is_traced = trace(engine, root, sources, refusal);
    engine_end(engine);
    return is_traced;
}
