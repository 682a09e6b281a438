/* Whichever path a row takes, it gets what the same formula gets when typed alone. */
#include "base/random.h"
#include "builtin/topics.h"
#include "support/command.h"
#include "support/suite.h"
#include "tablemode/worker.h"

#include <stdio.h>

#define ROWS 150

static const struct {
    const char *formula;
    bool fast; /* the fast path must answer some rows, or else none */
} formulas[] = {
    {"x/(pi*y^2*n)", true},
    {"k*log(x) + sqrt(y)", true},
    {"a = x*y; a/y - sin(x)", true},
    {"k; ans*x", true},
    {"(x ± 0.01)*exp(y/4)", true},
    {"abs(x - y)/n + max(x, y, k)", true},
    {"hypot(x - 2, y - 2)", true},
    {"diff(log(x), x)", false},
    {"if(n > 2, x, y)", false},
    {"x*nominal(y)", false},
    {"x ± 2%", false},
    {"x ± (n/100)", false},
    {"inv([[x, 1], [1, -y]])[0, 0]", false},
    {"(sqrt(1e18 + x) - 1e9)*(0 ± 1e9) + y", false},
};

static void random_cell(uint64_t *state, bool is_first, char cell[static 64])
{
    static const double shares[] = {0.01, 0.01, 0.01, 0.002, 0.03, 0, 0.4};
    double centre = 0.5 + 3 * random_uniform(state);
    double share = is_first ? shares[0] : shares[random_next(state) % COUNT(shares)];
    bool negative = !is_first && random_next(state) % 10 == 0;
    snprintf(cell, 64, "%.4f ± %.5f", negative ? -centre : centre, share * centre);
}

/* Runs the text in a session of its own. Returns whether all was answered, with the last result. */
static bool answer_alone(const char *text, const char *formula, Result *result)
{
    Session *session = session_new(engine_defaults(), LAW_NORMAL, builtin_topics());
    Buffer script = {0};
    buffer_printf(&script, "k = 2 ± 0.01; %s; %s", text, formula);
    Source source = {.text = buffer_text(&script), .length = script.length};
    bool answered = false;
    for (Outcome outcome; session_next(session, &source, &outcome);) {
        answered = outcome.kind == OUTCOME_VALUE && session_evaluate(session, &outcome);
        if (answered)
            *result = outcome.results[0];
    }
    buffer_free(&script);
    session_free(session);
    return answered;
}

/* Returns how many rows the fast path answered. */
static size_t run_table(const char *path, const char *formula, Buffer *out)
{
    TableRequest request = {.statements = formula,
                            .choices = {.skip = -1},
                            .style = {.format = FORMAT_JSON},
                            .settings = engine_defaults()};
    Session *base = session_new(request.settings, LAW_NORMAL, builtin_topics());
    Outcome outcome;
    session_next(base, &(Source){.text = "k = 2 ± 0.01", .length = strlen("k = 2 ± 0.01")},
                 &outcome);
    TableFile file;
    Job job;
    Problem problem;
    ck_assert(job_parse(&job, request, &problem));
    ck_assert(table_file_open(&file, path, &request.choices, &problem));
    ck_assert_msg(job_fit(&job, base, &file.table, &problem), "%s", problem.message);
    Worker *worker = worker_new(&job);
    Parcel parcel = {0};
    while (table_read(&file.table, &parcel.batch, ROWS)) {
        worker_run(worker, &parcel);
        buffer_append(out, parcel.out.data, parcel.out.length);
    }
    size_t fast_rows = worker->fast_rows;
    parcel_free(&parcel);
    worker_free(worker);
    job_free(&job);
    table_file_close(&file);
    session_free(base);
    return fast_rows;
}

/* `json` is a row's last object. Each answer is within its tolerance, so they are within two. */
static void compare(const char *json, const char *inputs, const char *formula)
{
    Result alone = {0};
    bool answered = answer_alone(inputs, formula, &alone);
    ck_assert_msg(answered == !strstr(json, "\"error\""), "%s: %s", inputs, json);
    if (!answered)
        return;
    double room = 2 * fmax(ENGINE_DEFAULT_TOLERANCE, alone.numerical_error) * alone.deviation;
    ck_assert_msg(fabs(command_json_number(json, "mean") - alone.mean) <= room &&
                      fabs(command_json_number(json, "deviation") - alone.deviation) <= room,
                  "%s: alone %.17g ± %.17g, but %s", inputs, alone.mean, alone.deviation, json);
}

START_TEST(a_row_is_answered_as_if_typed_alone)
{
    static char inputs[ROWS][200];
    const char *formula = formulas[_i].formula;
    uint64_t state = (uint64_t)_i;
    Buffer text = {0}, out = {0};
    buffer_add(&text, "x,y,n\n");
    for (int i = 0; i < ROWS; i++) {
        char x[64], y[64];
        random_cell(&state, i == 0, x);
        random_cell(&state, i == 0, y);
        buffer_printf(&text, "%s,%s,%d\n", x, y, (i + 1) % 9);
        snprintf(inputs[i], sizeof inputs[i], "x = %s; y = %s; n = %d", x, y, (i + 1) % 9);
    }
    size_t fast_rows = run_table(command_text_file("t.csv", buffer_text(&text)), formula, &out);
    ck_assert_msg((fast_rows > 0) == formulas[_i].fast, "%s: %zu fast rows", formula, fast_rows);
    buffer_text(&out);
    char *line = out.data;
    for (int i = 0; i < ROWS; i++) {
        if (strchr(formula, ';'))
            line = strchr(line, '\n') + 1;
        char *end = strchr(line, '\n');
        *end = '\0';
        compare(line, inputs[i], formula);
        line = end + 1;
    }
    buffer_free(&text);
    buffer_free(&out);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, a_row_is_answered_as_if_typed_alone, 0, COUNT(formulas));
}
