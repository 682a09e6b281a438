/* The derivatives of a system's solution, by the implicit function theorem. */
#include "system/solver.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define ROUNDED_DETERMINANT 1e-9 /* relative: a growth that may be none, as at the centre */
#define PULL_STEPS 12            /* an estimate of the work, in steps of Newton's method */

/* Fills `left` and `right` with a row's U and V. */
static void find_reductions(Solver *solver, size_t first, size_t lane)
{
    size_t common = solver->system->common, own = solver->system->own, size = solver->size;
    const double *eliminated = solver_eliminate(solver, first, lane);
    for (size_t i = 0; i < common; i++) {
        for (size_t j = 0; j < common; j++)
            solver->left[i * size + j] = solver->right[j * common + i] = i == j;
        for (size_t j = 0; j < own; j++) {
            double sum = 0;
            for (size_t k = 0; k < own; k++)
                sum += solver->row[i * (size + 1) + common + k] * solver->own_inverse[k * own + j];
            solver->left[i * size + common + j] = -sum;
            solver->right[(common + j) * common + i] = -eliminated[j * (common + 1) + i];
        }
    }
}

static void seed(Solver *solver, size_t i, size_t j, size_t lane, double weight)
{
    uint32_t output = solver->system->output_at[i * (solver->size + 1) + j];
    registers_at(&solver->adjoints, output)[lane] += weight;
}

/* d log det S = trace(S \ U dJ V) */
static void seed_jacobian(Solver *solver, size_t lane, double weight)
{
    size_t common = solver->system->common, size = solver->size;
    for (size_t j = 0; j < size; j++) {
        double *product = solver->square;
        for (size_t k = 0; k < common; k++) {
            product[k] = 0;
            for (size_t m = 0; m < common; m++)
                product[k] += solver->right[j * common + m] * solver->inverse[m * common + k];
        }
        for (size_t i = 0; i < size; i++) {
            double sum = 0;
            for (size_t k = 0; k < common; k++)
                sum += product[k] * solver->left[k * size + i];
            seed(solver, i, j, lane, weight * sum);
        }
    }
}

/* The residuals' multipliers are U' times those of the common ones, plus D' \ the row's weights. */
static void seed_residuals(Solver *solver, size_t row, size_t lane)
{
    size_t common = solver->system->common, own = solver->system->own, size = solver->size;
    for (size_t i = 0; i < size; i++) {
        double sum = i < common ? solver->common[i] : 0;
        for (size_t k = 0; i >= common && k < common; k++)
            sum += solver->left[k * size + i] * solver->common[k];
        for (size_t k = 0; i >= common && k < own; k++)
            sum += solver->own_inverse[k * own + i - common] * solver->by_own[row * own + k];
        seed(solver, i, size, lane, -sum);
    }
}

/* A weight on a row's own unknown is also one on the common ones, through V. */
static void gather_unknowns(Solver *solver, size_t first, size_t count)
{
    const System *system = solver->system;
    size_t common = system->common, own = system->own;
    for (size_t j = 0; j < common; j++)
        solver->weights[j] += registers_sum(&solver->adjoints, system->unknown_at[j], count);
    for (size_t at = first * own; at < (first + count) * own; at++) {
        solver->by_own[at] = registers_at(&solver->adjoints,
                                          system->unknown_at[common + at % own])[at / own - first];
        for (size_t j = 0; j < common; j++)
            solver->weights[j] -= solver->eliminated[at * (common + 1) + j] * solver->by_own[at];
    }
}

static void gather_arguments(Solver *solver, size_t first, size_t count)
{
    const System *system = solver->system;
    for (size_t i = 0; i < system->columns; i++)
        for (size_t lane = 0; lane < count; lane++)
            solver->by_argument[i * system->rows + first + lane] +=
                registers_at(&solver->adjoints, system->column_at[i])[lane];
    for (size_t i = 0; i < system->leaves; i++)
        solver->by_argument[system->columns * system->rows + i] +=
            registers_sum(&solver->adjoints, system->leaf_at[i], count);
}

static double rounding_of(const Solver *solver, size_t count)
{
    const Routine *routine = &solver->system->routine;
    double sum = 0;
    for (uint32_t i = 0; i < routine->count; i++) {
        for (size_t lane = 0; routine->code[i].op != OP_CONSTANT && lane < count; lane++) {
            double size = fabs(registers_at(&solver->adjoints, i)[lane] *
                               registers_at(&solver->registers, i)[lane]);
            sum += isfinite(size) ? size : 0;
        }
    }
    return sum * DBL_EPSILON / 2;
}

/* One pass back through every row: from the Jacobian where `of_jacobian` is not 0, and else from
 * the residuals. */
static void pull_rows(Solver *solver, double of_jacobian, double *rounding)
{
    const System *system = solver->system;
    for (size_t first = 0; first < system->rows; first += solver->registers.lanes) {
        size_t count = solver_run_rows(solver, first);
        memset(solver->adjoints.values, 0,
               system->routine.count * solver->adjoints.lanes * sizeof(double));
        for (size_t lane = 0; lane < count; lane++) {
            if (system->own || first + lane == 0)
                find_reductions(solver, first, lane);
            if (of_jacobian != 0)
                seed_jacobian(solver, lane, of_jacobian);
            else
                seed_residuals(solver, first + lane, lane);
        }
        registers_pull(&solver->registers, &solver->adjoints, count);
        gather_arguments(solver, first, count);
        if (of_jacobian != 0)
            gather_unknowns(solver, first, count);
        if (rounding)
            *rounding += rounding_of(solver, count);
    }
    solver->work += PULL_STEPS * solver_step_cost(system) / 2;
}

const double *solver_pull(Solver *solver, double of_soundness, double *rounding)
{
    const System *system = solver->system;
    size_t common = system->common;
    memset(solver->by_argument, 0, system->argument_count * sizeof(double));
    memset(solver->by_own, 0, system->own * system->rows * sizeof(double));
    bool is_wanted = of_soundness != 0;
    for (size_t i = 0; i < common; i++)
        is_wanted = is_wanted || solver->weights[i] != 0;
    if (!is_wanted)
        return solver->by_argument;
    solver_linearise(solver);
    double sign = solver->determinant / system->determinant > 1 + ROUNDED_DETERMINANT ? -1 : 1;
    if (of_soundness != 0)
        pull_rows(solver, sign * of_soundness * solver_soundness(solver) / (double)common, NULL);
    for (size_t i = 0; i < common; i++) {
        solver->common[i] = 0;
        for (size_t j = 0; j < common; j++)
            solver->common[i] += solver->inverse[j * common + i] * solver->weights[j];
    }
    if (rounding)
        *rounding = 0;
    pull_rows(solver, 0, rounding);
    memset(solver->weights, 0, common * sizeof(double));
    return solver->by_argument;
}
