/* All the names that a session knows: constants, the list for help, and the nearest to a typo. */
#include "lang/builtin.h"
#include "lang/foreign.h"
#include "text/distance.h"

#include <stdint.h>

enum { MOST_GUESSED_SYMBOLS = 10000 };

static const struct {
    const char *name, *help;
    NodeId (*make)(Graph *graph);
} constants[] = {
    {"pi", "3.14159..., also written π", graph_pi},
    {"e", "2.71828..., the base of the natural logarithm", graph_e},
};

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

NodeId names_constant(Graph *graph, Name name)
{
    for (size_t i = 0; i < LENGTH(constants); i++)
        if (strlen(constants[i].name) == name.length &&
            memcmp(constants[i].name, name.text, name.length) == 0)
            return constants[i].make(graph);
    return NODE_NONE;
}

bool names_is_variable(Session *session, Name name)
{
    for (const Local *local = session->run.locals; local; local = local->outer)
        if (name_equals(local->name, name))
            return true;
    const Symbol *symbol = symbols_intern(&session->symbols, name);
    const Hooks *hooks = &session->hooks;
    return symbol->variable.state != BINDING_NONE ||
           (hooks->has_name && hooks->has_name(hooks->context, symbol->name.text));
}

/* ---- Entries */

typedef void Visit(void *context, const Entry *entry);

static void each_builtin(const Session *session, Visit *visit, void *context)
{
    for (Op op = OP_FIRST_NAMED; op < OP_FUNCTION_COUNT; op++) {
        const Function *row = function_of(op);
        if (!builtin_find(session, name_of(row->name, strlen(row->name))))
            visit(context, &(Entry){ENTRY_FUNCTION, row->name, row->arguments, row->help,
                                    session->topics[0]->name});
    }
    for (const Topic *const *topic = session->topics; *topic; topic++)
        for (const Builtin *row = (*topic)->rows; row->name; row++)
            visit(context,
                  &(Entry){ENTRY_FUNCTION, row->name, row->arguments, row->help, (*topic)->name});
}

static void each_constant(Visit *visit, void *context)
{
    for (size_t i = 0; i < LENGTH(constants); i++)
        visit(context,
              &(Entry){ENTRY_CONSTANT, constants[i].name, NULL, constants[i].help, "Constants"});
}

static void each_symbol(const Session *session, size_t most, Visit *visit, void *context)
{
    for (size_t i = 0; i < session->symbols.count && i < most; i++) {
        const Symbol *symbol = session->symbols.all[i];
        const Definition *definition = &symbol->definition;
        if (symbol->variable.state == BINDING_BOUND && !symbol_is_hidden(symbol))
            visit(context, &(Entry){ENTRY_VARIABLE, symbol->name.text, NULL, NULL, "Variables"});
        if (definition->state == BINDING_BOUND)
            visit(context, &(Entry){ENTRY_DEFINITION, symbol->name.text, definition->parameters,
                                    definition->text, "Defined functions"});
    }
}

void session_each_entry(Session *session, Visit *visit, void *context)
{
    each_builtin(session, visit, context);
    for (const Topic *const *topic = session->topics; *topic; topic++)
        if ((*topic)->each_entry)
            (*topic)->each_entry(visit, context);
    each_constant(visit, context);
    each_symbol(session, SIZE_MAX, visit, context);
}

/* ---- Near names */

typedef struct {
    Name name;
    bool functions, values; /* which kinds are sought */
    const char *best;
    int cost; /* a better one costs less */
} Guess;

static void consider(void *context, const Entry *entry)
{
    Guess *guess = context;
    size_t length = strlen(entry->name);
    if (length > DISTANCE_MAX_LENGTH || !(entry->arguments ? guess->functions : guess->values))
        return;
    int cost = distance_between(guess->name.text, guess->name.length, entry->name, length);
    if (cost < guess->cost) {
        guess->best = entry->name;
        guess->cost = cost;
    }
}

static const char *nearest(Session *session, Name name, bool functions, bool values)
{
    const char *ours = functions ? foreign_spelling(name) : NULL;
    if (ours && !strchr(ours, ' '))
        return ours;
    if (name.length > DISTANCE_MAX_LENGTH)
        return NULL;
    /* One letter is one edit from any other, which says nothing. */
    int edits = name.length < 2 ? 0 : name.length < 6 ? 1 : 2;
    Guess guess = {name, functions, values, NULL, (edits + 1) * DISTANCE_OF_EDIT};
    for (const Local *local = session->run.locals; local; local = local->outer)
        consider(&guess, &(Entry){.name = message_copy(&session->arena, local->name.text,
                                                       local->name.length)});
    each_symbol(session, MOST_GUESSED_SYMBOLS, consider, &guess);
    each_builtin(session, consider, &guess);
    each_constant(consider, &guess);
    return guess.best;
}

