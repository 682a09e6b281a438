/* A session's life, and the running of one statement. */
#include "lang/session.h"

#include "lang/estimate.h"
#include "lang/eval.h"
#include "lang/keep.h"
#include "lang/refusal.h"
#include "lang/spread.h"
#include "lang/tags.h"
#include "stats/sources.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

/* How much garbage is never worth a collection: it spreads the fixed cost of one over hundreds of
 * short statements, and leaves the graph small enough for the cache. */
#define TOLERATED_GARBAGE 4096

struct Program {
    Arena arena;
    Statement *statements;
    size_t count;
};

static Session *session_without_graph(LawKind law, const Topic *const *topics)
{
    Session *session = memory_zeroed(1, sizeof *session);
    session->law = law;
    session->topics = topics;
    session->parser = parser_new();
    session->collect_nodes = session->collect_links = TOLERATED_GARBAGE;
    return session;
}

Session *session_new(Settings settings, LawKind law, const Topic *const *topics)
{
    Session *session = session_without_graph(law, topics);
    graph_init(&session->graph);
    session_reconfigure(session, settings, law);
    return session;
}

Session *session_clone(const Session *session, Settings settings)
{
    Session *copy = session_without_graph(session->law, session->topics);
    copy->has_long_tails = session->has_long_tails;
    copy->has_estimates = session->has_estimates;
    copy->has_units_on = session->has_units_on;
    copy->has_medians_on = session->has_medians_on;
    graph_clone(&copy->graph, &session->graph);
    copy->engine = engine_new(&copy->graph, settings);
    symbols_clone(&copy->symbols, &session->symbols, copy->parser);
    copy->groups = session->groups;
    size_t runs = session->labels.count;
    copy->labels = (Labels){memory_alloc(runs, sizeof(LabelRun)), runs, runs};
    if (runs)
        memcpy(copy->labels.runs, session->labels.runs, runs * sizeof(LabelRun));
    return copy;
}

void session_free(Session *session)
{
    if (!session)
        return;
    engine_free(session->engine);
    graph_free(&session->graph);
    parser_free(session->parser);
    journal_free(&session->journal, &session->symbols);
    symbols_free(&session->symbols);
    free(session->labels.runs);
    arena_free(&session->arena);
    arena_free(&session->stack);
    free(session);
}

Graph *session_graph(Session *session)
{
    return &session->graph;
}

Engine *session_engine(Session *session)
{
    return session->engine;
}

void session_turn_units_on(Session *session)
{
    session->has_units_on = session->journal.meaning.has_units_on = true;
}

void session_turn_medians(Session *session, bool is_on)
{
    session->has_medians_on = is_on;
}

bool session_has_units_on(const Session *session)
{
    return session->has_units_on;
}

void session_reconfigure(Session *session, Settings settings, LawKind law)
{
    engine_free(session->engine);
    session->engine = engine_new(&session->graph, settings);
    session->law = law;
    session->journal.meaning = (Meaning){settings.kappa, law, session->has_units_on};
}

double session_most_kappa(const Session *session)
{
    return session->steps_kappa > 0 ? session->steps_kappa : INFINITY;
}

LawKind session_law(const Session *session)
{
    return session->law;
}

Arena *session_arena(Session *session)
{
    return &session->arena;
}

void session_set_hooks(Session *session, Hooks hooks)
{
    session->hooks = hooks;
}

void session_note(Session *session, const char *note)
{
    Outcome *outcome = session->run.outcome;
    if (!outcome || outcome->note_count == OUTCOME_MAX_NOTES)
        return;
    for (size_t i = 0; i < outcome->note_count; i++)
        if (strcmp(outcome->notes[i], note) == 0)
            return;
    outcome->notes[outcome->note_count++] = message_copy(&session->arena, note, strlen(note));
}

NodeId session_input(Session *session, NodeId centre, double deviation)
{
    assert(isfinite(deviation) && deviation >= 0);
    return graph_input(&session->graph, centre,
                       (Input){.deviation = deviation, .law = session->law});
}

