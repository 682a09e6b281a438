/* Adaptive integration in one variable, and nested in two. A panel's error is the difference
 * between one Gauss-Legendre rule over it and the same rule over each half.
 *
 * GSL's routines take one value a call and one integral a run; here both moments come from one
 * batch of values, and the inner integral's error is carried into the outer. */
#include "integrate/breaks.h"
#include "integrate/integrate.h"

#include <assert.h>
#include <float.h>
#include <gsl/gsl_integration.h>
#include <math.h>

enum {
    POINTS = BATCH / 2,   /* so that both halves of a panel are one batch */
    MOST_PANELS = 100000, /* bounds the memory, with room for two panels between any two jumps */
    /* For breaks_find. With more, a longer row of peaks is cut out before it counts as an
     * oscillation; in a plane, every inner line pays for that again. */
    LINE_MISSES = 256,
    PLANE_MISSES = 14,
};
/* Next to a singular end, halving gains little, and the difference understates the error. */
#define SAFETY 4
#define END_SAFETY 2 /* on top of that, for a panel that cannot be split */
/* Of the outer, whose rule would take larger inner errors for roughness. */
#define INNER_TOLERANCE 0.1
#define NARROWEST (64 * DBL_EPSILON) /* relative: any narrower, a panel's points run together */
#define NEAR_END 1e-5 /* an arcsine input is on its end, to a double, within the square of this */
#define CAREFUL_MISSES 4 /* one peak: where digits cancel, intervals are too wide to show more */
/* Of a half panel: clear of a jump that was cut out, and blind to little. */
#define END_INSET 1e-6
#define PANEL_OPERATIONS 500 /* an estimate for placing a batch's points and summing its values */
/* Deviations, at which the mean is made the centre and all is done again. By then the variance is
 * the difference of two moments 900 times its size. */
#define FAR_FROM_CENTRE 30

typedef struct {
    double low, high; /* in the law's parameter */
    Moments halves[2];
    long double first_error, second_error;
    bool is_final; /* it cannot be split */
} Panel;

typedef struct {
    Plan *plan;
    const Integration *integration;
    Probe probe;
    Evaluator evaluator;
    double nodes[POINTS], weights[POINTS]; /* on [0, 1] */
    double to_end[POINTS]; /* the weights that give a polynomial at END_INSET from its nodes */
    double z[INTEGRATE_MOST_ADAPTIVE], lanes[INTEGRATE_MOST_ADAPTIVE * BATCH];
    Estimate hint;

} Integrator;

static Moments integrate_axis(Integrator *integrator, size_t axis, double tolerance);

static void add(Moments *sum, Moments term, long double weight)
{
    sum->first += weight * term.first;
    sum->second += weight * term.second;
    sum->first_error += weight * term.first_error;
    sum->second_error += weight * term.second_error;
    sum->first_rounding += weight * term.first_rounding;
    sum->second_rounding += weight * term.second_rounding;
}

/* The rounding at one point of a batch stands for all: within a panel that the rule can integrate,
 * they are alike. It is 0 where it could not matter. */
static double rounding_at(Integrator *integrator, double z)
{
    const Plan *plan = integrator->plan;
    if (plan->careful)
        return 0;
    integrator->z[0] = z;
    return probe_rounding(&integrator->probe, integrator->z,
                          integrator->integration->tolerance * integrator->hint.deviation);
}

/* Evaluates the inner line at `count` values of the law's parameter, and fills their densities.
 * Returns the rounding of a value. */
static double evaluate_line(Integrator *integrator, const double *t, size_t count, double *weights)
{
    const Plan *plan = integrator->plan;
    double *z = integrator->lanes;
    assert(count > 0);
    for (size_t lane = 0; lane < BATCH; lane++) {
        z[lane] = lane < count ? law_point(plan->variables[0].law, t[lane], &weights[lane]) : z[0];
        for (size_t v = 1; v < plan->variable_count; v++)
            z[v * BATCH + lane] = integrator->z[v];
    }
    evaluate_batch(&integrator->evaluator, z);
    work_spend(integrator->integration->work,
               BATCH * plan->cost + PANEL_OPERATIONS +
                   (plan->careful ? careful_work(integrator->evaluator.single->careful) : 0));
    return count == BATCH ? rounding_at(integrator, z[POINTS / 2]) : 0;
}

