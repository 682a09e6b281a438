/* What the files of the engine share. Private: others use engine.h, task.h and rows.h. */
#ifndef VA_ENGINE_STATE_H
#define VA_ENGINE_STATE_H

#include "engine/task.h"
#include "integrate/nested.h"

/* Allowed on top of ENGINE_WORK_LIMIT for each step of a plan, so that large formulas of
 * independent parts are not refused for their size alone. */
#define ENGINE_WORK_PER_STEP 2e4
#define ENGINE_CAREFUL_WORK (2 * ENGINE_WORK_LIMIT) /* about what two variables take in balls */
#define ENGINE_WORK_PER_TERM 150                    /* what planning one takes */

/* Rounding under this fraction of the deviation changes no digit of it that matters. */
#define ENGINE_NEGLIGIBLE_ROUNDING 1e-7

/* Rounding under this fraction of the mean is in its last places, where more digits cannot help. */
#define ENGINE_LAST_PLACES (3 * DBL_EPSILON)

struct Engine {
    Graph *graph;
    Settings settings;
    double tolerance;
    Arena arena;
    LawCache laws;
    Ranges ranges;
    Work work;
    double spent; /* by earlier calls */

    double careful_spent; /* in this call, on careful plans; they have a limit of their own */
    bool saw_noise; /* rounding has spoilt, or may have caused, the answer or refusal in hand */
};

/* Each returns false, for the caller to pass on. */
static inline bool engine_refuse(Refusal *refusal, Failure failure)
{
    refusal->failure = failure;
    return false;
}

bool engine_refuse_trouble(const Engine *engine, const Plan *plan, Trouble trouble,
                           Refusal *refusal);

/* All but the nominal value, which must be set, and the figures from sample counts. */
void engine_fill_result(const Estimate *estimate, Result *result);

/* ---- part.c */

/* Checks that what the normal form folded away is defined: constants, and steps that cancelled. */
bool part_check_folded(Engine *engine, Plan *plan, Refusal *refusal);
/* Integrates every root of a checked plan. */
bool part_integrate(Engine *engine, Plan *plan, const Domain *domain, Allowance allowance,
                    Estimate *estimates, Refusal *refusal);
/* After nested_survey; false where the general methods are needed. */
bool part_by_nested_rules(const Engine *engine, Nested *nested, Allowance allowance,
                          Estimate *estimate);

/* ---- scalar.c */

typedef struct {
    bool *is_top;     /* the root, and the terms of each independent step among these */
    size_t parts;     /* those that need a method */
    double tolerance; /* for each of those, as a fraction of the whole's */
} Split;

/* Of a separated plan. */
Split scalar_split(const Engine *engine, const Plan *plan);
/* An independent sum or product, from the estimates of the steps before it. */
Estimate scalar_combine(const Plan *plan, const Step *step, const Estimate *estimates);

/* The moments of a plan's one root, part by independent part. */
Answer scalar_evaluate(Engine *engine, Plan *plan, Allowance allowance, Estimate *estimate,
                       Refusal *refusal);
Answer scalar_evaluate_node(Engine *engine, NodeId root, Allowance allowance, Estimate *estimate,
                            Refusal *refusal);
/* Where the plan's and the graph's nominal values differ by rounding alone, keeps the graph's. */
void scalar_align(const Engine *engine, NodeId root, Estimate *estimate);

/* ---- rounding.c */

/* As scalar_evaluate on a node's plan; and again with a careful plan, where rounding calls for it.
 */
Answer rounding_evaluate(Engine *engine, NodeId root, Allowance allowance, Estimate *estimate,
                         Refusal *refusal);
/* A careful plan; false where there is none. */
bool rounding_plan(Engine *engine, NodeId root, Plan *plan);
/* Gives each estimate the rounding of its nominal value, where that could matter. */
void rounding_trace(Engine *engine, const NodeId *roots, size_t count, Estimate *estimates);

/* ---- determinant.c */

/* Deferred where the root is no determinant of independent entries, or a large one. */
Answer determinant_evaluate(Engine *engine, Plan *plan, Allowance allowance, Estimate *estimate,
                            Refusal *refusal);

/* ---- spectrum.c */

/* Deferred unless the roots are bins of one transform of independent points. The estimates' noise
 * is then all their rounding. */
Answer spectrum_evaluate(Engine *engine, const NodeId *roots, size_t count, Estimate *estimates,
                         Refusal *refusal);

/* ---- array.c */

bool array_evaluate(Engine *engine, const NodeId *roots, size_t count, Estimate *estimates,
                    Refusal *refusal);

#endif
