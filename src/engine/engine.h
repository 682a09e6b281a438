/* The variance engine: the mean and deviation of whole expressions of the graph, or the reason
 * why there are none. It knows nothing of text. An engine is used by one thread at a time. */
#ifndef VA_ENGINE_ENGINE_H
#define VA_ENGINE_ENGINE_H

#include "base/failure.h"
#include "base/work.h"
#include "graph/graph.h"
#include "variance/rules.h"

/* Operations for one result: about two seconds, to wait at a prompt. */
#define ENGINE_WORK_LIMIT 2e9
/* A larger numerical error is refused: it would reach the second digit of a deviation. */
#define ENGINE_WORST_ERROR 1e-2
/* Wider shortens the deviation by less than this one's 7 in a million, but brings more poles into
 * the range. */
#define ENGINE_DEFAULT_KAPPA 5.0
#define ENGINE_MIN_KAPPA 0.5
#define ENGINE_MAX_KAPPA 30.0
#define ENGINE_DEFAULT_TOLERANCE 5.7e-7 /* the normal probability outside ±5 deviations */
#define ENGINE_MIN_TOLERANCE 1e-14      /* the largest is ENGINE_WORST_ERROR */
#define ENGINE_MAX_JOBS 256

typedef enum { METHOD_AUTO, METHOD_SERIES, METHOD_QUADRATURE } Method;

typedef struct {
    Method method;
    double kappa;
    double tolerance; /* 0 for ENGINE_DEFAULT_TOLERANCE, which sampling may stop short of */
    uint64_t seed;
    int jobs; /* threads; 0 for as many as there are processors */
    Watcher watcher;
} Settings;

/* A median, and its distances to the quantiles that a normal law has at one deviation. */
typedef struct {
    double median, below, above;
    double error; /* of each */
} Middle;

typedef struct {
    double mean, deviation, nominal, bias;
    double numerical_error; /* of mean and deviation, in deviations */
    double reliability;
    double freedom; /* the effective degrees, after session_find_freedom; else 0 */
    /* The rounding of doubles over the deviation that the inputs cause; 0 where they cause none. It
     * is part of `deviation`, unless the result `is_careful`: worked out with more digits. */
    double rounding_share;
    double measured_mean, measured_deviation; /* where `counted` */
    /* The engine leaves these three to the language. */
    double correlation;    /* after session_find_correlation, and NaN if that fails; else 0 */
    double absolute_error; /* of a precise figure that has a numerical error; else 0 */
    const Middle *middle;  /* where set, it is shown in place of the mean and deviation */
    int order;             /* where the method is the series */
    Method method;         /* never METHOD_AUTO */
    bool counted;          /* some input has a sample count */
    bool is_careful;
    bool only_rounding; /* the deviation is rounding error alone */
    bool is_low_degree; /* Gauss rules of a few points have met the tolerance */
} Result;

typedef enum {
    CAUSE_OTHER,     /* the failure says it all: a broken rule, an overflow, an interrupt */
    CAUSE_UNDEFINED, /* `part` is undefined `distance` joint deviations from the centre */
    CAUSE_UNBOUNDED, /* `part` has a pole there */
    CAUSE_FOLD,      /* `part` is a root, which meets another and vanishes there */
    CAUSE_TAIL,      /* the trouble is far out, but the answer depends on where that tail is cut */
    CAUSE_KINK,      /* `part` has a kink or jump there, which no series can follow */
    CAUSE_BLUR,      /* `part` is singular on the end of a law that is blurred there */
    CAUSE_DIGITS,    /* more digits cancel than ball arithmetic has */
    CAUSE_WORK,      /* the work limit ended with `error` still too large */
} Cause;

typedef struct {
    Failure failure;
    Cause cause;
    NodeId part;     /* the function at fault, or NODE_NONE */
    NodeId matrix;   /* where `part` divides by a pivot: the matrix as an OP_LIST; else NODE_NONE */
    double distance; /* 0 at the centre, NaN if unknown */
    double room;     /* for a single input, the fraction of its deviation that would do; else 0 */
    double error;    /* for CAUSE_WORK; infinite if there was no estimate at all */
    int order;       /* where a rule broke */
    size_t element;  /* which of the roots */
} Refusal;

typedef struct Engine Engine;

Settings engine_defaults(void);
/* The number of threads that the settings ask for. */
int engine_jobs(const Settings *settings);
/* The graph must outlive the engine. Also turns off GSL's aborting error handler. */
Engine *engine_new(Graph *graph, Settings settings);
void engine_free(Engine *engine);
const Settings *engine_settings(const Engine *engine);
/* That of the settings, or the default. */
double engine_tolerance(const Engine *engine);
/* The operations that all calls so far have spent. */
double engine_spent(const Engine *engine);

/* Fills one result for each root, sharing work among them; or returns false and fills `refusal`. */
bool engine_evaluate(Engine *engine, const NodeId *roots, size_t count, Result *results,
                     Refusal *refusal);

/* The value at the inputs' centres. It is graph_value to all its digits; where the node is
 * NODE_SINGULAR it is the limit (sin(x)/x at 0), infinite (log(abs(x)), which has moments), or a
 * refusal (1/x). */
bool engine_nominal(Engine *engine, NodeId root, double *nominal, Refusal *refusal);

/* What interval arithmetic makes of the bounding ranges. Either end may be infinite. */
bool engine_bounds(Engine *engine, const NodeId *roots, size_t count, Interval *bounds,
                   Refusal *refusal);

_Static_assert(FAILURE_FINITE + RULE_COUNT - 1 == FAILURE_RELIABLE, "each rule has its failure");

static inline Failure rule_failure(Rule rule)
{
    return (Failure)(FAILURE_FINITE + (int)rule);
}

/* The expansion of one expression, order by order. */
typedef struct {
    int order; /* the arrays run from 0 to this */
    size_t inputs;
    bool ends;                                /* a polynomial: there are no further terms */
    double coefficient[SERIES_MAX_ORDER + 1]; /* f^(n)/n!, where there is one input */
    double mean[SERIES_MAX_ORDER + 1];        /* mean[0] is the nominal value */
    double variance[SERIES_MAX_ORDER + 1];
    Verdict verdicts[RULE_COUNT];
} SeriesReport;

/* Succeeds also where a rule is broken; fails where there is no expansion to show. */
bool engine_series(Engine *engine, NodeId root, SeriesReport *report, Refusal *refusal);

#endif
