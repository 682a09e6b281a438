/* Calls. A definition hides a built-in function, and that hides a row of the graph's table. */
#include "lang/complex.h"
#include "lang/match.h"
#include "lang/seeking.h"

const Symbol *eval_function_symbol(Session *session, Name name)
{
    Symbol *symbol = symbols_intern(&session->symbols, name);
    if (!symbol->looked_up) {
        symbol->builtin = builtin_find(session, name);
        symbol->function = function_find(name.text, name.length);
        if (name.length >= strlen("arcsin") && memcmp(name.text, "arc", 3) == 0) {
            const char *brief = message_format(&session->arena, "a%s", symbol->name.text + 3);
            symbol->function = function_find(brief, strlen(brief));
        }
        symbol->looked_up = true;
    }
    journal_use(&session->journal, symbol->definition_step);
    return symbol;
}

bool eval_is_function(const Symbol *symbol)
{
    if (symbol->definition.state != BINDING_NONE)
        return symbol->definition.state == BINDING_BOUND;
    return symbol->builtin || symbol->function != OP_FUNCTION_COUNT;
}

/* Matches the arguments, and evaluates those that are not `raw`. */
static bool prepare(Call *call, const char *parameters, unsigned raw)
{
    call->arguments = match_arguments(call->session, call->tree, parameters, &call->count);
    if (!call->arguments)
        return false;
    for (size_t i = 0; i < call->count; i++, raw = raw >> 1 | (raw & ~(~0U >> 1))) {
        Argument *argument = &call->arguments[i];
        if (argument->tree && !(raw & 1) &&
            !eval_tree(call->session, argument->tree, &argument->value))
            return false;
    }
    return true;
}

/* The body sees its parameters and the variables, but not the caller's locals. */
static bool enter(Session *session, const Tree *tree, const Symbol *function, const Local *locals,
                  Value *result)
{
    Run *run = &session->run;
    const Local *outer_locals = run->locals;
    const Tree *outer_site = run->call_site;
    const Symbol *outer_function = run->function;
    run->locals = locals;
    run->call_site = outer_site ? outer_site : tree;
    run->function = function;
    bool done = eval_tree(session, function->definition.body, result);
    run->locals = outer_locals;
    run->call_site = outer_site;
    run->function = outer_function;
    return done;
}

static bool call_defined(Call *call, const Symbol *function, Value *result)
{
    if (!prepare(call, function->definition.parameters, 0))
        return false;
    Local *locals = arena_alloc(&call->session->stack, call->count, sizeof *locals);
    const Local *innermost = NULL;
    const Tree *parameter = function->definition.head->child;
    for (size_t i = 0; parameter; i++, parameter = parameter->next) {
        locals[i] = (Local){parameter->name, call->arguments[i].value, innermost};
        innermost = &locals[i];
    }
    return enter(call->session, call->tree, function, innermost, result);
}

/* Reads mean(1, 2, 3) as mean([1, 2, 3]). With two, the second is an axis. */
static void gather(Call *call)
{
    size_t count = 0;
    for (const Tree *tree = call->tree->child; tree; tree = tree->next, count++)
        if (tree->kind == TREE_KEYWORD)
            return;
    if (count < 3 || match_has_decimal_commas(call->tree))
        return;
    Tree *trees = arena_alloc(&call->session->stack, 2, sizeof *trees);
    trees[0] = *call->tree;
    trees[0].child = &trees[1];
    trees[1] = (Tree){TREE_ARRAY, .start = trees->start, .end = trees->end, .place = trees->place,
                      .left = call->tree->child};
    call->tree = trees;
}

static bool call_builtin(Call *call, Value *result)
{
    Session *session = call->session;
    const Builtin *builtin = call->builtin;
    if (builtin->reports && !(session->run.may_report && call->tree == session->run.root)) {
        state_fail(session, FAILURE_ARGUMENT, tree_span(call->tree),
                   "%s prints a report, and has no value to work with", builtin->name);
        return state_hint(session, "make it a statement of its own");
    }
    if (builtin->gathers)
        gather(call);
    if (!prepare(call, builtin->arguments, builtin->raw))
        return false;
    state_place(session, call->tree);
    return (builtin->guess ? seeking_run : builtin_run)(call, result);
}

static bool call_scalar(Call *call, Op op, Value *result)
{
    return prepare(call, function_of(op)->arguments, 0) &&
           operator_apply(call->session, call->tree, op, call_value(call, 0),
                          call->count > 1 ? call_value(call, 1) : NULL, result);
}

bool eval_call(Session *session, const Tree *tree, Value *result)
{
    const Symbol *symbol = eval_function_symbol(session, tree->name);
    bool is_member = tree->kind == TREE_MEMBER;
    if (is_member && !(symbol->builtin && symbol->builtin->members))
        return names_no_member(session, tree);
    if (!is_member && !eval_is_function(symbol))
        return names_no_function(session, tree);
    ArenaMark mark = arena_mark(&session->stack);
    Call *call = arena_alloc(&session->stack, 1, sizeof *call);
    *call = (Call){session, &session->graph, tree, .builtin = symbol->builtin};
    bool done;
    if (!is_member && symbol->definition.state == BINDING_BOUND)
        done = call_defined(call, symbol, result);
    else if (symbol->builtin)
        done = call_builtin(call, result);
    else
        done = call_scalar(call, symbol->function, result);
    arena_release(&session->stack, mark);
    return done;
}

bool eval_complex_function(Session *session, const Tree *tree, const Symbol *function,
                           const Value *arguments, Value *result)
{
    if (function->definition.state != BINDING_BOUND)
        return operator_apply(session, tree, function->function, arguments, NULL, result);
    ArenaMark mark = arena_mark(&session->stack);
    const Local *innermost = NULL;
    for (const Tree *name = function->definition.head->child; name; name = name->next) {
        Local local = {name->name, *arguments++, innermost};
        innermost = arena_copy(&session->stack, &local, 1, sizeof local);
    }
    session->run.depth += DEPTH_FOR_CALLBACK;
    bool done = enter(session, tree, function, innermost, result);
    session->run.depth -= DEPTH_FOR_CALLBACK;
    arena_release(&session->stack, mark);
    state_place(session, tree);
    return done;
}

bool eval_function(Session *session, const Tree *tree, const Symbol *function,
                   const Value *arguments, Value *result)
{
    return eval_complex_function(session, tree, function, arguments, result) &&
           (!result->is_complex ||
            complex_refuse(
                session, tree,
                message_format(&session->arena, "here the value of %s", function->name.text)));
}
