#include "ball/ball.h"

#include <stdlib.h>

/* An argument this near a jump is taken to be on it: no formula of doubles comes so close by
 * chance. */
#define SURELY_ON_JUMP 0x1p-400L
/* One that was on it so often is there by an identity, as x/abs(x) is, and needs less proof. */
#define HABITUAL 16
/* Within this share of an argument, and of 1, a smooth function changes alike on either side. */
#define SLIGHT 0x1p-40L
/* For a slope taken in doubles. With much more, an iteration that contracts would seem to grow. */
#define SLOPE_MARGIN 1.0625L

/* An exponent past which a number may stem from an overflow or underflow of MPFR's: a thousandth of
 * the widest, so that roots of such a number are past it too. */
#define OFF_SCALE (BALL_WIDEST_EXPONENT / 1024)

/* The library's ldexpl is several times slower than its ldexp. */
static long double power_of_two(long exponent)
{
    if (exponent > DBL_MIN_EXP && exponent < DBL_MAX_EXP)
        return ldexp(1, (int)exponent);
    return exponent >= LDBL_MAX_EXP  ? INFINITY
           : exponent < LDBL_MIN_EXP ? 0
                                     : ldexpl(1, (int)exponent);
}

/* The exponent of the unit in which sizes and radii about x are counted. */
static long unit_of(mpfr_srcptr x)
{
    return mpfr_regular_p(x) && mpfr_get_exp(x) > BALL_HUGE_EXPONENT ? mpfr_get_exp(x) : 0;
}

/* An upper bound that is cheaper than the size itself, in the unit of `beside`. */
static long double power_beside(mpfr_srcptr x, mpfr_srcptr beside)
{
    return mpfr_regular_p(x) ? power_of_two(mpfr_get_exp(x) - unit_of(beside))
           : mpfr_zero_p(x)  ? 0
                             : INFINITY;
}

