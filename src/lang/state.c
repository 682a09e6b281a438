#include "lang/state.h"

#include "lang/complex.h"
#include "lang/refusal.h"
#include "lang/tails.h"

#include <assert.h>
#include <math.h>

/* Of the deviation: from here it shows in the digits that are printed. */
#define NOTED_ROUNDING 0.1
#define LOST_DIGITS 1e-14 /* relative rounding that shows in the digits of a precise number */
#define LARGEST_SURE_WHOLE 0x1p53 /* past it, a double is whole only by rounding */

bool state_fail(Session *session, Failure failure, Span span, const char *format, ...)
{
    assert(failure != FAILURE_NONE && session->run.outcome);
    const Run *run = &session->run;
    va_list arguments;
    va_start(arguments, format);
    const char *message = message_vformat(&session->arena, format, arguments);
    va_end(arguments);
    if (run->call_site) {
        span = tree_span(run->call_site);
        message = message_format(&session->arena, "in %s: %s", run->function->name.text, message);
    }
    size_t start = run->outcome->span.start;
    run->outcome->refused = (Refused){0};
    run->outcome->problem =
        (Problem){failure, {start + span.start, start + span.end}, message, NULL};
    return false;
}

bool state_hint(Session *session, const char *format, ...)
{
    assert(session->run.outcome->problem.failure);
    va_list arguments;
    va_start(arguments, format);
    session->run.outcome->problem.hint = message_vformat(&session->arena, format, arguments);
    va_end(arguments);
    return false;
}

bool state_adopt(Session *session, const Problem *problem, Span span)
{
    state_fail(session, problem->failure ? problem->failure : FAILURE_ARGUMENT, span, "%s",
               problem->message ? problem->message : "this cannot be read");
    return problem->hint && state_hint(session, "%s", problem->hint);
}

bool state_out_of_work(Session *session, const Tree *tree)
{
    if (session->run.work.interrupted)
        return state_fail(session, FAILURE_INTERRUPTED, tree_span(tree), "interrupted");
    state_fail(session, FAILURE_LIMIT, tree_span(tree),
               "this takes more than the %.2g operations that this statement may use",
               session->run.work.limit);
    return state_hint(session, "keep parts that repeat in variables, or split the statement");
}

NodeId *state_array(Session *session, const Tree *tree, double rows, double columns)
{
    double count = rows * columns;
    if (!(fmax(count, fmax(rows, columns)) <= VALUE_MAX_ELEMENTS)) {
        state_fail(session, FAILURE_LIMIT, tree_span(tree),
                   "an array of %.15g elements is past the limit of %d", count, VALUE_MAX_ELEMENTS);
        state_hint(session, "work on it in parts, or row by row with --table");
        return NULL;
    }
    session->run.elements += (size_t)count;
    if (session->run.elements > LANG_MAX_TOTAL_ELEMENTS) {
        state_fail(session, FAILURE_LIMIT, tree_span(tree),
                   "the arrays of one statement hold at most %d elements in all",
                   LANG_MAX_TOTAL_ELEMENTS);
        state_hint(session, "keep arrays that repeat in variables, or split the statement");
        return NULL;
    }
    return arena_alloc(&session->arena, (size_t)count, sizeof(NodeId));
}

const char *state_shape(Session *session, const Value *value)
{
    if (value->rank == 2)
        return message_format(&session->arena, "a %u×%u matrix", value->rows, value->columns);
    return value->rank ? message_format(&session->arena, "a vector of %u", value->rows)
                       : "a number";
}

bool state_whole(Session *session, const Tree *tree, const Value *value, const char *what,
                 double *whole)
{
    Graph *graph = &session->graph;
    if (value->rank)
        return state_fail(session, FAILURE_ARGUMENT, tree_span(tree),
                          "%s must be a whole number, not %s", what, state_shape(session, value));
    if (value->is_complex)
        return complex_refuse(session, tree, what);
    if (unit_is_awake(value->unit))
        return state_fail(session, FAILURE_UNIT, tree_span(tree), "%s cannot have a unit", what);
    if (graph_is_measured(graph, value->node)) {
        state_fail(session, FAILURE_ARGUMENT, tree_span(tree), "%s cannot be measured", what);
        return state_hint(session, "round(nominal(x)) is a precise whole number");
    }
    if (graph_is_whole(graph, value->node, whole))
        return true;
    state_fail(session, FAILURE_ARGUMENT, tree_span(tree), "%s must be a whole number, not %.15g",
               what, graph_value(graph, value->node));
    return state_hint(session, "use round, floor or ceil");
}

bool state_varies(const Session *session, NodeId node)
{
    NodeId variable = session->run.variable;
    return variable && node >= variable && session->graph.nodes[node].flags & NODE_VARIABLE;
}

