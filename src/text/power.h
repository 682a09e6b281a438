/* Powers of ten to 128 bits, for reading and writing numbers. Each is worked out when it is first
 * wanted, so there is no table to load or to trust. Threads may call these at once. */
#ifndef VA_TEXT_POWER_H
#define VA_TEXT_POWER_H

#include <stdatomic.h>
#include <stdint.h>

/* Exponents run from -POWER_MAX to POWER_MAX: 19 digits for the least double need -343. */
#define POWER_MAX 350
#define POWER_MAX_EXACT 55 /* from 0 to this, no bit is cut off: 5^55 fits 128 */

typedef struct {
    uint64_t high, low;
} Wide;

typedef struct {
    _Atomic uint64_t high, low; /* `high` is 0 until both are set */
} PowerSlot;

extern PowerSlot power_slots[2 * POWER_MAX + 1];
void power_fill(int exponent);

/* floor(log2(10^exponent)) */
static inline int power_binary_exponent(int exponent)
{
    return (exponent * 1741647) >> 19;
}

/* The leading 128 bits of 10^exponent, cut and not rounded. */
static inline Wide power_of_ten(int exponent)
{
    PowerSlot *slot = &power_slots[exponent + POWER_MAX];
    if (atomic_load_explicit(&slot->high, memory_order_acquire) == 0)
        power_fill(exponent);
    return (Wide){atomic_load_explicit(&slot->high, memory_order_relaxed),
                  atomic_load_explicit(&slot->low, memory_order_relaxed)};
}

static inline Wide power_multiply(uint64_t a, uint64_t b)
{
#ifdef __SIZEOF_INT128__
    __uint128_t product = (__uint128_t)a * b;
    return (Wide){(uint64_t)(product >> 64), (uint64_t)product};
#else
    uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    uint64_t middle = a1 * b0 + (a0 * b0 >> 32), cross = a0 * b1 + (uint32_t)middle;
    return (Wide){a1 * b1 + (middle >> 32) + (cross >> 32), a * b};
#endif
}

/* The leading 128 of the 192 bits of power * factor. With a cut power, the true product is less
 * than two last places above this. */
static inline Wide power_scale(Wide power, uint64_t factor)
{
    Wide product = power_multiply(power.high, factor);
    uint64_t carry = power_multiply(power.low, factor).high;
    product.low += carry;
    product.high += product.low < carry;
    return product;
}

#endif
