#include "variance/clusters.h"

#include "variance/joint.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

/* So few inputs are expanded together: that is cheaper than keeping every moment of a part. */
#define FEW_INPUTS 3
#define MANY_LEAVES (STEP_NONE - 1) /* for `leaf`, where there are several */
/* An estimate for setting up a tape and its tables, so that tiny clusters do not count as free. */
#define OPERATIONS_PER_CLUSTER 800

struct Cluster {
    StepId leaf;        /* the one input or cluster that the step depends on, if it is just one */
    StepId owner;       /* the cluster that uses it */
    StepId first, next; /* a cluster's list of steps and variables, in order */
    bool is_cluster;
    double weight;        /* in an owner that is an independent sum or product */
    MomentSeries *series; /* a finished cluster; or an independent one's terms so far */
};

static bool combines(const Clusters *clusters, StepId id)
{
    return clusters->plan->steps[id].is_independent && clusters->of_step[id].is_cluster &&
           clusters->plan->variable_count > FEW_INPUTS;
}

static void find_leaves(Clusters *clusters, StepId id, bool may_split)
{
    const Plan *plan = clusters->plan;
    const Step *step = &plan->steps[id];
    Cluster *cluster = &clusters->of_step[id];
    *cluster = (Cluster){
        .leaf = step->op == OP_INPUT ? id : STEP_NONE, .owner = STEP_NONE, .first = STEP_NONE};
    for (uint32_t i = 0; i < step->count; i++) {
        StepId leaf = clusters->of_step[plan_terms(plan, step)[i].step].leaf;
        if (leaf != STEP_NONE)
            cluster->leaf =
                cluster->leaf == STEP_NONE || cluster->leaf == leaf ? leaf : MANY_LEAVES;
    }
    cluster->is_cluster =
        id == plan->roots[0] || (cluster->leaf == MANY_LEAVES && step->is_module && may_split);
    if (cluster->is_cluster)
        cluster->leaf = id;
}

/* From the root down: enters a step in its owner's list, and passes ownership on to its terms. */
static void find_owners(Clusters *clusters, StepId id, uint32_t *widths)
{
    const Step *step = &clusters->plan->steps[id];
    Cluster *cluster = &clusters->of_step[id];
    if (cluster->owner == STEP_NONE && !cluster->is_cluster)
        return;
    if (cluster->owner != STEP_NONE && !combines(clusters, cluster->owner)) {
        cluster->next = clusters->of_step[cluster->owner].first;
        clusters->of_step[cluster->owner].first = id;
        if ((cluster->is_cluster || step->op == OP_INPUT) &&
            ++widths[cluster->owner] > clusters->widest)
            clusters->widest = widths[cluster->owner];
    }
    clusters->count += cluster->is_cluster;
    for (uint32_t i = 0; i < step->count; i++) {
        Term term = plan_terms(clusters->plan, step)[i];
        Cluster *used = &clusters->of_step[term.step];
        used->owner = cluster->is_cluster ? id : cluster->owner;
        used->weight = term.weight;
        if (combines(clusters, id) && clusters->plan->steps[term.step].op != OP_INPUT &&
            !clusters->plan->steps[term.step].is_precise)
            used->is_cluster = true;
    }
}

static Clusters find(Plan *plan, bool may_split)
{
    Clusters clusters = {.plan = plan, .widest = 1};
    clusters.of_step = arena_alloc(plan->arena, plan->count, sizeof(Cluster));
    clusters.lines = arena_zeroed(plan->arena, plan->count, sizeof(LineId));
    for (StepId id = 0; id < plan->count; id++)
        find_leaves(&clusters, id, may_split);
    for (StepId id = (StepId)plan->count; id-- > 0;)
        find_owners(&clusters, id, clusters.lines);
    return clusters;
}

Clusters clusters_find(Plan *plan)
{
    return find(plan, plan->variable_count > FEW_INPUTS);
}

