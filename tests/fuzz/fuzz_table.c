/* A libFuzzer target for the table reader. The first byte picks the options, and the rest is the
 * file. Besides running clean, every row must be written back as one whole record. */
#include "table/copy.h"
#include "table/row.h"
#include "table/units.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition)
{
    if (!condition)
        abort();
}

static int descriptor_of(const uint8_t *data, size_t size)
{
    static FILE *file;
    if (!file)
        file = memory_require(tmpfile());
    int descriptor = fileno(file);
    require(pwrite(descriptor, data, size, 0) == (ssize_t)size &&
            ftruncate(descriptor, (off_t)size) == 0 && lseek(descriptor, 0, SEEK_SET) == 0);
    return descriptor;
}

static void check_copy(const Survey *survey, Cells *cells)
{
    Buffer out = {0};
    copy_cells(&out, survey, cells);
    copy_add_number(&out, &survey->dialect, 1);
    const char *text = buffer_text(&out);
    Record record;
    require(record_measure(text, out.length, true, survey->dialect.delimiter, &record));
    if (out.length <= TABLE_MAX_ROW && survey->width < TABLE_MAX_COLUMNS) {
        require(record.fault == RECORD_WHOLE && record.length == out.length);
        record_split(text, out.length, &survey->dialect, cells);
        require(cells->count == survey->width + 1);
    }
    buffer_free(&out);
}

static void check_row(const Table *table, const Batch *batch, const Row *row)
{
    Arena arena = {0};
    Problem problem = {0};
    Complaint complaint = {&arena, &problem};
    Cells cells = {0};
    bool sound = row_split(table, batch, row, &cells, &complaint);
    for (size_t i = 0; sound && i < table->columns.count; i++) {
        Quantity quantity;
        if (row_read(table, &cells, i, &quantity, &complaint))
            require(isfinite(quantity.size.value) && isfinite(quantity.deviation) &&
                    quantity.deviation >= 0);
        else
            require(problem.failure && problem.message);
    }
    check_copy(&table->survey, &cells);
    cells_free(&cells);
    arena_free(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    TableChoices choices = {.delimiter = "\0\0\0\0,;\t "[data[0] & 7],
                            .decimal = "\0\0.,"[data[0] >> 3 & 3],
                            .skip = data[0] >> 5 < 6 ? -1 : data[0] >> 5 & 1,
                            .has_units = size % 2};
    Table table;
    Problem problem;
    Batch batch = {0};
    if (table_open(&table, descriptor_of(data + 1, size - 1), choices, &problem)) {
        columns_accept(&table.columns, NULL);
        units_settle(&table.columns);
        columns_by_header(&table.columns, table.columns.items[0].header);
        table_peek(&table, &batch);
        while (table_read(&table, &batch, 5))
            for (size_t i = 0; i < batch.count; i++)
                check_row(&table, &batch, &batch.rows[i]);
    }
    batch_free(&batch);
    table_close(&table);
    return 0;
}
