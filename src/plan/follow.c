/* Follows each root from the centre to a point, along the straight line between them. Newton's
 * method from a fixed start can land on a neighbour; from a prediction within its basin it cannot.
 *
 * A stride's strain says how far the equation is from linear between prediction and root. The
 * strides start short and grow by the strain, so a prediction never gets as far off as a neighbour.
 */
#include "plan/evaluate.h"

#include <float.h>
#include <math.h>

/* In deviations; it has no prediction, and finds the roots' velocities. */
#define FIRST_STRIDE 0.005
/* Here the way is barred: by a jump, which a patient search crosses, or by a fold, where it fails.
 */
#define SHORTEST_STRIDE 1e-10
/* A fold or a jump takes about 60; then the rest is one patient stride. */
#define MOST_STRIDES 500
#define MOST_GROWTH 4 /* a prediction's error grows as its square */
#define AIMED_STRAIN 0.05
#define MOST_STRAIN 0.25 /* Newton's method then gains a factor of 8 or more at each step */
/* Of the slope within one stride, at most, so that no fold is stepped over. */
#define STEEPENING 4

#define QUICK_ITERATIONS 8 /* within the basin five would do */
#define PATIENT_ITERATIONS 100
#define PATIENT_HALVINGS 40 /* a step of 1e-12 of the first that still gains nothing is lost */
#define CONVERGED (4 * DBL_EPSILON)
#define STRAIGHT 1e-6 /* a step that changes the slope less than this can fail only by rounding */

struct Path {
    double x, slope, velocity; /* at the last point reached; x is NaN once the root is lost */
};

Path *follow_prepare(const Plan *plan, Arena *arena)
{
    return arena_alloc(arena, plan->count, sizeof(Path));
}

/* Moves a root's unknown to x, and brings what depends on it up to date. */
static void try_unknown(Evaluator *evaluator, StepId unknown, StepId root, double x)
{
    const Step *steps = evaluator->plan->steps;
    evaluator->values[unknown] = x;
    for (StepId id = unknown + 1; id < root; id++)
        if (steps[id].is_trial && steps[id].op != OP_UNKNOWN)
            evaluate_step(evaluator, id, 0);
}

/* Newton's method from the unknown's present value. A step must shrink the residual and keep the
 * slope's sign. Returns the strain, which is infinite where no root was reached. */
static double correct(Evaluator *evaluator, StepId root, bool is_patient)
{
    const Term *terms = plan_terms(evaluator->plan, &evaluator->plan->steps[root]);
    StepId unknown = terms[0].step;
    const double *residual = &evaluator->values[terms[1].step],
                 *slope = &evaluator->values[terms[2].step];
    const Path *path = &evaluator->paths[unknown];
    double x = evaluator->values[unknown], first_slope = *slope, strain = 0;
    for (int i = 0; i < (is_patient ? PATIENT_ITERATIONS : QUICK_ITERATIONS); i++) {
        double size = fabs(*residual), before = *slope, step = size == 0 ? 0 : *residual / before;
        bool is_done = fabs(step) <= CONVERGED * (fabs(x) + fabs(x - path->x));
        for (int halvings = 0; !is_done; halvings++, step /= 2) {
            try_unknown(evaluator, unknown, root, x - step);
            if (fabs(*residual) < size && *slope / path->slope > 0)
                break;
            is_done = halvings == 0 && fabs(*slope - before) <= STRAIGHT * fabs(before);
            if (!is_done && (!is_patient || halvings == PATIENT_HALVINGS))
                return INFINITY;
        }
        strain = fmax(strain, fabs(*slope / first_slope - 1));
        if (is_done) {
            double change = *slope / path->slope;
            return is_patient                                         ? 0
                   : change < STEEPENING && change > 1.0 / STEEPENING ? strain
                                                                      : INFINITY;
        }
        x -= step;
    }
    return INFINITY;
}

/* Evaluates the plan at t * z, a stride further on. Returns the worst strain. */
static double attempt(Evaluator *evaluator, const double *z, double t, double stride,
                      bool is_patient)
{
    const Plan *plan = evaluator->plan;
    double *values = evaluator->values, worst = 0;
    for (StepId id = 0; id < plan->count && worst <= MOST_STRAIN; id++) {
        const Step *step = &plan->steps[id];
        if (step->op == OP_INPUT) {
            values[id] = plan->variables[step->index].centre +
                         plan->variables[step->index].scale * (t * z[step->index]);
        } else if (step->op == OP_UNKNOWN) {
            values[id] =
                evaluator->paths[id].x + (is_patient ? 0 : stride * evaluator->paths[id].velocity);
        } else if (step->op == OP_ROOT) {
            StepId unknown = plan_terms(plan, step)[0].step;
            double strain = isnan(values[unknown]) ? 0 : correct(evaluator, id, is_patient);
            if (is_patient && strain > 0)
                try_unknown(evaluator, unknown, id, NAN);
            worst = is_patient ? 0 : fmax(worst, strain);
            values[id] = values[unknown];
        } else {
            evaluate_step(evaluator, id, 0);
        }
    }
    return worst;
}

/* Records where the roots stand after a stride; for one of 0, at the centre. */
static void arrive(Evaluator *evaluator, double stride, bool is_smooth)
{
    const Plan *plan = evaluator->plan;
    for (StepId id = 0; id < plan->count; id++) {
        if (plan->steps[id].op != OP_ROOT)
            continue;
        const Term *terms = plan_terms(plan, &plan->steps[id]);
        Path *path = &evaluator->paths[terms[0].step];
        if (stride == 0) {
            *path =
                (Path){plan->steps[terms[0].step].constant, plan->steps[terms[2].step].nominal, 0};
            continue;
        }
        double x = evaluator->values[id];
        *path = (Path){x, evaluator->values[terms[2].step], is_smooth ? (x - path->x) / stride : 0};
    }
}

void follow_roots(Evaluator *evaluator, const double *z)
{
    double distance = FIRST_STRIDE;
    for (size_t v = 0; v < evaluator->plan->variable_count; v++)
        distance = fmax(distance, fabs(z[v]));
    arrive(evaluator, 0, false);
    double t = 0, stride = FIRST_STRIDE / distance;
    for (int count = 0; t < 1; count++) {
        bool is_last = stride >= 1 - t || count >= MOST_STRIDES;
        stride = is_last ? 1 - t : stride;
        bool is_patient = stride * distance < SHORTEST_STRIDE || count >= MOST_STRIDES;
        double strain = attempt(evaluator, z, is_last ? 1 : t + stride, stride, is_patient);
        if (strain > MOST_STRAIN) {
            stride /= MOST_GROWTH;
            continue;
        }
        arrive(evaluator, stride, !is_patient);
        t = is_last ? 1 : t + stride;
        stride = is_patient ? FIRST_STRIDE / distance
                            : stride * fmin(sqrt(AIMED_STRAIN / strain), MOST_GROWTH);
    }
}
