/* The summary of a fit. Its correlations are of first order, so that it stands where the parameters
 * have no mean. */
#include "builtin/points.h"
#include "stats/sources.h"

#include <float.h>
#include <gsl/gsl_cdf.h>
#include <math.h>

/* Of a parameter: a deviation so small is what rounding leaves where an error cancels. */
#define ROUNDING (4 * DBL_EPSILON)

/* A row for each parameter: what each input's deviation does to it, to first order. */
static const double *find_effects(Call *call, const FitRecord *record, size_t *inputs)
{
    Session *session = call->session;
    Sources sources = sources_each(call->graph, &session->stack,
                                   graph_sum(call->graph, record->parameters, record->count, 1));
    double *effects = arena_zeroed(&session->stack, record->count * sources.count, sizeof(double));
    *inputs = sources.count;
    for (size_t j = 0; j < record->count; j++) {
        Refusal refusal;
        if (!graph_is_measured(call->graph, record->parameters[j]))
            continue;
        if (!sources_linearise(session->engine, record->parameters[j], &sources, &refusal)) {
            refusal_report(session, &refusal, tree_span(call->tree), NULL);
            return NULL;
        }
        for (size_t i = 0; i < sources.count; i++)
            effects[j * sources.count + i] =
                sources.items[i].sensitivity * sources.items[i].deviation;
    }
    return effects;
}

static bool find_first_order(Call *call, const FitRecord *record, FitSummary *summary)
{
    size_t count = record->count, inputs;
    const double *effects = find_effects(call, record, &inputs);
    if (!effects)
        return false;
    double *deviations = arena_alloc(&call->session->arena, count * (count + 1), sizeof(double));
    double *correlations = deviations + count;
    for (size_t j = 0; j < count; j++) {
        for (size_t k = j + 1; k-- > 0;) {
            long double sum = 0;
            for (size_t i = 0; i < inputs; i++)
                sum += (long double)effects[j * inputs + i] * effects[k * inputs + i];
            deviations[j] = k == j ? (double)sqrtl(sum) : deviations[j];
            correlations[j * count + k] = correlations[k * count + j] =
                k == j && sum > 0 ? 1 : (double)(sum / deviations[j] / deviations[k]);
        }
    }
    for (size_t j = 0; j < count; j++) {
        double rounding = ROUNDING * fabs(graph_value(call->graph, record->parameters[j]));
        for (size_t k = 0; deviations[j] <= rounding && k < count; k++)
            correlations[j * count + k] = correlations[k * count + j] = NAN;
    }
    summary->first_order = deviations;
    summary->correlations = correlations;
    return true;
}

static bool find_moments(Call *call, const Value *value, FitSummary *summary)
{
    Session *session = call->session;
    Result *results = arena_alloc(&session->arena, summary->count, sizeof *results);
    summary->results = results;
    Refusal refusal;
    if (engine_evaluate(session->engine, value_nodes(value), summary->count, results, &refusal))
        return true;
    refusal_report(session, &refusal, tree_span(call->tree), NULL);
    if (refusal.failure == FAILURE_INTERRUPTED)
        return false;
    summary->no_moments = session->run.outcome->problem.message;
    session->run.outcome->problem = (Problem){0};
    for (size_t j = 0; j < summary->count; j++) {
        results[j] =
            (Result){NAN, NAN, NAN, NAN, NAN, .reliability = 1, .method = METHOD_QUADRATURE};
        results[j].nominal = graph_value(call->graph, value_nodes(value)[j]);
    }
    return true;
}

bool fit_summary_run(Call *call, const FitRecord *record, Value *result)
{
    Session *session = call->session;
    *result = *call_value(call, 0);
    FitSummary *summary = arena_zeroed(&session->arena, 1, sizeof *summary);
    FitName *names = arena_alloc(&session->arena, record->count, sizeof *names);
    const char *name = record->names;
    for (size_t j = 0; j < record->count; j++) {
        size_t length = strcspn(name, ",");
        names[j] = (FitName){message_copy(&session->arena, name, length), value_unit(result, j)};
        name += length + strspn(name + length, ", ");
    }
    bool has_test = record->chi2_kind == CHI2_SOUND && record->freedom > 0;
    *summary = (FitSummary){.names = names,
                            .count = record->count,
                            .chi2 = fitted_chi2(call, record),
                            .no_p_value = fitted_no_p_value(record),
                            .chi2_unit = record->chi2_unit,
                            .freedom = record->freedom};
    summary->p_value = has_test ? gsl_cdf_chisq_Q(summary->chi2, record->freedom) : NAN;
    if (!state_peek(session, call->tree, record->parameters, record->count) ||
        !find_first_order(call, record, summary) || !find_moments(call, result, summary))
        return false;
    call_report(call, (Report){.kind = REPORT_FIT, .fit = summary});
    session->run.outcome->results = summary->results;
    return true;
}
