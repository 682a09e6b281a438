#include "lang/solved.h"

#include "system/system.h"

NodeId solved_find(Session *session, const NodeId *nodes, size_t count, bool any)
{
    ArenaMark mark = arena_mark(&session->stack);
    size_t size;
    const NodeId *cone = graph_cone(&session->graph, &session->stack, nodes, count, true, &size);
    NodeId found = NODE_NONE;
    for (size_t i = 0; i < size; i++) {
        const Node *node = &session->graph.nodes[cone[i]];
        found = node->op == OP_SYSTEM && (any || !(node->flags & NODE_LINEAR)) ? cone[i] : found;
    }
    arena_release(&session->stack, mark);
    return found;
}

/* The results' own nominal values are those of the search, which has all the digits that show. */
const char *solved_nominal_text(Session *session, NodeId system)
{
    size_t count;
    const NodeId *results = system_part(&session->graph, system, FORM_RESULTS, &count);
    const char *text = "";
    for (size_t i = 0; i < count; i++)
        text = message_format(&session->arena, "%s%s%.4g%s", text, i ? ", " : "[",
                              graph_value(&session->graph, results[i]), i + 1 < count ? "" : "]");
    return text;
}

bool solved_refuse_series(Session *session, Span span)
{
    state_fail(session, FAILURE_LIMIT, span,
               "va has no series for the solution of a nonlinear fit or system");
    return state_hint(session,
                      "--method auto integrates it, and linear(...) gives its first order");
}
