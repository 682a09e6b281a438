/* The distributions that an input may follow. */
#ifndef VA_LAW_LAW_KIND_H
#define VA_LAW_LAW_KIND_H

typedef enum {
    LAW_NORMAL,
    LAW_UNIFORM,
    LAW_TRIANGULAR,
    LAW_ARCSINE,
    LAW_EXPONENTIAL,
    LAW_ASYMMETRIC, /* the two-piece normal; its shape is above / (below + above) */
    LAW_KIND_COUNT,
} LawKind;

#endif
