/* The table of units: one row for each, with its spellings and its exact size. The rows hold no
 * pointers, so they cost nothing at start-up. */
#ifndef VA_UNIT_CATALOGUE_H
#define VA_UNIT_CATALOGUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* An angle is a pure number. It is counted only to keep degrees together, and Hz from rad/s. */
enum { BASE_LENGTH, BASE_MASS, BASE_TIME, BASE_COUNT = 7, BASE_ANGLE = BASE_COUNT };

typedef enum {
    ATOM_PLAIN,
    ATOM_NAMING,   /* a product of its dimension takes its name */
    ATOM_KELVIN,   /* a temperature or a difference; the next row is surely a difference */
    ATOM_POINT,    /* on a scale with a zero of its own; the next row is its difference */
    ATOM_INTERVAL, /* a difference of temperatures */
    ATOM_CYCLES,   /* counts whole turns or events, and so is no angle */
    ATOM_COMPOUND, /* `source` spells it in other units */
    ATOM_MEASURED, /* its size is the CODATA constant that `source` names */
} AtomRole;

/* Its size in SI units is numerator/denominator × 10^decade × π^pi. Lists are parted by spaces. */
typedef struct {
    char symbols[28];  /* the first is printed; in ASCII, the first such from here on */
    char names[28];    /* these take spelt prefixes, and a plural s */
    char prefixes[12]; /* with u for micro; * is all */
    int8_t dimension[BASE_COUNT + 1];
    int8_t decade, pi;
    uint8_t ice; /* of a point: its reading at 0 °C */
    uint8_t role;
    char source[22];
    double numerator, denominator; /* whole, and exact as doubles; 0 stands for 1 */
} Atom;

extern const Atom catalogue[];
extern const size_t catalogue_count;
extern const char unit_superscripts[10][4];

/* A row with a prefix, to a power. */
typedef struct {
    int16_t atom, decade;
    int32_t power; /* in parts of UNIT_WHOLE */
} Factor;

/* Powers are whole multiples of its inverse, which admits thirds, eighths and hundredths. */
enum { UNIT_WHOLE = 600 };

/* Counts the readings of a spelling, which is 0 or 1, and gives it to the first power. `loosely`
 * adds what only headers may have, such as Volt and msec. */
size_t catalogue_find(const char *text, size_t length, bool loosely, Factor *factor);
/* For a spelling that is known to be there. */
Factor catalogue_get(const char *spelling);

/* Its first symbol in ASCII, up to a space or the end. */
const char *catalogue_ascii(const Atom *atom);
/* Kelvin's differences print as K, but K is read as the row before. */
bool catalogue_is_hidden(const Atom *atom);

/* The symbol of the prefix for 10^decade, or NULL where there is none. */
const char *catalogue_prefix(int decade, bool ascii);
const char *catalogue_prefix_name(int decade);

#define CATALOGUE_MAX_SPELLING 32 /* bytes, with a prefix and the final NUL */

/* Visits each spelling in the singular; `is_prefixed` tells those that have a prefix. */
void catalogue_each_spelling(void (*visit)(void *context, const char *spelling, bool is_prefixed),
                             void *context);

#endif
