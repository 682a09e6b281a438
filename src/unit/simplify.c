/* Chooses the unit of a product. Any unit of the right dimension would be correct, as the number
 * is converted to it afterwards: the steps here only make it the one that a reader expects. */
#include "unit/read.h"

#include <stdlib.h>
#include <string.h>

enum {
    LEFT = 1,
    RIGHT = 2,
    BOTH = LEFT | RIGHT,
    MOST_SEARCHED = 10, /* factors, of which every subset is tried */
    MOST_DRAFTED = 4 * UNIT_MAX_FACTORS + 2,
};

/* A factor that has gone keeps its place, with the power 0. */
typedef struct {
    Factor factors[MOST_DRAFTED];
    uint8_t sides[MOST_DRAFTED];
    size_t count;
} Draft;

static void add(Draft *draft, Factor factor, uint8_t side)
{
    size_t at = 0;
    while (at < draft->count &&
           (draft->factors[at].atom != factor.atom || draft->factors[at].decade != factor.decade))
        at++;
    if (at == draft->count)
        draft->factors[draft->count++] = (Factor){factor.atom, factor.decade, 0};
    draft->factors[at].power += factor.power;
    draft->sides[at] |= side;
}

/* Returns whether there was a compound, such as kWh. With `expands` it is added as its parts. */
static bool add_unit(Draft *draft, UnitId id, uint8_t side, bool expands)
{
    const Unit *unit = unit_of(id);
    bool has_compound = false;
    for (const Factor *factor = unit->factors; factor < unit->factors + unit->count; factor++) {
        bool is_compound = catalogue[factor->atom].role == ATOM_COMPOUND;
        has_compound |= is_compound;
        if (!is_compound || !expands) {
            add(draft, *factor, side);
            continue;
        }
        const Factor *parts = unit_of(unit_named(catalogue[factor->atom].source))->factors;
        add(draft, (Factor){parts[0].atom, factor->decade, factor->power}, side);
        add(draft, (Factor){parts[1].atom, 0, parts[1].power / UNIT_WHOLE * factor->power}, side);
    }
    return has_compound;
}

/* The whole k for which the dimension of `a` is that of `b` to the power k, or 0. */
static int multiple(Factor a, Factor b)
{
    const int8_t *of_a = catalogue[a.atom].dimension, *of_b = catalogue[b.atom].dimension;
    int k = 1;
    for (size_t base = 0; base <= BASE_ANGLE; base++)
        k = of_b[base] ? of_a[base] / of_b[base] : k;
    for (size_t base = 0; base <= BASE_ANGLE; base++)
        if (of_a[base] != k * of_b[base])
            return 0;
    return k;
}

/* cm goes into m, L into cm, and Hz into s; otherwise the left one stays. */
static void merge_pair(Factor *left, Factor *right, bool only_cancelling)
{
    int k = multiple(*right, *left);
    if (k == 0 || (k == -1 && catalogue[left->atom].dimension[BASE_TIME] < 0)) {
        Factor *other = left;
        left = right;
        right = other;
        k = multiple(*right, *left);
    }
    if (k == 0 || (only_cancelling && (k * right->power > 0) == (left->power > 0)))
        return;
    left->power += k * right->power;
    right->power = 0;
}

/* Only across the two sides, so that mg/kg stays as it was written. */
static void merge_like(Draft *draft, bool only_cancelling)
{
    for (size_t i = 0; i < draft->count; i++)
        for (size_t j = i + 1; j < draft->count; j++)
            if (draft->sides[i] != draft->sides[j] && draft->factors[i].power &&
                draft->factors[j].power)
                merge_pair(&draft->factors[i], &draft->factors[j], only_cancelling);
}

static bool is_pure(Dimension dimension, size_t bases)
{
    return memcmp(dimension.of, (Dimension){0}.of, bases * sizeof *dimension.of) == 0;
}

/* Drops any set of factors from the two sides that has no dimension, such as N m/J. */
static void cancel_sets(Draft *draft)
{
    size_t places[MOST_DRAFTED], count = 0;
    for (size_t i = 0; i < draft->count; i++)
        if (!is_pure(unit_dimension(&draft->factors[i], 1), BASE_COUNT))
            places[count++] = i;
    for (unsigned set = 1; count > 2 && count <= MOST_SEARCHED && set < 1U << count; set++) {
        Factor members[MOST_SEARCHED];
        size_t size = 0;
        unsigned sides = 0;
        for (size_t i = 0; i < count; i++) {
            if (set >> i & 1 && draft->factors[places[i]].power) {
                members[size++] = draft->factors[places[i]];
                sides |= 1U << draft->sides[places[i]];
            }
        }
        if (!(sides & (sides - 1)) || !is_pure(unit_dimension(members, size), BASE_ANGLE + 1))
            continue;
        for (size_t i = 0; i < count; i++)
            if (set >> i & 1)
                draft->factors[places[i]].power = 0;
    }
}

