/* Quantiles, intervals and probabilities. */
#include "builtin/statistics.h"
#include "builtin/summary.h"
#include "lang/estimate.h"
#include "lang/quantity.h"
#include "lang/spread.h"

#include <float.h>
#include <math.h>

/* Times the probability that the cut takes from an input: under it, that changes two digits. */
#define NEAR_CUT 100
#define VAGUE 0.1 /* of a probability: an error that leaves it hardly one digit */

static Distribution *begin(Call *call, const NodeId *roots, size_t count, Refusal *refusal)
{
    return state_consult(call->session, call->tree, roots, count)
               ? spread_begin(call->session, tree_span(call->tree), roots, count, refusal)
               : NULL;
}

static void note_cut(Session *session, const Distribution *distribution, double tail)
{
    double kappa = engine_settings(session->engine)->kappa, lost = erfc(kappa / M_SQRT2);
    if (tail < fmin(NEAR_CUT * lost, VAGUE / NEAR_CUT) && distribution_is_cut(distribution))
        session_note(session,
                     message_format(
                         &session->arena,
                         "so far out it matters that each input is cut at ±%g standard deviations, "
                         "which leaves out %.2g of its probability; --kappa moves that cut",
                         kappa, lost));
}

static NodeId figure_of(Session *session, Approximate figure)
{
    return statistics_figure(session, figure.value,
                             fmax(figure.error, DBL_EPSILON * fabs(figure.value) + DBL_MIN));
}

/* ---- Quantiles */

typedef struct {
    const double *p; /* of each quantile */
    size_t count;
    bool is_shortest; /* then the two only say how much lies between them */
} Wanted;

static bool find_all(Call *call, Distribution *distribution, Wanted wanted, NodeId *figures)
{
    Approximate ends[2];
    if (wanted.is_shortest && !distribution_shortest(distribution, wanted.p[1] - wanted.p[0], ends))
        return false;
    for (size_t k = 0; k < wanted.count; k++) {
        if (!wanted.is_shortest && !distribution_quantile(distribution, wanted.p[k], &ends[k % 2]))
            return false;
        figures[k] = figure_of(call->session, ends[k % 2]);
        note_cut(call->session, distribution, fmin(wanted.p[k], 1 - wanted.p[k]));
    }
    return true;
}

/* Fills a row of figures for each element of the first argument. */
static bool find_each(Call *call, Wanted wanted, NodeId *figures)
{
    const Value *x = call_value(call, 0);
    if (!figures || !statistics_fixed(call, 0))
        return false;
    for (size_t i = 0; i < value_count(x); i++, figures += wanted.count) {
        NodeId node = value_nodes(x)[i];
        for (size_t k = 0; k < wanted.count; k++)
            figures[k] = node;
        if (!graph_is_measured(call->graph, node))
            continue;
        Refusal refusal;
        Distribution *distribution = begin(call, &node, 1, &refusal);
        if (!distribution || !spread_end(call->session, tree_span(call->tree), distribution,
                                         find_all(call, distribution, wanted, figures), &refusal))
            return false;
    }
    return state_check(call->session, call->tree, 0);
}

static bool find_rows(Call *call, Wanted wanted, Value *result)
{
    const Value *x = call_value(call, 0);
    if (x->rank == 2)
        return call_fail(call, 0, "must be a number or a vector, not %s",
                         state_shape(call->session, x));
    NodeId *items = state_array(call->session, call->tree, x->rows, (double)wanted.count);
    *result =
        x->rank ? value_matrix(items, x->rows, wanted.count) : value_vector(items, wanted.count);
    return find_each(call, wanted, items);
}

