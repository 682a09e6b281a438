#include "survey.h"

#include "breaks.h"

#include <assert.h>
#include <float.h>
#include <math.h>

// A pole is probed at each power of ten from DEEPEST up, a hundred times the error of its place.
static const Real RESOLUTION = 1e-18L, DEEPEST = 1e-16L;
enum { DECADES = 7 };
// The variance in each decade of distance is level at the order 1/2; at 0.45 it falls to 0.79.
static const Real LEVEL = 0.9L;
static const Real ASIDE = 1e-11L; // a region thinner than this part of the range counts as a point

// By the number of inputs. The lines are 7 degrees apart for two inputs, and about 20 for three.
static const int LINES[] = {0, 1, 48, 96}, CELLS[] = {0, 400, 16, 12};
static const int POLES_TRIED[] = {0, 300, 12, 6}; // on a line; keeps a survey to milliseconds
enum { SIMPLEX_STEPS = 500 };                     // three inputs take about 400 to reach 1e-18

// The fractional parts of i times these are spread evenly (Roberts' sequence).
static double spread(int i, int k)
{
    static const double step[] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    assert(k < COUNT(step));
    return fmod(0.5 + (i + 1) * step[k], 1);
}

Point survey_point(const Formula *f, int i)
{
    Point point = {{0}};
    for (int k = 0; k < f->input_count; k++)
        point.u[k] = law_quantile(&f->inputs[k], 4 * spread(i, k) - 2);
    return point;
}

static void note(Survey *survey, const Formula *f, Point point, const char *kind)
{
    double distance = 0;
    for (int k = 0; k < f->input_count && f->input_count > 1; k++)
        distance = hypot(distance, law_score(&f->inputs[k], point.u[k]));
    if (distance < survey->distance)
        survey->distance = distance, survey->kind = kind;
}

// A point near the centre, but on no plane of symmetry.
static Point hub(const Formula *f)
{
    Point point = {{0}};
    for (int k = 0; k < f->input_count; k++)
        point.u[k] = f->inputs[k].mean + spread(0, k) / 37;
    return point;
}

void survey_sample(Survey *survey, Evaluator *e, Point point, Real need, Sample *sample)
{
    evaluate(e, point, need, sample);
    if (!e->undefined)
        return;
    evaluate(e, line_point(&(Line){point, hub(e->formula)}, ASIDE), need, sample);
    if (e->undefined)
        note(survey, e->formula, point, "undefined");
}

// Beside an essential singularity, the first finite value is surely huge. Where only a part
// overflows, as in cosh(1/x)^2 - sinh(1/x)^2, it is not.
static bool truly_overflows(Evaluator *e, const Line *line, Real place, int side)
{
    Sample s = {.value = INFINITY};
    for (int decade = 1; !isfinite(s.value) && DEEPEST * powl(10, decade) < 1; decade++) {
        Real at = place + side * DEEPEST * powl(10, decade);
        evaluate(e, line_point(line, fminl(1, fmaxl(0, at))), 0, &s);
    }
    return isfinite(s.value) && fabsl(s.value) > FLT_MAX + 10 * s.error;
}

// Whether every way from a division or a function to the result leads through a bounded function.
// Its steep rise, as of atan2(1e-14, x), can pass for a pole at any distance that a probe resolves.
static bool is_bounded(const Formula *f)
{
    bool wild[MAX_NODES] = {false};
    for (int i = 0; i < f->node_count; i++) {
        const Node *node = &f->nodes[i];
        const int *from = node->arguments;
        if (node->operation == CALL)
            wild[i] = node->inputs && !node->primitive->bounded;
        else
            wild[i] = wild[from[0]] || wild[from[1]] || wild[from[2]] ||
                      (node->operation == DIV && f->nodes[from[1]].inputs);
    }
    return !wild[f->result];
}

