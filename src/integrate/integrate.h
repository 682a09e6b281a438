/* Numerical integration of a plan that has passed the domain check, over the same bounded laws as
 * the series. Where a value was undefined the estimate's bias is NaN; where one overflowed, its
 * deviation is infinite. */
#ifndef VA_INTEGRATE_INTEGRATE_H
#define VA_INTEGRATE_INTEGRATE_H

#include "domain/approach.h"
#include "variance/estimate.h"

/* Variables. Each one that is nested multiplies the cost by the hundreds of points on a line. */
#define INTEGRATE_MOST_ADAPTIVE 2
#define INTEGRATE_MOST_GAUSS 10 /* four points in each are already a million in all */
/* Deviations: where sampling may stop short of an unreachable tolerance. That supports four digits
 * of the deviation, and each further one can cost a hundred times the work. */
#define INTEGRATE_GOOD_ENOUGH 3e-5
/* So many times under the true error, an estimate of it hardly ever falls by chance. */
#define INTEGRATE_CHANCE 30

typedef struct {
    double tolerance;
    bool may_stop_short; /* of a tolerance that sampling cannot reach, once the error is small */
    bool is_rough;       /* there are kinks, jumps or cancelled poles */
    PoleNoise pole_noise;
    uint64_t seed;
    int jobs;
    Work *work;
    double deadline;
} Integration;

/* Fills one estimate for each root, by the method that suits the number of variables. */
void integrate_plan(Plan *plan, const Integration *integration, Estimate *estimates);

/* The error to state for an estimate that could have come out small by chance. */
double integrate_modest_error(double error, double tolerance);

/* How far apart two estimates are, in the first one's deviations. */
double integrate_distance(const Estimate *a, const Estimate *b);

/* The methods. On entry each estimate holds a `centre` near the mean, a `deviation` of the right
 * size, and the `noise` under which no error needs to be brought. */
void integrate_adaptively(Plan *plan, const Integration *integration, Estimate *estimate);
void integrate_by_gauss(Plan *plan, const Integration *integration, Estimate *estimates);
void integrate_by_sampling(Plan *plan, const Integration *integration, Estimate *estimates);

/* The first two moments about the centre, and their errors. */
typedef struct {
    long double first, second, first_error, second_error;
    long double first_rounding, second_rounding; /* errors that more points do not mend */
} Moments;

/* The absolute error that those errors make in mean and deviation. */
double integrate_error(Moments moments, double noise);
double integrate_deviation(Moments moments);
void integrate_finish(Moments moments, Estimate *estimate);

#endif
