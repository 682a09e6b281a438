/* A plan is the measured part of some expressions in normal form, ready for computing: precise
 * parts are plain numbers, and sums and products are flat, with what cancels taken out.
 *
 * A careful plan folds no precise part in: each is a constant step that stands for its node, and
 * all its values come from ball arithmetic (careful.h). It is for where doubles have proved too
 * short.
 *
 * A plan lives in one arena. Steps are in topological order. */
#ifndef VA_PLAN_PLAN_H
#define VA_PLAN_PLAN_H

#include "graph/graph.h"
#include "graph/transform.h"
#include "law/law.h"
#include "system/system.h"

typedef uint32_t StepId;
#define STEP_NONE UINT32_MAX

typedef struct {
    StepId step;
    double weight;
} Term;

/* With t[i] for weight * value of term i, and c for `constant`, a step's value is:
 *   OP_CONSTANT     c
 *   OP_INPUT        that of variables[index]
 *   OP_ADD          c + the sum of t[i]
 *   OP_MUL          c * the product of t[i]
 *   OP_POW          t[0]^c
 *   a function      itself, of one or two terms of weight 1
 *   OP_FOURIER      none; it fills the `count` OP_BIN steps that follow it
 *   OP_SYSTEM       solver_follow of systems[index], whose measured arguments are its terms
 *   OP_SOLUTION     the unknown `index` of the system t[0]
 *   OP_UNKNOWN      set by its OP_ROOT, starting from c
 *   OP_ROOT, OP_DETERMINANT   t[0]; their terms are as in the graph */
typedef struct {
    double constant;
    double nominal; /* at the inputs' centres; may be undefined */
    uint32_t first, count;
    uint32_t index; /* of a variable, a transform, a system or its unknown */
    StepId watch;   /* the step to hold against this one's singular points, or STEP_NONE */
    NodeId origin;
    uint8_t op;
    bool is_precise : 1;     /* it depends on no input, as a constant does */
    bool is_in_power : 1;    /* the logarithm in exp(w log u), where u = 0 need do no harm */
    bool is_cleared : 1;     /* as its origin is, so it has no watch */
    bool is_trial : 1;       /* it depends on an unknown */
    bool is_module : 1;      /* its inputs reach the result through it alone (plan_separate) */
    bool is_independent : 1; /* a sum or product of modules (plan_separate) */
} Step;

/* centre + scale * z */
typedef struct {
    double centre, scale;
    Law *law;
    StepId step;
} Variable;

typedef struct {
    Transform transform;
    bool is_inverse;
} PlanTransform;

typedef struct {
    Arena *arena;
    Step *steps;
    Term *terms;
    Variable *variables;
    PlanTransform *transforms;
    const System *systems;
    StepId *roots;
    /* Optional, for each step: the range that its guarded argument is held to. */
    Interval *clamps;
    size_t count, term_count, variable_count, transform_count, root_count;
    size_t capacity, term_capacity, variable_capacity, transform_capacity;
    double cost;    /* operations to evaluate it at one point */
    Graph *careful; /* of a careful plan: the graph that its origins are in; else NULL */
    /* Of a careful plan: a batch gives the root less `shift`, at about `ball_cost` for each point.
     */
    double shift, ball_cost;
    /* Of a careful plan, and shared with its parts: the most that the last level of digits has left
     * open in a root. */
    double *unresolved;
    bool has_roots, has_systems;
    bool
        has_plateaus; /* some function is piecewise linear, so a step may be constant on a region */
    bool
        has_steps; /* some step is cleared: it is a long formula, on which intervals are too wide */
    bool is_all_live; /* the root needs every step (plan_separate) */
    /* Optional scratch, all zero, one for each step: it saves plan_extract from making its own. */
    uint32_t *slots;
} Plan;

/* Which law each input follows. */
typedef struct {
    LawCache *cache;
    double kappa;
    bool at_measured_range;
    bool saw_samples; /* set when an input has a sample count */
} Ranges;

Law *ranges_law(Ranges *ranges, const Input *input);

#define PLAN_MAX_NODES 4000000 /* measured nodes in one result */

/* Returns false past PLAN_MAX_NODES, or where a careful plan needs an opaque node. Steps whose
 * value cancelled stay, for the domain check. A careful plan is ready after careful_settle. */
bool plan_build(Plan *plan, Arena *arena, Graph *graph, Ranges *ranges, const NodeId *roots,
                size_t count, bool is_careful);
/* The same for one root, but the power of even three factors is taken one by one, with the signs of
 * their nominal values. That makes more parts independent. Where it is defined, it is the same. */
bool plan_build_factored(Plan *plan, Arena *arena, Graph *graph, Ranges *ranges, NodeId root);
/* The same plan for its one root, with independent groups of terms made steps of their own. The two
 * may share their storage. */
void plan_separate(Plan *separated, Plan *plan);
/* A plan of only what the given steps need. */
void plan_extract(Plan *part, Plan *plan, const StepId *roots, size_t count);
/* For each step, whether the value of some root depends on it. */
bool *plan_find_live(const Plan *plan);

void plan_init(Plan *plan, Arena *arena, size_t expected_steps, size_t expected_variables);
/* Appends a step and works out its nominal value. */
StepId plan_add(Plan *plan, Step step, const Term *terms);
StepId plan_add_variable(Plan *plan, Variable variable, NodeId origin);
/* Appends a step of another plan, with new terms and a new watch. */
StepId plan_add_copy(Plan *plan, const Plan *from, Step step, const Term *terms, StepId watch);

static inline const Term *plan_terms(const Plan *plan, const Step *step)
{
    return plan->terms + step->first;
}

/* Whether a step solves equations. It is then lost, and NaN, past where its watch is 0. */
static inline bool plan_is_implicit(const Step *step)
{
    return step->op == OP_ROOT || step->op == OP_SYSTEM;
}

/* Operations for each lane of a batch: of the whole, and of one step. */
static inline double plan_point_cost(const Plan *plan)
{
    return plan->cost + plan->ball_cost;
}
double plan_step_cost(const Plan *plan, const Step *step);
const Singularity *plan_singularity(const Step *step);

#endif
