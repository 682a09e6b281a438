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

/* ---- Unequal errors */

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* The next number in `text`, which it passes. */
static Text next_number(Text *text, bool *is_negative)
{
    Number unused;
    Text number = *text;
    *is_negative = take_number(text, 0, &unused);
    while (*number.start != '.' && !is_digit(*number.start))
        number.start++;
    number.end = text->start;
    return number;
}

static bool is_whole(Text number)
{
    return strspn(number.start, "0123456789") >= length_of(number);
}

/* The power of ten of its last digit. */
static long last_place(Text number)
{
    const char *point = number.start + strspn(number.start, "0123456789");
    size_t decimals = *point == '.' ? strspn(point + 1, "0123456789") : 0;
    const char *end = point + (*point == '.') + decimals;
    long exponent = 0;
    number_read_exponent(end, (size_t)(number.end - end), &exponent);
    return exponent - (long)decimals;
}

static Number scaled(Text text, long scale)
{
    Number number = {0};
    number_read_scaled(text.start, length_of(text), '.', scale, &number);
    return number;
}

Tree *build_skewed(Builder *builder, Token token)
{
    Text text = plain_text(builder, token), errors[2] = {text, text};
    bool is_negative;
    Text median = next_number(&text, &is_negative);
    char after = *text.start;
    for (int i = 0; i < 2; i++) {
        Text error = next_number(&text, &is_negative);
        errors[!is_negative] = error;
    }
    const char *exponent = text.end;
    while (exponent[-1] != ')' && exponent[-1] != '}')
        exponent--;
    long scale = 0;
    number_read_exponent(exponent, (size_t)(text.end - exponent), &scale);
    long place = after != '^' && after != '_' && is_whole(errors[0]) && is_whole(errors[1])
                     ? last_place(median)
                     : 0;
    if (place && after != '(') {
        const char *as_written = message_excerpt(builder->arena, median.start, median.end);
        build_fail(
            builder, FAILURE_SYNTAX, build_span(builder, token),
            message_format(
                builder->arena,
                "this could mean %s (+%g/-%g), in units of the last digit, or skewed(%s, %g, %g)",
                as_written, scaled(errors[1], place).value, scaled(errors[0], place).value,
                as_written, scaled(errors[0], 0).value, scaled(errors[1], 0).value),
            "leave out the space for the first, or give the errors a decimal point for the second");
    }
    Tree *tree = build_tree(builder, TREE_SKEWED, token);
    tree->left = literal(builder, token, scaled(median, scale));
    tree->right = literal(builder, token, scaled(errors[0], scale + place));
    tree->third = literal(builder, token, scaled(errors[1], scale + place));
    return tree;
}

/* Whether a sum's sign has a space before it and none after, as if it were the number's own. */
static bool is_signed_term(const Tree *tree)
{
    return tree->kind == TREE_BINARY && tree->op <= OPERATOR_SUBTRACT && tree->spaces &&
           !tree->bracketed && place_span(tree->place).end == tree->right->start;
}

static bool is_number(const Tree *tree)
{
    return (tree->kind == TREE_NEGATION ? tree->right : tree)->kind == TREE_NUMBER;
}

void build_note_errors(Builder *builder, const Tree *binary)
{
    if (!is_signed_term(binary))
        return;
    const Tree *left = binary->left, *right = binary->right;
    bool is_pair = is_signed_term(left) && left->op != binary->op && is_number(left->left) &&
                   is_number(left->right) && is_number(right);
    bool is_ratio = is_number(left) && right->kind == TREE_BINARY && right->op == OPERATOR_DIVIDE &&
                    !right->bracketed && is_number(right->left) && is_number(right->right) &&
                    (binary->op == OPERATOR_ADD ? right->right->kind == TREE_NEGATION
                                                : builder->text[right->right->start] == '+');
    if (is_pair || is_ratio)
        builder->note = "this is taken as arithmetic; unequal errors are written 5.2 (+0.3/-0.2)";
}
