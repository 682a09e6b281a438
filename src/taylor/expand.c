/* With u[k] for the block of degree k, and g for the line of a function's derivative,
 *
 *     v = f(u):   v[k] = (1/k) * sum of j * u[j] * g[k - j]   over j = 1 .. k
 *     v = 1/u:    v[k] = -v[0] * sum of u[j] * v[k - j]
 *
 * in any number of variables. g is needed only below k, so the lines can go degree by degree. */
#include "taylor/expand.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A block of degree k within (k + this) last places of its parts has cancelled. */
#define CANCELLED_ULPS 8

typedef struct {
    const Tape *tape;
    const Monomials *monomials;
    Polynomial *polynomials;
    int degree;
    double *block; /* being made */
    double parts;  /* the summed sizes of what went into it */
} Expander;

double expand_norm(const double *block, const double *weights, size_t size)
{
    if (size == 1)
        return fabs(weights ? *block * *weights : *block);
    long double sum = 0;
    for (size_t i = 0; i < size; i++) {
        long double term = weights ? block[i] * weights[i] : block[i];
        sum += term * term;
    }
    return (double)sqrtl(sum);
}

/* Adds the sum over j from `from` of (scale + j * rate) * a[j] * b[degree - j]. */
static void add_products(Expander *expander, LineId a, LineId b, int from, double scale,
                         double rate)
{
    const Line *a_line = &expander->tape->lines[a], *b_line = &expander->tape->lines[b];
    const Polynomial *first = &expander->polynomials[a], *second = &expander->polynomials[b];
    const Monomials *monomials = expander->monomials;
    int k = expander->degree, last = tape_top(a_line) < k ? tape_top(a_line) : k;
    int j = k - tape_top(b_line) > from ? k - tape_top(b_line) : from;
    if (monomials->variables == 1) {
        double sum = 0, parts = 0;
        for (; j <= last; j++) {
            double term = (scale + j * rate) * first->coefficients[j] * second->coefficients[k - j];
            sum += term;
            parts += fabs(term);
        }
        *expander->block += sum;
        expander->parts += parts;
        return;
    }
    int lead = __builtin_popcountll(b_line->variables) - __builtin_popcountll(a_line->variables);
    for (; j <= last; j++) {
        double factor = scale + j * rate, size = factor * first->sizes[j] * second->sizes[k - j];
        const double *left = first->coefficients + monomials->starts[j];
        const double *right = second->coefficients + monomials->starts[k - j];
        expander->parts += fabs(size);
        if (size != 0 && (lead > 0 || (lead == 0 && 2 * j <= k)))
            monomials_add_product(monomials, expander->block, factor, left, j, right, k - j);
        else if (size != 0)
            monomials_add_product(monomials, expander->block, factor, right, k - j, left, j);
    }
}

static void add_scaled(Expander *expander, LineId id, double weight)
{
    int k = expander->degree;
    const Polynomial *polynomial = &expander->polynomials[id];
    if (tape_top(&expander->tape->lines[id]) < k || polynomial->sizes[k] == 0)
        return;
    const double *block = polynomial->coefficients + expander->monomials->starts[k];
    for (size_t i = 0, size = monomials_size(expander->monomials, k); i < size; i++)
        expander->block[i] += weight * block[i];
    expander->parts += fabs(weight) * polynomial->sizes[k];
}

static void add_parts(Expander *expander, LineId id)
{
    const Line *line = &expander->tape->lines[id];
    switch (line->kind) {
    case LINE_SUM:
        for (const Term *term = expander->tape->terms + line->first;
             term < expander->tape->terms + line->first + line->count; term++)
            add_scaled(expander, term->step, term->weight);
        break;
    case LINE_PRODUCT:
        add_products(expander, line->args[0], line->args[1], 0, line->constant, 0);
        break;
    case LINE_RECIPROCAL:
        add_products(expander, line->args[0], id, 1, -line->value, 0);
        break;
    case LINE_ROOT: /* so far the unknown's block is zero, and the residual's is what it must undo
                     */
        add_scaled(expander, line->args[1], -1 / line->constant);
        break;
    default:
        for (int i = 0; i < 2; i++)
            if (line->slopes[i] != LINE_NONE)
                add_products(expander, line->args[i], line->slopes[i], 1, 0,
                             1.0 / expander->degree);
    }
}

static void make_block(Expander *expander, LineId id)
{
    const Line *line = &expander->tape->lines[id];
    Polynomial *polynomial = &expander->polynomials[id];
    int k = expander->degree;
    if (tape_top(line) < k || line->kind == LINE_VARIABLE)
        return;
    size_t size = monomials_size(expander->monomials, k);
    expander->block = polynomial->coefficients + expander->monomials->starts[k];
    expander->parts = 0;
    add_parts(expander, id);
    polynomial->sizes[k] = expand_norm(expander->block, NULL, size);
    double rounding = DBL_EPSILON * expander->parts;
    polynomial->noise += rounding;
    if (rounding > 0 && isfinite(rounding) &&
        polynomial->sizes[k] <= (k + CANCELLED_ULPS) * rounding) {
        memset(expander->block, 0, size * sizeof(double));
        polynomial->noise += polynomial->sizes[k];
        polynomial->sizes[k] = 0;
        polynomial->has_cancelled = true;
    }
}