static bool run_quantile(Call *call, Value *result)
{
    const Value *x = call_value(call, 0), *given = call_value(call, 1);
    if ((given->rank == 2 && !call_rank(call, 1, 1)) || !statistics_precise(call, 1))
        return false;
    double *p = arena_alloc(&call->session->stack, given->rows, sizeof *p);
    for (size_t k = 0; k < given->rows; k++)
        if (!statistics_is_probability(call, 1,
                                       p[k] = graph_value(call->graph, value_nodes(given)[k])))
            return false;
    bool is_measured = !x->rank;
    for (size_t i = 0; i < value_count(x); i++)
        is_measured = is_measured || graph_is_measured(call->graph, value_nodes(x)[i]);
    if (!is_measured)
        session_note(call->session, "quantile acts on the distribution of each element, and these "
                                    "do not vary; median(v) and sort(v) order readings");
    Wanted wanted = {p, given->rows, false};
    return given->rank ? find_rows(call, wanted, result)
                       : find_each(call, wanted, array_like(call->session, call->tree, x, result));
}

static bool run_interval(Call *call, Value *result)
{
    double p = STATISTICS_USUAL_PROBABILITY, shortest = 0;
    if (!statistics_probability(call, 1, &p) || !call_whole(call, 2, 0, &shortest))
        return false;
    if (shortest > 1)
        return call_fail(call, 2, "must be 0 or 1, not %g", shortest);
    return find_rows(
        call,
        (Wanted){(double[]){(1 - p) / 2, fmin((1 + p) / 2, 1 - DBL_EPSILON / 2)}, 2, shortest > 0},
        result);
}

/* ---- Probabilities */

/* Each holds where its margin is above 0; or also on it, where it is not strict. */
typedef struct {
    Value *margins;
    bool *strict;
    size_t count;
    bool has_equality; /* its probability may be 0 with no tail to blame */
} Conditions;

static bool margin_of(Session *session, const Tree *tree, const void *context, NodeId a, NodeId b,
                      NodeId *margin)
{
    (void)context;
    Graph *graph = &session->graph;
    bool is_less = tree->op == OPERATOR_LESS || tree->op == OPERATOR_LESS_EQUAL;
    *margin = graph_apply(graph, OP_SUB, is_less ? b : a, is_less ? a : b);
    if (!graph_is_measured(graph, *margin))
        *margin = graph_exact(graph, graph_compare(graph, is_less ? b : a, is_less ? a : b));
    if (tree->op == OPERATOR_EQUAL || tree->op == OPERATOR_UNEQUAL)
        *margin = graph_apply(graph, OP_ABS, *margin, 0);
    if (tree->op == OPERATOR_EQUAL)
        *margin = graph_apply(graph, OP_NEG, *margin, 0);
    return true;
}

static const Tree *first_link(const Tree *chain, size_t *count)
{
    for (++*count; tree_is_comparison(chain->left) && !chain->left->bracketed; ++*count)
        chain = chain->left;
    return chain;
}

/* In a < b < c, b is worked out once, so both comparisons see the same inputs. */
static bool read_chain(Call *call, size_t index, Conditions *conditions)
{
    Session *session = call->session;
    const Tree *top = call->arguments[index].tree;
    size_t count = 0;
    const Tree *link = first_link(top, &count);
    Value left, right;
    if (!eval_tree(session, link->left, &left))
        return false;
    for (; count--; link = link->next, left = right) {
        if (!eval_tree(session, link->right, &right))
            return false;
        if (left.is_complex || right.is_complex)
            return call_fail(call, index, "must compare real values, not complex ones");
        conditions->has_equality |= link->op == OPERATOR_EQUAL;
        conditions->strict[conditions->count] = link->op == OPERATOR_LESS ||
                                                link->op == OPERATOR_GREATER ||
                                                link->op == OPERATOR_UNEQUAL;
        if (!quantity_spread(session, link, RULE_COMPARISON, margin_of, NULL, &left, &right,
                             &conditions->margins[conditions->count++]))
            return false;
    }
    return true;
}

