/* For integrating one variable inside another over a terrain: in which order to take them, and
 * where to cut each line so that what is integrated along it is smooth. */
#ifndef VA_INTEGRATE_CUTS_H
#define VA_INTEGRATE_CUTS_H

#include "domain/terrain.h"

enum { CUTS_MOST = 3 * TERRAIN_MOST_CREASES }; /* on a line: a crease, and its two ways out */

/* The place on a line where a sum of a crease's parts is zero. */
typedef struct {
    Crease sum;
    Interval slope;                      /* of that sum along the line */
    double held[TERRAIN_MOST_VARIABLES]; /* the z of the variables further in */
    int from_level;                      /* smaller rules do without it */
} Cut;

typedef struct {
    size_t variable;
    Cut cuts[CUTS_MOST];
    size_t cut_count;
    bool has_tip;
} Axis;

typedef struct {
    Terrain *terrain;
    Evaluator evaluators[2], *evaluator; /* of the creases' parts; of those and the branches */
    Axis axes[TERRAIN_MOST_VARIABLES];   /* the variables that vary, innermost first */
    size_t axis_count;
    bool is_incomplete; /* some crossing or tip is not cut exactly, so rules converge slowly */
    double distance;    /* of the nearest crease from the centre, roughly, in deviations */
} Cuts;

/* `cuts` and `terrain` must stay where they are. */
void cuts_prepare(Cuts *cuts, Terrain *terrain);
/* After a survey. Returns false where some crease cannot be followed. */
bool cuts_choose(Cuts *cuts);
/* `z` holds BATCH lines along one axis; the values of that axis and of those inside are
 * overwritten. Fills where the cut lies on each, which may be outside the range. */
void cuts_find(Cuts *cuts, size_t axis, const Cut *cut, double *z, double *places);

#endif
