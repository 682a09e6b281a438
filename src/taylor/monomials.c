#include "taylor/monomials.h"

#include "base/vector.h"

#include <assert.h>
#include <string.h>

/* Up to here the places of a product are runs, which need no table and suit vector instructions. */
enum { MOST_VARIABLES_IN_RUNS = 3 };

double monomials_count(size_t variables, int degree)
{
    size_t steps = variables < (size_t)degree ? variables : (size_t)degree;
    double count = degree >= 0, top = (double)variables + degree;
    for (size_t i = 0; i < steps && degree > 0; i++)
        count = count * (top - (double)i) / (double)(i + 1);
    return count;
}

double monomials_table_size(size_t variables, int order)
{
    return variables > MOST_VARIABLES_IN_RUNS ? monomials_count(2 * (variables - 1), order) : 0;
}

/* A monomial is held as the running sums s of its first exponents; its place is the sum over v of
 * C(s[v] + v, v + 1). Steps to the next place, and returns the first variable that is present. */
static size_t advance(int *sums, size_t count)
{
    size_t v = 0;
    while (v + 1 < count && sums[v] == sums[v + 1])
        sums[v++] = 0;
    sums[v]++;
    return v;
}

/* Fills the row of each single variable, then every other row from that of a divisor. */
void monomials_tabulate(Monomials *monomials, Arena *arena)
{
    if (monomials->variables == 1 || monomials->places)
        return;
    size_t count = monomials->variables - 1, size = monomials_size(monomials, monomials->order);
    int order = monomials->order;
    size_t stride = (size_t)order + 1;
    uint32_t *gain = arena_alloc(arena, count * stride, sizeof(uint32_t));
    for (size_t v = 0; v < count; v++)
        for (size_t s = 0; s < stride; s++)
            gain[v * stride + s] =
                v && s ? gain[v * stride + s - 1] + gain[(v - 1) * stride + s] : 1;

    uint32_t **rows = monomials->places = arena_alloc(arena, size, sizeof(uint32_t *));
    uint32_t *next =
        arena_alloc(arena, (size_t)monomials_count(2 * count, order) + 1, sizeof *next);
    for (size_t i = 0, degree = 0; i < size; i++) {
        degree += i == monomials_size(monomials, (int)degree);
        rows[i] = next;
        next += monomials_size(monomials, order - (int)degree);
    }
    int *sums = arena_zeroed(arena, count, sizeof(int));
    for (uint32_t j = 0; j < size; j++, advance(sums, count)) {
        uint32_t place = rows[0][j] = j;
        for (size_t v = count; sums[count - 1] < order && v-- > 0;)
            rows[count - v][j] = place += gain[v * stride + (size_t)sums[v]];
    }
    memset(sums, 0, count * sizeof *sums);
    for (size_t i = 1; i < size; i++) {
        size_t first = advance(sums, count), divisor = i;
        for (size_t v = first; v < count; v++)
            divisor -= gain[v * stride + (size_t)sums[v] - 1];
        for (size_t j = 0; divisor && j < monomials_size(monomials, order - sums[count - 1]); j++)
            rows[i][j] = rows[count - first][rows[divisor][j]];
    }
}

Monomials monomials_make(Arena *arena, size_t variables, int order)
{
    Monomials monomials = {variables, order, arena_alloc(arena, (size_t)order + 2, sizeof(size_t)),
                           NULL};
    size_t size = 1;
    monomials.starts[0] = 0;
    for (size_t k = 0; k <= (size_t)order; k++) {
        monomials.starts[k + 1] = monomials.starts[k] + size;
        size = variables == 1 ? 1 : size * (variables + k) / (k + 1);
    }
    if (variables > MOST_VARIABLES_IN_RUNS)
        monomials_tabulate(&monomials, arena);
    return monomials;
}

VECTOR_INLINE void convolve(double *sum, double scale, const double *a, int i, const double *b,
                            int j)
{
    for (int s = 0; s <= i; s++, sum++) {
        double factor = scale * a[s];
        if (factor == 0)
            continue;
        int t = 0;
        for (; t + VECTOR_LANES <= j + 1; t += VECTOR_LANES)
            *(Vector *)(sum + t) += factor * *(const Vector *)(b + t);
        for (; t <= j; t++)
            sum[t] += factor * b[t];
    }
}

