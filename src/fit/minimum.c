/* The nominal minimum, by Levenberg and Marquardt's method on the differentiator's slopes. Where x
 * has deviations, a point's residual is its distance from the nearest point of the curve. */
#include "fit/curve.h"

#include "differentiator/derive.h"
#include "system/routine.h"

#include <float.h>
#include <gsl/gsl_blas.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_multifit_nlinear.h>
#include <string.h>

#define MOST_ITERATIONS 5000 /* NIST's longest valleys take about a thousand */
#define SMALL_STEP 1e-11     /* of each parameter; Newton's method finishes from there */
#define FAR_OFF 1e140        /* stands for an undefined residual: its square can still be summed */
/* The part of the residuals that the parameters could still take away, at a minimum: of all the
 * residuals (Bates and Watts, 1981), and of the terms whose rounding is in them. */
#define SMALL_OFFSET 1e-4
#define ROUNDED_OFFSET 1e-11
#define ROUNDING_ALONE (4 * DBL_EPSILON) /* of y: the residuals that an exact fit leaves */
#define WORST_CONDITION 1e12 /* past it, rounding has taken all but four digits of a direction */
/* Of the largest part in a bad direction, for a parameter to be named. */
#define CULPRIT_SHARE 0.02
/* In the search for a point's nearest place on the curve: the steps that are taken whole, and in
 * all, as the rest are halved; and a last step in deviations, whose square is what it leaves. */
enum { WHOLE_STEPS = 6, MOST_FOOT_STEPS = 60 };
#define FOOT_FOUND 1e-8
#define ENTRY_OPERATIONS 6 /* an estimate, for each parameter and entry of J in a factorisation */

/* Tried in turn, each from the guess. */
typedef enum {
    SCALED,      /* by Moré, so that the parameters' units do not matter */
    ACCELERATED, /* geodesically, to follow a long curved valley */
    UNSCALED, /* for a parameter that hardly matters at the guess, which scaling throws far off */
    STRATEGIES
} Strategy;

typedef struct {
    const Curve *curve;
    CurveFit *fit;
    Registers registers;
    size_t formulas; /* in the routine: 1, or one for each point */
    /* Registers. The outputs are the formulas, then their slopes by each parameter and abscissa. */
    const uint32_t *parameter_at, *abscissa_at, *output_at;
    double *x, *y, *deviations;
    const double *x_deviations;
    double *rows; /* for each point: the weighted slopes of the curve, and then the residual */
    double *at;   /* the parameters that `rows` are for */
} Problem;

static double *nominal_values(const Curve *curve, const NodeId *nodes, size_t count)
{
    double *values = arena_zeroed(curve->arena, count, sizeof(double));
    for (size_t i = 0; nodes && i < count; i++)
        values[i] = graph_value(curve->graph, nodes[i]);
    return values;
}

static bool compile(Problem *problem)
{
    const Curve *curve = problem->curve;
    Graph *graph = curve->graph;
    size_t formulas = problem->formulas, symbols = curve->count + curve->predictors, size;
    size_t slopes = curve->x_deviations ? symbols : curve->count, outputs = formulas * (1 + slopes);
    NodeId *roots = arena_alloc(curve->arena, symbols + outputs, sizeof(NodeId));
    for (size_t j = 0; j < symbols; j++)
        roots[j] = j < curve->count ? curve->parameters[j] : curve->abscissae[j - curve->count];
    NodeId last_own = (NodeId)graph->count - 1;
    for (size_t j = 0; j <= slopes; j++) {
        NodeId *out =
            memcpy(roots + symbols + j * formulas, curve->formulas, formulas * sizeof(NodeId));
        if (j > 0)
            derive_templates(graph, out, formulas, &roots[j - 1], &(NodeId){NODE_ONE}, 1);
    }
    const NodeId *order =
        routine_order(graph, curve->arena, roots, symbols + outputs, symbols, &size);
    if (graph->fault.kind)
        return false;
    Routine made = routine_make(graph, curve->arena, order, size, last_own);
    const Routine *routine = arena_copy(curve->arena, &made, 1, sizeof made);
    problem->registers = registers_make(routine, curve->arena, curve->points / formulas);
    problem->parameter_at = routine_find(routine, curve->arena, roots, symbols + outputs);
    problem->abscissa_at = problem->parameter_at + curve->count;
    problem->output_at = problem->parameter_at + symbols;
    return true;
}

