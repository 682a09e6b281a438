#include "lang/seeking.h"

#include "differentiator/root.h"

#define MOST_SEARCHES 6
/* Of a result, or of its last move. Steps are tried twice as far from where they are chosen. */
#define SETTLED 0.01

static void add_reach(Session *session, Reach reach)
{
    reach.outer = session->run.reaches;
    session->run.reaches = arena_copy(&session->arena, &reach, 1, sizeof reach);
}

NodeId seeking_unknown(Call *call, NodeId guess)
{
    double value;
    if (!state_nominal(call->session, call->tree, guess, false, &value))
        return NODE_NONE;
    NodeId unknown = root_unknown(call->graph, value);
    if (call->is_repeated)
        add_reach(call->session, (Reach){unknown, .like = guess});
    return unknown;
}

const Reach *seeking_sweep_between(Session *session, NodeId unknown, Limit from, Limit to)
{
    add_reach(session, (Reach){unknown, NODE_NONE, .ends = {from, to}});
    return session->run.reaches;
}

const Reach *seeking_sweep(Session *session, NodeId unknown, Interval range)
{
    Graph *graph = &session->graph;
    return seeking_sweep_between(session, unknown, (Limit){graph_exact(graph, range.low), 0},
                                 (Limit){graph_exact(graph, range.high), 0});
}

static bool has_settled(const Graph *graph, const Value *earlier, const Value *guess,
                        const Value *result)
{
    for (size_t i = 0; i < value_count(result); i++) {
        const Node *from = &graph->nodes[value_nodes(guess)[i]],
                   *to = &graph->nodes[value_nodes(result)[i]];
        double last_move = from->value - graph_value(graph, value_nodes(earlier)[i]);
        if (fabs(to->value - from->value) >
            SETTLED * fmax(fabs(to->value), SETTLED * fabs(last_move)) +
                GRAPH_EQUAL_WITHIN * (from->noise + to->noise))
            return false;
    }
    return true;
}

bool seeking_run(Call *call, Value *result)
{
    Session *session = call->session;
    Run *run = &session->run;
    Reach *reaches = run->reaches;
    const Argument *arguments = call->arguments;
    size_t index = call->builtin->guess, provisional = run->provisional_steps;
    Value guess = arguments[index].value, earlier = guess;
    for (int search = 0; search < MOST_SEARCHES; search++) {
        call->arguments = arena_copy(&session->stack, arguments, call->count, sizeof(Argument));
        call->arguments[index].value = guess;
        call->is_repeated = search > 0;
        bool done = builtin_run(call, result);
        run->reaches = reaches;
        if (!done || (search ? has_settled(call->graph, &earlier, &guess, result)
                             : run->provisional_steps == provisional))
            return done;
        earlier = guess;
        guess = *result;
    }
    state_fail(session, FAILURE_DOMAIN, tree_span(call->tree),
               "%s does not settle: each time that the steps are chosen anew, it ends elsewhere",
               call->builtin->name);
    return state_hint(session, "try a guess nearer the answer");
}
