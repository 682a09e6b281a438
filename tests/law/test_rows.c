/* Holds every row of the table of laws to what it claims. A new row needs only an example. */
#include "engine/reference.h"
#include "engine/task.h"

#include <stdio.h>

/* A call of each, with the mean and variance of its uncut law from the textbooks. */
static const struct {
    const char *call;
    double mean, variance;
} examples[LAW_KIND_COUNT] = {
    [LAW_NORMAL] = {"normal(0.25, 0.5, dof=3)", 0.25, 0.25},
    [LAW_UNIFORM] = {"uniform(0.25, 0.5)", 0.375, 1.0 / 192},
    [LAW_TRIANGULAR] = {"triangular(0.25, 0.5)", 0.375, 1.0 / 384},
    [LAW_ARCSINE] = {"arcsine(0.25, 0.5)", 0.375, 1.0 / 128},
    [LAW_EXPONENTIAL] = {"exponential(0.25)", 0.25, 0.0625},
    [LAW_ASYMMETRIC] = {"asymmetric(0.25, 0.5, 1.25)", 0.25 + 0.75 * M_2_SQRTPI / M_SQRT2,
                        0.625 + 0.5625 * (1 - M_2_PI)},
    [LAW_TRAPEZOID] = {"trapezoid(1, 3, 0.25)", 2, 1.0625 / 6},
    [LAW_CURVILINEAR] = {"curvilinear(1, 3, 0.75)", 2, 1.0 / 3 + 0.0625},
    [LAW_STUDENT] = {"student(2, 0.5, 12)", 2, 0.3},
    [LAW_LOGNORMAL] = {"lognormal(-0.125, 0.5)", 1, 0.2840254166877414}, /* e^(1/4) - 1 */
    [LAW_GAMMA] = {"gamma_law(2.5, 0.5)", 1.25, 0.625},
    [LAW_COUNTS] = {"counts(3, dof=2.5)", 3, 3},
    [LAW_BETA] = {"beta_law(0.5, 1.5)", 0.25, 0.0625},
};

typedef struct {
    const Law *law;
    double rate; /* of exp(rate * z); or 0 for z */
    int power;
} Expectation;

static double at_parameter(double t, void *context)
{
    const Expectation *e = context;
    double weight, z = law_point(e->law, t, &weight);
    return weight * pow(e->rate == 0 ? z : exp(e->rate * z), e->power);
}

static double expect(Expectation expectation)
{
    gsl_integration_cquad_workspace *workspace = gsl_integration_cquad_workspace_alloc(500);
    double sum;
    gsl_integration_cquad(&(gsl_function){at_parameter, &expectation}, expectation.law->corners[0],
                          expectation.law->corners[LAW_CORNERS - 1], 1e-13, 1e-13, workspace, &sum,
                          NULL, NULL);
    gsl_integration_cquad_workspace_free(workspace);
    return sum;
}

static const Input *input_of(int kind)
{
    ck_assert_msg(examples[kind].call, "%s has no example", family_of((LawKind)kind)->name);
    return graph_input_of(session_graph(script_session()),
                          script_value(examples[kind].call).value.node);
}

/* The exponential law is cut at a fixed place, which takes 3e-5 of its variance. */
START_TEST(a_wide_cut_leaves_the_textbook_moments)
{
    Settings settings = engine_defaults();
    settings.kappa = 12;
    script_restart(settings);
    Result result = script_result(examples[_i].call);
    assert_relative(result.mean, examples[_i].mean, 1e-12);
    assert_relative(pow(result.deviation, 2), examples[_i].variance,
                    _i == LAW_EXPONENTIAL ? 1e-4 : 1e-12);
}
END_TEST

START_TEST(law_is_centred_and_consistent)
{
    const Input *input = input_of(_i);
    const Law *law = engine_law(session_engine(script_session()), input);
    ck_assert_double_eq_tol(expect((Expectation){law, 0, 0}), 1, 1e-9);
    ck_assert_double_eq_tol(expect((Expectation){law, 0, 1}), 0, 1e-9);
    ck_assert_double_eq_tol(expect((Expectation){law, 0, 2}), pow(law->deviation, 2), 1e-9);
    bool is_symmetric = true;
    for (int step = 0; step < 10; step++) {
        double p = 0.03 + 0.1 * step, z = law_quantile(law, p), t = law_parameter(law, z), h = 1e-6,
               weight;
        assert_relative(law_mass(law, law->corners[0], t), p, law->hump ? 1e-6 : 1e-12);
        assert_relative(law_point(law, t, &weight), z, 1e-12);
        assert_relative(law_mass(law, t - h, t + h) / (2 * h), weight, 1e-7);
        is_symmetric = is_symmetric && fabs(z + law_quantile(law, 1 - p)) < 1e-12;
    }
    const Family *family = law->family;
    ck_assert_int_eq(family->is_symmetric, is_symmetric);
    ck_assert_int_eq(!strstr(family->arguments, " n="),
                     !(family->form && family->form->measured_bound));
}
END_TEST

START_TEST(formula_reads_back)
{
    char text[200];
    snprintf(text, sizeof text, "formula(%s)", examples[_i].call);
    ck_assert_str_eq(script_run(text).report.formula, examples[_i].call);
}
END_TEST

START_TEST(series_and_integration_match_quadrature)
{
    const Input *input = input_of(_i / 2);
    const Law *law = engine_law(session_engine(script_session()), input);
    double moments[2];
    for (int k = 0; k < 2; k++)
        moments[k] = expect((Expectation){law, 0.3 * input->deviation, k + 1});
    char text[200];
    snprintf(text, sizeof text, "x = %s; exp(0.3*(x - nominal(x)))", examples[_i / 2].call);
    Method method = _i % 2 ? METHOD_SERIES : METHOD_QUADRATURE;
    reference_use_method(method);
    reference_expect(text, (Reference){moments[0], sqrt(moments[1] - moments[0] * moments[0])},
                     method, 1e-6);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, law_is_centred_and_consistent, 0, LAW_KIND_COUNT);
    tcase_add_loop_test(tests, a_wide_cut_leaves_the_textbook_moments, 0, LAW_KIND_COUNT);
    tcase_add_loop_test(tests, formula_reads_back, 0, LAW_KIND_COUNT);
    tcase_add_loop_test(tests, series_and_integration_match_quadrature, 0, 2 * LAW_KIND_COUNT);
}
