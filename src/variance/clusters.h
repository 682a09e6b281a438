/* Expands a separated plan to a given order, one independent cluster at a time.
 *
 * A cluster is a module that gathers several inputs. To what uses it, it is a single variable with
 * moments of its own; that is exact, and it keeps the cost linear in the number of clusters. */
#ifndef VA_VARIANCE_CLUSTERS_H
#define VA_VARIANCE_CLUSTERS_H

#include "base/work.h"
#include "variance/moment_series.h"

#define CLUSTERS_MAX_COEFFICIENTS 4e7 /* held at once: 320 MB of doubles */

typedef struct Cluster Cluster;
typedef struct {
    Plan *plan;
    Cluster *of_step;
    LineId *lines;
    size_t widest; /* the most variables that are expanded together */
    size_t count;
    bool is_nudged; /* of a careful plan: its values get random errors, to see what rounding does */
} Clusters;

Clusters clusters_find(Plan *plan);
/* Takes all of a part as one cluster. Its root must not be an independent sum or product. */
Clusters clusters_find_one(Plan *plan);

typedef struct {
    MomentSeries root; /* its first two moments; the caller frees it */
    bool is_settled;   /* every nonlinear node's own terms have peaked and fallen away */
    bool is_slow;      /* at the end of the range, some have hardly fallen */
    double *taylor;    /* optional: receives the root's coefficients where there is one input */
} Expansion;

/* Returns false where that would spend work past `deadline`, or too much memory. */
bool clusters_expand(Clusters *clusters, int order, Work *work, double deadline,
                     Expansion *expansion);

/* The tape of a plan that is a single cluster, its root's line, and its variables in order. */
Tape clusters_tape(Clusters *clusters, int order, LineId *root, const Variable **variables);

#endif
