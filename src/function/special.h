/* The values of the functions that the C library lacks. Each gives NaN where it is undefined. */
#ifndef VA_FUNCTION_SPECIAL_H
#define VA_FUNCTION_SPECIAL_H

/* The paper's Quart sine: sin(pi x) and cos(pi x), exact in symmetry and period. */
double special_sinpi(double x);
double special_cospi(double x);

double special_gamma(double x);
double special_lgamma(double x);
double special_polygamma(double order, double x);
double special_besselj(double order, double x);
/* The double just under -1/e, which gives -1. */
#define SPECIAL_LAMBERT_EDGE (-0.36787944117144233)
double special_lambertw(double x);
double special_ellipk(double m);
double special_ellipe(double m);
double special_ellipd(double m);
double special_sign(double x);
double special_min(double a, double b);
double special_max(double a, double b);
/* The remainder with the divisor's sign. */
double special_mod(double a, double b);

/* The distance from |x| to the next double. */
double special_ulp(double x);

#endif