static bool read_conditions(Call *call, Conditions *conditions)
{
    size_t most = 0;
    for (size_t i = 0; i < call->count; i++) {
        if (!tree_is_comparison(call->arguments[i].tree)) {
            call_fail(call, i, "must use one of < <= == != >= >");
            state_hint(call->session, "as in prob(x < 7) or prob(9.9 < x < 10.1)");
            return false;
        }
        first_link(call->arguments[i].tree, &most);
    }
    *conditions = (Conditions){arena_alloc(&call->session->stack, most, sizeof(Value)),
                               arena_alloc(&call->session->stack, most, sizeof(bool)), 0, false};
    for (size_t i = 0; i < call->count; i++)
        if (!read_chain(call, i, conditions))
            return false;
    state_place(call->session, call->tree);
    return true;
}

static bool find_chance(Call *call, const NodeId *margins, const Conditions *conditions,
                        NodeId *figure)
{
    Session *session = call->session;
    for (size_t k = 0; k < conditions->count; k++)
        if (state_varies(session, margins[k]))
            return call_fail(call, 0, "is read as plain numbers, so diff cannot go through it");
    Refusal refusal;
    Approximate chance;
    Distribution *distribution = begin(call, margins, conditions->count, &refusal);
    if (!distribution)
        return false;
    bool is_found = distribution_chance(distribution, conditions->strict, &chance);
    if (is_found) {
        if (!conditions->has_equality || chance.value > chance.error)
            note_cut(session, distribution, chance.value);
        if (chance.error >
            fmax(VAGUE * chance.value, erfc(engine_settings(session->engine)->kappa / M_SQRT2)))
            session_note(session, message_format(&session->arena,
                                                 "this probability is known only to within %.1g",
                                                 chance.error));
        *figure = figure_of(session, chance);
    }
    return spread_end(session, tree_span(call->tree), distribution, is_found, &refusal);
}

static bool run_prob(Call *call, Value *result)
{
    Session *session = call->session;
    Conditions conditions = {0};
    if (!read_conditions(call, &conditions))
        return false;
    const Value *model = conditions.margins;
    for (const Value *margin = model; margin < conditions.margins + conditions.count; margin++) {
        model = model->rank ? model : margin;
        if (margin->rank && (margin->rank != model->rank || margin->rows != model->rows ||
                             margin->columns != model->columns))
            return state_fail(session, FAILURE_ARGUMENT, tree_span(call->tree),
                              "prob: one comparison is of %s, and another of %s",
                              state_shape(session, model), state_shape(session, margin));
    }
    NodeId *items = array_like(session, call->tree, model, result),
           *margins = arena_alloc(&session->stack, conditions.count, sizeof(NodeId));
    for (size_t i = 0; items && i < value_count(model); i++) {
        for (size_t k = 0; k < conditions.count; k++)
            margins[k] = value_nodes(&conditions.margins[k])[conditions.margins[k].rank ? i : 0];
        if (!find_chance(call, margins, &conditions, &items[i]))
            return false;
    }
    return items;
}

static const Builtin rows[] = {
    {"quantile", "x, p",
     "the value that x is under with the probability p\n"
     "quantile(1000/(2 ± 0.5), [0.05, 0.5, 0.95])",
     .run = run_quantile, .units = "e1>u"},
    {"interval", "x, p=0.95, shortest=0",
     "[low, high]: the central, or the shortest, range that holds x with the probability p\n"
     "interval(1000/(2 ± 0.5), 0.68)",
     .run = run_interval, .units = "e1>u"},
    {"prob", "comparison, ...",
     "the probability that all the comparisons hold\n"
     "x = 10.02 ± 0.05; prob(9.9 < x < 10.1)",
     .run = run_prob, .units = UNITS_OWN, .raw = BUILTIN_ALL_RAW},
    {"summary", "x",
     "prints the mean, standard deviation, median, intervals and a histogram of x, as far as they "
     "exist; of a fit, its parameters and chi-squared\n"
     "summary(1000/(2 ± 0.5))",
     .run = summary_run, .units = UNITS_OWN, .reports = true},
    {0},
};

const Topic topic_quantiles = {"Probability", .rows = rows};
