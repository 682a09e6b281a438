/* Forward, reverse and round-trip transforms of the paper's signals, with noise and without, and
 * the width that interval arithmetic gives the same transforms. */
#include "validate/lab.h"
#include "validate/signals.h"

#include "graph/fourier.h"

#include <math.h>
#include <stdlib.h>

#define LOWEST_ORDER 8 /* the paper pools from here up */
#define SMALL_ORDER 10
/* Past this order the engine does not trace the rounding of a transform's points, but takes an
 * upper bound on it. */
#define LARGEST_TRACED_ORDER 16
#define PAPER_ORDER 18
#define AMPLE_NOISE 1e-3 /* covers every signal's rounding, by the paper's table */
#define SLOPE_MARGIN 0.02

/* What the paper calls proper coverage. */
static const Interval proper = {0.1, 10};

typedef enum { FORWARD, REVERSE, ROUND_TRIP, WAY_COUNT } Way;
static const char *const way_names[] = {"forward", "reverse", "round trip"};

typedef struct {
    const char *name;
    bool is_linear;
    Sine sine;
    const char *noisy[WAY_COUNT], *clean[WAY_COUNT]; /* the paper's figures */
} Family;

static const Family families[] = {
    {"sin/cos, Quart", false, SINE_QUART, {"0.9997", "1.0001", "-0.9879"}, {"near 1", "near 1"}},
    {"sin/cos, library", false, SINE_LIBRARY, {"0.9997", "1.0001", "-0.9888"}, {"1.1", "6.2"}},
    {"linear, Quart", true, SINE_QUART, {"1.000", "1.015", "-0.9326"}, {"near 1", "1.5"}},
    {"linear, library", true, SINE_LIBRARY, {"6.53", "829.9", "-0.9354"}, {NULL, "over 10"}},
};

typedef struct {
    Lab *lab;
    Bench bench;
    NodeId *points, *bins;
    Result *results;
    double *sent; /* the points' nominal values */
} Rig;

static Signal signal_of(Lab *lab, bool is_linear, Sine sine, int order)
{
    size_t n = (size_t)1 << order;
    Wave wave = is_linear ? WAVE_LINEAR : gsl_rng_uniform_int(lab->random, 2) ? WAVE_SIN : WAVE_COS;
    /* An odd frequency meets every angle of the table. */
    return (Signal){wave, sine, n, 1 + 2 * gsl_rng_uniform_int(lab->random, n / 4)};
}

/* Enters the signal, with noise of the declared deviation drawn for each part. */
static void enter(Rig *rig, const Signal *signal, Domain domain, double noise)
{
    Graph *graph = &rig->bench.graph;
    bench_clear(&rig->bench);
    for (size_t i = 0; i < 2 * signal->n; i++) {
        NodeId point = signal_node(graph, signal, domain, i);
        if (noise > 0) {
            double drawn = graph_value(graph, point) + noise * lab_normal(rig->lab);
            point = bench_input(&rig->bench, graph_exact(graph, drawn), noise);
        }
        rig->points[i] = point;
        rig->sent[i] = graph_value(graph, point);
    }
}

static void add_errors(Rig *rig, const Signal *signal, Way way, double noise, Tally *errors)
{
    Graph *graph = &rig->bench.graph;
    size_t n = signal->n;
    enter(rig, signal, way == REVERSE ? DOMAIN_FREQUENCY : DOMAIN_TIME, noise);
    graph_fourier(graph, rig->points, n, way == REVERSE, rig->bins);
    const NodeId *roots = rig->bins;
    if (way == ROUND_TRIP) {
        graph_fourier(graph, rig->bins, n, true, rig->points);
        roots = rig->points;
    }
    bench_evaluate(&rig->bench, roots, 2 * n, rig->results);
    for (size_t i = 0; i < 2 * n; i++) {
        long double truth =
            signal_truth(signal, way == FORWARD ? DOMAIN_FREQUENCY : DOMAIN_TIME, i);
        tally_add_error(errors, rig->results[i].mean - truth, rig->results[i].deviation);
    }
}

/* The value test: the spectrum is fed back as numbers, and the result is compared with the noisy
 * points themselves. Adds each deviation, as a share of the noise, to `widths`. */
static double round_trip_spread(Rig *rig, const Signal *signal, double noise, Tally *widths)
{
    Graph *graph = &rig->bench.graph;
    size_t n = signal->n;
    enter(rig, signal, DOMAIN_TIME, noise);
    graph_fourier(graph, rig->points, n, false, rig->bins);
    bench_evaluate(&rig->bench, rig->bins, 2 * n, rig->results);
    for (size_t i = 0; i < 2 * n; i++)
        rig->bins[i] = bench_feed_back(&rig->bench, &rig->results[i]);
    graph_fourier(graph, rig->bins, n, true, rig->points);
    bench_evaluate(&rig->bench, rig->points, 2 * n, rig->results);
    Tally errors = {0};
    for (size_t i = 0; i < 2 * n; i++) {
        tally_add_error(&errors, rig->results[i].mean - rig->sent[i], rig->results[i].deviation);
        tally_add(widths, rig->results[i].deviation / noise);
    }
    return tally_rms(&errors);
}

