#include "workbook/workbook.h"

#include "workbook/sheet.h"

#include <stdlib.h>

struct Workbook {
    Sheet sheet;
    const WorkbookFormat *format;
    void *reader;
};

Workbook *workbook_open(Archive archive, const char *sheet, char decimal)
{
    Workbook *workbook = memory_alloc(1, sizeof *workbook);
    *workbook = (Workbook){.sheet = {.wanted = sheet, .decimal = decimal}};
    Package *package = &workbook->sheet.package;
    if (!package_open(package, archive))
        return workbook;
    workbook->format = package_has(package, workbook_xlsx.part)  ? &workbook_xlsx
                       : package_has(package, workbook_ods.part) ? &workbook_ods
                                                                 : NULL;
    if (workbook->format)
        workbook->reader = workbook->format->open(&workbook->sheet);
    else
        package_fail(package, FAILURE_FILE, "this zip archive is no .xlsx or .ods workbook",
                     "unpack it, or save the table as .xlsx, .ods or CSV");
    return workbook;
}

void workbook_close(Workbook *workbook)
{
    if (!workbook)
        return;
    Sheet *sheet = &workbook->sheet;
    if (workbook->format)
        workbook->format->free(workbook->reader);
    package_close(&sheet->package);
    buffer_free(&sheet->others);
    buffer_free(&sheet->cell);
    buffer_free(&sheet->line);
    buffer_free(&sheet->lines);
    free(sheet->sums);
    free(workbook);
}

bool workbook_block(Workbook *workbook, const char **text, size_t *length)
{
    Sheet *sheet = &workbook->sheet;
    buffer_clear(&sheet->lines);
    for (bool more = true; more && sheet->lines.length == 0;)
        more = package_advance(&sheet->package);
    *text = sheet->lines.data;
    *length = sheet->lines.length;
    return !workbook_problem(workbook) && sheet_require_choice(sheet) && *length > 0;
}

const Problem *workbook_problem(const Workbook *workbook)
{
    const Problem *problem = &workbook->sheet.package.problem;
    return problem->failure ? problem : NULL;
}

static int compare_rows(const void *line, const void *sums)
{
    size_t row = ((const RowSums *)sums)->row + 1, wanted = *(const size_t *)line;
    return (wanted > row) - (wanted < row);
}

uint64_t workbook_sums(const Workbook *workbook, size_t line)
{
    const Sheet *sheet = &workbook->sheet;
    const RowSums *found = sheet->sum_count ? bsearch(&line, sheet->sums, sheet->sum_count,
                                                      sizeof *found, compare_rows)
                                            : NULL;
    return found ? found->columns : 0;
}

size_t workbook_hidden_rows(const Workbook *workbook)
{
    return workbook->sheet.hidden_rows;
}

const char *workbook_sheet_name(const Workbook *workbook)
{
    return workbook->sheet.name;
}

size_t workbook_bytes_read(const Workbook *workbook)
{
    return workbook->sheet.package.offset;
}
