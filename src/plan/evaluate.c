#include "plan/evaluate.h"

#include <assert.h>
#include <float.h>
#include <math.h>
#include <string.h>

/* a good start needs five; the rest are for one beside a fold */
/* Values that lie `stride` bytes apart. */
typedef struct {
    const char *base;
    size_t stride;
} Values;

static double term_value(Values values, Term term)
{
    return term.weight * *(const double *)(const void *)(values.base + term.step * values.stride);
}

static double power(double base, double exponent)
{
    return exponent == 2 ? base * base : exponent == -1 ? 1 / base : pow(base, exponent);
}

static double clamped(const Plan *plan, StepId id, double argument)
{
    if (!plan->clamps)
        return argument;
    Interval clamp = plan->clamps[id];
    return argument < clamp.low ? clamp.low : argument > clamp.high ? clamp.high : argument;
}

static double value_of(const Plan *plan, StepId id, Values values)
{
    const Step *step = &plan->steps[id];
    const Term *terms = plan_terms(plan, step);
    switch (step->op) {
    case OP_CONSTANT:
    case OP_UNKNOWN:
        return step->constant;
    case OP_ADD: {
        long double sum = step->constant;
        for (uint32_t i = 0; i < step->count; i++)
            sum += term_value(values, terms[i]);
        return (double)sum;
    }
    case OP_MUL: {
        long double product = step->constant;
        for (uint32_t i = 0; i < step->count; i++)
            product *= term_value(values, terms[i]);
        return (double)product;
    }
    case OP_POW:
        return power(terms[0].weight *
                         clamped(plan, id, term_value(values, (Term){terms[0].step, 1})),
                     step->constant);
    case OP_ROOT:
    case OP_DETERMINANT:
        return term_value(values, terms[0]);
    default:
        if (step->count == 2)
            return function_value(step->op, term_value(values, terms[0]),
                                  clamped(plan, id, term_value(values, terms[1])));
        return function_value(step->op, clamped(plan, id, term_value(values, terms[0])), 0);
    }
}

double evaluate_nominal(const Plan *plan, StepId id)
{
    return value_of(plan, id, (Values){(const char *)&plan->steps->nominal, sizeof(Step)});
}

static Solver **make_solvers(const Plan *plan, Arena *arena)
{
    Solver **solvers = arena_zeroed(arena, plan->count, sizeof(Solver *));
    for (size_t id = 0; id < plan->count; id++)
        if (plan->steps[id].op == OP_SYSTEM)
            solvers[id] = solver_make(&plan->systems[plan->steps[id].index], arena);
    return solvers;
}

Evaluator evaluate_prepare(const Plan *plan, Arena *arena, size_t lanes)
{
    size_t points = 0;
    for (size_t i = 0; i < plan->transform_count; i++)
        if (plan->transforms[i].transform.size > points)
            points = plan->transforms[i].transform.size;
    Evaluator evaluator = {plan, lanes, arena_zeroed(arena, plan->count * lanes, sizeof(double)),
                           .points = arena_alloc(arena, points, sizeof(Complex))};
    if (lanes > 1)
        evaluator.circuit = circuit_make(plan, arena);
    if (lanes == BATCH && (plan->has_roots || plan->has_systems || plan->careful)) {
        evaluator.single = arena_alloc(arena, 1, sizeof(Evaluator));
        *evaluator.single = evaluate_prepare(plan, arena, 1);
        evaluator.z = arena_alloc(arena, plan->variable_count, sizeof(double));
    }
    evaluator.paths = lanes == 1 && plan->has_roots ? follow_prepare(plan, arena) : NULL;
    evaluator.careful = lanes == 1 && plan->careful ? careful_make(plan, arena) : NULL;
    evaluator.solvers = lanes == 1 && plan->has_systems ? make_solvers(plan, arena) : NULL;
    return evaluator;
}