/* The weighted sum over so many lanes of the line that was just evaluated. */
static Moments sum_lanes(const Integrator *integrator, size_t from, size_t count,
                         const double *weights, double rounding)
{
    const double *values = evaluate_lanes(&integrator->evaluator, integrator->plan->roots[0]);
    long double first = 0, second = 0, size = 0, mass = 0;
    for (size_t lane = from; lane < from + count; lane++) {
        long double f = (long double)values[lane] - integrator->hint.centre;
        first += weights[lane] * f;
        second += weights[lane] * (f * f);
        size += weights[lane] * fabsl(f);
        mass += weights[lane];
    }
    return (Moments){first, second, .first_rounding = mass * rounding,
                     .second_rounding = rounding * (2 * size + mass * rounding)};
}

/* The integrand times the density, at `count` values of the law's parameter. Axis 0 is the inner.
 */
static void sample(Integrator *integrator, size_t axis, const double *t, size_t count,
                   double tolerance, Moments *points)
{
    double weights[BATCH], rounding = axis == 0 ? evaluate_line(integrator, t, count, weights) : 0;
    for (size_t lane = 0; lane < count; lane++) {
        points[lane] = axis == 0 ? sum_lanes(integrator, lane, 1, weights, rounding) : (Moments){0};
        if (axis == 0)
            continue;
        integrator->z[axis] =
            law_point(integrator->plan->variables[axis].law, t[lane], &weights[lane]);
        add(&points[lane], integrate_axis(integrator, 0, INNER_TOLERANCE * tolerance),
            weights[lane]);
    }
}

/* The rule on each half of [low, high]. But on the inner lines of a plane, `points` receives the
 * integrand at its nodes. */
static void sample_halves(Integrator *integrator, size_t axis, double low, double high,
                          double tolerance, Moments *halves, Moments *points)
{
    double width = (high - low) / 2, t[BATCH], weights[BATCH];
    for (size_t lane = 0; lane < BATCH; lane++)
        t[lane] = low + width * ((lane >= POINTS) + integrator->nodes[lane % POINTS]);
    if (axis + 1 < integrator->plan->variable_count) {
        double rounding = evaluate_line(integrator, t, BATCH, weights);
        for (size_t lane = 0; lane < BATCH; lane++)
            weights[lane] *= width * integrator->weights[lane % POINTS];
        for (size_t half = 0; half < 2; half++)
            halves[half] = sum_lanes(integrator, half * POINTS, POINTS, weights, rounding);
        return;
    }
    sample(integrator, axis, t, BATCH, tolerance, points);
    halves[0] = halves[1] = (Moments){0};
    for (size_t lane = 0; lane < BATCH; lane++)
        add(&halves[lane / POINTS], points[lane], width * integrator->weights[lane % POINTS]);
}

/* Both rules are blind to a kink or jump between a panel's end and their first node. It shows as a
 * gap between the integrand at that end and the polynomial through the nodes. */
static void check_ends(Integrator *integrator, size_t axis, const Moments *points, double tolerance,
                       Panel *panel)
{
    double width = (panel->high - panel->low) / 2;
    Moments ends[2];
    sample(integrator, axis,
           (double[]){panel->low + END_INSET * width, panel->high - END_INSET * width}, 2,
           tolerance, ends);
    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 0; i < POINTS; i++)
            add(&ends[side], points[side ? BATCH - 1 - i : i], -integrator->to_end[i]);
        if (!isfinite(ends[side].second))
            continue;
        panel->first_error += integrator->nodes[0] * width * fabsl(ends[side].first);
        panel->second_error += integrator->nodes[0] * width * fabsl(ends[side].second);
    }
}

