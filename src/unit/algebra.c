/* Products and powers of units, their dimensions, and the ratios between them. */
#include "unit/unit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Lets 1/3 and 0.1*3 pass as the powers that they stand for. */
#define POWER_SLACK 1e-9

Dimension unit_dimension(const Factor *factors, size_t count)
{
    Dimension dimension = {0};
    for (size_t i = 0; i < count; i++)
        for (size_t base = 0; base <= BASE_ANGLE; base++)
            dimension.of[base] += factors[i].power * catalogue[factors[i].atom].dimension[base];
    return dimension;
}

static UnitId store_alone(Factor factor)
{
    return unit_store(&(Unit){unit_dimension(&factor, 1), 1, {factor}});
}

/* Adds a factor to the one of its symbol, or to the end. There is room for one more. */
static void join(Factor *factors, size_t *count, Factor factor)
{
    size_t at = 0;
    while (at < *count && (factors[at].atom != factor.atom || factors[at].decade != factor.decade))
        at++;
    if (at == *count)
        factors[(*count)++] = factor;
    else
        factors[at].power += factor.power;
    if (factors[at].power == 0)
        memmove(factors + at, factors + at + 1, (--*count - at) * sizeof *factors);
}

UnitId unit_make(const Factor *factors, size_t count)
{
    Factor joined[2 * UNIT_MAX_FACTORS + 1] = {0};
    size_t size = 0;
    for (size_t i = 0; i < count && size < 2 * (size_t)UNIT_MAX_FACTORS; i++) {
        Factor factor = factors[i];
        if (factor.atom && catalogue[factor.atom - 1].role == ATOM_POINT)
            factor.atom--;
        join(joined, &size, factor);
    }
    if (size > UNIT_MAX_FACTORS)
        return UNIT_UNWRITABLE;
    Unit unit = {unit_dimension(joined, size), (uint32_t)size, {{0}}};
    for (size_t i = 0; i < size; i++) {
        if (abs(joined[i].power) > UNIT_MAX_POWER * UNIT_WHOLE)
            return UNIT_UNWRITABLE;
        unit.factors[i] = joined[i];
    }
    if (size == 1 && joined->power == UNIT_WHOLE && catalogue[joined->atom].role == ATOM_POINT)
        unit.factors->atom++;
    return unit_store(&unit);
}

UnitId unit_times(UnitId a, UnitId b, double power)
{
    if (a == UNIT_UNWRITABLE || b == UNIT_UNWRITABLE)
        return UNIT_UNWRITABLE;
    const Unit *left = unit_of(a), *right = unit_of(b);
    Factor factors[2 * UNIT_MAX_FACTORS];
    memcpy(factors, left->factors, sizeof left->factors);
    for (size_t i = 0; i < right->count; i++) {
        double parts = power * right->factors[i].power;
        if (!(fabs(parts) <= 2 * UNIT_MAX_POWER * UNIT_WHOLE) ||
            fabs(parts - round(parts)) > POWER_SLACK)
            return UNIT_UNWRITABLE;
        factors[left->count + i] = right->factors[i];
        factors[left->count + i].power = (int32_t)lround(parts);
    }
    return unit_make(factors, left->count + right->count);
}

bool unit_converts(UnitId a, UnitId b)
{
    return memcmp(unit_of(a)->dimension.of, unit_of(b)->dimension.of,
                  BASE_COUNT * sizeof(int32_t)) == 0;
}

static int32_t cycles_in(const Unit *unit)
{
    int32_t power = 0;
    for (size_t i = 0; i < unit->count; i++)
        if (catalogue[unit->factors[i].atom].role == ATOM_CYCLES)
            power += unit->factors[i].power;
    return power;
}

