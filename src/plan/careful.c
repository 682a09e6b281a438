#include "plan/careful.h"

#include "base/random.h"
#include "graph/recheck.h"

#include <assert.h>

/* Past the first level, a radius under this is an exact cancellation, not a want of digits. */
#define VANISHED 0x1p-400L

struct Careful {
    const Plan *plan;
    Recipe recipe;
    BallId *balls;  /* of each step */
    size_t *ends;   /* of each step in the recipe */
    BallId *scores; /* of each variable's z */
    int level;      /* that careful_offset tries first: neighbouring points need alike */
};

/* The precise node that a step's constant, centre or exponent stands for, or NODE_NONE. */
static NodeId node_behind(const Graph *graph, const Step *step)
{
    const Node *node = &graph->nodes[step->origin];
    if (step->op == OP_INPUT)
        return node->arg[0];
    if (step->op == OP_CONSTANT && !graph_is_measured(graph, step->origin))
        return step->origin;
    bool is_exponent =
        step->op == OP_POW && node->op == OP_POW && step->constant != floor(step->constant);
    return is_exponent ? node->arg[1] : NODE_NONE;
}

static BallId write_term(Careful *careful, Term term)
{
    Recipe *recipe = &careful->recipe;
    BallId ball = careful->balls[term.step];
    return term.weight == 1
               ? ball
               : recipe_apply(recipe, OP_MUL, ball, recipe_number(recipe, term.weight));
}

/* A clamp to the function's own domain is left out: balls know when they touch its edge. */
static BallId write_clamped(Careful *careful, StepId id, BallId ball)
{
    const Plan *plan = careful->plan;
    Recipe *recipe = &careful->recipe;
    Interval defined = singularity_defined(plan_singularity(&plan->steps[id]));
    if (plan->clamps && plan->clamps[id].low > defined.low)
        ball = recipe_apply(recipe, OP_MAX, ball, recipe_number(recipe, plan->clamps[id].low));
    if (plan->clamps && plan->clamps[id].high < defined.high)
        ball = recipe_apply(recipe, OP_MIN, ball, recipe_number(recipe, plan->clamps[id].high));
    return ball;
}

/* `own` is the ball of the step's constant or centre. */
static BallId write_step(Careful *careful, StepId id, BallId own)
{
    Recipe *recipe = &careful->recipe;
    const Step *step = &careful->plan->steps[id];
    const Term *terms = plan_terms(careful->plan, step);
    const BallId *balls = careful->balls;
    switch (step->op) {
    case OP_CONSTANT:
        return own;
    case OP_INPUT: {
        BallId scale = recipe_number(recipe, careful->plan->variables[step->index].scale);
        careful->scores[step->index] = recipe_variable(recipe, 0);
        return recipe_apply(recipe, OP_ADD, own,
                            recipe_apply(recipe, OP_MUL, scale, careful->scores[step->index]));
    }
    case OP_UNKNOWN:
        return recipe_variable(recipe, step->constant);
    case OP_ADD:
    case OP_MUL:
        for (uint32_t i = 0; i < step->count; i++) {
            BallId term = write_term(careful, terms[i]);
            own = i == 0 && step->constant == (step->op == OP_MUL)
                      ? term
                      : recipe_apply(recipe, step->op, own, term);
        }
        return own;
    case OP_POW: {
        BallId base = write_clamped(careful, id, balls[terms[0].step]);
        if (terms[0].weight != 1)
            base = recipe_apply(recipe, OP_MUL, base, recipe_number(recipe, terms[0].weight));
        if (step->constant == 2)
            return recipe_apply(recipe, OP_MUL, base, base);
        return step->constant == -1 ? recipe_apply(recipe, OP_DIV, recipe_number(recipe, 1), base)
                                    : recipe_apply(recipe, OP_POW, base, own);
    }
    case OP_ROOT:
        return recipe_root(recipe, balls[terms[0].step], balls[terms[1].step],
                           balls[terms[2].step]);
    case OP_DETERMINANT:
        return balls[terms[0].step];
    default: {
        BallId last = write_clamped(careful, id, balls[terms[step->count - 1].step]);
        return recipe_apply(recipe, step->op, step->count == 2 ? balls[terms[0].step] : last, last);
    }
    }
}

