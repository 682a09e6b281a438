/* Unit tokens as trees. */
#include "syntax/build.h"
#include "syntax/message.h"

static Token token_of(UnitText text)
{
    return (Token){.start = text.start, .end = text.end};
}

/* For a symbol that may have been meant as a variable. */
static const char *product_hint(Builder *builder, const UnitReading *reading)
{
    const char *symbol =
        message_excerpt(builder->arena, reading->symbol.start, reading->symbol.end);
    if (strcmp(symbol, "and") == 0 || strcmp(symbol, "or") == 0)
        return MESSAGE_NO_LOGIC;
    if (strcmp(symbol, "i") == 0 || strcmp(symbol, "j") == 0)
        return message_format(builder->arena,
                              "if %s is a variable, write * before it; the imaginary unit touches "
                              "its number, as in 2%s",
                              symbol, symbol);
    if (reading->symbol.start == reading->text.start)
        return message_format(builder->arena, "if %s is a variable, write * before it", symbol);
    return message_format(builder->arena,
                          "if %s is a variable, write a * or / before it, with "
                          "spaces around",
                          symbol);
}

void build_slip(Builder *builder, const UnitReading *reading, UnitPlace place)
{
    Buffer message = {0}, hint = {0};
    unit_explain(reading, &message, &hint);
    size_t length = (size_t)(reading->symbol.end - reading->symbol.start);
    bool is_lost = !hint.length;
    bool may_be_variable = is_lost || (length == 1 && strncmp(hint.data, "write", 5) != 0);
    if (reading->slip == SLIP_UNKNOWN && place == UNIT_AFTER_VALUE && may_be_variable)
        buffer_printf(&hint, "%s%s", hint.length ? "; " : "", product_hint(builder, reading));
    if (is_lost && (length > 1 || !hint.length))
        buffer_printf(&hint, "%shelp units lists the units", hint.length ? "; " : "");
    UnitText where = reading->slip == SLIP_UNKNOWN ? reading->symbol : reading->text;
    build_fail(builder, FAILURE_SYNTAX, build_span(builder, token_of(where)),
               message_copy(builder->arena, message.data, message.length),
               message_copy(builder->arena, hint.data, hint.length));
    buffer_free(&message);
    buffer_free(&hint);
}

static Tree *with_unit(Builder *builder, TreeKind kind, Tree *subject, Token place, Token unit)
{
    UnitReading reading = unit_read(unit.start, unit.end, unit.detail);
    if (reading.slip)
        build_slip(builder, &reading, unit.detail);
    Tree *tree = build_tree(builder, kind, place);
    tree->start = subject->start;
    tree->end = (uint32_t)build_span(builder, unit).end;
    tree->subject = subject;
    tree->symbol = build_name(builder, token_of(reading.symbol));
    tree->unit = reading.slip ? UNIT_NONE : unit_of_reading(&reading);
    tree->has_several_symbols = reading.count > 1;
    return tree;
}

static bool is_open_power(const Tree *tree)
{
    return tree->kind == TREE_BINARY && tree->op == OPERATOR_POWER && !tree->bracketed;
}

Tree *build_quantity(Builder *builder, Tree *subject, Token unit)
{
    Tree *tree = with_unit(builder, TREE_QUANTITY, subject, unit, unit);
    ambiguity_check_root(builder, subject, tree->end);
    /* x^2 m and v[0] m are products on paper. */
    tree->is_factor = (is_open_power(subject) && subject->left->kind != TREE_NUMBER) ||
                      subject->kind == TREE_INDEX;
    return tree;
}

Tree *build_conversion(Builder *builder, Tree *subject, Token arrow, Token unit)
{
    return with_unit(builder, TREE_CONVERSION, subject, arrow, unit);
}

/* -3, 3.0(1) or (3.0 ± 0.1) */
static bool is_literal(const Tree *tree)
{
    while (tree->kind == TREE_NEGATION || tree_is_plus_minus(tree))
        tree = tree->kind == TREE_NEGATION ? tree->right : tree->left;
    return tree->kind == TREE_NUMBER;
}

static void mark_factor(Tree *tree)
{
    while (tree->kind == TREE_NEGATION)
        tree = tree->right;
    if (tree->kind == TREE_QUANTITY)
        tree->is_factor = true;
}

Tree *build_factors(Tree *binary)
{
    Tree *right = binary->right, *power = tree_is_open_quantity(right) ? right->subject : NULL;
    if (binary->op == OPERATOR_MULTIPLY && power && is_open_power(power) &&
        power->left->kind == TREE_NUMBER && power->left->value == 10 && is_literal(binary->left)) {
        binary->right = power;
        binary->end = power->end;
        right->subject = binary;
        right->start = binary->start;
        return right;
    }
    mark_factor(binary->left);
    mark_factor(right);
    return binary;
}
