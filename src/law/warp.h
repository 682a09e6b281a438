/* Laws with long tails or steep ends, each as a function u(t) of a parameter whose density is one
 * smooth hump with its top at t = 0. There u = 0, and both have a width near 1. */
#ifndef VA_LAW_WARP_H
#define VA_LAW_WARP_H

#include "law/law_kind.h"

/* One side of a hump is 15/shape long, and its top as sharp as ever; under this the rules of
 * law/grid.h do not resolve both. */
#define WARP_LEAST_SHAPE 0.01

typedef struct {
    double (*log_density)(double t, Shape shape); /* of t; 0 at the top */
    double (*value)(double t, Shape shape);
    double (*parameter)(double u, Shape shape); /* not finite from the support's ends on */
} Warp;

extern const Warp warp_student;          /* u is Student's t itself */
extern const Warp warp_lognormal;        /* u = (x/median - 1)/sigma */
extern const Warp warp_gamma, warp_beta; /* u = (x - mean)/deviation */

double warp_beta_deviation(Shape shape);

#endif