Clusters clusters_find_one(Plan *plan)
{
    return find(plan, false);
}

/* Writes a cluster's tape. `variables` receives the step of each of its variables. */
static Tape write_tape(Clusters *clusters, StepId id, int order, StepId *variables, LineId *root)
{
    const Plan *plan = clusters->plan;
    Tape tape = tape_make(plan->arena, order);
    tape.nudges = clusters->is_nudged ? id + UINT64_C(1) : 0;
    for (StepId member = clusters->of_step[id].first; member != STEP_NONE;
         member = clusters->of_step[member].next) {
        const Step *step = &plan->steps[member];
        if (step->op == OP_INPUT || clusters->of_step[member].is_cluster) {
            variables[tape.variable_count] = member;
            clusters->lines[member] = tape_variable(&tape, step->nominal);
        } else {
            clusters->lines[member] = tape_step(&tape, plan, step, clusters->lines);
        }
        /* A number that is exact, as an order is, stays as it is. */
        if (plan->careful &&
            (step->op != OP_CONSTANT || !graph_is_measured(plan->careful, step->origin)))
            tape_set_value(&tape, clusters->lines[member], step->nominal);
    }
    if (plan->steps[id].op == OP_INPUT) {
        variables[0] = id;
        *root = tape_variable(&tape, plan->steps[id].nominal);
    } else {
        *root = tape_step(&tape, plan, &plan->steps[id], clusters->lines);
    }
    tape_close(&tape);
    return tape;
}

Tape clusters_tape(Clusters *clusters, int order, LineId *root, const Variable **variables)
{
    assert(clusters->count == 1);
    const Plan *plan = clusters->plan;
    StepId *steps = arena_alloc(plan->arena, clusters->widest, sizeof(StepId));
    Tape tape = write_tape(clusters, plan->roots[0], order, steps, root);
    for (size_t v = 0; v < tape.variable_count; v++)
        variables[v] = &plan->variables[plan->steps[steps[v]].index];
    return tape;
}

typedef struct {
    Clusters *clusters;
    int order;
    Work *work;
    double deadline;
    Expansion *expansion;
} Pass;

static void drop(Cluster *cluster)
{
    if (cluster->series)
        moment_series_free(cluster->series);
    free(cluster->series);
    cluster->series = NULL;
}

/* Only the first two moments are wanted of the root, and of the terms of such a sum or product. */
static int powers_of(const Pass *pass, StepId id)
{
    StepId owner = pass->clusters->of_step[id].owner;
    return owner == STEP_NONE ||
                   (owner == pass->clusters->plan->roots[0] && combines(pass->clusters, owner))
               ? 2
               : pass->order;
}

static bool expand_joint(const Pass *pass, StepId id)
{
    Clusters *clusters = pass->clusters;
    const Plan *plan = clusters->plan;
    StepId *steps = arena_alloc(plan->arena, clusters->widest, sizeof(StepId));
    Joint joint = {.powers = powers_of(pass, id)};
    Tape tape = write_tape(clusters, id, pass->order, steps, &joint.root);
    MomentSeries *variables = arena_alloc(plan->arena, tape.variable_count, sizeof(MomentSeries));
    Law **laws = arena_alloc(plan->arena, tape.variable_count, sizeof(Law *));
    for (size_t v = 0; v < tape.variable_count; v++) {
        const Step *step = &plan->steps[steps[v]];
        laws[v] = step->op == OP_INPUT ? plan->variables[step->index].law : NULL;
        variables[v] = laws[v] ? moment_series_input(&plan->variables[step->index], pass->order)
                               : *clusters->of_step[steps[v]].series;
    }
    joint.tape = &tape;
    joint.variables = variables;
    joint.laws = laws;
    double cost = joint_cost(&joint) + OPERATIONS_PER_CLUSTER;
    if (pass->work->spent + cost > pass->deadline ||
        !joint_expand(&joint, pass->work, pass->expansion))
        return false;
    work_spend(pass->work, cost);
    for (size_t v = 0; v < tape.variable_count; v++)
        drop(&clusters->of_step[steps[v]]);
    return true;
}

