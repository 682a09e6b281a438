/* The values in many digits that MPFR lacks, in the form of its own. Those that are summed here are
 * good to a last place or two of v. */
#ifndef VA_FUNCTION_LONG_H
#define VA_FUNCTION_LONG_H

#include <mpfr.h>

int long_sign(mpfr_ptr v, mpfr_srcptr x, mpfr_rnd_t rounding);
int long_mod(mpfr_ptr v, mpfr_srcptr a, mpfr_srcptr b, mpfr_rnd_t rounding);
int long_lgamma(mpfr_ptr v, mpfr_srcptr x, mpfr_rnd_t rounding);
int long_polygamma(mpfr_ptr v, mpfr_srcptr order, mpfr_srcptr x, mpfr_rnd_t rounding);
int long_besselj(mpfr_ptr v, mpfr_srcptr order, mpfr_srcptr x, mpfr_rnd_t rounding);
int long_lambertw(mpfr_ptr v, mpfr_srcptr x, mpfr_rnd_t rounding);
int long_ellipk(mpfr_ptr v, mpfr_srcptr m, mpfr_rnd_t rounding);
int long_ellipe(mpfr_ptr v, mpfr_srcptr m, mpfr_rnd_t rounding);
int long_ellipd(mpfr_ptr v, mpfr_srcptr m, mpfr_rnd_t rounding);

/* For the table's `long_cost`. */
double long_cost_special(double u, double bits);
double long_cost_polygamma(double n, double bits);
double long_cost_erf(double x, double bits);
double long_cost_erfc(double x, double bits);

#endif
