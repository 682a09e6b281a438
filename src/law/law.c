#include "law/law.h"

#include "base/memory.h"
#include "base/random.h"
#include "law/grid.h"
#include "law/hump.h"
#include "law/piece.h"
#include "law/score.h"
#include "law/spectral.h"

#include <assert.h>
#include <float.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_integration.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Moments come to an order that most series stay under; a tail's rule resolves a bell over 38
 * deviations; the bisections fill a double. */
enum { FIRST_ORDER = 32, TAIL_POINTS = 96, BISECTIONS = 60 };
/* Normal scores. Rounding may hide what lies beyond the first, which is under the usual tolerance;
 * the second is a step over which a tail's probability does not yet double. */
#define BLUR_FROM 5.0
#define BLUR_SCORES 0.1
/* A slope from so far apart is good to a millionth, as a search needs. */
#define SECANT_SCORES 1e-3

static double within_range(const Law *law, double z)
{
    return z < law->low ? law->low : z > law->high ? law->high : z;
}

static double first_moment_density(double z, void *context)
{
    const Law *law = context;
    return z * law->family->form->density(z, law->shape);
}

/* The integral of z * density from a to b, split at the mode. */
static double first_moment(Law *law, double a, double b, const gsl_integration_glfixed_table *table)
{
    gsl_function function = {first_moment_density, law};
    double mode = fmin(fmax(law->family->form->support(law->shape).mode, fmin(a, b)), fmax(a, b));
    return gsl_integration_glfixed(&function, a, mode, table) +
           gsl_integration_glfixed(&function, mode, b, table);
}

