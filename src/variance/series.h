/* The statistical Taylor expansion of a separated plan, to the order that the tolerance needs. */
#ifndef VA_VARIANCE_SERIES_H
#define VA_VARIANCE_SERIES_H

#include "variance/clusters.h"
#include "variance/estimate.h"
#include "variance/rules.h"

typedef struct {
    double tolerance;
    int least_order;   /* it is followed this far, if the work allows, before a tail is believed */
    bool has_fallback; /* another method stands ready, so an unpromising series is given up early */
    Work *work;
    double deadline;
} SeriesRequest;

/* Optional: receives the terms of the last order tried, SERIES_MAX_ORDER + 1 at most. */
typedef struct {
    double *mean, *variance, *taylor;
    bool ends;
} SeriesTrace;

typedef struct {
    Estimate best;       /* of the orders tried at which no rule but `stable` was broken */
    Judgement judgement; /* of the last order tried */
    int order;           /* that order; 0 where none was affordable */
    bool ran_out;        /* the work ended first */
} SeriesOutcome;

SeriesOutcome series_run(Clusters *clusters, const SeriesRequest *request, SeriesTrace *trace);

/* The orders that are tried. */
int series_first_order(const Clusters *clusters);
int series_next_order(const Clusters *clusters, int order);

/* Whether even the lowest order is certain to cost more than `operations`. */
bool series_is_hopeless(const Clusters *clusters, double operations);

#endif
