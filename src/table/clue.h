/* What a header says about being a component of a deviation: its side, its kind, and whose. */
#ifndef VA_TABLE_CLUE_H
#define VA_TABLE_CLUE_H

#include "table/columns.h"

typedef enum { SIDE_BOTH, SIDE_UPPER, SIDE_LOWER } Side;

typedef struct {
    Cell rest;    /* the name, less the words that are understood */
    size_t owner; /* the column that this rest names, or COLUMN_NONE */
    Side side;
    Nature nature;
    bool marked;      /* by a word such as err, or by VizieR's e_ */
    bool glued;       /* such a word was cut out of a longer one, as in Kerr */
    bool numbered;    /* the side is the 1 or 2 of err1 and err2 */
    bool spaced_sign; /* the side is a word of its own at the end, as HEPData writes it */
    bool per_cent;
    bool took_unit; /* what the brackets hold is no unit, but one of the words */
} Clue;

Clue clue_read(const Columns *columns, size_t index);

/* Whether the words of the clue's rest and those of the name plainly mean one quantity. */
bool clue_resembles(const Clue *clue, const char *name);

#endif