/* Gives the unknown its root's new block, and remakes the lines between them. */
static void settle_root(Expander *expander, LineId root)
{
    LineId unknown = expander->tape->lines[root].args[0];
    int k = expander->degree;
    size_t start = expander->monomials->starts[k],
           bytes = monomials_size(expander->monomials, k) * sizeof(double);
    Polynomial *polynomials = expander->polynomials;
    memcpy(polynomials[unknown].coefficients + start, polynomials[root].coefficients + start,
           bytes);
    polynomials[unknown].sizes[k] = polynomials[root].sizes[k];
    for (LineId id = unknown + 1; id < root; id++) {
        const Line *line = &expander->tape->lines[id];
        if (line->kind == LINE_VARIABLE || line->kind == LINE_ROOT || tape_top(line) < k)
            continue;
        memset(polynomials[id].coefficients + start, 0, bytes);
        make_block(expander, id);
    }
}

/* The size of a line over the whole range, at most. */
static double extent(const Expander *expander, LineId id)
{
    double sum = 0;
    for (int k = tape_top(&expander->tape->lines[id]); k >= 0; k--)
        sum += expander->polynomials[id].sizes[k];
    return sum;
}

/* Adds to each line's own rounding what its operands pass on. */
static void pass_noise(const Expander *expander, LineId id)
{
    const Line *line = &expander->tape->lines[id];
    Polynomial *polynomials = expander->polynomials;
    double passed = 0;
    if (line->kind == LINE_SUM) {
        const Term *terms = expander->tape->terms + line->first;
        for (uint32_t i = 0; i < line->count; i++)
            passed += fabs(terms[i].weight) * polynomials[terms[i].step].noise;
    } else if (line->kind == LINE_PRODUCT) {
        for (int i = 0; i < 2; i++)
            passed += fabs(line->constant) * polynomials[line->args[i]].noise *
                      extent(expander, line->args[1 - i]);
    } else if (line->kind == LINE_RECIPROCAL) {
        passed = polynomials[line->args[0]].noise * line->value * line->value;
    } else if (line->kind == LINE_ROOT) {
        passed = polynomials[line->args[1]].noise / fabs(line->constant);
    }
    for (int i = 0; i < 2; i++)
        if (line->slopes[i] != LINE_NONE && polynomials[line->args[i]].noise > 0)
            passed += polynomials[line->args[i]].noise * extent(expander, line->slopes[i]);
    /* A derivative's line comes later, so only its own rounding is known here. */
    for (int i = 0; i < 2; i++)
        if (line->slopes[i] != LINE_NONE && line->slopes[i] != id)
            passed += polynomials[line->slopes[i]].noise * polynomials[line->args[i]].sizes[1];
    polynomials[id].noise += passed;
}

static Polynomial *allocate(const Tape *tape, const Monomials *monomials, const double *scales,
                            const double *noises)
{
    size_t total = 0;
    for (LineId id = 0; id < tape->count; id++) {
        int top = tape_top(&tape->lines[id]);
        total += monomials->starts[top + 1] + (size_t)top + 1;
    }
    Polynomial *polynomials = arena_alloc(tape->arena, tape->count, sizeof(Polynomial));
    double *next = arena_zeroed(tape->arena, total, sizeof(double));
    for (LineId id = 0; id < tape->count; id++) {
        const Line *line = &tape->lines[id];
        Polynomial *polynomial = &polynomials[id];
        *polynomial = (Polynomial){.sizes = next, .coefficients = next + tape_top(line) + 1};
        next = polynomial->coefficients + monomials->starts[tape_top(line) + 1];
        polynomial->coefficients[0] = line->value;
        polynomial->sizes[0] = fabs(line->value);
        if (line->kind == LINE_VARIABLE && line->args[0] != LINE_NONE) {
            polynomial->sizes[1] =
                polynomial->coefficients[1 + monomials_place_of(monomials, line->args[0])] =
                    scales[line->args[0]];
            polynomial->noise = noises[line->args[0]];
        }
    }
    return polynomials;
}

Polynomial *expand_tape(const Tape *tape, const Monomials *monomials, const double *scales,
                        const double *noises, Work *work)
{
    Expander expander = {.tape = tape, .monomials = monomials};
    expander.polynomials = allocate(tape, monomials, scales, noises);
    for (expander.degree = 1; expander.degree <= monomials->order; expander.degree++) {
        for (LineId id = 0; id < tape->count; id++) {
            make_block(&expander, id);
            if (tape->lines[id].kind == LINE_ROOT)
                settle_root(&expander, id);
        }
        if (monomials->places)
            work_poll(work);
        if (work->interrupted)
            return NULL;
    }
    for (LineId id = 0; id < tape->count; id++)
        pass_noise(&expander, id);
    return expander.polynomials;
}
