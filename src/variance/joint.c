#include "variance/joint.h"

#include "taylor/expand.h"

#include <math.h>
#include <string.h>

/* Of its peak, for a node's last two terms. More would let a series end while a function inside it
 * is still under way; less costs orders. */
#define SETTLED_FRACTION 0.02
/* Deviations to which a cluster's values count when its powers are weighed: as far as a normal
 * input reaches by default. */
#define CLUSTER_SPREAD 5

bool joint_terms_settle(const double *terms, int last, int order)
{
    int peak = 1;
    for (int k = 1; k <= last; k++) {
        if (!isfinite(terms[k]))
            return false;
        peak = terms[k] > terms[peak] ? k : peak;
    }
    if (2 * peak > order)
        return false;
    return last < order - 1 || fmax(terms[last], terms[last - 1]) <= SETTLED_FRACTION * terms[peak];
}

static bool is_flat(const Tape *tape, const Polynomial *polynomials, LineId id)
{
    for (int k = tape_top(&tape->lines[id]); k > 0; k--)
        if (polynomials[id].sizes[k] != 0)
            return false;
    return true;
}

/* Zeros that come from cancellation are final. Those of a power that has not begun yet, or of a
 * tail that has underflowed, say nothing of what follows. */
static bool stays_flat(const Tape *tape, const Polynomial *polynomials, LineId id)
{
    const Line *line = &tape->lines[id];
    if (polynomials[id].has_cancelled || line->kind <= LINE_SUM || line->kind == LINE_ROOT)
        return true;
    bool is_first_flat = is_flat(tape, polynomials, line->args[0]);
    bool is_second_flat = is_flat(tape, polynomials, line->args[1]);
    return line->kind == LINE_PRODUCT ? is_first_flat || is_second_flat
                                      : is_first_flat && is_second_flat;
}

/* Weights under which a block's norm bounds it on the ball of the given radii (Bombieri's norm). */
static double **ball_weights(const Monomials *monomials, Arena *arena, const double *radii)
{
    size_t count = (size_t)monomials->order + 1;
    Weights *weights = arena_alloc(arena, monomials->variables, sizeof(Weights));
    double base = sqrt(monomials->order / M_E), divisor = 1; /* keeps the factorials in range */
    for (size_t v = 0; v < monomials->variables; v++) {
        double *terms = arena_alloc(arena, count, sizeof(double));
        terms[0] = 1;
        for (size_t k = 1; k < count; k++)
            terms[k] = terms[k - 1] * radii[v] * sqrt((double)k) / base;
        weights[v] = (Weights){terms, 1, 1};
    }
    double **blocks = monomials_weigh(monomials, arena, weights, 1);
    for (int k = 1; k <= monomials->order; k++) {
        divisor *= sqrt(k) / base;
        for (size_t i = 0; i < monomials_size(monomials, k); i++)
            blocks[k][i] /= divisor;
    }
    return blocks;
}

/* Two views of each line's terms: their expected size, and their size at the end of the range. */
typedef struct {
    const Monomials *monomials;
    double **absolute, **ball; /* the latter is NULL for a single input, which needs no weights */
    double *terms;
} Views;

static const double *view(const Views *views, const Polynomial *polynomial, int top,
                          double *const *weights)
{
    for (int k = 1; weights && k <= top; k++)
        views->terms[k] = expand_norm(polynomial->coefficients + views->monomials->starts[k],
                                      weights[k], monomials_size(views->monomials, k));
    return weights ? views->terms : polynomial->sizes;
}

/* A singular point just off the real axis makes a step or a kink, and its terms can be faint where
 * the inputs mostly lie. But at the end of the range they grow. */
static void judge_reach(const double *terms, int top, double noise, Expansion *expansion)
{
    double earlier = 0, peak = 0, last = fmax(terms[top], terms[top - 1]);
    for (int k = 1; k < top - 1; k++) {
        peak = fmax(peak, terms[k]);
        earlier = k >= top / 2 - 1 ? fmax(earlier, terms[k]) : 0;
    }
    expansion->is_settled = expansion->is_settled && last <= earlier + noise;
    expansion->is_slow = expansion->is_slow || last > SETTLED_FRACTION * peak;
}