static void run_transform(Evaluator *evaluator, StepId id, size_t lane)
{
    const Step *step = &evaluator->plan->steps[id];
    const Term *terms = plan_terms(evaluator->plan, step);
    const PlanTransform *transform = &evaluator->plan->transforms[step->index];
    size_t n = step->count / 2, lanes = evaluator->lanes;
    double *values = evaluator->values + lane, *bins = values + (id + 1) * lanes;
    double scale = transform->is_inverse ? 1 / (double)n : 1;
    for (size_t j = 0; j < n; j++)
        evaluator->points[j] =
            (Complex){values[terms[2 * j].step * lanes], values[terms[2 * j + 1].step * lanes]};
    transform_run(&transform->transform, evaluator->points, transform->is_inverse, NULL);
    for (size_t k = 0; k < n; k++) {
        bins[2 * k * lanes] = scale * evaluator->points[k].re;
        bins[(2 * k + 1) * lanes] = scale * evaluator->points[k].im;
    }
}

static double run_system(Evaluator *evaluator, StepId id)
{
    const Step *step = &evaluator->plan->steps[id];
    const Term *terms = plan_terms(evaluator->plan, step);
    if (step->op == OP_SOLUTION)
        return solver_unknowns(evaluator->solvers[terms[0].step])[step->index];
    double *targets = solver_targets(evaluator->solvers[id]);
    for (uint32_t i = 0; i < step->count; i++)
        targets[i] = evaluator->values[terms[i].step];
    return solver_follow(evaluator->solvers[id]);
}

void evaluate_step(Evaluator *evaluator, StepId id, size_t lane)
{
    Op op = evaluator->plan->steps[id].op;
    double *values = evaluator->values + lane;
    Values terms = {(const char *)values, evaluator->lanes * sizeof(double)};
    if (op == OP_FOURIER)
        run_transform(evaluator, id, lane);
    else if (op == OP_SYSTEM || op == OP_SOLUTION)
        values[id] = run_system(evaluator, id);
    else if (op != OP_BIN && op != OP_INPUT)
        values[id * evaluator->lanes] = value_of(evaluator->plan, id, terms);
}

void evaluate_point(Evaluator *evaluator, const double *z, size_t end)
{
    assert(evaluator->lanes == 1 && end <= evaluator->plan->count);
    const Plan *plan = evaluator->plan;
    if (plan->has_roots)
        follow_roots(evaluator, z);
    if (evaluator->careful)
        careful_point(evaluator->careful, z, evaluator->values, end);
    for (StepId id = 0; id < end && !plan->has_roots && !evaluator->careful; id++) {
        const Step *step = &plan->steps[id];
        if (step->op == OP_INPUT)
            evaluator->values[id] = plan->variables[step->index].centre +
                                    plan->variables[step->index].scale * z[step->index];
        else
            evaluate_step(evaluator, id, 0);
    }
}

size_t evaluate_end(const Plan *plan, StepId id)
{
    return plan->has_roots ? plan->count : id + 1;
}

double evaluate_slope(const Step *step, const Term *terms, int which, double u, double w)
{
    if (step->op == OP_POW)
        return terms[0].weight * step->constant * pow(terms[0].weight * u, step->constant - 1);
    return (double)function_slope(step->op, which, u, w, function_value(step->op, u, w));
}

static void pull_product(const double *values, const Step *step, const Term *terms, double weight,
                         double *by_step)
{
    long double product = (long double)weight * step->constant;
    uint32_t zeros = 0;
    for (uint32_t i = 0; i < step->count; i++) {
        double factor = terms[i].weight * values[terms[i].step];
        zeros += factor == 0;
        product *= factor == 0 ? terms[i].weight : factor;
    }
    for (uint32_t i = 0; i < step->count && zeros <= 1; i++) {
        double value = values[terms[i].step];
        if (zeros == 0 || value == 0)
            by_step[terms[i].step] += (double)(zeros ? product : product / value);
    }
}

