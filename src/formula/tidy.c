/* Goes through the parts, operands first. A product is taken apart into a TidyTerm, and a sum into
 * a list of them; each is then built again in its plainest form. Nothing is multiplied out. */
#include "formula/tidy.h"

#include "formula/writer.h"

#include <math.h>
#include <string.h>

/* A longer product or sum stays as it is. A Sum lives on the stack, and its terms are compared in
 * pairs. */
enum { MOST_FACTORS = 12, MOST_TERMS = 16 };

/* A number is gathered only if it is a short binary fraction, so that arithmetic on it is exact:
 * with 25 bits each, a sum of two products fits a double. */
#define LARGEST_GATHERED 0x1p20
#define FINEST_GATHERED 0x1p-5
/* Relative, between the values of a formula and of its tidy form: far over what regrouping rounds,
 * and far under an overflow or a bad cancellation. */
#define AGREEMENT 1e-9

typedef struct {
    NodeId base;
    double exponent;
} Factor;

/* numerator/denominator times the factors, which are in the order in which they are written. */
typedef struct {
    double numerator, denominator;
    Factor factors[MOST_FACTORS];
    int count;
    double *decade; /* where set, the zeros that end whole numbers are counted here instead */
} TidyTerm;

typedef struct {
    TidyTerm terms[MOST_TERMS];
    int count;
} Sum;

static bool is_short(double number)
{
    return fabs(number) <= LARGEST_GATHERED && fmod(number, FINEST_GATHERED) == 0;
}

static bool is_short_constant(const Graph *graph, NodeId id)
{
    return graph->nodes[id].op == OP_CONSTANT && graph_is_exact(graph, id) &&
           is_short(graph_value(graph, id));
}

/* ---- Products */

/* Sets the number of a term in lowest terms, unless it is too long. 1/2 is kept for 0.5. */
static bool set_number(TidyTerm *term, double numerator, double denominator)
{
    if (!is_short(numerator) || !is_short(denominator) || denominator == 0)
        return false;
    double divisor = fabs(numerator);
    for (double rest = fabs(denominator); rest != 0;) {
        double next = fmod(divisor, rest);
        divisor = rest;
        rest = next;
    }
    if (fabs(denominator) == 1 && divisor != fabs(numerator))
        divisor = 1;
    term->numerator = numerator / copysign(divisor, denominator);
    term->denominator = fabs(denominator) / divisor;
    return true;
}

static bool precedes(const Graph *graph, NodeId a, NodeId b)
{
    int order = writer_factor_rank(graph, a) - writer_factor_rank(graph, b);
    return order ? order < 0 : a < b;
}

static bool add_factor(const Graph *graph, TidyTerm *term, NodeId base, double exponent)
{
    int at = 0;
    while (at < term->count && precedes(graph, term->factors[at].base, base))
        at++;
    Factor *factor = &term->factors[at];
    size_t after = (size_t)(term->count - at);
    if (after && factor->base == base) {
        factor->exponent += exponent;
        if (factor->exponent != 0)
            return is_short(factor->exponent);
        memmove(factor, factor + 1, (after - 1) * sizeof *factor);
        term->count--;
        return true;
    }
    if (term->count == MOST_FACTORS || !is_short(exponent))
        return false;
    memmove(factor + 1, factor, after * sizeof *factor);
    *factor = (Factor){base, exponent};
    term->count++;
    return true;
}

/* The exponent is whole. */
static bool gather_number(TidyTerm *term, double number, double exponent)
{
    int zeros = 0;
    for (; term->decade && number != 0 && fmod(number, 10) == 0; zeros++)
        number /= 10;
    double power = pow(number, fabs(exponent));
    if (!is_short(number) || power == 0 ||
        !set_number(term, term->numerator * (exponent > 0 ? power : 1),
                    term->denominator * (exponent > 0 ? 1 : power)))
        return false;
    if (zeros)
        *term->decade += zeros * exponent;
    return true;
}

/* Multiplies `term` by id^exponent. Only a whole exponent passes into a product or a power. */
static bool gather_factors(const Graph *graph, TidyTerm *term, NodeId id, double exponent,
                           int depth)
{
    const Node *node = &graph->nodes[id];
    if (depth > 2 * MOST_FACTORS)
        return false;
    if (exponent != trunc(exponent))
        return add_factor(graph, term, id, exponent);
    if (node->op == OP_MUL || node->op == OP_DIV)
        return gather_factors(graph, term, node->arg[0], exponent, depth + 1) &&
               gather_factors(graph, term, node->arg[1], node->op == OP_MUL ? exponent : -exponent,
                              depth + 1);
    if (node->op == OP_POW && is_short_constant(graph, node->arg[1]))
        return gather_factors(graph, term, node->arg[0],
                              exponent * graph_value(graph, node->arg[1]), depth + 1);
    if (node->op == OP_NEG) {
        term->numerator *= pow(-1, exponent);
        return gather_factors(graph, term, node->arg[0], exponent, depth + 1);
    }
    return (node->op == OP_CONSTANT && graph_is_exact(graph, id) &&
            gather_number(term, node->value, exponent)) ||
           add_factor(graph, term, id, exponent);
}

/* Powers of ten, as units leave them, may be too long by themselves and still cancel. */
static bool term_of(const Graph *graph, NodeId id, TidyTerm *term)
{
    double decade = 0;
    *term = (TidyTerm){.numerator = 1, .denominator = 1, .decade = &decade};
    bool is_gathered = gather_factors(graph, term, id, 1, 0);
    term->decade = NULL;
    if (is_gathered && gather_number(term, 10, decade))
        return true;
    *term = (TidyTerm){.numerator = 1, .denominator = 1};
    return gather_factors(graph, term, id, 1, 0);
}

