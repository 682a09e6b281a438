#include "tablemode/remarks.h"

#include "console/console.h"
#include "output/diagnostic.h"
#include "syntax/message.h"

#include <assert.h>

void remarks_clear(Remarks *remarks)
{
    arena_release(&remarks->arena, (ArenaMark){0});
    *remarks = (Remarks){.arena = remarks->arena};
}

void remarks_free(Remarks *remarks)
{
    arena_free(&remarks->arena);
}

/* Keeps a copy, unless it is a repeat or past the limits. */
static bool admit(Remarks *remarks, Remark remark)
{
    if (remark.kind == REMARK_ROW) {
        if (remarks->named_rows == REMARKS_MAX_ROWS)
            return false;
        remarks->named_rows++;
    } else {
        if (remarks->count - remarks->named_rows == REMARKS_MAX_ONCE)
            return false;
        for (size_t i = 0; i < remarks->count; i++)
            if (strcmp(remarks->items[i].message, remark.message) == 0)
                return false;
    }
    remark.message = message_copy(&remarks->arena, remark.message, strlen(remark.message));
    if (remark.hint)
        remark.hint = message_copy(&remarks->arena, remark.hint, strlen(remark.hint));
    remarks->items[remarks->count++] = remark;
    return true;
}

static void raise_status(Remarks *remarks, int status)
{
    remarks->status = status > remarks->status ? status : remarks->status;
}

void remarks_fail(Remarks *remarks, size_t line, const Problem *problem)
{
    /* An unknown name or a wrong unit is the formula's fault; anything else is one row's. */
    bool is_formula = problem->failure == FAILURE_NAME || problem->failure == FAILURE_UNIT;
    remarks->bad_rows++;
    raise_status(remarks, failure_status(is_formula ? FAILURE_NAME : FAILURE_DOMAIN));
    admit(remarks, (Remark){line, problem->message, problem->hint,
                            is_formula ? REMARK_FORMULA : REMARK_ROW});
}

void remarks_note(Remarks *remarks, size_t line, const char *note)
{
    admit(remarks, (Remark){line, note, NULL, REMARK_NOTE});
}

static void add_safely(Buffer *out, const char *text)
{
    diagnostic_add_safely(out, text, strlen(text));
}

void remarks_write(const char *file, size_t line, const char *lead, const char *message,
                   const char *hint)
{
    Buffer out = {0};
    buffer_add(&out, "va: ");
    add_safely(&out, file);
    if (line)
        buffer_printf(&out, ":%zu", line);
    buffer_printf(&out, ": %s", lead);
    add_safely(&out, message);
    if (hint) {
        buffer_add(&out, "\n  hint: ");
        add_safely(&out, hint);
    }
    buffer_add_char(&out, '\n');
    console_message(out.data, out.length);
    buffer_free(&out);
}

static bool has_hint(const Remarks *remarks, const char *hint)
{
    for (size_t i = 0; i < remarks->count; i++)
        if (remarks->items[i].hint && strcmp(remarks->items[i].hint, hint) == 0)
            return true;
    return false;
}

void remarks_tell(Remarks *told, const Remarks *batch, const char *file)
{
    assert(batch->named_rows <= batch->bad_rows);
    told->bad_rows += batch->bad_rows;
    raise_status(told, batch->status);
    for (size_t i = 0; i < batch->count; i++) {
        Remark remark = batch->items[i];
        if (remark.hint && has_hint(told, remark.hint))
            remark.hint = NULL;
        if (admit(told, remark))
            remarks_write(file, remark.line, remark.kind == REMARK_NOTE ? "note: " : "",
                          remark.message, remark.hint);
    }
}

void remarks_finish(const Remarks *told, const char *file, size_t rows)
{
    if (told->bad_rows > REMARKS_MAX_ROWS)
        console_complain("%s: %zu of %zu rows lack a result; --json gives the reason for each",
                         file, told->bad_rows, rows);
}
