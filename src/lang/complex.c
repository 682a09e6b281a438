#include "lang/complex.h"

#include "lang/quantity.h"

#include <math.h>

NodeId *complex_like(Session *session, const Tree *tree, const Value *model, Value *result)
{
    NodeId *nodes = state_array(session, tree, 2.0 * model->rows, model->columns);
    *result = (Value){nodes, .rows = model->rows, .columns = model->columns, .rank = model->rank,
                      .is_complex = true};
    return nodes;
}

Value complex_element(Session *session, const Value *value, size_t index)
{
    Value element = value_element(value, index);
    Pair z = complex_at(value, index);
    element.is_complex = value->is_complex;
    if (value->is_complex)
        element.items = arena_copy(&session->arena, (NodeId[]){z.re, z.im}, 2, sizeof(NodeId));
    return element;
}

/* ---- Refusals */

bool complex_refuse(Session *session, const Tree *tree, const char *what)
{
    state_fail(session, FAILURE_ARGUMENT, tree_span(tree), "%s must be real, not complex", what);
    return state_hint(session, "take re(z), im(z), abs(z) or arg(z)");
}

bool complex_check_unit(Session *session, const Tree *tree, const Value *value)
{
    size_t count = value->unit & UNIT_MIXED ? value_count(value) : 1;
    for (size_t i = 0; unit_is_awake(value->unit) && i < count; i++)
        if (!meeting_require_ratio(&(Meeting){session, tree, .is_awake = true},
                                   value_unit(value, i)))
            return false;
    return true;
}

static bool check_columns(Session *session, const Tree *tree, const Value *value)
{
    if (!value_is_columns_of_parts(value))
        return true;
    state_fail(session, FAILURE_ARGUMENT, tree_span(tree),
               "a transform of real numbers is two real columns, not a complex vector");
    return state_hint(session, "transform v + 0i, or join the columns V as V @ [1, 1i]");
}

bool complex_take_apart(Session *session, const Tree *tree, const Value *value)
{
    for (size_t i = 0; session->run.is_analytic && i < value_node_count(value); i++) {
        if (state_varies(session, value_nodes(value)[i])) {
            state_fail(session, FAILURE_DOMAIN, tree_span(tree),
                       "re, im, abs, arg and conj have no derivative by a complex number");
            return state_hint(session, "differentiate by one part: g(x) = f(complex(x, y))");
        }
    }
    return check_columns(session, tree, value);
}

/* ---- Element by element */

typedef struct {
    Meeting meeting;
    int rule;         /* as for quantity_spread */
    Combine *combine; /* for a rule that is no Op */
    Value a, b;
} Operation;

static bool combine_pairs(const Operation *operation, Pair z, Pair w, Pair *result)
{
    Session *session = operation->meeting.session;
    const Tree *tree = operation->meeting.tree;
    if (!operation->combine) {
        *result = pair_apply(&session->graph, (Op)operation->rule, z, w);
        return true;
    }
    if (!operation->combine(session, tree, NULL, z.re, w.re, &result->re) ||
        !operation->combine(session, tree, NULL, z.im, operation->rule == RULE_ERROR ? w.re : w.im,
                            &result->im))
        return false;
    if (operation->rule == RULE_COMPARISON)
        result->re = graph_apply(&session->graph, tree->op == OPERATOR_EQUAL ? OP_MIN : OP_MAX,
                                 result->re, result->im);
    return true;
}

static bool convert(Meeting *meeting, Pair *z, UnitId from, UnitId to, Sense sense)
{
    return meeting_convert(meeting, &z->re, from, to, sense) &&
           meeting_convert(meeting, &z->im, from, to, sense);
}

