/* Tests a result against values of its expression at drawn inputs. It takes a root that varies,
 * with the engine's result for it. The settings' seed fixes the draws. */
#ifndef VA_STATS_DRAW_H
#define VA_STATS_DRAW_H

#include "engine/engine.h"

#define DRAW_LEAST_SAMPLES 100 /* they give a normal deviation to 7%; fewer would test nothing */
#define DRAW_DEFAULT_SAMPLES 100000 /* to 0.2%, well within what is called ideal */
#define DRAW_MAX_OPERATIONS 1e10    /* for one distribution test: about ten seconds */

/* Bins of HISTOGRAM_WIDTH around 0; the first and the last are open. That shows ±4 deviations
 * on a terminal of 24 lines. */
enum { HISTOGRAM_BINS = 18 };
#define HISTOGRAM_WIDTH 0.5

typedef enum { COVERAGE_IDEAL, COVERAGE_PROPER, COVERAGE_NONE } Coverage;

/* The normalized errors: (value - mean) / deviation. */
typedef struct {
    double samples, counts[HISTOGRAM_BINS];
    double error_mean, error_deviation;
    double standard_error; /* of `error_deviation` */
    Coverage coverage;
} Check;

/* The lower edge of a bin, or the upper edge of the one before. */
double draw_bin_edge(int bin);
/* The paper's distribution test. */
bool draw_check(Engine *engine, NodeId root, const Result *result, double samples, Check *check,
                Refusal *refusal);

#endif
