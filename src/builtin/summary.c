#include "builtin/summary.h"

#include "builtin/points.h"
#include "lang/estimate.h"
#include "lang/spread.h"
#include "lang/tails.h"

#include <math.h>

#define DRAWN_TAIL 0.005 /* the histogram's closed bins reach at least so far on each side */
/* Times the 95% interval's width, beyond it. Longer tails would leave few bins for the rest. */
#define LONGEST_TAIL 0.25

/* The problem just recorded, which is no failure of the summary. NULL after an interrupt. */
static const char *take_reason(Session *session)
{
    Problem *problem = &session->run.outcome->problem;
    const char *reason = problem->message;
    if (problem->failure == FAILURE_INTERRUPTED)
        return NULL;
    *problem = (Problem){0};
    return reason;
}

static bool find_moments(Call *call, NodeId node, Portrait *portrait)
{
    Session *session = call->session;
    Refusal refusal;
    if (!spread_moments(session, tree_span(call->tree), node, &portrait->result, &refusal))
        return false;
    if (refusal.failure) {
        refusal_report(session, &refusal, tree_span(call->tree), NULL);
        portrait->no_moments = take_reason(session);
    } else {
        estimate_trace(session, &node, 1, &portrait->result);
        tails_note(session, &node, 1, &portrait->result);
    }
    NodeId plane;
    Result linear;
    portrait->first_order = NAN;
    if (!linear_node(session, call->tree, node, &plane) ||
        !state_moments(session, call->tree, &plane, 1, &linear))
        return take_reason(session);
    portrait->first_order = linear.deviation;
    return true;
}

/* The least of 1, 2 or 5 times a power of ten that is not under `width`. */
static double round_width(double width)
{
    double power = pow(10, floor(log10(width)));
    return power * (width <= power ? 1 : width <= 2 * power ? 2 : width <= 5 * power ? 5 : 10);
}

/* Bins hold their upper edge. There are none where doubles cannot tell their edges apart. */
static bool find_histogram(Distribution *distribution, Portrait *portrait)
{
    Approximate low, high, below;
    distribution_relax(distribution, SPREAD_ROUGH);
    if (!distribution_quantile(distribution, DRAWN_TAIL, &low) ||
        !distribution_quantile(distribution, 1 - DRAWN_TAIL, &high))
        return false;
    const Approximate *wide = portrait->intervals[1];
    double room = LONGEST_TAIL * (wide[1].value - wide[0].value);
    double from = fmax(low.value, wide[0].value - room),
           to = fmin(high.value, wide[1].value + room);
    double width = round_width((to - from) / (double)(portrait->most_bins - 4)), last = 0;
    if (!(width > 1e3 * DBL_EPSILON * fmax(fabs(from), fabs(to))) || !isfinite(width))
        return true;
    portrait->width = width;
    portrait->first = floor(from / width);
    for (bool is_past = false; !is_past && portrait->bin_count + 1 < portrait->most_bins;
         last = below.value) {
        double edge = portrait_edge(portrait, portrait->bin_count + 1);
        if (!distribution_below(distribution, edge, &below))
            return false;
        portrait->bins[portrait->bin_count++] = fmax(below.value - last, 0);
        is_past = edge >= to;
    }
    portrait->bins[portrait->bin_count++] = 1 - last;
    return true;
}

static bool find_all(Distribution *distribution, Portrait *portrait)
{
    for (int i = 0; i < 4; i++) {
        double tail = i < 2 ? SPREAD_ONE_DEVIATION : (1 - STATISTICS_USUAL_PROBABILITY) / 2;
        if (!distribution_quantile(distribution, i % 2 ? 1 - tail : tail,
                                   &portrait->intervals[i / 2][i % 2]))
            return false;
    }
    return spread_middle(distribution, &portrait->middle) && find_histogram(distribution, portrait);
}

static bool find_quantiles(Call *call, NodeId node, Portrait *portrait)
{
    Session *session = call->session;
    Span span = tree_span(call->tree);
    Refusal refusal;
    Distribution *distribution = spread_begin(session, span, &node, 1, &refusal);
    if (distribution &&
        spread_end(session, span, distribution, find_all(distribution, portrait), &refusal))
        return true;
    portrait->bin_count = 0;
    portrait->middle = (Middle){NAN, NAN, NAN, NAN};
    return (portrait->no_quantiles = take_reason(session));
}

const Portrait *summary_portrait(Call *call, size_t most_bins)
{
    const Value *x = call_value(call, 0);
    Portrait *portrait = arena_zeroed(&call->session->arena, 1, sizeof *portrait);
    portrait->unit = x->unit;
    portrait->most_bins = most_bins;
    bool is_found = state_consult(call->session, call->tree, &x->node, 1) &&
                    find_moments(call, x->node, portrait) &&
                    find_quantiles(call, x->node, portrait);
    call->session->run.outcome->results = is_found ? &portrait->result : NULL;
    return is_found ? portrait : NULL;
}

bool summary_run(Call *call, Value *result)
{
    FitRecord record;
    if (points_recall(call, 0, &record))
        return fit_summary_run(call, &record, result);
    *result = *call_value(call, 0);
    if (!call_rank(call, 0, 0))
        return state_hint(call->session, "take one element, as in summary(v[0])");
    const Portrait *portrait = summary_portrait(call, PORTRAIT_TEXT_BINS);
    if (portrait)
        call_report(call, (Report){.kind = REPORT_SUMMARY, .portrait = portrait});
    return portrait;
}
