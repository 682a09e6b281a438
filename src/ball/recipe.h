/* A formula as a list of operations on balls, to be run at rising precision until its radius is
 * small enough. A recipe lives in one arena, and is for one thread. */
#ifndef VA_BALL_RECIPE_H
#define VA_BALL_RECIPE_H

#include "ball/ball.h"
#include "base/memory.h"

#define RECIPE_MAX_OPERATIONS 2000000 /* each holds about 100 bytes */

typedef uint32_t BallId;
typedef struct Operation Operation;

typedef struct {
    Arena *arena;
    Operation *operations;
    size_t count, capacity;
    int levels;  /* of precision, from 0; fewer for a long recipe */
    double work; /* operations as base/work.h counts them; the owner reads and resets it */
    uint64_t clock;
    bool has_short, is_nudged;

    BallScratch scratch;
} Recipe;

/* ---- Writing it. Start from a zeroed Recipe with an arena, and end with recipe_finish. */

BallId recipe_number(Recipe *recipe, double number);
/* A number of which only the nearest double is known. It counts as exact until recipe_nudge. */
BallId recipe_short(Recipe *recipe, double number);
/* A number that recipe_set may change between runs. */
BallId recipe_variable(Recipe *recipe, double number);
BallId recipe_apply(Recipe *recipe, Op op, BallId a, BallId b);
/* The value of the variable `unknown` at which `residual` vanishes, by Newton's method from the
 * number that it was set to. */
BallId recipe_root(Recipe *recipe, BallId unknown, BallId residual, BallId slope);
void recipe_finish(Recipe *recipe);

/* ---- Running it */

void recipe_set(Recipe *recipe, BallId variable, double number);
/* Has the next run work out all that depends on a variable, though none has changed. */
void recipe_forget(Recipe *recipe);
/* From now on each short number is off by about its rounding, to show what that does. */
void recipe_nudge(Recipe *recipe);
/* Works out the balls before `end`. */
void recipe_run(Recipe *recipe, int level, size_t end);
const Ball *recipe_ball(const Recipe *recipe, BallId id);
/* A ball's middle less `origin`. It keeps its sign however small it is. */
long double recipe_offset(Recipe *recipe, BallId id, double origin);
/* Whether the level before this one would have given a ball to a double's last place of `size`. */
bool recipe_has_digits_to_spare(const Recipe *recipe, BallId id, int level, double size);
/* 1 or -1 where a ball's number is surely above or below the point; else 0. */
int recipe_side(Recipe *recipe, BallId id, double point);

#endif
