// The grammar of one statement. syntax/parse.c finds where a statement ends and feeds it here.

%include {
#include "syntax/build.h"
#include "syntax/grammar.h"
}

%name grammar
%token_prefix LEX_
%token_type {Token}
%default_type {Tree *}
%extra_context {Builder *b}
%stack_size SYNTAX_MAX_NESTING

%syntax_error { b->stuck = true; }
%stack_overflow { b->too_deep = true; }

%token NEWLINE SEMICOLON BAD.
%fallback NAME FOR IN.

%left COMPARISON.
%left SUM.
%left PRODUCT.
%left UNIT LABEL.
%right SIGN.
%right POWER SUPERSCRIPT BANG.
%left PLUS_MINUS.
%left PER_CENT.
%right ROOT.
%left OPEN_SQUARE IMAGINARY.

%type arguments {TreeList}
%type some_arguments {TreeList}
%type names {TreeList}
%type elements {TreeList}
%type subscripts {TreeList}

statement ::= whole(X).                  { b->body = X; }
statement ::= expr(T) ASSIGN whole(X).   { build_assignment(b, T, X); }
statement ::= names(L) ASSIGN whole(X).  { build_unpacking(b, L.first, X); }

names(R) ::= NAME(M) COMMA NAME(N).
    { R = build_append(build_list(build_name(b, M)), build_name(b, N)); }
names(R) ::= names(L) COMMA NAME(N).     { R = build_append(L, build_name(b, N)); }

whole(R) ::= expr(R).
whole(R) ::= whole(X) ARROW(O) UNIT(U).                { R = build_conversion(b, X, O, U); }

expr(R) ::= expr(X) UNIT(U).                           { R = build_quantity(b, X, U); }
expr(R) ::= expr(X) COMPARISON(O) expr(Y).             { R = build_binary(b, X, O, Y); }
expr(R) ::= expr(X) SUM(O) expr(Y).                    { R = build_binary(b, X, O, Y); }
expr(R) ::= expr(X) PRODUCT(O) expr(Y).                { R = build_binary(b, X, O, Y); }
expr(R) ::= SUM(O) expr(X). [SIGN]                     { R = build_sign(b, O, X); }
expr(R) ::= expr(X) POWER(O) expr(Y).                  { R = build_binary(b, X, O, Y); }
expr(R) ::= expr(X) PLUS_MINUS(O) expr(Y).             { R = build_binary(b, X, O, Y); }
expr(R) ::= expr(X) PLUS_MINUS(O) expr(Y) PER_CENT(E). { R = build_per_cent(b, X, O, Y, E); }

expr(R) ::= expr(X) SUPERSCRIPT(T).                    { R = build_superscript(b, X, T); }
expr(R) ::= expr(X) BANG(T).                           { R = build_factorial(b, X, T); }
expr(R) ::= expr(X) IMAGINARY(T).                      { R = build_imaginary(b, X, T); }
expr(R) ::= ROOT(T) expr(X).                           { R = build_root(b, T, X); }
expr(R) ::= expr(X) LABEL(T).                          { R = build_label(b, X, T); }

expr(R) ::= NUMBER(T).                                 { R = build_number(b, T); }
expr(R) ::= CONCISE(T).                                { R = build_concise(b, T); }
expr(R) ::= SCALED(T).                                 { R = build_scaled(b, T); }
expr(R) ::= SKEWED(T).                                 { R = build_skewed(b, T); }
expr(R) ::= STRING(T).                                 { R = build_string(b, T); }
expr(R) ::= NAME(N).                                   { R = build_name(b, N); }
expr(R) ::= NAME(N) DOT NAME(M).                       { R = build_member(b, N, M); }
expr(R) ::= NAME(N) DOT NAME(M) OPEN arguments CLOSE(E). { R = build_method(b, N, M, E); }
expr(R) ::= NAME(N) OPEN arguments(A) CLOSE(E).        { R = build_call(b, N, A, E); }
expr(R) ::= OPEN(S) whole(X) CLOSE(E).                 { R = build_bracket(b, S, X, E); }
expr(R) ::= expr(X) OPEN_SQUARE subscripts(I) CLOSE_SQUARE(E). { R = build_index(b, X, I, E); }

expr(R) ::= OPEN_SQUARE(S) CLOSE_SQUARE(E).                   { R = build_array(b, S, NULL, E); }
expr(R) ::= OPEN_SQUARE(S) elements(L) CLOSE_SQUARE(E).       { R = build_array(b, S, L.first, E); }
expr(R) ::= OPEN_SQUARE(S) elements(L) COMMA CLOSE_SQUARE(E). { R = build_array(b, S, L.first, E); }
expr(R) ::= OPEN_SQUARE(S) whole(X) FOR NAME(N) IN whole(V) CLOSE_SQUARE(E).
    { R = build_comprehension(b, S, X, N, V, E); }

elements(R) ::= whole(X).                              { R = build_list(X); }
elements(R) ::= elements(L) COMMA whole(X).            { R = build_append(L, X); }

arguments(R) ::= .                                     { R = build_list(NULL); }
arguments(R) ::= some_arguments(R).
arguments(R) ::= some_arguments(R) COMMA.
some_arguments(R) ::= argument(X).                     { R = build_list(X); }
some_arguments(R) ::= some_arguments(L) COMMA argument(X). { R = build_append(L, X); }
argument(R) ::= whole(R).
argument(R) ::= NAME(N) ASSIGN whole(X).               { R = build_keyword(b, N, X); }

subscripts(R) ::= subscript(X).                        { R = build_list(X); }
subscripts(R) ::= subscripts(L) COMMA subscript(X).    { R = build_append(L, X); }
subscript(R) ::= expr(R).
subscript(R) ::= bound(X) COLON(C) bound(Y).           { R = build_slice(b, X, C, Y, NULL); }
subscript(R) ::= bound(X) COLON(C) bound(Y) COLON bound(Z). { R = build_slice(b, X, C, Y, Z); }
bound(R) ::= .                                         { R = NULL; }
bound(R) ::= expr(R).
