/* How well the points and their deviations suit a fit. */
#include "builtin/points.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* The scatter is far above the stated uncertainty from this ratio, where it is also this rare.
 * The ratio alone would warn by chance among few points, and the rarity of trifles among many. */
#define FAR_ABOVE 2
#define RARE 1e-3
/* Of a count, for a variance to be taken for it. Cutting the law and writing three digits of the
 * deviation each leave less. */
#define COUNT_MATCH 0.02
#define COUNT_BIAS 0.3 /* deviations: the usual bias that may be neglected, as it adds 4% */

static bool is_weighted_by(const Graph *graph, const Points *points, const double *spreads)
{
    double least = INFINITY, most = 0;
    for (size_t i = 0; i < points->count; i++) {
        double weight = points_weight(graph, points, i), scaled = spreads[i] * sqrt(weight);
        least = weight > 0 ? fmin(least, scaled) : least;
        most = fmax(most, scaled);
    }
    return most <= POINTS_ALIKE * least;
}

void goodness_find_chi2(const Graph *graph, const Points *points, const double *residuals,
                        const double *spreads, bool by_spreads, FitRecord *record)
{
    for (size_t i = 0; spreads && i < points->count; i++)
        spreads = spreads[i] > 0 || points_weight(graph, points, i) == 0 ? spreads : NULL;
    long double sum = 0;
    for (size_t i = 0; i < points->count; i++) {
        double weight = points_weight(graph, points, i);
        long double gap = spreads ? residuals[i] / spreads[i] : residuals[i] * sqrt(weight);
        sum += weight > 0 ? gap * gap : 0;
    }
    record->chi2 = (double)sum;
    record->chi2_error = spreads ? 2 * points->doubt * record->chi2 : 0;
    record->chi2_kind = !spreads                                               ? CHI2_NO_DEVIATIONS
                        : points->is_shared                                    ? CHI2_SHARED
                        : by_spreads || is_weighted_by(graph, points, spreads) ? CHI2_SOUND
                                                                               : CHI2_MISWEIGHTED;
    if (!spreads)
        record->chi2_unit = points_closed_unit(&points->meeting,
                                               unit_times(points->weight_unit, points->y_unit, 2));
}

void goodness_note_scatter(Session *session, double ratio, double freedom, const char *more)
{
    if (freedom > 0 && ratio > FAR_ABOVE && isfinite(ratio) &&
        gsl_cdf_chisq_Q(ratio * ratio * freedom, freedom) < RARE)
        session_note(session, message_format(&session->arena,
                                             "the points scatter %.3g times as much as their "
                                             "uncertainties say; errors=\"scatter\" goes by that%s",
                                             ratio, more));
}

bool goodness_has_counts(const Graph *graph, const Points *points)
{
    bool is_varied = false;
    for (size_t i = 0; points->y_deviations && i < points->count; i++) {
        double y = graph_value(graph, points->y[i]), deviation = points->y_deviations[i];
        if (!(fabs(deviation * deviation - y) <= COUNT_MATCH * y))
            return false;
        is_varied |= y != graph_value(graph, points->y[0]);
    }
    return is_varied;
}

/* A count that fell low gets more weight, which lowers the curve by about 1. No parameter moves by
 * more of its deviations than that shift's length in those of the points. */
static void note_counts(Call *call, const Points *points)
{
    double square = 0;
    for (size_t i = 0; i < points->count; i++)
        square += 1 / graph_value(call->graph, points->y[i]);
    if (sqrt(square) > COUNT_BIAS)
        session_note(call->session,
                     "counts that are weighed by their own roots pull the curve down by about one "
                     "count; COUNTS in man va-fits shows how to avoid that");
}

static size_t count_inputs(Call *call, const Points *points)
{
    size_t count, size, inputs = 0;
    const NodeId *measured = points_measured(call, points, &count);
    const NodeId *cone =
        graph_cone(call->graph, &call->session->stack, measured, count, true, &size);
    for (size_t i = 0; i < size; i++)
        inputs += call->graph->nodes[cone[i]].op == OP_INPUT;
    return inputs;
}

void goodness_note_errors(Call *call, const Points *points, const FitRecord *record,
                          bool by_deviations)
{
    if (by_deviations && goodness_has_counts(call->graph, points))
        note_counts(call, points);
    if (points->is_shared && !points->from_scatter &&
        count_inputs(call, points) < points->counted && fitted_chi2(call, record) > 0)
        session_note(call->session,
                     "the points have shared errors but none of their own, so their scatter is not "
                     "in the result; give each its own, or fit the plain readings and apply the "
                     "shared values after");
}
