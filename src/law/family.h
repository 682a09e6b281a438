/* The table of distributions, each standardised to mean 0 and variance 1 and not yet bounded. */
#ifndef VA_LAW_FAMILY_H
#define VA_LAW_FAMILY_H

#include "law/law_kind.h"

#include <stdbool.h>

/* Where the law lies. An endless tail is followed until it underflows. */
typedef struct {
    double low, mode, high; /* the density is smooth on either side of the mode */
} Support;

typedef struct {
    const char *name;
    bool is_symmetric;
    double edge_power; /* near a finite end, the density goes as the distance to this power */
    Support (*support)(double shape);
    double (*density)(double z, double shape);
    double (*cdf)(double z, double shape);
    double (*quantile)(double p, double shape);
    /* The ideal bound on the longer side, signed; NULL for the whole support. The other bound is
     * the one that keeps the mean. */
    double (*bound)(double kappa, double shape);
    /* The bound that n samples support; NULL where the law takes no sample count. */
    double (*measured_bound)(double ideal, double n);
    /* E[(z / bound)^k] for k up to `order`; NULL to have them integrated. */
    void (*moments)(double bound, int order, double *moments);
} Family;

const Family *family_of(LawKind kind);

/* The mean's offset from the mode, and the deviation, of the two-piece normal. */
double family_asymmetric_offset(double below, double above);
double family_asymmetric_deviation(double below, double above);

#endif
