/* Adjugates of random integer matrices with noise, and the precision of determinants. */
#include "validate/lab.h"

#include "linalg/matrix.h"

#include <gsl/gsl_linalg.h>
#include <math.h>

enum {
    SMALLEST = 4,
    LARGEST = 7, /* up to here the cofactors are whole numbers that a double holds */
    LARGEST_HILBERT = 10,
    MOST_ENTRIES = LARGEST_HILBERT * LARGEST_HILBERT,
    ENTRY_REACH = 256,
};
#define PAPER_SPREAD 0.019
/* Two and a half times the spread that the paper finds between its slopes. */
#define SLOPE_MARGIN 0.02
#define SLIGHT_NOISE 1e-9
#define SAMPLES 500
#define HEAVY_SAMPLES 8000 /* products of several noises have heavy tails */

typedef struct {
    size_t n;
    double at[MOST_ENTRIES];
} Matrix;

static Matrix random_integers(Lab *lab, size_t n)
{
    Matrix matrix = {.n = n};
    for (size_t i = 0; i < n * n; i++)
        matrix.at[i] = (double)gsl_rng_uniform_int(lab->random, 2 * ENTRY_REACH + 1) - ENTRY_REACH;
    return matrix;
}

static Matrix random_noise(Lab *lab, size_t n, double deviation)
{
    Matrix matrix = {.n = n};
    for (size_t i = 0; i < n * n; i++)
        matrix.at[i] = deviation * lab_normal(lab);
    return matrix;
}

/* Clears the bench, and enters matrix ± deviation. */
static void enter(Bench *bench, const Matrix *matrix, double deviation, NodeId *nodes)
{
    bench_clear(bench);
    for (size_t i = 0; i < matrix->n * matrix->n; i++)
        nodes[i] = bench_input(bench, graph_exact(&bench->graph, matrix->at[i]), deviation);
}

/* ---- The distribution test */

/* A whole number and what noise adds to it, kept apart so that the faintest noise is not lost. */
typedef struct {
    int64_t whole;
    double change;
} Perturbed;

/* minors[S] becomes the determinant of the columns S and the first |S| rows other than `skipped`.
 */
static void expand_minors(const Matrix *matrix, const Matrix *noise, size_t skipped,
                          Perturbed *minors)
{
    size_t n = matrix->n;
    minors[0] = (Perturbed){1, 0};
    for (unsigned set = 1; set + 1 < 1U << n; set++) {
        size_t row = (size_t)__builtin_popcount(set) - 1;
        int sign = row % 2 ? -1 : 1;
        row += row >= skipped;
        Perturbed sum = {0, 0};
        for (unsigned left = set; left; left &= left - 1, sign = -sign) {
            size_t at = row * n + (size_t)__builtin_ctz(left);
            Perturbed minor = minors[set ^ (left & -left)];
            sum.whole += sign * (int64_t)matrix->at[at] * minor.whole;
            sum.change += sign * (matrix->at[at] * minor.change +
                                  noise->at[at] * ((double)minor.whole + minor.change));
        }
        minors[set] = sum;
    }
}

static void add_adjugate_errors(const Matrix *matrix, const Matrix *noise, const Result *adjugate,
                                Tally *errors)
{
    size_t n = matrix->n;
    for (size_t row = 0; row < n; row++) {
        Perturbed minors[1 << LARGEST] = {{0, 0}};
        expand_minors(matrix, noise, row, minors);
        for (size_t column = 0; column < n; column++) {
            Perturbed minor = minors[((1U << n) - 1) ^ 1U << column];
            const Result *result = &adjugate[column * n + row];
            long double mean = (row + column) % 2 ? -result->mean : result->mean;
            tally_add_error(errors, minor.whole - mean + minor.change, result->deviation);
        }
    }
}

