/* The largest input deviation that the series alone answers, found by bisection. The answer just
 * inside each edge is also held to the integral that defines it. */
#include "validate/lab.h"

#include <gsl/gsl_integration.h>
#include <math.h>

#define WIDEST 128.0
#define PIECES 200
#define QUADRATURE_ERROR 1e-10
/* A series about 1 with a singular point at 0 converges up to the deviation 1/kappa and no
 * further. At this share of that, SERIES_MAX_ORDER terms fall by e^-52, which is ample. */
#define SURELY_CONVERGENT 0.95
#define SINE_ORDERS 80
/* Half of the last digit that the paper prints. */
#define PRINTED_DIGIT 0.0005
#define PROMISED_ERROR 1e-6

typedef struct {
    Op op;
    LawKind law;
    double x, exponent;
} Curve;

typedef struct {
    Lab *lab;
    Bench bench;
    double worst; /* error at an edge, as a share of what va promises */
} Search;

static double reach_of(LawKind law)
{
    return law == LAW_NORMAL ? KAPPA : sqrt(3);
}

/* ---- The truth, by quadrature */

typedef struct {
    const Curve *curve;
    double deviation, centre;
    int power;
} Integrand;

static double integrand_at(double z, void *context)
{
    const Integrand *integrand = context;
    const Curve *curve = integrand->curve;
    double x = curve->x + integrand->deviation * z;
    double value = curve->op == OP_LOG   ? log(x)
                   : curve->op == OP_SIN ? sin(x)
                   : curve->op == OP_EXP ? exp(x)
                                         : pow(x, curve->exponent);
    return pow(value - integrand->centre, integrand->power) *
           (curve->law == LAW_NORMAL ? exp(-z * z / 2) : 1);
}

static double integral_of(Integrand integrand)
{
    double reach = reach_of(integrand.curve->law), value, error;
    gsl_function function = {integrand_at, &integrand};
    gsl_integration_workspace *space = memory_require(gsl_integration_workspace_alloc(PIECES));
    int status = gsl_integration_qag(&function, -reach, reach, QUADRATURE_ERROR, QUADRATURE_ERROR,
                                     PIECES, GSL_INTEG_GAUSS61, space, &value, &error);
    gsl_integration_workspace_free(space);
    return status ? NAN : value;
}

static double error_of(const Curve *curve, double deviation, const Result *result)
{
    double mass = integral_of((Integrand){curve, deviation, 0, 0});
    double mean = integral_of((Integrand){curve, deviation, 0, 1}) / mass;
    double spread = sqrt(integral_of((Integrand){curve, deviation, mean, 2}) / mass);
    return worse_of(fabs(result->mean - mean), fabs(result->deviation - spread)) / spread;
}

/* ---- va's edge */

static bool is_answered(Bench *bench, const Curve *curve, double deviation, Result *result)
{
    Graph *graph = &bench->graph;
    bench_clear(bench);
    NodeId x = graph_input(graph, graph_exact(graph, curve->x),
                           (Input){.deviation = deviation, .law = curve->law});
    NodeId root = graph_apply(graph, curve->op, x, graph_exact(graph, curve->exponent));
    return bench_evaluate(bench, &root, 1, result) == FAILURE_NONE;
}

static double edge_of(Search *search, Curve curve)
{
    double inside = 0, outside = WIDEST;
    Result last = {.mean = NAN}, result;
    for (int i = search->lab->is_quick ? 21 : 26; i > 0; i--) {
        double middle = (inside + outside) / 2;
        if (is_answered(&search->bench, &curve, middle, &result)) {
            inside = middle;
            last = result;
        } else {
            outside = middle;
        }
    }
    double promised = fmax(PROMISED_ERROR, 5 * last.numerical_error);
    search->worst = worse_of(search->worst, error_of(&curve, inside, &last) / promised);
    return inside;
}

/* ---- The sine's edge from the paper's formula, without va */

/* The moments of z^n; for the cut normal law, by the incomplete gamma function's series. */
static long double moment_of(LawKind law, int n)
{
    if (n % 2)
        return 0;
    if (law == LAW_UNIFORM)
        return powl(3, n / 2.0L) / (n + 1);
    long double sums[2] = {0, 0};
    for (int which = 0; which < 2; which++) {
        int power = which * n;
        long double term = powl(KAPPA, power) / (power + 1);
        for (int k = power + 3; sums[which] + term != sums[which]; k += 2) {
            sums[which] += term;
            term *= KAPPA * KAPPA / k;
        }
    }
    return sums[1] / sums[0];
}

