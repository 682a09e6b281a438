#include "lang/refusal.h"

#include "lang/notation.h"
#include "lang/solved.h"
#include "linalg/matrix.h"

#include <math.h>

/* ---- Faults of the graph */

static bool report_undefined(Session *session, Span span, NodeId id)
{
    const Graph *graph = &session->graph;
    if (id == NODE_NONE || graph->nodes[id].op >= OP_FUNCTION_COUNT)
        return state_fail(session, FAILURE_DOMAIN, span, "this is undefined");
    Node node = graph->nodes[id];
    const char *part = notation_brief(session, id);
    if (node.op == OP_DIV)
        return state_fail(session, FAILURE_DOMAIN, span, "%s divides by zero", part);
    double u = graph_value(graph, node.arg[0]);
    if (node.op == OP_POW) {
        state_fail(session, FAILURE_DOMAIN, span,
                   "%s is undefined for the base %g and the exponent %g", part, u,
                   graph_value(graph, node.arg[1]));
        return u < 0 && state_hint(session, "a negative base needs a precise whole exponent; "
                                            "cbrt takes negative numbers");
    }
    const Function *function = function_of(node.op);
    if (function->order && (u < 0 || u != floor(u)))
        return state_fail(session, FAILURE_DOMAIN, span,
                          "%s is undefined: its order must be a whole number from 0 up", part);
    if (function->arity == 2)
        return state_fail(session, FAILURE_DOMAIN, span, "%s is undefined at %g and %g", part, u,
                          graph_value(graph, node.arg[1]));
    state_fail(session, FAILURE_DOMAIN, span, "%s is undefined: %s has no real value at %g", part,
               function->name, u);
    return node.op == OP_SQRT && !graph_is_measured(graph, id) &&
           state_hint(session, "for the complex root, write sqrt(x + 0i)");
}

bool refusal_of_fault(Session *session, const Tree *tree)
{
    Fault fault = session->graph.fault;
    session->graph.fault = (Fault){FAULT_NONE, NODE_NONE};
    Span span = place_span(tree->place);
    switch (fault.kind) {
    case FAULT_NEAR_POLE:
        state_fail(session, FAILURE_DOMAIN, span, "%s is within rounding error of a pole",
                   notation_brief(session, fault.node));
        return state_hint(session, "a double cannot tell on which side of it the argument lies");
    case FAULT_OVERFLOW:
        state_fail(session, FAILURE_FINITE, span, "%s is too large for a double",
                   notation_brief(session, fault.node));
        return state_hint(session, "sizes end at 1.8e308: rescale, or work with logarithms");
    case FAULT_FULL:
        state_fail(session, FAILURE_LIMIT, span,
                   "the formulas in use would have more than %d parts or %d links", GRAPH_MAX_NODES,
                   GRAPH_MAX_LINKS);
        return state_hint(session, "use smaller arrays, or free a large variable with x = 0");
    case FAULT_SINGULAR:
        state_fail(session, FAILURE_DOMAIN, span,
                   "the matrix is singular: its determinant is 0, to within rounding");
        return state_hint(session,
                          "det and adjugate take singular matrices, the latter real ones only");
    case FAULT_NO_ROOT:
        state_fail(session, FAILURE_DOMAIN, span, "no simple root was found near the guess");
        return state_hint(session, "try a guess near where the function changes sign");
    case FAULT_UNSUPPORTED:
        state_fail(session, FAILURE_ARGUMENT, span, "va cannot trace this dependence");
        return state_hint(session,
                          "findroot, fit_curve, integral and ode cannot see through a large "
                          "fft, nor a root or a fit that uses their variable");
    case FAULT_ORDER:
        return state_fail(session, FAILURE_ARGUMENT, span,
                          "the order in %s must be a whole number, with no uncertainty",
                          notation_brief(session, fault.node));
    case FAULT_HIGH_ORDER:
        return state_fail(session, FAILURE_LIMIT, span, "the order in %s is past the limit of %d",
                          notation_brief(session, fault.node), FUNCTION_MAX_ORDER);
    default:
        return report_undefined(session, span, fault.node);
    }
}

/* ---- Refusals of the engine */

static const char *distance_text(Session *session, double distance)
{
    if (isnan(distance))
        return "inside the bounding range";
    if (distance < REFUSAL_ON_CENTRE)
        return "at or right beside the centre of its inputs";
    const char *number = message_format(&session->arena, "%.3g", distance);
    return message_format(&session->arena, "%s deviation%s from the centre", number,
                          strcmp(number, "1") == 0 ? "" : "s");
}

static const char *determinant_text(Session *session, NodeId matrix)
{
    Graph *graph = &session->graph;
    size_t count;
    const NodeId *entries = graph_operands(graph, matrix, &count);
    entries = arena_copy(&session->arena, entries, count, sizeof *entries);
    NodeId determinant = matrix_determinant(graph, entries, (size_t)lround(sqrt((double)count)));
    bool built = !graph->fault.kind;
    graph->fault = (Fault){FAULT_NONE, NODE_NONE};
    Result result;
    Refusal refusal;
    if (!built || !engine_evaluate(session->engine, &determinant, 1, &result, &refusal))
        return "";
    if (fabs(result.mean) < 1e-6 * result.deviation)
        return message_format(&session->arena, ": its determinant is 0 ± %.2g", result.deviation);
    return message_format(&session->arena,
                          ": its determinant is %.3g ± %.2g, a precision of %.3g%%", result.mean,
                          result.deviation, 100 * result.deviation / fabs(result.mean));
}

