/* Inputs that are made from readings, from groups of them, or from a correlation matrix. */
#include "builtin/array_units.h"
#include "builtin/covariance.h"
#include "builtin/statistics.h"
#include "stats/mixture.h"
#include "stats/partition.h"

#include <math.h>

/* Passes the rounding of a computed matrix, but no slip in typing one. */
#define SAME_CORRELATION 1e-12

static bool check_size(Call *call, size_t count, size_t rows)
{
    if (count <= MIXTURE_MAX_VALUES)
        return state_check(call->session, call->tree, (double)(count * count) * (double)rows);
    return state_fail(call->session, FAILURE_LIMIT, tree_span(call->tree),
                      "at most %d values can be correlated, not %zu", MIXTURE_MAX_VALUES, count);
}

static double *numbers_of(Call *call, const Value *value)
{
    double *numbers = arena_alloc(&call->session->stack, value_count(value), sizeof(double));
    for (size_t i = 0; i < value_count(value); i++)
        numbers[i] = graph_value(call->graph, value->items[i]);
    return numbers;
}

static bool check_readings(Call *call)
{
    const Value *readings = call_value(call, 0);
    if (readings->rank == 0 || readings->rows < 2)
        return call_fail(call, 0, "needs at least 2 readings%s to show a spread, and has %u",
                         readings->rank == 2 ? ", one in each row," : "", readings->rows);
    if (!statistics_fixed(call, 0))
        return false;
    if (!statistics_precise(call, 0))
        return state_hint(call->session,
                          "their spread is the uncertainty, so pass nominal(v); mean(v) traces "
                          "uncertainties that are known");
    return check_size(call, readings->columns, readings->rows + readings->columns);
}

static bool summarise(Call *call, bool of_mean, Value *result)
{
    Session *session = call->session;
    Graph *graph = call->graph;
    const Value *readings = call_value(call, 0);
    size_t n = readings->rows, columns = readings->columns;
    NodeId *means =
        check_readings(call) ? state_array(session, call->tree, (double)columns, 1) : NULL;
    if (!means)
        return false;
    double *loadings = arena_alloc(&session->stack, columns * columns, sizeof(double));
    mixture_of_means(&session->stack, numbers_of(call, readings), n, columns, loadings);
    for (size_t i = 0; !of_mean && i < columns * columns; i++)
        loadings[i] *= sqrt((double)n);
    for (size_t j = 0; j < columns; j++)
        means[j] = graph_apply(graph, OP_DIV, graph_sum(graph, readings->items + j, n, columns),
                               graph_exact(graph, (double)n));
    mixture_add(graph, &session->stack, means, columns, loadings,
                statistics_group(session, (double)n));
    for (size_t j = 0; j < columns; j++)
        if (!graph_is_measured(graph, means[j]))
            session_note(session, "readings that are all equal show no spread; add the "
                                  "instrument's resolution, as in x + uniform(-0.05, 0.05)");
    *result = readings->rank == 2 ? value_vector(means, columns) : value_scalar(*means);
    return true;
}

static bool run_sample(Call *call, Value *result)
{
    return summarise(call, false, result);
}

static bool run_sample_mean(Call *call, Value *result)
{
    return summarise(call, true, result);
}

static bool check_correlations(Call *call, size_t index, const double *r, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        if (fabs(r[i * n + i] - 1) > SAME_CORRELATION) {
            call_fail(call, 1, "must have 1 on its diagonal, and [%zu, %zu] is %g", i, i,
                      r[i * n + i]);
            return state_hint(call->session,
                              "give a covariance matrix as correlated(means, cov=C)");
        }
        for (size_t j = 0; j < i; j++) {
            if (fabs(r[i * n + j] - r[j * n + i]) > SAME_CORRELATION)
                return call_fail(call, index, "must be symmetric, and [%zu, %zu] is not [%zu, %zu]",
                                 i, j, j, i);
            if (fabs(r[i * n + j]) > 1 + SAME_CORRELATION)
                return call_fail(call, index,
                                 "has a correlation of %.15g, which is outside -1 to 1",
                                 r[i * n + j]);
        }
    }
    return true;
}

