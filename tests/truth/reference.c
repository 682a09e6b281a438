#include "reference.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { PILOT = 15 };             // points that give the offset and the scale, to a factor of two
static const double WIDEST = 7;  // radius: under 2e-10 of the probability lies outside it
static const double SHELL = 0.5; // the second cut is this much closer, and leaves out 20 times more
static const double MARGIN = 0.2; // the first keeps clear of trouble that the survey placed too far

static int ascending(const void *a, const void *b)
{
    Real x = *(const Real *)a, y = *(const Real *)b;
    return (x > y) - (x < y);
}

static Real median(Real *values)
{
    qsort(values, PILOT, sizeof *values, ascending);
    return values[PILOT / 2];
}

// Sets the offset and the rounding, and gives a rough deviation.
static Real pilot(Evaluator *e, Reference *r)
{
    Real values[PILOT], roundings[PILOT], scale = 0;
    for (int i = 0; i < PILOT; i++) {
        Point point = survey_point(e->formula, i);
        Real rounding = evaluate_rounding(e, point);
        Sample s;
        evaluate(e, point, 0, &s);
        values[i] = isfinite(s.value) ? s.value : 0;
        roundings[i] = isfinite(rounding) ? rounding : 0;
    }
    r->rounding = median(roundings);
    r->offset = e->offset = median(values);
    for (int i = 0; i < PILOT; i++)
        scale += fabsl(values[i] - r->offset) / PILOT;
    return scale;
}

// Whether there is a value at the inputs' means, or else one limit from all sides.
static bool has_nominal(Evaluator *e, Real scale)
{
    const Formula *f = e->formula;
    Real first = 0;
    for (int i = 0; i < PILOT; i++) {
        Point point = survey_point(f, i);
        for (int k = 0; k < f->input_count; k++) // under a billionth of a deviation away
            point.u[k] = f->inputs[k].mean + (i ? ldexpl(point.u[k] - f->inputs[k].mean, -32) : 0);
        Sample s;
        evaluate(e, point, 1e-9L * scale, &s);
        if (i == 0 && !e->undefined)
            return true;
        first = i == 1 ? s.value : first;
        if (i > 0 && !(fabsl(s.value - first) <= 1e-6L * scale + 1e-15L * fabsl(e->offset)))
            return false;
    }
    return true;
}

// Far trouble is cut away twice, and the difference is what the answer owes to the cut.
static void integrate_short(Evaluator *e, Survey *survey, Aim aim, Reference *r)
{
    aim.radius = fmin(WIDEST, survey->distance - MARGIN);
    r->moments = integrate(e, survey, aim);
    aim.radius = fmin(FAR_TROUBLE, aim.radius) - SHELL;
    Moments inner = integrate(e, survey, aim);
    Real change =
        fabsl(inner.mean - r->moments.mean) + fabsl(inner.deviation - r->moments.deviation);
    r->moments.error += change;
    if (survey->distance <= FAR_TROUBLE)
        r->excuse = "trouble between 5 and 6 deviations";
    else if (change > 1e-3L * r->moments.deviation) // a tenth of the error at which va refuses
        r->excuse = "the answer depends on far trouble";
}

static void find_measured(Evaluator *e, Aim aim, Reference *r)
{
    Survey survey = survey_run(e, aim.effort);
    if (isinf(survey.distance))
        r->moments = integrate(e, &survey, aim);
    if (isfinite(survey.distance) && survey.distance > NEAR_TROUBLE)
        integrate_short(e, &survey, aim, r);
    r->distance = survey.distance;
    if (survey.distance <= NEAR_TROUBLE)
        r->trouble = survey.kind;
    else if (!has_nominal(e, aim.scale))
        r->excuse = "no nominal value";
}

Reference reference_find(const Formula *formula, double tolerance, int effort)
{
    Reference r = {0};
    Evaluator e;
    evaluator_open(&e, formula);
    Aim aim = {pilot(&e, &r), tolerance, INFINITY, effort};
    if (formula->input_count) {
        find_measured(&e, aim, &r);
    } else {
        Sample s;
        evaluate(&e, (Point){{0}}, 0, &s);
        r.moments = (Moments){s.value, 0, s.error};
        r.trouble = e.undefined ? "undefined" : NULL;
    }
    if (e.overflowed || r.moments.deviation > sqrt(DBL_MAX))
        r.excuse = "too large for a double";
    evaluator_close(&e);
    return r;
}
