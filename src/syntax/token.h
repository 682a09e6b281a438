/* The lexer, which grammar/lexer.re implements. Tokens are slices of the text. */
#ifndef VA_SYNTAX_TOKEN_H
#define VA_SYNTAX_TOKEN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The other kinds are in the header that Lemon generates from grammar/parser.y. */
#define LEX_END 0

typedef enum {
    OPERATOR_ADD,
    OPERATOR_SUBTRACT,
    OPERATOR_MULTIPLY,
    OPERATOR_DIVIDE,
    OPERATOR_POWER,
    OPERATOR_PRODUCT,    /* @ */
    OPERATOR_PLUS_MINUS, /* ± */
    OPERATOR_PER_CENT,   /* ± with a deviation in per cent */
    OPERATOR_LESS,
    OPERATOR_LESS_EQUAL,
    OPERATOR_EQUAL,
    OPERATOR_UNEQUAL,
    OPERATOR_GREATER_EQUAL,
    OPERATOR_GREATER,
} Operator;

/* Why a LEX_BAD is no part of the language. */
typedef enum {
    FLAW_CHARACTER,
    FLAW_BYTE,
    FLAW_NUMBER,
    FLAW_PLUS_MINUS,
    FLAW_QUOTE,
    FLAW_CURLY_QUOTE,
    FLAW_RADIX,
    FLAW_TIMES,
    FLAW_DEGREE,
    FLAW_QUESTION,
    FLAW_FACTORIAL,
    FLAW_BRACE,
} Flaw;

typedef struct {
    const char *start, *end;
    uint8_t kind;
    uint8_t detail; /* an Operator; a Flaw; a unit's UnitPlace; the Slip of a name in its place */
    uint8_t spaces; /* on how many of its sides an operator has space */
} Token;

typedef struct {
    const char *cursor, *limit;
    uint8_t previous; /* the kind of the latest token */
} Lexer;

/* Passes over space and comments. At the limit it gives LEX_END, again and again. */
Token lexer_next(Lexer *lexer);
/* Whether a unit may follow a value that ends in a token of this kind. */
bool token_takes_unit(int kind);

#endif