const char *session_nearest_name(Session *session, const char *name)
{
    return nearest(session, name_of(name, strlen(name)), true, true);
}

static const char *spelling(Session *session, const Tree *tree)
{
    return message_excerpt(&session->arena, tree->name.text, tree->name.text + tree->name.length);
}

bool names_no_variable(Session *session, const Tree *tree)
{
    const Symbol *symbol = eval_function_symbol(session, tree->name);
    const char *name = spelling(session, tree);
    Span span = place_span(tree->place);
    if (symbol->variable.state == BINDING_FAILED) {
        state_fail(session, FAILURE_NAME, span, "'%s' has no value, as its assignment failed",
                   name);
        return state_hint(session, "assign it again");
    }
    if (eval_is_function(symbol)) {
        state_fail(session, FAILURE_NAME, span, "'%s' is a function, not a variable", name);
        return state_hint(session, "call it as %s(...)", name);
    }
    state_fail(session, FAILURE_NAME, span, "unknown name '%s'", name);
    if (strcmp(name, "inf") == 0)
        return state_hint(session, "inf can only be a limit, as in integral(f, 0, inf)");
    if (strcmp(name, "i") == 0 || strcmp(name, "j") == 0)
        return state_hint(session, "give it a value first; the imaginary unit is 1%s", name);
    if (*name == 'j' && !name[1 + strspn(name + 1, "0123456789")])
        return state_hint(session, "give it a value first; an imaginary number is written %sj",
                          name + 1);
    if (strcmp(name, "ans") == 0)
        return state_hint(session, "ans is the latest result, and there is none yet");
    const char *near = nearest(session, tree->name, false, true),
               *ours = foreign_spelling(tree->name);
    if (!near && ours && tree == session->run.root)
        return state_hint(session, "write %s", ours);
    Factor unit;
    if (!near && strcmp(name, "c") != 0 && catalogue_find(name, strlen(name), false, &unit))
        return state_hint(
            session, "give it a value first; as a unit it follows a number, as in 2 %s or 2 %s^-1",
            name, name);
    return near ? state_hint(session, "did you mean '%s'?", near)
                : state_hint(session, "give it a value first, as in %s = 2.0 ± 0.1", name);
}

bool names_no_function(Session *session, const Tree *tree)
{
    const Symbol *symbol = eval_function_symbol(session, tree->name);
    const char *name = spelling(session, tree);
    Span span = place_span(tree->place);
    if (symbol->definition.state == BINDING_FAILED) {
        state_fail(session, FAILURE_NAME, span, "the definition of '%s' failed", name);
        return state_hint(session, "define it again");
    }
    bool is_value = symbol->variable.state == BINDING_BOUND ||
                    names_constant(&session->graph, tree->name) != NODE_NONE;
    for (const Local *local = session->run.locals; local; local = local->outer)
        is_value |= name_equals(local->name, tree->name);
    if (is_value) {
        state_fail(session, FAILURE_NAME, span, "'%s' is a value, not a function", name);
        return state_hint(session, "write %s*(...) for a product, or %s[...] for an element", name,
                          name);
    }
    state_fail(session, FAILURE_NAME, span, "unknown function '%s'", name);
    if (foreign_spelling(tree->name))
        return state_hint(session, "write %s", foreign_spelling(tree->name));
    const char *near = nearest(session, tree->name, true, false);
    return near ? state_hint(session, "did you mean '%s'?", near)
                : state_hint(session, "help lists the functions; define your own as in f(x) = x^2");
}

bool names_no_member(Session *session, const Tree *tree)
{
    Name member = tree->child->name;
    const char *ours = foreign_spelling(member);
    bool is_function = eval_is_function(eval_function_symbol(session, member));
    state_fail(session, FAILURE_NAME, place_span(tree->place), "'%.*s' has no members",
               NAME_FOR_PRINTF(tree->name));
    if (names_is_variable(session, tree->name) && is_function)
        return state_hint(session, "write %.*s(%.*s)", NAME_FOR_PRINTF(member),
                          NAME_FOR_PRINTF(tree->name));
    if (!ours && (is_function || names_constant(&session->graph, member) != NODE_NONE))
        return state_hint(session, "write %.*s alone", NAME_FOR_PRINTF(member));
    if (names_is_variable(session, tree->name) && names_is_variable(session, member))
        return state_hint(session, "write %.*s*%.*s for a product", NAME_FOR_PRINTF(tree->name),
                          NAME_FOR_PRINTF(member));
    return ours ? state_hint(session, "write %s", ours)
                : state_hint(session, "help lists the functions, which stand alone");
}
