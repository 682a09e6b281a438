/* The columns of a table: their names as variables, their units, and which is whose deviation. */
#ifndef VA_TABLE_COLUMNS_H
#define VA_TABLE_COLUMNS_H

#include "base/memory.h"
#include "table/record.h"

#include <stdint.h>

#define COLUMN_NONE SIZE_MAX

typedef enum { SCALE_ABSOLUTE, SCALE_PER_CENT, SCALE_FRACTION } Scale;

/* The texts are never NULL unless that is said, and may be empty. */
typedef struct {
    const char *header; /* trimmed */
    const char *name;   /* as a variable */
    const char *unit;
    size_t deviation;  /* its column of deviations, or COLUMN_NONE */
    bool is_deviation; /* of some other column */
    Scale scale;       /* of that deviation, or of the stated one */
    bool is_stated;    /* the header gives one deviation for all rows, as in x (±0.05 cm) */
    double stated;
    const char *note;    /* what the user should know about its pairing, or NULL */
    const char *trouble; /* why its deviation is not known for sure, or NULL */
    const char *remedy;
} Column;

typedef struct {
    Column *items;
    size_t count;
    Arena arena;
} Columns;

/* Names `width` columns and pairs them. Either row may have too few cells, or none. */
void columns_init(Columns *columns, size_t width, const Cells *headers, const Cells *units,
                  const Dialect *dialect);
void columns_free(Columns *columns);

/* How many columns matched, and the first two. */
typedef struct {
    size_t count, first, second;
} Matches;

/* Letter case is ignored only where nothing matches with it. */
Matches columns_by_name(const Columns *columns, const char *name);
/* By the whole header, or failing that by the name that `header` makes. */
Matches columns_by_header(const Columns *columns, const char *header);

/* Spells text as a variable, in at most `length` + 2 bytes and a terminator. */
void columns_make_name(const char *text, size_t length, char *name);

/* Gives each column its column of deviations, or a note or trouble (pairing.c). */
void columns_pair(Columns *columns);

#endif
