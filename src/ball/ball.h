/* Ball arithmetic: a number in many digits, with a bound on how far it is from the true one. It is
 * for second looks at what doubles cannot be trusted with, and a hundred times slower than they. */
#ifndef VA_BALL_BALL_H
#define VA_BALL_BALL_H

#include "function/function.h"

#include <limits.h>

/* Of a middle, in place of MPFR's 2^30. The sum of three such still fits a long. */
#define BALL_WIDEST_EXPONENT (LONG_MAX / 4)
/* Past 2 to this power, far beyond any double, a radius is counted in units of the middle's own
 * power of two. Else it would overflow in a part such as exp(20000). */
#define BALL_HUGE_EXPONENT (LDBL_MAX_EXP / 2)

typedef struct {
    mpfr_t middle;
    long double radius; /* infinite where the digits say nothing */
    int lean; /* 1 or -1 where the number is surely above or below the middle, however little; else
                 0 */
    int sure_jumps; /* how often the argument that made it has been shown to be right on a jump */
} Ball;

/* Two more numbers of the balls' precision. */
typedef struct {
    mpfr_t moved, value;
} BallScratch;

/* v = op(u, w), where v is neither. An argument that cannot be told from a singular point counts as
 * on it, unless it leans off a jump; else at a jump the radius shows that doubt, until so many
 * digits agree that it is none. */
void ball_apply(Op op, Ball *v, const Ball *u, const Ball *w, BallScratch *scratch);

static inline long double ball_size(const Ball *ball)
{
    return fabsl(mpfr_get_ld(ball->middle, MPFR_RNDN));
}

#endif
