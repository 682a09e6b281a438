/* Decimal text to doubles, by the first of three ways that is sure of its rounding: one exact
 * floating-point operation (Clinger), a 128-bit product (Eisel and Lemire), or strtod on the bare
 * digits, which have no decimal mark for a locale to misread. */
#include "text/number.h"
#include "text/power.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define WORD_DIGITS 19 /* that always fit 64 bits */
#define EXACT_TENS 22  /* 10^22 is the largest power that a double holds */
/* Beyond what a line's digits can offset, yet a sum of a few such fits a 32-bit long. */
#define EXPONENT_CLAMP 500000000L
#define SIGNIFICAND_LIMIT (UINT64_C(1) << DBL_MANT_DIG)
#define HASH_FACTOR UINT64_C(0x9E3779B97F4A7C15) /* 2^64 over the golden ratio */

/* Digits with at most one mark among them. */
typedef struct {
    const char *text;
    size_t length;
    size_t count, decimals; /* all digits, and those after the mark */
    uint64_t word;          /* their value, where they are at most WORD_DIGITS */
} Digits;

static bool is_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

static inline Digits scan(const char *text, size_t length, char mark)
{
    size_t at = 0;
    uint64_t word = 0;
    for (; at < length && is_digit(text[at]); at++)
        word = word * 10 + (uint64_t)(text[at] - '0');
    size_t whole = at;
    if (at == length || text[at] != mark)
        return (Digits){text, at, at, 0, word};
    for (at++; at < length && is_digit(text[at]); at++)
        word = word * 10 + (uint64_t)(text[at] - '0');
    return (Digits){text, at, at - 1, at - 1 - whole, word};
}

size_t number_read_exponent(const char *text, size_t length, long *exponent)
{
    if (length < 2 || (text[0] != 'e' && text[0] != 'E'))
        return 0;
    size_t at = text[1] == '-' || text[1] == '+' ? 2 : 1;
    if (at == length || !is_digit(text[at]))
        return 0;
    long size = 0;
    for (; at < length && is_digit(text[at]); at++)
        size = size < EXPONENT_CLAMP / 10 ? size * 10 + (text[at] - '0') : EXPONENT_CLAMP;
    *exponent = text[1] == '-' ? -size : size;
    return at;
}

/* word * 10^exponent is a double if its odd part is whole and fits the significand. */
static bool word_is_exact(uint64_t word, long exponent)
{
    for (; exponent < 0; exponent++, word /= 5)
        if (word % 5 != 0)
            return false;
    word >>= __builtin_ctzll(word);
    for (; exponent > 0 && word < SIGNIFICAND_LIMIT; exponent--)
        word *= 5;
    return word < SIGNIFICAND_LIMIT;
}

/* Fails near a tie, and outside the range of normal doubles. */
static bool convert_wide(uint64_t word, long exponent, double *value)
{
    if (labs(exponent) > POWER_MAX)
        return false;
    int zeros = __builtin_clzll(word);
    Wide product = power_scale(power_of_ten((int)exponent), word << zeros);
    int spare = 10 + (int)(product.high >> 63);
    uint64_t half = UINT64_C(1) << (spare - 1), rest = product.high & (2 * half - 1);
    if ((rest == half && product.low == 0) || (rest == half - 1 && product.low >= UINT64_MAX - 1))
        return false;
    int biased = power_binary_exponent((int)exponent) - zeros + spare + DBL_MANT_DIG + 1023;
    if (biased < 1 || biased > 2045)
        return false;
    /* The significand's leading bit adds one to the exponent, as does a carry out of rounding. */
    uint64_t bits = ((uint64_t)(biased - 1) << 52) + (product.high >> spare) + (rest >= half);
    memcpy(value, &bits, sizeof bits);
    return true;
}

/* `digits` has room for an exponent after its `count` bytes. */
static double convert_slowly(char *digits, size_t count, long exponent)
{
    snprintf(digits + count, NUMBER_MAX_TEXT, "e%ld", exponent);
    return strtod(digits, NULL);
}