static const char *trouble_text(Session *session, const Refusal *refusal)
{
    Arena *arena = &session->arena;
    const char *where = distance_text(session, refusal->distance);
    if (refusal->matrix != NODE_NONE)
        return message_format(arena, "the matrix is singular %s%s", where,
                              determinant_text(session, refusal->matrix));
    if (refusal->cause == CAUSE_FOLD && session->graph.nodes[refusal->part].op == OP_SYSTEM)
        return message_format(arena, "the solution vanishes or runs off to infinity %s", where);
    if (refusal->cause == CAUSE_FOLD)
        return message_format(arena, "the root meets another or runs off to infinity %s", where);
    const char *part = notation_brief(session, refusal->part);
    switch (refusal->cause) {
    case CAUSE_UNDEFINED:
        return message_format(arena, "%s is undefined %s", part, where);
    case CAUSE_UNBOUNDED:
        return message_format(arena, "%s has a pole %s", part, where);
    case CAUSE_KINK:
        return message_format(
            arena, "%s has a kink, jump or cancelled pole %s, which no series can follow", part,
            where);
    default:
        return message_format(arena,
                              "%s is singular %s, and the answer depends on where that tail is cut",
                              part, where);
    }
}

static const char *rule_text(Failure failure)
{
    switch (failure) {
    case FAILURE_FINITE:
        return "the mean or the variance is too large for a double";
    case FAILURE_MONOTONIC:
        return "the terms of the series do not keep falling";
    case FAILURE_STABLE:
        return "the last term of the series still changes the result";
    case FAILURE_POSITIVE:
        return "a partial sum of the variance is negative";
    default:
        return "rounding within the series is over a fifth of the variance";
    }
}

static bool report_other(Session *session, const Refusal *refusal, Span span, const char *element)
{
    Failure failure = refusal->failure;
    if (failure == FAILURE_INTERRUPTED)
        return state_fail(session, failure, span, "interrupted");
    if (failure == FAILURE_DOMAIN)
        return state_fail(session, failure, span, "%s%s is undefined inside the bounding range",
                          element, notation_brief(session, refusal->part));
    if (refusal->cause == CAUSE_BLUR) {
        state_fail(session, failure, span,
                   "%s%s depends on values of an input that a double cannot tell from the end of "
                   "its range",
                   element, notation_brief(session, refusal->part));
        return state_hint(session,
                          "that is so for shapes under 0.45, and for a lognormal sigma over 4.5, "
                          "which can be written exp(mu ± sigma)");
    }
    if (refusal->cause == CAUSE_DIGITS) {
        state_fail(session, failure, span,
                   "%sthis is lost in rounding, even when worked out with hundreds of digits",
                   element);
        return state_hint(session, "write it so that less cancels, as log1p, expm1 and erfc do");
    }
    if (failure == FAILURE_LIMIT) {
        if (refusal->cause == CAUSE_WORK && isfinite(refusal->error))
            state_fail(session, failure, span,
                       "%sthe work limit ended with the numerical error still at %.2g deviations",
                       element, refusal->error);
        else
            state_fail(session, failure, span, "%sthis cannot be worked out within the work limit",
                       element);
        return state_hint(session, "fewer entangled inputs, or smaller deviations, take less work");
    }
    const char *order =
        refusal->order > 0 ? message_format(&session->arena, " at order %d", refusal->order) : "";
    state_fail(session, failure, span, "%sthe rule '%s' is broken%s: %s", element,
               failure_name(failure), order, rule_text(failure));
    if (failure == FAILURE_FINITE)
        return state_hint(session, "rescale, or work with logarithms");
    return state_hint(session, "series(...) shows the terms; --method auto integrates instead");
}

bool refusal_report(Session *session, const Refusal *refusal, Span span, const Value *value)
{
    const Graph *graph = &session->graph;
    NodeId part = refusal->part;
    if (part != NODE_NONE && part >= session->run.first_node && graph->nodes[part].place)
        span = place_span(graph->nodes[part].place);
    const char *element = "";
    if (value && value->rank && refusal->matrix == NODE_NONE)
        element =
            message_format(&session->arena, "%s: ",
                           label_element(&session->arena, "element ", value->rank, value->columns,
                                         value_element_of(value, refusal->element)));
    NodeId system = value && refusal->failure != FAILURE_INTERRUPTED
                        ? solved_find(session, value_nodes(value) + refusal->element, 1, false)
                        : NODE_NONE;
    if (system != NODE_NONE && refusal->cause == CAUSE_WORK &&
        engine_settings(session->engine)->method == METHOD_SERIES)
        return solved_refuse_series(session, span);
    const char *solution = system == NODE_NONE ? NULL : solved_nominal_text(session, system);
    session->run.outcome->refused.solution = solution;
    if (refusal->cause == CAUSE_OTHER || refusal->cause == CAUSE_WORK ||
        refusal->cause == CAUSE_BLUR || refusal->cause == CAUSE_DIGITS)
        return report_other(session, refusal, span, element);
    state_fail(session, refusal->failure, span, "%s%s", element, trouble_text(session, refusal));
    if (refusal->cause == CAUSE_KINK)
        return state_hint(session, "the mean and deviation can be integrated: use --method auto");
    value = value && value->is_complex ? NULL : value; /* it has no median to offer */
    session->run.outcome->refused =
        (Refused){.solution = solution,
                  .refusal = arena_copy(&session->arena, refusal, 1, sizeof *refusal),
                  .root = value ? value_nodes(value)[refusal->element] : NODE_NONE,
                  .unit = value ? value_unit(value, refusal->element) : UNIT_NONE};
    return false;
}
