#include "judge.h"

#include <float.h>
#include <math.h>

// The contract's figures, in deviations.
static const double LEAST_ERROR = 1e-6, COVERAGE = 5, REFUSAL_ERROR = 1e-2;
static const Real LAST_PLACES = 4e-15L; // of the mean: some twenty roundings
enum { SECOND_EFFORT = 3 };             // about ten times the work, on a few formulas in a hundred

static double allowance(const Reply *reply)
{
    return fmax(LEAST_ERROR, COVERAGE * reply->numerical_error);
}

// No double has a last place below the least one.
static Real last_places(const Reference *r)
{
    return fmaxl(LAST_PLACES * fabsl(r->offset + r->moments.mean), DBL_TRUE_MIN);
}

static bool is_settled(const Reference *r)
{
    return r->moments.error <= REFUSAL_ERROR * r->moments.deviation + last_places(r);
}

static Verdict judge_answer(const Formula *f, const Reply *reply, const Reference *r)
{
    const Moments *m = &r->moments;
    Real miss = fabsl(reply->mean - r->offset - m->mean), stated = reply->deviation;
    if (!isfinite(m->error))
        return UNDECIDED;
    if (!f->input_count)
        return miss > COVERAGE * stated + m->error ? WRONG : is_settled(r) ? RIGHT : UNDECIDED;
    Real allowed = allowance(reply) * m->deviation + last_places(r), slack = allowed + m->error;
    bool precise = m->deviation <= last_places(r) + m->error && is_settled(r);
    if (precise && miss > COVERAGE * stated + 2 * m->error)
        return WRONG;
    if (miss <= slack && fabsl(stated - m->deviation) <= slack)
        return !is_settled(r) ? UNDECIDED : m->error > allowed ? RIGHT_LOOSELY : RIGHT;
    // The rounding that va's deviation may hold, as far as doubles could round so much.
    slack += allowance(reply) * fmaxl(0, fminl(stated - m->deviation, r->rounding));
    Real room = (stated + slack) * (stated + slack) - m->deviation * m->deviation;
    if (room < 0 || stated > hypotl(m->deviation, r->rounding) + slack ||
        miss > slack + fminl(COVERAGE * sqrtl(room), r->rounding))
        return WRONG;
    return precise ? RIGHT : is_settled(r) ? COVERED : UNDECIDED;
}

static Verdict verdict_on(const Formula *f, const Reply *reply, const Reference *r)
{
    if (reply->kind == FAILED)
        return WRONG;
    if (reply->kind == ANSWERED)
        return r->trouble ? WRONG : judge_answer(f, reply, r);
    if (r->trouble || r->excuse)
        return r->trouble ? RIGHTLY_REFUSED : EXCUSABLY_REFUSED;
    return is_settled(r) ? NEEDLESSLY_REFUSED : UNDECIDED;
}

// Nothing counts against va before a second, closer look. Where the two looks differ by more than
// their errors, the difference is error too.
Verdict judge(const Formula *formula, const Reply *reply, Reference *reference)
{
    double tolerance = reply->kind == ANSWERED ? fmin(1e-4, allowance(reply) / 5) : 1e-4;
    Reference first = *reference = reference_find(formula, tolerance, 1);
    Verdict verdict = verdict_on(formula, reply, &first);
    if (verdict < UNDECIDED || first.trouble)
        return verdict;
    *reference = reference_find(formula, tolerance / 10, SECOND_EFFORT);
    Moments *m = &reference->moments;
    Real change = fmaxl(fabsl(first.offset - reference->offset + first.moments.mean - m->mean),
                        fabsl(first.moments.deviation - m->deviation));
    if (change > first.moments.error + m->error)
        m->error += change;
    return verdict_on(formula, reply, reference);
}
