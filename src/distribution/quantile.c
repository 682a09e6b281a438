/* A quantile is found by the secant method on the normal score of the probability, which is a
 * straight line for a normal result. Its error is the distance to two levels that are surely under
 * and over it. */
#include "distribution/state.h"

#include "engine/task.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

#define MOST_TRIALS 200  /* three for each bit of a double */
#define FIRST_STRIDE 0.2 /* spreads, from the first level to the second */
#define CLEARANCE 1.3    /* times the doubt in a probability: a level so far off is surely off */
#define GAP_GROWTHS 9    /* doublings of that distance: with more, no values lie here */
/* Of its distance from the median, and the spread: a quantile known worse says nothing new. */
#define WORST_ERROR 0.25

typedef struct {
    Distribution *distribution;
    double p;
    double slack; /* a probability that is so near to p will do */
} Search;

static bool add_mark(Distribution *distribution, double level, Mark *mark)
{
    bool is_high = level >= pilot_quantile(&distribution->pilot, 0, 0.5);
    Approximate tail;
    distribution->target.levels[0] = nextafter(level, INFINITY);
    if (!distribution_measure(distribution, is_high ? SIDE_INSIDE : SIDE_OUTSIDE, &tail))
        return false;
    *mark = (Mark){level, is_high ? 1 - tail.value : tail.value,
                   is_high ? tail.value : 1 - tail.value, tail.error};
    distribution->marks =
        arena_reserve(distribution->target.plan.arena, distribution->marks,
                      &distribution->mark_capacity, distribution->mark_count + 1, sizeof(Mark));
    distribution->marks[distribution->mark_count++] = *mark;
    return true;
}

bool distribution_below(Distribution *distribution, double level, Approximate *chance)
{
    Mark mark;
    if (!add_mark(distribution, level, &mark))
        return false;
    *chance = (Approximate){mark.below, mark.error};
    return true;
}

static double excess_of(const Search *search, const Mark *mark)
{
    return search->p <= 0.5 ? mark->below - search->p : 1 - search->p - mark->above;
}

/* -1 or 1 where the mark is surely under or over the quantile, and else 0. */
static int verdict_of(const Search *search, const Mark *mark)
{
    double excess = excess_of(search, mark), doubt = mark->error + search->slack;
    return (excess > doubt) - (excess < -doubt);
}

/* Its normal score, less that of p. */
static double miss_of(const Search *search, const Mark *mark)
{
    return (mark->below <= 0.5 ? gsl_cdf_ugaussian_Pinv(mark->below)
                               : gsl_cdf_ugaussian_Qinv(mark->above)) -
           gsl_cdf_ugaussian_Pinv(search->p);
}

/* What the marks say so far. */
typedef struct {
    Interval bracket;
    const Mark *hit;        /* one that is near enough, if any */
    const Mark *nearest[2]; /* by their scores, which differ; either may be NULL */
} Survey;

static Survey survey_of(const Search *search)
{
    const Distribution *distribution = search->distribution;
    Survey survey = {
        .bracket = {nextafter(distribution->range.low, -INFINITY), distribution->range.high}};
    double misses[2] = {INFINITY, INFINITY};
    for (size_t i = distribution->mark_count; i-- > 0;) {
        const Mark *mark = &distribution->marks[i];
        int verdict = verdict_of(search, mark);
        double miss = fabs(miss_of(search, mark));
        if (verdict < 0)
            survey.bracket.low = fmax(survey.bracket.low, mark->level);
        else if (verdict > 0)
            survey.bracket.high = fmin(survey.bracket.high, mark->level);
        else if (!survey.hit || fabs(excess_of(search, mark)) < fabs(excess_of(search, survey.hit)))
            survey.hit = mark;
        if (miss < misses[0]) {
            misses[1] = misses[0], survey.nearest[1] = survey.nearest[0];
            misses[0] = miss, survey.nearest[0] = mark;
        } else if (miss < misses[1] && survey.nearest[0] &&
                   mark->below != survey.nearest[0]->below) {
            misses[1] = miss, survey.nearest[1] = mark;
        }
    }
    return survey;
}

