/* What --table and read() share: opening a table, finding a column, and a cell as a node. */
#ifndef VA_IMPORT_ACCESS_H
#define VA_IMPORT_ACCESS_H

#include "lang/session.h"
#include "table/row.h"

typedef struct {
    Table table;
    const char *name; /* for messages */
    int descriptor;
} TableFile;

/* The path - is standard input. The problem's texts do not name the file, and last until
 * table_file_close, which is to be called either way. */
bool table_file_open(TableFile *file, const char *path, const TableChoices *choices,
                     Problem *problem);
void table_file_close(TableFile *file);

/* What to tell the user about the choice of header, or NULL. */
const char *table_header_note(const Table *table, Arena *arena);
/* What to tell the user of a column that is used, or NULL. */
const char *table_per_cent_note(const Table *table, size_t column, Arena *arena);
/* What to tell the user once the table is read, or NULL. */
const char *table_encoding_note(const Table *table, Arena *arena);
const char *table_hidden_note(const Table *table, Arena *arena);
const char *table_aside_note(const Table *table, Arena *arena);
const char *table_doubt_note(const Table *table, Arena *arena);
/* "line 4", "lines 4 to 6" or "3 of the lines from 4 to 9". */
const char *table_spell_lines(LineTally lines, Arena *arena);
/* A hint that lists the columns, and says how the header was found. */
const char *table_list_columns(const Table *table, Arena *arena);

/* These give COLUMN_NONE with a complaint where the column is in doubt, or its deviation is.
 * Where nothing matches, the second complains only of complex parts that it could not join. */
size_t table_find_key(const Table *table, ColumnKey key, const Complaint *complaint);
size_t table_find_name(const Table *table, const char *name, const Complaint *complaint);

/* Whether there are columns NAME_re and NAME_im. */
bool table_find_parts(const Table *table, const char *name, Arena *arena, size_t parts[2]);
/* Complains unless they have one unit, even where the units of headers do not count. */
bool table_check_parts(const Table *table, const size_t parts[2], const Complaint *complaint);

/* The node that the same number would be as a literal. */
NodeId table_node(Session *session, const Quantity *quantity);
/* Reads a column's cell as a node, with its deviation and its components. */
bool table_read_node(Session *session, const Table *table, const Cells *cells, size_t column,
                     NodeId *node, const Complaint *complaint);

/* The hook for read(). Its context is a TableChoices, which it only reads (read.c). */
bool table_read_hook(void *context, Session *session, const ReadRequest *request, Value *value,
                     Problem *problem);

#endif