static Panel make_panel(Integrator *integrator, size_t axis, double low, double high, Moments whole,
                        double tolerance)
{
    Panel panel = {.low = low, .high = high};
    Moments points[BATCH];
    sample_halves(integrator, axis, low, high, tolerance, panel.halves, points);
    panel.first_error = SAFETY * fabsl(panel.halves[0].first + panel.halves[1].first - whole.first);
    panel.second_error =
        SAFETY * fabsl(panel.halves[0].second + panel.halves[1].second - whole.second);
    /* An inner line is cut at all its kinks, but those of the integral over it are not known. */
    if (integrator->integration->is_rough && axis + 1 == integrator->plan->variable_count)
        check_ends(integrator, axis, points, tolerance, &panel);
    return panel;
}

typedef struct {
    Panel *panels;
    size_t count, capacity;
} Panels;

static void append(Integrator *integrator, Panels *list, Panel panel)
{
    list->panels = arena_reserve(integrator->plan->arena, list->panels, &list->capacity,
                                 list->count + 1, sizeof(Panel));
    list->panels[list->count++] = panel;
}

/* What a singular end hides beyond the last point can be several times the last difference. */
static bool make_final(Panel *panel)
{
    bool is_new = !panel->is_final;
    panel->is_final = true;
    panel->first_error *= is_new ? END_SAFETY : 1;
    panel->second_error *= is_new ? END_SAFETY : 1;
    return is_new;
}

/* A panel beside a singular end may be so narrow that a point falls on it. The old one then stays.
 */
static bool split(Integrator *integrator, size_t axis, Panels *list, size_t index, double tolerance)
{
    Panel old = list->panels[index];
    double middle = old.low / 2 + old.high / 2;
    if (old.is_final || old.high - old.low <= NARROWEST * fmax(fabs(middle), 1))
        return make_final(&list->panels[index]);
    Panel left = make_panel(integrator, axis, old.low, middle, old.halves[0], tolerance);
    Panel right = make_panel(integrator, axis, middle, old.high, old.halves[1], tolerance);
    if (!isfinite(left.second_error + right.second_error) && old.high - old.low < NEAR_END)
        return make_final(&list->panels[index]);
    list->panels[index] = left;
    append(integrator, list, right);
    return true;
}

static bool has_work(const Integrator *integrator)
{
    const Work *work = integrator->integration->work;
    return work->spent < integrator->integration->deadline && !work->interrupted;
}

/* Sums the panels. `own` receives the errors that splitting can mend. */
static Moments total_of(const Panels *list, Moments *own)
{
    Moments total = {0};
    long double first_error = 0, second_error = 0;
    for (size_t i = 0; i < list->count; i++) {
        const Panel *panel = &list->panels[i];
        add(&total, panel->halves[0], 1);
        add(&total, panel->halves[1], 1);
        first_error += panel->first_error;
        second_error += panel->second_error;
    }
    *own = (Moments){total.first, total.second, first_error, second_error, 0, 0};
    total.first_error += first_error;
    total.second_error += second_error;
    return total;
}

/* An inner integral is measured against the whole result's spread, not against its own. */
static Moments refine(Integrator *integrator, size_t axis, Panels *list, double tolerance)
{
    bool is_inner = axis + 1 < integrator->plan->variable_count;
    for (;;) {
        Moments own, total = total_of(list, &own);
        if (is_inner)
            own = (Moments){0,
                            own.second + powl(integrator->hint.deviation, 2),
                            own.first_error,
                            own.second_error,
                            0,
                            0};
        /* Splitting mends nothing once the points' own rounding is the larger error. */
        bool is_drowned =
            own.second_error < total.second_rounding && own.first_error < total.first_rounding;
        if (is_drowned ||
            !(integrate_error(own, integrator->hint.noise) > tolerance * integrate_deviation(own)))
            return total;
        bool has_split = false;
        for (size_t i = 0, count = list->count;
             i < count && list->count < MOST_PANELS && has_work(integrator); i++) {
            Moments alone = {
                own.first, own.second, list->panels[i].first_error, list->panels[i].second_error,
                0,         0};
            if (integrate_error(alone, 0) * (double)count > integrate_error(own, 0) / 2)
                has_split = split(integrator, axis, list, i, tolerance) || has_split;
        }
        if (!has_split)
            return total;
    }
}

