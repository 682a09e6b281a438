/* All the names that a session knows: constants, the list for help, and the nearest to a typo. */
#include "lang/builtin.h"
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

/* What other programs call some functions. */
static const struct {
    const char *theirs, *ours;
} synonyms[] = {
    {"arcsin", "asin"},   {"arccos", "acos"},     {"arctan", "atan"},   {"arctan2", "atan2"},
    {"arcsinh", "asinh"}, {"arccosh", "acosh"},   {"arctanh", "atanh"}, {"std", "dev"},
    {"stdev", "dev"},     {"average", "mean"},    {"avg", "mean"},      {"length", "len"},
    {"arange", "range"},  {"eye", "identity"},    {"inverse", "inv"},   {"degrees", "deg"},
    {"radians", "rad"},   {"factorial", "gamma"}, {"lg", "log10"},      {"power", "pow"},
};

/* Functions of other programs that no one name replaces, and for which a near name misleads. */
static const struct {
    const char *names, *hint; /* each name has a space on both sides */
} absent[] = {
    {" std stdev stddev sd var variance ",
     "sample(v) gives the mean and scatter of readings v, and dev(x) the deviation of one value"},
    {" sem stderr ", "sample_mean(v) gives the mean of readings v, with its standard error"},
    {" median mode sort sorted quantile percentile ",
     "va does not rank values; sample(v) sums up readings by their mean and scatter"},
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
    for (size_t i = 0; functions && i < LENGTH(synonyms); i++)
        if (name_equals(name, name_of(synonyms[i].theirs, strlen(synonyms[i].theirs))))
            return synonyms[i].ours;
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
    if (strcmp(name, "ans") == 0)
        return state_hint(session, "ans is the latest result, and there is none yet");
    const char *near = nearest(session, tree->name, false, true);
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
    const char *word = message_format(&session->arena, " %s ", name);
    for (size_t i = 0; i < LENGTH(absent); i++)
        if (strstr(absent[i].names, word))
            return state_hint(session, "%s", absent[i].hint);
    const char *near = nearest(session, tree->name, true, false);
    return near ? state_hint(session, "did you mean '%s'?", near)
                : state_hint(session,
                             "define it first, as in %s(x) = x^2; va-language(7) lists "
                             "those built in",
                             name);
}
