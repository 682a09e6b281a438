/* The table of scalar functions. A row holds all that va knows of one: to add one, give it an Op
 * and a row. Outside this folder only arithmetic, powers and mod are told apart by their Op. */
#ifndef VA_FUNCTION_FUNCTION_H
#define VA_FUNCTION_FUNCTION_H

#include "function/interval.h"

#include <mpfr.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FUNCTION_MAX_ORDER 1000 /* a value takes work in proportion to its order */

typedef enum {
    /* Arithmetic: rows without a name. */
    OP_ADD,
    OP_SUB,
    OP_MUL,
    OP_DIV,
    OP_NEG,
    OP_COPY,
    /* Named functions, OP_FIRST_NAMED up to OP_FUNCTION_COUNT, in the order of help. */
    OP_POW,
    OP_SQRT,
    OP_CBRT,
    OP_EXP,
    OP_EXP2,
    OP_EXPM1,
    OP_LOG,
    OP_LOG2,
    OP_LOG10,
    OP_LOG1P,
    OP_SIN,
    OP_COS,
    OP_TAN,
    OP_SINPI,
    OP_COSPI,
    OP_ASIN,
    OP_ACOS,
    OP_ATAN,
    OP_ATAN2,
    OP_SINH,
    OP_COSH,
    OP_TANH,
    OP_ASINH,
    OP_ACOSH,
    OP_ATANH,
    OP_HYPOT,
    OP_ERF,
    OP_ERFC,
    OP_GAMMA,
    OP_LGAMMA,
    OP_POLYGAMMA,
    OP_BESSELJ,
    OP_LAMBERTW,
    OP_ELLIPK,
    OP_ELLIPE,
    OP_ELLIPD,
    OP_ABS,
    OP_SIGN,
    OP_MIN,
    OP_MAX,
    OP_FLOOR,
    OP_CEIL,
    OP_ROUND,
    OP_MOD,
    OP_FUNCTION_COUNT,
    /* Nodes that are no function of one or two numbers; graph.h describes them. */
    OP_CONSTANT = OP_FUNCTION_COUNT,
    OP_INPUT,
    OP_UNKNOWN,
    OP_BIN,
    OP_SOLUTION,
    OP_PIVOT,
    OP_LIST,
    OP_FOURIER,
    OP_DETERMINANT,
    OP_SYSTEM,
    OP_ROOT,
    OP_FIRST_NAMED = OP_POW,
    OP_FIRST_LIST = OP_LIST,
} Op;

/* A formula is a postfix run of these and of the functions' Op, up to TOKEN_END. */
enum {
    TOKEN_U = 128, /* the first argument */
    TOKEN_W,       /* the second */
    TOKEN_V,       /* the function's own value */
    TOKEN_ONE,
    TOKEN_TWO,
    TOKEN_THREE,
    TOKEN_HALF,
    TOKEN_ZERO,
    TOKEN_PI,
    TOKEN_END,
};
typedef const uint8_t *Postfix;
_Static_assert((int)OP_ROOT < (int)TOKEN_U, "a postfix formula tells functions from operands");

/* Where a function is not analytic: where `of` equals first + k * period, least <= k <= most. */
typedef struct {
    enum { SINGULAR_NOWHERE, SINGULAR_KINK, SINGULAR_JUMP, SINGULAR_EDGE, SINGULAR_POLE } kind;
    double first, period, least, most;
    enum { DEFINED_EVERYWHERE, DEFINED_ABOVE, DEFINED_BELOW, DEFINED_BETWEEN } defined; /* bits */
    Postfix of; /* NULL for the first argument */
} Singularity;

typedef struct Function Function;

/* Holds every value of a function for u and w in those ranges, but for rounding. The ranges lie
 * within its domain and hold no pole. */
typedef Interval Enclosure(const Function *function, Interval u, Interval w);

/* Fills v[i] from u[i] and w[i]. */
typedef void Many(const double *u, const double *w, double *v, size_t count);

/* What is left out of a row is the cautious choice, except that `enclose` and the value in
 * many digits must be given. */
