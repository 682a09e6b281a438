/* What each operator, and each row of the graph's table, does with units. */
#include "lang/complex.h"
#include "lang/quantity.h"
#include "unit/read.h"
#include "unit/write.h"

typedef struct {
    Meeting meeting;
    int rule;
    Combine *combine;
    const void *context;
    Value a, b;
    Tags tags;
    size_t width;
    Operand latest[2]; /* for which `terms` holds */
    Terms terms;
} Spread;

static Terms all_in(UnitId unit, UnitId result)
{
    return (Terms){unit, unit, result, result, SENSE_VALUE};
}

static UnitId common_unit(Operand a, Operand b)
{
    return value_fits_any(a.node, a.unit) ? b.unit : a.unit;
}

/* °C and °F are points, and K is a point or a difference as the other side requires. */
static bool agree_on_sum(Meeting *meeting, bool subtracts, Operand a, Operand b, Terms *terms)
{
    UnitId unit = common_unit(a, b);
    AtomRole left = unit_role(a.unit), right = unit_role(b.unit);
    *terms = all_in(unit, unit);
    if (left == ATOM_POINT && right == ATOM_KELVIN && subtracts)
        meeting_doubt_kelvins(meeting, b.node, b.unit, true);
    else if (left == ATOM_KELVIN && right == ATOM_POINT && !subtracts)
        meeting_doubt_kelvins(meeting, a.node, a.unit, true);
    if (left == ATOM_POINT && right != ATOM_POINT) {
        terms->sense = SENSE_DIFFERENCE;
    } else if (left == ATOM_INTERVAL && !subtracts &&
               (right == ATOM_POINT || right == ATOM_KELVIN)) {
        *terms = all_in(b.unit, b.unit);
        terms->a = unit_interval(b.unit);
    } else if (subtracts && (right == ATOM_POINT || right == ATOM_KELVIN) && a.unit) {
        terms->raw = unit_interval(unit);
        terms->unit = left == ATOM_POINT ? unit_interval(unit_named("K")) : terms->raw;
    } else if (right == ATOM_POINT && (left == ATOM_POINT || subtracts)) {
        return meeting_require_ratio(meeting, b.unit);
    }
    return true;
}

static bool ends_in_number(const Tree *tree)
{
    return tree->kind == TREE_BINARY && tree->op == OPERATOR_MULTIPLY && !tree->bracketed &&
           tree->right->kind == TREE_NUMBER;
}

/* 1/2 m, and 3 kg * 1/2 m */
static bool refuse_fraction(Meeting *meeting, UnitId unit)
{
    return meeting_refuse(
        meeting, "the %s could belong to the whole fraction, or to its divisor", unit, UNIT_NONE,
        message_format(&meeting->session->arena, "write (1/2) %s or 1/(2 %s)",
                       unit_text(&meeting->session->arena, unit, NOTATION_UNICODE),
                       unit_text(&meeting->session->arena, unit, NOTATION_UNICODE)));
}

static bool agree_on_product(Meeting *meeting, bool divides, Operand a, Operand b, Terms *terms)
{
    const Tree *tree = meeting->tree;
    if (divides && tree->kind == TREE_BINARY && tree_is_open_quantity(tree->right) &&
        (!a.unit || ends_in_number(tree->left)))
        return refuse_fraction(meeting, b.unit);
    *terms = (Terms){.a = a.unit, .b = b.unit};
    terms->unit = meeting_product(meeting, a.unit, b.unit, divides ? -1 : 1, &terms->raw);
    return meeting_require_ratio(meeting, a.unit) && meeting_require_ratio(meeting, b.unit);
}

static bool raise_to(Meeting *meeting, UnitId unit, double power, Terms *terms)
{
    terms->unit = terms->raw = unit_times(UNIT_NONE, unit, power);
    if (meeting->is_awake && power != 1)
        terms->unit = unit_simplify(terms->raw, UNIT_NONE);
    return meeting_require_ratio(meeting, unit);
}

