/* Runs text through a session, for the tests of the language. */
#ifndef VA_TESTS_SCRIPT_H
#define VA_TESTS_SCRIPT_H

#include "builtin/topics.h"
#include "lang/session.h"
#include "support/suite.h"
#include "text/buffer.h"

/* The deviation of the standard normal law cut at ±5: sqrt(1 - 10 phi(5)/erf(5/sqrt(2))). */
#define CUT 0.99999256637053520

/* The session that the functions below use. */
static inline Session **script_slot(void)
{
    static Session *session;
    return &session;
}

static inline Session *script_restart(Settings settings)
{
    session_free(*script_slot());
    return *script_slot() = session_new(settings, LAW_NORMAL, builtin_topics());
}

static inline Session *script_session(void)
{
    return *script_slot() ? *script_slot() : script_restart(engine_defaults());
}

/* Runs every statement and gives the last outcome, evaluated. A refusal becomes OUTCOME_FAILURE. */
static inline Outcome script_run_in(Session *session, const char *text)
{
    Source source = {.text = text, .length = strlen(text)};
    Outcome outcome = {0};
    while (session_next(session, &source, &outcome))
        if (outcome.kind == OUTCOME_VALUE && !session_evaluate(session, &outcome))
            outcome.kind = OUTCOME_FAILURE;
    session_advise(session, &outcome);
    return outcome;
}

static inline Outcome script_run(const char *text)
{
    return script_run_in(script_session(), text);
}

static inline Outcome script_value(const char *text)
{
    Outcome outcome = script_run(text);
    ck_assert_msg(outcome.kind == OUTCOME_VALUE, "%.200s: %s", text,
                  outcome.problem.failure ? outcome.problem.message : "has no value");
    return outcome;
}

static inline Result script_result(const char *text)
{
    Outcome outcome = script_value(text);
    ck_assert_msg(outcome.value.rank == 0, "%.200s is an array", text);
    return outcome.results[0];
}

static inline void script_expect_number(const char *text, double want)
{
    Result result = script_result(text);
    double allowed = 1e-12 * (want == 0 ? 1 : fabs(want));
    ck_assert_msg(fabs(result.mean - want) <= allowed && result.deviation <= allowed,
                  "%.200s is %.17g ± %g, wanted %.17g", text, result.mean, result.deviation, want);
}

/* To a millionth of the deviation. */
static inline void script_expect_moments(const char *text, double mean, double deviation)
{
    Result result = script_result(text);
    double allowed = 1e-6 * deviation + 1e-15 * fabs(mean);
    ck_assert_msg(fabs(result.mean - mean) <= allowed &&
                      fabs(result.deviation - deviation) <= allowed,
                  "%.200s is %.12g ± %.12g, wanted %.12g ± %.12g", text, result.mean,
                  result.deviation, mean, deviation);
}

/* `words` must be in the message or the hint. */
static inline Problem script_expect_failure(const char *text, Failure failure, const char *words)
{
    Problem problem = script_run(text).problem;
    ck_assert_msg(problem.failure, "%.200s did not fail", text);
    ck_assert_msg(problem.failure == failure, "%.200s failed as %s: %s", text,
                  failure_name(problem.failure), problem.message);
    const char *hint = problem.hint ? problem.hint : "";
    ck_assert_msg(strstr(problem.message, words) || strstr(hint, words), "%.200s: %s; %s", text,
                  problem.message, hint);
    ck_assert(problem.span.start <= problem.span.end && problem.span.end <= strlen(text));
    return problem;
}

/* `before`, then `count` times `opening`, `middle`, and `count` times `closing`. It lasts until the
 * next call. */
static inline const char *script_repeat(const char *before, const char *opening, size_t count,
                                        const char *middle, const char *closing)
{
    static Buffer text;
    buffer_clear(&text);
    buffer_add(&text, before);
    for (size_t i = 0; i < count; i++)
        buffer_add(&text, opening);
    buffer_add(&text, middle);
    for (size_t i = 0; i < count; i++)
        buffer_add(&text, closing);
    return buffer_text(&text);
}

#endif
