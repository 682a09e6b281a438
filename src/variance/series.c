#include "variance/series.h"

#include <math.h>

#define LOWEST_ORDER 4 /* two pairs of terms: the fewest that can show a fall */
/* Every order tried starts afresh. A lower first one would more often be done again, and a higher
 * wasted on inputs of small deviation. */
#define USUAL_ORDER 8
#define THOUSANDS 5000 /* inputs, from which the lowest order is tried first */
/* Operations for one product of series, about 0.1 ms. Where a product costs more, the first order
 * is lowered, in the hope that it will do. */
#define CHEAP_PRODUCT 1e5
/* Operations, about 10 ms, that may go on orders which the tolerance does not ask for. */
#define CHEAP_EXPANSION (100 * CHEAP_PRODUCT)
/* From each order tried to the next. Above 2, all the earlier tries cost less than the last; much
 * more would overshoot the order that is needed. */
#define COST_GROWTH 2.2
/* A series that needs more is near its edge, and is left to integration. */
#define MOST_WITH_FALLBACK 256
#define MOST_IN_CLUSTERS 96 /* all moments to order p cost p^4 */
/* The order from which growing terms in several inputs end the trial. Earlier would give up on
 * series that peak late; later spends work that integration needs. */
#define GROWTH_IS_FINAL 16
/* A constant could still be a series that begins late, so it is followed to this order if cheap. */
#define FLAT_ORDER 32
/* Of the nodes that cancelled: the most rounding with which a constant is believed. It leaves room
 * for a long plan's rounding; with more, a real variation could be lost in it. */
#define FLAT_NOISE 1e-9

static double product_cost(const Clusters *clusters, int order)
{
    return monomials_count(2 * clusters->widest, order);
}

static bool can_expand(const Plan *plan)
{
    return plan->transform_count == 0 && !plan->has_systems;
}

bool series_is_hopeless(const Clusters *clusters, double operations)
{
    return !can_expand(clusters->plan) ||
           (clusters->widest > 1 && product_cost(clusters, LOWEST_ORDER) > operations) ||
           monomials_table_size(clusters->widest, LOWEST_ORDER) / 2 > CLUSTERS_MAX_COEFFICIENTS;
}

int series_first_order(const Clusters *clusters)
{
    /* Among thousands of inputs each is slight, and few orders are the rule. */
    int order = clusters->plan->variable_count > THOUSANDS ? LOWEST_ORDER : USUAL_ORDER;
    while (order > LOWEST_ORDER && clusters->widest > 1 &&
           product_cost(clusters, order) > CHEAP_PRODUCT)
        order -= 2;
    return order;
}

int series_next_order(const Clusters *clusters, int order)
{
    size_t power = 2 * clusters->widest + (clusters->count > 1 ? 2 : 0);
    int next = order + 2;
    while (monomials_count(power, next) < COST_GROWTH * monomials_count(power, order))
        next += 2;
    return next;
}

static int last_order(const Clusters *clusters, const SeriesRequest *request)
{
    return clusters->count > 1     ? MOST_IN_CLUSTERS
           : request->has_fallback ? MOST_WITH_FALLBACK
                                   : SERIES_MAX_ORDER;
}

/* The paper's term of order n: that of E[w^2], less the products of the mean's terms. */
static SeriesTerms terms_of(const Expansion *expansion, Arena *arena)
{
    const MomentSeries *root = &expansion->root;
    size_t count = (size_t)root->order + 1;
    double *mean = arena_alloc(arena, 2 * count, sizeof(double)), *variance = mean + count;
    for (int n = 0; n <= root->order; n++) {
        mean[n] = moment_series_term(root, 1, n);
        variance[n] = moment_series_term(root, 2, n);
        for (int j = 1; j < n; j++)
            variance[n] -= mean[j] * mean[n - j];
    }
    return (SeriesTerms){root->order,
                         mean,
                         variance,
                         root->is_flat ? 0 : root->noise / root->scale,
                         2 * root->degree <= root->order,
                         expansion->is_slow,
                         expansion->is_settled,
                         false};
}

static bool is_cheap(const Clusters *clusters, int order)
{
    return product_cost(clusters, order) * (double)clusters->plan->count < CHEAP_EXPANSION &&
           (clusters->count == 1 || order <= 2 * USUAL_ORDER);
}

/* The size of what cancelled: the largest value or spread among the plan's steps. */
static double plan_size(const Plan *plan)
{
    double size = 0;
    for (size_t id = 0; id < plan->count; id++)
        size = fmax(size, fabs(plan->steps[id].nominal));
    for (size_t v = 0; v < plan->variable_count; v++)
        size = fmax(size, plan->variables[v].scale);
    return size;
}

