/* Rounding a double to a decimal place. A 128-bit product settles nearly every case; ties and very
 * long results take the exact expansion from the C library. */
#include "text/number.h"
#include "text/power.h"

#include <assert.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define LONGEST_EXPANSION 767 /* significant digits of any double */
static_assert(NUMBER_MAX_DIGITS > LONGEST_EXPANSION &&
                  NUMBER_MAX_DIGITS > DBL_MAX_10_EXP + 1 - NUMBER_FINEST_PLACE,
              "every digit has room");

size_t number_expand(double value, char digits[static NUMBER_MAX_DIGITS], int *place)
{
    assert(isfinite(value));
    char text[NUMBER_MAX_DIGITS + NUMBER_MAX_TEXT];
    snprintf(text, sizeof text, "%.*e", LONGEST_EXPANSION, fabs(value));
    size_t count = 0;
    const char *at = text;
    for (; *at && *at != 'e'; at++)
        if (*at >= '0' && *at <= '9')
            digits[count++] = *at;
    while (count > 1 && digits[count - 1] == '0')
        count--;
    *place = (*at ? (int)strtol(at + 1, NULL, 10) : 0) + 1 - (int)count;
    return count;
}

/* Splits |value| / 10^place into a whole part and 64 bits of fraction, which fall short by at most
 * two last places. Fails where the whole part might not fit. */
static bool split(double value, int place, uint64_t *whole, uint64_t *fraction)
{
    if (abs(place) > POWER_MAX)
        return false;
    int exponent;
    uint64_t significand = (uint64_t)(int64_t)(frexp(fabs(value), &exponent) * 0x1p63) << 1;
    Wide product = power_scale(power_of_ten(-place), significand);
    int shift = 63 - exponent - power_binary_exponent(-place);
    if (shift < 1)
        return false;
    *whole = shift < 64 ? product.high >> shift : 0;
    *fraction = shift < 64    ? product.high << (64 - shift) | product.low >> shift
                : shift < 128 ? product.high >> (shift - 64)
                              : 0;
    return true;
}

static size_t add_one(char *digits, size_t count)
{
    size_t at = count;
    while (at > 0 && digits[at - 1] == '9')
        digits[--at] = '0';
    if (at > 0) {
        digits[at - 1]++;
        return count;
    }
    digits[count] = '0';
    digits[0] = '1';
    return count + 1;
}

static size_t round_exactly(double value, int place, char *digits)
{
    int last;
    int count = (int)number_expand(value, digits, &last), kept = count + last - place;
    if (value != 0 && kept >= count) {
        memset(digits + count, '0', (size_t)(kept - count));
        return (size_t)kept;
    }
    if (value != 0 && kept >= 0) {
        bool tie = digits[kept] == '5' && kept + 1 == count;
        if (tie ? kept > 0 && (digits[kept - 1] - '0') % 2 == 1 : digits[kept] >= '5')
            return add_one(digits, (size_t)kept);
        if (kept > 0)
            return (size_t)kept;
    }
    digits[0] = '0';
    return 1;
}

size_t number_round(double value, int place, char digits[static NUMBER_MAX_DIGITS])
{
    assert(isfinite(value) && place >= NUMBER_FINEST_PLACE);
    uint64_t whole, fraction, half = UINT64_C(1) << 63;
    if (!split(value, place, &whole, &fraction) || (fraction >= half - 2 && fraction <= half))
        return round_exactly(value, place, digits);
    return number_write_whole(whole + (fraction > half), digits);
}

Decimal number_shortest_within(double value, double distance)
{
    assert(isfinite(value));
    Decimal best = number_shortest(value);
    if (distance == 0 || value == 0)
        return best;
    double relative = distance / fabs(value);
    int decade = number_digit_count(best.digits) + best.exponent - 1;
    /* A place that misses rules out all the coarser ones. */
    for (int place = best.exponent + 1; place <= decade + 1; place++) {
        uint64_t whole, bits;
        if (!split(value, place, &whole, &bits))
            break;
        bool up = bits >> 63;
        double miss = (double)(up ? -bits : bits) * 0x1p-64;
        if (miss > relative * ((double)whole + (double)bits * 0x1p-64))
            break;
        best = (Decimal){whole + up, place};
    }
    return best;
}
