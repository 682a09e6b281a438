#include "plan/jet.h"

#include "base/vector.h"

#include <math.h>

enum { VECTORS = JET_LANES / VECTOR_LANES };
/* A curvature from differences is good enough: any quadratic is a valid control variate. */
#define DIFFERENCE 1e-5

static bool is_function(const Step *step)
{
    return step->op >= OP_POW && step->op < OP_FUNCTION_COUNT;
}

static Derivatives derivatives_of(const Plan *plan, const Step *step)
{
    const Term *terms = plan_terms(plan, step);
    double u = plan->steps[terms[0].step].nominal,
           w = plan->steps[terms[step->count - 1].step].nominal;
    Derivatives own = {{0}, {0}};
    for (uint32_t i = 0; i < step->count; i++) {
        double at = i ? w : u, h = DIFFERENCE * (at == 0              ? 1
                                                 : step->op == OP_POW ? fabs(at)
                                                                      : fmin(fabs(at), 1e3));
        own.slopes[i] = evaluate_slope(step, terms, (int)i, u, w);
        for (uint32_t k = i; k < step->count && !function_is_piecewise_linear(step->op); k++) {
            double ahead = evaluate_slope(step, terms, (int)k, i ? u : u + h, i ? w + h : w);
            double behind = evaluate_slope(step, terms, (int)k, i ? u : u - h, i ? w - h : w);
            double curve = (ahead - behind) / (2 * h) / (k == i ? 2 : 1);
            own.curves[i + k] = isfinite(curve) ? curve : 0;
        }
    }
    return own;
}

const Derivatives *jet_derivatives(const Plan *plan)
{
    Derivatives *derivatives = arena_alloc(plan->arena, plan->count, sizeof(Derivatives));
    for (StepId id = 0; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        if (!isfinite(step->nominal) || plan_is_implicit(step))
            return NULL;
        if (!is_function(step))
            continue;
        derivatives[id] = derivatives_of(plan, step);
        if (!isfinite(derivatives[id].slopes[0] + derivatives[id].slopes[1]))
            return NULL;
    }
    return derivatives;
}

Jet jet_make(const Plan *plan, const Derivatives *derivatives, Arena *arena)
{
    Jet jet = {plan, derivatives, evaluate_prepare(plan, arena, JET_LANES), {0}};
    if (derivatives)
        jet.quadratic = evaluate_prepare(plan, arena, JET_LANES);
    return jet;
}

VECTOR_INLINE void add_addends(const Gate *gate, const Addend *addends, Vector *linear,
                               Vector *quadratic)
{
    Vector first[VECTORS] = {0}, second[VECTORS] = {0};
    for (const Addend *addend = addends; addend < addends + gate->addends; addend++) {
        size_t a = (size_t)addend->a * VECTORS, b = (size_t)addend->b * VECTORS;
        EACH_VECTOR (v)
            first[v] += addend->by_a * (linear + a)[v];
        if (!quadratic)
            continue;
        EACH_VECTOR (v)
            second[v] += addend->by_a * (quadratic + a)[v];
        if (addend->b == STEP_NONE)
            continue;
        EACH_VECTOR (v)
            first[v] += addend->by_b * (linear + b)[v];
        EACH_VECTOR (v)
            second[v] += addend->by_b * (quadratic + b)[v] +
                         addend->weight * ((linear + a)[v] * (linear + b)[v]);
    }
    EACH_VECTOR (v)
        (linear + (size_t)gate->step * VECTORS)[v] = first[v];
    if (quadratic)
        EACH_VECTOR (v)
            (quadratic + (size_t)gate->step * VECTORS)[v] = second[v];
}

VECTOR_INLINE void multiply_terms(const Plan *plan, const Step *step, Vector *linear,
                                  Vector *quadratic, size_t at)
{
    const Term *terms = plan_terms(plan, step);
    double value = 1;
    Vector first = {0}, second = {0};
    for (uint32_t i = 0; i < step->count; i++) {
        size_t from = (size_t)terms[i].step * VECTORS + at % VECTORS;
        double weight = terms[i].weight, factor = weight * plan->steps[terms[i].step].nominal;
        second = second * factor + weight * (first * linear[from] + value * quadratic[from]);
        first = first * factor + (weight * value) * linear[from];
        value *= factor;
    }
    linear[at] = step->constant * first;
    quadratic[at] = step->constant * second;
}