static void check_noisy(Rig *rig, const Family *family, Tally *widths)
{
    Lab *lab = rig->lab;
    for (Way way = FORWARD; way <= REVERSE; way++) {
        Tally errors = {0};
        for (int order = LOWEST_ORDER; order <= (lab->is_quick ? 11 : 15); order++) {
            Signal signal = signal_of(lab, family->is_linear, family->sine, order);
            add_errors(rig, &signal, way, AMPLE_NOISE, &errors);
        }
        lab_check(lab, tally_rms(&errors), family->noisy[way],
                  around(1, STANDARD_ERRORS / sqrt(2 * errors.count)), "noise 1e-3, %s, %s",
                  family->name, way_names[way]);
    }
    Trend trend = {0};
    for (int decade = -10; decade <= -2; decade++) {
        Signal signal = signal_of(lab, family->is_linear, family->sine, lab->is_quick ? 9 : 12);
        trend_add(&trend, pow(10, decade),
                  round_trip_spread(rig, &signal, pow(10, decade), widths));
    }
    lab_check(lab, trend_slope(&trend), family->noisy[ROUND_TRIP], around(-1, SLOPE_MARGIN),
              "error slope, %s, round trip", family->name);
}

static double clean_spread(Rig *rig, bool is_linear, Sine sine, Way way, int order)
{
    Tally errors = {0};
    Signal signal = signal_of(rig->lab, is_linear, sine, order);
    add_errors(rig, &signal, way, 0, &errors);
    return tally_rms(&errors);
}

static void check_clean(Rig *rig, int order)
{
    for (const Family *family = families; family < families + COUNT_OF(families); family++) {
        for (Way way = FORWARD; way < WAY_COUNT; way++) {
            lab_check(rig->lab, clean_spread(rig, family->is_linear, family->sine, way, order),
                      order == PAPER_ORDER ? family->clean[way] : NULL, proper,
                      "no noise, order %d, %s, %s", order, family->name, way_names[way]);
        }
    }
    /* Near pi the library sine's relative error is n times its last digit. */
    lab_check(rig->lab, clean_spread(rig, true, SINE_PASTED, REVERSE, order), "over 10",
              (Interval){proper.high, INFINITY}, "no noise, order %d, linear, untraced, reverse",
              order);
}

/* A bin's bounds add its 2n terms' sizes and its deviation adds their squares, so their ratio
 * grows as sqrt(n). With weights |cos| + |sin| between 1 and 2 a point, it is between 2 kappa
 * sqrt(n) and twice that. */
static void check_bounds(Rig *rig)
{
    Trend trend = {0};
    double ratio = NAN;
    int highest = rig->lab->is_quick ? 10 : 14;
    for (int order = 6; order <= highest; order++) {
        Signal signal = signal_of(rig->lab, false, SINE_QUART, order);
        enter(rig, &signal, DOMAIN_FREQUENCY, AMPLE_NOISE);
        graph_fourier(&rig->bench.graph, rig->points, signal.n, true, rig->bins);
        const NodeId *second_point = rig->bins + 2;
        Interval bounds;
        Refusal refusal;
        bench_evaluate(&rig->bench, second_point, 1, rig->results);
        ratio = engine_bounds(rig->bench.engine, second_point, 1, &bounds, &refusal)
                    ? (bounds.high - bounds.low) / rig->results->deviation
                    : NAN;
        trend_add(&trend, (double)signal.n, ratio);
    }
    double least = 2 * KAPPA * sqrt(exp2(highest));
    lab_check(rig->lab, ratio, NULL, (Interval){least, 2.001 * least},
              "interval width / deviation at order %d", highest);
    lab_check(rig->lab, exp2(trend_slope(&trend)), "grows", around(M_SQRT2, 0.01),
              "its factor from one order to the next");
}

void validate_fourier(Lab *lab)
{
    size_t parts = (size_t)2 << PAPER_ORDER;
    Rig rig = {.lab = lab,
               .points = memory_alloc(parts, sizeof(NodeId)),
               .bins = memory_alloc(parts, sizeof(NodeId)),
               .results = memory_alloc(parts, sizeof(Result)),
               .sent = memory_alloc(parts, sizeof(double))};
    bench_open(&rig.bench, METHOD_AUTO);
    Tally widths = {0};
    for (size_t i = 0; i < COUNT_OF(families); i++)
        check_noisy(&rig, &families[i], &widths);
    /* Each of the two passes cuts the law at KAPPA, which takes 7e-6 off. */
    lab_check(lab, tally_mean(&widths), "1", around(1, 1e-4), "round trip: deviation / noise");
    check_clean(&rig, lab->is_quick ? SMALL_ORDER : LARGEST_TRACED_ORDER);
    if (!lab->is_quick)
        check_clean(&rig, PAPER_ORDER);
    check_bounds(&rig);
    bench_close(&rig.bench);
    free(rig.points);
    free(rig.bins);
    free(rig.results);
    free(rig.sent);
}
