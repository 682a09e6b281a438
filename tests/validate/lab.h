/* What the experiments share: the printed table, seeded noise, statistics, and ways into va.
 *
 * The experiments are those of Chengpu Wang, "Statistical Taylor Expansion", arXiv:2410.01223.
 * A normalised error is an actual error divided by the deviation that va claims, and the error
 * deviation is the spread of many of them: 1 where va's claim is right. */
#ifndef VA_VALIDATE_LAB_H
#define VA_VALIDATE_LAB_H

#include "engine/engine.h"
#include "lang/session.h"

#include <gsl/gsl_rng.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define PI 3.14159265358979323846264338327950288L
#define KAPPA ENGINE_DEFAULT_KAPPA
/* The margin of a figure that only sampling moves, in its standard errors. */
#define STANDARD_ERRORS 5

typedef struct {
    bool is_quick;
    gsl_rng *random;
    int checked, failed;
} Lab;

void validate_functions(Lab *lab);
void validate_edges(Lab *lab);
void validate_rounding(Lab *lab);
void validate_matrices(Lab *lab);
void validate_fourier(Lab *lab);
void validate_window(Lab *lab);

/* ---- The table (lab.c) */

/* Prints one row, and counts it as failed unless `ours` is within the margin. `paper` is NULL
 * where the paper gives no figure; `name` is a printf format. */
void lab_check(Lab *lab, double ours, const char *paper, Interval margin, const char *name, ...)
    __attribute__((format(printf, 5, 6)));

static inline Interval around(double centre, double reach)
{
    return (Interval){centre - reach, centre + reach};
}

/* A standard normal number, drawn again until it is within KAPPA. */
double lab_normal(Lab *lab);

/* ---- Statistics (lab.c) */

/* A zeroed Tally is empty. One NaN among its values makes every statistic NaN. */
typedef struct {
    double count, sum, squares, fourths;
} Tally;

void tally_add(Tally *tally, double value);
/* Adds error / deviation. An exact answer adds nothing, and a wrong one that claims to be exact
 * adds an infinity. */
void tally_add_error(Tally *tally, long double error, double deviation);
double tally_mean(const Tally *tally);
/* The spread about 0 and not about the mean, so that a bias counts against va too. */
double tally_rms(const Tally *tally);
/* The standard error of tally_rms, where the values are independent. */
double tally_rms_error(const Tally *tally);

/* The straight line through points on logarithmic axes. A zeroed Trend is empty. */
typedef struct {
    double count, x, y, xx, xy, yy;
} Trend;

void trend_add(Trend *trend, double x, double y);
double trend_slope(const Trend *trend);
double trend_correlation(const Trend *trend);

/* The larger of two, or NaN if either is: unlike fmax, it cannot hide a missing result. */
double worse_of(double a, double b);

/* ---- Ways into va (bench.c). A refusal gives NaN moments, which fail every margin. */

/* A graph with its engine. It must not be moved while it is open. */
typedef struct {
    Graph graph;
    Engine *engine;
    GraphMark empty;
} Bench;

void bench_open(Bench *bench, Method method);
void bench_close(Bench *bench);
/* Drops every node. */
void bench_clear(Bench *bench);
/* centre ± deviation, with the normal law. */
NodeId bench_input(Bench *bench, NodeId centre, double deviation);
/* Returns FAILURE_NONE, or the class of the refusal. */
Failure bench_evaluate(Bench *bench, const NodeId *roots, size_t count, Result *results);
/* A result as a user would type it in again: a new input that depends on nothing. */
NodeId bench_feed_back(Bench *bench, const Result *result);

/* Runs one statement, whose value must have `count` elements. */
void statement_evaluate(Session *session, const char *text, size_t count, Result *results);

#endif
