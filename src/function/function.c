#include "function/function.h"

#include "function/exact.h"
#include "function/special.h"

#include <math.h>
#include <string.h>

static double add(double u, double w)
{
    return u + w;
}

static double subtract(double u, double w)
{
    return u - w;
}

static double multiply(double u, double w)
{
    return u * w;
}

static double divide(double u, double w)
{
    return u / w;
}

static double negate(double u)
{
    return -u;
}

static double copy(double u)
{
    return u;
}

/* The library's cube root can miss by a last place even on a perfect cube. */
static double cube_root(double u)
{
    return (double)cbrtl(u);
}

#define F(...) ((const uint8_t[]){__VA_ARGS__, TOKEN_END})
enum {
    U = TOKEN_U,
    W = TOKEN_W,
    V = TOKEN_V,
    ZERO = TOKEN_ZERO,
    ONE = TOKEN_ONE,
    TWO = TOKEN_TWO,
    THREE = TOKEN_THREE,
    HALF = TOKEN_HALF,
    PI = TOKEN_PI,
    ADD = OP_ADD,
    SUB = OP_SUB,
    MUL = OP_MUL,
    DIV = OP_DIV,
    NEG = OP_NEG,
};

#define ONE_LESS_SQUARE ONE, U, SUB, ONE, U, ADD, MUL
#define BELL TWO, PI, OP_SQRT, DIV, U, U, MUL, NEG, OP_EXP, MUL
#define OVER_RADIUS_SQUARED U, W, OP_HYPOT, DIV, U, W, OP_HYPOT, DIV
#define U_IS_LARGER ONE, U, W, SUB, OP_SIGN, ADD, HALF, MUL
#define W_IS_LARGER ONE, U, W, SUB, OP_SIGN, SUB, HALF, MUL

#define SMOOTH                                                                                     \
    {                                                                                              \
        .kind = SINGULAR_NOWHERE                                                                   \
    }
#define AT(how, point, formula)                                                                    \
    {                                                                                              \
        .kind = (how), .first = (point), .period = 1, .of = (formula)                              \
    }
#define FROM(how, point)                                                                           \
    {                                                                                              \
        .kind = (how), .first = (point), .period = 1, .defined = DEFINED_ABOVE                     \
    }
#define WITHIN_ONE(how)                                                                            \
    {                                                                                              \
        .kind = (how), .first = -1, .period = 2, .most = 1, .defined = DEFINED_BETWEEN             \
    }
#define EVERY(how, point, step, formula)                                                           \
    {                                                                                              \
        .kind = (how), .first = (point), .period = (step), .least = -INFINITY, .most = INFINITY,   \
        .of = (formula)                                                                            \
    }
#define GAMMA_POLES(formula)                                                                       \
    {                                                                                              \
        .kind = SINGULAR_POLE, .period = 1, .least = -INFINITY, .of = (formula)                    \
    }

#define UNARY(name, help, shape, value, exact, derivative, singular)                               \
    {                                                                                              \
        name, "x", help, 1, shape, value, NULL, exact, {derivative, NULL}, singular                \
    }
#define BINARY(name, arguments, help, value, exact, by_u, by_w, singular)                          \
    {                                                                                              \
        name, arguments, help, 2, SHAPE_OTHER, NULL, value, exact, {by_u, by_w}, singular          \
    }

