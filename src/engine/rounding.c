/* Keeps rounding from spoiling a result. All is first done in doubles. Where a look at the rounding
 * across the ranges shows that it could matter, the work is done again on a careful plan; where
 * that is out of reach, the rounding becomes part of the deviation and of the error. */
#include "engine/state.h"

#include "function/special.h"
#include "graph/recheck.h"
#include "integrate/integrate.h"
#include "plan/careful.h"

#include <math.h>

/* Points at which rounding is tried. A series that holds is alike all over its ranges, as steps
 * are, and one of two trials may be small by chance, but hardly both. An integrand may change from
 * place to place.
 */
#define SERIES_POINTS 2
#define INTEGRAL_POINTS 16
/* An order by which the tails may have made a deviation many times what is seen near the centre. */
#define LONG_SERIES 32
/* Of rounding found in the tails: the root of the probability past three deviations. */
#define TAIL_WEIGHT 0.05
/* A trial is rough, so only this far above the traced rounding does it replace that. */
#define CLEARLY_MORE 4
/* Times their stated errors: a gap between two estimates that shows the plain one to be wrong. */
#define REFUTING 2
/* Times the traced rounding. A plan's bound is several times that even where both round alike. */
#define UNTRACED 32
#define NOMINAL_RUNS 8 /* of a careful plan, to settle it and to find its rest and its doubt */
/* Steps, beyond which even the nominal values of a careful plan take over a tenth of a second. */
#define LARGEST_CAREFUL 50000

bool engine_plan_carefully(Engine *engine, const NodeId *roots, size_t count, Plan *plan)
{
    return plan_build(plan, &engine->arena, engine->graph, &engine->ranges, roots, count, true) &&
           plan->count <= LARGEST_CAREFUL && careful_settle(plan);
}

bool rounding_plan(Engine *engine, NodeId root, Plan *plan)
{
    return engine_plan_carefully(engine, &root, 1, plan);
}

bool engine_plan_again(Engine *engine, NodeId root, Plan *plan, Refusal *refusal)
{
    return (engine->graph->nodes[root].needs_care && rounding_plan(engine, root, plan)) ||
           engine_plan(engine, &root, 1, plan, refusal);
}

static bool matters(double rounding, const Estimate *estimate)
{
    return rounding > fmax(ENGINE_NEGLIGIBLE_ROUNDING,
                           fmin(estimate->error, ENGINE_WORST_ERROR) / CLEARLY_MORE) *
                          estimate->deviation &&
           rounding > ENGINE_LAST_PLACES * fabs(estimate->centre + estimate->bias);
}

/* The rounding in an answer, at the centre and away from it; 0 where it is plainly negligible. */
static double rounding_of(Graph *graph, const Plan *plan, NodeId root, const Estimate *estimate)
{
    const Node *node = &graph->nodes[root];
    double at_centre = matters(node->noise, estimate) ? graph_rounding(graph, root) : 0;
    bool is_long = !estimate->is_integrated && estimate->order > LONG_SERIES && !plan->has_steps;
    /* Away from the centre roots are not followed, and steps that start at one would not fit. */
    if ((!estimate->is_integrated && !is_long && !(node->flags & NODE_DOUBTFUL)) ||
        (plan->has_steps && (plan->has_roots || plan->has_systems)))
        return at_centre;
    int points =
        (estimate->is_integrated && !plan->has_steps) || is_long ? INTEGRAL_POINTS : SERIES_POINTS;
    double spread, away = graph_rounding_away(graph, root, points, &spread);
    /* An error in a factor grows with the value, out to the tails that make the deviation. */
    double size = spread + fabs(estimate->centre);
    return fmax(at_centre, is_long && size > 0 ? away * fmax(estimate->deviation / size, 1) : away);
}

/* Deferred where there is nothing careful to be had. Among many inputs only an answer is looked
 * into again: a search for trouble there would take too long. */
static Answer by_careful_plan(Engine *engine, NodeId root, Allowance allowance, bool was_answered,
                              Estimate *estimate, Refusal *refusal)
{
    Plan plan;
    if (!rounding_plan(engine, root, &plan) ||
        (!was_answered && plan.variable_count > INTEGRATE_MOST_GAUSS))
        return ANSWER_DEFERRED;
    work_spend(&engine->work, NOMINAL_RUNS * plan.ball_cost);
    Answer answer = scalar_evaluate(engine, &plan, allowance, estimate, refusal);
    if (answer == ANSWER_GIVEN && !(estimate->error <= ENGINE_WORST_ERROR))
        answer = engine_refuse_work(engine, refusal, estimate->error);
    if (answer != ANSWER_GIVEN)
        return was_answered && refusal->failure == FAILURE_LIMIT ? ANSWER_DEFERRED : answer;
    double size = fmax(estimate->deviation, fabs(estimate->centre + estimate->bias) * DBL_EPSILON);
    if (*plan.unresolved > ENGINE_WORST_ERROR * (size > 0 ? size : DBL_EPSILON))
        return engine_refuse_digits(refusal);
    estimate->bias += careful_rest(&plan, plan.roots[0]);
    estimate->noise = fmax(fmax(estimate->noise, *plan.unresolved), careful_doubt(&plan));
    estimate->is_careful = true;
    estimate->nominal = plan.steps[plan.roots[0]].nominal;
    for (const Step *step = plan.steps; step < plan.steps + plan.count; step++)
        if (fpclassify(step->nominal) == FP_SUBNORMAL) /* the spread may have underflowed */
            estimate->noise = fmax(estimate->noise, DBL_TRUE_MIN);
    return answer;
}