static void judge_lines(const Tape *tape, const Polynomial *polynomials, const Views *views,
                        Expansion *expansion)
{
    int order = views->monomials->order;
    for (LineId id = 0; id < tape->count && expansion->is_settled; id++) {
        const Line *line = &tape->lines[id];
        const Polynomial *polynomial = &polynomials[id];
        int top = tape_top(line);
        if (line->kind <= LINE_SUM || line->order < order - 1 || 2 * line->degree <= order)
            continue;
        expansion->is_settled =
            is_flat(tape, polynomials, id)
                ? stays_flat(tape, polynomials, id)
                : joint_terms_settle(view(views, polynomial, top, views->absolute), top, order);
        if (line->kind != LINE_PRODUCT)
            judge_reach(view(views, polynomial, top, views->ball), top, polynomial->noise,
                        expansion);
    }
}

static double spread_of(const MomentSeries *cluster)
{
    double square = 0;
    for (int n = 2; n <= cluster->order; n++)
        square += fabs(moment_series_term(cluster, 2, n));
    return sqrt(square);
}

/* About E[|w|^k]. A cluster's high moments are cut short by the order, so a bell of its deviation
 * stands in where that is larger. */
static Weights absolute_weights(Arena *arena, const MomentSeries *variable, const Law *law,
                                int order)
{
    if (law)
        return (Weights){law->absolute, 1, 1};
    double *weights = arena_alloc(arena, (size_t)order + 1, sizeof(double)),
           spread = spread_of(variable);
    weights[0] = 1;
    for (int k = 1; k <= order; k++)
        weights[k] = weights[k - 1] * spread * fmin(sqrt(k > 1 ? k - 0.5 : 1), CLUSTER_SPREAD);
    for (int k = 1; k <= order; k++)
        weights[k] = fmax(weights[k], fabs(moment_series_term(variable, k, k)));
    return (Weights){weights, 1, 1};
}

static int depth_of(const Joint *joint)
{
    int depth = 1;
    for (size_t v = 0; v < joint->tape->variable_count; v++)
        depth =
            joint->variables[v].moments.depth > depth ? joint->variables[v].moments.depth : depth;
    return depth;
}

/* The factors are rough: they only decide which orders are attempted, and what those are
 * charged. */
double joint_cost(const Joint *joint)
{
    size_t variables = joint->tape->variable_count;
    int order = joint->tape->order, depth = depth_of(joint);
    double coefficients, cost = expand_cost(joint->tape, &coefficients);
    double table = monomials_table_size(variables, order);
    double weights = monomials_count(variables + (depth > 1), order);
    if (coefficients + table / 2 + 8 * weights > CLUSTERS_MAX_COEFFICIENTS)
        return INFINITY;
    double powers = joint->powers > 2 ? 1 + order / (2.0 * (double)variables + 1) : 0.5;
    double pairs = fmin(monomials_count(2 * variables, order),
                        monomials_count(variables, tape_top(&joint->tape->lines[joint->root])) *
                            monomials_count(variables, order - 1));
    return cost + 3 * table + powers * pairs +
           weights * (joint->powers +
                      6 * (1 + (double)variables / order) * (depth > 1 ? order / 2.0 : 1));
}

/* Adds the expectation of the blocks of `power`, which is w^k, to the terms of E[w^k]. */
static void take_expectation(const Monomials *monomials, const double *power, int k, int top,
                             double *const *weights, int depth, double *terms)
{
    for (int n = k; n <= top; n++) {
        size_t size = monomials_size(monomials, n);
        const double *block = power + monomials->starts[n];
        for (int run = 0; run < monomials_runs(monomials, n, depth); run++) {
            double sum = 0;
            for (size_t i = 0; i < size; i++)
                sum += block[i] * weights[n][(size_t)run * size + i];
            terms[n - k + run] += sum;
        }
    }
}

/* next = w * power, where w has blocks from 1 to w_top, and power from k to top. */
static void multiply(const Monomials *monomials, const double *w, int w_top, const double *power,
                     int k, int top, double *next)
{
    const size_t *starts = monomials->starts;
    memset(next, 0, starts[monomials->order + 1] * sizeof *next);
    for (int i = 1; i <= w_top; i++) {
        for (int j = k == 1 ? i : k; j <= top && i + j <= monomials->order; j++) {
            double twice = k == 1 && j > i ? 2 : 1;
            if (monomials->variables == 1)
                next[i + j] += twice * w[i] * power[j];
            else
                monomials_add_product(monomials, next + starts[i + j], twice, w + starts[i], i,
                                      power + starts[j], j);
        }
    }
}

