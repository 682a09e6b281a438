#include "differentiator/tape.h"

#include "base/random.h"

#include <assert.h>
#include <math.h>

/* By squaring, a power holds at a base of 0. A higher one than any series goes to is a function. */
#define LARGEST_MULTIPLIED_POWER 1024

Tape tape_make(Arena *arena, int order)
{
    return (Tape){.arena = arena, .order = order};
}

static LineId add_line(Tape *tape, Line line)
{
    tape->lines =
        arena_reserve(tape->arena, tape->lines, &tape->capacity, tape->count + 1, sizeof(Line));
    line.order = tape->order;
    line.first_user = line.slopes[0] = line.slopes[1] = LINE_NONE;
    tape->lines[tape->count] = line;
    return (LineId)tape->count++;
}

static double nudged(Tape *tape, double value)
{
    return tape->nudges ? value * (1 + 4 * TAPE_NUDGE * (random_uniform(&tape->nudges) - 0.5))
                        : value;
}

void tape_set_value(Tape *tape, LineId id, double value)
{
    tape->lines[id].value = nudged(tape, value);
}

static LineId constant(void *tape, double value)
{
    return add_line(tape, (Line){.kind = LINE_CONSTANT, .value = value});
}

static bool is_constant(const Tape *tape, LineId id)
{
    return tape->lines[id].kind == LINE_CONSTANT;
}

LineId tape_variable(Tape *tape, double value)
{
    size_t index = tape->variable_count++;
    return add_line(tape, (Line){.kind = LINE_VARIABLE,
                                 .value = value,
                                 .args = {(LineId)index},
                                 .degree = 1,
                                 .variables = UINT64_C(1) << index % 64});
}

/* A sum is opened, given its terms, and ended. */
static Line open_sum(const Tape *tape, double offset)
{
    return (Line){
        .kind = LINE_SUM, .value = offset, .constant = offset, .first = (uint32_t)tape->term_count};
}

static void add_term(Tape *tape, Line *sum, LineId id, double weight)
{
    const Line *line = &tape->lines[id];
    sum->value += weight * line->value;
    if (is_constant(tape, id) || weight == 0) {
        sum->constant += weight * line->value;
        return;
    }
    tape->terms = arena_reserve(tape->arena, tape->terms, &tape->term_capacity,
                                tape->term_count + 1, sizeof(Term));
    tape->terms[tape->term_count++] = (Term){id, weight};
    sum->count++;
    sum->variables |= line->variables;
    sum->degree = line->degree > sum->degree ? line->degree : sum->degree;
}

static LineId end_sum(Tape *tape, Line sum)
{
    return sum.count ? add_line(tape, sum) : constant(tape, sum.value);
}

static LineId combination(Tape *tape, LineId a, double a_weight, LineId b, double b_weight)
{
    if (a_weight == 1 && b_weight == 0)
        return a;
    Line sum = open_sum(tape, 0);
    add_term(tape, &sum, a, a_weight);
    add_term(tape, &sum, b, b_weight);
    return end_sum(tape, sum);
}

static LineId scaled(Tape *tape, LineId id, double weight)
{
    return combination(tape, id, weight, id, 0);
}

static LineId product(Tape *tape, LineId a, LineId b, double factor)
{
    if (is_constant(tape, a) || is_constant(tape, b))
        return is_constant(tape, a) ? scaled(tape, b, factor * tape->lines[a].value)
                                    : scaled(tape, a, factor * tape->lines[b].value);
    const Line *first = &tape->lines[a], *second = &tape->lines[b];
    int degree = first->degree + second->degree;
    return add_line(tape, (Line){.kind = LINE_PRODUCT,
                                 .args = {a, b},
                                 .constant = factor,
                                 .value = factor * (first->value * second->value),
                                 .degree = degree < DEGREE_ENDLESS ? degree : DEGREE_ENDLESS,
                                 .variables = first->variables | second->variables});
}

static bool are_equal(const Tape *tape, LineId a, LineId b)
{
    return a == b || (is_constant(tape, a) && is_constant(tape, b) &&
                      tape->lines[a].value == tape->lines[b].value);
}

/* A function, shared with an equal one; OP_DIV stands for the reciprocal of `a`. */
static LineId function(Tape *tape, Op op, LineId a, LineId b)
{
    double u = tape->lines[a].value, w = tape->lines[b].value;
    LineId varying = is_constant(tape, a) ? b : a;
    for (LineId id = tape->lines[varying].first_user; id != LINE_NONE;
         id = tape->lines[id].next_user) {
        const Line *line = &tape->lines[id];
        if (line->op == op && are_equal(tape, line->args[0], a) &&
            are_equal(tape, line->args[1], b))
            return id;
    }
    double value = op == OP_DIV ? 1 / u : function_value(op, u, w);
    if (is_constant(tape, a) && is_constant(tape, b))
        return constant(tape, value);
    LineId id =
        add_line(tape, (Line){.kind = op == OP_DIV ? LINE_RECIPROCAL : LINE_FUNCTION,
                              .op = (uint8_t)op,
                              .args = {a, b},
                              .value = nudged(tape, value),
                              .degree = DEGREE_ENDLESS,
                              .next_user = tape->lines[varying].first_user,
                              .variables = tape->lines[a].variables | tape->lines[b].variables});
    return tape->lines[varying].first_user = id;
}

