/* What is printed reads back as input, to within half a unit of its last digit. */
#include "builtin/topics.h"
#include "lang/session.h"
#include "output/measure.h"
#include "support/suite.h"

#include <stdlib.h>

#define TRIALS 4000

static unsigned short seed[3] = {3, 1, 4};

static Result random_result(void)
{
    double deviation =
        pow(10, erand48(seed) < 0.8 ? 16 * erand48(seed) - 8 : 500 * erand48(seed) - 250);
    double mean = deviation * pow(10, 11 * erand48(seed) - 3) * (erand48(seed) < 0.5 ? -1 : 1);
    return (Result){.mean = mean, .deviation = deviation};
}

START_TEST(printed_results_read_back)
{
    Settings settings = engine_defaults();
    settings.kappa = 10; /* so that cutting the tails takes nothing from a deviation */
    Session *session = session_new(settings, LAW_NORMAL, builtin_topics());
    Buffer text = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        Style style = {trial % 2 ? FORMAT_PM : FORMAT_CONCISE, trial % 5, .ascii = trial % 3 == 0};
        Result printed = random_result();
        buffer_clear(&text);
        measure_write(&text, &printed, &style);

        Source source = {.text = buffer_text(&text), .length = text.length};
        Outcome outcome;
        ck_assert(session_next(session, &source, &outcome));
        ck_assert_msg(outcome.kind == OUTCOME_VALUE && session_evaluate(session, &outcome),
                      "%s: %s", text.data, outcome.problem.message);
        Result read = outcome.results[0];
        double unit =
            pow(10, floor(log10(read.deviation) + 1e-6) + 1 - (style.digits ? style.digits : 1));
        /* Up to three digits, a deviation within 1e-5 of a tie rounds up. */
        double tie =
            style.digits <= 3 && read.deviation > printed.deviation ? 1e-5 * printed.deviation : 0;
        ck_assert_msg(fabs(read.mean - printed.mean) <= 0.501 * unit &&
                          fabs(read.deviation - printed.deviation) <= 0.501 * unit + tie,
                      "%.17g ± %.17g was printed as %s", printed.mean, printed.deviation,
                      text.data);
    }
    buffer_free(&text);
    session_free(session);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, printed_results_read_back);
}
