/* Physical units, as tags on the numbers of a value.
 *
 * A unit is a product of powers of the catalogue's rows. Each is stored once for the whole process
 * and never changes, so equal units have equal ids, and any thread may use any id. Nothing here
 * touches a number: unit_ratio says by what one must be multiplied. */
#ifndef VA_UNIT_UNIT_H
#define VA_UNIT_UNIT_H

#include "unit/catalogue.h"

#define UNIT_MAX_FACTORS 12
#define UNIT_MAX_POWER 100
#define UNIT_MAX_KINDS 65536 /* different units, and arrays of them, in one run of va */

typedef uint32_t UnitId;

#define UNIT_NONE 0U
/* Past one of the limits, or with a power that is no multiple of 1/UNIT_WHOLE. It passes through
 * the algebra as a NaN does. */
#define UNIT_UNWRITABLE 0x20000000U
/* A flag: the elements of an array differ, and unit_at gives the unit of each. */
#define UNIT_MIXED 0x40000000U
/* A flag: the unit came from physical constants alone, and counts only once it meets another. */
#define UNIT_ASLEEP 0x80000000U
/* Constants were used as plain numbers, in a way that their units do not allow. */
#define UNIT_LOST UNIT_ASLEEP

static inline bool unit_is_awake(UnitId unit)
{
    return unit && !(unit & UNIT_ASLEEP);
}

/* ---- Arrays (store.c) */

/* One id for the units of an array, which are given row by row, and have no flags. */
UnitId unit_mix(const UnitId *units, size_t rows, size_t columns);
UnitId unit_mixed_at(UnitId unit, size_t row, size_t column);

/* The unit of one element; it sleeps if the array's does. */
static inline UnitId unit_at(UnitId unit, size_t row, size_t column)
{
    return unit & UNIT_MIXED ? unit_mixed_at(unit, row, column) : unit;
}

/* ---- The rest takes ids without flags */

typedef struct {
    int32_t of[BASE_COUNT + 1]; /* in parts of UNIT_WHOLE */
} Dimension;

typedef struct {
    Dimension dimension;
    uint32_t count;
    Factor factors[UNIT_MAX_FACTORS]; /* in the order of writing */
} Unit;

const Unit *unit_of(UnitId unit);
UnitId unit_store(const Unit *unit);

/* ---- Algebra (algebra.c) */

Dimension unit_dimension(const Factor *factors, size_t count);
/* Joins equal symbols, and nothing more. A °C or °F that is left alone is a difference. */
UnitId unit_make(const Factor *factors, size_t count);
/* a × b^power, by unit_make. */
UnitId unit_times(UnitId a, UnitId b, double power);

/* Whether they have one dimension, angles aside. */
bool unit_converts(UnitId a, UnitId b);
/* Whether one counts cycles, as Hz does, where the other has an angle; or one is rpm and
 * the other a bare rate. */
bool unit_confuses_turns(UnitId a, UnitId b);
/* Whether one counts revolutions, and the other has no angle in their place. */
bool unit_drops_turns(UnitId a, UnitId b);
/* The role of its row, where it is one row to the first power. */
AtomRole unit_role(UnitId unit);
/* The unit of a difference of two such values, of the same size. */
UnitId unit_interval(UnitId unit);
/* The °C or °F of which it is a difference; else the unit itself. */
UnitId unit_point(UnitId unit);
/* In metres, kilograms, seconds and so on. */
UnitId unit_in_base(UnitId unit);

/* 10^decade × π^pi × the rest of the size of each row, to its power. */
typedef struct {
    int32_t decade, pi; /* in parts of UNIT_WHOLE */
    size_t count;
    Factor rest[2 * UNIT_MAX_FACTORS];
} Ratio;

/* What a number in `from` is multiplied by, to be in `to`. */
Ratio unit_ratio(UnitId from, UnitId to);
/* Whether that ratio is plainly 1, and the dimensions agree. */
bool unit_is_same_size(UnitId a, UnitId b);

/* ---- The unit in which a result is given (simplify.c) */

/* For a × b: like dimensions merge and cancel, and a product may take a name. */
UnitId unit_simplify(UnitId a, UnitId b);

#endif
