/* A sum or product of independent parts needs only each part's mean and variance, so each part is
 * worked out alone, by the method that suits it. */
#include "engine/state.h"

#include <float.h>
#include <math.h>

/* For a part, however many there are. An equal share among thousands would be too little for the
 * odd one that has to be integrated. */
#define LEAST_OPERATIONS 4e6
/* Rounding bounds, between two orders of the same arithmetic. It is generous, as scalar_align also
 * requires the gap to be slight beside the value or the deviation. */
#define SAME_NOMINAL 16

/* Errors are absolute here: of the mean, and of the variance. */
typedef struct {
    long double centre, bias, variance, noise, mean_error, variance_error;
} Sums;

static Sums sums_of(const Estimate *estimate, double weight)
{
    long double deviation = (long double)weight * estimate->deviation,
                noise = (long double)weight * estimate->noise;
    return (Sums){(long double)weight * estimate->centre,
                  (long double)weight * estimate->bias,
                  deviation * deviation,
                  noise * noise,
                  fabsl(deviation) * estimate->error,
                  2 * deviation * deviation * estimate->error};
}

static Sums added(Sums a, Sums b)
{
    return (Sums){a.centre + b.centre,         a.bias + b.bias,
                  a.variance + b.variance,     a.noise + b.noise,
                  a.mean_error + b.mean_error, a.variance_error + b.variance_error};
}

/* Var(ab) = Var(a) E[b^2] + E[a]^2 Var(b) */
static Sums multiplied(Sums a, Sums b)
{
    long double a_mean = a.centre + a.bias, b_mean = b.centre + b.bias;
    long double a_square = a_mean * a_mean + a.variance, b_square = b_mean * b_mean + b.variance;
    return (Sums){a.centre * b.centre,
                  a.bias * b_mean + a.centre * b.bias,
                  a.variance * b_square + a_mean * a_mean * b.variance,
                  a.noise * b_square + a_square * b.noise,
                  a.mean_error * fabsl(b_mean) + fabsl(a_mean) * b.mean_error,
                  a.variance_error * b_square + a_square * b.variance_error +
                      2 * (a.variance * fabsl(b_mean) * b.mean_error +
                           b.variance * fabsl(a_mean) * a.mean_error)};
}

Estimate scalar_combine(const Plan *plan, const Step *step, const Estimate *estimates)
{
    Estimate result = {0};
    Sums sums = {.centre = step->constant};
    int polynomial_order = 0;
    for (uint32_t i = 0; i < step->count; i++) {
        Term term = plan_terms(plan, step)[i];
        const Estimate *part = &estimates[term.step];
        sums = step->op == OP_ADD ? added(sums, sums_of(part, term.weight))
                                  : multiplied(sums, sums_of(part, term.weight));
        result.order = part->order > result.order ? part->order : result.order;
        result.is_integrated = result.is_integrated || part->is_integrated;
        polynomial_order += step->op == OP_MUL && part->order == 2 ? 2 : 0;
    }
    result.order = polynomial_order > result.order ? polynomial_order : result.order;
    result.centre = plan->careful ? step->nominal : (double)sums.centre;
    result.bias = (double)sums.bias;
    result.deviation = (double)sqrtl(sums.variance);
    result.noise = (double)sqrtl(sums.noise);
    if (sums.variance > 0)
        result.error = (double)fmaxl(sums.mean_error / sqrtl(sums.variance),
                                     sums.variance_error / (2 * sums.variance));
    return result;
}

static bool is_plain(const Step *step)
{
    return step->op == OP_INPUT || step->is_precise;
}

static Estimate plain_estimate(const Plan *plan, const Step *step)
{
    const Variable *variable = step->op == OP_INPUT ? &plan->variables[step->index] : NULL;
    return (Estimate){.centre = step->nominal,
                      .order = variable ? 2 : 0,
                      .deviation = variable ? variable->scale * variable->law->deviation : 0};
}

Split scalar_split(const Engine *engine, const Plan *plan)
{
    Split split = {arena_zeroed(plan->arena, plan->count, sizeof(bool)), 0, 1};
    split.is_top[plan->roots[0]] = true;
    for (size_t id = plan->count; id-- > 0;) {
        const Step *step = &plan->steps[id];
        if (!split.is_top[id])
            continue;
        for (uint32_t i = 0; step->is_independent && i < step->count; i++)
            split.is_top[plan_terms(plan, step)[i].step] = true;
        split.parts += !step->is_independent && !step->is_precise &&
                       (!is_plain(step) || engine->settings.method == METHOD_QUADRATURE);
    }
    /* The parts' errors in the mean add up, while their deviations add in squares. */
    if (split.parts > 1)
        split.tolerance /= sqrt((double)split.parts);
    return split;
}

