#include "taylor/lanes.h"

#include <float.h>
#include <math.h>

/* Of the first two orders, for the last two: the plain path's test that terms have fallen. */
#define LAST_FRACTION 0.02
/* Of the way to a singular point: short of where the domain check calls a pole near. */
#define CLEARANCE 0.75
#define NOISE_ULPS 8 /* as in expand.c's test for a block that has cancelled */

bool lanes_can_expand(const Tape *tape)
{
    for (const Line *line = tape->lines; line < tape->lines + tape->count; line++) {
        const Function *function = function_of(line->op);
        if (line->kind == LINE_ROOT ||
            (line->kind == LINE_FUNCTION &&
             (function->order || singularity_operand(&function->singular) < 0)))
            return false;
    }
    return true;
}

Lanes lanes_make(Tape tape, LineId root, const Variable *const *variables)
{
    Arena *arena = tape.arena;
    size_t count = tape.variable_count, orders = (size_t)tape.order + 1;
    Lanes lanes = {
        .tape = tape, .root = root, .monomials = monomials_make(arena, count, tape.order)};
    monomials_tabulate(&lanes.monomials, arena);
    Weights *weights = arena_alloc(arena, count, sizeof(Weights));
    for (size_t v = 0; v < count; v++)
        law_reserve(variables[v]->law, tape.order);
    for (size_t v = 0; v < count; v++)
        weights[v] = (Weights){variables[v]->law->moments, 1, 1};
    lanes.weights = monomials_weigh(&lanes.monomials, arena, weights, 1);
    size_t size = lanes.monomials.starts[orders];
    lanes.coefficients = arena_zeroed(arena, tape.count * size, sizeof(Vector));
    lanes.square = arena_zeroed(arena, 2 * size, sizeof(Vector));
    lanes.spreads = arena_zeroed(arena, 2 * tape.count, sizeof(Vector));
    lanes.magnitudes = lanes.spreads + tape.count;
    lanes.centres = arena_zeroed(arena, 2 * count, sizeof(Vector));
    lanes.scales = lanes.centres + count;
    lanes.mean = arena_zeroed(arena, 2 * orders, sizeof(Vector));
    lanes.variance = lanes.mean + orders;
    return lanes;
}

VECTOR_INLINE Vector *polynomial_of(const Lanes *lanes, LineId id)
{
    return lanes->coefficients + id * lanes->monomials.starts[lanes->monomials.order + 1];
}

/* Adds to block k of `sum` the sum over j from `from` to `to` of (scale + j * rate) a[j] b[k - j].
 */
VECTOR_INLINE void add_products(const Monomials *monomials, Vector *sum, int k, const Vector *a,
                                const Vector *b, int from, int to, double scale, double rate)
{
    if (monomials->variables == 1) {
        Vector total = sum[k];
        for (int j = from; j <= to; j++)
            total += (scale + j * rate) * a[j] * b[k - j];
        sum[k] = total;
        return;
    }
    Vector *block = sum + monomials->starts[k];
    for (int j = from; j <= to; j++) {
        const Vector *right = b + monomials->starts[k - j];
        size_t size = monomials_size(monomials, k - j);
        for (size_t s = 0; s < monomials_size(monomials, j); s++) {
            Vector factor = (scale + j * rate) * a[monomials->starts[j] + s];
            const uint32_t *places = monomials->places[s];
            for (size_t t = 0; t < size; t++)
                block[places[t]] += factor * right[t];
        }
    }
}

VECTOR_INLINE void multiply(const Lanes *lanes, LineId id, int k, LineId a, LineId b, int from,
                            double scale, double rate)
{
    int a_top = tape_top(&lanes->tape.lines[a]), b_top = tape_top(&lanes->tape.lines[b]);
    add_products(&lanes->monomials, polynomial_of(lanes, id), k, polynomial_of(lanes, a),
                 polynomial_of(lanes, b), k - b_top > from ? k - b_top : from,
                 a_top < k ? a_top : k, scale, rate);
}

