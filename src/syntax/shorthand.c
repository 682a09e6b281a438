/* What people type in place of the plain forms: x², 5!, √2, 4i, and the label of an error. */
#include "syntax/build.h"
#include "syntax/message.h"

Tree *build_superscript(Builder *builder, Tree *base, Token token)
{
    double power = 0;
    unit_read_superscript(token.start, token.end, &power);
    Tree *exponent = build_tree(builder, TREE_NUMBER, token);
    exponent->value = power;
    exponent->fingerprint = 0;
    exponent->exact = true;
    token.detail = OPERATOR_POWER;
    return build_binary(builder, base, token, exponent);
}

Tree *build_factorial(Builder *builder, Tree *operand, Token token)
{
    Tree *tree = build_tree(builder, TREE_FACTORIAL, token);
    tree->start = operand->start;
    tree->right = operand;
    if (!operand->bracketed && (tree_is_plus_minus(operand) || operand->kind == TREE_ROOT))
        ambiguity_refuse(builder, tree, tree_span(tree), tree_span(operand),
                         (Span){operand->right->start, tree->end});
    return tree;
}

Tree *build_imaginary(Builder *builder, Tree *operand, Token token)
{
    Tree *tree = build_tree(builder, TREE_IMAGINARY, token);
    tree->op = (uint8_t)*token.start;
    tree->start = operand->start;
    tree->right = operand;
    return tree;
}

Tree *build_root(Builder *builder, Token token, Tree *operand)
{
    Tree *tree = build_tree(builder, TREE_ROOT, token);
    tree->end = operand->end;
    tree->right = operand;
    if (!operand->bracketed && operand->kind == TREE_IMAGINARY)
        ambiguity_refuse(builder, tree, tree_span(tree), tree_span(operand),
                         (Span){tree->start, operand->right->end});
    if (!operand->bracketed && (operand->kind == TREE_NEGATION || operand->kind == TREE_BINARY))
        build_fail(builder, FAILURE_SYNTAX, tree_span(tree), "√ takes one number, name or bracket",
                   "write √(...)");
    return tree;
}

Tree *build_label(Builder *builder, Tree *subject, Token label)
{
    Tree *error = tree_is_open_quantity(subject) ? subject->subject : subject;
    if (!tree_is_plus_minus(error) || error->third)
        build_fail(builder, FAILURE_SYNTAX, build_span(builder, label),
                   "an operator is missing before '('",
                   "there are no implied products: write * between the factors; a label follows "
                   "an error, as in 12.3 ± 0.4 (stat)");
    else
        error->third = build_name(builder, label);
    subject->end = (uint32_t)build_span(builder, label).end;
    return subject;
}