static void pull_transform(Evaluator *evaluator, StepId id, double *by_step)
{
    const Step *step = &evaluator->plan->steps[id];
    const Term *terms = plan_terms(evaluator->plan, step);
    const PlanTransform *transform = &evaluator->plan->transforms[step->index];
    size_t n = step->count / 2;
    double scale = transform->is_inverse ? 1 / (double)n : 1;
    for (size_t k = 0; k < n; k++)
        evaluator->points[k] = (Complex){by_step[id + 1 + 2 * k], by_step[id + 2 + 2 * k]};
    transform_run(&transform->transform, evaluator->points, !transform->is_inverse, NULL);
    for (size_t j = 0; j < n; j++) {
        by_step[terms[2 * j].step] += scale * evaluator->points[j].re;
        by_step[terms[2 * j + 1].step] += scale * evaluator->points[j].im;
    }
}

static void pull_system(Evaluator *evaluator, StepId id, double *by_step)
{
    const Step *step = &evaluator->plan->steps[id];
    const Term *terms = plan_terms(evaluator->plan, step);
    if (step->op == OP_SOLUTION) {
        solver_weights(evaluator->solvers[terms[0].step])[step->index] += by_step[id];
        return;
    }
    const uint32_t *measured = evaluator->plan->systems[step->index].measured;
    const double *slopes = solver_pull(evaluator->solvers[id], by_step[id], NULL);
    for (uint32_t i = 0; i < step->count; i++)
        by_step[terms[i].step] += slopes[measured[i]];
}

/* Hands one step's sensitivity on to its terms. */
static void pull(Evaluator *evaluator, StepId id, double *by_step)
{
    const Step *step = &evaluator->plan->steps[id];
    const Term *terms = plan_terms(evaluator->plan, step);
    const double *values = evaluator->values;
    double weight = by_step[id];
    if (step->op == OP_SYSTEM || step->op == OP_SOLUTION) {
        pull_system(evaluator, id, by_step);
        return;
    }
    if (step->op == OP_FOURIER)
        pull_transform(evaluator, id, by_step);
    if (weight == 0 || step->count == 0 || step->op == OP_FOURIER || step->op == OP_BIN)
        return;
    if (step->op == OP_MUL) {
        pull_product(values, step, terms, weight, by_step);
    } else if (step->op == OP_ROOT) {
        by_step[terms[1].step] -= weight / values[terms[2].step];
    } else if (step->op == OP_ADD || step->op == OP_DETERMINANT) {
        for (uint32_t i = 0; i < (step->op == OP_ADD ? step->count : 1); i++)
            by_step[terms[i].step] += weight * terms[i].weight;
    } else {
        double u = values[terms[0].step], w = values[terms[step->count - 1].step];
        for (uint32_t i = 0; i < step->count; i++)
            by_step[terms[i].step] += weight * evaluate_slope(step, terms, (int)i, u, w);
    }
}

static void pull_all(Evaluator *evaluator, size_t end, double *by_step)
{
    for (size_t id = end; id-- > 0;)
        pull(evaluator, (StepId)id, by_step);
}

void evaluate_unknown_gradient(Evaluator *evaluator, StepId system, size_t unknown, double *by_step)
{
    memset(by_step, 0, evaluator->plan->count * sizeof *by_step);
    solver_weights(evaluator->solvers[system])[unknown] = 1;
    pull_all(evaluator, system + 1, by_step);
}

void evaluate_gradient(Evaluator *evaluator, StepId of, double *by_step)
{
    const Plan *plan = evaluator->plan;
    size_t end = evaluate_end(plan, of);
    memset(by_step, 0, plan->count * sizeof *by_step);
    by_step[of] = 1;
    pull_all(evaluator, end, by_step);
    if (!plan->steps[of].is_trial)
        return;

    /* A step inside an equation also moves with the unknown, that is, with the root. */
    for (StepId id = of; id < end; id++) {
        const Step *step = &plan->steps[id];
        StepId unknown = step->op == OP_ROOT ? plan_terms(plan, step)[0].step : STEP_NONE;
        if (unknown > of || by_step[unknown] == 0)
            continue;
        double weight = by_step[unknown];
        memset(by_step, 0, plan->count * sizeof *by_step);
        by_step[of] = 1;
        by_step[id] = weight;
        pull_all(evaluator, end, by_step);
        return;
    }
}