static bool agree_on_power(Meeting *meeting, Operand a, Operand b, Terms *terms)
{
    Graph *graph = &meeting->session->graph;
    *terms = all_in(UNIT_NONE, UNIT_NONE);
    if (!meeting_convert(meeting, &b.node, b.unit, UNIT_NONE, SENSE_VALUE))
        return false;
    bool varies = graph->nodes[b.node].flags & (NODE_MEASURED | NODE_TRIAL) ||
                  state_varies(meeting->session, b.node);
    double power = graph_value(graph, b.node);
    if (unit_converts(a.unit, UNIT_NONE) &&
        (varies || unit_times(UNIT_NONE, a.unit, power) == UNIT_UNWRITABLE))
        return true;
    if (varies)
        return meeting_refuse(meeting, "a value in %s needs a power that is a fixed number", a.unit,
                              UNIT_NONE, "divide by a unit first, as in (x/(1 m))^n");
    terms->a = a.unit;
    return raise_to(meeting, a.unit, power, terms);
}

static bool agree_on_error(Meeting *meeting, Operand a, Operand b, Terms *terms)
{
    UnitId unit = common_unit(a, b);
    *terms = all_in(unit, unit);
    terms->sense = SENSE_DIFFERENCE;
    if (!a.unit == !b.unit || value_fits_any(a.node, a.unit) || value_fits_any(b.node, b.unit))
        return true;
    return a.unit ? meeting_refuse(meeting,
                                   "the value is in %s, and its deviation could be so too, or be "
                                   "a fraction of it",
                                   unit, UNIT_NONE,
                                   "write the unit after the deviation, as in 2.0 ± 0.1 cm, or "
                                   "write 2.0 cm ± 10%")
                  : meeting_refuse(meeting, "the deviation is in %s, and the value has no unit",
                                   b.unit, UNIT_NONE, "write both with one, as in 2.0 cm ± 1 mm");
}

static bool agree_on_function(Meeting *meeting, Op op, Operand a, Operand b, Terms *terms)
{
    const Function *function = function_of(op);
    UnitId unit = common_unit(a, b);
    *terms = all_in(UNIT_NONE, UNIT_NONE);
    if (function->period == 2 && unit_of(unit)->dimension.of[BASE_ANGLE])
        return meeting_refuse(meeting, "this takes a number of half turns, and not an angle in %s",
                              unit, UNIT_NONE, "sin and cos take angles");
    if (function->scaling != SCALING_POWER) /* floor(30°) might be 30° or 0 */
        return function->singular.kind != SINGULAR_JUMP ||
               meeting_refuse(meeting, "this needs a pure number, and not one in %s", unit,
                              UNIT_NONE,
                              unit_role(unit) == ATOM_POINT
                                  ? PLAIN_TEMPERATURE_HINT
                                  : "choose the step by dividing, as in round(x/(1 mm)) mm");
    *terms = all_in(unit, unit);
    if (function->follows_shift)
        return true;
    return meeting_require_ratio(meeting, b.unit) &&
           raise_to(meeting, unit, function->degree, terms);
}

bool quantity_agree(Meeting *meeting, int rule, Operand a, Operand b, Terms *terms)
{
    switch (rule) {
    case OP_ADD:
    case OP_SUB:
        return agree_on_sum(meeting, rule == OP_SUB, a, b, terms);
    case OP_MUL:
    case OP_DIV:
        return agree_on_product(meeting, rule == OP_DIV, a, b, terms);
    case OP_POW:
        return agree_on_power(meeting, a, b, terms);
    case RULE_ERROR:
        return agree_on_error(meeting, a, b, terms);
    case RULE_PER_CENT:
        *terms = (Terms){a.unit, UNIT_NONE, a.unit, a.unit, SENSE_VALUE};
        return meeting_require_ratio(meeting, a.unit);
    case RULE_COMPARISON:
        *terms = all_in(common_unit(a, b), UNIT_NONE);
        return true;
    default:
        return agree_on_function(meeting, (Op)rule, a, b, terms);
    }
}

static Operand operand_at(const Value *value, size_t row, size_t column, NodeId node)
{
    return (Operand){node, value->rank == 2 ? unit_at(value->unit, row, column)
                                            : unit_at(value->unit, column, 0)};
}

static bool is_alike(Operand a, Operand b)
{
    return a.unit == b.unit && (a.node == NODE_ZERO) == (b.node == NODE_ZERO);
}

