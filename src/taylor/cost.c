/* What an expansion will take, before it is made. */
#include "taylor/expand.h"

#include <math.h>

#define OPERATIONS_PER_BLOCK_PAIR 3 /* an estimate of the loop's own cost */

static size_t variables_of(const Tape *tape, const Line *line)
{
    size_t count = (size_t)__builtin_popcountll(line->variables);
    return count > tape->variable_count || count == 64 ? tape->variable_count : count;
}

static double product_cost(const Tape *tape, const Line *a, const Line *b, int order)
{
    size_t all = tape->variable_count;
    if (variables_of(tape, a) > variables_of(tape, b))
        return product_cost(tape, b, a, order);
    double by_degrees = monomials_count(variables_of(tape, a), tape_top(a)) *
                        monomials_count(all, tape_top(b) < order ? tape_top(b) : order - 1);
    return fmin(by_degrees, monomials_count(variables_of(tape, a) + all, order)) +
           OPERATIONS_PER_BLOCK_PAIR * tape_top(a) * (order / 2.0);
}

double expand_cost(const Tape *tape, double *coefficients)
{
    double cost = 0;
    bool has_root = false;
    *coefficients = 0;
    for (const Line *line = tape->lines; line < tape->lines + tape->count; line++) {
        double size = monomials_count(tape->variable_count, tape_top(line));
        *coefficients += size;
        cost += size * (4 + line->count);
        has_root = has_root || line->kind == LINE_ROOT;
        if (line->kind == LINE_PRODUCT || line->kind == LINE_RECIPROCAL)
            cost += product_cost(tape, &tape->lines[line->args[0]],
                                 line->kind == LINE_PRODUCT ? &tape->lines[line->args[1]] : line,
                                 line->order);
        for (int i = 0; i < 2; i++)
            if (line->slopes[i] != LINE_NONE)
                cost += product_cost(tape, &tape->lines[line->args[i]],
                                     &tape->lines[line->slopes[i]], line->order);
    }
    return (has_root ? 2 : 1) * cost;
}