static bool is_within(Interval bracket, double level)
{
    return bracket.low < level && level < bracket.high;
}

static double extrapolate(const Search *search, const Survey *survey)
{
    const Pilot *pilot = &search->distribution->pilot;
    const Mark *a = survey->nearest[0], *b = survey->nearest[1];
    if (!a)
        return pilot_quantile(pilot, 0, search->p);
    double miss = miss_of(search, a);
    if (!b)
        return a->level - copysign(fmin(fabs(miss), FIRST_STRIDE), miss) * pilot->spreads[0];
    return a->level - miss * (b->level - a->level) / (miss_of(search, b) - miss);
}

/* The middle one of the doubles between two that do not differ in sign. */
static double middle_double(double a, double b)
{
    uint64_t bits[2];
    double middle;
    memcpy(bits, (double[]){fabs(a), fabs(b)}, sizeof bits);
    *bits = (bits[0] + bits[1]) / 2;
    memcpy(&middle, bits, sizeof middle);
    return copysign(middle, a + b);
}

/* Where the secant fails. A value that the pilot has met may hold a probability of its own, so it
 * is tried, and then the level just under it. */
static double divide(const Pilot *pilot, Interval bracket)
{
    const Glimpse *first = pilot_from(pilot, 0, nextafter(bracket.low, INFINITY)),
                  *end = pilot_from(pilot, 0, bracket.high);
    if (first < end)
        return first[(end - first) / 2].value;
    double rounding = isfinite(bracket.high) ? pilot_rounding(pilot, 0, bracket.high) : 0;
    double under = nextafter(bracket.high - rounding, -INFINITY);
    if (end + 1 < pilot->glimpses + pilot->count && end[1].value == bracket.high &&
        is_within(bracket, under))
        return under;
    return is_within(bracket, 0) ? 0 : middle_double(bracket.low, bracket.high);
}

static bool is_closed(const Pilot *pilot, Interval bracket)
{
    return nextafter(bracket.low, INFINITY) >= bracket.high ||
           (isfinite(bracket.high) &&
            bracket.high - bracket.low <= 2 * pilot_rounding(pilot, 0, bracket.high));
}

/* Goes on until a mark is near enough, or the bracket has closed on one value. */
static bool close_in(const Search *search, Survey *survey)
{
    const Pilot *pilot = &search->distribution->pilot;
    double best = INFINITY;
    for (int trial = 0, stalls = 0;; trial++) {
        *survey = survey_of(search);
        if (survey->hit || is_closed(pilot, survey->bracket) || trial == MOST_TRIALS)
            return true;
        double miss = survey->nearest[0] ? fabs(miss_of(search, survey->nearest[0])) : INFINITY;
        stalls = miss < best / 2 || trial == 0 ? 0 : stalls + 1;
        best = miss;
        double level = extrapolate(search, survey);
        Mark mark;
        if (!is_within(survey->bracket, level) || stalls > 1)
            level = divide(pilot, survey->bracket);
        if (!add_mark(search->distribution, level, &mark))
            return false;
    }
}

/* The change of the level for a change of the probability, near a hit. */
static double run_at(const Search *search, const Survey *survey)
{
    const Mark *hit = survey->hit, *other = survey->nearest[survey->nearest[0] == hit];
    double run =
        other ? fabs((other->level - hit->level) / (miss_of(search, other) - miss_of(search, hit)))
              : NAN;
    return (isfinite(run) ? run : search->distribution->pilot.spreads[0]) /
           gsl_ran_ugaussian_pdf(gsl_cdf_ugaussian_Pinv(search->p));
}

