/* The first-order formula for a deviation:
 *     sqrt(sum of (df/da dev(a))^2 + sum over correlated pairs of 2 df/da df/db cov(a, b))
 * where a, b, ... are the nearest variables under the value. */
#include "builtin/documents.h"
#include "differentiator/derive.h"
#include "lang/conversion.h"
#include "lang/notation.h"
#include "stats/sources.h"
#include "text/latex.h"

#include <stdlib.h>

#define PROPAGATION_MAX_VARIABLES 30 /* the formula for more would fill a page */

typedef struct {
    Call *call;
    size_t count;
    NodeId nodes[PROPAGATION_MAX_VARIABLES];
    UnitId units[PROPAGATION_MAX_VARIABLES];
    NodeId slopes[PROPAGATION_MAX_VARIABLES];
    /* An input in place of each variable, and after them one for a term's last factor. */
    NodeId proxies[PROPAGATION_MAX_VARIABLES + 1];
    const char *names[PROPAGATION_MAX_VARIABLES + 1];
    Buffer texts[2]; /* plain, and LaTeX */
} Propagation;

/* A number comes before an element of an array, and then the oldest variable. */
static const char *name_of_node(Session *session, NodeId node, UnitId *unit)
{
    const char *name = NULL;
    for (size_t i = 0; i < session->symbols.count; i++) {
        const Symbol *symbol = session->symbols.all[i];
        const Value *value = &symbol->variable.value;
        if (symbol->variable.state != BINDING_BOUND || strcmp(symbol->name.text, "ans") == 0 ||
            (value->rank && (name || symbol_is_hidden(symbol))))
            continue;
        if (!value->rank && !value->is_complex && value->node == node) {
            *unit = value->unit;
            return symbol->name.text;
        }
        session->run.work.spent += (double)value_count(value);
        for (size_t k = 0; !name && k < value_node_count(value); k++)
            if (value_nodes(value)[k] == node) {
                name = label_node(&session->arena, symbol->name.text, value, k);
                *unit = value_unit(value, k % value_count(value));
            }
    }
    return name;
}

static int by_falling_node(const void *a, const void *b)
{
    NodeId first = *(const NodeId *)a, second = *(const NodeId *)b;
    return (first < second) - (first > second);
}

static bool add_variable(Propagation *work, NodeId node, const char *name, UnitId unit)
{
    Call *call = work->call;
    if (!name) {
        call_fail(call, 0, "depends on %s, which has no name", notation_brief(call->session, node));
        return state_hint(call->session, "give each measured value a variable of its own first");
    }
    if (work->count == PROPAGATION_MAX_VARIABLES) {
        state_fail(call->session, FAILURE_LIMIT, tree_span(call->tree),
                   "the formula would have more than %d variables", PROPAGATION_MAX_VARIABLES);
        return state_hint(call->session, "name a step in between, as in m = mean(v)");
    }
    size_t at = work->count++; /* the oldest comes first */
    for (; at > 0; at--) {
        work->nodes[at] = work->nodes[at - 1];
        work->units[at] = work->units[at - 1];
        work->names[at] = work->names[at - 1];
    }
    *work->nodes = node;
    *work->units = unit;
    *work->names = name;
    return true;
}

static bool find_variables(Propagation *work, NodeId root)
{
    Session *session = work->call->session;
    Graph *graph = &session->graph;
    size_t size, count;
    NodeId *cone = graph_cone(graph, &session->stack, &root, 1, true, &size);
    qsort(cone, size, sizeof *cone, by_falling_node);
    bool *is_reached = arena_zeroed(&session->stack, size, sizeof *is_reached);
    for (size_t i = 0; i < size; i++) {
        bool is_input = graph->nodes[cone[i]].op == OP_INPUT;
        if (i && !is_reached[i])
            continue;
        UnitId unit = UNIT_NONE;
        const char *name = i || is_input ? name_of_node(session, cone[i], &unit) : NULL;
        if (!state_check(session, work->call->tree, WORK_FOR_NODE) ||
            ((name || is_input) && !add_variable(work, cone[i], name, unit)))
            return false;
        const NodeId *operands = graph_operands(graph, cone[i], &count);
        for (size_t k = 0; !name && k < count; k++) {
            const NodeId *found = bsearch(&operands[k], cone, size, sizeof *cone, by_falling_node);
            if (found)
                is_reached[found - cone] = true;
        }
    }
    return true;
}

/* Whether they have an input, or a group of correlated ones, in common. */
static bool are_related(Session *session, NodeId a, NodeId b)
{
    ArenaMark mark = arena_mark(&session->stack);
    Sources one = sources_each(&session->graph, &session->stack, a);
    Sources other = sources_each(&session->graph, &session->stack, b);
    bool is_shared = false;
    for (size_t i = 0; !is_shared && i < one.input_count; i++)
        is_shared = sources_index(&other, one.inputs[i]) != SOURCE_NONE;
    arena_release(&session->stack, mark);
    return is_shared;
}

static const char *latex_of(Session *session, const char *format, const char *a, const char *b)
{
    Buffer text = {0};
    buffer_add(&text, format);
    latex_add_name(&text, a);
    buffer_add(&text, b ? ", " : "}");
    if (b)
        latex_add_name(&text, b);
    const char *copy = message_format(&session->arena, "%s%s", buffer_text(&text), b ? ")" : "");
    buffer_free(&text);
    return copy;
}

