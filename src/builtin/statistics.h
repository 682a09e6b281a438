/* What the files of statistical functions share (statistics.c). */
#ifndef VA_BUILTIN_STATISTICS_H
#define VA_BUILTIN_STATISTICS_H

#include "lang/builtin.h"

/* A number that is known to within `error`, as an estimate (estimate.h) or rounded to the leading
 * place of that error. Either is 0 where it cannot be told from 0. */
NodeId statistics_figure(Session *session, double value, double error);
double statistics_round(double value, double error);
/* The error of a result's mean and deviation. */
double statistics_error(const Result *result);

static inline bool statistics_varies(const Result *result)
{
    return !result->only_rounding && result->deviation > 0;
}

/* A normal input of a new group, behind which stand so many samples; 0 for unknown. */
Input statistics_group(Session *session, double samples);

#define STATISTICS_USUAL_PROBABILITY 0.95 /* of an interval, or an expanded uncertainty */

/* Requires a number that the argument gave to lie between 0 and 1. */
bool statistics_is_probability(Call *call, size_t index, double p);
/* These read an argument, by its index. A probability is left alone where it was left out. */
bool statistics_probability(Call *call, size_t index, double *p);
/* Requires that no element follows the variable of a diff that is under way. */
bool statistics_fixed(Call *call, size_t index);
/* Requires that, and every element to be precise. */
bool statistics_precise(Call *call, size_t index);
/* A vector of so many precise numbers, none negative and not all 0. */
bool statistics_weights(Call *call, size_t index, size_t count);
/* The moments of every element, on the session's stack; or NULL. */
Result *statistics_moments(Call *call, size_t index);

/* The tangent plane of a node at the centres of its inputs (linear.c). */
bool linear_node(Session *session, const Tree *tree, NodeId root, NodeId *plane);
bool linear_run(Call *call, Value *result);

/* The budget of a node that varies, in the session's arena; or NULL (budget.c). */
Budget *budget_make(Session *session, const Tree *tree, const Value *value, const Result *moments,
                    double p);
/* The coverage factor for so many degrees of freedom (coverage.c). */
double coverage_factor(double freedom, double p);

#endif
