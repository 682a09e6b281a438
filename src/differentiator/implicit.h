/* Writes the solution of a system (system/system.h) into the graph, as a function of every input in
 * it. */
#ifndef VA_DIFFERENTIATOR_IMPLICIT_H
#define VA_DIFFERENTIATOR_IMPLICIT_H

#include "graph/graph.h"

typedef struct {
    /* Made by root_unknown: the common unknowns and a row's own, at 0; then one for each column. */
    const NodeId *symbols;
    size_t common, own, columns;
    const NodeId *table; /* column by column */
    size_t rows;
    const NodeId *residuals; /* one for each unknown */
    bool is_gradient;        /* they are one function's slopes, so their Jacobian is symmetric */
    NodeId last_own;         /* as for routine_make */
    const NodeId *results;   /* one for each common unknown, in terms of those */
} Equations;

/* Fills `results` with those of the equations at their solution. Sets FAULT_NO_ROOT where Newton's
 * method finds none from 0. */
void implicit_solve(Graph *graph, const Equations *equations, NodeId *results);

/* For derive.c. Each gives a node for every common unknown of an OP_SYSTEM, in the graph's scratch:
 * the unknown where the arguments are replaced by `images`, and its derivative from theirs. */
NodeId *implicit_substitute(Graph *graph, NodeId system, const NodeId *images);
NodeId *implicit_derive(Graph *graph, NodeId system, const NodeId *changes);

#endif
