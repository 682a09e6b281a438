/* The values of the functions that the C library lacks. Each gives NaN where it is undefined. */
#ifndef VA_FUNCTION_SPECIAL_H
#define VA_FUNCTION_SPECIAL_H

/* The paper's Quart sine: sin(pi x) and cos(pi x), exact in symmetry and period. */
double special_sinpi(double x);
double special_cospi(double x);

double special_gamma(double x);
double special_lgamma(double x);
double special_polygamma(double order, double x);
double special_sign(double x);
double special_min(double a, double b);
double special_max(double a, double b);
/* The remainder with the divisor's sign. */
double special_mod(double a, double b);

/* The distance from |x| to the next double. */
double special_ulp(double x);

#endif
