/* Points in the inputs' ranges at which steps are tried, one in each lane.
 *
 * Lane 0 is the centre. The fixed lanes after it take the parameters of the formulas to the ends of
 * their ranges, alone and together. The others are scattered, and drawn again for each round: steps
 * are accepted once they pass on probes that they were not chosen for. */
#ifndef VA_STEPS_PROBES_H
#define VA_STEPS_PROBES_H

#include "plan/plan.h"
#include "steps/steps.h"

/* The centre, the 26 ends of three parameters, and 21 scattered ones. */
enum { PROBES_MAX_LANES = 48 };
/* Rounds. A pole between the probes is approached ever more closely, and outlasts them. */
enum { PROBES_MAX_ROUNDS = 16 };
/* Times its tolerance: the error that is let pass on fresh probes. */
#define PROBES_LENIENCE 30

typedef struct Probed Probed;
typedef struct {
    Stepping *stepping;
    size_t lanes, fixed;
    /* By which a lane's tolerance is widened, as it lies where the inputs seldom are. */
    double ease[PROBES_MAX_LANES];
    /* Unknowns and aliases are varied too, in the scattered lanes. What they will be is a guess, so
     * this share of the usual variation is lowered where it leads to trouble. */
    double daring;
    bool has_guesses, has_sweeps;

    LawCache *laws;
    const NodeId *inputs; /* ascending */
    size_t input_count, parameter_count;
    double *directions; /* for each parameter: the unit vector of scores that moves it most */
    double *shares;     /* for each lane: how far each parameter is moved, from -1 to 1 */
    double *scores;     /* for each lane: of each input */
    uint64_t round;
    const double *summit;     /* the shares at which the value has gone furthest so far */
    double height, closeness; /* how far that was, and the radius of the lanes about it */
    int patience;
    Probed *known;
} Probes;

/* For formulas whose own unknowns are `symbols`. */
void probes_begin(Probes *probes, Stepping *stepping, const NodeId *roots, size_t count,
                  const NodeId *symbols, size_t symbol_count);
void probes_end(Probes *probes);
/* Draws the scattered lanes again, some of them around the lane in which `values` is furthest from
 * its value at the centre. */
void probes_renew(Probes *probes, const double *values);
/* Whether they have lately gone clearly further than ever before, as they do towards a pole. */
bool probes_are_climbing(const Probes *probes, const double *values);
/* The rounds that steps must still pass in a row. Those that have failed often have to follow
 * something that moves with the inputs, and one round may miss it by chance. */
static inline int probes_owed(int owed, int round, bool has_passed)
{
    return has_passed ? owed - 1 : round + 1;
}
/* After a setback: whether there is a less daring way to try. The setback is then cleared. */
bool probes_retreat(Probes *probes);

/* Whether a node is worked out lane by lane from its operands, and is no parameter. */
bool probes_enter(const Probes *probes, NodeId id);
/* The nodes that are entered from the roots, and the parameters that they use; ascending. */
NodeId *probes_cone(const Probes *probes, const NodeId *roots, size_t count, size_t *size);
/* The value in each lane of a parameter, or of an outer unknown. */
const double *probes_values(Probes *probes, NodeId id);
/* Varies the values of an alias. */
void probes_vary(const Probes *probes, NodeId id, double *values);

/* The error that a step may make in a quantity with these values, whose size is `size`. */
double probes_allowance(const Probes *probes, const double *values, double size);
/* Records a setback, and returns false. */
bool probes_fail(const Probes *probes, SetbackKind kind, size_t lane, double place);
/* Counts work; false where it has run out or the graph has a fault. */
bool probes_spend(const Probes *probes, double operations);

#endif
