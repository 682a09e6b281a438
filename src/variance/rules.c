#include "variance/rules.h"

#include <assert.h>
#include <float.h>
#include <math.h>

#define MONOTONIC_TERMS 20    /* as in the paper's rule */
#define RELIABLE_FRACTION 0.2 /* of the variance, as in the paper's rule */
/* The ratio of terms creeps up towards a singular point, so a geometric tail falls short, and the
 * more so where that point is near. Larger factors cost orders; smaller understate the error. */
#define TAIL_SAFETY 4
#define SLOW_TAIL_SAFETY 40
/* Of the terms' sizes: each has been rounded a few times. */
#define SUM_ROUNDING (4 * DBL_EPSILON)

/* What orders 2j - 1 and 2j do to mean and deviation, in deviations. */
static double effect(const SeriesTerms *terms, int j, double per_deviation)
{
    int n = 2 * j;
    double in_variance = fabs(terms->variance[n - 1]) + fabs(terms->variance[n]);
    return (in_variance * per_deviation / 2 + fabs(terms->mean[n - 1]) + fabs(terms->mean[n])) *
           per_deviation;
}

static double ratio(double later, double earlier)
{
    return later == 0 ? 0 : later / earlier;
}

/* Compares the largest effect in each of the last three quarters of the terms. A quarter is wide
 * enough that a run of zero terms cannot pass for the end: no gap is longer than the run up to the
 * peak, and the peak has to lie in the first half. */
static double tail_of(const SeriesTerms *terms, double variance, bool *is_growing)
{
    int count = terms->order / 2, width = (count + (terms->has_no_gaps && count > 4 ? 0 : 3)) / 4,
        peak = 1;
    double largest[3] = {0}, highest = 0, per_deviation = 1 / sqrt(variance);
    for (int j = count, quarter = 0; j >= 1; j--) {
        double size = effect(terms, j, per_deviation);
        quarter += count - j == (quarter + 1) * width;
        if (quarter < 3 && size > largest[quarter])
            largest[quarter] = size;
        if (size >= highest) {
            highest = size;
            peak = j;
        }
    }
    *is_growing = largest[0] > largest[1];
    if (2 * peak > count)
        return INFINITY;
    if (fmax(largest[0], largest[1]) < DBL_EPSILON * DBL_EPSILON)
        return 0;
    double fall =
        fmax(ratio(largest[0], largest[1]), count > 2 ? ratio(largest[1], largest[2]) : 0);
    if (!(fall < 1))
        return INFINITY;
    return (terms->is_slow ? SLOW_TAIL_SAFETY : TAIL_SAFETY) * width * largest[1] * fall * fall /
           (1 - fall);
}

static bool ends_monotonically(const SeriesTerms *terms)
{
    if (terms->order < 2 * MONOTONIC_TERMS)
        return false;
    double later = 0;
    int counted = 0;
    for (int n = terms->order; n >= 2 && counted < MONOTONIC_TERMS; n -= 2) {
        double size = fabs(terms->variance[n]);
        if (size < later)
            return false;
        counted += size > 0;
        later = size;
    }
    return counted == MONOTONIC_TERMS;
}

static Verdict verdict(bool holds)
{
    return holds ? VERDICT_HOLDS : VERDICT_BROKEN;
}

Judgement rules_judge(const SeriesTerms *terms, double tolerance)
{
    assert(terms->order % 2 == 0);
    Judgement judgement = {.error = INFINITY};
    double mean_size = 0, variance_size = 0;
    /* An odd term is half of a pair with the next, as 2ab is in a^2 + 2ab + b^2. */
    for (int n = 2; n <= terms->order; n += 2) {
        const double *mean = terms->mean + n, *variance = terms->variance + n;
        judgement.bias = judgement.bias + mean[-1] + mean[0];
        judgement.variance = judgement.variance + variance[-1] + variance[0];
        mean_size = mean_size + fabs(mean[-1]) + fabs(mean[0]);
        variance_size = variance_size + fabs(variance[-1]) + fabs(variance[0]);
        if (judgement.variance < 0 && !judgement.negative_at &&
            judgement.variance < -SUM_ROUNDING * variance_size)
            judgement.negative_at = n;
    }
    double variance = judgement.variance;
    double rounding = SUM_ROUNDING * (variance_size + mean_size * mean_size) +
                      terms->noise * (2 * sqrt(fabs(variance)) + terms->noise);
    double tail = terms->ends ? 0 : INFINITY;
    if (variance > 0 && isfinite(variance)) {
        if (!terms->ends)
            tail = tail_of(terms, variance, &judgement.is_growing);
        if (terms->ends || terms->is_settled)
            judgement.error = tail + rounding / (2 * variance);
    }
    bool is_done = tail <= tolerance && terms->is_settled;
    Verdict *verdicts = judgement.verdicts;
    verdicts[RULE_FINITE] = verdict(isfinite(variance_size + mean_size));
    verdicts[RULE_MONOTONIC] = ends_monotonically(terms) ? VERDICT_HOLDS
                               : is_done                 ? VERDICT_NOT_NEEDED
                                                         : VERDICT_BROKEN;
    verdicts[RULE_STABLE] = verdict(is_done);
    verdicts[RULE_POSITIVE] = verdict(!judgement.negative_at);
    verdicts[RULE_RELIABLE] = verdict(rounding <= RELIABLE_FRACTION * fabs(variance));
    for (Rule rule = RULE_MONOTONIC; terms->ends && rule < RULE_RELIABLE; rule++)
        verdicts[rule] = VERDICT_NOT_NEEDED;
    return judgement;
}
