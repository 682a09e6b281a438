#include "integrate/collapse.h"

#include "domain/scan.h"

#include <assert.h>
#include <math.h>

enum {
    FEWEST_TERMS = 3,   /* two variables can be integrated adaptively as they are */
    MOST_TERMS = 20000, /* with FEW_WAVES, so many already take a sixth of the work limit */
    /* The waves are doubled until they die away. A bell over SPREADS deviations needs about 40; a
     * sum that needs more than the most is far from one, and is left to the other methods. */
    FEW_WAVES = 64,
    MOST_WAVES = 256,
    NODES = 128, /* of a law's largest Gauss rule */
};
/* Deviations of the sum that its period covers, beyond the widest term. Fewer would wrap the tails
 * around; more need more waves. */
#define SPREADS 12
#define VANISHED 1e-14    /* of the characteristic function: little more than its rounding */
#define LARGEST_PHASE 150 /* across a term's range, for the Gauss rule to follow its wave */
/* Relative, between a term's deviations by the two largest rules. The term's error is not counted
 * anywhere, so it has to be far under the usual tolerance. */
#define RULES_AGREE 1e-9
#define WAVE_OPERATIONS 2 /* an estimate for turning one node by one wave */

struct CollapsedSum {
    Spectral spectral;
    Law law;
    CollapsedSum *next;
};

/* A term of one input, on that input's largest Gauss rule. */
typedef struct {
    double offsets[NODES]; /* from the mean */
    const double *weights;
    double mean, deviation, reach;
} Summand;

static void sample_summand(Probe *probe, double weight, int level, Summand *summand)
{
    assert(law_rule_size(level) <= NODES);
    const Plan *plan = probe->plan;
    const GaussRule *rule = law_rule(plan->variables[0].law, level);
    double nominal = plan->steps[plan->roots[0]].nominal, bias = 0;
    *summand = (Summand){.weights = rule->weights};
    for (int i = 0; i < rule->count; i++) {
        summand->offsets[i] =
            weight * (plan->count == 1
                          ? plan->variables[0].scale * rule->nodes[i]
                          : probe_value(probe, &rule->nodes[i], plan->roots[0]) - nominal);
        bias += rule->weights[i] * summand->offsets[i];
    }
    long double variance = 0;
    for (int i = 0; i < rule->count; i++) {
        summand->offsets[i] -= bias;
        variance += (long double)rule->weights[i] * summand->offsets[i] * summand->offsets[i];
        summand->reach = fmax(summand->reach, fabs(summand->offsets[i]));
    }
    summand->mean = weight * nominal + bias;
    summand->deviation = (double)sqrtl(variance);
}

/* Returns false unless the term has one input, and is smooth enough for the rule. */
static bool take_summand(Plan *plan, Term term, Work *work, Summand *summand)
{
    ArenaMark mark = arena_mark(plan->arena);
    Plan part;
    plan_extract(&part, plan, &term.step, 1);
    bool is_smooth = part.variable_count == 1;
    Probe probe = probe_make(&part, work);
    probe_range(&probe, (StepId)part.count - 1);
    for (StepId id = 0; id < part.count; id++)
        is_smooth = is_smooth && !scan_is_at_risk(&probe, id);
    if (is_smooth) {
        sample_summand(&probe, term.weight, LAW_RULE_LEVELS - 2, summand);
        double coarse = summand->deviation;
        sample_summand(&probe, term.weight, LAW_RULE_LEVELS - 1, summand);
        is_smooth = fabs(coarse - summand->deviation) <= RULES_AGREE * coarse;
    }
    arena_release(plan->arena, mark);
    return is_smooth;
}

static void multiply_waves(const Summand *summand, double frequency, double complex *waves,
                           int count)
{
    double re[MOST_WAVES] = {0}, im[MOST_WAVES] = {0};
    for (int i = 0; i < NODES; i++) {
        double c = cos(frequency * summand->offsets[i]), s = sin(frequency * summand->offsets[i]);
        double a = summand->weights[i], b = 0;
        for (int k = 0; k < count; k++) {
            re[k] += a;
            im[k] += b;
            double turned = a * c - b * s;
            b = a * s + b * c;
            a = turned;
        }
    }
    for (int k = 0; k < count; k++)
        waves[k] *= (re[k] + im[k] * I) / re[0];
}

