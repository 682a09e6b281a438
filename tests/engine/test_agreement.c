/* Seeded random formulas: the series against integration, and each fast path against the plain. */
#include "base/random.h"
#include "base/vector.h"
#include "engine/reference.h"
#include "engine/rows.h"

enum { MOST_INPUTS = 5, FORMULAS = 40, ROWS = 11 };

typedef struct {
    Graph graph;
    uint64_t random;
    NodeId inputs[MOST_INPUTS];
    double centres[MOST_INPUTS], deviations[MOST_INPUTS];
    size_t count;
} Maker;

static size_t pick(Maker *maker, size_t count)
{
    return random_next(&maker->random) % count;
}

static NodeId make_formula(Maker *maker, int depth)
{
    static const Op arithmetic[] = {OP_ADD, OP_SUB, OP_MUL, OP_DIV};
    if (depth == 0)
        return pick(maker, 6) ? maker->inputs[pick(maker, maker->count)]
                              : graph_exact(&maker->graph, 0.5 * (double)(1 + pick(maker, 5)));
    Op op = pick(maker, 3) ? arithmetic[pick(maker, COUNT(arithmetic))]
                           : (Op)(OP_FIRST_NAMED + pick(maker, OP_FUNCTION_COUNT - OP_FIRST_NAMED));
    NodeId a = function_of(op)->order ? graph_exact(&maker->graph, (double)pick(maker, 3))
                                      : make_formula(maker, depth - 1);
    return graph_apply(&maker->graph, op, a, make_formula(maker, op == OP_POW ? 0 : depth - 1));
}

/* The same seed gives the same formula, whatever `row` does to the inputs. */
static NodeId make(Maker *maker, uint64_t seed, int row)
{
    static const double precisions[] = {0.002, 0.01, 0.04, 0.1};
    graph_init(&maker->graph);
    maker->random = seed;
    maker->count = 1 + pick(maker, MOST_INPUTS);
    for (size_t i = 0; i < maker->count; i++) {
        maker->centres[i] = 0.5 + 2.5 * random_uniform(&maker->random) + 0.37 * row;
        maker->deviations[i] = maker->centres[i] * precisions[(pick(maker, 4) + (size_t)row) % 4];
        Input input = {.deviation = maker->deviations[i],
                       .law = pick(maker, 4) ? LAW_NORMAL : (LawKind)pick(maker, LAW_KIND_COUNT)};
        input.shape = reference_shape(input.law);
        maker->inputs[i] =
            graph_input(&maker->graph, graph_exact(&maker->graph, maker->centres[i]), input);
    }
    return make_formula(maker, 3);
}

static bool evaluate(uint64_t seed, int row, Method method, Result *result)
{
    Maker maker;
    NodeId root = make(&maker, seed, row);
    Settings settings = engine_defaults();
    settings.method = method;
    Engine *engine = engine_new(&maker.graph, settings);
    Refusal refusal;
    bool is_answered =
        !maker.graph.fault.kind && engine_evaluate(engine, &root, 1, result, &refusal);
    engine_free(engine);
    graph_free(&maker.graph);
    return is_answered;
}

START_TEST(series_and_integration_agree)
{
    int compared = 0;
    for (uint64_t seed = (uint64_t)_i * FORMULAS; seed < ((uint64_t)_i + 1) * FORMULAS; seed++) {
        Result series, integral;
        if (!evaluate(seed, 0, METHOD_AUTO, &series) || series.method != METHOD_SERIES ||
            series.only_rounding)
            continue;
        ck_assert_msg(evaluate(seed, 0, METHOD_QUADRATURE, &integral), "seed %d is not integrated",
                      (int)seed);
        double off =
            fmax(fabs(series.mean - integral.mean), fabs(series.deviation - integral.deviation));
        ck_assert_msg(off <= 5 * (series.numerical_error + integral.numerical_error + 2e-8) *
                                     series.deviation +
                                 1e-14 * fabs(series.mean),
                      "seed %d: %.15g ± %.15g by series, %.15g ± %.15g by integration", (int)seed,
                      series.mean, series.deviation, integral.mean, integral.deviation);
        compared++;
    }
    ck_assert_int_gt(compared, FORMULAS / 3);
}
END_TEST

START_TEST(vector_instructions_change_no_bit)
{
    for (uint64_t seed = 1000; seed < 1000 + FORMULAS; seed++) {
        Result results[2] = {0};
        bool is_answered[2];
        for (int wide = 0; wide < 2; wide++) {
            vector_allow_wide(wide);
            is_answered[wide] =
                evaluate(seed, 0, _i ? METHOD_QUADRATURE : METHOD_AUTO, &results[wide]);
        }
        ck_assert_msg(is_answered[0] == is_answered[1] && results[0].mean == results[1].mean &&
                          results[0].deviation == results[1].deviation,
                      "seed %d differs", (int)seed);
    }
}
END_TEST

static int compare_rows(uint64_t seed)
{
    double centres[MOST_INPUTS][ROWS], deviations[MOST_INPUTS][ROWS];
    const double *centre_columns[MOST_INPUTS], *deviation_columns[MOST_INPUTS];
    Maker maker;
    NodeId root = NODE_ZERO;
    for (int row = ROWS - 1; row >= 0; row--) {
        root = make(&maker, seed, row);
        for (size_t i = 0; i < maker.count; i++) {
            centres[i][row] = maker.centres[i];
            deviations[i][row] = maker.deviations[i];
            centre_columns[i] = centres[i];
            deviation_columns[i] = deviations[i];
        }
        if (row > 0)
            graph_free(&maker.graph);
    }
    Engine *engine = engine_new(&maker.graph, engine_defaults());
    RowFormula *formula =
        maker.graph.fault.kind ? NULL : rows_compile(engine, root, maker.inputs, maker.count);
    Result fast[ROWS], plain;
    bool is_answered[ROWS] = {false};
    if (formula)
        rows_evaluate(formula, centre_columns, deviation_columns, ROWS, fast, is_answered);
    int compared = 0;
    for (int row = 0; row < ROWS; compared += is_answered[row++]) {
        if (!is_answered[row])
            continue;
        ck_assert_msg(evaluate(seed, row, METHOD_AUTO, &plain), "seed %d, row %d is refused alone",
                      (int)seed, row);
        ck_assert(fast[row].nominal == plain.nominal);
        reference_compare("a row", fast[row], (Reference){plain.mean, plain.deviation},
                          fmax(1e-6, 2 * plain.numerical_error));
    }
    rows_free(formula);
    engine_free(engine);
    graph_free(&maker.graph);
    return compared;
}

START_TEST(rows_agree_with_single_results)
{
    vector_allow_wide(_i);
    int compared = 0;
    for (uint64_t seed = 2000; seed < 2000 + 3 * FORMULAS; seed++)
        compared += compare_rows(seed);
    ck_assert_int_gt(compared, FORMULAS * ROWS / 2);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, series_and_integration_agree, 0, 6);
    tcase_add_loop_test(tests, vector_instructions_change_no_bit, 0, 2);
    tcase_add_loop_test(tests, rows_agree_with_single_results, 0, 2);
}
