/* A vector that makes some residuals vanish, as a function of the numbers in them: the root of a
 * system, or the parameters of a fit, at which a gradient is zero.
 *
 * The residuals are formulas that are run on each row of a table. The first of them are summed over
 * the rows, and fix the common unknowns. The others vanish in each row, and fix unknowns that are
 * that row's own, such as where a point meets a curve. So the work is linear in the rows.
 *
 * All unknowns are offsets from a good start, in units that make them alike in size. */
#ifndef VA_SYSTEM_SYSTEM_H
#define VA_SYSTEM_SYSTEM_H

#include "system/routine.h"

/* The arguments of an OP_SYSTEM are its table, column by column, and then the leaves of its
 * formulas that are no exact numbers. Its form is an OP_LIST of these: */
enum {
    FORM_COMMON,   /* an OP_LIST of OP_UNKNOWN, as are the next two */
    FORM_OWN,      /* a row's own unknowns */
    FORM_COLUMNS,  /* what stands for each column of the table */
    FORM_OUTPUTS,  /* an OP_LIST: for each residual, its slope by each unknown and then itself */
    FORM_ORDER,    /* an OP_LIST, from routine_order */
    FORM_LAST_OWN, /* for routine_make */
    FORM_RESULTS,  /* an OP_LIST: what the user asked for, in terms of the common unknowns */
    FORM_SIZE
};

static inline NodeId system_form(const Graph *graph, NodeId system, int part)
{
    return graph
        ->links[graph->nodes[graph->links[graph->nodes[system].arg[0]]].arg[0] + (size_t)part];
}

/* The items of one of those lists; valid until the graph grows. */
const NodeId *system_part(const Graph *graph, NodeId system, int part, size_t *count);

static inline bool system_takes_leaf(const Graph *graph, NodeId id)
{
    const Node *node = &graph->nodes[id];
    return !(node->flags & NODE_TRIAL) && (node->op != OP_CONSTANT || node->noise > 0);
}

/* Ready for computing. It is never changed, so threads may share one. */
typedef struct {
    Routine routine;
    size_t common, own, columns, rows, leaves;
    const uint32_t *unknown_at, *column_at, *leaf_at, *output_at; /* their registers */
    const double *arguments; /* the nominal values of the table and the leaves */
    size_t argument_count;
    const uint32_t *measured; /* which of those vary */
    size_t measured_count;
    double *centre;     /* the nominal solution: the common unknowns, then the rows' by column */
    double determinant; /* of the Jacobian there, with the rows' unknowns eliminated */
    double miss;        /* the last of Newton's steps to it; infinite where they led nowhere */
    double noise;       /* of a solution, from rounding */
    bool is_linear;     /* in the unknowns and the measured arguments together */
} System;

System system_make(const Graph *graph, Arena *arena, NodeId id);
/* Operations for a usual solution away from the centre. */
double system_cost(const System *system);

/* ---- Solving (solver.c), and the derivatives of a solution (pull.c) */

/* Room for solving one system. Each thread needs its own. */
typedef struct Solver Solver;

/* Operations for one of Newton's steps. */
double solver_step_cost(const System *system);
Solver *solver_make(const System *system, Arena *arena);
/* Finds the nominal solution from unknowns of 0, for system_make. */
void solver_settle(Solver *solver, System *system);

/* One for each measured argument, for the caller to fill. */
double *solver_targets(Solver *solver);
/* Follows the solution from the centre to the targets, and returns its soundness: 1 at the centre,
 * and 0 where the Jacobian's determinant vanishes or grows without bound. Where the solution is
 * lost on the way, that and all unknowns are NaN. */
double solver_follow(Solver *solver);
/* The unknowns of the latest solution, or at first the nominal ones. */
const double *solver_unknowns(const Solver *solver);
/* The operations spent since the last call. */
double solver_work(Solver *solver);

/* One for each common unknown, for the caller to add to; solver_pull clears them. */
double *solver_weights(Solver *solver);
/* At the latest solution: the derivative by each argument of the weighted sum of the unknowns, plus
 * `of_soundness` times its soundness. It lasts until the next call. `rounding`, if
 * given, receives a bound on what the routine's own rounding does to that sum. */
const double *solver_pull(Solver *solver, double of_soundness, double *rounding);

#endif
