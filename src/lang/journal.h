/* The statements behind a session's variables and functions, from which `save` writes a script. A
 * step is kept for as long as a name, or a later step, rests on it. A marked session keeps none. */
#ifndef VA_LANG_JOURNAL_H
#define VA_LANG_JOURNAL_H

#include "lang/symbol.h"
#include "syntax/problem.h"
#include "text/buffer.h"

/* What a call of read gave. Its nodes are held by the step, so that a script needs no file. */
typedef struct {
    Span span; /* of the call, in its statement */
    Value value;
} Reading;

/* The settings that change what a statement means. */
typedef struct {
    double kappa;
    LawKind law;
    bool has_units_on;
} Meaning;

struct JournalStep {
    Meaning meaning;
    size_t holders;
    uint64_t serial, seen; /* the numbers of its own statement, and of the latest that used it */
    Symbol *target;        /* for a step that is no statement as it stands; else NULL */
    bool unsets, reads_file, is_listed;
    uint32_t length, base_count, reading_count;
    Reading *readings;
    JournalStep *next, *previous; /* among those that have readings */
    JournalStep *bases[];         /* and then its text */
};

/* A zeroed journal is empty and ready. */
typedef struct {
    Meaning meaning; /* of the present */
    uint64_t serial;
    JournalStep **bases; /* of the running statement, as are the next */
    size_t base_count, base_capacity;
    Reading *readings;
    size_t reading_count, reading_capacity;
    bool reads_file; /* in a way that cannot be written out */
    const char *text;
    size_t length;
    JournalStep *readers; /* the steps that have readings */
} Journal;

static inline const char *step_text(const JournalStep *step)
{
    return (const char *)(step->bases + step->base_count);
}

void journal_free(Journal *journal, Symbols *symbols);

/* Starts a statement, whose text lasts until the next. */
static inline void journal_begin(Journal *journal, const char *text, size_t length)
{
    journal->serial++;
    journal->base_count = journal->reading_count = 0;
    journal->reads_file = false;
    journal->text = text;
    journal->length = length;
}

void journal_add_base(Journal *journal, JournalStep *step);

/* The running statement rests on this step, which may be NULL. */
static inline void journal_use(Journal *journal, JournalStep *step)
{
    if (step && step->seen != journal->serial)
        journal_add_base(journal, step);
}

void journal_read(Journal *journal, Span span, const Value *value);

/* Each makes a step that nothing holds yet. */
JournalStep *journal_statement(Journal *journal);
JournalStep *journal_unset(Journal *journal, Symbol *symbol);
/* For a whole number, which needs no history: a counter would else keep every statement. */
JournalStep *journal_number(Journal *journal, Symbol *symbol, double number);

/* Puts `step` in a symbol's slot, and lets go of the one that was there. */
void journal_hold(Journal *journal, JournalStep **slot, JournalStep *step);

void journal_each_node(Journal *journal, Graph *graph, GraphVisit *visit);

#endif
