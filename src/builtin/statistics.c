#include "builtin/statistics.h"

#include "lang/estimate.h"
#include "stats/codata.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

double statistics_round(double value, double error)
{
    if (fabs(value) <= error)
        return 0;
    if (!(error > DBL_EPSILON * fabs(value)))
        return value;
    char text[32];
    (void)snprintf(text, sizeof text, "%.*e",
                   (int)(floor(log10(fabs(value))) - floor(log10(error))), value);
    return strtod(text, NULL);
}

NodeId statistics_figure(Session *session, double value, double error)
{
    return estimate_number(session, fabs(value) <= error ? 0 : value, error);
}

double statistics_error(const Result *result)
{
    return result->numerical_error * result->deviation;
}

Input statistics_group(Session *session, double samples)
{
    session->groups = session->groups % (CODATA_FIRST_GROUP - 1) + 1;
    return (Input){.law = LAW_NORMAL,
                   .samples = samples,
                   .freedom = samples > 0 ? samples - 1 : 0,
                   .group = session->groups};
}

bool statistics_is_probability(Call *call, size_t index, double p)
{
    if (p > 0 && p < 1)
        return true;
    call_fail(call, index, "must be a probability between 0 and 1, not %g", p);
    return p > 1 && p < 100 && state_hint(call->session, "write %g for %g%%", p / 100, p);
}

bool statistics_probability(Call *call, size_t index, double *p)
{
    return call_number(call, index, p) && statistics_is_probability(call, index, *p);
}

bool statistics_fixed(Call *call, size_t index)
{
    const Value *value = call_value(call, index);
    for (size_t i = 0; call->session->run.variable && i < value_count(value); i++) {
        if (state_varies(call->session, value_nodes(value)[i]))
            return call_fail(call, index, "is read as plain numbers, so diff cannot go through it");
    }
    return true;
}

bool statistics_precise(Call *call, size_t index)
{
    const Value *value = call_value(call, index);
    for (size_t i = 0; i < value_count(value); i++) {
        if (graph_is_measured(call->graph, value_nodes(value)[i])) {
            call_fail(call, index, "must be precise, not measured");
            return state_hint(call->session, "nominal(x) is precise");
        }
    }
    return statistics_fixed(call, index);
}

bool statistics_weights(Call *call, size_t index, size_t count)
{
    const Value *weights = call_value(call, index);
    if (!call_rank(call, index, 1) || !statistics_precise(call, index))
        return false;
    if (weights->rows != count)
        return call_fail(call, index, "must have %zu elements, as the data do, not %u", count,
                         weights->rows);
    bool has_any = false;
    for (size_t i = 0; i < count; i++) {
        double weight = graph_value(call->graph, weights->items[i]);
        if (weight < 0)
            return call_fail(call, index, "cannot be negative, and element %zu is %g", i, weight);
        has_any = has_any || weight > 0;
    }
    return has_any || call_fail(call, index, "must have an element above 0");
}

Result *statistics_moments(Call *call, size_t index)
{
    const Value *value = call_value(call, index);
    if (!statistics_fixed(call, index))
        return NULL;
    Result *results = arena_alloc(&call->session->stack, value_count(value), sizeof *results);
    return state_moments(call->session, call->tree, value_nodes(value), value_count(value), results)
               ? results
               : NULL;
}
