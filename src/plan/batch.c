/* Evaluates a plan at BATCH points, with vector instructions for the arithmetic. */
#include "base/vector.h"
#include "plan/evaluate.h"

#include <assert.h>

enum { VECTORS = BATCH / VECTOR_LANES };

VECTOR_INLINE void add_addends(const Gate *gate, const Addend *addends, const Vector *values,
                               Vector *out)
{
    Vector sum[VECTORS];
    EACH_VECTOR (v)
        sum[v] = (Vector){0} + gate->offset;
    for (const Addend *addend = addends; addend < addends + gate->addends; addend++) {
        const Vector *a = values + (size_t)addend->a * VECTORS;
        if (addend->b == STEP_NONE)
            EACH_VECTOR (v)
                sum[v] += addend->weight * a[v];
        else
            EACH_VECTOR (v)
                sum[v] += addend->weight * (a[v] * values[(size_t)addend->b * VECTORS + (size_t)v]);
    }
    EACH_VECTOR (v)
        out[v] = sum[v];
}

VECTOR_INLINE void multiply(const Step *step, const Term *terms, const Vector *values, Vector *out)
{
    Vector product[VECTORS];
    EACH_VECTOR (v)
        product[v] = (Vector){0} + step->constant;
    for (uint32_t i = 0; i < step->count; i++) {
        const Vector *term = values + (size_t)terms[i].step * VECTORS;
        EACH_VECTOR (v)
            product[v] *= terms[i].weight * term[v];
    }
    EACH_VECTOR (v)
        out[v] = product[v];
}

VECTOR_INLINE void apply(const Function *function, const double *u, const double *w, double *v)
{
    if (function->many)
        function->many(u, w, v, BATCH);
    for (size_t lane = 0; lane < BATCH && !function->many; lane++)
        v[lane] = function->unary ? function->unary(u[lane]) : function->binary(u[lane], w[lane]);
}

VECTOR_INLINE void run_step(Evaluator *evaluator, StepId id, const double *z)
{
    const Plan *plan = evaluator->plan;
    const Step *step = &plan->steps[id];
    const Term *terms = plan_terms(plan, step);
    Vector *values = (Vector *)evaluator->values, *out = values + (size_t)id * VECTORS;
    if (step->op == OP_MUL) {
        multiply(step, terms, values, out);
    } else if (step->op == OP_INPUT) {
        const Variable *variable = &plan->variables[step->index];
        const Vector *in = (const Vector *)z + (size_t)step->index * VECTORS;
        EACH_VECTOR (v)
            out[v] = variable->centre + variable->scale * in[v];
    } else if (step->op == OP_POW && !plan->clamps &&
               (step->constant == 2 || step->constant == -1)) {
        const Vector *in = values + (size_t)terms[0].step * VECTORS;
        EACH_VECTOR (v)
            out[v] = terms[0].weight * in[v];
        EACH_VECTOR (v)
            out[v] = step->constant == 2 ? out[v] * out[v] : 1 / out[v];
    } else if (step->op == OP_POW && !plan->clamps && step->constant == 0.5 &&
               terms[0].weight == 1) {
        const double *in = evaluate_lanes(evaluator, terms[0].step);
        apply(function_of(OP_SQRT), in, in, (double *)out);
    } else if (step->op > OP_POW && step->op < OP_FUNCTION_COUNT && !plan->clamps) {
        apply(function_of(step->op), evaluate_lanes(evaluator, terms[0].step),
              evaluate_lanes(evaluator, terms[step->count - 1].step), (double *)out);
    } else {
        for (size_t lane = 0; lane < BATCH; lane++)
            evaluate_step(evaluator, id, lane);
    }
}

VECTOR_INLINE void run_body(Evaluator *evaluator, const double *z)
{
    const Circuit *circuit = &evaluator->circuit;
    const Addend *addends = circuit->addends;
    Vector *values = (Vector *)evaluator->values;
    for (const Gate *gate = circuit->gates; gate < circuit->gates + circuit->count;
         addends += gate++->addends) {
        if (gate->addends)
            add_addends(gate, addends, values, values + (size_t)gate->step * VECTORS);
        else
            run_step(evaluator, gate->step, z);
    }
}

VECTOR_KERNEL(run, (Evaluator * evaluator, const double *z), (evaluator, z))

static void run_lane(Evaluator *evaluator, const double *z, size_t lane)
{
    const Plan *plan = evaluator->plan;
    Evaluator *single = evaluator->single;
    for (size_t v = 0; v < plan->variable_count; v++)
        evaluator->z[v] = z[v * BATCH + lane];
    if (plan->has_roots)
        follow_roots(single, evaluator->z);
    else if (plan->has_systems)
        evaluate_point(single, evaluator->z, plan->count);
    if (plan->careful)
        single->values[plan->roots[0]] =
            careful_offset(single->careful, evaluator->z, single->values);
    for (size_t r = 0; r < plan->root_count; r++)
        evaluator->values[(size_t)plan->roots[r] * BATCH + lane] = single->values[plan->roots[r]];
}

void evaluate_batch(Evaluator *evaluator, const double *z)
{
    assert(evaluator->lanes == BATCH);
    if (!evaluator->single)
        run(evaluator, z);
    for (size_t lane = 0; evaluator->single && lane < BATCH; lane++)
        run_lane(evaluator, z, lane);
}
