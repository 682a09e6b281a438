/* The rule from a law's lower end to s changes smoothly with s. So it is worked out at a few places
 * in each short cell of the range, when that cell is first needed, and interpolated. An upper piece
 * is its mirror image. A piece with two free ends has Legendre's nodes, weighed by the density. */
#include "law/piece.h"

#include "base/memory.h"
#include "base/vector.h"
#include "law/grid.h"

#include <assert.h>
#include <gsl/gsl_integration.h>
#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    CELLS = 40, /* a quarter of a deviation each, by default */
    TERMS = 8,  /* of the polynomial in a cell: good to 1e-12 in the middle, and 1e-8 in a tail */
    /* Of the Legendre rule that stands in for the law: for small rules, and for all. */
    FEW_POINTS = 64,
    MANY_POINTS = 100,
};
#define WIDEST 6.5 /* deviations; further out, the density falls too fast within a cell */
/* Deviations of a middle piece for which it takes one level more, as its nodes ignore the density.
 */
#define LENGTH_PER_LEVEL 2

struct Pieces {
    Arena arena;
    /* For each term, the coefficients of the nodes and then of the weights, in whole vectors. */
    double *cells[PIECE_LEVELS][CELLS];
    double *wholes[PIECE_LEVELS], *legendre[PIECE_LEVELS]; /* nodes, and then weights */
};

static int size_of(int level)
{
    return level == 0 ? 2 : law_rule_size(level - 1);
}

static size_t vectors_of(int count)
{
    return (size_t)(2 * count + VECTOR_LANES - 1) / VECTOR_LANES;
}

bool piece_serves(const Law *law)
{
    return !law->spectral && law->reach <= WIDEST &&
           (law->family == family_of(LAW_NORMAL) || law->family == family_of(LAW_UNIFORM));
}

static void fill_legendre(size_t count, double *nodes, double *weights)
{
    gsl_integration_glfixed_table *table =
        memory_require(gsl_integration_glfixed_table_alloc(count));
    for (size_t i = 0; i < count; i++)
        gsl_integration_glfixed_point(-1, 1, i, &nodes[i], &weights[i], table);
    gsl_integration_glfixed_table_free(table);
}

/* Fills the nodes, and then the weights, of the rule from the lower end to `to`. */
static void find_rule(const Law *law, int count, double to, double *rule)
{
    size_t points = count <= FEW_POINTS / 4 ? FEW_POINTS : MANY_POINTS;
    double w[MANY_POINTS], weights[MANY_POINTS], half = (to - law->low) / 2, mass = 0, density;
    fill_legendre(points, w, weights);
    for (size_t i = 0; i < points; i++) {
        law_point(law, law->low + half * (1 + w[i]), &density);
        mass += weights[i] *= half * density;
    }
    for (size_t i = 0; i < points; i++)
        weights[i] /= mass;
    grid_rule(w, weights, points, &(GaussRule){count, rule, rule + count});
    gsl_sort2(rule, 1, rule + count, 1, (size_t)count);
    for (int i = 0; i < count; i++) {
        rule[i] = law->low + half * (1 + rule[i]);
        rule[count + i] *= mass;
    }
}

/* The polynomials in x from -1 to 1 through the rules at Chebyshev's points, by Newton's form. */
static double *make_cell(const Law *law, int count, int cell)
{
    size_t row = vectors_of(count) * VECTOR_LANES;
    double *terms = arena_zeroed(&law->pieces->arena, TERMS * row, sizeof(double)), x[TERMS];
    for (size_t k = 0; k < TERMS; k++) {
        x[k] = cos(M_PI * ((double)k + 0.5) / TERMS);
        find_rule(law, count, law->low + (law->high - law->low) * (cell + (1 + x[k]) / 2) / CELLS,
                  terms + k * row);
    }
    for (double *c = terms; c < terms + row; c++) {
        for (size_t k = 1; k < TERMS; k++)
            for (size_t j = TERMS - 1; j >= k; j--)
                c[j * row] = (c[j * row] - c[(j - 1) * row]) / (x[j] - x[j - k]);
        for (size_t k = TERMS - 1; k-- > 0;)
            for (size_t j = k; j + 1 < TERMS; j++)
                c[j * row] -= x[k] * c[(j + 1) * row];
    }
    return terms;
}

VECTOR_INLINE void interpolate_body(const Vector *terms, size_t row, double x, Vector *rule)
{
    double square = x * x;
    for (size_t i = 0; i < row; i++) {
        Vector sum = {0};
#pragma GCC unroll 4
        for (size_t k = TERMS; k > 0; k -= 2)
            sum = sum * square + (terms[(k - 1) * row + i] * x + terms[(k - 2) * row + i]);
        rule[i] = sum;
    }
}

VECTOR_KERNEL(interpolate, (const Vector *terms, size_t row, double x, Vector *rule),
              (terms, row, x, rule))

/* Returns the rule from the lower end to `to`, which may be written to `room`. */
static const double *lower_rule(const Law *law, int level, double to, double *room)
{
    Pieces *pieces = law->pieces;
    int count = size_of(level);
    if (to >= law->high) {
        if (!pieces->wholes[level]) {
            pieces->wholes[level] = arena_alloc(&pieces->arena, 2 * (size_t)count, sizeof(double));
            find_rule(law, count, law->high, pieces->wholes[level]);
        }
        return pieces->wholes[level];
    }
    double place = (to - law->low) * (CELLS / (law->high - law->low));
    int cell = place < CELLS ? (int)place : CELLS - 1;
    if (!pieces->cells[level][cell])
        pieces->cells[level][cell] = make_cell(law, count, cell);
    interpolate((const Vector *)pieces->cells[level][cell], vectors_of(count),
                2 * (place - cell) - 1, (Vector *)room);
    return room;
}

static int middle_rule(const Law *law, int level, double from, double to, double *nodes,
                       double *weights)
{
    level += (int)((to - from) / LENGTH_PER_LEVEL + 0.5);
    level = level < PIECE_LEVELS ? level : PIECE_LEVELS - 1;
    int count = size_of(level);
    double **rule = &law->pieces->legendre[level], half = (to - from) / 2;
    if (!*rule) {
        *rule = arena_alloc(&law->pieces->arena, 2 * (size_t)count, sizeof(double));
        fill_legendre((size_t)count, *rule, *rule + count);
    }
    for (int i = 0; i < count; i++) {
        nodes[i] = law_point(law, from + half * (1 + (*rule)[i]), &weights[i]);
        weights[i] *= half * (*rule)[count + i];
    }
    return count;
}

int piece_rule(Law *law, int level, double from, double to, double *nodes, double *weights)
{
    assert(0 <= level && level < PIECE_LEVELS && from < to);
    if (!law->pieces)
        law->pieces = memory_zeroed(1, sizeof(Pieces));
    if (from > law->low && to < law->high)
        return middle_rule(law, level, from, to, nodes, weights);
    double room[2 * PIECE_MOST_POINTS], side = from > law->low ? -1 : 1;
    const double *rule = lower_rule(law, level, side > 0 ? to : -from, room);
    int count = size_of(level);
    for (int i = 0; i < count; i++) {
        // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): written as vectors
        nodes[i] = side * rule[i];
        weights[i] = rule[count + i];
    }
    return count;
}

void piece_free(Pieces *pieces)
{
    if (pieces)
        arena_free(&pieces->arena);
    free(pieces);
}