/* NULL where its precise parts cannot be written. */
Careful *careful_make(const Plan *plan, Arena *arena)
{
    assert(plan->careful);
    Careful *careful = arena_alloc(arena, 1, sizeof *careful);
    *careful = (Careful){plan,
                         {.arena = arena},
                         arena_alloc(arena, plan->count, sizeof(BallId)),
                         arena_alloc(arena, plan->count, sizeof(size_t)),
                         arena_alloc(arena, plan->variable_count, sizeof(BallId)),
                         0};
    NodeId *nodes = arena_alloc(arena, plan->count, sizeof(NodeId));
    size_t count = 0;
    for (StepId id = 0; id < plan->count; id++)
        count += (nodes[count] = node_behind(plan->careful, &plan->steps[id])) != NODE_NONE;
    BallId *known = arena_alloc(arena, count, sizeof(BallId));
    if (!recheck_write(plan->careful, &careful->recipe, nodes, count, known))
        return NULL;
    for (StepId id = 0; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        bool has_node = node_behind(plan->careful, step) != NODE_NONE;
        careful->balls[id] = write_step(
            careful, id, has_node ? *known++ : recipe_number(&careful->recipe, step->constant));
        careful->ends[id] = careful->recipe.count;
    }
    recipe_finish(&careful->recipe);
    return careful;
}

static void place(Careful *careful, const double *z, const double *values)
{
    const Plan *plan = careful->plan;
    for (size_t v = 0; v < plan->variable_count; v++)
        recipe_set(&careful->recipe, careful->scores[v], z[v]);
    for (StepId id = 0; plan->has_roots && id < plan->count; id++)
        if (plan->steps[id].op == OP_UNKNOWN)
            recipe_set(&careful->recipe, careful->balls[id], values[id]);
}

/* Gives a step's value less `origin`, and returns whether that fills a double. What the radius
 * leaves wholly open is NaN, and what it cannot tell from zero is zero; nothing else is. */
static bool take(Careful *careful, StepId id, int level, double origin, double *value)
{
    const Ball *ball = recipe_ball(&careful->recipe, careful->balls[id]);
    long double offset = recipe_offset(&careful->recipe, careful->balls[id], origin),
                size = fabsl(offset);
    bool has_overflowed = isinf(offset) && mpfr_regular_p(ball->middle);
    long double radius = has_overflowed ? 0 : ball->radius;
    int lean = offset == 0 ? ball->lean : 0;
    *value = isinf(radius)         ? NAN
             : size <= radius      ? lean * DBL_TRUE_MIN
             : size < DBL_TRUE_MIN ? copysign(DBL_TRUE_MIN, (double)offset)
                                   : (double)offset;
    return isfinite(radius) &&
           (!(radius > DBL_EPSILON * size) || (level > 0 && !lean && radius < VANISHED));
}

/* After the last level. An infinite radius has made a NaN, which speaks for itself. */
static void note_unresolved(Careful *careful, StepId root)
{
    long double radius = recipe_ball(&careful->recipe, careful->balls[root])->radius;
    double *most = careful->plan->unresolved, unused;
    if (isfinite(radius) && !take(careful, root, careful->recipe.levels - 1, 0, &unused))
        *most = fmax(*most, (double)radius);
}

/* A watched value that rounds onto a singular point is kept on its true side of it. */
static void keep_side(Careful *careful, const Step *owner, double *values)
{
    double *value = &values[owner->watch], offset;
    if (*value != singularity_nearest(plan_singularity(owner), *value))
        return;
    take(careful, owner->watch, 0, *value, &offset);
    if (offset != 0)
        *value = nextafter(*value, offset * HUGE_VAL);
}

static void fill_values(Careful *careful, double *values, size_t end)
{
    const Plan *plan = careful->plan;
    bool is_sharp = false;
    for (int level = 0; !is_sharp && level < careful->recipe.levels; level++) {
        recipe_run(&careful->recipe, level, careful->ends[end - 1]);
        is_sharp = true;
        for (StepId id = 0; id < end; id++) {
            /* A residual is zero at any precision. */
            bool fills = take(careful, id, level, 0, &values[id]);
            is_sharp = is_sharp && (fills || (plan->steps[id].is_trial && values[id] == 0));
        }
    }
    for (size_t r = 0; !is_sharp && r < plan->root_count; r++)
        if (plan->roots[r] < end)
            note_unresolved(careful, plan->roots[r]);
    for (const Step *step = plan->steps; step < plan->steps + plan->count; step++)
        if (step->watch < end && isfinite(values[step->watch]))
            keep_side(careful, step, values);
}

