#include "integrate.h"

#include "breaks.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

// By the number of inputs, at effort 1. They keep the average formula to some 30 ms.
static const int FIRST_PANELS[] = {0, 24, 3, 2}, SPLITS[] = {0, 1500, 30, 3};
static const int CELLS[] = {0, 400, 16, 8}, BREAKS[] = {0, MAX_BREAKS, 60, 16};
static const double WORK = 3e8;        // past this nothing is refined, and past thrice it all ends
static const Real RESOLUTION = 1e-13L; // of a break: moves no moment by 1e-10
static const Real NARROWEST = 1e-15L;  // a panel whose points are still distinct
static const Real UNRESOLVED = 0.2L;   // rules that differ by so much of the whole bound nothing
static const int ORDERS[] = {3, 5, 8, 12, 18, 27}; // of product rules; each has thrice the points

// Kronrod's 15 points, from the end to the middle, and the weights of Gauss's 7 among them.
static const double NODE[] = {
    0.991455371120812639, 0.949107912342758525, 0.864864423359769073, 0.741531185599394440,
    0.586087235467691130, 0.405845151377397167, 0.207784955007898468, 0};
static const double KRONROD[] = {0.022935322010529225, 0.063092092629978553, 0.104790010322250184,
                                 0.140653259715525919, 0.169004726639267903, 0.190350578064785410,
                                 0.204432940075298892, 0.209482141084727828};
static const double GAUSS[] = {0, 0.129484966168869693, 0, 0.279705391489276668,
                               0, 0.381830050505118945, 0, 0.417959183673469388};

// The integrals of the value's powers 0, 1 and 2.
typedef struct {
    Real power[3], error[3];
} Sums;

typedef struct {
    Real from, to;    // places on the line
    bool at_break[2]; // whether each end is a break
    int graded;       // the end toward which the points crowd, or -1
    Sums sums;        // with the errors of the values alone
    Real rule_error[3];
} Panel;

typedef struct {
    Evaluator *evaluator;
    Survey *survey;
    Aim aim;
    Real need;    // of each value
    double limit; // on the evaluator's work
} Job;

// The integral along one input, at fixed values of those outside it.
typedef struct {
    Job *job;
    int depth, input;
    Line line;
    double tolerance, radius;
    const Real *crowded;
} Pass;

static Sums integrate_from(Job *job, int depth, Point point, double tolerance, double radius);

static void accumulate(Sums *total, const Sums *part, Real weight)
{
    for (int j = 0; j < 3; j++) {
        total->power[j] += weight * part->power[j];
        total->error[j] += weight * part->error[j];
    }
}

static Sums point_sums(Job *job, Point point)
{
    Sample s;
    survey_sample(job->survey, job->evaluator, point, job->need, &s);
    return (Sums){{1, s.value, s.value * s.value},
                  {0, s.error, s.error * (2 * fabsl(s.value) + s.error)}};
}

// On a graded panel the place goes as the square of the variable, which makes a square root smooth.
static void panel_fill(const Pass *pass, Panel *p)
{
    const Input *in = &pass->job->evaluator->formula->inputs[pass->input];
    Real span = pass->line.to.u[pass->input] - pass->line.from.u[pass->input];
    Real width = p->to - p->from;
    Sums gauss = p->sums = (Sums){0};
    for (int i = 0; i < 15; i++) {
        int k = i < 8 ? i : 14 - i;
        Real t = (1 + (i < 8 ? -NODE[k] : NODE[k])) / 2,
             along = width * (p->graded < 0 ? t : t * t);
        Point point = line_point(&pass->line, p->graded == 1 ? p->to - along : p->from + along);
        double density = (double)span * in->law->density(in, point.u[pass->input]);
        double radius = pass->radius;
        if (isfinite(radius))
            radius = sqrt(fmax(0, radius * radius - pow(law_score(in, point.u[pass->input]), 2)));
        // An improbable line may be less exact, in a way that at most doubles the whole error.
        Sums inner = integrate_from(pass->job, pass->depth + 1, point,
                                    pass->tolerance / fmin(1, density + 1e-4), radius);
        Real weight = density * width * (p->graded < 0 ? 0.5 : t);
        accumulate(&p->sums, &inner, weight * KRONROD[k]);
        accumulate(&gauss, &inner, weight * GAUSS[k]);
    }
    for (int j = 0; j < 3; j++)
        p->rule_error[j] = fabsl(p->sums.power[j] - gauss.power[j]);
    // Among steps that were not found, the two rules can agree by chance: the points are a sample.
    const Real *sum = p->sums.power;
    if (p->to > pass->crowded[0] && p->from < pass->crowded[1] && sum[0] > 0) {
        Real scatter = sqrtl(fmaxl(0, sum[0] * sum[2] - sum[1] * sum[1]) / 15);
        p->rule_error[1] = fmaxl(p->rule_error[1], scatter);
        p->rule_error[2] = fmaxl(p->rule_error[2], 2 * scatter * sqrtl(sum[2] / sum[0]));
    }
}

