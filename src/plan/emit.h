/* The second half of building a plan: writes sums, products and functions as steps, folding what
 * has become constant. */
#ifndef VA_PLAN_EMIT_H
#define VA_PLAN_EMIT_H

#include "plan/plan.h"

/* An operand is a Term: weight * step, or the number `weight` where the step is STEP_NONE. */
static inline Term emit_number(double value)
{
    return (Term){STEP_NONE, value};
}

typedef struct {
    Plan *plan;
    NodeId origin;      /* of the steps being written */
    StepId *last_power; /* for each step, plus one: so that all divisions by it share one */
    size_t power_capacity;
    bool is_factored; /* see plan_build_factored */
} Emitter;

/* A step of exactly the operand's value. */
StepId emit_step(Emitter *emitter, Term operand);
/* These may overwrite `terms`, which are distinct steps. A factor's weight is its exponent. */
Term emit_sum(Emitter *emitter, double constant, Term *terms, size_t count);
Term emit_product(Emitter *emitter, long double constant, Term *factors, size_t count);
Term emit_function(Emitter *emitter, Op op, Term u, Term w);

#endif
