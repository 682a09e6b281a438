/* Laws that are known in closed form, each with mean 0 and variance 1, and not yet bounded. */
#ifndef VA_LAW_FORM_H
#define VA_LAW_FORM_H

#include "law/law_kind.h"

/* Where the law lies. An endless tail is followed until it underflows. The density is smooth but at
 * mode ± shoulder. */
typedef struct {
    double low, mode, high, shoulder;
} Support;

typedef struct {
    Support (*support)(Shape shape);
    double (*density)(double z, Shape shape);
    double (*cdf)(double z, Shape shape);
    double (*quantile)(double p, Shape shape);
    double edge_power; /* near a finite end, the density goes as the distance to this power */
    /* The ideal bound on the longer side, signed; NULL for the whole support. The other bound is
     * the one that keeps the mean. */
    double (*bound)(double kappa, Shape shape);
    /* The bound that n samples support; NULL where the law takes no sample count. */
    double (*measured_bound)(double ideal, double n);
    /* E[(z / bound)^k] for k up to `order`; NULL to have them integrated. */
    void (*moments)(double bound, int order, double *moments);
} Form;

extern const Form form_normal, form_uniform, form_triangular, form_arcsine, form_exponential,
    form_asymmetric, form_trapezoid, form_curvilinear;

/* The two-piece normal: its mode and the width of each half, in its own deviations. */
typedef struct {
    double mode, below, above;
} Halves;

Halves form_halves(Shape shape);
/* Its mean less its mode, and its deviation. */
double form_halves_offset(double below, double above);
double form_halves_deviation(double below, double above);

#endif
