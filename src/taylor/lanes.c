#include "taylor/lanes.h"

#include <float.h>
#include <math.h>
#include <string.h>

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
        .tape = tape, .root = root, .recurrence = recurrence_write(&tape, root, variables)};
    lanes.slots = arena_zeroed(arena, lanes.recurrence.slot_count, sizeof(Vector));
    lanes.slots[lanes.recurrence.one] += 1;
    lanes.sizes = arena_zeroed(arena, tape.count * orders, sizeof(Vector));
    lanes.spreads = arena_zeroed(arena, 2 * tape.count, sizeof(Vector));
    lanes.magnitudes = lanes.spreads + tape.count;
    lanes.centres = arena_zeroed(arena, 2 * count, sizeof(Vector));
    lanes.scales = lanes.centres + count;
    lanes.mean = lanes.slots + lanes.recurrence.means;
    lanes.variance = arena_zeroed(arena, orders, sizeof(Vector));
    return lanes;
}

VECTOR_INLINE Vector *polynomial_of(const Lanes *lanes, LineId id)
{
    return lanes->slots + id * lanes->recurrence.size;
}

/* For each degree, the sum of the sizes of a line's coefficients. */
VECTOR_INLINE Vector *sizes_of(const Lanes *lanes, LineId id)
{
    return lanes->sizes + id * (size_t)(lanes->tape.order + 1);
}

VECTOR_INLINE void make_value(const Lanes *lanes, LineId id)
{
    const Line *line = &lanes->tape.lines[id];
    Vector *own = polynomial_of(lanes, id);
    if (line->kind == LINE_CONSTANT) {
        *own = (Vector){0} + line->value;
    } else if (line->kind == LINE_VARIABLE) {
        own[0] = lanes->centres[line->args[0]];
        own[1 + monomials_place_of(&lanes->recurrence.monomials, line->args[0])] =
            sizes_of(lanes, id)[1] = lanes->scales[line->args[0]];
    } else if (line->kind == LINE_SUM) {
        *own = (Vector){0} + line->constant;
        for (uint32_t t = line->first; t < line->first + line->count; t++)
            *own += lanes->tape.terms[t].weight * *polynomial_of(lanes, lanes->tape.terms[t].step);
    } else if (line->kind == LINE_RECIPROCAL) {
        *own = 1 / *polynomial_of(lanes, line->args[0]);
    } else {
        const Vector *u = polynomial_of(lanes, line->args[0]),
                     *w = polynomial_of(lanes, line->args[1]);
        if (line->kind == LINE_PRODUCT)
            *own = line->constant * *u * *w;
        for (int lane = 0; line->kind == LINE_FUNCTION && lane < VECTOR_LANES; lane++)
            (*own)[lane] = function_value(line->op, (*u)[lane], (*w)[lane]);
    }
}

/* Runs some assignments from their first product, and returns the one after their last. */
VECTOR_INLINE const Product *assign(const Lanes *lanes, size_t from, size_t to,
                                    const Product *product)
{
    Vector *slots = lanes->slots, *sizes = lanes->sizes;
    const Assignment *assignments = lanes->recurrence.assignments;
    for (size_t i = from; i < to; i++) {
        Assignment assignment = assignments[i];
        Vector sum = {0}, other = {0};
        for (uint32_t left = assignment.count; left > 1; left -= 2, product += 2) {
            sum += product[0].factor * slots[product[0].a] * slots[product[0].b];
            other += product[1].factor * slots[product[1].a] * slots[product[1].b];
        }
        if (assignment.count % 2) {
            sum += product->factor * slots[product->a] * slots[product->b];
            product++;
        }
        slots[assignment.target] = sum = (sum + other) * slots[assignment.times];
        sizes[assignment.block] += VECTOR_ABSOLUTE(sum);
    }
    return product;
}

/* Fills the line's spread, the most that it strays from its value, and clears the lanes in which
 * its terms do not fall away. */
