/* Writes the journal as a script: the steps in their order, with the numbers in place of each call
 * of read. */
#include "lang/notation.h"
#include "lang/state.h"
#include "law/family.h"
#include "parser.h"
#include "syntax/build.h"
#include "text/number.h"
#include "unit/write.h"

#include <stdlib.h>

typedef struct {
    JournalStep **items;
    size_t count, capacity;
} Steps;

static void list_step(Steps *steps, JournalStep *step)
{
    if (!step || step->is_listed)
        return;
    step->is_listed = true;
    steps->items =
        memory_reserve(steps->items, &steps->capacity, steps->count + 1, sizeof(JournalStep *));
    steps->items[steps->count++] = step;
}

static int by_serial(const void *a, const void *b)
{
    uint64_t first = (*(JournalStep *const *)a)->serial,
             second = (*(JournalStep *const *)b)->serial;
    return (first > second) - (first < second);
}

static Steps list_steps(const Symbols *symbols)
{
    Steps steps = {0};
    for (size_t i = 0; i < symbols->count; i++) {
        const Symbol *symbol = symbols->all[i];
        if (strcmp(symbol->name.text, "ans") != 0)
            list_step(&steps, symbol->variable_step);
        list_step(&steps, symbol->definition_step);
    }
    for (size_t i = 0; i < steps.count; i++)
        for (size_t k = 0; k < steps.items[i]->base_count; k++)
            list_step(&steps, steps.items[i]->bases[k]);
    for (size_t i = 0; i < steps.count; i++)
        steps.items[i]->is_listed = false;
    if (steps.count)
        qsort(steps.items, steps.count, sizeof(JournalStep *), by_serial);
    return steps;
}

/* A formula that uses an input twice comes as "t1 = A; B", and is written [B for t1 in [A]][0]. */
static void add_inline(Buffer *out, const char *formula)
{
    const char *rest = strstr(formula, "; "), *value = strstr(formula, " = ");
    if (!rest) {
        buffer_add(out, formula);
        return;
    }
    buffer_add_char(out, '[');
    add_inline(out, rest + strlen("; "));
    value += strlen(" = ");
    buffer_printf(out, " for %.*s in [%.*s]][0]", (int)strcspn(formula, " "), formula,
                  (int)(rest - value), value);
}

static void add_element(Session *session, Buffer *out, const Value *value, size_t index)
{
    ArenaMark mark = arena_mark(&session->arena);
    UnitId unit = value->unit & UNIT_MIXED ? value_unit(value, index) : UNIT_NONE;
    buffer_add(out, unit ? "(" : "");
    add_inline(out, notation_named(session, value->items[index], NULL, NULL, 0, false));
    buffer_add(out, unit ? ")" : "");
    unit_write_after(out, unit, NOTATION_UNICODE);
    arena_release(&session->arena, mark);
}

static void add_array(Session *session, Buffer *out, const Value *value)
{
    bool has_rows = value->rank == 2, has_unit = value->unit && !(value->unit & UNIT_MIXED);
    buffer_add(out, has_unit ? "([" : "[");
    for (size_t i = 0; i < value_count(value); i++) {
        buffer_add(out, i ? ",\n    " : "\n    ");
        buffer_add(out, has_rows && i % value->columns == 0 ? "[" : "");
        add_element(session, out, value, i);
        buffer_add(out, has_rows && (i + 1) % value->columns == 0 ? "]" : "");
    }
    buffer_add_char(out, ']');
    unit_write_after(out, has_unit ? value->unit : UNIT_NONE, NOTATION_UNICODE);
    buffer_add(out, has_unit ? ")" : "");
}

static void add_reading(Session *session, Buffer *out, const Value *value)
{
    buffer_add(out, value->is_complex ? "(" : "");
    for (int i = 0; i <= value->is_complex; i++) {
        Value part = value_part(value, (ComplexPart)i);
        buffer_add(out, i ? " + " : "");
        add_array(session, out, &part);
    }
    buffer_add(out, value->is_complex ? "i)" : "");
}

static void add_step(Session *session, Buffer *out, const JournalStep *step)
{
    size_t written = 0;
    if (step->target)
        buffer_printf(out, step->unsets ? "unset %s" : "%s = ", step->target->name.text);
    for (const Reading *each = step->readings; each && each < step->readings + step->reading_count;
         each++) {
        if (each->span.start < written)
            continue;
        buffer_append(out, step_text(step) + written, each->span.start - written);
        add_reading(session, out, &each->value);
        written = each->span.end;
    }
    buffer_append(out, step_text(step) + written, step->length - written);
    buffer_add_char(out, '\n');
}

/* The names before the = of a statement, of which a definition has one. */
static void mark_targets(const Session *session, const char *text, size_t length, bool *is_set)
{
    Lexer lexer = {.cursor = text, .limit = text + length};
    do {
        const Symbol *symbol = symbols_find(&session->symbols, build_spelling(lexer_next(&lexer)));
        is_set[symbol->index] = true;
    } while (lexer_next(&lexer).kind == LEX_COMMA);
}

/* `written` is NULL at first: what ± means is always said, as the reader's may differ. */
static void add_settings(Buffer *out, const Meaning *written, const Meaning *wanted)
{
    if (!written || wanted->law != written->law)
        buffer_printf(out, "set distribution %s\n", family_of(wanted->law)->name);
    if (wanted->kappa != (written ? written->kappa : engine_defaults().kappa)) {
        buffer_add(out, "set kappa ");
        number_append(out, wanted->kappa);
        buffer_add_char(out, '\n');
    }
    if (wanted->has_units_on && !(written && written->has_units_on))
        buffer_add(out, "set units\n");
}

bool session_write_script(Session *session, Buffer *out)
{
    Steps steps = list_steps(&session->symbols);
    bool is_whole = true, *is_set = memory_zeroed(session->symbols.count, sizeof *is_set);
    const Meaning *written = NULL;
    for (size_t i = 0; i < steps.count; i++) {
        const JournalStep *step = steps.items[i];
        if (step->unsets && !is_set[step->target->index])
            continue;
        add_settings(out, written, &step->meaning);
        written = &step->meaning;
        size_t start = out->length;
        add_step(session, out, step);
        if (step->unsets)
            is_set[step->target->index] = false;
        else
            mark_targets(session, out->data + start, out->length - start, is_set);
        is_whole &= !step->reads_file;
    }
    add_settings(out, written, &session->journal.meaning);
    free(is_set);
    free(steps.items);
    return is_whole;
}
