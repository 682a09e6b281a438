#include "function.h"

#include <acb_elliptic.h>
#include <arb_hypgeom.h>
#include <math.h>
#include <string.h>

// The fast forms may give NaN where they do not serve: the ball form then decides.

// Newton's method on w + log(w/x), from Winitzki's approximation or the branch point's series.
static Real fast_lambertw(Real x)
{
    if (x == 0)
        return 0;
    Real l = log1pl(x), p = sqrtl(2 + 2 * expl(1) * x);
    Real w = x < -0.25L ? p - p * p / 3 - 1 : l * (1 - log1pl(l) / (2 + l));
    for (int i = 0; i < 5; i++) // the start has one digit, and each step doubles them
        w -= (w + logl(w / x)) * w / (1 + w);
    return w;
}

// (-1)^(n+1) n! times the sum of (x + k)^-(n+1), with its tail by Euler and Maclaurin.
static Real fast_polygamma(Real n, Real x)
{
    static const Real bernoulli[] = {1.L / 6,  -1.L / 30,     1.L / 42, -1.L / 30,
                                     5.L / 66, -691.L / 2730, 7.L / 6,  -3617.L / 510};
    if (x < -100) // the steps up from there cost more than the ball form
        return NAN;
    Real sum = 0, factorial = 1, power;
    for (;;) {
        power = 1 / x;
        for (int k = 0; k < n; k++)
            power /= x;
        if (!(x < 20 + 2 * n)) // from here the ninth term of the tail is under the last place
            break;
        sum += power;
        x++;
    }
    sum += (n ? power * x / n : -logl(x)) + power / 2;
    Real term = power * (n + 1) / (2 * x);
    for (int k = 1; k <= COUNT(bernoulli); k++) {
        sum += bernoulli[k - 1] * term;
        term *= (n + 2 * k) * (n + 2 * k + 1) / ((2 * k + 1) * (2 * k + 2) * x * x);
    }
    for (int k = 1; k <= n; k++)
        factorial *= -k;
    return -factorial * sum;
}

// The arithmetic-geometric mean of 1 and b, and E/K for the complementary modulus b.
static Real agm(Real b, Real *ratio)
{
    Real a = 1, weight = 1, c;
    *ratio = (1 + b * b) / 2;
    if (b == 0)
        return 0;
    do {
        c = (a - b) / 2;
        Real mean = (a + b) / 2;
        b = sqrtl(a * b);
        a = mean;
        *ratio -= weight * c * c;
        weight *= 2;
    } while (fabsl(c) > 1e-11L * a); // the next c is this one's square
    return a;
}

static Real fast_agm(Real b)
{
    Real ratio;
    return agm(b, &ratio);
}

static Real fast_ellipe(Real m)
{
    Real ratio, mean = agm(sqrtl(1 - m), &ratio);
    return PI / 2 * ratio / mean;
}

static Real fast_besselj(Real n, Real x)
{
    return jnl((int)n, x);
}

static void ball_lambertw(arb_ptr y, arb_srcptr x, slong bits)
{
    arb_lambertw(y, x, 0, bits);
}

static void ball_agm(arb_ptr y, arb_srcptr x, slong bits)
{
    arb_one(y);
    arb_agm(y, y, x, bits);
}

static void ball_cbrt(arb_ptr y, arb_srcptr x, slong bits)
{
    arb_abs(y, x);
    if (!arb_is_zero(y))
        arb_root_ui(y, y, 3, bits);
    if (arb_is_negative(x))
        arb_neg(y, y);
}

static void ball_pow(arb_ptr y, arb_srcptr a, arb_srcptr b, slong bits)
{
    if (arb_is_zero(a) && arb_is_positive(b))
        arb_zero(y);
    else
        arb_pow(y, a, b, bits);
}

