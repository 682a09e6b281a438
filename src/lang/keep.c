#include "lang/keep.h"

#include <math.h>

static bool is_counter(const Session *session, const Value *value)
{
    double number = value->rank ? 0 : graph_value(&session->graph, value->node);
    return session->journal.base_count && !value->rank && !value->unit && !value->fit &&
           !value->is_complex && graph_is_exact(&session->graph, value->node) &&
           number == trunc(number) && fabs(number) < 0x1p53;
}

static JournalStep *step_for(Session *session, Symbol *symbol, Symbol *target)
{
    Journal *journal = &session->journal;
    const Value *value = &symbol->variable.value;
    if (symbol->variable.state != BINDING_BOUND)
        return journal_unset(journal, symbol);
    if (is_counter(session, value))
        return journal_number(journal, symbol, graph_value(&session->graph, value->node));
    JournalStep *step = journal_statement(journal);
    step->target = target;
    return step;
}

void keep_statement(Session *session, const Statement *statement, Symbol *symbol,
                    const Outcome *outcome)
{
    Journal *journal = &session->journal;
    bool has_failed = outcome->kind == OUTCOME_FAILURE;
    if (statement->kind == STATEMENT_DEFINITION) {
        journal_hold(journal, &symbol->definition_step,
                     has_failed ? NULL : journal_statement(journal));
    } else if (statement->kind == STATEMENT_ASSIGNMENT) {
        journal_hold(journal, &symbol->variable_step, step_for(session, symbol, NULL));
    } else if (statement->kind == STATEMENT_UNPACKING) {
        JournalStep *step = has_failed ? NULL : journal_statement(journal);
        for (const Tree *name = statement->head; name; name = name->next) {
            symbol = symbols_intern(&session->symbols, name->name);
            journal_hold(journal, &symbol->variable_step,
                         step ? step : journal_unset(journal, symbol));
        }
    }
}

void keep_answer(Session *session, Symbol *ans)
{
    if (!session->symbols.marked)
        journal_hold(&session->journal, &ans->variable_step, step_for(session, ans, ans));
}

static bool unset(Session *session, Symbol *symbol)
{
    if (!symbol || symbol_is_hidden(symbol) ||
        (!symbol->variable.state && !symbol->definition.state))
        return false;
    Journal *journal = &session->journal;
    symbols_unset(&session->symbols, symbol);
    journal_begin(journal, NULL, 0);
    journal_hold(journal, &symbol->variable_step, journal_unset(journal, symbol));
    journal_hold(journal, &symbol->definition_step, symbol->variable_step);
    return true;
}

bool session_unset(Session *session, const char *name, size_t length)
{
    return unset(session, symbols_find(&session->symbols, name_of(name, length)));
}

void session_clear(Session *session)
{
    for (size_t i = 0; i < session->symbols.count; i++)
        unset(session, session->symbols.all[i]);
}