/* A percentage of a mass is a mass, and an angle times a radius is a length; but °/s and ppm/K are
 * rates, and rev Hz must keep its turn. */
static void drop_pure(Draft *draft)
{
    for (Factor *factor = draft->factors; factor < draft->factors + draft->count; factor++) {
        Dimension own = unit_dimension(factor, 1);
        if (factor->power <= 0 || !is_pure(own, BASE_COUNT))
            continue;
        for (const Factor *other = draft->factors; other < draft->factors + draft->count; other++) {
            Dimension dimension = unit_dimension(other, 1);
            dimension.of[BASE_TIME] = 0;
            if (other != factor && other->power > 0 &&
                !(own.of[BASE_ANGLE] && is_pure(dimension, BASE_COUNT)))
                factor->power = 0;
        }
    }
}

/* c is a unit only beside eV. */
static void drop_light(Draft *draft)
{
    for (size_t i = 0; i < draft->count; i++) {
        Factor light = draft->factors[i];
        if (!unit_is_stray_light(draft->factors, draft->count, light))
            continue;
        draft->factors[i].power = 0;
        add(draft, (Factor){catalogue_get("m").atom, 0, light.power}, BOTH);
        add(draft, (Factor){catalogue_get("s").atom, 0, -light.power}, BOTH);
    }
}

static bool has_fraction(const Unit *unit)
{
    for (size_t i = 0; i < unit->count; i++)
        if (unit->factors[i].power % UNIT_WHOLE)
            return true;
    return false;
}

/* mA kΩ is V, and 1/µS is MΩ. Broken powers, as of H^(1/2) F^(1/2), take a name even where no
 * prefix fits. */
static UnitId take_name(UnitId id, bool is_product)
{
    const Unit *unit = unit_of(id);
    bool is_inverse = unit->count == 1 && unit->factors->power == -UNIT_WHOLE &&
                      catalogue[unit->factors->atom].role == ATOM_NAMING;
    if (!(is_product && unit->count > 1) && !is_inverse && !has_fraction(unit))
        return id;
    for (size_t i = 0; i < catalogue_count; i++) {
        Factor name = {(int16_t)i, 0, UNIT_WHOLE};
        Dimension dimension = unit_dimension(&name, 1);
        if (catalogue[i].role != ATOM_NAMING ||
            memcmp(&dimension, &unit->dimension, sizeof dimension) != 0)
            continue;
        Ratio ratio = unit_ratio(id, unit_make(&name, 1));
        bool fits = !ratio.count && !ratio.pi && ratio.decade % (3 * UNIT_WHOLE) == 0 &&
                    catalogue_prefix(ratio.decade / UNIT_WHOLE, false);
        name.decade = (int16_t)(fits ? ratio.decade / UNIT_WHOLE : -catalogue[i].decade);
        return fits || has_fraction(unit) ? unit_make(&name, 1) : id;
    }
    UnitId base = has_fraction(unit) ? unit_in_base(id) : id;
    return has_fraction(unit_of(base)) ? id : base;
}

static UnitId finish(Draft *draft, bool is_product)
{
    if (is_product) {
        merge_like(draft, true);
        merge_like(draft, false);
        cancel_sets(draft);
        drop_pure(draft);
    }
    drop_light(draft);
    UnitId unit = take_name(unit_make(draft->factors, draft->count), is_product);
    return unit_point(unit) == unit ? unit : unit_interval(unit_named("K"));
}

UnitId unit_simplify(UnitId a, UnitId b)
{
    if (a == UNIT_UNWRITABLE || b == UNIT_UNWRITABLE)
        return UNIT_UNWRITABLE;
    Draft draft = {0};
    bool has_compound = add_unit(&draft, a, LEFT, false);
    has_compound |= add_unit(&draft, b, RIGHT, false);
    UnitId unit = finish(&draft, a && b);
    if (!has_compound || !a || !b)
        return unit;
    draft = (Draft){0};
    add_unit(&draft, a, LEFT, true);
    add_unit(&draft, b, RIGHT, true);
    UnitId expanded = finish(&draft, true);
    bool is_shorter =
        expanded != UNIT_UNWRITABLE && unit_of(expanded)->count < unit_of(unit)->count;
    return is_shorter ? expanded : unit;
}
