#include "law/law.h"

#include "base/memory.h"
#include "base/random.h"
#include "law/grid.h"
#include "law/spectral.h"

#include <assert.h>
#include <gsl/gsl_integration.h>
#include <math.h>
#include <stdlib.h>

/* Moments come to an order that most series stay under; a tail's rule resolves a bell over 38
 * deviations; the bisections fill a double. */
enum { FIRST_ORDER = 32, TAIL_POINTS = 96, BISECTIONS = 60 };

static double first_moment_density(double z, void *context)
{
    const Law *law = context;
    return z * law->family->density(z, law->shape);
}

/* The integral of z * density from a to b, split at the mode. */
static double first_moment(Law *law, double a, double b, const gsl_integration_glfixed_table *table)
{
    gsl_function function = {first_moment_density, law};
    double mode = fmin(fmax(law->family->support(law->shape).mode, fmin(a, b)), fmax(a, b));
    return gsl_integration_glfixed(&function, a, mode, table) +
           gsl_integration_glfixed(&function, mode, b, table);
}

/* The bound on the other side whose lost tail balances the one beyond `bound`. */
static double balancing_bound(Law *law, double bound)
{
    Support support = law->family->support(law->shape);
    double end = bound > 0 ? support.low : support.high, outer = end, inner = 0;
    gsl_integration_glfixed_table *table =
        memory_require(gsl_integration_glfixed_table_alloc(TAIL_POINTS));
    double lost = fabs(first_moment(law, bound, bound > 0 ? support.high : support.low, table));
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (outer + inner) / 2;
        if (fabs(first_moment(law, end, middle, table)) > lost)
            inner = middle;
        else
            outer = middle;
    }
    gsl_integration_glfixed_table_free(table);
    return outer;
}

static void set_range(Law *law)
{
    const Family *family = law->family;
    double bound =
        family->bound ? family->bound(law->kappa, law->shape) : family->support(law->shape).high;
    if (law->samples > 0 && family->measured_bound)
        bound = family->measured_bound(bound, law->samples);
    double other = family->is_symmetric ? -bound : balancing_bound(law, bound);
    law->low = fmin(bound, other);
    law->high = fmax(bound, other);
    law->reach = fmax(-law->low, law->high);
    law->below = family->cdf(law->low, law->shape);
    law->mass = family->cdf(law->high, law->shape) - law->below;
}

static void integrate_moments(const Law *law, int order, double *moments)
{
    Grid grid;
    grid_fill(&grid, law);
    for (int k = 0; k <= order; k++) {
        long double sum = 0;
        for (size_t i = 0; i < GRID_POINTS; i++) {
            sum += grid.weight[i];
            grid.weight[i] *= grid.w[i];
        }
        moments[k] = k == 1 || (k % 2 && law->family->is_symmetric) ? 0 : (double)sum;
    }
    moments[0] = 1;
}

void law_reserve(Law *law, int order)
{
    assert(!law->spectral);
    if (order <= law->order)
        return;
    law->order = order < FIRST_ORDER ? FIRST_ORDER : 2 * order;
    size_t count = (size_t)law->order + 1;
    law->moments = memory_resize(law->moments, 2 * count, sizeof(double));
    law->absolute = law->moments + count;
    if (law->family->moments)
        law->family->moments(law->reach, law->order, law->moments);
    else
        integrate_moments(law, law->order, law->moments);
    for (size_t k = 0; k < count; k++)
        law->absolute[k] =
            k % 2 ? sqrt(law->moments[k - 1]) * sqrt(law->moments[k + 1]) : law->moments[k];
}

Law *law_get(LawCache *cache, LawKind kind, double shape, double kappa, double samples)
{
    const Family *family = family_of(kind);
    uint64_t key = (uint64_t)(shape * 0x1p52) + (uint64_t)fmin(samples, 0x1p52) * 8 + kind;
    Law **bucket = &cache->buckets[random_mix(key) % LAW_BUCKETS];
    for (Law *law = *bucket; law; law = law->next)
        if (law->family == family && law->shape == shape && law->kappa == kappa &&
            law->samples == samples)
            return law;

    Law *law = memory_alloc(1, sizeof *law);
    *law = (Law){
        .family = family, .shape = shape, .kappa = kappa, .samples = samples, .next = *bucket};
    *bucket = law;
    cache->count++;
    set_range(law);
    law_reserve(law, 2);
    law->deviation = law->reach * sqrt(law->moments[2]);
    if (!family->bound && samples == 0)
        law->deviation = 1;
    return law;
}

void law_release(Law *law)
{
    for (int level = 0; level < LAW_RULE_LEVELS; level++)
        free(law->rules[level].nodes);
    free(law->moments);
    *law = (Law){0};
}

void law_cache_clear(LawCache *cache)
{
    for (size_t i = 0; cache->count > 0; i++) {
        while (cache->buckets[i]) {
            Law *law = cache->buckets[i];
            cache->buckets[i] = law->next;
            law_release(law);
            free(law);
            cache->count--;
        }
    }
}

static double within_range(const Law *law, double z)
{
    return z < law->low ? law->low : z > law->high ? law->high : z;
}

double law_quantile(const Law *law, double p)
{
    if (law->spectral)
        return within_range(law, spectral_quantile(law->spectral, p));
    return within_range(law, law->family->quantile(law->below + p * law->mass, law->shape));
}

static bool is_normal(const Law *law)
{
    return law->family == family_of(LAW_NORMAL);
}

double law_from_score(const Law *law, double score, double *slope)
{
    *slope = 1;
    if (is_normal(law))
        return within_range(law, score);
    const Family *normal = family_of(LAW_NORMAL);
    double z = law_quantile(law, normal->cdf(score, 0));
    *slope = normal->density(score, 0) * law->mass / law->family->density(z, law->shape);
    if (!isfinite(*slope))
        *slope = 0;
    return z;
}

double law_score_limit(const Law *law)
{
    return is_normal(law) ? law->high : LAW_MAX_SCORE;
}

/* Where the density has no bound, the parameter is the probability. */
double law_parameter(const Law *law, double z)
{
    return law->family->edge_power < 0 ? law->family->cdf(z, law->shape) : z;
}

double law_point(const Law *law, double t, double *weight)
{
    if (law->spectral) {
        *weight = spectral_density(law->spectral, t);
        return t;
    }
    bool is_probability = law->family->edge_power < 0;
    *weight = (is_probability ? 1 : law->family->density(t, law->shape)) / law->mass;
    return is_probability ? law->family->quantile(t, law->shape) : t;
}
