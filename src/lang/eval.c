#include "lang/eval.h"

#include "graph/skew.h"
#include "lang/complex.h"
#include "lang/quantity.h"

static bool eval_number(Session *session, const Tree *tree, Value *result)
{
    Graph *graph = &session->graph;
    *result = value_scalar(tree->exact ? graph_exact(graph, tree->value)
                                       : graph_rounded(graph, tree->value, tree->fingerprint));
    return true;
}

/* As the hook, it returns false and leaves `problem` alone where there is no such column. */
static bool eval_column(Session *session, Name name, Value *result, Problem *problem)
{
    const Hooks *hooks = &session->hooks;
    Symbol *symbol = symbols_intern(&session->symbols, name);
    if (problem->failure ||
        !hooks->name(hooks->context, session, symbol->name.text, result, problem))
        return false;
    label_inputs(session, symbol, result);
    return true;
}

static bool eval_part(Session *session, Name name, const char *part, Value *result,
                      Problem *problem)
{
    const char *text = message_format(&session->arena, "%.*s_%s", NAME_FOR_PRINTF(name), part);
    return eval_column(session, name_of(text, strlen(text)), result, problem);
}

/* A name that is no variable: a column of a table, a constant, or the columns of two parts. */
__attribute__((noinline)) static bool eval_outer_name(Session *session, const Tree *tree,
                                                      Value *result)
{
    Problem problem = {0};
    state_place(session, tree);
    if (session->hooks.name && eval_column(session, tree->name, result, &problem))
        return true;
    *result = value_scalar(names_constant(&session->graph, tree->name));
    if (!problem.failure && result->node != NODE_NONE)
        return true;
    Value re, im;
    if (session->hooks.name && eval_part(session, tree->name, "re", &re, &problem) &&
        eval_part(session, tree->name, "im", &im, &problem))
        return complex_join(session, tree, &re, &im, result);
    return problem.failure ? state_adopt(session, &problem, tree_span(tree))
                           : names_no_variable(session, tree);
}

static bool eval_name(Session *session, const Tree *tree, Value *result)
{
    for (const Local *local = session->run.locals; local; local = local->outer) {
        session->run.work.spent++;
        if (name_equals(local->name, tree->name)) {
            *result = local->value;
            return true;
        }
    }
    const Symbol *symbol = symbols_find(&session->symbols, tree->name);
    journal_use(&session->journal, symbol ? symbol->variable_step : NULL);
    if (!symbol || symbol->variable.state == BINDING_NONE)
        return eval_outer_name(session, tree, result);
    *result = symbol->variable.value;
    return symbol->variable.state == BINDING_BOUND || names_no_variable(session, tree);
}

/* Goes down the left side and comes up again, so that a sum of any length takes no depth. */
__attribute__((noinline)) static bool eval_chain(Session *session, const Tree *top, Value *result)
{
    const Tree *tree = top;
    while (tree->kind == TREE_BINARY)
        tree = tree->left;
    if (!eval_tree(session, tree, result))
        return false;
    while (tree != top) {
        tree = tree->next;
        Value right;
        if (!eval_tree(session, tree->right, &right) ||
            !operator_binary(session, tree, result, &right, result))
            return false;
    }
    return true;
}

static bool eval_skewed(Session *session, const Tree *tree, Value *result)
{
    *result = value_scalar(NODE_ZERO);
    if (!eval_tree(session, tree->left, result))
        return false;
    result->node = skew_build(
        &session->graph, (Skew){result->node, tree->right->value, .above = tree->third->value});
    return true;
}

static bool dispatch(Session *session, const Tree *tree, Value *result)
{
    switch ((TreeKind)tree->kind) {
    case TREE_NUMBER:
        return eval_number(session, tree, result);
    case TREE_NAME:
        return eval_name(session, tree, result);
    case TREE_CALL:
    case TREE_MEMBER:
        return eval_call(session, tree, result);
    case TREE_NEGATION:
        return eval_tree(session, tree->right, result) &&
               operator_apply(session, tree, OP_NEG, result, NULL, result);
    case TREE_ROOT:
        return eval_tree(session, tree->right, result) &&
               operator_apply(session, tree, OP_SQRT, result, NULL, result);
    case TREE_FACTORIAL:
        return eval_tree(session, tree->right, result) &&
               operator_factorial(session, tree, result, result);
    case TREE_IMAGINARY:
        return complex_literal(session, tree, result);
    case TREE_SKEWED:
        return eval_skewed(session, tree, result);
    case TREE_BINARY:
        return eval_chain(session, tree, result);
    case TREE_ARRAY:
        return array_literal(session, tree, result);
    case TREE_COMPREHENSION:
        return array_comprehension(session, tree, result);
    case TREE_INDEX:
        return index_apply(session, tree, result);
    case TREE_QUANTITY:
        return quantity_label(session, tree, result);
    case TREE_CONVERSION:
        return quantity_convert(session, tree, result);
    case TREE_STRING:
    case TREE_KEYWORD: /* the grammar has these two only in calls and indexes, which take them */
    case TREE_SLICE:
        break;
    }
    state_fail(session, FAILURE_ARGUMENT, tree_span(tree), "a text is not a number");
    state_hint(session, "quotes are for names of files and columns, as in col(\"mass\")");
    return false;
}

bool eval_tree(Session *session, const Tree *tree, Value *result)
{
    Run *run = &session->run;
    if (run->depth >= LANG_MAX_DEPTH) {
        state_fail(session, FAILURE_LIMIT, tree_span(tree),
                   "calls and operators are nested more than %d deep", LANG_MAX_DEPTH);
        state_hint(session, "%s",
                   run->call_site ? "a function that calls itself needs an if(...) to end it"
                                  : "split it into several assignments");
        return false;
    }
    run->depth++;
    bool done = dispatch(session, tree, result) && state_check(session, tree, WORK_FOR_TREE) &&
                (!result->is_complex || complex_check_unit(session, tree, result));
    run->depth--;
    return done;
}
