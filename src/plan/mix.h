/* A few linear mixtures of very many normal inputs, such as the two parts of a spectrum's bin, are
 * jointly normal but for the inputs' cut tails. So as many new normal variables can stand for all
 * the inputs, and a power spectrum is a formula of two. */
#ifndef VA_PLAN_MIX_H
#define VA_PLAN_MIX_H

#include "plan/plan.h"

/* Returns false unless the separated plan sees its inputs through such mixtures alone, and grows
 * slowly enough not to feel the tails. `error` is what the cut tails can do, in deviations. */
bool mix_plan(Plan *plan, LawCache *laws, Plan *mixed, double *error);

#endif
