#include "lang/meeting.h"

#include "lang/complex.h"
#include "unit/read.h"
#include "unit/write.h"

#include <math.h>

/* In kelvins. Few differences in a lab are larger, and few temperatures beside °C smaller. */
#define USUAL_DIFFERENCE 100

bool meeting_admit(Meeting *meeting, Value *operand)
{
    meeting->is_awake |= unit_is_awake(operand->unit);
    meeting->is_lost |= operand->unit == UNIT_LOST;
    operand->unit &= ~UNIT_ASLEEP;
    return !meeting->is_awake || !meeting->is_lost ||
           tags_refuse_lost(meeting->session, meeting->tree);
}

bool meeting_close(Meeting *meeting, Value *result)
{
    if (meeting->is_awake)
        return result->unit != UNIT_UNWRITABLE ||
               tags_refuse_unwritable(meeting->session, meeting->tree);
    if (meeting->is_lost || result->unit == UNIT_UNWRITABLE)
        result->unit = UNIT_LOST;
    else if (result->unit)
        result->unit |= UNIT_ASLEEP;
    return true;
}

static const char *text_of(Session *session, UnitId unit)
{
    return unit ? unit_text(&session->arena, unit, NOTATION_UNICODE) : "a pure number";
}

bool meeting_refuse(Meeting *meeting, const char *message, UnitId a, UnitId b, const char *hint)
{
    meeting->is_lost = true;
    if (!meeting->is_awake)
        return true;
    Session *session = meeting->session;
    const UnitId units[] = {a, b};
    const char *text = meeting->name ? message_format(&session->arena, "%s: ", meeting->name) : "";
    for (size_t i = 0; i < 2 && strchr(message, '%'); i++, message = strchr(message, '%') + 2)
        text = message_format(&session->arena, "%s%.*s%s", text, (int)strcspn(message, "%"),
                              message, text_of(session, units[i]));
    state_fail(session, FAILURE_UNIT, place_span(meeting->tree->place), "%s%s", text, message);
    return hint && state_hint(session, "%s", hint);
}

bool meeting_require_ratio(Meeting *meeting, UnitId unit)
{
    return unit_role(unit) != ATOM_POINT ||
           meeting_refuse(
               meeting, "a temperature in %s counts from an arbitrary zero, so this has no meaning",
               unit, UNIT_NONE,
               meeting->tree->kind == TREE_BINARY && meeting->tree->op == OPERATOR_PER_CENT
                   ? "write the deviation in K, as in 20 °C ± 0.2 K"
                   : "convert it first, as in (T -> K); a difference is written 5 K, and "
                     "mean([a, b]) averages temperatures");
}

void meeting_doubt_kelvins(Meeting *meeting, NodeId node, UnitId unit, bool as_difference)
{
    const Factor *factor = unit_of(unit)->factors;
    if (!meeting->is_awake || unit_role(unit) == ATOM_PLAIN ||
        strcmp(catalogue[factor->atom].symbols, "K") != 0)
        return;
    double size = graph_value(&meeting->session->graph, node) * pow(10, factor->decade);
    if (as_difference && size >= USUAL_DIFFERENCE)
        session_note(meeting->session, "a value in K is taken as a difference here; if it is a "
                                       "temperature, write the others in K too: (T -> K)");
    else if (!as_difference && size < USUAL_DIFFERENCE)
        session_note(meeting->session, "a value in K is taken as a temperature here, counted from "
                                       "absolute zero; for a difference, write -> delta_degC");
}

/* Symbols that are often written for another unit. */
static const char *mix_up_hint(Session *session, UnitId one, UnitId other)
{
    const char *text = text_of(session, one), *rest = text_of(session, other);
    if ((strcmp(text, "C") == 0 || strcmp(text, "F") == 0) &&
        (unit_converts(other, unit_named("K")) || strcmp(rest, *text == 'C' ? "F" : "C") == 0))
        return "C is the coulomb and F the farad; write °C or degC, and °F or degF";
    return strcmp(text, "lb") == 0 && unit_converts(other, unit_named("N"))
               ? "lb is a mass; the force is lbf"
               : NULL;
}