bool unit_confuses_turns(UnitId a, UnitId b)
{
    const Unit *first = unit_of(a), *second = unit_of(b);
    int64_t angles = second->dimension.of[BASE_ANGLE] - first->dimension.of[BASE_ANGLE];
    Dimension rate = {.of[BASE_TIME] = first->dimension.of[BASE_TIME]};
    bool is_rate =
        rate.of[BASE_TIME] && !memcmp(rate.of, first->dimension.of, BASE_COUNT * sizeof *rate.of);
    return angles * (cycles_in(first) - cycles_in(second)) > 0 ||
           (is_rate && unit_drops_turns(a, b));
}

static bool counts_turns(const Unit *unit)
{
    for (size_t i = 0; i < unit->count; i++) {
        const Atom *atom = &catalogue[unit->factors[i].atom];
        if (strcmp(atom->symbols, "rev") == 0 || strncmp(atom->source, "rev", strlen("rev")) == 0)
            return true;
    }
    return false;
}

bool unit_drops_turns(UnitId a, UnitId b)
{
    const Unit *first = unit_of(a), *second = unit_of(b);
    return first->dimension.of[BASE_ANGLE] != second->dimension.of[BASE_ANGLE] &&
           (counts_turns(first) || counts_turns(second));
}

AtomRole unit_role(UnitId unit)
{
    const Unit *own = unit_of(unit);
    return own->count == 1 && own->factors->power == UNIT_WHOLE ? catalogue[own->factors->atom].role
                                                                : ATOM_PLAIN;
}

static UnitId neighbour(UnitId unit, int step)
{
    Factor factor = unit_of(unit)->factors[0];
    factor.atom = (int16_t)(factor.atom + step);
    return store_alone(factor);
}

UnitId unit_interval(UnitId unit)
{
    AtomRole role = unit_role(unit);
    return role == ATOM_POINT || role == ATOM_KELVIN ? neighbour(unit, 1) : unit;
}

UnitId unit_point(UnitId unit)
{
    bool has_point = unit_role(unit) == ATOM_INTERVAL &&
                     catalogue[unit_of(unit)->factors->atom - 1].role == ATOM_POINT;
    return has_point ? neighbour(unit, -1) : unit;
}

UnitId unit_in_base(UnitId unit)
{
    static const struct {
        char symbol[4];
        uint8_t base;
    } bases[BASE_COUNT] = {{"kg", 1}, {"m", 0},   {"s", 2}, {"A", 3},
                           {"K", 4},  {"mol", 5}, {"cd", 6}};
    Factor factors[BASE_COUNT];
    for (size_t i = 0; i < BASE_COUNT; i++) {
        factors[i] = catalogue_get(bases[i].symbol);
        factors[i].power = unit_of(unit)->dimension.of[bases[i].base];
    }
    return unit_make(factors, BASE_COUNT);
}

static bool is_same_rest(const Atom *a, const Atom *b)
{
    return a->numerator == b->numerator && a->denominator == b->denominator &&
           (a->role == ATOM_MEASURED ? strcmp(a->source, b->source) == 0
                                     : b->role != ATOM_MEASURED);
}

static void add_size(Ratio *ratio, const Unit *unit, int sign)
{
    for (size_t i = 0; i < unit->count; i++) {
        Factor factor = {unit->factors[i].atom, 0, sign * unit->factors[i].power};
        const Atom *atom = &catalogue[factor.atom];
        ratio->decade += factor.power * (atom->decade + unit->factors[i].decade);
        ratio->pi += factor.power * atom->pi;
        for (size_t k = 0; k < ratio->count; k++)
            if (is_same_rest(atom, &catalogue[ratio->rest[k].atom]))
                factor.atom = ratio->rest[k].atom;
        if (atom->numerator != 0 || atom->role == ATOM_MEASURED)
            join(ratio->rest, &ratio->count, factor);
    }
}

Ratio unit_ratio(UnitId from, UnitId to)
{
    Ratio ratio = {0};
    add_size(&ratio, unit_of(from), 1);
    add_size(&ratio, unit_of(to), -1);
    return ratio;
}

bool unit_is_same_size(UnitId a, UnitId b)
{
    Ratio ratio = unit_ratio(a, b);
    return unit_converts(a, b) && !ratio.decade && !ratio.pi && !ratio.count;
}
