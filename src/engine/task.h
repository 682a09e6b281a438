/* The engine for those who work on an expression's plan themselves, as budgets and checks do.
 * A task runs from engine_begin to engine_end; its plans, and all in their arena, last that long.
 */
#ifndef VA_ENGINE_TASK_H
#define VA_ENGINE_TASK_H

#include "domain/domain.h"
#include "engine/engine.h"
#include "variance/estimate.h"

void engine_begin(Engine *engine, Refusal *refusal);
void engine_end(Engine *engine);

/* The running task's count of work. */
Work *engine_work(Engine *engine);
Graph *engine_graph(const Engine *engine);
/* An input's law over its ideal range; it lasts until a task next ends. */
const Law *engine_law(Engine *engine, const Input *input);

/* Fills `refusal` for a spent limit or an interrupt, and returns false. */
bool engine_refuse_work(const Engine *engine, Refusal *refusal, double error);
/* Fills `refusal` for a value that is lost in rounding even with more digits, and returns false. */
bool engine_refuse_digits(Refusal *refusal);

bool engine_plan(Engine *engine, const NodeId *roots, size_t count, Plan *plan, Refusal *refusal);
/* False where there is no careful plan. */
bool engine_plan_carefully(Engine *engine, const NodeId *roots, size_t count, Plan *plan);
/* The plan of a root that the engine has just answered: a careful one, if that needed it. */
bool engine_plan_again(Engine *engine, NodeId root, Plan *plan, Refusal *refusal);

typedef enum { ANSWER_REFUSED, ANSWER_GIVEN, ANSWER_DEFERRED } Answer;

typedef struct {
    double tolerance;
    double operations;
    bool may_defer; /* what would need sampling is left to be done together with other elements */
} Allowance;

/* A step with a pole or an edge where a blurred law ends, or STEP_NONE. */
StepId part_blurred_step(Engine *engine, Plan *plan);
/* The domain check; it fills `refusal` and returns false on fatal trouble. */
bool part_check_domain(Engine *engine, Plan *plan, Domain *domain, Refusal *refusal);
/* The moments of a separated plan that does not split into independent parts. */
Answer part_evaluate(Engine *engine, Plan *plan, Allowance allowance, Estimate *estimate,
                     Refusal *refusal);

#endif
