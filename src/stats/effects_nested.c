/* The conditional mean is an integral over the other variable, cut at its kinks and jumps; its
 * square is integrated in the same way. */
#include "stats/effects.h"

#include "integrate/breaks.h"

#include <assert.h>
#include <gsl/gsl_integration.h>
#include <math.h>

enum {
    MOST_PIECES = 100, /* between two breaks; bounds what a singular end can cost */
    MOST_MISSES = 32,  /* for breaks_find; few, as every inner line pays for it again */
};
/* Well under the outer, whose rule would take inner errors for roughness. */
#define INNER_TOLERANCE 1e-10
/* GSL's errors are estimates, and the inner one is seen only at the outer points. */
#define SAFETY 3

typedef struct {
    const Effects *effects;
    Probe probe;
    gsl_integration_workspace *spaces[2];
    size_t given; /* the outer variable */
    double z[2];
    double inner_error; /* the largest, weighted */
} Nest;

static const Law *law_of(const Nest *nest, size_t axis)
{
    return nest->effects->plan->variables[axis].law;
}

/* Along `axis`, through the present point. */
static double integrate_line(Nest *nest, size_t axis, double (*integrand)(double, void *),
                             double tolerance, double *error)
{
    const Effects *effects = nest->effects;
    const Law *law = law_of(nest, axis);
    ArenaMark mark = arena_mark(effects->plan->arena);
    Breaks breaks = breaks_find(&nest->probe, nest->z, axis, MOST_MISSES);
    gsl_function function = {integrand, nest};
    double sum = 0;
    *error = 0;
    for (size_t i = 0; i + 1 < breaks.count; i++) {
        double piece, piece_error;
        gsl_integration_qag(&function, law_parameter(law, breaks.z[i]),
                            law_parameter(law, breaks.z[i + 1]), tolerance / (double)breaks.count,
                            0, MOST_PIECES, GSL_INTEG_GAUSS21, nest->spaces[axis], &piece,
                            &piece_error);
        sum += piece;
        *error += piece_error;
    }
    arena_release(effects->plan->arena, mark);
    return sum;
}

static bool is_late(const Effects *effects)
{
    return effects->work->spent > effects->deadline || effects->work->interrupted;
}

static double weighted_value(double t, void *context)
{
    Nest *nest = context;
    const Effects *effects = nest->effects;
    double weight;
    nest->z[!nest->given] = law_point(law_of(nest, !nest->given), t, &weight);
    double value = probe_value(&nest->probe, nest->z, effects->plan->roots[0]);
    return isfinite(value) ? weight * (value - effects->mean) / effects->deviation : 0;
}

static double weighted_square(double t, void *context)
{
    Nest *nest = context;
    if (is_late(nest->effects))
        return 0;
    double weight, error;
    nest->z[nest->given] = law_point(law_of(nest, nest->given), t, &weight);
    double mean = integrate_line(nest, !nest->given, weighted_value, INNER_TOLERANCE, &error);
    nest->inner_error = fmax(nest->inner_error, 2 * weight * fabs(mean) * error);
    return weight * mean * mean;
}

void effects_by_nesting(const Effects *effects)
{
    assert(effects->plan->variable_count == 2);
    Nest nest = {.effects = effects, .probe = probe_make(effects->plan, effects->work)};
    for (size_t v = 0; v < 2; v++)
        nest.spaces[v] = memory_require(gsl_integration_workspace_alloc(MOST_PIECES));
    for (nest.given = 0; nest.given < 2; nest.given++) {
        if (effects->set_of[nest.given] == EFFECTS_NO_SET)
            continue;
        nest.z[0] = nest.z[1] = nest.inner_error = 0;
        double error, fraction = integrate_line(&nest, nest.given, weighted_square,
                                                EFFECTS_TOLERANCE, &error);
        if (!is_late(effects))
            effects_offer(effects, effects->set_of[nest.given], fraction,
                          SAFETY * (error + nest.inner_error) + EFFECTS_TOLERANCE * fraction);
    }
    for (size_t v = 0; v < 2; v++)
        gsl_integration_workspace_free(nest.spaces[v]);
}
