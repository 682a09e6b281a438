#include "graph/recheck.h"

#include "function/special.h"
#include "graph/walk.h"

/* Deviations. Five are promised; fewer would cut into honest rounding, and make it look smaller. */
#define COVERED 4
#define SHARP 0.1 /* of a deviation: a radius that leaves the verdict in no real doubt */

/* A short literal's fingerprint is its digits, so its value shows the power of ten. */
static bool write_literal(Recipe *recipe, const Node *node, BallId *ball)
{
    long double digits = (uint64_t)node->arg[1] << 32 | node->arg[0], size = fabs(node->value);
    double exponent = digits > 0 ? (double)roundl(log10l(size / digits)) : 0;
    if (digits == 0 ||
        !(fabsl(digits * powl(10, exponent) - size) <= 0.51L * special_ulp(node->value)))
        return false;
    double high = (double)digits, sign = copysign(1, node->value);
    *ball = recipe_number(recipe, sign * high);
    if (digits != high)
        *ball = recipe_apply(recipe, OP_ADD, *ball,
                             recipe_number(recipe, sign * (double)(digits - high)));
    BallId power = recipe_number(recipe, fabs(exponent) <= DBL_DIG ? pow(10, fabs(exponent)) : 10);
    if (fabs(exponent) > DBL_DIG)
        power = recipe_apply(recipe, OP_POW, power, recipe_number(recipe, fabs(exponent)));
    *ball = recipe_apply(recipe, exponent < 0 ? OP_DIV : OP_MUL, *ball, power);
    return true;
}

static BallId write_constant(Recipe *recipe, const Node *node)
{
    BallId ball;
    bool is_named = node->noise > 0 && node->arg[0] == 0 && node->arg[1] == 0;
    if (is_named && node->value == M_PI)
        return recipe_apply(recipe, OP_ACOS, recipe_number(recipe, -1), 0);
    if (is_named && node->value == M_E)
        return recipe_apply(recipe, OP_EXP, recipe_number(recipe, 1), 0);
    if (node->noise > 0 && write_literal(recipe, node, &ball))
        return ball;
    return node->noise > 0 ? recipe_short(recipe, node->value) : recipe_number(recipe, node->value);
}

static BallId write_node(const Graph *graph, Recipe *recipe, NodeId id, const BallId *balls)
{
    const Node *node = &graph->nodes[id];
    size_t count;
    const NodeId *operands = graph_operands(graph, id, &count);
    BallId of[3] = {0};
    for (size_t i = 0; i < count && i < 3; i++)
        of[i] = balls[graph->nodes[operands[i]].slot - 1];
    switch (node->op) {
    case OP_CONSTANT:
        return write_constant(recipe, node);
    case OP_UNKNOWN:
        return recipe_variable(recipe, node->value);
    case OP_ROOT:
        return recipe_root(recipe, of[0], of[1], of[2]);
    default:
        return node->op < OP_FUNCTION_COUNT ? recipe_apply(recipe, node->op, of[0], of[1]) : of[0];
    }
}

bool recheck_write(Graph *graph, Recipe *recipe, const NodeId *nodes, size_t count, BallId *balls)
{
    Walk walk = walk_begin(graph, recipe->arena, nodes, count, (WalkFilter){0});
    bool fits = walk.count <= RECIPE_MAX_OPERATIONS;
    for (size_t i = 0; i < walk.count && fits; i++)
        fits = !graph_is_opaque(graph, walk.nodes[i]);
    BallId *all = arena_alloc(recipe->arena, fits ? walk.count : 0, sizeof(BallId));
    for (size_t i = 0; i < walk.count && fits; i++)
        all[i] = write_node(graph, recipe, walk.nodes[i], all);
    for (size_t i = 0; i < count && fits; i++)
        balls[i] = all[graph->nodes[nodes[i]].slot - 1];
    walk_end(graph, walk);
    return fits;
}

/* Returns whether more digits are wanted. */
static bool judge(Recipe *recipe, BallId id, bool is_last, double *value, double *deviation)
{
    const Ball *ball = recipe_ball(recipe, id);
    double truth = (double)recipe_offset(recipe, id, 0) + 0.0,
           off = (double)fabsl(recipe_offset(recipe, id, *value));
    double radius = (double)ball->radius, own = special_ulp(truth) / sqrt(12);
    if (isnan(truth) || (isfinite(*deviation) && !(off > fmax(COVERED * *deviation, radius))))
        return radius > SHARP * *deviation;
    if (radius > own && !is_last)
        return true;
    bool is_exact = ball->radius == 0 && mpfr_cmp_d(ball->middle, truth) == 0;
    *value = truth;
    *deviation = is_exact ? 0 : fmax(radius + own, DBL_TRUE_MIN);
    return false;
}

void recheck_values(Graph *graph, const NodeId *nodes, size_t count, double *values,
                    double *deviations)
{
    ArenaMark mark = arena_mark(&graph->scratch);
    Recipe recipe = {.arena = &graph->scratch};
    BallId *balls = arena_alloc(recipe.arena, count, sizeof(BallId));
    bool is_open = recheck_write(graph, &recipe, nodes, count, balls);
    if (is_open)
        recipe_finish(&recipe);
    int level = 0;
    for (; is_open && level < recipe.levels; level++) {
        recipe_run(&recipe, level, recipe.count);
        is_open = false;
        for (size_t i = 0; i < count; i++)
            is_open |=
                judge(&recipe, balls[i], level + 1 == recipe.levels, &values[i], &deviations[i]);
    }
    if (level > 0 && recipe.has_short) {
        recipe_nudge(&recipe);
        recipe_run(&recipe, level - 1, recipe.count);
        for (size_t i = 0; i < count; i++)
            if (values[i] != graph_value(graph, nodes[i]))
                deviations[i] =
                    fmax(deviations[i], (double)fabsl(recipe_offset(&recipe, balls[i], values[i])));
    }
    graph->work += recipe.work;
    arena_release(&graph->scratch, mark);
}

int recheck_side(Graph *graph, NodeId node, double point)
{
    ArenaMark mark = arena_mark(&graph->scratch);
    Recipe recipe = {.arena = &graph->scratch};
    BallId ball;
    int side = 0;
    if (recheck_write(graph, &recipe, &node, 1, &ball) && !recipe.has_short) {
        recipe_finish(&recipe);
        recipe_run(&recipe, recipe.levels > 1, recipe.count);
        side = recipe_side(&recipe, ball, point);
    }
    graph->work += recipe.work;
    arena_release(&graph->scratch, mark);
    return side;
}
