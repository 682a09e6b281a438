/* Lines fitted in a moving window to the paper's time series. Its noise is declared as 0.2
 * throughout, but over one stretch it is ten times that. */
#include "builtin/topics.h"
#include "validate/lab.h"

#include <math.h>
#include <stdio.h>

enum {
    LENGTH = 50,
    HALF = 2,
    WIDTH = 2 * HALF + 1,
    WINDOWS = LENGTH - 2 * HALF,
    LOUD_FIRST = 10,
    LOUD_LAST = 19,
    JUMP_AT = 40,
    JUMP = 10,
};
typedef enum { LEVEL, SLOPE, PARAMETERS } Parameter;
#define DECLARED 0.2
#define LOUDNESS 10
#define CHARACTERS_PER_POINT 32

/* It rises to the loud stretch, and falls from there but for one jump. */
static double signal_at(int j)
{
    return j < LOUD_FIRST ? j : 2 * (LOUD_FIRST - 1) - j + (j >= JUMP_AT ? JUMP : 0);
}

static double loudness_at(int j)
{
    return j >= LOUD_FIRST && j <= LOUD_LAST ? LOUDNESS : 1;
}

/* The least-squares weight of a window's point i. */
static double weight_of(Parameter parameter, int i)
{
    return parameter == LEVEL ? 1.0 / WIDTH : 3.0 * (i - HALF) / (HALF * (HALF + 1) * WIDTH);
}

typedef struct {
    double value, declared, actual; /* the last two are deviations */
} Truth;

static Truth truth_of(int window, Parameter parameter)
{
    Truth truth = {0};
    for (int i = 0; i < WIDTH; i++) {
        double weight = weight_of(parameter, i);
        truth.value += weight * signal_at(window + i);
        truth.declared = hypot(truth.declared, weight * DECLARED);
        truth.actual = hypot(truth.actual, weight * DECLARED * loudness_at(window + i));
    }
    return truth;
}

static void fit_once(Lab *lab, Session *session, Result *fits)
{
    char text[(LENGTH + 2) * CHARACTERS_PER_POINT], *end = text;
    for (int j = 0; j < LENGTH; j++)
        end += snprintf(end, CHARACTERS_PER_POINT, "%s%.12f", j ? ", " : "fit_window([",
                        signal_at(j) + DECLARED * loudness_at(j) * lab_normal(lab));
    snprintf(end, CHARACTERS_PER_POINT, "] +/- %g, %d)", DECLARED, HALF);
    statement_evaluate(session, text, (size_t)WINDOWS * PARAMETERS, fits);
}

static void report(Lab *lab, Parameter parameter, const Tally *errors)
{
    const char *name = parameter == LEVEL ? "level" : "slope";
    Tally quiet = {0}, loud = {0};
    double worst = 0, standard_error = 1 / sqrt(2 * errors->count);
    for (int window = 0; window < WINDOWS; window++) {
        Truth truth = truth_of(window, parameter);
        double spread = tally_rms(&errors[window]);
        int last = window + WIDTH - 1;
        if (last < LOUD_FIRST || window > LOUD_LAST)
            tally_add(&quiet, spread);
        if (window >= LOUD_FIRST && last <= LOUD_LAST)
            tally_add(&loud, spread);
        worst = worse_of(worst, fabs(spread * truth.declared / truth.actual - 1) / standard_error);
    }
    /* Windows overlap, so only one in WIDTH counts as independent. */
    double reach = STANDARD_ERRORS * standard_error * sqrt(WIDTH);
    lab_check(lab, tally_mean(&quiet), "near 1", around(1, reach / sqrt(quiet.count)),
              "%s, where the noise is as declared", name);
    lab_check(lab, tally_mean(&loud), "above 1",
              around(LOUDNESS, LOUDNESS * reach / sqrt(loud.count)),
              "%s, where it is ten times that", name);
    lab_check(lab, worst, NULL, (Interval){0, STANDARD_ERRORS},
              "%s, worst single window, in standard errors", name);
}

void validate_window(Lab *lab)
{
    Session *session = session_new(engine_defaults(), LAW_NORMAL, builtin_topics());
    Tally errors[PARAMETERS][WINDOWS] = {0};
    double drift = 0;
    for (int repeat = lab->is_quick ? 500 : 10000; repeat > 0; repeat--) {
        Result fits[WINDOWS * PARAMETERS];
        fit_once(lab, session, fits);
        for (int i = 0; i < WINDOWS * PARAMETERS; i++) {
            Truth truth = truth_of(i / PARAMETERS, i % PARAMETERS);
            tally_add_error(&errors[i % PARAMETERS][i / PARAMETERS], fits[i].mean - truth.value,
                            fits[i].deviation);
            drift = worse_of(drift, fabs(fits[i].deviation / truth.declared - 1));
        }
    }
    session_free(session);
    report(lab, LEVEL, errors[LEVEL]);
    report(lab, SLOPE, errors[SLOPE]);
    /* Cutting the law at KAPPA takes 7e-6 off. */
    lab_check(lab, drift, "constant", (Interval){0, 1e-5},
              "drift of the deviations along the series");
}
