/* The tokens of the language. Numbers are only delimited here; syntax/literal.c reads them. */
#include "parser.h"
#include "syntax/token.h"
#include "unit/read.h"

#include <string.h>

/*!re2c
    re2c:api = custom;
    re2c:api:style = free-form;
    re2c:yyfill:enable = 0;
    re2c:eof = 0;
    re2c:define:YYCTYPE = "unsigned char";
    re2c:define:YYPEEK = "(cursor < limit ? (unsigned char)*cursor : 0)";
    re2c:define:YYSKIP = "++cursor;";
    re2c:define:YYBACKUP = "marker = cursor;";
    re2c:define:YYRESTORE = "cursor = marker;";
    re2c:define:YYLESSTHAN = "cursor >= limit";

    space = [ \t\r\f\v\u00a0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff];
    minus = [-−–];
    times = [*×·⋅∙∗];
    divide = [/÷∕];
    plus_minus = "±" | "+/" minus | "\\pm";

    // Whatever is not ASCII is a letter, except for the blocks of spaces, marks and symbols.
    symbol = [\x00-\u00bf×÷\u2000-\u207f\u2190-\u2bff\u3000-\u3003\ufeff-\uff20\ufffd];
    letter = [A-Za-z_µ∆∂] | [^] \ symbol;
    digit = [0-9];
    superscript = [⁰¹²³⁴-⁹];

    decimal = digit+ ("." digit*)? | "." digit+;
    exponent = [eE] ("+" | minus)? digit+;
    number = decimal exponent?;
    pair = ("+" | minus)? decimal (space* plus_minus space* | space+ "+" minus space+) decimal;
    up = space* "+" space* number space*;
    down = space* minus space* number space*;
    errors = "(" (up [/,]? down | down [/,]? up) ")" exponent?;
    indexes = "^{" up "}_{" down "}" | "_{" down "}^{" up "}" | "^{" down "}_{" up "}";
*/

static bool at_space(const char *cursor, const char *limit)
{
    const char *marker;
    /*!re2c
        space | "\n" { return true; }
        *            { return false; }
        $            { return false; }
    */
}

/* The end of a label such as (stat) or (syst.), or NULL. */
static const char *label_end(const char *cursor, const char *limit)
{
    const char *marker;
    /*!re2c
        "(" letter (letter | digit | [. ])* ")" { return cursor; }
        *                                       { return NULL; }
        $                                       { return NULL; }
    */
}

#define KIND(name) token->kind = LEX_##name; return cursor
#define OPERATOR(name, which) token->detail = OPERATOR_##which; KIND(name)
#define FLAW(which) token->detail = FLAW_##which; KIND(BAD)

/* Returns the token's end. */
static const char *scan(const char *cursor, const char *limit, Token *token)
{
    const char *marker;
again:
    token->start = cursor;
    /*!re2c
        $                   { KIND(END); }
        space+              { token->spaces = 1; goto again; }
        "#"                 { while (cursor < limit && *cursor != '\n') cursor++; goto again; }
        "\n"                { KIND(NEWLINE); }
        ";"                 { KIND(SEMICOLON); }

        number                                 { KIND(NUMBER); }
        decimal ("(" decimal ")"){1,4} exponent? { KIND(CONCISE); }
        "(" space* pair space* ")" exponent    { KIND(SCALED); }
        number (space* errors | indexes)       { KIND(SKEWED); }
        number ("." digit*)+                   { FLAW(NUMBER); }
        "0" ([xX] [0-9A-Fa-f]+ | "b" [01]+)     { FLAW(RADIX); }
        number space* "x" space* "10" ("^" | "⁻" | superscript) { FLAW(TIMES); }

        "for"                                  { KIND(FOR); }
        "in"                                   { KIND(IN); }
        letter (letter | digit)*               { KIND(NAME); }
        ["] [^"\n\x00]* ["] | ['] [^'\n\x00]* ['] { KIND(STRING); }

        "("                 { KIND(OPEN); }
        ")"                 { KIND(CLOSE); }
        "["                 { KIND(OPEN_SQUARE); }
        "]"                 { KIND(CLOSE_SQUARE); }
        ","                 { KIND(COMMA); }
        ":"                 { KIND(COLON); }
        "."                 { KIND(DOT); }
        "="                 { KIND(ASSIGN); }
        "%"                 { KIND(PER_CENT); }
        minus ">" | "→"     { KIND(ARROW); }
        "⁻"? superscript{1,9} { KIND(SUPERSCRIPT); }
        "√"                 { KIND(ROOT); }
        "!"                 { KIND(BANG); }

        "+"                 { OPERATOR(SUM, ADD); }
        minus               { OPERATOR(SUM, SUBTRACT); }
        times               { OPERATOR(PRODUCT, MULTIPLY); }
        divide              { OPERATOR(PRODUCT, DIVIDE); }
        "@"                 { OPERATOR(PRODUCT, PRODUCT); }
        "^" | "**"          { OPERATOR(POWER, POWER); }
        plus_minus          { OPERATOR(PLUS_MINUS, PLUS_MINUS); }
        "+" minus           {
            if (token->spaces && at_space(cursor, limit)) { OPERATOR(PLUS_MINUS, PLUS_MINUS); }
            FLAW(PLUS_MINUS);
        }
        "<"                 { OPERATOR(COMPARISON, LESS); }
        "<=" | "≤"          { OPERATOR(COMPARISON, LESS_EQUAL); }
        "=="                { OPERATOR(COMPARISON, EQUAL); }
        "!=" | "≠"          { OPERATOR(COMPARISON, UNEQUAL); }
        ">=" | "≥"          { OPERATOR(COMPARISON, GREATER_EQUAL); }
        ">"                 { OPERATOR(COMPARISON, GREATER); }

        ["']                { FLAW(QUOTE); }
        superscript{10,}    { FLAW(CHARACTER); }
        [“”‘’„]             { FLAW(CURLY_QUOTE); }
        "°"                 { FLAW(DEGREE); }
        "!!"                { FLAW(FACTORIAL); }
        "?"                 { FLAW(QUESTION); }
        [{}]                { FLAW(BRACE); }
        [\x00-\x1f\x7f-\x9f] { FLAW(BYTE); }
        [^]                 { FLAW(CHARACTER); }
        *                   { FLAW(BYTE); }
    */
}

