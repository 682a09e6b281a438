/* The functions that vector instructions can take at several points at once. Each fills `count`
 * values, a multiple of VECTOR_LANES, as its row's function would. */
#ifndef VA_FUNCTION_MANY_H
#define VA_FUNCTION_MANY_H

#include "function/function.h"

Many many_sqrt, many_abs, many_min, many_max;
Many many_hypot; /* to within a last place */

#endif