void careful_point(Careful *careful, const double *z, double *values, size_t end)
{
    place(careful, z, values);
    fill_values(careful, values, end);
}

double careful_offset(Careful *careful, const double *z, const double *values)
{
    place(careful, z, values);
    double offset = NAN;
    StepId root = careful->plan->roots[0];
    int level = careful->level;
    for (;; level++) {
        recipe_run(&careful->recipe, level, careful->recipe.count);
        if (take(careful, root, level, careful->plan->shift, &offset) ||
            level + 1 == careful->recipe.levels)
            break;
    }
    if (level + 1 == careful->recipe.levels)
        note_unresolved(careful, root);
    bool is_spare =
        recipe_has_digits_to_spare(&careful->recipe, careful->balls[root], level, fabs(offset));
    /* The last level is too dear to start from. */
    careful->level = level > 1 || (level == 1 && !is_spare);
    return offset;
}

double careful_work(Careful *careful)
{
    double work = careful->recipe.work;
    careful->recipe.work = 0;
    return work;
}

bool careful_settle(Plan *plan)
{
    plan->unresolved = arena_zeroed(plan->arena, 1, sizeof(double));
    ArenaMark mark = arena_mark(plan->arena);
    Careful *careful = careful_make(plan, plan->arena);
    double *values = arena_alloc(plan->arena, plan->count, sizeof(double));
    /* The first run also works out the precise parts, which no further point has to. */
    for (int run = 0; careful && run < 2; run++) {
        recipe_forget(&careful->recipe);
        fill_values(careful, values, plan->count);
        plan->ball_cost = careful_work(careful);
    }
    bool is_settled = careful;
    for (StepId id = 0; is_settled && id < plan->count; id++) {
        Step *step = &plan->steps[id];
        /* A function may lack a value in many digits at some orders. */
        is_settled = !isnan(values[id]) || !isfinite(step->nominal) ||
                     (plan->careful->nodes[step->origin].flags & NODE_SINGULAR);
        step->nominal = values[id];
        if (step->op == OP_CONSTANT || step->op == OP_UNKNOWN)
            step->constant = values[id];
        if (step->op == OP_INPUT)
            plan->variables[step->index].centre = values[id];
    }

    arena_release(plan->arena, mark);
    return is_settled;
}

double careful_rest(Plan *plan, StepId id)
{
    ArenaMark mark = arena_mark(plan->arena);
    Plan part;
    plan_extract(&part, plan, &id, 1);
    Careful *careful = careful_make(&part, plan->arena);
    recipe_run(&careful->recipe, careful->recipe.levels > 1, careful->recipe.count);
    double rest;
    take(careful, part.roots[0], 0, plan->steps[id].nominal, &rest);
    arena_release(plan->arena, mark);
    return isfinite(rest) ? rest : 0;
}

double careful_doubt(Plan *plan)
{
    ArenaMark mark = arena_mark(plan->arena);
    Careful *careful = careful_make(plan, plan->arena);
    double *values = arena_alloc(plan->arena, plan->count + plan->variable_count, sizeof(double));
    double *z = values + plan->count, before = 0, after = 0;
    uint64_t random = 0;
    for (StepId id = 0; id < plan->count; id++)
        values[id] = plan->steps[id].nominal;
    for (size_t v = 0; v < plan->variable_count; v++)
        z[v] = random_uniform(&random) - 0.5; /* not the centre, where a pole may cancel */
    if (careful->recipe.has_short) {
        plan->shift = 0;
        plan->shift = careful_offset(careful, z, values);
        before = careful_offset(careful, z, values);
        recipe_nudge(&careful->recipe);
        after = careful_offset(careful, z, values);
    }
    arena_release(plan->arena, mark);
    return isfinite(after - before) ? fabs(after - before) : 0;
}
