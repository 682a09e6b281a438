#include "lang/symbol.h"

#include "syntax/message.h"

#include <assert.h>
#include <stdlib.h>

enum {
    FIRST_BUCKETS = 32, /* a power of two, for the mask; it serves a short script's 16 names */
    TOLERATED_DEAD_BYTES = 1 << 14, /* compacting parses every definition again, so it is rare */
};

/* Makes the changes since the mark final. */
static void forget_journal(Symbols *symbols)
{
    for (size_t i = 0; i < symbols->journal_count; i++) {
        free(symbols->journal[i].variable.block);
        symbols->journal[i].symbol->saved = false;
    }
    symbols->journal_count = 0;
}

void symbols_free(Symbols *symbols)
{
    forget_journal(symbols);
    for (size_t i = 0; i < symbols->count; i++)
        free(symbols->all[i]->variable.block);
    free(symbols->all);
    free(symbols->buckets);
    free(symbols->journal);
    arena_free(&symbols->arena);
    arena_free(&symbols->definitions);
    arena_free(&symbols->arrays);
}

void symbols_clone(Symbols *copy, const Symbols *symbols, Parser *parser)
{
    assert(copy->count == 0);
    for (size_t i = 0; i < symbols->count; i++) {
        const Symbol *from = symbols->all[i];
        Symbol *to = symbols_intern(copy, from->name);
        assert(to->index == from->index);
        if (from->variable.state == BINDING_BOUND)
            symbols_bind(copy, to, &from->variable.value);
        if (from->definition.state == BINDING_BOUND)
            symbols_define(copy, to, parser, from->definition.text, from->definition.length);
        to->variable.state = from->variable.state;
        to->definition.state = from->definition.state;
        to->run = from->run;
    }
}

/* ---- Lookup, by open addressing */

static Symbol **bucket_for(const Symbols *symbols, Name name)
{
    size_t mask = symbols->bucket_count - 1, at = name.hash & mask;
    while (symbols->buckets[at] && !name_equals(symbols->buckets[at]->name, name))
        at = (at + 1) & mask;
    return &symbols->buckets[at];
}

Symbol *symbols_find(const Symbols *symbols, Name name)
{
    return symbols->count ? *bucket_for(symbols, name) : NULL;
}

static void add_buckets(Symbols *symbols)
{
    free(symbols->buckets);
    symbols->bucket_count = symbols->bucket_count ? 2 * symbols->bucket_count : FIRST_BUCKETS;
    symbols->buckets = memory_zeroed(symbols->bucket_count, sizeof(Symbol *));
    for (size_t i = 0; i < symbols->count; i++)
        *bucket_for(symbols, symbols->all[i]->name) = symbols->all[i];
}

Symbol *symbols_intern(Symbols *symbols, Name name)
{
    Symbol *symbol = symbols_find(symbols, name);
    if (symbol)
        return symbol;
    if (2 * symbols->count >= symbols->bucket_count)
        add_buckets(symbols);
    name.text = message_copy(&symbols->arena, name.text, name.length);
    symbol = arena_alloc(&symbols->arena, 1, sizeof *symbol);
    *symbol = (Symbol){.name = name, .index = (uint32_t)symbols->count};
    symbols->all =
        memory_reserve(symbols->all, &symbols->capacity, symbols->count + 1, sizeof(Symbol *));
    symbols->all[symbols->count++] = symbol;
    *bucket_for(symbols, name) = symbol;
    return symbol;
}

/* ---- Changes */

/* The journal takes over the variable's block. */
static void save(Symbols *symbols, Symbol *symbol)
{
    if (!symbols->marked || symbol->saved)
        return;
    symbols->journal = memory_reserve(symbols->journal, &symbols->journal_capacity,
                                      symbols->journal_count + 1, sizeof(Saved));
    symbols->journal[symbols->journal_count++] =
        (Saved){symbol, symbol->variable, symbol->definition};
    symbol->variable.block = NULL;
    symbol->saved = true;
}

static size_t stored_count(const Value *value)
{
    return value_node_count(value) + value_source_count(value);
}

static void copy_arrays(Symbols *symbols, Binding *variable)
{
    Value *value = &variable->value;
    size_t count = value_node_count(value);
    NodeId *block;
    if (symbols->marked)
        block = arena_alloc(&symbols->arrays, stored_count(value), sizeof *block);
    else
        block = variable->block = memory_alloc(stored_count(value), sizeof *block);
    if (count)
        memcpy(block, value->items, count * sizeof *block);
    value->items = block;
    if (value->origin)
        value->source =
            memcpy(block + count, value->source, value_source_count(value) * sizeof *block);
}

void symbols_bind(Symbols *symbols, Symbol *symbol, const Value *value)
{
    save(symbols, symbol);
    Binding variable = {.value = *value, .state = BINDING_BOUND};
    if (value->rank || value->is_complex)
        copy_arrays(symbols, &variable);
    free(symbol->variable.block);
    symbol->variable = variable;
}