/* operator_spread calls it for the elements in their order. */
static bool combine_one(Session *session, const Tree *tree, const void *context, NodeId a, NodeId b,
                        NodeId *result)
{
    Spread *spread = *(Spread *const *)context;
    Meeting *meeting = &spread->meeting;
    size_t row = spread->tags.added / spread->width, column = spread->tags.added % spread->width;
    Operand left = operand_at(&spread->a, row, column, a);
    Operand right = operand_at(&spread->b, row, column, b);
    const Terms *terms = &spread->terms;
    bool is_known = spread->tags.added && is_alike(left, spread->latest[0]) &&
                    is_alike(right, spread->latest[1]) &&
                    (spread->rule != OP_POW || b == spread->latest[1].node);
    if (!is_known && !left.unit && !right.unit)
        spread->terms = all_in(UNIT_NONE, UNIT_NONE);
    else if (!is_known && !quantity_agree(meeting, spread->rule, left, right, &spread->terms))
        return false;
    spread->latest[0] = left;
    spread->latest[1] = right;
    tags_add(&spread->tags, terms->unit);
    return meeting_convert(meeting, &a, left.unit, terms->a, SENSE_VALUE) &&
           meeting_convert(meeting, &b, right.unit, terms->b, terms->sense) &&
           spread->combine(session, tree, spread->context, a, b, result) &&
           meeting_convert(meeting, result, terms->raw, terms->unit, SENSE_VALUE);
}

bool quantity_spread(Session *session, const Tree *tree, int rule, Combine *combine,
                     const void *context, const Value *a, const Value *b, Value *result)
{
    Spread spread = {{session, tree,
                      .name = rule < OP_FUNCTION_COUNT && tree->kind == TREE_CALL
                                  ? function_of((Op)rule)->name
                                  : NULL},
                     rule,
                     combine,
                     context,
                     *a,
                     *b,
                     .width = 1};
    size_t height = 1;
    operator_extents(a, b, &height, &spread.width);
    spread.tags = (Tags){&session->arena, height * spread.width, .added = 0};
    Meeting *meeting = &spread.meeting;
    if (!meeting_admit(meeting, &spread.a) || !meeting_admit(meeting, &spread.b) ||
        !operator_spread(session, tree, combine_one, &(Spread *){&spread}, &spread.a, &spread.b,
                         result))
        return false;
    if (!meeting_tag(meeting, &spread.tags, result))
        return false;
    if (meeting->is_awake && (rule == RULE_ERROR || rule == RULE_PER_CENT))
        tags_stamp_inputs(&session->graph, result);
    return meeting_close(meeting, result);
}

/* ---- @ */

/* Term by term. An exact 0 is passed over, so that it may have any unit. */
static bool mixed_product(Session *session, const Tree *tree, const Value *a, const Value *b,
                          Value *result)
{
    size_t inner = b->rows, width = b->columns;
    Value shape = *result;
    NodeId *items = (shape.is_complex ? complex_like : array_like)(session, tree, &shape, result);
    Tags tags = {&session->arena, value_count(&shape), .added = 0};
    for (size_t i = 0; items && i < tags.count; i++) {
        Value sum = value_scalar(NODE_ZERO);
        for (size_t k = 0; k < inner; k++) {
            Value left = complex_element(session, a, i / width * inner + k),
                  right = complex_element(session, b, k * width + i % width);
            if (!value_is_zero(&left) && !value_is_zero(&right) &&
                (!operator_apply(session, tree, OP_MUL, &left, &right, &left) ||
                 !operator_apply(session, tree, OP_ADD, &sum, &left, &sum)))
                return false;
        }
        if (shape.is_complex)
            complex_put(items, tags.count, i, complex_at(&sum, 0));
        else
            items[i] = sum.node;
        tags_add(&tags, sum.unit);
    }
    if (items)
        tags_fit_zeros(&tags, result);
    return items && tags_close(session, tree, &tags, result);
}

bool quantity_product(Session *session, const Tree *tree, const Value *a, const Value *b,
                      Value *result)
{
    Meeting meeting = {session, tree, .name = NULL};
    Value left = *a, right = *b;
    if (!meeting_admit(&meeting, &left) || !meeting_admit(&meeting, &right))
        return false;
    Value bare[] = {left, right};
    bare[0].unit = bare[1].unit = UNIT_NONE;
    if (!operator_product(session, tree, &bare[0], &bare[1], result))
        return false;
    if ((left.unit | right.unit) & UNIT_MIXED) {
        meeting.is_lost = true;
        return meeting.is_awake ? mixed_product(session, tree, &left, &right, result)
                                : meeting_close(&meeting, result);
    }
    result->unit = left.unit;
    return meeting_require_ratio(&meeting, left.unit) &&
           meeting_require_ratio(&meeting, right.unit) &&
           meeting_scale(&meeting, result, right.unit, 1) && meeting_close(&meeting, result);
}
