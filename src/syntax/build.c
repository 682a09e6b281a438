#include "syntax/build.h"

#include "syntax/message.h"

#include <assert.h>

void build_fail(Builder *builder, Failure failure, Span span, const char *message, const char *hint)
{
    assert(failure != FAILURE_NONE && message);
    if (!builder->problem.failure)
        builder->problem = (Problem){failure, span, message, hint};
}

Tree *build_tree(Builder *builder, TreeKind kind, Token token)
{
    Span span = build_span(builder, token);
    Tree *tree = arena_alloc(builder->arena, 1, sizeof *tree);
    *tree = (Tree){.kind = (uint8_t)kind,
                   .start = (uint32_t)span.start,
                   .end = (uint32_t)span.end,
                   .place = place_of(span.start, span.end)};
    return tree;
}

static Tree *end_at(const Builder *builder, Tree *tree, Token last)
{
    tree->end = (uint32_t)build_span(builder, last).end;
    return tree;
}

TreeList build_list(Tree *first)
{
    return (TreeList){first, first};
}

TreeList build_append(TreeList list, Tree *item)
{
    list.last->next = item;
    return (TreeList){list.first, item};
}

/* `names` is no longer than SYNTAX_MAX_PARAMETERS. */
static void check_distinct(Builder *builder, const Tree *names, const char *message)
{
    for (const Tree *name = names; name; name = name->next)
        for (const Tree *other = names; other != name; other = other->next)
            if (name_equals(other->name, name->name))
                build_fail(builder, FAILURE_SYNTAX, tree_span(name), message, "give each its own");
}

static void check_parameters(Builder *builder, const Tree *head)
{
    if (tree_list_length(head->child) > SYNTAX_MAX_PARAMETERS) {
        build_fail(builder, FAILURE_LIMIT, tree_span(head),
                   "a function has at most " MESSAGE_NUMBER(SYNTAX_MAX_PARAMETERS) " parameters",
                   "pass a vector");
        return;
    }
    for (const Tree *parameter = head->child; parameter; parameter = parameter->next) {
        if (parameter->kind != TREE_NAME || parameter->bracketed) {
            build_fail(builder, FAILURE_SYNTAX, tree_span(parameter),
                       "a parameter must be a plain name",
                       "define a function as f(x, y) = x*y, or compare with ==");
            return;
        }
    }
    check_distinct(builder, head->child, "two parameters have this name");
}

void build_unpacking(Builder *builder, Tree *names, Tree *body)
{
    builder->names = names;
    builder->body = body;
    if (tree_list_length(names) > SYNTAX_MAX_PARAMETERS)
        build_fail(builder, FAILURE_LIMIT, tree_span(names),
                   "an assignment has at most " MESSAGE_NUMBER(SYNTAX_MAX_PARAMETERS) " names",
                   "keep the vector, and index it");
    else
        check_distinct(builder, names, "two values would have this name");
}

void build_assignment(Builder *builder, Tree *target, Tree *body)
{
    builder->target = target;
    builder->body = body;
    if (target->kind == TREE_INDEX)
        build_fail(builder, FAILURE_SYNTAX, tree_span(target), "an element cannot be assigned to",
                   "build a new array, as in [if(k == 2, 0, v[k]) for k in range(len(v))]");
    else if (target->bracketed || (target->kind != TREE_NAME && target->kind != TREE_CALL))
        build_fail(builder, FAILURE_SYNTAX, tree_span(target), "only a name can be assigned to",
                   "compare with ==, or solve an equation with findroot");
    else if (target->kind == TREE_CALL)
        check_parameters(builder, target);
}

Tree *build_binary(Builder *builder, Tree *left, Token op, Tree *right)
{
    Tree *tree = build_tree(builder, TREE_BINARY, op);
    tree->op = op.detail;
    tree->spaces = op.spaces;
    tree->start = left->start;
    tree->end = right->end;
    tree->left = left;
    tree->right = right;
    left->next = tree;
    if (tree->op <= OPERATOR_SUBTRACT && tree->spaces)
        build_note_errors(builder, tree);
    if (tree->op <= OPERATOR_SUBTRACT)
        ambiguity_check_sum(builder, tree);
    if (tree_is_plus_minus(tree))
        ambiguity_check_root(builder, left, tree->end);
    if (tree->op < OPERATOR_MULTIPLY || tree->op > OPERATOR_PRODUCT)
        return tree;
    ambiguity_check(builder, tree);
    return build_factors(tree);
}

Tree *build_per_cent(Builder *builder, Tree *left, Token op, Tree *right, Token end)
{
    op.detail = OPERATOR_PER_CENT;
    return end_at(builder, build_binary(builder, left, op, right), end);
}

