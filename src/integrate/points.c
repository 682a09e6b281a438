#include "integrate/points.h"

#include "base/random.h"

#include <assert.h>

/* Past this degree a polynomial steers too few numbers to matter, and all are drawn at random. */
enum { HIGHEST_DEGREE = 11, WORD = 32 };
/* Variables whose tails are sampled more densely. Each raises the weights' variance by a fifth. */
enum { MOST_STRETCHED = 5 };

static int degree_of(uint32_t polynomial)
{
    return WORD - 1 - __builtin_clz(polynomial);
}

static bool is_irreducible(uint32_t polynomial)
{
    for (uint32_t divisor = 3; 2 * degree_of(divisor) <= degree_of(polynomial); divisor += 2) {
        uint32_t rest = polynomial;
        while (rest && degree_of(rest) >= degree_of(divisor))
            rest ^= divisor << (degree_of(rest) - degree_of(divisor));
        if (!rest)
            return false;
    }
    return true;
}

/* The next over GF(2) with a constant term, or 0 from where they are no longer needed. */
static uint32_t next_polynomial(uint32_t polynomial)
{
    if (!polynomial)
        return 0;
    do
        polynomial += 2;
    while (!is_irreducible(polynomial));
    return degree_of(polynomial) <= HIGHEST_DEGREE ? polynomial : 0;
}

static void make_directions(uint32_t polynomial, int bits, uint64_t *random, uint32_t *directions)
{
    int degree = polynomial ? degree_of(polynomial) : bits;
    for (int i = 0; i < bits; i++) {
        if (i < degree || degree == 0) {
            uint32_t initial = degree ? (uint32_t)random_next(random) | 1 : 1;
            directions[i] = initial << (WORD - 1 - i);
            continue;
        }
        directions[i] = directions[i - degree] ^ directions[i - degree] >> degree;
        for (int k = 1; k < degree; k++)
            directions[i] ^= polynomial >> (degree - k) & 1 ? directions[i - k] : 0;
    }
}

/* Each digit is also added to a random choice of the later ones. */
static void scramble(int bits, uint64_t *random, uint32_t *directions)
{
    uint32_t columns[POINTS_MAX_BITS];
    for (int digit = 0; digit < bits; digit++)
        columns[digit] = ((uint32_t)random_next(random) | UINT32_C(1) << (WORD - 1)) >> digit;
    for (int i = 0; i < bits; i++) {
        uint32_t mixed = 0;
        for (int digit = 0; digit <= i; digit++)
            mixed ^= directions[i] >> (WORD - 1 - digit) & 1 ? columns[digit] : 0;
        directions[i] = mixed;
    }
}

Points points_make(const Plan *plan, int bits, uint64_t seed)
{
    assert(bits > 0 && bits <= POINTS_MAX_BITS);
    size_t count = plan->variable_count;
    Points points = {.plan = plan,
                     .bits = bits,
                     .directions = arena_alloc(plan->arena, count * (size_t)bits, sizeof(uint32_t)),
                     .state = arena_alloc(plan->arena, count, sizeof(uint32_t))};
    uint64_t random = random_mix(seed);
    uint32_t polynomial = 1, directions[POINTS_MAX_BITS];
    for (size_t v = 0; v < count; v++, polynomial = next_polynomial(polynomial)) {
        make_directions(polynomial, bits, &random, directions);
        scramble(bits, &random, directions);
        for (int i = 0; i < bits; i++)
            points.directions[(size_t)i * count + v] = directions[i];
        points.state[v] = (uint32_t)random_next(&random);
    }
    return points;
}

void points_fill(Points *points, double *z, double *weights)
{
    size_t count = points->plan->variable_count;
    const uint32_t *rows[BATCH / 2];
    for (int lane = 0; lane < BATCH / 2; lane++) {
        if (weights)
            weights[lane] = 1;
        int changed = __builtin_ctz(++points->index); /* in Gray code order */
        rows[lane] = points->directions + (size_t)(changed < points->bits ? changed : 0) * count;
    }
    for (size_t v = 0; v < count; v++, z += BATCH) {
        const Law *law = points->plan->variables[v].law;
        double p[BATCH / 2];
        uint32_t state = points->state[v];
        for (int lane = 0; lane < BATCH / 2; state ^= rows[lane++][v])
            p[lane] = (state + 0.5) * 0x1p-32;
        points->state[v] = state;
        for (int lane = 0; weights && count <= MOST_STRETCHED && lane < BATCH / 2; lane++) {
            weights[lane] *= 6 * p[lane] * (1 - p[lane]);
            p[lane] = p[lane] * p[lane] * (3 - 2 * p[lane]);
        }
        law_quantiles(law, p, BATCH / 2, z);
        for (int lane = 0; lane < BATCH / 2; lane++) {
            z[lane + BATCH / 2] = -z[lane];
            p[lane] = 1 - p[lane];
        }
        if (!law->family->is_symmetric)
            law_quantiles(law, p, BATCH / 2, z + BATCH / 2);
    }
}