// A panel with a break at one end is graded when it is split, and then cut close to that end.
static void panel_split(const Pass *pass, Panel *p, Panel *added)
{
    Real part = p->graded < 0 ? 0.5L : p->graded ? 0.8L : 0.2L;
    *added = *p;
    p->to = added->from = p->from + part * (p->to - p->from);
    p->at_break[1] = added->at_break[0] = false;
    p->graded = p->at_break[0] ? 0 : -1;
    added->graded = added->at_break[1] ? 1 : -1;
    panel_fill(pass, p);
    panel_fill(pass, added);
}

static int input_at(const Job *job, int depth)
{
    return job->aim.effort > 1 ? job->evaluator->formula->input_count - 1 - depth : depth;
}

// An inner integral changes its nature where an edge passes its middle or its ends, so the breaks
// are sought with the inner inputs at each of those.
static void find_breaks(const Pass *pass, Breaks *breaks)
{
    Evaluator *e = pass->job->evaluator;
    int n = e->formula->input_count, inner = n - 1 - pass->depth, effort = pass->job->aim.effort;
    const Input *own = &e->formula->inputs[pass->input];
    Real from = pass->line.from.u[pass->input], to = pass->line.to.u[pass->input];
    breaks->resolution = RESOLUTION, breaks->required = 1U << pass->input;
    breaks->limit = n == 1 ? MAX_BREAKS : BREAKS[n] * effort;
    breaks->crowded[0] = 1, breaks->crowded[1] = 0;
    breaks->count = 0;
    for (int i = 0; i < 2; i++)
        if (own->corners[i] > (i ? fmaxl(from, own->corners[0]) : from) && own->corners[i] < to)
            breaks->at[breaks->count++] =
                (struct Break){(own->corners[i] - from) / (to - from), false};
    for (int i = 0; i < (inner == 1 && (n == 2 || effort > 1) ? 3 : 1); i++) {
        Line line = pass->line;
        for (int depth = pass->depth + 1; depth < n; depth++) {
            int k = input_at(pass->job, depth);
            const Input *in = &e->formula->inputs[k];
            Real end = i == 0 ? in->mean + 1e-7L * depth : i == 1 ? in->low : in->high;
            line.from.u[k] = line.to.u[k] = end + (in->mean - end) * 1e-12L; // off any pole there
        }
        breaks_find(e, &line, CELLS[n] * effort, breaks);
    }
}

// Fills the panels between the breaks, and gives their number.
static int first_panels(const Pass *pass, const Breaks *breaks, int least, Panel *panels)
{
    bool steep = pass->job->evaluator->formula->inputs[pass->input].steep;
    struct Break last = {0, steep};
    int count = 0;
    for (int i = 0; i <= breaks->count; i++) {
        struct Break next = i < breaks->count ? breaks->at[i] : (struct Break){1, steep};
        Real width = next.place - last.place;
        if (width < 4 * RESOLUTION || (i < breaks->count && next.place > 1 - 4 * RESOLUTION)) {
            last.dip |= next.dip && width < 4 * RESOLUTION;
            continue;
        }
        int parts = (int)fmaxl(ceill(width * least), last.dip + next.dip);
        for (int j = 0; j < parts; j++) {
            Panel *p = &panels[count++];
            *p = (Panel){last.place + width * j / parts, last.place + width * (j + 1) / parts,
                         .at_break = {j == 0, j == parts - 1}};
            p->graded = j == 0 && last.dip ? 0 : j == parts - 1 && next.dip ? 1 : -1;
            panel_fill(pass, p);
        }
        last = next;
    }
    return count;
}

