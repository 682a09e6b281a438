/* The first-order formula for a deviation:
 *     sqrt(sum of (df/da dev(a))^2 + sum over correlated pairs of 2 df/da df/db cov(a, b))
 * where a, b, ... are the nearest variables under the value. */
#include "builtin/documents.h"
#include "differentiator/derive.h"
#include "lang/notation.h"
#include "stats/sources.h"
#include "text/latex.h"

#include <stdlib.h>

#define PROPAGATION_MAX_VARIABLES 30 /* the formula for more would fill a page */

typedef struct {
    Call *call;
    size_t count;
    NodeId nodes[PROPAGATION_MAX_VARIABLES];
    NodeId slopes[PROPAGATION_MAX_VARIABLES];
    /* An input in place of each variable, and after them one for a term's last factor. */
    NodeId proxies[PROPAGATION_MAX_VARIABLES + 1];
    const char *names[PROPAGATION_MAX_VARIABLES + 1];
    Buffer texts[2]; /* plain, and LaTeX */
} Propagation;

/* A number comes before an element of an array, and then the oldest variable. */
static const char *name_of_node(Session *session, NodeId node)
{
    const char *name = NULL;
    for (size_t i = 0; i < session->symbols.count; i++) {
        const Symbol *symbol = session->symbols.all[i];
        const Value *value = &symbol->variable.value;
        if (symbol->variable.state != BINDING_BOUND || strcmp(symbol->name.text, "ans") == 0 ||
            (value->rank && (name || symbol_is_hidden(symbol))))
            continue;
        if (!value->rank && !value->is_complex && value->node == node)
            return symbol->name.text;
        session->run.work.spent += (double)value_count(value);
        for (size_t k = 0; !name && k < value_node_count(value); k++)
            if (value_nodes(value)[k] == node)
                name = label_node(&session->arena, symbol->name.text, value, k);
    }
    return name;
}

static int by_falling_node(const void *a, const void *b)
{
    NodeId first = *(const NodeId *)a, second = *(const NodeId *)b;
    return (first < second) - (first > second);
}

static bool add_variable(Propagation *work, NodeId node, const char *name)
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
        work->names[at] = work->names[at - 1];
    }
    *work->nodes = node;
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
        const char *name = i || is_input ? name_of_node(session, cone[i]) : NULL;
        if (!state_check(session, work->call->tree, WORK_FOR_NODE) ||
            ((name || is_input) && !add_variable(work, cone[i], name)))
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

static bool add_terms(Propagation *work, NodeId root)
{
    Session *session = work->call->session;
    Graph *graph = &session->graph;
    for (size_t i = 0; i <= work->count; i++) {
        double nominal = 1;
        if (i < work->count &&
            !state_nominal(session, work->call->tree, work->nodes[i], false, &nominal))
            return false;
        work->proxies[i] = session_input(session, graph_exact(graph, nominal), 1);
    }
    derive_substitute(graph, &root, 1, work->nodes, work->proxies, work->count);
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
    bool is_name, done = call_rank(call, 0, 0) && find_variables(&work, result->node) &&
                         add_terms(&work, result->node);
    const char *name = documents_name(call, call->arguments[0].tree, &is_name);
    Report report = {.kind = REPORT_FORMULA};
    report.formula = message_format(&session->arena, "sqrt(%s)", buffer_text(&work.texts[0]));
    report.latex = message_format(&session->arena, "%s%s\\sqrt{%s}",
                                  is_name ? latex_of(session, "\\sigma_{", name, NULL) : "",
                                  is_name ? " = " : "", buffer_text(&work.texts[1]));
    buffer_free(&work.texts[0]);
    buffer_free(&work.texts[1]);
    if (done)
        call_report(call, report);
    notation_note_units(session, result);
    return done;
}