/* ---- Residuals and slopes */

/* The model at one of the points in hand where `which` is 0, and else a slope. */
static double output(const Problem *problem, size_t which, size_t index)
{
    bool is_one = problem->formulas == 1;
    uint32_t at = problem->output_at[which * problem->formulas + (is_one ? 0 : index)];
    return registers_at(&problem->registers, at)[is_one ? index : 0];
}

static void run_points(Problem *problem, size_t first, size_t count)
{
    size_t predictors = problem->curve->predictors;
    for (size_t k = 0; k < predictors; k++) {
        double *lanes = registers_at(&problem->registers, problem->abscissa_at[k]);
        for (size_t lane = 0, at = first * predictors + k; lane < count; lane++, at += predictors)
            lanes[lane] =
                problem->x[at] +
                (problem->x_deviations ? problem->x_deviations[at] * problem->fit->shifts[at] : 0);
    }
    registers_run(&problem->registers);
    work_spend(problem->curve->work,
               problem->registers.routine->cost * (double)problem->registers.lanes);
}

/* Moves a point's foot towards the nearest place on the curve's tangent, and returns how far. */
static double move_foot(Problem *problem, size_t point, size_t index, double share)
{
    const Curve *curve = problem->curve;
    const double *deviations = problem->x_deviations + point * curve->predictors;
    double *shifts = problem->fit->shifts + point * curve->predictors, moved = 0;
    double gap = problem->y[point] - output(problem, 0, index), spread = problem->deviations[point];
    for (size_t k = 0; k < curve->predictors; k++) {
        double rise =
            deviations[k] > 0 ? deviations[k] * output(problem, 1 + curve->count + k, index) : 0;
        gap += rise * shifts[k];
        spread = hypot(spread, rise);
    }
    problem->fit->spreads[point] = spread;
    problem->fit->distances[point] = gap / spread;
    for (size_t k = 0; k < curve->predictors; k++) {
        double rise =
            deviations[k] > 0 ? deviations[k] * output(problem, 1 + curve->count + k, index) : 0;
        double step = rise / spread * (gap / spread) - shifts[k];
        shifts[k] += share * step;
        moved = fmax(moved, fabs(step));
    }
    return moved;
}

static void find_feet(Problem *problem, size_t first, size_t count)
{
    size_t predictors = problem->curve->predictors;
    memset(problem->fit->shifts + first * predictors, 0, count * predictors * sizeof(double));
    double moved = INFINITY;
    for (int step = 0; step < MOST_FOOT_STEPS && moved > FOOT_FOUND; step++) {
        run_points(problem, first, count);
        moved = 0;
        for (size_t i = 0; i < count; i++)
            moved = fmax(moved, move_foot(problem, first + i, i, step < WHOLE_STEPS ? 1 : 0.5));
    }
}

static void fill_rows(Problem *problem, size_t first, size_t count)
{
    size_t parameters = problem->curve->count;
    bool has_feet = problem->x_deviations;
    (has_feet ? find_feet : run_points)(problem, first, count);
    for (size_t i = 0, point = first; i < count; i++, point++) {
        double *row = problem->rows + point * (parameters + 1);
        double weight = 1 / (has_feet ? problem->fit->spreads : problem->deviations)[point];
        for (size_t j = 0; j < parameters; j++)
            row[j] = weight * output(problem, 1 + j, i);
        row[parameters] = has_feet ? problem->fit->distances[point]
                                   : weight * (problem->y[point] - output(problem, 0, i));
    }
}

