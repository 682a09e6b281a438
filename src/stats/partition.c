#include "stats/partition.h"

#include <assert.h>
#include <float.h>
#include <math.h>

#define ROUNDING_ALONE (8 * DBL_EPSILON) /* relative: a few last places of the groups' moments */

/* cov(u, v) = sum of N[j] / N * (cov(u, v)[j] + (mean u[j] - mean u) (mean v[j] - mean v)) */
Union partition_unite(const Subset *subsets, size_t count)
{
    assert(count > 0);
    Union all = {0};
    for (size_t j = 0; j < count; j++)
        all.count += subsets[j].count;
    for (int u = 0; u < 2; u++) {
        for (size_t j = 0; j < count; j++)
            all.means[u] += subsets[j].count / all.count *
                            ((long double)subsets[j].means[u] - subsets[0].means[u]);
        all.means[u] += subsets[0].means[u];
    }
    for (const Subset *subset = subsets; subset < subsets + count; subset++) {
        for (int u = 0; u < 2; u++) {
            for (int v = 0; v < 2; v++) {
                long double within = (long double)subset->deviations[u] * subset->deviations[v] *
                                     (u == v ? 1 : subset->correlation);
                long double between =
                    (subset->means[u] - all.means[u]) * (subset->means[v] - all.means[v]);
                all.covariance[u][v] += subset->count / all.count * (within + between);
            }
        }
    }
    return all;
}

/* The errors of the mean of y and of the slope are independent. */
bool partition_line(const Union *all, double coefficients[2], double loadings[4])
{
    assert(all->count > 2);
    if (!(sqrtl(all->covariance[0][0]) > ROUNDING_ALONE * fabsl(all->means[0])))
        return false;
    long double slope = all->covariance[0][1] / all->covariance[0][0];
    long double left = all->covariance[1][1] - slope * all->covariance[0][1];
    if (left <= ROUNDING_ALONE * all->covariance[1][1])
        left = 0;
    long double of_mean = sqrtl(left / (all->count - 2));
    long double of_slope = of_mean / sqrtl(all->covariance[0][0]);
    coefficients[0] = (double)(all->means[1] - slope * all->means[0]);
    coefficients[1] = (double)slope;
    loadings[0] = (double)of_mean;
    loadings[1] = (double)(-of_slope * all->means[0]);
    loadings[2] = 0;
    loadings[3] = (double)of_slope;
    return true;
}