static const char *parameter_list(Arena *arena, const Tree *first)
{
    size_t size = 1;
    for (const Tree *parameter = first; parameter; parameter = parameter->next)
        size += parameter->name.length + 2;
    char *list = arena_zeroed(arena, size, 1), *end = list;
    for (const Tree *parameter = first; parameter; parameter = parameter->next) {
        memcpy(end, parameter->name.text, parameter->name.length);
        end += parameter->name.length;
        if (parameter->next) {
            *end++ = ',';
            *end++ = ' ';
        }
    }
    return list;
}

static Definition parse_definition(Arena *arena, Parser *parser, const char *text, size_t length)
{
    Source source = {.text = message_copy(arena, text, length), .length = length};
    Statement statement;
    parser_next(parser, &source, arena, &statement);
    assert(statement.kind == STATEMENT_DEFINITION && !statement.problem.failure);
    return (Definition){.text = source.text,
                        .length = length,
                        .parameters = parameter_list(arena, statement.head->child),
                        .head = statement.head,
                        .body = statement.body,
                        .state = BINDING_BOUND};
}

/* Moves the definitions in force to a new arena, leaving behind those that were replaced. */
static void compact_definitions(Symbols *symbols, Parser *parser)
{
    Arena fresh = {0};
    for (size_t i = 0; i < symbols->count; i++) {
        Definition *definition = &symbols->all[i]->definition;
        if (definition->state == BINDING_BOUND)
            *definition = parse_definition(&fresh, parser, definition->text, definition->length);
    }
    arena_free(&symbols->definitions);
    symbols->definitions = fresh;
    symbols->dead_bytes = 0;
}

static void replace_definition(Symbols *symbols, Symbol *symbol, Definition definition)
{
    save(symbols, symbol);
    symbols->dead_bytes += symbol->definition.length;
    symbols->live_bytes += definition.length - symbol->definition.length;
    symbol->definition = definition;
}

void symbols_define(Symbols *symbols, Symbol *symbol, Parser *parser, const char *text,
                    size_t length)
{
    replace_definition(symbols, symbol,
                       parse_definition(&symbols->definitions, parser, text, length));
    if (!symbols->marked &&
        symbols->dead_bytes > symbols->live_bytes + symbols->count + TOLERATED_DEAD_BYTES)
        compact_definitions(symbols, parser);
}

void symbols_spoil(Symbols *symbols, Symbol *symbol, StatementKind kind)
{
    if (kind == STATEMENT_DEFINITION) {
        replace_definition(symbols, symbol, (Definition){.state = BINDING_FAILED});
        return;
    }
    save(symbols, symbol);
    free(symbol->variable.block);
    symbol->variable = (Binding){.state = BINDING_FAILED};
}

void symbols_unset(Symbols *symbols, Symbol *symbol)
{
    replace_definition(symbols, symbol, (Definition){0});
    free(symbol->variable.block);
    symbol->variable = (Binding){0};
}

void symbols_mark(Symbols *symbols)
{
    for (size_t i = 0; i < symbols->journal_count; i++) {
        Saved *saved = &symbols->journal[i];
        Binding *variable = &saved->symbol->variable;
        if (variable->value.items == saved->variable.block) { /* only its definition changed */
            variable->block = saved->variable.block;
            saved->variable.block = NULL;
        }
    }
    forget_journal(symbols);
    symbols->marked = true;
    symbols->arrays_mark = arena_mark(&symbols->arrays);
    symbols->definitions_mark = arena_mark(&symbols->definitions);
}

void symbols_rewind(Symbols *symbols)
{
    assert(symbols->marked);
    while (symbols->journal_count) {
        const Saved *saved = &symbols->journal[--symbols->journal_count];
        saved->symbol->variable = saved->variable;
        saved->symbol->definition = saved->definition;
        saved->symbol->saved = false;
    }
    arena_release(&symbols->arrays, symbols->arrays_mark);
    arena_release(&symbols->definitions, symbols->definitions_mark);
}

size_t symbols_size(const Symbols *symbols)
{
    size_t size = symbols->count;
    for (size_t i = 0; i < symbols->count; i++)
        size += stored_count(&symbols->all[i]->variable.value);
    return size;
}

void symbols_each_node(Symbols *symbols, Graph *graph, GraphVisit *visit)
{
    assert(!symbols->marked);
    for (size_t i = 0; i < symbols->count; i++) {
        Binding *variable = &symbols->all[i]->variable;
        visit(graph, &variable->value.fit, 1);
        if (variable->block)
            visit(graph, variable->block, stored_count(&variable->value));
        else if (variable->state == BINDING_BOUND)
            visit(graph, &variable->value.node, 1);
    }
}
