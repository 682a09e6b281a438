/* A plan arranged for running many times over. Steps that no root needs are left out, and a product
 * of two that only one sum uses is done inside that sum: matrix work is nearly all such products,
 * and then fits in the cache. */
#ifndef VA_PLAN_CIRCUIT_H
#define VA_PLAN_CIRCUIT_H

#include "plan/plan.h"

/* weight * a * b, or weight * a where b is STEP_NONE; and its slopes by them at the centre. */
typedef struct {
    StepId a, b;
    double weight, by_a, by_b;
} Addend;

/* With addends, the step is `offset` plus their sum; without, it is as the plan says. */
typedef struct {
    StepId step;
    uint32_t addends;
    double offset;
} Gate;

typedef struct {
    Gate *gates;
    Addend *addends; /* gate after gate */
    size_t count;
    double cost, jet_cost; /* operations for each lane: of a value, and of one Taylor term */
} Circuit;

Circuit circuit_make(const Plan *plan, Arena *arena);

#endif
