#include "lang/conversion.h"

#include "lang/physics.h"
#include "lang/state.h"
#include "text/number.h"

#include <float.h>
#include <stdlib.h>

#define ICE_POINT "273.15" /* 0 °C in kelvins */

/* The node that the same literal in a statement has, so that their rounding errors cancel. */
static NodeId literal(Graph *graph, const char *digits, long decade)
{
    Number number;
    number_read_scaled(digits, strlen(digits), '.', decade, &number);
    if (number.value > DBL_MAX)
        graph_fail(graph, FAULT_OVERFLOW, NODE_NONE);
    return graph->fault.kind ? NODE_ONE
           : number.exact    ? graph_exact(graph, number.value)
                             : graph_rounded(graph, number.value, number.fingerprint);
}

static void multiply(Graph *graph, Conversion *conversion, NodeId base, int32_t power)
{
    if (!power)
        return;
    NodeId exponent =
        graph_apply(graph, OP_DIV, graph_exact(graph, abs(power)), graph_exact(graph, UNIT_WHOLE));
    NodeId *side = power > 0 ? &conversion->up : &conversion->down;
    *side = graph_apply(graph, OP_MUL, *side, graph_apply(graph, OP_POW, base, exponent));
}

static Conversion scaling(Session *session, UnitId from, UnitId to, bool is_nominal)
{
    Graph *graph = &session->graph;
    Conversion conversion = {NODE_ZERO, NODE_ONE, NODE_ONE, NODE_ZERO};
    Ratio ratio = unit_ratio(from, to);
    multiply(graph, &conversion, literal(graph, "1", labs(ratio.decade / UNIT_WHOLE)),
             ratio.decade < 0 ? -UNIT_WHOLE : UNIT_WHOLE);
    multiply(graph, &conversion, graph_exact(graph, 10), ratio.decade % UNIT_WHOLE);
    for (const Factor *rest = ratio.rest; rest < ratio.rest + ratio.count; rest++) {
        const Atom *atom = &catalogue[rest->atom];
        if (atom->role == ATOM_MEASURED) {
            const CodataConstant *size = codata_find(atom->source);
            multiply(graph, &conversion,
                     is_nominal ? state_number(session, size->value)
                                : physics_constant(session, size, size->name),
                     rest->power);
        } else {
            multiply(graph, &conversion, graph_exact(graph, atom->numerator), rest->power);
            multiply(graph, &conversion, graph_exact(graph, atom->denominator), -rest->power);
        }
    }
    multiply(graph, &conversion, graph_pi(graph), ratio.pi);
    return conversion;
}

/* What 0 °C reads in a unit of temperature. */
static NodeId ice_in(Session *session, UnitId unit)
{
    Graph *graph = &session->graph;
    if (unit_role(unit) == ATOM_POINT)
        return graph_exact(graph, catalogue[unit_of(unit)->factors->atom].ice);
    return conversion_apply(graph, scaling(session, unit_in_base(unit), unit, true),
                            literal(graph, ICE_POINT, 0));
}

Conversion conversion_between(Session *session, UnitId from, UnitId to, bool is_nominal)
{
    Conversion conversion = scaling(session, from, to, is_nominal);
    if (unit_role(from) == ATOM_POINT || unit_role(to) == ATOM_POINT) {
        conversion.before = graph_apply(&session->graph, OP_NEG, ice_in(session, from), NODE_ZERO);
        conversion.after = ice_in(session, to);
    }
    return conversion;
}

NodeId conversion_apply(Graph *graph, Conversion conversion, NodeId x)
{
    x = graph_apply(graph, OP_MUL, graph_apply(graph, OP_ADD, x, conversion.before), conversion.up);
    return graph_apply(graph, OP_ADD, graph_apply(graph, OP_DIV, x, conversion.down),
                       conversion.after);
}
