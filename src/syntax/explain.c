/* Says why the grammar could not go on, from the token that stopped it and the one before. */
#include "parser.h"
#include "syntax/build.h"
#include "syntax/message.h"

typedef struct {
    const char *message; /* follows the token's text */
    const char *hint;
} Wording;

static const Wording flaws[] = {
    [FLAW_CHARACTER] = {"has no meaning here", NULL},
    [FLAW_NUMBER] = {"is not a number", "a number has one decimal point at most, as in 1234.5e-3"},
    [FLAW_PLUS_MINUS] = {"could mean plus or minus, or adding a negative number",
                         "write a +/- b for a deviation, or a + -b for a sum"},
    [FLAW_QUOTE] = {"opens a text that is not closed on this line", "close it with the same mark"},
    [FLAW_CURLY_QUOTE] = {"is a typographic quotation mark", "use straight ones, as in \"text\""},
    [FLAW_RADIX] = {"is not a decimal number", "va reads no other base"},
    [FLAW_TIMES] = {"has the letter x for a product", "write 3e8, or 3*10^8"},
    [FLAW_DEGREE] = {"is a unit, and follows a number or a bracket", "write 30°, or (x)°"},
    [FLAW_QUESTION] = {"has no meaning here", "type help, or help NAME"},
    [FLAW_FACTORIAL] = {"is not an operator", "write (n!)! for the factorial of a factorial"},
    [FLAW_BRACE] = {"is not a bracket that va uses", "group with ( ), and write arrays with [ ]"},
};

static bool is_number(Token token)
{
    return token.kind == LEX_NUMBER || token.kind == LEX_CONCISE || token.kind == LEX_SCALED ||
           token.kind == LEX_SKEWED;
}

static bool is_atom(Token token)
{
    return is_number(token) || token.kind == LEX_NAME || token.kind == LEX_STRING ||
           token.kind == LEX_FOR || token.kind == LEX_IN;
}

static bool is_closer(Token token)
{
    return token.kind == LEX_CLOSE || token.kind == LEX_CLOSE_SQUARE;
}

static bool ends_value(Token token)
{
    return is_atom(token) || token_takes_unit(token.kind) || token.kind == LEX_UNIT ||
           token.kind == LEX_BANG;
}

static const char *text_of(const Builder *builder, Token token)
{
    return message_excerpt(builder->arena, token.start, token.end);
}

/* For a word that begins a statement in other tools, or is a command with brackets here. */
static const char *statement_hint(const char *word)
{
    static const char *const hints[][2] = {
        {" clear del ", "unset NAME forgets one name, and clear alone forgets all"},
        {" def function lambda ", "define a function as in f(x) = x^2"},
        {" import from using ", "all functions are built in; include(\"lib.va\") runs a script"},
        {" save ", "write save(\"work.va\")"},
        {" include load source ", "write include(\"work.va\")"},
    };
    for (size_t i = 0; i < sizeof hints / sizeof *hints; i++) {
        const char *at = strstr(hints[i][0], word);
        if (at && at[-1] == ' ' && at[strlen(word)] == ' ')
            return hints[i][1];
    }
    return NULL;
}

static Wording missing_operator(const Builder *builder, Token previous, Token token, size_t open)
{
    Arena *arena = builder->arena;
    const char *right = text_of(builder, token);
    const char *message = message_format(arena, "an operator is missing before '%s'", right);
    if (previous.kind == LEX_PER_CENT)
        return (Wording){message, "% marks a deviation in per cent; a remainder is mod(a, b)"};
    if (memchr(previous.end, '\n', (size_t)(token.start - previous.end)))
        return (Wording){message, "a bracket is still open, so the line before goes on here"};
    if (open && strcmp(right, "if") == 0)
        return (Wording){"a comprehension takes no condition", "choose a value with if(c, a, b)"};
    if (is_number(previous) && is_number(token))
        return (Wording){message, open ? "put commas between elements, and no spaces in a number"
                                       : "write a number without spaces, and the unit 1/K as K^-1"};
    if (is_number(previous) && previous.end == token.start && *token.start == '_')
        return (Wording){message, "write a number without separators"};
    const char *hint =
        previous.kind == LEX_NAME ? statement_hint(text_of(builder, previous)) : NULL;
    if (hint)
        return (Wording){message, hint};
    if (previous.kind == LEX_SUPERSCRIPT && token.kind == LEX_OPEN)
        return (Wording){message,
                         "write * for a product, sin(x)² for a function's power, or asin(x)"};
    UnitReading unit = unit_read(token.start, token.end, UNIT_AFTER_VALUE);
    if (previous.kind == LEX_NAME && unit.count && !unit.slip)
        return (Wording){message, "write * for a product; a unit follows a number or a bracket, as "
                                  "in (x) mm"};
    if (previous.kind == LEX_NAME && token.kind == LEX_SCALED)
        return (Wording){message, "a shared exponent needs its own brackets: f((1 ± 0.1)e3)"};
    if (previous.kind == LEX_NAME)
        return (Wording){message, "write * for a product, and brackets for a call, as in sin(x); "
                                  "help shows what else can be written"};
    return (Wording){message, "there are no implied products: write * between the factors"};
}

