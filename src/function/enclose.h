/* The ways in which a row of the table bounds its function over ranges. */
#ifndef VA_FUNCTION_ENCLOSE_H
#define VA_FUNCTION_ENCLOSE_H

#include "function/function.h"

/* It only rises or only falls in each argument, between its poles. */
Enclosure enclose_monotonic;
/* The same in the sizes of its arguments, as for abs, cosh and hypot. */
Enclosure enclose_even;
Enclosure enclose_wave, enclose_power, enclose_angle, enclose_remainder;
Enclosure enclose_gamma, enclose_lgamma, enclose_polygamma, enclose_besselj;

#endif