static bool operate_on(Operation *operation, size_t i, size_t j, Pair *result, Tags *tags)
{
    Meeting *meeting = &operation->meeting;
    Pair z = complex_at(&operation->a, i), w = complex_at(&operation->b, j);
    Operand left = {value_witness(&operation->a, i), value_unit(&operation->a, i)};
    Operand right = {value_witness(&operation->b, j), value_unit(&operation->b, j)};
    int rule = operation->rule == OP_POW && w.im != NODE_ZERO ? OP_EXP : operation->rule;
    Terms terms = {0};
    if ((left.unit || right.unit) && !quantity_agree(meeting, rule, left, right, &terms))
        return false;
    tags_add(tags, terms.unit);
    return convert(meeting, &z, left.unit, terms.a, SENSE_VALUE) &&
           convert(meeting, &w, right.unit, terms.b, terms.sense) &&
           combine_pairs(operation, z, w, result) &&
           convert(meeting, result, terms.raw, terms.unit, SENSE_VALUE);
}

static bool operate(Operation *operation, Value *result)
{
    Meeting *meeting = &operation->meeting;
    Session *session = meeting->session;
    const Tree *tree = meeting->tree;
    Value *a = &operation->a, *b = &operation->b, shape;
    state_place(session, tree);
    if (!operator_shape(session, tree, a, b, &shape) || !complex_check_unit(session, tree, a) ||
        !complex_check_unit(session, tree, b) || !check_columns(session, tree, a) ||
        !check_columns(session, tree, b) || !meeting_admit(meeting, a) ||
        !meeting_admit(meeting, b))
        return false;
    NodeId *nodes = complex_like(session, tree, &shape, result);
    size_t count = value_count(&shape), width = shape.rank == 2 ? shape.columns : shape.rows;
    Tags tags = {&session->arena, count, .added = 0};
    for (size_t i = 0; nodes && i < count; i++) {
        Pair z;
        if (!operate_on(operation, operator_position(a, i / width, i % width),
                        operator_position(b, i / width, i % width), &z, &tags) ||
            !state_check(session, tree, WORK_FOR_PAIR))
            return false;
        complex_put(nodes, count, i, z);
    }
    if (!nodes || !meeting_tag(meeting, &tags, result) || !meeting_close(meeting, result))
        return false;
    if (operation->rule == RULE_ERROR)
        tags_stamp_inputs(&session->graph, result);
    if (operation->rule == OP_ABS || operation->rule == RULE_COMPARISON)
        *result = value_part(result, PART_REAL);
    return true;
}

bool complex_apply(Session *session, const Tree *tree, Op op, const Value *a, const Value *b,
                   Value *result)
{
    const char *name = function_of(op)->name;
    if (!pair_has_function(op))
        return complex_refuse(session, tree,
                              message_format(&session->arena, "an argument of %s", name));
    Meeting meeting = {session, tree, .name = tree->kind == TREE_CALL ? name : NULL};
    return (op != OP_ABS || complex_take_apart(session, tree, a)) &&
           operate(&(Operation){meeting, (int)op, NULL, *a, *b}, result);
}

bool complex_binary(Session *session, const Tree *tree, Combine *combine, const Value *a,
                    const Value *b, Value *result)
{
    bool is_error = tree_is_plus_minus(tree);
    if (is_error && b->is_complex) {
        complex_refuse(session, tree->right, "a deviation");
        return state_hint(session, "give each part its own, as in (3 ± 0.1) + (4 ± 0.2)i");
    }
    if (tree->op == OPERATOR_PER_CENT) {
        state_fail(session, FAILURE_ARGUMENT, tree_span(tree),
                   "a per cent of a complex value could be of each part, or of its modulus");
        return state_hint(session, "write z*(1 ± 5%%) for an uncertain scale, or "
                                   "z ± (0.05*abs(nominal(z))) for an error in each part");
    }
    if (!is_error && tree->op != OPERATOR_EQUAL && tree->op != OPERATOR_UNEQUAL)
        return complex_refuse(session, tree, "values that are put in order");
    Meeting meeting = {session, tree, .name = NULL};
    return operate(&(Operation){meeting, is_error ? RULE_ERROR : RULE_COMPARISON, combine, *a, *b},
                   result);
}