VECTOR_INLINE void make_value(const Lanes *lanes, const Line *line, Vector *own)
{
    if (line->kind == LINE_CONSTANT) {
        *own = (Vector){0} + line->value;
    } else if (line->kind == LINE_VARIABLE) {
        own[0] = lanes->centres[line->args[0]];
        own[1 + monomials_place_of(&lanes->monomials, line->args[0])] =
            lanes->scales[line->args[0]];
    } else if (line->kind == LINE_RECIPROCAL) {
        *own = 1 / *polynomial_of(lanes, line->args[0]);
    } else {
        const Vector *u = polynomial_of(lanes, line->args[0]),
                     *w = polynomial_of(lanes, line->args[1]);
        for (int lane = 0; lane < VECTOR_LANES; lane++)
            (*own)[lane] = function_value(line->op, (*u)[lane], (*w)[lane]);
    }
}

VECTOR_INLINE void make_block(const Lanes *lanes, LineId id, int k)
{
    const Line *line = &lanes->tape.lines[id];
    Vector *own = polynomial_of(lanes, id);
    size_t start = lanes->monomials.starts[k], end = lanes->monomials.starts[k + 1];
    if (k == 0 && line->kind != LINE_SUM && line->kind != LINE_PRODUCT)
        make_value(lanes, line, own);
    if (line->kind <= LINE_VARIABLE || (k == 0 && line->kind > LINE_PRODUCT))
        return;
    for (size_t i = start; i < end; i++) {
        Vector sum = (Vector){0} + (k == 0 && line->kind == LINE_SUM ? line->constant : 0);
        for (uint32_t t = line->first; t < line->first + line->count; t++)
            sum += lanes->tape.terms[t].weight * polynomial_of(lanes, lanes->tape.terms[t].step)[i];
        own[i] = sum;
    }
    if (line->kind == LINE_PRODUCT)
        multiply(lanes, id, k, line->args[0], line->args[1], 0, line->constant, 0);
    if (line->kind == LINE_RECIPROCAL) {
        multiply(lanes, id, k, line->args[0], id, 1, -1, 0);
        for (size_t i = start; i < end; i++)
            own[i] *= *own;
    }
    for (int i = 0; i < 2; i++)
        if (line->slopes[i] != LINE_NONE)
            multiply(lanes, id, k, line->args[i], line->slopes[i], 1, 0, 1.0 / k);
}

/* Fills the line's spread, the most that it strays from its value, and clears the lanes in which
 * its terms do not fall away. */
VECTOR_INLINE void measure(const Lanes *lanes, LineId id, Mask *is_easy)
{
    const Line *line = &lanes->tape.lines[id];
    const size_t *starts = lanes->monomials.starts;
    const Vector *own = polynomial_of(lanes, id);
    int top = tape_top(line);
    Vector first = {0}, last = {0}, spread = {0};
    for (int k = 1; k <= top; k++) {
        Vector size = {0};
        for (size_t i = starts[k]; i < starts[k + 1]; i++)
            size += VECTOR_ABSOLUTE(own[i]);
        spread += size;
        if (k <= 2)
            first = spread;
        else if (k >= line->order - 1)
            last += size;
    }
    lanes->spreads[id] = spread;
    if (line->kind <= LINE_SUM)
        return;
    Mask is_still = (lanes->spreads[line->args[0]] + lanes->spreads[line->args[1]]) == 0;
    *is_easy &= (2 * first >= spread) & (last <= LAST_FRACTION * first) & ((spread > 0) | is_still);
}

/* A line's magnitude is what its spread would be if nothing cancelled: the scale of its rounding.
 */
VECTOR_INLINE void find_magnitude(const Lanes *lanes, LineId id)
{
    const Line *line = &lanes->tape.lines[id];
    Vector *magnitudes = lanes->magnitudes, sum = lanes->spreads[id];
    for (uint32_t t = line->first; t < line->first + line->count; t++)
        sum += fabs(lanes->tape.terms[t].weight) * magnitudes[lanes->tape.terms[t].step];
    for (int i = 0; i < 2; i++) {
        LineId other = line->kind == LINE_PRODUCT ? line->args[1 - i] : line->slopes[i];
        if (other != LINE_NONE)
            sum += (line->kind == LINE_PRODUCT ? fabs(line->constant) : 1) *
                   magnitudes[line->args[i]] *
                   (VECTOR_ABSOLUTE(*polynomial_of(lanes, other)) + lanes->spreads[other]);
    }
    if (line->kind == LINE_RECIPROCAL)
        sum += magnitudes[line->args[0]] * *polynomial_of(lanes, id) * *polynomial_of(lanes, id);
    magnitudes[id] = sum;
}