bool state_compare(Session *session, const Tree *tree, NodeId a, NodeId b, int *order)
{
    *order = graph_compare(&session->graph, a, b);
    if (*order || a == b || !(state_varies(session, a) || state_varies(session, b)))
        return true;
    state_fail(session, FAILURE_DOMAIN, tree_span(tree),
               "the derivative is wanted just where the function changes its branch");
    return state_hint(session, "take it to one side, or differentiate one branch");
}

bool state_peek(Session *session, const Tree *tree, const NodeId *nodes, size_t count)
{
    unsigned flags = 0;
    for (size_t i = 0; i < count; i++)
        flags |= session->graph.nodes[nodes[i]].flags;
    if (flags & NODE_MEASURED)
        session->run.outcome->peeked = true;
    if (!(flags & NODE_TRIAL))
        return true;
    state_fail(session, FAILURE_ARGUMENT, tree_span(tree), "this needs the numbers of %s",
               session->graph.symbolic ? "a variable that integral or ode runs over"
                                       : "an unknown that findroot or fit_curve is still seeking");
    return state_hint(session, "write it as one formula; min, max and sign may branch");
}

/* A result may take all the work that the engine allows, so the engine's work is kept apart from
 * the statement's. That pays by size, for what the engine does not count. */
bool state_consult(Session *session, const Tree *tree, const NodeId *nodes, size_t count)
{
    if (engine_spent(session->engine) - session->run.engine_start > LANG_MAX_ENGINE_WORK) {
        state_fail(session, FAILURE_LIMIT, tree_span(tree),
                   "the moments in this statement take more than %g operations",
                   LANG_MAX_ENGINE_WORK);
        return state_hint(session, "work them out in statements of their own");
    }
    ArenaMark mark = arena_mark(&session->stack);
    size_t size;
    graph_cone(&session->graph, &session->stack, nodes, count, false, &size);
    arena_release(&session->stack, mark);
    return state_check(session, tree, WORK_FOR_ENGINE + WORK_FOR_ENGINE_NODE * (double)size) &&
           state_peek(session, tree, nodes, count);
}

bool state_limit(Session *session, const Tree *tree, NodeId node, bool in_full, double *nominal)
{
    *nominal = graph_value(&session->graph, node);
    const Node *own = &session->graph.nodes[node];
    bool has_lost_digits = (own->flags & NODE_MEASURED) && own->op != OP_INPUT &&
                           own->noise > LOST_DIGITS * fabs(own->value);
    if (!(own->flags & NODE_SINGULAR) && !(in_full && has_lost_digits))
        return state_peek(session, tree, &node, 1);
    Refusal refusal;
    return state_consult(session, tree, &node, 1) &&
           (engine_nominal(session->engine, node, nominal, &refusal) ||
            refusal_report(session, &refusal, tree_span(tree), NULL));
}

bool state_nominal(Session *session, const Tree *tree, NodeId node, bool in_full, double *nominal)
{
    return state_limit(session, tree, node, in_full, nominal) &&
           (isfinite(*nominal) ||
            state_fail(session, FAILURE_DOMAIN, tree_span(tree),
                       "this has no nominal value: it is infinite at the centres of its inputs"));
}

bool state_moments(Session *session, const Tree *tree, const NodeId *nodes, size_t count,
                   Result *results)
{
    if (!state_consult(session, tree, nodes, count))
        return false;
    Refusal refusal;
    if (count && !engine_evaluate(session->engine, nodes, count, results, &refusal)) {
        Value refused = value_scalar(nodes[refusal.element]);
        refusal.element = 0;
        return refusal_report(session, &refusal, tree_span(tree), &refused);
    }
    state_note_method(session, nodes, results, count);
    return true;
}

void state_note_method(Session *session, const NodeId *nodes, const Result *results, size_t count)
{
    tails_note(session, nodes, count, results);
    const Result *roughest = results;
    for (const Result *result = results; result < results + count; result++)
        roughest = result->rounding_share > roughest->rounding_share ? result : roughest;
    if (count && roughest->rounding_share > NOTED_ROUNDING)
        session_note(session, roughest->is_careful
                                  ? "rounding to the usual 16 digits would spoil this result, so "
                                    "it was worked out with more"
                                  : "much of this standard deviation is rounding error: the inputs "
                                    "vary too little for the usual 16 digits");
}

NodeId state_number(Session *session, double number)
{
    if (number == trunc(number) && fabs(number) <= LARGEST_SURE_WHOLE)
        return graph_exact(&session->graph, number);
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return graph_rounded(&session->graph, number, bits);
}