static Symbol *intern(Session *session, const char *name)
{
    return symbols_intern(&session->symbols, name_of(name, strlen(name)));
}

void session_bind(Session *session, const char *name, Value value)
{
    Symbol *symbol = intern(session, name);
    label_inputs(session, symbol, &value);
    symbols_bind(&session->symbols, symbol, &value);
}

void session_mark(Session *session)
{
    symbols_mark(&session->symbols);
    session->mark = graph_mark(&session->graph);
}

void session_rewind(Session *session)
{
    if (!session->symbols.marked)
        return;
    symbols_rewind(&session->symbols);
    graph_rewind(&session->graph, session->mark);
    arena_release(&session->arena, (ArenaMark){0});
}

/* ---- Collection */

static void each_root(void *context, GraphVisit *visit)
{
    Session *session = context;
    symbols_each_node(&session->symbols, &session->graph, visit);
    journal_each_node(&session->journal, &session->graph, visit);
}

/* The size at which to collect next: once the garbage outweighs the cost, or half the room that is
 * left has gone. */
static size_t next_collection(size_t live, size_t cost, size_t most)
{
    size_t room = live < most ? (most - live) / 2 : 0;
    return live + (cost < room ? cost : room) + TOLERATED_GARBAGE;
}

static void collect_if_due(Session *session)
{
    Graph *graph = &session->graph;
    if (session->symbols.marked ||
        (graph->count < session->collect_nodes && graph->link_count < session->collect_links))
        return;
    graph_collect(graph, each_root, session);
    size_t cost = graph->count + graph->link_count + symbols_size(&session->symbols);
    session->collect_nodes = next_collection(graph->count, cost, GRAPH_MAX_NODES);
    session->collect_links = next_collection(graph->link_count, cost, GRAPH_MAX_LINKS);
}

/* ---- Statements */

static Outcome preview(const Statement *statement, const char *name)
{
    static const OutcomeKind kinds[] = {[STATEMENT_EXPRESSION] = OUTCOME_VALUE,
                                        [STATEMENT_ASSIGNMENT] = OUTCOME_ASSIGNMENT,
                                        [STATEMENT_UNPACKING] = OUTCOME_ASSIGNMENT,
                                        [STATEMENT_DEFINITION] = OUTCOME_DEFINITION};
    bool failed = statement->problem.failure;
    return (Outcome){.kind = failed ? OUTCOME_FAILURE : kinds[statement->kind],
                     .span = statement->span,
                     .name = failed && statement->kind == STATEMENT_DEFINITION ? NULL : name,
                     .problem = statement->problem};
}

static void start_run(Session *session, const Tree *root, Outcome *outcome)
{
    session->run = (Run){.outcome = outcome, .root = root, .first_node = session->graph.count};
    session->run.paid_nodes = session->graph.count;
    session->run.engine_start = engine_spent(session->engine);
    session->graph.fault = (Fault){FAULT_NONE, NODE_NONE};
    session->graph.work = 0;
    work_start(&session->run.work, engine_settings(session->engine)->watcher, LANG_MAX_WORK);
}

/* A value whose nominal value is undefined is never bound. */
static bool check_nominal(Session *session, const Tree *tree, const Value *value)
{
    const NodeId *nodes = value_nodes(value);
    for (size_t i = 0; i < value_node_count(value); i++) {
        double nominal;
        if (session->graph.nodes[nodes[i]].flags & NODE_SINGULAR &&
            !state_limit(session, tree, nodes[i], false, &nominal))
            return false;
    }
    return true;
}

