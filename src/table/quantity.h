/* Reads a cell as a number, with its deviation if it has one.
 *
 * The forms are 2.0, 2.0 ± 0.1 (also +/- and +-), 2.0 ± 5%, 2.0(1), (2.0 ± 0.1)e3, and for
 * deviations ±0.1 and 5%. A number may have a sign, groups of thousands, and an exponent written
 * e3, D3 or ×10^3, and the cell may be wrapped as ="2.0". Nothing here allocates. */
#ifndef VA_TABLE_QUANTITY_H
#define VA_TABLE_QUANTITY_H

#include "table/record.h"
#include "text/number.h"

typedef struct {
    Number size; /* of the centre, without its sign */
    double deviation;
    bool negative;
    bool measured; /* a deviation is written, be it 0 */
    bool per_cent; /* the whole cell is, as in 5% */
    bool spread;   /* it is a deviation alone, as in ±0.1 */
} Quantity;

typedef enum {
    QUANTITY_OK,
    QUANTITY_EMPTY,
    QUANTITY_TEXT,
    QUANTITY_AMBIGUOUS,  /* 1,234 */
    QUANTITY_OTHER_MARK, /* a number only with the decimal mark that the user ruled out */
    QUANTITY_RANGE,      /* too large or too small for a double */
    QUANTITY_TOO_LONG,
} QuantityStatus;

QuantityStatus quantity_read(Cell cell, const Dialect *dialect, Quantity *quantity);

static inline double quantity_centre(const Quantity *quantity)
{
    return quantity->negative ? -quantity->size.value : quantity->size.value;
}

/* Makes what was read from a cell such as 85% the fraction 0.85. False for any other spelling. */
bool quantity_make_fraction(Cell cell, const Dialect *dialect, Quantity *quantity);

/* `per_cent` of the centre, rounded as the language rounds 23 ± 10%. */
double quantity_share(double centre, double per_cent);

/* What a cell tells about the decimal mark, when nothing is known yet. */
typedef struct {
    bool number; /* with one mark or the other */
    char mark;   /* the only one that it can have, or 0 */
    bool groups; /* the other mark surely parts its thousands */
} Evidence;

Evidence quantity_evidence(Cell cell);

#endif
