/* The determinant of independent entries, by the paper's sum over minors. Its mean is the
 * determinant of the means. Its variance is the sum, over all sets R of rows and C of as many
 * columns, of (the minor without them)^2 times the permanent of the variances in R and C. */
#include "engine/state.h"

#include <assert.h>
#include <gsl/gsl_linalg.h>
#include <math.h>

/* There are C(2n, n) minors: 2.7 million at 12, and nearly four times as many with each row
 * more. */
enum { LARGEST_ORDER = 12 };

typedef struct {
    unsigned n;
    double means[LARGEST_ORDER][LARGEST_ORDER], variances[LARGEST_ORDER][LARGEST_ORDER];
    unsigned *ranks; /* of each set among those of its size */
} Entries;

/* By elimination with partial pivoting. */
static double minor_of(const Entries *entries, unsigned rows, unsigned columns)
{
    double block[LARGEST_ORDER][LARGEST_ORDER], product = 1;
    unsigned size = 0;
    for (; rows; rows &= rows - 1, size++)
        for (unsigned left = columns, j = 0; left; left &= left - 1)
            block[size][j++] = entries->means[__builtin_ctz(rows)][__builtin_ctz(left)];
    for (unsigned k = 0; k < size && product != 0; k++) {
        unsigned pivot = k;
        for (unsigned i = k + 1; i < size; i++)
            pivot = fabs(block[i][k]) > fabs(block[pivot][k]) ? i : pivot;
        for (unsigned j = k; j < size && pivot != k; j++) {
            double kept = block[k][j];
            block[k][j] = -block[pivot][j];
            block[pivot][j] = kept;
        }
        product *= block[k][k];
        for (unsigned i = k + 1; i < size && product != 0; i++) {
            double factor = block[i][k] / block[k][k];
            for (unsigned j = k + 1; j < size; j++)
                block[i][j] -= factor * block[k][j];
        }
    }
    return product;
}

static unsigned next_of_size(unsigned set)
{
    unsigned carried = set + (set & -set);
    return carried | (set ^ carried) >> (__builtin_ctz(set) + 2);
}

/* The terms with m rows. `previous` holds the permanents of m - 1, `width` to a row. */
static double sum_order(const Entries *entries, unsigned m, const double *previous, size_t width,
                        double *permanents)
{
    unsigned all = (1U << entries->n) - 1;
    double sum = 0;
    for (unsigned rows = (1U << m) - 1; rows <= all; rows = next_of_size(rows)) {
        const double *smaller = previous + entries->ranks[rows & (rows - 1)] * width;
        for (unsigned columns = (1U << m) - 1; columns <= all; columns = next_of_size(columns)) {
            double permanent = 0;
            for (unsigned left = columns; left; left &= left - 1)
                permanent += entries->variances[__builtin_ctz(rows)][__builtin_ctz(left)] *
                             smaller[entries->ranks[columns ^ (left & -left)]];
            *permanents++ = permanent;
            if (permanent != 0)
                sum += permanent * pow(minor_of(entries, all ^ rows, all ^ columns), 2);
        }
    }
    return sum;
}

static double variance_of(Engine *engine, Entries *entries)
{
    size_t counts[LARGEST_ORDER + 1] = {0};
    entries->ranks = arena_alloc(&engine->arena, (size_t)1 << entries->n, sizeof(unsigned));
    for (unsigned set = 0; set < 1U << entries->n; set++)
        entries->ranks[set] = (unsigned)counts[__builtin_popcount(set)]++;
    double variance = 0, one = 1, *previous = &one;
    for (unsigned m = 1; m <= entries->n && !engine->work.interrupted; m++) {
        double *permanents = arena_alloc(&engine->arena, counts[m] * counts[m], sizeof(double));
        variance += sum_order(entries, m, previous, counts[m - 1], permanents);
        work_spend(&engine->work,
                   (double)(counts[m] * counts[m]) * (m + pow(entries->n - m, 3) / 2));
        previous = permanents;
    }
    return variance;
}

/* Whether no step serves two entries. `parts` receives each entry's own plan. */
static bool extract_entries(Plan *plan, const Step *root, Plan *parts)
{
    const Term *entries = plan_terms(plan, root) + 1;
    size_t count = root->count - 1, variables = 0;
    bool has_slots = plan->slots;
    plan->slots =
        has_slots ? plan->slots : arena_zeroed(plan->arena, plan->count, sizeof(uint32_t));
    for (size_t i = 0; i < count && variables <= plan->variable_count; i++) {
        plan_extract(&parts[i], plan, &entries[i].step, 1);
        variables += parts[i].variable_count;
    }
    return variables == plan->variable_count;
}

