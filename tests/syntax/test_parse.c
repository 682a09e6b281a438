/* The shape of trees, and where statements begin and end. */
#include "support/suite.h"
#include "syntax/parse.h"
#include "text/buffer.h"
#include "text/number.h"

#include <stdlib.h>

static void show(Buffer *out, const Tree *tree);

static void show_list(Buffer *out, const Tree *first)
{
    for (const Tree *item = first; item; item = item->next) {
        buffer_add_char(out, ' ');
        show(out, item);
    }
}

static void show_three(Buffer *out, const char *head, const Tree *tree)
{
    buffer_add(out, head);
    const Tree *parts[] = {tree->left, tree->right, tree->third};
    for (int i = 0; i < (tree->kind == TREE_BINARY ? 2 : 3); i++) {
        buffer_add_char(out, ' ');
        show(out, parts[i]);
    }
}

/* In prefix form. */
static void show(Buffer *out, const Tree *tree)
{
    static const char *const operators[] = {"+", "-", "*",  "/",  "^",  "@",  "±",
                                            "%", "<", "<=", "==", "!=", ">=", ">"};
    if (!tree) {
        buffer_add_char(out, '_');
    } else if (tree->kind == TREE_NUMBER) {
        number_append(out, tree->value);
    } else if (tree->kind == TREE_NAME || tree->kind == TREE_STRING) {
        buffer_printf(out, tree->kind == TREE_NAME ? "%.*s" : "'%.*s'",
                      NAME_FOR_PRINTF(tree->name));
    } else {
        buffer_add_char(out, '(');
        if (tree->kind <= TREE_KEYWORD) {
            const char *mark = tree->kind == TREE_MEMBER ? "." : tree->kind == TREE_CALL ? "" : "=";
            buffer_printf(out, "%.*s%s", NAME_FOR_PRINTF(tree->name), mark);
            show_list(out, tree->child);
        } else if (tree->kind == TREE_NEGATION || tree->kind == TREE_ARRAY) {
            buffer_add(out, tree->kind == TREE_ARRAY ? "list" : "neg");
            show_list(out, tree->kind == TREE_ARRAY ? tree->left : tree->right);
        } else if (tree->kind == TREE_INDEX) {
            buffer_add(out, "at ");
            show(out, tree->left);
            show_list(out, tree->right);
        } else {
            const char *other = tree->kind == TREE_SLICE ? ":" : "for";
            show_three(out, tree->kind == TREE_BINARY ? operators[tree->op] : other, tree);
        }
        buffer_add_char(out, ')');
    }
}

/* Compares each statement's tree, or its text after '!' where it is broken, with `want`. The source
 * is copied without its NUL, so that a sanitizer sees any reading past its end. */
static void expect(const char *text, const char *want)
{
    size_t length = strlen(text);
    char *copy = memory_alloc(length, 1);
    for (size_t i = 0; i < length; i++)
        copy[i] = text[i];
    Source source = {.text = copy, .length = length};
    Parser *parser = parser_new();
    Arena arena = {0};
    Buffer out = {0};
    for (Statement statement; parser_next(parser, &source, &arena, &statement);) {
        buffer_add(&out, out.length ? " | " : "");
        if (statement.kind != STATEMENT_EXPRESSION)
            buffer_printf(&out, "%.*s%s=", NAME_FOR_PRINTF(statement.name),
                          statement.kind == STATEMENT_DEFINITION ? "()" : "");
        if (statement.problem.failure)
            buffer_printf(&out, "!%.*s", (int)(statement.span.end - statement.span.start),
                          statement.text);
        else
            show(&out, statement.body);
    }
    ck_assert_str_eq(buffer_text(&out), want);
    buffer_free(&out);
    arena_free(&arena);
    parser_free(parser);
    free(copy);
}

