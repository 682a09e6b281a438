#include "lang/physics.h"

#include "lang/state.h"
#include "unit/read.h"

#include <stdatomic.h>
#include <strings.h>

static Symbol *hidden(Session *session, const char *name)
{
    return symbols_intern(&session->symbols, name_of(name, strlen(name)));
}

static const NodeId *inputs_of(Session *session)
{
    Symbol *symbol = hidden(session, PHYSICS_PREFIX);
    if (symbol->variable.state != BINDING_BOUND) {
        NodeId inputs[CODATA_BASES];
        codata_make_inputs(&session->graph, inputs);
        if (session->graph.fault.kind)
            return NULL;
        Value value = value_vector(inputs, CODATA_BASES);
        symbols_bind(&session->symbols, symbol, &value);
    }
    return symbol->variable.value.items;
}

NodeId physics_constant(Session *session, const CodataConstant *constant, const char *name)
{
    Graph *graph = &session->graph;
    Value value = value_scalar(state_number(session, constant->value));
    const NodeId *inputs = constant->count ? inputs_of(session) : NULL;
    if (!inputs)
        return value.node;
    value.node = graph_apply(graph, OP_ADD, value.node, codata_error(graph, constant, inputs));
    value.unit = physics_unit(session, constant);
    const char *label =
        strcasecmp(name, constant->name) == 0
            ? message_format(&session->arena, PHYSICS_QUOTED_PREFIX "%s\")", constant->name)
            : message_format(&session->arena, PHYSICS_PREFIX "%s", name);
    Symbol *symbol = hidden(session, label);
    if (symbol->variable.state != BINDING_BOUND && !graph->fault.kind)
        symbols_bind(&session->symbols, symbol, &value);
    return value.node;
}

UnitId physics_unit(const Session *session, const CodataConstant *constant)
{
    static _Atomic UnitId known[CODATA_CONSTANTS];
    if (!*constant->unit)
        return UNIT_NONE;
    UnitId unit = known[constant - codata_constants];
    if (!unit)
        known[constant - codata_constants] = unit = unit_named(constant->unit);
    return session->has_units_on ? unit : unit | UNIT_ASLEEP;
}
