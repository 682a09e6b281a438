/* The expansion of one tape for several sets of inputs at once, one in each lane of a vector.
 *
 * It has none of expand.c's care for hard cases. Instead it says how plainly each lane converges.
 */
#ifndef VA_TAYLOR_LANES_H
#define VA_TAYLOR_LANES_H

#include "base/vector.h"
#include "taylor/recurrence.h"

typedef struct {
    Tape tape;
    LineId root;
    Recurrence recurrence;
    Vector *centres, *scales; /* of each variable; the caller fills them */
    /* results: the terms of order 0 to `order`, over `scale` */
    Vector *mean, *variance;
    Vector scale, noise;
    Vector
        next; /* the variance's next term, to judge by the last two if nothing cancelled in them */
    Vector last; /* the largest share that a line's last two orders have of its first two */
    bool is_sound[VECTOR_LANES]; /* every line is ruled by its first two orders, over the range */
    bool is_clear[VECTOR_LANES]; /* and keeps well away from its singular points */
    /* working room */
    Vector *slots, *sizes, *spreads, *magnitudes;
} Lanes;

/* Whether a tape's lines are all of the kinds that lanes can judge. */
bool lanes_can_expand(const Tape *tape);
Lanes lanes_make(Tape tape, LineId root, const Variable *const *variables);
void lanes_expand(Lanes *lanes);

#endif
