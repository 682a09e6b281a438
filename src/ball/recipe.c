#include "ball/recipe.h"

#include "base/random.h"
#include "function/special.h"

#include <assert.h>
#include <pthread.h>

/* The first level mends the loss of all a double's digits, the second proves a jump to be hit, and
 * the last spans a double's whole range of sizes. */
static const mpfr_prec_t level_bits[] = {128, 512, 2304};
enum { LEVELS = sizeof level_bits / sizeof *level_bits };

#define MOST_BYTES 4e6  /* for digits past the first level's: functions of so many take a second */
#define NEWTON_STEPS 16 /* from a double's digits six would do; the rest are for a poor start */
/* Estimates for the first level; with more bits, functions grow about as those, and arithmetic by
 * less. */
#define ARITHMETIC_OPERATIONS 100
#define FUNCTION_OPERATIONS 2500

struct Operation {
    Ball ball;
    double number;
    BallId a, b, slope;
    uint8_t op; /* a function, OP_CONSTANT or OP_ROOT */
    bool varies, is_short;
    int level;     /* at which it was last worked out, or -1 */
    uint64_t time; /* when that was, by the recipe's clock */
};

static BallId add(Recipe *recipe, Operation operation)
{
    recipe->operations = arena_reserve(recipe->arena, recipe->operations, &recipe->capacity,
                                       recipe->count + 1, sizeof(Operation));
    operation.level = -1;
    recipe->operations[recipe->count] = operation;
    return (BallId)recipe->count++;
}

BallId recipe_number(Recipe *recipe, double number)
{
    return add(recipe, (Operation){.op = OP_CONSTANT, .number = number});
}

BallId recipe_short(Recipe *recipe, double number)
{
    recipe->has_short = true;
    return add(recipe, (Operation){.op = OP_CONSTANT, .number = number, .is_short = true});
}

BallId recipe_variable(Recipe *recipe, double number)
{
    return add(recipe, (Operation){.op = OP_CONSTANT, .number = number, .varies = true});
}

BallId recipe_apply(Recipe *recipe, Op op, BallId a, BallId b)
{
    b = function_of(op)->arity == 2 ? b : a;
    bool varies = recipe->operations[a].varies || recipe->operations[b].varies;
    return add(recipe, (Operation){.op = (uint8_t)op, .a = a, .b = b, .varies = varies});
}

BallId recipe_root(Recipe *recipe, BallId unknown, BallId residual, BallId slope)
{
    return add(
        recipe,
        (Operation){.op = OP_ROOT, .a = unknown, .b = residual, .slope = slope, .varies = true});
}

/* MPFR keeps its constants for each thread, and leaves it to the thread to free them. */
static pthread_key_t cache_key;

static void free_cache(void *unused)
{
    (void)unused;
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
}

static void make_cache_key(void)
{
    if (pthread_key_create(&cache_key, free_cache))
        memory_fail();
}

static void give_room(Recipe *recipe, mpfr_ptr number)
{
    mpfr_prec_t bits = level_bits[recipe->levels - 1];
    void *digits = arena_alloc(recipe->arena, 1, mpfr_custom_get_size(bits));
    mpfr_custom_init_set(number, MPFR_ZERO_KIND, 0, bits, digits);
}

void recipe_finish(Recipe *recipe)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_cache_key);
    pthread_setspecific(cache_key, &cache_key);
    recipe->levels = LEVELS;
    while (recipe->levels > 1 &&
           (double)recipe->count * (double)level_bits[recipe->levels - 1] / 8 > MOST_BYTES)
        recipe->levels--;
    for (size_t i = 0; i < recipe->count; i++)
        give_room(recipe, recipe->operations[i].ball.middle);
    give_room(recipe, recipe->scratch.moved);
    give_room(recipe, recipe->scratch.value);
}

void recipe_set(Recipe *recipe, BallId variable, double number)
{
    Operation *operation = &recipe->operations[variable];
    operation->level = operation->number == number ? operation->level : -1;
    operation->number = number;
}

void recipe_forget(Recipe *recipe)
{
    for (Operation *operation = recipe->operations; operation < recipe->operations + recipe->count;
         operation++)
        operation->level = operation->varies ? -1 : operation->level;
}

void recipe_nudge(Recipe *recipe)
{
    recipe->is_nudged = true;
    for (size_t i = 0; i < recipe->count; i++)
        recipe->operations[i].level = -1;
}

static void set_constant(const Recipe *recipe, Operation *operation)
{
    mpfr_ptr middle = operation->ball.middle;
    mpfr_set_d(middle, operation->number, MPFR_RNDN);
    uint64_t random = (uint64_t)(operation - recipe->operations);
    double draw = random_uniform(&random) - 0.5;
    if (operation->is_short && recipe->is_nudged)
        mpfr_add_d(middle, middle, special_ulp(operation->number) * (draw + copysign(0.3, draw)),
                   MPFR_RNDN);
}