/* Makes the token a whole unit, where one may stand. A first word that is no unit stays a name. */
static void take_unit(const Lexer *lexer, Token *token)
{
    bool after_arrow = lexer->previous == LEX_ARROW;
    if (!after_arrow && !token_takes_unit(lexer->previous))
        return;
    UnitPlace place = after_arrow ? UNIT_AFTER_ARROW : UNIT_AFTER_VALUE;
    UnitReading reading = unit_read(token->start, lexer->limit, place);
    bool is_name = token->kind == LEX_NAME && reading.slip == SLIP_UNKNOWN &&
                   reading.symbol.start == token->start;
    if (is_name && !after_arrow)
        token->detail = SLIP_UNKNOWN;
    else if (reading.text.end > token->start)
        *token = (Token){token->start, reading.text.end, LEX_UNIT, (uint8_t)place, 0};
}

bool token_takes_unit(int kind)
{
    return kind == LEX_NUMBER || kind == LEX_CONCISE || kind == LEX_SCALED || kind == LEX_SKEWED ||
           kind == LEX_CLOSE || kind == LEX_CLOSE_SQUARE || kind == LEX_PER_CENT ||
           kind == LEX_SUPERSCRIPT || kind == LEX_LABEL || kind == LEX_IMAGINARY;
}

static bool spells(Token token, const char *text)
{
    size_t length = (size_t)(token.end - token.start);
    return length == strlen(text) && memcmp(token.start, text, length) == 0;
}

/* An i or j that touches a number or a closing bracket. */
static bool is_imaginary_unit(const Lexer *lexer, Token token)
{
    int kind = lexer->previous;
    return token.start == lexer->cursor && (spells(token, "i") || spells(token, "j")) &&
           (kind == LEX_NUMBER || kind == LEX_CONCISE || kind == LEX_SCALED || kind == LEX_SKEWED ||
            kind == LEX_CLOSE || kind == LEX_CLOSE_SQUARE);
}

/* What a token is depends on the one before it. */
static void reconsider(const Lexer *lexer, Token *token)
{
    bool after_number = lexer->previous == LEX_NUMBER || lexer->previous == LEX_CLOSE;
    if (token->kind == LEX_OPEN && lexer->previous != LEX_ARROW) {
        bool after_error = token_takes_unit(lexer->previous) || lexer->previous == LEX_UNIT;
        const char *end = after_error ? label_end(token->start, lexer->limit) : NULL;
        if (end)
            *token = (Token){token->start, end, LEX_LABEL, 0, 0};
    } else if (after_number && (spells(*token, "pi") || spells(*token, "π"))) {
        *token = (Token){token->start, token->start, LEX_PRODUCT, OPERATOR_MULTIPLY, 0};
    } else if (is_imaginary_unit(lexer, *token)) {
        token->kind = LEX_IMAGINARY;
    } else {
        take_unit(lexer, token);
    }
}

Token lexer_next(Lexer *lexer)
{
    Token token = {.spaces = lexer->previous == LEX_NEWLINE};
    token.end = scan(lexer->cursor, lexer->limit, &token);
    if (token.kind == LEX_NAME || token.kind == LEX_IN || token.kind == LEX_BAD ||
        token.kind == LEX_OPEN || lexer->previous == LEX_ARROW)
        reconsider(lexer, &token);
    lexer->cursor = token.end;
    lexer->previous = token.kind;
    if (token.kind == LEX_PRODUCT || token.kind == LEX_PLUS_MINUS)
        token.spaces += at_space(token.end, lexer->limit);
    return token;
}
