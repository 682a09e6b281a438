// A formula's value at one point, as exact arithmetic would give it: in long double with a running
// error bound, and again in Arb's balls where that bound is too wide or leaves an edge in doubt.
#ifndef TRUTH_EVALUATE_H
#define TRUTH_EVALUATE_H

#include "formula.h"

typedef struct {
    Real u[MAX_INPUTS];
} Point;

typedef struct {
    Real value, error; // less the evaluator's offset; NaN where undefined or unknown
    // Each edge's argument, and its sign or whole part; NaN from the first undefined node on.
    Real edge[MAX_EDGES], branch[MAX_EDGES];
} Sample;

enum { PRECISIONS = 2 };

typedef struct {
    const Formula *formula;
    Real offset;
    double work;     // roughly in nanoseconds, but the same on every machine
    bool overflowed; // some node was too large for a double
    bool undefined;  // no value exists at the latest point

    // The nodes' latest values, which are kept while the inputs that they depend on stand still.
    Real value[MAX_NODES], error[MAX_NODES];
    bool doubt[MAX_NODES];
    arb_ptr balls[PRECISIONS];
    Point latest[1 + PRECISIONS];
    int valid[1 + PRECISIONS]; // how many nodes hold their values at `latest`
} Evaluator;

void evaluator_open(Evaluator *e, const Formula *formula);
void evaluator_close(Evaluator *e);

// Aims at an error under `need`, or under a ten-billionth of the value if that is more.
void evaluate(Evaluator *e, Point point, Real need, Sample *sample);

// A bound on what rounding to doubles does to the value, if it moves no step.
Real evaluate_rounding(Evaluator *e, Point point);

#endif