static double distribution_spread(Lab *lab, Bench *bench, size_t n, double deviation, int samples)
{
    Tally errors = {0};
    for (int repeat = lab->is_quick ? 1 : 4; repeat > 0; repeat--) {
        Matrix matrix = random_integers(lab, n);
        NodeId nodes[MOST_ENTRIES], adjugate[MOST_ENTRIES];
        Result results[MOST_ENTRIES];
        enter(bench, &matrix, deviation, nodes);
        matrix_adjugate(&bench->graph, nodes, n, adjugate);
        bench_evaluate(bench, adjugate, n * n, results);
        for (int i = 0; i < samples; i++) {
            Matrix noise = random_noise(lab, n, deviation);
            add_adjugate_errors(&matrix, &noise, results, &errors);
        }
    }
    return tally_rms(&errors);
}

static void check_distribution(Lab *lab, Bench *bench)
{
    Tally faint = {0}, strong = {0};
    for (size_t n = SMALLEST; n <= LARGEST; n++) {
        for (int decade = -16; decade <= 0; decade += lab->is_quick ? 2 : 1)
            tally_add(&faint, distribution_spread(lab, bench, n, pow(10, decade), SAMPLES));
        for (int share = 1; share <= 4; share++)
            tally_add(&strong,
                      distribution_spread(lab, bench, n, ENTRY_REACH * share / 4.0, HEAVY_SAMPLES));
    }
    lab_check(lab, tally_mean(&faint), "1.000 +- 0.019", around(1, PAPER_SPREAD),
              "adjugate: error deviation, noise 1e-16 to 1");
    lab_check(lab, tally_mean(&strong), NULL, around(1, PAPER_SPREAD),
              "adjugate: the same, noise as large as the entries");
}

/* ---- The value test */

/* M adj(M) - det(M) I. Traced whole, it would not depend on the noise at all, so the adjugate and
 * the determinant are fed back as numbers, which is how the paper's arithmetic passes them on. */
static void add_identity_errors(Bench *bench, const Matrix *matrix, double deviation, Tally *errors)
{
    Graph *graph = &bench->graph;
    size_t n = matrix->n;
    NodeId nodes[MOST_ENTRIES], parts[MOST_ENTRIES], residuals[MOST_ENTRIES];
    Result results[MOST_ENTRIES];
    enter(bench, matrix, deviation, nodes);
    matrix_adjugate(graph, nodes, n, parts);
    parts[n * n] = matrix_determinant(graph, nodes, n);
    for (size_t i = 0; i <= n * n; i++) {
        bench_evaluate(bench, &parts[i], 1, results);
        parts[i] = bench_feed_back(bench, results);
    }
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            NodeId product = graph_dot(graph, nodes + i * n, 1, parts + j, n, n);
            residuals[i * n + j] =
                graph_apply(graph, OP_SUB, product, i == j ? parts[n * n] : NODE_ZERO);
        }
    }
    bench_evaluate(bench, residuals, n * n, results);
    for (size_t i = 0; i < n * n; i++)
        tally_add_error(errors, results[i].mean, results[i].deviation);
}

static void check_values(Lab *lab, Bench *bench)
{
    Tally slopes = {0};
    for (size_t n = SMALLEST; n <= LARGEST; n++) {
        Trend trend = {0};
        for (int decade = -11; decade <= 0; decade++) {
            Tally errors = {0};
            for (int repeat = lab->is_quick ? 2 : 16; repeat > 0; repeat--) {
                Matrix matrix = random_integers(lab, n);
                Matrix noise = random_noise(lab, n, pow(10, decade));
                for (size_t i = 0; i < n * n; i++)
                    matrix.at[i] += noise.at[i];
                add_identity_errors(bench, &matrix, pow(10, decade), &errors);
            }
            trend_add(&trend, pow(10, decade), tally_rms(&errors));
        }
        tally_add(&slopes, trend_slope(&trend));
    }
    lab_check(lab, tally_mean(&slopes), "-0.998 +- 0.008", around(-1, SLOPE_MARGIN),
              "M adj(M) - det(M) I: error slope");
}

/* ---- Determinants against condition numbers */

typedef struct {
    double condition;
    double inverse_norm; /* the root of the sum of the inverse's squared entries */
} Conditioning;

