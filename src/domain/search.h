/* Searches several variables for a singular point, in the manner of Hasofer and Lind: the distance
 * is Euclidean in the variables' normal scores. */
#ifndef VA_DOMAIN_SEARCH_H
#define VA_DOMAIN_SEARCH_H

#include "domain/probe.h"

typedef struct {
    Probe *probe;
    StepId owner;
    double target;     /* the singular value of the watched step */
    double *score;     /* where the search stands */
    double *z;         /* the same point */
    double value;      /* of the watched step there */
    double doubt;      /* about how far the singular point may still be, once it is reached */
    bool counts_touch; /* to be right on the target is to be beyond it */
    double *trial, *gradient, *by_step;
} Search;

Search search_make(Probe *probe);
/* Moves to the centre for attempt 0, else to a scattered point within the radius. */
void search_start(Search *search, int attempt, double radius);
/* Descends towards the target within the radius and the ranges. Returns whether it got there. */
bool search_descend(Search *search, double radius);
/* Moves along the singular set to a point that is special in no other way: y/x is not 0/0. */
void search_scatter(Search *search, double radius);
/* The least radius at which the target is reached, given that it is at `radius`. */
double search_distance(Search *search, double radius);
/* Moves onto ray number `ray`: first the axes, and then scattered ones. */
void search_aim(Search *search, int ray, double radius);
/* Goes out from the centre along the ray on which it stands. Returns whether it passed the target,
 * and then stands there. */
bool search_ray(Search *search, double radius);
/* Where the search stands on the end of some ranges: the law that is densest there. Else NULL. */
const Law *search_edge(const Search *search);
double search_radius(const Search *search);

#endif
