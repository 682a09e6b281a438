/* An integral or the solution of a differential equation, written into the graph as a formula of
 * fixed steps. Whatever works on formulas then works on it.
 *
 * The steps are chosen on probes all over the inputs' ranges (probes.h). What they leave wrong is
 * part of the formula: the difference from a coarser rule, times a graph_slack. That changes no
 * value, and is traced as rounding is, also through derivatives, roots and fits. */
#ifndef VA_STEPS_STEPS_H
#define VA_STEPS_STEPS_H

#include "base/work.h"
#include "graph/graph.h"

/* Nodes of one formula. Writing and planning so many takes about a second. */
#define STEPS_MAX_NODES 1500000

/* Steps serve an outer variable to within this share of its range from either end, or out to the
 * inverse. They grow with the logarithm of that. */
#define STEPS_NEAREST 1e-7

/* A limit of integration: `node`, or an infinity with the sign of `infinite`. */
typedef struct {
    NodeId node;
    int infinite;
} Limit;

/* The values that an unknown of an outer calculation will take. */
typedef struct Reach Reach;
struct Reach {
    NodeId unknown;
    NodeId like;   /* it is sought, and comes out about as this node; or NODE_NONE */
    Limit ends[2]; /* else it runs between these */
    bool is_used;  /* set once some steps have been chosen for it */
    Reach *outer;
};

typedef enum {
    SETBACK_NONE,
    SETBACK_STOPPED,   /* by the work limit, the watcher or a fault of the graph */
    SETBACK_UNDEFINED, /* the function has no value at `place` */
    SETBACK_INFINITE,  /* the integral diverges there, or the solution blows up */
    SETBACK_SLOW,      /* the integral diverges there, or converges too slowly to tell */
    SETBACK_OVERFLOW,  /* a part of the function is not finite there */
    SETBACK_TOO_LONG,  /* it needs too many steps, most of all there */
    SETBACK_UNBOUNDED, /* it has a pole as a function of the inputs */
    SETBACK_RESTLESS,  /* each new set of probes needs other steps */
} SetbackKind;

typedef struct {
    SetbackKind kind;
    double place;
    bool is_nominal; /* it happens at the inputs' centres */
} Setback;

typedef struct {
    Graph *graph;
    Arena *arena;
    Work *work;
    double kappa, tolerance; /* the engine's */
    Reach *reaches;
    NodeId variable; /* aliases from here on are being differentiated by; or 0 */
    bool is_nested;  /* the formulas hold steps that were chosen for the variable's Reach */
    bool is_joint;   /* no probe goes past kappa + 1 joint deviations, so none to a far corner */
    /* Set on return: */
    Setback setback;
    bool is_provisional; /* it holds an unknown that has no reach, so its steps suit the guess */
} Stepping;

/* Integrates `count` formulas in `x`, which root_unknown has made (quadrature.c). */
bool steps_integrate(Stepping *stepping, NodeId x, const NodeId *formulas, size_t count, Limit from,
                     Limit to, NodeId *results);

typedef struct {
    const NodeId *symbols; /* by root_unknown: the time, then each of the state */
    const NodeId *slopes, *start;
    size_t size;
    NodeId origin; /* the time of `start` */
    const NodeId *times;
    size_t time_count;
    Interval *visited; /* is widened to the values that each component takes at the probes */
} InitialValueProblem;

/* Fills a row of `size` results for each time (track.c). */
bool steps_solve(Stepping *stepping, const InitialValueProblem *problem, NodeId *results);

#endif
