// The probability that a formula is over a level is the mean of a step, which the reference
// integrates. Where it cannot, as when a part is undefined, points of a lattice are counted.
#include "quantile.h"

#include "generate.h"

#include <float.h>
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { POINTS = 4099, TEXT = 2 * MAX_SCRIPT }; // a prime, so that any multiplier gives a lattice
static const int MULTIPLIERS[MAX_INPUTS] = {1, 1567, 1103}; // they spread the points evenly
static const double PROBABILITIES[] = {0.5, 0.16, 0.975, 0.001, 0.99999};
static const double MOST_UNDEFINED = 0.1; // as the manual states
static const double STANDARD_ERRORS = 5;  // of a count: chance passes them once in a million
static const double TOLERANCE = 1e-6;     // of the integral, in the step's deviations
static const double CLEAR = 1e-4;         // of a quantile: a level so far off is no tie with it

typedef struct {
    double value, error;
    bool is_counted;
} Chance;

typedef struct {
    const char *script, *body; // the body is the script's last expression
    Real values[POINTS];       // NaN where undefined
    Real errors[POINTS];
    double undefined;
} Subject;

static double count_error(double share)
{
    return STANDARD_ERRORS * sqrt((share * (1 - share) + STANDARD_ERRORS / POINTS) / POINTS);
}

// False where the value at some point is out of reach.
static bool draw(const Formula *f, Subject *s)
{
    static Real places[MAX_INPUTS][POINTS];
    for (int k = 0; k < f->input_count; k++)
        for (int i = 0; i < POINTS; i++)
            places[k][i] = law_quantile(&f->inputs[k], gsl_cdf_ugaussian_Pinv((i + 0.37) / POINTS));
    Evaluator e;
    evaluator_open(&e, f);
    s->undefined = 0;
    bool is_known = true;
    for (int i = 0; i < POINTS; i++) {
        Point point = {{0}};
        for (int k = 0; k < f->input_count; k++)
            point.u[k] = places[k][(i * MULTIPLIERS[k] + 1000 * k) % POINTS];
        Sample sample;
        evaluate(&e, point, 0, &sample);
        s->values[i] = e.undefined ? NAN : sample.value;
        s->errors[i] = sample.error;
        is_known &= e.undefined || !isnan(sample.value);
        s->undefined += isnan(s->values[i]) ? 1.0 / POINTS : 0;
    }
    evaluator_close(&e);
    return is_known;
}

// That the formula is beyond the level on that side, given that it is defined.
static Chance chance_beyond(const Subject *s, int side, double level, int effort)
{
    static Formula step;
    char script[TEXT];
    snprintf(script, sizeof script, "%.*smax(sign(%d*((%s) - (%.17g))), 0)",
             (int)(s->body - s->script), s->script, side, s->body, level);
    double hits = 0, doubts = 0;
    for (int i = 0; i < POINTS; i++) {
        hits += side * (s->values[i] - level) > 0;
        doubts += fabsl(s->values[i] - level) <= s->errors[i];
    }
    double share = hits / (POINTS * (1 - s->undefined));
    Chance counted = {share, count_error(share) + doubts / POINTS, true};
    if (s->undefined > 0 || !formula_parse(&step, script) || step.input_count > 2)
        return counted;
    Reference r = reference_find(&step, TOLERANCE / effort, effort);
    Chance integrated = {(double)(r.offset + r.moments.mean),
                         (double)(r.moments.error + TOLERANCE * r.moments.deviation), false};
    bool is_sound = !r.trouble && isinf(r.distance) && integrated.error < counted.error &&
                    r.moments.deviation > 0 &&
                    fabs(integrated.value - share) <=
                        count_error(fmin(fabs(integrated.value), 1)) + doubts / POINTS;
    return is_sound ? integrated : counted;
}

static Reply ask(const char *va, const Subject *s, const char *name, const char *between,
                 double number, char *question)
{
    snprintf(question, TEXT, "%.*s%s((%s)%s%.17g)", (int)(s->body - s->script), s->script, name,
             s->body, between, number);
    Reply reply = program_ask(va, question);
    reply.absolute_error += STANDARD_ERRORS * reply.deviation; // the rounding of a constant
    return reply;
}

static Verdict judge_refusal(const Subject *s, const Reply *reply)
{
    double doubt = count_error(MOST_UNDEFINED);
    if (reply->kind == FAILED)
        return WRONG;
    if (s->undefined > MOST_UNDEFINED + doubt)
        return reply->kind == REFUSED ? RIGHTLY_REFUSED : WRONG;
    bool is_too_large = !strncmp(reply->text, "finite", strlen("finite"));
    return s->undefined > MOST_UNDEFINED - doubt || is_too_large ? EXCUSABLY_REFUSED
                                                                 : NEEDLESSLY_REFUSED;
}

// No more than p may lie under the quantile less its error, and no more than 1 - p over it plus
// that.
static Verdict judge_quantile(const Subject *s, const Reply *reply, double p, int effort,
                              Chance *chance)
{
    for (int side = -1; side <= 1; side += 2) {
        *chance = chance_beyond(
            s, side, nextafter(reply->mean + side * reply->absolute_error, side * HUGE_VAL),
            effort);
        if (chance->value - chance->error > (side < 0 ? p : 1 - p))
            return WRONG;
    }
    return chance->is_counted ? RIGHT_LOOSELY : RIGHT;
}

static Verdict judge_chance(const Subject *s, const Reply *reply, double level, int effort,
                            Chance *chance)
{
    *chance = chance_beyond(s, 1, level, effort);
    return fabs(reply->mean - chance->value) > reply->absolute_error + chance->error ? WRONG
           : chance->is_counted                                                      ? RIGHT_LOOSELY
                                                                                     : RIGHT;
}

Verdict quantile_judge(const char *va, long number, const char *script, Reply *reply, char *text,
                       size_t size)
{
    static Formula formula;
    static Subject s;
    char question[TEXT];
    double p = PROBABILITIES[number / 2 % COUNT(PROBABILITIES)];
    s.script = script;
    s.body = strrchr(script, ';') ? strrchr(script, ';') + 2 : script;
    *reply = ask(va, &s, "quantile", ", ", p, question);
    double level = reply->mean + reply->absolute_error + CLEAR * fabs(reply->mean) + DBL_MIN;
    bool is_chance = number % 2 && reply->kind == ANSWERED;
    if (is_chance)
        *reply = ask(va, &s, "prob", " > ", level, question);
    Verdict verdict = UNDECIDED;
    Chance chance = {NAN, NAN, false};
    if (formula_parse(&formula, script) && draw(&formula, &s)) {
        if (reply->kind != ANSWERED || s.undefined > MOST_UNDEFINED + count_error(MOST_UNDEFINED))
            verdict = judge_refusal(&s, reply);
        else // nothing counts against va before a closer look
            for (int effort = 1; effort <= 3 && (effort == 1 || verdict == WRONG); effort += 2)
                verdict = is_chance ? judge_chance(&s, reply, level, effort, &chance)
                                    : judge_quantile(&s, reply, p, effort, &chance);
    }
    snprintf(text, size,
             "'%s' | va: %s, to within %.2g | reference: %.3g undefined, and %.10g beyond (to "
             "within %.2g)",
             question, reply->text, reply->absolute_error, s.undefined, chance.value, chance.error);
    return verdict;
}
