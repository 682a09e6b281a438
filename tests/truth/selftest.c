#include "selftest.h"

#include "reference.h"

#include <math.h>
#include <stdio.h>

// Closed forms. NaN stands for a formula that must be refused.
static const struct {
    const char *script;
    double mean, variance;
} KNOWN[] = {
    {"uniform(0, 1)^2", 1. / 3, 4. / 45},
    {"triangular(-1, 1)", 0, 1. / 6},
    {"abs(arcsine(-1, 1))", M_2_PI, 0.5 - M_2_PI *M_2_PI},
    {"log(abs(uniform(-1, 1)))", -1, 1},
    {"floor(uniform(0, 10))", 4.5, 8.25},
    {"x = uniform(1, 2); floor(x/abs(x))", 1, 0},
    {"x = uniform(-1, 1); ((1e18 + x)^2 - 1e36)/2e18", 0, 1. / 3},
    {"x = uniform(0, 1); y = uniform(0, 1); max(x, y)", 2. / 3, 1. / 18},
    {"x = uniform(0, 1); y = uniform(0, 1); floor(x^2 + y^2)", 1 - M_PI_4, (1 - M_PI_4) * M_PI_4},
    {"uniform(0, 1)*uniform(0, 1)*uniform(0, 1)", 1. / 8, 1. / 27 - 1. / 64},
    {"max(uniform(0, 1), max(uniform(0, 1), uniform(0, 1)))", 0.75, 3. / 80},
    {"1/sqrt(abs(0.3 ± 1))", NAN, NAN},
    {"1/(1 - cos(1 ± 1))", NAN, NAN},
    {"sqrt((1 ± 1)^2 - 1e-12)", NAN, NAN},
    {"1/hypot(1 ± 1, 2 ± 1)", NAN, NAN},
    {"hypot(1 ± 0.1, sqrt(round(2 ± 1)))", NAN, NAN},
};

static bool knows(int i)
{
    static Formula formula;
    if (!formula_parse(&formula, KNOWN[i].script))
        return false;
    Reference r = reference_find(&formula, 1e-7, 1);
    if (r.trouble || isnan(KNOWN[i].mean))
        return r.trouble && isnan(KNOWN[i].mean);
    Real allowed = r.moments.error + 1e-12L;
    return allowed < 1e-4L && fabsl(r.offset + r.moments.mean - KNOWN[i].mean) <= allowed &&
           fabsl(r.moments.deviation - sqrt(KNOWN[i].variance)) <= allowed;
}

// The fast form must lie within its error bound of the ball form, to which a need under 0 and an
// offset that cancels the value lead.
static bool forms_agree(const Primitive *p)
{
    static Formula formula;
    char script[80];
    bool agree = true;
    for (int order = 0; order < (p->fast ? 1 : 5); order++) {
        snprintf(script, sizeof script, p->fast ? "%s(%d + 0 ± 1)" : "%s(%d, 0 ± 1)", p->name,
                 order);
        if (!formula_parse(&formula, script))
            return false;
        Evaluator e;
        evaluator_open(&e, &formula);
        for (int i = -40; i <= 40; i++) {
            Point point = {{i * i * i / 2011.0L}};
            Sample fast, ball;
            e.offset = 0;
            evaluate(&e, point, INFINITY, &fast);
            if (!isfinite(fast.value))
                continue;
            e.offset = fast.value;
            evaluate(&e, point, -1, &ball);
            agree &= fabsl(ball.value) <= fast.error + ball.error;
        }
        evaluator_close(&e);
    }
    return agree;
}

bool selftest_passes(void)
{
    int failures = 0;
    for (int i = 0; i < COUNT(KNOWN); i++)
        if (!knows(i))
            failures += printf("the reference fails on %s\n", KNOWN[i].script) > 0;
    for (const Primitive *p = primitives; p < primitives + primitive_count; p++)
        if (p->operation == CALL && !forms_agree(p))
            failures += printf("the two forms of %s differ\n", p->name) > 0;
    return !failures;
}
