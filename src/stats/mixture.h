/* Correlated values, as linear mixtures of new independent inputs. Matrices are row by row. */
#ifndef VA_STATS_MIXTURE_H
#define VA_STATS_MIXTURE_H

#include "engine/engine.h"

#define MIXTURE_MAX_VALUES 1000 /* the factor costs n^3, and the formulas have n^2 terms */

/* The deviation that the engine reports for a normal input written with a deviation of 1. */
double mixture_cut(Engine *engine);

/* Finds `factor`, n by n, with factor * factor' = correlation and only its first `*rank` columns
 * other than 0. Returns false where the matrix is not positive semi-definite. */
bool mixture_factor(Arena *arena, const double *correlation, size_t n, double *factor,
                    size_t *rank);

/* Adds to each of n precise nodes its row of `loadings`, n by n, times new inputs like `model`,
 * which are of mean 0 and deviation 1. One value alone becomes an input itself. */
void mixture_add(Graph *graph, Arena *arena, NodeId *nodes, size_t n, const double *loadings,
                 Input model);

/* The loadings of the means of a matrix's columns, from its rows' sample covariance. */
void mixture_of_means(Arena *arena, const double *readings, size_t rows, size_t columns,
                      double *loadings);

#endif
