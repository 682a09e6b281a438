/* The distributions that an input may follow. */
#ifndef VA_LAW_LAW_KIND_H
#define VA_LAW_LAW_KIND_H

typedef enum {
    LAW_NORMAL,
    LAW_UNIFORM,
    LAW_TRIANGULAR,
    LAW_ARCSINE,
    LAW_EXPONENTIAL,
    LAW_ASYMMETRIC,  /* the two-piece normal; a is above / (below + above) */
    LAW_TRAPEZOID,   /* a is the top's share of the width */
    LAW_CURVILINEAR, /* a is d over the half-width */
    LAW_STUDENT,     /* a is the degrees of freedom */
    LAW_LOGNORMAL,   /* a is sigma */
    LAW_GAMMA,
    LAW_COUNTS,
    LAW_BETA,
    LAW_KIND_COUNT,
} LawKind;

/* What tells a law from the others of its kind, but for its place and size. Unused numbers are 0.
 */
typedef struct {
    double a, b;
} Shape;

#endif
