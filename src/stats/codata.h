/* The 2022 CODATA constants. The tables hold no pointers, so they cost nothing at start-up.
 *
 * A constant's relative error is a sum of terms in the relative errors of the bases, which are the
 * few constants that were adjusted. Theirs, in turn, are sums of terms in as many independent
 * inputs. codata.py writes the tables (codata_table.c). */
#ifndef VA_STATS_CODATA_H
#define VA_STATS_CODATA_H

#include "graph/graph.h"

enum { CODATA_CONSTANTS = 355, CODATA_SYMBOLS = 62, CODATA_BASES = 32 };
/* Input.group counts down from UINT32_MAX for the constants, and stays under this for all else. */
#define CODATA_FIRST_GROUP (UINT32_MAX - CODATA_BASES)

typedef struct {
    uint8_t index;
    double weight;
} CodataTerm;

typedef struct {
    char name[60], unit[18];
    double value;
    double rounding;       /* relative: what printing lost, where the bases do not give it back */
    uint16_t first, count; /* of its terms; none where it is exact */
} CodataConstant;

typedef struct {
    char symbol[10];
    uint16_t constant;
} CodataSymbol;

typedef struct {
    uint16_t first, count;
    uint8_t group; /* the same for bases that are correlated */
} CodataBase;

extern const CodataConstant codata_constants[CODATA_CONSTANTS];
extern const CodataSymbol codata_symbols[CODATA_SYMBOLS];
extern const CodataBase codata_bases[CODATA_BASES];
extern const CodataTerm codata_terms[];

/* By its symbol, or by NIST's name whatever the case; NULL where there is none. */
const CodataConstant *codata_find(const char *name);
double codata_deviation(const CodataConstant *constant);

/* Makes the independent inputs, which must then serve every constant in that graph. */
void codata_make_inputs(Graph *graph, NodeId inputs[CODATA_BASES]);
/* The constant less its value. */
NodeId codata_error(Graph *graph, const CodataConstant *constant,
                    const NodeId inputs[CODATA_BASES]);

#endif
