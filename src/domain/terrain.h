/* A quick proof, by intervals, that a plan of a few inputs is well behaved: defined, bounded and
 * free of narrow features all over its ranges, and smooth but for creases whose places are known
 * and for one pole that cancels. It stands in for the domain check, at a hundredth of the cost. */
#ifndef VA_DOMAIN_TERRAIN_H
#define VA_DOMAIN_TERRAIN_H

#include "domain/probe.h"

/* Beyond these, a product of rules has too many points, or its lines too many pieces. */
enum { TERRAIN_MOST_VARIABLES = 8, TERRAIN_MOST_CREASES = 12, TERRAIN_MOST_PARTS = 8 };
/* Deviations from a cancelled pole, within which a value is too much rounding to be used. */
#define TERRAIN_POLE_DISTANCE 3e-4

/* Where all its parts are zero: the one argument of a kink, or those under a root of squares. */
typedef struct {
    Term parts[TERRAIN_MOST_PARTS];
    size_t count;
    bool is_kink;
} Crease;

typedef struct {
    Probe probe;
    StepId first_branch;        /* from here on, the probe's plan has the steps of branches.h */
    Interval *by_term, *slopes; /* by each term; and of each step, by each variable's z */
    double *steepness;          /* of each step: its greatest slope over its average one */
    Crease creases[TERRAIN_MOST_CREASES];
    size_t crease_count;
    bool is_branch_in_reach[TERRAIN_MOST_CREASES];
    bool is_rough;        /* some singular point lies within the ranges */
    StepId pole;          /* the step whose zero is a cancelled pole, or STEP_NONE */
    size_t pole_axis;     /* the variable that crosses it most steeply */
    double pole_distance; /* from the centre, roughly, in deviations */
    double width;         /* of the root's range; 0 where there is a pole */
    double value;         /* of the root, somewhere near the centre */
    double rounding;      /* of such a value, and of one beside the pole */
} Terrain;

/* Whether the plan is of the kind, whatever its inputs' centres and scales. */
bool terrain_suits(const Plan *plan);
Terrain terrain_make(Plan *plan, Work *work);
/* The crease that a step may have. It has no parts where there is none. */
Crease terrain_crease(const Terrain *terrain, StepId id);

/* Tries the proof for the present centres and scales. It does not use nominal values. */
bool terrain_survey(Terrain *terrain);

/* After that: takes the kinks' branches as creases in their place, or returns false. */
bool terrain_use_branches(Terrain *terrain);

/* Of a crease's part, or of the pole, after a survey. */
static inline Interval terrain_slope(const Terrain *terrain, Term part, size_t variable)
{
    Interval slope = terrain->slopes[part.step * terrain->probe.plan->variable_count + variable];
    return interval_between(part.weight * slope.low, part.weight * slope.high);
}

#endif
