/* Evaluates a plan at BATCH points, with vector instructions for the arithmetic. */
#include "base/vector.h"
#include "plan/evaluate.h"

enum { VECTORS = BATCH / VECTOR_LANES };

#define EACH_VECTOR(v) _Pragma("GCC unroll 4") for (int v = 0; (v) < VECTORS; (v)++)

VECTOR_INLINE void combine(const Step *step, const Term *terms, const Vector *values, Vector *out)
{
    Vector result[VECTORS];
    EACH_VECTOR(v) result[v] = (Vector){0} + step->constant;
    for (uint32_t i = 0; i < step->count; i++) {
        const Vector *term = values + (size_t)terms[i].step * VECTORS;
        double weight = terms[i].weight;
        if (step->op == OP_ADD)
            EACH_VECTOR(v) result[v] += weight * term[v];
        else
            EACH_VECTOR(v) result[v] *= weight * term[v];
    }
    EACH_VECTOR(v) out[v] = result[v];
}

VECTOR_INLINE void run_body(Evaluator *evaluator, const double *z)
{
    const Plan *plan = evaluator->plan;
    Vector *values = (Vector *)evaluator->values;
    for (StepId id = 0; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        const Term *terms = plan_terms(plan, step);
        Vector *out = values + (size_t)id * VECTORS;
        bool is_plain_power = step->op == OP_POW && !plan->fences;
        if (step->op == OP_ADD || step->op == OP_MUL) {
            combine(step, terms, values, out);
        } else if (step->op == OP_INPUT) {
            const Variable *variable = &plan->variables[step->index];
            const Vector *in = (const Vector *)z + (size_t)step->index * VECTORS;
            EACH_VECTOR(v) out[v] = variable->centre + variable->scale * in[v];
        } else if (is_plain_power && (step->constant == 2 || step->constant == -1)) {
            const Vector *in = values + (size_t)terms[0].step * VECTORS;
            EACH_VECTOR(v) out[v] = terms[0].weight * in[v];
            EACH_VECTOR(v) out[v] = step->constant == 2 ? out[v] * out[v] : 1 / out[v];
        } else if (step->op != OP_BIN) {
            for (size_t lane = 0; lane < BATCH; lane++)
                evaluate_step(evaluator, id, lane);
        }
    }
}

VECTOR_KERNEL(run, (Evaluator * evaluator, const double *z), (evaluator, z))

void evaluate_batch(Evaluator *evaluator, const double *z)
{
    run(evaluator, z);
}
