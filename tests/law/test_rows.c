/* Holds every row of the table of laws to what it claims. A new row needs no new test. */
#include "engine/reference.h"
#include "law/law.h"

#include <stdio.h>

/* Rising positive numbers suit every kind of parameter. */
static const double values[FAMILY_MAX_PARAMETERS] = {0.25, 0.5, 1.25};

static const char *call_of(const Family *family)
{
    static char text[100];
    int length = snprintf(text, sizeof text, "%s", family->name);
    for (int k = 0; k < FAMILY_MAX_PARAMETERS && k < family_parameter_count(family); k++)
        length += snprintf(text + length, sizeof text - (size_t)length, "%s%g", k ? ", " : "(",
                           values[k]);
    snprintf(text + length, sizeof text - (size_t)length, ")");
    return text;
}

typedef struct {
    const Family *family;
    Placement placement;
    double rate; /* of exp(rate * z); or 0 for z */
    int power;
} Expectation;

static double at_probability(double p, void *context)
{
    const Expectation *e = context;
    double z = e->family->quantile(p, e->placement.shape);
    return pow(e->rate == 0 ? z : exp(e->rate * z), e->power);
}

static double expect(Expectation expectation, double from, double to)
{
    gsl_integration_cquad_workspace *workspace = gsl_integration_cquad_workspace_alloc(500);
    double sum;
    gsl_integration_cquad(&(gsl_function){at_probability, &expectation}, from, to, 1e-13, 1e-13,
                          workspace, &sum, NULL, NULL);
    gsl_integration_cquad_workspace_free(workspace);
    return sum / (to - from);
}

START_TEST(law_is_standard_and_consistent)
{
    const Family *family = family_of((LawKind)_i);
    Placement placement = family->place(family, values);
    double shape = placement.shape, h = 1e-6;
    ck_assert_double_eq_tol(expect((Expectation){family, placement, 0, 1}, 0, 1), 0, 1e-9);
    ck_assert_double_eq_tol(expect((Expectation){family, placement, 0, 2}, 0, 1), 1, 1e-9);
    bool is_symmetric = true;
    for (int step = 0; step < 10; step++) {
        double p = 0.03 + 0.1 * step, z = family->quantile(p, shape);
        assert_relative(family->cdf(z, shape), p, 1e-12);
        assert_relative((family->cdf(z + h, shape) - family->cdf(z - h, shape)) / (2 * h),
                        family->density(z, shape), 1e-7);
        is_symmetric = is_symmetric && fabs(z + family->quantile(1 - p, shape)) < 1e-12;
    }
    ck_assert_int_eq(family->is_symmetric, is_symmetric);
    ck_assert_int_eq(!strstr(family->arguments, "n="), !family->measured_bound);
}
END_TEST

START_TEST(formula_reads_back)
{
    char text[200];
    snprintf(text, sizeof text, "formula(%s)", call_of(family_of((LawKind)_i)));
    const char *want = _i == LAW_NORMAL ? "0.25 ± 0.5" : call_of(family_of((LawKind)_i));
    ck_assert_str_eq(script_run(text).report.formula, want);
}
END_TEST

START_TEST(series_and_integration_match_quadrature)
{
    const Family *family = family_of((LawKind)(_i / 2));
    Placement placement = family->place(family, values);
    LawCache cache = {0};
    const Law *law = law_get(&cache, (LawKind)(_i / 2), placement.shape, ENGINE_DEFAULT_KAPPA, 0);
    double moments[2], rate = 0.3 * placement.deviation;
    for (int k = 0; k < 2; k++)
        moments[k] = expect((Expectation){family, placement, rate, k + 1}, law->below,
                            law->below + law->mass);
    law_cache_clear(&cache);
    char text[200];
    snprintf(text, sizeof text, "x = %s; exp(0.3*(x - nominal(x)))", call_of(family));
    Method method = _i % 2 ? METHOD_SERIES : METHOD_QUADRATURE;
    reference_use_method(method);
    reference_expect(text, (Reference){moments[0], sqrt(moments[1] - moments[0] * moments[0])},
                     method, 1e-6);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, law_is_standard_and_consistent, 0, LAW_KIND_COUNT);
    tcase_add_loop_test(tests, formula_reads_back, 0, LAW_KIND_COUNT);
    tcase_add_loop_test(tests, series_and_integration_match_quadrature, 0, 2 * LAW_KIND_COUNT);
}
