/* The constructors that the grammar's actions call. Each returns a tree even after a failure. */
#ifndef VA_SYNTAX_BUILD_H
#define VA_SYNTAX_BUILD_H

#include "base/memory.h"
#include "syntax/tree.h"
#include "unit/read.h"

typedef struct {
    Arena *arena;
    const char *text;            /* the start of the statement */
    Tree *target, *names, *body; /* `names` are those of a, b = v */
    Problem problem;             /* the first one; its span counts from `text` */
    const char *note;
    bool stuck; /* the grammar has no use for the latest token */
    bool too_deep;
} Builder;

typedef struct {
    Tree *first, *last;
} TreeList;

static inline Span build_span(const Builder *builder, Token token)
{
    return (Span){(size_t)(token.start - builder->text), (size_t)(token.end - builder->text)};
}

void build_fail(Builder *builder, Failure failure, Span span, const char *message,
                const char *hint);
Tree *build_tree(Builder *builder, TreeKind kind, Token token);

TreeList build_list(Tree *first);
TreeList build_append(TreeList list, Tree *item);

void build_assignment(Builder *builder, Tree *target, Tree *body);
void build_unpacking(Builder *builder, Tree *names, Tree *body);
Tree *build_binary(Builder *builder, Tree *left, Token op, Tree *right);
Tree *build_per_cent(Builder *builder, Tree *left, Token op, Tree *right, Token end);
Tree *build_sign(Builder *builder, Token sign, Tree *operand);
Tree *build_bracket(Builder *builder, Token open, Tree *inner, Token close);
Tree *build_string(Builder *builder, Token token);
Tree *build_name(Builder *builder, Token token);
Tree *build_member(Builder *builder, Token name, Token member);
/* np.sqrt(4), which is parsed only for the sake of its hint. */
Tree *build_method(Builder *builder, Token name, Token member, Token close);
Tree *build_call(Builder *builder, Token name, TreeList arguments, Token close);
Tree *build_keyword(Builder *builder, Token name, Tree *value);
Tree *build_array(Builder *builder, Token open, Tree *elements, Token close);
Tree *build_comprehension(Builder *builder, Token open, Tree *body, Token name, Tree *over,
                          Token close);
Tree *build_index(Builder *builder, Tree *array, TreeList subscripts, Token close);
Tree *build_slice(Builder *builder, Tree *from, Token colon, Tree *to, Tree *step);

/* The name that a token spells; π is pi. */
Name build_spelling(Token token);

/* ---- Numbers (literal.c) */

Tree *build_number(Builder *builder, Token token);
Tree *build_concise(Builder *builder, Token token); /* 6.67430(15)e-11 */
Tree *build_scaled(Builder *builder, Token token);  /* (1.23 ± 0.04)e-3 */

/* ---- Short forms (shorthand.c) */

Tree *build_superscript(Builder *builder, Tree *base, Token token);
Tree *build_factorial(Builder *builder, Tree *operand, Token token);
Tree *build_imaginary(Builder *builder, Tree *operand, Token token);
Tree *build_root(Builder *builder, Token token, Tree *operand);
Tree *build_label(Builder *builder, Tree *subject, Token label);
Tree *build_skewed(Builder *builder, Token token); /* 5.2 (+0.3/-0.2) */
/* Notes a sum or difference that looks like that: 5.2 +0.3 -0.2. */
void build_note_errors(Builder *builder, const Tree *binary);

/* ---- Units (quantity.c) */

Tree *build_quantity(Builder *builder, Tree *subject, Token unit);
Tree *build_conversion(Builder *builder, Tree *subject, Token arrow, Token unit);
/* Marks the quantities among the operands of a product or power. Returns the tree that stands for
 * it: 3×10^8 m is one quantity. */
Tree *build_factors(Tree *binary);
/* Fails with what is wrong in a unit. */
void build_slip(Builder *builder, const UnitReading *reading, UnitPlace place);

/* ---- Messages (ambiguity.c, explain.c) */

/* Fails where a product or power stands beside a ± or unit in a way that readers take differently.
 */
void ambiguity_check(Builder *builder, const Tree *binary);
void ambiguity_check_sum(Builder *builder, const Tree *sum);
/* Fails at `at`, showing `whole` with brackets around `one` and around `other`. */
void ambiguity_refuse(Builder *builder, const Tree *at, Span whole, Span one, Span other);
/* Fails where `subject` ends in a root, and `end` follows it: √2 ± 0.1, √4 m. */
void ambiguity_check_root(Builder *builder, const Tree *subject, size_t end);
/* Fails, saying why `token` cannot follow `previous` inside `open` brackets. */
void explain_unexpected(Builder *builder, Token previous, Token token, size_t open);

#endif