static Conditioning conditioning_of(Matrix matrix)
{
    size_t n = matrix.n;
    double right[MOST_ENTRIES], values[LARGEST_HILBERT], work[LARGEST_HILBERT], norm = 0;
    gsl_matrix_view u = gsl_matrix_view_array(matrix.at, n, n);
    gsl_matrix_view v = gsl_matrix_view_array(right, n, n);
    gsl_vector_view s = gsl_vector_view_array(values, n), w = gsl_vector_view_array(work, n);
    if (gsl_linalg_SV_decomp(&u.matrix, &v.matrix, &s.vector, &w.vector))
        return (Conditioning){NAN, NAN};
    for (size_t i = 0; i < n; i++)
        norm = hypot(norm, 1 / values[i]);
    return (Conditioning){values[0] / values[n - 1], norm};
}

static double precision_of(Bench *bench, const NodeId *nodes, size_t n)
{
    NodeId determinant = matrix_determinant(&bench->graph, nodes, n);
    Result result;
    bench_evaluate(bench, &determinant, 1, &result);
    return result.deviation / fabs(result.mean);
}

static void check_trend(Lab *lab, const Trend *trend, Interval slope, const char *name)
{
    lab_check(lab, trend_correlation(trend), "strong", (Interval){0.9, 1},
              "det precision by condition, %s: correlation", name);
    lab_check(lab, trend_slope(trend), "linear", slope, "det precision by condition, %s: slope",
              name);
}

/* To first order the precision is the noise times the inverse's norm, and that norm is within a
 * factor sqrt(n) of the condition number over the largest singular value. The factor is larger
 * in well-conditioned matrices, so the slope is somewhat under 1; the singular values give it. */
static void check_random_conditions(Lab *lab, Bench *bench)
{
    Trend trend = {0}, predicted = {0};
    double worst = 0;
    for (size_t i = 0; i < (lab->is_quick ? 200 : 2000); i++) {
        Matrix matrix = random_integers(lab, SMALLEST + i % (LARGEST - SMALLEST + 1));
        NodeId nodes[MOST_ENTRIES];
        enter(bench, &matrix, SLIGHT_NOISE, nodes);
        double precision = precision_of(bench, nodes, matrix.n);
        Conditioning truth = conditioning_of(matrix);
        trend_add(&trend, truth.condition, precision);
        trend_add(&predicted, truth.condition, truth.inverse_norm);
        worst = worse_of(worst, fabs(precision / (SLIGHT_NOISE * truth.inverse_norm) - 1));
    }
    check_trend(lab, &trend, around(trend_slope(&predicted), 0.001), "random");
    /* Cutting the law at KAPPA takes 7e-6 off, and rounding adds less. */
    lab_check(lab, worst, NULL, (Interval){0, 1e-4},
              "det precision: worst gap to noise * |inv(M)|");
}

static void check_hilbert_conditions(Lab *lab, Bench *bench)
{
    Trend trend = {0};
    Graph *graph = &bench->graph;
    for (size_t n = 2; n <= LARGEST_HILBERT; n++) {
        Matrix matrix = {.n = n};
        NodeId nodes[MOST_ENTRIES];
        bench_clear(bench);
        for (size_t i = 0; i < n * n; i++) {
            size_t divisor = i / n + i % n + 1;
            matrix.at[i] = 1 / (double)divisor;
            nodes[i] = graph_apply(graph, OP_DIV, NODE_ONE, graph_exact(graph, (double)divisor));
        }
        trend_add(&trend, conditioning_of(matrix).condition, precision_of(bench, nodes, n));
    }
    check_trend(lab, &trend, around(1, 0.1), "Hilbert");
}

void validate_matrices(Lab *lab)
{
    Bench bench;
    bench_open(&bench, METHOD_AUTO);
    check_distribution(lab, &bench);
    check_values(lab, &bench);
    check_random_conditions(lab, &bench);
    check_hilbert_conditions(lab, &bench);
    bench_close(&bench);
}