VECTOR_INLINE void add_runs_body(size_t variables, double *sum, double scale, const double *a,
                                 int i, const double *b, int j)
{
    if (variables == 2) {
        convolve(sum, scale, a, i, b, j);
        return;
    }
    for (int r = 0; r <= i; r++)
        for (int q = 0; q <= j; q++)
            convolve(sum + (r + q) * (r + q + 1) / 2, scale, a + r * (r + 1) / 2, r,
                     b + q * (q + 1) / 2, q);
}

VECTOR_KERNEL(add_runs,
              (size_t variables, double *sum, double scale, const double *a, int i, const double *b,
               int j),
              (variables, sum, scale, a, i, b, j))

void monomials_add_product(const Monomials *monomials, double *sum, double scale, const double *a,
                           int i, const double *b, int j)
{
    assert(i + j <= monomials->order);
    if (monomials->variables == 1) {
        *sum += scale * *a * *b;
        return;
    }
    if (!monomials->places) {
        add_runs(monomials->variables, sum, scale, a, i, b, j);
        return;
    }
    size_t a_size = monomials_size(monomials, i), b_size = monomials_size(monomials, j);
    for (size_t s = 0; s < a_size; s++) {
        double factor = scale * a[s];
        const uint32_t *places = monomials->places[s];
        for (size_t t = 0; factor != 0 && t < b_size; t++)
            sum[places[t]] += factor * b[t];
    }
}

/* Block k of one more variable, from the blocks so far, whose sizes are `sizes`. */
static void weigh_block(double *block, size_t size, int runs, int k, double *const *blocks,
                        const size_t *sizes, Weights weights)
{
    for (int r = 0; r <= k; block += sizes[r++]) {
        const double *terms = weights.terms + (size_t)(k - r) * weights.stride;
        for (int own = 0; own < runs && own < weights.depth; own++)
            for (int run = own; terms[own] != 0 && run < runs; run++)
                for (size_t i = 0; i < sizes[r]; i++)
                    block[(size_t)run * size + i] +=
                        terms[own] * blocks[r][(size_t)(run - own) * sizes[r] + i];
    }
}

double **monomials_weigh(const Monomials *monomials, Arena *arena, const Weights *weights,
                         int depth)
{
    size_t count = (size_t)monomials->order + 1, total = 0;
    double **blocks = arena_alloc(arena, count, sizeof(double *));
    for (int k = 0; k <= monomials->order; k++)
        total += monomials_size(monomials, k) * (size_t)monomials_runs(monomials, k, depth);
    double *next = arena_zeroed(arena, total, sizeof(double));
    for (int k = 0; k <= monomials->order; k++) {
        int runs = monomials_runs(monomials, k, depth);
        blocks[k] = next;
        next += monomials_size(monomials, k) * (size_t)runs;
        for (int run = 0; run < runs && run < weights[0].depth; run++)
            blocks[k][run] = weights[0].terms[(size_t)k * weights[0].stride + (size_t)run];
    }
    if (monomials->variables == 1)
        return blocks;

    ArenaMark mark = arena_mark(arena);
    double *block = arena_alloc(arena, total, sizeof(double));
    size_t *sizes = arena_alloc(arena, count, sizeof(size_t));
    for (size_t k = 0; k < count; k++)
        sizes[k] = 1;
    for (size_t v = 1; v < monomials->variables; v++) {
        size_t size = 0;
        for (size_t k = 0; k < count; k++)
            size += sizes[k];
        for (int k = monomials->order; k >= 0; k--) {
            int runs = monomials_runs(monomials, k, depth);
            memset(block, 0, size * (size_t)runs * sizeof *block);
            weigh_block(block, size, runs, k, blocks, sizes, weights[v]);
            memcpy(blocks[k], block, size * (size_t)runs * sizeof *block);
            size_t smaller = size - sizes[k];
            sizes[k] = size;
            size = smaller;
        }
    }
    arena_release(arena, mark);
    return blocks;
}