static Wording stray_comma(Token previous, Token token)
{
    if (is_number(previous) && previous.end == token.start)
        return (Wording){"a comma cannot be part of a number",
                         "write a decimal point, as in 1.5, and no thousands separators"};
    return (Wording){"a comma belongs between arguments or elements",
                     "write a vector as [1, 2], and put ; between statements"};
}

/* A whole value came before the token. */
static Wording after_value(const Builder *builder, Token previous, Token token, size_t open)
{
    const char *text = text_of(builder, token);
    bool is_operator = token.kind == LEX_SUM || token.kind == LEX_PRODUCT ||
                       token.kind == LEX_POWER || token.kind == LEX_PLUS_MINUS ||
                       token.kind == LEX_COMPARISON;
    if (previous.kind == LEX_UNIT && previous.detail == UNIT_AFTER_ARROW && is_operator)
        return (Wording){message_format(builder->arena, "'%s' cannot follow a conversion", text),
                         "write a unit without spaces around its / and *, as in m/s; "
                         "to go on, use brackets: (x -> m)*2"};
    if (token.kind == LEX_IN && !open)
        return (Wording){"'in' is out of place", "convert with ->, as in x -> cm"};
    if (token.kind == LEX_FOR || token.kind == LEX_IN)
        return (Wording){message_format(builder->arena, "'%s' is out of place", text),
                         "a comprehension reads [k^2 for k in range(5)]"};
    if (is_atom(token) || token.kind == LEX_OPEN || token.kind == LEX_ROOT)
        return missing_operator(builder, previous, token, open);
    if (is_closer(token))
        return (Wording){message_format(builder->arena, "'%s' %s", text,
                                        open ? "does not fit what was opened" : "closes nothing"),
                         open ? "pair ( with ), and [ with ]" : "remove it, or add its opening"};
    switch (token.kind) {
    case LEX_COMMA:
        return stray_comma(previous, token);
    case LEX_PER_CENT:
        return (Wording){"'%' belongs only after a deviation, as in 23 ± 10%",
                         "a remainder is mod(a, b), and a percentage is x/100"};
    case LEX_ASSIGN:
        return (Wording){"'=' is out of place", "a statement assigns once; compare with =="};
    case LEX_COLON:
        return (Wording){"':' belongs only in an index, as in v[1:3]",
                         "assign with = alone; range(a, b, step) gives a sequence"};
    case LEX_DOT:
        return (Wording){"'.' is out of place", "* / and ^ work element by element, with no dot; a "
                                                "function stands alone, as in inv(A)"};
    case LEX_SEMICOLON:
        return (Wording){"';' cannot stand inside brackets",
                         "separate with commas; a matrix reads [[1, 2], [3, 4]]"};
    default:
        return (Wording){message_format(builder->arena, "'%s' is out of place", text), NULL};
    }
}

static Wording describe(const Builder *builder, Token previous, Token token, size_t open)
{
    Arena *arena = builder->arena;
    const char *text = text_of(builder, token);
    if (token.kind == LEX_BAD && token.detail == FLAW_BYTE)
        return (Wording){
            message_format(arena, "the byte 0x%02X is not text", (unsigned char)*token.start),
            "is this a script?"};
    if (token.kind == LEX_BAD)
        return (Wording){message_format(arena, "'%s' %s", text, flaws[token.detail].message),
                         *text == '&' ? MESSAGE_NO_LOGIC : flaws[token.detail].hint};
    if (previous.kind == LEX_DOT)
        return (Wording){"a name must follow '.'", "write a product with *"};
    if (previous.kind == LEX_ARROW)
        return (Wording){"a unit must follow '->'", "write x -> cm, or x -> 1 for a pure number"};
    if (token.kind == LEX_END)
        return (Wording){
            message_format(arena, "a value is missing after '%s'", text_of(builder, previous)),
            "a statement goes on to the next line only inside brackets"};
    if (ends_value(previous) || (is_closer(token) && !open))
        return after_value(builder, previous, token, open);
    if (token.kind == LEX_ASSIGN && previous.end == token.start && previous.start < previous.end)
        return (Wording){
            message_format(arena, "'%s=' is not an operator", text_of(builder, previous)),
            "assign in full, as in x = x + 1"};
    return (Wording){message_format(arena, "a value is missing before '%s'", text),
                     token.kind == LEX_PLUS_MINUS ? "an error alone is 0 ± 0.1"
                     : token.kind == LEX_ASSIGN   ? "a formula needs no = before it"
                                                  : NULL};
}

void explain_unexpected(Builder *builder, Token previous, Token token, size_t open)
{
    if (token.kind == LEX_NAME && token.detail && *token.start != '_' &&
        strcmp(text_of(builder, token), "if") != 0) {
        UnitReading unit = unit_read(token.start, token.end, UNIT_AFTER_VALUE);
        build_slip(builder, &unit, UNIT_AFTER_VALUE);
    }
    Wording wording = describe(builder, previous, token, open);
    build_fail(builder, FAILURE_SYNTAX, build_span(builder, token), wording.message, wording.hint);
}
