/* Reads a unit from text, and says what is wrong with one that cannot be read. */
#ifndef VA_UNIT_READ_H
#define VA_UNIT_READ_H

#include "text/buffer.h"
#include "unit/unit.h"

/* Each place allows what those before it do. */
typedef enum {
    UNIT_AFTER_VALUE, /* it starts with a symbol */
    UNIT_AFTER_ARROW, /* also 1/s, 1, % and a leading bracket */
    UNIT_IN_HEADER,   /* also Volt, cm-1, m2, km.s-1, counts, and spaces around operators */
} UnitPlace;

typedef enum {
    SLIP_NONE,
    SLIP_UNKNOWN,  /* `symbol` is no unit */
    SLIP_DIVISOR,  /* J/kg K, with `before` at the stroke and `symbol` from K on */
    SLIP_FRACTION, /* m^1/2, with `symbol` as 1/2 */
    SLIP_WORD,     /* cm in m, with `symbol` as the word that was meant to convert */
    SLIP_LIMIT,
} Slip;

typedef struct {
    const char *start, *end;
} UnitText;

typedef struct {
    UnitText text;           /* empty where no unit starts here */
    UnitText symbol, before; /* the last symbol, or that of the slip; and the one before it */
    Factor factors[UNIT_MAX_FACTORS];
    size_t count;
    Slip slip;
} UnitReading;

/* Reads as far as a unit can reach. Its brackets are paired, and it keeps to one line. */
UnitReading unit_read(const char *start, const char *limit, UnitPlace place);
/* Of a reading without a slip. */
UnitId unit_of_reading(const UnitReading *reading);
/* For a text that is known to be a unit. */
UnitId unit_named(const char *text);

/* Reads a power such as ⁻¹². */
bool unit_read_superscript(const char *start, const char *limit, double *power);

/* Whether `factor` is the speed of light, and none of `factors` is the electronvolt. */
bool unit_is_stray_light(const Factor *factors, size_t count, Factor factor);

/* Words a slip. The hint is left empty where there is nothing to say (slips.c). */
void unit_explain(const UnitReading *reading, Buffer *message, Buffer *hint);

#endif
