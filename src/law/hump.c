#include "law/hump.h"

#include "base/memory.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_integration.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

enum {
    POINTS = 6,       /* of Gauss and Legendre's rule: exact, over so small a change as below */
    NEWTON_STEPS = 2, /* each doubles the seven digits of the start */
};
/* Over one step the logarithm of the density falls, and bends away from its chord, by at most these
 * times one more than its depth. That keeps the cubic between two knots good to 1e-7. */
#define MOST_FALL 0.08
#define MOST_BEND 0.0005
#define FIRST_STEP 0.06 /* what a bell allows */
#define GROWTH 1.3      /* of a step: little, so that it does not jump a shoulder */
#define BEYOND_CUT 32   /* in the logarithm: what lies further out is 1e-14 of a cut tail */

typedef struct {
    double t, tails[2];  /* under and over t */
    double score, slope; /* of t by the score */
} Knot;

struct Hump {
    const Warp *warp;
    Shape shape;
    double total; /* of the warp's density */
    double nodes[POINTS], weights[POINTS];
    size_t count;
    Knot knots[];
};

double hump_density(const Hump *hump, double t)
{
    return exp(hump->warp->log_density(t, hump->shape)) / hump->total;
}

static double mass_between(const Hump *hump, double a, double b)
{
    double sum = 0;
    for (size_t i = 0; i < POINTS; i++)
        sum += hump->weights[i] * hump_density(hump, a + (b - a) * hump->nodes[i]);
    return sum * fabs(b - a);
}

typedef struct {
    double *t;
    size_t count, capacity;
} Places;

/* Goes down one side of the hump. */
static Places walk(const Warp *warp, Shape shape, double step, double deepest)
{
    Places places = {0};
    for (double t = 0, depth = 0; depth < deepest; step *= GROWTH) {
        double next = -warp->log_density(t + step, shape);
        for (;; step /= 2) {
            double middle = -warp->log_density(t + step / 2, shape);
            if (next - depth <= MOST_FALL * (1 + depth) &&
                fabs(depth / 2 + next / 2 - middle) <= MOST_BEND * (1 + depth))
                break;
            next = middle;
        }
        places.t = memory_reserve(places.t, &places.capacity, places.count + 1, sizeof(double));
        places.t[places.count++] = t += step;
        depth = next;
    }
    return places;
}

static void fill_knots(Hump *hump)
{
    Knot *knots = hump->knots;
    size_t last = hump->count - 1;
    for (size_t i = 0; i < last; i++) {
        knots[i].tails[1] = mass_between(hump, knots[i].t, knots[i + 1].t);
        knots[i + 1].tails[0] = knots[i].tails[0] + knots[i].tails[1];
    }
    for (size_t i = last; i-- > 0;)
        knots[i].tails[1] += knots[i + 1].tails[1];
    hump->total = knots[last].tails[0];
    for (Knot *knot = knots; knot <= knots + last; knot++) {
        knot->tails[0] /= hump->total;
        knot->tails[1] /= hump->total;
        knot->score = knot->tails[0] < knot->tails[1] ? gsl_cdf_ugaussian_Pinv(knot->tails[0])
                                                      : gsl_cdf_ugaussian_Qinv(knot->tails[1]);
        knot->slope =
            exp(-knot->score * knot->score / 2) / sqrt(2 * M_PI) / hump_density(hump, knot->t);
    }
}

Hump *hump_make(const Warp *warp, Shape shape, double kappa)
{
    double deepest = kappa * kappa / 2 + BEYOND_CUT;
    Places left = walk(warp, shape, -FIRST_STEP, deepest),
           right = walk(warp, shape, FIRST_STEP, deepest);
    size_t count = left.count + 1 + right.count;
    Hump *hump = memory_zeroed(1, sizeof(Hump) + count * sizeof(Knot));
    *hump = (Hump){.warp = warp, .shape = shape, .total = 1, .count = count};
    for (size_t i = 0; i < left.count; i++)
        hump->knots[left.count - 1 - i].t = left.t[i];
    for (size_t i = 0; i < right.count; i++)
        hump->knots[left.count + 1 + i].t = right.t[i];
    free(left.t);
    free(right.t);
    gsl_integration_glfixed_table *table =
        memory_require(gsl_integration_glfixed_table_alloc(POINTS));
    for (size_t i = 0; i < POINTS; i++)
        gsl_integration_glfixed_point(0, 1, i, &hump->nodes[i], &hump->weights[i], table);
    gsl_integration_glfixed_table_free(table);
    fill_knots(hump);
    return hump;
}

/* The knot that begins the step in which a parameter or a score lies. The outermost steps, whose
 * ends have infinite scores, are never given. */
static const Knot *knot_before(const Hump *hump, double x, bool is_score)
{
    const Knot *knot = hump->knots + 1;
    for (size_t count = hump->count - 3; count > 1; count -= count / 2) {
        const Knot *middle = knot + count / 2;
        knot = (is_score ? middle->score : middle->t) <= x ? middle : knot;
    }
    return knot;
}

double hump_tail(const Hump *hump, double t, int side)
{
    const Knot *knot = knot_before(hump, t, false) + (side > 0);
    return knot->tails[side > 0] + mass_between(hump, knot->t, t);
}

/* Hermite's cubic. */
double hump_near_score(const Hump *hump, double score)
{
    const Knot *a = knot_before(hump, score, true), *b = a + 1;
    double width = b->score - a->score, rise = b->t - a->t;
    double x = fmin(fmax((score - a->score) / width, 0), 1);
    return a->t + x * (rise + (1 - x) * ((1 - x) * (width * a->slope - rise) -
                                         x * (width * b->slope - rise)));
}

double hump_at_score(const Hump *hump, double score)
{
    int side = score < 0 ? -1 : 1;
    double t = hump_near_score(hump, score), tail = erfc(fabs(score) / M_SQRT2) / 2;
    for (int i = 0; i < NEWTON_STEPS; i++)
        t += side * (hump_tail(hump, t, side) - tail) / hump_density(hump, t);
    return t;
}
