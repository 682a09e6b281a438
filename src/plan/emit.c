#include "plan/emit.h"

#include <math.h>
#include <string.h>

/* Powers of two are moved between factors once a partial product passes 2 to this power. */
#define COMFORTABLE_EXPONENT 100
/* The logarithm or power of a longer product is taken factor by factor, which keeps the factors
 * independent parts of the result. */
#define SHORT_PRODUCT 6
#define LONG_SUM 6 /* from here, a factor of most terms is taken out */

static StepId add(Emitter *emitter, Op op, double constant, const Term *terms, size_t count)
{
    Step step = {.op = (uint8_t)op,
                 .constant = constant,
                 .count = (uint32_t)count,
                 .watch = STEP_NONE,
                 .origin = emitter->origin};
    return plan_add(emitter->plan, step, terms);
}

static double nominal_of(const Emitter *emitter, StepId id)
{
    return emitter->plan->steps[id].nominal;
}

StepId emit_step(Emitter *emitter, Term operand)
{
    if (operand.step == STEP_NONE)
        return add(emitter, OP_CONSTANT, operand.weight, NULL, 0);
    return operand.weight == 1 ? operand.step : add(emitter, OP_ADD, 0, &operand, 1);
}

/* Where `factor` stands in a short product, or -1. */
static int place_in(const Plan *plan, StepId product, StepId factor)
{
    const Step *step = &plan->steps[product];
    for (uint32_t i = 0; step->op == OP_MUL && step->count <= SHORT_PRODUCT && i < step->count; i++)
        if (plan_terms(plan, step)[i].step == factor)
            return (int)i;
    return -1;
}

static StepId common_factor(const Plan *plan, const Term *terms, size_t count)
{
    const Step *middle = &plan->steps[terms[count / 2].step];
    for (uint32_t i = 0;
         middle->op == OP_MUL && middle->count <= SHORT_PRODUCT && i < middle->count; i++) {
        size_t holders = 0;
        for (size_t k = 0; k < count; k++)
            holders += place_in(plan, terms[k].step, plan_terms(plan, middle)[i].step) >= 0;
        if (4 * holders > 3 * count)
            return plan_terms(plan, middle)[i].step;
    }
    return STEP_NONE;
}

/* k*x1 + k*x2 + ... is k*(x1 + x2 + ...), in which the readings are independent again. */
static bool factor_out(Emitter *emitter, Term *terms, size_t *count)
{
    Plan *plan = emitter->plan;
    StepId factor = common_factor(plan, terms, *count);
    if (factor == STEP_NONE)
        return false;
    Term *rests = arena_alloc(plan->arena, *count, sizeof(Term));
    size_t kept = 0, rest_count = 0;
    for (size_t k = 0; k < *count; k++) {
        int place = place_in(plan, terms[k].step, factor);
        if (place < 0) {
            terms[kept++] = terms[k];
            continue;
        }
        Step product = plan->steps[terms[k].step];
        Term others[SHORT_PRODUCT];
        memcpy(others, plan_terms(plan, &product), product.count * sizeof(Term));
        double weight = terms[k].weight * product.constant * others[place].weight;
        others[place] = others[--product.count];
        rests[rest_count++] = product.count == 1
                                  ? (Term){others[0].step, weight * others[0].weight}
                                  : (Term){add(emitter, OP_MUL, 1, others, product.count), weight};
    }
    const Term pair[] = {{factor, 1}, emit_sum(emitter, 0, rests, rest_count)};
    if (pair[1].step != STEP_NONE)
        terms[kept++] = (Term){add(emitter, OP_MUL, 1, pair, 2), 1};
    *count = kept;
    return true;
}

Term emit_sum(Emitter *emitter, double constant, Term *terms, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (terms[i].weight != 0)
            terms[kept++] = terms[i];
    if (kept == 0)
        return emit_number(constant);
    if (kept == 1 && constant == 0)
        return terms[0];
    if (kept >= LONG_SUM && factor_out(emitter, terms, &kept))
        return emit_sum(emitter, constant, terms, kept);
    return (Term){add(emitter, OP_ADD, constant, terms, kept), 1};
}

static StepId add_power(Emitter *emitter, Term base, double exponent)
{
    Plan *plan = emitter->plan;
    size_t known = emitter->power_capacity;
    emitter->last_power = arena_reserve(plan->arena, emitter->last_power, &emitter->power_capacity,
                                        plan->capacity, sizeof(StepId));
    memset(emitter->last_power + known, 0, (emitter->power_capacity - known) * sizeof(StepId));
    StepId last = emitter->last_power[base.step];
    if (last && plan->steps[last - 1].constant == exponent &&
        plan_terms(plan, &plan->steps[last - 1])->weight == base.weight)
        return last - 1;
    StepId id = add(emitter, OP_POW, exponent, &base, 1);
    if (plan_singularity(&plan->steps[id])->kind != SINGULAR_NOWHERE)
        plan->steps[id].watch = base.step;
    emitter->last_power[base.step] = id + 1;
    return id;
}

/* The power of two that brings `size` near 1, or 1 where `size` ^ `exponent` is moderate. */
static double rescaling(double size, double exponent)
{
    if (!isnormal(size) || fabs((ilogb(size) + 0.5) * exponent) < COMFORTABLE_EXPONENT)
        return 1;
    return ldexp(1, -ilogb(size * M_SQRT2));
}