/* The sample count that all the elements have, or 0. */
static double common_samples(const Graph *graph, const Value *value)
{
    double samples = 0;
    for (size_t i = 0; i < value_count(value); i++) {
        NodeId node = value->items[i];
        double own = graph->nodes[node].op == OP_INPUT ? graph_input_of(graph, node)->samples : 0;
        if (i > 0 && own != samples)
            return 0;
        samples = own;
    }
    return samples;
}

static NodeId mean_of(Session *session, NodeId node, const Result *moments)
{
    if (session->graph.nodes[node].op == OP_INPUT)
        return session->graph.nodes[node].arg[0];
    return graph_is_measured(&session->graph, node) ? state_number(session, moments->mean) : node;
}

/* Turns the covariances into correlations, and gives the deviations. */
static double *standardise(Call *call, double *c, size_t n)
{
    double *deviations = arena_alloc(&call->session->stack, n, sizeof(double));
    for (size_t i = 0; i < n; i++) {
        if (c[i * n + i] < 0) {
            call_fail(call, 2, "has the negative variance %g at [%zu, %zu]", c[i * n + i], i, i);
            return NULL;
        }
        deviations[i] = sqrt(c[i * n + i]);
    }
    for (size_t i = 0; i < n * n; i++)
        c[i] = i / n == i % n ? 1 : c[i] == 0 ? 0 : c[i] / deviations[i / n] / deviations[i % n];
    return deviations;
}

/* Those of the elements of v, before the cut. Their means replace `items`. */
static double *take_moments(Call *call, NodeId *items, size_t n)
{
    Session *session = call->session;
    const Result *moments = statistics_moments(call, 0);
    double *deviations = arena_alloc(&session->stack, n, sizeof(double)),
           cut = mixture_cut(session->engine);
    size_t varying = 0;
    for (size_t i = 0; moments && i < n; i++) {
        items[i] = mean_of(session, items[i], &moments[i]);
        deviations[i] = statistics_varies(&moments[i]) ? moments[i].deviation / cut : 0;
        varying += deviations[i] > 0;
    }
    if (moments && !varying)
        session_note(session, "v has no uncertainty, so R changes nothing; give a covariance "
                              "matrix as correlated(means, cov=C)");
    return moments ? deviations : NULL;
}

/* The index of the one matrix that is given, or 0. */
static size_t choose_matrix(Call *call)
{
    size_t index = call_has(call, 2) ? 2 : 1, n = call_value(call, 0)->rows;
    const Value *matrix = call_value(call, index);
    if (call_has(call, 1) == call_has(call, 2))
        return state_fail(call->session, FAILURE_ARGUMENT, tree_span(call->tree),
                          "correlated needs either the correlations R or the covariances cov=");
    if (!call_rank(call, 0, 1) || !call_rank(call, index, 2) || !statistics_precise(call, index))
        return 0;
    if (matrix->rows != n || matrix->columns != n)
        return call_fail(call, index, "must be %zu×%zu, as v has %zu elements, not %s", n, n, n,
                         state_shape(call->session, matrix));
    return index;
}

