#include "lang/journal.h"

#include "text/number.h"

#include <stdlib.h>

void journal_add_base(Journal *journal, JournalStep *step)
{
    step->seen = journal->serial;
    journal->bases = memory_reserve(journal->bases, &journal->base_capacity,
                                    journal->base_count + 1, sizeof(JournalStep *));
    journal->bases[journal->base_count++] = step;
}

void journal_read(Journal *journal, Span span, const Value *value)
{
    journal->readings = memory_reserve(journal->readings, &journal->reading_capacity,
                                       journal->reading_count + 1, sizeof(Reading));
    journal->readings[journal->reading_count++] = (Reading){span, *value};
}

static JournalStep *make_step(Journal *journal, const char *text, size_t length, size_t base_count)
{
    JournalStep *step = memory_alloc(1, sizeof *step + base_count * sizeof(JournalStep *) + length);
    *step = (JournalStep){.meaning = journal->meaning,
                          .serial = journal->serial,
                          .length = (uint32_t)length,
                          .base_count = (uint32_t)base_count};
    for (size_t i = 0; i < base_count; i++) {
        step->bases[i] = journal->bases[i];
        step->bases[i]->holders++;
    }
    memcpy(step->bases + base_count, text, length);
    return step;
}

static void keep_readings(Journal *journal, JournalStep *step)
{
    step->reading_count = (uint32_t)journal->reading_count;
    step->readings = memory_alloc(step->reading_count, sizeof(Reading));
    for (size_t i = 0; i < step->reading_count; i++) {
        const Value *value = &journal->readings[i].value;
        size_t size = value_node_count(value) * sizeof(NodeId);
        step->readings[i] = journal->readings[i];
        step->readings[i].value.items = memcpy(memory_alloc(1, size + 1), value_nodes(value), size);
    }
    step->next = journal->readers;
    if (step->next)
        step->next->previous = step;
    journal->readers = step;
}

JournalStep *journal_statement(Journal *journal)
{
    JournalStep *step = make_step(journal, journal->text, journal->length, journal->base_count);
    step->reads_file = journal->reads_file;
    if (journal->reading_count)
        keep_readings(journal, step);
    return step;
}

JournalStep *journal_unset(Journal *journal, Symbol *symbol)
{
    JournalStep *step = make_step(journal, "", 0, 0);
    step->target = symbol;
    step->unsets = true;
    return step;
}

JournalStep *journal_number(Journal *journal, Symbol *symbol, double number)
{
    char text[NUMBER_MAX_TEXT];
    JournalStep *step = make_step(journal, text, number_write(number, text), 0);
    step->target = symbol;
    return step;
}

static void drop_readings(Journal *journal, JournalStep *step)
{
    for (size_t i = 0; i < step->reading_count; i++)
        free((void *)step->readings[i].value.items);
    free(step->readings);
    *(step->previous ? &step->previous->next : &journal->readers) = step->next;
    if (step->next)
        step->next->previous = step->previous;
}

/* A chain may be millions of steps long, so those to be freed wait in a list. */
static void release(Journal *journal, JournalStep *step, JournalStep **waiting)
{
    if (!step || --step->holders)
        return;
    if (step->readings)
        drop_readings(journal, step);
    step->next = *waiting;
    *waiting = step;
}

void journal_hold(Journal *journal, JournalStep **slot, JournalStep *step)
{
    JournalStep *waiting = NULL;
    if (step)
        step->holders++;
    release(journal, *slot, &waiting);
    *slot = step;
    while (waiting) {
        JournalStep *gone = waiting;
        waiting = gone->next;
        for (size_t i = 0; i < gone->base_count; i++)
            release(journal, gone->bases[i], &waiting);
        free(gone);
    }
}

void journal_free(Journal *journal, Symbols *symbols)
{
    for (size_t i = 0; i < symbols->count; i++) {
        journal_hold(journal, &symbols->all[i]->variable_step, NULL);
        journal_hold(journal, &symbols->all[i]->definition_step, NULL);
    }
    free(journal->bases);
    free(journal->readings);
}

void journal_each_node(Journal *journal, Graph *graph, GraphVisit *visit)
{
    for (JournalStep *step = journal->readers; step; step = step->next)
        for (Reading *each = step->readings; each < step->readings + step->reading_count; each++)
            visit(graph, (NodeId *)each->value.items, value_node_count(&each->value));
}
