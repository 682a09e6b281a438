/* Newton's method on a system. */
#include "system/solver.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Of each step over the one before. Newton's method is then well inside the basin of one solution.
 */
#define CONTRACTION 0.25
/* Of the determinant within one stride, at most, so that no fold is stepped over. */
#define STEEPENING 2
#define MOST_STEPS 12 /* at that contraction five would do */
/* Of the way from the centre. The solution is lost where it cannot be taken so much further. */
#define SHORTEST_STRIDE 1e-5
/* A fold takes about 40, and a solution that runs off no more than this. */
#define MOST_STRIDES 200
/* Of the distance from the centre: a step that is not worth taking, and one that may be rounding.
 */
#define CONVERGED 1e-15
#define STALLED 1e-8
#define NOISE_MARGIN 4 /* a step is the difference of two rounded solutions */
/* Estimates: for each register of a step, and for each entry of a row's elimination. */
#define INSTRUCTION_OPERATIONS 4
#define ELIMINATION_OPERATIONS 8

double solver_step_cost(const System *system)
{
    double size = (double)(system->common + system->own);
    double for_row =
        system->routine.cost + size * (size + 1) * (system->own ? ELIMINATION_OPERATIONS : 0.5);
    return (double)system->rows * for_row + INSTRUCTION_OPERATIONS * (double)system->routine.count +
           pow((double)system->common + 2, 3);
}

static double *doubles(Arena *arena, size_t count)
{
    return arena_alloc(arena, count, sizeof(double));
}

Solver *solver_make(const System *system, Arena *arena)
{
    size_t common = system->common, own = system->own, size = common + own;
    size_t count = common + own * system->rows;
    Solver solver = {
        .system = system,
        .size = size,
        .count = count,
        .registers = registers_make(&system->routine, arena, system->rows),
        .adjoints = registers_make(&system->routine, arena, system->rows),
        .arguments = arena_copy(arena, system->arguments, system->argument_count, sizeof(double)),
        .targets = doubles(arena, system->measured_count),
        .by_argument = doubles(arena, system->argument_count),
        .weights = arena_zeroed(arena, common, sizeof(double)),
        .unknowns = arena_copy(arena, system->centre, count, sizeof(double)),
        .kept = doubles(arena, count),
        .eliminated = doubles(arena, system->rows * own * (common + 1)),
        .sums = arena_alloc(arena, common * (common + 1), sizeof(long double)),
        .inverse = doubles(arena, common * common),
        .row = doubles(arena, size * (size + 1)),
        .own_inverse = doubles(arena, own * own),
        .left = doubles(arena, common * size),
        .right = doubles(arena, size * common),
        .square = doubles(arena, size * size),
        .common = doubles(arena, common),
        .by_own = doubles(arena, own * system->rows)};
    return arena_copy(arena, &solver, 1, sizeof solver);
}

double *solver_targets(Solver *solver)
{
    return solver->targets;
}

const double *solver_unknowns(const Solver *solver)
{
    return solver->unknowns;
}

double *solver_weights(Solver *solver)
{
    return solver->weights;
}

double solver_work(Solver *solver)
{
    double work = solver->work;
    solver->work = 0;
    return work;
}

/* ---- One step */

static void swap_rows(double *matrix, size_t n, size_t i, size_t k)
{
    for (size_t j = 0; j < n; j++) {
        double held = matrix[i * n + j];
        matrix[i * n + j] = matrix[k * n + j];
        matrix[k * n + j] = held;
    }
}

/* Gauss and Jordan's method, which spoils `a`. Returns the determinant. A call of GSL's would cost
 * many times the arithmetic of a row's two or three unknowns. */
