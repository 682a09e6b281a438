/* The table of scalar functions. A row holds all that va knows of one: its value, where it is
 * singular, and its derivatives as formulas, which serve both diff() and the Taylor expansion. */
#ifndef VA_FUNCTION_FUNCTION_H
#define VA_FUNCTION_FUNCTION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    /* Arithmetic: rows without a name. */
    OP_ADD,
    OP_SUB,
    OP_MUL,
    OP_DIV,
    OP_NEG,
    OP_COPY,
    /* Named functions, OP_FIRST_NAMED up to OP_FUNCTION_COUNT. */
    OP_POW,
    OP_SQRT,
    OP_CBRT,
    OP_EXP,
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
    OP_PIVOT,
    OP_LIST,
    OP_FOURIER,
    OP_DETERMINANT,
    OP_ROOT,
    OP_FIRST_NAMED = OP_POW,
    OP_FIRST_LIST = OP_LIST,
} Op;

typedef struct {
    double low, high;
} Interval;

/* How a function changes between its singular points, which is what bounds it over an interval. */
typedef enum { SHAPE_OTHER, SHAPE_RISING, SHAPE_FALLING, SHAPE_VALLEY } Shape;

/* A formula is a postfix run of these and of the functions' Op, up to TOKEN_END. */
enum {
    TOKEN_U = 64, /* the first argument */
    TOKEN_W,      /* the second */
    TOKEN_V,      /* the function's own value */
    TOKEN_ONE,
    TOKEN_TWO,
    TOKEN_THREE,
    TOKEN_HALF,
    TOKEN_ZERO,
    TOKEN_PI,
    TOKEN_END,
};
typedef const uint8_t *Postfix;

/* Where a function is not analytic: where `of` equals first + k * period, least <= k <= most. */
typedef struct {
    enum { SINGULAR_NOWHERE, SINGULAR_KINK, SINGULAR_JUMP, SINGULAR_EDGE, SINGULAR_POLE } kind;
    double first, period, least, most;
    enum { DEFINED_EVERYWHERE, DEFINED_ABOVE, DEFINED_BETWEEN } defined;
    Postfix of; /* NULL for the first argument */
} Singularity;

typedef struct {
    const char *name;      /* "atan2" */
    const char *arguments; /* "y, x" */
    const char *help;
    int arity;
    Shape shape;
    double (*unary)(double u);
    double (*binary)(double u, double w);
    bool (*exact)(double u, double w, double v); /* whether v was computed without rounding */
    Postfix derivative[2];                       /* by u and by w; NULL for zero */
    Singularity singular;
} Function;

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

/* The named function, or OP_FUNCTION_COUNT. */
Op function_find(const char *name, size_t length);

/* ---- Formulas (postfix.c) */

/* The derivative by argument 0 or 1. It may pass a double's range where the value does not. */
long double function_slope(Op op, int argument, double u, double w, double v);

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
/* The closure of the range on which the function is defined. */
Interval singularity_defined(const Singularity *singular);
/* The nearest singular points at or below x and above it; infinite where there is none. */
Interval singularity_around(const Singularity *singular, double x);
double singularity_nearest(const Singularity *singular, double x);
bool singularity_within(const Singularity *singular, Interval range);

#endif
