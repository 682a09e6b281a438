/* A kink whose argument has kinks of its own lies where one of a few smooth sums is zero: that of
 * max(abs(x), y) where x - y or x + y is. */
#ifndef VA_PLAN_BRANCHES_H
#define VA_PLAN_BRANCHES_H

#include "plan/plan.h"

static inline bool branches_is_kink(const Step *step)
{
    return function_is_piecewise_linear(step->op) && plan_singularity(step)->kind == SINGULAR_KINK;
}

/* The plan, with a step added for each such sum of every kink. It shares its variables with the
 * original. None is added where no kink is inside another, or where there would be over `most`. */
Plan *branches_add(const Plan *plan, size_t most);

#endif
