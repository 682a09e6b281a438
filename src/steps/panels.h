/* Gauss-Kronrod panels over the spans of an integral, halved until they serve at every probe. */
#ifndef VA_STEPS_PANELS_H
#define VA_STEPS_PANELS_H

#include "steps/pattern.h"

enum { PANELS_POINTS = 21 };
/* Where the spans of a piece meet: near the middle, but on no round number, at which a formula
 * might be 0/0. */
#define PANELS_MEETING 0.484375

/* Its outputs are the integrands in s, and then x. */
typedef Pattern Span;

/* Of one integrand in one lane. */
typedef struct {
    double sum, size, error;
    double doubt; /* the size at points that steps within the integrand were not chosen for */
} Tally;

typedef struct Panel Panel;
struct Panel {
    Span *span;
    Interval range;
    const Panel *parent;
    Tally *tallies;
    int depth;
    uint64_t round; /* of the probes that it was measured on */
    double place;   /* x at its low end */
    double safety;  /* times the difference of the two rules: its error */
    double badness; /* its worst error over what is allowed, in the tally `worst` */
    size_t worst;
    bool overflows; /* somewhere, so it cannot be written, and must be negligible */
    bool hides, is_near_singular, is_negligible, is_final;
};

typedef struct {
    Probes *probes;
    size_t count, tally_count; /* of integrands, and of those in all lanes */
    Span *spans;
    Panel **panels;
    size_t span_count, panel_count, span_capacity, panel_capacity, nodes;
    double *sums, *sizes, *allowed; /* of the whole, for each tally */
    double *lost;                   /* likewise: room for pattern_sizes */
} Quadrature;

/* Fills `panels` for the spans. */
bool panels_choose(Quadrature *quadrature);
/* Gives a panel's sum for each integrand, and its difference from the coarser rule. `values` is
 * room for the outputs at all its points. */
void panels_write(const Quadrature *quadrature, const Panel *panel, NodeId *values, NodeId *sums,
                  NodeId *differences);

#endif
