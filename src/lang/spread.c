#include "lang/spread.h"

#include "engine/task.h"
#include "lang/notation.h"
#include "lang/state.h"

#include <math.h>

/* Of a mean: a spread of so few last places is lost in the rounding of its quantiles. */
#define BLURRED 2e-14

const char *spread_per_cent(Session *session, double probability)
{
    double per_cent = 100 * probability;
    return message_format(&session->arena, per_cent < 9.95 ? "%.2g%%" : "%.3g%%", per_cent);
}

Distribution *spread_begin(Session *session, Span span, const NodeId *roots, size_t count,
                           Refusal *refusal)
{
    Distribution *distribution = distribution_begin(session->engine, roots, count,
                                                    engine_tolerance(session->engine), refusal);
    if (!distribution) {
        refusal_report(session, refusal, span, NULL);
        return NULL;
    }
    NodeId part;
    double undefined = distribution_undefined(distribution, &part);
    if (undefined == 0)
        return distribution;
    const char *text =
        message_format(&session->arena, "%s is undefined on %s of the probability",
                       notation_brief(session, part), spread_per_cent(session, undefined));
    if (undefined <= DISTRIBUTION_MOST_UNDEFINED) {
        session_note(session, message_format(&session->arena, "%s, which is left out", text));
        return distribution;
    }
    distribution_end(distribution);
    state_fail(session, FAILURE_DOMAIN, span, "%s", text);
    state_hint(session,
               "at most a tenth is left out; say what holds there, as sqrt(max(x, 0)) does");
    return NULL;
}

bool spread_end(Session *session, Span span, Distribution *distribution, bool is_done,
                const Refusal *refusal)
{
    distribution_end(distribution);
    if (!is_done && refusal->failure == FAILURE_FINITE) {
        state_fail(session, FAILURE_FINITE, span, "this quantile is too large for a double");
        return state_hint(session, "rescale, or work with logarithms");
    }
    return is_done || refusal_report(session, refusal, span, NULL);
}

bool spread_middle(Distribution *distribution, Middle *middle)
{
    Approximate median, low, high;
    if (!distribution_quantile(distribution, 0.5, &median) ||
        !distribution_quantile(distribution, SPREAD_ONE_DEVIATION, &low) ||
        !distribution_quantile(distribution, 1 - SPREAD_ONE_DEVIATION, &high))
        return false;
    *middle =
        (Middle){median.value, fmax(median.value - low.value, 0),
                 fmax(high.value - median.value, 0), median.error + fmax(low.error, high.error)};
    return true;
}

bool spread_moments(Session *session, Span span, NodeId node, Result *result, Refusal *refusal)
{
    if (engine_evaluate(session->engine, &node, 1, result, refusal))
        return true;
    *result = (Result){NAN, NAN, NAN, NAN, NAN, .reliability = 1, .method = METHOD_QUADRATURE};
    Refusal other;
    if (!engine_nominal(session->engine, node, &result->nominal, &other))
        result->nominal = NAN;
    return refusal->failure != FAILURE_INTERRUPTED || refusal_report(session, refusal, span, NULL);
}

bool spread_medians(Session *session, Span span, const Value *value, Result *results)
{
    for (size_t i = 0; i < value_node_count(value); i++) {
        NodeId node = value_nodes(value)[i];
        Refusal refusal;
        if (!spread_moments(session, span, node, &results[i], &refusal))
            return false;
        if (!graph_is_measured(&session->graph, node) && isnan(results[i].mean))
            return refusal_report(session, &refusal, span, NULL);
        if (results[i].only_rounding || results[i].deviation <= BLURRED * fabs(results[i].mean))
            continue;
        Middle *middle = arena_alloc(&session->arena, 1, sizeof *middle);
        results[i].middle = middle;
        Distribution *distribution = spread_begin(session, span, &node, 1, &refusal);
        if (!distribution ||
            !spread_end(session, span, distribution, spread_middle(distribution, middle), &refusal))
            return false;
    }
    return true;
}
