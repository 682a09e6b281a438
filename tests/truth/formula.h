// A script of scalar assignments and one last expression, as a list of primitive operations.
#ifndef TRUTH_FORMULA_H
#define TRUTH_FORMULA_H

#include "law.h"

// The last three are several times what generate.c needs.
enum { MAX_INPUTS = 3, MAX_NODES = 600, MAX_EDGES = 64, MAX_WORD = 40 };

typedef struct {
    Operation operation;
    const Primitive *primitive;
    int arguments[3];    // earlier nodes; those not used are node 0, the literal 0
    unsigned inputs;     // a bit for each input that it depends on
    char text[MAX_WORD]; // of a literal: decimal, or "pi"
} Node;

typedef struct {
    Node nodes[MAX_NODES];
    Input inputs[MAX_INPUTS];
    int edges[MAX_EDGES]; // the EDGE and FLOOR nodes that depend on an input
    int node_count, input_count, edge_count, result;
} Formula;

// Fails on a script that is too large, or outside this part of the language.
bool formula_parse(Formula *formula, const char *script);

#endif
