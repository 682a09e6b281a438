/* The columns of a table: their names as variables, their units, and which is whose deviation. */
#ifndef VA_TABLE_COLUMNS_H
#define VA_TABLE_COLUMNS_H

#include "base/failure.h"
#include "base/memory.h"
#include "table/record.h"
#include "unit/unit.h"

#include <stdint.h>

#define COLUMN_NONE SIZE_MAX

typedef enum { SCALE_ABSOLUTE, SCALE_PER_CENT, SCALE_FRACTION } Scale;

typedef enum { NATURE_UNNAMED, NATURE_STATISTICAL, NATURE_SYSTEMATIC } Nature;

/* An error of a value that is an input of its own in each row. */
typedef struct {
    size_t value, upper, lower; /* columns; `lower` is COLUMN_NONE where one serves both sides */
    Nature nature;
    Scale scale;
    const char *other_unit; /* as in a Column */
    bool is_clear;          /* its header says nothing of its size that is not understood */
} Component;

/* The texts are never NULL unless that is said, and may be empty. */
typedef struct {
    const char *header;    /* trimmed */
    const char *name;      /* as a variable */
    const char *full_name; /* made of the whole header, and good where no `name` matches */
    const char *unit;
    UnitId unit_id;         /* none, unless the columns have units */
    const char *other_unit; /* of a deviation, where it converts to its value's; else NULL */
    double factor;          /* brings a deviation to its value's unit */
    size_t deviation;       /* its column of deviations, or COLUMN_NONE */
    bool is_deviation;      /* of some other column */
    Scale scale;            /* of that deviation, or of the stated one */
    bool is_stated;         /* the header gives one deviation for all rows, as in x (±0.05 cm) */
    double stated;
    bool is_stray;    /* it looks like a deviation, and its note says only how to use it by hand */
    const char *note; /* what the user should know about its pairing, or NULL */
    const char *trouble; /* why its deviation or unit is not known for sure, or NULL */
    const char *remedy;
    Failure failure;              /* the kind of that trouble */
    const Component **components; /* those that were accepted, beside `deviation` */
    size_t component_count, component_capacity;
    const char *component_note; /* what became of those on offer, or NULL */
} Column;

typedef struct {
    Column *items;
    size_t count;
    const Column *unpaired; /* as the headers alone make them */
    Component *offers;
    size_t offer_count;
    bool has_units; /* those of the headers count */
    Arena arena;
} Columns;

/* Names `width` columns and pairs them. Either row may have too few cells, or none. */
void columns_init(Columns *columns, size_t width, const Cells *headers, const Cells *units,
                  const Dialect *dialect, bool has_units);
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
void columns_note_unpaired(Columns *columns, size_t index);

/* ---- Components (components.c): e_x, x_stat and x_sys, upper and lower errors, unc_obs_wl */

void columns_find_offers(Columns *columns);
/* One of these is called once, before any row is read. `reached` is NULL, or flags the columns that
 * are used by hand, and so are not to be accepted. */
void columns_accept(Columns *columns, const bool *reached);
void columns_decline(Columns *columns);

#endif
