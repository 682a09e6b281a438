#include "lang/tags.h"

void tags_spread(Tags *tags, UnitId unit)
{
    if (!tags->each) {
        tags->each = arena_alloc(tags->arena, tags->count, sizeof *tags->each);
        for (size_t i = 0; i < tags->added; i++)
            tags->each[i] = tags->first;
    }
    tags->each[tags->added] = unit;
}

void tags_fit_zeros(Tags *tags, const Value *value)
{
    size_t model = SIZE_MAX;
    for (size_t i = 0; tags->each && i < tags->count; i++) {
        if (value_fits_any(value_witness(value, i), tags->each[i]))
            continue;
        if (model != SIZE_MAX && tags->each[i] != tags->each[model])
            return;
        model = i;
    }
    if (model != SIZE_MAX)
        *tags = (Tags){.first = tags->each[model]};
}

bool tags_refuse_lost(Session *session, const Tree *tree)
{
    state_fail(session, FAILURE_UNIT, place_span(tree->place),
               "a value here was made from physical constants and plain numbers, so its unit is "
               "not known");
    return state_hint(session, "give those numbers their units, or state the value's: (x) J");
}

bool tags_refuse_unwritable(Session *session, const Tree *tree)
{
    state_fail(session, FAILURE_UNIT, place_span(tree->place),
               "the unit of this cannot be written");
    return state_hint(session,
                      "a unit has at most %d symbols, with powers that are multiples of 1/%d and "
                      "up to %d; divide by a unit first, as in x/(1 m)",
                      UNIT_MAX_FACTORS, UNIT_WHOLE, UNIT_MAX_POWER);
}

bool tags_close(Session *session, const Tree *tree, const Tags *tags, Value *value)
{
    value->unit = tags->first;
    if (!tags->each)
        return value->unit != UNIT_UNWRITABLE || tags_refuse_unwritable(session, tree);
    bool is_awake = false, is_lost = false;
    for (size_t i = 0; i < tags->count; i++) {
        is_awake |= unit_is_awake(tags->each[i]);
        is_lost |= tags->each[i] == UNIT_LOST;
        tags->each[i] &= ~UNIT_ASLEEP;
    }
    value->unit = UNIT_LOST;
    if (is_lost || (!is_awake && tags->count > TAGS_MAX_ASLEEP))
        return !is_awake || tags_refuse_lost(session, tree);
    UnitId unit = unit_mix(tags->each, value->rows, value->columns);
    if (unit == UNIT_UNWRITABLE)
        return !is_awake || tags_refuse_unwritable(session, tree);
    value->unit = is_awake ? unit : unit | UNIT_ASLEEP;
    return true;
}

Value tags_row(Session *session, const Value *array, size_t index)
{
    const NodeId *items = array->items + index * array->columns;
    Value row = array->rank == 2 ? value_vector(items, array->columns) : value_scalar(*items);
    if (array->is_complex) {
        NodeId *parts = arena_alloc(&session->arena, row.rows, 2 * sizeof *parts);
        memcpy(parts, items, row.rows * sizeof *parts);
        memcpy(parts + row.rows, items + value_count(array), row.rows * sizeof *parts);
        row.items = parts;
        row.is_complex = true;
    }
    row.unit = unit_at(array->unit, index, 0);
    if (array->rank == 2 && array->unit & UNIT_MIXED) {
        UnitId *units = arena_alloc(&session->arena, row.rows, sizeof *units);
        for (size_t j = 0; j < row.rows; j++)
            units[j] = unit_at(array->unit & ~UNIT_ASLEEP, index, j);
        row.unit = unit_mix(units, row.rows, 1);
        row.unit = row.unit == UNIT_UNWRITABLE ? UNIT_LOST
                   : row.unit                  ? row.unit | (array->unit & UNIT_ASLEEP)
                                               : UNIT_NONE;
    }
    return row;
}

/* Returns whether the node is an input that had no unit. */
static bool stamp(Graph *graph, NodeId node, UnitId unit)
{
    if (graph->nodes[node].op != OP_INPUT || graph_input_of(graph, node)->unit)
        return false;
    graph_input_of(graph, node)->unit = unit;
    return true;
}

/* A further error on a measured value is the later term of a sum. */
void tags_stamp_inputs(Graph *graph, const Value *value)
{
    for (size_t i = 0; unit_is_awake(value->unit) && i < value_node_count(value); i++) {
        NodeId node = value_nodes(value)[i];
        UnitId unit = value_node_unit(value, i);
        while (graph->nodes[node].op == OP_ADD && stamp(graph, graph->nodes[node].arg[1], unit))
            node = graph->nodes[node].arg[0];
        stamp(graph, node, unit);
    }
}