/* ---- Making */

/* i times a real value. */
static bool turn(Session *session, const Tree *tree, Value real, Value *result)
{
    NodeId *nodes = complex_like(session, tree, &real, result);
    for (size_t i = 0; nodes && i < value_count(&real); i++)
        complex_put(nodes, value_count(&real), i, (Pair){NODE_ZERO, value_nodes(&real)[i]});
    result->unit = real.unit;
    return nodes;
}

bool complex_join(Session *session, const Tree *tree, const Value *re, const Value *im,
                  Value *result)
{
    Value turned;
    return turn(session, tree, *im, &turned) &&
           complex_apply(session, tree, OP_ADD, re, &turned, result);
}

bool complex_literal(Session *session, const Tree *tree, Value *result)
{
    if (!eval_tree(session, tree->right, result))
        return false;
    if (result->is_complex) {
        complex_refuse(session, tree->right, "what stands before an imaginary unit");
        return state_hint(session, "write z*1i for the product");
    }
    char letter = (char)tree->op;
    if (names_is_variable(session, name_of(&letter, 1)))
        session_note(session, message_format(&session->arena,
                                             "the %c after a number is the imaginary unit; for "
                                             "the variable, write *%c",
                                             letter, letter));
    return turn(session, tree, *result, result);
}

/* ---- @ */

/* (A + iB)(C + iD) = AC - BD + i(AD + BC), without the terms of a part that is not there. */
bool complex_product(Session *session, const Tree *tree, const Value *a, const Value *b,
                     Value *result)
{
    Value parts[2] = {value_scalar(NODE_ZERO), value_scalar(NODE_ZERO)};
    for (int i = 0; i <= a->is_complex; i++) {
        for (int j = 0; j <= b->is_complex; j++) {
            Value left = value_part(a, (ComplexPart)i), right = value_part(b, (ComplexPart)j), term;
            Value *sum = &parts[i ^ j];
            if (!operator_product(session, tree, &left, &right, &term) ||
                !operator_apply(session, tree, i && j ? OP_SUB : OP_ADD, sum, &term, sum))
                return false;
        }
    }
    return complex_join(session, tree, &parts[0], &parts[1], result);
}

/* ---- Results */

/* With u and w for the parts over their deviations, Var(u ± w) = 2 ± 2 corr. */
void session_find_correlation(Session *session, Outcome *outcome)
{
    const Value *value = &outcome->value;
    if (!value->is_complex || value->rank)
        return;
    Graph *graph = &session->graph;
    Result *parts = arena_copy(&session->arena, outcome->results, 2, sizeof *parts), mixed = {0};
    NodeId scaled[2];
    for (size_t i = 0; i < 2; i++) {
        if (parts[i].only_rounding || !(parts[i].deviation > 0) || parts[i].middle)
            return;
        scaled[i] =
            graph_apply(graph, OP_DIV, value->items[i], graph_exact(graph, parts[i].deviation));
    }
    parts->correlation = NAN;
    for (int sign = 1; sign >= -1 && isnan(parts->correlation); sign -= 2) {
        NodeId root = graph_apply(graph, sign > 0 ? OP_ADD : OP_SUB, scaled[0], scaled[1]);
        Refusal refusal;
        if (!graph->fault.kind && engine_evaluate(session->engine, &root, 1, &mixed, &refusal))
            parts->correlation = sign * fmin(mixed.deviation * mixed.deviation / 2 - 1, 1);
    }
    graph->fault = (Fault){FAULT_NONE, NODE_NONE};
    double error = parts[0].numerical_error + parts[1].numerical_error + mixed.numerical_error;
    if (fabs(parts->correlation) <= 2 * error + ENGINE_MIN_TOLERANCE)
        parts->correlation = 0;
    outcome->results = parts;
}
