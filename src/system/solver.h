/* What solver.c and pull.c share.
 *
 * In one row the Jacobian is [A B; C D], with the common unknowns and residuals first. With
 * U = [I, -B/D] and V = [I; -D\C], the common unknowns see only S, the sum of U J V over the rows.
 */
#ifndef VA_SYSTEM_SOLVER_H
#define VA_SYSTEM_SOLVER_H

#include "system/system.h"

struct Solver {
    const System *system;
    size_t size, count; /* the unknowns of one row, and of all */
    Registers registers, adjoints;
    double *arguments, *targets, *by_argument, *weights;
    double *unknowns, *kept;      /* `count` */
    double *eliminated;           /* for each row: D \ [C, its own residuals] */
    long double *sums;            /* S, with the sum of U times the residuals as a last column */
    double *inverse, determinant; /* of S */
    double *row, *own_inverse, *left, *right, *square; /* of one row: J, 1/D, U and V; scratch */
    double *common, *by_own; /* scratch: for the common unknowns, and for the rows' */
    double work;
};

/* Runs the routine on the rows from `first` on, and returns how many it took. */
size_t solver_run_rows(Solver *solver, size_t first);
/* Fills `row` and `own_inverse` from one lane, and that row's part of `eliminated`. */
const double *solver_eliminate(Solver *solver, size_t first, size_t lane);
/* Fills `sums`, `inverse`, `determinant` and `eliminated` at the present unknowns. */
void solver_linearise(Solver *solver);
double solver_soundness(const Solver *solver);

#endif
