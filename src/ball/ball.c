#include "ball/ball.h"

/* An argument this near a jump is taken to be on it: no formula of doubles comes so close by
 * chance. */
#define SURELY_ON_JUMP 0x1p-400L
/* One that was on it so often is there by an identity, as x/abs(x) is, and needs less proof. */
#define HABITUAL 16
/* Within this share of an argument, and of 1, a smooth function changes alike on either side. */
#define SLIGHT 0x1p-40L
/* For a slope taken in doubles. With much more, an iteration that contracts would seem to grow. */
#define SLOPE_MARGIN 1.0625L

/* The library's ldexpl is several times slower than its ldexp. */
static long double power_of_two(long exponent)
{
    if (exponent > DBL_MIN_EXP && exponent < DBL_MAX_EXP)
        return ldexp(1, (int)exponent);
    return exponent >= LDBL_MAX_EXP  ? INFINITY
           : exponent < LDBL_MIN_EXP ? 0
                                     : ldexpl(1, (int)exponent);
}

/* An upper bound that is cheaper than the size itself. */
static long double power_above(mpfr_srcptr x)
{
    return mpfr_regular_p(x) ? power_of_two(mpfr_get_exp(x)) : mpfr_zero_p(x) ? 0 : INFINITY;
}

static long double last_place(mpfr_srcptr x)
{
    return power_above(x) * power_of_two(1 - mpfr_get_prec(x));
}

static int value_of(const Function *function, mpfr_ptr v, mpfr_srcptr u, mpfr_srcptr w)
{
    return function->long_unary ? function->long_unary(v, u, MPFR_RNDN)
                                : function->long_binary(v, u, w, MPFR_RNDN);
}

