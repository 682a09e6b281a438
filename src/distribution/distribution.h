/* Probabilities and quantiles of expressions. They need no moments, so poles do no harm; where an
 * expression is undefined, that part of the probability is left out.
 *
 * One input is followed along its line, two by an integral over such lines, and more are sampled.
 * A distribution is a task of the engine, from distribution_begin to distribution_end. */
#ifndef VA_DISTRIBUTION_DISTRIBUTION_H
#define VA_DISTRIBUTION_DISTRIBUTION_H

#include "engine/engine.h"

/* With more of the probability undefined, what is left is another quantity than was meant. */
#define DISTRIBUTION_MOST_UNDEFINED 0.1

/* A number that is within `error` of the truth. */
typedef struct {
    double value, error;
} Approximate;

typedef struct Distribution Distribution;

/* Of all the roots together. `tolerance` is relative to a probability. Returns NULL on a refusal; a
 * later one, which only a limit or an interrupt causes, goes to the same place. */
Distribution *distribution_begin(Engine *engine, const NodeId *roots, size_t count,
                                 double tolerance, Refusal *refusal);
void distribution_end(Distribution *distribution);
/* Makes do with a larger tolerance from now on. */
void distribution_relax(Distribution *distribution, double tolerance);

/* The probability that is left out, and the function that is most to blame. */
double distribution_undefined(const Distribution *distribution, NodeId *part);
/* Whether some input has lost a tail to the cut at kappa. */
bool distribution_is_cut(const Distribution *distribution);

/* That every root is above 0; or also on it, where it is not `strict`. */
bool distribution_chance(Distribution *distribution, const bool *strict, Approximate *chance);

/* ---- Of a single root (quantile.c) */

/* The probability up to and on `level`. */
bool distribution_below(Distribution *distribution, double level, Approximate *chance);
/* In a gap between the values, it is the middle, and its error reaches both sides. */
bool distribution_quantile(Distribution *distribution, double p, Approximate *quantile);
/* The ends of the shortest interval that holds p; of several, the central one (shortest.c). */
bool distribution_shortest(Distribution *distribution, double p, Approximate ends[2]);

#endif
