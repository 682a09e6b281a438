/* How far a result can be trusted, where its variance comes from, and whether two differ. */
#include "builtin/statistics.h"
#include "stats/sources.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

#define NEARLY_WHOLE 1e-6 /* so that a freedom computed as 8.9999999 is not taken down to 8 */
/* Relative: the least claimed, so that rounding does not show as digits. */
#define FREEDOM_ERROR 1e-9
#define LEAST_PER_CENT 50 /* a smaller p is more likely a coverage factor */
#define FACTOR_ERROR 1e-9 /* relative, of GSL's quantiles */
/* From here on Student's law is the normal one, within FACTOR_ERROR. */
#define NORMAL_FREEDOM 1e12
/* Times a deviation's relative error, for a ratio of variances: twice for each of the two
 * squares. */
#define RATIO_ERRORS 4

/* Gives one element's figure; `p` is the call's probability or factor, where it takes one. */
typedef bool Measure(Call *call, NodeId node, const Result *moments, double p, NodeId *figure);

static bool measure_each(Call *call, Measure *measure, double p, Value *result)
{
    const Value *x = call_value(call, 0);
    const Result *moments = statistics_moments(call, 0);
    NodeId *items = moments ? array_like(call->session, call->tree, x, result) : NULL;
    for (size_t i = 0; items && i < value_count(x); i++)
        if (!measure(call, value_nodes(x)[i], &moments[i], p, &items[i]) ||
            !state_check(call->session, call->tree, WORK_FOR_ENGINE))
            return false;
    return items;
}

static bool measure_reliability(Call *call, NodeId node, const Result *moments, double p,
                                NodeId *figure)
{
    (void)node, (void)p;
    *figure = statistics_figure(call->session, moments->reliability,
                                RATIO_ERRORS * moments->numerical_error);
    return true;
}

static bool find_freedom(Call *call, NodeId node, const Result *moments, double *freedom)
{
    Session *session = call->session;
    *freedom = INFINITY;
    if (!statistics_varies(moments))
        return true;
    ArenaMark mark = arena_mark(&session->stack);
    Sources sources = sources_find(call->graph, &session->stack, node);
    Refusal refusal;
    bool is_found =
        sources_freedom(session->engine, node, moments->deviation, &sources, freedom, &refusal);
    arena_release(&session->stack, mark);
    return is_found || refusal_report(session, &refusal, tree_span(call->tree), NULL);
}

static bool measure_freedom(Call *call, NodeId node, const Result *moments, double p,
                            NodeId *figure)
{
    (void)p;
    double freedom;
    if (!find_freedom(call, node, moments, &freedom))
        return false;
    if (isinf(freedom)) {
        state_fail(
            call->session, FAILURE_DOMAIN, tree_span(call->tree),
            "the degrees of freedom are infinite, as no input that matters has dof= or a count");
        return state_hint(call->session, "normal(mean, dev, dof=9) and sample_mean(v) have some");
    }
    *figure =
        statistics_figure(call->session, freedom,
                          freedom * fmax(FREEDOM_ERROR, RATIO_ERRORS * moments->numerical_error));
    return true;
}

/* The GUM (G.6.4) takes the whole number of degrees of freedom next below, where there is one. */
double coverage_factor(double freedom, double p)
{
    double whole = floor(freedom + NEARLY_WHOLE);
    return freedom < NORMAL_FREEDOM ? gsl_cdf_tdist_Qinv((1 - p) / 2, whole > 0 ? whole : freedom)
                                    : gsl_cdf_ugaussian_Qinv((1 - p) / 2);
}

static bool measure_expanded(Call *call, NodeId node, const Result *moments, double p,
                             NodeId *figure)
{
    double freedom;
    if (!find_freedom(call, node, moments, &freedom))
        return false;
    double factor = coverage_factor(freedom, p);
    *figure =
        statistics_figure(call->session, factor * moments->deviation,
                          factor * (statistics_error(moments) + FACTOR_ERROR * moments->deviation));
    return true;
}