/* Zero times anything is zero here. */
static long double times(long double a, long double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

static long double arithmetic_radius(Op op, const Ball *v, const Ball *u, const Ball *w)
{
    if (op == OP_MUL)
        return times(u->radius, power_above(w->middle) + w->radius) +
               times(w->radius, power_above(u->middle));
    if (op != OP_DIV)
        return u->radius + (op <= OP_SUB ? w->radius : 0);
    long double divisor = power_above(w->middle) / 2;
    return w->radius < divisor / 2
               ? (u->radius + times(power_above(v->middle), w->radius)) / (divisor - w->radius)
               : INFINITY;
}

/* The size of a slope from doubles; 0 where they cannot tell it, as beside a singular point. */
static long double slope_of(Op op, mpfr_srcptr value, mpfr_srcptr const *arguments, int which)
{
    const double at[] = {mpfr_get_d(arguments[0], MPFR_RNDN), mpfr_get_d(arguments[1], MPFR_RNDN),
                         mpfr_get_d(value, MPFR_RNDN)};
    const Singularity *singular = singularity_of(op, at[1]);
    int operand = singularity_operand(singular);
    if (operand < 0 || !isnormal(at[which]) || !isnormal(at[2]) ||
        (function_of(op)->period > 0 && fabs(at[0]) * SLIGHT > 1) ||
        !(fabs(at[operand] - singularity_nearest(singular, at[operand])) >
          SLIGHT * fabs(at[operand])))
        return 0;
    return fabsl(function_slope(op, which, at[0], at[1], at[2]));
}

/* The most that the value changes when one argument moves by `radius`. */
static long double secant(Op op, mpfr_srcptr value, mpfr_srcptr const *arguments, int which,
                          long double radius, BallScratch *scratch)
{
    const Function *function = function_of(op);
    bool is_slight = radius < SLIGHT * fminl(power_above(arguments[which]), 1) &&
                     function->singular.kind != SINGULAR_JUMP && !function->is_piecewise_linear;
    if (isinf(radius))
        return INFINITY;
    long double change = is_slight ? radius * slope_of(op, value, arguments, which) : 0;
    if (change > 0 && isfinite(change))
        return SLOPE_MARGIN * change;
    change = NAN; /* while neither side is defined */
    for (int side = 1; side >= -1; side -= 2) {
        mpfr_set_ld(scratch->moved, side * radius, MPFR_RNDN);
        mpfr_add(scratch->moved, scratch->moved, arguments[which],
                 side > 0 ? MPFR_RNDU : MPFR_RNDD);
        value_of(function, scratch->value, which ? arguments[0] : scratch->moved,
                 which ? scratch->moved : arguments[1]);
        if (mpfr_nan_p(scratch->value))
            continue;
        mpfr_sub(scratch->value, scratch->value, value, MPFR_RNDN);
        change = fmaxl(change, power_above(scratch->value));
        if (is_slight)
            break;
    }
    return isnan(change)                   ? INFINITY
           : function->is_piecewise_linear ? change
                                           : change + last_place(value);
}

/* Whether the ball holds a singular point of the function, which is then left in `point`. */
static bool holds_singular_point(const Singularity *singular, const Ball *ball, double *point,
                                 BallScratch *scratch)
{
    if (ball->radius == 0)
        return false;
    *point = singularity_nearest(singular, mpfr_get_d(ball->middle, MPFR_RNDN));
    mpfr_sub_d(scratch->moved, ball->middle, *point, MPFR_RNDN);
    return power_above(scratch->moved) <= 2 * ball->radius;
}

static void apply_function(Op op, Ball *v, const Ball *u, const Ball *w, BallScratch *scratch)
{
    const Function *function = function_of(op);
    const Singularity *singular =
        singularity_of(op, op == OP_POW ? mpfr_get_d(w->middle, MPFR_RNDN) : 0);
    mpfr_srcptr arguments[] = {u->middle, w->middle};
    long double radii[] = {u->radius, function->arity == 2 ? w->radius : 0};
    int guarded = singularity_argument(singular);
    double point;
    MPFR_DECL_INIT(snapped, DBL_MANT_DIG);
    if (guarded >= 0 && holds_singular_point(singular, guarded ? w : u, &point, scratch)) {
        mpfr_set_d(snapped, point, MPFR_RNDN);
        arguments[guarded] = snapped;
        bool is_sure =
            singular->kind == SINGULAR_JUMP &&
            radii[guarded] < (v->sure_jumps < HABITUAL ? SURELY_ON_JUMP : SLIGHT * SLIGHT);
        v->sure_jumps += is_sure && v->sure_jumps < HABITUAL;
        radii[guarded] = singular->kind == SINGULAR_POLE ? INFINITY
                         : is_sure                       ? 0
                                                         : 3 * radii[guarded];
    }
    int rounded = value_of(function, v->middle, arguments[0], arguments[1]);
    if (rounded && mpfr_zero_p(v->middle)) /* it has underflowed, and keeps at least its sign */
        (rounded < 0 ? mpfr_nextabove : mpfr_nextbelow)(v->middle);
    v->radius = rounded ? last_place(v->middle) : 0;
    for (int i = 0; i < 2; i++)
        if (radii[i] > 0)
            v->radius += secant(op, v->middle, arguments, i, radii[i], scratch);
}

void ball_apply(Op op, Ball *v, const Ball *u, const Ball *w, BallScratch *scratch)
{
    if (mpfr_nan_p(u->middle) || mpfr_nan_p(w->middle)) {
        mpfr_set_nan(v->middle);
        v->radius = isinf(u->radius + w->radius) ? INFINITY : 0;
    } else if (op < OP_POW) {
        bool is_rounded = value_of(function_of(op), v->middle, u->middle, w->middle);
        v->radius = arithmetic_radius(op, v, u, w) + (is_rounded ? last_place(v->middle) : 0);
    } else if (function_of(op)->period > 0 ? u->radius > 1
                                           : function_of(op)->order && isinf(w->radius)) {
        /* The phase is lost, and reducing so large an argument could take minutes. */
        mpfr_set_zero(v->middle, 1);
        v->radius = function_of(op)->period > 0 ? 1 : INFINITY;
    } else {
        apply_function(op, v, u, w, scratch);
    }
    if (mpfr_zero_p(v->middle))
        mpfr_set_zero(v->middle, 1);
    /* What is undefined or infinite is surely so only where its arguments are sharp. */
    if (!mpfr_number_p(v->middle) && !mpfr_nan_p(u->middle) && !mpfr_nan_p(w->middle)) {
        bool is_sharp = u->radius <= SLIGHT * power_above(u->middle) &&
                        w->radius <= SLIGHT * power_above(w->middle);
        v->radius = is_sharp && isfinite(u->radius + w->radius) ? 0 : INFINITY;
    }
}