static void judge_flat(const Clusters *clusters, const MomentSeries *root, const SeriesTerms *terms,
                       Judgement *judgement)
{
    bool is_final = terms->is_settled && root->order > LOWEST_ORDER &&
                    (root->order >= FLAT_ORDER ||
                     !is_cheap(clusters, series_next_order(clusters, root->order)));
    bool is_reliable = root->noise <= FLAT_NOISE * plan_size(clusters->plan);
    judgement->verdicts[RULE_RELIABLE] = is_reliable ? VERDICT_HOLDS : VERDICT_BROKEN;
    if (!terms->ends && !(is_final && is_reliable))
        return;
    judgement->error = 0;
    judgement->verdicts[RULE_MONOTONIC] = judgement->verdicts[RULE_STABLE] = VERDICT_NOT_NEEDED;
}

static void record(SeriesTrace *trace, const MomentSeries *root, const SeriesTerms *terms)
{
    trace->ends = terms->ends;
    for (int n = 0; n <= terms->order; n++) {
        trace->mean[n] = root->scale * terms->mean[n];
        trace->variance[n] = root->scale * terms->variance[n] * root->scale;
    }
}

/* Judges one expansion. Returns the order at which its series ends, or a huge one. */
static int judge(const Clusters *clusters, const SeriesRequest *request, const Expansion *expansion,
                 SeriesTrace *trace, SeriesOutcome *outcome)
{
    const MomentSeries *root = &expansion->root;
    ArenaMark mark = arena_mark(clusters->plan->arena);
    SeriesTerms terms = terms_of(expansion, clusters->plan->arena);
    Judgement *judgement = &outcome->judgement;
    *judgement = rules_judge(&terms, request->tolerance);
    if (root->is_flat)
        judge_flat(clusters, root, &terms, judgement);
    if (trace)
        record(trace, root, &terms);
    arena_release(clusters->plan->arena, mark);

    Estimate estimate = {.centre = clusters->plan->steps[clusters->plan->roots[0]].nominal,
                         .bias = root->scale * judgement->bias,
                         .deviation = root->scale * sqrt(fabs(judgement->variance)),
                         .error = judgement->error,
                         .order = terms.ends ? 2 * root->degree : root->order};
    if (!isfinite(estimate.centre + estimate.bias) || !isfinite(estimate.deviation))
        judgement->verdicts[RULE_FINITE] = VERDICT_BROKEN;
    outcome->order = root->order;
    if (judgement->verdicts[RULE_FINITE] != VERDICT_BROKEN &&
        judgement->verdicts[RULE_POSITIVE] != VERDICT_BROKEN &&
        (estimate.error < outcome->best.error || estimate.error <= request->tolerance))
        outcome->best = estimate;
    return 2 * root->degree;
}

static bool is_over(const Clusters *clusters, const SeriesRequest *request,
                    const SeriesOutcome *outcome, int end)
{
    const Judgement *judgement = &outcome->judgement;
    if (outcome->order >= end || judgement->verdicts[RULE_FINITE] == VERDICT_BROKEN)
        return true;
    if (judgement->error <= request->tolerance)
        return outcome->order >= request->least_order ||
               !is_cheap(clusters, series_next_order(clusters, outcome->order));
    if (end <= SERIES_MAX_ORDER)
        return false;
    /* With the tail under the tolerance, what is left is rounding, and more orders do not help. */
    return judgement->verdicts[RULE_POSITIVE] == VERDICT_BROKEN ||
           judgement->verdicts[RULE_STABLE] == VERDICT_HOLDS ||
           (request->has_fallback && judgement->is_growing && clusters->plan->variable_count > 1 &&
            outcome->order >= GROWTH_IS_FINAL);
}

SeriesOutcome series_run(Clusters *clusters, const SeriesRequest *request, SeriesTrace *trace)
{
    SeriesOutcome outcome = {.best.error = INFINITY};
    for (int order = series_first_order(clusters);;) {
        Expansion expansion = {.taylor = trace ? trace->taylor : NULL};
        outcome.ran_out =
            !can_expand(clusters->plan) ||
            !clusters_expand(clusters, order, request->work, request->deadline, &expansion);
        if (outcome.ran_out)
            return outcome;
        int end = judge(clusters, request, &expansion, trace, &outcome);
        moment_series_free(&expansion.root);
        int last =
            end <= SERIES_MAX_ORDER && clusters->count == 1 ? end : last_order(clusters, request);
        if (is_over(clusters, request, &outcome, end) || order >= last)
            break;
        order = series_next_order(clusters, order);
        order = order > last || (end == last && is_cheap(clusters, end)) ? last : order;
        order = order > end ? end : order;
    }
    if (outcome.judgement.verdicts[RULE_POSITIVE] == VERDICT_BROKEN)
        outcome.best.error = INFINITY;
    return outcome;
}