static const char *dimension_hint(const Meeting *meeting, UnitId from, UnitId to)
{
    Session *session = meeting->session;
    Arena *arena = &session->arena;
    if (!to && (meeting->tree->kind != TREE_BINARY || meeting->tree->op == OPERATOR_POWER))
        return unit_role(from) == ATOM_POINT
                   ? PLAIN_TEMPERATURE_HINT
                   : message_format(arena, "divide by a unit first, as in x/(1 %s)",
                                    text_of(session, from));
    if (!from || !to) {
        const char *unit = text_of(session, from ? from : to);
        return message_format(arena,
                              "give the number a unit, as in 2 %s, or take one off, as in "
                              "x/(1 %s)",
                              unit, unit);
    }
    if (mix_up_hint(session, from, to) || mix_up_hint(session, to, from))
        return mix_up_hint(session, from, to) ? mix_up_hint(session, from, to)
                                              : mix_up_hint(session, to, from);
    UnitId ratio = unit_in_base(unit_times(to, from, -1));
    return ratio == UNIT_UNWRITABLE
               ? NULL
               : message_format(arena, "they differ by a factor in %s", text_of(session, ratio));
}

static bool check_conversion(Meeting *meeting, UnitId from, UnitId to)
{
    if (from == UNIT_UNWRITABLE || to == UNIT_UNWRITABLE) {
        meeting->is_lost = true;
        return !meeting->is_awake || tags_refuse_unwritable(meeting->session, meeting->tree);
    }
    AtomRole one = unit_role(from), other = unit_role(to);
    if (!meeting->is_awake)
        meeting->is_lost |= !unit_is_same_size(from, to);
    else if (!unit_converts(from, to))
        return meeting_refuse(meeting, "%s does not convert to %s", from, to,
                              dimension_hint(meeting, from, to));
    else if (unit_confuses_turns(from, to))
        return meeting_refuse(meeting, "between %s and %s there may or may not be a factor of 2 pi",
                              from, to,
                              "write 1 rev in place of 2*pi, and not beside it: f * 1 rev -> "
                              "rad/s, or w / (1 rev) -> Hz");
    else if ((one == ATOM_POINT && other == ATOM_INTERVAL) ||
             (one == ATOM_INTERVAL && other == ATOM_POINT))
        return meeting_refuse(meeting, "a temperature in %s does not match a difference in %s",
                              one == ATOM_POINT ? from : to, one == ATOM_POINT ? to : from,
                              "add the difference to a temperature, or write both in K");
    return true;
}

bool meeting_convert(Meeting *meeting, NodeId *node, UnitId from, UnitId to, Sense sense)
{
    if (from == to || value_fits_any(*node, from))
        return true;
    bool is_nominal = sense == SENSE_DIFFERENCE;
    if (from != meeting->from || to != meeting->to || is_nominal != meeting->is_nominal) {
        UnitId own = is_nominal ? unit_interval(from) : from;
        UnitId target = is_nominal ? unit_interval(to) : to;
        if (!check_conversion(meeting, own, target))
            return false;
        if (meeting->is_awake)
            meeting->conversion = conversion_between(meeting->session, own, target, is_nominal);
        meeting->from = from;
        meeting->to = to;
        meeting->is_nominal = is_nominal;
    }
    if (meeting->is_awake)
        *node = conversion_apply(&meeting->session->graph, meeting->conversion, *node);
    return true;
}

bool meeting_convert_all(Meeting *meeting, Value *value, UnitId to, Sense sense)
{
    Value own = *value, converted;
    value->unit = to;
    if (own.is_complex && !complex_check_unit(meeting->session, meeting->tree, value))
        return false;
    NodeId *items = NULL;
    for (size_t i = 0; own.unit != to && i < value_node_count(&own); i++) {
        NodeId node = value_nodes(&own)[i];
        if (!meeting_convert(meeting, &node, value_node_unit(&own, i), value_node_unit(value, i),
                             sense) ||
            !state_check(meeting->session, meeting->tree, 0))
            return false;
        if (!items && node != value_nodes(&own)[i]) {
            items = (own.is_complex ? complex_like : array_like)(meeting->session, meeting->tree,
                                                                 &own, &converted);
            if (!items)
                return false;
            memcpy(items, value_nodes(&own), value_node_count(&own) * sizeof *items);
        }
        if (items)
            items[i] = node;
    }
    if (items)
        *value = converted;
    value->unit = to;
    return true;
}

