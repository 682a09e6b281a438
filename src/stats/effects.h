/* The main effects within one entangled part: Var(E[part | set]) / Var(part), for disjoint sets of
 * its variables. The plan has passed the domain check. */
#ifndef VA_STATS_EFFECTS_H
#define VA_STATS_EFFECTS_H

#include "domain/probe.h"

#define EFFECTS_NO_SET UINT32_MAX
/* Of the part's variance. The interaction is what the shares leave of 1, so they need more digits
 * than are shown; for a smooth function these come cheaply. */
#define EFFECTS_TOLERANCE 1e-8
#define EFFECTS_MOST_GAUSS 10 /* variables; four points in each are already a million in all */

typedef struct {
    Plan *plan;
    Work *work;
    double deadline; /* for `work` */
    uint64_t seed;
    double mean, deviation; /* of the part */
    const uint32_t *set_of; /* for each variable */
    size_t set_count;
    /* For each set. A method replaces both wherever it has a smaller error. */
    double *fractions, *errors;
} Effects;

static inline void effects_offer(const Effects *effects, size_t set, double fraction, double error)
{
    if (error < effects->errors[set]) {
        effects->fractions[set] = fraction;
        effects->errors[set] = error;
    }
}

/* Products of the laws' Gauss rules, for a smooth function of a few variables. */
void effects_by_gauss(const Effects *effects);
/* One adaptive integral within another, for any function of two variables. */
void effects_by_nesting(const Effects *effects);
/* Quasi-random points, for anything. */
void effects_by_sampling(const Effects *effects);

#endif
