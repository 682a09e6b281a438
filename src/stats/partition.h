/* The paper's partition formulas: the moments of a set from those of its subsets. */
#ifndef VA_STATS_PARTITION_H
#define VA_STATS_PARTITION_H

#include <stdbool.h>
#include <stddef.h>

/* The deviations and the correlation are those within the group, with x first. */
typedef struct {
    double count, means[2], deviations[2], correlation;
} Subset;

typedef struct {
    long double count, means[2], covariance[2][2];
} Union;

/* The counts are not negative, and not all 0. */
Union partition_unite(const Subset *subsets, size_t count);

/* The least-squares line through more than two points with those moments: its coefficients, and
 * their loadings on two independent errors, row by row. Returns false where x does not vary. */
bool partition_line(const Union *all, double coefficients[2], double loadings[4]);

#endif