static Tree *negate(Builder *builder, Token sign, Tree *operand)
{
    /* -5.2 (+0.3/-0.2) is quoted with its errors as they stand, not mirrored. */
    if (operand->kind == TREE_SKEWED && !operand->bracketed && operand->left->kind == TREE_NUMBER) {
        operand->left = negate(builder, sign, operand->left);
        operand->start = operand->left->start;
        return operand;
    }
    Tree *tree = build_tree(builder, TREE_NEGATION, sign);
    tree->end = operand->end;
    tree->right = operand;
    operand->next = NULL;
    return tree;
}

Tree *build_sign(Builder *builder, Token sign, Tree *operand)
{
    if (sign.detail == OPERATOR_ADD) {
        operand->start = (uint32_t)build_span(builder, sign).start;
        return operand;
    }
    if (!tree_is_plus_minus(operand) || tree_is_plus_minus(operand->left))
        return negate(builder, sign, operand);
    /* The error that ± adds is symmetric, so the sign may go to the centre. That makes -2 ± 0.1 an
     * input itself, which can be named and differentiated by. */
    operand->left = negate(builder, sign, operand->left);
    operand->left->next = operand;
    operand->start = operand->left->start;
    return operand;
}

Tree *build_bracket(Builder *builder, Token open, Tree *inner, Token close)
{
    inner->bracketed = true;
    inner->start = (uint32_t)build_span(builder, open).start;
    return end_at(builder, inner, close);
}

Name build_spelling(Token token)
{
    size_t length = (size_t)(token.end - token.start);
    if (length == strlen("π") && memcmp(token.start, "π", length) == 0)
        return name_of("pi", 2);
    return name_of(token.start, length);
}

static Tree *named(Builder *builder, TreeKind kind, Token token, Tree *child)
{
    Tree *tree = build_tree(builder, kind, token);
    tree->name = build_spelling(token);
    tree->child = child;
    return tree;
}

Tree *build_string(Builder *builder, Token token)
{
    Tree *tree = build_tree(builder, TREE_STRING, token);
    tree->name = name_of(token.start + 1, (size_t)(token.end - token.start) - 2);
    return tree;
}

Tree *build_name(Builder *builder, Token token)
{
    return named(builder, TREE_NAME, token, NULL);
}

Tree *build_member(Builder *builder, Token name, Token member)
{
    Tree *child = named(builder, TREE_STRING, member, NULL);
    return end_at(builder, named(builder, TREE_MEMBER, name, child), member);
}

Tree *build_method(Builder *builder, Token name, Token member, Token close)
{
    if (name_equals(build_spelling(name), name_of("const", strlen("const"))))
        build_fail(builder, FAILURE_SYNTAX, build_span(builder, close),
                   "a constant cannot be called",
                   "there are no implied products: write * between the factors");
    return end_at(builder, build_member(builder, name, member), close);
}

Tree *build_call(Builder *builder, Token name, TreeList arguments, Token close)
{
    for (const Tree *argument = arguments.first; argument; argument = argument->next)
        if (argument->kind == TREE_KEYWORD && argument->next &&
            argument->next->kind != TREE_KEYWORD)
            build_fail(builder, FAILURE_SYNTAX, tree_span(argument->next),
                       "a plain argument cannot follow a named one", "put the named ones last");
    return end_at(builder, named(builder, TREE_CALL, name, arguments.first), close);
}

Tree *build_keyword(Builder *builder, Token name, Tree *value)
{
    Tree *tree = named(builder, TREE_KEYWORD, name, value);
    tree->end = value->end;
    return tree;
}

Tree *build_array(Builder *builder, Token open, Tree *elements, Token close)
{
    Tree *tree = build_tree(builder, TREE_ARRAY, open);
    tree->left = elements;
    return end_at(builder, tree, close);
}

Tree *build_comprehension(Builder *builder, Token open, Tree *body, Token name, Tree *over,
                          Token close)
{
    Tree *tree = build_tree(builder, TREE_COMPREHENSION, open);
    tree->left = body;
    tree->right = build_name(builder, name);
    tree->third = over;
    return end_at(builder, tree, close);
}

Tree *build_index(Builder *builder, Tree *array, TreeList subscripts, Token close)
{
    Tree *tree = build_tree(builder, TREE_INDEX, close);
    tree->start = array->start;
    tree->left = array;
    tree->right = subscripts.first;
    return tree;
}

Tree *build_slice(Builder *builder, Tree *from, Token colon, Tree *to, Tree *step)
{
    Tree *tree = build_tree(builder, TREE_SLICE, colon);
    tree->left = from;
    tree->right = to;
    tree->third = step;
    if (from)
        tree->start = from->start;
    if (step || to)
        tree->end = step ? step->end : to->end;
    return tree;
}