/* Gives each name an element of a vector, or a row of a matrix. */
static bool unpack(Session *session, const Statement *statement, Value *value)
{
    size_t count = tree_list_length(statement->head);
    if (!value->rank || value->rows != count) {
        state_fail(session, FAILURE_ARGUMENT, tree_span(statement->body),
                   "%zu names cannot be given %s", count, state_shape(session, value));
        return state_hint(session, "each takes an element of a vector, or a row of a matrix");
    }
    /* The array may be that of one of the names. */
    value->items =
        arena_copy(&session->arena, value->items, value_node_count(value), sizeof(NodeId));
    value->origin = ORIGIN_NONE;
    size_t index = 0;
    for (const Tree *name = statement->head; name; name = name->next) {
        Value part = tags_row(session, value, index++);
        Symbol *symbol = symbols_intern(&session->symbols, name->name);
        label_inputs(session, symbol, &part);
        symbols_bind(&session->symbols, symbol, &part);
    }
    return true;
}

static bool perform(Session *session, const Statement *statement, Symbol *symbol, Outcome *outcome)
{
    if (statement->problem.failure)
        return false;
    if (statement->note)
        session_note(session, statement->note);
    if (statement->kind == STATEMENT_DEFINITION) {
        symbols_define(&session->symbols, symbol, session->parser, statement->text,
                       statement->span.end - statement->span.start);
        return true;
    }
    session->run.may_report = statement->kind == STATEMENT_EXPRESSION;
    if (!eval_tree(session, statement->body, &outcome->value))
        return false;
    if (outcome->report.kind)
        outcome->kind = OUTCOME_REPORT;
    if (statement->kind == STATEMENT_EXPRESSION)
        return true;
    if (!check_nominal(session, statement->body, &outcome->value))
        return false;
    if (!symbol)
        return unpack(session, statement, &outcome->value);
    label_inputs(session, symbol, &outcome->value);
    symbols_bind(&session->symbols, symbol, &outcome->value);
    outcome->value = symbol->variable.value;
    return true;
}

static void run_statement(Session *session, const Statement *statement, Outcome *outcome)
{
    collect_if_due(session);
    bool unpacks = statement->kind == STATEMENT_UNPACKING;
    Symbol *symbol = statement->kind == STATEMENT_EXPRESSION || unpacks
                         ? NULL
                         : symbols_intern(&session->symbols, statement->name);
    *outcome = preview(statement, symbol ? symbol->name.text : statement->name.text);
    start_run(session, statement->body, outcome);
    journal_begin(&session->journal, statement->text, statement->span.end - statement->span.start);
    if (!perform(session, statement, symbol, outcome)) {
        assert(outcome->problem.failure);
        outcome->kind = OUTCOME_FAILURE;
        if (outcome->problem.failure == FAILURE_INTERRUPTED)
            outcome->name = NULL;
        else if (symbol)
            symbols_spoil(&session->symbols, symbol, statement->kind);
        else if (unpacks)
            for (const Tree *name = statement->head; name; name = name->next)
                symbols_spoil(&session->symbols, symbols_intern(&session->symbols, name->name),
                              STATEMENT_ASSIGNMENT);
    }
    if (!session->symbols.marked && outcome->problem.failure != FAILURE_INTERRUPTED)
        keep_statement(session, statement, symbol, outcome);
    assert(session->run.depth == 0 && !session->run.locals && !session->run.call_site);
    session->run.outcome = NULL;
    session->graph.place = 0;
}

bool session_next(Session *session, Source *source, Outcome *outcome)
{
    if (source->offset >= source->length)
        return false;
    arena_release(&session->arena, (ArenaMark){0});
    Statement statement;
    if (!parser_next(session->parser, source, &session->arena, &statement))
        return false;
    run_statement(session, &statement, outcome);
    return true;
}

void session_run(Session *session, const Program *program, size_t index, Outcome *outcome)
{
    assert(index < program->count);
    arena_release(&session->arena, (ArenaMark){0});
    run_statement(session, &program->statements[index], outcome);
}

