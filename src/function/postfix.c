/* Runs the table's postfix formulas, on numbers or into a builder. */
#include "function/function.h"

#include <assert.h>
#include <math.h>

enum { STACK_DEPTH = 8 }; /* room to spare for the table's deepest formula */

static double constant_of(uint8_t token)
{
    static const double constants[] = {1, 2, 3, 0.5, 0, M_PI};
    return constants[token - TOKEN_ONE];
}

static long double apply_wide(Op op, long double a, long double b)
{
    switch (op) {
    case OP_ADD:
        return a + b;
    case OP_SUB:
        return a - b;
    case OP_MUL:
        return a * b;
    case OP_DIV:
        return a / b;
    case OP_NEG:
        return -a;
    case OP_POW: {
        double power = b == 1 ? (double)a : pow((double)a, (double)b);
        return isnormal(power) ? power : powl(a, b);
    }
    default:
        return function_value(op, (double)a, (double)b);
    }
}

long double function_slope(Op op, int argument, double u, double w, double v)
{
    Postfix formula = function_of(op)->derivative[argument];
    if (!formula)
        return 0;
    const double operands[] = {u, w, v};
    long double stack[STACK_DEPTH], *top = stack;
    *top = 0;
    for (; *formula != TOKEN_END; formula++) {
        if (*formula >= TOKEN_U) {
            *++top = *formula >= TOKEN_ONE ? constant_of(*formula) : operands[*formula - TOKEN_U];
            continue;
        }
        long double last = *top;
        if (function_of(*formula)->arity == 2 && top > stack)
            top--;
        *top = apply_wide(*formula, *top, last);
    }
    return *top;
}

Interval function_slope_range(Op op, int argument, Interval u, Interval w, Interval v)
{
    const Interval operands[] = {u, w, v};
    Interval stack[STACK_DEPTH] = {{0, 0}}, *top = stack;
    for (Postfix at = function_of(op)->derivative[argument]; at && *at != TOKEN_END; at++) {
        if (*at >= TOKEN_U) {
            *++top = *at >= TOKEN_ONE ? (Interval){constant_of(*at), constant_of(*at)}
                                      : operands[*at - TOKEN_U];
            continue;
        }
        Interval last = *top;
        if (function_of(*at)->arity == 2 && top > stack)
            top--;
        bool is_square = *at == OP_MUL && at[-1] >= TOKEN_U && at[-1] == at[-2];
        *top = is_square ? function_range(OP_POW, last, (Interval){2, 2})
                         : function_range(*at, *top, last);
    }
    return *top;
}

uint32_t postfix_build(Postfix formula, const PostfixBuilder *builder, uint32_t u, uint32_t w,
                       uint32_t v)
{
    const uint32_t operands[] = {u, w, v};
    uint32_t stack[STACK_DEPTH] = {0}, *top = stack;
    for (; *formula != TOKEN_END; formula++) {
        assert(top < stack + STACK_DEPTH - 1);
        if (*formula >= TOKEN_U) {
            *++top = *formula >= TOKEN_ONE
                         ? builder->constant(builder->context, constant_of(*formula))
                         : operands[*formula - TOKEN_U];
            continue;
        }
        uint32_t last = *top;
        if (function_of(*formula)->arity == 2 && top > stack)
            top--;
        *top = builder->apply(builder->context, *formula, *top, last);
    }
    return *top;
}
