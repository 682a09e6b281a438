#include "tablemode/intro.h"

#include "syntax/message.h"
#include "tablemode/remarks.h"
#include "tablemode/writer.h"

static void tell_dialect(const TableFile *file, Arena *arena)
{
    const Table *table = &file->table;
    const Dialect *dialect = &table->survey.dialect;
    const char *separator = dialect->delimiter == '\t' ? "tabs"
                            : dialect->delimiter == ' '
                                ? "spaces"
                                : message_format(arena, "'%c'", dialect->delimiter);
    const char *form = table->workbook ? message_format(arena, "the sheet '%s'",
                                                        workbook_sheet_name(table->workbook))
                                       : message_format(arena, "%s, separated by %s",
                                                        source_encoding(table->source), separator);
    remarks_write(file->name, table->survey.header.length ? table->header_line : 0, "",
                  message_format(arena, "%s, with a decimal %s", form,
                                 dialect->decimal == '.' ? "point" : "comma"),
                  NULL);
}

static void tell_outline(const TableFile *file, Arena *arena)
{
    const Table *table = &file->table;
    const char *header = table->survey.header.length
                             ? message_format(arena, "the header is line %zu", table->header_line)
                             : "there is no header";
    const char *units = table->survey.units.length
                            ? message_format(arena, ", the units are line %zu", table->units_line)
                            : "";
    remarks_write(
        file->name, 0, "",
        message_format(arena, "%s%s, and the data start at line %zu; the columns' units %s", header,
                       units, table->body_line, table->columns.has_units ? "count" : "are ignored"),
        NULL);
}

/* Without a header, the output has no place for them. */
static void tell_units(const TableFile *file, const Job *job, Arena *arena)
{
    if (job->request.style.format == FORMAT_JSON || style_is_document(&job->request.style))
        return;
    for (size_t i = 0; i < job->output_count; i++)
        if (job->outputs[i].unit)
            remarks_write(file->name, 0, "note: ",
                          message_format(arena, "'%s' is in %s", job->outputs[i].name,
                                         unit_text(arena, job->outputs[i].unit,
                                                   style_notation(&job->request.style))),
                          NULL);
}

static void tell_pairing(const TableFile *file, size_t index, Arena *arena)
{
    static const char *const scales[] = {
        [SCALE_ABSOLUTE] = "", [SCALE_PER_CENT] = " per cent", [SCALE_FRACTION] = " as a fraction"};
    const Column *columns = file->table.columns.items, *column = &columns[index];
    if (column->is_deviation)
        return;
    const char *name = *column->name ? column->name : message_format(arena, "col(%zu)", index);
    const char *pairing = "with no column of deviations";
    if (column->trouble)
        pairing = message_format(arena, "but %s", column->trouble);
    else if (column->deviation != COLUMN_NONE)
        pairing = message_format(arena, "± '%s'%s", columns[column->deviation].header,
                                 scales[columns[column->deviation].scale]);
    else if (column->component_count)
        pairing = "with errors in other columns";
    else if (column->is_stated)
        pairing = "with the deviation that it states";
    remarks_write(file->name, 0, "",
                  message_format(arena, "%s is '%s' %s", name, column->header, pairing), NULL);
}

static const char *idle_note(const Table *table, const TableChoices *choices)
{
    if (!table->workbook)
        return choices->sheet ? "--sheet does not apply, as this is no workbook" : NULL;
    return choices->delimiter || choices->encoding
               ? "--delimiter and --encoding do not apply to a workbook"
               : NULL;
}

void intro_tell(const TableFile *file, const Job *job, Session *session)
{
    bool verbose = job->request.style.verbose;
    const Table *table = &file->table;
    Arena arena = {0};
    if (verbose) {
        tell_dialect(file, &arena);
        tell_outline(file, &arena);
    }
    if (job->request.style.quiet && !verbose)
        return;
    const char *doubts[] = {
        table_header_note(table, &arena), writer_note(job), idle_note(table, &job->request.choices),
        job->has_report ? "a report is not printed for each row; its column holds the value alone"
                        : NULL};
    for (size_t i = 0; i < sizeof doubts / sizeof *doubts; i++)
        if (doubts[i])
            remarks_write(file->name, 0, "note: ", doubts[i], NULL);
    if (!table->survey.header.length) {
        remarks_write(file->name, 0, "note: ", table_list_columns(table, &arena), NULL);
        tell_units(file, job, &arena);
    }
    for (size_t i = 0, notes = 0; i < table->columns.count; i++) {
        const Column *column = &table->columns.items[i];
        const char *note = column->is_stray && job->reached[i] ? NULL : column->note;
        Outcome variable;
        if (session_variable(session, column->name, &variable))
            note = message_format(&arena, "the script's '%s' hides the column; that is col(%zu)",
                                  column->name, i);
        if (note && (verbose || notes++ < REMARKS_MAX_ONCE))
            remarks_write(file->name, table->header_line, "note: ", note, NULL);
        if (column->component_note && (verbose || job->reached[i]))
            remarks_write(file->name, table->header_line, "note: ", column->component_note, NULL);
        const char *per_cent = job->reached[i] ? table_per_cent_note(table, i, &arena) : NULL;
        if (per_cent)
            remarks_write(file->name, table->header_line, "note: ", per_cent, NULL);
        if (verbose)
            tell_pairing(file, i, &arena);
    }
    arena_free(&arena);
}
