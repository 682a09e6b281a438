/* The paper's table of basic functions. In each cell of a grid of arguments and input deviations,
 * va's mean and deviation normalise samples that the long double library computes. */
#include "validate/lab.h"

#include <math.h>

#define GRID_STEPS 24
#define SMALLEST_DECADE (-15)
/* The spread between cells that the paper finds where nothing disturbs them. */
#define PAPER_SPREAD 0.010
/* Under this deviation, the sine near its crest moves by less than a double can show. */
#define FLAT_CREST 1e-8
/* Between these deviations neither rounding nor a heavy tail upsets a cell's standard error. */
#define PLAIN_LOW 1e-12
#define PLAIN_HIGH 1e-2

typedef struct {
    const char *name, *paper;
    Op op;
    double first, last; /* of x; of log2 x for the logarithm; of the exponent for the power */
    double widest;      /* deviation, relative to x for the logarithm */
} Basic;

static const Basic basics[] = {
    {"exp(x), |x| <= 100", "1.000 +- 0.010", OP_EXP, -100, 100, 1},
    {"log(x), 1/32 <= x <= 32", "0.999 +- 0.011", OP_LOG, -5, 5, 0.2},
    {"x^c at 1, |c| <= 3", "0.989 +- 0.104", OP_POW, -3, 3, 0.2},
    {"sin(x), |x| <= pi, but for flat crests", "1.000 +- 0.010", OP_SIN, -M_PI, M_PI, 1},
};

typedef struct {
    Op op;
    double x, deviation, exponent;
} Cell;

typedef struct {
    Tally cells, crests;
    double worst; /* in standard errors */
    int misjudged;
} Findings;

static Cell cell_at(const Basic *basic, int step, double width)
{
    double place = basic->first + (basic->last - basic->first) * step / GRID_STEPS;
    if (basic->op == OP_POW)
        return (Cell){OP_POW, 1, width, place};
    if (basic->op == OP_LOG)
        return (Cell){OP_LOG, exp2(place), exp2(place) * width, 0};
    return (Cell){basic->op, place, width, 0};
}

static double sample(const Cell *cell, double z)
{
    long double x = cell->x + (long double)cell->deviation * z;
    switch (cell->op) {
    case OP_EXP:
        return (double)expl(x);
    case OP_LOG:
        return (double)logl(x);
    case OP_SIN:
        return (double)sinl(x);
    default:
        return (double)expl(cell->exponent * logl(x));
    }
}

/* The integral of x^2c from 0 is infinite where 2c <= -1. */
static bool has_no_variance(const Cell *cell)
{
    return cell->op == OP_POW && KAPPA * cell->deviation >= cell->x && 2 * cell->exponent <= -1;
}

static void measure(Lab *lab, Bench *bench, const Cell *cell, double width, Findings *findings)
{
    Graph *graph = &bench->graph;
    bench_clear(bench);
    NodeId x = bench_input(bench, graph_exact(graph, cell->x), cell->deviation);
    NodeId root = graph_apply(graph, cell->op, x, graph_exact(graph, cell->exponent));
    Result result;
    Failure failure = bench_evaluate(bench, &root, 1, &result);
    findings->misjudged += failure != (has_no_variance(cell) ? FAILURE_DOMAIN : FAILURE_NONE);
    if (failure != FAILURE_NONE)
        return;

    Tally errors = {0};
    for (int i = lab->is_quick ? 2000 : 10000; i > 0; i--)
        tally_add_error(&errors, (long double)sample(cell, lab_normal(lab)) - result.mean,
                        result.deviation);
    if (errors.count == 0) /* x^0 is exact */
        return;
    double spread = tally_rms(&errors);
    if (cell->op == OP_SIN && fabs(cos(cell->x)) < FLAT_CREST && width < 2 * FLAT_CREST) {
        if (width < FLAT_CREST / 2)
            tally_add(&findings->crests, spread);
        return;
    }
    tally_add(&findings->cells, spread);
    if (width >= PLAIN_LOW && width <= PLAIN_HIGH)
        findings->worst = worse_of(findings->worst, fabs(spread - 1) / tally_rms_error(&errors));
}

void validate_functions(Lab *lab)
{
    Bench bench;
    bench_open(&bench, METHOD_AUTO);
    Findings findings = {0};
    for (size_t i = 0; i < COUNT_OF(basics); i++) {
        const Basic *basic = &basics[i];
        findings.cells = (Tally){0};
        for (int step = 0; step <= GRID_STEPS; step += lab->is_quick ? 2 : 1) {
            for (int decade = SMALLEST_DECADE; decade <= 0; decade++) {
                double width = fmin(pow(10, decade), basic->widest);
                Cell cell = cell_at(basic, step, width);
                measure(lab, &bench, &cell, width, &findings);
            }
        }
        lab_check(lab, tally_mean(&findings.cells), basic->paper, around(1, PAPER_SPREAD), "%s",
                  basic->name);
    }
    lab_check(lab, tally_mean(&findings.crests), "near 0", (Interval){0, 0.1},
              "sin(x) at its crests, deviation under 1e-8");
    lab_check(lab, findings.worst, NULL, (Interval){0, STANDARD_ERRORS},
              "worst single cell, in standard errors");
    lab_check(lab, findings.misjudged, NULL, around(0, 0), "cells wrongly refused or answered");
    bench_close(&bench);
}