static bool stays_positive(const long double *moments, double x, double deviation)
{
    long double taylor[SINE_ORDERS + 1], scale = 1, variance = 0;
    for (int n = 1; n <= SINE_ORDERS; n++) {
        scale *= (long double)deviation / n;
        taylor[n] = scale * (n % 2 ? cosl(x) : sinl(x)) * (n % 4 < 2 ? 1 : -1);
        for (int j = 1; j < n; j++)
            variance += taylor[j] * taylor[n - j] * (moments[n] - moments[j] * moments[n - j]);
        if (variance < 0)
            return false;
    }
    return true;
}

static double predicted_sine_edge(LawKind law, double x)
{
    long double moments[SINE_ORDERS + 1];
    for (int n = 0; n <= SINE_ORDERS; n++)
        moments[n] = moment_of(law, n);
    double inside = 0, outside = 4;
    while (outside - inside > 1e-6) {
        double middle = (inside + outside) / 2;
        *(stays_positive(moments, x, middle) ? &inside : &outside) = middle;
    }
    return inside;
}

/* ---- The figures */

static void check_sine(Search *search, LawKind law, const char *name)
{
    Lab *lab = search->lab;
    int steps = lab->is_quick ? 32 : 128;
    double lowest = INFINITY, highest = 0, predicted_highest = 0, gap = 0;
    for (int i = 0; i <= steps; i++) {
        double x = M_PI / 2 * i / steps;
        double edge = edge_of(search, (Curve){OP_SIN, law, x, 0}) / M_PI;
        lowest = fmin(lowest, edge);
        highest = fmax(highest, edge);
        double predicted = predicted_sine_edge(law, x) / M_PI;
        predicted_highest = fmax(predicted_highest, predicted);
        gap = worse_of(gap, fabs(edge - predicted));
    }
    if (law == LAW_NORMAL) {
        lab_check(lab, lowest, "0.318", around(0.318, PRINTED_DIGIT), "sin, normal: lowest / pi");
        /* The paper's own formula does not give its figure: at pi/4 the sum to order 4 is
         * d^2/2 - d^4/4, which is positive up to d = sqrt(2), or 0.450 pi. */
        lab_check(lab, highest, "0.416", around(predicted_highest, PRINTED_DIGIT),
                  "sin, normal: highest / pi");
    } else {
        lab_check(lab, lowest, "above normal", (Interval){0.318 + PRINTED_DIGIT, INFINITY},
                  "sin, uniform: lowest / pi");
    }
    lab_check(lab, gap, NULL, (Interval){0, PRINTED_DIGIT},
              "sin, %s: gap to the paper's formula / pi", name);
}

static void check_singular(Search *search, LawKind law, const char *name)
{
    static const double exponents[] = {-3, -2, -1, -0.5, 0.5, 2.5};
    Lab *lab = search->lab;
    double radius = 1 / reach_of(law), previous = 0;
    Interval margin = {SURELY_CONVERGENT * radius, radius};
    const char *paper = law == LAW_NORMAL ? "near 0.2" : "near 0.577";
    lab_check(lab, edge_of(search, (Curve){OP_LOG, law, 1, 0}),
              law == LAW_NORMAL ? "0.20086" : NULL, margin, "log, %s", name);
    int falls = 0;
    for (size_t i = 0; i < COUNT_OF(exponents); i += lab->is_quick ? 2 : 1) {
        double edge = edge_of(search, (Curve){OP_POW, law, 1, exponents[i]});
        lab_check(lab, edge, paper, margin, "x^%g, %s", exponents[i], name);
        falls += edge < previous;
        previous = edge;
    }
    lab_check(lab, falls, "0", around(0, 0), "x^c, %s: times the edge falls as c rises", name);
}

void validate_edges(Lab *lab)
{
    Search search = {.lab = lab};
    bench_open(&search.bench, METHOD_SERIES);
    check_singular(&search, LAW_NORMAL, "normal");
    check_singular(&search, LAW_UNIFORM, "uniform");
    check_sine(&search, LAW_NORMAL, "normal");
    check_sine(&search, LAW_UNIFORM, "uniform");
    /* The variance's terms peak at the order 2 kappa deviation. va has more orders than the paper,
     * but cannot end before the peak. */
    lab_check(lab, edge_of(&search, (Curve){OP_EXP, LAW_NORMAL, 0, 0}), "19.864",
              (Interval){19.864, SERIES_MAX_ORDER / (2 * KAPPA)}, "exp, normal");
    lab_check(lab, search.worst, NULL, (Interval){0, 1}, "worst error at an edge / promised error");
    bench_close(&search.bench);
}