/* Steps away from a hit to both sides, until the bracket is as tight as the errors allow. */
static bool hem_in(const Search *search, const Survey *survey, Approximate *quantile, int *growths)
{
    Distribution *distribution = search->distribution;
    Mark hit = *survey->hit, marks[2] = {hit, hit};
    double run = run_at(search, survey), centre = hit.level - excess_of(search, &hit) * run;
    double first = fmax(CLEARANCE * (hit.error + search->slack) * run,
                        pilot_rounding(&distribution->pilot, 0, hit.level));
    double ends[] = {survey->bracket.low, survey->bracket.high};
    centre = is_within(survey->bracket, centre) ? centre : hit.level;
    for (int side = 0; side < 2; side++) {
        int sign = 2 * side - 1, count = 0;
        for (; count < MOST_TRIALS; count++) {
            double level = centre + sign * ldexp(fmax(first, DBL_MIN), count);
            if (!is_within(survey->bracket, level))
                break;
            if (!add_mark(distribution, level, &marks[side]))
                return false;
            if (verdict_of(search, &marks[side]) == sign) {
                ends[side] = level;
                break;
            }
        }
        *growths = count > *growths ? count : *growths;
    }
    double low = excess_of(search, &marks[0]), high = excess_of(search, &marks[1]);
    double level = marks[0].level + (marks[1].level - marks[0].level) * low / (low - high);
    level = ends[0] < level && level < ends[1] ? level : centre;
    *quantile = (Approximate){level, fmax(level - ends[0], ends[1] - level)};
    return true;
}

static bool solve(const Search *search, Approximate *quantile, int *growths)
{
    Survey survey;
    if (!close_in(search, &survey))
        return false;
    *quantile = (Approximate){survey.bracket.high, survey.bracket.high - survey.bracket.low};
    if (survey.hit && !hem_in(search, &survey, quantile, growths))
        return false;
    if (isfinite(quantile->value))
        quantile->error += pilot_rounding(&search->distribution->pilot, 0, quantile->value);
    return true;
}

bool quantile_find(Distribution *distribution, double p, Approximate *quantile)
{
    Search search = {distribution, p, distribution->target.tolerance * fmin(p, 1 - p) / 4};
    int growths = 0;
    if (!solve(&search, quantile, &growths))
        return false;
    if (growths <= GAP_GROWTHS)
        return true;
    double doubt = 0;
    for (size_t i = 0; i < distribution->mark_count; i++)
        if (!verdict_of(&search, &distribution->marks[i]))
            doubt = fmax(doubt, 2 * CLEARANCE * (distribution->marks[i].error + search.slack));
    if (doubt >= fmin(p, 1 - p))
        return true;
    Approximate ends[2];
    for (int side = 0; side < 2; side++) {
        search.p = side ? p + doubt : p - doubt;
        if (!solve(&search, &ends[side], &growths))
            return false;
    }
    *quantile =
        (Approximate){ends[0].value / 2 + ends[1].value / 2,
                      ends[1].value / 2 - ends[0].value / 2 + fmax(ends[0].error, ends[1].error)};
    return true;
}

bool quantile_accept(Distribution *distribution, Approximate quantile)
{
    const Pilot *pilot = &distribution->pilot;
    if (distribution->blurred != NODE_NONE && !isfinite(quantile.error)) {
        distribution->refusal->failure = FAILURE_LIMIT;
        distribution->refusal->cause = CAUSE_BLUR;
        distribution->refusal->part = distribution->blurred;
        return false;
    }
    if (isinf(quantile.value)) {
        distribution->refusal->failure = FAILURE_FINITE;
        return false;
    }
    double median = pilot_quantile(pilot, 0, 0.5),
           size = pilot->spreads[0] + fabs(quantile.value - median);
    return (isfinite(quantile.error) &&
            (!distribution->cloud || distribution->target.plan.has_plateaus ||
             quantile.error <= fmax(WORST_ERROR * size, 4 * pilot_rounding(pilot, 0, median)))) ||
           engine_refuse_work(distribution->engine, distribution->refusal, quantile.error / size);
}

bool distribution_quantile(Distribution *distribution, double p, Approximate *quantile)
{
    return quantile_find(distribution, p, quantile) && quantile_accept(distribution, *quantile);
}