// Whether the variance fails to fall from decade to decade of distance, on the way to `place` from
// one side. The pole's set has `across` dimensions fewer than the inputs. Differences of values are
// used, so that a weak pole shows beside a large smooth term.
static bool diverges(Evaluator *e, const Line *line, Real place, int side, int across)
{
    const Formula *f = e->formula;
    Real distance = DEEPEST, value = 0, error = 0, rise = 0, variance = 0;
    for (int i = 0; i < DECADES; i++, distance *= 10) {
        Real at = place + side * distance, weight = powl(distance, across);
        if (at < 0 || at > 1)
            return false;
        Point point = line_point(line, at);
        Sample s;
        evaluate(e, point, 0, &s);
        if (isinf(s.value) && i == 0)
            return truly_overflows(e, line, place, side);
        for (int k = 0; k < f->input_count; k++)
            weight *= f->inputs[k].law->density(&f->inputs[k], point.u[k]);
        Real step = value - s.value, part = step * step * weight;
        if (i > 0 && !(fabsl(step) > 10 * (error + s.error)))
            return false;
        if (i > 1 && !(step * rise > 0 && variance >= LEVEL * part))
            return false;
        value = s.value, error = s.error, rise = step, variance = part;
    }
    return !is_bounded(f);
}

static void survey_line(Survey *survey, Evaluator *e, const Line *line, int effort)
{
    int n = e->formula->input_count;
    Breaks breaks;
    breaks.resolution = RESOLUTION, breaks.limit = POLES_TRIED[n] * effort;
    breaks.required = ~0U, breaks.count = 0;
    breaks.crowded[0] = 1, breaks.crowded[1] = 0;
    breaks_find(e, line, CELLS[n] * effort, &breaks);
    survey->smooth &= breaks.count == 0;
    Real last = 0;
    for (int i = -1; i <= breaks.count && survey->distance > NEAR_TROUBLE; i++) {
        Real place = i < 0 ? 0 : i < breaks.count ? breaks.at[i].place : 1;
        Sample s;
        if (place - last > ASIDE) {
            survey_sample(survey, e, line_point(line, (last + place) / 2), INFINITY, &s);
            if (e->undefined)
                note(survey, e->formula, line_point(line, last), "undefined");
        }
        last = place;
        if (i < 0 && n > 1)
            continue;
        if (diverges(e, line, place, -1, 1) || diverges(e, line, place, 1, 1))
            note(survey, e->formula, line_point(line, place), "a pole");
    }
}

// From the hub to the end of the ranges, through a point of a spiral on the sphere of trouble.
static Line ray(const Formula *f, int i, int count)
{
    double height = f->input_count == 3 ? (2 * i + 1.0) / count - 1 : 0;
    double angle = f->input_count == 3 ? i * M_PI * (3 - sqrt(5)) : 2 * M_PI * (i + 0.3) / count;
    double flat = sqrt(1 - height * height), way[] = {flat * cos(angle), flat * sin(angle), height};
    Line line = {.from = hub(f)};
    Real reach = INFINITY;
    for (int k = 0; k < f->input_count && k < MAX_INPUTS; k++) {
        const Input *in = &f->inputs[k];
        Real step = line.to.u[k] = law_quantile(in, NEAR_TROUBLE * way[k]) - line.from.u[k];
        reach = fminl(reach, ((step > 0 ? in->high : in->low) - line.from.u[k]) / step);
    }
    for (int k = 0; k < f->input_count; k++)
        line.to.u[k] = fminl(f->inputs[k].high,
                             fmaxl(f->inputs[k].low, line.from.u[k] + reach * line.to.u[k]));
    return line;
}

typedef struct {
    Point point;
    Real height;
} Vertex;