static Moments integrate_axis(Integrator *integrator, size_t axis, double tolerance)
{
    Plan *plan = integrator->plan;
    const Law *law = plan->variables[axis].law;
    ArenaMark mark = arena_mark(plan->arena);
    integrator->z[0] = 0;

    Breaks breaks = breaks_find(&integrator->probe, integrator->z, axis,
                                plan->variable_count == 1 ? LINE_MISSES
                                : plan->careful           ? CAREFUL_MISSES
                                                          : PLANE_MISSES);
    Panels list = {0};
    size_t done = 1;
    for (; done < breaks.count && (has_work(integrator) || axis + 1 < plan->variable_count);
         done++) {
        double low = law_parameter(law, breaks.z[done - 1]),
               high = law_parameter(law, breaks.z[done]);
        double middle = low / 2 + high / 2;
        Moments halves[2], points[BATCH];
        if (high - low <= NARROWEST * fmax(fabs(middle), 1))
            continue;
        sample_halves(integrator, axis, low, high, tolerance, halves, points);
        append(integrator, &list, make_panel(integrator, axis, low, middle, halves[0], tolerance));
        append(integrator, &list, make_panel(integrator, axis, middle, high, halves[1], tolerance));
    }
    Moments total = refine(integrator, axis, &list, tolerance);
    if (done < breaks.count)
        total.first_error = total.second_error = INFINITY;
    arena_release(plan->arena, mark);
    return total;
}

void integrate_adaptively(Plan *plan, const Integration *integration, Estimate *estimate)
{
    assert(plan->root_count == 1 && plan->variable_count <= INTEGRATE_MOST_ADAPTIVE);
    Integrator integrator = {.plan = plan,
                             .integration = integration,
                             .hint = *estimate,
                             .probe = probe_make(plan, integration->work),
                             .evaluator = evaluate_prepare(plan, plan->arena, BATCH)};
    gsl_integration_glfixed_table *table =
        memory_require(gsl_integration_glfixed_table_alloc(POINTS));
    for (size_t i = 0; i < POINTS; i++)
        gsl_integration_glfixed_point(0, 1, i, &integrator.nodes[i], &integrator.weights[i], table);
    gsl_integration_glfixed_table_free(table);
    for (size_t i = 0; i < POINTS; i++) {
        integrator.to_end[i] = 1;
        for (size_t k = 0; k < POINTS; k++)
            if (k != i)
                integrator.to_end[i] *=
                    (END_INSET - integrator.nodes[k]) / (integrator.nodes[i] - integrator.nodes[k]);
    }

    Moments moments =
        integrate_axis(&integrator, plan->variable_count - 1, integration->tolerance / 2);
    if (fabsl(moments.first) > FAR_FROM_CENTRE * integrate_deviation(moments) + estimate->noise &&
        has_work(&integrator)) {
        estimate->centre = integrator.hint.centre += (double)moments.first;
        moments = integrate_axis(&integrator, plan->variable_count - 1, integration->tolerance / 2);
    }
    integrate_finish(moments, estimate);
    Moments rounded = {
        moments.first, moments.second, moments.first_rounding, moments.second_rounding, 0, 0};
    double rounding =
        moments.first_rounding > 0 ? integrate_error(rounded, 0) / estimate->deviation : 0;
    estimate->is_noisy = integrator.probe.has_blurred_jump ||
                         rounding > fmax(integration->tolerance,
                                         isfinite(estimate->error) ? estimate->error / SAFETY : 0);
    estimate->error += rounding;
}