VECTOR_INLINE void measure(Lanes *lanes, LineId id, Mask *is_sound)
{
    const Line *line = &lanes->tape.lines[id];
    int top = tape_top(line);
    Vector first = {0}, last = {0}, spread = {0};
    for (int k = 1; k <= top; k++) {
        Vector size = sizes_of(lanes, id)[k];
        spread += size;
        if (k <= 2)
            first = spread;
        else if (k >= line->order - 1)
            last += size;
    }
    lanes->spreads[id] = spread;
    if (line->kind <= LINE_SUM)
        return;
    Mask is_larger = last > lanes->last * first;
    lanes->last = (Vector)(((Mask)(last / first) & is_larger) | ((Mask)lanes->last & ~is_larger));
    Mask is_still = (lanes->spreads[line->args[0]] + lanes->spreads[line->args[1]]) == 0;
    *is_sound &= (2 * first >= spread) & ((spread > 0) | is_still);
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

VECTOR_INLINE void check_clearance(const Lanes *lanes, LineId id, Mask *is_clear)
{
    const Line *line = &lanes->tape.lines[id];
    const LineId operands[] = {line->args[0], line->args[1], id};
    LineId watched = operands[singularity_operand(&function_of(line->op)->singular)];
    const Vector *value = polynomial_of(lanes, watched);
    Vector reach = lanes->spreads[watched] / CLEARANCE;
    if (line->kind == LINE_RECIPROCAL) {
        *is_clear &= reach < VECTOR_ABSOLUTE(*value);
        return;
    }
    const Singularity *singular = singularity_of(line->op, lanes->tape.lines[line->args[1]].value);
    for (int lane = 0; lane < VECTOR_LANES && singular->kind != SINGULAR_NOWHERE; lane++)
        if (singularity_within(
                singular, (Interval){(*value)[lane] - reach[lane], (*value)[lane] + reach[lane]}))
            (*is_clear)[lane] = 0;
}

VECTOR_INLINE void foresee(Lanes *lanes, const Product *product)
{
    const Recurrence *recurrence = &lanes->recurrence;
    uint32_t top = recurrence->squares + (uint32_t)lanes->tape.order;
    Vector last = {0}, before = {0};
    for (size_t i = recurrence->coefficient_count; i < recurrence->assignment_count; i++) {
        const Assignment *assignment = &recurrence->assignments[i];
        Vector size = {0};
        for (uint32_t k = 0; k < assignment->count && assignment->target + 2 >= top; k++)
            size += VECTOR_ABSOLUTE(product[k].factor * lanes->slots[product[k].a] *
                                    lanes->slots[product[k].b]);
        *(assignment->target == top ? &last : &before) += size;
        product += assignment->count;
    }
    lanes->next = last * (last / before);
}

VECTOR_INLINE void take_terms(Lanes *lanes, const Product *products)
{
    const Recurrence *recurrence = &lanes->recurrence;
    Vector *w = lanes->slots + recurrence->scaled, inverse = 1 / lanes->spreads[lanes->root];
    const Vector *root = polynomial_of(lanes, lanes->root);
    lanes->scale = lanes->spreads[lanes->root];
    lanes->noise = NOISE_ULPS * DBL_EPSILON * lanes->magnitudes[lanes->root] * inverse;
    lanes->mean[0] = *root;
    for (size_t i = 1; i < recurrence->size; i++)
        w[i] = root[i] * inverse;
    assign(lanes, recurrence->coefficient_count, recurrence->assignment_count, products);
    foresee(lanes, products);
    for (int n = 1; n <= lanes->tape.order; n++) {
        lanes->variance[n] = lanes->slots[recurrence->squares + (uint32_t)n];
        for (int j = 1; j < n; j++)
            lanes->variance[n] -= lanes->mean[j] * lanes->mean[n - j];
    }
}

VECTOR_INLINE void run_body(Lanes *lanes)
{
    const Tape *tape = &lanes->tape;
    memset(lanes->sizes, 0, tape->count * (size_t)(tape->order + 1) * sizeof(Vector));
    for (LineId id = 0; id < tape->count; id++)
        make_value(lanes, id);
    const Product *products =
        assign(lanes, 0, lanes->recurrence.coefficient_count, lanes->recurrence.products);
    lanes->last = (Vector){0};
    Mask is_sound = ~(Mask){0}, is_clear = is_sound;
    for (LineId id = 0; id < tape->count; id++) {
        measure(lanes, id, &is_sound);
        if (tape->lines[id].kind >= LINE_RECIPROCAL)
            check_clearance(lanes, id, &is_clear);
    }
    for (LineId id = 0; id <= lanes->root; id++)
        find_magnitude(lanes, id);
    take_terms(lanes, products);
    for (int lane = 0; lane < VECTOR_LANES; lane++) {
        lanes->is_sound[lane] = is_sound[lane];
        lanes->is_clear[lane] = is_clear[lane];
    }
}

VECTOR_KERNEL(run, (Lanes * lanes), (lanes))

void lanes_expand(Lanes *lanes)
{
    run(lanes);
}