bool meeting_unify(Meeting *meeting, Value *value)
{
    return meeting_convert_all(meeting, value, value_first_unit(value), SENSE_VALUE);
}

bool meeting_tag(Meeting *meeting, const Tags *tags, Value *value)
{
    if (meeting->is_awake)
        return tags_close(meeting->session, meeting->tree, tags, value);
    value->unit = !tags->each ? tags->first
                  : tags->count <= TAGS_MAX_ASLEEP
                      ? unit_mix(tags->each, value->rows, value->columns)
                      : UNIT_UNWRITABLE;
    meeting->is_lost |= value->unit == UNIT_UNWRITABLE;
    value->unit = meeting->is_lost ? UNIT_NONE : value->unit;
    return true;
}

bool meeting_retag(Meeting *meeting, Value *value, const Tags *raws, const Tags *units)
{
    Value target = *value;
    return meeting_tag(meeting, raws, value) && meeting_tag(meeting, units, &target) &&
           meeting_convert_all(meeting, value, target.unit, SENSE_DIFFERENCE);
}

/* Each row of a table and each element of an array asks for the same few products. */
enum { REMEMBERED_PRODUCTS = 16 };

typedef struct {
    UnitId a, b, raw, unit;
    double power;
    bool is_awake;
} Product;

UnitId meeting_product(const Meeting *meeting, UnitId a, UnitId b, double power, UnitId *raw)
{
    static _Thread_local Product products[REMEMBERED_PRODUCTS];
    static _Thread_local size_t count;
    Product product = {a, b, .power = power, .is_awake = meeting->is_awake};
    for (size_t i = 0; i < count && i < REMEMBERED_PRODUCTS; i++) {
        const Product *known = &products[i];
        if (known->a == a && known->b == b && known->power == power &&
            known->is_awake == product.is_awake) {
            *raw = known->raw;
            return known->unit;
        }
    }
    UnitId right = unit_times(UNIT_NONE, b, power);
    *raw = product.raw = unit_times(a, right, 1);
    product.unit = meeting->is_awake && (a || power < 0) && b && *raw != UNIT_UNWRITABLE
                       ? unit_simplify(a, right)
                       : *raw;
    products[count++ % REMEMBERED_PRODUCTS] = product;
    return product.unit;
}

/* Gives each element the unit that `rule` makes of its own, converting it from `raw`. */
typedef UnitId Retagging(const Meeting *meeting, UnitId a, UnitId b, double power, UnitId *raw);

static bool retag(Meeting *meeting, Value *value, Retagging *rule, UnitId b, double power)
{
    Session *session = meeting->session;
    size_t count = value->unit & UNIT_MIXED ? value_count(value) : 1;
    Tags raws = {&session->arena, count, .added = 0}, units = raws;
    for (size_t i = 0; i < count; i++) {
        UnitId raw;
        tags_add(&units, rule(meeting, value_unit(value, i), b, power, &raw));
        tags_add(&raws, raw);
    }
    return meeting_retag(meeting, value, &raws, &units);
}

bool meeting_scale(Meeting *meeting, Value *value, UnitId b, double power)
{
    return retag(meeting, value, meeting_product, b, power);
}

static UnitId difference(const Meeting *meeting, UnitId a, UnitId b, double power, UnitId *raw)
{
    (void)meeting, (void)b, (void)power;
    *raw = unit_interval(a);
    return unit_role(a) == ATOM_POINT ? unit_interval(unit_named("K")) : *raw;
}

bool meeting_differences(Meeting *meeting, Value *value)
{
    return retag(meeting, value, difference, UNIT_NONE, 1);
}
