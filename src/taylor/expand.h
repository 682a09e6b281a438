/* The Taylor coefficients of every line of a closed tape. */
#ifndef VA_TAYLOR_EXPAND_H
#define VA_TAYLOR_EXPAND_H

#include "base/work.h"
#include "differentiator/tape.h"
#include "taylor/monomials.h"

typedef struct {
    double *coefficients; /* by the monomials' layout, up to tape_top */
    double *sizes;        /* the Euclidean norm of each block */
    double noise;         /* a bound on the rounding in all blocks from degree 1 */
    bool has_cancelled; /* a block was no more than the rounding of its parts, and was made zero */
} Polynomial;

/* Variable v stands for value + scales[v] * w, with an error of noises[v]. The result lives in the
 * tape's arena; it is NULL where the watcher said stop. */
Polynomial *expand_tape(const Tape *tape, const Monomials *monomials, const double *scales,
                        const double *noises, Work *work);

/* The operations, and the coefficients to keep, that expand_tape takes. */
double expand_cost(const Tape *tape, double *coefficients);

/* The norm of a block, with each coefficient times its weight if there are any. */
double expand_norm(const double *block, const double *weights, size_t size);

#endif
