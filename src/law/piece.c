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
    double per_z; /* cells */
    /* For each term, the coefficients of the nodes and then of the weights, in whole vectors. */
    double *cells[PIECE_LEVELS][CELLS];
    double *wholes[PIECE_LEVELS], *legendre[PIECE_LEVELS]; /* nodes, and then weights */
};

static const int sizes[PIECE_LEVELS] = {2, 3, 4, 6, 8, 12, 16, 24, 32, 48, PIECE_MOST_POINTS};

/* The room for so many nodes, or weights, in whole vectors. */
static size_t room_of(int count)
{
    return (size_t)(count + VECTOR_LANES - 1) / VECTOR_LANES * VECTOR_LANES;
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
    double *own = rule + room_of(count);
    fill_legendre(points, w, weights);
    for (size_t i = 0; i < points; i++) {
        law_point(law, law->low + half * (1 + w[i]), &density);
        mass += weights[i] *= half * density;
    }
    for (size_t i = 0; i < points; i++)
        weights[i] /= mass;
    grid_rule(w, weights, points, &(GaussRule){count, rule, own});
    gsl_sort2(rule, 1, own, 1, (size_t)count);
    for (int i = 0; i < count; i++) {
        rule[i] = law->low + half * (1 + rule[i]);
        own[i] *= mass;
    }
}

/* The polynomials in x from -1 to 1 through the rules at Chebyshev's points, by Newton's form. */
static double *make_cell(const Law *law, int count, int cell)
{
    size_t row = 2 * room_of(count);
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

VECTOR_INLINE void interpolate_body(const Vector *terms, size_t half, double x, double side,
                                    Vector *nodes, Vector *weights)
{
    double square = x * x;
    for (size_t i = 0; i < half; i++, terms++) {
        Vector node = {0}, weight = {0};
#pragma GCC unroll 4
        for (size_t k = TERMS; k > 0; k -= 2) {
            const Vector *even = terms + (k - 2) * 2 * half, *odd = even + 2 * half;
            node = node * square + (odd[0] * x + even[0]);
            weight = weight * square + (odd[half] * x + even[half]);
        }
        nodes[i] = side * node;
        weights[i] = weight;
    }
}

VECTOR_KERNEL(interpolate,
              (const Vector *terms, size_t half, double x, double side, Vector *nodes,
               Vector *weights),
              (terms, half, x, side, nodes, weights))

static int whole_rule(const Law *law, int level, double *nodes, double *weights)
{
    double **rule = &law->pieces->wholes[level];
    size_t room = room_of(sizes[level]);
    if (!*rule) {
        *rule = arena_zeroed(&law->pieces->arena, 2 * room, sizeof(double));
        find_rule(law, sizes[level], law->high, *rule);
    }
    memcpy(nodes, *rule, room * sizeof(double));
    memcpy(weights, *rule + room, room * sizeof(double));
    return sizes[level];
}

static int middle_rule(const Law *law, int level, double from, double to, double *nodes,
                       double *weights)
{
    level += (int)((to - from) / LENGTH_PER_LEVEL + 0.5);
    level = level < PIECE_LEVELS ? level : PIECE_LEVELS - 1;
    int count = sizes[level];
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
    if (!law->pieces) {
        law->pieces = memory_zeroed(1, sizeof(Pieces));
        law->pieces->per_z = CELLS / (law->high - law->low);
    }
    bool is_lower = from <= law->low, is_upper = to >= law->high;
    if (is_lower == is_upper)
        return is_lower ? whole_rule(law, level, nodes, weights)
                        : middle_rule(law, level, from, to, nodes, weights);
    double place = ((is_lower ? to : -from) - law->low) * law->pieces->per_z;
    int cell = place < CELLS ? (int)place : CELLS - 1;
    double **terms = &law->pieces->cells[level][cell];
    if (!*terms)
        *terms = make_cell(law, sizes[level], cell);
    interpolate((const Vector *)*terms, room_of(sizes[level]) / VECTOR_LANES,
                2 * (place - cell) - 1, is_lower ? 1 : -1, (Vector *)nodes, (Vector *)weights);
    return sizes[level];
}

void piece_free(Pieces *pieces)
{
    if (pieces)
        arena_free(&pieces->arena);
    free(pieces);
}