/* Divides each row by a power of two near its size. Returns their product. */
static long double normalise(Entries *entries, const Estimate *estimates)
{
    long double scale = 1;
    for (unsigned i = 0; i < entries->n; i++, estimates += entries->n) {
        double size = 0;
        for (unsigned j = 0; j < entries->n; j++)
            size = fmax(
                size, fmax(fabs(estimates[j].centre + estimates[j].bias), estimates[j].deviation));
        size = size > 0 ? ldexp(1, ilogb(size)) : 1;
        for (unsigned j = 0; j < entries->n; j++) {
            entries->means[i][j] = (estimates[j].centre + estimates[j].bias) / size;
            entries->variances[i][j] = pow(estimates[j].deviation / size, 2);
        }
        scale *= size;
    }
    return scale;
}

/* Where all entries have the deviation s, each permanent is m! s^2m, and the squares of the minors
 * of one size add up to an elementary symmetric polynomial of the squared singular values. */
static double deviation_of_equals(Arena *arena, const Estimate *estimates, size_t n)
{
    double *room = arena_alloc(arena, 2 * n * n + 2 * n, sizeof(double)),
           *values = room + 2 * n * n;
    for (size_t i = 0; i < n * n; i++)
        room[i] = estimates[i].centre;
    gsl_matrix_view matrix = gsl_matrix_view_array(room, n, n),
                    right = gsl_matrix_view_array(room + n * n, n, n);
    gsl_vector_view singular = gsl_vector_view_array(values, n),
                    work = gsl_vector_view_array(values + n, n);
    if (gsl_linalg_SV_decomp(&matrix.matrix, &right.matrix, &singular.vector, &work.vector))
        return NAN;
    long double *symmetric = arena_zeroed(arena, n + 1, sizeof(long double)), variance = 0,
                permanent = 1;
    symmetric[0] = 1;
    for (size_t i = 0; i < n; i++)
        for (size_t k = i + 1; k > 0; k--)
            symmetric[k] += symmetric[k - 1] * values[i] * values[i];
    for (size_t m = 1; m <= n; m++) {
        permanent *= (long double)m * estimates->deviation * estimates->deviation;
        variance += permanent * symmetric[n - m];
    }
    return (double)sqrtl(variance);
}

static void by_minors(Engine *engine, const Estimate *estimates, unsigned n, bool is_biased,
                      Estimate *estimate)
{
    assert(n <= LARGEST_ORDER);
    Entries entries = {.n = n};
    long double scale = normalise(&entries, estimates);
    if (is_biased)
        estimate->centre = (double)(scale * minor_of(&entries, (1U << n) - 1, (1U << n) - 1));
    estimate->deviation = (double)(scale * sqrt(variance_of(engine, &entries)));
}

static bool has_equal_inputs(const Plan *plan, const Step *root)
{
    const Variable *first = plan->variables;
    for (size_t v = 0; v < plan->variable_count; v++)
        if (first[v].scale * first[v].law->deviation != first->scale * first->law->deviation)
            return false;
    for (uint32_t i = 1; i < root->count; i++)
        if (plan->steps[plan_terms(plan, root)[i].step].op != OP_INPUT)
            return false;
    return true;
}

Answer determinant_evaluate(Engine *engine, Plan *plan, Allowance allowance, Estimate *estimate,
                            Refusal *refusal)
{
    const Step *root = &plan->steps[plan->roots[0]];
    if (root->op != OP_DETERMINANT)
        return ANSWER_DEFERRED;
    unsigned count = root->count - 1, n = (unsigned)lround(sqrt(count));
    Plan *parts = arena_alloc(plan->arena, count, sizeof(Plan));
    if ((n > LARGEST_ORDER && !has_equal_inputs(plan, root)) || !extract_entries(plan, root, parts))
        return ANSWER_DEFERRED;

    Estimate *estimates = arena_alloc(plan->arena, count, sizeof(Estimate));
    Allowance each = {allowance.tolerance / n, allowance.operations / count, false};
    *estimate = (Estimate){.centre = root->nominal, .order = 2 * (int)n};
    bool is_biased = !isfinite(root->nominal);
    for (unsigned i = 0; i < count; i++) {
        if (scalar_evaluate(engine, &parts[i], each, &estimates[i], refusal) != ANSWER_GIVEN)
            return ANSWER_REFUSED;
        is_biased = is_biased || estimates[i].bias != 0 ||
                    estimates[i].centre != parts[i].steps[parts[i].roots[0]].nominal;
        estimate->error = fmax(estimate->error, n * estimates[i].error);
        estimate->is_integrated = estimate->is_integrated || estimates[i].is_integrated;
    }
    if (n <= LARGEST_ORDER)
        by_minors(engine, estimates, n, is_biased, estimate);
    else
        estimate->deviation = deviation_of_equals(plan->arena, estimates, n);
    if (isnan(estimate->deviation))
        return ANSWER_DEFERRED;
    return !engine->work.interrupted || engine_refuse_work(engine, refusal, INFINITY);
}
