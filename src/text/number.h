/* Decimal numbers to and from doubles: correctly rounded, free of the locale, and safe to call from
 * several threads. Nothing here allocates, and no text needs a terminator. */
#ifndef VA_TEXT_NUMBER_H
#define VA_TEXT_NUMBER_H

#include "text/buffer.h"

#include <stdbool.h>
#include <stdint.h>

/* ---- Reading (number_read.c) */

typedef struct {
    double value;         /* the nearest double; infinite where the literal is too large */
    uint64_t fingerprint; /* the significant digits, or past 19 a hash of them: 1 for 0.10 */
    bool exact;           /* `value` is the literal itself */
    bool underflow;       /* the literal is not zero, but `value` is */
} Number;

/* Reads the longest prefix of the form 12, 12., 12.5 or .5, with an optional exponent such as e-3
 * or E+3. It takes no sign and no spaces. Returns the bytes read, or 0 where there is no number. */
size_t number_read(const char *text, size_t length, Number *number);

/* As number_read, with `mark` for the decimal point, and the number multiplied by 10^scale before
 * it is rounded: a shared exponent, or -2 for per cent. */
size_t number_read_scaled(const char *text, size_t length, char mark, long scale, Number *number);

/* Reads a prefix in the concise form: 1.234(5), 12.34(5.67) or 6.67430(15)e-11. A deviation without
 * a decimal mark counts in the mean's last place. Returns 0 where the text is not of that form. */
size_t number_read_concise(const char *text, size_t length, char mark, Number *mean,
                           Number *deviation);

/* Reads a prefix such as e-3, giving its value clamped far outside the range of a double. Returns 0
 * where there is none. */
size_t number_read_exponent(const char *text, size_t length, long *exponent);

/* ---- Writing (number_write.c) */

/* The room that number_write needs, which is more than the 24 bytes that it may return. */
#define NUMBER_MAX_TEXT 48

/* digits * 10^exponent */
typedef struct {
    uint64_t digits;
    int exponent;
} Decimal;

/* The decimal with the fewest digits that reads back as |value|, which must be finite; of several,
 * the nearest. `digits` has no trailing zero, and is 0 for zero. */
Decimal number_shortest(double value);

/* Writes that decimal with its sign, and returns its length; there is no terminator. From 1e-4 up
 * to 1e16 it is plain (100, 0.25), and else it has an exponent (1e-7, 2.5e30). Either zero is 0,
 * and what is not finite is inf, -inf or nan. */
size_t number_write(double value, char text[static NUMBER_MAX_TEXT]);

/* Writes a whole number in the same way. */
size_t number_write_whole(uint64_t whole, char text[static NUMBER_MAX_TEXT]);

/* The count of decimal digits in `whole`; 1 for 0. */
int number_digit_count(uint64_t whole);

/* 10^n, for n from 0 to 19. */
uint64_t number_power_of_ten(int n);

static inline void number_append(Buffer *buffer, double value)
{
    char *room = buffer_room(buffer, NUMBER_MAX_TEXT);
    buffer->length += number_write(value, room);
}

/* ---- Rounding (number_round.c). Values are finite, and their sign is ignored. */

/* A double has at most 767 significant digits, and 709 from 10^308 down to the finest place. */
#define NUMBER_MAX_DIGITS 800
#define NUMBER_FINEST_PLACE (-400) /* well below the least double, 5e-324 */

/* Writes the digits of value / 10^place rounded to a whole number, ties to even, and returns their
 * count. `place` is not under NUMBER_FINEST_PLACE. */
size_t number_round(double value, int place, char digits[static NUMBER_MAX_DIGITS]);

/* Writes every significant digit of the value, and gives the place of the last. */
size_t number_expand(double value, char digits[static NUMBER_MAX_DIGITS], int *place);

/* The decimal with the fewest digits that is within `distance` of the value, or reads back as it.
 */
Decimal number_shortest_within(double value, double distance);

#endif