static void evaluate(Problem *problem, const double *parameters)
{
    const Curve *curve = problem->curve;
    size_t stride = problem->formulas == 1 ? problem->registers.lanes : curve->points;
    for (size_t j = 0; j < curve->count; j++)
        registers_load(&problem->registers, problem->parameter_at[j], &parameters[j], 1);
    for (size_t first = 0; first < curve->points; first += stride)
        fill_rows(problem, first, curve->points - first < stride ? curve->points - first : stride);
    memmove(problem->at, parameters, curve->count * sizeof(double));
}

static bool is_defined(const Problem *problem, size_t point)
{
    size_t width = problem->curve->count + 1;
    for (size_t j = 0; j < width; j++)
        if (!(fabs(problem->rows[point * width + j]) < FAR_OFF))
            return false;
    return true;
}

/* ---- The search */

static int give_residuals(const gsl_vector *parameters, void *context, gsl_vector *residuals)
{
    Problem *problem = context;
    size_t count = problem->curve->count;
    evaluate(problem, parameters->data);
    for (size_t i = 0; i < residuals->size; i++)
        residuals->data[i * residuals->stride] =
            is_defined(problem, i) ? -problem->rows[i * (count + 1) + count] : FAR_OFF;
    return GSL_SUCCESS;
}

static int give_slopes(const gsl_vector *parameters, void *context, gsl_matrix *slopes)
{
    Problem *problem = context;
    size_t count = problem->curve->count;
    if (memcmp(problem->at, parameters->data, count * sizeof(double)) != 0)
        evaluate(problem, parameters->data);
    for (size_t i = 0; i < slopes->size1; i++)
        memcpy(slopes->data + i * slopes->tda, problem->rows + i * (count + 1),
               count * sizeof(double));
    work_spend(problem->curve->work,
               ENTRY_OPERATIONS * (double)(slopes->size1 * count * (count + 1)) / 2);
    return GSL_SUCCESS;
}

static bool has_slowed(const gsl_multifit_nlinear_workspace *space)
{
    for (size_t j = 0; j < space->x->size; j++)
        if (!(fabs(gsl_vector_get(space->dx, j)) <= SMALL_STEP * fabs(gsl_vector_get(space->x, j))))
            return false;
    return true;
}

static void search(Problem *problem, Strategy strategy, double *values)
{
    const Curve *curve = problem->curve;
    gsl_multifit_nlinear_parameters settings = gsl_multifit_nlinear_default_parameters();
    settings.scale = strategy == UNSCALED ? gsl_multifit_nlinear_scale_levenberg
                                          : gsl_multifit_nlinear_scale_more;
    settings.trs =
        strategy == ACCELERATED ? gsl_multifit_nlinear_trs_lmaccel : gsl_multifit_nlinear_trs_lm;
    gsl_multifit_nlinear_fdf functions = {.f = give_residuals,
                                          .df = give_slopes,
                                          .n = curve->points,
                                          .p = curve->count,
                                          .params = problem};
    gsl_multifit_nlinear_workspace *space = memory_require(gsl_multifit_nlinear_alloc(
        gsl_multifit_nlinear_trust, &settings, curve->points, curve->count));
    gsl_vector_view start = gsl_vector_view_array(values, curve->count);
    int status = gsl_multifit_nlinear_init(&start.vector, &functions, space);
    for (int i = 0; i < MOST_ITERATIONS && status == GSL_SUCCESS && work_left(curve->work) > 0;
         i++) {
        status = gsl_multifit_nlinear_iterate(space);
        if (has_slowed(space))
            break;
    }
    gsl_vector_memcpy(&start.vector, space->x);
    gsl_multifit_nlinear_free(space);
}

/* ---- The verdict */

/* The triangle R of `rows`, by Givens's rotations: count + 1 by count + 1. */
static double *triangle_of(const Problem *problem)
{
    const Curve *curve = problem->curve;
    size_t width = curve->count + 1;
    double *r = arena_zeroed(curve->arena, (width + 1) * width, sizeof(double)),
           *row = r + width * width;
    for (size_t i = 0; i < curve->points; i++) {
        memcpy(row, problem->rows + i * width, width * sizeof(double));
        for (size_t k = 0; k < width; k++) {
            double *top = r + k * width, length = hypot(top[k], row[k]);
            if (row[k] == 0)
                continue;
            double cosine = top[k] / length, sine = row[k] / length;
            for (size_t j = k; j < width; j++) {
                double turned = cosine * top[j] + sine * row[j];
                row[j] = cosine * row[j] - sine * top[j];
                top[j] = turned;
            }
        }
    }
    return r;
}

