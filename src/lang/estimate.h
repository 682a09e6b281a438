/* Figures such as dev(x) are precise numbers, yet only as good as the result they were taken from.
 * Each remembers its numerical error, so that no more digits are printed than it supports. */
#ifndef VA_LANG_ESTIMATE_H
#define VA_LANG_ESTIMATE_H

#include "lang/session.h"

/* A precise number that may be off by `error`. */
NodeId estimate_number(Session *session, double number, double error);

/* Raises the numerical error of each precise result to what the estimates in it bring. As that is
 * counted in deviations of rounding alone, it is often far above 1; so it also sets
 * `absolute_error`. */
void estimate_trace(Session *session, const NodeId *nodes, size_t count, Result *results);

#endif
