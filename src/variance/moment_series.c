#include "variance/moment_series.h"

#include "variance/rules.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

MomentSeries moment_series_input(const Variable *variable, int order)
{
    law_reserve(variable->law, order);
    return (MomentSeries){.nominal = variable->centre,
                          .scale = variable->scale * variable->law->reach,
                          .degree = 1,
                          .powers = order,
                          .order = order,
                          .moments = {variable->law->moments, 1, 1}};
}

MomentSeries moment_series_make(int powers, int order, int depth)
{
    assert(powers <= order && order <= SERIES_MAX_ORDER);
    MomentSeries series = {.powers = powers, .order = order, .is_flat = true};
    series.owned = memory_zeroed((size_t)(powers + 1) * (size_t)depth, sizeof(double));
    series.owned[0] = 1;
    series.moments = (Weights){series.owned, (size_t)depth, depth};
    return series;
}

void moment_series_free(MomentSeries *series)
{
    free(series->owned);
    *series = (MomentSeries){0};
}

double moment_series_term(const MomentSeries *series, int power, int n)
{
    Weights moments = series->moments;
    return n >= power && n - power < moments.depth
               ? moments.terms[(size_t)power * moments.stride + (size_t)(n - power)]
               : 0;
}

static void deepen(MomentSeries *series)
{
    MomentSeries deep = moment_series_make(series->powers, series->order, series->order + 1);
    for (int k = 0; k <= series->powers; k++)
        *moment_series_terms(&deep, k) = *moment_series_terms(series, k);
    free(series->owned);
    series->owned = deep.owned;
    series->moments = deep.moments;
}

/* w = alpha * a + beta * b + gamma * a * b */
typedef struct {
    double alpha, beta, gamma;
} Blend;

/* Multiplies each mixed[m], the series of E[(alpha + gamma * b)^j * b^m], by one more factor. */
static void raise_mixed(double *mixed, size_t stride, int count, int order, Blend blend)
{
    for (int m = 0; m < count; m++) {
        double *terms = mixed + (size_t)m * stride;
        for (int e = 0; e < (int)stride && m + e <= order; e++)
            terms[e] =
                blend.alpha * terms[e] + (e ? blend.gamma * terms[stride + (size_t)e - 1] : 0);
    }
}

/* E[w^k] is the sum over j of C(k, j) * E[a^j] * beta^(k - j) * mixed[k - j]. */
static double blend_moments(MomentSeries *a, const MomentSeries *b, Blend blend, Arena *arena)
{
    ArenaMark mark = arena_mark(arena);
    int powers = a->powers, order = a->order, depth = a->moments.depth;
    int mixed_depth = blend.gamma == 0 ? b->moments.depth : depth;
    size_t size = (size_t)(powers + 1) * (size_t)depth, stride = (size_t)mixed_depth;
    double *result = arena_zeroed(arena, size + (size_t)(powers + 1) * stride, sizeof(double));
    double *mixed = result + size, operations = 0;
    for (int m = 0; m <= powers; m++)
        for (int e = 0; e < b->moments.depth; e++)
            mixed[(size_t)m * stride + (size_t)e] =
                b->moments.terms[(size_t)m * b->moments.stride + (size_t)e];

    for (int j = 0; j <= powers; j++) {
        const double *own = moment_series_terms(a, j);
        double factor = 1;
        for (int k = j; k <= powers; k++) {
            const double *other = mixed + (size_t)(k - j) * stride;
            double *terms = result + (size_t)k * (size_t)depth;
            int runs = depth < order - k + 1 ? depth : order - k + 1;
            for (int e = 0; e < runs && e < mixed_depth; e++)
                for (int f = 0; other[e] != 0 && e + f < runs; f++)
                    terms[e + f] += factor * other[e] * own[f];
            factor *= blend.beta * (k + 1) / (k + 1 - j);
            operations += 4 + runs * (runs < mixed_depth ? runs : mixed_depth) / 2.0;
        }
        raise_mixed(mixed, stride, powers - j, order, blend);
    }
    memcpy(a->owned, result, size * sizeof(double));
    arena_release(arena, mark);
    return operations;
}

/* The same for a sum whose moments have one term each, as those of inputs do. `row` is Pascal's
 * triangle with the powers of alpha and beta in it. */
static double blend_inputs(MomentSeries *a, const MomentSeries *b, Blend blend)
{
    double row[SERIES_MAX_ORDER + 2], old[SERIES_MAX_ORDER + 1];
    row[0] = old[0] = 1;
    for (int k = 1; k <= a->powers; k++) {
        old[k] = a->owned[k];
        row[k] = 0;
        double sum = 0;
        for (int j = k; j >= 0; j--) {
            row[j] = blend.beta * row[j] + (j ? blend.alpha * row[j - 1] : 0);
            sum += row[j] * old[j] * b->moments.terms[k - j];
        }
        a->owned[k] = sum;
    }
    return a->powers * (a->powers + 3.0);
}

double moment_series_combine(MomentSeries *sum, const MomentSeries *x, double weight,
                             bool is_product, Arena *arena)
{
    assert(sum->owned);
    assert(x->order == sum->order && x->powers >= sum->powers);
    double nominal = weight * x->nominal, scale = weight * x->scale,
           noise = fabs(weight) * x->noise;
    Blend blend = {sum->scale, scale, 0};
    if (is_product) {
        blend = (Blend){sum->scale * nominal, sum->nominal * scale, sum->scale * scale};
        sum->noise = sum->noise * fabs(nominal) + noise * fabs(sum->nominal);
        sum->nominal *= nominal;
        sum->degree =
            sum->degree + x->degree < DEGREE_ENDLESS ? sum->degree + x->degree : DEGREE_ENDLESS;
    } else {
        sum->noise += noise;
        sum->nominal += nominal;
        sum->degree = x->degree > sum->degree ? x->degree : sum->degree;
    }
    sum->scale = hypot(blend.alpha, blend.beta);
    if (fabs(blend.gamma) > sum->scale)
        sum->scale = fabs(blend.gamma);
    sum->is_flat = sum->scale == 0;
    if (sum->is_flat)
        return 0;
    if (sum->moments.depth == 1 && (x->moments.depth > 1 || blend.gamma != 0))
        deepen(sum);
    blend = (Blend){blend.alpha / sum->scale, blend.beta / sum->scale, blend.gamma / sum->scale};
    return sum->moments.depth == 1 ? blend_inputs(sum, x, blend)
                                   : blend_moments(sum, x, blend, arena);
}