bool session_variable(Session *session, const char *name, Outcome *outcome)
{
    const Symbol *symbol = symbols_find(&session->symbols, name_of(name, strlen(name)));
    if (!symbol || symbol->variable.state != BINDING_BOUND)
        return false;
    arena_release(&session->arena, (ArenaMark){0});
    *outcome = (Outcome){
        .kind = OUTCOME_ASSIGNMENT, .name = symbol->name.text, .value = symbol->variable.value};
    session->run = (Run){.first_node = SIZE_MAX};
    return true;
}

static bool find_results(Session *session, const Outcome *outcome, Result *results)
{
    const Value *value = &outcome->value;
    size_t count = value_node_count(value);
    Span span = {0, outcome->span.end - outcome->span.start};
    Refusal refusal;
    if (session->has_medians_on)
        return spread_medians(session, span, value, results);
    if (count && !engine_evaluate(session->engine, value_nodes(value), count, results, &refusal))
        return refusal_report(session, &refusal, span, value);
    state_note_method(session, value_nodes(value), results, count);
    return true;
}

static bool evaluate_value(Session *session, Outcome *outcome)
{
    if (outcome->kind == OUTCOME_FAILURE || outcome->kind == OUTCOME_DEFINITION)
        return outcome->kind == OUTCOME_DEFINITION;
    if (outcome->report.kind == REPORT_SUMMARY || outcome->report.kind == REPORT_FIT)
        return true;
    Value *value = &outcome->value;
    Result *results = arena_alloc(&session->arena, value_node_count(value), sizeof *results);
    session->run.outcome = outcome;
    bool answered = find_results(session, outcome, results);
    if (answered) {
        outcome->results = results;
        estimate_trace(session, value_nodes(value), value_node_count(value), results);
    }
    session->run.outcome = NULL;
    if (answered && outcome->kind == OUTCOME_VALUE) {
        Symbol *ans = intern(session, "ans");
        symbols_bind(&session->symbols, ans, value);
        *value = ans->variable.value;
        keep_answer(session, ans);
    }
    return answered;
}

bool session_evaluate(Session *session, Outcome *outcome)
{
    const Report *report = &outcome->report;
    if (outcome->kind != OUTCOME_REPORT || !report_has_items(report))
        return evaluate_value(session, outcome);
    for (ReportItem *item = report->items; item < report->items + report->count; item++) {
        outcome->value = item->value;
        outcome->results = NULL;
        if (item->has_value && !evaluate_value(session, outcome))
            return false;
        item->results = outcome->results;
    }
    return true;
}

void session_find_freedom(Session *session, Outcome *outcome)
{
    Result result = *outcome->results;
    NodeId root = outcome->value.node;
    Sources sources = sources_find(&session->graph, &session->arena, root);
    Refusal refusal;
    if (result.deviation > 0 &&
        sources_freedom(session->engine, root, result.deviation, &sources, &result.freedom,
                        &refusal) &&
        isfinite(result.freedom))
        outcome->results = arena_copy(&session->arena, &result, 1, sizeof result);
}

/* ---- Programs */

Program *program_parse(const char *text, size_t length)
{
    Program *program = memory_zeroed(1, sizeof *program);
    Arena *arena = &program->arena;
    Source source = {.text = arena_copy(arena, text, length, 1), .length = length};
    Parser *parser = parser_new();
    size_t capacity = 0;
    for (Statement statement; parser_next(parser, &source, arena, &statement);) {
        if (statement.kind != STATEMENT_EXPRESSION) /* give the name a final NUL */
            statement.name.text = message_copy(arena, statement.name.text, statement.name.length);
        program->statements =
            memory_reserve(program->statements, &capacity, program->count + 1, sizeof statement);
        program->statements[program->count++] = statement;
    }
    parser_free(parser);
    return program;
}

void program_free(Program *program)
{
    if (!program)
        return;
    arena_free(&program->arena);
    free(program->statements);
    free(program);
}

size_t program_count(const Program *program)
{
    return program->count;
}

Outcome program_preview(const Program *program, size_t index)
{
    assert(index < program->count);
    return preview(&program->statements[index], program->statements[index].name.text);
}