static Answer evaluate_part(Engine *engine, Plan *plan, StepId id, Allowance allowance,
                            Estimate *estimate, Refusal *refusal)
{
    ArenaMark mark = arena_mark(plan->arena);
    Plan part = *plan;
    if (id != plan->roots[0] || !plan->is_all_live)
        plan_extract(&part, plan, &id, 1);
    Answer answer = part_evaluate(engine, &part, allowance, estimate, refusal);
    arena_release(plan->arena, mark);
    if (answer == ANSWER_GIVEN && !isfinite(estimate->error))
        return engine_refuse_work(engine, refusal, INFINITY);
    return answer;
}

static Answer evaluate_parts(Engine *engine, Plan *plan, Allowance allowance, Estimate *estimates,
                             Refusal *refusal)
{
    Split split = scalar_split(engine, plan);
    double deadline = engine->work.spent + allowance.operations;
    allowance.tolerance *= split.tolerance;
    plan->slots = arena_zeroed(plan->arena, plan->count, sizeof(uint32_t));
    for (StepId id = 0; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        if (!split.is_top[id])
            continue;
        if (step->is_independent) {
            estimates[id] = scalar_combine(plan, step, estimates);
        } else if (step->is_precise ||
                   (is_plain(step) && engine->settings.method != METHOD_QUADRATURE)) {
            estimates[id] = plain_estimate(plan, step);
        } else {
            allowance.operations =
                fmax((deadline - engine->work.spent) / (double)split.parts--, LEAST_OPERATIONS);
            Answer answer = evaluate_part(engine, plan, id, allowance, &estimates[id], refusal);
            if (answer != ANSWER_GIVEN)
                return answer;
        }
    }
    return ANSWER_GIVEN;
}

Answer scalar_evaluate(Engine *engine, Plan *plan, Allowance allowance, Estimate *estimate,
                       Refusal *refusal)
{
    if (!part_check_folded(engine, plan, refusal))
        return ANSWER_REFUSED;
    Plan separated;
    plan_separate(&separated, plan);
    /* A careful plan's parts are joined about their true nominal values, so it needs those. */
    const Step *root = &separated.steps[separated.roots[0]];
    if ((separated.is_all_live && !root->is_independent && !is_plain(root)) ||
        (plan->careful && !isfinite(root->nominal)))
        return evaluate_part(engine, &separated, separated.roots[0], allowance, estimate, refusal);
    Estimate *estimates = arena_alloc(plan->arena, separated.count, sizeof(Estimate));
    Answer answer = evaluate_parts(engine, &separated, allowance, estimates, refusal);
    if (answer == ANSWER_GIVEN)
        *estimate = estimates[separated.roots[0]];
    return answer;
}

void scalar_align(const Engine *engine, NodeId root, Estimate *estimate)
{
    const Node *node = &engine->graph->nodes[root];
    double gap = fabs(estimate->centre - node->value);
    if (!(node->flags & NODE_SINGULAR) &&
        gap <= SAME_NOMINAL * (node->noise + DBL_EPSILON * fabs(node->value)) &&
        (gap <= DBL_EPSILON * SAME_NOMINAL * fabs(node->value) ||
         gap <= sqrt(DBL_EPSILON) * estimate->deviation))
        estimate->centre = node->value;
}

Answer scalar_evaluate_node(Engine *engine, NodeId root, Allowance allowance, Estimate *estimate,
                            Refusal *refusal)
{
    Graph *graph = engine->graph;
    *estimate = (Estimate){.centre = graph_value(graph, root)};
    if (!graph_is_measured(graph, root))
        return ANSWER_GIVEN;
    if (graph->nodes[root].op == OP_INPUT && engine->settings.method != METHOD_QUADRATURE) {
        const Input *input = graph_input_of(graph, root);
        estimate->deviation = input->deviation * ranges_law(&engine->ranges, input)->deviation;
        estimate->order = 2;
        return ANSWER_GIVEN;
    }
    return rounding_evaluate(engine, root, allowance, estimate, refusal);
}