/* Its work is counted apart, so that trying cannot cost an array its answer. */
static Answer evaluate_carefully(Engine *engine, NodeId root, Allowance allowance,
                                 bool was_answered, Estimate *estimate, Refusal *refusal)
{
    Work plain = engine->work;
    double left = ENGINE_CAREFUL_WORK - engine->careful_spent;
    if (left <= 0)
        return ANSWER_DEFERRED;
    allowance.operations =
        fmin(left, allowance.operations * ENGINE_CAREFUL_WORK / ENGINE_WORK_LIMIT);
    work_start(&engine->work, plain.watcher, left);
    Answer answer = by_careful_plan(engine, root, allowance, was_answered, estimate, refusal);
    engine->careful_spent += engine->work.spent;
    plain.interrupted = engine->work.interrupted;
    engine->work = plain;
    return answer;
}

/* A plan does the graph's arithmetic in another order, and may round where that is exact: it takes
 * (a - b)/3 as a/3 - b/3. This is the rounding of such a plan, and else 0. */
static double rounding_of_plan(Engine *engine, NodeId root, Plan *plan, double traced)
{
    const Node *node = &engine->graph->nodes[root];
    if (!(node->flags & NODE_DOUBTFUL) || plan->variable_count > INTEGRATE_MOST_GAUSS ||
        plan->has_roots || plan->transform_count > 0)
        return 0;
    Probe probe = probe_make(plan, &engine->work);
    for (size_t v = 0; v < plan->variable_count; v++)
        probe.z[v] = probe_generic(v) / 2;
    double least = UNTRACED * fmax(traced, node->noise);
    /* What was folded into its constants shows in its nominal value alone. */
    double gap = fabs(plan->steps[plan->roots[0]].nominal - node->value);
    bool has_gap = gap > least && isfinite(gap) && !(node->flags & NODE_SINGULAR);
    return fmax(probe_rounding(&probe, probe.z, least), has_gap ? gap : 0);
}

/* Whether digits are lost in a part that is switched off near the centre. The plan does not show
 * it, as it has taken its constants for exact and added them up. */
static bool may_hide(Graph *graph, const Plan *plan, NodeId root, const Estimate *estimate)
{
    if (!(graph->nodes[root].flags & NODE_DOUBTFUL) || plan->has_steps || plan->has_roots ||
        plan->has_systems || plan->variable_count > INTEGRATE_MOST_GAUSS)
        return false;
    return graph_may_hide_rounding(graph, root, ENGINE_NEGLIGIBLE_ROUNDING) ||
           (plan->has_plateaus &&
            matters(TAIL_WEIGHT * graph_rounding_in_tails(graph, root), estimate));
}

/* `rounding` receives that of an answer. */
static Answer evaluate_plainly(Engine *engine, NodeId root, Allowance allowance, Estimate *estimate,
                               double *rounding, Refusal *refusal)
{
    Plan plan;
    if (!engine_plan(engine, &root, 1, &plan, refusal))
        return ANSWER_REFUSED;
    Answer answer = scalar_evaluate(engine, &plan, allowance, estimate, refusal);
    if (answer != ANSWER_GIVEN)
        return answer;
    scalar_align(engine, root, estimate);
    if (may_hide(engine->graph, &plan, root, estimate)) {
        estimate->noise = fmax(estimate->noise, DBL_TRUE_MIN); /* a 0 may have underflowed */
        engine->saw_noise = true;
    }
    *rounding = rounding_of(engine->graph, &plan, root, estimate);
    *rounding = fmax(*rounding, rounding_of_plan(engine, root, &plan, *rounding));
    return answer;
}

/* Whether a careful estimate says more than the plain one with its rounding. A constant that the
 * series finds is one only to within the rounding that is `traced`, and will be its deviation. */
static bool is_better(const Estimate *careful, const Estimate *plain, double rounding,
                      double traced)
{
    double change = fabs(careful->centre - plain->centre + careful->bias - plain->bias);
    if (careful->deviation == 0 && plain->deviation == 0 && !plain->is_integrated)
        return change > fmin(rounding, traced);
    double careful_error = careful->error * careful->deviation,
           plain_error = plain->error * plain->deviation + rounding;
    bool refutes = fmax(change, fabs(careful->deviation - plain->deviation)) >
                   REFUTING * (careful_error + plain_error);
    return refutes || careful_error <= plain_error || !(plain->error <= ENGINE_WORST_ERROR) ||
           careful->error <= plain->error;
}