/* The square for variable i where j is i, and else the term of the pair. */
static bool add_term(Propagation *work, size_t i, size_t j)
{
    Session *session = work->call->session;
    Graph *graph = &session->graph;
    NodeId other =
        i == j ? NODE_ONE : graph_apply(graph, OP_MUL, graph_exact(graph, 2), work->slopes[j]);
    NodeId term = graph_apply(graph, OP_MUL, graph_apply(graph, OP_MUL, work->slopes[i], other),
                              work->proxies[work->count]);
    const char *a = work->names[i], *b = i == j ? NULL : work->names[j];
    for (int is_latex = 0; is_latex < 2 && term != NODE_ZERO; is_latex++) {
        work->names[work->count] =
            is_latex ? latex_of(session, b ? "\\operatorname{cov}(" : "\\sigma_{", a, b)
            : b      ? message_format(&session->arena, "cov(%s, %s)", a, b)
                     : message_format(&session->arena, "dev(%s)", a);
        const char *text =
            notation_named(session, term, work->proxies, work->names, work->count + 1, is_latex);
        if (!text || strchr(text, ';')) {
            call_fail(work->call, 0, "has a formula that is too long to be of use");
            return state_hint(session, "name a step in between; budget(x) gives the numbers");
        }
        Buffer *out = &work->texts[is_latex];
        bool is_negative = *text == '-';
        buffer_add(out, b && is_negative ? " - " : out->length ? " + " : "");
        buffer_printf(out,
                      b          ? "%s"
                      : is_latex ? "\\left(%s\\right)^2"
                                 : "(%s)^2",
                      text + is_negative);
    }
    return true;
}

/* From a unit to the SI's base units, or back. A temperature keeps its zero. */
static NodeId rescale(Session *session, NodeId x, UnitId unit, bool is_back)
{
    UnitId own = unit_is_awake(unit) ? unit_times(UNIT_NONE, unit, 1) : UNIT_NONE;
    UnitId base = own ? unit_in_base(own) : UNIT_NONE;
    return own == base ? x
                       : conversion_apply(&session->graph,
                                          is_back ? conversion_between(session, base, own, true)
                                                  : conversion_between(session, own, base, true),
                                          x);
}

/* In base units, the factors that conversions have left in the formula cancel. */
static bool add_terms(Propagation *work, const Value *value, bool in_base)
{
    Session *session = work->call->session;
    Graph *graph = &session->graph;
    NodeId root = rescale(session, value->node, in_base ? value->unit : UNIT_NONE, false);
    NodeId images[PROPAGATION_MAX_VARIABLES];
    for (size_t i = 0; i < work->count; i++) {
        UnitId unit = in_base ? work->units[i] : UNIT_NONE;
        double nominal = 1;
        if (!state_nominal(session, work->call->tree, rescale(session, work->nodes[i], unit, false),
                           false, &nominal))
            return false;
        work->proxies[i] = session_input(session, graph_exact(graph, nominal), 1);
        images[i] = rescale(session, work->proxies[i], unit, true);
    }
    work->proxies[work->count] = session_input(session, NODE_ONE, 1);
    derive_substitute(graph, &root, 1, work->nodes, images, work->count);
    for (size_t i = 0; i < work->count; i++) {
        work->slopes[i] = root;
        derive_nodes(graph, &work->slopes[i], 1, work->proxies[i]);
        if (!state_check(session, work->call->tree, WORK_FOR_ENGINE) || !add_term(work, i, i))
            return false;
    }
    for (size_t i = 0; i < work->count; i++)
        for (size_t j = i + 1; j < work->count; j++)
            if (are_related(session, work->nodes[i], work->nodes[j]) && !add_term(work, i, j))
                return false;
    return work->texts->length || call_fail(work->call, 0, "does not vary with any input");
}

bool propagation_run(Call *call, Value *result)
{
    Session *session = call->session;
    *result = *call_value(call, 0);
    Propagation work = {.call = call};
    bool is_name, done = call_rank(call, 0, 0) && find_variables(&work, result->node);
    Propagation in_base = work;
    bool has_units = unit_is_awake(result->unit);
    for (size_t i = 0; i < work.count; i++)
        has_units |= unit_is_awake(work.units[i]);
    done = done && add_terms(&work, result, false) &&
           (!has_units || add_terms(&in_base, result, true));
    /* Large factors may fail to cancel, so the shorter is shown. */
    bool is_base_shorter = done && has_units && in_base.texts->length < work.texts->length;
    Buffer *texts = is_base_shorter ? in_base.texts : work.texts;
    const char *name = documents_name(call, call->arguments[0].tree, &is_name);
    Report report = {.kind = REPORT_FORMULA};
    report.formula = message_format(&session->arena, "sqrt(%s)", buffer_text(&texts[0]));
    report.latex = message_format(&session->arena, "%s%s\\sqrt{%s}",
                                  is_name ? latex_of(session, "\\sigma_{", name, NULL) : "",
                                  is_name ? " = " : "", buffer_text(&texts[1]));
    for (size_t i = 0; i < 2; i++) {
        buffer_free(&work.texts[i]);
        buffer_free(&in_base.texts[i]);
    }
    if (done)
        call_report(call, report);
    if (is_base_shorter)
        session_note(session, "the formula is for values in the SI's base units, and radians");
    else
        notation_note_units(session, result);
    return done;
}
