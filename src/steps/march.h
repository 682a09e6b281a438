/* Chooses the steps of a differential equation over one stretch of time, and writes them. */
#ifndef VA_STEPS_MARCH_H
#define VA_STEPS_MARCH_H

#include "steps/extrapolation.h"

typedef struct Stride Stride;
struct Stride {
    Interval range; /* of s */
    int rows;
    bool is_near_singular;
    double *errors; /* of each component: the worst at the fixed probes, each over its ease */
    Stride *next;
};

typedef struct Leg Leg;
struct Leg {
    Pattern pattern;   /* as extrapolation.h says */
    NodeId from;       /* the time at s = 0 */
    const Leg *parent; /* whose end it starts from; NULL for the initial state */
    Stride *strides;
    double *end;      /* the state there */
    double *remnants; /* of each component there */
    NodeId *written;
    Leg *next;
};

typedef struct {
    Probes *probes;
    size_t size;
    Tableau tableau;
    double *next, *errors, *allowed; /* states, for a trial */
    double *peaks;                   /* the largest size that each number of the state has had */
    double *rounding;                /* of each slope */
    bool *is_rising;                 /* for each component: from 0, ever since the leg began */
    double *least;                   /* the size that it counts as having meanwhile */
    Interval *visited;               /* as in InitialValueProblem */
    size_t nodes;                    /* that the strides so far will take */
    bool has_changed;                /* some stride was added */
    double duration;                 /* of the next stride, if that is not 0 */
    int rows;
    uint64_t random;
} March;

March march_prepare(Probes *probes, size_t size, Interval *visited);
/* Takes `leg->end` from the leg's start to its end. Strides that it has are kept where they serve
 * on the present probes. */
bool march_along(March *march, Leg *leg);
/* After march_along. Where nothing of a component is left but errors, their size; else 0. */
double march_remnant(const March *march, const Leg *leg, size_t component);
/* Takes `leg->written` from the start to the end. */
bool march_write(const March *march, Leg *leg, NodeId slack);

#endif