/* The bound on the other side whose lost tail balances the one beyond `bound`. */
static double balancing_bound(Law *law, double bound)
{
    Support support = law->family->form->support(law->shape);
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

static void cut_form(Law *law)
{
    const Form *form = law->family->form;
    Support support = form->support(law->shape);
    double bound = form->bound ? form->bound(law->kappa, law->shape) : support.high;
    if (law->samples > 0 && form->measured_bound)
        bound = form->measured_bound(bound, law->samples);
    double other = law->family->is_symmetric ? -bound : balancing_bound(law, bound);
    law->low = fmin(bound, other);
    law->high = fmax(bound, other);
    law->below = form->cdf(law->low, law->shape);
    law->mass = form->cdf(law->high, law->shape) - law->below;
    law->edge_power = form->edge_power;
    const double corners[] = {law->low, support.mode - support.shoulder,
                              support.mode + support.shoulder, law->high};
    for (int i = 0; i < LAW_CORNERS; i++)
        law->corners[i] = law_parameter(law, within_range(law, corners[i]));
}

/* Whether z tells the end on that side from the places a little further in. */
static bool resolves_end(const Law *law, int side)
{
    double score = fmin(law->kappa, BLUR_FROM);
    double end = law_point(law, hump_at_score(law->hump, side * score), NULL),
           inside = law_point(law, hump_at_score(law->hump, side * (score - BLUR_SCORES)), NULL);
    return fabs(end - inside) > DBL_EPSILON * fabs(end) / BLUR_SCORES;
}

static void cut_warp(Law *law)
{
    const Warp *warp = law->family->warp;
    law->hump = hump_make(warp, law->shape, law->kappa);
    double high = hump_at_score(law->hump, law->kappa),
           low = law->family->is_symmetric ? -high : hump_at_score(law->hump, -law->kappa),
           top = fmin(fmax(0, low), high);
    memcpy(law->corners, (double[]){low, top, top, high}, sizeof law->corners);
    law->below = erfc(law->kappa / M_SQRT2) / 2;
    law->mass = 1 - 2 * law->below;
    law->low = warp->value(low, law->shape);
    law->high = warp->value(high, law->shape);
    law->offset = law->family->is_symmetric ? 0 : grid_mean(law);
    law->low -= law->offset;
    law->high -= law->offset;
    law->is_blurred = !resolves_end(law, -1) || !resolves_end(law, 1);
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
    if (law->family->form && law->family->form->moments)
        law->family->form->moments(law->reach, law->order, law->moments);
    else
        integrate_moments(law, law->order, law->moments);
    for (size_t k = 0; k < count; k++)
        law->absolute[k] =
            k % 2 ? sqrt(law->moments[k - 1]) * sqrt(law->moments[k + 1]) : law->moments[k];
}

Law *law_get(LawCache *cache, LawKind kind, Shape shape, double kappa, double samples)
{
    const Family *family = family_of(kind);
    uint64_t key = 0;
    memcpy(&key, &(double){shape.a + M_PI * shape.b + samples}, sizeof key);
    Law **bucket = &cache->buckets[random_mix(key + kind) % LAW_BUCKETS];
    for (Law *law = *bucket; law; law = law->next)
        if (law->family == family && law->shape.a == shape.a && law->shape.b == shape.b &&
            law->kappa == kappa && law->samples == samples)
            return law;

    Law *law = memory_alloc(1, sizeof *law);
    *law = (Law){
        .family = family, .shape = shape, .kappa = kappa, .samples = samples, .next = *bucket};
    *bucket = law;
    cache->count++;
    if (family->warp)
        cut_warp(law);
    else
        cut_form(law);
    law->reach = fmax(-law->low, law->high);
    law_reserve(law, 2);
    law->deviation = law->reach * sqrt(law->moments[2]);
    if (family->form && !family->form->bound && samples == 0)
        law->deviation = 1;
    return law;
}

void law_release(Law *law)
{
    for (int level = 0; level < LAW_RULE_LEVELS; level++)
        free(law->rules[level].nodes);
    free(law->moments);
    free(law->hump);
    piece_free(law->pieces);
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

static double warped(const Law *law, double t)
{
    return within_range(law, law->family->warp->value(t, law->shape) - law->offset);
}

double law_quantile(const Law *law, double p)
{
    if (law->spectral)
        return within_range(law, spectral_quantile(law->spectral, p));
    p = law->below + p * law->mass;
    if (law->hump)
        return warped(law, hump_near_score(law->hump, gsl_cdf_ugaussian_Pinv(p)));
    return within_range(law, law->family->form->quantile(p, law->shape));
}

static bool is_normal(const Law *law)
{
    return law->family == family_of(LAW_NORMAL);
}

void law_quantiles(const Law *law, const double *p, size_t count, double *z)
{
    bool has_scores = is_normal(law) || law->hump;
    for (size_t i = 0; i < count; i++)
        z[i] = has_scores ? law->below + p[i] * law->mass : law_quantile(law, p[i]);
    if (!has_scores)
        return;
    score_near(z, count, z);
    for (size_t i = 0; i < count; i++)
        z[i] = law->hump ? warped(law, hump_near_score(law->hump, z[i])) : within_range(law, z[i]);
}

static double warped_score(const Law *law, double score)
{
    return fabs(score) < law->kappa ? warped(law, hump_near_score(law->hump, score))
           : score < 0              ? law->low
                                    : law->high;
}

double law_from_score(const Law *law, double score, double *slope)
{
    *slope = 1;
    if (is_normal(law))
        return within_range(law, score);
    if (law->hump) {
        double from = fmax(score - SECANT_SCORES, -law->kappa),
               to = fmin(score + SECANT_SCORES, law->kappa);
        *slope = to > from ? (warped_score(law, to) - warped_score(law, from)) / (to - from) : 0;
        return warped_score(law, score);
    }
    double z = law_quantile(law, form_normal.cdf(score, law->shape));
    *slope = form_normal.density(score, law->shape) * law->mass /
             law->family->form->density(z, law->shape);
    if (!isfinite(*slope))
        *slope = 0;
    return z;
}

double law_score_limit(const Law *law)
{
    return is_normal(law) ? law->high : law->hump ? law->kappa : LAW_MAX_SCORE;
}

/* Where a form's density has no bound, the parameter is the probability. */
double law_parameter(const Law *law, double z)
{
    if (!law->hump)
        return law->edge_power < 0 ? law->family->form->cdf(z, law->shape) : z;
    double low = law->corners[0], high = law->corners[LAW_CORNERS - 1];
    double t = law->family->warp->parameter(z + law->offset, law->shape);
    return z <= law->low    ? low
           : z >= law->high ? high
           : isnan(t)       ? (z < 0 ? low : high)
                            : fmin(fmax(t, low), high);
}

double law_point(const Law *law, double t, double *weight)
{
    const Form *form = law->family->form;
    if (law->hump) {
        if (weight)
            *weight = hump_density(law->hump, t) / law->mass;
        return warped(law, t);
    }
    bool is_probability = law->edge_power < 0;
    if (weight)
        *weight = law->spectral    ? spectral_density(law->spectral, t)
                  : is_probability ? 1 / law->mass
                                   : form->density(t, law->shape) / law->mass;
    return is_probability ? form->quantile(t, law->shape) : t;
}

/* Under t where `side` is -1, and over it where that is 1; less a constant. */
static double tail_of(const Law *law, double t, int side)
{
    if (law->hump)
        return hump_tail(law->hump, t, side);
    if (law->edge_power < 0)
        return -side * t;
    double (*cdf)(double, Shape) = law->family->form->cdf;
    return law->family->is_symmetric ? cdf(-side * t, law->shape) : -side * cdf(t, law->shape);
}

double law_mass(const Law *law, double from, double to)
{
    assert(!law->spectral);
    int side = from > 0 ? 1 : -1;
    return fmax(side * (tail_of(law, from, side) - tail_of(law, to, side)), 0) / law->mass;
}
