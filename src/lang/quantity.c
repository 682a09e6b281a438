/* Values that are written with a unit, and conversions. */
#include "lang/quantity.h"

#include "lang/meeting.h"
#include "unit/write.h"

/* How to write a unit so that no variable of this name is mistaken for it. */
static const char *unmistakable(Session *session, const Tree *tree)
{
    const Factor *factor = unit_of(tree->unit)->factors;
    const char *names = catalogue[factor->atom].names;
    if (tree->has_several_symbols || factor->power != UNIT_WHOLE || !*names ||
        strncmp(names, tree->symbol->name.text, tree->symbol->name.length + 1) == 0)
        return "give the quantity a name of its own first";
    return message_format(&session->arena, "spell the unit %s%.*s",
                          catalogue_prefix_name(factor->decade), (int)strcspn(names, " "), names);
}

static bool check_symbol(Session *session, const Tree *tree)
{
    Name name = tree->symbol->name;
    if (!(tree->is_factor || tree->has_several_symbols))
        return true;
    journal_use(&session->journal, symbols_intern(&session->symbols, name)->variable_step);
    if (!names_is_variable(session, name))
        return true;
    const char *unit = unit_text(&session->arena, tree->unit, NOTATION_UNICODE);
    if (tree->is_factor) {
        state_fail(session, FAILURE_UNIT, place_span(tree->symbol->place),
                   "this %.*s could be the variable %.*s, or %s unit %s", NAME_FOR_PRINTF(name),
                   NAME_FOR_PRINTF(name), tree->has_several_symbols ? "part of the" : "the", unit);
        return state_hint(session, "for the variable, write a * or / before it%s; for the unit, %s",
                          tree->has_several_symbols ? ", with spaces around" : "",
                          unmistakable(session, tree));
    }
    Symbol *symbol = symbols_intern(&session->symbols, name);
    if (!symbol->is_noted_as_unit)
        session_note(session,
                     message_format(&session->arena,
                                    "%s is read as a unit, so its %.*s is not the variable; "
                                    "for that, put spaces around a * or / before it",
                                    unit, NAME_FOR_PRINTF(name)));
    symbol->is_noted_as_unit = true;
    return true;
}

/* A constant may be given the unit that it has, and one that has lost its unit any. */
static bool attach(Session *session, const Tree *tree, Value *value)
{
    UnitId own = value->unit & ~UNIT_ASLEEP;
    if (own &&
        (unit_is_awake(value->unit) || own & UNIT_MIXED || !unit_is_same_size(own, tree->unit))) {
        Meeting meeting = {session, tree, .is_awake = true};
        return meeting_refuse(&meeting, "this is in %s already, and cannot also be in %s",
                              value_first_unit(value), tree->unit,
                              "convert with ->, or multiply by a quantity, as in x * 1 s");
    }
    value->unit = tree->unit;
    value->fit = NODE_ZERO;
    return true;
}

/* In a ± b cm, the unit is that of b; and of a too, unless that has its own. */
static bool label_measured(Session *session, const Tree *tree, Value *result)
{
    const Tree *error = tree->subject;
    Value deviation;
    return eval_tree(session, error->left, result) &&
           eval_tree(session, error->right, &deviation) && attach(session, tree, &deviation) &&
           (unit_is_awake(result->unit) || attach(session, tree, result)) &&
           operator_binary(session, error, result, &deviation, result);
}

/* asin(x), arctan2(y, x) */
static bool is_inverse_call(const Tree *tree)
{
    static const char stems[][8] = {"asin", "acos", "atan", "arcsin", "arccos", "arctan"};
    for (size_t i = 0; tree->kind == TREE_CALL && i < sizeof stems / sizeof *stems; i++)
        if (tree->name.length >= strlen(stems[i]) &&
            strncmp(tree->name.text, stems[i], strlen(stems[i])) == 0)
            return true;
    return false;
}

bool quantity_label(Session *session, const Tree *tree, Value *result)
{
    const Tree *subject = tree->subject;
    bool is_measured =
        subject->kind == TREE_BINARY && subject->op == OPERATOR_PLUS_MINUS && !subject->bracketed;
    if (!check_symbol(session, tree) ||
        !(is_measured ? label_measured(session, tree, result)
                      : eval_tree(session, subject, result) && attach(session, tree, result)))
        return false;
    tags_stamp_inputs(&session->graph, result);
    if (is_inverse_call(subject) && unit_of(tree->unit)->dimension.of[BASE_ANGLE] &&
        !unit_is_same_size(tree->unit, UNIT_NONE))
        session_note(session, "a unit after a value only labels its number, and this one is in "
                              "radians; to convert it, write -> before the unit");
    return true;
}

/* A difference of temperatures stays one. */
static UnitId target_for(UnitId own, UnitId asked)
{
    return unit_role(own) == ATOM_INTERVAL ? unit_interval(asked) : asked;
}

bool quantity_convert(Session *session, const Tree *tree, Value *result)
{
    Meeting meeting = {session, tree, .is_awake = true};
    if (!eval_tree(session, tree->subject, result) || !meeting_admit(&meeting, result))
        return false;
    state_place(session, tree);
    UnitId own = value_first_unit(result);
    bool is_literal = tree->subject->kind == TREE_QUANTITY;
    if (unit_role(tree->unit) == ATOM_POINT && value_count(result) && !is_literal)
        meeting_doubt_kelvins(&meeting, *value_nodes(result), own, unit_role(own) == ATOM_INTERVAL);
    if (!meeting_convert_all(&meeting, result, target_for(own, tree->unit), SENSE_VALUE))
        return false;
    if (unit_drops_turns(own, tree->unit))
        session_note(session, "a revolution counts as the pure number 2 pi here; to count turns, "
                              "divide or multiply by 1 rev");
    return true;
}