static long double power_above(mpfr_srcptr x)
{
    return power_beside(x, x);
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

/* From the unit 2^unit to that of v. */
static long double converted(long double radius, long unit, const Ball *v)
{
    unit -= unit_of(v->middle);
    return unit == 0 || isinf(radius) ? radius : times(radius, power_of_two(unit));
}

static long double arithmetic_radius(Op op, const Ball *v, const Ball *u, const Ball *w)
{
    long u_unit = unit_of(u->middle), w_unit = unit_of(w->middle);
    if (op == OP_MUL)
        return converted(times(u->radius, power_above(w->middle) + w->radius) +
                             times(w->radius, power_above(u->middle)),
                         u_unit + w_unit, v);
    if (op != OP_DIV)
        return converted(u->radius, u_unit, v) +
               (op <= OP_SUB ? converted(w->radius, w_unit, v) : 0);
    long double divisor = power_above(w->middle) / 2;
    return w->radius < divisor / 2 ? (converted(u->radius, u_unit - w_unit, v) +
                                      times(power_above(v->middle), w->radius)) /
                                         (divisor - w->radius)
                                   : INFINITY;
}

/* Returns how the middle was rounded, as MPFR does. */
static int apply_arithmetic(Op op, Ball *v, const Ball *u, const Ball *w)
{
    int rounded = value_of(function_of(op), v->middle, u->middle, w->middle);
    v->radius = arithmetic_radius(op, v, u, w) + (rounded ? last_place(v->middle) : 0);
    return rounded;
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
        mpfr_mul_2si(scratch->moved, scratch->moved, unit_of(arguments[which]), MPFR_RNDN);
        mpfr_add(scratch->moved, scratch->moved, arguments[which],
                 side > 0 ? MPFR_RNDU : MPFR_RNDD);
        value_of(function, scratch->value, which ? arguments[0] : scratch->moved,
                 which ? scratch->moved : arguments[1]);
        if (mpfr_nan_p(scratch->value))
            continue;
        mpfr_sub(scratch->value, scratch->value, value, MPFR_RNDN);
        change = fmaxl(change, power_beside(scratch->value, value));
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
    return power_beside(scratch->moved, ball->middle) <= 2 * ball->radius;
}

static int arity_of(Op op)
{
    return function_of(op)->arity == 2 ? 2 : 1;
}

/* The side of its middle on which a value lies that has rounded to a short number, and would do so
 * for other arguments too: tanh(200), or 1 - exp(-1000). sqrt(2)^2 and cos(pi) have none. */
static int lean_by_rounding(Op op, const Ball *v, const Ball *const *arguments, int rounded,
                            BallScratch *scratch)
{
    if (!mpfr_regular_p(v->middle) || mpfr_min_prec(v->middle) > DBL_MANT_DIG)
        return 0;
    for (int i = 0; i < arity_of(op); i++) {
        const Ball *moving = arguments[i];
        if (moving->radius == 0)
            continue;
        if (!(moving->radius < SLIGHT * power_above(moving->middle)))
            return 0;
        mpfr_mul_d(scratch->moved, moving->middle, (double)(1 + 2 * SLIGHT), MPFR_RNDN);
        int again =
            value_of(function_of(op), scratch->value, i ? arguments[0]->middle : scratch->moved,
                     i ? scratch->moved : arguments[1]->middle);
        if (!mpfr_equal_p(scratch->value, v->middle) || again == 0 || (again > 0) != (rounded > 0))
            return 0;
    }
    return rounded > 0 ? -1 : 1;
}

/* That of an operation which did not round: its arguments are exact, or push it the same way. */
static int lean_by_slopes(Op op, const Ball *v, const Ball *const *arguments)
{
    int lean = 0;
    if (!arguments[0]->lean && !arguments[1]->lean)
        return 0;
    for (int i = 0; i < arity_of(op); i++) {
        if (arguments[i]->radius == 0)
            continue;
        double at[] = {mpfr_get_d(arguments[0]->middle, MPFR_RNDN),
                       mpfr_get_d(arguments[1]->middle, MPFR_RNDN)};
        if (function_of(op)->is_piecewise_linear) /* for the slope on that side of a kink */
            at[i] = nextafter(at[i], copysign(HUGE_VAL, arguments[i]->lean));
        long double slope = function_slope(op, i, at[0], at[1], mpfr_get_d(v->middle, MPFR_RNDN));
        int push = arguments[i]->lean * ((slope > 0) - (slope < 0));
        if (push == 0 || push == -lean)
            return 0;
        lean = push;
    }
    return lean;
}

/* Whether an argument of v that is so near to a jump is on it. */
static bool is_sure(Ball *v, long double radius)
{
    bool is_on = radius < (v->sure_jumps < HABITUAL ? SURELY_ON_JUMP : SLIGHT * SLIGHT);
    v->sure_jumps += is_on && v->sure_jumps < HABITUAL;
    return is_on;
}

/* Gives a remainder whose quotient is surely whole, or leans off a whole number; else false. */
static bool place_remainder(Ball *v, const Ball *u, const Ball *w, BallScratch *scratch)
{
    Ball *quotient = &(Ball){.middle = {*v->middle}}; /* in the digits of v */
    int rounded = apply_arithmetic(OP_DIV, quotient, u, w);
    mpfr_round(scratch->moved, quotient->middle);
    mpfr_sub(scratch->moved, scratch->moved, quotient->middle, MPFR_RNDN);
    bool is_whole = !rounded && mpfr_zero_p(scratch->moved) && quotient->radius < SLIGHT;
    int side = is_whole ? lean_by_slopes(OP_DIV, quotient, (const Ball *[]){u, w}) : 0;
    if (quotient->radius == 0 || unit_of(quotient->middle) ||
        !(power_above(scratch->moved) <= 2 * quotient->radius) ||
        !(side || is_sure(v, quotient->radius)))
        return false;
    if (side < 0)
        mpfr_set(v->middle, w->middle, MPFR_RNDN);
    else
        mpfr_set_zero(v->middle, 1);
    v->radius = side ? w->radius + 2 * quotient->radius * power_above(w->middle) : 0;
    v->lean = w->radius == 0 ? side * mpfr_sgn(w->middle) : 0;
    return true;
}

/* Returns how the middle was rounded, as MPFR does. */
static int apply_function(Op op, Ball *v, const Ball *u, const Ball *w, BallScratch *scratch)
{
    const Function *function = function_of(op);
    const Singularity *singular =
        singularity_of(op, op == OP_POW ? mpfr_get_d(w->middle, MPFR_RNDN) : 0);
    mpfr_srcptr arguments[] = {u->middle, w->middle};
    long double radii[] = {u->radius, function->arity == 2 ? w->radius : 0};
    /* Left of the origin, an angle jumps where its first argument is 0. */
    int guarded = op == OP_ATAN2 && mpfr_sgn(w->middle) < 0 ? 0 : singularity_argument(singular);
    const Ball *held = guarded == 1 ? w : u;
    double point;
    MPFR_DECL_INIT(snapped, DBL_MANT_DIG);
    if (guarded >= 0 && holds_singular_point(singular, held, &point, scratch)) {
        bool is_jump = singular->kind == SINGULAR_JUMP,
             is_beside = is_jump && held->lean && mpfr_cmp_d(held->middle, point) == 0 &&
                         held->radius < SLIGHT;
        bool is_placed = is_beside || (is_jump && is_sure(v, held->radius));
        mpfr_set_d(snapped, is_beside ? nextafter(point, held->lean * HUGE_VAL) : point, MPFR_RNDN);
        arguments[guarded] = snapped;
        radii[guarded] = singular->kind == SINGULAR_POLE ? INFINITY
                         : is_placed                     ? 0
                                                         : 3 * radii[guarded];
    }
    int rounded = value_of(function, v->middle, arguments[0], arguments[1]);
    if (rounded && mpfr_zero_p(v->middle)) /* it has underflowed, and keeps at least its sign */
        (rounded < 0 ? mpfr_nextabove : mpfr_nextbelow)(v->middle);
    v->radius = rounded ? last_place(v->middle) : 0;
    for (int i = 0; i < 2; i++)
        if (radii[i] > 0)
            v->radius += secant(op, v->middle, arguments, i, radii[i], scratch);
    return rounded;
}

static bool is_past(mpfr_srcptr x, long exponent)
{
    return mpfr_inf_p(x) || (mpfr_regular_p(x) && labs(mpfr_get_exp(x)) > exponent);
}

/* Whether v depends on how far an argument has overflowed or underflowed, as a logarithm does. It
 * is tried with that argument at the end of the scale. */
static bool shows_lost_size(Op op, const Ball *v, mpfr_srcptr const *arguments, int which,
                            BallScratch *scratch)
{
    mpfr_srcptr lost = arguments[which];
    if (!is_past(lost, OFF_SCALE) || mpfr_nan_p(v->middle))
        return false;
    mpfr_set_si_2exp(scratch->moved, mpfr_sgn(lost),
                     mpfr_cmpabs_ui(lost, 1) > 0 ? OFF_SCALE : -OFF_SCALE, MPFR_RNDN);
    value_of(function_of(op), scratch->value, which ? arguments[0] : scratch->moved,
             which ? scratch->moved : arguments[1]);
    bool stays_off = mpfr_zero_p(v->middle) || is_past(v->middle, OFF_SCALE);
    return !mpfr_equal_p(scratch->value, v->middle) &&
           !(stays_off && is_past(scratch->value, BALL_HUGE_EXPONENT));
}

/* Of a function that repeats or oscillates. To reduce so large an argument could take minutes. */
static bool has_lost_phase(const Function *function, const Ball *u, const Ball *w)
{
    if (function->order)
        return isinf(w->radius) || unit_of(w->middle);
    bool has_endless_poles =
        function->singular.kind == SINGULAR_POLE && isinf(function->singular.most);
    return (function->period > 0 || has_endless_poles) && (u->radius > 1 || unit_of(u->middle));
}

void ball_apply(Op op, Ball *v, const Ball *u, const Ball *w, BallScratch *scratch)
{
    int rounded = v->lean = 0;
    if (mpfr_nan_p(u->middle) || mpfr_nan_p(w->middle)) {
        mpfr_set_nan(v->middle);
        v->radius = isinf(u->radius + w->radius) ? INFINITY : 0;
    } else if (op < OP_POW) {
        rounded = apply_arithmetic(op, v, u, w);
    } else if (has_lost_phase(function_of(op), u, w)) {
        mpfr_set_zero(v->middle, 1);
        v->radius = function_of(op)->period > 0 ? 1 : INFINITY;
        return;
    } else if (op == OP_MOD && place_remainder(v, u, w, scratch)) {
        return;
    } else {
        rounded = apply_function(op, v, u, w, scratch);
    }
    const Ball *const arguments[] = {u, w};
    v->lean = rounded ? lean_by_rounding(op, v, arguments, rounded, scratch)
                      : lean_by_slopes(op, v, arguments);
    if (mpfr_zero_p(v->middle))
        mpfr_set_zero(v->middle, 1);
    /* What is undefined or infinite is surely so only where its arguments are sharp. */
    if (!mpfr_number_p(v->middle) && !mpfr_nan_p(u->middle) && !mpfr_nan_p(w->middle)) {
        bool is_sharp = u->radius <= SLIGHT * power_above(u->middle) &&
                        w->radius <= SLIGHT * power_above(w->middle);
        v->radius = is_sharp && isfinite(u->radius + w->radius) ? 0 : INFINITY;
    }
    for (int i = 0; i < arity_of(op); i++)
        if (shows_lost_size(op, v, (mpfr_srcptr[]){u->middle, w->middle}, i, scratch))
            v->radius = INFINITY;
}