static const char *const cases[][2] = {
    /* precedence */
    {"1 - 2 - 3", "(- (- 1 2) 3)"},
    {"a + b*c @ d < e", "(< (+ a (@ (* b c) d)) e)"},
    {"-2^2", "(neg (^ 2 2))"},
    {"2^3**-4", "(^ 2 (^ 3 (neg 4)))"},
    {"-a*b", "(* (neg a) b)"},
    {"+a - +b", "(- a b)"},
    {"2 ± 0.1 * 3 ± 0.2", "(* (± 2 0.1) (± 3 0.2))"},
    {"2±0.1*3±0.2", "(* (± 2 0.1) (± 3 0.2))"},
    {"1 ± 2 ± 3% + 4", "(+ (% (± 1 2) 3) 4)"},
    {"f(x)[0] ± v[1]", "(± (at (f x) 0) (at v 1))"},
    /* notations */
    {"2 +/- 0.1; 2+/-.1; 2. +- 0.1", "(± 2 0.1) | (± 2 0.1) | (± 2 0.1)"},
    {"-2 ± 0.1", "(± (neg 2) 0.1)"},
    {"1.234(5)^2", "(^ (± 1.234 0.005) 2)"},
    {"12.34(5.67)", "(± 12.34 5.67)"},
    {"6.67430(15)e−11", "(± 6.6743e-11 1.5e-15)"},
    {"(1.23 ± 0.04)e-3", "(± 0.00123 4e-5)"},
    {"(−1.23\xc2\xa0+/- 0.04)E+3", "(± (neg 1230) 40)"},
    {"−2 × π ÷ Δt·θ", "(* (/ (* (neg 2) pi) Δt) θ)"},
    {"a ≤ b", "(<= a b)"},
    /* calls and arrays */
    {"f(); f(1, n=2,)", "(f) | (f 1 (n= 2))"},
    {"const.m_e*const(\"a # (\")", "(* (const. 'm_e') (const 'a # ('))"},
    {"[]; [[1, 2], [3, 4],]", "(list) | (list (list 1 2) (list 3 4))"},
    {"[k^2 for k in v]", "(for (^ k 2) k v)"},
    {"A[:, 1:]; v[::-1]", "(at A (: _ _ _) (: 1 _ _)) | (at v (: _ _ (neg 1)))"},
    {"in = 2.54; 3*in", "in=2.54 | (* 3 in)"},
    /* statements */
    {"", ""},
    {" ;\n# nothing; 1\n", ""},
    {"x = 1 # one\nf(a, b) = a;;2", "x=1 | f()=a | 2"},
    {"(1 + # more\n\n 2)\n3", "(+ 1 2) | 3"},
    /* recovery */
    {"1 +\n2", "!1 + | 2"},
    {"x = 2 +* 2; 3", "x=!x = 2 +* 2 | 3"},
    {"f(x, y) = 2x # oops\n3", "f()=!f(x, y) = 2x | 3"},
    {"[1 2,\n 3]\n4", "![1 2,\n 3] | 4"},
    {"x = sin(1\ny = 2\n3", "x=!x = sin(1 | y=2 | 3"},
    {"x = (1 +\ny = 2\n3", "x=!x = (1 + | y=2 | 3"},
    {"sin(1; 2", "!sin(1 | 2"},
    {"(1 $\n2", "!(1 $ | 2"},
    {"1)\n2", "!1) | 2"},
    {"1 + \xe2\x88", "!1 + \xe2\x88"},
    {"(1 ± 2)e", "!(1 ± 2)e"},
};

START_TEST(parses_as_written)
{
    expect(cases[_i][0], cases[_i][1]);
}
END_TEST

START_TEST(counts_open_brackets)
{
    const char *line = "f([1, \")\", # ]\n";
    ck_assert_uint_eq(source_open_brackets(0, line, strlen(line)), 2);
    ck_assert_uint_eq(source_open_brackets(2, "2])", 3), 0);
    ck_assert_uint_eq(source_open_brackets(0, ")) (", 4), 1);
    ck_assert_uint_eq(source_open_brackets(3, NULL, 0), 3);
}
END_TEST

/* Were each to be followed to the end of the text, this would take hours. */
START_TEST(every_unclosed_line_is_reported)
{
    enum { LINES = 200000 };
    Buffer text = {0};
    for (int i = 0; i < LINES; i++)
        buffer_add(&text, "x = sin(1\n");
    Source source = {.text = text.data, .length = text.length};
    Parser *parser = parser_new();
    Arena arena = {0};
    int reported = 0;
    for (Statement statement; parser_next(parser, &source, &arena, &statement);) {
        reported += statement.problem.span.start % 10 == 7 &&
                    strcmp(statement.problem.message, "this '(' is never closed") == 0;
        arena_release(&arena, (ArenaMark){0});
    }
    ck_assert_int_eq(reported, LINES);
    arena_free(&arena);
    parser_free(parser);
    buffer_free(&text);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, parses_as_written, 0, COUNT(cases));
    tcase_add_test(tests, counts_open_brackets);
    tcase_add_test(tests, every_unclosed_line_is_reported);
}