// Splits the worst panel until the rules' errors meet the tolerance.
static Sums refine(const Pass *pass, Panel *panels, int count, int splits)
{
    const Job *job = pass->job;
    for (;; splits--) {
        Sums total = {0};
        for (int i = 0; i < count; i++)
            accumulate(&total, &panels[i].sums, 1);
        Real scale = fmaxl(job->aim.scale, sqrtl(total.power[2])), error = 0, most = 0;
        Panel *worst = NULL;
        for (Panel *p = panels; p < panels + count; p++) {
            const Real *r = p->rule_error;
            Real size = r[0] + (scale > 0 ? (r[1] + r[2] / scale) / scale : 0);
            error += size;
            if (size > most && p->to - p->from > NARROWEST)
                most = size, worst = p;
            for (int j = 0; j < 3; j++)
                total.error[j] += r[j];
        }
        if (worst && job->evaluator->work > job->limit &&
            worst->rule_error[2] > UNRESOLVED * (total.power[2] + job->need * job->need))
            total.error[2] = INFINITY;
        if (!worst || !splits || !(error > pass->tolerance + job->need / scale) ||
            job->evaluator->work > job->limit)
            return total;
        panel_split(pass, worst, &panels[count++]);
    }
}

static Sums integrate_from(Job *job, int depth, Point point, double tolerance, double radius)
{
    const Formula *f = job->evaluator->formula;
    int n = f->input_count, effort = job->aim.effort;
    assert(n <= MAX_INPUTS);
    if (depth == n)
        return point_sums(job, point);
    if (job->evaluator->work > 3 * job->limit || job->survey->distance <= NEAR_TROUBLE)
        return (Sums){{NAN, NAN, NAN}, {0}};
    Breaks breaks;
    Pass pass = {job,       depth,  input_at(job, depth), {point, point},
                 tolerance, radius, breaks.crowded};
    const Input *in = &f->inputs[pass.input];
    pass.line.from.u[pass.input] = isfinite(radius) ? law_quantile(in, -radius) : in->low;
    pass.line.to.u[pass.input] = isfinite(radius) ? law_quantile(in, radius) : in->high;
    find_breaks(&pass, &breaks);
    int least = FIRST_PANELS[n] * (effort > 1 ? 5 : 3) / 3, splits = SPLITS[n] * effort;
    Panel *panels = malloc((size_t)(2 * breaks.count + 2 + least + splits) * sizeof *panels);
    if (!panels)
        abort();
    Sums sums = refine(&pass, panels, first_panels(&pass, &breaks, least, panels), splits);
    free(panels);
    return sums;
}

static Moments moments_of(Sums s)
{
    Real mean = s.power[1] / s.power[0], square = s.power[2] / s.power[0];
    Real variance = fmaxl(0, square - mean * mean), deviation = sqrtl(variance);
    Real mean_error = s.error[1] + fabsl(mean) * s.error[0];
    Real variance_error = s.error[2] + square * s.error[0] + 2 * fabsl(mean) * mean_error;
    Real deviation_error = sqrtl(variance + variance_error) - deviation;
    return (Moments){mean, deviation, isnan(square) ? NAN : fmaxl(mean_error, deviation_error)};
}

static Moments product_rule(Job *job, int order)
{
    const Formula *f = job->evaluator->formula;
    double nodes[MAX_INPUTS][MAX_GAUSS], weights[MAX_INPUTS][MAX_GAUSS];
    int count = 1;
    for (int k = 0; k < f->input_count; k++, count *= order)
        law_gauss(&f->inputs[k], order, nodes[k], weights[k]);
    Sums total = {0};
    for (int i = 0; i < count; i++) {
        Point point = {{0}};
        Real weight = 1;
        for (int k = f->input_count, rest = i; k--; rest /= order) {
            point.u[k] = nodes[k][rest % order];
            weight *= weights[k][rest % order];
        }
        Sums part = point_sums(job, point);
        accumulate(&total, &part, weight);
    }
    return moments_of(total);
}

Moments integrate(Evaluator *e, Survey *survey, Aim aim)
{
    // The second term is a fortieth of the rounding that any mean is allowed.
    Real need = aim.tolerance * aim.scale / 10 + 1e-16L * fabsl(e->offset);
    Job job = {e, survey, aim, need, e->work + WORK * aim.effort * aim.effort};
    if (survey->smooth && e->formula->input_count > 1 && isinf(aim.radius) && aim.effort == 1) {
        Moments last = product_rule(&job, ORDERS[0]);
        for (int i = 1; i < COUNT(ORDERS) && e->work < job.limit; i++) {
            Moments next = product_rule(&job, ORDERS[i]);
            next.error += fabsl(next.mean - last.mean) + fabsl(next.deviation - last.deviation);
            if (next.error <= aim.tolerance * next.deviation + 2 * need)
                return next;
            last = next;
        }
    }
    return moments_of(integrate_from(&job, 0, (Point){{0}}, aim.tolerance, aim.radius));
}