static bool run_correlated(Call *call, Value *result)
{
    Session *session = call->session;
    const Value *v = call_value(call, 0);
    size_t n = v->rows, rank, index = choose_matrix(call);
    if (!index || !check_size(call, n, n) || (index == 2 && !statistics_precise(call, 0)))
        return false;
    double *r = numbers_of(call, call_value(call, index)), *deviations = NULL;
    if ((index == 2 && !(deviations = standardise(call, r, n))) ||
        !check_correlations(call, index, r, n))
        return false;
    double *loadings = arena_alloc(&session->stack, n * n, sizeof(double));
    if (!mixture_factor(&session->stack, r, n, loadings, &rank)) {
        call_fail(call, index,
                  "is not positive semi-definite: no values have all these correlations");
        return state_hint(session, "if they were rounded, give them more digits");
    }
    NodeId *items = array_like(session, call->tree, v, result);
    for (size_t i = 0; items && i < n; i++)
        items[i] = v->items[i];
    if (!items || (!deviations && !(deviations = take_moments(call, items, n))))
        return false;
    for (size_t i = 0; i < n * n; i++)
        loadings[i] *= deviations[i / n];
    mixture_add(call->graph, &session->stack, items, n, loadings,
                statistics_group(session, common_samples(call->graph, v)));
    return true;
}

static bool correlated_with_units(Call *call, Value *result)
{
    Value *c = &call->arguments[2].value, wanted = *c;
    const Value *v = call_value(call, 0);
    if (call_has(call, 2) &&
        (!choose_matrix(call) || !covariance_tag(call, v, &wanted) ||
         !meeting_convert_all(call->meeting, c, wanted.unit, SENSE_DIFFERENCE)))
        return false;
    return call_by_rule(call, "e1*>u", result);
}

/* ---- Groups */

/* Reads the argument `axis` as that coordinate of each group. */
static bool read_groups(Call *call, size_t axis, Subset *subsets, size_t count)
{
    if (!call_rank(call, axis, 1))
        return false;
    if (call_value(call, axis)->rows != count)
        return call_fail(call, axis, "must have %zu elements, as x does, not %u", count,
                         call_value(call, axis)->rows);
    const Result *moments = statistics_moments(call, axis);
    double cut = mixture_cut(call->session->engine);
    for (size_t j = 0; moments && j < count; j++) {
        subsets[j].means[axis] = moments[j].mean;
        subsets[j].deviations[axis] =
            statistics_varies(&moments[j]) ? moments[j].deviation / cut : 0;
    }
    return moments;
}

/* The arguments are `axes` vectors, and then the counts. */
static Subset *read_subsets(Call *call, size_t axes)
{
    size_t count = call_value(call, 0)->rows;
    Subset *subsets = arena_zeroed(&call->session->stack, count, sizeof *subsets);
    for (size_t axis = 0; axis < axes; axis++)
        if (!read_groups(call, axis, subsets, count))
            return NULL;
    if (!statistics_weights(call, axes, count))
        return NULL;
    for (size_t j = 0; j < count; j++)
        subsets[j].count = graph_value(call->graph, call_value(call, axes)->items[j]);
    return subsets;
}

/* Counts with fractions are only weights. */
static double whole_total(const Subset *subsets, size_t count)
{
    double total = 0;
    for (size_t j = 0; j < count; j++)
        total += subsets[j].count == floor(subsets[j].count) ? subsets[j].count : NAN;
    return isfinite(total) ? total : 0;
}

static bool run_pool(Call *call, Value *result)
{
    size_t count = call_value(call, 0)->rows;
    const Subset *subsets = read_subsets(call, 1);
    if (!subsets)
        return false;
    Union all = partition_unite(subsets, count);
    double total = whole_total(subsets, count), deviation = (double)sqrtl(all.covariance[0][0]);
    *result = value_scalar(state_number(call->session, (double)all.means[0]));
    mixture_add(call->graph, &call->session->stack, &result->node, 1, &deviation,
                statistics_group(call->session, total >= 2 ? total : 0));
    return true;
}

