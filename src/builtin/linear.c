/* First-order propagation: nominal + the sum of slope * (input - centre). */
#include "builtin/statistics.h"
#include "differentiator/derive.h"
#include "graph/skew.h"
#include "lang/notation.h"
#include "stats/sources.h"

#include <float.h>
#include <math.h>

/* Of the first-order deviation. With more rounding in the value, digits may have cancelled in the
 * slopes too. */
#define SUSPECT_ROUNDING 1e-9
#define LAST_PLACES (4 * DBL_EPSILON) /* of the value: rounding that no cancellation has caused */

static NodeId centre_of(const Graph *graph, NodeId input)
{
    return graph->nodes[input].arg[0];
}

/* One sweep gives all the slopes in doubles. Written out as formulas they cost a sweep each, but
 * their rounding is traced, and mended where it matters. `terms` has the value, then the slopes. */
static bool write_out(Session *session, const Tree *tree, NodeId root, const Sources *sources,
                      NodeId *terms)
{
    Graph *graph = &session->graph;
    NodeId *centres = arena_alloc(&session->stack, sources->count, sizeof(NodeId));
    terms[0] = root;
    for (size_t i = 0; i < sources->count; i++) {
        centres[i] = centre_of(graph, sources->inputs[i]);
        terms[i + 1] = root;
        derive_nodes(graph, &terms[i + 1], 1, sources->inputs[i]);
        if (!state_check(session, tree, WORK_FOR_NODE))
            return false;
    }
    derive_substitute(graph, terms, sources->count + 1, sources->inputs, centres, sources->count);
    return state_check(session, tree, WORK_FOR_NODE);
}

/* Notes a kink or jump that lies exactly on the centre. */
static void note_corner(Session *session, NodeId root)
{
    Graph *graph = &session->graph;
    size_t count;
    const NodeId *cone = graph_cone(graph, &session->stack, &root, 1, true, &count);
    Skew skew = {.size = NODE_NONE};
    for (size_t i = count; i-- > 0;) {
        const Node *node = &graph->nodes[cone[i]];
        if (skew_match(graph, cone[i], &skew))
            session_note(session, "to first order, unequal errors count as their mean");
        if (!function_is_piecewise_linear(node->op) || cone[i] == skew.size)
            continue;
        const Singularity *singular = &function_of(node->op)->singular;
        bool is_pair = function_of(node->op)->arity == 2;
        double u = graph_value(graph, node->arg[0]);
        if (is_pair ? u == graph_value(graph, node->arg[1]) : u == singularity_nearest(singular, u))
            session_note(session,
                         message_format(&session->arena,
                                        "%s has a kink or jump at the centre, so the first "
                                        "order takes the mean of the slopes beside it",
                                        notation_brief(session, cone[i])));
    }
}

static bool build_plane(Session *session, const Tree *tree, NodeId root, NodeId *plane)
{
    Graph *graph = &session->graph;
    Sources sources = sources_each(graph, &session->stack, root);
    double nominal, deviation = 0;
    Refusal refusal;
    if (!state_consult(session, tree, &root, 1) ||
        !state_nominal(session, tree, root, false, &nominal))
        return false;
    if (!sources_linearise(session->engine, root, &sources, &refusal))
        return refusal_report(session, &refusal, tree_span(tree), NULL);
    NodeId *terms = arena_alloc(&session->stack, sources.count + 1, sizeof(NodeId));
    terms[0] = state_number(session, nominal);
    for (size_t i = 0; i < sources.count; i++) {
        if (!isfinite(sources.items[i].sensitivity)) {
            state_fail(session, FAILURE_DOMAIN, tree_span(tree),
                       "the slope by %s is infinite or 0/0 at the centre, so there is no "
                       "first-order result",
                       notation_brief(session, sources.inputs[i]));
            return state_hint(session, "summary(...) needs no slope");
        }
        terms[i + 1] = state_number(session, sources.items[i].sensitivity);
        deviation = hypot(deviation, sources.items[i].linear);
    }
    if (graph_rounding(graph, root) > SUSPECT_ROUNDING * deviation + LAST_PLACES * fabs(nominal) &&
        !write_out(session, tree, root, &sources, terms))
        return false;
    note_corner(session, root);
    for (size_t i = 0; i < sources.count; i++) {
        NodeId input = sources.inputs[i];
        NodeId error = graph_apply(graph, OP_SUB, input, centre_of(graph, input));
        terms[i + 1] = graph_apply(graph, OP_MUL, terms[i + 1], error);
    }
    *plane = graph_apply(graph, OP_ADD, terms[0], graph_sum(graph, terms + 1, sources.count, 1));
    return state_check(session, tree, WORK_FOR_NODE * (double)sources.count);
}

bool linear_node(Session *session, const Tree *tree, NodeId root, NodeId *plane)
{
    *plane = root;
    if (!graph_is_measured(&session->graph, root) || session->graph.nodes[root].op == OP_INPUT)
        return true;
    ArenaMark mark = arena_mark(&session->stack);
    bool is_built = build_plane(session, tree, root, plane);
    arena_release(&session->stack, mark);
    return is_built;
}

bool linear_run(Call *call, Value *result)
{
    const Value *x = call_value(call, 0);
    NodeId *items =
        statistics_fixed(call, 0) ? array_like(call->session, call->tree, x, result) : NULL;
    for (size_t i = 0; items && i < value_count(x); i++)
        if (!linear_node(call->session, call->tree, value_nodes(x)[i], &items[i]))
            return false;
    return items;
}
