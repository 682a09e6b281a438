#include "function/function.h"

#include "function/enclose.h"
#include "function/exact.h"
#include "function/long.h"
#include "function/many.h"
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

/* There is one zero, and its angle is that of the positive side. */
static double angle(double u, double w)
{
    return atan2(u + 0.0, w + 0.0);
}

/* The library's cube root can miss by a last place even on a perfect cube. */
static double cube_root(double u)
{
    return (double)cbrtl(u);
}

/* Operations for a value: of one function in long double, and of a short sum of them. */
static double cost_wide(double u, double w)
{
    (void)u, (void)w;
    return 200;
}

static double cost_gamma(double u, double w)
{
    return 2 * cost_wide(u, w);
}

/* A recurrence takes a step for each order, and a remainder one for each bit of the quotient. */
static double cost_by_order(double u, double w)
{
    return cost_gamma(u, w) + 20 * fabs(u);
}

static double cost_by_bits(double u, double w)
{
    return 10 * fmax(logb(u) - logb(fmax(fabs(w), DBL_TRUE_MIN)), 1);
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
#define TWICE_ONE_LESS TWO, ONE, U, SUB, MUL
#define BELL TWO, PI, OP_SQRT, DIV, U, U, MUL, NEG, OP_EXP, MUL
#define OVER_RADIUS_SQUARED U, W, OP_HYPOT, DIV, U, W, OP_HYPOT, DIV
#define U_IS_LARGER ONE, U, W, SUB, OP_SIGN, ADD, HALF, MUL
#define W_IS_LARGER ONE, U, W, SUB, OP_SIGN, SUB, HALF, MUL

// clang-format off
#define AT(how, point, formula) .singular = {(how), (point), 1, .of = (formula)}
#define FROM(how, point) .singular = {(how), (point), 1, .defined = DEFINED_ABOVE}
#define WITHIN_ONE(how) .singular = {(how), -1, 2, 0, 1, .defined = DEFINED_BETWEEN}
#define EVERY(how, point, step, formula) \
    .singular = {(how), (point), (step), -INFINITY, INFINITY, .of = (formula)}
#define GAMMA_POLES(formula) .singular = {SINGULAR_POLE, 0, 1, -INFINITY, 0, .of = (formula)}

#define UNARY(text, value, in_full, is_exact, slope) \
    .arguments = "x", .help = (text), .arity = 1, .unary = (value), .long_unary = (in_full), \
    .exact = (is_exact), .derivative = {(slope)}
#define BINARY(names, text, value, in_full, is_exact, by_u, by_w) \
    .arguments = (names), .help = (text), .arity = 2, .binary = (value), .long_binary = (in_full), \
    .exact = (is_exact), .derivative = {(by_u), (by_w)}

#define MONOTONIC .enclose = enclose_monotonic
#define WAVE(length, top) .enclose = enclose_wave, .period = (length), .crest = (top)
#define DEGREE(power) .scaling = SCALING_POWER, .degree = (power)
#define LOGARITHM MONOTONIC, FROM(SINGULAR_POLE, 0), .scaling = SCALING_LOGARITHM, .is_tame = true
#define ELLIPTIC(text, value, in_full, is_exact, slope, how) \
    .arguments = "m", .help = (text), .arity = 1, .unary = (value), .long_unary = (in_full), \
    .exact = (is_exact), .derivative = {(slope)}, MONOTONIC, .cost = cost_wide, SPECIAL, \
    .singular = {(how), 1, 1, .defined = DEFINED_BELOW}
#define SPECIAL .long_cost = long_cost_special
#define WELL .is_rounded_well = true
#define STRAIGHT .is_piecewise_linear = true

const Function function_table[OP_FUNCTION_COUNT] = {
    [OP_ADD] = {BINARY(NULL, NULL, add, mpfr_add, exact_sum, F(ONE), F(ONE)), MONOTONIC, DEGREE(1),
        WELL},
    [OP_SUB] = {BINARY(NULL, NULL, subtract, mpfr_sub, exact_difference, F(ONE), F(ONE, NEG)),
        MONOTONIC, DEGREE(1), WELL},
    [OP_MUL] = {BINARY(NULL, NULL, multiply, mpfr_mul, exact_product, F(W), F(U)), MONOTONIC,
        DEGREE(2), WELL},
    [OP_DIV] = {BINARY(NULL, NULL, divide, mpfr_div, exact_quotient, F(ONE, W, DIV),
        F(V, W, DIV, NEG)), MONOTONIC, DEGREE(0), AT(SINGULAR_POLE, 0, F(W)), WELL},
    [OP_NEG] = {UNARY(NULL, negate, mpfr_neg, exact_always, F(ONE, NEG)), MONOTONIC, DEGREE(1),
        WELL},
    [OP_COPY] = {UNARY(NULL, copy, mpfr_set, exact_always, F(ONE)), MONOTONIC, DEGREE(1), WELL},
    [OP_POW] = {"pow", BINARY("x, y", "x to the power y, also written x^y\n" "pow(2.0 ± 0.1, 3)", pow, mpfr_pow,
        exact_power, F(W, U, W, ONE, SUB, OP_POW, MUL), F(V, U, OP_LOG, MUL)),
        .enclose = enclose_power, WELL},
    [OP_SQRT] = {"sqrt", UNARY("the square root\n" "sqrt(2.0 ± 0.1)", sqrt, mpfr_sqrt, exact_sqrt, F(HALF, V, DIV)),
        MONOTONIC, FROM(SINGULAR_EDGE, 0), DEGREE(0.5), .is_tame = true, WELL,
        .many = many_sqrt},
    [OP_CBRT] = {"cbrt", UNARY("the cube root, of negative numbers too\n" "cbrt(-8.0 ± 0.1)", cube_root, mpfr_cbrt,
        exact_cbrt, F(ONE, THREE, V, V, MUL, MUL, DIV)), MONOTONIC, AT(SINGULAR_KINK, 0, NULL),
        DEGREE(1.0 / 3), .cost = cost_wide, WELL},
    [OP_EXP] = {"exp", UNARY("e to the power x\n" "exp(1.0 ± 0.1)", exp, mpfr_exp, exact_at_zero, F(V)), MONOTONIC,
        WELL},
    [OP_EXP2] = {"exp2", UNARY("2 to the power x\n" "exp2(3.0 ± 0.1)", exp2, mpfr_exp2, exact_exp2,
        F(TWO, OP_LOG, V, MUL)), MONOTONIC, WELL},
    [OP_EXPM1] = {"expm1", UNARY("exp(x) - 1, accurate near 0\n" "expm1(1e-10 ± 1e-12)", expm1, mpfr_expm1, exact_at_zero,
        F(U, OP_EXP)), MONOTONIC},
    [OP_LOG] = {"log", UNARY("the natural logarithm", log, mpfr_log, exact_at_one, F(ONE, U, DIV)),
        LOGARITHM, WELL},
    [OP_LOG2] = {"log2", UNARY("the logarithm to base 2\n" "log2(8.0 ± 0.1)", log2, mpfr_log2, exact_log2,
        F(ONE, TWO, OP_LOG, DIV, U, DIV)), LOGARITHM, WELL},
    [OP_LOG10] = {"log10", UNARY("the logarithm to base 10\n" "log10(100 ± 5)", log10, mpfr_log10, exact_log10,
        F(ONE, THREE, THREE, MUL, ONE, ADD, OP_LOG, DIV, U, DIV)), LOGARITHM},
    [OP_LOG1P] = {"log1p", UNARY("log(1 + x), accurate near 0\n" "log1p(1e-10 ± 1e-12)", log1p, mpfr_log1p, exact_at_zero,
        F(ONE, ONE, U, ADD, DIV)), MONOTONIC, FROM(SINGULAR_POLE, -1)},
    [OP_SIN] = {"sin", UNARY("the sine of an angle, in radians unless it has a unit\n" "sin(30 ± 0.5 deg)", sin, mpfr_sin, exact_at_zero, F(U, OP_COS)),
        WAVE(2 * M_PI, M_PI_2), WELL},
    [OP_COS] = {"cos", UNARY("the cosine of an angle, in radians unless it has a unit\n" "cos(60 ± 0.5 deg)", cos, mpfr_cos, exact_at_zero,
        F(U, OP_SIN, NEG)), WAVE(2 * M_PI, 0), WELL},
    [OP_TAN] = {"tan", UNARY("the tangent of an angle, in radians unless it has a unit\n" "tan(45 ± 0.5 deg)", tan, mpfr_tan, exact_at_zero,
        F(ONE, V, V, MUL, ADD)), MONOTONIC, EVERY(SINGULAR_POLE, M_PI_2, M_PI, NULL), WELL},
    [OP_SINPI] = {"sinpi", UNARY("sin(pi*x), exact in symmetry and period\n" "sinpi(0.25 ± 0.01)", special_sinpi,
        mpfr_sinpi, exact_half_turn, F(PI, U, OP_COSPI, MUL)), WAVE(2, 0.5), .cost = cost_wide,
        WELL},
    [OP_COSPI] = {"cospi", UNARY("cos(pi*x), exact in symmetry and period\n" "cospi(0.25 ± 0.01)", special_cospi,
        mpfr_cospi, exact_half_turn, F(PI, U, OP_SINPI, MUL, NEG)), WAVE(2, 0), .cost = cost_wide,
        WELL},
    [OP_ASIN] = {"asin", UNARY("the inverse sine, in radians\n" "asin(0.50 ± 0.01) -> deg", asin, mpfr_asin, exact_at_zero,
        F(ONE, ONE_LESS_SQUARE, OP_SQRT, DIV)), MONOTONIC, WITHIN_ONE(SINGULAR_EDGE), WELL},
    [OP_ACOS] = {"acos", UNARY("the inverse cosine, in radians\n" "acos(0.50 ± 0.01) -> deg", acos, mpfr_acos, exact_at_one,
        F(ONE, ONE_LESS_SQUARE, OP_SQRT, DIV, NEG)), MONOTONIC, WITHIN_ONE(SINGULAR_EDGE), WELL},
    [OP_ATAN] = {"atan", UNARY("the inverse tangent, in radians\n" "atan(1.00 ± 0.01) -> deg", atan, mpfr_atan, exact_at_zero,
        F(ONE, ONE, U, U, MUL, ADD, DIV)), MONOTONIC, WELL},
    /* max(|y|, x) is zero on the negative x axis, where the angle jumps, and only there. */
    [OP_ATAN2] = {"atan2", BINARY("y, x", "the angle of the point (x, y), from -pi to pi\n" "atan2(1 ± 0.1, -1 ± 0.1)", angle,
        mpfr_atan2, exact_atan2, F(W, OVER_RADIUS_SQUARED), F(U, OVER_RADIUS_SQUARED, NEG)),
        .enclose = enclose_angle, AT(SINGULAR_JUMP, 0, F(U, OP_ABS, W, OP_MAX)), DEGREE(0),
        .is_tame = true, WELL},
    [OP_SINH] = {"sinh", UNARY("the hyperbolic sine\n" "sinh(1.0 ± 0.1)", sinh, mpfr_sinh, exact_at_zero,
        F(U, OP_COSH)), MONOTONIC},
    [OP_COSH] = {"cosh", UNARY("the hyperbolic cosine\n" "cosh(1.0 ± 0.1)", cosh, mpfr_cosh, exact_at_zero,
        F(U, OP_SINH)), .enclose = enclose_even},
    /* Not 1 - v^2, which is all rounding error once tanh is near 1. */
    [OP_TANH] = {"tanh", UNARY("the hyperbolic tangent\n" "tanh(1.0 ± 0.1)", tanh, mpfr_tanh, exact_at_zero,
        F(ONE, U, OP_COSH, DIV, TWO, OP_POW)), MONOTONIC},
    [OP_ASINH] = {"asinh", UNARY("the inverse hyperbolic sine\n" "asinh(1.0 ± 0.1)", asinh, mpfr_asinh, exact_at_zero,
        F(ONE, U, ONE, OP_HYPOT, DIV)), MONOTONIC},
    [OP_ACOSH] = {"acosh", UNARY("the inverse hyperbolic cosine\n" "acosh(2.0 ± 0.1)", acosh, mpfr_acosh, exact_at_one,
        F(ONE, U, ONE, SUB, OP_SQRT, U, ONE, ADD, OP_SQRT, MUL, DIV)), MONOTONIC,
        FROM(SINGULAR_EDGE, 1)},
    [OP_ATANH] = {"atanh", UNARY("the inverse hyperbolic tangent\n" "atanh(0.50 ± 0.01)", atanh, mpfr_atanh, exact_at_zero,
        F(ONE, ONE_LESS_SQUARE, DIV)), MONOTONIC, WITHIN_ONE(SINGULAR_POLE)},
    [OP_HYPOT] = {"hypot", BINARY("x, y", "sqrt(x^2 + y^2), without overflow\n" "hypot(3 ± 0.1, 4 ± 0.1)", hypot, mpfr_hypot,
        exact_hypot, F(U, V, DIV), F(W, V, DIV)), .enclose = enclose_even,
        AT(SINGULAR_KINK, 0, F(V)), DEGREE(1), .is_tame = true, .many = many_hypot},
    [OP_ERF] = {"erf", UNARY("the error function\n" "erf(0.5 ± 0.1)", erf, mpfr_erf, exact_at_zero, F(BELL)),
        MONOTONIC, .long_cost = long_cost_erf},
    [OP_ERFC] = {"erfc", UNARY("1 - erf(x), accurate for large x\n" "erfc(5.00 ± 0.01)", erfc, mpfr_erfc, exact_at_zero,
        F(BELL, NEG)), MONOTONIC, .long_cost = long_cost_erfc},
    [OP_GAMMA] = {"gamma", UNARY("the gamma function; gamma(n + 1) is n factorial\n" "gamma(4.5 ± 0.1)", special_gamma,
        mpfr_gamma, exact_gamma, F(V, ZERO, U, OP_POLYGAMMA, MUL)), .enclose = enclose_gamma,
        GAMMA_POLES(NULL), .cost = cost_gamma, SPECIAL},
    [OP_LGAMMA] = {"lgamma", UNARY("log(abs(gamma(x)))\n" "lgamma(100 ± 1)", special_lgamma, long_lgamma, exact_lgamma,
        F(ZERO, U, OP_POLYGAMMA)), .enclose = enclose_lgamma, GAMMA_POLES(NULL),
        .cost = cost_gamma, SPECIAL},
    [OP_POLYGAMMA] = {"polygamma", BINARY("n, x", "derivative n + 1 of lgamma at x, for n = 0, 1, ...\n" "polygamma(0, 2.0 ± 0.1)",
        special_polygamma, long_polygamma, NULL, NULL, F(U, ONE, ADD, W, OP_POLYGAMMA)),
        .enclose = enclose_polygamma, GAMMA_POLES(F(W)), .order = ORDER_COUNT,
        .cost = cost_by_order, .long_cost = long_cost_polygamma},
    [OP_BESSELJ] = {"besselj", BINARY("n, x",
        "the Bessel function of the first kind, of whole order n\n" "besselj(1, 3.0 ± 0.1)", special_besselj, long_besselj,
        exact_besselj, NULL,
        F(U, ONE, SUB, W, OP_BESSELJ, U, ONE, ADD, W, OP_BESSELJ, SUB, TWO, DIV)),
        .enclose = enclose_besselj, .order = ORDER_WHOLE, .cost = cost_by_order, SPECIAL},
    [OP_LAMBERTW] = {"lambertw", UNARY("the w from -1 up for which w*exp(w) is x\n" "lambertw(1.0 ± 0.1)", special_lambertw,
        long_lambertw, exact_at_zero, F(V, NEG, OP_EXP, ONE, V, ADD, DIV)), MONOTONIC,
        FROM(SINGULAR_EDGE, SPECIAL_LAMBERT_EDGE), .cost = cost_gamma, SPECIAL},
    /* In K and E alone, their derivatives would be 0/0 at m = 0. */
    [OP_ELLIPK] = {"ellipk", ELLIPTIC("the complete elliptic integral K of the parameter m = k^2\n" "ellipk(0.50 ± 0.01)",
        special_ellipk, long_ellipk, NULL, F(V, U, OP_ELLIPD, SUB, TWICE_ONE_LESS, DIV),
        SINGULAR_POLE)},
    [OP_ELLIPE] = {"ellipe", ELLIPTIC("the complete elliptic integral E of the parameter m = k^2\n" "ellipe(0.50 ± 0.01)",
        special_ellipe, long_ellipe, exact_at_one, F(U, OP_ELLIPD, TWO, DIV, NEG), SINGULAR_EDGE)},
    [OP_ELLIPD] = {"ellipd", ELLIPTIC("(ellipk(m) - ellipe(m))/m, accurate near 0\n" "ellipd(0.01 ± 0.001)", special_ellipd,
        long_ellipd, NULL, F(U, OP_ELLIPK, TWO, U, SUB, V, MUL, SUB, U, TWICE_ONE_LESS, MUL, DIV),
        SINGULAR_POLE)},
    [OP_ABS] = {"abs", UNARY("the absolute value\n" "abs(-2.0 ± 0.1)", fabs, mpfr_abs, exact_always, F(U, OP_SIGN)),
        .enclose = enclose_even, STRAIGHT, AT(SINGULAR_KINK, 0, NULL), DEGREE(1), .is_tame = true,
        WELL, .many = many_abs},
    [OP_SIGN] = {"sign", UNARY("-1, 0 or 1\n" "sign(-2.0 ± 0.1)", special_sign, long_sign, exact_always, NULL),
        MONOTONIC, STRAIGHT, AT(SINGULAR_JUMP, 0, NULL), DEGREE(0), WELL},
    [OP_MIN] = {"min", BINARY("a, b", "the smaller value", special_min, mpfr_min, exact_always,
        F(W_IS_LARGER), F(U_IS_LARGER)), MONOTONIC, STRAIGHT, AT(SINGULAR_KINK, 0, F(U, W, SUB)),
        DEGREE(1), .follows_shift = true, .is_tame = true, WELL, .many = many_min},
    [OP_MAX] = {"max", BINARY("a, b", "the larger value", special_max, mpfr_max, exact_always,
        F(U_IS_LARGER), F(W_IS_LARGER)), MONOTONIC, STRAIGHT, AT(SINGULAR_KINK, 0, F(U, W, SUB)),
        DEGREE(1), .follows_shift = true, .is_tame = true, WELL, .many = many_max},
    [OP_FLOOR] = {"floor", UNARY("the nearest whole number at or below x\n" "floor(2.7)", floor, mpfr_rint_floor,
        exact_always, NULL), MONOTONIC, STRAIGHT, EVERY(SINGULAR_JUMP, 0, 1, NULL), WELL},
    [OP_CEIL] = {"ceil", UNARY("the nearest whole number at or above x\n" "ceil(2.2)", ceil, mpfr_rint_ceil,
        exact_always, NULL), MONOTONIC, STRAIGHT, EVERY(SINGULAR_JUMP, 0, 1, NULL), WELL},
    [OP_ROUND] = {"round", UNARY("the nearest whole number; halves go away from zero", round,
        mpfr_rint_round, exact_always, NULL), MONOTONIC, STRAIGHT,
        EVERY(SINGULAR_JUMP, 0.5, 1, NULL), WELL},
    [OP_MOD] = {"mod", BINARY("a, b", "the remainder of a/b, with the sign of b\n" "mod(370 ± 1, 360)", special_mod,
        long_mod, exact_mod, F(ONE), F(U, W, DIV, OP_FLOOR, NEG)), .enclose = enclose_remainder,
        STRAIGHT, EVERY(SINGULAR_JUMP, 0, 1, F(U, W, DIV)), DEGREE(1), .cost = cost_by_bits, WELL},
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
