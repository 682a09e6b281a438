/* Number tokens as trees. The lexer has checked their form. */
#include "syntax/build.h"
#include "syntax/message.h"
#include "text/number.h"

#include <math.h>

typedef struct {
    const char *start, *end;
} Text;

static size_t length_of(Text text)
{
    return (size_t)(text.end - text.start);
}

/* The token with each typographic minus as '-', and any other wide character left out. */
static Text plain_text(Builder *builder, Token token)
{
    const char *at = token.start;
    while (at < token.end && (unsigned char)*at < 0x80)
        at++;
    if (at == token.end)
        return (Text){token.start, token.end};
    char *copy = arena_alloc(builder->arena, (size_t)(token.end - token.start), 1), *end = copy;
    for (at = token.start; at < token.end; at++) {
        if (token.end - at >= 3 && (memcmp(at, "−", 3) == 0 || memcmp(at, "–", 3) == 0))
            *end++ = '-';
        else if ((unsigned char)*at < 0x80)
            *end++ = *at;
        else if ((unsigned char)*at >= 0xC0)
            *end++ = ' ';
    }
    return (Text){copy, end};
}

static Tree *literal(Builder *builder, Token token, Number number)
{
    if (isinf(number.value) || number.underflow)
        build_fail(builder, FAILURE_FINITE, build_span(builder, token),
                   number.underflow ? "this number is too small for a double"
                                    : "this number is too large for a double",
                   "sizes run from 5e-324 to 1.8e308: choose another unit");
    Tree *tree = build_tree(builder, TREE_NUMBER, token);
    tree->value = number.value;
    tree->fingerprint = number.fingerprint;
    tree->exact = number.exact;
    return tree;
}

static Tree *measured(Builder *builder, Token token, Tree *centre, Number deviation)
{
    token.detail = OPERATOR_PLUS_MINUS;
    Tree *tree = build_binary(builder, centre, token, literal(builder, token, deviation));
    tree->bracketed = true;
    return tree;
}

Tree *build_number(Builder *builder, Token token)
{
    Text text = plain_text(builder, token);
    Number number = {0};
    number_read(text.start, length_of(text), &number);
    return literal(builder, token, number);
}

/* Each further error is read as if it were the only one. */
Tree *build_concise(Builder *builder, Token token)
{
    Text text = plain_text(builder, token);
    const char *first = memchr(text.start, '(', length_of(text)), *exponent = text.end;
    while (exponent[-1] != ')')
        exponent--;
    Tree *tree = NULL;
    for (const char *open = first, *next; open < exponent; open = next) {
        next = (const char *)memchr(open, ')', (size_t)(exponent - open)) + 1;
        Text one = text;
        if (open != first || next != exponent) {
            one.start = message_format(builder->arena, "%.*s%.*s%.*s", (int)(first - text.start),
                                       text.start, (int)(next - open), open,
                                       (int)(text.end - exponent), exponent);
            one.end = one.start + strlen(one.start);
        }
        Number mean = {0}, deviation = {0};
        if (number_read_concise(one.start, length_of(one), '.', &mean, &deviation) !=
            length_of(one))
            build_fail(builder, FAILURE_SYNTAX, build_span(builder, token),
                       "this is not a number in the concise form", "write 1.234(5) or 12.34(5.67)");
        tree = measured(builder, token, tree ? tree : literal(builder, token, mean), deviation);
    }
    return tree;
}

/* Reads the next number in `text`, and says whether a minus sign came before it. */
static bool take_number(Text *text, long scale, Number *number)
{
    bool negative = false;
    for (; *text->start != '.' && (*text->start < '0' || *text->start > '9'); text->start++)
        negative |= *text->start == '-';
    text->start += number_read_scaled(text->start, length_of(*text), '.', scale, number);
    return negative;
}

Tree *build_scaled(Builder *builder, Token token)
{
    Text text = plain_text(builder, token);
    const char *exponent = text.end;
    while (exponent[-1] != ')')
        exponent--;
    long scale = 0;
    number_read_exponent(exponent, (size_t)(text.end - exponent), &scale);
    Number mean = {0}, deviation = {0};
    bool negative = take_number(&text, scale, &mean);
    take_number(&text, scale, &deviation);
    Tree *centre = literal(builder, token, mean);
    if (negative)
        centre =
            build_sign(builder, (Token){token.start, token.end, 0, OPERATOR_SUBTRACT, 0}, centre);
    return measured(builder, token, centre, deviation);
}
