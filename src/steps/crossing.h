/* Finds where, along a piece, the value that a cell watches passes one of its singular points. */
#ifndef VA_STEPS_CROSSING_H
#define VA_STEPS_CROSSING_H

#include "steps/pieces.h"

enum { CROSSING_PLACES = 128 }; /* at which a scan compares signs */

/* A piece under examination. */
typedef struct {
    const Cutter *cutter;
    Piece piece;
    Pattern pattern;
    const double *from, *to; /* in each lane */
} Scan;

typedef struct {
    bool is_found;
    double place, level;
} Crossing;

/* So near an end, a crossing cannot be told from that end's own. */
double crossing_margin(const Scan *scan, size_t lane);
bool crossing_is_empty(const Scan *scan, size_t lane);
/* Runs the pattern at one of the places. */
void crossing_run(Scan *scan, int place);
/* The one nearest the middle, so that many cuts take little depth; at the inputs' centres if there
 * is one. */
Crossing crossing_find(Scan *scan, const Cell *cell);
/* Where that saw none, two may lie between neighbours. False where intervals cannot tell. */
bool crossing_find_hidden(Scan *scan, const Cell *cell, Crossing *crossing);

#endif
