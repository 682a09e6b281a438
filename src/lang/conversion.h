/* The change of a number from one unit to another of its dimension, as nodes of the graph. */
#ifndef VA_LANG_CONVERSION_H
#define VA_LANG_CONVERSION_H

#include "lang/session.h"

/* (x + before)*up/down + after. Whole factors stay apart, so that a result is exact where it can
 * be. */
typedef struct {
    NodeId before, up, down, after;
} Conversion;

/* The size of a unit such as Da is measured; `is_nominal` leaves its uncertainty out. */
Conversion conversion_between(Session *session, UnitId from, UnitId to, bool is_nominal);
NodeId conversion_apply(Graph *graph, Conversion conversion, NodeId x);

#endif
