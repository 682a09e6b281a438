/* Doubles to their shortest decimals, by Raffaello Giulietti's Schubfach method: scale the interval
 * of numbers that round to the double until it holds at least one whole number and at most one
 * multiple of ten. That multiple is the answer if it is there, and else the nearest whole number.
 */
#include "text/number.h"
#include "text/power.h"

#include <math.h>

#define FRACTION_BITS 52
#define EXPONENT_BIAS 1075      /* with the significand read as a whole number */
#define LEAST_PLAIN_DECADE (-4) /* as in printf's %g */
#define MOST_PLAIN_DECADE 15    /* the last in which doubles are a unit or two apart */
#define PADDED_DIGITS 24        /* three words of eight */
#define EIGHT_DIGITS 100000000

uint64_t number_power_of_ten(int n)
{
    static const uint64_t tens[] = {1U,
                                    10U,
                                    100U,
                                    1000U,
                                    10000U,
                                    100000U,
                                    1000000U,
                                    10000000U,
                                    100000000U,
                                    1000000000U,
                                    10000000000U,
                                    100000000000U,
                                    1000000000000U,
                                    10000000000000U,
                                    100000000000000U,
                                    1000000000000000U,
                                    10000000000000000U,
                                    100000000000000000U,
                                    1000000000000000000U,
                                    10000000000000000000U};
    return tens[n];
}

int number_digit_count(uint64_t whole)
{
    /* 1233 / 4096 is log10(2), closely enough for 64 bits. */
    int guess = (64 - __builtin_clzll(whole | 1)) * 1233 >> 12;
    return guess + ((whole | 1) >= number_power_of_ten(guess));
}

/* The whole part of a product, made odd where a fraction was cut off, so that comparing it with an
 * even number is as good as comparing the product. */
static inline uint64_t scale_to_odd(Wide power, uint64_t factor)
{
    Wide product = power_scale(power, factor);
    return product.high | (product.low > 1);
}

/* For significand * 2^exponent. All is counted in quarters, as the interval's ends need. */
static inline Decimal choose(uint64_t significand, int exponent, bool narrow_below)
{
    /* floor(log10(the interval's width)), which is 2^exponent, or 3/4 of it */
    int place = (exponent * 1262611 - (narrow_below ? 524031 : 0)) >> 22;
    Wide power = power_of_ten(-place);
    if (place > 0 || -place > POWER_MAX_EXACT)
        power.high += ++power.low == 0;
    int shift = exponent + power_binary_exponent(-place) + 1;

    uint64_t ends_excluded = significand & 1;
    uint64_t low =
        scale_to_odd(power, (4 * significand - 2 + narrow_below) << shift) + ends_excluded;
    uint64_t high = scale_to_odd(power, (4 * significand + 2) << shift) - ends_excluded;
    uint64_t centre = scale_to_odd(power, 4 * significand << shift);

    uint64_t ones = centre / 4, tens = ones / 10;
    bool ten_below = low <= 40 * tens, ten_above = 40 * tens + 40 <= high;
    if (tens > 0 && ten_below != ten_above)
        return (Decimal){tens + ten_above, place + 1};
    bool one_below = low <= 4 * ones, one_above = 4 * ones + 4 <= high;
    bool nearer_above = centre + (ones & 1) > 4 * ones + 2;
    return (Decimal){ones + (one_below != one_above ? one_above : nearer_above), place};
}

static inline Decimal without_zeros(Decimal decimal, uint64_t power, int zeros)
{
    if (decimal.digits % power != 0)
        return decimal;
    return (Decimal){decimal.digits / power, decimal.exponent + zeros};
}

Decimal number_shortest(double value)
{
    if (value == 0)
        return (Decimal){0, 0};
    uint64_t bits, hidden = UINT64_C(1) << FRACTION_BITS;
    memcpy(&bits, &value, sizeof bits);
    uint64_t fraction = bits & (hidden - 1);
    int biased = (int)(bits >> FRACTION_BITS & 0x7FF);
    Decimal decimal = choose(biased ? hidden | fraction : fraction,
                             (biased ? biased : 1) - EXPONENT_BIAS, fraction == 0 && biased > 1);
    if (decimal.digits % 10 != 0)
        return decimal;
    decimal = without_zeros(without_zeros(decimal, 10, 1), EIGHT_DIGITS, 8);
    return without_zeros(without_zeros(without_zeros(decimal, 10000, 4), 100, 2), 10, 1);
}

/* Splits into halves, quarters and digits within one word, dividing all lanes at once. */
static inline void write_eight(uint64_t whole, char *text)
{
    uint64_t fours = whole / 10000 | whole % 10000 << 32;
    uint64_t hundreds = fours * 10486 >> 20 & UINT64_C(0x0000007F0000007F);
    uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = twos * 103 >> 10 & UINT64_C(0x000F000F000F000F);
    uint64_t digits = tens | (twos - 10 * tens) << 8 | UINT64_C(0x3030303030303030);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    digits = __builtin_bswap64(digits);
#endif
    memcpy(text, &digits, sizeof digits);
}

/* Writes exactly `count` digits, and may spoil the seven bytes after them. */
static inline void write_digits(uint64_t whole, int count, char *text)
{
    if (count <= 8) {
        write_eight(whole * number_power_of_ten(8 - count), text);
        return;
    }
    uint64_t upper = whole / EIGHT_DIGITS;
    if (count <= 16) {
        write_eight(upper * number_power_of_ten(16 - count), text);
    } else {
        write_eight(upper / EIGHT_DIGITS * number_power_of_ten(PADDED_DIGITS - count), text);
        write_eight(upper % EIGHT_DIGITS, text + count - 16);
    }
    write_eight(whole % EIGHT_DIGITS, text + count - 8);
}

size_t number_write_whole(uint64_t whole, char text[static NUMBER_MAX_TEXT])
{
    int count = number_digit_count(whole);
    write_digits(whole, count, text);
    return (size_t)count;
}

/* Writes the digits with a point after the first `whole` of them, unless that is all. */
static inline int write_with_point(uint64_t digits, int count, int whole, char *text)
{
    write_digits(digits, count, text + 1);
    for (int i = 0; i < whole; i++)
        text[i] = text[i + 1];
    text[whole] = '.';
    return count + (whole < count);
}

static inline int write_decimal(Decimal decimal, char *text)
{
    int count = number_digit_count(decimal.digits), decade = count + decimal.exponent - 1;
    if (decade < LEAST_PLAIN_DECADE || decade > MOST_PLAIN_DECADE) {
        int at = write_with_point(decimal.digits, count, 1, text);
        text[at++] = 'e';
        text[at] = '-';
        at += decade < 0;
        uint64_t size = (uint64_t)(decade < 0 ? -decade : decade);
        write_digits(size, number_digit_count(size), text + at);
        return at + number_digit_count(size);
    }
    if (decimal.exponent >= 0) {
        write_digits(decimal.digits * number_power_of_ten(decimal.exponent), decade + 1, text);
        return decade + 1;
    }
    if (decade >= 0)
        return write_with_point(decimal.digits, count, decade + 1, text);
    memcpy(text, "0.00000", sizeof "0.00000");
    write_digits(decimal.digits, count, text + 1 - decade);
    return count + 1 - decade;
}

size_t number_write(double value, char text[static NUMBER_MAX_TEXT])
{
    size_t sign = value < 0;
    text[0] = '-';
    if (isfinite(value))
        return sign + (size_t)write_decimal(number_shortest(value), text + sign);
    memcpy(text + sign, isnan(value) ? "nan" : "inf", sizeof "inf");
    return sign + strlen("inf");
}
