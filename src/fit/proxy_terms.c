/* The proxy's polynomials, by least squares on scattered places, at ever higher degrees. */
#include "fit/proxy.h"

#include "base/random.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_pow_int.h>
#include <string.h>

#define MOST_TERMS 330   /* finding their coefficients then takes a tenth of a second */
#define MOST_DEGREE 16   /* powers on a ball then lose six digits */
#define NODES_PER_TERM 4 /* of the model, or the polynomial would be no quicker */
#define OVERSAMPLING 3   /* places for each term: the residuals then tell the error between them */
#define MOST_ATTEMPTS 3  /* radii that must grow again and again follow a solution that runs off */
/* In the parameters' deviations: the error that is aimed at with so many terms, and the worst. It
 * grows as their cube, since the moments are then had to fewer digits anyway. */
#define AIMED_ERROR 1e-5
#define AIMED_TERMS 40
#define WORST_ERROR 2e-3
/* The parameters are so seldom at their radius that an error there counts as e^-4. */
#define RIM 4

static double *doubles(const Proxy *proxy, size_t count)
{
    return arena_zeroed(proxy->curve->arena, count, sizeof(double));
}

/* Places, and the model's change from its centre there, at each point. */
typedef struct {
    double (*places)[PROXY_MOST_VARIABLES];
    double **changes; /* weighted */
    double *weights;
    size_t count;
    uint64_t random;
} Samples;

/* The parameters fill a ball, and each other variable its own range, most densely at the ends. */
static bool add_sample(Proxy *proxy, Samples *samples)
{
    const Curve *curve = proxy->curve;
    double *place = samples->places[samples->count], length = 0;
    double *changes = samples->changes[samples->count++] = doubles(proxy, curve->points);
    for (size_t j = 0; j < proxy->size; j++) {
        place[j] = cos(M_PI * random_uniform(&samples->random));
        if (j < curve->count) {
            place[j] *= sqrt(-log1p(-random_uniform(&samples->random)));
            length = hypot(length, place[j]);
        }
    }
    double radius = sin(M_PI / 2 * random_uniform(&samples->random));
    for (size_t j = 0; j < curve->count; j++)
        place[j] *= radius / length;
    double weight = samples->weights[samples->count - 1] = exp(-RIM * radius * radius);
    bool is_finite = true;
    proxy_run(proxy, place, changes);
    for (size_t point = 0; point < curve->points; point++) {
        changes[point] = weight * (changes[point] - proxy->centres[point]);
        is_finite &= isfinite(changes[point]);
    }
    return is_finite && work_left(curve->work) > 0;
}

/* Appends the terms that share out `degree` among the variables from `first` on. */
static bool add_terms(Proxy *proxy, uint8_t *powers, size_t first, int degree)
{
    if (first + 1 == proxy->size) {
        if (proxy->terms == MOST_TERMS ||
            proxy->terms * NODES_PER_TERM > proxy->registers.routine->count)
            return false;
        powers[first] = (uint8_t)degree;
        memcpy(proxy->powers[proxy->terms++], powers, sizeof *proxy->powers);
        return true;
    }
    for (int power = 0; power <= degree; power++) {
        powers[first] = (uint8_t)power;
        if (!add_terms(proxy, powers, first + 1, degree - power))
            return false;
    }
    return true;
}

/* Fills `coefficients` by least squares, and `doubts` with the size of what is left. */
static void regress(Proxy *proxy, const Samples *samples)
{
    size_t terms = proxy->terms, rows = samples->count, points = proxy->curve->points;
    proxy->coefficients = doubles(proxy, terms * points);
    ArenaMark mark = arena_mark(proxy->curve->arena);
    gsl_matrix_view design = gsl_matrix_view_array(doubles(proxy, rows * terms), rows, terms),
                    factor = gsl_matrix_view_array(doubles(proxy, terms * terms), terms, terms);
    gsl_vector_view given = gsl_vector_view_array(doubles(proxy, rows), rows),
                    found = gsl_vector_view_array(doubles(proxy, rows), rows),
                    room = gsl_vector_view_array(doubles(proxy, terms), terms);
    for (size_t at = 0; at < rows * terms; at++) {
        design.matrix.data[at] = samples->weights[at / terms];
        for (size_t j = 0; j < proxy->size; j++)
            design.matrix.data[at] *=
                gsl_pow_uint(samples->places[at / terms][j], proxy->powers[at % terms][j]);
    }
    gsl_linalg_QR_decomp_r(&design.matrix, &factor.matrix);
    for (size_t point = 0; point < points; point++) {
        for (size_t row = 0; row < rows; row++)
            given.vector.data[row] = samples->changes[row][point];
        gsl_linalg_QR_lssolve_r(&design.matrix, &factor.matrix, &given.vector, &found.vector,
                                &room.vector);
        for (size_t term = 0; term < terms; term++)
            proxy->coefficients[term * points + point] = found.vector.data[term];
        proxy->doubts[point] = cblas_dnrm2((int)(rows - terms), found.vector.data + terms, 1) /
                               sqrt((double)(rows - terms) / (double)rows) /
                               cblas_dnrm2((int)rows, samples->weights, 1);
    }
    arena_release(proxy->curve->arena, mark);
    work_spend(proxy->curve->work, (double)(rows * terms * (terms + 2 * points)));
}

/* An error in the slopes moves the parameters too, as far as the points are off the curve. Adds
 * that to `doubts`, and returns what they all can do, in the parameters' deviations. */
