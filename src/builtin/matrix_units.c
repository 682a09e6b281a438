#include "builtin/matrix_units.h"

#include "linalg/matrix.h"

#define UNKNOWN UNIT_MIXED /* in place of a factor that is not yet found */

/* Of the rows of A, and of the columns of A and then of b. */
typedef struct {
    UnitId *rows, *columns;
    size_t order, width;
} Factors;

bool matrix_units_transpose(Call *call, Value *result)
{
    Value matrix = *call_value(call, 0);
    if (!call_bare(call, result))
        return false;
    Tags tags = {&call->session->arena, value_count(&matrix), .first = matrix.unit};
    for (size_t i = 0; matrix.rank == 2 && matrix.unit & UNIT_MIXED && i < tags.count; i++)
        tags_add(&tags, unit_at(matrix.unit, i % matrix.rows, i / matrix.rows));
    return meeting_tag(call->meeting, &tags, result);
}

static bool is_square(const Value *matrix)
{
    return matrix->rank == 2 && matrix->rows == matrix->columns && matrix->rows;
}

bool matrix_units_trace(Call *call, Value *result)
{
    Value *matrix = &call->arguments[0].value;
    if (!is_square(matrix))
        return call_bare(call, result);
    Tags tags = {&call->session->arena, value_count(matrix), .added = 0};
    UnitId unit = UNIT_NONE;
    for (size_t i = matrix->rows; i-- > 0;)
        unit = unit_at(matrix->unit, i, i) ? unit_at(matrix->unit, i, i) : unit;
    for (size_t i = 0; i < tags.count; i++)
        tags_add(&tags, i % (matrix->rows + 1) ? value_unit(matrix, i) : unit);
    Value target = *matrix;
    if (!meeting_tag(call->meeting, &tags, &target) ||
        !meeting_require_ratio(call->meeting, unit) ||
        !meeting_convert_all(call->meeting, matrix, target.unit, SENSE_VALUE) ||
        !call_bare(call, result))
        return false;
    result->unit = unit;
    return true;
}

/* The unit of an element of A beside b; UNKNOWN for an exact 0, which may have any. */
static UnitId unit_in(const Call *call, size_t order, size_t row, size_t column)
{
    const Value *part = call_value(call, column >= order);
    size_t index = row * part->columns + (column >= order ? column - order : column);
    return value_witness(part, index) == NODE_ZERO ? UNKNOWN : value_unit(part, index);
}

/* Passes from a column to the rows that it crosses, and on. The depth is at most the order. */
static void follow_column(const Call *call, Factors *factors, size_t column)
{
    for (size_t i = 0; i < factors->order; i++) {
        UnitId unit = unit_in(call, factors->order, i, column);
        if (unit == UNKNOWN || factors->rows[i] != UNKNOWN)
            continue;
        factors->rows[i] = unit_times(unit, factors->columns[column], -1);
        for (size_t j = 0; j < factors->width; j++) {
            unit = unit_in(call, factors->order, i, j);
            if (unit == UNKNOWN || factors->columns[j] != UNKNOWN)
                continue;
            factors->columns[j] = unit_times(unit, factors->rows[i], -1);
            follow_column(call, factors, j);
        }
    }
}

static bool convert_part(Call *call, const Factors *factors, size_t index)
{
    Value *part = &call->arguments[index].value, target = *part;
    Tags own = {&call->session->arena, value_count(part), .added = 0}, wanted = own;
    for (size_t i = 0; i < own.count; i++) {
        UnitId unit = unit_times(factors->rows[i / part->columns],
                                 factors->columns[index * factors->order + i % part->columns], 1);
        if (!meeting_require_ratio(call->meeting, value_unit(part, i)))
            return false;
        tags_add(&own, value_witness(part, i) == NODE_ZERO ? unit : value_unit(part, i));
        tags_add(&wanted, unit);
    }
    return meeting_tag(call->meeting, &own, part) && meeting_tag(call->meeting, &wanted, &target) &&
           meeting_convert_all(call->meeting, part, target.unit, SENSE_VALUE);
}

/* Runs the function on numbers in the units of the factors. It refuses a wrong shape. */
static bool run_factored(Call *call, Factors *factors, Value *result)
{
    const Value *matrix = call_value(call, 0),
                *right = call->count > 1 ? call_value(call, 1) : NULL;
    *factors = (Factors){0};
    if (!is_square(matrix) || matrix->rows > MATRIX_MAX_ORDER ||
        (right && (!right->rank || right->rows != matrix->rows))) {
        call_bare(call, result);
        return false;
    }
    size_t order = matrix->rows, width = order + (right ? right->columns : 0);
    UnitId *all = arena_alloc(&call->session->stack, order + width, sizeof *all);
    *factors = (Factors){all, all + order, order, width};
    for (size_t i = 0; i < order + width; i++)
        all[i] = UNKNOWN;
    for (size_t j = 0; j < width; j++) {
        if (factors->columns[j] == UNKNOWN) {
            factors->columns[j] = UNIT_NONE;
            follow_column(call, factors, j);
        }
    }
    for (size_t i = 0; i < order; i++)
        all[i] = all[i] == UNKNOWN ? value_unit(matrix, i * order) : all[i];
    return convert_part(call, factors, 0) && (!right || convert_part(call, factors, 1)) &&
           call_bare(call, result);
}

static UnitId determinant_unit(const Factors *factors)
{
    UnitId unit = UNIT_NONE;
    for (size_t i = 0; i < factors->order; i++)
        unit = unit_times(unit, unit_times(factors->rows[i], factors->columns[i], 1), 1);
    return unit;
}

/* Element [j, k] of the result is in above[k]/columns[j]. */
static bool tag_result(Call *call, const Factors *factors, const UnitId *above, Value *result)
{
    Tags raws = {&call->session->arena, value_count(result), .added = 0}, units = raws;
    for (size_t i = 0; i < raws.count; i++) {
        UnitId raw;
        tags_add(&units, meeting_product(call->meeting, above[i % result->columns],
                                         factors->columns[i / result->columns], -1, &raw));
        tags_add(&raws, raw);
    }
    return meeting_retag(call->meeting, result, &raws, &units);
}

bool matrix_units_det(Call *call, Value *result)
{
    Factors factors;
    if (!run_factored(call, &factors, result))
        return false;
    result->unit = determinant_unit(&factors);
    return true;
}

static bool invert(Call *call, bool times_determinant, Value *result)
{
    Factors factors;
    if (!run_factored(call, &factors, result))
        return false;
    UnitId scale = times_determinant ? determinant_unit(&factors) : UNIT_NONE;
    for (size_t i = 0; i < factors.order; i++)
        factors.rows[i] = unit_times(scale, factors.rows[i], -1);
    return tag_result(call, &factors, factors.rows, result);
}

bool matrix_units_adjugate(Call *call, Value *result)
{
    return invert(call, true, result);
}

bool matrix_units_inv(Call *call, Value *result)
{
    return invert(call, false, result);
}

bool matrix_units_solve(Call *call, Value *result)
{
    Factors factors;
    if (!run_factored(call, &factors, result))
        return false;
    /* In the units of the first row, the quotient reads V/kΩ, which is mA. */
    for (size_t j = 0; j < factors.width; j++)
        factors.columns[j] = unit_times(factors.rows[0], factors.columns[j], 1);
    return tag_result(call, &factors, factors.columns + factors.order, result);
}