static void name_culprits(const Problem *problem, const double *direction, size_t stride)
{
    size_t count = problem->curve->count;
    double largest = 0;
    for (size_t j = 0; j < count; j++)
        largest = fmax(largest, fabs(direction[j * stride]));
    for (size_t j = 0; j < count; j++)
        problem->fit->culprits[j] |= !(fabs(direction[j * stride]) < CULPRIT_SHARE * largest);
}

/* Fills `lengths` and `condition`, and names the parameters in each direction that is lost. */
static bool is_determined(const Problem *problem, const double *r)
{
    CurveFit *fit = problem->fit;
    size_t count = problem->curve->count;
    double *room = arena_zeroed(problem->curve->arena, 2 * (count + 1) * count, sizeof(double));
    gsl_matrix_view scaled = gsl_matrix_view_array(room, count, count),
                    v = gsl_matrix_view_array(room + count * count, count, count);
    double *singular = room + 2 * count * count;
    gsl_vector_view values = gsl_vector_view_array(singular, count),
                    scratch = gsl_vector_view_array(singular + count, count);
    for (size_t j = 0; j < count; j++) {
        fit->lengths[j] = cblas_dnrm2((int)count, r + j, (int)count + 1);
        for (size_t i = 0; i <= j && isnormal(fit->lengths[j]); i++)
            room[i * count + j] = r[i * (count + 1) + j] / fit->lengths[j];
    }
    gsl_linalg_SV_decomp(&scaled.matrix, &v.matrix, &values.vector, &scratch.vector);
    fit->condition = singular[0] / singular[count - 1];
    for (size_t k = 0; k < count; k++)
        if (!(singular[0] / singular[k] < WORST_CONDITION))
            name_culprits(problem, v.matrix.data + k, count);
    return fit->condition < WORST_CONDITION;
}

/* Fills `factor` with the inverse of R, and `step` with Gauss and Newton's. */
static void find_step(const Problem *problem, const double *r, double *step)
{
    size_t count = problem->curve->count, width = count + 1;
    double *factor = problem->fit->factor;
    for (size_t i = count; i-- > 0;) {
        step[i] = 0;
        for (size_t j = i; j < count; j++) {
            double sum = i == j;
            for (size_t k = i + 1; k <= j; k++)
                sum -= r[i * width + k] * factor[k * count + j];
            factor[i * count + j] = sum / r[i * width + i];
            step[i] += factor[i * count + j] * r[j * width + count];
        }
    }
}

static double weighted_length_of_y(const Problem *problem)
{
    const double *spreads = problem->x_deviations ? problem->fit->spreads : problem->deviations;
    long double sum = 0;
    for (size_t i = 0; i < problem->curve->points; i++)
        sum += (long double)(problem->y[i] / spreads[i]) * (problem->y[i] / spreads[i]);
    return (double)sqrtl(sum);
}

/* A linear problem takes the one step that it needs. */
static CurveStatus judge(Problem *problem)
{
    const Curve *curve = problem->curve;
    CurveFit *fit = problem->fit;
    size_t count = curve->count, width = count + 1;
    memset(fit->culprits, 0, count * sizeof(bool));
    evaluate(problem, fit->values);
    const double *r = triangle_of(problem);
    if (!is_determined(problem, r))
        return CURVE_UNDETERMINED;
    double *step = arena_alloc(curve->arena, count, sizeof(double));
    find_step(problem, r, step);
    double offset = cblas_dnrm2((int)count, r + count, (int)width), rest = r[width * width - 1];
    double length = weighted_length_of_y(problem), terms = curve->y ? length : 1;
    for (size_t j = 0; j < count; j++) {
        fit->values[j] += curve->is_linear ? step[j] : 0;
        terms += fit->lengths[j] * fabs(fit->values[j]);
        step[j] *= fit->lengths[j];
    }
    fit->length = rest <= ROUNDING_ALONE * length ? 0 : rest;
    if (curve->is_linear || offset <= SMALL_OFFSET * rest + ROUNDED_OFFSET * terms)
        return CURVE_DONE;
    name_culprits(problem, step, 1);
    return CURVE_ADRIFT;
}