static LineId power(Tape *tape, LineId base, double exponent)
{
    if (exponent != floor(exponent) || fabs(exponent) > LARGEST_MULTIPLIED_POWER)
        return function(tape, OP_POW, base, constant(tape, exponent));
    if (exponent < 0)
        base = function(tape, OP_DIV, base, base);
    LineId result = LINE_NONE;
    for (int left = (int)fabs(exponent); left; left /= 2) {
        if (left % 2)
            result = result == LINE_NONE ? base : product(tape, result, base, 1);
        if (left > 1)
            base = product(tape, base, base, 1);
    }
    return result == LINE_NONE ? constant(tape, 1) : result;
}

/* Between its kinks and jumps, such a function is a straight line. */
static LineId straight_piece(Tape *tape, Op op, LineId a, LineId b)
{
    double u = tape->lines[a].value, w = tape->lines[b].value, value = function_value(op, u, w);
    double by_u = (double)function_slope(op, 0, u, w, value);
    double by_w = (double)function_slope(op, 1, u, w, value);
    Line sum = open_sum(tape, value - by_u * u - by_w * w);
    add_term(tape, &sum, a, by_u);
    add_term(tape, &sum, b, by_w);
    return end_sum(tape, sum);
}

static LineId apply(void *context, Op op, LineId a, LineId b)
{
    Tape *tape = context;
    switch (op) {
    case OP_ADD:
    case OP_SUB:
        return combination(tape, a, 1, b, op == OP_ADD ? 1 : -1);
    case OP_NEG:
        return scaled(tape, a, -1);
    case OP_MUL:
        return product(tape, a, b, 1);
    case OP_DIV:
        return product(tape, a, function(tape, OP_DIV, b, b), 1);
    case OP_POW:
        return power(tape, a, tape->lines[b].value);
    default:
        return function_is_piecewise_linear(op) ? straight_piece(tape, op, a, b)
                                                : function(tape, op, a, b);
    }
}

LineId tape_step(Tape *tape, const Plan *plan, const Step *step, const LineId *lines)
{
    assert(step->op != OP_FOURIER && step->op != OP_BIN);
    const Term *terms = plan_terms(plan, step);
    LineId first = step->count ? lines[terms[0].step] : LINE_NONE;
    switch (step->op) {
    case OP_CONSTANT:
        return constant(tape, step->constant);
    case OP_ADD: {
        Line sum = open_sum(tape, step->constant);
        for (uint32_t i = 0; i < step->count; i++)
            add_term(tape, &sum, lines[terms[i].step], terms[i].weight);
        sum.value = step->nominal;
        return end_sum(tape, sum);
    }
    case OP_MUL:
        first = scaled(tape, first, terms[0].weight);
        for (uint32_t i = 1; i < step->count; i++)
            first = product(tape, first, scaled(tape, lines[terms[i].step], terms[i].weight),
                            i + 1 < step->count ? 1 : step->constant);
        return step->count > 1 ? first : scaled(tape, first, step->constant);
    case OP_POW:
        return power(tape, scaled(tape, first, terms[0].weight), step->constant);
    case OP_DETERMINANT:
        return first;
    case OP_UNKNOWN:
        return add_line(tape, (Line){.kind = LINE_VARIABLE,
                                     .value = step->constant,
                                     .args = {LINE_NONE},
                                     .degree = DEGREE_ENDLESS,
                                     .variables = UINT64_MAX});
    case OP_ROOT:
        return add_line(tape, (Line){.kind = LINE_ROOT,
                                     .value = step->nominal,
                                     .args = {first, lines[terms[1].step]},
                                     .constant = plan->steps[terms[2].step].nominal,
                                     .degree = DEGREE_ENDLESS,
                                     .variables = UINT64_MAX});
    default:
        return apply(tape, step->op, first, lines[terms[step->count - 1].step]);
    }
}

static LineId slope_of(Tape *tape, LineId id, int which)
{
    Line line = tape->lines[id];
    /* The table's w * u^(w - 1) would never close; w * v / u does. */
    if (line.op == OP_POW)
        return product(tape, id, function(tape, OP_DIV, line.args[0], line.args[0]),
                       tape->lines[line.args[1]].value);
    PostfixBuilder builder = {tape, constant, apply};
    return postfix_build(function_of(line.op)->derivative[which], &builder, line.args[0],
                         line.args[1], id);
}

/* Functions with an order never close either, but each next one is needed to one degree less. */
void tape_close(Tape *tape)
{
    int order = tape->order;
    for (LineId id = 0; id < tape->count; id++) {
        if (tape->lines[id].kind != LINE_FUNCTION || tape->lines[id].order == 0)
            continue;
        tape->order = tape->lines[id].order - 1;
        for (int i = 0; i < function_of(tape->lines[id].op)->arity; i++) {
            if (!is_constant(tape, tape->lines[id].args[i])) {
                LineId slope = slope_of(tape, id, i);
                tape->lines[id].slopes[i] = slope;
            }
        }
    }
    tape->order = order;
}

bool tape_has_underflowed(const Tape *tape)
{
    for (const Line *line = tape->lines; line < tape->lines + tape->count; line++) {
        if (line->kind != LINE_FUNCTION || !(fabs(line->value) < DBL_MIN))
            continue;
        const Function *function = function_of(line->op);
        if (!function->exact || !function->exact(tape->lines[line->args[0]].value,
                                                 tape->lines[line->args[1]].value, line->value))
            return true;
    }
    return false;
}
