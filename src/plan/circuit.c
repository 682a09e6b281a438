#include "plan/circuit.h"

#define ADDEND_OPERATIONS 0.25 /* Estimates for one lane: a vector instruction does four. */
#define GATE_OPERATIONS 0.5
#define MANY_USES 2

static Addend addend_of(const Plan *plan, Term term, bool is_fused)
{
    if (!is_fused)
        return (Addend){term.step, STEP_NONE, term.weight, term.weight, 0};
    const Step *product = &plan->steps[term.step];
    const Term *factors = plan_terms(plan, product);
    double weight = term.weight * product->constant;
    return (Addend){factors[0].step, factors[1].step, weight,
                    weight * plan->steps[factors[1].step].nominal,
                    weight * plan->steps[factors[0].step].nominal};
}

/* 0 for a step that is not needed, and 1 for one whose only user is a sum that can take it in. */
static uint8_t *count_uses(const Plan *plan, Arena *arena)
{
    uint8_t *uses = arena_zeroed(arena, plan->count, sizeof *uses);
    for (size_t r = 0; r < plan->root_count; r++)
        uses[plan->roots[r]] = MANY_USES;
    for (size_t id = plan->count; id-- > 0;) {
        const Step *step = &plan->steps[id];
        for (uint32_t i = 0; uses[id] && i < step->count; i++) {
            uint8_t *used = &uses[plan_terms(plan, step)[i].step];
            *used = *used == 0 && step->op == OP_ADD && !step->is_trial ? 1 : MANY_USES;
        }
    }
    return uses;
}

/* Factors that were rescaled to keep their product in range have to stay apart. */
static bool can_fuse(const Plan *plan, const Step *step)
{
    return step->op == OP_MUL && step->count == 2 && plan_terms(plan, step)[0].weight == 1 &&
           plan_terms(plan, step)[1].weight == 1;
}

Circuit circuit_make(const Plan *plan, Arena *arena)
{
    Circuit circuit = {.gates = arena_alloc(arena, plan->count, sizeof(Gate)),
                       .addends = arena_alloc(arena, plan->term_count, sizeof(Addend))};
    circuit.cost = plan->ball_cost;
    const uint8_t *uses = count_uses(plan, arena);
    Addend *addend = circuit.addends;
    for (StepId id = 0; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        if (!uses[id] || step->op == OP_BIN || (uses[id] == 1 && can_fuse(plan, step)))
            continue;
        Gate gate = {id, 0, step->op == OP_ADD ? step->constant : 0};
        for (; step->op == OP_ADD && gate.addends < step->count; gate.addends++) {
            Term term = plan_terms(plan, step)[gate.addends];
            *addend++ = addend_of(plan, term,
                                  uses[term.step] == 1 && can_fuse(plan, &plan->steps[term.step]));
        }
        if (can_fuse(plan, step)) {
            *addend++ = addend_of(plan, (Term){id, 1}, true);
            gate.addends = 1;
        }
        circuit.gates[circuit.count++] = gate;
        double arithmetic =
            GATE_OPERATIONS + ADDEND_OPERATIONS * (gate.addends ? gate.addends : step->count);
        circuit.cost += gate.addends && !step->is_trial ? arithmetic : plan_step_cost(plan, step);
        circuit.jet_cost += step->op == OP_FOURIER ? plan_step_cost(plan, step) : arithmetic;
    }
    return circuit;
}