/* Each equation is measured by what a change of the unknowns by their own size does to it. */
static void balance_equations(Problem *problem)
{
    size_t count = problem->curve->count;
    for (size_t i = 0; i < count; i++) {
        double size = 0;
        for (size_t j = 0; j < count; j++)
            size += fabs(problem->rows[i * (count + 1) + j] *
                         (problem->at[j] == 0 ? 1 : problem->at[j]));
        problem->deviations[i] = isnormal(size) ? size : 1;
    }
}

/* With x held, and so equal weights where some y has no deviation. That is the start for the rest.
 */
static void hold_x(Problem *problem)
{
    const Curve *curve = problem->curve;
    bool has_all = curve->y_deviations;
    for (size_t i = 0; has_all && i < curve->points; i++)
        has_all = curve->y_deviations[i] > 0;
    for (size_t i = 0; i < curve->points; i++)
        problem->deviations[i] = has_all ? curve->y_deviations[i] : 1;
    problem->x_deviations = NULL;
}

static CurveStatus attempt(Problem *problem, Strategy strategy)
{
    const Curve *curve = problem->curve;
    CurveFit *fit = problem->fit;
    fit->values = nominal_values(curve, curve->parameters, curve->count);
    hold_x(problem);
    evaluate(problem, fit->values);
    for (fit->point = 0; fit->point < curve->points; fit->point++)
        if (!is_defined(problem, fit->point))
            return CURVE_UNDEFINED;
    if (!curve->y)
        balance_equations(problem);
    if (!curve->is_linear)
        search(problem, strategy, fit->values);
    if (curve->x_deviations) {
        problem->x_deviations = curve->x_deviations;
        memcpy(problem->deviations, curve->y_deviations, curve->points * sizeof(double));
        evaluate(problem, fit->values);
        for (fit->point = 0; fit->point < curve->points; fit->point++)
            if (!is_defined(problem, fit->point))
                return CURVE_UNDEFINED;
        search(problem, strategy, fit->values);
    }
    return work_left(curve->work) > 0 ? judge(problem) : CURVE_STOPPED;
}

static double *doubles(const Curve *curve, size_t count)
{
    return arena_zeroed(curve->arena, count, sizeof(double));
}

CurveStatus curve_minimise(const Curve *curve, CurveFit *fit)
{
    size_t count = curve->count, points = curve->points, feet = curve->x_deviations ? points : 0;
    *fit = (CurveFit){.culprits = arena_zeroed(curve->arena, count, sizeof(bool)),
                      .factor = doubles(curve, count * count),
                      .lengths = doubles(curve, count),
                      .spreads = doubles(curve, feet),
                      .distances = doubles(curve, feet),
                      .shifts = doubles(curve, feet * curve->predictors)};
    Problem problem = {.curve = curve,
                       .fit = fit,
                       .formulas = curve->predictors ? 1 : points,
                       .x = nominal_values(curve, curve->x, points * curve->predictors),
                       .y = nominal_values(curve, curve->y, points),
                       .deviations = doubles(curve, points),
                       .rows = doubles(curve, points * (count + 1)),
                       .at = doubles(curve, count)};
    if (!compile(&problem))
        return CURVE_STOPPED;
    CurveStatus status = attempt(&problem, SCALED);
    for (Strategy next = SCALED + 1; next < STRATEGIES && !curve->is_linear &&
                                     (status == CURVE_ADRIFT || status == CURVE_UNDETERMINED);
         next++)
        status = attempt(&problem, next);
    return status;
}
