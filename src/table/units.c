#include "table/units.h"

#include "stats/codata.h"
#include "syntax/message.h"
#include "unit/read.h"

#include <math.h>

static UnitReading read_unit(const char *text)
{
    /* "(in cm)" is no product with an inch. */
    text += strncmp(text, "in ", strlen("in ")) == 0 ? strlen("in ") : 0;
    const char *end = text + strlen(text);
    if (!text[strspn(text, "-")] || strcmp(text, "–") == 0 || strcmp(text, "—") == 0)
        return (UnitReading){0};
    UnitReading reading = unit_read(text, end, UNIT_IN_HEADER);
    if (!reading.slip && reading.text.end != end)
        reading = (UnitReading){{text, end}, {text, end}, .slip = SLIP_UNKNOWN};
    return reading;
}

static UnitId unit_in(const char *text)
{
    UnitReading reading = read_unit(text);
    return reading.slip ? UNIT_UNWRITABLE : unit_of_reading(&reading);
}

bool units_are_known(const char *text)
{
    return *text && unit_in(text) != UNIT_UNWRITABLE;
}

/* A deviation is an input's parameter and no node, so a double's digits are all that it needs. */
static double size_of(Ratio ratio)
{
    double size = pow(M_PI, (double)ratio.pi / UNIT_WHOLE);
    for (const Factor *rest = ratio.rest; rest < ratio.rest + ratio.count; rest++) {
        const Atom *atom = &catalogue[rest->atom];
        size *=
            pow(atom->role == ATOM_MEASURED ? codata_find(atom->source)->value
                                            : fmax(atom->numerator, 1) / fmax(atom->denominator, 1),
                (double)rest->power / UNIT_WHOLE);
    }
    return size * pow(10, (double)ratio.decade / UNIT_WHOLE);
}

double units_factor(const char *from, const char *to)
{
    UnitId own = unit_in(from), target = unit_in(to);
    if (own == UNIT_UNWRITABLE || target == UNIT_UNWRITABLE || !unit_converts(own, target) ||
        unit_confuses_turns(own, target) || !own != !target)
        return NAN;
    double factor = size_of(unit_ratio(unit_interval(own), unit_interval(target)));
    return isnormal(factor) ? factor : NAN;
}

static void refuse_unit(Arena *arena, Column *column)
{
    UnitReading reading = read_unit(column->unit);
    Buffer message = {0}, hint = {0};
    unit_explain(&reading, &message, &hint);
    column->failure = FAILURE_UNIT;
    /* Advice on one symbol of "a.u." would mislead. */
    bool is_word = !column->unit[strcspn(column->unit, ". ")];
    bool is_unknown = reading.slip == SLIP_UNKNOWN;
    column->trouble =
        message_format(arena, "in the column '%s': %s", column->header,
                       is_unknown ? message_format(arena, "unknown unit '%s'", column->unit)
                                  : buffer_text(&message));
    column->remedy = hint.length && is_word && is_unknown
                         ? message_copy(arena, hint.data, hint.length)
                         : "write it as man va-units does, or take it out for a pure number";
    buffer_free(&message);
    buffer_free(&hint);
}

/* A deviation that names no unit has its value's. */
static void settle_deviation(Column *deviation, const Column *value, Scale scale, const char *unit)
{
    UnitId own = unit ? unit_in(unit) : value->unit_id;
    deviation->unit_id = scale == SCALE_PER_CENT   ? unit_in("%")
                         : scale == SCALE_FRACTION ? UNIT_NONE
                         : own == UNIT_UNWRITABLE  ? own
                                                   : unit_interval(own);
    if (deviation->unit_id == UNIT_UNWRITABLE)
        deviation->unit = unit ? unit : value->unit;
    if (unit && scale == SCALE_ABSOLUTE)
        deviation->factor = units_factor(unit, value->unit);
}

void units_settle(Columns *columns)
{
    if (!columns->has_units)
        return;
    Column *items = columns->items, *end = items + columns->count;
    for (Column *column = items; column < end; column++)
        column->unit_id = unit_in(column->unit);
    for (Column *value = items; value < end; value++) {
        Column *deviation = value->deviation == COLUMN_NONE ? NULL : &items[value->deviation];
        if (deviation && !value->trouble)
            settle_deviation(deviation, value, deviation->scale, deviation->other_unit);
    }
    for (size_t i = 0; i < columns->offer_count; i++) {
        const Component *offer = &columns->offers[i];
        size_t sides[] = {offer->upper, offer->lower};
        for (size_t k = 0; k < 2 && sides[k] != COLUMN_NONE && offer->is_clear; k++)
            settle_deviation(&items[sides[k]], &items[offer->value], offer->scale,
                             offer->other_unit);
    }
    for (Column *column = items; column < end; column++)
        if (column->unit_id == UNIT_UNWRITABLE)
            refuse_unit(&columns->arena, column);
}