// The point at `place` from a to b, with the edge's distance from 0 on the side `sign`.
static Vertex vertex(Evaluator *e, int edge, Real sign, Point a, Point b, Real place)
{
    Vertex v = {a, INFINITY};
    for (int k = 0; k < e->formula->input_count; k++) {
        v.point.u[k] += place * (b.u[k] - a.u[k]);
        if (v.point.u[k] < e->formula->inputs[k].low || v.point.u[k] > e->formula->inputs[k].high)
            return v;
    }
    Sample s;
    evaluate(e, v.point, INFINITY, &s);
    v.height = isnan(s.edge[edge]) ? -INFINITY : sign * s.edge[edge];
    return v;
}

// Nelder and Mead's descent toward an edge's zero. It ends early on crossing, or levelling out.
static Point descend(Evaluator *e, int edge, Real sign)
{
    int n = e->formula->input_count;
    Vertex v[MAX_INPUTS + 1] = {0};
    for (int i = 0; i <= n; i++)
        v[i] = vertex(e, edge, sign, survey_point(e->formula, i * i), hub(e->formula), 0);
    for (int step = 0; step < SIMPLEX_STEPS; step++) {
        for (int i = 1; i <= n; i++)
            for (int j = i; j > 0 && v[j].height < v[j - 1].height; j--) {
                Vertex lower = v[j];
                v[j] = v[j - 1], v[j - 1] = lower;
            }
        if (v[0].height <= 0 || v[n].height < (1 + 1e-6L) * v[0].height)
            break;
        Point centre = v[0].point;
        for (int i = 1; i < n; i++)
            centre = line_point(&(Line){centre, v[i].point}, 1.0L / (i + 1));
        Vertex next = vertex(e, edge, sign, centre, v[n].point, -1);
        if (next.height < v[0].height) {
            Vertex further = vertex(e, edge, sign, centre, v[n].point, -2);
            next = further.height < next.height ? further : next;
        } else if (next.height >= v[n - 1].height) {
            next = vertex(e, edge, sign, centre, v[n].point, 0.5);
        }
        if (next.height < v[n].height)
            v[n] = next;
        else
            for (int i = 1; i <= n; i++)
                v[i] = vertex(e, edge, sign, v[0].point, v[i].point, 0.5);
    }
    return v[0].point;
}

// Lines miss small islands, and poles at points such as that of 1/hypot(x, y).
static void survey_edge(Survey *survey, Evaluator *e, int edge)
{
    const Formula *f = e->formula;
    const Node *node = &f->nodes[f->edges[edge]];
    int across = __builtin_popcount(node->inputs);
    Sample s;
    evaluate(e, hub(f), INFINITY, &s);
    if (node->operation != EDGE || across < 2 || !(fabsl(s.branch[edge]) > 0))
        return;
    Point lowest = descend(e, edge, s.branch[edge]);
    for (int k = 0; k < f->input_count; k++)
        lowest.u[k] = node->inputs >> k & 1 ? lowest.u[k] : hub(f).u[k];
    Line line = {lowest, hub(f)};
    survey_sample(survey, e, lowest, INFINITY, &s);
    if (diverges(e, &line, 0, 1, across)) {
        note(survey, f, lowest, "a pole");
    } else if (across == 3 && diverges(e, &line, 0, 1, 2) && survey->distance > FAR_TROUBLE) {
        survey->distance = FAR_TROUBLE;
        survey->kind = "a pole, if it lies along a curve";
    }
}

Survey survey_run(Evaluator *e, int effort)
{
    const Formula *f = e->formula;
    Survey survey = {INFINITY, NULL, true};
    int n = f->input_count, lines = LINES[n] * effort;
    if (n == 1)
        survey_line(&survey, e, &(Line){{{f->inputs[0].low}}, {{f->inputs[0].high}}}, effort);
    for (int i = 0; n > 1 && i < lines && survey.distance > NEAR_TROUBLE; i++) {
        Line line = ray(f, i, lines);
        survey_line(&survey, e, &line, effort);
    }
    for (int k = 0; k < f->edge_count && survey.distance > NEAR_TROUBLE; k++)
        survey_edge(&survey, e, k);
    return survey;
}
