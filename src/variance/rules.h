/* The paper's five rules, which judge the terms of a series, and the bound on its tail. */
#ifndef VA_VARIANCE_RULES_H
#define VA_VARIANCE_RULES_H

#include <stdbool.h>

/* Each doubling brings the series a little nearer to its edge of convergence, at four times the
 * cost for one input. Arrays on the stack and in SeriesReport have this size. */
#define SERIES_MAX_ORDER 1024

typedef enum {
    RULE_FINITE,
    RULE_MONOTONIC,
    RULE_STABLE,
    RULE_POSITIVE,
    RULE_RELIABLE,
    RULE_COUNT
} Rule;
typedef enum { VERDICT_HOLDS, VERDICT_BROKEN, VERDICT_NOT_NEEDED } Verdict;

/* On any one scale; the arrays run from order 0, where both are 0, to an even `order`. */
typedef struct {
    int order;
    const double *mean, *variance;
    double noise;     /* a bound on the rounding in the coefficients */
    bool ends;        /* there are no further terms */
    bool is_slow;     /* a singular point lies not far beyond the range */
    bool is_settled;  /* nothing inside the expression is still growing */
    bool has_no_gaps; /* every node is ruled by its first two orders, so a quarter may be short */
} SeriesTerms;

typedef struct {
    double bias, variance;
    double error;    /* in deviations; infinite where the tail has no bound */
    bool is_growing; /* the last terms are larger than those before */
    Verdict verdicts[RULE_COUNT];
    int negative_at; /* the order at which the variance first fell below zero */
} Judgement;

Judgement rules_judge(const SeriesTerms *terms, double tolerance);

#endif
