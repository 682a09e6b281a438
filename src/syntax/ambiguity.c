/* ± binds tightest, yet a reader takes 7.4*1000 ± 5 to mean (7.4*1000) ± 5. Where the layout of a
 * line speaks against the grammar, neither reading is chosen. */
#include "syntax/build.h"
#include "syntax/message.h"

static const Tree *without_unit(const Tree *tree)
{
    return tree_is_open_quantity(tree) ? tree->subject : tree;
}

/* The ± that `operand` ends with, outside brackets. */
static const Tree *last_plus_minus(const Tree *operand)
{
    while (!operand->bracketed && !tree_is_plus_minus(operand) &&
           (operand->kind == TREE_BINARY || operand->kind == TREE_NEGATION))
        operand = operand->right; /* a unit after the deviation ends it plainly */
    return !operand->bracketed && tree_is_plus_minus(operand) ? operand : NULL;
}

/* The ± that follows the first value in `operand`, outside brackets. */
static const Tree *first_plus_minus(const Tree *operand)
{
    while (!operand->bracketed && operand->kind == TREE_NEGATION)
        operand = operand->right;
    const Tree *found = NULL;
    for (operand = without_unit(operand); !operand->bracketed && tree_is_plus_minus(operand);
         operand = without_unit(operand->left))
        found = operand;
    return found;
}

/* The text of `whole` with brackets around `part`. */
static const char *bracketing(const Builder *builder, Span whole, Span part)
{
    const char *text = builder->text;
    Arena *arena = builder->arena;
    return message_format(arena, "%s(%s)%s",
                          message_excerpt(arena, text + whole.start, text + part.start),
                          message_excerpt(arena, text + part.start, text + part.end),
                          message_excerpt(arena, text + part.end, text + whole.end));
}

void ambiguity_refuse(Builder *builder, const Tree *at, Span whole, Span one, Span other)
{
    if (builder->problem.failure)
        return;
    const char *message =
        message_format(builder->arena, "this could mean %s or %s", bracketing(builder, whole, one),
                       bracketing(builder, whole, other));
    build_fail(builder, FAILURE_SYNTAX, place_span(at->place), message,
               "add the brackets that you mean");
}

static void refuse(Builder *builder, const Tree *part, Span whole, Span other)
{
    ambiguity_refuse(builder, part, whole, tree_span(part), other);
}

void ambiguity_check_root(Builder *builder, const Tree *subject, size_t end)
{
    while (!subject->bracketed && subject->kind == TREE_NEGATION)
        subject = subject->right;
    if (subject->kind == TREE_ROOT && !subject->bracketed && !subject->right->bracketed)
        refuse(builder, subject, (Span){subject->start, end}, (Span){subject->right->start, end});
}

/* The product in 2pi has no sign, and so seems to bind tighter than it does. */
static bool is_implied(const Tree *binary)
{
    return place_span(binary->place).start == place_span(binary->place).end;
}

/* 1/2pi, x^2pi, √2π */
static void check_implied(Builder *builder, const Tree *product)
{
    const Tree *holder = NULL, *number = product->left;
    for (; !number->bracketed && (number->kind == TREE_BINARY || number->kind == TREE_ROOT ||
                                  number->kind == TREE_NEGATION);
         number = number->right)
        if (number->kind == TREE_ROOT ||
            (number->kind == TREE_BINARY && number->op > OPERATOR_MULTIPLY))
            holder = holder ? holder : number;
    if (holder)
        refuse(builder, holder, (Span){holder->start, product->end},
               (Span){number->start, product->end});
}

static bool clashes(const Tree *binary, const Tree *plus_minus)
{
    return plus_minus && (binary->op == OPERATOR_POWER || is_implied(binary) ||
                          binary->spaces < plus_minus->spaces);
}

/* As in 3 × 10^8 m ± 1 m, where the grammar would triple the deviation. */
static bool follows_power(const Tree *plus_minus)
{
    const Tree *centre = plus_minus ? without_unit(plus_minus->left) : NULL;
    return centre && centre->kind == TREE_BINARY && centre->op == OPERATOR_POWER &&
           !centre->bracketed;
}

/* On paper the 2 of 2i^2 is not squared, and in a program it is. */
static bool is_open_multiple_of_i(const Tree *tree)
{
    return tree->kind == TREE_IMAGINARY && !tree->bracketed &&
           !(tree->right->kind == TREE_NUMBER && tree->right->value == 1);
}

/* In 3 ± 0.1 + 4i ± 0.2 the second error seems to be of one part, like the first. */
void ambiguity_check_sum(Builder *builder, const Tree *sum)
{
    const Tree *after = first_plus_minus(sum->right);
    if (after && without_unit(after->left)->kind == TREE_IMAGINARY && !after->left->bracketed &&
        tree_is_plus_minus(without_unit(sum->left)) && !builder->problem.failure)
        build_fail(builder, FAILURE_SYNTAX, place_span(after->place),
                   "this error could be of the imaginary part alone, or of both parts",
                   "write (4 ± 0.2)i for the one, or (4i) ± 0.2 for both");
}

void ambiguity_check(Builder *builder, const Tree *binary)
{
    if (builder->problem.failure)
        return;
    if (is_implied(binary))
        check_implied(builder, binary);
    const Tree *before = last_plus_minus(binary->left);
    const Tree *after = first_plus_minus(binary->right);
    const Tree *part = after == without_unit(binary->right) ? binary->right : after;
    if (binary->op == OPERATOR_POWER && tree_is_open_quantity(binary->left))
        build_fail(builder, FAILURE_SYNTAX, place_span(binary->place),
                   message_format(builder->arena,
                                  "this could mean %s, or a power of the unit alone",
                                  bracketing(builder, tree_span(binary), tree_span(binary->left))),
                   "add those brackets; a unit's own power is a number with no space, as in m^2");
    else if (binary->op == OPERATOR_POWER && is_open_multiple_of_i(binary->left))
        build_fail(builder, FAILURE_SYNTAX, place_span(binary->place),
                   message_format(builder->arena,
                                  "this could mean %s, or a power of the imaginary unit alone",
                                  bracketing(builder, tree_span(binary), tree_span(binary->left))),
                   "add those brackets, or write a product, as in 2*1i^3");
    else if (clashes(binary, before))
        refuse(builder, before, (Span){before->start, binary->end},
               (Span){before->right->start, binary->end});
    else if (clashes(binary, after) || follows_power(after))
        refuse(builder, part, (Span){binary->start, part->end},
               (Span){binary->start, after->left->end});
}
