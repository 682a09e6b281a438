#include "lang/notation.h"

#include "formula/render.h"
#include "lang/state.h"

static bool is_taken(void *context, const char *name, bool any)
{
    const Session *session = context;
    const Symbol *symbol = symbols_find(&session->symbols, name_of(name, strlen(name)));
    return symbol && (symbol->variable.state || (any && symbol->definition.state));
}

static const char *input_name(void *session, NodeId input)
{
    const char *name = label_text(session, input);
    return name && *name != '(' ? name : NULL; /* the label of an error is no variable */
}

static Notation notation_of(Session *session)
{
    return (Notation){&session->graph, session->law, is_taken,
                      input_name,      session,      &session->arena};
}

/* An input goes by a variable that holds it now, and by its first name if that still does. */
static void name_inputs(void *context, Rendering *rendering)
{
    Session *session = context;
    for (size_t i = 0; i < session->symbols.count; i++) {
        const Symbol *symbol = session->symbols.all[i];
        const Value *value = &symbol->variable.value;
        for (size_t k = 0; k < value_count(value) && !symbol_is_hidden(symbol); k++) {
            NodeId node = value_nodes(value)[k];
            const char **name =
                session->graph.nodes[node].op == OP_INPUT ? render_name_of(rendering, node) : NULL;
            if (name && (!*name || label_symbol(session, node) == symbol))
                *name = label_element(&session->arena, symbol->name.text, value->rank,
                                      value->columns, k);
        }
    }
}

const char *notation_formula(Session *session, const Tree *tree, const Value *value)
{
    Notation notation = notation_of(session);
    Subject subject = {value_nodes(value), value->rows, value->columns, value->rank, name_inputs};
    const char *text = render_formula(&notation, &session->stack, subject);
    if (text)
        return text;
    state_fail(session, FAILURE_LIMIT, tree_span(tree),
               "this formula is too large to write: the limit is %d parts", RENDER_MAX_PARTS);
    state_hint(session, "ask for the formula of one element, or of an earlier step");
    return NULL;
}

const char *notation_brief(Session *session, NodeId node)
{
    Notation notation = notation_of(session);
    return render_brief(&notation, node);
}