static bool run_reliability(Call *call, Value *result)
{
    return measure_each(call, measure_reliability, 0, result);
}

static bool run_dof(Call *call, Value *result)
{
    return measure_each(call, measure_freedom, 0, result);
}

static bool measure_multiple(Call *call, NodeId node, const Result *moments, double k,
                             NodeId *figure)
{
    (void)node;
    *figure =
        statistics_figure(call->session, k * moments->deviation, k * statistics_error(moments));
    return true;
}

static bool run_expanded(Call *call, Value *result)
{
    double p = STATISTICS_USUAL_PROBABILITY, k = 0;
    if (!statistics_probability(call, 1, &p))
        return p >= 1 && p < LEAST_PER_CENT &&
               state_hint(call->session, "for a coverage factor, write k=%g", p);
    if (!call_has(call, 2))
        return measure_each(call, measure_expanded, p, result);
    if (call_has(call, 1))
        return call_fail(call, 2, "cannot be given with p, from which it follows");
    return statistics_fixed(call, 2) && call_number(call, 2, &k) &&
           (k > 0 || call_fail(call, 2, "must be above 0, not %g", k)) &&
           measure_each(call, measure_multiple, k, result);
}

static bool measure_share(Call *call, NodeId node, const Result *moments, Sources *sources,
                          NodeId *figure)
{
    Session *session = call->session;
    const Value *x = call_value(call, 1);
    if (!statistics_varies(moments))
        return state_fail(session, FAILURE_DOMAIN, tree_span(call->arguments[0].tree),
                          "this does not vary, so there is no variance to share");
    ArenaMark mark = arena_mark(&session->stack);
    if (!sources_pass_through(call->graph, &session->stack, sources, node, value_nodes(x),
                              value_count(x))) {
        call_fail(call, 1, "depends on inputs that also reach the expression in other ways");
        return state_hint(session, "ask for the share of those inputs, or of all the correlated "
                                   "values together, as in share(f, [a, b])");
    }
    arena_release(&session->stack, mark);
    Refusal refusal;
    if (!sources_share(session->engine, node, sources, &refusal))
        return refusal_report(session, &refusal, tree_span(call->tree), NULL);
    *figure = statistics_figure(session, sources->items->share, sources->items->error);
    return state_check(session, call->tree, WORK_FOR_ENGINE);
}

static bool run_share(Call *call, Value *result)
{
    const Value *expr = call_value(call, 0), *x = call_value(call, 1);
    Sources sources =
        sources_join(call->graph, &call->session->stack, value_nodes(x), value_count(x));
    if (sources.count == 0)
        return call_fail(call, 1, "must be measured, as x is after x = 2.0 ± 0.1");
    const Result *moments = statistics_moments(call, 0);
    NodeId *items = moments ? array_like(call->session, call->tree, expr, result) : NULL;
    for (size_t i = 0; items && i < value_count(expr); i++)
        if (!measure_share(call, value_nodes(expr)[i], &moments[i], &sources, &items[i]))
            return false;
    return items;
}

/* ---- Comparison */

/* The z of a - b, which is infinite where they differ and their difference does not vary. */
static bool find_score(Session *session, const Tree *tree, NodeId a, NodeId b, double *z,
                       double *error)
{
    NodeId difference = graph_apply(&session->graph, OP_SUB, a, b);
    Result moments;
    if (!state_moments(session, tree, &difference, 1, &moments))
        return false;
    *z = *error = 0;
    if (statistics_varies(&moments)) {
        *z = moments.mean / moments.deviation;
        *error = moments.numerical_error * (1 + fabs(*z));
    } else if (fabs(moments.mean) > GRAPH_EQUAL_WITHIN * moments.deviation) {
        *z = copysign(INFINITY, moments.mean);
    }
    return true;
}