Answer rounding_evaluate(Engine *engine, NodeId root, Allowance allowance, Estimate *estimate,
                         Refusal *refusal)
{
    ArenaMark mark = arena_mark(&engine->arena);
    engine->saw_noise = engine->graph->nodes[root].needs_care = false;

    double rounding = 0;
    Answer answer = evaluate_plainly(engine, root, allowance, estimate, &rounding, refusal);
    arena_release(&engine->arena, mark);
    /* Nothing was traced past a pole at the centre. */
    if (answer == ANSWER_GIVEN && (engine->graph->nodes[root].flags & NODE_SINGULAR) &&
        estimate->deviation == 0)
        estimate->noise =
            fmax(estimate->noise, isfinite(rounding) ? rounding : special_ulp(estimate->centre));
    if (engine->work.interrupted || !(engine->saw_noise || matters(rounding, estimate)))
        return answer;
    if (answer == ANSWER_GIVEN && graph_rounding_is_slack(engine->graph, root)) {
        estimate->noise = fmax(estimate->noise, isfinite(rounding) ? rounding : 0);
        return answer;
    }

    Estimate careful;
    Refusal again = *refusal;
    again.matrix = again.part = NODE_NONE;
    again.error = INFINITY;

    Answer second =
        evaluate_carefully(engine, root, allowance, answer == ANSWER_GIVEN, &careful, &again);
    arena_release(&engine->arena, mark);
    /* More digits have shown a true spread, of which the plain answer has only the rounding. */
    bool is_swamped =
        second == ANSWER_DEFERRED && again.error < 1 && rounding > estimate->deviation;
    if (second == ANSWER_REFUSED || is_swamped) {
        *refusal = again;
        return ANSWER_REFUSED;
    }
    if (second == ANSWER_GIVEN &&
        (answer != ANSWER_GIVEN ||
         is_better(&careful, estimate, rounding, graph_rounding(engine->graph, root)))) {
        *estimate = careful;
        engine->graph->nodes[root].needs_care = true;
        return second;
    }
    if (second != ANSWER_GIVEN && isfinite(rounding) &&
        rounding > CLEARLY_MORE * graph_rounding(engine->graph, root))
        estimate->noise = fmax(estimate->noise, rounding);
    return answer;
}

/* Rechecks the precise nodes among those traced whose first-order rounding is in doubt. */
static void recheck(Engine *engine, const NodeId *roots, const size_t *traced, size_t count,
                    Estimate *estimates)
{
    Graph *graph = engine->graph;
    NodeId *nodes = arena_alloc(&engine->arena, count, sizeof(NodeId));
    Estimate **doubted = arena_alloc(&engine->arena, count, sizeof(Estimate *));
    double *values = arena_alloc(&engine->arena, 2 * count, sizeof(double)),
           *deviations = values + count;
    size_t doubts = 0;
    for (size_t i = 0; i < count; i++) {
        const Node *node = &graph->nodes[roots[traced[i]]];
        Estimate *estimate = &estimates[traced[i]];
        /* `noise` bounds the error, so one within twice the deviation keeps it within four. */
        if ((node->flags & NODE_MEASURED) ||
            !((node->flags & NODE_DOUBTFUL) || node->noise > 2 * estimate->noise))
            continue;
        nodes[doubts] = roots[traced[i]];
        values[doubts] = node->value;
        deviations[doubts] = estimate->noise;
        doubted[doubts++] = estimate;
    }
    if (doubts > 0)
        recheck_values(graph, nodes, doubts, values, deviations);
    for (size_t i = 0; i < doubts; i++) {
        doubted[i]->is_careful = values[i] != doubted[i]->centre;
        doubted[i]->centre = doubted[i]->nominal = values[i];
        doubted[i]->noise = deviations[i];
    }
}

void rounding_trace(Engine *engine, const NodeId *roots, size_t count, Estimate *estimates)
{
    NodeId *nodes = arena_alloc(&engine->arena, count, sizeof(NodeId));
    size_t *traced = arena_alloc(&engine->arena, count, sizeof(size_t)), found = 0;
    for (size_t i = 0; i < count; i++) {
        Estimate *estimate = &estimates[i];
        double last_place = special_ulp(estimate->centre + estimate->bias) / sqrt(12);
        if (estimate->is_careful && last_place > ENGINE_NEGLIGIBLE_ROUNDING * estimate->deviation)
            estimate->noise = fmax(estimate->noise, last_place);
        if (!estimate->is_careful && engine->graph->nodes[roots[i]].noise >
                                         ENGINE_NEGLIGIBLE_ROUNDING * estimate->deviation) {
            nodes[found] = roots[i];
            traced[found++] = i;
        }
    }
    if (found == 0)
        return;
    double *deviations = arena_alloc(&engine->arena, found, sizeof(double));
    graph_rounding_many(engine->graph, nodes, found, deviations);
    for (size_t i = 0; i < found; i++)
        estimates[traced[i]].noise = fmax(estimates[traced[i]].noise, deviations[i]);
    recheck(engine, roots, traced, found, estimates);
}
