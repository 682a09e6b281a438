/* With P for the projection on the directions and H for a root's Hessian, Q = z'(PH + HP - PHP)z/2.
 * H times a direction is a difference of gradients: any quadratic is a valid control variate. */
#include "integrate/tangent.h"

#include "base/vector.h"
#include "domain/probe.h"

#include <string.h>

enum { VECTORS = BATCH / VECTOR_LANES };
enum { MOST_RANK = 32 };   /* each direction takes a gradient for every root */
#define DIFFERENCE 0.01    /* deviations: far above rounding, and H hardly changes within it */
#define INDEPENDENT 1e-6   /* of a gradient: less is left of it only where it is no new direction */
#define GRADIENT_POINTS 3  /* the work of a gradient, in values of the plan */
#define DOT_OPERATIONS 0.3 /* for one variable in one lane */
#define MOST_NUMBERS 4e7   /* held at once: 320 MB */

static double dot(const double *a, const double *b, size_t count)
{
    long double sum = 0;
    for (size_t v = 0; v < count; v++)
        sum += (long double)a[v] * b[v];
    return (double)sum;
}

static void add_multiple(double *to, double factor, const double *from, size_t count)
{
    for (size_t v = 0; v < count; v++)
        to[v] += factor * from[v];
}

static void take_slopes(const Plan *plan, const double *by_step, double *gradient)
{
    for (size_t v = 0; v < plan->variable_count; v++) {
        double slope = by_step[plan->variables[v].step] * plan->variables[v].scale;
        gradient[v] = isfinite(slope) ? slope : 0;
    }
}

static size_t count_unknowns(const Plan *plan)
{
    size_t count = 0;
    for (const Step *step = plan->steps; step < plan->steps + plan->count; step++)
        count += step->op == OP_SYSTEM ? plan->systems[step->index].common : 0;
    return count;
}

static void add_direction(Tangent *tangent, const double *by_step)
{
    size_t count = tangent->plan->variable_count;
    double *direction = tangent->directions + tangent->rank * count;
    take_slopes(tangent->plan, by_step, direction);
    double before = sqrt(dot(direction, direction, count));
    for (const double *other = tangent->directions; other < direction; other += count)
        add_multiple(direction, -dot(direction, other, count), other, count);
    double length = sqrt(dot(direction, direction, count));
    if (!(length > INDEPENDENT * before && isfinite(length)))
        return;
    for (size_t v = 0; v < count; v++)
        direction[v] /= length;
    tangent->rank++;
}

static void find_directions(Tangent *tangent, Probe *probe, double *by_step)
{
    const Plan *plan = tangent->plan;
    for (StepId id = 0; id < plan->count; id++) {
        const Step *step = &plan->steps[id];
        for (size_t k = 0; step->op == OP_SYSTEM && k < plan->systems[step->index].common; k++) {
            evaluate_unknown_gradient(&probe->evaluator, id, k, by_step);
            add_direction(tangent, by_step);
        }
    }
}

static double *vector_of(const Tangent *tangent, size_t root, size_t index)
{
    return tangent->gradients +
           (root * (tangent->rank + 1) + index) * tangent->plan->variable_count;
}

static void find_bends(const Tangent *tangent, size_t k, Probe *probe, double *by_step)
{
    const Plan *plan = tangent->plan;
    size_t count = plan->variable_count;
    for (size_t v = 0; v < count; v++)
        probe->z[v] = DIFFERENCE * tangent->directions[k * count + v];
    probe_value(probe, probe->z, (StepId)plan->count - 1);
    for (size_t r = 0; r < plan->root_count; r++) {
        double *bend = vector_of(tangent, r, 1 + k);
        const double *gradient = vector_of(tangent, r, 0);
        probe_gradient(probe, plan->roots[r], by_step);
        take_slopes(plan, by_step, bend);
        for (size_t v = 0; v < count; v++)
            bend[v] = (bend[v] - gradient[v]) / DIFFERENCE;
        for (size_t j = 0; j < tangent->rank; j++) {
            const double *direction = tangent->directions + j * count;
            add_multiple(bend, -dot(bend, direction, count) / 2, direction, count);
        }
    }
}