/* With u = x/dev(x) and w = y/dev(y), Var(u + w) = 2 + 2 corr(x, y). */
static bool read_correlations(Call *call, Subset *subsets, size_t count)
{
    Session *session = call->session;
    Graph *graph = call->graph;
    NodeId *sums = arena_zeroed(&session->stack, count, sizeof(NodeId));
    Result *moments = arena_alloc(&session->stack, count, sizeof *moments);
    for (size_t j = 0; j < count; j++) {
        const double *deviations = subsets[j].deviations;
        for (size_t axis = 0; axis < 2 && deviations[0] > 0 && deviations[1] > 0; axis++)
            sums[j] = graph_apply(graph, OP_ADD, sums[j],
                                  graph_apply(graph, OP_DIV, call_value(call, axis)->items[j],
                                              graph_exact(graph, deviations[axis])));
    }
    if (!state_moments(session, call->tree, sums, count, moments))
        return false;
    double cut = mixture_cut(session->engine);
    for (size_t j = 0; j < count; j++)
        subsets[j].correlation = pow(moments[j].deviation / cut, 2) / 2 - 1;
    return true;
}

static bool run_fit_groups(Call *call, Value *result)
{
    Session *session = call->session;
    size_t count = call_value(call, 0)->rows;
    Subset *subsets = read_subsets(call, 2);
    NodeId *items = subsets ? state_array(session, call->tree, 2, 1) : NULL;
    if (!items || !read_correlations(call, subsets, count))
        return false;
    Union all = partition_unite(subsets, count);
    if (!(all.count > 2))
        return call_fail(call, 2, "must add up to more than the 2 points that fix a line, not %g",
                         (double)all.count);
    double coefficients[2], loadings[4], total = whole_total(subsets, count);
    if (!partition_line(&all, coefficients, loadings))
        return call_fail(call, 0, "is the same everywhere, so no slope can be found");
    for (size_t k = 0; k < 2; k++)
        items[k] = state_number(session, coefficients[k]);
    mixture_add(call->graph, &session->stack, items, 2, loadings,
                statistics_group(session, fmax(total - 1, 0)));
    *result = value_vector(items, 2);
    return true;
}

static bool groups_with_units(Call *call, Value *result)
{
    Value *x = &call->arguments[0].value, *y = &call->arguments[1].value;
    if (!meeting_unify(call->meeting, x) || !meeting_unify(call->meeting, y) ||
        !meeting_convert_all(call->meeting, &call->arguments[2].value, UNIT_NONE, SENSE_VALUE))
        return false;
    Tags tags = {&call->session->arena, 2, .added = 0};
    tags_add(&tags, y->unit);
    tags_add(&tags, unit_times(y->unit, x->unit, -1));
    return call_bare(call, result) && meeting_tag(call->meeting, &tags, result);
}

static const Builtin rows[] = {
    {"sample", "v",
     "one more reading like those of v: their mean and standard deviation. For the uncertainty of "
     "their mean, see sample_mean\n"
     "sample([9.79, 9.82, 9.80, 9.85])",
     .run = run_sample, .with_units = array_units_columns},
    {"sample_mean", "v",
     "the mean of the readings v with its standard error; of a matrix, its columns' means, "
     "correlated\n"
     "sample_mean([9.79, 9.82, 9.80, 9.85])",
     .run = run_sample_mean, .with_units = array_units_columns},
    {"correlated", "v, R=, cov=",
     "new inputs with the means and deviations of v and the correlations R; or with the means v "
     "and the covariances cov\n"
     "a, b = correlated([1, 2], cov=[[0.01, 0.008], [0.008, 0.01]]); b - a",
     .run = run_correlated, .with_units = correlated_with_units},
    {"pool", "v, counts",
     "the mean and standard deviation of all the readings in groups of those sizes, from those of "
     "each group\n"
     "pool([5.0 ± 0.2, 5.3 ± 0.3], [10, 20])",
     .run = run_pool, .units = "u1>u"},
    {"fit_groups", "x, y, counts",
     "the line [c0, c1] through all the points of groups, from each group's size, means and "
     "standard deviations\n"
     "fit_groups([1, 2, 3] ± 0.1, [2.1, 3.9, 6.2] ± 0.2, [5, 5, 5])",
     .run = run_fit_groups, .with_units = groups_with_units},
    {0},
};

const Topic topic_samples = {"Samples", .rows = rows};