static double judge(Proxy *proxy, int degree)
{
    const Curve *curve = proxy->curve;
    double radius = 0, length = 0;
    for (size_t k = 0; k < curve->count; k++)
        radius = fmax(radius, proxy->radii[k]);
    for (size_t point = 0; point < curve->points; point++) {
        double gap = graph_value(curve->graph, curve->y[point]) - proxy->centres[point];
        proxy->doubts[point] *= 1 + fabs(gap) * proxy_weight(proxy, point) * degree / radius;
        length = hypot(length, proxy->doubts[point] * proxy_weight(proxy, point));
    }
    return length * curve->kappa / radius;
}

bool proxy_approximate(Proxy *proxy)
{
    const Curve *curve = proxy->curve;
    size_t most = (size_t)OVERSAMPLING * (MOST_TERMS + MOST_DEGREE);
    Samples samples = {arena_zeroed(curve->arena, most, sizeof *samples.places),
                       .changes = arena_alloc(curve->arena, most, sizeof(double *)),
                       .weights = doubles(proxy, most)};
    double error = INFINITY, aim = 0;
    if (proxy->attempts++ == MOST_ATTEMPTS)
        return false;
    proxy->terms = 0;
    proxy->powers = arena_zeroed(curve->arena, MOST_TERMS, sizeof *proxy->powers);
    for (int degree = 1; degree <= MOST_DEGREE && !(error <= aim); degree++) {
        size_t before = proxy->terms;
        uint8_t powers[PROXY_MOST_VARIABLES] = {0};
        if (!add_terms(proxy, powers, 0, degree)) {
            proxy->terms = before;
            break;
        }
        while (samples.count < OVERSAMPLING * (proxy->terms + MOST_DEGREE))
            if (!add_sample(proxy, &samples))
                return false;
        regress(proxy, &samples);
        error = judge(proxy, degree);
        aim = fmin(AIMED_ERROR * pow((double)proxy->terms / AIMED_TERMS, 3), WORST_ERROR);
        aim = fmax(aim, curve->tolerance);
    }
    return error <= WORST_ERROR;
}

/* ---- Writing */

typedef struct {
    const Proxy *proxy;
    NodeId variables[PROXY_MOST_VARIABLES];
    NodeId *coefficients;
} Polynomial;

/* By Horner's rule: the terms whose powers before `first` are these, without those factors. */
static NodeId write_terms(const Polynomial *polynomial, uint8_t *powers, size_t first)
{
    const Proxy *proxy = polynomial->proxy;
    Graph *graph = proxy->curve->graph;
    int top = -1;
    for (size_t term = 0; term < proxy->terms; term++) {
        if (memcmp(proxy->powers[term], powers, first) != 0)
            continue;
        if (first == proxy->size)
            return polynomial->coefficients[term];
        top = proxy->powers[term][first] > top ? proxy->powers[term][first] : top;
    }
    NodeId sum = NODE_ZERO;
    for (int power = top; power >= 0; power--) {
        powers[first] = (uint8_t)power;
        NodeId higher =
            sum == NODE_ZERO ? sum : graph_apply(graph, OP_MUL, sum, polynomial->variables[first]);
        sum = graph_apply(graph, OP_ADD, higher, write_terms(polynomial, powers, first + 1));
    }
    return sum;
}

static NodeId scaled(Graph *graph, NodeId node, NodeId centre, NodeId scale)
{
    return graph_apply(graph, OP_MUL, graph_apply(graph, OP_SUB, node, centre), scale);
}

NodeId proxy_write(const Proxy *proxy, const NodeId *steps, const NodeId *abscissae,
                   ProxyColumn *column, void *context)
{
    const Curve *curve = proxy->curve;
    Graph *graph = curve->graph;
    size_t points = curve->points, count = curve->count, common = count + proxy->others;
    Polynomial polynomial = {proxy, .coefficients =
                                        arena_alloc(curve->arena, proxy->terms, sizeof(NodeId))};
    NodeId *nodes = arena_alloc(curve->arena, 2 * points, sizeof(NodeId));
    for (size_t j = 0; j < common; j++) {
        NodeId node = j < count ? steps[j] : proxy->other[j - count];
        polynomial.variables[j] =
            scaled(graph, node, graph_exact(graph, graph_value(graph, node)),
                   graph_exact(graph, proxy->radii[j] > 0 ? 1 / proxy->radii[j] : 0));
    }
    for (size_t j = common; j < proxy->size; j++) {
        for (size_t i = 0, at = j - common; i < points; i++, at += curve->predictors) {
            double radius = proxy->radii[j] * curve->x_deviations[at];
            nodes[i] = graph_exact(graph, proxy->feet[at]);
            nodes[points + i] = graph_exact(graph, radius > 0 ? 1 / radius : 0);
        }
        NodeId foot = column(context, nodes, 1);
        polynomial.variables[j] =
            scaled(graph, abscissae[j - common], foot, column(context, nodes + points, 1));
    }
    for (size_t term = 0; term < proxy->terms; term++) {
        for (size_t i = 0; i < points; i++)
            nodes[i] = graph_exact(graph, proxy->coefficients[term * points + i]);
        polynomial.coefficients[term] = column(context, nodes, 1);
    }
    for (size_t i = 0; i < points; i++)
        nodes[i] = graph_slack_add(graph, graph_slack(graph), graph_exact(graph, proxy->centres[i]),
                                   NODE_ZERO, 2 * (proxy->errors[i] + proxy->doubts[i]));
    uint8_t powers[PROXY_MOST_VARIABLES] = {0};
    NodeId centre = column(context, nodes, 1);
    return graph_apply(graph, OP_ADD, centre, write_terms(&polynomial, powers, 0));
}
