/* The expansion of one tape for several sets of inputs at once, one in each lane of a vector.
 *
 * It is the recurrence of expand.c without its care for hard cases. Instead it says which lanes are
 * plainly easy: those where every line is ruled by its first two orders over the whole range, and
 * keeps well away from its singular points. */
#ifndef VA_TAYLOR_LANES_H
#define VA_TAYLOR_LANES_H

#include "base/vector.h"
#include "differentiator/tape.h"
#include "taylor/monomials.h"

typedef struct {
    Tape tape;
    LineId root;
    Monomials monomials;
    double **weights;         /* the expectation of each monomial */
    Vector *centres, *scales; /* of each variable; the caller fills them */
    /* results: the terms of order 0 to `order`, over `scale` */
    Vector *mean, *variance;
    Vector scale, noise;
    bool is_easy[VECTOR_LANES];
    bool is_clear[VECTOR_LANES]; /* of singular points; where not, no higher order will be easy */
    /* working room */
    Vector *coefficients, *spreads, *magnitudes, *square;
} Lanes;

/* Whether a tape's lines are all of the kinds that lanes can judge. */
bool lanes_can_expand(const Tape *tape);
Lanes lanes_make(Tape tape, LineId root, const Variable *const *variables);
void lanes_expand(Lanes *lanes);

#endif
