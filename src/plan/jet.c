#include "plan/jet.h"

#include "base/vector.h"

#include <math.h>

enum { VECTORS = JET_LANES / VECTOR_LANES };
/* A curvature from differences is good enough: any quadratic is a valid control variate. */
#define DIFFERENCE 1e-5

static bool is_bent(const Step *step)
{
    return step->op >= OP_POW && step->op < OP_FUNCTION_COUNT;
}

static Bend bend_of(const Plan *plan, const Step *step)
{
    const Term *terms = plan_terms(plan, step);
    double u = plan->steps[terms[0].step].nominal,
           w = plan->steps[terms[step->count - 1].step].nominal;
    Bend bend = {{0}, {0}};
    for (uint32_t i = 0; i < step->count; i++) {
        double at = i ? w : u, h = DIFFERENCE * (at == 0              ? 1
                                                 : step->op == OP_POW ? fabs(at)
                                                                      : fmin(fabs(at), 1e3));
        bend.slopes[i] = evaluate_slope(step, terms, (int)i, u, w);
        for (uint32_t k = i; k < step->count && step->op < OP_ABS; k++) {
            double ahead = evaluate_slope(step, terms, (int)k, i ? u : u + h, i ? w + h : w);
            double behind = evaluate_slope(step, terms, (int)k, i ? u : u - h, i ? w - h : w);
            double curve = (ahead - behind) / (2 * h) / (k == i ? 2 : 1);
            bend.curves[i + k] = isfinite(curve) ? curve : 0;
        }
    }
    return bend;
}

const Bend *jet_bends(const Plan *plan)
{
    Bend *bends = arena_alloc(plan->arena, plan->count, sizeof(Bend));
    for (StepId id = 0; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        if (!isfinite(step->nominal) || step->op == OP_ROOT)
            return NULL;
        if (!is_bent(step))
            continue;
        bends[id] = bend_of(plan, step);
        if (!isfinite(bends[id].slopes[0] + bends[id].slopes[1]))
            return NULL;
    }
    return bends;
}

Jet jet_make(const Plan *plan, const Bend *bends, Arena *arena)
{
    Jet jet = {plan, bends, evaluate_prepare(plan, arena, JET_LANES), {0}};
    if (bends)
        jet.quadratic = evaluate_prepare(plan, arena, JET_LANES);
    return jet;
}

VECTOR_INLINE void add_taps(const Gate *gate, const Tap *taps, Vector *linear, Vector *quadratic)
{
    Vector first[VECTORS] = {0}, second[VECTORS] = {0};
    for (const Tap *tap = taps; tap < taps + gate->taps; tap++) {
        size_t a = (size_t)tap->a * VECTORS, b = (size_t)tap->b * VECTORS;
        EACH_VECTOR (v)
            first[v] += tap->by_a * (linear + a)[v];
        if (!quadratic)
            continue;
        EACH_VECTOR (v)
            second[v] += tap->by_a * (quadratic + a)[v];
        if (tap->b == STEP_NONE)
            continue;
        EACH_VECTOR (v)
            first[v] += tap->by_b * (linear + b)[v];
        EACH_VECTOR (v)
            second[v] +=
                tap->by_b * (quadratic + b)[v] + tap->weight * ((linear + a)[v] * (linear + b)[v]);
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

VECTOR_INLINE void bend_terms(const Step *step, const Term *terms, const Bend *bend, Vector *linear,
                              Vector *quadratic, size_t at)
{
    size_t u = (size_t)terms[0].step * VECTORS + at % VECTORS;
    size_t w = (size_t)terms[step->count - 1].step * VECTORS + at % VECTORS;
    linear[at] = bend->slopes[0] * linear[u] + bend->slopes[1] * linear[w];
    quadratic[at] = bend->slopes[0] * quadratic[u] + bend->slopes[1] * quadratic[w] +
                    (bend->curves[0] * linear[u] + bend->curves[1] * linear[w]) * linear[u] +
                    bend->curves[2] * linear[w] * linear[w];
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
        else if (is_bent(step) && quadratic && jet->bends)
            bend_terms(step, terms, &jet->bends[id], linear, quadratic, at);
    }
}

VECTOR_INLINE void run_body(Jet *jet, const double *z, size_t stride)
{
    const Circuit *circuit = &jet->linear.circuit;
    const Tap *taps = circuit->taps;
    for (const Gate *gate = circuit->gates; gate < circuit->gates + circuit->count;
         taps += gate++->taps) {
        if (gate->taps)
            add_taps(gate, taps, (Vector *)jet->linear.values, (Vector *)jet->quadratic.values);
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
    double cost = JET_LANES *
                  ((jet->bends ? 2 : 1) * jet->linear.circuit.jet_cost + (double)plan->root_count);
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