static double invert(double *a, size_t n, double *inverse)
{
    double determinant = 1;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            inverse[i * n + j] = i == j;
    for (size_t k = 0; k < n; k++) {
        size_t pivot = k;
        for (size_t i = k + 1; i < n; i++)
            pivot = fabs(a[i * n + k]) > fabs(a[pivot * n + k]) ? i : pivot;
        if (pivot != k) {
            swap_rows(a, n, pivot, k);
            swap_rows(inverse, n, pivot, k);
            determinant = -determinant;
        }
        determinant *= a[k * n + k];
        double scale = 1 / a[k * n + k];
        for (size_t j = 0; j < n; j++) {
            a[k * n + j] *= scale;
            inverse[k * n + j] *= scale;
        }
        for (size_t i = 0; i < n; i++) {
            double factor = a[i * n + k];
            for (size_t j = 0; i != k && j < n; j++) {
                a[i * n + j] -= factor * a[k * n + j];
                inverse[i * n + j] -= factor * inverse[k * n + j];
            }
        }
    }
    return determinant;
}

size_t solver_run_rows(Solver *solver, size_t first)
{
    const System *system = solver->system;
    Registers *registers = &solver->registers;
    size_t rows = system->rows,
           count = rows - first < registers->lanes ? rows - first : registers->lanes;
    for (size_t i = 0; first == 0 && i < system->common; i++)
        registers_load(registers, system->unknown_at[i], solver->unknowns + i, 1);
    for (size_t i = 0; first == 0 && i < system->leaves; i++)
        registers_load(registers, system->leaf_at[i],
                       solver->arguments + system->columns * rows + i, 1);
    for (size_t i = 0; i < system->own; i++)
        registers_load(registers, system->unknown_at[system->common + i],
                       solver->unknowns + system->common + i * rows + first, count);
    for (size_t i = 0; i < system->columns; i++)
        registers_load(registers, system->column_at[i], solver->arguments + i * rows + first,
                       count);
    registers_run(registers);
    return count;
}

const double *solver_eliminate(Solver *solver, size_t first, size_t lane)
{
    const System *system = solver->system;
    size_t common = system->common, own = system->own, size = solver->size, width = size + 1;
    for (size_t i = 0; i < size * width; i++)
        solver->row[i] = registers_at(&solver->registers, system->output_at[i])[lane];
    const double *lower = solver->row + common * width;
    for (size_t i = 0; i < own; i++)
        for (size_t j = 0; j < own; j++)
            solver->square[i * own + j] = lower[i * width + common + j];
    invert(solver->square, own, solver->own_inverse);
    double *out = solver->eliminated + (first + lane) * own * (common + 1);
    for (size_t i = 0; i < own; i++) {
        for (size_t j = 0; j <= common; j++) {
            double sum = 0;
            for (size_t k = 0; k < own; k++)
                sum +=
                    solver->own_inverse[i * own + k] * lower[k * width + (j < common ? j : size)];
            out[i * (common + 1) + j] = sum;
        }
    }
    return out;
}

static void add_rows(Solver *solver, size_t first, size_t count)
{
    const System *system = solver->system;
    size_t common = system->common, size = solver->size;
    for (size_t i = 0; i < common; i++)
        for (size_t j = 0; j <= common; j++)
            solver->sums[i * (common + 1) + j] +=
                registers_sum(&solver->registers,
                              system->output_at[i * (size + 1) + (j < common ? j : size)], count);
    for (size_t lane = 0; system->own && lane < count; lane++) {
        const double *eliminated = solver_eliminate(solver, first, lane);
        for (size_t i = 0; i < common; i++) {
            for (size_t j = 0; j <= common; j++) {
                double sum = 0;
                for (size_t k = 0; k < system->own; k++)
                    sum +=
                        solver->row[i * (size + 1) + common + k] * eliminated[k * (common + 1) + j];
                solver->sums[i * (common + 1) + j] -= sum;
            }
        }
    }
}

void solver_linearise(Solver *solver)
{
    const System *system = solver->system;
    size_t common = system->common;
    for (size_t i = 0; i < common * (common + 1); i++)
        solver->sums[i] = 0;
    for (size_t first = 0; first < system->rows; first += solver->registers.lanes)
        add_rows(solver, first, solver_run_rows(solver, first));
    for (size_t i = 0; i < common; i++)
        for (size_t j = 0; j < common; j++)
            solver->square[i * common + j] = (double)solver->sums[i * (common + 1) + j];
    solver->determinant = invert(solver->square, common, solver->inverse);
    solver->work += solver_step_cost(system);
}

