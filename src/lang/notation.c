#include "lang/notation.h"

#include "formula/render.h"
#include "lang/state.h"

static bool is_taken(void *context, const char *name, bool any)
{
    const Session *session = context;
    const Symbol *symbol = symbols_find(&session->symbols, name_of(name, strlen(name)));
    return symbol && (symbol->variable.state || (any && symbol->definition.state));
}

/* A fit's parameter is a sum over a solution, or over the inputs that stand for its scatter. */
static bool is_fitted(Session *session, NodeId node)
{
    Graph *graph = &session->graph;
    ArenaMark mark = arena_mark(&session->stack);
    size_t size;
    const NodeId *cone = graph_cone(graph, &session->stack, &node, 1, true, &size);
    bool found = false;
    for (size_t i = 0; i < size; i++)
        found |= graph->nodes[cone[i]].op == OP_SYSTEM ||
                 (graph->nodes[cone[i]].op == OP_INPUT && graph_input_of(graph, cone[i])->group);
    arena_release(&session->stack, mark);
    return found;
}

/* A variable of its own, or else an element of the whole fit. */
static const char *parameter_name(Session *session, NodeId node)
{
    const char *name = NULL;
    for (size_t i = 0; session->graph.nodes[node].op == OP_ADD && i < session->symbols.count; i++) {
        const Symbol *symbol = session->symbols.all[i];
        const Value *value = &symbol->variable.value;
        if (symbol_is_hidden(symbol) || (value->rank && (name || value->fit == NODE_ZERO)))
            continue;
        for (size_t k = 0; k < value_node_count(value); k++)
            if (value_nodes(value)[k] == node && (value->rank || is_fitted(session, node)))
                name = label_node(&session->arena, symbol->name.text, value, k);
    }
    return name;
}

static const char *input_name(void *context, NodeId input)
{
    Session *session = context;
    if (session->graph.nodes[input].op != OP_INPUT)
        return parameter_name(session, input);
    const char *name = label_text(session, input);
    return name && *name != '(' ? name : NULL; /* the label of an error is no variable */
}

static Notation notation_of(Session *session)
{
    return (Notation){&session->graph, session->law,    is_taken, input_name,
                      session,         &session->arena, false};
}

/* An input goes by a variable that holds it now, and by its first name if that still does. */
static void name_inputs(void *context, Rendering *rendering)
{
    Session *session = context;
    for (size_t i = 0; i < session->symbols.count; i++) {
        const Symbol *symbol = session->symbols.all[i];
        const Value *value = &symbol->variable.value;
        for (size_t k = 0; k < value_node_count(value) && !symbol_is_hidden(symbol); k++) {
            NodeId node = value_nodes(value)[k];
            const char **name =
                session->graph.nodes[node].op == OP_INPUT ? render_name_of(rendering, node) : NULL;
            if (name && (!*name || label_symbol(session, node) == symbol))
                *name = label_node(&session->arena, symbol->name.text, value, k);
        }
    }
}

const char *notation_formula(Session *session, const Tree *tree, const Value *value, bool is_latex)
{
    Notation notation = notation_of(session);
    notation.is_latex = is_latex;
    Subject subject = {value_nodes(value), value->rows, value->columns,
                       value->rank,        name_inputs, session};
    const char *text = render_formula(&notation, &session->stack, subject);
    if (text)
        return text;
    state_fail(session, FAILURE_LIMIT, tree_span(tree),
               "this formula is too large to write: the limit is %d parts", RENDER_MAX_PARTS);
    state_hint(session, "ask for the formula of one element, or of an earlier step");
    return NULL;
}

typedef struct {
    const NodeId *inputs;
    const char *const *names;
    size_t count;
} Names;

static void name_given(void *context, Rendering *rendering)
{
    const Names *given = context;
    for (size_t i = 0; i < given->count; i++) {
        const char **name = render_name_of(rendering, given->inputs[i]);
        if (name)
            *name = given->names[i];
    }
}

const char *notation_named(Session *session, NodeId node, const NodeId *inputs,
                           const char *const *names, size_t count, bool is_latex)
{
    Notation notation = notation_of(session);
    notation.is_latex = is_latex;
    ArenaMark mark = arena_mark(&session->stack);
    const char *text =
        render_formula(&notation, &session->stack,
                       (Subject){&node, 1, 1, 0, name_given, &(Names){inputs, names, count}});
    arena_release(&session->stack, mark);
    return text;
}

void notation_note_units(Session *session, const Value *value)
{
    if (unit_is_awake(value->unit))
        session_note(session, "the formula is in plain numbers: each input is in its own "
                              "unit, and the factors between the units are written out");
}

const char *notation_brief(Session *session, NodeId node)
{
    if (session->graph.nodes[node].op == OP_SYSTEM)
        return "the solution";
    Notation notation = notation_of(session);
    return render_brief(&notation, node);
}