static void real_part(void (*f)(acb_ptr, acb_srcptr, slong), arb_ptr y, arb_srcptr x, slong bits)
{
    acb_ptr z = _acb_vec_init(2);
    acb_set_arb(z, x);
    f(z + 1, z, bits);
    arb_set(y, acb_realref(z + 1));
    _acb_vec_clear(z, 2);
}

static void ball_lgamma(arb_ptr y, arb_srcptr x, slong bits)
{
    real_part(acb_lgamma, y, x, bits);
}

static void ball_ellipe(arb_ptr y, arb_srcptr x, slong bits)
{
    real_part(acb_elliptic_e, y, x, bits);
}

static void ball_polygamma(arb_ptr y, arb_srcptr n, arb_srcptr x, slong bits)
{
    acb_ptr z = _acb_vec_init(3);
    acb_set_arb(z, n);
    acb_set_arb(z + 1, x);
    acb_polygamma(z + 2, z, z + 1, bits);
    arb_set(y, acb_realref(z + 2));
    _acb_vec_clear(z, 3);
}

const Primitive primitives[] = {
    {"_edge", .operation = EDGE},
    {"_floor", .operation = FLOOR},
    {"_sign", .operation = SIGN},
    {"_pick", .operation = PICK},
    {"_sqrt", CALL, .fast = sqrtl, arb_sqrt},
    {"_cbrt", CALL, .fast = cbrtl, ball_cbrt},
    {"_exp", CALL, .fast = expl, arb_exp},
    {"_log", CALL, .fast = logl, arb_log},
    {"_sin", CALL, .fast = sinl, arb_sin, .bounded = true},
    {"_cos", CALL, .fast = cosl, arb_cos, .bounded = true},
    {"_atan", CALL, .fast = atanl, arb_atan, .bounded = true},
    {"_sinh", CALL, .fast = sinhl, arb_sinh},
    {"_cosh", CALL, .fast = coshl, arb_cosh},
    {"_asinh", CALL, .fast = asinhl, arb_asinh},
    {"_tanh", CALL, .fast = tanhl, arb_tanh, .bounded = true, .saturates = true},
    {"_erf", CALL, .fast = erfl, arb_hypgeom_erf, .bounded = true, .cost = 100, .saturates = true},
    {"_erfc", CALL, .fast = erfcl, arb_hypgeom_erfc, .bounded = true, .cost = 100,
     .saturates = true},
    {"_gamma", CALL, .fast = tgammal, arb_gamma, .cost = 50},
    {"_lgamma", CALL, .fast = lgammal, ball_lgamma, .cost = 100, .absolute = true},
    {"_lambertw", CALL, .fast = fast_lambertw, ball_lambertw, .cost = 50},
    {"_agm", CALL, .fast = fast_agm, ball_agm, .cost = 50},
    {"_ellipe", CALL, .fast = fast_ellipe, ball_ellipe, .cost = 300},
    {"_pow", CALL, .fast2 = powl, ball_pow},
    {"_atan2", CALL, .fast2 = atan2l, arb_atan2, .bounded = true},
    {"_besselj", CALL, .fast2 = fast_besselj, arb_hypgeom_bessel_j, .cost = 200, .absolute = true},
    {"_polygamma", CALL, .fast2 = fast_polygamma, ball_polygamma, .cost = 1000, .absolute = true},
};

// Adds nothing, but is undefined at 0, -1, -2 and so on, and has an edge there.
#define GAMMA_POLES(x) " + 0/sinpi(min(" x ", 0.5))"