static void take_moments(const Joint *joint, const Monomials *monomials, const Polynomial *root,
                         MomentSeries *result)
{
    Arena *arena = joint->tape->arena;
    int order = monomials->order, depth = depth_of(joint),
        w_top = tape_top(&joint->tape->lines[joint->root]);
    Weights *moments = arena_alloc(arena, monomials->variables, sizeof(Weights));
    for (size_t v = 0; v < monomials->variables; v++)
        moments[v] = joint->variables[v].moments;
    double **weights = monomials_weigh(monomials, arena, moments, depth);

    size_t size = monomials->starts[order + 1];
    double *w = arena_alloc(arena, 3 * size, sizeof(double));
    for (size_t i = 1; i < monomials->starts[w_top + 1]; i++)
        w[i] = root->coefficients[i] / result->scale;
    const double *power = w;
    for (int k = 1, top = w_top;; k++) {
        take_expectation(monomials, power, k, top, weights, depth, moment_series_terms(result, k));
        if (k == joint->powers)
            return;
        double *next = w + (size_t)(1 + k % 2) * size;
        multiply(monomials, w, w_top, power, k, top, next);
        power = next;
        top = top + w_top < order ? top + w_top : order;
    }
}

static Views views_of(const Joint *joint, const Monomials *monomials)
{
    Arena *arena = joint->tape->arena;
    size_t count = monomials->variables;
    Weights *weights = arena_alloc(arena, count, sizeof(Weights));
    double *radii = arena_alloc(arena, count + (size_t)monomials->order + 1, sizeof(double));
    for (size_t v = 0; v < count; v++) {
        weights[v] =
            absolute_weights(arena, &joint->variables[v], joint->laws[v], monomials->order);
        radii[v] = joint->laws[v] ? 1 : CLUSTER_SPREAD * spread_of(&joint->variables[v]);
    }
    return (Views){monomials, monomials_weigh(monomials, arena, weights, 1),
                   count == 1 && joint->laws[0] ? NULL : ball_weights(monomials, arena, radii),
                   radii + count};
}

static MomentSeries result_of(const Joint *joint, const Polynomial *root, const Views *views)
{
    const Line *line = &joint->tape->lines[joint->root];
    MomentSeries result =
        moment_series_make(joint->powers, joint->tape->order, joint->tape->order + 1);
    result.nominal = line->value;
    result.noise = root->noise;
    result.degree = line->degree;
    for (size_t v = 0; v < joint->tape->variable_count; v++) {
        double degree = fmin((double)line->degree * joint->variables[v].degree, DEGREE_ENDLESS);
        result.degree = degree > result.degree ? (int)degree : result.degree;
    }
    const double *sizes = view(views, root, tape_top(line), views->absolute);
    for (int k = 1; k <= tape_top(line); k++)
        result.scale = sizes[k] > result.scale || isnan(sizes[k]) ? sizes[k] : result.scale;
    result.is_flat = result.scale == 0;
    if (!result.is_flat)
        take_moments(joint, views->monomials, root, &result);
    return result;
}

bool joint_expand(const Joint *joint, Work *work, Expansion *expansion)
{
    const Tape *tape = joint->tape;
    size_t count = tape->variable_count;
    Monomials monomials = monomials_make(tape->arena, count, tape->order);
    double *scales = arena_alloc(tape->arena, 2 * count, sizeof(double)), *noises = scales + count;
    for (size_t v = 0; v < count; v++) {
        scales[v] = joint->variables[v].scale;
        noises[v] = joint->variables[v].noise;
    }
    const Polynomial *polynomials = expand_tape(tape, &monomials, scales, noises, work);
    if (!polynomials)
        return false;
    Views views = views_of(joint, &monomials);
    const Polynomial *root = &polynomials[joint->root];
    expansion->is_settled = expansion->is_settled && !tape_has_underflowed(tape);
    judge_lines(tape, polynomials, &views, expansion);
    expansion->root = result_of(joint, root, &views);
    for (int k = 0; expansion->taylor && count == 1 && k <= tape->order; k++)
        expansion->taylor[k] = k <= tape_top(&tape->lines[joint->root]) ? root->coefficients[k] : 0;
    return true;
}