static inline Number from_word(uint64_t word, long exponent)
{
    static const double tens[EXACT_TENS + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (word == 0)
        return (Number){.exact = true};
    for (; word % 10 == 0; word /= 10)
        exponent++;
    double value;
    if (FLT_EVAL_METHOD == 0 && word <= SIGNIFICAND_LIMIT && labs(exponent) <= EXACT_TENS) {
        value = exponent < 0 ? (double)word / tens[-exponent] : (double)word * tens[exponent];
    } else if (!convert_wide(word, exponent, &value)) {
        char digits[2 * NUMBER_MAX_TEXT];
        value = convert_slowly(digits, number_write_whole(word, digits), exponent);
    }
    return (Number){value, word, word_is_exact(word, exponent), value == 0};
}

static bool digits_are_exact(double value, const char *digits, size_t count, long exponent)
{
    if (!isfinite(value) || value == 0 || (exponent < 0 && digits[count - 1] != '5'))
        return false;
    char expansion[NUMBER_MAX_DIGITS];
    int place;
    return number_expand(value, expansion, &place) == count && place == exponent &&
           memcmp(expansion, digits, count) == 0;
}

/* No tie between doubles has NUMBER_MAX_DIGITS digits, so those beyond count only as not zero. */
static Number from_many_digits(Digits digits, long exponent)
{
    const char *first = digits.text, *end = first + digits.length;
    for (; end > first && (end[-1] == '0' || !is_digit(end[-1])); end--)
        exponent += end[-1] == '0';
    while (first < end && (*first == '0' || !is_digit(*first)))
        first++;

    char kept[NUMBER_MAX_DIGITS + NUMBER_MAX_TEXT];
    size_t count = 0;
    uint64_t word = 0, hash = 0;
    for (; first < end; first++) {
        if (!is_digit(*first))
            continue;
        word = word * 10 + (uint64_t)(*first - '0');
        hash = (hash ^ hash >> 32 ^ (uint64_t)*first) * HASH_FACTOR;
        if (count < NUMBER_MAX_DIGITS) {
            kept[count++] = *first;
        } else {
            kept[count - 1] = '1';
            exponent++;
        }
    }
    if (count <= WORD_DIGITS)
        return from_word(word, exponent);
    double value = convert_slowly(kept, count, exponent);
    return (Number){value, hash, digits_are_exact(value, kept, count, exponent), value == 0};
}

static inline Number from_digits(Digits digits, long exponent)
{
    exponent -= (long)digits.decimals;
    return digits.count <= WORD_DIGITS ? from_word(digits.word, exponent)
                                       : from_many_digits(digits, exponent);
}

size_t number_read_scaled(const char *text, size_t length, char mark, long scale, Number *number)
{
    Digits digits = scan(text, length, mark);
    if (digits.count == 0)
        return 0;
    long exponent = 0;
    size_t at = digits.length;
    at += number_read_exponent(text + at, length - at, &exponent);
    *number = from_digits(digits, exponent + scale);
    return at;
}

size_t number_read(const char *text, size_t length, Number *number)
{
    return number_read_scaled(text, length, '.', 0, number);
}

size_t number_read_concise(const char *text, size_t length, char mark, Number *mean,
                           Number *deviation)
{
    Digits outer = scan(text, length, mark);
    size_t at = outer.length;
    if (outer.count == 0 || at == length || text[at++] != '(')
        return 0;
    Digits inner = scan(text + at, length - at, mark);
    at += inner.length;
    if (inner.count == 0 || at == length || text[at++] != ')')
        return 0;
    long exponent = 0;
    at += number_read_exponent(text + at, length - at, &exponent);
    bool has_mark = inner.length > inner.count;
    *mean = from_digits(outer, exponent);
    *deviation = from_digits(inner, has_mark ? exponent : exponent - (long)outer.decimals);
    return at;
}
