/* 10^n has the bits of 5^n, and 10^-n those of 2^1024 / 5^n. Both come from a long number that is
 * multiplied or divided by small ones. */
#include "text/power.h"

#include <assert.h>
#include <stdlib.h>

#define LIMBS 33        /* 5^350 takes 813 bits, which leaves over 128 in the quotient */
#define FIVES_A_STEP 13 /* 5^13 fits a limb */

PowerSlot power_slots[2 * POWER_MAX + 1];

static void multiply(uint32_t *limbs, uint32_t factor)
{
    uint64_t carry = 0;
    for (int i = 0; i < LIMBS; i++) {
        carry += (uint64_t)limbs[i] * factor;
        limbs[i] = (uint32_t)carry;
        carry >>= 32;
    }
}

static void divide(uint32_t *limbs, uint32_t divisor)
{
    uint64_t rest = 0;
    for (int i = LIMBS - 1; i >= 0; i--) {
        rest = rest << 32 | limbs[i];
        limbs[i] = (uint32_t)(rest / divisor);
        rest %= divisor;
    }
}

static Wide leading_bits(const uint32_t *limbs)
{
    int top = LIMBS - 1;
    while (top > 0 && limbs[top] == 0)
        top--;
    Wide bits = {0, 0};
    for (int at = 32 * top + 31; !(bits.high >> 63); at--) {
        bits.high = bits.high << 1 | bits.low >> 63;
        bits.low = bits.low << 1 | (at >= 0 ? limbs[at / 32] >> (at % 32) & 1 : 0);
    }
    return bits;
}

void power_fill(int exponent)
{
    assert(abs(exponent) <= POWER_MAX);
    uint32_t limbs[LIMBS] = {0};
    limbs[exponent < 0 ? LIMBS - 1 : 0] = 1;
    for (int left = abs(exponent); left > 0;) {
        uint32_t fives = 1;
        for (int i = 0; i < FIVES_A_STEP && left > 0; i++, left--)
            fives *= 5;
        (exponent < 0 ? divide : multiply)(limbs, fives);
    }
    Wide bits = leading_bits(limbs);
    PowerSlot *slot = &power_slots[exponent + POWER_MAX];
    atomic_store_explicit(&slot->low, bits.low, memory_order_relaxed);
    atomic_store_explicit(&slot->high, bits.high, memory_order_release);
}