const Function functions[] = {
    {"pow", "a^b", "pow(P, #)"},
    {"sqrt", "_sqrt(_edge(a))", "sqrt(P)"},
    {"cbrt", "_cbrt(_edge(a))", "cbrt(#)"},
    {"hypot", "sqrt(a*a + b*b)", "hypot(#, #)"},
    {"exp", "_exp(a)", "exp(#)"},
    {"exp2", "exp(a*ln(2))", "exp2(#)"},
    {"expm1", "2*exp(a/2)*sinh(a/2)", "expm1(#)"},
    {"ln", "_log(_edge(a))", "ln(P)"},
    {"log", "ln(a)", "log(P)"},
    {"log2", "ln(a)/ln(2)", "log2(P)"},
    {"log10", "ln(a)/ln(10)", "log10(P)"},
    {"log1p", "ln(1 + a)", "log1p(P)"},
    {"sin", "_sin(a)", "sin(#)"},
    {"cos", "_cos(a)", "cos(#)"},
    {"tan", "sin(a)/cos(a)", "tan(U)"},
    {"sinpi", "sin(pi*a)", "sinpi(#)"},
    {"cospi", "cos(pi*a)", "cospi(#)"},
    {"asin", "_atan2(a, sqrt((1 - a)*(1 + a)))", "asin(U)"},
    {"acos", "_atan2(sqrt((1 - a)*(1 + a)), a)", "acos(U)"},
    {"atan", "_atan(a)", "atan(#)"},
    {"atan2", "_atan2(_edge(a), _edge(b))", "atan2(#, #)"},
    {"deg", "a*180/pi", "deg(#/50)"},
    {"rad", "a*pi/180", "rad(50*#)"},
    {"sinh", "_sinh(a)", "sinh(#)"},
    {"cosh", "_cosh(a)", "cosh(#)"},
    {"tanh", "_tanh(a)", "tanh(#)"},
    {"asinh", "_asinh(a)", "asinh(#)"},
    {"acosh", "2*asinh(sqrt((a - 1)/2))", "acosh(1 + P)"},
    {"atanh", "asinh(a/sqrt((1 - a)*(1 + a)))", "atanh(U)"},
    {"erf", "_erf(a)", "erf(#)"},
    {"erfc", "_erfc(a)", "erfc(#)"},
    {"gamma", "_gamma(a)" GAMMA_POLES("a"), "gamma(P)"},
    {"factorial", "gamma(a + 1)", "factorial(P)"},
    {"lgamma", "_lgamma(a)" GAMMA_POLES("a"), "lgamma(P)"},
    {"polygamma", "_polygamma(a, b)" GAMMA_POLES("b"), "polygamma(N, P)"},
    {"besselj", "_besselj(a, b)", "besselj(N, #)"},
    {"lambertw", "_lambertw(a) + 0*sqrt(a + 1/e)", "lambertw(P)"},
    {"ellipk", "pi/2/_agm(sqrt(1 - a))", "ellipk(U)"},
    {"ellipe", "if(sqrt(1 - a), _ellipe(if(1 - a, a, 0)), 1)", "ellipe(U)"},
    {"ellipd", "if(a, (ellipk(a) - ellipe(a))/if(a, a, 1), pi/4)", "ellipd(U)"},
    {"abs", "a*sign(a)", "abs(#)"},
    {"sign", "_sign(_edge(a))", "sign(#)"},
    {"floor", "_floor(a)", "floor(#)"},
    {"ceil", "-floor(-a)", "ceil(#)"},
    {"round", "sign(a)*floor(abs(a) + 0.5)", "round(#)"},
    {"mod", "a - b*floor(a/b)", "mod(#, P)"},
    {"min", "_pick(1 + sign(a - b), b, a)", "min(#, #)"},
    {"max", "_pick(1 + sign(a - b), a, b)", "max(#, #)"},
    // Unlike va's, this one is undefined where the branch not taken is.
    {"if", "_pick(sign(a), b, c)", "if(1, #, C)"},
};

const int primitive_count = COUNT(primitives), function_count = COUNT(functions);

const Primitive *primitive_find(const char *name)
{
    for (int i = 0; i < primitive_count; i++)
        if (!strcmp(primitives[i].name, name))
            return &primitives[i];
    return NULL;
}

const Function *function_find(const char *name)
{
    for (int i = 0; i < function_count; i++)
        if (!strcmp(functions[i].name, name))
            return &functions[i];
    return NULL;
}
