/* The names of a session: what each is bound to, and how to take bindings back. */
#ifndef VA_LANG_SYMBOL_H
#define VA_LANG_SYMBOL_H

#include "lang/value.h"
#include "syntax/parse.h"

typedef struct Builtin Builtin;
typedef struct JournalStep JournalStep;

/* After a failed assignment a name is not merely unbound: what it hid must not show through. */
typedef enum { BINDING_NONE, BINDING_BOUND, BINDING_FAILED } BindingState;

typedef struct {
    Value value;
    NodeId *block; /* the value's arrays, where they are on the heap */
    BindingState state;
} Binding;

typedef struct {
    const char *text; /* the whole statement, with a final NUL */
    size_t length;
    const char *parameters; /* "x, y" */
    const Tree *head, *body;
    BindingState state;
} Definition;

/* A symbol stays where it is for as long as its table. */
typedef struct {
    Name name; /* its text has a final NUL */
    Binding variable;
    Definition definition;
    JournalStep *variable_step, *definition_step; /* see journal.h */
    const Builtin *builtin;                       /* these two are looked up at the first call */
    Op function;
    bool looked_up;
    bool is_noted_as_unit;
    bool saved;     /* what it was at the mark is in the journal */
    uint32_t index; /* in `all` */
    uint32_t run;   /* its latest run of labels, from 1 */
} Symbol;

/* A built-in function keeps what it needs in variables whose names no statement can write. */
static inline bool symbol_is_hidden(const Symbol *symbol)
{
    return strpbrk(symbol->name.text, ".(");
}

typedef struct {
    Symbol *symbol;
    Binding variable;
    Definition definition;
} Saved;

/* A zeroed table is empty and ready. */
typedef struct {
    Symbol **all, **buckets;
    size_t count, capacity, bucket_count;
    Arena arena;                   /* the symbols and their names */
    Arena definitions;             /* their texts and trees */
    size_t live_bytes, dead_bytes; /* of definitions */

    bool marked;
    Saved *journal;
    size_t journal_count, journal_capacity;
    Arena arrays; /* of variables that were bound after a mark */
    ArenaMark arrays_mark, definitions_mark;
} Symbols;

void symbols_free(Symbols *symbols);
/* Fills an empty table. The symbols keep their indexes. */
void symbols_clone(Symbols *copy, const Symbols *symbols, Parser *parser);

/* NULL where the name has never been used. */
Symbol *symbols_find(const Symbols *symbols, Name name);
Symbol *symbols_intern(Symbols *symbols, Name name);

/* Copies the value, which may be part of the one that it replaces. */
void symbols_bind(Symbols *symbols, Symbol *symbol, const Value *value);
/* Copies the text of a definition that is known to parse. */
void symbols_define(Symbols *symbols, Symbol *symbol, Parser *parser, const char *text,
                    size_t length);
/* Records that an assignment or a definition failed. */
void symbols_spoil(Symbols *symbols, Symbol *symbol, StatementKind kind);
void symbols_unset(Symbols *symbols, Symbol *symbol);

void symbols_mark(Symbols *symbols);
void symbols_rewind(Symbols *symbols);

/* The count of symbols and of the elements that they hold. */
size_t symbols_size(const Symbols *symbols);
/* Passes every node id that a variable holds to `visit`. The table must never have been marked. */
void symbols_each_node(Symbols *symbols, Graph *graph, GraphVisit *visit);

#endif
