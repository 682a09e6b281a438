/* A libFuzzer target for the workbook reader. Random bytes would fail the archive's checksums, so
 * the input is zipped as the XML of a sheet, of its texts or of a number format, as its first byte
 * says. That may also ask for a byte of the archive to be spoilt. Every line must be one whole
 * record. */
#include "table/record.h"
#include "workbook/workbook.h"
#include "workbook/zipped.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition)
{
    if (!condition)
        abort();
}

static void write_workbook(const char *path, unsigned kind, const char *input)
{
    static const char *const frames[][2] = {
        {"", ""},
        {"<row><c ", "</v></c></row>"},
        {"", ""},
        {"<table-row><table-cell ", "</table-cell></table-row>"}};
    static const char row[] = "<row><c t='s'><v>0</v></c><c s='1'><v>1.5</v></c></row>";
    Buffer xml = {0};
    buffer_printf(&xml, "%s%s%s", frames[kind % 4][0], input, frames[kind % 4][1]);
    if (kind >= 4)
        zip_xlsx(path, row, kind % 2 ? input : "<si/>", kind % 2 ? "" : input);
    else if (kind >= 2)
        zip_ods(path, buffer_text(&xml), "");
    else
        zip_xlsx(path, buffer_text(&xml), "<si><t>a,\"\n</t></si>", "y");
    buffer_free(&xml);
}

static void check_lines(const char *text, size_t length)
{
    Buffer copy = {0};
    buffer_append(&copy, text, length);
    text = buffer_text(&copy);
    Record record;
    for (size_t at = 0; record_measure(text + at, length - at, true, ',', &record) &&
                        record.fault != RECORD_TOO_LONG;
         at += record.next)
        require(record.lines == 1 && (record.fault == RECORD_WHOLE || length - at > TABLE_MAX_ROW));
    buffer_free(&copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    enum { SPOIL = 8, HEAD = 4 };
    FILE *file = size < HEAD ? NULL : tmpfile();
    if (!file)
        return 0;
    Buffer input = {0}, path = {0};
    buffer_append(&input, (const char *)data + HEAD, size - HEAD);
    buffer_printf(&path, "/dev/fd/%d", fileno(file));
    write_workbook(buffer_text(&path), data[0] % SPOIL, buffer_text(&input));
    off_t end = lseek(fileno(file), 0, SEEK_END);
    require(end > 0 && (!(data[0] & SPOIL) ||
                        pwrite(fileno(file), data + 1, 1, (data[2] << 8 | data[3]) % end) == 1));
    Workbook *workbook = workbook_open((Archive){fileno(file), NULL}, NULL, '.');
    const char *text;
    for (size_t length; workbook_block(workbook, &text, &length);)
        check_lines(text, length);
    workbook_close(workbook);
    buffer_free(&input);
    buffer_free(&path);
    fclose(file);
    return 0;
}