// clang-format off
const Function function_table[OP_FUNCTION_COUNT] = {
    [OP_ADD] = BINARY(NULL, NULL, NULL, add, exact_sum, F(ONE), F(ONE), SMOOTH),
    [OP_SUB] = BINARY(NULL, NULL, NULL, subtract, exact_difference, F(ONE), F(ONE, NEG), SMOOTH),
    [OP_MUL] = BINARY(NULL, NULL, NULL, multiply, exact_product, F(W), F(U), SMOOTH),
    [OP_DIV] = BINARY(NULL, NULL, NULL, divide, exact_quotient,
        F(ONE, W, DIV), F(V, W, DIV, NEG), AT(SINGULAR_POLE, 0, F(W))),
    [OP_NEG] = UNARY(NULL, NULL, SHAPE_FALLING, negate, exact_always, F(ONE, NEG), SMOOTH),
    [OP_COPY] = UNARY(NULL, NULL, SHAPE_RISING, copy, exact_always, F(ONE), SMOOTH),
    [OP_POW] = BINARY("pow", "x, y", "x to the power y, also written x^y", pow, exact_power,
        F(W, U, W, ONE, SUB, OP_POW, MUL), F(V, U, OP_LOG, MUL), SMOOTH),
    [OP_SQRT] = UNARY("sqrt", "the square root", SHAPE_RISING, sqrt, exact_sqrt,
        F(HALF, V, DIV), FROM(SINGULAR_EDGE, 0)),
    [OP_CBRT] = UNARY("cbrt", "the cube root, of negative numbers too", SHAPE_RISING, cube_root,
        exact_cbrt, F(ONE, THREE, V, V, MUL, MUL, DIV), AT(SINGULAR_KINK, 0, NULL)),
    [OP_EXP] = UNARY("exp", "e to the power x", SHAPE_RISING, exp, exact_at_zero, F(V), SMOOTH),
    [OP_EXPM1] = UNARY("expm1", "exp(x) - 1, accurate near 0", SHAPE_RISING, expm1, exact_at_zero,
        F(U, OP_EXP), SMOOTH),
    [OP_LOG] = UNARY("log", "the natural logarithm", SHAPE_RISING, log, exact_at_one,
        F(ONE, U, DIV), FROM(SINGULAR_POLE, 0)),
    [OP_LOG2] = UNARY("log2", "the logarithm to base 2", SHAPE_RISING, log2, exact_log2,
        F(ONE, TWO, OP_LOG, DIV, U, DIV), FROM(SINGULAR_POLE, 0)),
    [OP_LOG10] = UNARY("log10", "the logarithm to base 10", SHAPE_RISING, log10, exact_log10,
        F(ONE, THREE, THREE, MUL, ONE, ADD, OP_LOG, DIV, U, DIV), FROM(SINGULAR_POLE, 0)),
    [OP_LOG1P] = UNARY("log1p", "log(1 + x), accurate near 0", SHAPE_RISING, log1p, exact_at_zero,
        F(ONE, ONE, U, ADD, DIV), FROM(SINGULAR_POLE, -1)),
    [OP_SIN] = UNARY("sin", "the sine of x radians", SHAPE_OTHER, sin, exact_at_zero,
        F(U, OP_COS), SMOOTH),
    [OP_COS] = UNARY("cos", "the cosine of x radians", SHAPE_OTHER, cos, exact_at_zero,
        F(U, OP_SIN, NEG), SMOOTH),
    [OP_TAN] = UNARY("tan", "the tangent of x radians", SHAPE_RISING, tan, exact_at_zero,
        F(ONE, V, V, MUL, ADD), EVERY(SINGULAR_POLE, M_PI_2, M_PI, NULL)),
    [OP_SINPI] = UNARY("sinpi", "sin(pi*x), exact in symmetry and period", SHAPE_OTHER,
        special_sinpi, exact_half_turn, F(PI, U, OP_COSPI, MUL), SMOOTH),
    [OP_COSPI] = UNARY("cospi", "cos(pi*x), exact in symmetry and period", SHAPE_OTHER,
        special_cospi, exact_half_turn, F(PI, U, OP_SINPI, MUL, NEG), SMOOTH),
    [OP_ASIN] = UNARY("asin", "the inverse sine, in radians", SHAPE_RISING, asin, exact_at_zero,
        F(ONE, ONE_LESS_SQUARE, OP_SQRT, DIV), WITHIN_ONE(SINGULAR_EDGE)),
    [OP_ACOS] = UNARY("acos", "the inverse cosine, in radians", SHAPE_FALLING, acos, exact_at_one,
        F(ONE, ONE_LESS_SQUARE, OP_SQRT, DIV, NEG), WITHIN_ONE(SINGULAR_EDGE)),
    [OP_ATAN] = UNARY("atan", "the inverse tangent, in radians", SHAPE_RISING, atan, exact_at_zero,
        F(ONE, ONE, U, U, MUL, ADD, DIV), SMOOTH),
    /* max(|y|, x) is zero on the negative x axis, where the angle jumps, and only there. */
    [OP_ATAN2] = BINARY("atan2", "y, x", "the angle of the point (x, y), from -pi to pi", atan2,
        exact_atan2, F(W, OVER_RADIUS_SQUARED), F(U, OVER_RADIUS_SQUARED, NEG),
        AT(SINGULAR_JUMP, 0, F(U, OP_ABS, W, OP_MAX))),
    [OP_SINH] = UNARY("sinh", "the hyperbolic sine", SHAPE_RISING, sinh, exact_at_zero,
        F(U, OP_COSH), SMOOTH),
    [OP_COSH] = UNARY("cosh", "the hyperbolic cosine", SHAPE_VALLEY, cosh, exact_at_zero,
        F(U, OP_SINH), SMOOTH),
    /* Not 1 - v^2, which is all rounding error once tanh is near 1. */
    [OP_TANH] = UNARY("tanh", "the hyperbolic tangent", SHAPE_RISING, tanh, exact_at_zero,
        F(ONE, U, OP_COSH, DIV, TWO, OP_POW), SMOOTH),
    [OP_ASINH] = UNARY("asinh", "the inverse hyperbolic sine", SHAPE_RISING, asinh, exact_at_zero,
        F(ONE, U, ONE, OP_HYPOT, DIV), SMOOTH),
    [OP_ACOSH] = UNARY("acosh", "the inverse hyperbolic cosine", SHAPE_RISING, acosh, exact_at_one,
        F(ONE, U, ONE, SUB, OP_SQRT, U, ONE, ADD, OP_SQRT, MUL, DIV), FROM(SINGULAR_EDGE, 1)),
    [OP_ATANH] = UNARY("atanh", "the inverse hyperbolic tangent", SHAPE_RISING, atanh,
        exact_at_zero, F(ONE, ONE_LESS_SQUARE, DIV), WITHIN_ONE(SINGULAR_POLE)),
    [OP_HYPOT] = BINARY("hypot", "x, y", "sqrt(x^2 + y^2), without overflow", hypot, exact_hypot,
        F(U, V, DIV), F(W, V, DIV), AT(SINGULAR_KINK, 0, F(V))),
    [OP_ERF] = UNARY("erf", "the error function", SHAPE_RISING, erf, exact_at_zero,
        F(BELL), SMOOTH),
    [OP_ERFC] = UNARY("erfc", "1 - erf(x), accurate for large x", SHAPE_FALLING, erfc,
        exact_at_zero, F(BELL, NEG), SMOOTH),
    [OP_GAMMA] = UNARY("gamma", "the gamma function; gamma(n + 1) is n factorial", SHAPE_OTHER,
        special_gamma, exact_gamma, F(V, ZERO, U, OP_POLYGAMMA, MUL), GAMMA_POLES(NULL)),
    [OP_LGAMMA] = UNARY("lgamma", "log(abs(gamma(x)))", SHAPE_OTHER, special_lgamma, exact_lgamma,
        F(ZERO, U, OP_POLYGAMMA), GAMMA_POLES(NULL)),
    [OP_POLYGAMMA] = BINARY("polygamma", "n, x", "derivative n + 1 of lgamma at x",
        special_polygamma, NULL, NULL, F(U, ONE, ADD, W, OP_POLYGAMMA), GAMMA_POLES(F(W))),
    [OP_ABS] = UNARY("abs", "the absolute value", SHAPE_VALLEY, fabs, exact_always,
        F(U, OP_SIGN), AT(SINGULAR_KINK, 0, NULL)),
    [OP_SIGN] = UNARY("sign", "-1, 0 or 1", SHAPE_RISING, special_sign, exact_always,
        NULL, AT(SINGULAR_JUMP, 0, NULL)),
    [OP_MIN] = BINARY("min", "a, b", "the smaller value", special_min, exact_always,
        F(W_IS_LARGER), F(U_IS_LARGER), AT(SINGULAR_KINK, 0, F(U, W, SUB))),
    [OP_MAX] = BINARY("max", "a, b", "the larger value", special_max, exact_always,
        F(U_IS_LARGER), F(W_IS_LARGER), AT(SINGULAR_KINK, 0, F(U, W, SUB))),
    [OP_FLOOR] = UNARY("floor", "the nearest whole number at or below x", SHAPE_RISING, floor,
        exact_always, NULL, EVERY(SINGULAR_JUMP, 0, 1, NULL)),
    [OP_CEIL] = UNARY("ceil", "the nearest whole number at or above x", SHAPE_RISING, ceil,
        exact_always, NULL, EVERY(SINGULAR_JUMP, 0, 1, NULL)),
    [OP_ROUND] = UNARY("round", "the nearest whole number; halves go away from zero", SHAPE_RISING,
        round, exact_always, NULL, EVERY(SINGULAR_JUMP, 0.5, 1, NULL)),
    [OP_MOD] = BINARY("mod", "a, b", "the remainder of a/b, with the sign of b", special_mod,
        exact_mod, F(ONE), F(U, W, DIV, OP_FLOOR, NEG), EVERY(SINGULAR_JUMP, 0, 1, F(U, W, DIV))),
};
// clang-format on

Op function_find(const char *name, size_t length)
{
    for (Op op = OP_FIRST_NAMED; op < OP_FUNCTION_COUNT; op++) {
        const char *known = function_table[op].name;
        if (length && known[0] == name[0] && strlen(known) == length &&
            memcmp(known, name, length) == 0)
            return op;
    }
    return OP_FUNCTION_COUNT;
}