VECTOR_INLINE void function_terms(const Step *step, const Term *terms, const Derivatives *own,
                                  Vector *linear, Vector *quadratic, size_t at)
{
    size_t u = (size_t)terms[0].step * VECTORS + at % VECTORS;
    size_t w = (size_t)terms[step->count - 1].step * VECTORS + at % VECTORS;
    linear[at] = own->slopes[0] * linear[u] + own->slopes[1] * linear[w];
    quadratic[at] = own->slopes[0] * quadratic[u] + own->slopes[1] * quadratic[w] +
                    (own->curves[0] * linear[u] + own->curves[1] * linear[w]) * linear[u] +
                    own->curves[2] * linear[w] * linear[w];
}

VECTOR_INLINE void run_step(Jet *jet, StepId id, const double *z, size_t stride)
{
    const Plan *plan = jet->plan;
    const Step *step = &plan->steps[id];
    const Term *terms = plan_terms(plan, step);
    Vector *linear = (Vector *)jet->linear.values, *quadratic = (Vector *)jet->quadratic.values;
    for (size_t lane = 0;
         (step->op == OP_FOURIER || step->op == OP_DETERMINANT) && lane < JET_LANES; lane++) {
        evaluate_step(&jet->linear, id, lane);
        if (quadratic)
            evaluate_step(&jet->quadratic, id, lane);
    }
    for (size_t at = (size_t)id * VECTORS; at < (size_t)(id + 1) * VECTORS; at++) {
        if (step->op == OP_INPUT)
            linear[at] = plan->variables[step->index].scale *
                         ((const Vector *)(z + step->index * stride))[at % VECTORS];
        else if (step->op == OP_MUL && quadratic)
            multiply_terms(plan, step, linear, quadratic, at);
        else if (is_function(step) && quadratic && jet->derivatives)
            function_terms(step, terms, &jet->derivatives[id], linear, quadratic, at);
    }
}

VECTOR_INLINE void run_body(Jet *jet, const double *z, size_t stride)
{
    const Circuit *circuit = &jet->linear.circuit;
    const Addend *addends = circuit->addends;
    for (const Gate *gate = circuit->gates; gate < circuit->gates + circuit->count;
         addends += gate++->addends) {
        if (gate->addends)
            add_addends(gate, addends, (Vector *)jet->linear.values,
                        (Vector *)jet->quadratic.values);
        else
            run_step(jet, gate->step, z, stride);
    }
}

VECTOR_KERNEL(run, (Jet * jet, const double *z, size_t stride), (jet, z, stride))

void jet_run(Jet *jet, const double *z, size_t stride)
{
    run(jet, z, stride);
}

/* Moves one variable at a time by its deviation. */
bool jet_expect(Jet *jet, Work *work, long double *variances, double *means)
{
    const Plan *plan = jet->plan;
    ArenaMark mark = arena_mark(plan->arena);
    double *z = arena_zeroed(plan->arena, plan->variable_count * JET_LANES, sizeof(double));
    double cost = JET_LANES * ((jet->derivatives ? 2 : 1) * jet->linear.circuit.jet_cost +
                               (double)plan->root_count);
    for (size_t first = 0; first < plan->variable_count && !work->interrupted; first += JET_LANES) {
        size_t end =
            first + JET_LANES < plan->variable_count ? first + JET_LANES : plan->variable_count;
        for (size_t v = first; v < end; v++)
            z[v * JET_LANES + v - first] = plan->variables[v].law->deviation;
        jet_run(jet, z, JET_LANES);
        for (size_t v = first; v < end; v++)
            z[v * JET_LANES + v - first] = 0;
        for (size_t r = 0; r < plan->root_count; r++) {
            const double *linear = evaluate_lanes(&jet->linear, plan->roots[r]);
            long double sum = 0;
            for (size_t lane = 0; lane < JET_LANES; lane++)
                sum += (long double)linear[lane] * linear[lane];
            variances[r] += sum;
            for (size_t lane = 0; means && lane < JET_LANES; lane++)
                means[r] += evaluate_lanes(&jet->quadratic, plan->roots[r])[lane];
        }
        work_spend(work, cost);
    }
    arena_release(plan->arena, mark);
    return !work->interrupted;
}