struct Function {
    const char *name;      /* "atan2" */
    const char *arguments; /* "y, x" */
    const char *help;      /* with its example, as for a Builtin */
    double (*unary)(double u);
    double (*binary)(double u, double w);
    Many *many; /* where vector instructions are quicker than one value after another */
    bool (*exact)(double u, double w, double v); /* whether v was computed without rounding */
    /* The value to the precision of v; each returns 0 only where it is exact. */
    int (*long_unary)(mpfr_ptr v, mpfr_srcptr u, mpfr_rnd_t rounding);
    int (*long_binary)(mpfr_ptr v, mpfr_srcptr u, mpfr_srcptr w, mpfr_rnd_t rounding);
    /* By u and by w; NULL for zero. They serve diff() and the Taylor expansion alike, which ends
     * sooner where they come back to the function's own value. */
    Postfix derivative[2];
    Singularity singular;
    Enclosure *enclose;
    /* The operations that a value takes; NULL where that is as for the C library's own. */
    double (*cost)(double u, double w);
    /* The factor by which u makes a value of so many bits dearer than usual; NULL for 1. */
    double (*long_cost)(double u, double bits);
    /* Whether u is an order: precise, whole, and at most FUNCTION_MAX_ORDER in size. At other
     * numbers the function does not exist (ORDER_COUNT), or va does not compute it. */
    enum { ORDER_NONE, ORDER_COUNT, ORDER_WHOLE } order;
    /* What a positive factor c on all its arguments does, and so what it does to a unit: the value
     * is multiplied by c^degree, or grows by the function of c. Else it needs pure numbers. */
    enum { SCALING_NONE, SCALING_POWER, SCALING_LOGARITHM } scaling;
    double degree;
    double period, crest; /* of a sine of amplitude 1 */
    int arity;
    bool is_rounded_well;     /* its double is hardly more than half a last place off */
    bool is_piecewise_linear; /* a straight line between its singular points */
    bool follows_shift;       /* a constant added to all its arguments is added to its value */
    bool is_tame;             /* it grows no faster than its arguments, and has no peaks or waves */
};

extern const Function function_table[OP_FUNCTION_COUNT];

static inline const Function *function_of(Op op)
{
    return &function_table[op];
}

static inline double function_value(Op op, double u, double w)
{
    const Function *function = function_of(op);
    return function->unary ? function->unary(u) : function->binary(u, w);
}

/* Whether `op` is a function that is a straight line between its singular points. */
static inline bool function_is_piecewise_linear(Op op)
{
    return op < OP_FUNCTION_COUNT && function_of(op)->is_piecewise_linear;
}

/* Holds every value for u and w in those ranges, rounding included. Where the function is undefined
 * on part of a range, that part is left out (enclose.c). */
Interval function_range(Op op, Interval u, Interval w);

/* The named function, or OP_FUNCTION_COUNT. */
Op function_find(const char *name, size_t length);

/* ---- Formulas (postfix.c) */

/* The derivative by argument 0 or 1. It may pass a double's range where the value does not. */
long double function_slope(Op op, int argument, double u, double w, double v);

/* Holds that derivative for all u, w and v in those ranges. */
Interval function_slope_range(Op op, int argument, Interval u, Interval w, Interval v);

/* Somewhere to write a formula out: the graph, or a plan. Each callback returns a new handle. */
typedef struct {
    void *context;
    uint32_t (*constant)(void *context, double value);
    uint32_t (*apply)(void *context, Op op, uint32_t a, uint32_t b);
} PostfixBuilder;

uint32_t postfix_build(Postfix formula, const PostfixBuilder *builder, uint32_t u, uint32_t w,
                       uint32_t v);

/* ---- Singular points (singularity.c) */

/* That of the table, but for a power, where it depends on the exponent. */
const Singularity *singularity_of(Op op, double exponent);
/* What is held against the singular points: 0 for u, 1 for w, 2 for the function's own value, and
 * -1 for a longer formula. */
int singularity_operand(const Singularity *singular);
/* The same where it is an argument, and the function has singular points; else -1. */
int singularity_argument(const Singularity *singular);
/* The closure of the range on which the function is defined. */
Interval singularity_defined(const Singularity *singular);
/* The nearest singular points at or below x and above it; infinite where there is none. */
Interval singularity_around(const Singularity *singular, double x);
double singularity_nearest(const Singularity *singular, double x);
bool singularity_within(const Singularity *singular, Interval range);

#endif