Term emit_product(Emitter *emitter, long double constant, Term *factors, size_t count)
{
    size_t kept = 0;
    double partial = 1;
    for (size_t i = 0; i < count && constant != 0; i++) {
        StepId id = factors[i].step;
        double exponent = factors[i].weight;
        if (exponent == 0)
            continue;
        if (exponent != 1) {
            double scale =
                count > 1 || constant != 1 ? rescaling(nominal_of(emitter, id), exponent) : 1;
            constant *= scale == 1 ? 1 : powl(scale, -exponent);
            id = add_power(emitter, (Term){id, scale}, exponent);
        }
        double size = isnormal(nominal_of(emitter, id)) ? nominal_of(emitter, id) : 1;
        double scale = rescaling(size, 1);
        scale *= rescaling(partial * (scale * size), 1);
        partial *= scale * size;
        constant /= scale;
        factors[kept++] = (Term){id, scale};
    }
    if (kept == 0 || constant == 0)
        return emit_number((double)constant);
    if (kept == 1)
        return (Term){factors[0].step, (double)(constant * factors[0].weight)};
    return (Term){add(emitter, OP_MUL, (double)constant, factors, kept), 1};
}

static StepId watch_constant(void *emitter, double value)
{
    return add(emitter, OP_CONSTANT, value, NULL, 0);
}

static StepId watch_apply(void *emitter, Op op, StepId a, StepId b)
{
    const Term terms[] = {{a, 1}, {b, op == OP_SUB ? -1 : 1}};
    return add(emitter, op == OP_SUB ? OP_ADD : op, 0, terms, (size_t)function_of(op)->arity);
}

static Term add_function(Emitter *emitter, Op op, Term u, Term w)
{
    const Function *function = function_of(op);
    Term terms[] = {{emit_step(emitter, u), 1}, {STEP_NONE, 1}};
    terms[1].step = function->arity == 2 ? emit_step(emitter, w) : terms[0].step;
    StepId watch = function->singular.kind == SINGULAR_NOWHERE ? STEP_NONE : terms[0].step;
    if (function->singular.of) {
        PostfixBuilder builder = {emitter, watch_constant, watch_apply};
        watch = postfix_build(function->singular.of, &builder, terms[0].step, terms[1].step,
                              (StepId)emitter->plan->count);
    }
    StepId id = add(emitter, op, 0, terms, (size_t)function->arity);
    emitter->plan->steps[id].watch = watch;
    return (Term){id, 1};
}

static bool is_long_positive_product(const Emitter *emitter, Term u, bool is_power)
{
    const Step *step = &emitter->plan->steps[u.step];
    uint32_t most = is_power && emitter->is_factored ? 2 : SHORT_PRODUCT;
    return step->op == OP_MUL && step->count > most && u.weight * step->nominal > 0 &&
           !emitter->plan->careful;
}

/* A factor that changes sign takes the product through zero, so the domain stays the same. */
static Term by_factors(Emitter *emitter, Op op, Term u, double exponent)
{
    Plan *plan = emitter->plan;
    Step product = plan->steps[u.step];
    Term *terms = arena_copy(plan->arena, plan_terms(plan, &product), product.count, sizeof(Term));
    for (uint32_t i = 0; i < product.count; i++) {
        Term factor = {terms[i].step,
                       copysign(terms[i].weight, nominal_of(emitter, terms[i].step))};
        terms[i] =
            op == OP_POW
                ? (Term){add_power(emitter, (Term){emit_step(emitter, factor), 1}, exponent), 1}
                : add_function(emitter, op, factor, factor);
    }
    double constant = function_value(op, fabs(u.weight * product.constant), exponent);
    return op == OP_POW ? emit_product(emitter, constant, terms, product.count)
                        : emit_sum(emitter, constant, terms, product.count);
}

static Term power(Emitter *emitter, Term u, Term w)
{
    if (w.step == STEP_NONE) {
        if (w.weight == 0)
            return emit_number(1);
        if (w.weight != floor(w.weight) && is_long_positive_product(emitter, u, true))
            return by_factors(emitter, OP_POW, u, w.weight);
        return (Term){add_power(emitter, (Term){emit_step(emitter, u), 1}, w.weight), 1};
    }
    if (u.step == STEP_NONE && u.weight == 0) {
        add_function(emitter, OP_LOG, w, w); /* only so that the exponent is held above zero */
        return emit_number(0);
    }
    Term logarithm = emit_function(emitter, OP_LOG, u, u),
         exponent = {w.step, w.weight * logarithm.weight};
    if (logarithm.step != STEP_NONE) {
        emitter->plan->steps[logarithm.step].is_in_power = true;
        Term factors[] = {{w.step, 1}, {logarithm.step, 1}};
        exponent = emit_product(emitter, exponent.weight, factors, 2);
    }
    return emit_function(emitter, OP_EXP, exponent, exponent);
}

Term emit_function(Emitter *emitter, Op op, Term u, Term w)
{
    if (u.step == STEP_NONE && w.step == STEP_NONE) {
        if (emitter->plan->careful)
            return emit_function(emitter, op, (Term){emit_step(emitter, u), 1}, w);
        double value = function_value(op, u.weight, w.weight);
        return emit_number(isfinite(value) ? value : NAN);
    }
    if (op == OP_POW)
        return power(emitter, u, w);
    const Function *function = function_of(op);
    if (function->scaling && function->singular.defined == DEFINED_ABOVE &&
        is_long_positive_product(emitter, u, function->scaling == SCALING_POWER))
        return by_factors(emitter, function->scaling == SCALING_POWER ? OP_POW : op, u,
                          function->degree);
    return add_function(emitter, op, u, w);
}
