/* Formulas in unknowns, compiled to be run on many rows of numbers at once.
 *
 * Each node has a register. A leaf is an OP_UNKNOWN, or a node that depends on none; it holds its
 * nominal value until the caller sets another. */
#ifndef VA_SYSTEM_ROUTINE_H
#define VA_SYSTEM_ROUTINE_H

#include "graph/graph.h"

typedef struct {
    double nominal;
    uint32_t a, b;
    uint8_t op; /* a function, or OP_CONSTANT for a leaf */
    bool is_derivative;
} Instruction;

typedef struct {
    const NodeId *nodes; /* ascending */
    Instruction *code;
    size_t count;
    double cost; /* operations for one row */
} Routine;

/* The nodes that a routine for `roots` needs, in `arena`. Sets FAULT_UNSUPPORTED where they hold a
 * transform, or other unknowns than the first `unknowns` roots. */
NodeId *routine_order(Graph *graph, Arena *arena, const NodeId *roots, size_t count,
                      size_t unknowns, size_t *size);
/* Nodes after `last_own` were written by the differentiator. There 0 times or over anything is 0,
 * as in the slope of x^b by b at x = 0. */
Routine routine_make(const Graph *graph, Arena *arena, const NodeId *order, size_t size,
                     NodeId last_own);
/* The registers of some nodes. */
uint32_t *routine_find(const Routine *routine, Arena *arena, const NodeId *nodes, size_t count);

typedef struct {
    const Routine *routine;
    size_t lanes;   /* the rows that are taken at once */
    double *values; /* `lanes` for each register */
} Registers;

Registers registers_make(const Routine *routine, Arena *arena, size_t rows);

static inline double *registers_at(const Registers *registers, uint32_t index)
{
    return registers->values + (size_t)index * registers->lanes;
}

/* Sets a leaf's first `count` lanes from `values`, and any others to the last of those. */
void registers_load(Registers *registers, uint32_t leaf, const double *values, size_t count);
void registers_run(Registers *registers);
/* Of a register's first `count` lanes. */
double registers_sum(const Registers *registers, uint32_t index, size_t count);
/* After a run. `adjoints` holds the derivative of something by each register as an output, and
 * receives its derivative by each register in all. Only the first `count` lanes are touched. */
void registers_pull(const Registers *registers, Registers *adjoints, size_t count);

#endif