/* Takes one more term into an independent sum or product. */
static bool take_term(const Pass *pass, StepId id, const MomentSeries *term, double weight)
{
    const Step *step = &pass->clusters->plan->steps[id];
    Cluster *cluster = &pass->clusters->of_step[id];
    if (!cluster->series) {
        cluster->series = memory_alloc(1, sizeof(MomentSeries));
        *cluster->series = moment_series_make(powers_of(pass, id), pass->order, 1);
        cluster->series->nominal = step->constant;
    }
    work_spend(pass->work, moment_series_combine(cluster->series, term, weight, step->op == OP_MUL,
                                                 pass->clusters->plan->arena));
    return pass->work->spent <= pass->deadline && !pass->work->interrupted;
}

/* A product of factors near zero has its weight in high orders, like a power. */
static bool product_settles(const Pass *pass, const MomentSeries *product)
{
    if (product->is_flat || 2 * product->degree <= pass->order)
        return true;
    double *terms =
               arena_alloc(pass->clusters->plan->arena, (size_t)pass->order + 1, sizeof(double)),
           total = 0;
    for (int n = 1; n <= pass->order; n++)
        total += terms[n] = fabs(moment_series_term(product, 2, n));
    return total > 0 && joint_terms_settle(terms, pass->order, pass->order);
}

static bool finish_combination(const Pass *pass, StepId id)
{
    const Plan *plan = pass->clusters->plan;
    const Step *step = &plan->steps[id];
    for (uint32_t i = 0; i < step->count; i++) {
        Term term = plan_terms(plan, step)[i];
        const Step *own = &plan->steps[term.step];
        if (own->op != OP_INPUT && !own->is_precise)
            continue;
        /* A precise term is an input without a spread. */
        Variable still = {own->nominal, 0, plan->variables->law, term.step};
        MomentSeries input = moment_series_input(
            own->is_precise ? &still : &plan->variables[own->index], pass->order);
        if (!take_term(pass, id, &input, term.weight))
            return false;
    }
    Cluster *cluster = &pass->clusters->of_step[id];
    pass->expansion->root = *cluster->series;
    free(cluster->series);
    cluster->series = NULL;
    if (step->op == OP_MUL && !product_settles(pass, &pass->expansion->root))
        pass->expansion->is_settled = false;
    return true;
}

/* Hands a finished cluster to its owner. */
static bool deliver(const Pass *pass, StepId id)
{
    Cluster *cluster = &pass->clusters->of_step[id];
    cluster->series = memory_alloc(1, sizeof(MomentSeries));
    *cluster->series = pass->expansion->root;
    pass->expansion->root = (MomentSeries){0};
    if (!combines(pass->clusters, cluster->owner))
        return true;
    bool is_taken = take_term(pass, cluster->owner, cluster->series, cluster->weight);
    drop(cluster);
    return is_taken;
}

bool clusters_expand(Clusters *clusters, int order, Work *work, double deadline,
                     Expansion *expansion)
{
    Pass pass = {clusters, order, work, deadline, expansion};
    Plan *plan = clusters->plan;
    expansion->is_settled = true;
    bool is_going = (double)clusters->count * order * order < 2 * CLUSTERS_MAX_COEFFICIENTS;
    for (StepId id = 0; id < plan->count && is_going; id++) {
        if (!clusters->of_step[id].is_cluster)
            continue;
        ArenaMark mark = arena_mark(plan->arena);
        is_going = combines(clusters, id) ? finish_combination(&pass, id) : expand_joint(&pass, id);
        arena_release(plan->arena, mark);
        is_going = is_going && (id == plan->roots[0] || deliver(&pass, id));
    }
    for (StepId id = 0; id < plan->count && !is_going; id++)
        drop(&clusters->of_step[id]);
    return is_going;
}
