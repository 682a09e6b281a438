// Finds the places along a straight line where a formula may fail to be smooth.
#ifndef TRUTH_BREAKS_H
#define TRUTH_BREAKS_H

#include "evaluate.h"

typedef struct {
    Point from, to; // the places 0 and 1
} Line;

enum { MAX_BREAKS = 2000 };

typedef struct {
    Real resolution;   // how closely to locate each
    Real crowded[2];   // the span of the cells that held more than were looked for
    int limit;         // how many to look for, up to MAX_BREAKS
    unsigned required; // only edges that depend on one of these inputs count
    int count;
    struct Break {
        Real place;
        bool dip; // an edge comes close here without being crossed
    } at[MAX_BREAKS];
} Breaks;

Point line_point(const Line *line, Real place);

// Samples the edges in so many cells, and follows up each crossing and each dip. What it finds is
// added to `breaks`, which it leaves in order.
void breaks_find(Evaluator *e, const Line *line, int cells, Breaks *breaks);

#endif