/* `number` times the factors whose exponents have the sign of `side`. */
static NodeId build_side(Graph *graph, const TidyTerm *term, double number, double side)
{
    NodeId product = graph_exact(graph, number);
    for (int i = 0; i < term->count; i++) {
        double exponent = side * term->factors[i].exponent;
        NodeId factor = term->factors[i].base;
        if (exponent <= 0)
            continue;
        if (exponent != 1)
            factor = graph_apply(graph, OP_POW, factor, graph_exact(graph, exponent));
        product = graph_apply(graph, OP_MUL, product, factor);
    }
    return product;
}

static NodeId build_size(Graph *graph, const TidyTerm *term)
{
    NodeId above = build_side(graph, term, fabs(term->numerator), 1);
    return graph_apply(graph, OP_DIV, above, build_side(graph, term, term->denominator, -1));
}

static NodeId build_term(Graph *graph, const TidyTerm *term)
{
    NodeId size = build_size(graph, term);
    return term->numerator < 0 ? graph_apply(graph, OP_NEG, size, size) : size;
}

/* ---- Sums */

static bool are_alike(const TidyTerm *a, const TidyTerm *b)
{
    for (int i = 0; i < a->count && i < b->count; i++)
        if (a->factors[i].base != b->factors[i].base ||
            a->factors[i].exponent != b->factors[i].exponent)
            return false;
    return a->count == b->count;
}

static bool add_term(Sum *sum, const TidyTerm *term)
{
    for (TidyTerm *like = sum->terms; like < sum->terms + sum->count; like++)
        if (are_alike(like, term) &&
            set_number(like,
                       like->numerator * term->denominator + term->numerator * like->denominator,
                       like->denominator * term->denominator))
            return true;
    if (sum->count == MOST_TERMS)
        return false;
    sum->terms[sum->count++] = *term;
    return true;
}

static bool gather_terms(const Graph *graph, Sum *sum, NodeId id, double sign, int depth)
{
    const Node *node = &graph->nodes[id];
    if (depth > 2 * MOST_TERMS)
        return false;
    if (node->op == OP_NEG)
        return gather_terms(graph, sum, node->arg[0], -sign, depth + 1);
    if (node->op == OP_ADD || node->op == OP_SUB)
        return gather_terms(graph, sum, node->arg[0], sign, depth + 1) &&
               gather_terms(graph, sum, node->arg[1], node->op == OP_ADD ? sign : -sign, depth + 1);
    TidyTerm term;
    if (!term_of(graph, id, &term))
        return false;
    term.numerator *= sign;
    return id == NODE_ZERO || add_term(sum, &term);
}

/* What is added comes before what is taken away, and a plain number last in each. */
static NodeId build_sum(Graph *graph, const Sum *sum)
{
    NodeId total = NODE_ZERO;
    for (int pass = 0; pass < 4; pass++) {
        for (const TidyTerm *term = sum->terms; term < sum->terms + sum->count; term++) {
            if (term->numerator == 0 || 2 * (term->numerator < 0) + (term->count == 0) != pass)
                continue;
            total = total == NODE_ZERO ? build_term(graph, term)
                                       : graph_apply(graph, term->numerator < 0 ? OP_SUB : OP_ADD,
                                                     total, build_size(graph, term));
        }
    }
    return total;
}

/* ---- Formulas */

/* The operands of `id` are tidy. */
static NodeId tidy_node(Graph *graph, NodeId id)
{
    Op op = graph->nodes[id].op;
    if (op == OP_ADD || op == OP_SUB) {
        Sum sum = {.count = 0};
        return gather_terms(graph, &sum, id, 1, 0) ? build_sum(graph, &sum) : id;
    }
    TidyTerm term;
    return op <= OP_POW && term_of(graph, id, &term) ? build_term(graph, &term) : id;
}

static NodeId image_of(const NodeId *parts, const NodeId *images, NodeId id)
{
    while (*parts++ != id)
        images++;
    return *images;
}

/* Regrouping can overflow, vanish or lose digits where the formula itself did not. */
static bool agrees(const Graph *graph, NodeId before, NodeId after)
{
    const Node *node = &graph->nodes[before];
    return node->flags & NODE_SINGULAR ||
           fabs(node->value - graph_value(graph, after)) <=
               AGREEMENT * fabs(node->value) + GRAPH_EQUAL_WITHIN * node->noise;
}

void tidy_formulas(Graph *graph, Arena *scratch, NodeId *roots, size_t count)
{
    size_t size;
    const NodeId *parts = graph_cone(graph, scratch, roots, count, false, &size);
    if (size > TIDY_MAX_PARTS || count > TIDY_MAX_PARTS)
        return;
    NodeId *images = arena_copy(scratch, parts, size, sizeof *images);
    bool is_sound = true;
    for (size_t i = 0; i < size && is_sound; i++) {
        Node node = graph->nodes[parts[i]];
        NodeId content = writer_content(graph, parts[i]);
        if (content != parts[i])
            images[i] = image_of(parts, images, content);
        else if (node.op < OP_FUNCTION_COUNT)
            images[i] =
                tidy_node(graph, graph_apply(graph, node.op, image_of(parts, images, node.arg[0]),
                                             image_of(parts, images, node.arg[1])));
        is_sound = !graph->fault.kind && agrees(graph, parts[i], images[i]);
    }
    graph->fault = (Fault){FAULT_NONE, NODE_NONE};
    for (size_t i = 0; i < count && is_sound; i++)
        roots[i] = image_of(parts, images, roots[i]);
}