static bool can_afford(const Plan *plan, size_t rank, double operations)
{
    double vectors = (double)(plan->root_count * (rank + 1) + rank);
    return vectors == 1 ||
           (rank <= MOST_RANK && vectors * GRADIENT_POINTS * plan->cost <= operations &&
            vectors * (double)plan->variable_count <= MOST_NUMBERS);
}

Tangent tangent_make(Plan *plan, Work *work, double operations)
{
    Tangent tangent = {.plan = plan};
    if (!can_afford(plan, 0, operations))
        return tangent;
    size_t count = plan->variable_count, unknowns = count_unknowns(plan);
    Probe probe = probe_make(plan, work);
    double *by_step = arena_alloc(plan->arena, plan->count, sizeof(double));
    probe_value(&probe, probe.z, (StepId)plan->count - 1);
    if (unknowns > 0 && can_afford(plan, unknowns, operations)) {
        tangent.directions = arena_alloc(plan->arena, unknowns * count, sizeof(double));
        find_directions(&tangent, &probe, by_step);
    }
    size_t vectors = plan->root_count * (tangent.rank + 1);
    tangent.gradients = arena_alloc(plan->arena, vectors * count, sizeof(double));
    tangent.cost = DOT_OPERATIONS * (double)((vectors + tangent.rank) * count);
    for (size_t r = 0; r < plan->root_count; r++) {
        probe_gradient(&probe, plan->roots[r], by_step);
        take_slopes(plan, by_step, vector_of(&tangent, r, 0));
    }
    for (size_t k = 0; k < tangent.rank; k++)
        find_bends(&tangent, k, &probe, by_step);
    return tangent;
}

void tangent_expect(const Tangent *tangent, long double *variances, double *means)
{
    const Plan *plan = tangent->plan;
    size_t count = plan->variable_count;
    for (size_t r = 0; tangent->gradients && r < plan->root_count; r++) {
        for (size_t v = 0; v < count; v++) {
            double deviation = plan->variables[v].law->deviation;
            long double linear = vector_of(tangent, r, 0)[v] * deviation;
            variances[r] += linear * linear;
            for (size_t k = 0; k < tangent->rank; k++)
                means[r] += tangent->directions[k * count + v] * vector_of(tangent, r, 1 + k)[v] *
                            deviation * deviation;
        }
    }
}

VECTOR_INLINE void project_body(const double *vector, const double *z, size_t count, double *lanes)
{
    Vector sum[VECTORS] = {0};
    for (size_t i = 0; i < count; i++)
        EACH_VECTOR (v)
            sum[v] += vector[i] * ((const Vector *)z + i * VECTORS)[v];
    memcpy(lanes, sum, sizeof sum);
}

VECTOR_KERNEL(project, (const double *vector, const double *z, size_t count, double *lanes),
              (vector, z, count, lanes))

void tangent_run(const Tangent *tangent, const double *z, double *controls)
{
    size_t count = tangent->plan->variable_count;
    double along[MOST_RANK][BATCH], bend[BATCH];
    for (size_t k = 0; k < tangent->rank; k++)
        project(tangent->directions + k * count, z, count, along[k]);
    for (size_t r = 0; r < tangent->plan->root_count; r++, controls += (size_t)2 * BATCH) {
        project(vector_of(tangent, r, 0), z, count, controls);
        memset(controls + BATCH, 0, sizeof bend);
        for (size_t k = 0; k < tangent->rank; k++) {
            project(vector_of(tangent, r, 1 + k), z, count, bend);
            for (size_t lane = 0; lane < BATCH; lane++)
                controls[BATCH + lane] += along[k][lane] * bend[lane];
        }
    }
}
