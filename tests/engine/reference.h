/* Independent answers for the engine's tests: GSL's own quadrature of C functions, and closed
 * forms. */
#ifndef VA_TESTS_REFERENCE_H
#define VA_TESTS_REFERENCE_H

#include "lang/script.h"
#include "law/family.h"

#include <gsl/gsl_integration.h>

typedef struct {
    double mean, deviation;
} Reference;

/* One that suits the law. */
static inline Shape reference_shape(LawKind kind)
{
    return kind == LAW_LOGNORMAL || !family_of(kind)->warp ? (Shape){0.3, 0} : (Shape){12, 3};
}

typedef struct {
    double (*function)(double x);
    double centre, scale, offset, power;
} Integrand;

static inline double reference_integrand(double z, void *context)
{
    const Integrand *f = context;
    return pow(f->function(f->centre + f->scale * z) - f->offset, f->power) * exp(-z * z / 2) /
           sqrt(2 * M_PI) / erf(5 / M_SQRT2);
}

/* Of function(centre ± scale), adaptively on each of many pieces. */
static inline Reference reference_line(double (*function)(double), double centre, double scale)
{
    enum { PIECES = 211, PANELS = 200 };
    Integrand integrand = {function, centre, scale, 0, 1};
    gsl_function f = {reference_integrand, &integrand};
    gsl_integration_cquad_workspace *workspace = gsl_integration_cquad_workspace_alloc(PANELS);
    double sums[2] = {0}, part;
    for (int moment = 0; moment < 2; moment++) {
        for (int i = 0; i < PIECES; i++) {
            gsl_integration_cquad(&f, -5 + 10.0 * i / PIECES, -5 + 10.0 * (i + 1) / PIECES, 0,
                                  1e-11, workspace, &part, NULL, NULL);
            sums[moment] += part;
        }
        integrand.offset = sums[0];
        integrand.power = 2;
    }
    gsl_integration_cquad_workspace_free(workspace);
    return (Reference){sums[0], sqrt(sums[1])};
}

/* The contract: within max(1e-6, 5 * numerical_error) deviations, and that error under `most`. */
static inline void reference_compare(const char *text, Result result, Reference want, double most)
{
    double off = fmax(fabs(result.mean - want.mean) - 4e-15 * fabs(want.mean),
                      fabs(result.deviation - want.deviation)) /
                 want.deviation;
    ck_assert_msg(off <= fmax(1e-6, 5 * result.numerical_error) && result.numerical_error <= most,
                  "%.200s is %.12g ± %.12g with error %.1e; wanted %.12g ± %.12g", text,
                  result.mean, result.deviation, result.numerical_error, want.mean, want.deviation);
}

static inline Result reference_expect(const char *text, Reference want, Method method, double most)
{
    Result result = script_result(text);
    reference_compare(text, result, want, most);
    ck_assert_msg(method == METHOD_AUTO || result.method == method, "%.200s took the other method",
                  text);
    return result;
}

static inline void reference_use_method(Method method)
{
    Settings settings = engine_defaults();
    settings.method = method;
    script_restart(settings);
}

#endif