static bool score_pair(Session *session, const Tree *tree, const void *context, NodeId a, NodeId b,
                       NodeId *result)
{
    (void)context;
    double z, error;
    if (!find_score(session, tree, a, b, &z, &error))
        return false;
    if (isinf(z)) {
        state_fail(session, FAILURE_DOMAIN, tree_span(tree),
                   "z is infinite, as the difference is not 0 and has no uncertainty");
        return state_hint(session, "compare(a, b) tells which is larger");
    }
    *result = statistics_figure(session, z, error);
    return true;
}

static bool differ_pair(Session *session, const Tree *tree, const void *context, NodeId a, NodeId b,
                        NodeId *result)
{
    (void)context;
    double z, error;
    if (!find_score(session, tree, a, b, &z, &error))
        return false;
    *result = statistics_figure(session, erf(fabs(z) / M_SQRT2), error * exp(-z * z / 2));
    return true;
}

static bool compare_pair(Session *session, const Tree *tree, const void *context, NodeId a,
                         NodeId b, NodeId *result)
{
    const double *p = context;
    double z, error;
    if (!find_score(session, tree, a, b, &z, &error))
        return false;
    *result = graph_exact(&session->graph, erf(fabs(z) / M_SQRT2) > *p ? copysign(1, z) : 0);
    return true;
}

static bool run_pairs(Call *call, Combine *combine, Value *result)
{
    double p = STATISTICS_USUAL_PROBABILITY;
    return (call->count < 3 || statistics_probability(call, 2, &p)) &&
           operator_spread(call->session, call->tree, combine, &p, call_value(call, 0),
                           call_value(call, 1), result);
}

static bool run_zscore(Call *call, Value *result)
{
    return run_pairs(call, score_pair, result);
}

static bool run_differ(Call *call, Value *result)
{
    return run_pairs(call, differ_pair, result);
}

static bool run_compare(Call *call, Value *result)
{
    return run_pairs(call, compare_pair, result);
}

static const Builtin rows[] = {
    {"reliability", "x",
     "how far a standard deviation that was found from few readings can be trusted; 1 is fully. A "
     "remark such as reliability 0.92 is no error, and no probability: the value and its ± stand. "
     "Report them with the count of readings. For a 95% interval use expanded(x), which allows for "
     "few readings, and not twice the ±. More readings bring it nearer 1\n"
     "x = sample_mean([9.79, 9.82, 9.80, 9.85, 9.81]); expanded(x)",
     .run = run_reliability, .units = "*>1"},
    {"dof", "x",
     "the effective degrees of freedom, by Welch and Satterthwaite\n"
     "dof(normal(10, 0.3, n=5) + uniform(-0.2, 0.2))",
     .run = run_dof, .units = "*>1"},
    {"expanded", "x, p=0.95, k=",
     "the expanded uncertainty U: the standard deviation times Student's factor for the "
     "probability p, or times k\n"
     "x = sample_mean([9.79, 9.82, 9.80, 9.85]); expect(x) ± expanded(x)",
     .run = run_expanded, .units = "e1>d"},
    {"share", "expr, x",
     "the part of the variance of expr that knowing x would remove\n"
     "a = 2.0 ± 0.1; b = 3.0 ± 0.1; share(a*b, a)",
     .run = run_share, .units = "*>1"},
    {"zscore", "a, b",
     "how many standard deviations of their difference a is above b; within about 2, they agree\n"
     "zscore(9.79 ± 0.02, 9.81)",
     .run = run_zscore, .units = "ee>1"},
    {"differ", "a, b",
     "the confidence, from 0 to 1, that a and b differ: erf(|z|/sqrt(2)) of their zscore\n"
     "differ(9.79 ± 0.02, 9.81)",
     .run = run_differ, .units = "ee>1"},
    {"compare", "a, b, p=0.95",
     "-1 or 1 as a is under or over b with confidence p, and else 0\n"
     "compare(9.75 ± 0.02, 9.81)",
     .run = run_compare, .units = "ee1>1"},
    {0},
};

const Topic topic_coverage = {"Confidence", .rows = rows};
