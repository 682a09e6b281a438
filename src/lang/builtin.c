/* Finds a built-in function, and reads its arguments. */
#include "lang/builtin.h"

#include "lang/complex.h"

const Builtin *builtin_find(const Session *session, Name name)
{
    for (const Topic *const *topic = session->topics; *topic; topic++)
        for (const Builtin *row = (*topic)->rows; row->name; row++)
            if (strncmp(row->name, name.text, name.length) == 0 && !row->name[name.length])
                return row;
    return NULL;
}

/* "det: A" */
static const char *argument_name(const Call *call, size_t index)
{
    const char *name = call->builtin->arguments;
    const char *repeated = NULL; /* the one before "..." */
    for (const char *comma; index && (comma = strchr(name, ',')); name = comma + 2) {
        repeated = comma[2] == '.' ? name : repeated;
        index -= comma[2] != '.';
    }
    name = index && repeated ? repeated : name;
    return message_format(&call->session->arena, "%s: %.*s", call->builtin->name,
                          (int)strcspn(name, ",="), name);
}

bool call_fail(Call *call, size_t index, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *message = message_vformat(&call->session->arena, format, arguments);
    va_end(arguments);
    const Tree *tree = call_has(call, index) ? call->arguments[index].tree : call->tree;
    return state_fail(call->session, FAILURE_ARGUMENT, tree_span(tree), "%s %s",
                      argument_name(call, index), message);
}

static bool refuse_complex(Call *call, size_t index)
{
    return complex_refuse(call->session, call->arguments[index].tree, argument_name(call, index));
}

bool call_real(Call *call, size_t index)
{
    return !call_value(call, index)->is_complex || refuse_complex(call, index);
}

bool builtin_run_bare(Call *call, Value *result)
{
    for (size_t i = 0; i < call->count; i++)
        if (call_value(call, i)->is_complex)
            return call->builtin->with_complex ? call->builtin->with_complex(call, result)
                                               : refuse_complex(call, i);
    return call->builtin->run(call, result);
}

bool builtin_run(Call *call, Value *result)
{
    const Builtin *builtin = call->builtin;
    bool has_unit = false;
    for (size_t i = 0; i < call->count; i++) {
        if (!builtin->with_complex && !call_real(call, i))
            return false;
        has_unit |= call_value(call, i)->unit != UNIT_NONE;
    }
    if (has_unit && !(builtin->units && !*builtin->units))
        return builtin_run_with_units(call, result);
    return builtin_run_bare(call, result);
}

bool call_rank(Call *call, size_t index, int rank)
{
    static const char *const kinds[] = {"a number", "a vector", "a matrix"};
    const Value *value = call_value(call, index);
    return value->rank == rank || call_fail(call, index, "must be %s, not %s", kinds[rank],
                                            state_shape(call->session, value));
}

bool call_number(Call *call, size_t index, double *number)
{
    if (!call_has(call, index))
        return true;
    if (!call_rank(call, index, 0) || !call_real(call, index))
        return false;
    if (unit_is_awake(call_value(call, index)->unit))
        return state_fail(call->session, FAILURE_UNIT, tree_span(call->arguments[index].tree),
                          "%s cannot have a unit", argument_name(call, index));
    NodeId node = call_value(call, index)->node;
    *number = graph_value(call->graph, node);
    if (!graph_is_measured(call->graph, node))
        return true;
    call_fail(call, index, "must be precise, not measured");
    return state_hint(call->session, "nominal(x) is precise");
}

bool call_whole(Call *call, size_t index, double least, double *whole)
{
    if (!call_has(call, index))
        return true;
    double number = 0;
    if (!call_number(call, index, &number))
        return false;
    if (!graph_is_whole(call->graph, call_value(call, index)->node, whole))
        return call_fail(call, index, "must be a whole number, not %.15g", number);
    return *whole >= least || call_fail(call, index, "must be at least %g, not %g", least, *whole);
}

bool call_evaluate(Call *call, size_t index, Value *result)
{
    bool done = eval_tree(call->session, call->arguments[index].tree, result);
    state_place(call->session, call->tree);
    return done &&
           (!result->is_complex || call->builtin->with_complex || refuse_complex(call, index));
}

const char *call_text(Call *call, size_t index)
{
    const Tree *tree = call->arguments[index].tree;
    if (tree->kind == TREE_STRING)
        return message_copy(&call->session->arena, tree->name.text, tree->name.length);
    call_fail(call, index, "must be a text in quotes");
    return NULL;
}

static bool takes_one(const Symbol *symbol)
{
    if (symbol->definition.state == BINDING_BOUND)
        return tree_list_length(symbol->definition.head->child) == 1;
    return symbol->function != OP_FUNCTION_COUNT && function_of(symbol->function)->arity == 1;
}

const Symbol *call_function(Call *call, size_t index)
{
    const Tree *tree = call->arguments[index].tree;
    if (tree->kind == TREE_NAME) {
        const Symbol *symbol = eval_function_symbol(call->session, tree->name);
        if (!eval_is_function(symbol) && symbol->variable.state != BINDING_BOUND) {
            names_no_function(call->session, tree);
            return NULL;
        }
        if (eval_is_function(symbol) && takes_one(symbol))
            return symbol;
    }
    call_fail(call, index, "must be the name of a function of one argument");
    state_hint(call->session, "define it first, as in f(x) = x^2 - 2, and pass f");
    return NULL;
}

void call_report(Call *call, Report report)
{
    call->session->run.outcome->report = report;
}
