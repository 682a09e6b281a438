/* Turns each long sum of independent terms into one variable, whose law is the product of the
 * terms' characteristic functions. abs(x1 + ... + x100) is then an integral in one variable. */
#ifndef VA_INTEGRATE_COLLAPSE_H
#define VA_INTEGRATE_COLLAPSE_H

#include "base/work.h"
#include "law/spectral.h"
#include "plan/plan.h"

typedef struct CollapsedSum CollapsedSum;
typedef struct {
    Plan plan;
    CollapsedSum *sums;
} Collapse;

/* Returns false where the separated plan has no such sum. */
bool collapse_plan(Plan *plan, Work *work, Collapse *collapse);
/* Gives each sum its law, on the range where the density passes `floor`. */
void collapse_cut(Collapse *collapse, double floor);
/* Frees what the laws hold outside the plan's arena. */
void collapse_release(Collapse *collapse);

#endif