VECTOR_INLINE void check_clearance(const Lanes *lanes, LineId id, Mask *is_easy)
{
    const Line *line = &lanes->tape.lines[id];
    const LineId operands[] = {line->args[0], line->args[1], id};
    LineId watched = operands[singularity_operand(&function_of(line->op)->singular)];
    const Vector *value = polynomial_of(lanes, watched);
    Vector reach = lanes->spreads[watched] / CLEARANCE;
    if (line->kind == LINE_RECIPROCAL) {
        *is_easy &= reach < VECTOR_ABSOLUTE(*value);
        return;
    }
    const Singularity *singular = singularity_of(line->op, lanes->tape.lines[line->args[1]].value);
    for (int lane = 0; lane < VECTOR_LANES && singular->kind != SINGULAR_NOWHERE; lane++)
        if (singularity_within(
                singular, (Interval){(*value)[lane] - reach[lane], (*value)[lane] + reach[lane]}))
            (*is_easy)[lane] = 0;
}

VECTOR_INLINE void expect(const Lanes *lanes, const Vector *polynomial, int n, Vector *expectation)
{
    *expectation = (Vector){0};
    for (size_t i = 0; i < monomials_size(&lanes->monomials, n); i++)
        *expectation += lanes->weights[n][i] * polynomial[lanes->monomials.starts[n] + i];
}

VECTOR_INLINE void take_terms(Lanes *lanes)
{
    const Monomials *monomials = &lanes->monomials;
    size_t size = monomials->starts[monomials->order + 1];
    Vector *w = lanes->square + size, inverse = 1 / lanes->spreads[lanes->root];
    const Vector *root = polynomial_of(lanes, lanes->root);
    lanes->scale = lanes->spreads[lanes->root];
    lanes->noise = NOISE_ULPS * DBL_EPSILON * lanes->magnitudes[lanes->root] * inverse;
    lanes->mean[0] = *root;
    for (size_t i = 1; i < size; i++) {
        w[i] = root[i] * inverse;
        lanes->square[i] = (Vector){0};
    }
    for (int n = 1; n <= monomials->order; n++) {
        add_products(monomials, lanes->square, n, w, w, 1, (n - 1) / 2, 2, 0);
        if (n % 2 == 0)
            add_products(monomials, lanes->square, n, w, w, n / 2, n / 2, 1, 0);
        expect(lanes, w, n, &lanes->mean[n]);
        expect(lanes, lanes->square, n, &lanes->variance[n]);
        for (int j = 1; j < n; j++)
            lanes->variance[n] -= lanes->mean[j] * lanes->mean[n - j];
    }
}

VECTOR_INLINE void run_body(Lanes *lanes)
{
    const Tape *tape = &lanes->tape;
    for (int k = 0; k <= tape->order; k++)
        for (LineId id = 0; id < tape->count; id++)
            if (k <= tape_top(&tape->lines[id]))
                make_block(lanes, id, k);
    Mask is_easy = ~(Mask){0}, is_clear = is_easy;
    for (LineId id = 0; id < tape->count; id++) {
        measure(lanes, id, &is_easy);
        if (tape->lines[id].kind >= LINE_RECIPROCAL)
            check_clearance(lanes, id, &is_clear);
    }
    for (LineId id = 0; id <= lanes->root; id++)
        find_magnitude(lanes, id);
    take_terms(lanes);
    for (int lane = 0; lane < VECTOR_LANES; lane++) {
        lanes->is_easy[lane] = is_easy[lane] && is_clear[lane];
        lanes->is_clear[lane] = is_clear[lane];
    }
}

VECTOR_KERNEL(run, (Lanes * lanes), (lanes))

void lanes_expand(Lanes *lanes)
{
    run(lanes);
}
