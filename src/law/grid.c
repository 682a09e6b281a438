/* The grid, and the Gauss rules that are drawn from it. */
#include "law/grid.h"

#include "base/memory.h"

#include <assert.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_integration.h>
#include <math.h>

enum { LARGEST_RULE = 128 }; /* law_rule_size of the last level */

/* Fills so many points between two corners, with w = z as yet. Returns the sum of their weights. */
static double fill_piece(Grid *grid, const Law *law, size_t first, size_t count, const double *ends)
{
    gsl_integration_glfixed_table *table =
        memory_require(gsl_integration_glfixed_table_alloc(count));
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        double t, width, weight;
        gsl_integration_glfixed_point(ends[0], ends[1], i, &t, &width, table);
        grid->w[first + i] = law_point(law, t, &weight);
        total += grid->weight[first + i] = width * weight;
    }
    gsl_integration_glfixed_table_free(table);
    return total;
}

static void fill(Grid *grid, const Law *law, double unit)
{
    size_t middle = law->corners[1] < law->corners[2] ? GRID_POINTS / 2 : 0,
           side = (GRID_POINTS - middle) / 2;
    double total = fill_piece(grid, law, 0, side, law->corners) +
                   fill_piece(grid, law, side + middle, side, law->corners + 2);
    total += middle ? fill_piece(grid, law, side, middle, law->corners + 1) : 0;
    for (size_t i = 0; i < GRID_POINTS; i++) {
        grid->w[i] /= unit;
        grid->weight[i] /= total;
    }
}

void grid_fill(Grid *grid, const Law *law)
{
    fill(grid, law, law->reach);
}

double grid_mean(const Law *law)
{
    Grid grid;
    fill(&grid, law, 1);
    long double sum = 0;
    for (size_t i = 0; i < GRID_POINTS; i++)
        sum += grid.weight[i] * grid.w[i];
    return (double)sum;
}

int law_rule_size(int level)
{
    return (3 + level % 2) << level / 2;
}

/* Stieltjes' procedure: the law's orthonormal polynomials obey
 * link[k + 1] p[k + 1] = (w - centre[k]) p[k] - link[k] p[k - 1]. */
static void find_recurrence(const double *w, const double *weights, size_t count, size_t n,
                            double *centre, double *link)
{
    double previous[GRID_POINTS], current[GRID_POINTS];
    for (size_t i = 0; i < count; i++) {
        previous[i] = 0;
        current[i] = sqrt(weights[i]);
    }
    link[0] = 0;
    for (size_t k = 0; k < n; k++) {
        double norm = centre[k] = 0;
        for (size_t i = 0; i < count; i++)
            centre[k] += w[i] * current[i] * current[i];
        for (size_t i = 0; i < count; i++) {
            double next = (w[i] - centre[k]) * current[i] - link[k] * previous[i];
            previous[i] = current[i];
            current[i] = next;
            norm += next * next;
        }
        link[k + 1] = sqrt(norm);
        for (size_t i = 0; i < count; i++)
            current[i] /= link[k + 1];
    }
}

/* Golub and Welsch: the nodes are the eigenvalues of the recurrence's matrix. */
static void find_nodes(size_t n, const double *centre, const double *link, double *nodes)
{
    gsl_matrix *matrix = memory_require(gsl_matrix_calloc(n, n));
    gsl_eigen_symm_workspace *workspace = memory_require(gsl_eigen_symm_alloc(n));
    for (size_t k = 0; k < n; k++) {
        gsl_matrix_set(matrix, k, k, centre[k]);
        if (k > 0)
            gsl_matrix_set(matrix, k, k - 1, link[k]);
    }
    gsl_vector_view view = gsl_vector_view_array(nodes, n);
    gsl_eigen_symm(matrix, &view.vector, workspace);
    gsl_eigen_symm_free(workspace);
    gsl_matrix_free(matrix);
}

void grid_rule(const double *w, const double *weights, size_t count, const GaussRule *rule)
{
    assert(count <= GRID_POINTS && rule->count <= LARGEST_RULE);
    size_t n = (size_t)rule->count;
    double centre[LARGEST_RULE], link[LARGEST_RULE + 1];
    find_recurrence(w, weights, count, n, centre, link);
    find_nodes(n, centre, link, rule->nodes);

    /* Each weight is 1 / sum of p[k]^2, which keeps the tiny ones accurate. */
    for (size_t i = 0; i < n; i++) {
        double previous = 0, current = 1, sum = 0;
        for (size_t k = 0; k < n; k++) {
            sum += current * current;
            double next =
                ((rule->nodes[i] - centre[k]) * current - link[k] * previous) / link[k + 1];
            previous = current;
            current = next;
        }
        rule->weights[i] = 1 / sum;
    }
}

const GaussRule *law_rule(Law *law, int level)
{
    assert(0 <= level && level < LAW_RULE_LEVELS);
    GaussRule *rule = &law->rules[level];
    if (rule->nodes)
        return rule;
    rule->count = law_rule_size(level);
    rule->nodes = memory_alloc(2 * (size_t)rule->count, sizeof(double));
    rule->weights = rule->nodes + rule->count;
    Grid grid;
    grid_fill(&grid, law);
    grid_rule(grid.w, grid.weight, GRID_POINTS, rule);
    for (int i = 0; i < rule->count; i++)
        rule->nodes[i] *= law->reach;
    return rule;
}