static double larger(double size, double change)
{
    return isnan(change) ? INFINITY : fabs(change) > size ? fabs(change) : size;
}

/* Takes one of Newton's steps, and returns its largest component. */
static double advance(Solver *solver)
{
    const System *system = solver->system;
    size_t common = system->common;
    double size = 0, *step = solver->common;
    solver_linearise(solver);
    for (size_t i = 0; i < common; i++) {
        step[i] = 0;
        for (size_t j = 0; j < common; j++)
            step[i] +=
                solver->inverse[i * common + j] * (double)solver->sums[j * (common + 1) + common];
        solver->unknowns[i] -= step[i];
        size = larger(size, step[i]);
    }
    const double *eliminated = solver->eliminated;
    for (size_t row = 0; system->own && row < system->rows; row++) {
        for (size_t k = 0; k < system->own; k++, eliminated += common + 1) {
            double change = eliminated[common];
            for (size_t j = 0; j < common; j++)
                change -= eliminated[j] * step[j];
            solver->unknowns[common + k * system->rows + row] -= change;
            size = larger(size, change);
        }
    }
    return size;
}

/* ---- Solving */

/* The first steps need not shrink: a derivative's unknowns settle only after those below them. */
void solver_settle(Solver *solver, System *system)
{
    double largest = 0;
    for (int i = 0; i < MOST_STEPS; i++) {
        system->miss = advance(solver);
        largest = fmax(largest, system->miss);
        if (!(system->miss > fmax(system->noise, DBL_EPSILON * largest)) ||
            (system->is_linear && i > 0))
            break;
    }
    system->determinant = solver->determinant;
    memcpy(system->centre, solver->unknowns, solver->count * sizeof(double));
}

/* Newton's method from the end of the last stride, at `distance` from the centre. Returns the
 * length of its first step, or NaN where it may not have kept to the same solution. */
static double correct(Solver *solver, double determinant, double distance)
{
    double first = 0, before = INFINITY, noise = NOISE_MARGIN * solver->system->noise;
    for (int i = 0; i < MOST_STEPS; i++) {
        double step = advance(solver), change = solver->determinant / determinant;
        first = i ? first : step;
        if (!(change < STEEPENING && change > 1.0 / STEEPENING && isfinite(step)))
            return NAN;
        double ratio = step / before, next = i ? step * ratio * ratio : step;
        if (ratio > CONTRACTION)
            return step <= fmax(noise, STALLED * (distance + first)) ? first : NAN;
        if (next <= fmax(noise / NOISE_MARGIN, CONVERGED * (distance + first)))
            return first;
        before = step;
    }
    return NAN;
}

static void move_arguments(Solver *solver, double t)
{
    const System *system = solver->system;
    for (size_t i = 0; i < system->measured_count; i++) {
        double centre = system->arguments[system->measured[i]], target = solver->targets[i];
        solver->arguments[system->measured[i]] = t == 1 ? target : centre + t * (target - centre);
    }
}

double solver_soundness(const Solver *solver)
{
    double change = log(solver->determinant / solver->system->determinant);
    return exp(-fabs(change) / (double)solver->system->common);
}

double solver_follow(Solver *solver)
{
    const System *system = solver->system;
    size_t bytes = solver->count * sizeof(double);
    double t = 0, stride = 1, distance = 0, determinant = system->determinant;
    bool has_failed = false;
    memcpy(solver->kept, system->centre, bytes);
    for (int count = 0; count < MOST_STRIDES && stride >= SHORTEST_STRIDE; count++) {
        double end = fmin(t + stride, 1);
        move_arguments(solver, end);
        memcpy(solver->unknowns, solver->kept, bytes);
        double length = correct(solver, determinant, distance);
        if (!isnan(length) && end == 1)
            return solver_soundness(solver);
        stride = (end - t) * (isnan(length) ? 0.5 : has_failed ? 1 : 2);
        has_failed = isnan(length);
        if (has_failed)
            continue;
        t = end;
        distance += length;
        determinant = solver->determinant;
        memcpy(solver->kept, solver->unknowns, bytes);
    }
    for (size_t i = 0; i < solver->count; i++)
        solver->unknowns[i] = NAN;
    return NAN;
}
