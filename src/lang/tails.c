/* The result is worked out again with the cut one deviation further in, unless its series or its
 * bounds show that the tails cannot matter. */
#include "lang/tails.h"

#include "integrate/integrate.h"
#include "lang/solved.h"
#include "lang/state.h"
#include "stats/sources.h"

#include <math.h>

#define DECIDING 0.2 /* of the deviation */
/* Orders of a series that was done before a normal tail could decide it. The variance of z^6 ends
 * at order 12, and loses a quarter of itself; that of z^7 over a third, which decides. */
#define POLYNOMIAL_ORDER 12
#define SERIES_ORDER 32
/* Deviations. A fit has no bounds, and each of its samples is dear; but samples that agree so well
 * do not owe their spread to one point in ten thousand. */
#define SETTLED 2e-3
#define SEVERAL 4 /* inputs, whose tails may each add to the change */

static bool is_sampled_solution(Session *session, NodeId node)
{
    if (solved_find(session, &node, 1, false) == NODE_NONE)
        return false;
    ArenaMark mark = arena_mark(&session->stack);
    size_t inputs = sources_each(&session->graph, &session->stack, node).count;
    arena_release(&session->stack, mark);
    return inputs > INTEGRATE_MOST_GAUSS;
}

static bool may_decide(Session *session, NodeId node, const Result *result, double kappa)
{
    bool is_short =
        result->is_low_degree ||
        (result->method == METHOD_SERIES &&
         result->order <= (result->numerical_error < 1e-12 ? POLYNOMIAL_ORDER : SERIES_ORDER));
    if ((is_short && !session->has_long_tails) || result->only_rounding || result->deviation == 0)
        return false;
    if (result->numerical_error < SETTLED && is_sampled_solution(session, node))
        return false;
    Interval bounds;
    Refusal refusal;
    if (!engine_bounds(session->engine, &node, 1, &bounds, &refusal))
        return false;
    double reach = fmax(bounds.high - result->mean, result->mean - bounds.low) / result->deviation;
    return SEVERAL * erfc((kappa - 1) / M_SQRT2) * reach * reach > DECIDING * (2 - DECIDING);
}

/* An exponential's cut does not follow kappa, but that of the gamma law of shape 1 does. Turns the
 * first kind of a result's inputs into the second, and lists them. */
static size_t loosen_exponentials(Session *session, NodeId node, NodeId **inputs)
{
    Graph *graph = &session->graph;
    size_t size, count = 0;
    NodeId *cone = *inputs = graph_cone(graph, &session->stack, &node, 1, true, &size);
    for (size_t i = 0; i < size; i++) {
        Input *input = graph->nodes[cone[i]].op == OP_INPUT ? graph_input_of(graph, cone[i]) : NULL;
        if (input && input->law == LAW_EXPONENTIAL) {
            input->law = LAW_GAMMA;
            input->shape.a = 1;
            cone[count++] = cone[i];
        }
    }
    return count;
}

/* NaN where there is none. */
static double deviation_within(Session *session, NodeId node, double kappa)
{
    Settings settings = *engine_settings(session->engine);
    settings.kappa = kappa;
    settings.tolerance = ENGINE_WORST_ERROR;
    settings.method = METHOD_AUTO;
    Node *own = &session->graph.nodes[node];
    bool needs_care = own->needs_care;
    ArenaMark mark = arena_mark(&session->stack);
    NodeId *loosened;
    size_t count = loosen_exponentials(session, node, &loosened);
    Engine *engine = engine_new(&session->graph, settings);
    Result result;
    Refusal refusal;
    bool is_answered = engine_evaluate(engine, &node, 1, &result, &refusal);
    engine_free(engine);
    for (size_t i = 0; i < count; i++) {
        Input *input = graph_input_of(&session->graph, loosened[i]);
        input->law = LAW_EXPONENTIAL;
        input->shape.a = 0;
    }
    arena_release(&session->stack, mark);
    session->graph.nodes[node].needs_care = needs_care;
    return is_answered ? result.deviation : NAN;
}

void tails_note(Session *session, const NodeId *nodes, size_t count, const Result *results)
{
    double kappa = engine_settings(session->engine)->kappa;
    for (size_t i = 0; i < count && count <= TAILS_MAX_ELEMENTS && kappa - 1 >= ENGINE_MIN_KAPPA;
         i++) {
        if (!may_decide(session, nodes[i], &results[i], kappa) ||
            !(fabs(deviation_within(session, nodes[i], kappa - 1) / results[i].deviation - 1) >
              DECIDING))
            continue;
        session_note(session, "this standard deviation comes from the far tails, and depends on "
                              "where the inputs are cut; summary(...) gives the median and "
                              "intervals, which do not");
        return;
    }
}
