/* A table that is read from a text. */
#ifndef VA_TESTS_TABLE_OPENED_H
#define VA_TESTS_TABLE_OPENED_H

#include "support/command.h"
#include "support/suite.h"
#include "table/row.h"

#include <fcntl.h>
#include <unistd.h>

#define DETECT ((TableChoices){.skip = -1})

typedef struct {
    Table table;
    Problem problem;
    bool is_open;
    int descriptor;
} Opened;

static inline void open_bytes(Opened *opened, const char *bytes, size_t length,
                              TableChoices choices)
{
    opened->descriptor = open(command_file("table", bytes, length), O_RDONLY);
    opened->is_open = table_open(&opened->table, opened->descriptor, choices, &opened->problem);
}

static inline void open_text(Opened *opened, const char *text, TableChoices choices)
{
    open_bytes(opened, text, strlen(text), choices);
    ck_assert_msg(opened->is_open, "%s: %s", text, opened->problem.message);
}

static inline void close_table(Opened *opened)
{
    table_close(&opened->table);
    close(opened->descriptor);
}

/* Writes each row's measurement in one column as "2~0.1 ", or a failure as "LINE: MESSAGE; ". */
static inline void list_column(Table *table, size_t column, Buffer *out)
{
    Batch batch = {0};
    Cells cells = {0};
    Arena arena = {0};
    Problem problem = {0};
    Complaint complaint = {&arena, &problem};
    while (table_read(table, &batch, 3)) {
        for (size_t i = 0; i < batch.count; i++) {
            Quantity quantity;
            if (row_split(table, &batch, &batch.rows[i], &cells, &complaint) &&
                row_read(table, &cells, column, &quantity, &complaint))
                buffer_printf(out, "%g~%g ", quantity_centre(&quantity), quantity.deviation);
            else
                buffer_printf(out, "%zu: %s; ", batch.rows[i].line, problem.message);
        }
    }
    arena_free(&arena);
    cells_free(&cells);
    batch_free(&batch);
}

#endif
