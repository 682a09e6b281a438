#include "builtin/array_units.h"

bool array_units_range(Call *call, Value *result)
{
    if (call_has(call, 2))
        return call_by_rule(call, "uud>u", result);
    return meeting_refuse(call->meeting, "ends in %s need a step with a unit",
                          value_first_unit(call_value(call, call_has(call, 1))), UNIT_NONE,
                          "write range(0, 5 m, 1 m), or range(5) m") &&
           call_bare(call, result);
}

/* ---- Reducing. A line is the elements that go into one result. */

enum { WHOLE = -1 };

typedef struct {
    const Value *array;
    int axis;
    size_t count;
} Lines;

static Lines lines_of(const Value *array, int axis)
{
    axis = array->rank == 2 ? axis : WHOLE;
    return (Lines){array, axis, axis == WHOLE ? 1 : axis ? array->rows : array->columns};
}

static size_t line_of(Lines lines, size_t index)
{
    size_t width = lines.array->columns;
    return lines.axis == WHOLE ? 0 : lines.axis ? index / width : index % width;
}

/* An axis that is neither is refused by the function itself. */
static bool read_axis(Call *call, Lines *lines)
{
    Value *axis = &call->arguments[1].value;
    *lines = lines_of(call_value(call, 0), call_has(call, 1) ? axis->node != NODE_ZERO : WHOLE);
    return meeting_convert_all(call->meeting, axis, UNIT_NONE, SENSE_VALUE);
}

static Tags tags_of(Call *call, const UnitId *units, size_t count)
{
    Tags tags = {&call->session->arena, count, .added = 0};
    for (size_t i = 0; i < count; i++)
        tags_add(&tags, units[i]);
    return tags;
}

/* Each line is converted to the first unit in it, which its result has too. */
static bool run_on_lines(Call *call, Lines lines, bool takes_points, Value *result)
{
    Meeting *meeting = call->meeting;
    Value *array = &call->arguments[0].value, target = *array;
    UnitId *units = arena_zeroed(&call->session->stack, lines.count, sizeof *units);
    Tags tags = {&call->session->arena, value_count(array), .first = array->unit};
    for (size_t i = tags.count; i-- > 0;)
        units[line_of(lines, i)] =
            value_unit(array, i) ? value_unit(array, i) : units[line_of(lines, i)];
    for (size_t i = 0; i < tags.count; i++)
        tags_add(&tags, units[line_of(lines, i)]);
    for (size_t i = 0; !takes_points && i < lines.count; i++)
        if (!meeting_require_ratio(meeting, units[i]))
            return false;
    Tags results = tags_of(call, units, lines.count);
    results.first = tags.count ? results.first : array->unit;
    results.each = tags.count ? results.each : NULL;
    return meeting_tag(meeting, &tags, &target) &&
           meeting_convert_all(meeting, array, target.unit, SENSE_VALUE) &&
           call_bare(call, result) && meeting_tag(meeting, &results, result);
}

bool array_units_sum(Call *call, Value *result)
{
    Lines lines;
    return read_axis(call, &lines) && run_on_lines(call, lines, false, result);
}

bool array_units_mean(Call *call, Value *result)
{
    Lines lines;
    return read_axis(call, &lines) && run_on_lines(call, lines, true, result);
}

bool array_units_columns(Call *call, Value *result)
{
    return run_on_lines(call, lines_of(call_value(call, 0), 0), true, result);
}

bool array_units_prod(Call *call, Value *result)
{
    Lines lines;
    if (!read_axis(call, &lines))
        return false;
    UnitId *raws = arena_zeroed(&call->session->stack, 2 * lines.count, sizeof *raws);
    UnitId *units = raws + lines.count;
    for (size_t i = 0; i < value_count(lines.array); i++) {
        size_t line = line_of(lines, i);
        UnitId unit = value_unit(lines.array, i), unused;
        if (!meeting_require_ratio(call->meeting, unit))
            return false;
        raws[line] = unit_times(raws[line], unit, 1);
        units[line] = meeting_product(call->meeting, units[line], unit, 1, &unused);
    }
    Tags before = tags_of(call, raws, lines.count), after = tags_of(call, units, lines.count);
    return call_bare(call, result) && meeting_retag(call->meeting, result, &before, &after);
}

/* ---- Polynomials */

/* That of c[0]/c[1] where it serves, so that a fit's coefficients need no conversion, and its
 * scale of temperature is kept. */
static UnitId argument_unit(const Value *c, UnitId given)
{
    UnitId unit = c->rows > 1 ? unit_times(value_unit(c, 0), value_unit(c, 1), -1) : given;
    if (unit == UNIT_UNWRITABLE || !unit_converts(unit, given))
        return given;
    if (unit_role(given) == ATOM_INTERVAL)
        return unit_interval(unit);
    return unit_role(unit) == ATOM_INTERVAL && unit_point(unit) == unit ? given : unit_point(unit);
}

bool array_units_poly(Call *call, Value *result)
{
    Meeting *meeting = call->meeting;
    Value *c = &call->arguments[0].value, *x = &call->arguments[1].value, target = *c;
    if (c->rank != 1 || !c->rows)
        return call_bare(call, result);
    UnitId along = argument_unit(c, value_first_unit(x));
    if (value_is_zero(x) && !x->unit && c->rows > 1)
        along = unit_point(unit_times(value_unit(c, 0), value_unit(c, 1), -1));
    size_t first = 0;
    while (first + 1 < c->rows && value_witness(c, first) == NODE_ZERO &&
           !unit_converts(unit_times(value_unit(c, first + 1), along, 1), value_unit(c, first)))
        first++;
    UnitId unit = first ? unit_times(value_unit(c, first), along, (double)first) : value_unit(c, 0);
    Tags own = {&call->session->arena, c->rows, .added = 0}, wanted = own;
    for (size_t k = 0; k < c->rows; k++) {
        UnitId term = k ? unit_times(unit, along, -(double)k) : unit;
        tags_add(&own, value_witness(c, k) == NODE_ZERO ? term : value_unit(c, k));
        tags_add(&wanted, term);
    }
    if (!meeting_convert_all(meeting, x, along, SENSE_VALUE) || !meeting_tag(meeting, &own, c) ||
        !meeting_tag(meeting, &wanted, &target) ||
        !meeting_convert_all(meeting, c, target.unit, SENSE_DIFFERENCE) || !call_bare(call, result))
        return false;
    result->unit = unit;
    return true;
}