static void set_level(mpfr_ptr number, int level)
{
    mpfr_custom_init_set(number, MPFR_ZERO_KIND, 0, level_bits[level],
                         mpfr_custom_get_significand(number));
}

static void apply(Recipe *recipe, Operation *operation, int level)
{
    const Function *function = function_of(operation->op);
    const Ball *w = &recipe->operations[operation->b].ball;
    bool is_plain = operation->op < OP_POW || function->is_piecewise_linear ||
                    function->scaling == SCALING_POWER ||
                    (operation->op == OP_POW && mpfr_integer_p(w->middle));
    double bits = (double)level_bits[level], length = bits / (double)level_bits[0];
    double cost = operation->op < OP_POW ? ARITHMETIC_OPERATIONS * sqrt(length)
                  : is_plain             ? 5 * ARITHMETIC_OPERATIONS * sqrt(length)
                                         : FUNCTION_OPERATIONS * length;
    if (function->long_cost)
        cost *= function->long_cost(
            mpfr_get_d(recipe->operations[operation->a].ball.middle, MPFR_RNDN), bits);
    recipe->work += cost;
    ball_apply(operation->op, &operation->ball, &recipe->operations[operation->a].ball, w,
               &recipe->scratch);
}

/* The root lies within Newton's next step of the unknown, and what the residual's radius adds. */
static void solve(Recipe *recipe, Operation *root, int level)
{
    Operation *unknown = &recipe->operations[root->a];
    const Ball *residual = &recipe->operations[root->b].ball,
               *slope = &recipe->operations[root->slope].ball;
    Ball *step = &root->ball;
    long double size = INFINITY;
    for (int i = 0; i < NEWTON_STEPS; i++) {
        ball_apply(OP_DIV, step, residual, slope, &recipe->scratch);
        size = ball_size(step);
        if (!(size > step->radius + ldexpl(ball_size(&unknown->ball), 2 - (int)level_bits[level])))
            break;
        mpfr_sub(unknown->ball.middle, unknown->ball.middle, step->middle, MPFR_RNDN);
        unknown->level = -1; /* no longer the number that it was set to */
        for (Operation *inner = unknown + 1; inner < root; inner++)
            if (inner->varies && inner->op < OP_FUNCTION_COUNT)
                apply(recipe, inner, level);
    }
    root->ball.radius = isnan(size) ? INFINITY : 2 * (size + step->radius);
    root->ball.lean = 0;
    mpfr_set(root->ball.middle, unknown->ball.middle, MPFR_RNDN);
}

/* Along a line in a plane, what depends on the other variable alone is worked out once. */
static bool is_current(const Recipe *recipe, const Operation *operation, int level)
{
    return operation->level == level && operation->op != OP_ROOT &&
           (operation->op == OP_CONSTANT ||
            (recipe->operations[operation->a].time < operation->time &&
             recipe->operations[operation->b].time < operation->time));
}

void recipe_run(Recipe *recipe, int level, size_t end)
{
    assert(level < recipe->levels);
    mpfr_set_emin(-BALL_WIDEST_EXPONENT);
    mpfr_set_emax(BALL_WIDEST_EXPONENT);
    set_level(recipe->scratch.moved, level);
    set_level(recipe->scratch.value, level);
    for (Operation *operation = recipe->operations; operation < recipe->operations + end;
         operation++) {
        if (is_current(recipe, operation, level))
            continue;
        operation->time = ++recipe->clock;
        operation->level = level;
        set_level(operation->ball.middle, level);
        if (operation->op == OP_CONSTANT)
            set_constant(recipe, operation);
        else if (operation->op == OP_ROOT)
            solve(recipe, operation, level);
        else
            apply(recipe, operation, level);
    }
}

const Ball *recipe_ball(const Recipe *recipe, BallId id)
{
    return &recipe->operations[id].ball;
}

long double recipe_offset(Recipe *recipe, BallId id, double origin)
{
    mpfr_sub_d(recipe->scratch.value, recipe->operations[id].ball.middle, origin, MPFR_RNDN);
    long double offset = mpfr_get_ld(recipe->scratch.value, MPFR_RNDN);
    return offset == 0 ? mpfr_sgn(recipe->scratch.value) * LDBL_TRUE_MIN : offset;
}

int recipe_side(Recipe *recipe, BallId id, double point)
{
    const Ball *ball = recipe_ball(recipe, id);
    long double offset = recipe_offset(recipe, id, point);
    return offset == 0 ? ball->lean : (offset > 2 * ball->radius) - (offset < -2 * ball->radius);
}

bool recipe_has_digits_to_spare(const Recipe *recipe, BallId id, int level, double size)
{
    return level > 0 &&
           ldexpl(recipe_ball(recipe, id)->radius,
                  (int)(level_bits[level] - level_bits[level - 1])) < DBL_EPSILON * size;
}
