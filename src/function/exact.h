/* Whether an operation on u and w gave v without rounding. Each may say no when in doubt. */
#ifndef VA_FUNCTION_EXACT_H
#define VA_FUNCTION_EXACT_H

#include <stdbool.h>

bool exact_always(double u, double w, double v);
bool exact_at_zero(double u, double w, double v);
bool exact_at_one(double u, double w, double v);
bool exact_sum(double u, double w, double v);
bool exact_difference(double u, double w, double v);
bool exact_product(double u, double w, double v);
bool exact_quotient(double u, double w, double v);
bool exact_power(double u, double w, double v);
bool exact_sqrt(double u, double w, double v);
bool exact_cbrt(double u, double w, double v);
bool exact_exp2(double u, double w, double v);
bool exact_besselj(double u, double w, double v);
bool exact_log2(double u, double w, double v);
bool exact_log10(double u, double w, double v);
bool exact_half_turn(double u, double w, double v);
bool exact_atan2(double u, double w, double v);
bool exact_hypot(double u, double w, double v);
bool exact_gamma(double u, double w, double v);
bool exact_lgamma(double u, double w, double v);
bool exact_mod(double u, double w, double v);

#endif