/* Returns whether the waves have died away by the last few. */
static bool find_waves(Spectral *spectral, Arena *arena, const Summand *summands, size_t terms,
                       double deviation, Work *work)
{
    double complex *waves = arena_alloc(arena, (size_t)spectral->count, sizeof *waves);
    for (int k = 0; k < spectral->count; k++)
        waves[k] = 1;
    for (size_t i = 0; i < terms && work_spend(work, WAVE_OPERATIONS * NODES * spectral->count);
         i++)
        multiply_waves(&summands[i], M_PI / spectral->half_period / deviation, waves,
                       spectral->count);
    spectral->waves = waves;
    for (int k = spectral->count * 3 / 4; k < spectral->count; k++)
        if (!(cabs(waves[k]) < VANISHED))
            return false;
    return work_left(work) > 0;
}

static CollapsedSum *collapse_sum(Plan *plan, const Step *step, Work *work, Variable *variable)
{
    Summand *summands = arena_alloc(plan->arena, step->count, sizeof(Summand));
    double total_reach = 0, widest = 0;
    *variable = (Variable){.centre = step->constant};
    for (uint32_t i = 0; i < step->count; i++) {
        if (!take_summand(plan, plan_terms(plan, step)[i], work, &summands[i]))
            return NULL;
        variable->centre += summands[i].mean;
        variable->scale = hypot(variable->scale, summands[i].deviation);
        total_reach += summands[i].reach;
        widest = fmax(widest, summands[i].reach);
    }
    CollapsedSum *sum = arena_zeroed(plan->arena, 1, sizeof *sum);
    double half_period = fmin(total_reach, SPREADS * variable->scale + 2 * widest);
    sum->spectral.half_period = half_period / variable->scale;
    variable->law = &sum->law;
    for (int count = FEW_WAVES;
         count <= MOST_WAVES && count * M_PI * widest / half_period <= LARGEST_PHASE; count *= 2) {
        sum->spectral.count = count;
        if (find_waves(&sum->spectral, plan->arena, summands, step->count, variable->scale, work))
            return sum;
    }
    return NULL;
}

bool collapse_plan(Plan *plan, Work *work, Collapse *collapse)
{
    Plan whole;
    collapse->sums = NULL;
    plan_init(&whole, plan->arena, plan->count, plan->variable_count);
    uint32_t *slots = plan->slots;
    plan->slots = arena_zeroed(plan->arena, plan->count, sizeof(uint32_t));
    for (const Step *step = plan->steps; step < plan->steps + plan->count; step++) {
        Variable variable;
        bool is_long_sum = step->op == OP_ADD && step->is_independent &&
                           step->count >= FEWEST_TERMS && step->count <= MOST_TERMS;
        CollapsedSum *sum = is_long_sum ? collapse_sum(plan, step, work, &variable) : NULL;
        if (sum) {
            sum->next = collapse->sums;
            collapse->sums = sum;
            plan_add_variable(&whole, variable, step->origin);
        } else {
            plan_add_copy(&whole, plan, *step, plan_terms(plan, step), step->watch);
        }
    }
    plan->slots = slots;
    whole.clamps = plan->clamps;
    if (collapse->sums)
        plan_extract(&collapse->plan, &whole, plan->roots, plan->root_count);
    return collapse->sums;
}

void collapse_cut(Collapse *collapse, double floor)
{
    collapse_release(collapse);
    for (CollapsedSum *sum = collapse->sums; sum; sum = sum->next)
        sum->law = spectral_law(&sum->spectral, floor);
}

void collapse_release(Collapse *collapse)
{
    for (CollapsedSum *sum = collapse->sums; sum; sum = sum->next)
        law_release(&sum->law);
}
